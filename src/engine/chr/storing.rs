//! How a constraint enters the store, sleeps on its arguments, and wakes.

use std::hash::Hasher;
use std::ops::ControlFlow;

use rustc_hash::FxHasher;
use slotmap::Key as _;

use super::Rewriter;
use super::index::Bucket;
use super::pool::{Entry, EntryId};
use super::residue::Residue;
use super::{Activation, Mark, Probationer};
use crate::engine::agenda::Frame;
use crate::engine::branch::Branch;
use crate::engine::determinacy::Nodes;
use crate::engine::event::{Event, Observer};
use crate::engine::goals::{self, Line, Rank};
use crate::program::Call;
use crate::program::chr::{Chr, FunctorId, Stored};
use crate::program::occurrences::Key;
use crate::store::{self, GoalId, NodeId, Store};
use crate::syntax::ast::Mood;

impl<'p> Rewriter<'p> {
    /// Stores the goal whose arguments are in the registers. `goal` is null unless it has waited before.
    /// The result is a symbol that cannot enter without a trial.
    #[inline]
    pub(in crate::engine) fn introduce(
        &mut self,
        branch: &mut Branch<'p>,
        call: &'p Call,
        stored: Stored,
        mut goal: GoalId,
        observer: &mut impl Observer,
    ) -> Option<Probationer<'p>> {
        let functor = match stored {
            Stored::Constraint(functor) | Stored::Abducible(functor) | Stored::Symbol(functor)
                if !branch.mode.is_aside =>
            {
                functor
            }
            _ => {
                let is_expectation =
                    matches!(stored, Stored::Hypothesis { modality, .. } if modality.mood == Mood::Expected);
                let state = if is_expectation && !branch.mode.is_aside {
                    goals::State::Open(Rank::Expectation)
                } else {
                    goals::State::Stored
                };
                if goal.is_null() && matches!(stored, Stored::Hypothesis { .. } | Stored::Abducible(_)) {
                    branch.emit(observer, Event::Store(None), call);
                }
                let goal = if goal.is_null() { stored_goal(branch, call) } else { goal };
                branch.goals.set_state(goal, state);
                return None;
            }
        };
        if branch.is_unsettled() {
            if goal.is_null() {
                branch.postpone(call)
            } else {
                branch.agenda.push(Frame::Resume(goal));
                branch.agenda.push(Frame::Settle);
            }
            return None;
        }
        let (mut ends, mut residue, mut is_ground) = ([0; 2], Residue::EMPTY, false);
        if let Stored::Symbol(_) = stored {
            let product = match self.next_product(branch, call) {
                Ok(product) => product,
                Err(probationer) => return probationer,
            };
            (ends, residue, is_ground) = (product.ends, product.residue, product.is_ground);
        }
        let watched = open_parts(branch, functor);
        let is_inert = goal.is_null() && watched.is_empty();
        // Answers and frozen states have their constraints as goals. A symbol needs one only to be woken.
        if goal.is_null() && !(is_inert && matches!(stored, Stored::Symbol(_))) {
            goal = stored_goal(branch, call);
        }
        let serial = branch.goals.get(goal).map(|goal| goal.serial).unwrap_or_else(|| branch.goals.skip_serial());
        let entry = self.file(branch, Entry { functor, ends, residue, serial, goal, is_inert, is_ground }, &watched);
        branch.emit(observer, Event::Store(matches!(stored, Stored::Symbol(_)).then_some(ends)), call);
        self.activate(branch, entry);
        None
    }

    /// Adds the entry with the arguments in the registers, to sleep on `watched`.
    #[inline(always)]
    fn file(&mut self, branch: &mut Branch<'p>, entry: Entry, watched: &[NodeId]) -> EntryId {
        let functor = &branch.code.program.chr[entry.functor];
        let arguments = &branch.registers[..functor.depths.len()];
        let buckets = functor.indexes.iter().map(|index| bucket(&mut branch.store, index, &entry, arguments));
        self.pool.prepare(&branch.code.program.chr, self.words.len());
        let id = self.pool.add(entry, arguments, buckets);
        if !entry.goal.is_null() {
            branch.goals.set_entry(entry.goal, id);
            branch.suspend(entry.goal, goals::State::Stored, watched);
        }
        id
    }

    #[inline(always)]
    fn activate(&mut self, branch: &mut Branch<'p>, entry: EntryId) {
        let (chr, functor) = (&branch.code.program.chr, self.pool[entry].functor);
        let word = (functor == FunctorId::WORD).then(|| branch.store.string(self.pool.arguments(entry)[0]));
        let occurrences = match word.flatten() {
            Some(word) => chr.by_word.get(&word).unwrap_or(&chr.of_any_word),
            None => &chr[functor].occurrences,
        };
        if !occurrences.is_empty() {
            self.activations.push(Activation { entry, occurrences, saved: 0 });
            branch.agenda.push(Frame::Activation);
        }
    }

    /// All are filed under their new values before any is active, so that each finds the others. The oldest goes first.
    pub(in crate::engine) fn reactivate(&mut self, branch: &mut Branch<'p>, mut woken: Vec<GoalId>) {
        woken.sort_unstable_by_key(|&goal| branch.goals[goal].serial);
        let refile = |goal: GoalId| {
            let old = branch.goals[goal].entry();
            let entry = self.pool[old];
            self.pool.remove(old);
            branch.load(goal);
            let watched = open_parts(branch, entry.functor);
            self.file(branch, entry, &watched)
        };
        let entries: Vec<_> = woken.into_iter().map(refile).collect();
        entries.into_iter().rev().for_each(|entry| self.activate(branch, entry));
    }

    #[inline]
    pub(super) fn withdraw(&mut self, branch: &mut Branch<'p>, entry: EntryId) {
        self.pool.remove(entry);
        let goal = self.pool[entry].goal;
        if !goal.is_null() {
            branch.goals.remove(goal);
        }
    }

    /// To be called once the store has been compacted.
    pub(in crate::engine) fn follow_collection(&mut self, branch: &mut Branch<'p>, floor: &Mark) {
        self.history.compact(floor.history, self.pool.alive().map(|entry| self.pool[entry].serial));
        if files_by_nodes(&branch.code.program.chr) {
            self.refile(branch);
        }
    }

    /// Rules that remove what they match leave the pool mostly empty. That is cheaper to mend than the store is.
    pub(in crate::engine) fn tidy(&mut self, branch: &mut Branch<'p>) {
        if self.pool.is_sparse(self.activations.len() + self.saved.len()) {
            self.refile(branch);
        }
    }

    fn refile(&mut self, branch: &mut Branch<'p>) {
        let chr = &branch.code.program.chr;
        let moved = self.pool.refile(&self.pinned(), &mut |entry, arguments, buckets| {
            buckets.clear();
            buckets.extend(
                chr[entry.functor].indexes.iter().map(|index| bucket(&mut branch.store, index, entry, arguments)),
            );
        });
        let active = self.activations.iter_mut().map(|activation| &mut activation.entry);
        active.chain(&mut self.saved).for_each(|entry| *entry = moved(*entry));
        for entry in self.pool.recent().filter(|&entry| self.pool.is_alive(entry)) {
            let goal = self.pool[entry].goal;
            if branch.goals.get(goal).is_some_and(|goal| goal.entry() != entry) {
                branch.goals.set_entry(goal, entry);
            }
        }
    }
}

