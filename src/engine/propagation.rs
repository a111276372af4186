//! Goals that are propagators: posting them, and running those that were woken, cheapest first.
//!
//! A propagator is a goal like any other, so it is trailed, frozen and shown as one. It differs in
//! that its sleep outlasts its runs: it subscribes to its operands once.

use std::collections::VecDeque;

use slotmap::Key;

use super::branch::Branch;
use super::determinacy::Nodes;
use super::event::{Event, Observer};
use super::fault::Fault;
use super::goals::{Goals, Line, State};
use crate::budget;
use crate::program::{BuiltIn, Call};
use crate::sets::{self, Constraint, Halt, Status};
use crate::store::{Change, Fail, GoalId, NodeId, Store, Watch};

#[derive(Clone)]
pub(super) struct Propagator<'p> {
    constraint: &'p Constraint,
    pub operands: Box<[NodeId]>,
    /// The lane that it is in, or [`IDLE`].
    lane: u8,
    /// The one that it enters, unless it is urgent.
    cost: u8,
}

/// A constraint that its first runs have not finished.
pub(super) struct Posting<'p> {
    pub constraint: &'p Constraint,
    pub operands: Nodes,
    /// It may have more to do at once.
    pub is_due: bool,
}

/// The queue of those that have been woken.
#[derive(Clone, Default)]
pub(super) struct Propagators {
    lanes: [VecDeque<Watch>; IDLE as usize],
    /// Those with a lower serial number sleep through what an extension only attempts.
    pub first_heeded: u64,
}

/// A small propagator with a known integer is probably done, so it overtakes the bounds that creep along a chain.
const URGENT: u8 = 0;
const CHEAP: u8 = 1;
const COSTLY: u8 = 2;
const QUADRATIC: u8 = 3;
const IDLE: u8 = 4;

impl Propagators {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.lanes.iter().all(VecDeque::is_empty)
    }

    /// The propagator waits, and is in no earlier lane.
    #[inline(always)]
    fn push(&mut self, goals: &mut Goals, watch: Watch, lane: u8) {
        goals.propagator(watch).into_iter().for_each(|propagator| propagator.lane = lane);
        // Only a cheap one can still become urgent.
        goals.set_deaf(watch.goal, lane != CHEAP);
        self.lanes[usize::from(lane)].push_back(watch);
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Watch> {
        self.lanes.iter_mut().find_map(VecDeque::pop_front)
    }

    /// Queues those whose operands have changed.
    #[inline(always)]
    pub fn wake(&mut self, store: &mut Store, goals: &mut Goals) {
        if store.has_changes() {
            self.wake_others(store, goals, GoalId::null());
        }
    }

    fn wake_others(&mut self, store: &mut Store, goals: &mut Goals, spared: GoalId) {
        let first_heeded = self.first_heeded;
        let is_heeded =
            |goals: &Goals, id| first_heeded == 0 || goals.get(id).is_some_and(|goal| goal.serial >= first_heeded);
        store.drain_changes(|store, watch, change, item| {
            if !goals.is_deaf(watch.goal)
                && watch.goal != spared
                && is_heeded(goals, watch.goal)
                && let Some(propagator) = goals.propagator(watch)
                && let lane =
                    if (propagator.cost == CHEAP) & (change == Change::Fixed) { URGENT } else { propagator.cost }
                && lane < propagator.lane
                && item.is_none_or(|item| sets::may_select(store, &propagator.operands, item))
            {
                self.push(goals, watch, lane);
            }
        });
    }

    pub fn clear(&mut self, goals: &mut Goals) {
        while let Some(watch) = self.pop() {
            if let Some(propagator) = goals.propagator(watch) {
                propagator.lane = IDLE;
                goals.set_deaf(watch.goal, false);
            }
        }
    }

    /// For a queue that was set aside during a trial, in which some of its propagators may have run.
    pub fn take_up(&mut self, mut waiting: Propagators, goals: &mut Goals) {
        self.first_heeded = waiting.first_heeded;
        while let Some(watch) = waiting.pop() {
            if let Some(lane) = goals.propagator(watch).map(|propagator| propagator.lane.min(propagator.cost)) {
                self.push(goals, watch, lane);
            }
        }
    }
}

