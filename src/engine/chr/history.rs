//! The propagation history: which rules have fired on which constraints.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A rule, with the serial number of the constraint for each of its heads.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::engine) struct Instance {
    pub rule: u32,
    pub heads: SmallVec<[u64; 2]>,
}

#[derive(Clone, Default)]
pub(in crate::engine) struct History(IndexSet<Instance, FxBuildHasher>);

impl History {
    pub(super) fn contains(&self, instance: &Instance) -> bool {
        self.0.contains(instance)
    }

    pub fn insert(&mut self, instance: Instance) {
        self.0.insert(instance);
    }

    /// The instances among these constraints, with their positions for their serial numbers.
    pub fn among(&self, serials: impl Iterator<Item = u64>) -> Box<[Instance]> {
        if self.0.is_empty() {
            return Box::default();
        }
        let positions: FxHashMap<_, _> = serials.zip(0..).collect();
        let moved = |&Instance { rule, ref heads }: &Instance| {
            Some(Instance {
                rule,
                heads: heads.iter().map(|serial| positions.get(serial).copied()).collect::<Option<_>>()?,
            })
        };
        self.0.iter().filter_map(moved).collect()
    }

    /// Of the instances from `floor` on, forgets those that have lost a constraint.
    pub(super) fn compact(&mut self, floor: u32, alive: impl Iterator<Item = u64>) {
        if self.len() > floor {
            let (alive, mut position): (FxHashSet<_>, _) = (alive.collect(), 0);
            self.0.retain(|instance| {
                position += 1;
                position <= floor || instance.heads.iter().all(|serial| alive.contains(serial))
            });
        }
    }

    pub(super) fn len(&self) -> u32 {
        self.0.len() as u32
    }

    #[inline]
    pub(super) fn truncate(&mut self, len: u32) {
        while self.len() > len {
            self.0.pop();
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.len() * (size_of::<Instance>() + 3 * size_of::<usize>())
    }
}
