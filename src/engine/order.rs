//! The order of goals. All that Prolog's order changes in a search is decided here.
//!
//! In that order, nothing passes a goal that is not determinate. The agenda is set aside as its continuation,
//! which leaves the branch quiescent, so it is split like any other. Each alternative takes the agenda up again.

use super::agenda::{Agenda, Site};
use super::branch::{Branch, Progress};
use super::goals::{Goals, Line, Rank, State};
use crate::program::{Call, Code, Kind, Relation};
use crate::store::GoalId;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// Determinate goals first.
    Andorra,
    Sequential,
    /// A sequential program, run determinate goals first and without what depends on order. Whatever
    /// that finds holds of every real solution too, so it serves as a filter.
    Sketch,
}

/// The agendas that have been set aside. The first [`Progress::continuations`] of them belong to the branch.
#[derive(Clone, Default)]
pub(super) struct Continuations<'p>(Vec<Agenda<'p>>);

impl Order {
    pub fn of(code: Code) -> Order {
        if code.program.conventions.is_sequential { Order::Sequential } else { Order::Andorra }
    }

    /// For a run that cannot make the choices that its turn would need.
    pub fn sketched(self) -> Order {
        if self == Order::Andorra { self } else { Order::Sketch }
    }

    /// Whether the goals may run in any order, so that a search may be fair, and a part of a rule may run ahead.
    pub fn is_free(self) -> bool {
        self != Order::Sequential
    }

    /// Whether every proof is an answer, however much it looks like another.
    pub fn counts_proofs(self) -> bool {
        self != Order::Andorra
    }

    /// Whether what has been woken must run before a call on the relation.
    #[inline]
    pub fn settles_before(self, relation: &Relation) -> bool {
        self == Order::Sequential || matches!(relation.kind, Kind::Sequel)
    }

    /// The last call in the grammar's own text answers for a fault in Prolog's library.
    #[inline]
    pub fn note_call(self, call: &Call, progress: &mut Progress) {
        if self == Order::Sequential && !call.span.in_library() {
            progress.faults.caller = call.span;
        }
    }
}

/// What is pushed next takes the goal's place. The goals of principles join at the right end.
pub(super) fn replace(branch: &mut Branch, goal: GoalId) {
    let owner = branch.goals[goal].owner;
    if branch.mode.order == Order::Sequential {
        branch.goals.remove(goal);
    } else if branch.goals[goal].line() == Line::Main {
        branch.goals.set_state(goal, State::Running);
        branch.agenda.enter(Site { place: goal, owner });
    } else {
        branch.goals.remove(goal);
        branch.agenda.enter(Site::at_end(owner));
    }
}

/// Whether the agenda may just have been set aside. The collector does not know of a continuation that is not yet under a choice.
pub(super) fn may_have_set_aside(branch: &Branch) -> bool {
    branch.mode.order == Order::Sequential && branch.agenda.is_empty()
}

fn holds_up(state: State) -> bool {
    matches!(state, State::Open(Rank::Call | Rank::Disjunction | Rank::Or))
}

impl<'p> Continuations<'p> {
    /// A call has begun to wait in this state. `in_use` is how many continuations the open choices need.
    #[inline]
    pub fn note_wait(&mut self, state: State, branch: &mut Branch<'p>, in_use: impl FnOnce() -> u32) {
        if branch.mode.order == Order::Sequential && holds_up(state) {
            let place = in_use() as usize;
            self.0.resize_with(self.0.len().max(place + 1), Agenda::default);
            std::mem::swap(&mut self.0[place], &mut branch.agenda);
            branch.agenda.clear();
            branch.progress.continuations = place as u32 + 1;
        }
    }

    /// The clause at this position is about to be tried. A cut in it leaves `barrier` choices.
    pub fn note_retry(&self, position: u32, barrier: usize, branch: &mut Branch<'p>) {
        if branch.mode.order == Order::Sequential {
            if let Some(agenda) = self.newest(&branch.progress) {
                branch.agenda.copy_from(agenda);
            }
            branch.registers.barrier = barrier;
            branch.progress.way = xxhash_rust::xxh3::xxh3_64_with_seed(&position.to_le_bytes(), branch.progress.way);
        }
    }

    /// The agenda that waits for a goal to be split, if one does.
    pub fn waiting(&self, goals: &Goals, progress: &Progress) -> Option<&Agenda<'p>> {
        self.newest(progress).filter(|_| goals.line(Line::Main).any(|(_, goal)| holds_up(goal.state())))
    }

    fn newest(&self, progress: &Progress) -> Option<&Agenda<'p>> {
        Some(&self.0[(progress.continuations as usize).checked_sub(1)?])
    }
}
