//! Taking a machine's decisions for it.

use super::agenda::Frame;
use super::choice::Alternatives;
use super::search::Search;
use super::{Machine, Purpose};
use crate::program::Call;
use crate::source::Span;

/// A bag can be divided in more ways than could be listed.
const MOST_LISTED: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    /// Determinate goals are left.
    Running,
    /// Only a choice can take the branch further.
    Quiescent,
    /// A goal has been split, and no alternative has been taken.
    Choosing,
    /// The branch has failed, or given its answer.
    Ended,
    /// It is between two tasks for a table, or tests an answer.
    Elsewhere,
}

impl<'p> Machine<'p> {
    /// The goal whose table is being filled. The search for that is then the one that is seen and steered.
    pub fn table(&self) -> Option<&'p Call> {
        self.suspension.and(self.tables.current())
    }

    pub(super) fn focus(&self) -> &Search<'p> {
        if self.table().is_some() { &self.worker } else { &self.search }
    }

    pub(super) fn focus_mut(&mut self) -> &mut Search<'p> {
        if self.table().is_some() { &mut self.worker } else { &mut self.search }
    }

    pub fn phase(&self) -> Phase {
        let search = self.focus();
        match search.choices.newest() {
            _ if self.suspension.is_some() && self.table().is_none()
                || search.branch.mode.purpose == Purpose::Witness =>
            {
                Phase::Elsewhere
            }
            Some(choice) if search.stuck && choice.is_fresh() => Phase::Choosing,
            _ if search.stuck => Phase::Ended,
            _ if search.branch.is_quiescent() && search.tasks.is_empty() => Phase::Quiescent,
            _ => Phase::Running,
        }
    }

    /// The choices that are still open, in the search itself and then in the one for a table.
    pub fn depth(&self) -> [usize; 2] {
        [self.search.choices.len(), self.table().map_or(0, |_| self.worker.choices.len())]
    }

    /// How much determinate work is waiting. It is less once the next goal is done, with all that it calls.
    pub fn height(&self) -> usize {
        self.focus().branch.agenda.top().map_or(0, |(_, height)| height)
    }

    /// The goal that runs next, if that is known.
    pub fn next_call(&self) -> Option<&'p Call> {
        match self.focus().branch.agenda.top()?.0 {
            Frame::Call(call) => Some(call),
            Frame::Resume(goal) => Some(self.focus().branch.goals[goal].call),
            _ => None,
        }
    }

    /// Ends the branch. Of a goal that has just been split, no alternative is tried.
    pub fn fail(&mut self) {
        if self.phase() == Phase::Choosing {
            self.focus_mut().restore(false);
        }
        self.focus_mut().conclude(Err(crate::store::Fail));
    }

    /// While it is choosing: the alternatives, each with its clause if it is one. Clauses that do not match are dropped.
    pub fn alternatives(&mut self) -> Vec<Option<Span>> {
        let Search { branch, choices, .. } = self.focus_mut();
        let Some(choice) = choices.newest_mut() else { return Vec::new() };
        match &mut choice.alternatives {
            Alternatives::Clauses(goal, positions) => {
                let clauses = &branch.code.relation(branch.load(*goal).relation).clauses;
                positions.retain(|position| branch.examiner(None).fits(&clauses[*position as usize], 0));
                positions.iter().map(|&position| Some(clauses[position as usize].span)).collect()
            }
            Alternatives::Sorts(_, _, sorts) => vec![None; sorts.len()],
            Alternatives::Decision(..) => vec![None; 2],
            Alternatives::Ends(_, ends) => vec![None; ends.len()],
            Alternatives::Bags { count, .. } => vec![None; MOST_LISTED.min(*count)],
            Alternatives::Symbols(_, symbols) => vec![None; symbols.len()],
            Alternatives::Assumptions(_, assumptions) => vec![None; assumptions.len()],
            Alternatives::Answers { .. } | Alternatives::Barrier => Vec::new(),
        }
    }

    /// Makes this one of [`Machine::alternatives`] the first. The others follow when it has been tried.
    pub fn prefer(&mut self, number: usize) {
        fn lift<T>(items: &mut [T], number: usize) {
            items[..=number].rotate_right(1);
        }
        let is_there = number < self.alternatives().len();
        match self.focus_mut().choices.newest_mut().filter(|_| is_there).map(|choice| &mut choice.alternatives) {
            Some(Alternatives::Clauses(_, clauses)) => lift(clauses, number),
            Some(Alternatives::Sorts(_, _, sorts)) => lift(sorts, number),
            Some(Alternatives::Decision(.., holds_first)) => *holds_first = number == 0,
            Some(Alternatives::Ends(_, ends)) => lift(ends, number),
            Some(Alternatives::Bags { first, .. }) => *first = number,
            Some(Alternatives::Symbols(_, symbols)) => lift(symbols, number),
            Some(Alternatives::Assumptions(_, assumptions)) => lift(assumptions, number),
            Some(Alternatives::Answers { .. } | Alternatives::Barrier) | None => {}
        }
    }
}
