//! A phrase without its daughters, so that it stays small and stands for all that differ only in those.
//!
//! Leaving anything out only makes a state more general, and the parser replays what it has found on whole signs.
//! So a goal is kept only if it may still narrow what is left.

use super::Snapshot;
use super::branch::Branch;
use super::search::Search;
use crate::program::{Signs, Theory};
use crate::store::{GoalId, Keep, NodeId};

/// For a branch that has nothing left to split, and that is then given up. Its first root is the phrase.
pub(super) fn freeze<'p>(Search { branch, chr, .. }: &mut Search<'p>, signs: &Signs, theory: &Theory) -> Snapshot<'p> {
    let mother = branch.store.resolve(branch.roots[0]);
    let mut cut = signs.cut_daughters(&mut branch.store, mother, theory.inspected);
    cut.extend((!cut.is_empty()).then_some(mother));

    let mut goals = branch.distinct_goals();
    // Trying the cases of a principle on a node that has lost its daughters would make new ones.
    goals.retain(|&goal| branch.goals[goal].arguments.iter().all(|&node| !cut.contains(&branch.store.resolve(node))));
    let mut intact = if goals.is_empty() { Default::default() } else { branch.store.places(&branch.roots) };
    let reached = intact.keys().copied().collect();
    cut.iter().for_each(|node| _ = intact.remove(node));
    let is_intact = |owner: NodeId| intact.contains_key(&owner);
    goals.retain(|&goal| {
        let goal = &branch.goals[goal];
        goal.owner.is_none_or(is_intact) || branch.code.relation(goal.call.relation).principle.is_none()
    });
    let orphans = goals.iter().copied().filter(|&goal| !branch.goals[goal].owner.is_some_and(is_intact)).collect();
    let isolated = isolated(branch, reached, orphans);
    goals.retain(|goal| !isolated.contains(goal));
    Snapshot::with_owners(branch, chr, &goals, Keep::Solution, is_intact)
}

/// Those of the goals that share no node with these, directly or through each other.
pub(super) fn isolated(
    branch: &mut Branch,
    mut reached: rustc_hash::FxHashSet<NodeId>,
    goals: Vec<GoalId>,
) -> Vec<GoalId> {
    let mut parts: Vec<_> =
        goals.into_iter().map(|goal| (goal, branch.store.places(&branch.goals[goal].arguments))).collect();
    loop {
        let count = parts.len();
        parts.retain(|(_, nodes)| {
            let touches = nodes.keys().any(|node| reached.contains(node));
            reached.extend(nodes.keys().filter(|_| touches));
            !touches
        });
        if parts.len() == count {
            return parts.into_iter().map(|(goal, _)| goal).collect();
        }
    }
}
