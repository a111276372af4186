//! Constraints between a set and an integer.

use super::linear::Interval;
use super::space::Space;
use super::{Halt, Outcome, entailed_if, integer};
use crate::store::{Bounds, NodeId, Width};

#[derive(Clone, Copy)]
pub(super) enum End {
    Least,
    Greatest,
}

impl End {
    fn of<S: Width>(self, set: &S) -> Option<i64> {
        if let End::Least = self { set.first() } else { set.last() }
    }

    /// The integers from `point` to this end, or to the other.
    fn beyond<S: Width>(self, point: i64, to_this_end: bool) -> S {
        if matches!(self, End::Least) == to_this_end {
            S::between(i64::MIN, point)
        } else {
            S::between(point, i64::MAX)
        }
    }
}

impl<S: Width> Space<'_, '_, S> {
    pub fn member(&mut self, element: NodeId, set: NodeId) -> Outcome {
        let bounds = self.bounds(set)?;
        let values = self.restrict(element, &bounds.upper)?;
        let known = values.only().map(S::point).unwrap_or_default();
        self.tighten(set, Bounds::including(known).sized(1, u64::MAX))?;
        entailed_if(values.is_subset(&self.bounds(set)?.lower))
    }

    pub fn non_member(&mut self, element: NodeId, set: NodeId) -> Outcome {
        let bounds = self.bounds(set)?;
        if self.values(element)?.intersects(&bounds.lower) {
            integer::remove(self.store, element, &bounds.lower.to_runs())?;
        }
        let values = self.values(element)?;
        if values.only().is_some() {
            self.tighten(set, Bounds::excluding(&values))?;
        }
        entailed_if(!values.intersects(&self.bounds(set)?.upper))
    }

    pub fn singleton(&mut self, element: NodeId, set: NodeId) -> Outcome {
        self.store.tighten(set, &Bounds::within(self.values(element)?).sized(1, 1))?;
        let bounds = self.bounds(set)?;
        self.restrict(element, &bounds.upper)?;
        entailed_if(bounds.is_fixed())
    }

    pub fn card(&mut self, set: NodeId, size: NodeId) -> Outcome {
        let bounds = self.bounds(set)?;
        Interval { low: Some(bounds.fewest.into()), high: Some(bounds.most.into()) }.impose(self.store, size)?;
        let Interval { low, high } = Interval::of(self.store, size);
        self.tighten(
            set,
            Bounds::any().sized(low.map_or(0, |low| low as u64), high.map_or(u64::MAX, |high| high as u64)),
        )?;
        entailed_if(bounds.is_fixed())
    }

    /// `min` or `max`.
    pub fn extreme(&mut self, set: NodeId, element: NodeId, end: End) -> Outcome {
        let bounds = self.bounds(set)?;
        let allowed = end.of(&bounds.lower).map_or(S::all(), |sure| end.beyond(sure, true));
        let values = self.restrict(element, &bounds.upper.intersection(&allowed))?;
        let inner = end.beyond(end.of(&values).ok_or(Halt::Fail)?, false);
        let known = values.only().map(S::point);
        self.tighten(set, Bounds::between(known.clone().unwrap_or_default(), inner).sized(1, u64::MAX))?;
        entailed_if(known.is_some())
    }
}
