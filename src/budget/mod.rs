//! The time and the memory that the work for one input may take.
//!
//! A budget belongs to the thread that works, so no code has to pass it on. There are two ways to consult it.
//! A search calls [`check`] between its steps, and stops in good order, so that it can say what it was busy with.
//! Any other loop that can run long or grow calls [`tick`], which unwinds to the nearest [`within`], as salsa's
//! cancellation does. What the work was changing must then be thrown away.

mod meter;

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use meter::Allocator;
pub(crate) use meter::hand_over;
use meter::held;

/// How long a lint or a diagnosis may search: the nearest miss so far is better than a long wait for the nearest of all.
pub(crate) const PATIENCE: Duration = Duration::from_secs(2);

/// The clock costs as much as some fifty ticks.
const TICKS_PER_LOOK: usize = 4096;
/// About what the work for one tick writes.
const BYTES_PER_TICK: usize = 32;
/// Once a limit is reached, work has so much longer to come to a [`check`].
const GRACE: Duration = Duration::from_millis(100);

/// What stopped a piece of work.
///
/// ```
/// # use sortal::{Grammar, Limit, Options};
/// let grammar = Grammar::from_text("loop(X) if loop([X]).")?;
/// let mut options = Options::default();
/// options.max_memory = 20_000_000;
/// let error = grammar.query("loop(1)", &options).unwrap_err();
/// assert_eq!(error.limit(), Some(Limit::Memory(20_000_000)));
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// This much time was allowed.
    Time(Duration),
    /// So many bytes were allowed.
    Memory(usize),
    /// The caller asked for the end.
    Interrupt,
    /// A rule feeds itself.
    Loop,
}

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub time: Duration,
    pub memory: usize,
    /// The work stops when this is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// What earlier work for the same input has used of them.
    pub spent: Cost,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cost {
    pub time: Duration,
    pub memory: usize,
}

#[derive(Clone)]
struct Account {
    /// `None` if it is too far off for the clock.
    deadline: Option<Instant>,
    /// In the terms of [`held`].
    ceiling: isize,
    /// What those two stand for, as a message states it.
    stated: Cost,
    interrupt: Option<Arc<AtomicBool>>,
    overdraft: Option<Overdraft>,
    may_unwind: bool,
    /// The work is only an attempt, so nobody will hear that it reached a limit.
    is_tentative: bool,
}

/// Once a limit has been reached, a tick unwinds beyond any of these.
#[derive(Clone, Copy)]
struct Overdraft {
    deadline: Instant,
    ceiling: isize,
    /// A vector that has just doubled can be filled without allocating, so the work itself is counted too.
    looks: usize,
}

thread_local! {
    static ACCOUNT: RefCell<Account> = const { RefCell::new(Account::UNLIMITED) };
    /// A limit that has been reached stays reached, even if memory is freed.
    static EXCEEDED: Cell<Option<Limit>> = const { Cell::new(None) };
    /// A tick looks at the account when the thread holds more than this, or when no ticks are left.
    static ALARM: Cell<isize> = const { Cell::new(isize::MAX) };
    static TICKS_LEFT: Cell<usize> = const { Cell::new(TICKS_PER_LOOK) };
}

impl Limits {
    pub const NONE: Limits = Limits::new(Duration::MAX, usize::MAX);

    pub const fn new(time: Duration, memory: usize) -> Limits {
        Limits { time, memory, interrupt: None, spent: Cost { time: Duration::ZERO, memory: 0 } }
    }
}

impl Cost {
    /// Less what any grammar takes.
    pub fn beyond_rest(self) -> Cost {
        Cost { time: self.time.saturating_sub(GRACE), memory: self.memory.saturating_sub(margin(0)) }
    }
}

impl Account {
    const UNLIMITED: Account = Account {
        deadline: None,
        ceiling: isize::MAX,
        stated: Cost { time: Duration::MAX, memory: usize::MAX },
        interrupt: None,
        overdraft: None,
        may_unwind: false,
        is_tentative: false,
    };

