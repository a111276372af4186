//! Hashes that stand for values which are not kept. At 128 bits, no two will collide.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128;

use crate::budget;

pub(crate) type Fingerprint = u128;

/// Those of the values that have been seen.
#[derive(Clone, Default)]
pub(crate) struct Seen(FxHashSet<Fingerprint>);

struct Bytes(Vec<u8>);

pub(crate) fn fingerprint(value: &impl Hash) -> Fingerprint {
    thread_local! {
        /// Growing a new one for each edge costs as much as hashing it.
        static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
    }
    const KEPT: usize = 1 << 16;
    let mut bytes = Bytes(BUFFER.take());
    value.hash(&mut bytes);
    let print = xxh3_128(&bytes.0);
    bytes.0.clear();
    bytes.0.shrink_to(KEPT);
    BUFFER.set(bytes.0);
    print
}

impl Hasher for Bytes {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        // A large value is folded as it comes, so that it is not held twice.
        const MOST: usize = 1 << 20;
        if self.0.len() > MOST {
            self.0 = xxh3_128(&self.0).to_le_bytes().into();
        }
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxh3_128(&self.0) as u64
    }
}

impl Seen {
    /// Whether it is new.
    pub fn insert(&mut self, print: Fingerprint) -> bool {
        budget::foresee_growth::<Fingerprint>(self.0.len(), self.0.capacity());
        self.0.insert(print)
    }

    pub fn contains(&self, print: Fingerprint) -> bool {
        self.0.contains(&print)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
