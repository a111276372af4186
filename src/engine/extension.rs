//! How a solver above the engine takes part in a search.
//!
//! An [`Extension`] is immutable. All that changes is in the store and in its tasks, which are goals,
//! so backtracking needs nothing from it. It has its turn whenever a branch is quiescent: first its
//! woken tasks, then its decisions. What it leaves open is tested, and not enumerated.

use std::cmp::Reverse;
use std::sync::{Arc, LazyLock};

use slotmap::Key;

use super::built_in::Outcome;
use super::choice::Alternatives;
use super::determinacy::Verdict;
use super::goals::{Line, State};
use super::search::{SLICE, Scope, Search};
use super::{Answer, Machine, Observer, Snapshot};
use crate::program::{BuiltIn, Call, WordRelation};
use crate::sets::{Constraint, Decision};
use crate::signature::{Runs, Sort};
use crate::source::Span;
use crate::store::{Fail, GoalId, NodeId, Store};

pub(crate) trait Extension<'p>: Send + Sync {
    /// Runs a task, which is then done unless it has gone to sleep.
    fn run(&self, task: u32, host: &mut Host<'_, 'p>) -> Result<(), Fail>;

    /// Runs a goal on a word. `context` is what [`Host::demand`] was given for the goal that led to it.
    fn relate(&self, goal: WordGoal, context: Option<NodeId>, store: &mut Store) -> Result<Reduction, Fail>;

    /// `None` once all that tells its answers apart is known.
    fn decide(&self, store: &Store) -> Option<Decision>;

    /// For a trace.
    fn describe(&self, decision: Decision) -> (String, Span);

    /// What an answer shows.
    fn value(&self, store: &mut Store) -> NodeId;
}

#[derive(Clone, Copy)]
pub(crate) struct WordGoal<'a> {
    pub relation: WordRelation,
    pub arguments: &'a [NodeId],
}

/// What becomes of a goal on a word.
pub(crate) enum Reduction {
    Solved,
    Wait(Vec<NodeId>),
    Constraint(&'static Constraint, Vec<NodeId>),
}

/// The search, as an extension works on it.
pub(crate) struct Host<'a, 'p> {
    search: &'a mut Search<'p>,
    /// The running task, until it sleeps.
    task: Option<GoalId>,
    /// If anyone listens.
    remarks: Option<Vec<(String, Span)>>,
}

/// How far a machine is with what its extension has left open.
#[derive(Clone, Default)]
pub(super) struct Leftover {
    /// The choices that were the extension's own.
    depth: usize,
    /// The answer before any other goal was split.
    general: Option<Answer>,
}

static MODEL: LazyLock<Call> = LazyLock::new(|| Call::entry(BuiltIn::Model.id(), 0, Span::default()));

impl<'a, 'p> Host<'a, 'p> {
    pub(super) fn new(search: &'a mut Search<'p>) -> Self {
        Host { search, task: None, remarks: None }
    }

    pub fn store(&mut self) -> &mut Store<'p> {
        &mut self.search.store
    }

    /// The operands have their domains.
    pub fn post(
        &mut self,
        constraint: &'static Constraint,
        operands: impl IntoIterator<Item = NodeId>,
    ) -> Result<(), Fail> {
        self.search.operands.clear();
        self.search.operands.extend(operands);
        if let Verdict::Post { constraint, is_due } = self.search.first_run(constraint, Span::default())? {
            self.search.post(&MODEL, None, constraint, is_due);
        }
        Ok(())
    }

    /// Of the tasks that are awake, the one with the lowest number runs first.
    pub fn add_task(&mut self, number: u32) {
        let argument = self.search.store.make(Sort::Int(number.into()));
        let goal = self.search.goals.insert(&MODEL, &[argument], None, Line::Tasks, GoalId::null());
        self.search.wake_task(goal);
    }

    /// The running task runs again once one of the nodes changes, even by its own doing.
    pub fn sleep(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        if let Some(task) = self.task.take() {
            let watch = self.search.goals.set_state(task, State::Delayed);
            nodes.into_iter().for_each(|node| self.search.store.watch(node, watch));
        }
    }

    pub fn demand(&mut self, call: &'p Call, arguments: &[NodeId], context: NodeId) {
        self.search.enter(Scope { place: GoalId::null(), owner: Some(context) });
        self.search.push_call(call, arguments);
    }

    /// Adds the structure and its goals. The result is its roots, and then the arguments of those.
    pub fn load(&mut self, snapshot: &Snapshot<'p>) -> Vec<NodeId> {
        let roots = self.search.thaw_structure(snapshot);
        let goals = self.search.thaw_goals(snapshot, &mut roots.clone(), GoalId::null(), None);
        self.search.resume_all(&goals);
        roots
    }

