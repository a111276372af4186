//! Lazy expansion of recursive relations (Johnson & Rosner 1989).
//!
//! After `lazy.`, a branch goes on from the split of a recursive goal only if that was progress.
//! Otherwise it stalls: its calls are split no further, and become the conditions of its answer.

use super::branch::Branch;
use super::goals::{Goal, Rank, State};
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

/// To be called before the goal is split.
pub(super) fn note_split(branch: &mut Branch, goal: GoalId) {
    let relation = branch.goals[goal].call.relation;
    if branch.code.relation(relation).is_lazy {
        let (sizes, waiting) = (sizes(branch, goal), branch.goals.waiting());
        branch.progress.laziness =
            Laziness::OnTrial(Trial { relation, sizes, waiting, first_serial: branch.goals.next_serial() });
    }
}

/// The goal to split in a quiescent branch: the leftmost of the first of these ranks that has one.
pub(super) fn next_to_split(branch: &mut Branch, ranks: &[Rank]) -> Option<GoalId> {
    if let Laziness::OnTrial(trial) = branch.progress.laziness {
        let is_progress = branch.goals.waiting() < trial.waiting || descends(branch, trial);
        branch.progress.laziness = if is_progress { Laziness::Going } else { Laziness::Stalled };
    }
    let is_stalled = is_stalled(branch);
    let ranks = ranks.iter().filter(|&&rank| !is_stalled || !matches!(rank, Rank::Table | Rank::Call));
    let may_split = |goal: &Goal| !(is_stalled && branch.code.relation(goal.call.relation).is_lazy);
    ranks.into_iter().find_map(|&rank| branch.goals.leftmost_where(rank, may_split))
}

/// A goal that travels with an edge is not unfolded again at each rule, but only once it has
/// something to descend into. Until then, the result is the nodes that it waits on.
pub(super) fn awaited_by_spent(branch: &mut Branch, goal: GoalId) -> Option<Vec<NodeId>> {
    let rests = branch.goals[goal].is_spent
        && !branch.goals[goal].is_forced()
        && sizes(branch, goal).iter().all(|&size| size <= 1);
    rests.then(|| branch.goals[goal].arguments.iter().filter_map(|&node| branch.store.unknown_part(node)).collect())
}

pub(super) fn is_stalled(branch: &Branch) -> bool {
    matches!(branch.progress.laziness, Laziness::Stalled)
}

/// Whether each new recursive goal works on less of something that is fully known.
fn descends(branch: &mut Branch, trial: Trial) -> bool {
    let is_new = |goal: &Goal| goal.serial >= trial.first_serial && matches!(goal.state(), State::Open(_));
    let new = branch.goals.iter().filter(|(_, goal)| is_new(goal) && branch.code.relation(goal.call.relation).is_lazy);
    let largest = trial.sizes.into_iter().max().unwrap_or(0);
    new.map(|(id, _)| id).collect::<Vec<_>>().into_iter().all(|goal| {
        let before = if branch.goals[goal].call.relation == trial.relation { trial.sizes } else { [largest; MEASURED] };
        sizes(branch, goal).into_iter().zip(before).any(|(now, before)| 0 < now && now < before)
    })
}

/// For each argument that is fully known, one more than its number of parts. For others, zero.
fn sizes(branch: &mut Branch, goal: GoalId) -> [u32; MEASURED] {
    let arguments = branch.goals[goal].arguments.clone();
    let mut size = |node: NodeId| {
        if branch.store.unknown_part(node).is_some() { 0 } else { branch.store.places(&[node]).len() as u32 + 1 }
    };
    std::array::from_fn(|position| arguments.get(position).map_or(0, |&node| size(node)))
}
