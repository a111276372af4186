//! Derivation trees and constituents.

use std::ops::Range;

use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use super::{nltk, term};
use crate::budget;
use crate::chart::{Constituent, Extent, Label, Tree, Unfinished};
use crate::program::{Program, Tradition};
use crate::signature::Signature;
use crate::syntax::quote_string;

/// Deeper nodes are not indented further, or a long sentence would take quadratic space.
const DEEPEST_INDENT: usize = 200;

pub(crate) fn text(signature: &Signature, Tree { nodes, probability, score, .. }: &Tree) -> String {
    // From the end, each depth knows whether a later sister is waiting there.
    let (mut continues, mut lines) = (Vec::new(), Vec::new());
    for (depth, label) in nodes.iter().rev() {
        continues.resize(depth + 1, false);
        let above =
            continues[..*depth].iter().skip(1).take(DEEPEST_INDENT).map(|&line| if line { "│  " } else { "   " });
        let branch = (*depth > 0).then_some(if continues[*depth] { "├─ " } else { "└─ " });
        lines.push(above.chain(branch).collect::<String>() + &self::label(signature, label));
        continues[*depth] = true;
    }
    lines.reverse();
    if let Some((top, probability)) = lines.first_mut().zip(*probability) {
        *top += &format!(" (p={probability})");
    } else if let Some((top, score)) = lines.first_mut().zip(*score) {
        *top += &format!(" (score {score:.3})");
    }
    super::join_lines(lines)
}

pub(crate) fn label(signature: &Signature, label: &Label) -> String {
    budget::tick();
    match label {
        Label::Rule(name) => name.clone(),
        Label::Category(sign) => nltk::category(signature, sign),
        Label::Named(name, inner) => format!("{name} {}", self::label(signature, inner)),
        Label::Sign { species, words: None, .. } => species.clone(),
        Label::Sign { species, words: Some(words), .. } if words.is_empty() => format!("{species} ε"),
        Label::Sign { species, words: Some(words), .. } => format!("{species} {}", quote_string(words)),
        Label::Entry { form, .. } if form.is_empty() => "ε".into(),
        Label::Entry { form, rules, .. } if rules.is_empty() => quote_string(form),
        Label::Entry { form, stem, rules, .. } => {
            format!("{} = {} + {}", quote_string(form), quote_string(stem), rules.join(" + "))
        }
    }
}

/// On one line.
pub(crate) fn bracketed(signature: &Signature, Tree { nodes, .. }: &Tree) -> String {
    let depths = nodes.iter().map(|&(depth, _)| depth).skip(1).chain([0]);
    let part = |((depth, own), next): (&(usize, Label), usize)| match depth.checked_sub(next) {
        None => format!("[{}", label(signature, own)),
        Some(closed) => label(signature, own) + &"]".repeat(closed),
    };
    nodes.iter().zip(depths).map(part).collect::<Vec<_>>().join(" ")
}

/// In preorder, each node with its depth.
pub(crate) fn json(signature: &Signature, Tree { nodes, extents, .. }: &Tree) -> Json {
    let node = |((depth, label), extent): (&(usize, Label), &Option<Extent>)| {
        let mut json = node_json(signature, *depth, label);
        if let Some(Extent { stretch, characters }) = extent {
            json["span"] = json!([stretch.span.start, stretch.span.end]);
            characters.iter().for_each(|range| json["characters"] = json!([range.start, range.end]));
            if !stretch.gaps.is_empty() {
                json["positions"] = stretch.positions().collect();
            }
        }
        json
    };
    nodes.iter().zip(extents).map(node).collect()
}

