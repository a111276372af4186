//! Nodes with a domain of their own: sets, and integers that propagators work on.
//!
//! A type is interned for good, so it cannot stand for a domain that shrinks a million times.
//! Domains live in an arena beside the arcs, and one that is older than the newest mark is
//! replaced rather than changed.

use std::borrow::Cow;

use super::bounds::{Bounds, Domain, Width};
use super::wake::Change;
use super::{Check, Fail, Finite, Node, NodeId, Record, Store, WaiterId};
use crate::signature::{Bits, Extent, Runs, Sort, TypeId};

impl Store<'_> {
    /// Makes the node an integer. Unless that is known, it has a domain from now on.
    #[inline]
    pub fn make_integer(&mut self, id: NodeId) -> Result<(), Fail> {
        match self.cell(id).1 {
            Node::Int(_) => Ok(()),
            Node::Finite(finite) if matches!(self.domain_of(finite), Domain::Int(_)) => Ok(()),
            _ => self.give_domain(id, TypeId::INT),
        }
    }

    /// Makes the node a set, with bounds from now on.
    #[inline]
    pub fn make_set(&mut self, id: NodeId) -> Result<(), Fail> {
        if self.has_bounds(id) { Ok(()) } else { self.give_domain(id, TypeId::SET) }
    }

    fn give_domain(&mut self, id: NodeId, ty: TypeId) -> Result<(), Fail> {
        self.narrow(id, Sort::Type(ty))?;
        let (id, Node::Record(record)) = self.cell(id) else { return Ok(()) };
        self.domains.push(match ty {
            TypeId::INT => Domain::Int(self.signature().denotation(record.ty).ints.clone()),
            _ => Runs::domain(Bounds::any()),
        });
        let domain = self.domains.len() as u32 - 1;
        self.write(id, Node::Finite(Finite { domain, waiters: record.waiters, propagators: WaiterId::NONE }));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn domain_of(&self, finite: Finite) -> &Domain {
        &self.domains[finite.domain as usize]
    }

    /// `None` for a known integer, and for any node that no propagator has worked on.
    #[inline(always)]
    pub fn domain(&self, id: NodeId) -> Option<&Domain> {
        if let Node::Finite(finite) = self.cell(id).1 { Some(self.domain_of(finite)) } else { None }
    }

    #[inline]
    pub fn has_bounds(&self, id: NodeId) -> bool {
        matches!(self.domain(id), Some(Domain::Small(_) | Domain::Medium(_) | Domain::Large(_)))
    }

    /// `None` if the node has no bounds, or they do not fit the width.
    #[inline(always)]
    pub fn bounds<S: Width>(&self, id: NodeId) -> Option<Bounds<S>> {
        S::read(self.domain(id)?)
    }

    /// Whether the set has the element, if that is decided.
    #[inline(always)]
    pub fn membership(&self, id: NodeId, element: i64) -> Option<bool> {
        match self.domain(id)? {
            Domain::Small(bounds) => bounds.membership(element),
            Domain::Medium(bounds) => bounds.membership(element),
            Domain::Large(bounds) => bounds.membership(element),
            Domain::Int(_) => None,
        }
    }

    #[inline]
    pub fn integer(&self, id: NodeId) -> Option<i64> {
        if let Node::Int(int) = self.cell(id).1 { Some(int) } else { None }
    }

    /// The integers that the node may be.
    #[inline]
    pub fn values(&self, id: NodeId) -> Cow<'_, Runs> {
        match self.cell(id).1 {
            Node::Int(int) => Cow::Owned(Runs::point(int)),
            Node::Record(record) => Cow::Borrowed(&self.signature().denotation(record.ty).ints),
            Node::Finite(finite) if let Domain::Int(values) = self.domain_of(finite) => Cow::Borrowed(values),
            _ => Cow::default(),
        }
    }

    /// Counts the changes to domains, so a propagator's run changed nothing if it stays the same.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Leaves an integer only these values.
    pub fn restrict(&mut self, id: NodeId, values: &Runs) -> Result<(), Fail> {
        self.make_integer(id)?;
        self.restrict_unsettled(id, values)?;
        self.settle()
    }

    fn restrict_unsettled(&mut self, id: NodeId, values: &Runs) -> Result<(), Fail> {
        let old = self.values(id);
        if old.is_subset(values) {
            return Ok(());
        }
        let new = old.intersection(values);
        let change = if (new.first(), new.last()) == (old.first(), old.last()) { Change::Any } else { Change::Bounds };
        let (id, Node::Finite(finite)) = self.cell(id) else { return Err(Fail) };
        match new.only() {
            _ if new.is_empty() => return Err(Fail),
            Some(int) => {
                self.announce(id, finite, Change::Fixed);
                self.write(id, Node::Int(int));
                if self.types.needs_check(Sort::Int(int), false) {
                    self.due.push(id);
                }
            }
            None => *self.changed_domain(id, finite, change) = Domain::Int(new),
        }
        Ok(())
    }

    /// Adds these bounds to those of a set. With small bounds, it becomes a small set.
    #[inline(always)]
    pub fn tighten<S: Width>(&mut self, id: NodeId, bounds: &Bounds<S>) -> Result<(), Fail> {
        match self.bounds::<S>(id) {
            Some(old) => self.tighten_from(id, &old, bounds),
            None => self.tighten_any(id, bounds),
        }
    }

    /// The same for a set whose bounds have just been read.
    #[inline(always)]
    pub fn tighten_from<S: Width>(&mut self, id: NodeId, old: &Bounds<S>, bounds: &Bounds<S>) -> Result<(), Fail> {
        if old.entails(bounds) { Ok(()) } else { self.change_bounds(id, old, bounds).and_then(|()| self.settle()) }
    }

    #[cold]
    fn tighten_any<S: Width>(&mut self, id: NodeId, bounds: &Bounds<S>) -> Result<(), Fail> {
        self.make_set(id)?;
        self.tighten(id, &bounds.to_runs())
    }

    #[inline(never)]
    fn change_bounds<S: Width>(&mut self, id: NodeId, old: &Bounds<S>, bounds: &Bounds<S>) -> Result<(), Fail> {
        let (Some(new), (id, Node::Finite(finite))) = (old.meet(bounds), self.cell(id)) else { return Err(Fail) };
        let change = if new.lower == old.lower && new.upper == old.upper { Change::Any } else { Change::Bounds };
        S::write(new, self.changed_domain(id, finite, change));
        Ok(())
    }

    /// Unifies the node with a set that a description spells out.
    pub fn equate(&mut self, id: NodeId, elements: &Runs) -> Result<(), Fail> {
        let bounds = Bounds::exactly(elements.clone());
        self.make_set(id)?;
        self.tighten(id, &bounds).map_err(|Fail| self.refuse_set(id, bounds))
    }

    /// Tells of the change, and returns the place for the node's new domain.
    #[inline(always)]
    fn changed_domain(&mut self, id: NodeId, finite: Finite, change: Change) -> &mut Domain {
        self.announce(id, finite, change);
        let mut changed = Finite { waiters: WaiterId::NONE, ..finite };
        if finite.domain < self.first_new_domain {
            changed.domain = self.domains.len() as u32;
            self.domains.push(Domain::BLANK);
        }
        if changed != finite {
            self.write(id, Node::Finite(changed));
        }
        &mut self.domains[changed.domain as usize]
    }

    #[inline(always)]
    fn announce(&mut self, id: NodeId, finite: Finite, change: Change) {
        self.version += 1;
        self.wake(finite.waiters);
        self.wake_propagators(finite.propagators, change);
        self.note_origin(id);
    }

    #[inline(never)]
    pub(super) fn finite_sort(&self, finite: Finite) -> Sort {
        match self.domain_of(finite) {
            Domain::Int(values) => self.signature().sort(&Extent::of_ints(values.clone())),
            _ => Sort::Type(TypeId::SET),
        }
    }

    /// Leaves the agenda to the caller, who also says why it failed.
    pub(super) fn narrow_finite(&mut self, id: NodeId, sort: Sort) -> Result<(), Fail> {
        match self.has_bounds(id) {
            true => self.types.overlap(Sort::Type(TypeId::SET), sort).then_some(()).ok_or(Fail),
            false => self.restrict_unsettled(id, &self.signature().extent(sort).ints),
        }
    }

    /// Unifies a node that has a domain with any other. Neither is forwarded, and the first stays.
    pub(super) fn merge_finite(&mut self, id: NodeId, other: NodeId) -> Result<(), Fail> {
        let gone = match self.nodes[other.index()] {
            Node::Finite(gone) => gone,
            node => {
                self.narrow_finite(id, node.sort())?;
                if let Node::Record(record) = node {
                    self.forward(other, record, id);
                }
                return Ok(());
            }
        };
        match (self.domain_of(gone).clone(), self.bounds::<Bits>(id)) {
            (Domain::Int(values), _) => self.restrict_unsettled(id, &values).and_then(|()| self.make_integer(id))?,
            (Domain::Small(bounds), Some(old)) if old.entails(&bounds) => {}
            (Domain::Small(bounds), Some(old)) => self.change_bounds(id, &old, &bounds)?,
            (domain, _) => {
                let (old, bounds) = self.bounds::<Runs>(id).zip(Runs::read(&domain)).ok_or(Fail)?;
                self.change_bounds(id, &old, &bounds)?;
            }
        }
        self.announce(id, gone, Change::Fixed);
        self.inherit_propagators(id, gone.propagators);
        self.write(other, Node::Forward(id));
        Ok(())
    }

    /// The cell as a frozen structure has it: only a set of which something is known keeps its domain.
    #[inline(always)]
    pub(super) fn plain_cell(&self, id: NodeId) -> (NodeId, Node) {
        match self.cell(id) {
            (id, Node::Finite(finite)) if self.is_described_by_sort(finite) => match self.finite_sort(finite) {
                Sort::Type(ty) => (id, Node::Record(Record::bare(ty, Check::Posted))),
                atom => (id, Node::bare(atom, Check::Due)),
            },
            cell => cell,
        }
    }

    fn is_described_by_sort(&self, finite: Finite) -> bool {
        match self.domain_of(finite) {
            Domain::Int(_) => true,
            Domain::Small(_) | Domain::Medium(_) => false,
            Domain::Large(bounds) => bounds.lower.is_empty() && bounds.upper == Runs::all(),
        }
    }
}
