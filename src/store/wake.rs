//! Who waits on a node, and waking them when it changes.

use super::{Node, NodeId, Record, Store, Task};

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
    /// A covariant node that has this one as a value.
    Holder(NodeId),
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
        let (id, Node::Record(record)) = self.cell(id) else { return };
        let known = match who {
            Who::Goal(_) => self.waiting(record.waiters).next() == Some(who),
            Who::Holder(_) => self.waiting(record.waiters).any(|other| other == who),
        };
        if !known {
            let waiters = WaiterId(self.waiters.len() as u32);
            self.waiters.push(Waiter { who, next: record.waiters });
            self.write(id, Node::Record(Record { waiters, ..record }));
        }
    }

    fn waiting(&self, first: WaiterId) -> impl Iterator<Item = Who> {
        list(&self.waiters, first)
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
                Who::Goal(_) => None,
            }));
        }
    }

    pub fn has_news(&self) -> bool {
        !(self.woken.is_empty() && self.due.is_empty())
    }

    pub fn drain_woken(&mut self, mut wake: impl FnMut(Watch)) {
        for first in self.woken.drain(..) {
            for who in list(&self.waiters, first) {
                if let Who::Goal(watch) = who {
                    wake(watch);
                }
            }
        }
    }
}

fn list(waiters: &[Waiter], first: WaiterId) -> impl Iterator<Item = Who> {
    let cell = |id: WaiterId| waiters.get(id.0 as usize);
    std::iter::successors(cell(first), move |waiter| cell(waiter.next)).map(|waiter| waiter.who)
}
