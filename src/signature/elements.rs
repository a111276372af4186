//! Sets of integers, in two representations. Code that is generic in [`Elements`] runs on bit words
//! while the elements are small, and on runs, whose size does not depend on their length, otherwise.

use std::hash::Hash;

use super::Runs;

pub(crate) trait Elements: Clone + Default + Eq + Hash {
    /// Those of the integers from `first` to `last` that can be represented.
    fn between(first: i64, last: i64) -> Self;
    /// `None` if it cannot be represented.
    fn of(runs: &Runs) -> Option<Self>;
    fn to_runs(&self) -> Runs;
    fn union(&self, other: &Self) -> Self;
    fn intersection(&self, other: &Self) -> Self;
    fn difference(&self, other: &Self) -> Self;
    fn intersects(&self, other: &Self) -> bool;
    fn is_subset(&self, other: &Self) -> bool;
    fn is_empty(&self) -> bool;
    fn len(&self) -> u64;
    fn first(&self) -> Option<i64>;
    fn last(&self) -> Option<i64>;
    fn contains(&self, element: i64) -> bool;
    fn points(&self) -> impl Iterator<Item = i64>;

    #[inline]
    fn all() -> Self {
        Self::between(i64::MIN, i64::MAX)
    }

    #[inline]
    fn point(element: i64) -> Self {
        Self::between(element, element)
    }

    #[inline]
    fn only(&self) -> Option<i64> {
        self.first().filter(|&first| self.last() == Some(first))
    }
}

/// A subset of 0 to 127.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bits(u128);

impl Bits {
    pub const LARGEST: i64 = 127;
}

impl Elements for Bits {
    #[inline]
    fn between(first: i64, last: i64) -> Bits {
        match (first.max(0), last.min(Bits::LARGEST)) {
            (first, last) if first <= last => Bits(u128::MAX << first & u128::MAX >> (Bits::LARGEST - last)),
            _ => Bits(0),
        }
    }

    #[inline]
    fn point(element: i64) -> Bits {
        Bits(if (0..=Bits::LARGEST).contains(&element) { 1 << element } else { 0 })
    }

    #[inline]
    fn of(runs: &Runs) -> Option<Bits> {
        runs.runs().try_fold(Bits(0), |bits, (first, last)| {
            (first >= 0 && last <= Bits::LARGEST).then(|| bits.union(&Bits::between(first, last)))
        })
    }

    fn to_runs(&self) -> Runs {
        let mut rest = *self;
        let next_run = || {
            let first = rest.first()?;
            let last = first + i64::from((rest.0 >> first).trailing_ones()) - 1;
            rest = rest.difference(&Bits::between(first, last));
            Some((first, last))
        };
        std::iter::from_fn(next_run).collect()
    }

    #[inline]
    fn union(&self, other: &Bits) -> Bits {
        Bits(self.0 | other.0)
    }

    #[inline]
    fn intersection(&self, other: &Bits) -> Bits {
        Bits(self.0 & other.0)
    }

    #[inline]
    fn difference(&self, other: &Bits) -> Bits {
        Bits(self.0 & !other.0)
    }

    #[inline]
    fn intersects(&self, other: &Bits) -> bool {
        self.0 & other.0 != 0
    }

    #[inline]
    fn is_subset(&self, other: &Bits) -> bool {
        self.0 & !other.0 == 0
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0 == 0
    }

    #[inline]
    fn len(&self) -> u64 {
        self.0.count_ones().into()
    }

    #[inline]
    fn first(&self) -> Option<i64> {
        (self.0 != 0).then(|| self.0.trailing_zeros().into())
    }

    #[inline]
    fn last(&self) -> Option<i64> {
        self.0.checked_ilog2().map(i64::from)
    }

    #[inline]
    fn contains(&self, element: i64) -> bool {
        self.intersects(&Bits::point(element))
    }

    #[inline]
    fn points(&self) -> impl Iterator<Item = i64> {
        let mut rest = *self;
        std::iter::from_fn(move || rest.first().inspect(|_| rest.0 &= rest.0 - 1))
    }
}

macro_rules! as_for_runs {
    ($($name:ident($($parameter:ident: $ty:ty)?) -> $result:ty;)*) => {
        $(fn $name(&self $(, $parameter: $ty)?) -> $result {
            Runs::$name(self $(, $parameter)?)
        })*
    };
}

impl Elements for Runs {
    fn between(first: i64, last: i64) -> Runs {
        Runs::between(first, last)
    }

    fn of(runs: &Runs) -> Option<Runs> {
        Some(runs.clone())
    }

    fn to_runs(&self) -> Runs {
        self.clone()
    }

    as_for_runs! {
        union(other: &Runs) -> Runs;
        intersection(other: &Runs) -> Runs;
        difference(other: &Runs) -> Runs;
        intersects(other: &Runs) -> bool;
        is_subset(other: &Runs) -> bool;
        is_empty() -> bool;
        len() -> u64;
        first() -> Option<i64>;
        last() -> Option<i64>;
        contains(element: i64) -> bool;
        points() -> impl Iterator<Item = i64>;
    }
}
