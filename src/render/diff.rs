//! Where two readings differ.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{dependency, path_text, term, tree};
use crate::chart::Label;
use crate::dependency::Analysis;
use crate::engine::Answer;
use crate::program::Code;
use crate::reading::{Backbone, Reading};
use crate::signature::Feature;
use crate::store::NodeId;

const MOST: usize = 40;
const LONGEST_VALUE: usize = 60;

#[cfg_attr(feature = "web", derive(serde::Serialize), cfg_attr(test, derive(ts_rs::TS)))]
pub(crate) struct Difference {
    pub place: String,
    pub values: [String; 2],
}

/// The shallowest come first.
pub(crate) fn readings(code: Code, pair: [&Reading; 2]) -> Vec<Difference> {
    let mut found = match pair.map(|reading| &reading.backbone) {
        [Some(Backbone::Dependency(a)), Some(Backbone::Dependency(b))] => edges(code, [a, b]),
        _ => Vec::new(),
    };
    if found.is_empty() {
        found = structures(code, pair.map(|reading| &reading.answer));
    }
    let derivations = pair.map(|reading| match &reading.backbone {
        Some(Backbone::Derivation(tree)) => tree::bracketed(&code.program.signature, tree),
        _ => String::new(),
    });
    let conditions = pair.map(|reading| term::conditions(code, &reading.answer).join(", "));
    for (place, values) in [("the derivation", derivations), ("the conditions", conditions)] {
        found.extend((values[0] != values[1]).then(|| Difference { place: place.into(), values }));
    }
    found
}

/// For each of the two, the nodes of its tree that the other lacks, or the words that hang elsewhere, by their keys in a picture.
pub(crate) fn nodes(code: Code, pair: [&Reading; 2]) -> [Vec<usize>; 2] {
    let marks = pair.map(|reading| match &reading.backbone {
        Some(Backbone::Derivation(tree)) => {
            let words = tree.extents.iter().map(|extent| extent.as_ref().map(|extent| extent.stretch.to_string()));
            let mark = |((_, label), words): (&(usize, Label), Option<String>)| {
                let entry = if let Label::Entry { lexeme, .. } = label.unnamed() {
                    lexeme.as_ref().map(|own| &*own.name)
                } else {
                    None
                };
                [&*tree::label(&code.program.signature, label), entry.unwrap_or(""), &words.unwrap_or_default()]
                    .join(" ")
            };
            tree.nodes.iter().zip(words).map(mark).collect()
        }
        Some(Backbone::Dependency(analysis)) => {
            let edge = |(tree, word)| dependency::edge_text(&code.program.trees, analysis, analysis.edge(tree, word));
            attachments(analysis).map(|place| format!("{place:?} {}", edge(place))).collect()
        }
        None => Vec::new(),
    });
    [0, 1].map(|side| {
        let others: FxHashSet<_> = marks[1 - side].iter().collect();
        marks[side].iter().positions(|mark| !others.contains(mark)).collect()
    })
}

/// Each tree with each word.
fn attachments(analysis: &Analysis) -> impl Iterator<Item = (usize, usize)> {
    (0..analysis.trees()).cartesian_product(0..analysis.words.len())
}

fn edges(code: Code, pair: [&Analysis; 2]) -> Vec<Difference> {
    let grammar = &code.program.trees;
    let difference = |(tree, word): (usize, usize)| {
        let values = pair.map(|analysis| dependency::edge_text(grammar, analysis, analysis.edge(tree, word)));
        (values[0] != values[1]).then(|| Difference {
            place: format!("{} in {}", dependency::word_text(pair[0], word), grammar.trees[tree].name),
            values,
        })
    };
    attachments(pair[0]).filter_map(difference).collect()
}

fn structures(code: Code, pair: [&Answer; 2]) -> Vec<Difference> {
    let (signature, frozen) = (&code.program.signature, pair.map(|answer| &answer.structure));
    // A path is the arc that ends it, and the position of the path before that.
    let mut paths: Vec<Option<(usize, Feature)>> = vec![None];
    let text = |paths: &[Option<(usize, Feature)>], end: usize| {
        let mut path: Vec<_> =
            std::iter::successors(paths[end], |&(before, _)| paths[before]).map(|(_, feature)| feature).collect();
        path.reverse();
        if path.is_empty() { "the top".into() } else { path_text(signature, &path) }
    };
    let (mut agenda, mut found) = (VecDeque::from([(0, pair.map(|answer| Some(answer.value())))]), Vec::new());
    let (mut seen, mut first_paths) =
        (FxHashSet::default(), [FxHashMap::<NodeId, usize>::default(), FxHashMap::default()]);
    while let Some((path, nodes)) = agenda.pop_front().filter(|_| found.len() < MOST) {
        let brief = |side: usize| {
            nodes[side].map_or("_".into(), |node| term::brief(signature, frozen[side], node, LONGEST_VALUE))
        };
        let alike = nodes[0]
            .zip(nodes[1])
            .filter(|&(a, b)| frozen[0].sort(a) == frozen[1].sort(b) && frozen[0].bounds(a) == frozen[1].bounds(b));
        let Some((a, b)) = alike else {
            found.push(Difference { place: text(&paths, path), values: [0, 1].map(brief) });
            continue;
        };
        if !seen.insert((a, b)) {
            continue;
        }
        let earlier = [(0, a), (1, b)].map(|(side, node)| *first_paths[side].entry(node).or_insert(path));
        if earlier != [path; 2] {
            let sharing =
                |first| if first == path { "its own".into() } else { format!("shared with {}", text(&paths, first)) };
            found.push(Difference { place: text(&paths, path), values: earlier.map(sharing) });
            continue;
        }
        let mut features: Vec<_> = frozen[0].arcs(a).iter().chain(frozen[1].arcs(b)).map(|arc| arc.feature).collect();
        features.sort_unstable();
        features.dedup();
        for feature in features {
            paths.push(Some((path, feature)));
            agenda.push_back((paths.len() - 1, [frozen[0].value(a, feature), frozen[1].value(b, feature)]));
        }
    }
    found
}
