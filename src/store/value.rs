//! Lists and terms as values. Two of them are equal if their parts are, though they are two nodes.

use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Arc, Mark, Node, NodeId, Store};
use crate::signature::{Feature, Sort, Symbol};

/// A walk that is longer than this may be going round a cycle, so it starts to note where it has been.
const SHORT: usize = 32;

enum Look<'a> {
    Constant(Sort),
    /// A list cell or a term, with all its parts.
    Compound(&'a [Arc]),
    /// More can be said of it, and only it is equal to itself.
    Open(NodeId),
}

impl Store<'_> {
    #[inline]
    fn look(&mut self, id: NodeId) -> Look<'_> {
        match self.cell(id) {
            (_, Node::Record(record)) if record.arc_count == 0 && self.types.is_constant(Sort::Type(record.ty)) => {
                Look::Constant(Sort::Type(record.ty))
            }
            (id, Node::Record(record)) => match &self.arcs[record.arcs()] {
                arcs @ [first, second] if (first.feature, second.feature) == (Feature::HD, Feature::TL) => {
                    Look::Compound(arcs)
                }
                arcs @ [first, ..]
                    if first.feature == Feature::LABEL && self.types.arity(record.ty) == Some(arcs.len() - 1) =>
                {
                    Look::Compound(arcs)
                }
                _ => Look::Open(id),
            },
            (id, Node::Finite(finite)) if !self.domain_of(finite).is_fixed() => Look::Open(id),
            (_, node) => Look::Constant(node.sort()),
        }
    }

    /// Whether it is a string or an integer.
    #[inline(always)]
    pub fn is_atom(&self, id: NodeId) -> bool {
        matches!(self.cell(id).1, Node::Str(_) | Node::Int(_))
    }

    #[inline(always)]
    pub fn string(&self, id: NodeId) -> Option<Symbol> {
        if let Node::Str(symbol) = self.nodes[self.resolve(id).index()] { Some(symbol) } else { None }
    }

    /// Whether they are one node, or the same constant, or lists or terms of such.
    #[inline]
    pub fn equal(&mut self, a: NodeId, b: NodeId) -> bool {
        self.identical(a, b) || !self.arcs(a).is_empty() && self.equal_compounds(a, b)
    }

    fn equal_compounds(&mut self, a: NodeId, b: NodeId) -> bool {
        let (mut agenda, mut seen, mut steps) = (SmallVec::<[_; 8]>::from_slice(&[(a, b)]), FxHashSet::default(), 0);
        while let Some((a, b)) = agenda.pop() {
            steps += 1;
            if self.identical(a, b) || steps > SHORT && !seen.insert((a, b)) {
                continue;
            }
            let are_compound = [a, b].into_iter().all(|node| matches!(self.look(node), Look::Compound(_)));
            if !are_compound || self.sort(a) != self.sort(b) {
                return false;
            }
            agenda.extend(self.arcs(a).iter().zip(self.arcs(b)).map(|(own, other)| (own.value, other.value)));
        }
        true
    }

    /// Equal values hash alike, for as long as none of their open parts changes and no garbage is collected.
    pub fn hash_value(&mut self, id: NodeId, hasher: &mut impl Hasher) {
        let mut agenda = SmallVec::<[_; 8]>::from_slice(&[id]);
        for _ in 0..SHORT {
            let Some(id) = agenda.pop() else { return };
            match self.look(id) {
                Look::Constant(sort) => sort.hash(hasher),
                Look::Compound(arcs) => agenda.extend(arcs.iter().rev().map(|arc| arc.value)),
                Look::Open(id) => id.hash(hasher),
            }
        }
    }

    /// Visits the nodes that can still change, down to `depth` arcs under the root, though none that were there at `floor`.
    pub fn open_parts(
        &mut self,
        (root, depth): (NodeId, u32),
        floor: &Mark,
        mut visit: impl FnMut(NodeId) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut agenda, mut seen, mut steps) =
            (SmallVec::<[_; 8]>::from_slice(&[(root, depth)]), FxHashSet::default(), 0);
        while let Some((id, depth)) = agenda.pop() {
            let id = self.resolve(id);
            steps += 1;
            if !floor.predates(id) || steps > SHORT && !seen.insert((id, depth)) {
                continue;
            }
            if let Look::Open(id) = self.look(id) {
                visit(id)?;
            }
            let below = if depth == u32::MAX { Some(depth) } else { depth.checked_sub(1) };
            agenda.extend(self.arcs(id).iter().filter_map(|arc| Some((arc.value, below?))));
        }
        ControlFlow::Continue(())
    }

    /// All of [`Store::open_parts`] under these nodes.
    pub fn all_open_parts(&mut self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut found = Vec::new();
        for &root in roots {
            let _ = self.open_parts((root, u32::MAX), &Mark::default(), |node| {
                found.push(node);
                ControlFlow::Continue(())
            });
        }
        found
    }

    /// Whether nothing under the node can change, given that nothing can that was there at `floor`.
    pub fn is_ground(&mut self, id: NodeId, floor: &Mark) -> bool {
        self.open_parts((id, u32::MAX), floor, |_| ControlFlow::Break(())).is_continue()
    }
}
