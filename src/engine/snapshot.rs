//! A search's state, frozen: its roots with the goals that still wait.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;
use slotmap::Key;

use super::search::Search;
use crate::program::Call;
use crate::store::{Frozen, GoalId, Keep, NodeId};

#[derive(Clone)]
pub(crate) struct Snapshot<'p> {
    /// Its roots are the search's, and then each goal's arguments and owner.
    pub structure: Frozen,
    goals: Box<[Residue<'p>]>,
    matched: u32,
}

#[derive(Clone, Copy)]
struct Residue<'p> {
    call: &'p Call,
    owned: bool,
    is_spent: bool,
}

/// Stands for a value that is not kept. At 128 bits, no two will collide.
pub(crate) type Fingerprint = u128;

pub(crate) fn fingerprint(value: &impl Hash) -> Fingerprint {
    struct Bytes(Vec<u8>);
    impl Hasher for Bytes {
        fn write(&mut self, bytes: &[u8]) {
            self.0.extend_from_slice(bytes);
        }
        fn finish(&self) -> u64 {
            xxhash_rust::xxh3::xxh3_64(&self.0)
        }
    }
    let mut bytes = Bytes(Vec::with_capacity(1024));
    value.hash(&mut bytes);
    xxhash_rust::xxh3::xxh3_128(&bytes.0)
}

impl Snapshot<'_> {
    /// Each goal with its arguments.
    pub fn goals(&self) -> impl Iterator<Item = (&Call, &[NodeId])> {
        let roots = self.structure.roots();
        self.goals.iter().scan(self.own_roots(), |first, goal| {
            *first += goal.width();
            Some((goal.call, &roots[*first - goal.width()..][..goal.call.arguments.len()]))
        })
    }

    fn own_roots(&self) -> usize {
        self.structure.roots().len() - self.goals.iter().map(Residue::width).sum::<usize>()
    }

    pub fn bytes(&self) -> usize {
        self.structure.bytes() + size_of_val(&self.goals[..])
    }
}

impl Residue<'_> {
    fn width(&self) -> usize {
        self.call.arguments.len() + usize::from(self.owned)
    }
}

impl Hash for Snapshot<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.structure.hash(hasher);
        self.goals.iter().for_each(|goal| (goal.call.relation, goal.owned, goal.is_spent).hash(hasher));
    }
}

impl<'p> Search<'p> {
    /// The goals that still count, from left to right.
    pub fn live_goals(&self) -> Vec<GoalId> {
        self.goals.iter().map(|(id, _)| id).filter(|&id| !self.is_obsolete(id)).collect()
    }

    /// The same without repetitions, which would make one answer look like many.
    pub fn distinct_goals(&mut self) -> Vec<GoalId> {
        let (mut goals, mut seen) = (self.live_goals(), FxHashSet::default());
        goals.retain(|&id| {
            let goal = &self.goals[id];
            let identity = |&node| match self.store.sort(node) {
                constant if self.store.types.is_constant(constant) => Err(constant),
                _ => Ok(self.store.resolve(node)),
            };
            // A goal that may be dropped with its owner cannot stand for one that may not.
            seen.insert((goal.call.relation, goal.owner, goal.arguments.iter().map(identity).collect::<Vec<_>>()))
        });
        goals
    }

    pub fn snapshot(&mut self, goals: &[GoalId], keep: Keep) -> Snapshot<'p> {
        let mut roots = self.roots.clone();
        let residue = |&id: &GoalId| {
            let goal = &self.goals[id];
            roots.extend(goal.arguments.iter().chain(&goal.owner));
            let is_stalled = keep == Keep::Solution && self.code.relation(goal.call.relation).is_lazy;
            Residue { call: goal.call, owned: goal.owner.is_some(), is_spent: goal.is_spent || is_stalled }
        };
        let goals = goals.iter().map(residue).collect();
        Snapshot { structure: self.store.freeze(&roots, keep), goals, matched: self.branch.matched }
    }

    /// Copies the structure into the store, and returns all its roots.
    pub fn thaw_structure(&mut self, snapshot: &Snapshot) -> Vec<NodeId> {
        let mut roots = Vec::new();
        self.store.thaw(&snapshot.structure, &mut roots);
        self.branch.matched += if self.counts_words { snapshot.matched } else { 0 };
        roots
    }

    /// Adds the goals, ready but not yet roused, and leaves only the search's own roots in `roots`.
    /// They go before `place`, and to `owner` unless they have one.
    pub fn thaw_goals(
        &mut self,
        snapshot: &Snapshot<'p>,
        roots: &mut Vec<NodeId>,
        place: GoalId,
        owner: Option<NodeId>,
    ) -> Vec<GoalId> {
        let own = snapshot.own_roots();
        let mut nodes = &roots[own..];
        let thaw = |goal: &Residue<'p>| {
            let (mine, rest) = nodes.split_at(goal.width());
            nodes = rest;
            let (arguments, own_owner) = mine.split_at(goal.call.arguments.len());
            let line = self.line_of(goal.call);
            let next = if line == super::goals::Line::Main { place } else { GoalId::null() };
            let id = self.goals.insert(goal.call, arguments, own_owner.first().copied().or(owner), line, next);
            if goal.is_spent {
                self.goals.mark_spent(id);
            }
            id
        };
        let goals = snapshot.goals.iter().map(thaw).collect();
        roots.truncate(own);
        goals
    }
}
