//! Goals that are propagators: posting them, and running those that were woken, cheapest first.
//!
//! A propagator is a goal like any other, so it is trailed, frozen and shown as one. It differs in
//! that its sleep outlasts its runs: it subscribes to its operands once.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashSet;
use slotmap::Key;
use smallvec::SmallVec;

use super::built_in::Outcome;
use super::determinacy::Verdict;
use super::event::{Event, Observer};
use super::fault::Fault;
use super::goals::{Goals, Line, State};
use super::search::Search;
use crate::program::{BuiltIn, Call};
use crate::sets::{Constraint, Halt, Operand, Parameter, Status};
use crate::signature::{Runs, Sort, TypeId};
use crate::source::Span;
use crate::store::{Change, Domain, Fail, GoalId, NodeId, Watch};

#[derive(Clone)]
pub(super) struct Propagator<'p> {
    constraint: &'p Constraint,
    pub operands: Box<[NodeId]>,
    /// The lane that it is in, or [`IDLE`].
    lane: u8,
}

#[derive(Clone, Default)]
pub(super) struct Queue {
    lanes: [VecDeque<Watch>; IDLE as usize],
    /// Those of an extension, with their numbers. They wait until the branch is quiescent.
    pub tasks: BinaryHeap<Reverse<(u32, GoalId)>>,
}

