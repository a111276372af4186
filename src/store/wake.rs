//! Who waits on a node, and waking them when it changes.

use std::num::NonZeroU16;

use itertools::Itertools;

use super::{Finite, Node, NodeId, Record, Store, Task};

slotmap::new_key_type! {
    /// Something outside the store that waits on nodes.
    pub(crate) struct GoalId;
}

/// One sleep of one goal. A goal that wakes and sleeps again has a new epoch, which makes its
/// entries on the nodes that did not change stale without finding them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Watch {
    pub goal: GoalId,
    pub epoch: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct WaiterId(pub u32);

/// A cell of a linked list. Cells never change, so only the head in the node is trailed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waiter {
    pub who: Who,
    pub next: WaiterId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Who {
    Goal(Watch),
    /// It is woken again and again, for as long as its sleep lasts.
    Propagator(Watch, Subscription),
    /// A covariant node that has this one as a value.
    Holder(NodeId),
}

/// Which changes of one operand a propagator hears of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Subscription {
    /// Those of this kind, or a greater one.
    pub least: Change,
    /// For an item of a list that is selected from: its position. It matters only while the selector may have that.
    pub item: Option<NonZeroU16>,
}

const _: () = assert!(size_of::<Waiter>() == 20);

/// What happened to a domain. Each implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    /// An integer lost an inner value, or more is known of the cardinality of a set.
    Any,
    Bounds,
    /// An integer became known, or two nodes became one.
    Fixed,
}

impl WaiterId {
    pub const NONE: WaiterId = WaiterId(u32::MAX);
}

impl Store<'_> {
    /// Wakes the goal at the node's next change: a narrower type, a new arc or a merge.
    pub fn watch(&mut self, id: NodeId, watch: Watch) {
        self.add_waiter(id, Who::Goal(watch));
    }

    pub(super) fn add_waiter(&mut self, id: NodeId, who: Who) {
        let (id, mut node) = self.cell(id);
        let first = match (&mut node, who) {
            (Node::Finite(finite), _) if self.domain_of(*finite).is_fixed() => return,
            (Node::Finite(finite), Who::Propagator(..)) => &mut finite.propagators,
            (Node::Finite(Finite { waiters, .. }) | Node::Record(Record { waiters, .. }), _) => waiters,
            _ => return,
        };
        let known = match who {
            Who::Holder(_) => list(&self.waiters, *first).any(|other| other == who),
            _ => heeded(&self.waiters, *first, self.first_heeded).next() == Some(who),
        };
        if !known {
            let next = std::mem::replace(first, WaiterId(self.waiters.len() as u32));
            self.waiters.push(Waiter { who, next });
            self.write(id, node);
        }
    }

    pub fn subscribe(&mut self, id: NodeId, watch: Watch, subscription: Subscription) {
        self.add_waiter(id, Who::Propagator(watch, subscription));
    }

    pub(super) fn inherit_propagators(&mut self, id: NodeId, mut next: WaiterId) {
        while let Some(&waiter) = self.waiters.get(next.0 as usize).filter(|_| next.0 >= self.first_heeded) {
            self.add_waiter(id, waiter.who);
            next = waiter.next;
        }
    }

    #[inline(always)]
    pub(super) fn wake_propagators(&mut self, propagators: WaiterId, change: Change) {
        if propagators != WaiterId::NONE {
            self.changes.push((propagators, change));
        }
    }

    /// The sleeps that a change of the node would end, or that it would serve. Some may be over. A propagator
    /// subscribes once for each place that the node has among its operands, but is listed once.
    pub fn watches(&self, id: NodeId) -> impl Iterator<Item = Watch> {
        let lists = match self.cell(id).1 {
            Node::Record(record) => [record.waiters, WaiterId::NONE],
            Node::Finite(finite) => [finite.waiters, finite.propagators],
            _ => [WaiterId::NONE; 2],
        };
        lists
            .into_iter()
            .flat_map(|first| list(&self.waiters, first))
            .filter_map(|who| match who {
                Who::Goal(watch) | Who::Propagator(watch, _) => Some(watch),
                Who::Holder(_) => None,
            })
            .dedup()
    }

    #[inline]
    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    #[inline]
    pub fn drain_changes(&mut self, mut wake: impl FnMut(&Self, Watch, Change, Option<NonZeroU16>)) {
        for &(first, change) in &self.changes {
            for who in heeded(&self.waiters, first, self.first_heeded) {
                match who {
                    Who::Propagator(watch, Subscription { least, item }) if change >= least => {
                        wake(self, watch, change, item)
                    }
                    _ => {}
                }
            }
        }
        self.changes.clear();
    }

    /// Goals are woken after the unification, covariant holders within it.
    #[inline(always)]
    pub(super) fn wake(&mut self, waiters: WaiterId) {
        if waiters != WaiterId::NONE {
            self.wake_list(waiters);
        }
    }

    #[inline(never)]
    fn wake_list(&mut self, waiters: WaiterId) {
        self.woken.push(waiters);
        if self.has_covariance() {
            self.agenda.extend(list(&self.waiters, waiters).filter_map(|who| match who {
                Who::Holder(holder) => Some(Task::Infer(holder)),
                _ => None,
            }));
        }
    }

    pub fn has_news(&self) -> bool {
        self.woken.len() | self.due.len() | self.changes.len() | self.promotions.len() | self.pairings.len() != 0
    }

    pub fn drain_woken(&mut self, mut wake: impl FnMut(Watch)) {
        for first in self.woken.drain(..) {
            for who in heeded(&self.waiters, first, self.first_heeded) {
                if let Who::Goal(watch) = who {
                    wake(watch);
                }
            }
        }
    }
}

fn list(waiters: &[Waiter], first: WaiterId) -> impl Iterator<Item = Who> {
    heeded(waiters, first, 0)
}

/// A list has its newest cell first, so those before `floor` are its end.
#[inline(always)]
fn heeded(waiters: &[Waiter], first: WaiterId, floor: u32) -> impl Iterator<Item = Who> {
    let waiters = &waiters[floor as usize..];
    let cell = move |id: WaiterId| waiters.get(id.0.wrapping_sub(floor) as usize);
    std::iter::successors(cell(first), move |waiter| cell(waiter.next)).map(|waiter| waiter.who)
}
