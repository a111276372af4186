//! What a hypothesis has built, kept beyond its end: the new nodes, with the old ones that they lead to.

use rustc_hash::FxHashMap;

use super::hypothesis::{Anchor, Anchors};
use super::{Arc, Check, Fail, Frozen, Keep, Mark, Node, NodeId, Store};
use crate::budget;
use crate::signature::Sort;

pub(crate) struct Excerpt {
    /// Its first roots are those that were asked for, and a blank one follows for each leaf. That makes it the
    /// same whatever becomes known of the leaves.
    pub skeleton: Frozen,
    leaves: Vec<Leaf>,
}

enum Leaf {
    Constant(Sort),
    Outside(Anchor),
}

struct Cutter<'a> {
    mark: &'a Mark,
    anchors: &'a Anchors,
    excerpt: Excerpt,
    copies: FxHashMap<NodeId, NodeId>,
    blanks: Vec<NodeId>,
    /// The copies whose arcs are still those of the store.
    agenda: Vec<NodeId>,
}

impl Store<'_> {
    /// For a hypothesis that began at the mark, and is entailed.
    pub fn excerpt(&mut self, roots: &[NodeId], mark: &Mark, anchors: &Anchors) -> Excerpt {
        let skeleton = Frozen::default();
        let (excerpt, (copies, blanks, agenda)) = (Excerpt { skeleton, leaves: Vec::new() }, Default::default());
        let mut cutter = Cutter { mark, anchors, excerpt, copies, blanks, agenda };
        let roots: Vec<_> = roots.iter().map(|&root| cutter.copy(self, root)).collect();
        while let Some(copy) = cutter.agenda.pop() {
            let Node::Record(record) = cutter.excerpt.skeleton.nodes[copy.index()] else { continue };
            let first = cutter.excerpt.skeleton.arcs.len();
            for index in record.arcs() {
                let Arc { feature, value } = self.arcs[index];
                let value = cutter.copy(self, value);
                cutter.excerpt.skeleton.arcs.push(Arc { feature, value });
            }
            let skeleton = &mut cutter.excerpt.skeleton;
            skeleton.nodes[copy.index()] = Node::Record(record.with_arcs_from(first, &skeleton.arcs));
        }
        cutter.excerpt.skeleton.roots = [roots, cutter.blanks].concat().into();
        cutter.excerpt
    }

    /// Whether anything outside that can still change lies under the roots.
    pub fn leads_outside(&mut self, roots: &[NodeId], mark: &Mark, anchors: &Anchors) -> bool {
        let leaves = self.excerpt(roots, mark, anchors).leaves;
        leaves.into_iter().any(|leaf| matches!(leaf, Leaf::Outside((node, _)) if !self.is_value(self.cell(node).1)))
    }

    /// The nodes of its leaves, which are made where need be.
    pub fn leaves(&mut self, excerpt: &Excerpt) -> Result<Vec<NodeId>, Fail> {
        let node = |leaf: &Leaf| match leaf {
            Leaf::Constant(sort) => Ok(self.make(*sort)),
            Leaf::Outside((node, path)) => self.mention_path(*node, path),
        };
        excerpt.leaves.iter().map(node).collect()
    }

    /// Builds it again on those leaves, and returns its roots.
    pub fn graft(&mut self, excerpt: &Excerpt, leaves: &[NodeId]) -> Result<Vec<NodeId>, Fail> {
        let mut roots = Vec::new();
        self.thaw(&excerpt.skeleton, &mut roots);
        let blanks = roots.split_off(roots.len() - leaves.len());
        blanks.into_iter().zip(leaves).try_for_each(|(blank, &leaf)| self.unify(blank, leaf))?;
        Ok(roots)
    }
}

impl Cutter<'_> {
    fn copy(&mut self, store: &mut Store, id: NodeId) -> NodeId {
        budget::tick();
        let ((id, node), Excerpt { skeleton, leaves }) = (store.plain_cell(id), &mut self.excerpt);
        let next = NodeId(skeleton.nodes.len() as u32);
        let leaf = match self.anchors.0.get(&id) {
            Some(anchor) => Some(Leaf::Outside(anchor.clone())),
            None if !self.mark.predates(id) => Some(Leaf::Outside((id, Default::default()))),
            None => store.types.is_constant(node.sort()).then(|| Leaf::Constant(node.sort())),
        };
        let copy = match (leaf, node) {
            (Some(leaf), _) => {
                leaves.push(leaf);
                self.blanks.push(next);
                Node::bare(Sort::TOP, Check::Lazy)
            }
            _ if *self.copies.entry(id).or_insert(next) != next => return self.copies[&id],
            (None, Node::Record(record)) => {
                self.agenda.push(next);
                Node::Record(store.frozen_record(record, Keep::Solved))
            }
            (None, Node::Finite(set)) => skeleton.set(store.domain_of(set)),
            (None, _) => node,
        };
        skeleton.nodes.push(copy);
        next
    }
}
