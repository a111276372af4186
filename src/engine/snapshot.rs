//! A search's state, frozen: its roots with the goals that still wait.

use std::hash::{Hash, Hasher};

use slotmap::Key;

use super::agenda::Site;
use super::branch::Branch;
use super::chr::{Instance, Rewriter};
use super::determinacy::Nodes;
use super::goals::Line;
use crate::program::Call;
use crate::store::{Frozen, GoalId, Keep, NodeId};

#[derive(Clone)]
pub(crate) struct Snapshot<'p> {
    /// Its roots are the search's, and then each goal's arguments and owner.
    pub structure: Frozen,
    goals: Box<[ResidualGoal<'p>]>,
    /// The rules that have fired on the constraints among them.
    history: Box<[Instance]>,
    matched: u32,
}

#[derive(Clone, Copy)]
pub(super) struct ResidualGoal<'p> {
    pub call: &'p Call,
    owned: bool,
    is_spent: bool,
}

impl<'p> Snapshot<'p> {
    pub(super) fn new(structure: Frozen, goals: Vec<ResidualGoal<'p>>) -> Self {
        Snapshot { structure, goals: goals.into(), history: Box::default(), matched: 0 }
    }

    /// The branch's roots, with these of its goals.
    pub(super) fn of(branch: &mut Branch<'p>, chr: &Rewriter, goals: &[GoalId], keep: Keep) -> Self {
        Snapshot::with_owners(branch, chr, goals, keep, |_| true)
    }

    /// A goal keeps its owner only if that passes the test.
    pub(super) fn with_owners(
        branch: &mut Branch<'p>,
        chr: &Rewriter,
        goals: &[GoalId],
        keep: Keep,
        is_kept: impl Fn(NodeId) -> bool,
    ) -> Self {
        let mut roots = Nodes::from_slice(&branch.roots);
        let residual = |&id: &GoalId| {
            let goal = &branch.goals[id];
            let owner = goal.owner.filter(|&owner| is_kept(owner));
            roots.extend(goal.arguments.iter().copied().chain(owner));
            let is_stalled = keep == Keep::Solution && branch.code.relation(goal.call.relation).is_lazy;
            ResidualGoal { call: goal.call, owned: owner.is_some(), is_spent: goal.is_spent || is_stalled }
        };
        let history = chr.history.among(goals.iter().map(|&goal| branch.goals[goal].serial));
        let goals = goals.iter().map(residual).collect();
        Snapshot { structure: branch.store.freeze(&roots, keep), goals, history, matched: branch.progress.matched }
    }

    /// Copies the structure into the store, and returns all its roots.
    pub(super) fn thaw_structure(&self, branch: &mut Branch) -> Vec<NodeId> {
        let mut roots = Vec::new();
        branch.store.thaw(&self.structure, &mut roots);
        branch.progress.matched += if branch.registers.counts_words { self.matched } else { 0 };
        roots
    }

    /// Copies it into the store and returns its first root, unless it has goals.
    pub(super) fn thaw_alone(&self, branch: &mut Branch) -> Option<NodeId> {
        (self.goals.is_empty() && !branch.registers.counts_words).then(|| branch.store.thaw_first(&self.structure))
    }

    /// Adds the goals as [`revive`] does, and leaves only the search's own roots in `roots`.
    pub(super) fn thaw_goals(
        &self,
        branch: &mut Branch<'p>,
        chr: &mut Rewriter,
        roots: &mut Vec<NodeId>,
        site: Site,
    ) -> Vec<GoalId> {
        let own = self.own_roots();
        let goals = revive(branch, &self.goals, &roots[own..], site);
        for Instance { rule, heads } in &self.history {
            let heads = heads.iter().map(|&position| branch.goals[goals[position as usize]].serial).collect();
            chr.history.insert(Instance { rule: *rule, heads });
        }
        roots.truncate(own);
        goals
    }

    /// Each goal with its part of `roots`, which are those of the structure or of a copy.
    pub(super) fn residues<'a>(&self, roots: &'a [NodeId]) -> impl Iterator<Item = (ResidualGoal<'p>, &'a [NodeId])> {
        with_nodes(&self.goals, &roots[self.own_roots()..])
    }

    /// Each goal with its arguments.
    pub fn goals(&self) -> impl Iterator<Item = (&Call, &[NodeId])> {
        self.residues(self.structure.roots()).map(|(goal, nodes)| (goal.call, &nodes[..goal.call.arguments.len()]))
    }

    pub fn without_root(mut self, position: usize) -> Self {
        self.structure.remove_root(position);
        self
    }

    fn own_roots(&self) -> usize {
        self.structure.roots().len() - self.goals.iter().map(ResidualGoal::width).sum::<usize>()
    }

    pub fn bytes(&self) -> usize {
        self.structure.bytes() + size_of_val(&self.goals[..])
    }
}

fn with_nodes<'a, 'p>(
    goals: &[ResidualGoal<'p>],
    nodes: &'a [NodeId],
) -> impl Iterator<Item = (ResidualGoal<'p>, &'a [NodeId])> {
    goals.iter().scan(nodes, |rest, goal| Some((*goal, rest.split_off(..goal.width())?)))
}

impl<'p> ResidualGoal<'p> {
    pub fn of(call: &'p Call) -> Self {
        ResidualGoal { call, owned: false, is_spent: false }
    }

    /// The number of its nodes: the arguments, and any owner.
    pub fn width(&self) -> usize {
        self.call.arguments.len() + usize::from(self.owned)
    }
}

impl Hash for Snapshot<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.structure.hash(hasher);
        self.goals.iter().for_each(|goal| (goal.call.relation, goal.owned, goal.is_spent).hash(hasher));
    }
}

/// Adds the goals, ready but not yet roused. They go before `place`, and to `owner` unless they have one.
pub(super) fn revive<'p>(
    branch: &mut Branch<'p>,
    goals: &[ResidualGoal<'p>],
    nodes: &[NodeId],
    Site { place, owner }: Site,
) -> Vec<GoalId> {
    let revive = |(goal, nodes): (ResidualGoal<'p>, &[NodeId])| {
        let (arguments, own_owner) = nodes.split_at(goal.call.arguments.len());
        let line = Line::of(branch.code.relation(goal.call.relation));
        let next = if line == Line::Main { place } else { GoalId::null() };
        let owner = own_owner.first().copied().or(owner).filter(|_| line != Line::Stored);
        let id = branch.goals.insert(goal.call, arguments, owner, line, next);
        if goal.is_spent {
            branch.goals.mark_spent(id);
        }
        id
    };
    with_nodes(goals, nodes).map(revive).collect()
}
