//! The test that an answer's undecided principles and its propagators can all hold together.
//!
//! Their cases are not readings, so the answer stays general, and one way to satisfy them is
//! enough. The search for it runs above a barrier in the same store, and is then undone.
//!
//! Deciding one case can raise others on new nodes, without end. So cases are taken in waves, the
//! old before those they raised, under a bound on the waves that grows. And since most cases have
//! nothing to do with each other, those that failed last are tried first (Gay et al. 2015):
//! plain backtracking would try every combination of the innocent ones.

use super::choice::Alternatives;
use super::deepening::Deepening;
use super::event::Purpose;
use super::goals::{Goal, Line, Rank, State};
use super::lazy;
use super::search::Search;
use crate::program::{BuiltIn, Kind};
use crate::sets::{Constraint, Decision, Strategy, decide};
use crate::signature::Sort;
use crate::store::GoalId;

/// Steps after which a search that keeps being cut off is given up: the only models may be infinite.
const PATIENCE: u64 = 300_000;
const REMEMBERED_CONFLICTS: usize = 32;
/// Calls and disjunctions that one case may split, for each wave that is allowed.
const SPLITS_PER_WAVE: u64 = 8;
const STEPS_PER_WAVE: u64 = 1 << 14;

#[derive(Clone)]
pub(super) struct Witness {
    waves: u64,
    cut_waves: bool,
    /// Most recent first.
    conflicts: Vec<GoalId>,
    last_case: Option<GoalId>,
    outer_bound: Deepening,
    /// The search's count of steps at which to give up, once a round has been cut off.
    deadline: Option<u64>,
}

/// How far a branch of the test has got.
#[derive(Clone, Copy, Default)]
pub(super) struct Waves {
    begun: u64,
    /// The goals of the current wave have serial numbers below this.
    horizon: u64,
    covariant_nodes_done: usize,
}

pub(super) enum Next {
    Split(GoalId),
    /// The witness has moved the search on by itself.
    Nothing,
    Found,
}

pub(super) enum Finding {
    Model,
    NoModel,
    Unknown,
}

impl Witness {
    pub fn is_needed(search: &Search) -> bool {
        search.branch.goals.any_open(Rank::Case)
            || search.branch.goals.any_open(Rank::Inequation)
            || search.branch.goals.any_open(Rank::Implication)
            || search.branch.goals.count(Line::Propagators) > 0
            || search.branch.goals.line(Line::Main).any(|(_, goal)| finite_decision(search, goal).is_some())
            || search.branch.store.covariant_cases(&mut 0).is_some()
    }

    pub fn begin(search: &mut Search) -> Witness {
        let witness = Witness {
            waves: 1,
            cut_waves: false,
            conflicts: Vec::new(),
            last_case: None,
            outer_bound: search.bound,
            deadline: None,
        };
        search.choose(Alternatives::Barrier);
        search.branch.mode.purpose = Purpose::Witness;
        witness.begin_round(search);
        witness
    }

    fn begin_round(&self, search: &mut Search) {
        search.restore(true);
        search.stuck = false;
        search.branch.progress.waves = Waves::default();
        let steps = (STEPS_PER_WAVE + 64 * search.branch.goals.len() as u64).saturating_mul(self.waves);
        search.bound = Deepening::new(SPLITS_PER_WAVE * self.waves, search.branch.progress.steps.saturating_add(steps));
    }

    /// What to do with a quiescent branch.
    pub fn next(&mut self, search: &mut Search) -> Next {
        if let Some(goal) = lazy::next_to_split(&mut search.branch, Rank::TESTING) {
            return Next::Split(goal);
        }
        search.branch.progress.splits = 0;
        let is_open = |&goal: &GoalId| search.branch.goals.get(goal).is_some_and(|goal| goal.is_open(Rank::Case));
        let suspect = self.conflicts.iter().copied().find(is_open);
        if let Some(goal) = suspect.or_else(|| search.branch.goals.leftmost(Rank::Case)) {
            let waves = &mut search.branch.progress.waves;
            if search.branch.goals[goal].serial >= waves.horizon {
                if waves.begun == self.waves {
                    self.cut_waves = true;
                    search.abandon();
                    return Next::Nothing;
                }
                (waves.begun, waves.horizon) = (waves.begun + 1, search.branch.goals.next_serial());
            }
            self.last_case = Some(goal);
            return Next::Split(goal);
        }
        if let Some((node, types)) =
            search.branch.store.covariant_cases(&mut search.branch.progress.waves.covariant_nodes_done)
        {
            search.choose(Alternatives::Sorts(None, node, types.into_iter().map(Sort::Type).collect()));
            return Next::Nothing;
        }
        let suspects = self.conflicts.iter().filter_map(|&id| Some((id, search.branch.goals.get(id)?)));
        let goals =
            suspects.chain(search.branch.goals.line(Line::Propagators)).chain(search.branch.goals.line(Line::Main));
        let decision = { goals }.find_map(|(id, goal)| Some((id, finite_decision(search, goal)?)));
        if let Some((goal, decision)) = decision {
            self.last_case = Some(goal);
            search.choose(Alternatives::Decision(None, decision, true));
            return Next::Nothing;
        }
        search.branch.goals.leftmost(Rank::Inequation).map_or(Next::Found, Next::Split)
    }

    /// A branch has ended without a model. The result is a finding if it is time to give up.
    pub fn note_failure(&mut self, search: &Search) -> Option<Finding> {
        if let Some(goal) = self.last_case.take() {
            self.conflicts.retain(|&other| other != goal);
            self.conflicts.insert(0, goal);
            self.conflicts.truncate(REMEMBERED_CONFLICTS);
        }
        if self.was_cut_off(search) {
            self.deadline.get_or_insert(search.stats.steps + PATIENCE);
        }
        self.deadline.is_some_and(|deadline| search.stats.steps > deadline).then_some(Finding::Unknown)
    }

    fn was_cut_off(&self, search: &Search) -> bool {
        self.cut_waves || search.bound.next().is_some()
    }

    /// The round has tried everything within its bounds.
    pub fn end_round(&mut self, search: &mut Search) -> Option<Finding> {
        if !self.was_cut_off(search) {
            return Some(Finding::NoModel);
        }
        (self.waves, self.cut_waves) = (self.waves + self.waves.div_ceil(2), false);
        self.begin_round(search);
        None
    }

    /// Returns the search to the state in which the test began.
    pub fn end(self, search: &mut Search) {
        search.abandon();
        search.choices.truncate(search.choices.barrier(), &mut search.branch);
        search.restore(false);
        (search.branch.mode.purpose, search.bound) = (Purpose::Query, self.outer_bound);
    }
}

/// For a propagator, or a built-in goal that waits for an integer, a way to make one of its variables known.
fn finite_decision(search: &Search, goal: &Goal) -> Option<Decision> {
    let waits_for_integer = || {
        let kind = &search.branch.code.relation(goal.call.relation).kind;
        matches!(kind, Kind::BuiltIn(BuiltIn::Range | BuiltIn::Interval) | Kind::Constraint(Constraint::Select))
    };
    let variables = match (goal.state(), &goal.propagator) {
        (State::Propagating, Some(propagator)) => &propagator.operands[..],
        (State::Delayed, _) if waits_for_integer() => &goal.arguments[..2],
        _ => return None,
    };
    let finite = variables.iter().copied().filter(|&node| search.branch.store.domain(node).is_some());
    decide(&search.branch.store, finite, Strategy::Split).ok()?
}
