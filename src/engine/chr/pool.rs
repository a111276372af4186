//! The constraints and symbols in the store, filed in lists with the newest first.
//!
//! An entry that is removed keeps its own links (Knuth 2000). So it can be put back, and a search for
//! partners that has stopped at it can go on.

use super::index::{Bucket, Indexes};
use super::residue::Residue;
use crate::program::chr::{Chr, FunctorId};
use crate::store::{GoalId, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::engine) struct EntryId(u32);

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub functor: FunctorId,
    /// The positions of a symbol.
    pub ends: [u32; 2],
    pub residue: Residue,
    /// What the history knows it by. It stays the same when the constraint is filed anew.
    pub serial: u64,
    /// Null for a symbol that nothing can wake.
    pub goal: GoalId,
    /// It has been active once, as the newest of all, and will never be again.
    pub is_inert: bool,
    /// It is known that nothing in it or in its residue can change.
    pub is_ground: bool,
}

/// Replaces the contents of the vector by the buckets of an entry with these arguments.
type Buckets<'a> = dyn FnMut(&Entry, &[NodeId], &mut Vec<Bucket>) + 'a;

#[derive(Clone, Default)]
pub(super) struct Pool {
    slots: Vec<Slot>,
    arguments: Vec<NodeId>,
    links: Vec<Link>,
    first: Indexes,
    alive: usize,
    /// The removed entries that are older than the newest mark.
    trail: Vec<EntryId>,
    floor: Mark,
}

#[derive(Clone, Copy)]
struct Slot {
    entry: Entry,
    first_argument: u32,
    /// It has a link for each index of its functor.
    first_link: u32,
    arity: u8,
    links: u16,
    is_alive: bool,
}

#[derive(Clone, Copy)]
struct Link {
    bucket: Bucket,
    newer: EntryId,
    older: EntryId,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    slots: u32,
    trail: u32,
}

impl EntryId {
    pub const NONE: EntryId = EntryId(u32::MAX);
}

impl std::ops::Index<EntryId> for Pool {
    type Output = Entry;

    #[inline]
    fn index(&self, id: EntryId) -> &Entry {
        &self.slot(id).entry
    }
}

impl Pool {
    /// To be called before an entry is added.
    #[inline]
    pub fn prepare(&mut self, chr: &Chr, words: usize) {
        if self.first.is_blank() {
            self.first = Indexes::of(chr, words);
        }
    }

    #[inline(always)]
    pub fn add(
        &mut self,
        entry: Entry,
        arguments: &[NodeId],
        buckets: impl ExactSizeIterator<Item = Bucket>,
    ) -> EntryId {
        let (id, first_argument, first_link) =
            (EntryId(self.slots.len() as u32), self.arguments.len() as u32, self.links.len() as u32);
        let (arity, links) = (arguments.len() as u8, buckets.len() as u16);
        self.slots.push(Slot { entry, first_argument, first_link, arity, links, is_alive: true });
        self.alive += 1;
        arguments.iter().for_each(|&argument| self.arguments.push(argument));
        for (index, bucket) in buckets.enumerate() {
            let older = self.first.replace(bucket, id);
            self.links.push(Link { bucket, newer: EntryId::NONE, older });
            if older != EntryId::NONE {
                self.link(older, index).newer = id;
            }
        }
        id
    }

    #[inline]
    pub fn remove(&mut self, id: EntryId) {
        if id.0 < self.floor.slots {
            self.trail.push(id);
        }
        self.unlink(id);
    }

    fn unlink(&mut self, id: EntryId) {
        let slot = &mut self.slots[id.0 as usize];
        slot.is_alive = false;
        self.alive -= 1;
        for (index, own) in (slot.first_link as usize..).take(slot.links.into()).enumerate() {
            let Link { bucket, newer, older } = self.links[own];
            if older != EntryId::NONE {
                self.link(older, index).newer = newer;
            }
            if newer != EntryId::NONE {
                self.link(newer, index).older = older;
            } else {
                self.first.replace(bucket, older);
            }
        }
    }

    /// The entries after the last slot are gone, so one whose newer neighbour was among them is now the first.
    fn relink(&mut self, id: EntryId) {
        self.slots[id.0 as usize].is_alive = true;
        self.alive += 1;
        for index in 0..self.slot(id).links.into() {
            let Link { bucket, mut newer, older } = *self.link(id, index);
            if newer.0 as usize >= self.slots.len() {
                newer = EntryId::NONE;
                self.first.replace(bucket, id);
            } else {
                self.link(newer, index).older = id;
            }
            self.link(id, index).newer = newer;
            if older != EntryId::NONE {
                self.link(older, index).newer = id;
            }
        }
    }

