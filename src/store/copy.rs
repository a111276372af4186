//! Freezing in one pass, for an open world. Nothing is left out, and a cycle shows on the way.

use super::{Arc, Frozen, Node, NodeId, Record, Store, WaiterId};
use crate::budget;

/// In `marks`, beside the number of a node's copy: its values are still being copied.
pub(super) const ON_PATH: u32 = 1 << 31;

/// A node with the positions of its arcs that have not been followed yet.
type Step = (NodeId, std::ops::Range<u32>);

/// What a copy is made in. It keeps its memory from one to the next.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    pub originals: Vec<NodeId>,
    pub path: Vec<Step>,
    is_cyclic: bool,
}

impl Store<'_> {
    /// For a store without domains. An open world has no covariance and no principles to keep track of.
    pub(super) fn copy(&mut self, roots: &[NodeId]) -> Frozen {
        self.fit_marks();
        let mut scratch = std::mem::take(&mut self.scratch);
        let roots = roots.iter().map(|&root| self.copy_under(root, &mut scratch)).collect();
        budget::reserve(size_of_val(&scratch.nodes[..]) + size_of_val(&scratch.arcs[..]));
        let origins =
            self.provenance.iter().flat_map(|provenance| scratch.originals.iter().map(|&id| provenance.origin(id)));
        let frozen = Frozen {
            nodes: scratch.nodes.clone(),
            arcs: scratch.arcs.clone(),
            domains: Vec::new(),
            roots,
            origins: origins.collect(),
            has_bags: self.has_bags,
            is_acyclic: !std::mem::take(&mut scratch.is_cyclic),
        };
        scratch.originals.drain(..).for_each(|id| self.marks[id.index()] = 0);
        scratch.nodes.clear();
        scratch.arcs.clear();
        self.scratch = scratch;
        frozen
    }

    fn copy_under(&mut self, root: NodeId, scratch: &mut Scratch) -> NodeId {
        let mut current = (root, 0..0);
        let copy = self.copy_node(root, &mut current, scratch);
        loop {
            if let Some(at) = current.1.next() {
                scratch.arcs[at as usize].value =
                    self.copy_node(scratch.arcs[at as usize].value, &mut current, scratch);
            } else if let Some(outer) = scratch.path.pop() {
                self.marks[current.0.index()] &= !ON_PATH;
                current = outer;
            } else {
                return copy;
            }
        }
    }

    /// A new node with arcs becomes the current one.
    #[inline(always)]
    fn copy_node(&mut self, id: NodeId, current: &mut Step, scratch: &mut Scratch) -> NodeId {
        let (id, mut node) = self.cell(id);
        let mark = &mut self.marks[id.index()];
        if *mark != 0 {
            scratch.is_cyclic |= *mark & ON_PATH != 0;
            return NodeId((*mark & !ON_PATH) - 1);
        }
        let (copy, first) = (scratch.nodes.len() as u32, scratch.arcs.len() as u32);
        if let Node::Record(record) = node {
            node = Node::Record(Record { first_arc: first, waiters: WaiterId::NONE, ..record });
            if record.arc_count > 0 {
                *mark = (copy + 1) | ON_PATH;
                budget::tick_at(scratch.nodes.len());
                scratch.arcs.extend(self.arcs[record.arcs()].iter().copied());
                scratch.path.push(std::mem::replace(current, (id, first..scratch.arcs.len() as u32)));
            } else if !self.types.is_constant(node.sort()) {
                *mark = copy + 1;
            }
        }
        scratch.nodes.push(node);
        scratch.originals.push(id);
        NodeId(copy)
    }
}
