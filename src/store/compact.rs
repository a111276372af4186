//! Garbage collection above the newest mark, by copying (Cheney 1970).
//!
//! Older cells stay where they are. The trail lists all of them that can point to newer ones.

use rustc_hash::FxHashSet;

use super::wake::Who;
use super::{Arc, Domain, Finite, Mark, Node, NodeId, Record, Store, Waiter, WaiterId, Watch};

/// A collection in progress. Its owner passes every node id that it holds through [`Compaction::keep`].
pub(crate) struct Compaction<'a, 's> {
    store: &'a mut Store<'s>,
    floor: Mark,
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    domains: Vec<Domain>,
    waiters: Vec<Waiter>,
}

impl<'s> Store<'s> {
    /// `floor` is the newest mark. There must be no news, and no recording.
    pub fn compact(&mut self, floor: Mark) -> Compaction<'_, 's> {
        debug_assert!(!self.has_news() && !self.is_recording() && self.boundary.0 == floor.nodes);
        self.fit_marks();
        let (nodes, arcs, domains, waiters) = Default::default();
        Compaction { store: self, floor, nodes, arcs, domains, waiters }
    }
}

impl Compaction<'_, '_> {
    /// Keeps the node alive, and changes `id` to what it will be.
    #[inline]
    pub fn keep(&mut self, id: &mut NodeId) {
        while self.floor.predates(*id) {
            match (self.store.nodes[id.index()], &mut self.store.marks[id.index()]) {
                (Node::Forward(next), _) => *id = next,
                (node, position) => {
                    if *position == 0 {
                        self.nodes.push(node);
                        *position = self.nodes.len() as u32;
                    }
                    *id = NodeId(self.floor.nodes + *position - 1);
                    return;
                }
            }
        }
    }

    /// `waits` tells whether a goal is still in the sleep that it began with this watch.
    pub fn finish(mut self, waits: impl Fn(Watch) -> bool) {
        let floor = self.floor;
        let mut covariant = self.store.covariant.split_off(floor.covariant as usize);
        covariant.retain(|&id| self.is_covariant(id));
        covariant.iter_mut().for_each(|id| self.keep(id));

        // Undoing needs only the oldest value of each node.
        let mut trail = self.store.trail.split_off(floor.trail as usize);
        let mut seen = FxHashSet::default();
        trail.retain(|saved| seen.insert(saved.id));
        let changed: Vec<Node> =
            trail.iter().map(|saved| self.moved(self.store.nodes[saved.id.index()], &waits)).collect();

        let mut scanned = 0;
        while let Some(&node) = self.nodes.get(scanned) {
            self.nodes[scanned] = self.moved(node, &waits);
            scanned += 1;
        }

        let store = self.store;
        trail.iter().zip(changed).for_each(|(saved, node)| store.nodes[saved.id.index()] = node);
        store.marks[floor.nodes as usize..store.nodes.len()].fill(0);
        store.trail.append(&mut trail);
        store.covariant.append(&mut covariant);
        replace_from(&mut store.nodes, floor.nodes, &self.nodes);
        replace_from(&mut store.arcs, floor.arcs, &self.arcs);
        replace_from(&mut store.domains, floor.domains, &self.domains);
        replace_from(&mut store.waiters, floor.waiters, &self.waiters);
    }

    fn is_covariant(&self, id: NodeId) -> bool {
        matches!(self.store.cell(id).1, Node::Record(Record { covariant: true, .. }))
    }

    /// The cell with everything that it points to kept.
    #[inline]
    fn moved(&mut self, node: Node, waits: &impl Fn(Watch) -> bool) -> Node {
        match node {
            Node::Forward(mut next) => {
                self.keep(&mut next);
                Node::Forward(next)
            }
            Node::Record(mut record) => {
                if record.first_arc >= self.floor.arcs {
                    let first_arc = self.floor.arcs + self.arcs.len() as u32;
                    for index in record.arcs() {
                        let mut arc = self.store.arcs[index];
                        self.keep(&mut arc.value);
                        self.arcs.push(arc);
                    }
                    record.first_arc = first_arc;
                }
                Node::Record(Record { waiters: self.moved_waiters(record.waiters, waits), ..record })
            }
            Node::Finite(Finite { mut domain, waiters, propagators }) => {
                if domain >= self.floor.domains {
                    self.domains.push(self.store.domains[domain as usize].clone());
                    domain = self.floor.domains + self.domains.len() as u32 - 1;
                }
                let [waiters, propagators] = [waiters, propagators].map(|first| self.moved_waiters(first, waits));
                Node::Finite(Finite { domain, waiters, propagators })
            }
            atom => atom,
        }
    }

    #[inline]
    fn moved_waiters(&mut self, mut next: WaiterId, waits: &impl Fn(Watch) -> bool) -> WaiterId {
        let first = self.waiters.len();
        while next != WaiterId::NONE && next.0 >= self.floor.waiters {
            let Waiter { mut who, next: rest } = self.store.waiters[next.0 as usize];
            next = rest;
            match &mut who {
                Who::Goal(watch) | Who::Propagator(watch, _) if waits(*watch) => {}
                Who::Holder(holder) if self.is_covariant(*holder) => self.keep(holder),
                _ => continue,
            }
            self.waiters.push(Waiter { who, next: WaiterId(self.floor.waiters + self.waiters.len() as u32 + 1) });
        }
        let Some(last) = self.waiters[first..].last_mut() else { return next };
        last.next = next;
        WaiterId(self.floor.waiters + first as u32)
    }
}

fn replace_from<T: Clone>(cells: &mut Vec<T>, floor: u32, kept: &[T]) {
    cells.truncate(floor as usize);
    cells.extend_from_slice(kept);
}
