//! Structures outside any store: table entries, edges and answers.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::node::find;
use super::{Arc, Bounds, Check, Domain, Fail, Finite, Node, NodeId, Record, Store, Task, Types, WaiterId, Width};
use crate::budget;
use crate::signature::{Feature, Runs, Signature, Sort, Symbol, TypeId};
use crate::source::Span;

/// A canonical copy: structures that say the same hash the same. Values that say no more than
/// appropriateness are left out, and constants are never shared. For speed, an open world's edges keep those values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frozen {
    pub(super) nodes: Vec<Node>,
    pub(super) arcs: Vec<Arc>,
    /// Only of sets. The values of an integer are its sort.
    pub(super) domains: Vec<Domain>,
    pub(super) roots: SmallVec<[NodeId; 4]>,
    /// Empty unless the store was recording.
    pub(super) origins: Vec<Span>,
    /// The clauses that went into it, in the order of the text. Empty unless the store was proving.
    pub(super) proof: Box<[Span]>,
    /// That has been seen, so it need not be tested.
    pub(super) is_acyclic: bool,
    /// It is known to have no set and no covariant node.
    pub(super) is_inert: bool,
    /// It may hold a bag of several items, whose order is then left out of its hash.
    pub(super) has_bags: bool,
}

/// What a frozen copy remembers of the principles' work on its nodes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    /// Nothing: it is a description, and thawing it checks it anew.
    Value,
    /// Everything: its goals are frozen with it.
    State,
    /// The same, for a state in which nothing is left to split.
    Solution,
    /// Only the solutions in it. Its other nodes are checked anew, because their goals stay behind.
    Solved,
}

impl Frozen {
    pub fn follow(&self, node: NodeId, path: impl IntoIterator<Item = Feature>) -> Option<NodeId> {
        path.into_iter().try_fold(node, |node, feature| self.value(node, feature))
    }

    /// Of the value at the path, made or not. `None` unless the types on the way have its features.
    pub fn sort_at(&self, signature: &Signature, node: NodeId, path: &[Feature]) -> Option<Sort> {
        let step = |(node, sort): (Option<NodeId>, Sort), &feature: &Feature| match (
            node.and_then(|node| self.value(node, feature)),
            sort,
        ) {
            (Some(value), _) => Some((Some(value), self.sort(value))),
            (None, Sort::Type(ty)) if signature.subsumes(Sort::Type(signature.domain(feature)), sort) => {
                Some((None, signature.value(ty, feature).0))
            }
            _ => None,
        };
        path.iter().try_fold((Some(node), self.sort(node)), step).map(|(_, sort)| sort)
    }

