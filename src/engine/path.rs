//! Computed features and regular paths: goals that find a value by a path that the text leaves open.

use rustc_hash::FxHashSet;

use super::built_in::Outcome;
use super::determinacy::Verdict;
use super::search::Search;
use crate::program::Regex;
use crate::signature::{Sort, TypeId};
use crate::store::{Fail, NodeId, Shape, Store};

impl<'p> Search<'p> {
    /// `<$Name>:Value`, on this node.
    pub fn computed_feature(&mut self, node: NodeId, name: NodeId, value: NodeId) -> Outcome<'p> {
        self.store.narrow(name, Sort::Type(TypeId::STRING))?;
        let Sort::Str(name) = self.store.sort(name) else { return Ok(self.wait_on([name])) };
        let signature = self.store.signature();
        let feature = signature.feature_in_any_case(&signature.text(name).to_lowercase()).ok_or(Fail)?;
        let shape = Shape::new(signature, signature.domain(feature), [(feature, 0, true)]);
        self.store.describe(node, &shape, &mut [value]).map(|()| Verdict::Solved)
    }
}

/// The nodes that the expression leads to from any of `from`, along arcs that exist, nearest first.
pub(super) fn walk(store: &Store, regex: &Regex, from: Vec<NodeId>) -> Vec<NodeId> {
    let mut seen = FxHashSet::default();
    let mut new = |nodes: Vec<NodeId>| -> Vec<_> {
        nodes.into_iter().map(|node| store.resolve(node)).filter(|&node| seen.insert(node)).collect()
    };
    match regex {
        Regex::Feature(feature) => new(from.into_iter().filter_map(|node| store.value(node, *feature)).collect()),
        Regex::Sequence(parts) => parts.iter().fold(from, |nodes, part| walk(store, part, nodes)),
        Regex::Alternatives(parts) => new(parts.iter().flat_map(|part| walk(store, part, from.clone())).collect()),
        Regex::Repeat { inner, at_least_once } => {
            let mut frontier = new(if *at_least_once { walk(store, inner, from) } else { from });
            let mut reached = Vec::new();
            while !frontier.is_empty() {
                reached.extend(&frontier);
                frontier = new(walk(store, inner, frontier));
            }
            reached
        }
    }
}