    fn narrowed(mut self, limits: &Limits) -> Account {
        let deadline = Instant::now().checked_add(limits.time.saturating_sub(limits.spent.time));
        if deadline.is_some_and(|new| self.deadline.is_none_or(|old| new < old)) {
            (self.deadline, self.stated.time) = (deadline, limits.time);
        }
        let ceiling = held().saturating_add_unsigned(limits.memory.saturating_sub(limits.spent.memory));
        if ceiling < self.ceiling {
            (self.ceiling, self.stated.memory) = (ceiling, limits.memory);
        }
        Account { interrupt: limits.interrupt.clone().or(self.interrupt), may_unwind: cfg!(panic = "unwind"), ..self }
    }

    fn alarm(&self) -> isize {
        self.overdraft.map_or(self.ceiling, |overdraft| overdraft.ceiling)
    }

    fn breach(&self, now: Instant) -> Option<Limit> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Some(Limit::Interrupt)
        } else if held() > self.ceiling {
            Some(Limit::Memory(self.stated.memory))
        } else {
            self.deadline.is_some_and(|deadline| now > deadline).then_some(Limit::Time(self.stated.time))
        }
    }

    fn exceed(&mut self, limit: Limit, now: Instant) {
        EXCEEDED.set(Some(limit));
        let margin = margin(self.stated.memory);
        let has_leapt = held() > self.ceiling.saturating_add_unsigned(margin);
        let looks = if has_leapt { margin / (TICKS_PER_LOOK * BYTES_PER_TICK) } else { usize::MAX };
        self.overdraft =
            Some(Overdraft { deadline: now + GRACE, ceiling: held().saturating_add_unsigned(margin), looks });
        ALARM.set(self.alarm());
    }
}

impl Overdraft {
    /// Each call is one look.
    fn is_spent(&mut self) -> bool {
        self.looks = self.looks.saturating_sub(1);
        self.looks == 0 || held() > self.ceiling || Instant::now() > self.deadline
    }
}

/// The memory that is lent beyond a limit, for stopping and for saying why.
fn margin(limit: usize) -> usize {
    (limit / 32).max(2 << 20)
}

/// Runs the work under these limits, and under those that hold already. It fails only if a [`tick`] ends it.
pub(crate) fn within<T>(limits: &Limits, work: impl FnOnce() -> T) -> Result<T, Limit> {
    under(ACCOUNT.with_borrow(Account::clone).narrowed(limits), exceeded(), work)
}

/// The same, for work that is given up after a time.
pub(crate) fn briefly<T>(time: Duration, work: impl FnOnce() -> T) -> Option<T> {
    let account = ACCOUNT.with_borrow(Account::clone).narrowed(&Limits::new(time, usize::MAX));
    under(Account { is_tentative: true, ..account }, exceeded(), work).ok()
}

/// Runs the work under these limits alone, for a result that outlives the input.
pub(crate) fn apart<T>(limits: &Limits, work: impl FnOnce() -> T) -> Result<T, Limit> {
    under(Account::UNLIMITED.narrowed(limits), None, work)
}

/// Lends a little more time and memory, for finding out why a limit was reached. An attempt gets none.
pub(crate) fn post_mortem<T>(work: impl FnOnce() -> T) -> Option<T> {
    let account = Account::UNLIMITED.narrowed(&Limits::new(2 * GRACE, margin(stated().memory)));
    let is_wanted = !ACCOUNT.with_borrow(|account| account.is_tentative);
    is_wanted.then(|| under(Account { is_tentative: true, ..account }, None, work).ok())?
}

/// With the change in the memory that the thread holds.
pub(crate) fn growth<T>(work: impl FnOnce() -> T) -> (T, isize) {
    let (before, result) = (held(), work());
    (result, held() - before)
}

/// Runs a caller's own code, which does not expect to be unwound.
pub(crate) fn shielded<T>(work: impl FnOnce() -> T) -> T {
    let could_unwind = ACCOUNT.with_borrow_mut(|account| std::mem::replace(&mut account.may_unwind, false));
    let result = work();
    ACCOUNT.with_borrow_mut(|account| account.may_unwind = could_unwind);
    result
}

