//! Which principles a node inherits by its type.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::{Call, RelationId};
use crate::signature::{Signature, Sort};

/// The goals that a node gets for being of a type: principles, and `expand`.
pub(crate) struct Constraints {
    all: Vec<(Sort, Call)>,
    /// The join of their domains.
    pub domain: Sort,
    /// What each declared type inherits. Few of a large hierarchy's types ever label a node, so an
    /// entry is made when it is first needed, once for all searches.
    inherited: Vec<OnceLock<Box<[u32]>>>,
}

impl Constraints {
    pub fn new(signature: &Signature, all: Vec<(Sort, Call)>) -> Constraints {
        let domain = signature.join(all.iter().map(|&(domain, _)| domain));
        let inherited = signature.hierarchy().classes().map(|_| OnceLock::new()).collect();
        Constraints { all, domain, inherited }
    }

    pub fn call_of(&self, relation: RelationId) -> Option<&Call> {
        self.all.iter().map(|(_, call)| call).find(|call| call.relation == relation)
    }

    /// The calls whose domain a node of this sort may be in. As the node narrows, none is added.
    pub fn on(&self, signature: &Signature, sort: Sort) -> impl DoubleEndedIterator<Item = &Call> {
        let inherit =
            || (0..).zip(&self.all).filter(|(_, (domain, _))| signature.overlap(*domain, sort)).map(|(at, _)| at);
        let entry = if let Sort::Type(ty) = sort { self.inherited.get(ty.index()) } else { None };
        let positions: Cow<[u32]> = match entry {
            Some(entry) => Cow::Borrowed(entry.get_or_init(|| inherit().collect())),
            None => Cow::Owned(inherit().collect()),
        };
        (0..positions.len()).map(move |index| &self.all[positions[index] as usize].1)
    }
}
