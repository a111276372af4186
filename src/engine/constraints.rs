//! In an open world, the constraints that a node gets with a narrower type.
//!
//! Mostly they are few, and run as goals. Where a new node gets many, as an entry does, a parser has the type's whole
//! constraint worked out once, and from then on the node is unified with a copy of that.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::branch::Branch;
use crate::program::Call;
use crate::signature::TypeId;
use crate::store::{Fail, Frozen, Promotion};

/// Fewer constraints than this are run sooner than a copy is unified.
const MANY: usize = 12;

#[derive(Clone, Default)]
pub(super) struct TypeConstraints<'p> {
    /// Those that a promotion brings, by its three types.
    gains: FxHashMap<[TypeId; 3], Box<[&'p Call]>>,
    /// `None` for a type that is still to be expanded, or cannot be.
    expansions: FxHashMap<TypeId, Option<Arc<Frozen>>>,
    pub wanted: Vec<TypeId>,
}

impl<'p> TypeConstraints<'p> {
    /// Whoever watches the search is to see each constraint, so `may_expand` is then false.
    pub fn impose(&mut self, promotion: Promotion, branch: &mut Branch<'p>, may_expand: bool) -> Result<(), Fail> {
        let (Promotion { node, from, to }, program) = (promotion, branch.code.program);
        let gained = || program.constraints.gained(&program.signature, from, to).collect();
        let calls = self.gains.entry([from[0], from[1], to]).or_insert_with(gained);
        if may_expand && from == [TypeId::TOP; 2] && calls.len() >= MANY {
            let ask = || {
                self.wanted.push(to);
                None
            };
            if let Some(expansion) = self.expansions.entry(to).or_insert_with(ask) {
                return branch.store.unify_copy(node, expansion);
            }
        }
        calls.iter().rev().for_each(|&call| branch.agenda.push_call(call, &[node]));
        Ok(())
    }

    pub fn expand(&mut self, ty: TypeId, expansion: Frozen) {
        self.expansions.insert(ty, Some(expansion.into()));
    }
}
