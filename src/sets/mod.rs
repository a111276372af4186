//! Propagators over integer domains and set bounds (Müller & Müller 1997; Duchier 2001).
//!
//! A propagator is a function on nodes of the store. It removes values that no solution has, and
//! says whether it holds of all that are left. It need not reach its own fixpoint, because its own
//! changes wake it, and that also makes it right when two of its operands are one node. This module
//! knows nothing of goals, queues or search.

mod branching;
mod element;
mod integer;
mod linear;
mod relation;
mod selection;
mod space;
#[cfg(test)]
mod tests;
mod union;

use std::num::NonZeroU16;

use crate::signature::{Bits, NarrowBits, Runs, WideBits};
use crate::store::{Change, Fail, NodeId, Store, Subscription, Width};
pub(crate) use branching::{Decision, Strategy, Unbounded, decide};
pub(crate) use linear::{Comparison, Linear};
use space::Space;

/// Its operands are the arguments and then any result, with the items of a list in its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constraint {
    Linear(Linear),
    Times,
    /// Of integers, or of sets.
    Distinct,
    In,
    NotIn,
    /// `{I}`.
    Singleton,
    Card,
    Min,
    Max,
    Subset,
    Between,
    Disjoint,
    /// Of any number of sets, in order.
    Precedes,
    Convex,
    Union,
    Intersection,
    Partition,
    Select,
    SelectUnion,
    SelectIntersection,
    SelectPartition,
    SelectSum,
    /// Two lists of sets, as a relation and its converse: j is in the i-th of one just if i is in the j-th of the other.
    Converse,
    Not(&'static Constraint),
}

/// What an argument of a constraint must be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Parameter {
    One(Operand),
    List(Operand),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    Int,
    Set,
    /// The same as all others of this kind.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    /// It holds of all the values that are left. Only a negation, which derives no cardinalities, may rely on them.
    Entailed,
    Waiting,
    /// It waits too, but has reached its own fixpoint, so what it has changed need not wake it.
    AtFixpoint,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Halt {
    Fail,
    /// It holds only of integers beyond 64 bits.
    Overflow,
    /// Some set does not fit the width. [`Constraint::propagate`] then starts again with a larger one.
    TooLarge,
}

pub(crate) type Outcome = Result<Status, Halt>;

impl From<Fail> for Halt {
    fn from(_: Fail) -> Halt {
        Halt::Fail
    }
}

#[inline]
fn entailed_if(holds: bool) -> Outcome {
    Ok(if holds { Status::Entailed } else { Status::Waiting })
}

/// The list comes before the selector, and the result after it.
#[inline(always)]
fn selector_position(operands: &[NodeId]) -> usize {
    operands.len() - 2
}

/// For the `item` of a [`Subscription`].
#[inline(always)]
pub(crate) fn may_select(store: &Store, operands: &[NodeId], item: NonZeroU16) -> bool {
    store.membership(operands[selector_position(operands)], item.get().into()) != Some(false)
}

impl Constraint {
    pub fn parameter(&self, position: usize) -> Parameter {
        use {Constraint::*, Operand::*, Parameter::*};
        let parameters: &[Parameter] = match self {
            Linear(_) | Times => &[One(Int)],
            Distinct => &[List(Either)],
            In | NotIn | Singleton => &[One(Int), One(Set)],
            Card | Min | Max => &[One(Set), One(Int)],
            Subset | Between | Disjoint | Precedes | Convex => &[One(Set)],
            Union | Intersection | Partition | SelectUnion | SelectIntersection | SelectPartition => {
                &[List(Set), One(Set)]
            }
            Select => &[List(Either), One(Int), One(Either)],
            SelectSum => &[List(Int), One(Set), One(Int)],
            Converse => &[List(Set)],
            Not(inner) => return inner.parameter(position),
        };
        parameters[position.min(parameters.len() - 1)]
    }

