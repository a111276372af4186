//! A look at what lies beside an active symbol, before any head is matched.
//!
//! Most occurrences end because a neighbour is missing or is another word, and one after another asks for the same ones.

use super::index::Bucket;
use super::pool::{EntryId, Pool};
use crate::program::occurrences::{MOST_NEIGHBOURS, Neighbour};
use crate::signature::Symbol;
use crate::store::Store;

/// It holds for as long as the pool stays as it is.
pub(super) struct Vicinity {
    /// What was last found for each step. The first is the active symbol.
    found: [Sighting; 1 + MOST_NEIGHBOURS],
}

#[derive(Clone, Copy)]
struct Sighting {
    bucket: Bucket,
    count: Count,
    /// If there is just one symbol: its ends, and its first argument if that is a string.
    ends: [u32; 2],
    string: Option<Symbol>,
}

#[derive(Clone, Copy)]
enum Count {
    None,
    One,
    Several,
}

impl Vicinity {
    #[inline(always)]
    pub fn of(ends: [u32; 2]) -> Vicinity {
        Vicinity { found: [Sighting { bucket: (u32::MAX, 0), count: Count::One, ends, string: None }; _] }
    }

    /// False if one of them is surely not there.
    #[inline(always)]
    pub fn may_have(&mut self, neighbours: &[Neighbour], pool: &Pool, store: &Store) -> bool {
        for (earlier, wanted) in neighbours.iter().enumerate() {
            let bucket = (wanted.number, self.found[usize::from(wanted.step)].ends[usize::from(wanted.is_after)]);
            let found = &mut self.found[earlier + 1];
            if found.bucket != bucket {
                found.look(bucket, wanted.index as usize, pool, store);
            }
            match found.count {
                Count::One if wanted.string.is_none() || wanted.string == found.string => {}
                Count::None | Count::One => return false,
                Count::Several => return true,
            }
        }
        true
    }
}

impl Sighting {
    #[inline(always)]
    fn look(&mut self, bucket: Bucket, index: usize, pool: &Pool, store: &Store) {
        self.bucket = bucket;
        self.count = match pool.newest(bucket) {
            EntryId::NONE => Count::None,
            entry if pool.older(entry, index) != EntryId::NONE => Count::Several,
            entry => {
                self.ends = pool[entry].ends;
                self.string = pool.arguments(entry).first().and_then(|&first| store.string(first));
                Count::One
            }
        };
    }
}
