//! Sets of integers as sorted runs. Species are numbered depth first, so most types are one run.

use smallvec::SmallVec;

/// Inclusive runs that neither overlap nor touch, so equal sets are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Runs(SmallVec<[(i64, i64); 1]>);

impl Runs {
    pub fn between(first: i64, last: i64) -> Runs {
        if first <= last { Runs(SmallVec::from_buf([(first, last)])) } else { Runs::default() }
    }

    pub fn point(point: i64) -> Runs {
        Runs::between(point, point)
    }

    pub fn all() -> Runs {
        Runs::between(i64::MIN, i64::MAX)
    }

    pub fn first(&self) -> Option<i64> {
        self.0.first().map(|run| run.0)
    }

    pub fn last(&self) -> Option<i64> {
        self.0.last().map(|run| run.1)
    }

    pub fn runs(&self) -> impl Iterator<Item = (i64, i64)> + '_ {
        self.0.iter().copied()
    }

    pub fn points(&self) -> impl Iterator<Item = i64> + '_ {
        self.runs().flat_map(|(first, last)| first..=last)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Saturates on the set of all integers.
    pub fn len(&self) -> u64 {
        self.runs().fold(0, |sum: u64, (first, last)| sum.saturating_add(last.abs_diff(first)).saturating_add(1))
    }

    pub fn only(&self) -> Option<i64> {
        match self.0[..] {
            [(first, last)] if first == last => Some(first),
            _ => None,
        }
    }

    pub fn contains(&self, point: i64) -> bool {
        self.reaching(point).first().is_some_and(|&(first, _)| first <= point)
    }

    pub fn intersects(&self, other: &Runs) -> bool {
        self.common(other).next().is_some()
    }

    pub fn is_subset(&self, other: &Runs) -> bool {
        self.runs()
            .all(|(first, last)| other.reaching(first).first().is_some_and(|run| run.0 <= first && last <= run.1))
    }

    pub fn union(&self, other: &Runs) -> Runs {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => self.runs().chain(other.runs()).collect(),
        }
    }

    pub fn intersection(&self, other: &Runs) -> Runs {
        Runs(self.common(other).collect())
    }

    pub fn difference(&self, other: &Runs) -> Runs {
        let mut rest = SmallVec::new();
        for (first, last) in self.runs() {
            let mut next = Some(first);
            for &(start, end) in other.reaching(first).iter().take_while(|run| run.0 <= last) {
                rest.extend(next.filter(|&next| next < start).map(|next| (next, start - 1)));
                next = end.checked_add(1);
            }
            rest.extend(next.filter(|&next| next <= last).map(|next| (next, last)));
        }
        Runs(rest)
    }

    /// The runs that end at or after `point`.
    fn reaching(&self, point: i64) -> &[(i64, i64)] {
        &self.0[self.0.partition_point(|&(_, last)| last < point)..]
    }

    fn common<'a>(&'a self, other: &'a Runs) -> impl Iterator<Item = (i64, i64)> + 'a {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        few.runs().flat_map(move |(first, last)| {
            let overlapping = many.reaching(first).iter().take_while(move |run| run.0 <= last);
            overlapping.map(move |run| (run.0.max(first), run.1.min(last)))
        })
    }
}

/// The union of any runs.
impl FromIterator<(i64, i64)> for Runs {
    fn from_iter<I: IntoIterator<Item = (i64, i64)>>(runs: I) -> Runs {
        let mut runs: SmallVec<[_; 1]> = runs.into_iter().filter(|(first, last)| first <= last).collect();
        runs.sort_unstable();
        runs.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        runs.shrink_to_fit();
        Runs(runs)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    fn runs() -> impl Strategy<Value = Runs> {
        prop::collection::vec((0..24i64, 0..4i64), 0..6)
            .prop_map(|runs| runs.into_iter().map(|(first, length)| (first, first + length)).collect())
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn runs_behave_as_plain_sets(a in runs(), b in runs()) {
            let (x, y): (BTreeSet<_>, BTreeSet<_>) = (a.points().collect(), b.points().collect());
            let as_runs = |set: BTreeSet<i64>| set.into_iter().map(|point| (point, point)).collect::<Runs>();
            prop_assert_eq!(a.intersection(&b), as_runs(&x & &y));
            prop_assert_eq!(a.union(&b), as_runs(&x | &y));
            prop_assert_eq!(a.difference(&b), as_runs(&x - &y));
            prop_assert_eq!(a.intersects(&b), !x.is_disjoint(&y));
            prop_assert_eq!(a.is_subset(&b), x.is_subset(&y));
            prop_assert_eq!(a.len(), x.len() as u64);
            prop_assert!((0..30).all(|point| a.contains(point) == x.contains(&point)));
        }
    }

    #[test]
    fn the_ends_of_the_integers_do_not_overflow() {
        let all = Runs::between(i64::MIN, i64::MAX);
        let ends: Runs = [(i64::MIN, i64::MIN), (i64::MAX, i64::MAX)].into_iter().collect();
        assert_eq!(all.difference(&ends), Runs::between(i64::MIN + 1, i64::MAX - 1));
        assert_eq!(all.len(), u64::MAX);
    }
}