fn node_json(signature: &Signature, depth: usize, label: &Label) -> Json {
    budget::tick();
    match label {
        Label::Named(name, inner) => {
            let mut json = node_json(signature, depth, inner);
            json["label"] = name.as_str().into();
            json
        }
        Label::Sign { species, words: Some(words), is_leaf: true } => {
            json!({ "depth": depth, "rule": species, "words": words })
        }
        Label::Rule(name) | Label::Sign { species: name, .. } => json!({ "depth": depth, "rule": name }),
        Label::Category(sign) => json!({ "depth": depth, "category": nltk::category(signature, sign) }),
        Label::Entry { form, stem, rules, lexeme } => {
            let mut json = json!({ "depth": depth, "words": form, "stem": stem, "lexical-rules": rules });
            lexeme.iter().for_each(|lexeme| json["entry"] = lexeme.name.as_str().into());
            json
        }
    }
}

pub(crate) fn constituents(program: &Program, words: &[&str], found: &[Constituent], width: usize) -> String {
    let found = found.iter().map(|constituent| (constituent.words.span.clone(), constituent)).collect();
    table(words, found, |constituent| sign(program, constituent, width / 2), width)
}

/// The longest stretches of words that do not overlap, from left to right, with a few of the things found for each.
pub(crate) fn table<T>(
    words: &[&str],
    mut found: Vec<(Range<usize>, T)>,
    show: impl Fn(&T) -> String,
    width: usize,
) -> String {
    const SIGNS: usize = 2;
    found.retain(|(words, _)| !words.is_empty());
    found.sort_by_key(|(words, _)| (std::cmp::Reverse(words.len()), words.start));
    let (mut is_covered, mut rows) = (vec![false; words.len()], Vec::new());
    for same in found.chunk_by(|a, b| a.0 == b.0) {
        let range = same[0].0.clone();
        if !is_covered[range.clone()].contains(&true) {
            is_covered[range.clone()].fill(true);
            let mut signs: Vec<_> = same.iter().take(SIGNS).map(|(_, one)| show(one)).collect();
            signs.dedup();
            signs.extend((same.len() > signs.len()).then(|| format!("and {} more", same.len() - signs.len())));
            rows.push((range, signs));
        }
    }
    rows.extend(
        (0..words.len()).filter(|&at| !is_covered[at]).map(|at| (at..at + 1, vec!["in no constituent".into()])),
    );
    rows.sort_by_key(|(range, _)| range.start);
    let column = rows.iter().map(|(range, _)| words[range.clone()].join(" ").width()).max().unwrap_or(0).min(width / 3);
    let row = |(range, signs): (Range<usize>, Vec<String>)| {
        let (words, indent) = (words[range].join(" "), format!("\n{}", " ".repeat(column + 4)));
        let gap = column.checked_sub(words.width()).map_or(indent.clone(), |room| " ".repeat(room + 2));
        format!("  {words}{gap}{}\n", signs.join(&indent))
    };
    rows.into_iter().map(row).collect()
}

/// One sentence about a rule that got stuck.
pub(crate) fn unfinished(
    program: &Program,
    words: &[&str],
    Unfinished { words: found, rule, needs: (structure, node) }: &Unfinished,
) -> String {
    let signature = &program.signature;
    let needs = match program.conventions.tradition {
        Tradition::Nltk => nltk::value(signature, structure, *node),
        _ => term::brief(signature, structure, *node, 60),
    };
    let next =
        words.get(found.end).map_or("the sentence ends".into(), |word| format!("{} follows", quote_string(word)));
    format!(
        "`{}` has {} and needs `{needs}`, but {next}",
        label(signature, rule),
        quote_string(&words[found.clone()].join(" "))
    )
}

pub(crate) fn sign(program: &Program, Constituent { origin, sign, .. }: &Constituent, length: usize) -> String {
    let signature = &program.signature;
    if program.conventions.tradition == Tradition::Nltk {
        return nltk::category(signature, sign);
    }
    let (sign, origin) = match origin {
        Some(Label::Named(name, inner)) => (name.clone(), Some(&**inner)),
        _ => (term::brief(signature, sign, sign.roots()[0], length), origin.as_ref()),
    };
    match origin {
        Some(Label::Rule(name)) => format!("{sign}  (by {name})"),
        Some(Label::Entry { rules, .. }) if !rules.is_empty() => format!("{sign}  (by {})", rules.join(" + ")),
        _ => sign,
    }
}
