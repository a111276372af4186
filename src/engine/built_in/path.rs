//! Computed features and regular paths: goals that find a value by a path that the text leaves open.

use rustc_hash::FxHashSet;

use super::{Outcome, solved};
use crate::engine::determinacy::Verdict;
use crate::program::Regex;
use crate::signature::{Feature, Sort, TypeId};
use crate::store::{Fail, NodeId, Shape, Store};

/// `<$Name>:Value`, on this node.
pub(super) fn computed_feature<'p>(store: &mut Store, node: NodeId, name: NodeId, value: NodeId) -> Outcome<'p> {
    store.narrow(name, Sort::Type(TypeId::STRING))?;
    let Sort::Str(name) = store.sort(name) else { return Ok(Verdict::delay([name])) };
    let signature = store.signature();
    let feature = signature.feature_in_any_case(&signature.text(name).to_lowercase()).ok_or(Fail)?;
    let shape = Shape::new(signature, signature.domain(feature), [(feature, 0, true)]);
    solved(store.describe(node, &shape, &mut [value]))
}

/// The nodes that the expression leads to from any of `from`, along arcs that exist, nearest first.
/// `lacks` is told of each node that does not have a feature which is looked for.
pub(in crate::engine) fn walk(
    store: &Store,
    regex: &Regex,
    from: Vec<NodeId>,
    lacks: &mut impl FnMut(NodeId, Feature),
) -> Vec<NodeId> {
    let mut seen = FxHashSet::default();
    let mut new = |nodes: Vec<NodeId>| -> Vec<_> {
        nodes.into_iter().map(|node| store.resolve(node)).filter(|&node| seen.insert(node)).collect()
    };
    match regex {
        &Regex::Feature(feature) => {
            from.iter().filter(|&&node| store.value(node, feature).is_none()).for_each(|&node| lacks(node, feature));
            new(from.into_iter().filter_map(|node| store.value(node, feature)).collect())
        }
        Regex::Sequence(parts) => parts.iter().fold(from, |nodes, part| walk(store, part, nodes, lacks)),
        Regex::Alternatives(parts) => {
            new(parts.iter().flat_map(|part| walk(store, part, from.clone(), lacks)).collect())
        }
        Regex::Repeat { inner, at_least_once } => {
            let mut frontier = new(if *at_least_once { walk(store, inner, from, lacks) } else { from });
            let mut reached = Vec::new();
            while !frontier.is_empty() {
                reached.extend(&frontier);
                frontier = new(walk(store, inner, frontier, lacks));
            }
            reached
        }
    }
}
