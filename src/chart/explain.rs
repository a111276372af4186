//! What a chart can tell of a sentence without a reading.

use std::ops::{ControlFlow, Range};

use super::edges::Link;
use super::{Label, Parser, Request};
use crate::engine::{Miss, Misses, PATIENCE, Settings};
use crate::program::{Code, Word};
use crate::store::{Frozen, Recording};

pub(crate) struct Constituent {
    pub words: Range<usize>,
    /// What built it, if a rule or an entry did.
    pub origin: Option<Label>,
    pub sign: Frozen,
}

const COUNT: Request = Request { max: Some(1), listed: 0, trees: false };

/// As for any search: see [`Misses`].
pub(crate) fn nearest_misses(code: Code, words: &[Word], settings: Settings) -> Vec<Miss> {
    let parser = |recording, timeout| {
        Parser::new(code, Settings { timeout: settings.timeout.min(timeout), ..settings }, recording).ok()
    };
    let (Some(mut recording), mut misses) = (parser(Recording::On, PATIENCE), Misses::default()) else {
        return Vec::new();
    };
    let _ = recording.parse(words, COUNT, &mut misses, |_| ControlFlow::Break(()));
    misses.blame(recording.states.key_path.feature(), |feature, timeout| {
        let count = parser(Recording::Ignoring(feature), timeout)
            .map(|mut parser| parser.parse(words, COUNT, &mut (), |_| ControlFlow::Break(())));
        count.is_some_and(|count| count.is_ok_and(|count| count.bits() > 0))
    })
}

/// All the signs that were found, those that most went into first.
pub(crate) fn constituents(code: Code, words: &[Word], settings: Settings) -> Vec<Constituent> {
    let Ok(mut parser) = Parser::new(code, settings, Recording::Off) else { return Vec::new() };
    let _ = parser.fill(words, &mut ());
    let edges = parser.chart.iter().flat_map(|chart| &chart.edges);
    let mut signs: Vec<_> = edges
        .filter(|edge| parser.states[edge.state].dot.is_none() && !matches!(edge.links[0], Link::Word(_)))
        .collect();
    signs.sort_by_key(|edge| {
        std::cmp::Reverse((
            edge.height,
            if let Link::Entry(id) = edge.links[0] { parser.lexicon[id].chain.len() } else { 0 },
        ))
    });
    let constituent = |edge: &super::edges::Edge| Constituent {
        words: edge.cover.range(),
        origin: Some(Label::of(edge.links[0], &parser.lexicon, code)),
        sign: parser.states[edge.state].snapshot.structure.clone(),
    };
    signs.into_iter().map(constituent).collect()
}
