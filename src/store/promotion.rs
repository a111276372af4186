//! In an open world, a node that gets a narrower type gets that type's constraints (Carpenter 1992, ch. 15).

use super::{NodeId, Store};
use crate::signature::{Sort, TypeId};

/// A node has a type that neither of the nodes had that it was made of.
#[derive(Clone, Copy)]
pub(crate) struct Promotion {
    pub node: NodeId,
    /// Their constraints have been applied, or will be.
    pub from: [TypeId; 2],
    pub to: TypeId,
}

impl Store<'_> {
    #[inline(always)]
    pub(super) fn promote(&mut self, node: NodeId, from: [TypeId; 2], to: Sort) {
        if self.types.promotes_any()
            && let Sort::Type(to) = to
            && !from.contains(&to)
            && self.types.has_constraints(to)
        {
            self.promotions.push(Promotion { node, from, to });
        }
    }

    /// The newest of those that have not been reported.
    #[inline]
    pub fn next_promotion(&mut self) -> Option<Promotion> {
        self.promotions.pop()
    }
}
