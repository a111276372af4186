//! Constraints that compare sets.

use super::space::{Space, at};
use super::{Constraint, Halt, Outcome, Status, entailed_if};
use crate::signature::Runs;
use crate::store::{Bounds, NodeId, Width};

impl<S: Width> Space<'_, '_, S> {
    pub fn subset(&mut self, part: NodeId, whole: NodeId) -> Outcome {
        let outer = self.bounds(whole)?;
        self.store.tighten(part, &Bounds::within(outer.upper).sized(0, outer.most))?;
        let inner = self.bounds(part)?;
        self.tighten(whole, Bounds::including(inner.lower).sized(inner.fewest, u64::MAX))?;
        entailed_if(inner.upper.is_subset(&self.bounds(whole)?.lower) || self.store.identical(part, whole))
    }

    pub fn disjoint(&mut self, a: NodeId, b: NodeId) -> Outcome {
        if self.store.resolve(a) == self.store.resolve(b) {
            self.tighten(a, Bounds::within(S::default()))?;
        }
        for (one, other) in [(a, b), (b, a)] {
            let (own, taken) = (self.bounds(one)?, self.bounds(other)?);
            let room = own.upper.union(&taken.upper).len() - taken.fewest;
            self.tighten(one, Bounds::excluding(&taken.lower).sized(0, room))?;
        }
        entailed_if(!self.bounds(a)?.upper.intersects(&self.bounds(b)?.upper))
    }

    /// All of each set is less than all of every later one. Any of them may be empty.
    pub fn precedes(&mut self, sets: &[NodeId]) -> Outcome {
        if let &[a, b] = sets
            && self.store.resolve(a) == self.store.resolve(b)
        {
            return self.disjoint(a, b);
        }
        // A set reaches its greatest sure element, and at least as far as its cardinality takes it.
        let mut free = S::all();
        for &set in sets {
            self.tighten(set, Bounds::within(free.clone()))?;
            let Bounds { lower, upper, fewest, .. } = self.bounds(set)?;
            let filled = upper.first().filter(|_| fewest > 0).map(|first| first.saturating_add_unsigned(fewest - 1));
            free = lower.last().max(filled).map_or(free, |last| S::all().difference(&S::between(i64::MIN, last)));
        }
        let (mut free, mut possible, mut holds) = (S::all(), None, true);
        for &set in sets.iter().rev() {
            self.tighten(set, Bounds::within(free.clone()))?;
            let Bounds { lower, upper, fewest, .. } = self.bounds(set)?;
            let filled = upper.last().filter(|_| fewest > 0).map(|last| last.saturating_sub_unsigned(fewest - 1));
            let first = lower.first().into_iter().chain(filled).min();
            free = first.map_or(free, |first| S::all().difference(&S::between(first, i64::MAX)));
            holds &= upper.last().zip(possible).is_none_or(|(last, later)| last < later);
            possible = upper.first().or(possible);
        }
        entailed_if(holds)
    }

    pub fn convex(&mut self, set: NodeId) -> Outcome {
        let Bounds { lower, upper, fewest, most } = self.bounds(set)?;
        let (sure, runs) = (lower.first().zip(lower.last()), upper.to_runs());
        let holds_it = |&(start, end): &(i64, i64)| {
            end.abs_diff(start) >= fewest.saturating_sub(1)
                && sure.is_none_or(|(first, last)| start <= first && last <= end)
        };
        let places: Runs = runs.runs().filter(holds_it).collect();
        let (mut filled, mut reach) = (S::default(), S::of(&places).ok_or(Halt::TooLarge)?);
        if let Some((first, last)) = sure {
            filled = S::between(first, last);
            let window = S::between(last.saturating_sub_unsigned(most - 1), first.saturating_add_unsigned(most - 1));
            reach = reach.intersection(&window);
        }
        // Wherever it lies in its one run, it covers the middle.
        if let (&[(start, end)], 1..) = (&places.runs().take(2).collect::<Vec<_>>()[..], fewest) {
            let middle = S::between(end.saturating_sub_unsigned(fewest - 1), start.saturating_add_unsigned(fewest - 1));
            filled = filled.union(&middle);
        }
        let longest = places.runs().map(|(start, end)| end.abs_diff(start).saturating_add(1)).max().unwrap_or(0);
        self.tighten(set, Bounds::between(filled, reach).sized(0, longest))?;

        let Bounds { lower, upper, .. } = self.bounds(set)?;
        let (Some(first), Some(last)) = (lower.first(), lower.last()) else {
            return entailed_if(upper.first().zip(upper.last()).is_none_or(|(first, last)| last.abs_diff(first) < 2));
        };
        let margin = S::between(first.saturating_sub(1), last.saturating_add(1));
        entailed_if(lower == S::between(first, last) && upper.is_subset(&margin))
    }

