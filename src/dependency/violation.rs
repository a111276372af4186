//! Where a complete analysis breaks the rules of word order.

use super::analysis::{Analysis, Edge};
use super::lexicon::Entries;
use crate::program::Trees;

/// Each is about an ordered tree. A word that comes with a label is there under that label, or at that place.
pub(crate) enum Violation {
    /// The first should come before the second, and does not.
    Order {
        head: usize,
        first: (usize, usize),
        second: (usize, usize),
    },
    /// A word stands among those under the head, and is not one of them.
    Gap {
        head: usize,
        intruder: usize,
    },
    /// The word's edge does not come from a word that it could climb to.
    Stray {
        word: usize,
        edge: Option<Edge>,
    },
    Barrier {
        word: usize,
        label: usize,
        barrier: usize,
    },
}

/// Each with its tree.
pub(super) fn violations(analysis: &Analysis, words: &[Entries], grammar: &Trees) -> Vec<(usize, Violation)> {
    let mut found = Vec::new();
    for tree in (0..analysis.trees()).filter(|&tree| grammar.trees[tree].is_ordered) {
        for word in 0..words.len() {
            let climbing = grammar.trees[tree].climbs.and_then(|base| climbing(analysis, words, [tree, base], word));
            found.extend(
                [order(analysis, tree, word), gap(analysis, tree, word), climbing]
                    .into_iter()
                    .flatten()
                    .map(|one| (tree, one)),
            );
        }
    }
    found
}

/// How many pairs of words under one head stand the wrong way round.
pub(super) fn inversions(analysis: &Analysis, grammar: &Trees) -> usize {
    let trees = (0..analysis.trees()).filter(|&tree| grammar.trees[tree].is_ordered);
    let count = |parts: Vec<(usize, usize)>| {
        parts.iter().map(|a| parts.iter().filter(|b| a.0 < b.0 && a.1 > b.1).count()).sum::<usize>()
    };
    trees.flat_map(|tree| (0..analysis.words.len()).map(move |head| count(parts(analysis, tree, head)))).sum()
}

/// The head and its daughters from left to right, each with its place or label.
fn parts(analysis: &Analysis, tree: usize, head: usize) -> Vec<(usize, usize)> {
    let label = |word: usize| match analysis.edge(tree, word) {
        _ if word == head => analysis.words[head].attachments[tree].place(),
        edge => edge.filter(|edge| edge.head == head).map(|edge| edge.label),
    };
    (0..analysis.words.len()).filter_map(|word| Some((word, label(word)?))).collect()
}

fn order(analysis: &Analysis, tree: usize, head: usize) -> Option<Violation> {
    let parts = parts(analysis, tree, head);
    let pair = parts.windows(2).find(|pair| pair[0].1 > pair[1].1)?;
    Some(Violation::Order { head, first: pair[1], second: pair[0] })
}

fn gap(analysis: &Analysis, tree: usize, head: usize) -> Option<Violation> {
    let under: Vec<_> = (0..analysis.words.len()).filter(|&word| analysis.dominates(tree, head, word)).collect();
    under.windows(2).find(|pair| pair[0] + 1 < pair[1]).map(|pair| Violation::Gap { head, intruder: pair[0] + 1 })
}

fn climbing(analysis: &Analysis, words: &[Entries], [tree, base]: [usize; 2], word: usize) -> Option<Violation> {
    let (landing, origin) = match (analysis.edge(tree, word), analysis.edge(base, word)) {
        (None, None) => return None,
        (Some(landing), Some(origin))
            if analysis.dominates(tree, landing.head, origin.head)
                && analysis.dominates(base, landing.head, origin.head) =>
        {
            (landing, origin)
        }
        (edge, _) => return Some(Violation::Stray { word, edge }),
    };
    let blocks = |&other: &usize| {
        analysis.words[other].entry.as_ref().is_some_and(|(entry, _)| words[other][*entry].blocks[origin.label])
    };
    let barrier = analysis.upwards(base, origin.head).take_while(|&other| other != landing.head).find(blocks)?;
    Some(Violation::Barrier { word, label: origin.label, barrier })
}