/// Makes a propagator of the goal in the registers.
pub(super) fn post<'p>(branch: &mut Branch<'p>, call: &'p Call, owner: Option<NodeId>, posting: Posting<'p>) {
    let (Branch { store, registers, goals, propagators, .. }, Posting { constraint, operands, is_due }) =
        (branch, posting);
    let goal = goals.insert(call, registers.arguments(call), owner, Line::Propagators, GoalId::null());
    let cost = match constraint {
        _ if operands.len() <= 4 => CHEAP,
        Constraint::Converse => QUADRATIC,
        _ => COSTLY,
    };
    goals.attach(goal, Propagator { constraint, operands: operands[..].into(), lane: IDLE, cost });
    let watch = goals.set_state(goal, State::Propagating);
    for (position, &operand) in operands.iter().enumerate() {
        store.subscribe(operand, watch, constraint.subscription(store, &operands, position));
    }
    if is_due {
        propagators.push(goals, watch, cost);
    }
}

/// Runs propagators to their common fixpoint, or until the branch has taken `pause` steps.
#[inline(never)]
pub(super) fn run<O: Observer>(branch: &mut Branch, pause: u64, observer: &mut O) -> Result<(), Fail> {
    branch.propagators.wake(&mut branch.store, &mut branch.goals);
    while branch.progress.steps < pause
        && let Some(watch) = branch.propagators.pop()
    {
        let Branch { store, goals, progress, .. } = branch;
        if store.is_recording() && goals.waits(watch) {
            store.blame(goals[watch.goal].call.span);
        }
        let Some(propagator) = goals.propagator(watch).filter(|propagator| propagator.lane != IDLE) else { continue };
        propagator.lane = IDLE;
        progress.steps += 1;
        budget::spend(propagator.operands.len());
        let version = store.version();
        let outcome = propagator.constraint.propagate(store, &propagator.operands);
        goals.set_deaf(watch.goal, outcome == Ok(Status::Entailed));
        if O::LISTENS && (!matches!(outcome, Ok(Status::Waiting | Status::AtFixpoint)) || version != store.version()) {
            let call = branch.load(watch.goal);
            let event = match outcome {
                Ok(Status::Entailed) => Event::Solve,
                Ok(_) => Event::Narrow,
                Err(_) => Event::Fail,
            };
            // A parser tells of its own model in its own words.
            if outcome.is_err() || call.relation != BuiltIn::Model.id() {
                branch.emit(observer, event, call);
            }
        }
        match outcome {
            Ok(Status::AtFixpoint) if branch.store.has_changes() => {
                branch.propagators.wake_others(&mut branch.store, &mut branch.goals, watch.goal)
            }
            Ok(Status::Waiting | Status::AtFixpoint) => {}
            Ok(Status::Entailed) => branch.goals.remove(watch.goal),
            Err(Halt::Overflow) => {
                branch.progress.faults.note(Fault::Overflow, branch.goals[watch.goal].call.span);
                branch.goals.remove(watch.goal);
            }
            Err(_) => return Err(Fail),
        }
        branch.propagators.wake(&mut branch.store, &mut branch.goals);
    }
    Ok(())
}

impl Propagator<'_> {
    /// A propagator sleeps through the changes that cannot let it do more, even those that entail it.
    pub fn is_entailed(&self, store: &mut Store) -> bool {
        let (mark, version) = (store.mark(), store.version());
        let holds =
            self.constraint.propagate(store, &self.operands) == Ok(Status::Entailed) && store.version() == version;
        store.retract(&mark);
        holds
    }
}
