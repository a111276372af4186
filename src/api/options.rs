//! How far the work for one input goes.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Error, Limit, Settings};
use crate::budget::{self, Cost, Limits};
use crate::render::failure::{self, Work};

/// How far a search goes. The limits hold of all the work for one question.
///
/// ```
/// # use std::time::Duration;
/// # use sortal::{Grammar, Options};
/// let grammar = Grammar::from_text("nat(0). nat(N + 1) if nat(N).")?;
/// let mut options = Options::default();
/// (options.max_answers, options.timeout) = (Some(3), Duration::from_secs(5));
/// assert_eq!(grammar.query("N if nat(N)", &options)?.len(), 3);
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Stop after this many answers. By default, all are found.
    pub max_answers: Option<u64>,
    /// Fail after this long: 30 seconds by default.
    pub timeout: Duration,
    /// Fail beyond so many bytes: 2 GB by default, and 32 GB at most. See [`Allocator`](super::Allocator) for how they are counted.
    pub max_memory: usize,
    /// Fail once this is set, by another thread or by a signal's handler.
    pub interrupt: Option<Arc<AtomicBool>>,
    pub(crate) settings: Settings,
    /// What loading the grammar has used of the limits.
    pub(crate) spent: Cost,
}

impl Default for Options {
    fn default() -> Self {
        let (timeout, max_memory) = (Duration::from_secs(30), 2_000_000_000);
        Options {
            max_answers: None,
            timeout,
            max_memory,
            interrupt: None,
            settings: Settings::default(),
            spent: Cost::default(),
        }
    }
}

impl Options {
    /// A store numbers its cells in 32 bits.
    pub(crate) const MOST_MEMORY: u64 = 32_000_000_000;

    pub(crate) fn unlimited() -> Options {
        Options { timeout: Duration::MAX, max_memory: usize::MAX, ..Options::default() }
    }

    pub(super) fn limits(&self) -> Limits {
        let memory = self.max_memory.min(Options::MOST_MEMORY.try_into().unwrap_or(usize::MAX));
        Limits { time: self.timeout, memory, interrupt: self.interrupt.clone(), spent: self.spent }
    }

    /// Runs the work under the limits, and under any that hold already. `kind` is what an error calls it.
    pub(crate) fn bound<T>(&self, kind: Work, work: impl FnOnce() -> T) -> Result<T, Error> {
        budget::within(&self.limits(), work).map_err(|limit| Error::cut_off(limit, kind))
    }

    /// The same, for work that takes a limit for a failure of some part, and goes on.
    pub(super) fn bound_strictly<T>(&self, kind: Work, work: impl FnOnce() -> T) -> Result<T, Error> {
        let (result, exceeded) = self.bound(kind, || (work(), budget::check()))?;
        exceeded.map(|()| result).map_err(|limit| Error::cut_off(limit, kind))
    }
}

impl Error {
    pub(crate) fn cut_off(limit: Limit, kind: Work) -> Error {
        Error::from(failure::unfinished(limit, kind)).caused_by(limit)
    }
}
