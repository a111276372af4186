//! A `.suite` file: an item a line.

use super::Item;
use crate::budget;
use crate::source::{Diagnostic, Diagnostics, FileId, Sources, Span};

pub(super) fn read(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> Vec<Item> {
    let text = sources.text(file);
    let span = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        Span::new(file, start..start + part.len())
    };
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '%']));
    lines.filter_map(|line| item(line, span).map_err(|error| diagnostics.push(error)).ok()).collect()
}

fn item(line: &str, span: impl Fn(&str) -> Span) -> Result<Item, Diagnostic> {
    budget::tick();
    let mut fields = line.split('\t').map(str::trim).filter(|field| !field.is_empty());
    let mut input = fields.next().unwrap_or(line);
    if matches!(input, "*" | "?-") {
        // The tab was only a space after the mark.
        input = &line[..fields.next().map_or(input.len(), |field| span(field).range().end - span(line).range().start)];
    }
    let numbered = input.split_once(':').and_then(|(count, rest)| Some((rest.strip_prefix(' ')?, count.parse().ok()?)));
    let (input, marked) = match (input.strip_prefix('*'), numbered) {
        (Some(rest), _) => (rest, Some(0)),
        (_, Some((rest, count))) => (rest, Some(count)),
        _ => (input, None),
    };
    let (input, is_query) = input.trim_start().strip_prefix("?-").map_or((input, false), |query| (query, true));
    let count = |field: &str| {
        let error = |message| Diagnostic::error(message).at(span(field));
        match (field.parse().map_err(|_| error("expected the number of answers after the tab"))?, marked) {
            (count, Some(other)) if count != other => Err(error("this number contradicts the start of the line")),
            (count, _) => Ok(count),
        }
    };
    let count = fields.next().map(count).transpose()?.or(marked);
    let answers: Vec<_> = fields.collect();
    match answers.first() {
        Some(first) if !is_query => Err(Diagnostic::error("only a query can list its answers").at(span(first))),
        Some(first) if count != Some(answers.len() as u64) => {
            Err(Diagnostic::error("list every answer, or none").at(span(first)))
        }
        _ => Ok(Item {
            line: span(line),
            input: span(input.trim()),
            is_query,
            count,
            answers: answers.into_iter().map(Into::into).collect(),
            ..Item::default()
        }),
    }
}
