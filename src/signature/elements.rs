//! Sets of integers, in four representations. Code that is generic in [`Elements`] runs on bit words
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

macro_rules! bit_set {
    ($name:ident($word:ty), $doc:literal) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub(crate) struct $name($word);

        impl $name {
            pub const LARGEST: i64 = <$word>::BITS as i64 - 1;

            #[inline]
            fn into_points(mut self) -> impl Iterator<Item = i64> {
                std::iter::from_fn(move || self.first().inspect(|_| self.0 &= self.0 - 1))
            }

            fn runs(mut self) -> impl Iterator<Item = (i64, i64)> {
                std::iter::from_fn(move || {
                    let first = self.first()?;
                    let last = first + i64::from((self.0 >> first).trailing_ones()) - 1;
                    self = self.difference(&Self::between(first, last));
                    Some((first, last))
                })
            }
        }

        impl Elements for $name {
            #[inline]
            fn between(first: i64, last: i64) -> Self {
                match (first.max(0), last.min(Self::LARGEST)) {
                    (first, last) if first <= last => {
                        Self(<$word>::MAX << first & <$word>::MAX >> (Self::LARGEST - last))
                    }
                    _ => Self(0),
                }
            }

            #[inline]
            fn point(element: i64) -> Self {
                Self(if (0..=Self::LARGEST).contains(&element) { 1 << element } else { 0 })
            }

            #[inline]
            fn of(runs: &Runs) -> Option<Self> {
                runs.runs().try_fold(Self(0), |bits, (first, last)| {
                    (first >= 0 && last <= Self::LARGEST).then(|| bits.union(&Self::between(first, last)))
                })
            }

            fn to_runs(&self) -> Runs {
                self.runs().collect()
            }

            #[inline]
            fn union(&self, other: &Self) -> Self {
                Self(self.0 | other.0)
            }

            #[inline]
            fn intersection(&self, other: &Self) -> Self {
                Self(self.0 & other.0)
            }

            #[inline]
            fn difference(&self, other: &Self) -> Self {
                Self(self.0 & !other.0)
            }

            #[inline]
            fn intersects(&self, other: &Self) -> bool {
                self.0 & other.0 != 0
            }

            #[inline]
            fn is_subset(&self, other: &Self) -> bool {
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
                self.intersects(&Self::point(element))
            }

            #[inline]
            fn points(&self) -> impl Iterator<Item = i64> {
                self.into_points()
            }
        }
    };
}

bit_set!(NarrowBits(u64), "A subset of 0 to 63, which is one word of the machine.");
bit_set!(Bits(u128), "A subset of 0 to 127.");

impl Bits {
    pub const EMPTY: Bits = Bits(0);

    /// Its elements up to 63, and whether those are all.
    #[inline(always)]
    pub fn narrowed(self) -> (NarrowBits, bool) {
        (NarrowBits(self.0 as u64), self.0 >> u64::BITS == 0)
    }
}

impl From<NarrowBits> for Bits {
    #[inline(always)]
    fn from(bits: NarrowBits) -> Bits {
        Bits(bits.0.into())
    }
}

/// A subset of 0 to 511. It keeps the words of a long sentence off runs, which are twenty times slower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct WideBits([Bits; 4]);

impl WideBits {
    const STRIDE: i64 = Bits::LARGEST + 1;
    pub const LARGEST: i64 = 4 * WideBits::STRIDE - 1;

    /// Each word with the element that its first bit stands for.
    #[inline]
    fn words(&self) -> impl DoubleEndedIterator<Item = (i64, Bits)> {
        self.0.iter().enumerate().map(|(index, &word)| (index as i64 * WideBits::STRIDE, word))
    }

    #[inline]
    fn combine(&self, other: &WideBits, operation: impl Fn(&Bits, &Bits) -> Bits) -> WideBits {
        WideBits(std::array::from_fn(|index| operation(&self.0[index], &other.0[index])))
    }

    /// `None` if it has an element that [`Bits`] cannot.
    #[inline]
    pub fn narrowed(&self) -> Option<Bits> {
        self.0[1..].iter().all(Bits::is_empty).then_some(self.0[0])
    }
}

impl From<Bits> for WideBits {
    #[inline]
    fn from(bits: Bits) -> WideBits {
        WideBits([bits, Bits(0), Bits(0), Bits(0)])
    }
}

