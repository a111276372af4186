//! Lazy expansion of recursive relations (Johnson & Rosner 1989).
//!
//! After `lazy.`, a branch goes on from the split of a recursive goal only if that was progress.
//! Otherwise it stalls: its calls are split no further, and become the conditions of its answer.

use super::goals::{Goal, Rank, State};
use super::search::Search;
use crate::program::RelationId;
use crate::store::{GoalId, NodeId};

/// Descent is looked for in this many arguments.
const MEASURED: usize = 6;

#[derive(Clone, Copy, Default)]
pub(super) enum Laziness {
    #[default]
    Going,
    /// A recursive goal was split, and its determinate consequences are being drawn.
    OnTrial(Trial),
    Stalled,
}

#[derive(Clone, Copy)]
pub(super) struct Trial {
    relation: RelationId,
    sizes: [u32; MEASURED],
    waiting: u32,
    /// The goals that the split gives rise to have serial numbers from this one on.
    first_serial: u64,
}

impl Search<'_> {
    /// To be called before the goal is split.
    pub fn note_split(&mut self, goal: GoalId) {
        let relation = self.goals[goal].call.relation;
        if self.code.relation(relation).is_lazy {
            let (sizes, waiting) = (self.sizes(goal), self.goals.waiting());
            self.branch.laziness =
                Laziness::OnTrial(Trial { relation, sizes, waiting, first_serial: self.goals.next_serial() });
        }
    }

    /// The goal to split in a quiescent branch: the leftmost of the first of these ranks that has one.
    pub fn next_to_split(&mut self, ranks: &[Rank]) -> Option<GoalId> {
        if let Laziness::OnTrial(trial) = self.branch.laziness {
            let is_progress = self.goals.waiting() < trial.waiting || self.descends(trial);
            self.branch.laziness = if is_progress { Laziness::Going } else { Laziness::Stalled };
        }
        let is_stalled = self.is_stalled();
        let ranks = ranks.iter().filter(|&&rank| !is_stalled || rank > Rank::Call);
        let may_split = |goal: &Goal| !(is_stalled && self.code.relation(goal.call.relation).is_lazy);
        ranks.into_iter().find_map(|&rank| self.goals.leftmost_where(rank, may_split))
    }

    /// A goal that travels with an edge is not unfolded again at each rule, but only once it has
    /// something to descend into. Until then, this adds the nodes that it waits on to `watched`.
    pub fn stays_spent(&mut self, goal: GoalId) -> bool {
        let rests = self.goals[goal].is_spent
            && !self.goals[goal].is_forced()
            && self.sizes(goal).iter().all(|&size| size <= 1);
        for node in self.goals[goal].arguments.iter().filter(|_| rests) {
            self.watched.extend(self.store.unknown_part(*node));
        }
        rests
    }

    pub fn is_stalled(&self) -> bool {
        matches!(self.branch.laziness, Laziness::Stalled)
    }

    /// Whether each new recursive goal works on less of something that is fully known.
    fn descends(&mut self, trial: Trial) -> bool {
        let is_new = |goal: &Goal| goal.serial >= trial.first_serial && matches!(goal.state(), State::Open(_));
        let new = self.goals.iter().filter(|(_, goal)| is_new(goal) && self.code.relation(goal.call.relation).is_lazy);
        let largest = trial.sizes.into_iter().max().unwrap_or(0);
        new.map(|(id, _)| id).collect::<Vec<_>>().into_iter().all(|goal| {
            let before =
                if self.goals[goal].call.relation == trial.relation { trial.sizes } else { [largest; MEASURED] };
            self.sizes(goal).into_iter().zip(before).any(|(now, before)| 0 < now && now < before)
        })
    }

    /// For each argument that is fully known, one more than its number of parts. For others, zero.
    fn sizes(&mut self, goal: GoalId) -> [u32; MEASURED] {
        let arguments = self.goals[goal].arguments.clone();
        let mut size = |node: NodeId| {
            if self.store.unknown_part(node).is_some() { 0 } else { self.store.places(&[node]).len() as u32 + 1 }
        };
        std::array::from_fn(|position| arguments.get(position).map_or(0, |&node| size(node)))
    }
}
