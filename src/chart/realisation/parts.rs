//! The coverage for an MRS: any set of its predications.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::chart::coverage::{Cover, Coverage, Fit};
use crate::chart::states::{StateId, States};
use crate::semantics::Input;
use crate::signature::{Sort, Symbol};

/// A cover is the number of its set. The first is empty.
pub(super) struct Parts {
    sets: IndexSet<FixedBitSet, FxBuildHasher>,
    /// For each set, a bit for each member. Those that are 64 apart share one.
    summaries: Vec<u64>,
    /// For each set, the Skolem constants of the indices that it shares with other predications.
    open: Vec<Vec<Symbol>>,
    /// The predications of each index. Empty if the grammar has no place for the constants.
    uses: FxHashMap<Symbol, FixedBitSet>,
}

impl Parts {
    pub fn new(input: &Input, has_skolems: bool) -> Parts {
        let (none, mut uses) = (FixedBitSet::with_capacity(input.parts.len()), FxHashMap::<_, FixedBitSet>::default());
        for part in (0..none.len()).filter(|_| has_skolems) {
            input
                .indices(part)
                .for_each(|index| uses.entry(input.skolems[index]).or_insert_with(|| none.clone()).insert(part));
        }
        Parts { sets: IndexSet::from_iter([none]), summaries: vec![0], open: vec![Vec::new()], uses }
    }

    pub fn cover(&mut self, set: FixedBitSet) -> Cover {
        let (number, is_new) = self.sets.insert_full(set);
        if is_new {
            let set = &self.sets[number];
            self.summaries.push(set.ones().fold(0, |bits, part| bits | 1 << (part % 64)));
            let open = self.uses.iter().filter(|(_, uses)| !uses.is_disjoint(set) && !uses.is_subset(set));
            self.open.push(open.map(|(&skolem, _)| skolem).collect());
        }
        Cover(number as u64)
    }

    pub fn set(&self, cover: Cover) -> &FixedBitSet {
        &self.sets[cover.0 as usize]
    }
}

impl Coverage for Parts {
    fn fit(&self, left: Cover, right: Cover) -> Fit {
        let may_overlap = self.summaries[left.0 as usize] & self.summaries[right.0 as usize] != 0;
        let overlaps = may_overlap && (self.sets[0].len() <= 64 || !self.set(left).is_disjoint(self.set(right)));
        if overlaps { Fit::Overlapping } else { Fit::Together }
    }

    fn join(&mut self, left: Cover, right: Cover) -> Option<Cover> {
        (self.fit(left, right) == Fit::Together).then(|| self.cover(self.set(left) | self.set(right)))
    }

    fn is_complete(&self, cover: Cover) -> bool {
        self.set(cover).is_full()
    }

    fn size(&self, cover: Cover) -> usize {
        self.set(cover).count_ones(..)
    }

    fn members(&self, cover: Cover) -> Vec<usize> {
        self.set(cover).ones().collect()
    }

    /// A sign is of no use once an index is out of reach that another predication needs: "the dog" cannot become "the old dog".
    fn revise(&mut self, cover: Cover, state: StateId, states: &mut States) -> Option<Cover> {
        let own = &states[state].snapshot.structure;
        let is_in_reach = |&skolem: &Symbol| own.nodes().any(|node| own.sort(node) == Sort::Str(skolem));
        (states[state].dot.is_some() || self.open[cover.0 as usize].iter().all(is_in_reach)).then_some(cover)
    }
}