    /// The string at the path, if one is there.
    pub fn text_at<'s>(&self, signature: &'s Signature, node: NodeId, path: &[Feature]) -> Option<&'s str> {
        let Sort::Str(text) = self.sort(self.follow(node, path.iter().copied())?) else { return None };
        Some(signature.text(text))
    }

    /// Puts another string in the place of one.
    pub fn rewrite(&mut self, string: NodeId, text: Symbol) {
        self.nodes[string.index()] = Node::Str(text);
    }

    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    pub fn rooted_at(&self, root: NodeId) -> Frozen {
        Frozen { roots: SmallVec::from_slice(&[root]), ..self.clone() }
    }

    /// Its nodes stay.
    pub fn remove_root(&mut self, position: usize) {
        self.roots.remove(position);
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn sort(&self, id: NodeId) -> Sort {
        self.nodes[id.index()].sort()
    }

    pub fn arcs(&self, id: NodeId) -> &[Arc] {
        &self.arcs[self.nodes[id.index()].arcs()]
    }

    pub fn value(&self, id: NodeId, feature: Feature) -> Option<NodeId> {
        find(self.arcs(id), feature)
    }

    /// For a set of which something is known.
    pub fn bounds(&self, id: NodeId) -> Option<Bounds> {
        let Node::Finite(finite) = self.nodes[id.index()] else { return None };
        Runs::read(&self.domains[finite.domain as usize])
    }

    /// Where its values come from, if the store was recording.
    pub fn origins(&self) -> &[Span] {
        &self.origins
    }

    pub fn proof(&self) -> &[Span] {
        &self.proof
    }

    /// Keeps so many of the nodes that are nearest to the roots. Those beyond them that have parts become the marker.
    pub fn crop(&mut self, most: usize, marker: Sort) {
        let cut = self.nodes.iter_mut().skip(most).filter(|node| !node.arcs().is_empty());
        cut.for_each(|node| *node = Node::bare(marker, Check::Due));
    }

    /// The path, from its end backwards, at which the two nodes are seen not to unify. It copies nothing
    /// and ignores sharing, and it looks at `budget` pairs of nodes at most.
    pub fn clash(
        &self,
        node: NodeId,
        (other, counterpart): (&Frozen, NodeId),
        types: &mut Types,
        budget: &mut u32,
    ) -> Option<SmallVec<[Feature; 8]>> {
        if !types.overlap(self.sort(node), other.sort(counterpart)) {
            return Some(SmallVec::new());
        }
        let mut theirs = other.arcs(counterpart);
        for arc in self.arcs(node).iter().take_while(|arc| arc.feature.position_in_bag().is_none()) {
            while theirs.first()?.feature < arc.feature {
                theirs = &theirs[1..];
            }
            if theirs[0].feature == arc.feature {
                *budget = budget.checked_sub(1)?;
                if let Some(mut path) = self.clash(arc.value, (other, theirs[0].value), types, budget) {
                    path.push(arc.feature);
                    return Some(path);
                }
            }
        }
        None
    }

    /// Brings it into the processor's cache. A walk along its arcs would wait for one piece after another.
    #[inline]
    pub fn prefetch(&self) {
        let nodes = self.nodes.iter().step_by(4).filter(|node| matches!(node, Node::Int(_))).count();
        std::hint::black_box(self.arcs.iter().step_by(8).fold(nodes as u32, |sum, arc| sum ^ arc.value.0));
    }

    pub fn bytes(&self) -> usize {
        let cells = size_of_val(&self.nodes[..]) + size_of_val(&self.arcs[..]) + size_of_val(&self.domains[..]);
        size_of_val(self) + cells + size_of_val(&self.roots[..])
    }

    pub(super) fn set(&mut self, domain: &Domain) -> Node {
        self.domains.push(domain.plain());
        let domain = self.domains.len() as u32 - 1;
        Node::Finite(Finite { domain, waiters: WaiterId::NONE, propagators: WaiterId::NONE })
    }
}

impl Hash for Frozen {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        if let Some(sorted) = self.has_bags.then(|| self.with_sorted_bags()).flatten() {
            return sorted.hash(hasher);
        }
        self.roots.hash(hasher);
        hash_words(&self.arcs, |arc| (arc.feature.index() as u64) << 32 | u64::from(arc.value.0), hasher);
        let mut has_values = false;
        let word = |node: &Node| match *node {
            Node::Record(record) => (record.ty.index() as u64) << 32 | u64::from(record.arc_count),
            Node::Str(symbol) => (symbol.index() as u64) << 32 | 1 << 16,
            _ => {
                has_values = true;
                if let Node::Int(_) = node { 2 << 16 } else { 3 << 16 }
            }
        };
        hash_words(&self.nodes, word, hasher);
        if !has_values {
            return;
        }
        for &node in &self.nodes {
            match node {
                Node::Int(int) => int.hash(hasher),
                Node::Finite(finite) => self.domains[finite.domain as usize].hash(hasher),
                _ => {}
            }
        }
    }
}

/// A hasher takes a block much faster than its words one by one.
fn hash_words<T>(items: &[T], mut word: impl FnMut(&T) -> u64, hasher: &mut impl Hasher) {
    let mut block = [0; 64];
    hasher.write_usize(items.len());
    for chunk in items.chunks(block.len()) {
        block.iter_mut().zip(chunk).for_each(|(slot, item)| *slot = word(item));
        u64::hash_slice(&block[..chunk.len()], hasher);
    }
}

/// A node that freezing has reached. Constants are not visited.
struct Visit {
    id: NodeId,
    record: Record,
    shared: bool,
    /// None of its arcs says anything.
    bare: bool,
    /// Its place in the copy, unless it is left out.
    copy: Option<NodeId>,
}

