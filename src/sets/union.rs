//! Unions, partitions and intersections, of a list of sets or of those that a set selects from it.
//!
//! The selected forms are the general ones (Duchier 2001, section 4): a set that cannot be part of
//! the result is not selected, and one that alone can supply an element is.

use super::relation::grow;
use super::space::{Space, at};
use super::{Halt, Outcome, Status, entailed_if};
use crate::store::{Bounds, NodeId, Width};

/// What the sets that are, or may be, parts of a union say together.
#[derive(Default)]
struct Parts<S> {
    sure: S,
    possible: S,
    /// What more than one part may have.
    contested: S,
    /// The least cardinality of the union, and the sum of the parts' greatest.
    fewest: u64,
    most: u128,
}

impl<S: Width> Parts<S> {
    #[inline(always)]
    fn may_have(&mut self, part: &Bounds<S>) {
        grow(&mut self.contested, &self.possible.intersection(&part.upper));
        grow(&mut self.possible, &part.upper);
        self.most += u128::from(part.most);
    }

    #[inline(always)]
    fn has<const DISJOINT: bool>(&mut self, part: &Bounds<S>) -> Result<(), Halt> {
        if DISJOINT && self.sure.intersects(&part.lower) {
            return Err(Halt::Fail);
        }
        self.may_have(part);
        grow(&mut self.sure, &part.lower);
        self.fewest = if DISJOINT { self.fewest.saturating_add(part.fewest) } else { self.fewest.max(part.fewest) };
        Ok(())
    }

    #[inline(always)]
    fn union(&self) -> Bounds<S> {
        Bounds::between(self.sure.clone(), self.possible.clone())
            .sized(self.fewest, self.most.try_into().unwrap_or(u64::MAX))
    }

    /// What is left for a part, given the others and the whole.
    #[inline(always)]
    fn share<const DISJOINT: bool>(&self, part: &Bounds<S>, whole: &Bounds<S>) -> Bounds<S> {
        let lower = whole.lower.difference(&self.contested).intersection(&part.upper);
        let fewest = u128::from(whole.fewest).saturating_sub(self.most.saturating_sub(part.most.into())) as u64;
        if !DISJOINT {
            return Bounds::between(lower, whole.upper.clone()).sized(fewest, whole.most);
        }
        let most = whole.most.saturating_sub(self.fewest.saturating_sub(part.fewest));
        Bounds::between(lower, whole.upper.difference(&self.sure.difference(&part.lower))).sized(fewest, most)
    }
}

impl<S: Width> Space<'_, '_, S> {
    #[inline(always)]
    pub fn union<const DISJOINT: bool>(&mut self, sets: impl Iterator<Item = NodeId>, whole: NodeId) -> Outcome {
        let (mut parts, mut seen) = (Parts::default(), smallvec::SmallVec::<[_; 16]>::new());
        for set in sets {
            let part = self.bounds(set)?;
            parts.has::<DISJOINT>(&part)?;
            if !part.is_fixed() {
                seen.push((set, part));
            }
        }
        let start = self.store.version();
        self.store.tighten(whole, &parts.union())?;
        let version = self.store.version();
        self.share_out::<DISJOINT>(&parts, &seen, &self.bounds(whole)?)?;
        Ok(match () {
            _ if parts.sure == parts.possible => Status::Entailed,
            _ if version == start => Status::Waiting,
            _ => self.after_narrowing(whole, version, seen.iter().map(|&(set, _)| set)),
        })
    }

    /// A partition in two. Mostly one part is known, as a word is in its yield, and then the other two sets say the same.
    #[inline(always)]
    pub fn bipartition(&mut self, [first, second]: [NodeId; 2], whole: NodeId) -> Outcome {
        let (known, rest) = (self.bounds(first)?, self.bounds(second)?);
        // The size of a set of all integers is too large to add.
        if !known.is_fixed() || known.fewest == u64::MAX || self.store.resolve(second) == self.store.resolve(whole) {
            return self.partition(&[first, second], whole);
        } else if known.lower.intersects(&rest.lower) {
            return Err(Halt::Fail);
        }
        let (size, known) = (known.fewest, known.lower);
        let more = Bounds::between(rest.lower.union(&known), rest.upper.union(&known));
        self.store.tighten(whole, &more.sized(rest.fewest.saturating_add(size), rest.most.saturating_add(size)))?;
        let limit = self.bounds(whole)?;
        let less = Bounds::between(limit.lower.difference(&known), limit.upper.difference(&known));
        self.store.tighten_from(second, &rest, &less.sized(limit.fewest - size, limit.most - size))?;
        Ok(if limit.is_fixed() { Status::Entailed } else { Status::AtFixpoint })
    }

    #[inline(never)]
    pub fn partition(&mut self, sets: &[NodeId], whole: NodeId) -> Outcome {
        self.union::<true>(sets.iter().copied(), whole)
    }

    /// A run that narrowed the whole, at this version, and went on from its new bounds, is at its fixpoint if it changed nothing else.
    #[inline(always)]
    fn after_narrowing(&self, whole: NodeId, version: u64, mut others: impl Iterator<Item = NodeId>) -> Status {
        let whole = self.store.resolve(whole);
        let is_only_change = self.store.version() == version && others.all(|other| self.store.resolve(other) != whole);
        if is_only_change { Status::AtFixpoint } else { Status::Waiting }
    }

