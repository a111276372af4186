//! Constraint handling rules under the refined semantics (Duck, Stuckey, García de la Banda & Holzbaur 2004).
//!
//! They are part of the engine, because any goal may post a constraint. A constraint that enters
//! the store is active: it tries its occurrences in order, and a rule that fires runs its body to
//! the end before the constraint goes on. All of that is frames on the search's own stack.

mod aside;
mod derivation;
mod firing;
mod history;
mod index;
mod matching;
mod pool;
mod reading;
mod report;
mod residue;
mod rewriting;
mod storing;
mod vicinity;

use rustc_hash::FxHashSet;

use super::Solver;
use crate::program::{Call, RelationId, Word};
use crate::signature::Symbol;
use crate::store::NodeId;
use history::History;
pub(super) use history::Instance;
pub(super) use pool::EntryId;
use pool::Pool;
pub(super) use reading::meet;
pub(crate) use report::{FinalStore, Item, Obstacle, Stuck};
use residue::{Residue, Residues};

/// The store of constraints, and the rules at work on it. It sees one branch, and makes no choice itself.
#[derive(Clone, Default)]
pub(super) struct Rewriter<'p> {
    pool: Pool,
    pub history: History,
    residues: Residues<'p>,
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
    /// The guards on a single string that have failed, each with that string. One may be asked of every word of a text.
    refusals: FxHashSet<(RelationId, Symbol)>,
    /// How often each rule has fired, on all branches.
    pub fired: Vec<u64>,
    /// It has only the constraints of a [`Probationer`] to work on.
    is_on_trial: bool,
    /// Solves guards and bodies on a copy.
    aside: Option<Box<Solver<'p>>>,
    /// The steps that that has taken, and whether a limit has stopped it.
    steps_aside: u64,
    is_cut_off_aside: bool,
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
    residue: Residue,
    /// The constraints of a `-->` body, which enter first.
    constraints: Residue,
    is_ground: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pool: pool::Mark,
    history: u32,
    residue: residue::Mark,
}

/// A symbol that enters only if its constraints do not fail soon.
pub(super) struct Probationer<'p> {
    call: &'p Call,
    arguments: Vec<NodeId>,
    product: Product,
}

/// What belongs to the frames of an agenda.
pub(super) struct Active<'p> {
    activations: Vec<Activation<'p>>,
    saved: Vec<EntryId>,
    products: Vec<Product>,
    is_on_trial: bool,
}

impl<'p> Rewriter<'p> {
    pub fn mark(&mut self) -> Mark {
        Mark { pool: self.pool.mark(), history: self.history.len(), residue: self.residues.mark() }
    }

    /// Returns to the mark. `floor` is then the newest: the mark itself, or the one before it.
    #[inline]
    pub fn undo(&mut self, mark: &Mark, floor: &Mark) {
        self.pool.undo(mark.pool, floor.pool);
        self.history.truncate(mark.history);
        self.residues.undo(mark.residue);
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

    /// For as long as the agenda is set aside.
    pub fn set_aside(&mut self) -> Active<'p> {
        use std::mem::take;
        let (activations, saved, products) =
            (take(&mut self.activations), take(&mut self.saved), take(&mut self.products));
        Active { activations, saved, products, is_on_trial: self.is_on_trial }
    }

    pub fn take_up(&mut self, active: Active<'p>) {
        Active {
            activations: self.activations,
            saved: self.saved,
            products: self.products,
            is_on_trial: self.is_on_trial,
        } = active;
    }

    /// Those since it was last asked.
    pub fn take_steps_aside(&mut self) -> u64 {
        std::mem::take(&mut self.steps_aside)
    }

    pub fn clear(&mut self) {
        self.pool.clear();
        self.refusals.clear();
        self.undo(&Mark::default(), &Mark::default());
        self.is_cut_off_aside = false;
    }

    pub fn bytes(&self) -> usize {
        let stacks =
            size_of_val(&self.activations[..]) + size_of_val(&self.saved[..]) + size_of_val(&self.products[..]);
        self.pool.bytes() + self.history.bytes() + self.residues.bytes() + stacks
    }
}
