//! Constraint handling rules under the refined semantics (Duck, Stuckey, García de la Banda & Holzbaur 2004).
//!
//! They are part of the engine, because any goal may post a constraint. A constraint that enters
//! the store is active: it tries its occurrences in order, and a rule that fires runs its body to
//! the end before the constraint goes on. All of that is frames on the search's own stack.

mod aside;
mod derivation;
mod firing;
mod history;
mod luggage;
mod matching;
mod pool;
mod reading;
mod report;
mod rewriting;
mod storing;

use std::time::Instant;

use super::{Limit, Settings, Solver};
use crate::program::Word;
use crate::store::NodeId;
use history::History;
pub(super) use history::Instance;
use luggage::{Bag, Luggage};
pub(super) use pool::EntryId;
use pool::Pool;
pub(crate) use report::{FinalStore, Item, Obstacle, Stuck};

/// What a search keeps for the rules.
#[derive(Clone)]
pub(super) struct State<'p> {
    pool: Pool,
    pub history: History,
    luggage: Luggage<'p>,
    /// One for each frame that says so.
    activations: Vec<Activation<'p>>,
    /// The counters of their loops, one after the other, and those of the running one.
    saved: Vec<EntryId>,
    tried: Vec<EntryId>,
    /// One for each call of a symbol among the frames.
    products: Vec<Product>,
    /// The variables of the rule that is being matched.
    bindings: Vec<Option<NodeId>>,
    words: &'p [Word],
    /// How often each rule has fired, on all branches.
    pub fired: Vec<u64>,
    /// Constraints and symbols only wait, for another search to take them.
    pub defers: bool,
    is_on_trial: bool,
    /// Solves guards and bodies on a copy.
    aside: Option<Box<Solver<'p>>>,
    /// Its limits are those of the whole input.
    pub limits: (Settings, Instant),
    /// The limit that stopped it.
    pub halt: Option<Limit>,
}

/// An active constraint, and how far it has got.
#[derive(Clone, Copy)]
struct Activation<'p> {
    entry: EntryId,
    /// It is at the first.
    occurrences: &'p [u32],
    /// How many counters it has saved for that.
    saved: u32,
}

/// What a symbol has apart from its arguments.
#[derive(Clone, Copy)]
struct Product {
    ends: [u32; 2],
    luggage: Bag,
    /// The constraints of a `-->` body, which enter first.
    constraints: Bag,
    is_ground: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pool: pool::Mark,
    history: u32,
    luggage: luggage::Mark,
}

impl State<'_> {
    pub fn new() -> Self {
        let (pool, history, luggage, activations, saved, tried, products, bindings, fired) = Default::default();
        let limits = (Settings::default(), Instant::now());
        State {
            pool,
            history,
            luggage,
            activations,
            saved,
            tried,
            products,
            bindings,
            words: &[],
            fired,
            defers: false,
            is_on_trial: false,
            aside: None,
            limits,
            halt: None,
        }
    }

    pub fn mark(&mut self) -> Mark {
        Mark { pool: self.pool.mark(), history: self.history.len(), luggage: self.luggage.mark() }
    }

    /// Returns to the mark. `floor` is then the newest: the mark itself, or the one before it.
    #[inline]
    pub fn undo(&mut self, mark: &Mark, floor: &Mark) {
        self.pool.undo(mark.pool, floor.pool);
        self.history.truncate(mark.history);
        self.luggage.undo(mark.luggage);
    }

    pub fn is_active(&self) -> bool {
        !self.activations.is_empty()
    }

    /// Drops what belongs to the frames.
    pub fn abandon(&mut self) {
        self.activations.clear();
        self.saved.clear();
        self.products.clear();
    }

    pub fn clear(&mut self) {
        self.pool.clear();
        self.undo(&Mark::default(), &Mark::default());
        self.halt = None;
    }

    pub fn bytes(&self) -> usize {
        let stacks =
            size_of_val(&self.activations[..]) + size_of_val(&self.saved[..]) + size_of_val(&self.products[..]);
        self.pool.bytes() + self.history.bytes() + self.luggage.bytes() + stacks
    }
}