    /// The bounds are those that went into `parts`, so that the sums are right even if a set has changed since.
    #[inline(always)]
    fn share_out<const DISJOINT: bool>(
        &mut self,
        parts: &Parts<S>,
        seen: &[(NodeId, Bounds<S>)],
        whole: &Bounds<S>,
    ) -> Result<(), Halt> {
        for (set, part) in seen {
            let share = parts.share::<DISJOINT>(part, whole);
            if !part.entails(&share) {
                self.store.tighten(*set, &share)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub fn select_union<const DISJOINT: bool>(&mut self, sets: &[NodeId], selector: NodeId, whole: NodeId) -> Outcome {
        let selected = self.selector(sets, selector)?;
        if selected.is_fixed() {
            return self.union::<DISJOINT>(selected.lower.points().map(|position| at(sets, position)), whole);
        }
        let (mut parts, mut seen) = (Parts::default(), smallvec::SmallVec::<[_; 16]>::new());
        for position in selected.lower.points() {
            let part = self.bounds(at(sets, position))?;
            parts.has::<DISJOINT>(&part)?;
            if !part.is_fixed() {
                seen.push((at(sets, position), part));
            }
        }
        let (limit, undecided) = (self.bounds(whole)?, selected.undecided());
        let has_room = |whole: &Bounds<S>, sure: &S, part: &Bounds<S>| {
            part.lower.is_subset(&whole.upper)
                & (part.fewest <= whole.most)
                & !(DISJOINT && part.lower.intersects(sure))
        };
        // What all the candidates have, and the most that any has.
        let (mut candidates, mut shared, mut hull) = (undecided.clone(), S::all(), Bounds::any());
        for position in undecided.points() {
            let part = self.bounds(at(sets, position))?;
            if has_room(&limit, &parts.sure, &part) {
                parts.may_have(&part);
                shared = shared.intersection(&part.lower);
                grow(&mut hull.lower, &part.lower);
                hull.fewest = hull.fewest.max(part.fewest);
            } else {
                candidates = candidates.difference(&S::point(position));
            }
        }
        let (mut union, start) = (parts.union(), self.store.version());
        if !candidates.is_empty() && !shared.is_empty() && selected.fewest > selected.lower.len() {
            grow(&mut union.lower, &shared);
        }
        self.store.tighten_from(whole, &limit, &union)?;

        let (version, limit) = (self.store.version(), self.bounds(whole)?);
        self.share_out::<DISJOINT>(&parts, &seen, &limit)?;
        let (missing, mut needed) = (limit.lower.difference(&parts.sure), S::default());
        let exclusive = missing.difference(&parts.contested);
        for position in candidates.points().take_while(|_| !exclusive.is_empty()) {
            if self.bounds(at(sets, position))?.upper.intersects(&exclusive) {
                grow(&mut needed, &S::point(position));
            }
        }
        let fewest = u64::from(limit.fewest > 0);
        self.tighten(selector, Bounds::between(needed, selected.lower.union(&candidates)).sized(fewest, u64::MAX))?;
        Ok(match () {
            _ if parts.sure == parts.possible && (!DISJOINT || candidates.is_empty()) => Status::Entailed,
            _ if version == start || !has_room(&limit, &parts.sure, &hull) => Status::Waiting,
            _ => {
                let others = selected.upper.points().map(|position| at(sets, position));
                self.after_narrowing(whole, version, others.chain([selector]))
            }
        })
    }

    /// The dual of a union: it is the sets that lack an element that are counted.
    pub fn intersection(&mut self, sets: &[NodeId], selector: Option<NodeId>, common: NodeId) -> Outcome {
        let selected = match selector {
            Some(selector) => self.selector(sets, selector)?,
            None => Bounds::exactly(self.positions(sets)?),
        };
        let (wanted, mut candidates) = (self.bounds(common)?.lower, selected.upper.clone());
        let (mut in_all, mut in_all_but_one, mut allowed, mut possible) = (S::all(), S::all(), S::all(), S::default());
        for position in selected.upper.points() {
            let part = self.bounds(at(sets, position))?;
            if selected.lower.contains(position) {
                allowed = allowed.intersection(&part.upper);
            } else if !wanted.is_subset(&part.upper) {
                candidates = candidates.difference(&S::point(position));
                continue;
            }
            in_all_but_one = in_all_but_one.intersection(&part.lower).union(&in_all);
            in_all = in_all.intersection(&part.lower);
            grow(&mut possible, &part.upper);
        }
        if candidates.is_empty() {
            return Err(Halt::Fail);
        }
        allowed = allowed.intersection(&possible);
        self.tighten(common, Bounds::between(in_all.clone(), allowed.clone()))?;

        let result = self.bounds(common)?;
        let (unwanted, mut needed) = (in_all_but_one.difference(&result.upper), S::default());
        for position in candidates.points() {
            let lacking = unwanted.difference(&self.bounds(at(sets, position))?.lower);
            if selected.lower.contains(position) || !lacking.is_empty() && candidates.only().is_none() {
                self.tighten(at(sets, position), Bounds::between(result.lower.clone(), S::all().difference(&lacking)))?;
                grow(&mut needed, &S::point(position));
            }
        }
        if let Some(selector) = selector {
            self.tighten(selector, Bounds::between(needed, candidates).sized(1, u64::MAX))?;
        }
        entailed_if(in_all == allowed && !selected.lower.is_empty())
    }
}
