//! How much memory a thread holds.
//!
//! [`Allocator`] counts it where it is allocated. A library cannot choose its program's allocator, so
//! without that one the meter follows the growth of the process, shared among the threads that are at work.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicIsize, Ordering};
use std::time::{Duration, Instant};

use mimalloc::MiMalloc;

/// Blocks up to this size come from mimalloc, which is faster. The system's allocator gives large ones back at once, and grows them without a copy.
const SMALL: usize = 1 << 10;
/// What an allocator adds to a block, on average.
const OVERHEAD: isize = 16;
/// Asking the system for the size of the process takes some microseconds.
const SAMPLING: Duration = Duration::from_millis(2);

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
    /// While the thread is watched by sampling: when the process was last measured, and its size unless that is yet to come.
    static SAMPLE: Cell<Option<(Instant, Option<usize>)>> = const { Cell::new(None) };
}

static SAMPLED_THREADS: AtomicIsize = AtomicIsize::new(0);

static IS_COUNTED: LazyLock<bool> = LazyLock::new(|| {
    let (before, _block) = (held(), std::hint::black_box(Box::new(0u8)));
    held() != before
});

/// An allocator with a count of what each thread holds.
///
/// With it, [`Options::max_memory`](crate::Options::max_memory) is exact for each question. Without it,
/// Sortal goes by the growth of the whole process, to which other threads add.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: sortal::Allocator = sortal::Allocator;
///
/// let mut options = sortal::Options::default();
/// options.max_memory = 5_000_000;
/// let grammar = sortal::Grammar::from_text("loop(X) if loop([X]).")?;
/// assert!(grammar.query("loop(1)", &options).unwrap_err().to_string().contains("5.0 MB"));
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

// SAFETY: each method hands a block to the allocator that its size says, and a block whose size crosses `SMALL` is moved to the other. The count is a
// constant-initialised thread-local without a destructor, so touching it neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        add(layout.size().cast_signed().wrapping_add(OVERHEAD));
        unsafe { if layout.size() <= SMALL { MiMalloc.alloc(layout) } else { System.alloc(layout) } }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        add(layout.size().cast_signed().wrapping_add(OVERHEAD));
        unsafe { if layout.size() <= SMALL { MiMalloc.alloc_zeroed(layout) } else { System.alloc_zeroed(layout) } }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size.min(layout.size()) > SMALL {
            add(size.cast_signed() - layout.size().cast_signed());
            return unsafe { System.realloc(block, layout, size) };
        }
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        add(-layout.size().cast_signed() - OVERHEAD);
        unsafe { if layout.size() <= SMALL { MiMalloc.dealloc(block, layout) } else { System.dealloc(block, layout) } }
    }
}

#[inline]
fn add(bytes: isize) {
    HELD.set(HELD.get().wrapping_add(bytes));
}

/// In bytes, from an arbitrary zero.
#[inline]
pub(super) fn held() -> isize {
    HELD.get()
}

/// The text goes to another thread, which will free it.
pub(crate) fn hand_over(text: &String) {
    if *IS_COUNTED {
        add(-text.capacity().cast_signed() - OVERHEAD);
    }
}

/// The thread is at work under a budget for as long as this lives.
pub(super) struct Watch {
    began_sampling: bool,
}

impl Watch {
    pub fn begin() -> Watch {
        let began_sampling = !*IS_COUNTED && SAMPLE.get().is_none();
        if began_sampling {
            SAMPLED_THREADS.fetch_add(1, Ordering::Relaxed);
            SAMPLE.set(Some((Instant::now(), None)));
        }
        Watch { began_sampling }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if self.began_sampling {
            SAMPLED_THREADS.fetch_sub(1, Ordering::Relaxed);
            SAMPLE.set(None);
        }
    }
}

/// Brings [`held`] up to date, where nothing counts.
pub(super) fn refresh(now: Instant) {
    let Some((_, before)) = SAMPLE.get().filter(|&(then, _)| now > then + SAMPLING) else { return };
    let size = memory_stats::memory_stats().map(|process| process.physical_mem);
    if let Some((size, before)) = size.zip(before) {
        add((size.cast_signed() - before.cast_signed()) / SAMPLED_THREADS.load(Ordering::Relaxed));
    }
    SAMPLE.set(Some((now, size)));
}
