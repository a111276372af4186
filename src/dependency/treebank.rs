//! How often a CoNLL-U file has each edge.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::program::Trees;
use crate::source::{Diagnostic, Lines, ReadError, Sources, Span};

const COLUMNS: usize = 10;

/// By the head and the label, or `None` for a root, and by the dependent. Words are in lower case.
#[derive(Default)]
pub(crate) struct Treebank(FxHashMap<(Option<(String, usize)>, String), u32>);

/// A line of a sentence that is a word.
struct Row {
    form: String,
    head: Option<usize>,
    label: String,
    line: (usize, String),
    head_column: Range<usize>,
}

/// With the line that it points into.
type Refusal = (Diagnostic, Sources);

impl Treebank {
    pub fn read(name: &str, mut lines: Lines, grammar: &Trees) -> Result<Treebank, Refusal> {
        let refuse = |error: Diagnostic, (number, text): (usize, String), column: Range<usize>| {
            let (sources, file) = Sources::excerpt(name, number, text);
            (error.at(Span::new(file, column)), sources)
        };
        let (mut treebank, mut sentence) = (Treebank::default(), Vec::new());
        for number in 1.. {
            let line = lines.next_line().map_err(ReadError::from).and_then(Option::transpose).map_err(|cause| {
                refuse(Diagnostic::error(format!("cannot read this line: {cause}")), (number, String::new()), 0..0)
            })?;
            match line.as_deref().map(str::trim) {
                Some(comment) if comment.starts_with('#') => {}
                Some(text) if !text.is_empty() => match row(text, number, sentence.len() + 1) {
                    Ok(row) => sentence.extend(row),
                    Err((error, column)) => return Err(refuse(error, (number, text.into()), column)),
                },
                _ => {
                    if let Some(row) = sentence.iter().find(|row: &&Row| row.head > Some(sentence.len())) {
                        let error =
                            Diagnostic::error(format!("this head is none of the sentence's {} words", sentence.len()));
                        return Err(refuse(error, row.line.clone(), row.head_column.clone()));
                    }
                    treebank.add(&std::mem::take(&mut sentence), grammar);
                }
            }
            if line.is_none() {
                break;
            }
        }
        Ok(treebank)
    }

    fn add(&mut self, sentence: &[Row], grammar: &Trees) {
        let named = |name: &str| grammar.labels.iter().position(|label| *label.name == *name && !label.is_place);
        for Row { form, head, label, .. } in sentence {
            // A grammar without `nsubj:pass` counts it as `nsubj`.
            let head = match (*head, named(label).or_else(|| named(label.split(':').next()?))) {
                (Some(0), _) => None,
                (Some(head), Some(label)) => Some((sentence[head - 1].form.clone(), label)),
                _ => continue,
            };
            *self.0.entry((head, form.clone())).or_default() += 1;
        }
    }

    /// Whether any edge has one of the grammar's labels.
    pub fn is_relevant(&self) -> bool {
        self.0.keys().any(|(head, _)| head.is_some())
    }

    pub(super) fn frequency(&self, head: Option<(&str, usize)>, dependent: &str) -> u32 {
        let key = (head.map(|(form, label)| (form.to_lowercase(), label)), dependent.to_lowercase());
        self.0.get(&key).copied().unwrap_or(0)
    }
}

/// `None` for a range of words, and for an empty node. `next` is the ID that a word must have.
fn row(text: &str, line: usize, next: usize) -> Result<Option<Row>, (Diagnostic, Range<usize>)> {
    let columns: Vec<_> = text.split('\t').collect();
    if columns.len() != COLUMNS {
        let error =
            Diagnostic::error(format!("a line of CoNLL-U has {COLUMNS} columns, and this one has {}", columns.len()));
        let has_spaces = text.split_whitespace().count() >= COLUMNS && columns.len() < COLUMNS;
        return Err((
            if has_spaces { error.help("columns are separated by tabs, not spaces") } else { error },
            0..text.len(),
        ));
    }
    let place = |column: usize| {
        let start = columns[..column].iter().map(|text| text.len() + 1).sum();
        start..start + columns[column].len()
    };
    let number = |text: &str| text.trim().parse::<usize>().ok();
    match columns[0].split_once(['-', '.']) {
        Some((first, last)) if number(first).and(number(last)).is_some() => return Ok(None),
        None if number(columns[0]) == Some(next) => {}
        _ => {
            let error = Diagnostic::error(format!("expected the ID {next}, found `{}`", columns[0]));
            return Err((
                if columns[0] == "1" { error.help("a blank line ends each sentence") } else { error },
                place(0),
            ));
        }
    }
    let head = number(columns[6]);
    if head.is_none() && columns[6].trim() != "_" || head == Some(next) {
        return Err((Diagnostic::error("a head is the ID of another word, or 0 for the root"), place(6)));
    }
    let (form, label) = (columns[1].trim().to_lowercase(), columns[7].trim().into());
    Ok(Some(Row { form, head, label, line: (line, text.into()), head_column: place(6) }))
}
