//! The constraint store: typed feature structures in one arena, with one trail.
//!
//! The store unifies, infers types and tells who waits on what has changed. It does not know what
//! a goal or a principle is. Nothing here recurses on the depth of a structure.

mod bag;
mod bounds;
mod build;
mod canonical;
mod compact;
mod copy;
mod cycle;
mod excerpt;
mod finite;
mod former;
mod frozen;
mod hypothesis;
mod identity;
mod inference;
mod ledger;
mod node;
mod pairs;
mod promotion;
mod provenance;
mod shape;
mod subsumption;
mod types;
mod unify;
mod value;
mod wake;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::budget;
use crate::signature::{Feature, Signature, Sort, TypeId};
pub(crate) use bounds::{Bounds, Domain, Width};
pub(crate) use copy::Restrictor;
pub(crate) use excerpt::Excerpt;
pub(crate) use frozen::{Frozen, Keep};
pub(crate) use hypothesis::Anchors;
pub(crate) use ledger::{Conflict, Consequence, Ledger};
pub(crate) use node::{Arc, NodeId};
use node::{Check, Finite, Node, Record};
pub(crate) use promotion::Promotion;
use provenance::Provenance;
pub(crate) use provenance::{Clash, Recording, Value, Waivers};
pub(crate) use shape::Shape;
pub(crate) use subsumption::{Subsumes, Subsumption};
pub(crate) use types::Types;
use unify::Task;
pub(crate) use wake::{Change, GoalId, Subscription, Watch};
use wake::{Waiter, WaiterId};

#[derive(Clone)]
pub(crate) struct Store<'s> {
    pub types: Types<'s>,
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    domains: Vec<Domain>,
    waiters: Vec<Waiter>,
    trail: Vec<Saved>,
    /// Nodes from here on are newer than the newest mark, so their changes need no trailing.
    boundary: NodeId,
    /// The same for domains.
    first_new_domain: u32,
    version: u64,
    /// What the current unification has yet to do.
    agenda: Vec<Task>,
    /// The waiter lists of nodes that changed.
    woken: Vec<WaiterId>,
    /// The propagators of domains that changed.
    changes: Vec<(WaiterId, Change)>,
    /// Nodes that may have become due for their principles.
    due: Vec<NodeId>,
    promotions: Vec<Promotion>,
    /// Bags that have become one, and whose items have yet to be paired.
    pairings: Vec<[NodeId; 2]>,
    /// It has held a bag of several items, so its frozen copies may.
    has_bags: bool,
    /// The waiters before this one belong to an outer search, and sleep through a hypothesis.
    first_heeded: u32,
    /// Every node that is, or once was, covariant.
    covariant: Vec<NodeId>,
    /// A number for each node, for traversals, which leave it all zero.
    marks: Vec<u32>,
    scratch: copy::Scratch,
    restrictor: Option<&'s Restrictor>,
    provenance: Option<Box<Provenance>>,
}

/// A cell as it was before a change. In this order, it is copied in one piece.
#[derive(Clone, Copy)]
#[repr(C)]
struct Saved {
    node: Node,
    id: NodeId,
}

/// Unification failed. The store is then fit only to be undone, and knows the [`Clash`] if it records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fail;

/// A state to return to. Marks nest.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    nodes: u32,
    arcs: u32,
    domains: u32,
    waiters: u32,
    trail: u32,
    woken: u32,
    changes: u32,
    due: u32,
    promotions: u32,
    pairings: u32,
    covariant: u32,
    origins: u32,
    outer_boundary: NodeId,
    outer_domains: u32,
    version: u64,
}

