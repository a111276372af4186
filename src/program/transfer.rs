//! Transfer rules (Oepen et al. 2004), as far as they only look at an MRS: the patterns of idioms and of triggers.

use super::Call;
use crate::signature::{Feature, Sort};
use crate::store::{Frozen, NodeId};

/// The parts of an MRS in a frozen structure. Two variables are the same if their nodes are.
#[derive(Clone, Default)]
pub(crate) struct Outline {
    pub structure: Frozen,
    pub predications: Vec<Atom>,
    /// Handle constraints and individual constraints.
    pub constraints: Vec<Atom>,
    pub top: Option<NodeId>,
    pub index: Option<NodeId>,
}

/// A predicate, or the type of a constraint, with its arguments.
#[derive(Clone)]
pub(crate) struct Atom {
    pub predicate: Sort,
    pub arguments: Vec<(Feature, NodeId)>,
}

pub(crate) struct TransferRule {
    /// Its input and its context together. The input's predications come first.
    pub pattern: Outline,
    pub inputs: usize,
    /// A match does not count if it extends to these predications.
    pub filter: Vec<Atom>,
    /// The name of the entry that it calls for.
    pub trigger: Option<String>,
    /// The variables that must subsume their match, and those that must equal it. Others only have to unify.
    pub subsuming: Vec<NodeId>,
    pub equal: Vec<NodeId>,
}

/// A word of an idiom has a predicate that ends in `_i_rel`, and some rule must match it.
pub(crate) struct Idioms {
    /// A sign that satisfies it has no such word.
    pub root: Call,
    pub rules: Vec<TransferRule>,
}
