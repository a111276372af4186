//! Linear equations and inequations, by bounds.
//!
//! A bound at either end of the 64-bit integers means that there is none. So an unknown stays
//! unbounded under addition, and a result that does not fit is an error rather than a failure.

use smallvec::SmallVec;

use super::{Halt, Outcome, Status, entailed_if};
use crate::signature::{Runs, Sort};
use crate::store::{Fail, NodeId, Store};

/// The sum of the operands, each times its coefficient, compared with zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    /// Small enough for no sum to overflow 128 bits.
    pub coefficients: Vec<i32>,
    pub comparison: Comparison,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// `None` is no bound.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub low: Option<i128>,
    pub high: Option<i128>,
}

/// The bounds of a sum, from which one term can be taken out again.
#[derive(Default)]
pub(super) struct Sum {
    low: Total,
    high: Total,
}

#[derive(Clone, Copy, Default)]
struct Total {
    finite: i128,
    unbounded: u32,
}

impl Comparison {
    pub fn negated(self) -> Comparison {
        use Comparison::*;
        match self {
            Equal => Unequal,
            Unequal => Equal,
            Less => AtLeast,
            AtMost => Greater,
            Greater => AtMost,
            AtLeast => Less,
        }
    }

    pub fn symbol(self) -> &'static str {
        ["=", "!=", "<", "<=", ">", ">="][self as usize]
    }
}

impl Linear {
    /// Plain arithmetic: `None` unless the operands are known, but for a last one that follows from them.
    #[inline]
    pub fn evaluate(&self, store: &mut Store, operands: &[NodeId]) -> Option<Result<(), Fail>> {
        let ((&last, known), &factor) = operands.split_last().zip(self.coefficients.last())?;
        let term = |(&node, &factor): (&NodeId, &i32)| Some(i128::from(store.integer(node)?) * i128::from(factor));
        let sum: i128 = known.iter().zip(&self.coefficients).map(term).sum::<Option<_>>()?;
        if (self.comparison, factor) == (Comparison::Equal, -1) {
            return Some(store.narrow(last, Sort::Int(sum.try_into().ok()?)));
        }
        let order = (sum + term((&last, &factor))?).cmp(&0);
        let holds = [order.is_eq(), order.is_ne(), order.is_lt(), order.is_le(), order.is_gt(), order.is_ge()];
        Some(holds[self.comparison as usize].then_some(()).ok_or(Fail))
    }

    pub(super) fn propagate(&self, store: &mut Store, operands: &[NodeId]) -> Outcome {
        propagate(
            store,
            self.coefficients.iter().map(|&factor| factor.into()).zip(operands.iter().copied()),
            self.comparison,
        )
    }
}

pub(super) fn propagate(
    store: &mut Store,
    terms: impl IntoIterator<Item = (i128, NodeId)>,
    comparison: Comparison,
) -> Outcome {
    let (mut constant, mut unknowns) = (0, SmallVec::<[(i128, NodeId); 8]>::new());
    for (factor, node) in terms {
        match (store.integer(node), store.resolve(node)) {
            (Some(int), _) => constant += factor * i128::from(int),
            (None, node) => match unknowns.iter_mut().find(|(_, other)| *other == node) {
                Some((like, _)) => *like += factor,
                None => unknowns.push((factor, node)),
            },
        }
    }
    unknowns.retain(|(factor, _)| *factor != 0);
    // Bounds alone would creep through a huge range to find that 2x is never odd.
    let divisor = || unknowns.iter().fold(0, |common, (factor, _)| gcd(common, factor.abs())).max(1);
    let (low, high) = match comparison {
        Comparison::Unequal => return unequal(store, &unknowns, constant),
        Comparison::Equal if constant % divisor() != 0 => return Err(Halt::Fail),
        Comparison::Equal => (Some(0), Some(0)),
        Comparison::Less => (None, Some(-1)),
        Comparison::AtMost => (None, Some(0)),
        Comparison::Greater => (Some(1), None),
        Comparison::AtLeast => (Some(0), None),
    };
    let allowed = Interval { low, high }.minus(Interval::point(constant));
    let term = |&(factor, node): &(i128, NodeId)| Interval::of(store, node).times(factor);
    let terms: SmallVec<[Interval; 8]> = unknowns.iter().map(term).collect();
    let sum: Sum = terms.iter().copied().collect();
    if sum.bounds().is_within(allowed) {
        return Ok(Status::Entailed);
    }
    if !sum.bounds().meets(allowed) {
        return Err(Halt::Fail);
    }
    for (&(factor, node), &term) in unknowns.iter().zip(&terms) {
        allowed.minus(sum.without(term)).over(factor).impose(store, node)?;
    }
    entailed_if(unknowns.len() == 1)
}