impl<'s> Store<'s> {
    /// Nodes that may be of sort `constrained` are reported by [`Store::next_due`].
    pub fn new(signature: &'s Signature, constrained: Sort) -> Self {
        Store {
            types: Types::new(signature, constrained),
            nodes: Vec::new(),
            arcs: Vec::new(),
            domains: Vec::new(),
            waiters: Vec::new(),
            trail: Vec::new(),
            boundary: NodeId(0),
            first_new_domain: 0,
            version: 0,
            changes: Vec::new(),
            agenda: Vec::new(),
            woken: Vec::new(),
            due: Vec::new(),
            promotions: Vec::new(),
            pairings: Vec::new(),
            has_bags: false,
            first_heeded: 0,
            covariant: Vec::new(),
            marks: Vec::new(),
            scratch: copy::Scratch::default(),
            restrictor: None,
            provenance: None,
        }
    }

    pub fn signature(&self) -> &'s Signature {
        self.types.signature
    }

    /// A new node that stands alone.
    #[inline(always)]
    pub fn make(&mut self, sort: Sort) -> NodeId {
        let id = self.push(Node::bare(sort, Check::Due));
        self.note_origin(id);
        if self.types.needs_check(sort, false) {
            self.due.push(id);
        }
        self.promote(id, [TypeId::TOP; 2], sort);
        id
    }

    #[inline]
    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The node that stands for `id`, and its cell.
    #[inline(always)]
    fn cell(&self, mut id: NodeId) -> (NodeId, Node) {
        loop {
            match self.nodes[id.index()] {
                Node::Forward(next) => id = next,
                node => return (id, node),
            }
        }
    }

    #[inline(always)]
    pub fn resolve(&self, mut id: NodeId) -> NodeId {
        while let Node::Forward(next) = self.nodes[id.index()] {
            id = next;
        }
        id
    }

    /// A node whose principles were posted is forwarded only to another such node.
    pub fn is_forwarded(&self, id: NodeId) -> bool {
        matches!(self.nodes[id.index()], Node::Forward(_))
    }

    #[inline(always)]
    pub fn sort(&self, id: NodeId) -> Sort {
        self.sort_of(self.cell(id).1)
    }

    #[inline(always)]
    fn sort_of(&self, node: Node) -> Sort {
        if let Node::Finite(finite) = node { self.finite_sort(finite) } else { node.sort() }
    }

    #[inline]
    pub fn arcs(&self, id: NodeId) -> &[Arc] {
        &self.arcs[self.cell(id).1.arcs()]
    }

    /// The feature's value, if it has been made.
    #[inline]
    pub fn value(&self, id: NodeId, feature: Feature) -> Option<NodeId> {
        node::find(self.arcs(id), feature)
    }

    /// Whether `!=` fails on the two: they are one node, or the same constant.
    pub fn identical(&mut self, a: NodeId, b: NodeId) -> bool {
        let ((a, first), (b, second)) = (self.cell(a), self.cell(b));
        if let (Node::Finite(first), Node::Finite(second)) = (first, second) {
            return a == b || self.domain_of(first).is_fixed() && self.domain_of(first) == self.domain_of(second);
        }
        a == b || first.sort() == second.sort() && self.types.is_constant(first.sort())
    }

    /// The same for two nodes just if they are one, or the same constant.
    #[inline]
    pub fn identity(&mut self, id: NodeId) -> Result<NodeId, Sort> {
        match self.sort(id) {
            constant if self.types.is_constant(constant) => Err(constant),
            _ => Ok(self.resolve(id)),
        }
    }

    /// A node under `root` of which more could still be said, if `root` is not fully known.
    pub fn unknown_part(&mut self, root: NodeId) -> Option<NodeId> {
        let mut seen = FxHashSet::default();
        self.find_unknown(root, &mut |id| {
            budget::foresee_growth::<NodeId>(seen.len(), seen.capacity());
            budget::tick_at(seen.len() + 1);
            seen.insert(id)
        })
    }

    /// Whether a node that may lead to most of the store is fully known. It takes a bit of memory for each node.
    pub fn is_known_at_length(&mut self, root: NodeId) -> bool {
        let mut seen = vec![0u64; self.nodes.len().div_ceil(64)];
        let mut is_new = |id: NodeId| {
            let (word, bit) = (&mut seen[id.index() / 64], 1 << (id.index() % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        };
        self.find_unknown(root, &mut is_new).is_none()
    }

    fn find_unknown(&mut self, root: NodeId, is_new: &mut impl FnMut(NodeId) -> bool) -> Option<NodeId> {
        let mut agenda = vec![root];
        while let Some(id) = agenda.pop() {
            let (id, record) = match self.cell(id) {
                (id, Node::Record(record)) => (id, record),
                (id, Node::Finite(finite)) if !self.domain_of(finite).is_fixed() => return Some(id),
                _ => continue,
            };
            let arcs = &self.arcs[record.arcs()];
            let open = self.types.open_features(record.ty);
            let lacks_items = record.ty == TypeId::LARGE_BAG && arcs.is_empty();
            if lacks_items || !open.is_some_and(|open| open.iter().all(|&feature| node::find(arcs, feature).is_some()))
            {
                return Some(id);
            }
            if !arcs.is_empty() && is_new(id) {
                agenda.extend(arcs.iter().map(|arc| arc.value));
            }
        }
        None
    }

    /// Whether the roots lead to no more than so many nodes.
    pub fn has_at_most(&self, most: usize, roots: &[NodeId]) -> bool {
        let (mut seen, mut agenda) = (FxHashSet::default(), roots.to_vec());
        while let Some(id) = agenda.pop().filter(|_| seen.len() <= most) {
            if seen.insert(self.resolve(id)) {
                agenda.extend(self.arcs(id).iter().map(|arc| arc.value));
            }
        }
        seen.len() <= most
    }

    /// Whether a search of so many nodes finds a path from the roots to each of these. A bag's items have no path.
    pub fn has_paths_to(&self, ends: &[NodeId], roots: &[NodeId], most: usize) -> bool {
        let mut reached: IndexSet<_, FxBuildHasher> = roots.iter().map(|&root| self.resolve(root)).collect();
        for position in 0..most {
            let Some(&node) = reached.get_index(position) else { break };
            let arcs = self.arcs(node).iter().filter(|arc| arc.feature.position_in_bag().is_none());
            reached.extend(arcs.map(|arc| self.resolve(arc.value)));
        }
        ends.iter().all(|&end| self.integer(end).is_some() || reached.contains(&self.resolve(end)))
    }

    /// To be called before a traversal.
    #[inline]
    fn fit_marks(&mut self) {
        if let Some(missing @ 1..) = self.nodes.len().checked_sub(self.marks.len()) {
            budget::reserve(missing * size_of::<u32>());
            self.marks.resize(self.nodes.len(), 0);
        }
    }

    /// The next node that principles must be posted on. Each is reported once.
    pub fn next_due(&mut self) -> Option<NodeId> {
        while let Some(id) = self.due.pop() {
            match self.cell(id) {
                (id, Node::Record(record)) if self.is_due(record) => {
                    self.write(id, Node::Record(Record { check: Check::Posted, ..record }));
                    return Some(id);
                }
                (atom, Node::Str(_) | Node::Int(_) | Node::Finite(_)) if atom == id => return Some(id),
                _ => {}
            }
        }
        None
    }

    /// The records that [`Store::next_due`] would report.
    pub fn due_nodes(&mut self) -> Vec<NodeId> {
        let cells: Vec<_> = self.due.iter().map(|&id| self.cell(id)).collect();
        cells
            .into_iter()
            .filter(|&(_, node)| matches!(node, Node::Record(record) if self.is_due(record)))
            .map(|(id, _)| id)
            .collect()
    }

    #[inline(always)]
    fn is_due(&mut self, record: Record) -> bool {
        record.check == Check::Due && self.types.needs_check(Sort::Type(record.ty), record.arc_count > 0)
    }

    #[inline(always)]
    fn write(&mut self, id: NodeId, node: Node) {
        if id < self.boundary {
            self.trail.push(Saved { node: self.nodes[id.index()], id });
        }
        self.nodes[id.index()] = node;
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark {
            nodes: self.nodes.len() as u32,
            arcs: self.arcs.len() as u32,
            domains: self.domains.len() as u32,
            changes: self.changes.len() as u32,
            version: self.version,
            outer_domains: std::mem::replace(&mut self.first_new_domain, self.domains.len() as u32),
            waiters: self.waiters.len() as u32,
            trail: self.trail.len() as u32,
            woken: self.woken.len() as u32,
            due: self.due.len() as u32,
            promotions: self.promotions.len() as u32,
            pairings: self.pairings.len() as u32,
            covariant: self.covariant.len() as u32,
            origins: self.provenance.as_ref().map_or(0, |provenance| provenance.mark()),
            outer_boundary: std::mem::replace(&mut self.boundary, NodeId(self.nodes.len() as u32)),
        }
    }

    /// Returns to the mark, which becomes the newest again.
    pub fn undo(&mut self, mark: &Mark) {
        for Saved { node, id } in self.trail.drain(mark.trail as usize..).rev() {
            self.nodes[id.index()] = node;
        }
        self.nodes.truncate(mark.nodes as usize);
        self.arcs.truncate(mark.arcs as usize);
        self.domains.truncate(mark.domains as usize);
        self.changes.truncate(mark.changes as usize);
        self.waiters.truncate(mark.waiters as usize);
        self.woken.truncate(mark.woken as usize);
        self.due.truncate(mark.due as usize);
        self.promotions.truncate(mark.promotions as usize);
        self.pairings.truncate(mark.pairings as usize);
        self.covariant.truncate(mark.covariant as usize);
        self.agenda.clear();
        self.version = mark.version;
        (self.boundary, self.first_new_domain) = (NodeId(mark.nodes), mark.domains);
        if let Some(provenance) = &mut self.provenance {
            provenance.undo(mark.origins, mark.nodes);
        }
    }

    /// Gives up a mark that has just been returned to.
    pub fn release(&mut self, mark: &Mark) {
        (self.boundary, self.first_new_domain) = (mark.outer_boundary, mark.outer_domains);
    }

    /// Gives up a mark, and all newer ones, without returning to it.
    pub fn commit(&mut self, mark: &Mark) {
        self.release(mark);
        self.trail.extract_if(mark.trail as usize.., |saved| saved.id >= mark.outer_boundary).for_each(drop);
    }

    /// Ends a trial, as if it had never been.
    pub fn retract(&mut self, mark: &Mark) {
        self.undo(mark);
        self.release(mark);
    }

    /// Empties the store, and keeps its memory and what it knows of types.
    pub fn clear(&mut self) {
        self.trail.clear();
        (self.has_bags, self.first_heeded, self.restrictor) = (false, 0, None);
        self.undo(&Mark::default());
    }

    /// The nodes that were there at the mark and have changed since.
    pub fn changed_since(&self, mark: &Mark) -> impl Iterator<Item = NodeId> {
        self.trail[mark.trail as usize..].iter().map(|saved| saved.id)
    }

    /// A covariant node with a partition of its type that brings it nearer to being plain.
    /// Inference is local, so only trying each part shows whether such nodes have a model.
    pub fn covariant_cases(&self, from: &mut usize) -> Option<(NodeId, Vec<TypeId>)> {
        while let Some(&id) = self.covariant.get(*from) {
            if let (id, Node::Record(record @ Record { covariant: true, .. })) = self.cell(id) {
                let variants = self.arcs(id).iter().map(|arc| self.signature().variants(record.ty, arc.feature));
                if let Some(variants) = variants.into_iter().find(|variants| variants.len() > 1) {
                    let types = variants.into_iter().map(|(species, _)| self.signature().species_type(species));
                    return Some((id, types.collect()));
                }
            }
            *from += 1;
        }
        None
    }

    pub fn has_covariance(&self) -> bool {
        !self.covariant.is_empty()
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + size_of_val(&self.arcs[..])
            + size_of_val(&self.domains[..])
            + size_of_val(&self.waiters[..])
            + size_of_val(&self.trail[..])
    }
}

impl Mark {
    pub fn predates(&self, id: NodeId) -> bool {
        id.0 >= self.nodes
    }
}
