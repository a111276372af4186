//! Which variable to enumerate next, and how to split its values in two.

use crate::signature::{Bits, Elements, NarrowBits, Runs};
use crate::store::{Bounds, Domain, Fail, NodeId, Store, Width};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strategy {
    /// The variable with the fewest possibilities, the leftmost on a tie.
    FirstFail,
    Naive,
    /// As the first, but an integer's domain is halved.
    Split,
}

/// Something that holds in one branch, and not in the other.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Decision {
    AtMost(NodeId, i64),
    Has(NodeId, i64),
}

/// Only variables with infinitely many values are left.
pub(crate) struct Unbounded;

/// `None` once all the variables are known. A set with n undecided elements has 2ⁿ possibilities.
pub(crate) fn decide(
    store: &Store,
    variables: impl IntoIterator<Item = NodeId>,
    strategy: Strategy,
) -> Result<Option<Decision>, Unbounded> {
    let (mut best, mut unbounded) = (None, false);
    for node in variables {
        let candidate = match store.domain(node) {
            Some(Domain::Small(bounds)) if bounds.is_fixed() => continue,
            Some(domain) if let Some(bounds) = NarrowBits::read(domain) => on_set(node, &bounds),
            Some(Domain::Small(bounds)) => on_set(node, bounds),
            Some(Domain::Medium(bounds)) if bounds.is_fixed() => continue,
            Some(Domain::Large(bounds)) if bounds.is_fixed() => continue,
            Some(Domain::Medium(bounds)) => on_set(node, bounds),
            Some(Domain::Large(bounds)) => on_set(node, bounds),
            _ if store.integer(node).is_some() => continue,
            _ => on_integer(node, &store.values(node), strategy),
        };
        match candidate {
            None => unbounded = true,
            Some((_, decision)) if strategy == Strategy::Naive => return Ok(Some(decision)),
            Some((size, _)) if best.is_some_and(|(least, _)| least <= size) => {}
            Some(_) => best = candidate,
        }
    }
    match best {
        None if unbounded => Err(Unbounded),
        _ => Ok(best.map(|(_, decision)| decision)),
    }
}

#[inline]
fn ends(values: &impl Elements) -> Option<(i64, i64)> {
    values.first().zip(values.last()).filter(|&(first, last)| first > i64::MIN && last < i64::MAX)
}

#[inline]
fn on_set<S: Elements>(node: NodeId, bounds: &Bounds<S>) -> Option<(u128, Decision)> {
    let undecided = bounds.undecided();
    // Beyond any integer's domain, only the order matters.
    let size = match undecided.len() {
        elements @ ..64 => 1 << elements,
        elements => u128::from(elements) << 64,
    };
    ends(&undecided).map(|(first, _)| (size, Decision::Has(node, first)))
}

fn on_integer(node: NodeId, values: &Runs, strategy: Strategy) -> Option<(u128, Decision)> {
    let (first, last) = ends(values)?;
    let pivot = if strategy == Strategy::Split { first + (last.abs_diff(first) / 2) as i64 } else { first };
    Some((values.len().into(), Decision::AtMost(node, pivot)))
}

impl Strategy {
    pub const ALL: [(&str, Strategy); 3] =
        [("first-fail", Strategy::FirstFail), ("naive", Strategy::Naive), ("split", Strategy::Split)];
    pub const HELP: &str = r#"the strategies are "first-fail", "naive" and "split""#;

    pub fn named(name: &str) -> Option<Strategy> {
        Strategy::ALL.into_iter().find(|(own, _)| *own == name).map(|(_, strategy)| strategy)
    }
}

impl Decision {
    pub fn take(self, store: &mut Store, holds: bool) -> Result<(), Fail> {
        match (self, holds) {
            (Decision::AtMost(node, pivot), true) => store.restrict(node, &Runs::between(i64::MIN, pivot)),
            (Decision::AtMost(node, pivot), false) => store.restrict(node, &Runs::between(pivot + 1, i64::MAX)),
            (Decision::Has(node, element), _) if store.bounds::<NarrowBits>(node).is_some() => {
                store.tighten(node, &membership::<NarrowBits>(element, holds))
            }
            (Decision::Has(node, element), _) if matches!(store.domain(node), Some(Domain::Small(_))) => {
                store.tighten(node, &membership::<Bits>(element, holds))
            }
            (Decision::Has(node, element), _) => store.tighten(node, &membership::<Runs>(element, holds)),
        }
    }
}

fn membership<S: Elements>(element: i64, holds: bool) -> Bounds<S> {
    if holds { Bounds::including(S::point(element)) } else { Bounds::excluding(&S::point(element)) }
}
