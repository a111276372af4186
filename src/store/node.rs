//! The cells of the arena.

use std::ops::Range;

use super::wake::WaiterId;
use crate::signature::{Feature, Sort, Symbol, TypeId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Record(Record),
    Str(Symbol),
    Int(i64),
    Finite(Finite),
    /// Unified with another node, which stands for both.
    Forward(NodeId),
}

const _: () = assert!(size_of::<Node>() == 16);

/// A node that may still become more specific. A variable is a record of type `top`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Record {
    pub ty: TypeId,
    /// Where its arcs start. They are sorted by feature and never change: a node that gains one
    /// gets a new block. A feature without an arc has the value that appropriateness gives it.
    pub first_arc: u32,
    pub arc_count: u16,
    pub waiters: WaiterId,
    pub check: Check,
    /// Its species disagree about the value of one of its arcs, so inference runs both ways.
    pub covariant: bool,
}

/// A set, or an integer that is not yet known: see [`super::finite`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Finite {
    pub domain: u32,
    pub waiters: WaiterId,
    /// Unlike the waiters, they stay when the node changes.
    pub propagators: WaiterId,
}

/// How far the principles have got with a node. Of two nodes that merge, the further one stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Check {
    /// A value that says no more than appropriateness does, and so is assumed to have a model.
    Lazy,
    Due,
    Posted,
    /// Part of a solution: the choices that its principles leave have been made.
    Solved,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arc {
    pub feature: Feature,
    pub value: NodeId,
}

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Node {
    pub fn bare(sort: Sort, check: Check) -> Node {
        match sort {
            Sort::Type(ty) => Node::Record(Record::bare(ty, check)),
            Sort::Str(symbol) => Node::Str(symbol),
            Sort::Int(int) => Node::Int(int),
        }
    }

    /// A forwarded node says nothing itself. Only a store knows the sort of an integer with a domain.
    pub fn sort(self) -> Sort {
        match self {
            Node::Record(record) => Sort::Type(record.ty),
            Node::Str(symbol) => Sort::Str(symbol),
            Node::Int(int) => Sort::Int(int),
            Node::Finite(_) => Sort::Type(TypeId::SET),
            Node::Forward(_) => Sort::TOP,
        }
    }

    pub fn arcs(self) -> Range<usize> {
        match self {
            Node::Record(record) => record.arcs(),
            _ => 0..0,
        }
    }
}

impl Record {
    pub fn bare(ty: TypeId, check: Check) -> Record {
        Record { ty, first_arc: 0, arc_count: 0, waiters: WaiterId::NONE, check, covariant: false }
    }

    pub fn arcs(self) -> Range<usize> {
        self.first_arc as usize..self.first_arc as usize + usize::from(self.arc_count)
    }

    /// The record with the arcs from `first` to the end of `arcs`.
    pub fn with_arcs_from(self, first: usize, arcs: &[Arc]) -> Record {
        Record { first_arc: first as u32, arc_count: (arcs.len() - first) as u16, ..self }
    }

    /// The record once it says more than appropriateness does.
    pub fn mentioned(self) -> Record {
        Record { check: self.check.max(Check::Due), ..self }
    }
}

pub(super) fn find(arcs: &[Arc], feature: Feature) -> Option<NodeId> {
    arcs.iter().find(|arc| arc.feature == feature).map(|arc| arc.value)
}