impl Elements for WideBits {
    #[inline]
    fn between(first: i64, last: i64) -> WideBits {
        WideBits(std::array::from_fn(|index| {
            let offset = index as i64 * WideBits::STRIDE;
            Bits::between(first.saturating_sub(offset), last.saturating_sub(offset))
        }))
    }

    #[inline]
    fn point(element: i64) -> WideBits {
        let mut set = WideBits::default();
        if (0..=WideBits::LARGEST).contains(&element) {
            set.0[(element / WideBits::STRIDE) as usize] = Bits::point(element % WideBits::STRIDE);
        }
        set
    }

    #[inline]
    fn of(runs: &Runs) -> Option<WideBits> {
        runs.runs().try_fold(WideBits::default(), |bits, (first, last)| {
            (first >= 0 && last <= WideBits::LARGEST).then(|| bits.union(&WideBits::between(first, last)))
        })
    }

    fn to_runs(&self) -> Runs {
        let runs = |(offset, word): (i64, Bits)| word.runs().map(move |(first, last)| (offset + first, offset + last));
        self.words().flat_map(runs).collect()
    }

    #[inline]
    fn union(&self, other: &WideBits) -> WideBits {
        self.combine(other, Bits::union)
    }

    #[inline]
    fn intersection(&self, other: &WideBits) -> WideBits {
        self.combine(other, Bits::intersection)
    }

    #[inline]
    fn difference(&self, other: &WideBits) -> WideBits {
        self.combine(other, Bits::difference)
    }

    #[inline]
    fn intersects(&self, other: &WideBits) -> bool {
        !self.intersection(other).is_empty()
    }

    #[inline]
    fn is_subset(&self, other: &WideBits) -> bool {
        self.difference(other).is_empty()
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word.0) == 0
    }

    #[inline]
    fn len(&self) -> u64 {
        self.0.iter().filter(|word| !word.is_empty()).map(Bits::len).sum()
    }

    #[inline]
    fn first(&self) -> Option<i64> {
        self.words().find_map(|(offset, word)| Some(offset + word.first()?))
    }

    #[inline]
    fn last(&self) -> Option<i64> {
        self.words().rev().find_map(|(offset, word)| Some(offset + word.last()?))
    }

    #[inline]
    fn contains(&self, element: i64) -> bool {
        (0..=WideBits::LARGEST).contains(&element)
            && self.0[(element / WideBits::STRIDE) as usize].contains(element % WideBits::STRIDE)
    }

    #[inline]
    fn points(&self) -> impl Iterator<Item = i64> {
        self.words().flat_map(|(offset, word)| word.into_points().map(move |point| offset + point))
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    /// Runs that often cross the edge of a word.
    fn plain_sets() -> impl Strategy<Value = BTreeSet<i64>> {
        let run = |(word, offset, length): (i64, i64, i64)| word * 128 + offset..word * 128 + offset + length;
        let fits = |point: &i64| (0..512).contains(point);
        prop::collection::vec((0..5i64, -4..4i64, 0..6i64), 0..5)
            .prop_map(move |runs| runs.into_iter().flat_map(run).filter(fits).collect())
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn wide_bits_behave_as_plain_sets(x in plain_sets(), y in plain_sets(), point in -2..515i64) {
            let runs = |set: &BTreeSet<i64>| set.iter().map(|&point| (point, point)).collect::<Runs>();
            let (a, b) = (WideBits::of(&runs(&x)).unwrap(), WideBits::of(&runs(&y)).unwrap());
            prop_assert_eq!(a.union(&b).to_runs(), runs(&(&x | &y)));
            prop_assert_eq!(a.intersection(&b).points().collect::<BTreeSet<_>>(), &x & &y);
            prop_assert_eq!(a.difference(&b).to_runs(), runs(&(&x - &y)));
            prop_assert_eq!((a.is_subset(&b), a.intersects(&b)), (x.is_subset(&y), !x.is_disjoint(&y)));
            prop_assert_eq!((a.first(), a.last(), a.len()), (x.first().copied(), x.last().copied(), x.len() as u64));
            prop_assert_eq!([a.contains(point), a.intersects(&WideBits::point(point))], [x.contains(&point); 2]);
        }
    }
}