/// A small propagator with a known integer is probably done, so it overtakes the bounds that creep along a chain.
const URGENT: u8 = 0;
const CHEAP: u8 = 1;
const COSTLY: u8 = 2;
const QUADRATIC: u8 = 3;
const IDLE: u8 = 4;

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.lanes.iter().all(VecDeque::is_empty)
    }

    #[inline(always)]
    fn push(&mut self, goals: &mut Goals, watch: Watch, change: Change) {
        let Some(propagator) = goals.propagator(watch) else { return };
        let lane = match propagator.constraint {
            _ if propagator.operands.len() <= 4 && change == Change::Fixed => URGENT,
            _ if propagator.operands.len() <= 4 => CHEAP,
            Constraint::Converse => QUADRATIC,
            _ => COSTLY,
        };
        if lane < propagator.lane {
            propagator.lane = lane;
            self.lanes[usize::from(lane)].push_back(watch);
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Watch> {
        self.lanes.iter_mut().find_map(VecDeque::pop_front)
    }

    pub fn clear(&mut self, goals: &mut Goals) {
        self.tasks.clear();
        while let Some(watch) = self.pop() {
            goals.propagator(watch).into_iter().for_each(|propagator| propagator.lane = IDLE);
        }
    }
}

impl<'p> Search<'p> {
    /// Gathers the operands from the registers, and runs the constraint on them, once its lists are complete.
    pub fn constrain(&mut self, constraint: &'p Constraint, call: &Call, base: usize) -> Outcome<'p> {
        let arguments = base..base + call.arguments.len();
        if let Constraint::Linear(linear) = constraint
            && let Some(outcome) = linear.evaluate(&mut self.store, &self.registers[arguments.clone()])
        {
            return outcome.map(|()| Verdict::Solved);
        }
        self.operands.clear();
        let mut alike = SmallVec::<[_; 2]>::new();
        for (position, register) in arguments.enumerate() {
            let (first, argument) = (self.operands.len(), self.registers[register]);
            let kind = match constraint.parameter(position) {
                Parameter::List(_) if let Some(end) = self.gather_list(argument)? => return Ok(self.wait_on([end])),
                Parameter::List(kind) => kind,
                Parameter::One(kind) => {
                    self.operands.push(argument);
                    kind
                }
            };
            match kind {
                Operand::Either => alike.push(first..self.operands.len()),
                kind => self.give_domains(first, kind)?,
            }
        }
        let alike: Vec<_> = alike.into_iter().flatten().map(|position| self.operands[position]).collect();
        match (alike.iter().find_map(|&node| self.kind_of(node)), constraint) {
            (Some(kind), _) => alike.into_iter().try_for_each(|node| self.give_domain(node, kind))?,
            (None, Constraint::Select) => return self.select_any(),
            (None, _) if alike.len() < 2 => {}
            (None, _) => {
                let either = self.store.signature().join([TypeId::INT, TypeId::SET].map(Sort::Type));
                alike.iter().try_for_each(|&node| self.store.narrow(node, either))?;
                if alike.iter().map(|&node| self.store.resolve(node)).collect::<FxHashSet<_>>().len() < alike.len() {
                    return Err(Fail);
                }
                if alike.iter().all(|&node| self.kind_of(node).is_none()) {
                    return Ok(self.wait_on(alike));
                }
                return self.constrain(constraint, call, base);
            }
        }
        self.first_run(constraint, call.span)
    }

    /// `select` among items that are not known to be integers or sets goes by their sorts, and waits for its selector.
    fn select_any(&mut self) -> Outcome<'p> {
        let &[ref items @ .., selector, item] = &self.operands[..] else { return Err(Fail) };
        self.store.restrict(selector, &Runs::between(1, items.len() as i64))?;
        let (wanted, mut fitting) = (self.store.sort(item), self.store.values(selector).points().collect::<Vec<_>>());
        fitting.retain(|&position| self.store.types.overlap(self.store.sort(items[position as usize - 1]), wanted));
        self.store.restrict(selector, &fitting.into_iter().map(|position| (position, position)).collect())?;
        match self.store.integer(selector) {
            Some(position) => self.store.unify(items[position as usize - 1], item).map(|()| Verdict::Solved),
            None => {
                let may_tell = |node: &&NodeId| self.store.arcs(**node).is_empty();
                self.watched.extend(self.operands.iter().filter(may_tell));
                Ok(Verdict::Wait(State::Delayed))
            }
        }
    }

    /// Whether the node is known to be an integer, or a set.
    pub fn kind_of(&mut self, node: NodeId) -> Option<Operand> {
        match self.store.domain(node) {
            Some(Domain::Int(_)) => Some(Operand::Int),
            Some(_) => Some(Operand::Set),
            None => match self.store.sort(node) {
                Sort::Int(_) => Some(Operand::Int),
                Sort::Type(TypeId::SET) => Some(Operand::Set),
                Sort::Str(_) | Sort::TOP => None,
                sort => self.store.types.subsumes(Sort::Type(TypeId::INT), sort).then_some(Operand::Int),
            },
        }
    }

    /// To the operands from `first` on.
    pub fn give_domains(&mut self, first: usize, kind: Operand) -> Result<(), Fail> {
        (first..self.operands.len()).try_for_each(|position| self.give_domain(self.operands[position], kind))
    }

    fn give_domain(&mut self, node: NodeId, kind: Operand) -> Result<(), Fail> {
        if kind == Operand::Set { self.store.make_set(node) } else { self.store.make_integer(node) }
    }

    /// Many constraints are done after a run or two, and need never be posted.
    pub fn first_run(&mut self, constraint: &'p Constraint, span: Span) -> Outcome<'p> {
        for _ in 0..2 {
            let version = self.store.version();
            match constraint.propagate(&mut self.store, &self.operands) {
                Ok(Status::Entailed) => return Ok(Verdict::Solved),
                Ok(Status::Waiting) if self.store.version() == version => {
                    return Ok(Verdict::Post { constraint, is_due: false });
                }
                Ok(Status::Waiting) => {}
                Err(Halt::Overflow) => return Ok(self.fault(Fault::Overflow, span)),
                Err(_) => return Err(Fail),
            }
        }
        Ok(Verdict::Post { constraint, is_due: true })
    }

    /// Makes a propagator of the goal in the registers, on `operands`.
    pub fn post(&mut self, call: &'p Call, owner: Option<NodeId>, constraint: &'p Constraint, is_due: bool) {
        let arguments = &self.registers[..call.arguments.len()];
        let goal = self.goals.insert(call, arguments, owner, Line::Propagators, GoalId::null());
        self.goals.attach(goal, Propagator { constraint, operands: self.operands[..].into(), lane: IDLE });
        let watch = self.goals.set_state(goal, State::Propagating);
        for &operand in &self.operands {
            self.store.subscribe(operand, watch, constraint.woken_by(&self.store, operand));
        }
        if is_due {
            self.queue.push(&mut self.goals, watch, Change::Any);
        }
    }

    #[inline]
    pub fn queue_propagators(&mut self) {
        self.store.drain_changes(|watch, change| {
            if self.trial.is_none_or(|first| self.goals.get(watch.goal).is_some_and(|goal| goal.serial >= first)) {
                self.queue.push(&mut self.goals, watch, change);
            }
        });
    }

    /// Runs propagators to their common fixpoint, or until the branch has taken `pause` steps.
    #[inline(never)]
    pub fn run_propagators<O: Observer>(&mut self, pause: u64, observer: &mut O) -> Result<(), Fail> {
        self.queue_propagators();
        while self.branch.steps < pause
            && let Some(watch) = self.queue.pop()
        {
            if self.store.is_recording() && self.goals.waits(watch) {
                self.store.blame(self.goals[watch.goal].call.span);
            }
            let Some(propagator) = self.goals.propagator(watch).filter(|propagator| propagator.lane != IDLE) else {
                continue;
            };
            propagator.lane = IDLE;
            self.branch.steps += 1;
            let version = self.store.version();
            let outcome = propagator.constraint.propagate(&mut self.store, &propagator.operands);
            if O::LISTENS && (outcome != Ok(Status::Waiting) || version != self.store.version()) {
                let call = self.load(watch.goal);
                let event =
                    outcome.map_or(
                        Event::Fail,
                        |status| if status == Status::Entailed { Event::Solve } else { Event::Narrow },
                    );
                // A parser tells of its own model in its own words.
                if outcome.is_err() || call.relation != BuiltIn::Model.id() {
                    self.emit(observer, event, call);
                }
            }
            match outcome {
                Ok(Status::Waiting) => {}
                Ok(Status::Entailed) => self.goals.remove(watch.goal),
                Err(Halt::Overflow) => {
                    self.fault(Fault::Overflow, self.goals[watch.goal].call.span);
                    self.goals.remove(watch.goal);
                }
                Err(_) => return Err(Fail),
            }
            self.queue_propagators();
        }
        Ok(())
    }

    /// A propagator sleeps through the changes that cannot let it do more, even those that entail it.
    pub fn is_entailed(&mut self, goal: GoalId) -> bool {
        self.goals[goal].propagator.as_ref().is_some_and(|Propagator { constraint, operands, .. }| {
            let (mark, version) = (self.store.mark(), self.store.version());
            let holds = constraint.propagate(&mut self.store, operands) == Ok(Status::Entailed)
                && self.store.version() == version;
            self.store.retract(&mark);
            holds
        })
    }
}