fn unequal(store: &mut Store, unknowns: &[(i128, NodeId)], constant: i128) -> Outcome {
    match *unknowns {
        [] if constant == 0 => Err(Halt::Fail),
        [] => Ok(Status::Entailed),
        [(factor, node)] => {
            let value = Interval::point(-constant).over(factor);
            if let Some(Ok(value)) = value.low.filter(|_| value.low == value.high).map(i64::try_from) {
                super::integer::remove(store, node, &Runs::point(value))?;
            }
            Ok(Status::Entailed)
        }
        [(first, a), (second, b)] if first == -second && constant == 0 => {
            entailed_if(!store.values(a).intersects(&store.values(b)))
        }
        _ => {
            let sum: Sum = unknowns.iter().map(|&(factor, node)| Interval::of(store, node).times(factor)).collect();
            entailed_if(!sum.bounds().meets(Interval::point(-constant)))
        }
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    match (a, b) {
        (1, _) | (_, 1) => 1,
        (_, 0) => a,
        _ => gcd(b, a % b),
    }
}

impl Interval {
    pub fn point(value: i128) -> Interval {
        Interval { low: Some(value), high: Some(value) }
    }

    #[inline]
    pub fn of(store: &Store, node: NodeId) -> Interval {
        let values = store.values(node);
        let bound = |bound: Option<i64>, end| bound.filter(|&bound| bound != end || values.only().is_some());
        Interval {
            low: bound(values.first(), i64::MIN).map(i128::from),
            high: bound(values.last(), i64::MAX).map(i128::from),
        }
    }

    pub fn is_within(self, other: Interval) -> bool {
        other.low.is_none_or(|low| self.low.is_some_and(|own| own >= low))
            && other.high.is_none_or(|high| self.high.is_some_and(|own| own <= high))
    }

    pub fn meets(self, other: Interval) -> bool {
        [(self.low, other.high), (other.low, self.high)]
            .iter()
            .all(|(low, high)| low.zip(*high).is_none_or(|(low, high)| low <= high))
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval {
            low: self.low.zip(other.low).map(|(a, b)| a.min(b)),
            high: self.high.zip(other.high).map(|(a, b)| a.max(b)),
        }
    }

    pub fn minus(self, other: Interval) -> Interval {
        let minus = |a: Option<i128>, b: Option<i128>| Some(a? - b?);
        Interval { low: minus(self.low, other.high), high: minus(self.high, other.low) }
    }

    #[inline]
    fn times(self, factor: i128) -> Interval {
        let [low, high] = [self.low, self.high].map(|bound| bound.map(|bound| bound * factor));
        if factor < 0 { Interval { low: high, high: low } } else { Interval { low, high } }
    }

    /// The integers that the factor takes into the interval.
    #[inline]
    pub fn over(self, factor: i128) -> Interval {
        let (Interval { low, high }, factor) = (self.times(factor.signum()), factor.abs());
        if factor == 1 {
            return Interval { low, high };
        }
        Interval { low: low.map(|low| -(-low).div_euclid(factor)), high: high.map(|high| high.div_euclid(factor)) }
    }

    /// Keeps the integer within the interval.
    pub fn impose(self, store: &mut Store, node: NodeId) -> Result<(), Halt> {
        let own = Interval::of(store, node);
        if own.is_within(self) {
            return Ok(());
        }
        let low = self.low.unwrap_or(i128::MIN).max(i64::MIN.into());
        let high = self.high.unwrap_or(i128::MAX).min(i64::MAX.into());
        match (i64::try_from(low), i64::try_from(high)) {
            (Ok(low), Ok(high)) => Ok(store.restrict(node, &Runs::between(low, high))?),
            _ if own.meets(self) && self.meets(self) => Err(Halt::Overflow),
            _ => Err(Halt::Fail),
        }
    }
}

impl Sum {
    pub fn bounds(&self) -> Interval {
        self.without(Interval::point(0))
    }

    pub fn without(&self, term: Interval) -> Interval {
        let rest = |Total { finite, unbounded }, bound: Option<i128>| {
            (unbounded == u32::from(bound.is_none())).then(|| finite - bound.unwrap_or(0))
        };
        Interval { low: rest(self.low, term.low), high: rest(self.high, term.high) }
    }
}

impl FromIterator<Interval> for Sum {
    fn from_iter<I: IntoIterator<Item = Interval>>(terms: I) -> Sum {
        let add = |total: Total, bound: Option<i128>| Total {
            finite: total.finite + bound.unwrap_or(0),
            unbounded: total.unbounded + u32::from(bound.is_none()),
        };
        terms
            .into_iter()
            .fold(Sum::default(), |sum, term| Sum { low: add(sum.low, term.low), high: add(sum.high, term.high) })
    }
}
