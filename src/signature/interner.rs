//! Numbers for values, the same in every thread.

use std::hash::Hash;
use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

/// Only grows, so it can be shared by searches that treat the program as immutable.
/// Reading a value takes no lock.
pub(super) struct Interner<T: ?Sized> {
    values: boxcar::Vec<Arc<T>>,
    numbers: RwLock<FxHashMap<Arc<T>, u32>>,
}

impl<T: ?Sized + Hash + Eq> Interner<T> {
    pub fn new() -> Self {
        Interner { values: boxcar::Vec::new(), numbers: RwLock::default() }
    }

    pub fn intern(&self, value: &T, own: impl FnOnce(&T) -> Arc<T>) -> u32 {
        if let Some(&number) = self.numbers.read().unwrap_or_else(PoisonError::into_inner).get(value) {
            return number;
        }
        crate::budget::tick();
        let mut numbers = self.numbers.write().unwrap_or_else(PoisonError::into_inner);
        *numbers.entry(own(value)).or_insert_with_key(|value| self.values.push(Arc::clone(value)) as u32)
    }

    pub fn get(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