    /// Does something on trial, with its determinate consequences, though not those for the propagators and
    /// tasks that are there already. Unless that fails, the result is the nodes that could make it fail.
    /// The branch must be quiescent.
    pub fn attempt(&mut self, act: impl FnOnce(&mut Host<'_, 'p>) -> Result<(), Fail>) -> Option<Vec<NodeId>> {
        let search = &mut *self.search;
        let (tasks, steps) = (std::mem::take(&mut search.queue.tasks), search.branch.steps);
        let mark = search.choose(Alternatives::Barrier);
        search.trial = Some(search.goals.next_serial());
        let outcome = act(&mut Host::new(search)).and_then(|()| search.run_until(steps + 4 * SLICE, &mut ()));
        let touched = outcome.ok().map(|()| search.store.changed_since(&mark).collect());
        search.stats.steps += search.branch.steps - steps;
        search.abandon();
        search.restore(false);
        (search.queue.tasks, search.trial, search.stuck) = (tasks, None, false);
        touched
    }

    pub fn remark(&mut self, describe: impl FnOnce() -> (String, Span)) {
        if let Some(remarks) = &mut self.remarks {
            remarks.push(describe());
        }
    }
}

impl<'p> Search<'p> {
    /// The nodes that exist now are never moved, so the extension may hold them.
    pub fn extend(&mut self, extension: Arc<dyn Extension<'p> + 'p>) {
        self.extension = Some(extension);
        self.choose(Alternatives::Barrier);
        self.stuck = false;
    }

    pub fn wake_task(&mut self, goal: GoalId) {
        let number = self.store.integer(self.goals[goal].arguments[0]).unwrap_or_default();
        self.queue.tasks.push(Reverse((number as u32, goal)));
    }

    /// Outside a sentence such a goal only waits, which is how an entry records what it says.
    pub fn word_goal(&mut self, relation: WordRelation, call: &Call, base: usize) -> Outcome<'p> {
        let (trees, arguments) = (&self.code.program.trees, &self.registers[base..base + call.arguments.len()]);
        if let Some((position, is_place)) = relation.label() {
            let (label, labels) = (arguments[position], trees.labels.iter().filter(|label| label.is_place == is_place));
            let (sort, sorts) = (self.store.sort(label), labels.map(|label| label.sort));
            if !sorts.clone().any(|own| self.store.types.overlap(own, sort)) {
                self.store.narrow(label, self.store.signature().join(sorts))?;
            }
        }
        if relation == WordRelation::Takes {
            self.store.restrict(arguments[1], &Runs::between(0, i64::MAX))?;
        }
        let Some(extension) = &self.extension else { return Ok(Verdict::Wait(State::Delayed)) };
        match extension.relate(WordGoal { relation, arguments }, self.context, &mut self.store)? {
            Reduction::Solved => Ok(Verdict::Solved),
            Reduction::Wait(nodes) => Ok(self.wait_on(nodes)),
            Reduction::Constraint(constraint, operands) => {
                self.operands = operands;
                self.first_run(constraint, call.span)
            }
        }
    }
}

impl Machine<'_> {
    /// Gives the extension its turn in a quiescent branch. The result is whether it took it.
    pub(super) fn consult<O: Observer>(&mut self, observer: &mut O) -> bool {
        let Some(extension) = self.search.extension.clone() else { return false };
        let search = &mut self.search;
        if let Some(Reverse((number, goal))) = search.queue.tasks.pop() {
            search.stats.steps += 1;
            let mut host = Host { search, task: Some(goal), remarks: O::LISTENS.then(Vec::new) };
            let outcome = extension.run(number, &mut host);
            let Host { task, remarks, .. } = host;
            remarks.into_iter().flatten().for_each(|remark| observer.remark(|| remark));
            task.into_iter().for_each(|done| search.goals.remove(done));
            search.conclude(outcome);
        } else if search.branch.is_configured {
            return false;
        } else if let Some(decision) = extension.decide(&search.store).filter(|_| !self.settings.no_search) {
            observer.remark(|| extension.describe(decision));
            search.stats.choices += 1;
            search.choose(Alternatives::Decision(None, decision, true));
        } else {
            (search.branch.is_configured, self.leftover) =
                (true, Leftover { depth: search.choices.len(), general: None });
            self.given.clear();
            let value = extension.value(&mut search.store);
            let outcome = search.store.unify(search.roots[0], value);
            search.conclude(outcome);
        }
        true
    }

    fn leaves_open(&self) -> bool {
        self.search.extension.is_some() && !self.settings.expand
    }

    /// To be called before a goal is split.
    pub(super) fn keep_general(&mut self) {
        if self.leaves_open() && self.leftover.general.is_none() {
            self.leftover.general = Some(self.search.answer(super::Residue::Implied));
        }
    }

    /// One solution of what the extension left open is enough. It is shown if there can be no other.
    pub(super) fn settle_for(&mut self, solution: Answer) -> Answer {
        if !self.leaves_open() || self.search.choices.len() == self.leftover.depth {
            return solution;
        }
        self.search.choices.truncate(self.leftover.depth);
        self.leftover.general.take().unwrap_or(solution)
    }
}
