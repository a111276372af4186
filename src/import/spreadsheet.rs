//! CSV and TSV as spreadsheets save them. The header is the first row that has all the wanted columns, which also
//! shows the separator, and passes over any title.

use csv::{ReaderBuilder, StringRecord};
use itertools::Itertools;

use crate::budget;
use crate::source::{Diagnostic, FileId, Span, closest};
use crate::syntax::ast::Name;

/// Of those that fit equally well, the first is taken. So the cells of a single column may hold commas.
const SEPARATORS: [u8; 4] = [b'\t', b',', b';', b'|'];
/// The header is looked for in so many rows.
const LONGEST_TITLE: usize = 100;

pub(crate) struct Sheet<'t> {
    text: &'t str,
    file: FileId,
    separator: u8,
    header: StringRecord,
    /// The number of its row, from 0, without the blank lines.
    header_row: usize,
    /// The position of each wanted column.
    positions: Vec<usize>,
}

/// Without the white space around it.
pub(crate) struct Cell<'r> {
    pub text: &'r str,
    pub span: Span,
}

impl<'t> Sheet<'t> {
    pub fn new(text: &'t str, file: FileId, columns: &[&Name]) -> Result<Self, Diagnostic> {
        let wanted: Vec<_> = columns.iter().map(|column| folded(&column.text)).collect();
        // One that the text lacks would give whole lines as cells, as the first does.
        let separators = SEPARATORS.into_iter().filter(|own| *own == SEPARATORS[0] || text.as_bytes().contains(own));
        let missing = |header: &StringRecord| {
            let headers: Vec<_> = header.iter().map(folded).collect();
            wanted.iter().filter(|name| !headers.contains(name)).count()
        };
        let candidates = separators.flat_map(|separator| {
            let rows = records(text, separator).take(LONGEST_TITLE).take_while_inclusive(|row| missing(row) > 0);
            let sheet =
                move |(header_row, header)| Sheet { text, file, separator, header, header_row, positions: Vec::new() };
            rows.enumerate().map(sheet)
        });
        let rank = |sheet: &Sheet| (missing(&sheet.header), sheet.header_row, std::cmp::Reverse(sheet.header.len()));
        let Some(mut sheet) = candidates.min_by_key(rank) else {
            return Err(Diagnostic::error("this table is empty, and has not even a header").at(Span::new(file, 0..0)));
        };
        for (column, name) in columns.iter().zip(&wanted) {
            let found: Vec<_> = sheet.columns_named(name).collect();
            let error = match found[..] {
                [only] => {
                    sheet.positions.push(only);
                    continue;
                }
                [] => {
                    let others = sheet.header.iter().map(str::trim).filter(|other| !wanted.contains(&folded(other)));
                    Diagnostic::error(format!("the table has no column `{}`", column.text))
                        .suggest(closest(name, others))
                }
                _ => Diagnostic::error(format!("the table has several columns `{}`", column.text)),
            };
            return Err(error.at(column.span).also(sheet.line_of(&sheet.header), "its header seems to be this"));
        }
        Ok(sheet)
    }

    /// Hands out the wanted cells of each row that says something, with the row's place.
    pub fn read(&self, mut take: impl FnMut(Result<(&[Cell], Span), Diagnostic>)) {
        let (mut reader, mut record) = (reader(self.text, self.separator), StringRecord::new());
        for number in 0.. {
            budget::tick();
            if !reader.read_record(&mut record).unwrap_or(false) {
                break;
            }
            let is_blank = |position: &usize| record.get(*position).is_none_or(|cell| cell.trim().is_empty());
            // Joining files leaves their headers among the rows.
            if number <= self.header_row || record == self.header || (0..record.len()).all(|at| is_blank(&at)) {
                continue;
            }
            let (line, end) = (self.line_of(&record), reader.position().byte() as usize);
            let raw = &self.text[line.range().start..end.max(line.range().start)];
            let spans = self.cell_spans(&record, raw, line);
            let runs_on =
                |position: usize| record[position].trim().contains('\n') && self.positions.contains(&position);
            let is_unclosed = record.iter().any(|cell| cell.contains('\n')) && raw.matches('"').count() % 2 == 1;
            if is_unclosed || (0..record.len()).any(runs_on) {
                let error = Diagnostic::error("a cell that starts in this row goes on beyond its end").at(line);
                take(Err(error.help("a quotation mark may be missing; one that belongs to the text is doubled")));
            } else if let Some(extra) = (self.header.len()..record.len()).find(|at| !is_blank(at)) {
                let error = Diagnostic::error("this row has more cells than the header").at(spans[extra]);
                take(Err(error
                    .help(format!("a cell with `{}` in it stands in quotation marks", self.separator.escape_ascii()))));
            } else if !self.positions.iter().all(is_blank) {
                let cell = |&at: &usize| Cell {
                    text: record.get(at).unwrap_or("").trim(),
                    span: *spans.get(at).unwrap_or(&line),
                };
                take(Ok((&self.positions.iter().map(cell).collect::<Vec<_>>(), line)));
            }
        }
    }

    fn columns_named(&self, name: &str) -> impl Iterator<Item = usize> {
        self.header.iter().enumerate().filter(move |(_, header)| folded(header) == name).map(|(position, _)| position)
    }

    /// The line on which a record starts.
    fn line_of(&self, record: &StringRecord) -> Span {
        let rest = self.text[record.position().map_or(0, |at| at.byte() as usize)..].trim_start_matches('\n');
        let start = self.text.len() - rest.len();
        Span::new(self.file, start..start + rest.find('\n').unwrap_or(rest.len()))
    }

    /// The reader does not say where its cells were. One that cannot be found as it reads gets its row's place.
    fn cell_spans(&self, record: &StringRecord, raw: &str, line: Span) -> Vec<Span> {
        let mut done = 0;
        let span = |cell: &str| {
            let start = done + raw.get(done..)?.find(cell.trim())?;
            let end = start + cell.trim().len();
            done = end + raw[end..].find(char::from(self.separator)).map_or(0, |gap| gap + 1);
            Some(Span::new(self.file, line.range().start + start..line.range().start + end))
        };
        record.iter().map(span).map(|span| span.unwrap_or(line)).collect()
    }
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// Text in memory, in rows of any length, has no faults.
fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> {
    reader(text, separator).into_records().flatten()
}

/// So that `Part of speech` is `part-of-speech`.
fn folded(header: &str) -> String {
    let words = header.split(|c: char| c.is_whitespace() || "-_\"\u{200b}".contains(c)).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}