/// It has no owner: a rule may have kept it in the place of another node's.
fn stored_goal<'p>(branch: &mut Branch<'p>, call: &'p Call) -> GoalId {
    branch.goals.insert(call, &branch.registers[..call.arguments.len()], None, Line::Stored, GoalId::null())
}

/// The nodes under the registers whose change can let a rule fire.
#[inline(always)]
fn open_parts<'p>(branch: &mut Branch<'p>, functor: FunctorId) -> Nodes {
    let mut watched = Nodes::new();
    for (&argument, depth) in branch.registers.iter().zip(&branch.code.program.chr[functor].depths) {
        if let Some(depth) = depth.filter(|_| !branch.store.is_atom(argument)) {
            let _ = branch.store.open_parts((argument, depth), &store::Mark::default(), |node| {
                watched.push(node);
                ControlFlow::Continue(())
            });
        }
    }
    watched
}

impl Rewriter<'_> {
    /// Hands out the nodes above the mark, which is the newest.
    pub fn keep_nodes(&mut self, floor: &Mark, mut keep: impl FnMut(&mut NodeId)) {
        self.residues.keep_nodes(floor.residue, &mut keep);
        self.pool.keep_nodes(&self.pinned(), keep);
    }

    fn pinned(&self) -> Vec<EntryId> {
        let mut pinned: Vec<_> =
            self.activations.iter().map(|activation| activation.entry).chain(self.saved.iter().copied()).collect();
        pinned.sort_unstable();
        pinned
    }
}

fn files_by_nodes(chr: &Chr) -> bool {
    let mut keys = chr.functors.iter().flat_map(|functor| &functor.indexes);
    keys.any(|(key, _)| matches!(key, Key::Arguments(positions) if !positions.is_empty()))
}

#[inline]
fn bucket(store: &mut Store, (key, number): &(Key, u32), entry: &Entry, arguments: &[NodeId]) -> Bucket {
    match key {
        Key::Start => (*number, entry.ends[0]),
        Key::End => (*number, entry.ends[1]),
        Key::Arguments(positions) => {
            let mut hasher = FxHasher::default();
            positions.iter().for_each(|&position| store.hash_value(arguments[position], &mut hasher));
            (*number, hasher.finish() as u32)
        }
    }
}
