//! The store as a propagator sees it: with the bounds of all sets in one representation.

use std::marker::PhantomData;

use super::Halt;
use crate::signature::Runs;
use crate::store::{Bounds, NodeId, Store, Width};

pub(super) struct Space<'a, 's, S> {
    pub store: &'a mut Store<'s>,
    width: PhantomData<S>,
}

impl<'a, 's, S: Width> Space<'a, 's, S> {
    pub fn new(store: &'a mut Store<'s>) -> Self {
        Space { store, width: PhantomData }
    }

    #[inline(always)]
    pub fn bounds(&self, set: NodeId) -> Result<Bounds<S>, Halt> {
        self.store.bounds(set).ok_or(Halt::TooLarge)
    }

    /// In a small width, "all" and "all but" mean what they should only of a set that fits it.
    #[inline(always)]
    pub fn tighten(&mut self, set: NodeId, bounds: Bounds<S>) -> Result<(), Halt> {
        let old = self.bounds(set)?;
        Ok(self.store.tighten_from(set, &old, &bounds)?)
    }

    #[inline]
    pub fn values(&self, integer: NodeId) -> Result<S, Halt> {
        S::of(&self.store.values(integer)).ok_or(Halt::TooLarge)
    }

    /// Leaves an integer only these values, and returns those that it then has.
    #[inline]
    pub fn restrict(&mut self, integer: NodeId, allowed: &S) -> Result<S, Halt> {
        match self.values(integer) {
            Ok(values) if values.is_subset(allowed) => Ok(values),
            _ => self.store.restrict(integer, &allowed.to_runs()).map_err(Halt::from).and(self.values(integer)),
        }
    }

    /// The positions in a list, from 1.
    #[inline]
    pub fn positions(&self, items: &[NodeId]) -> Result<S, Halt> {
        S::of(&Runs::between(1, items.len() as i64)).ok_or(Halt::TooLarge)
    }

    /// The bounds of a set of positions in the list.
    #[inline(always)]
    pub fn selector(&mut self, items: &[NodeId], selector: NodeId) -> Result<Bounds<S>, Halt> {
        let (bounds, positions) = (self.bounds(selector)?, S::between(1, items.len() as i64));
        if bounds.upper.is_subset(&positions) {
            return Ok(bounds);
        }
        self.store.tighten(selector, &Bounds::within(positions))?;
        self.bounds(selector)
    }
}

#[inline(always)]
pub(super) fn at(items: &[NodeId], position: i64) -> NodeId {
    items[position as usize - 1]
}
