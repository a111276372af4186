//! What is known of a set: the elements that it must have, those that it may have, and how many.

use crate::signature::{Bits, Elements, NarrowBits, Runs, WideBits};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bounds<S = Runs> {
    pub lower: S,
    pub upper: S,
    /// Bounds on the cardinality. They only help propagation: the goals that they come from imply them.
    pub fewest: u64,
    pub most: u64,
}

/// The values that a variable may still take.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Domain {
    /// Two integers at least.
    Int(Runs),
    /// A set is kept in the first of these forms that its upper bound fits.
    Small(Bounds<Bits>),
    Medium(Box<Bounds<WideBits>>),
    Large(Box<Bounds>),
}

/// A representation that the bounds of sets can be read in.
pub(crate) trait Width: Elements {
    /// `None` if they do not fit.
    fn read(domain: &Domain) -> Option<Bounds<Self>>;
    fn domain(bounds: Bounds<Self>) -> Domain;

    #[inline(always)]
    fn write(bounds: Bounds<Self>, domain: &mut Domain) {
        *domain = Self::domain(bounds);
    }
}

impl<S: Elements> Bounds<S> {
    #[inline]
    pub fn between(lower: S, upper: S) -> Self {
        Bounds { lower, upper, fewest: 0, most: u64::MAX }
    }

    #[inline]
    pub fn exactly(elements: S) -> Self {
        Bounds::between(elements.clone(), elements)
    }

    #[inline]
    pub fn including(lower: S) -> Self {
        Bounds::between(lower, S::all())
    }

    #[inline]
    pub fn within(upper: S) -> Self {
        Bounds::between(S::default(), upper)
    }

    #[inline]
    pub fn excluding(elements: &S) -> Self {
        Bounds::within(S::all().difference(elements))
    }

    #[inline]
    pub fn any() -> Self {
        Bounds::within(S::all())
    }

    #[inline]
    pub fn sized(self, fewest: u64, most: u64) -> Self {
        Bounds { fewest, most, ..self }
    }

    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    #[inline]
    pub fn undecided(&self) -> S {
        self.upper.difference(&self.lower)
    }

    /// Whether it has the element, if that is decided.
    #[inline]
    pub fn membership(&self, element: i64) -> Option<bool> {
        if self.upper.contains(element) { self.lower.contains(element).then_some(true) } else { Some(false) }
    }

    #[inline]
    pub fn entails(&self, other: &Self) -> bool {
        other.lower.is_subset(&self.lower)
            & self.upper.is_subset(&other.upper)
            & (other.fewest <= self.fewest)
            & (self.most <= other.most)
    }

    /// Both together, with all that the elements and their number say of each other.
    #[inline]
    pub fn meet(&self, other: &Self) -> Option<Self> {
        let (lower, upper) = (self.lower.union(&other.lower), self.upper.intersection(&other.upper));
        let (sure, possible) = (lower.len(), upper.len());
        let (fewest, most) = (self.fewest.max(other.fewest).max(sure), self.most.min(other.most).min(possible));
        if fewest > most || !lower.is_subset(&upper) {
            return None;
        }
        let bounds = match () {
            _ if most == sure => Bounds::exactly(lower),
            _ if fewest == possible => Bounds::exactly(upper),
            _ => Bounds::between(lower, upper),
        };
        Some(bounds.sized(fewest, most))
    }

    /// The same, knowing no more of the cardinality than the elements imply.
    pub fn plain(self) -> Self {
        Bounds { fewest: self.lower.len(), most: self.upper.len(), ..self }
    }

    #[inline(always)]
    fn widened<W: Elements + From<S>>(self) -> Bounds<W> {
        Bounds::between(self.lower.into(), self.upper.into()).sized(self.fewest, self.most)
    }

    pub fn to_runs(&self) -> Bounds {
        Bounds::between(self.lower.to_runs(), self.upper.to_runs()).sized(self.fewest, self.most)
    }
}

impl Domain {
    /// What stands in a new place until that is written.
    pub const BLANK: Domain = Domain::Small(Bounds { lower: Bits::EMPTY, upper: Bits::EMPTY, fewest: 0, most: 0 });

    pub fn is_fixed(&self) -> bool {
        match self {
            Domain::Int(_) => false,
            Domain::Small(bounds) => bounds.is_fixed(),
            Domain::Medium(bounds) => bounds.is_fixed(),
            Domain::Large(bounds) => bounds.is_fixed(),
        }
    }

    pub fn plain(&self) -> Domain {
        match self.clone() {
            Domain::Small(bounds) => Domain::Small(bounds.plain()),
            Domain::Medium(bounds) => Domain::Medium(Box::new(bounds.plain())),
            Domain::Large(bounds) => Domain::Large(Box::new(bounds.plain())),
            int => int,
        }
    }
}

impl Width for NarrowBits {
    #[inline(always)]
    fn read(domain: &Domain) -> Option<Bounds<NarrowBits>> {
        let &Domain::Small(Bounds { lower, upper, fewest, most }) = domain else { return None };
        let (upper, fits) = upper.narrowed();
        fits.then_some(Bounds { lower: lower.narrowed().0, upper, fewest, most })
    }

    fn domain(bounds: Bounds<NarrowBits>) -> Domain {
        Domain::Small(bounds.widened())
    }

    /// A domain that is built apart and then moved stalls the processor.
    #[inline(always)]
    fn write(bounds: Bounds<NarrowBits>, domain: &mut Domain) {
        match domain {
            Domain::Small(small) => *small = bounds.widened(),
            _ => *domain = Self::domain(bounds),
        }
    }
}

impl Width for Bits {
    #[inline(always)]
    fn read(domain: &Domain) -> Option<Bounds<Bits>> {
        if let Domain::Small(bounds) = domain { Some(bounds.clone()) } else { None }
    }

    #[inline(always)]
    fn domain(bounds: Bounds<Bits>) -> Domain {
        Domain::Small(bounds)
    }
}

impl Width for WideBits {
    #[inline]
    fn read(domain: &Domain) -> Option<Bounds<WideBits>> {
        match domain {
            Domain::Small(small) => Some(small.clone().widened()),
            Domain::Medium(bounds) => Some((**bounds).clone()),
            Domain::Int(_) | Domain::Large(_) => None,
        }
    }

    fn domain(bounds: Bounds<WideBits>) -> Domain {
        match bounds.upper.narrowed().zip(bounds.lower.narrowed()) {
            Some((upper, lower)) => Domain::Small(Bounds::between(lower, upper).sized(bounds.fewest, bounds.most)),
            None => Domain::Medium(Box::new(bounds)),
        }
    }
}

impl Width for Runs {
    fn read(domain: &Domain) -> Option<Bounds> {
        match domain {
            Domain::Int(_) => None,
            Domain::Small(bounds) => Some(bounds.to_runs()),
            Domain::Medium(bounds) => Some(bounds.to_runs()),
            Domain::Large(bounds) => Some((**bounds).clone()),
        }
    }

    fn domain(bounds: Bounds) -> Domain {
        if let Some(upper) = Bits::of(&bounds.upper)
            && let Some(lower) = Bits::of(&bounds.lower)
        {
            return Domain::Small(Bounds::between(lower, upper).sized(bounds.fewest, bounds.most));
        }
        match WideBits::of(&bounds.upper).and_then(|upper| Some((upper, WideBits::of(&bounds.lower)?))) {
            Some((upper, lower)) => WideBits::domain(Bounds::between(lower, upper).sized(bounds.fewest, bounds.most)),
            None => Domain::Large(Box::new(bounds)),
        }
    }
}
