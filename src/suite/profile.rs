//! An [incr tsdb()] profile or skeleton: a folder of tables, each perhaps gzipped, with `@` between fields.

use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use rustc_hash::FxHashMap;

use super::treebank::{self, Choice};
use super::{Item, Meaning};
use crate::budget;
use crate::dominance;
use crate::source::{self, Diagnostic, Diagnostics, ReadError, Sources, Span};

const SCHEMA: &str = "relations";

/// A record's fields, each with its place.
type Row<const N: usize> = [(String, Span); N];

struct Profile<'a> {
    folder: &'a Path,
    schema: String,
    sources: &'a mut Sources,
}

/// The profile that the path is, or is a table of.
pub(super) fn folder(path: &Path) -> Option<&Path> {
    let is_table = ["item", "item.gz", SCHEMA].iter().any(|name| path.ends_with(name));
    if is_table { path.parent() } else { path.is_dir().then_some(path) }
}

/// An item must get the readings that the profile has recorded, or else what its judgement asks for.
pub(super) fn read(folder: &Path, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Vec<Item> {
    let schema =
        source::read(&folder.join(SCHEMA)).map_err(|error| error.note("a folder is read as an [incr tsdb()] profile"));
    let items = schema.and_then(|schema| Profile { folder, schema, sources }.items());
    items.map_err(|error| diagnostics.push(error)).unwrap_or_default()
}

impl Profile<'_> {
    fn items(&mut self) -> Result<Vec<Item>, Diagnostic> {
        let (mut results, mut is_thinned) = (FxHashMap::<_, Vec<_>>::default(), true);
        for [(parse, _), (mrs, span), (id, _), (derivation, _)] in
            self.table("result", ["parse-id", "mrs?", "result-id?", "derivation?"])?
        {
            let unread =
                |error: Diagnostic| Diagnostic::error(format!("this MRS cannot be read: {}", error.message())).at(span);
            let print = (!mrs.is_empty()).then(|| dominance::mrs_fingerprint(&mrs)).transpose().map_err(unread)?;
            let (meaning, derivation) =
                (print.map(|print| Meaning { print, text: span }), treebank::skeleton(&derivation));
            is_thinned &= derivation.is_some_and(|own| !own.has_edges);
            results
                .entry(parse)
                .or_default()
                .push((id, Choice { meaning, derivation: derivation.map(|own| own.print) }));
        }
        let preferences = self.table("preference", ["parse-id", "result-id"])?;
        let preferred: FxHashMap<_, _> = preferences.into_iter().map(|[(parse, _), (id, _)]| (parse, id)).collect();
        // A tool for treebanks says which results were preferred, or keeps only those, which then are in no chart.
        let (is_treebank, mut recorded) =
            (!preferred.is_empty() || is_thinned && !results.is_empty(), FxHashMap::default());
        for [(parse, _), (item, _), readings, (error, _)] in
            self.table("parse", ["parse-id", "i-id", "readings", "error?"])?
        {
            // The LKB and PET give up with a negative number, and ACE with an error.
            let count = u64::try_from(number(&readings)?).ok().filter(|_| !is_giving_up(&error) && !is_treebank);
            let own = results.remove(&parse).unwrap_or_default();
            let is_chosen = |id: &String| {
                is_treebank && (preferred.is_empty() || preferred.get(&parse).is_some_and(|own| own == id))
            };
            let chosen = own.iter().find(|(id, _)| is_chosen(id)).map(|&(_, choice)| choice);
            let meanings: Vec<_> = own.iter().filter_map(|(_, own)| own.meaning).collect();
            recorded.insert(item, (count, Some(meanings).filter(|all| Some(all.len() as u64) == count), chosen));
        }
        let mut items = Vec::new();
        for [(id, _), (sentence, input), judgement] in self.table("item", ["i-id", "i-input", "i-wf"])? {
            let is_grammatical =
                Some(number(&judgement)?).filter(|&judgement| judgement != 2).map(|judgement| judgement != 0);
            let is_undecided = matches!(recorded.get(&id), Some((None, _, None)));
            let (count, meanings, chosen) = match (recorded.remove(&id), is_grammatical) {
                (Some((count, meanings, chosen)), _) => (count, meanings.unwrap_or_default(), chosen),
                (None, Some(is_grammatical)) => ((!is_grammatical).then_some(0), Vec::new(), None),
                (None, None) => continue,
            };
            let own = Some((sentence.into(), None));
            items.push(Item {
                line: input,
                input,
                count,
                own,
                is_grammatical,
                is_undecided,
                meanings,
                chosen,
                id: id.parse().ok(),
                ..Item::default()
            });
        }
        Ok(items)
    }

    /// These fields of each record. Only the table of items must be there. A field with a `?` is empty if the schema lacks it.
    fn table<const N: usize>(&mut self, name: &str, fields: [&str; N]) -> Result<Vec<Row<N>>, Diagnostic> {
        let [plain, packed] = ["", ".gz"].map(|extension| self.folder.join(format!("{name}{extension}")));
        let age = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
        let (text, path) = match (age(&plain), age(&packed)) {
            (None, None) if name != "item" => return Ok(Vec::new()),
            (old, new) if old < new => (gunzip(&packed).map_err(|cause| source::unreadable(&packed, cause))?, packed),
            _ => (source::read(&plain)?, plain),
        };
        if text.trim().is_empty() {
            return Ok(Vec::new());
        }
        let columns = self.columns(name, fields)?;
        let (length, mut rows) = (text.len(), Vec::new());
        let file = self.sources.add(path.display().to_string(), text);
        for (line, whole) in Span::new(file, 0..length).lines(self.sources.text(file)) {
            budget::tick();
            let mut start = whole.range().start;
            let mut cell = |text: &str| {
                start += text.len() + 1;
                Span::new(file, start - 1 - text.len()..start - 1)
            };
            let cells: Vec<_> = line.split('@').map(&mut cell).collect();
            if columns.iter().flatten().all(|&column| column < cells.len()) {
                let field = |column: usize| (unescape(self.sources.quote(cells[column]).trim()), cells[column]);
                rows.push(columns.map(|column| column.map(field).unwrap_or_default()));
            } else if !line.trim().is_empty() {
                return Err(
                    Diagnostic::error(format!("this record has fewer fields than `{SCHEMA}` gives `{name}`")).at(whole)
                );
            }
        }
        Ok(rows)
    }

    fn columns<const N: usize>(&self, table: &str, fields: [&str; N]) -> Result<[Option<usize>; N], Diagnostic> {
        let names = self.schema.lines().filter_map(|line| line.split('#').next()?.split_whitespace().next());
        let names = names.skip_while(|name| name.strip_suffix(':') != Some(table)).skip(1);
        let names: Vec<_> = names.take_while(|name| !name.ends_with(':')).collect();
        let mut columns = [None; N];
        for (column, field) in columns.iter_mut().zip(fields) {
            let missing = || {
                Diagnostic::error(format!(
                    "`{}` gives `{table}` no field `{field}`",
                    self.folder.join(SCHEMA).display()
                ))
            };
            *column = names.iter().position(|name| *name == field.trim_end_matches('?'));
            if column.is_none() && !field.ends_with('?') {
                return Err(missing());
            }
        }
        Ok(columns)
    }
}

/// A word that the grammar lacks is an outcome like any other.
fn is_giving_up(error: &str) -> bool {
    const GAPS: [&str; 3] = ["lexical gap", "no lexicon entries", "is not in the lexicon"];
    !error.is_empty() && !GAPS.iter().any(|gap| error.contains(gap))
}

fn gunzip(path: &Path) -> Result<String, ReadError> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(std::fs::File::open(path)?).take(source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    source::decode(&bytes)
}

/// An empty field has the value that stands for "unknown".
fn number((text, span): &(String, Span)) -> Result<i64, Diagnostic> {
    let text = Some(&**text).filter(|text| !text.is_empty()).unwrap_or("-1");
    text.parse().map_err(|_| Diagnostic::error("expected a number").at(*span))
}

fn unescape(field: &str) -> String {
    field.split("\\\\").map(|part| part.replace("\\s", "@").replace("\\n", "\n")).collect::<Vec<_>>().join("\\")
}