impl Store<'_> {
    pub fn freeze(&mut self, roots: &[NodeId], keep: Keep) -> Frozen {
        // Edges are most of all copies, and only a closed world needs theirs to be canonical.
        if !self.types.prunes_states && keep != Keep::Value && self.domains.is_empty() {
            return self.copy(roots, keep);
        }
        let mut visits = self.reach(roots, keep);
        let informative = self.prune(&mut visits);
        budget::reserve(informative.len() * (size_of::<Node>() + size_of::<Arc>()));
        let nodes = Vec::with_capacity(informative.len() + roots.len());
        let mut frozen = Frozen { nodes, has_bags: self.has_bags, proof: self.proof(keep), ..Frozen::default() };
        for (copy, visit) in visits.iter_mut().filter(|visit| visit.copy.is_some()).enumerate() {
            visit.copy = Some(NodeId(copy as u32));
            frozen.nodes.push(Node::Record(visit.record));
            frozen.origins.extend(self.provenance.as_ref().map(|provenance| provenance.origin(visit.id)));
        }
        frozen.arcs.reserve_exact(informative.iter().filter(|&&informative| informative).count());

        let mut informative = informative.into_iter().rev();
        for visit in &visits {
            let first = frozen.arcs.len();
            for (index, _) in visit.record.arcs().zip(&mut informative).filter(|&(_, informative)| informative) {
                let Arc { feature, value } = self.arcs[index];
                let value = self.copy_of(value, &visits, &mut frozen);
                frozen.arcs.push(Arc { feature, value });
            }
            if let Some(copy) = visit.copy {
                let record = self.frozen_record(visit.record, keep).with_arcs_from(first, &frozen.arcs);
                frozen.nodes[copy.index()] = match (record.ty == TypeId::SET).then(|| self.plain_cell(visit.id).1) {
                    Some(Node::Finite(finite)) => frozen.set(self.domain_of(finite)),
                    _ => Node::Record(record),
                };
            }
        }
        frozen.roots = roots.iter().map(|&root| self.copy_of(root, &visits, &mut frozen)).collect();
        frozen.nodes.shrink_to_fit();
        visits.iter().for_each(|visit| self.marks[visit.id.index()] = 0);
        frozen
    }

    /// A number for each record under the roots, which depends only on the structure.
    pub fn places(&mut self, roots: &[NodeId]) -> FxHashMap<NodeId, usize> {
        let visits = self.reach(roots, Keep::Value);
        visits.iter().for_each(|visit| self.marks[visit.id.index()] = 0);
        visits.into_iter().map(|visit| visit.id).zip(0..).collect()
    }

    /// The records under the roots, breadth first. `marks` holds each one's position, from 1.
    fn reach(&mut self, roots: &[NodeId], keep: Keep) -> Vec<Visit> {
        self.fit_marks();
        let mut visits = Vec::with_capacity(self.nodes.len().min(512));
        roots.iter().for_each(|&root| self.visit(root, true, &mut visits));
        let mut done = 0;
        while done < visits.len() {
            while let Some(visit) = visits.get(done) {
                visit.record.arcs().for_each(|index| self.visit(self.arcs[index].value, false, &mut visits));
                done += 1;
            }
            // A covariant node ties its values together even when nothing leads to it.
            for index in (0..self.covariant.len()).filter(|_| keep != Keep::Value) {
                let (id, node) = self.cell(self.covariant[index]);
                let reached = |id| self.marks[self.resolve(id).index()] != 0;
                let covariant = matches!(node, Node::Record(Record { covariant: true, .. }));
                if covariant && !reached(id) && self.arcs(id).iter().any(|arc| reached(arc.value)) {
                    self.visit(id, true, &mut visits);
                }
            }
        }
        visits
    }

    #[inline]
    fn visit(&mut self, id: NodeId, shared: bool, visits: &mut Vec<Visit>) {
        let (id, record) = match self.plain_cell(id) {
            (id, Node::Record(record)) => (id, record),
            (id, Node::Finite(set)) if !self.domain_of(set).is_fixed() => (id, Record::bare(TypeId::SET, Check::Due)),
            _ => return,
        };
        match self.marks[id.index()] {
            0 if record.arc_count == 0 && self.types.is_constant(Sort::Type(record.ty)) => {}
            0 => {
                visits.push(Visit { id, record, shared, bare: true, copy: Some(id) });
                self.marks[id.index()] = visits.len() as u32;
                budget::tick_at(visits.len());
            }
            position => visits[position as usize - 1].shared = true,
        }
    }

    /// Whether each arc of each visit says anything, last first. A node that is not shared comes
    /// after its only holder, so one sweep backwards finds the values that are empty all through.
    fn prune(&mut self, visits: &mut [Visit]) -> Vec<bool> {
        let mut informative = Vec::with_capacity(2 * visits.len());
        for position in (0..visits.len()).rev() {
            let holder = visits[position].record;
            if self.types.is_open(holder.ty) {
                // A regular path can tell that a feature was mentioned.
                informative.extend(holder.arcs().map(|_| true));
                visits[position].bare = holder.arc_count == 0;
                continue;
            }
            for index in holder.arcs().rev() {
                let Arc { feature, value } = self.arcs[index];
                let (value, node) = self.plain_cell(value);
                let visit = (self.marks[value.index()] as usize).checked_sub(1).map(|at| &mut visits[at]);
                let empty = visit.as_ref().is_none_or(|visit| visit.bare && !visit.shared)
                    && !matches!(node, Node::Finite(_))
                    && node.sort() == self.types.value(holder.ty, feature).0;
                match visit {
                    Some(visit) if empty => visit.copy = None,
                    _ => visits[position].bare &= empty,
                }
                informative.push(!empty);
            }
        }
        informative
    }

    #[inline]
    fn copy_of(&self, id: NodeId, visits: &[Visit], frozen: &mut Frozen) -> NodeId {
        let (id, node) = self.cell(id);
        let visit = (self.marks[id.index()] as usize).checked_sub(1).map(|at| &visits[at]);
        visit.and_then(|visit| visit.copy).unwrap_or_else(|| {
            let copy = match node {
                Node::Finite(set) => frozen.set(self.domain_of(set)),
                _ => Node::bare(node.sort(), Check::Due),
            };
            frozen.nodes.push(copy);
            frozen.origins.extend(self.provenance.as_ref().map(|provenance| provenance.origin(id)));
            NodeId(frozen.nodes.len() as u32 - 1)
        })
    }

    pub(super) fn frozen_record(&mut self, record: Record, keep: Keep) -> Record {
        let check = match (keep, record.check) {
            (Keep::Value, _) | (Keep::Solved, Check::Posted) => Check::Due,
            (_, Check::Lazy) if !self.types.needs_check(Sort::Type(record.ty), false) => Check::Due,
            (Keep::Solution, Check::Posted) => Check::Solved,
            (_, check) => check,
        };
        Record { check, waiters: WaiterId::NONE, ..record }
    }

    /// Unifies the node with a copy of the structure's first root.
    #[inline(never)]
    pub fn unify_copy(&mut self, node: NodeId, frozen: &Frozen) -> Result<(), Fail> {
        let copy = self.thaw_first(frozen);
        self.unify(node, copy)
    }

    /// Copies the structure into the store, and appends its roots to `roots`.
    pub fn thaw(&mut self, frozen: &Frozen, roots: &mut Vec<NodeId>) {
        let first = self.thaw_cells(frozen);
        roots.extend(frozen.roots.iter().map(|root| NodeId(root.0 + first)));
    }

    /// The same for its first root.
    pub fn thaw_first(&mut self, frozen: &Frozen) -> NodeId {
        NodeId(frozen.roots[0].0 + self.thaw_cells(frozen))
    }

    /// Returns the number that its first node gets.
    fn thaw_cells(&mut self, frozen: &Frozen) -> u32 {
        let (first_node, first_arc) = (self.nodes.len() as u32, self.arcs.len() as u32);
        let moved = |id: NodeId| NodeId(id.0 + first_node);
        budget::reserve(frozen.bytes());
        self.nodes.extend_from_slice(&frozen.nodes);
        self.arcs.extend(frozen.arcs.iter().map(|arc| Arc { value: moved(arc.value), ..*arc }));
        self.has_bags |= frozen.has_bags;
        for node in &mut self.nodes[first_node as usize..] {
            if let Node::Record(record) = node {
                record.first_arc += first_arc;
            }
        }
        let checks = self.types.checks_any();
        let end = if checks || !frozen.is_inert { self.nodes.len() as u32 } else { first_node };
        for id in (first_node..end).map(NodeId) {
            let record = match &mut self.nodes[id.index()] {
                &mut Node::Record(record) => record,
                Node::Finite(set) => {
                    self.domains.push(frozen.domains[set.domain as usize].clone());
                    set.domain = self.domains.len() as u32 - 1;
                    continue;
                }
                _ => continue,
            };
            if checks && self.is_due(record) {
                self.due.push(id);
            }
            if record.covariant {
                self.covariant.push(id);
                self.agenda.push(Task::Infer(id));
            }
        }
        if let Some(provenance) = &mut self.provenance {
            (0..).zip(&frozen.origins).for_each(|(index, &origin)| provenance.set(moved(NodeId(index)), origin));
            provenance.note_uses(&frozen.proof);
        }
        let consistent = self.settle();
        debug_assert!(consistent.is_ok(), "inference on a frozen structure only renews its waiters");
        first_node
    }
}
