//! The reading that a treebank has chosen for a sentence, and how it is known among ours.

use super::Meaning;
use crate::chart::Udf;
use crate::engine::{Fingerprint, fingerprint};
use crate::program::Program;
use crate::reading::{Backbone, Reading};

#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub(super) meaning: Option<Meaning>,
    /// Of the names of its rules and entries, with their depths.
    pub(super) derivation: Option<Fingerprint>,
}

#[derive(Clone, Copy)]
pub(super) struct Skeleton {
    pub print: Fingerprint,
    /// Its nodes have the numbers of a chart's edges.
    pub has_edges: bool,
}

/// Of a derivation in UDF. `None` if it has no node.
pub(super) fn skeleton(mut text: &str) -> Option<Skeleton> {
    let (mut nodes, mut has_edges, mut depth) = (Vec::new(), false, 0usize);
    while let Some(at) = text.find(['(', ')', '"']) {
        let (mark, mut is_escaped) = (&text[at..=at], false);
        text = &text[at + 1..];
        match (mark, text.split_whitespace().take(2).collect::<Vec<_>>().as_slice()) {
            (")", _) => depth = depth.saturating_sub(1),
            ("(", words) => {
                depth += 1;
                let [id, name] = words else { continue };
                // The mark of a head and the type of an entry are no part of a name.
                let name = name.trim_start_matches('^').split('@').next().unwrap_or_default().to_lowercase();
                let Ok(id) = id.parse::<i64>() else { continue };
                has_edges |= id != 0;
                nodes.push((depth, name));
            }
            _ => {
                let ends = |letter| {
                    let is_end = letter == '"' && !is_escaped;
                    is_escaped = letter == '\\' && !is_escaped;
                    is_end
                };
                text = &text[text.find(ends)? + 1..];
            }
        }
    }
    let top = nodes.first()?.0;
    Some(Skeleton { print: print(nodes.iter().map(|(depth, name)| (depth.saturating_sub(top), &**name))), has_edges })
}

fn print<'a>(nodes: impl Iterator<Item = (usize, &'a str)>) -> Fingerprint {
    fingerprint(&nodes.collect::<Vec<_>>())
}

impl Choice {
    /// By its meaning if the treebank has that, since a grammar's names change more often.
    pub fn is(&self, program: &Program, reading: &Reading) -> bool {
        match self.meaning {
            Some(gold) => {
                super::meaning_of(program, &reading.answer).is_some_and(|(_, print)| print == Some(gold.print))
            }
            None => self.has_derivation_of(reading),
        }
    }

    pub fn has_derivation_of(&self, reading: &Reading) -> bool {
        let udf = if let Some(Backbone::Derivation(tree)) = &reading.backbone { Udf::of(tree) } else { None };
        udf.is_some_and(|udf| Some(print(udf.0.iter().map(|node| (node.depth, node.name)))) == self.derivation)
    }
}
