//! The branch that a search is on: a store, and the goals that are still to hold of it.
//!
//! It is the context that the engine's parts work in. It knows nothing of the other branches, of tables or of rules.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::agenda::{Agenda, Frame};
use super::bags::Bags;
use super::determinacy::Examiner;
use super::event::{Event, Observer, Purpose, Scene};
use super::extension::Extension;
use super::fault::Faults;
use super::goals::{Goals, Line, State};
use super::lazy::Laziness;
use super::novelty::Novelty;
use super::order::Order;
use super::propagation::Propagators;
use super::registers::Registers;
use super::witness::Waves;
use crate::program::{Call, Clause, Code, Instruction};
use crate::store::{Consequence, Fail, GoalId, Mark, NodeId, Recording, Store};

#[derive(Clone)]
pub(super) struct Branch<'p> {
    pub code: Code<'p>,
    pub store: Store<'p>,
    pub registers: Registers,
    pub agenda: Agenda<'p>,
    pub goals: Goals<'p>,
    pub propagators: Propagators,
    pub progress: Progress,
    pub bags: Bags,
    /// The structures that the search is building.
    pub roots: Vec<NodeId>,
    pub mode: Mode<'p>,
    /// How many choices are open. Only [`super::choice::Choices`] changes it.
    pub depth: usize,
}

/// What kind of search the branch belongs to.
#[derive(Clone)]
pub(super) struct Mode<'p> {
    pub purpose: Purpose,
    pub order: Order,
    /// It works on a copy, so constraints and symbols only wait, for another search to take them.
    pub is_aside: bool,
    pub extension: Option<Arc<dyn Extension<'p> + 'p>>,
    /// It searches the range of a quantifier, in a store that was another's up to this mark.
    pub hypothesis: Option<Mark>,
    /// How many such searches it is within.
    pub nesting: u32,
    /// The steps after which such a search is given up, and its quantifier waits.
    pub patience: u64,
}

/// What backtracking restores, apart from the store and the goals.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub steps: u64,
    pub splits: u64,
    /// How often `--depth` has released the waiting goals.
    pub rounds: u32,
    /// How many words of the input the branch has found.
    pub matched: u32,
    /// How many of the search's continuations belong to the branch.
    pub continuations: u32,
    /// A hash of the choices that tell equal readings apart.
    pub way: u64,
    /// An answer is known by `way` alone, and not by its structure as well.
    pub is_known_by_way: bool,
    /// The extension has nothing left to decide.
    pub is_configured: bool,
    pub faults: Faults,
    pub laziness: Laziness,
    pub novelty: Novelty,
    pub waves: Waves,
}

impl Mode<'_> {
    /// What the end of a branch means to a ledger. That a range has no solution is seldom a fault.
    pub fn failure(&self) -> Consequence {
        if self.hypothesis.is_some() { Consequence::Choice } else { Consequence::Failure }
    }
}

impl<'p> Branch<'p> {
    pub fn new(code: Code<'p>, purpose: Purpose, recording: Recording) -> Self {
        let mut store = Store::new(&code.program.signature, code.program.constraints.domain);
        store.set_recording(recording);
        let mode = Mode {
            purpose,
            order: Order::of(code),
            is_aside: false,
            extension: None,
            hypothesis: None,
            nesting: 0,
            patience: u64::MAX,
        };
        let (registers, agenda, goals, propagators, progress, bags, roots) = Default::default();
        Branch { code, store, registers, agenda, goals, propagators, progress, bags, roots, mode, depth: 0 }
    }

    pub fn clear(&mut self) {
        if self.store.is_recording() {
            self.store.settle_clashes(self.mode.failure());
        }
        self.store.clear();
        self.goals.clear();
        self.roots.clear();
        self.bags = Bags::default();
        (self.mode.extension, self.mode.order, self.progress) = (None, Order::of(self.code), Progress::default());
    }

    /// Whether something has been woken that has not run.
    #[inline]
    pub fn is_unsettled(&self) -> bool {
        self.store.has_news() || !self.propagators.is_empty()
    }

    /// Whether only a choice can take the branch further.
    #[inline]
    pub fn is_quiescent(&self) -> bool {
        self.agenda.is_empty() && !self.is_unsettled()
    }

    /// For the goal in the registers, which the principles of `owner` gave rise to.
    #[inline]
    pub fn examiner(&mut self, owner: Option<NodeId>) -> Examiner<'_, 'p> {
        Examiner::new(self.code, &mut self.store, &mut self.registers, &mut self.progress, &self.mode, owner)
    }