    /// The changes of the operand at this position that can let it do more.
    pub fn subscription(&self, store: &Store, operands: &[NodeId], position: usize) -> Subscription {
        use Constraint::*;
        let least = match self {
            Linear(linear) if linear.comparison == Comparison::Unequal => Change::Fixed,
            Distinct if !store.has_bounds(operands[position]) => Change::Fixed,
            Linear(_) | Converse | Intersection => Change::Bounds,
            _ => Change::Any,
        };
        let is_item = matches!(self, SelectUnion | SelectPartition | SelectIntersection | SelectSum)
            && position < selector_position(operands);
        Subscription { least, item: u16::try_from(position + 1).ok().filter(|_| is_item).and_then(NonZeroU16::new) }
    }

    /// Each operand must be a set or an integer, as [`Constraint::parameter`] says.
    #[inline]
    pub fn propagate(&self, store: &mut Store, operands: &[NodeId]) -> Outcome {
        match self.run::<NarrowBits>(&mut Space::new(store), operands) {
            Err(Halt::TooLarge) => self.propagate_wider(store, operands),
            outcome => outcome,
        }
    }

    #[inline(never)]
    fn propagate_wider(&self, store: &mut Store, operands: &[NodeId]) -> Outcome {
        let mut outcome = self.run::<Bits>(&mut Space::new(store), operands);
        if outcome == Err(Halt::TooLarge) {
            outcome = self.run::<WideBits>(&mut Space::new(store), operands);
        }
        if outcome == Err(Halt::TooLarge) {
            outcome = self.run::<Runs>(&mut Space::new(store), operands);
        }
        outcome
    }

    fn run<S: Width>(&self, space: &mut Space<S>, operands: &[NodeId]) -> Outcome {
        use Constraint::*;
        match (self, operands) {
            (Linear(linear), _) => linear.propagate(space.store, operands),
            (Times, &[a, b, product]) => integer::times(space.store, a, b, product),
            (Distinct, &[first, ..]) if space.store.has_bounds(first) => space.distinct(operands),
            (Distinct, _) => integer::distinct(space.store, operands),
            (In, &[element, set]) => space.member(element, set),
            (NotIn, &[element, set]) => space.non_member(element, set),
            (Singleton, &[element, set]) => space.singleton(element, set),
            (Card, &[set, size]) => space.card(set, size),
            (Min, &[set, least]) => space.extreme(set, least, element::End::Least),
            (Max, &[set, greatest]) => space.extreme(set, greatest, element::End::Greatest),
            (Subset, &[part, whole]) => space.subset(part, whole),
            (Between, &[lower, upper, set]) => {
                entailed_if([space.subset(set, upper)?, space.subset(lower, set)?] == [Status::Entailed; 2])
            }
            (Disjoint, &[a, b]) => space.disjoint(a, b),
            (Precedes, _) => space.precedes(operands),
            (Convex, &[set]) => space.convex(set),
            (Union, &[ref sets @ .., whole]) => space.union::<false>(sets.iter().copied(), whole),
            (Partition, &[first, second, whole]) => space.bipartition([first, second], whole),
            (Partition, &[ref sets @ .., whole]) => space.partition(sets, whole),
            (Intersection, &[ref sets @ .., common]) => space.intersection(sets, None, common),
            (Select, &[ref items @ .., selector, item]) => space.select(items, selector, item),
            (SelectUnion, &[ref sets @ .., selector, whole]) => space.select_union::<false>(sets, selector, whole),
            (SelectPartition, &[ref sets @ .., selector, whole]) => space.select_union::<true>(sets, selector, whole),
            (SelectIntersection, &[ref sets @ .., selector, common]) => {
                space.intersection(sets, Some(selector), common)
            }
            (SelectSum, &[ref terms @ .., selector, sum]) => space.select_sum(terms, selector, sum),
            (Converse, _) => space.converse(operands.split_at(operands.len() / 2)),
            (Not(inner), _) => space.negation(inner, operands),
            _ => unreachable!("the compiler gives {self:?} its number of arguments"),
        }
    }
}