    pub fn distinct(&mut self, sets: &[NodeId]) -> Outcome {
        let mut holds = true;
        for (position, &a) in sets.iter().enumerate() {
            for &b in &sets[..position] {
                holds &= self.differ(a, b)? == Status::Entailed;
            }
        }
        entailed_if(holds)
    }

    fn differ(&mut self, a: NodeId, b: NodeId) -> Outcome {
        if self.store.identical(a, b) {
            return Err(Halt::Fail);
        }
        for (known, other) in [(self.bounds(a)?, b), (self.bounds(b)?, a)] {
            let bounds = self.bounds(other)?;
            if !known.lower.is_subset(&bounds.upper) {
                return Ok(Status::Entailed);
            }
            if known.is_fixed() && bounds.lower.is_subset(&known.lower) && bounds.undecided().only().is_some() {
                let rest = if known.lower == bounds.lower { bounds.upper } else { bounds.lower };
                return self.tighten(other, Bounds::exactly(rest)).map(|()| Status::Entailed);
            }
        }
        Ok(Status::Waiting)
    }

    pub fn converse(&mut self, (forward, backward): (&[NodeId], &[NodeId])) -> Outcome {
        let (all, mut holds) = (self.positions(forward)?, true);
        for (from, to) in
            [(forward, backward), (backward, forward)].into_iter().take(1 + usize::from(forward != backward))
        {
            let mut mirrored = vec![Bounds::<S>::within(S::default()); to.len()];
            for position in all.points() {
                let (bounds, own) = (self.selector(to, at(from, position))?, S::point(position));
                bounds.lower.points().for_each(|other| grow(&mut mirrored[other as usize - 1].lower, &own));
                bounds.upper.points().for_each(|other| grow(&mut mirrored[other as usize - 1].upper, &own));
                holds &= bounds.is_fixed();
            }
            to.iter().zip(mirrored).try_for_each(|(&set, bounds)| self.tighten(set, bounds))?;
        }
        entailed_if(holds)
    }

    /// The constraint is run on trial: its negation holds if it fails, and fails if it holds as things are.
    pub fn negation(&mut self, constraint: &Constraint, operands: &[NodeId]) -> Outcome {
        let (mark, version) = (self.store.mark(), self.store.version());
        let trial = (constraint.propagate(self.store, operands), self.store.version() == version);
        self.store.retract(&mark);
        match trial {
            (Err(_), _) => return Ok(Status::Entailed),
            (Ok(Status::Entailed), true) => return Err(Halt::Fail),
            _ => {}
        }
        // If only one element can be the exception, it is.
        let (&[a, b], Constraint::Subset | Constraint::Disjoint) = (operands, constraint) else {
            return Ok(Status::Waiting);
        };
        let (first, second, is_subset) = (self.bounds(a)?, self.bounds(b)?, *constraint == Constraint::Subset);
        let candidates =
            if is_subset { first.upper.difference(&second.lower) } else { first.upper.intersection(&second.upper) };
        if candidates.only().is_some() {
            self.tighten(
                b,
                if is_subset { Bounds::excluding(&candidates) } else { Bounds::including(candidates.clone()) },
            )?;
            self.tighten(a, Bounds::including(candidates))?;
        }
        Ok(Status::Waiting)
    }
}

#[inline(always)]
pub(super) fn grow<S: Width>(set: &mut S, more: &S) {
    *set = set.union(more);
}
