//! The variable property mapping, in both directions.

use super::Files;
use crate::program::{Correspondence, Mapping, Properties, Reverse, Test};
use crate::signature::{Signature, Sort};
use crate::source::{Diagnostic, Span, one_slip_from};

const FORWARD: [&str; 4] = ["<>", ">>", "==", "=>"];
const BACKWARD: [&str; 2] = ["<<", "<="];

/// A mapping is often shared by several grammars, so it may name types and features that this one lacks.
pub(super) fn read(whole: Span, signature: &Signature, files: &mut Files) -> Mapping {
    let mut mapping = Mapping::default();
    for (line, span) in whole.lines(files.sources.text(whole.file)) {
        let words = words(line.split(';').next().unwrap_or_default());
        let operator = words.iter().position(|word| operators().any(|operator| operator == *word));
        let Some((left, [operator, right @ ..])) = operator.map(|position| words.split_at(position)) else {
            let error = || Diagnostic::error("expected `PATH : PROPERTY`, or values on both sides of `<>`").at(span);
            files.diagnostics.extend((!words.is_empty()).then(error));
            continue;
        };
        files
            .diagnostics
            .extend(left.iter().filter_map(|word| slip(word, *operator == ":", signature)).map(|slip| slip.at(span)));
        if *operator == ":" {
            let path = |path: &&str| path.to_lowercase().split('.').map(|name| signature.feature(name)).collect();
            let (paths, names) =
                (left.iter().map(path).collect(), right.iter().map(|name| name.to_uppercase()).collect());
            mapping.properties.push(Properties { paths, names, rules: Vec::new(), reverse: Vec::new() });
            continue;
        }
        let (widths, rules, reverse) = match mapping.properties.last_mut() {
            Some(Properties { paths, names, rules, reverse }) => ([paths.len(), names.len()], rules, reverse),
            None => ([1, 1], &mut mapping.sorts, &mut mapping.letters),
        };
        if ![">>", "=>"].contains(operator) {
            let [tests, values] =
                [right, left].map(|side| side.iter().map(|word| word.to_lowercase().into()).collect());
            reverse.push(Reverse { tests, is_exact: operator.contains('='), values });
        }
        let test = |value: &&str| match *value {
            "*" => Some(Test::Present),
            "!" => Some(Test::Absent),
            _ if let Some(sort) = value.strip_prefix('[') => Some(Test::AbsentOn(sort.trim_end_matches(']').into())),
            _ => signature.named(&value.to_lowercase()).map(Sort::Type).map(if operator.starts_with('=') {
                Test::Is
            } else {
                Test::Under
            }),
        };
        if [left.len(), right.len()] != widths {
            let error = Diagnostic::error(format!("expected {} on the left and {} on the right", widths[0], widths[1]));
            files.diagnostics.push(error.at(span));
        } else if let Some(tests) = left.iter().map(test).collect::<Option<_>>().filter(|_| FORWARD.contains(operator))
        {
            rules.push(Correspondence { tests, values: right.iter().map(|&value| value.into()).collect() });
        }
    }
    mapping
}

fn operators() -> impl Iterator<Item = &'static str> {
    [":"].into_iter().chain(FORWARD).chain(BACKWARD)
}

/// An operator needs no spaces round it.
fn words(line: &str) -> Vec<&str> {
    let is_spaced = line.split_whitespace().any(|word| operators().any(|operator| operator == word));
    match operators().filter(|_| !is_spaced).find_map(|operator| Some((line.split_once(operator)?, operator))) {
        Some(((left, right), operator)) => {
            left.split_whitespace().chain([operator]).chain(right.split_whitespace()).collect()
        }
        None => line.split_whitespace().collect(),
    }
}

/// The warning for a path or a type that is nearly one of the grammar's.
fn slip(word: &str, is_path: bool, signature: &Signature) -> Option<Diagnostic> {
    let word = word.to_lowercase();
    let (kind, name, meant) = if is_path {
        let name = word.split('.').find(|name| signature.feature(name).is_none())?;
        ("feature", name, one_slip_from(name, signature.feature_names())?)
    } else if signature.named(&word).is_none() {
        ("type", &*word, one_slip_from(&word, signature.hierarchy().names())?)
    } else {
        return None;
    };
    let [name, meant] = [name, meant].map(|name| if is_path { name.to_uppercase() } else { name.into() });
    Some(Diagnostic::warning(format!("unknown {kind} `{name}`, so this line never applies")).suggest(Some(&meant)))
}
