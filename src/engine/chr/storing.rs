//! How a constraint enters the store, sleeps on its arguments, and wakes.

use std::hash::Hasher;
use std::ops::ControlFlow;

use rustc_hash::FxHasher;
use slotmap::Key as _;

use super::luggage::Bag;
use super::pool::{Bucket, Entry, EntryId};
use super::{Activation, Mark, State};
use crate::engine::event::{Event, Observer};
use crate::engine::goals::{self, Line, Rank};
use crate::engine::search::{Frame, Search};
use crate::program::Call;
use crate::program::chr::{Chr, FunctorId, Stored};
use crate::program::occurrences::Key;
use crate::signature::Sort;
use crate::store::{self, GoalId, NodeId, Store};
use crate::syntax::ast::Mood;

impl<'p> Search<'p> {
    /// Whether what has been woken must run first. If so, the caller pushes its own frame again, and then [`Frame::Settle`].
    #[inline]
    pub(in crate::engine) fn is_unsettled(&self) -> bool {
        self.store.has_news() || !self.queue.is_empty()
    }

    /// Has the call in the registers made again, once the store has settled.
    pub(in crate::engine) fn postpone(&mut self, call: &'p Call) {
        self.stack.extend_from_slice(&self.registers[..call.arguments.len()]);
        self.frames.extend([Frame::Call(call), Frame::Settle]);
    }

    /// Stores the goal whose arguments are in the registers. `goal` is null unless it has waited before.
    #[inline]
    pub(in crate::engine) fn introduce(
        &mut self,
        call: &'p Call,
        stored: Stored,
        mut goal: GoalId,
        observer: &mut impl Observer,
    ) {
        let functor = match stored {
            Stored::Constraint(functor) | Stored::Abducible(functor) | Stored::Symbol(functor) if !self.chr.defers => {
                functor
            }
            _ => {
                let is_expectation =
                    matches!(stored, Stored::Hypothesis { modality, .. } if modality.mood == Mood::Expected);
                let state = if is_expectation && !self.chr.defers {
                    goals::State::Open(Rank::Expectation)
                } else {
                    goals::State::Stored
                };
                if goal.is_null() && matches!(stored, Stored::Hypothesis { .. } | Stored::Abducible(_)) {
                    self.emit(observer, Event::Store(None), call);
                }
                let goal = if goal.is_null() { self.stored_goal(call) } else { goal };
                self.goals.set_state(goal, state);
                return;
            }
        };
        if self.is_unsettled() {
            return if goal.is_null() {
                self.postpone(call)
            } else {
                self.frames.extend([Frame::Resume(goal), Frame::Settle])
            };
        }
        let (mut ends, mut luggage, mut is_ground) = ([0; 2], Bag::EMPTY, false);
        if let Stored::Symbol(_) = stored {
            let Some(product) = self.next_product(call, observer) else { return };
            (ends, luggage, is_ground) = (product.ends, product.luggage, product.is_ground);
        }
        self.find_open_parts(functor);
        let is_inert = goal.is_null() && self.watched.is_empty();
        // Answers and frozen states have their constraints as goals. A symbol needs one only to be woken.
        if goal.is_null() && !(is_inert && matches!(stored, Stored::Symbol(_))) {
            goal = self.stored_goal(call);
        }
        let serial = self.goals.get(goal).map(|goal| goal.serial).unwrap_or_else(|| self.goals.skip_serial());
        let entry = self.file(Entry { functor, ends, luggage, serial, goal, is_inert, is_ground });
        self.emit(observer, Event::Store(matches!(stored, Stored::Symbol(_)).then_some(ends)), call);
        self.activate(entry);
    }

    /// It has no owner: a rule may have kept it in the place of another node's.
    fn stored_goal(&mut self, call: &'p Call) -> GoalId {
        self.goals.insert(call, &self.registers[..call.arguments.len()], None, Line::Stored, GoalId::null())
    }

