//! Supposing something of the store, and telling whether that says anything new of the nodes that were there.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Bounds, Change, Mark, Node, NodeId, Promotion, Store, WaiterId, Width, node};
use crate::signature::{Feature, Runs, Sort, TypeId};

/// What the outer search has yet to hear of.
pub(crate) struct News {
    woken: Vec<WaiterId>,
    changes: Vec<(WaiterId, Change)>,
    due: Vec<NodeId>,
    promotions: Vec<Promotion>,
    pairings: Vec<[NodeId; 2]>,
    first_heeded: u32,
}

/// A node that was there, or a value under it that had not been made.
pub(super) type Anchor = (NodeId, SmallVec<[Feature; 4]>);

/// The nodes that a hypothesis has touched without saying more of them, each with what it is outside.
#[derive(Default)]
pub(crate) struct Anchors(pub(super) FxHashMap<NodeId, Anchor>);

impl Store<'_> {
    /// From now on the store tells only of what happens next, and only to those who begin to wait.
    pub fn suppose(&mut self) -> News {
        News {
            woken: take(&mut self.woken),
            changes: take(&mut self.changes),
            due: take(&mut self.due),
            promotions: take(&mut self.promotions),
            pairings: take(&mut self.pairings),
            first_heeded: std::mem::replace(&mut self.first_heeded, self.waiters.len() as u32),
        }
    }

    /// To be called once all that was supposed has been undone.
    pub fn resume(&mut self, news: News) {
        (self.woken, self.changes, self.due) = (news.woken, news.changes, news.due);
        (self.promotions, self.pairings, self.first_heeded) = (news.promotions, news.pairings, news.first_heeded);
    }

    /// `None` if more is known of an old node than at the mark. A value that has merely been made says no more.
    pub fn entailed_since(&mut self, mark: &Mark) -> Option<Anchors> {
        let (mut anchors, mut made) = (Anchors::default(), Vec::new());
        for (id, old) in self.changed_cells(mark) {
            let (now, new) = self.cell(id);
            let sort = self.sort_of(old);
            if sort != self.sort_of(new) || self.set_bounds(old) != self.set_bounds(new) {
                return None;
            } else if self.is_value(new) {
                continue;
            }
            let is_another = now != id && !mark.predates(now);
            if is_another || anchors.0.insert(now, (id, SmallVec::new())).is_some() {
                return None;
            } else if sort != Sort::Type(TypeId::LARGE_BAG) {
                let is_new = |feature| node::find(&self.arcs[old.arcs()], feature).is_none();
                made.extend(self.arcs[new.arcs()].iter().filter(|arc| is_new(arc.feature)).map(|&arc| (now, arc)));
            } else if old.arcs().len() != new.arcs().len() {
                return None;
            }
        }
        while let Some((holder, arc)) = made.pop() {
            let ((id, value), Sort::Type(ty)) = (self.cell(arc.value), self.sort(holder)) else { return None };
            let is_blank =
                self.sort_of(value) == self.types.value(ty, arc.feature).0 && self.set_bounds(value).is_none();
            if !is_blank || ty == TypeId::LARGE_BAG {
                return None;
            } else if !self.is_value(value) {
                let mut anchor = anchors.0[&holder].clone();
                anchor.1.push(arc.feature);
                if !mark.predates(id) || anchors.0.insert(id, anchor).is_some() {
                    return None;
                }
                made.extend(self.arcs[value.arcs()].iter().map(|&arc| (id, arc)));
            }
        }
        Some(anchors)
    }

    /// Adds the old nodes that have changed since the mark, and those that they have been joined to.
    pub fn involved_since(&self, mark: &Mark, involved: &mut impl Extend<NodeId>) {
        let mut seen: FxHashSet<_> = self.changed_since(mark).filter(|&id| !mark.predates(id)).collect();
        let mut agenda: Vec<_> = seen.iter().copied().collect();
        while let Some(id) = agenda.pop() {
            let next = self.arcs(id).iter().map(|arc| arc.value).chain([id]).map(|node| self.resolve(node));
            agenda.extend(next.filter(|&node| seen.insert(node) && mark.predates(node)));
        }
        let mut old: Vec<_> = seen.into_iter().filter(|&id| !mark.predates(id)).collect();
        old.sort_unstable();
        involved.extend(old);
    }

    /// The old nodes that have been written since the mark, each with what it was.
    pub(super) fn changed_cells(&self, mark: &Mark) -> Vec<(NodeId, Node)> {
        let (trail, mut seen) = (self.trail.get(mark.trail as usize..).unwrap_or_default(), FxHashSet::default());
        trail
            .iter()
            .map(|saved| (saved.id, saved.node))
            .filter(|&(id, _)| !mark.predates(id) && seen.insert(id))
            .collect()
    }

    /// Whether all nodes like it are one object.
    pub(super) fn is_value(&mut self, node: Node) -> bool {
        match node {
            Node::Finite(finite) => self.domain_of(finite).is_fixed(),
            _ => self.types.is_constant(node.sort()),
        }
    }

    /// `None` unless it is a set of which something is known.
    fn set_bounds(&self, node: Node) -> Option<Bounds> {
        let Node::Finite(finite) = node else { return None };
        Runs::read(self.domain_of(finite)).filter(|bounds| *bounds != Bounds::any())
    }
}
