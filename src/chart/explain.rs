//! What a chart can tell of a sentence without a reading.

use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};
use std::time::Duration;

use super::edges::{Edge, Link};
use super::{Detail, Label, Lattice, Parser, Purpose, Request, Sentence, Stretch};
use crate::budget;
use crate::engine::{Miss, Misses, Settings, Solver, heed};
use crate::program::Code;
use crate::signature::{Sort, Symbol};
use crate::source::Span;
use crate::store::{Frozen, NodeId, Recording};

#[derive(Clone)]
pub(crate) struct Constituent {
    pub words: Stretch,
    /// What built it, if a rule or an entry did.
    pub origin: Option<Label>,
    pub sign: Frozen,
}

/// A rule that has found some of its daughters, and nothing for the next.
pub(crate) struct Unfinished {
    pub words: Range<usize>,
    pub rule: Label,
    pub needs: (Frozen, NodeId),
}

pub(super) const COUNT: Request = Request { max: Some(1), listed: 0, detail: Detail::Answer };

/// As for any search: see [`Misses`].
pub(crate) fn nearest_misses<'p>(
    code: Code<'p>,
    sentence: Sentence<'_, 'p>,
    settings: Settings,
    patience: Duration,
) -> Vec<Miss> {
    let (parser, mut misses) = (|recording| Parser::new(code, settings, recording).ok(), Misses::default());
    let Some(mut recording) = parser(Recording::On) else { return Vec::new() };
    budget::briefly(patience, || {
        recording.parse(sentence, COUNT, &mut heed(&mut misses), &mut |_| ControlFlow::Break(()))
    });
    misses.blame((code, recording.states.tables.key_path.feature()), patience, |leniency| {
        let count =
            parser(leniency).map(|mut parser| parser.parse(sentence, COUNT, &mut (), &mut |_| ControlFlow::Break(())));
        count.is_some_and(|count| count.is_ok_and(|tally| tally.count.bits() > 0))
    })
}

/// Why the entries whose word is a variable do not have this one.
pub(crate) fn unlisted(code: Code, word: Symbol, settings: Settings) -> Option<Miss> {
    let (mut solver, mut misses) = (Solver::new(code, settings, Recording::On), Misses::default());
    for listing in &code.program.phrases.listings {
        solver.begin(0);
        let node = solver.call(listing).pop()?;
        solver.store().blame(Span::default());
        solver.store().narrow(node, Sort::Str(word)).ok()?;
        solver.solutions(vec![node], &mut heed(&mut misses)).ok()?;
    }
    misses.furthest_fatal()
}

/// All the signs that were found over adjacent words, those that most went into first, and the rules that got stuck.
pub(crate) fn findings(code: Code, lattice: &Lattice, settings: Settings) -> (Vec<Constituent>, Vec<Unfinished>) {
    let Ok(mut parser) = Parser::new(code, settings, Recording::Off) else { return Default::default() };
    /// Where a packed chart has so many edges, one of whole signs would not be finished.
    const LARGE: u64 = 2000;
    let packs = !parser.states.tables.restricted.is_empty() && parser.fill(lattice, Purpose::Packing, &mut ()).is_ok();
    if parser.states.theory().is_some() {
        let _ = parser.fill(lattice, Purpose::Packing, &mut ());
    } else if !packs || parser.stats().edges < LARGE {
        let _ = parser.fill(lattice, Purpose::Explaining, &mut ());
    }
    let Parser { states, lexicon, chart: Some(chart), .. } = &parser else { return Default::default() };
    let (mut signs, active): (Vec<_>, Vec<_>) = chart.edges.iter().partition(|edge| states[edge.state].dot.is_none());

    let mut is_used = vec![false; chart.edges.len()];
    let mut agenda = signs.clone();
    while let Some(edge) = agenda.pop() {
        let parts = edge.links.iter().flat_map(|link| link.parts());
        agenda.extend(
            parts
                .filter(|&part| !std::mem::replace(&mut is_used[part as usize], true))
                .map(|part| &chart.edges[part as usize]),
        );
    }
    // A rule that could have gone on from a finished phrase is no news. One that alone wants its first daughter is.
    let is_stuck = |edge: &&Edge| {
        let links = std::iter::successors(Some(edge.links[0]), |link| match link {
            Link::Rule { before: Some(before), .. } => Some(chart.edges[*before as usize].links[0]),
            _ => None,
        });
        !chart.coverage.ends(edge.cover).is_empty()
            && !states.is_restricted(edge.state)
            && links.last().is_some_and(|first| first.parts().all(|daughter| !is_used[daughter as usize]))
    };
    let unfinished = |edge: &Edge| {
        let (structure, daughter) = states.wanted(edge.state);
        Unfinished {
            words: edge.cover.range(),
            rule: Label::of(edge.links[0], lexicon, states),
            needs: (structure.clone(), daughter),
        }
    };

    signs.retain(|edge| !matches!(edge.links[0], Link::Word(_)) && !chart.coverage.target(edge.cover).has_gap);
    signs.sort_by_key(|edge| {
        Reverse((edge.height, if let Link::Entry(id) = edge.links[0] { lexicon[id].chain.len() } else { 0 }))
    });
    let constituent = |edge: &Edge| Constituent {
        words: chart.coverage.stretch(edge.cover),
        origin: Some(Label::of_sign(edge.links[0], &states[edge.state].snapshot.structure, lexicon, states)),
        sign: states[edge.state].snapshot.structure.clone(),
    };
    const SHOWN: usize = 4;
    let mut stuck: Vec<_> = active.into_iter().filter(is_stuck).collect();
    stuck.sort_by_key(|edge| Reverse((edge.cover.range().len(), edge.cover.range().end)));
    (signs.into_iter().map(constituent).collect(), stuck.into_iter().take(SHOWN).map(unfinished).collect())
}
