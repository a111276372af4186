//! Freezing in one pass, for an open world. Only what a restrictor names is left out, and a cycle shows on the way.

use super::{Arc, Frozen, Keep, Node, NodeId, Store, WaiterId};
use crate::budget;
use crate::signature::{Feature, Sort};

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

/// The features that a copy leaves out, at any depth (Shieber 1985).
#[derive(Default)]
pub(crate) struct Restrictor {
    is_dropped: Vec<bool>,
}

impl Restrictor {
    pub fn new(features: &[Feature]) -> Restrictor {
        let mut is_dropped = vec![false; features.iter().map(|feature| feature.index() + 1).max().unwrap_or(0)];
        features.iter().for_each(|feature| is_dropped[feature.index()] = true);
        Restrictor { is_dropped }
    }

    pub fn is_empty(&self) -> bool {
        self.is_dropped.is_empty()
    }

    #[inline(always)]
    fn copy(&self, arcs: &[Arc], copies: &mut Vec<Arc>) {
        copies.extend(arcs.iter().filter(|arc| self.is_dropped.get(arc.feature.index()) != Some(&true)));
    }
}

impl<'s> Store<'s> {
    /// It holds of an open world's states, until the store is cleared.
    pub fn set_restrictor(&mut self, restrictor: &'s Restrictor) {
        self.restrictor = Some(restrictor);
    }

    /// For a store without domains. An open world has no covariance and no principles to keep track of.
    pub(super) fn copy(&mut self, roots: &[NodeId], keep: Keep) -> Frozen {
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
            proof: self.proof(keep),
            has_bags: self.has_bags,
            is_inert: true,
            is_acyclic: !std::mem::take(&mut scratch.is_cyclic),
        };
        match &mut self.marks[..self.nodes.len()] {
            marks if marks.len() < 8 * scratch.originals.len() => marks.fill(0),
            marks => scratch.originals.iter().for_each(|id| marks[id.index()] = 0),
        }
        scratch.originals.clear();
        scratch.nodes.clear();
        scratch.arcs.clear();
        self.scratch = scratch;
        frozen
    }

    #[inline(never)]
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
        let id = self.resolve(id);
        let mark = &mut self.marks[id.index()];
        if *mark != 0 {
            scratch.is_cyclic |= *mark & ON_PATH != 0;
            return NodeId((*mark & !ON_PATH) - 1);
        }
        let (copy, first) = (scratch.nodes.len() as u32, scratch.arcs.len() as u32);
        scratch.nodes.push(self.nodes[id.index()]);
        if let (&Node::Record(record), Some(Node::Record(own))) = (&self.nodes[id.index()], scratch.nodes.last_mut()) {
            (own.first_arc, own.waiters) = (first, WaiterId::NONE);
            if record.arc_count > 0 {
                *mark = (copy + 1) | ON_PATH;
                budget::tick_at(copy as usize);
                match self.restrictor {
                    Some(restrictor) => restrictor.copy(&self.arcs[record.arcs()], &mut scratch.arcs),
                    None => scratch.arcs.extend_from_slice(&self.arcs[record.arcs()]),
                }
                own.arc_count = (scratch.arcs.len() as u32 - first) as u16;
                scratch.path.push(std::mem::replace(current, (id, first..scratch.arcs.len() as u32)));
            } else {
                *mark = if self.types.is_constant(Sort::Type(record.ty)) { 0 } else { copy + 1 };
            }
        }
        scratch.originals.push(id);
        NodeId(copy)
    }
}
