//! Where the lists of the [pool](super::pool) begin.

use rustc_hash::FxHashMap;

use super::pool::EntryId;
use crate::budget;
use crate::program::chr::Chr;
use crate::program::occurrences::Key;

/// The number of an index, and a position or a hash.
pub(super) type Bucket = (u32, u32);

/// The newest entry in each bucket, by the number of the index.
#[derive(Clone, Default)]
pub(super) struct Indexes {
    indexes: Vec<Index>,
    /// How many the input has.
    positions: usize,
}

#[derive(Clone)]
enum Index {
    /// Empty until it is used.
    Positions(Vec<EntryId>),
    Hashes(FxHashMap<u32, EntryId>),
}

impl Indexes {
    pub fn of(chr: &Chr, words: usize) -> Indexes {
        // Arrays are faster, but a long input would leave those of many symbols mostly empty.
        const FEW_ARRAYS: usize = 16;
        const MOST_CELLS: usize = 1 << 20;
        let keys = || chr.functors.iter().flat_map(|functor| &functor.indexes);
        let positional = || keys().filter(|(key, _)| !matches!(key, Key::Arguments(_)));
        let mut indexes = vec![Index::Hashes(FxHashMap::default()); keys().count()];
        if positional().count() <= FEW_ARRAYS.max(MOST_CELLS / (words + 1)) {
            positional().for_each(|&(_, number)| indexes[number as usize] = Index::Positions(Vec::new()));
        }
        Indexes { indexes, positions: words + 1 }
    }

    /// As the default is, which has yet to be made for a grammar.
    #[inline]
    pub fn is_blank(&self) -> bool {
        self.positions == 0
    }

    #[inline(always)]
    pub fn get(&self, (index, value): Bucket) -> EntryId {
        let newest = match &self.indexes[index as usize] {
            Index::Positions(entries) => entries.get(value as usize),
            Index::Hashes(entries) => entries.get(&value),
        };
        newest.copied().unwrap_or(EntryId::NONE)
    }

    /// Returns the one that was there. Either may be [`EntryId::NONE`].
    #[inline(always)]
    pub fn replace(&mut self, (index, value): Bucket, newest: EntryId) -> EntryId {
        match &mut self.indexes[index as usize] {
            Index::Positions(entries) => {
                if entries.len() <= value as usize {
                    extend(entries, self.positions.max(value as usize + 1));
                }
                std::mem::replace(&mut entries[value as usize], newest)
            }
            Index::Hashes(entries) => replace_hashed(entries, value, newest),
        }
    }
}

fn replace_hashed(entries: &mut FxHashMap<u32, EntryId>, hash: u32, newest: EntryId) -> EntryId {
    let older = if newest == EntryId::NONE { entries.remove(&hash) } else { entries.insert(hash, newest) };
    older.unwrap_or(EntryId::NONE)
}

#[cold]
fn extend(entries: &mut Vec<EntryId>, positions: usize) {
    budget::reserve(positions * size_of::<EntryId>());
    entries.resize(positions, EntryId::NONE);
}