    /// Puts the goal's arguments in the registers.
    #[inline]
    pub fn load(&mut self, goal: GoalId) -> &'p Call {
        let goal = &self.goals[goal];
        self.registers.load(&goal.arguments);
        goal.call
    }

    #[inline]
    pub fn run(&mut self, instructions: &[Instruction], base: usize) -> Result<(), Fail> {
        self.registers.run(instructions, base, &mut self.store, &mut self.progress.matched)
    }

    #[inline]
    pub fn unify_head(&mut self, clause: &Clause) -> Result<(), Fail> {
        if self.store.is_recording() && !clause.is_vacuous {
            self.store.note_use(clause.span, self.mode.hypothesis.is_some());
        }
        self.registers.reserve(clause.registers);
        self.run(&clause.head, 0)
    }

    /// Runs the clause's head and its equations, and leaves its calls to the caller.
    #[inline]
    pub fn run_equations(&mut self, clause: &Clause) -> Result<(), Fail> {
        self.unify_head(clause).and_then(|()| self.run(&clause.body, 0))
    }

    /// Runs the clause's equations, and pushes its calls.
    #[inline]
    pub fn enter_body(&mut self, clause: &'p Clause) -> Result<(), Fail> {
        if !clause.body.is_empty() {
            self.run(&clause.body, 0)?;
        }
        self.push_calls(&clause.calls);
        Ok(())
    }

    #[inline(always)]
    pub fn push_calls(&mut self, calls: &'p [Call]) {
        self.agenda.push_calls(calls, &self.registers);
    }

    /// Has the call in the registers made again, once the store has settled.
    pub fn postpone(&mut self, call: &'p Call) {
        self.agenda.push_call(call, self.registers.arguments(call));
        self.agenda.push(Frame::Settle);
    }

    /// Has the goal looked at again.
    pub fn rouse(&mut self, goal: GoalId) {
        self.goals.set_state(goal, State::Ready);
        self.agenda.push(Frame::Resume(goal));
    }

    /// Suspends the goal until one of the nodes changes.
    #[inline]
    pub fn suspend(&mut self, goal: GoalId, state: State, nodes: &[NodeId]) {
        let watch = self.goals.set_state(goal, state);
        nodes.iter().for_each(|&node| self.store.watch(node, watch));
    }

    /// Whether the goal's owner has merged into a node that has the same goal.
    #[inline]
    pub fn is_obsolete(&self, goal: GoalId) -> bool {
        self.goals[goal].owner.is_some_and(|owner| self.store.is_forwarded(owner))
    }

    /// The goals that still count, from left to right.
    pub fn live_goals(&self) -> Vec<GoalId> {
        self.goals.iter().map(|(id, _)| id).filter(|&id| !self.is_obsolete(id)).collect()
    }

    /// The same without repetitions, which would make one answer look like many. But the store is a multiset.
    pub fn distinct_goals(&mut self) -> Vec<GoalId> {
        let (mut goals, mut seen) = (self.live_goals(), FxHashSet::default());
        if self.mode.order.counts_proofs() {
            return goals;
        }
        goals.retain(|&id| {
            let goal = &self.goals[id];
            // A goal that may be dropped with its owner cannot stand for one that may not.
            goal.line() == Line::Stored
                || seen.insert((
                    goal.call.relation,
                    goal.owner,
                    goal.arguments.iter().map(|&node| self.store.identity(node)).collect::<Vec<_>>(),
                ))
        });
        goals
    }

    /// Tells of the goal whose arguments are in the registers.
    #[inline]
    pub fn emit<O: Observer>(&mut self, observer: &mut O, event: Event, call: &'p Call) {
        if O::LISTENS {
            let scene = Scene {
                code: self.code,
                store: &mut self.store,
                call,
                arguments: self.registers.arguments(call),
                roots: &self.roots,
                purpose: self.mode.purpose,
                is_aside: self.mode.is_aside,
                depth: self.depth,
                steps: self.progress.steps,
                splits: self.progress.splits,
                matched: self.progress.matched,
            };
            observer.notify(event, scene);
        }
    }

    /// Tells of an attempt on that goal: the event if it went well, and otherwise the failure.
    #[inline]
    pub fn report(
        &mut self,
        outcome: Result<(), Fail>,
        event: Event,
        call: &'p Call,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        self.emit(observer, if outcome.is_ok() { event } else { Event::Fail }, call);
        outcome
    }
}