    /// Sets `watched` to the nodes under the registers whose change can let a rule fire.
    #[inline]
    fn find_open_parts(&mut self, functor: FunctorId) {
        self.watched.clear();
        for (&argument, depth) in self.registers.iter().zip(&self.code.program.chr[functor].depths) {
            if let Some(depth) = *depth {
                let _ = self.store.open_parts((argument, depth), &store::Mark::default(), |node| {
                    self.watched.push(node);
                    ControlFlow::Continue(())
                });
            }
        }
    }

    /// Adds the entry with the arguments in the registers, to sleep on `watched`.
    #[inline]
    fn file(&mut self, entry: Entry) -> EntryId {
        let functor = &self.code.program.chr[entry.functor];
        let arguments = &self.registers[..functor.depths.len()];
        let buckets = functor.indexes.iter().map(|index| bucket(&mut self.store, index, &entry, arguments));
        let id = self.chr.pool.add(entry, arguments, buckets);
        if !entry.goal.is_null() {
            self.goals.set_entry(entry.goal, id);
            self.sleep(entry.goal, goals::State::Stored);
        }
        id
    }

    #[inline]
    fn activate(&mut self, entry: EntryId) {
        let (chr, functor) = (&self.code.program.chr, self.chr.pool[entry].functor);
        let word = (functor == FunctorId::WORD).then(|| self.store.sort(self.chr.pool.arguments(entry)[0]));
        let occurrences = match word {
            Some(Sort::Str(word)) => chr.by_word.get(&word).unwrap_or(&chr.of_any_word),
            _ => &chr[functor].occurrences,
        };
        if !occurrences.is_empty() {
            self.chr.activations.push(Activation { entry, occurrences, saved: 0 });
            self.frames.push(Frame::Activation);
        }
    }

    /// All are filed under their new values before any is active, so that each finds the others. The oldest goes first.
    pub(in crate::engine) fn reactivate(&mut self, mut woken: Vec<GoalId>) {
        woken.sort_unstable_by_key(|&goal| self.goals[goal].serial);
        let refile = |goal: GoalId| {
            let old = self.goals[goal].entry();
            let entry = self.chr.pool[old];
            self.chr.pool.remove(old);
            self.load(goal);
            self.find_open_parts(entry.functor);
            self.file(entry)
        };
        let entries: Vec<_> = woken.into_iter().map(refile).collect();
        entries.into_iter().rev().for_each(|entry| self.activate(entry));
    }

    #[inline]
    pub(super) fn withdraw(&mut self, entry: EntryId) {
        self.chr.pool.remove(entry);
        let goal = self.chr.pool[entry].goal;
        if !goal.is_null() {
            self.goals.remove(goal);
        }
    }

    /// To be called once the store has been compacted, with what [`State::keep_nodes`] gave.
    pub(in crate::engine) fn compact_pool(&mut self, floor: &Mark, is_sparse: bool) {
        let (chr, state) = (&self.code.program.chr, &mut self.chr);
        state.history.compact(floor.history, state.pool.alive().map(|entry| state.pool[entry].serial));
        if !is_sparse && !files_by_nodes(chr) {
            return;
        }
        let moved = state.pool.refile(&state.pinned(), &mut |entry, arguments, buckets| {
            buckets.clear();
            buckets.extend(
                chr[entry.functor].indexes.iter().map(|index| bucket(&mut self.store, index, entry, arguments)),
            );
        });
        let active = state.activations.iter_mut().map(|activation| &mut activation.entry);
        active.chain(&mut state.saved).for_each(|entry| *entry = moved(*entry));
        for entry in state.pool.alive() {
            let goal = state.pool[entry].goal;
            if self.goals.get(goal).is_some_and(|goal| goal.entry() != entry) {
                self.goals.set_entry(goal, entry);
            }
        }
    }
}

impl State<'_> {
    /// Hands out the nodes above the mark, which is the newest. The result is whether most entries there are gone.
    pub fn keep_nodes(&mut self, floor: &Mark, mut keep: impl FnMut(&mut NodeId)) -> bool {
        self.luggage.keep_nodes(floor.luggage, &mut keep);
        self.pool.keep_nodes(&self.pinned(), keep)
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
