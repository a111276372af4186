//! What the nodes were before, read off the trail.

use super::{Mark, Node, NodeId, Store, Value, Width};
use crate::signature::Runs;

impl Store<'_> {
    /// The nodes that have changed since the mark, each with what it was, and whether more is known of it now.
    /// If not, it has become one with another that was there.
    pub fn former_values(&self, mark: &Mark) -> Vec<(NodeId, Value, bool)> {
        let facts = |node: Node| {
            let set = if let Node::Finite(finite) = node { Runs::read(self.domain_of(finite)) } else { None };
            (self.sort_of(node), node.arcs().len(), set)
        };
        let former = |(id, old): (NodeId, Node)| {
            let ((sort, arcs, set), (now, new)) = (facts(old), self.cell(id));
            let (new_sort, new_arcs, new_set) = facts(new);
            let bounds = |set: &Option<super::Bounds>| set.as_ref().map(|set| (set.lower.clone(), set.upper.clone()));
            let has_grown = (sort, arcs, bounds(&set)) != (new_sort, new_arcs, bounds(&new_set));
            let value = Value { sort, set: set.map(Into::into), node: Some(id), origin: Default::default() };
            (has_grown || now != id && !mark.predates(now)).then_some((id, value, has_grown))
        };
        self.changed_cells(mark).into_iter().filter_map(former).collect()
    }
}