    #[inline]
    fn slot(&self, id: EntryId) -> &Slot {
        &self.slots[id.0 as usize]
    }

    #[inline]
    fn link(&mut self, id: EntryId, index: usize) -> &mut Link {
        let first = self.slot(id).first_link as usize;
        &mut self.links[first + index]
    }

    #[inline]
    pub fn is_alive(&self, id: EntryId) -> bool {
        self.slot(id).is_alive
    }

    #[inline]
    pub fn arguments(&self, id: EntryId) -> &[NodeId] {
        let slot = self.slot(id);
        &self.arguments[slot.first_argument as usize..][..slot.arity.into()]
    }

    #[inline(always)]
    pub fn newest(&self, bucket: Bucket) -> EntryId {
        self.first.get(bucket)
    }

    /// The next in that index of its functor. After one that has been removed, it may have been removed too.
    #[inline]
    pub fn older(&self, id: EntryId, index: usize) -> EntryId {
        self.links[self.slot(id).first_link as usize + index].older
    }

    /// From the oldest.
    pub fn alive(&self) -> impl Iterator<Item = EntryId> {
        (0..).map(EntryId).zip(&self.slots).filter(|(_, slot)| slot.is_alive).map(|(id, _)| id)
    }

    /// Those that are above the newest mark, alive or not.
    pub fn recent(&self) -> impl Iterator<Item = EntryId> + use<> {
        (self.floor.slots..self.slots.len() as u32).map(EntryId)
    }

    /// Whether most of them can be dropped, if no more than so many are pinned.
    pub fn is_sparse(&self, pinned: usize) -> bool {
        self.slots.len() - self.floor.slots as usize > 512 + 4 * (self.alive + pinned)
    }

    pub fn mark(&mut self) -> Mark {
        self.floor = Mark { slots: self.slots.len() as u32, trail: self.trail.len() as u32 };
        self.floor
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark, floor: Mark) {
        self.floor = floor;
        self.truncate(mark.slots);
        while self.trail.len() > mark.trail as usize {
            self.trail.pop().filter(|id| id.0 < mark.slots).into_iter().for_each(|id| self.relink(id));
        }
    }

    #[inline]
    fn truncate(&mut self, slots: u32) {
        let Some(&Slot { first_argument, first_link, .. }) = self.slots.get(slots as usize) else { return };
        for id in (slots..self.slots.len() as u32).rev().map(EntryId) {
            if self.is_alive(id) {
                self.unlink(id);
            }
        }
        self.slots.truncate(slots as usize);
        self.arguments.truncate(first_argument as usize);
        self.links.truncate(first_link as usize);
    }

    pub fn clear(&mut self) {
        if !self.first.is_blank() {
            *self = Pool::default();
        }
    }

    /// Hands out the nodes of the entries above the newest mark that are alive, or `pinned`, which is sorted.
    pub fn keep_nodes(&mut self, pinned: &[EntryId], mut keep: impl FnMut(&mut NodeId)) {
        for id in self.recent() {
            let &Slot { first_argument, arity, is_alive, .. } = self.slot(id);
            if is_alive || pinned.binary_search(&id).is_ok() {
                self.arguments[first_argument as usize..][..arity.into()].iter_mut().for_each(&mut keep);
            }
        }
    }

    /// Files those entries anew, and drops the others. The result is what becomes of an entry that is kept.
    pub fn refile(&mut self, pinned: &[EntryId], buckets: &mut Buckets) -> impl Fn(EntryId) -> EntryId + use<> {
        let floor = self.floor.slots;
        let kept: Vec<_> = self.recent().filter(|&id| self.is_alive(id) || pinned.binary_search(&id).is_ok()).collect();
        let slots: Vec<_> = kept.iter().map(|&id| *self.slot(id)).collect();
        let arguments: Vec<_> = kept.iter().flat_map(|&id| self.arguments(id)).copied().collect();
        self.truncate(floor);
        let (mut rest, mut found) = (&arguments[..], Vec::new());
        for Slot { entry, arity, is_alive, .. } in slots {
            let own;
            (own, rest) = rest.split_at(arity.into());
            buckets(&entry, own, &mut found);
            let id = self.add(entry, own, found.iter().copied());
            if !is_alive {
                self.unlink(id);
            }
        }
        move |id| kept.binary_search(&id).map_or(id, |position| EntryId(floor + position as u32))
    }

    pub fn bytes(&self) -> usize {
        let cells = size_of_val(&self.slots[..]) + size_of_val(&self.arguments[..]) + size_of_val(&self.links[..]);
        cells + size_of_val(&self.trail[..])
    }
}