fn under<T>(account: Account, exceeded: Option<Limit>, work: impl FnOnce() -> T) -> Result<T, Limit> {
    let (_watching, outer) = (meter::Watch::begin(), open(account, exceeded));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    open(outer.0, outer.1);
    outcome.map_err(|payload| *payload.downcast::<Limit>().unwrap_or_else(|panic| resume_unwind(panic)))
}

/// Returns what it replaces.
fn open(account: Account, exceeded: Option<Limit>) -> (Account, Option<Limit>) {
    ALARM.set(account.alarm());
    (ACCOUNT.replace(account), EXCEEDED.replace(exceeded))
}

/// Whether the work is still within its limits.
pub(crate) fn check() -> Result<(), Limit> {
    let now = Instant::now();
    meter::refresh(now);
    ACCOUNT.with_borrow_mut(|account| {
        if let (None, Some(limit)) = (exceeded(), account.breach(now)) {
            account.exceed(limit, now);
        }
    });
    exceeded().map_or(Ok(()), Err)
}

/// The limit that is known to have been reached. It does not look at the clock.
#[inline]
pub(crate) fn exceeded() -> Option<Limit> {
    EXCEEDED.get()
}

/// Input can be deeper than any stack, so a recursion over it goes through here.
pub(crate) fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}

/// Ends the work if it has gone on past a limit.
#[inline]
pub(crate) fn tick() {
    spend(1);
}

/// As [`tick`], for a loop that is too tight for one each time, and has a count that grows.
#[inline]
pub(crate) fn tick_at(count: usize) {
    if count.is_multiple_of(1024) {
        look();
    }
}

/// As [`tick`], for a piece of work that is as long as so many of the smallest.
#[inline]
pub(crate) fn spend(ticks: usize) {
    match TICKS_LEFT.get().checked_sub(ticks) {
        Some(left) if held() <= ALARM.get() => TICKS_LEFT.set(left),
        _ => look(),
    }
}

#[cold]
fn look() {
    TICKS_LEFT.set(TICKS_PER_LOOK);
    if let Err(limit) = check()
        && ACCOUNT.with_borrow_mut(|account| account.overdraft.as_mut().is_some_and(Overdraft::is_spent))
    {
        unwind(limit);
    }
}

/// Ends the work at once if a limit has been reached, for work whose result would otherwise be incomplete.
pub(crate) fn give_up() {
    exceeded().into_iter().for_each(unwind);
}

fn unwind(limit: Limit) {
    if ACCOUNT.with_borrow(|account| account.may_unwind) {
        resume_unwind(Box::new(limit));
    }
}

/// Whether so many more bytes are within the limit.
pub(crate) fn affords(bytes: usize) -> bool {
    held().saturating_add_unsigned(bytes) <= ACCOUNT.with_borrow(|account| account.ceiling)
}

/// Ends the work, unless it can afford what it is about to allocate in one piece.
#[inline]
pub(crate) fn reserve(bytes: usize) {
    const TRIFLE: usize = 1 << 16;
    if bytes > TRIFLE && !affords(bytes.saturating_sub(margin(stated().memory))) {
        unwind(Limit::Memory(stated().memory));
    }
}

/// To be called as a hash table gets an entry. A full table triples its memory at a stroke, so the limit
/// counts as reached a little before the table would pass it.
#[inline]
pub(crate) fn foresee_growth<Entry>(len: usize, capacity: usize) {
    const SMALL: usize = 1 << 12;
    if capacity > SMALL && len == capacity - capacity / 16 && exceeded().is_none() {
        let grown = 2 * (capacity + capacity / 7) * (size_of::<Entry>() + 1);
        if !affords(grown) {
            ACCOUNT.with_borrow_mut(|account| account.exceed(Limit::Memory(account.stated.memory), Instant::now()));
        }
    }
}

/// What is left of the limits for each of so many other threads that work on the same input.
pub(crate) fn share(threads: usize) -> Limits {
    ACCOUNT.with_borrow(|account| Limits {
        time: account.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now())),
        memory: usize::try_from(account.ceiling.saturating_sub(held())).unwrap_or(0) / threads,
        interrupt: account.interrupt.clone(),
        spent: Cost::default(),
    })
}

/// The limits that hold, as they were stated.
pub(crate) fn stated() -> Cost {
    ACCOUNT.with_borrow(|account| account.stated)
}
