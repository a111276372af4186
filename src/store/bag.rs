//! Bags. The items are the arcs of a node, in an order that means nothing.
//!
//! Two bags may unify in several ways, and the store makes no choices. So their nodes merge at once, and it is
//! left to a goal to pair their items.

use smallvec::SmallVec;

use super::{Fail, Mark, Node, NodeId, Record, Store, WaiterId};
use crate::signature::{Feature, Sort, TypeId};

impl Store<'_> {
    /// There are [`crate::signature::MAX_BAG`] items at most.
    pub fn make_bag(&mut self, items: &[NodeId]) -> NodeId {
        match *items {
            [] => self.make(Sort::bag_of(0)),
            [only] => self.make_record(TypeId::UNIT_BAG, [(Feature::ITEM, only)]),
            _ => {
                self.has_bags = true;
                self.make_record(TypeId::LARGE_BAG, (0..).map(Feature::item).zip(items.iter().copied()))
            }
        }
    }

    pub fn is_bag(&mut self, id: NodeId) -> bool {
        match self.sort(id) {
            Sort::Type(TypeId::TOP | TypeId::LIST | TypeId::E_LIST | TypeId::NE_LIST) => false,
            sort => self.types.subsumes(Sort::Type(TypeId::BAG), sort),
        }
    }

    /// `None` unless the node is a bag whose size is known.
    pub fn bag_items(&mut self, id: NodeId) -> Result<Option<SmallVec<[NodeId; 8]>>, Fail> {
        match self.sort(id) {
            Sort::Type(TypeId::EMPTY_BAG) => {}
            Sort::Type(TypeId::UNIT_BAG) => _ = self.mention(id, Feature::ITEM)?,
            Sort::Type(TypeId::LARGE_BAG) if !self.arcs(id).is_empty() => {}
            _ => return Ok(None),
        }
        Ok(Some(self.arcs(id).iter().map(|arc| arc.value).collect()))
    }

    /// The bag that stays keeps its items, and a copy of the other holds those that they must be paired with.
    #[cold]
    pub(super) fn defer_pairing(
        &mut self,
        (id, kept): (NodeId, Record),
        (other_id, other): (NodeId, Record),
    ) -> Record {
        let copy = self.push(Node::Record(Record { waiters: WaiterId::NONE, ..other }));
        self.pass_origin(other_id, copy);
        self.pairings.push([copy, id]);
        kept
    }

    /// The newest of those that have not been reported.
    #[inline]
    pub fn next_pairing(&mut self) -> Option<[NodeId; 2]> {
        self.pairings.pop()
    }

    /// The same, for a trial, which must leave the older ones.
    #[inline]
    pub fn next_pairing_since(&mut self, mark: &Mark) -> Option<[NodeId; 2]> {
        (self.pairings.len() > mark.pairings as usize).then(|| self.pairings.pop())?
    }
}
