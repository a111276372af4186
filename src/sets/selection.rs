//! Selecting one item of a list, and adding those that a set selects (Duchier 2001, section 4).

use super::linear::{Interval, Sum};
use super::relation::grow;
use super::space::{Space, at};
use super::{Halt, Outcome, Status, entailed_if};
use crate::signature::Runs;
use crate::store::{Bounds, NodeId, Width};

impl<S: Width> Space<'_, '_, S> {
    /// Constructive disjunction: the item has what all remaining choices share.
    pub fn select(&mut self, items: &[NodeId], selector: NodeId, item: NodeId) -> Outcome {
        let mut choices = self.restrict(selector, &self.positions(items)?)?;
        if choices.only().is_none() {
            let (fitting, are_alike) = match self.store.has_bounds(item) {
                true => self.select_set(items, &choices, item)?,
                false => self.select_integer(items, &choices, item)?,
            };
            choices = self.restrict(selector, &fitting)?;
            if are_alike {
                return Ok(Status::Entailed);
            }
        }
        let Some(position) = choices.only() else { return Ok(Status::Waiting) };
        self.store.unify(at(items, position), item)?;
        Ok(Status::Entailed)
    }

    /// The choices that fit, and whether they are all one known value.
    fn select_set(&mut self, sets: &[NodeId], choices: &S, set: NodeId) -> Result<(S, bool), Halt> {
        let (own, mut fitting) = (self.bounds(set)?, S::default());
        let mut hull = Bounds::between(S::all(), S::default()).sized(u64::MAX, 0);
        for position in choices.points() {
            let other = self.bounds(at(sets, position))?;
            if other.lower.is_subset(&own.upper)
                & own.lower.is_subset(&other.upper)
                & (other.fewest <= own.most)
                & (own.fewest <= other.most)
            {
                grow(&mut fitting, &S::point(position));
                hull = Bounds::between(hull.lower.intersection(&other.lower), hull.upper.union(&other.upper))
                    .sized(hull.fewest.min(other.fewest), hull.most.max(other.most));
            }
        }
        let are_alike = hull.is_fixed();
        self.tighten(set, hull).map(|()| (fitting, are_alike))
    }

    fn select_integer(&mut self, integers: &[NodeId], choices: &S, integer: NodeId) -> Result<(S, bool), Halt> {
        let (own, mut fitting, mut all) = (self.store.values(integer), S::default(), Runs::default());
        for position in choices.points() {
            let values = self.store.values(at(integers, position));
            if values.intersects(&own) {
                grow(&mut fitting, &S::point(position));
                all = all.union(&values);
            }
        }
        self.store.restrict(integer, &all)?;
        Ok((fitting, all.only().is_some()))
    }

    /// By bounds. A term that may not be selected may also count as zero.
    pub fn select_sum(&mut self, terms: &[NodeId], selector: NodeId, sum: NodeId) -> Outcome {
        let (selected, zero) = (self.selector(terms, selector)?, Interval::point(0));
        let share = |position| match Interval::of(self.store, at(terms, position)) {
            term if selected.lower.contains(position) => (position, term, term),
            term => (position, term, term.hull(zero)),
        };
        let shares: Vec<_> = selected.upper.points().map(share).collect();
        let total: Sum = shares.iter().map(|&(.., share)| share).collect();
        total.bounds().impose(self.store, sum)?;
        for (position, term, share) in shares {
            let (left, point) = (Interval::of(self.store, sum).minus(total.without(share)), S::point(position));
            if selected.lower.contains(position) || !left.meets(zero) {
                self.tighten(selector, Bounds::including(point))?;
                left.impose(self.store, at(terms, position))?;
            } else if !left.meets(term) {
                self.tighten(selector, Bounds::excluding(&point))?;
            }
        }
        let Interval { low, high } = total.bounds();
        entailed_if(low.is_some() && low == high)
    }
}
