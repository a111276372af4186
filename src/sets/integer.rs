//! Products, and integers that differ.

use super::linear::{self, Comparison, Interval};
use super::{Halt, Outcome, Status};
use crate::signature::Runs;
use crate::store::{Fail, NodeId, Store};

/// Stands for no bound. Times any integer but zero, it is still beyond 64 bits.
const FAR: i128 = 1 << 64;

pub(super) fn remove(store: &mut Store, node: NodeId, values: &Runs) -> Result<(), Fail> {
    let own = store.values(node);
    if own.intersects(values) { store.restrict(node, &own.difference(values)) } else { Ok(()) }
}

/// A known value is taken from the others, and there must be as many values as integers.
pub(super) fn distinct(store: &mut Store, nodes: &[NodeId]) -> Outcome {
    let known = nodes.iter().filter_map(|&node| store.integer(node));
    let taken: Runs = known.clone().map(|int| (int, int)).collect();
    let mut open: Vec<_> =
        nodes.iter().filter(|&&node| store.integer(node).is_none()).map(|&node| store.resolve(node)).collect();
    open.sort_unstable();
    open.dedup();
    if taken.len() + (open.len() as u64) < nodes.len() as u64 {
        return Err(Halt::Fail);
    }
    open.iter().try_for_each(|&node| remove(store, node, &taken))?;
    let (mut all, mut overlap) = (Runs::default(), false);
    for &node in &open {
        let values = store.values(node);
        overlap |= all.intersects(&values);
        all = all.union(&values);
        if overlap && all.len() >= open.len() as u64 {
            return Ok(Status::Waiting);
        }
    }
    if overlap { Err(Halt::Fail) } else { Ok(Status::Entailed) }
}

/// By bounds, and exactly once a factor is known.
pub(super) fn times(store: &mut Store, a: NodeId, b: NodeId, product: NodeId) -> Outcome {
    for (known, other) in [(a, b), (b, a)] {
        if let Some(factor) = store.integer(known) {
            return linear::propagate(store, [(factor.into(), other), (-1, product)], Comparison::Equal);
        }
    }
    let ends = |store: &Store, node| {
        let Interval { low, high } = Interval::of(store, node);
        [low.unwrap_or(-FAR), high.unwrap_or(FAR)]
    };
    let corners = ends(store, a).map(|x| ends(store, b).map(|y| Interval::point(x.saturating_mul(y))));
    let mut bounds = corners.into_iter().flatten().reduce(Interval::hull).ok_or(Fail)?;
    if store.identical(a, b) {
        bounds.low = bounds.low.max(Some(0));
        if let Some(root) = Interval::of(store, product).high.and_then(i128::checked_isqrt) {
            Interval { low: Some(-root), high: Some(root) }.impose(store, a)?;
        }
    }
    bounds.impose(store, product)?;
    for (factor, other) in [(a, b), (b, a)] {
        if !store.values(product).contains(0) {
            remove(store, other, &Runs::point(0))?;
        }
        if !store.values(other).contains(0) {
            // The quotient is extreme where the divisor is, or where that is nearest to zero.
            let [low, high] = ends(store, other);
            let divisors = [low, high, -1, 1].into_iter().filter(|divisor| (low..=high).contains(divisor));
            let quotients = divisors.map(|divisor| Interval::of(store, product).over(divisor));
            quotients.reduce(Interval::hull).ok_or(Fail)?.impose(store, factor)?;
        }
    }
    Ok(Status::Waiting)
}
