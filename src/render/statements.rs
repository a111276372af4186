//! Statements of a grammar, named in a sentence or listed with their lines.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use crate::program::{Program, Statement, StatementKind, Tradition};
use crate::source::{Sources, Span};

/// What something is, where it stands, and what is said of it.
pub(crate) struct Row {
    pub kind: &'static str,
    pub place: Option<Span>,
    pub text: String,
}

pub(crate) fn title(program: &Program, statement: Statement) -> String {
    let relation = program.code().relation(statement.relation);
    match statement.kind {
        StatementKind::Clause => format!("a clause of `{}`", relation.name),
        StatementKind::Entry if program.conventions.tradition == Tradition::Tdl => {
            format!("the entry `{}`", relation.name)
        }
        _ => super::title(relation),
    }
}

/// On one line, and with so many characters at most.
pub(crate) fn abridged(text: &str, length: usize) -> String {
    let characters = text.split_whitespace().flat_map(|word| [" ", word]).skip(1).flat_map(str::chars);
    let mut kept: Vec<_> = characters.take(length + 1).collect();
    if kept.len() > length {
        kept.splice(length.saturating_sub(1).., ['…']);
    }
    kept.into_iter().collect()
}

impl Row {
    pub fn quoting(kind: &'static str, place: Span, sources: &Sources) -> Row {
        const LONGEST: usize = 200;
        Row { kind, place: Some(place), text: abridged(sources.quote(place), LONGEST) }
    }

    /// By their kind, and then in the order of the text.
    pub fn all(statements: &[Statement], sources: &Sources) -> Vec<Row> {
        let sorted = statements.iter().sorted_by_key(|statement| statement.kind);
        sorted.map(|statement| Row::quoting(statement.kind.name(), statement.span, sources)).collect()
    }
}

/// Indented, in three columns.
pub(crate) fn table(rows: &[Row], sources: &Sources, width: usize) -> String {
    const NARROWEST_TEXT: usize = 30;
    let places: Vec<_> =
        rows.iter().map(|row| row.place.map(|place| sources.place(place)).unwrap_or_default()).collect();
    let kinds = rows.iter().map(|row| row.kind.len()).max().unwrap_or(0);
    let column = places.iter().map(|place| place.width()).max().unwrap_or(0);
    let room = width.saturating_sub(kinds + column + 6).max(NARROWEST_TEXT);
    let line = |(row, place): (&Row, &String)| {
        format!("  {:kinds$}  {place}{}  {}\n", row.kind, " ".repeat(column - place.width()), abridged(&row.text, room))
    };
    rows.iter().zip(&places).map(line).collect()
}
