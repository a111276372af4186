//! A ranking model in a `.mem` file. A line is like `(7) [1 (1) grandparent mother daughter daughter] 0.25`.

use smallvec::SmallVec;

use super::Files;
use super::settings::Settings;
use crate::budget;
use crate::program::{LocalTree, Model};
use crate::source::{Diagnostic, Span};

pub(super) fn read(settings: &Settings, files: &mut Files) -> Option<Model> {
    let (path, span) = settings.path("maxent-model")?;
    if !files.reader.has(&path) {
        files.diagnostics.push(Diagnostic::warning("there is no such file, so readings are not ranked").at(span));
        return None;
    }
    let whole = files.open(&path, span)?;
    model(files.sources.text(whole.file), whole).map_err(|error| files.diagnostics.push(error)).ok()
}

fn model(text: &str, whole: Span) -> Result<Model, Diagnostic> {
    let (mut model, mut is_empty) = (Model::default(), true);
    for (line, span) in whole.lines(text).filter(|(line, _)| line.trim_start().starts_with('(')) {
        budget::tick();
        let error = || Diagnostic::error("expected `(N) [TEMPLATE (N) NAME …] WEIGHT`").at(span);
        let (words, weight) = feature(line).ok_or_else(error)?;
        is_empty = false;
        // The other templates are of n-grams, which ACE does not read either.
        let ["1" | "2", count, names @ ..] = &words[..] else { continue };
        let count = count.trim_matches(['(', ')']).parse().ok().filter(|&count: &usize| count < names.len());
        let (ancestors, nodes) = names.split_at(count.ok_or_else(error)?);
        model.add(&LocalTree { ancestors: ancestors.iter().rev().copied().collect(), nodes: nodes.into() }, weight);
    }
    match is_empty && !text.contains(":begin :features") {
        true => Err(Diagnostic::error("this is no ranking model: it has no features").at(Span::new(whole.file, 0..0))),
        false => Ok(model),
    }
}

/// The words between the first brackets, and the number after them. A string keeps its quotes.
fn feature(line: &str) -> Option<(SmallVec<[&str; 10]>, f32)> {
    let (mut rest, mut words) = (line.split_once('[')?.1.trim_start(), SmallVec::new());
    while !rest.starts_with(']') {
        let (mut is_quoted, mut is_escaped) = (false, false);
        let ends = |letter: char| {
            is_quoted ^= letter == '"' && !is_escaped;
            is_escaped = letter == '\\' && !is_escaped;
            !is_quoted && (letter == ']' || letter.is_whitespace())
        };
        let (word, after) = rest.split_at(rest.find(ends)?);
        words.push(word);
        rest = after.trim_start();
    }
    Some((words, rest[1..].split_whitespace().next()?.parse().ok().filter(|weight: &f32| weight.is_finite())?))
}
