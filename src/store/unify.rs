//! Destructive unification with an explicit agenda. Nodes merge before their values do, so cycles end.

use std::cmp::{Ordering, Reverse};

use super::{Check, Fail, Node, NodeId, Record, Store, WaiterId};
use crate::signature::{Sort, TypeId};

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Unify(NodeId, NodeId),
    /// Make a covariant node and its values agree.
    Infer(NodeId),
}

impl Store<'_> {
    #[inline]
    pub fn unify(&mut self, a: NodeId, b: NodeId) -> Result<(), Fail> {
        self.merge(a, b)?;
        self.settle()
    }

    /// Makes the node one of this sort.
    #[inline]
    pub fn narrow(&mut self, id: NodeId, sort: Sort) -> Result<(), Fail> {
        let (id, node) = self.cell(id);
        if let Node::Finite(_) = node {
            return self.narrow_finite(id, sort).map_err(|Fail| self.refuse(id, sort)).and_then(|()| self.settle());
        }
        match (self.types.meet(node.sort(), sort), node) {
            (Sort::BOTTOM, _) => Err(self.refuse(id, sort)),
            (meet, Node::Record(record)) if meet != node.sort() => {
                self.retype(id, record.mentioned(), meet);
                self.promote(id, [record.ty; 2], meet);
                self.note_origin(id);
                self.settle()
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(super) fn settle(&mut self) -> Result<(), Fail> {
        if self.agenda.is_empty() { Ok(()) } else { self.work() }
    }

    #[inline(never)]
    fn work(&mut self) -> Result<(), Fail> {
        while let Some(task) = self.agenda.pop() {
            match task {
                Task::Unify(a, b) => self.merge(a, b)?,
                Task::Infer(id) => self.infer(id)?,
            }
        }
        Ok(())
    }

    /// Gives a record a narrower sort. One that becomes a string or an integer had no arcs.
    #[inline]
    pub(super) fn retype(&mut self, id: NodeId, record: Record, sort: Sort) {
        if let Sort::Type(ty) = sort {
            return self.update(id, Record { ty, ..record });
        }
        self.wake(record.waiters);
        self.write(id, Node::bare(sort, Check::Due));
        if record.check == Check::Due && self.types.needs_check(sort, false) {
            self.due.push(id);
        }
    }

    /// Writes a record that says more than the node did, and tells all who need to know.
    #[inline(always)]
    pub(super) fn update(&mut self, id: NodeId, record: Record) {
        self.wake(record.waiters);
        if record.covariant {
            self.agenda.push(Task::Infer(id));
        }
        if self.is_due(record) {
            self.due.push(id);
        }
        self.write(id, Node::Record(Record { waiters: WaiterId::NONE, ..record }));
    }

    fn merge(&mut self, a: NodeId, b: NodeId) -> Result<(), Fail> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (&self.nodes[a.index()], &self.nodes[b.index()]) {
            _ if a == b => Ok(()),
            (Node::Record(first), Node::Record(second)) => {
                let meet = self.types.meet(Sort::Type(first.ty), Sort::Type(second.ty));
                if meet == Sort::BOTTOM {
                    return Err(self.refuse_pair(a, b));
                }
                // The one that stays keeps its principles' progress, and should change least.
                let claim =
                    |id, r: &Record| (r.check.max(Check::Due), Sort::Type(r.ty) == meet, r.arc_count, Reverse(id));
                let (kept, other) = if claim(a, first) > claim(b, second) {
                    ((a, first), (b, second))
                } else {
                    ((b, second), (a, first))
                };
                self.absorb((kept.0, *kept.1), (other.0, *other.1), meet);
                Ok(())
            }
            _ => self.merge_values(a, b),
        }
    }

    /// For two nodes of which one at most is a record.
    #[inline(never)]
    fn merge_values(&mut self, a: NodeId, b: NodeId) -> Result<(), Fail> {
        match (self.nodes[a.index()], self.nodes[b.index()]) {
            (Node::Finite(_), _) => return self.merge_finite(a, b).map_err(|Fail| self.refuse_pair(a, b)),
            (_, Node::Finite(_)) => return self.merge_finite(b, a).map_err(|Fail| self.refuse_pair(a, b)),
            (first, second) if self.types.meet(first.sort(), second.sort()) == Sort::BOTTOM => {
                return Err(self.refuse_pair(a, b));
            }
            (Node::Record(record), _) => self.forward(a, record, b),
            (_, Node::Record(record)) => self.forward(b, record, a),
            _ => {}
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn forward(&mut self, id: NodeId, record: Record, to: NodeId) {
        self.wake(record.waiters);
        self.write(id, Node::Forward(to));
    }

    #[inline(always)]
    fn absorb(&mut self, (id, kept): (NodeId, Record), (other_id, other): (NodeId, Record), meet: Sort) {
        self.forward(other_id, other, id);
        let mut merged = match other.arc_count {
            0 => kept,
            _ if kept.ty == TypeId::LARGE_BAG && kept.arc_count > 0 => {
                self.defer_pairing((id, kept), (other_id, other))
            }
            _ => self.merge_arcs(kept, other),
        };
        let stays_lazy = |r: Record| r.check == Check::Lazy && Sort::Type(r.ty) == meet && merged.arc_count == 0;
        if kept.check <= Check::Due {
            merged.check = if stays_lazy(kept) || stays_lazy(other) { Check::Lazy } else { Check::Due };
        }
        if other.covariant && !kept.covariant {
            merged.covariant = true;
            self.covariant.push(id);
        }
        let narrowed = Sort::Type(kept.ty) != meet;
        if narrowed || merged.arc_count != kept.arc_count || other.covariant {
            self.retype(id, merged, meet);
            self.promote(id, [kept.ty, other.ty], meet);
        } else if merged.check != kept.check {
            self.write(id, Node::Record(merged));
        }
        // Appropriateness that only trims a value is not where the value comes from.
        if narrowed && self.is_recording() && (other.check != Check::Lazy || Sort::Type(other.ty) == meet) {
            self.pass_origin(other_id, id);
        }
    }

    /// `kept` with the features of both. The values of common features go on the agenda.
    #[inline(always)]
    fn merge_arcs(&mut self, kept: Record, other: Record) -> Record {
        let first = self.arcs.len();
        let (mut left, mut right) = (kept.arcs(), other.arcs());
        // Most pairs have the same features, or begin with them.
        while !left.is_empty() && !right.is_empty() && self.arcs[left.start].feature == self.arcs[right.start].feature {
            let (a, b) = (self.arcs[left.start].value, self.arcs[right.start].value);
            if a != b {
                self.agenda.push(Task::Unify(a, b));
            }
            (left.start, right.start) = (left.start + 1, right.start + 1);
        }
        if right.is_empty() {
            return kept;
        }
        self.arcs.extend_from_within(kept.arcs().start..left.start);
        while !left.is_empty() && !right.is_empty() {
            let (a, b) = (self.arcs[left.start], self.arcs[right.start]);
            let order = a.feature.cmp(&b.feature);
            if order == Ordering::Equal && a.value != b.value {
                self.agenda.push(Task::Unify(a.value, b.value));
            }
            self.arcs.push(if order.is_le() { a } else { b });
            left.start += usize::from(order.is_le());
            right.start += usize::from(order.is_ge());
        }
        if self.arcs.len() - first + right.len() + left.len() == usize::from(kept.arc_count) {
            self.arcs.truncate(first);
            return kept;
        }
        self.arcs.extend_from_within(left);
        self.arcs.extend_from_within(right);
        kept.with_arcs_from(first, &self.arcs)
    }
}
