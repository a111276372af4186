//! What the stores of a thread have come across, whether or not it led anywhere.
//!
//! A parser has several stores, and makes more as it goes. So the ledger belongs to the thread, as the budget does.
//! Only a store that records writes to it.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Frozen, NodeId, Store};
use crate::signature::Sort;
use crate::source::Span;

#[derive(Default)]
pub(crate) struct Ledger {
    /// The descriptions that were applied, on trial too.
    pub applied: FxHashSet<Span>,
    /// Each with how much it had to do with the end of a branch, up to 1.
    pub clashes: FxHashMap<Conflict, f32>,
    /// The latest, of which that is not known yet.
    pending: Vec<Conflict>,
    /// The clauses that a goal was resolved with, or tried with as one of its alternatives.
    pub entered: FxHashSet<Span>,
    /// Those that were tried in the range of a quantifier, which leaves no trace of them in a proof.
    pub supposed: FxHashSet<Span>,
    /// Those of them that a quantifier tried before it failed, as a negation does if they hold.
    pub refuting: FxHashSet<Span>,
    /// Those that the quantifier at work has tried.
    pub(super) supposing: Vec<Span>,
    /// Those that went into some edge.
    pub fruitful: FxHashSet<Span>,
}

/// Two values that did not unify, each with its origin, and the description that brought them together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Conflict {
    pub values: [(Span, Sort); 2],
    pub at: Span,
}

/// What the latest clashes have led to.
#[derive(Clone, Copy)]
pub(crate) enum Consequence {
    /// The branch has ended, or a principle has had to deny its antecedent.
    Failure,
    /// A goal has gone on with other clauses.
    Choice,
    /// A principle does not apply.
    Nothing,
}

thread_local! {
    static OPEN: RefCell<Option<Ledger>> = const { RefCell::new(None) };
}

/// Closes the ledger even if a limit unwinds the work.
struct Keeping<'l> {
    ledger: &'l mut Ledger,
    outer: Option<Ledger>,
}

impl Ledger {
    /// The gravity of a clash that only ruled out one clause among others.
    pub const SLIGHT: f32 = 0.05;

    /// Adds what the work comes across.
    pub fn keep<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let _keeping = Keeping { outer: OPEN.replace(Some(std::mem::take(self))), ledger: self };
        work()
    }

    /// Adds the other's clashes and clauses.
    pub fn join(&mut self, other: Ledger) {
        self.entered.extend(other.entered);
        other.clashes.into_iter().for_each(|(conflict, gravity)| self.enter(conflict, gravity));
    }

    fn enter(&mut self, conflict: Conflict, gravity: f32) {
        let known = self.clashes.entry(conflict).or_default();
        *known = known.max(gravity);
    }

    pub(super) fn note(&mut self, mut conflict: Conflict) {
        conflict.values.sort_unstable();
        self.pending.extend((!self.pending.contains(&conflict)).then_some(conflict));
    }

    /// The clashes of one failure share the blame for it.
    pub(super) fn settle(&mut self, consequence: Consequence) {
        let gravity = match consequence {
            Consequence::Failure => (self.pending.len() as f32).powf(-0.7).max(Ledger::SLIGHT),
            Consequence::Choice => Ledger::SLIGHT,
            Consequence::Nothing => return self.pending.clear(),
        };
        std::mem::take(&mut self.pending).into_iter().for_each(|conflict| self.enter(conflict, gravity));
    }
}

impl Store<'_> {
    /// For two structures that do not unify: all the clashes that show without trying. The fewer, the nearer the miss.
    #[cold]
    pub fn note_mismatch(&mut self, pair: [(&Frozen, NodeId); 2], at: Span) {
        const MOST_PAIRS: usize = 2000;
        let (structures, mut seen) = (pair.map(|(structure, _)| structure), FxHashSet::default());
        let mut agenda = vec![pair.map(|(_, node)| node)];
        while let Some(nodes) = agenda.pop().filter(|_| seen.len() < MOST_PAIRS) {
            let origin = |side: usize| structures[side].origins.get(nodes[side].index()).copied().unwrap_or_default();
            let values = [0, 1].map(|side| (origin(side), structures[side].sort(nodes[side])));
            if !self.types.overlap(values[0].1, values[1].1) {
                write(|ledger| ledger.note(Conflict { values, at }));
            } else if seen.insert(nodes) {
                let arcs = structures[0].arcs(nodes[0]).iter().filter(|arc| arc.feature.position_in_bag().is_none());
                agenda.extend(arcs.filter_map(|arc| Some([arc.value, structures[1].value(nodes[1], arc.feature)?])));
            }
        }
        self.settle_clashes(Consequence::Failure);
    }
}

impl Drop for Keeping<'_> {
    fn drop(&mut self) {
        *self.ledger = OPEN.replace(self.outer.take()).unwrap_or_default();
        self.ledger.settle(Consequence::Failure);
    }
}

/// `None` if no ledger is being kept.
pub(super) fn write<T>(entry: impl FnOnce(&mut Ledger) -> T) -> Option<T> {
    OPEN.with_borrow_mut(|open| open.as_mut().map(entry))
}
