//! How a solver above the engine takes part in a search.
//!
//! An [`Extension`] is immutable. All that changes is in the store and in its tasks, which are goals,
//! so backtracking needs nothing from it. It has its turn whenever a branch is quiescent: first its
//! woken tasks, then its decisions. What it leaves open is tested, and not enumerated.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::LazyLock;

use slotmap::Key;

use super::agenda::Site;
use super::answer::Undecided;
use super::branch::Branch;
use super::built_in::first_run;
use super::choice::Alternatives;
use super::determinacy::Verdict;
use super::goals::{Line, State};
use super::search::{SLICE, Search};
use super::{Answer, Machine, Observer, Snapshot, propagation};
use crate::budget;
use crate::program::{BuiltIn, Call, WordRelation};
use crate::sets::{Constraint, Decision};
use crate::signature::Sort;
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

/// The tasks that are awake. They wait until the branch is quiescent.
#[derive(Clone, Default)]
pub(super) struct Tasks {
    /// With their numbers.
    awake: BinaryHeap<Reverse<(u32, GoalId)>>,
    /// None wakes, because something is only attempted.
    pub are_held: bool,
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
        &mut self.search.branch.store
    }

    /// The operands have their domains.
    pub fn post(
        &mut self,
        constraint: &'static Constraint,
        operands: impl IntoIterator<Item = NodeId>,
    ) -> Result<(), Fail> {
        let (branch, operands) = (&mut self.search.branch, operands.into_iter().collect());
        budget::tick();
        match first_run(&mut branch.store, constraint, operands) {
            Ok(Verdict::Post(posting)) => propagation::post(branch, &MODEL, None, posting),
            Ok(_) => {}
            Err(halt) => branch.progress.faults.absorb(halt, Span::default())?,
        }
        Ok(())
    }

    /// Of the tasks that are awake, the one with the lowest number runs first.
    pub fn add_task(&mut self, number: u32) {
        let argument = self.search.branch.store.make(Sort::Int(number.into()));
        let goal = self.search.branch.goals.insert(&MODEL, &[argument], None, Line::Tasks, GoalId::null());
        self.search.tasks.wake(goal, &self.search.branch);
        budget::tick();
    }

    /// The running task runs again once one of the nodes changes, even by its own doing.
    pub fn sleep(&mut self, nodes: impl IntoIterator<Item = NodeId>) {
        if let Some(task) = self.task.take() {
            let watch = self.search.branch.goals.set_state(task, State::Delayed);
            nodes.into_iter().for_each(|node| self.search.branch.store.watch(node, watch));
        }
    }

    pub fn demand(&mut self, call: &'p Call, arguments: &[NodeId], context: NodeId) {
        self.search.branch.agenda.enter(Site::at_end(Some(context)));
        self.search.branch.agenda.push_call(call, arguments);
    }

    /// Adds the structure and its goals. The result is its roots, and then the arguments of those.
    pub fn load(&mut self, snapshot: &Snapshot<'p>) -> Vec<NodeId> {
        let Search { branch, chr, .. } = self.search;
        let roots = snapshot.thaw_structure(branch);
        let goals = snapshot.thaw_goals(branch, chr, &mut roots.clone(), Site::default());
        branch.agenda.resume_all(&goals);
        roots
    }

    /// Does something on trial, with its determinate consequences, though not those for the propagators and
    /// tasks that are there already. Unless that fails, the result is the nodes that could make it fail.
    /// The branch must be quiescent.
    pub fn attempt(&mut self, act: impl FnOnce(&mut Host<'_, 'p>) -> Result<(), Fail>) -> Option<Vec<NodeId>> {
        self.search.on_trial(|search, _, mark| {
            let steps = search.branch.progress.steps;
            (search.tasks.are_held, search.branch.propagators.first_heeded) = (true, search.branch.goals.next_serial());
            let outcome = act(&mut Host::new(search)).and_then(|()| search.run_until(steps + 4 * SLICE, &mut ()));
            search.stats.steps += search.branch.progress.steps - steps;
            outcome.ok().map(|()| search.branch.store.changed_since(&mark).collect())
        })
    }

    pub fn remark(&mut self, describe: impl FnOnce() -> (String, Span)) {
        if let Some(remarks) = &mut self.remarks {
            remarks.push(describe());
        }
    }
}

impl Tasks {
    pub fn wake(&mut self, goal: GoalId, branch: &Branch) {
        let number = branch.store.integer(branch.goals[goal].arguments[0]).unwrap_or_default();
        self.awake.push(Reverse((number as u32, goal)));
    }

    pub fn is_empty(&self) -> bool {
        self.awake.is_empty()
    }

    pub fn clear(&mut self) {
        self.awake.clear();
    }
}

impl Machine<'_> {
    /// Gives the extension its turn in a quiescent branch. The result is whether it took it.
    pub(super) fn consult<O: Observer>(&mut self, observer: &mut O) -> bool {
        let Some(extension) = self.search.branch.mode.extension.clone() else { return false };
        let search = &mut self.search;
        if let Some(Reverse((number, goal))) = search.tasks.awake.pop() {
            search.stats.steps += 1;
            let mut host = Host { search, task: Some(goal), remarks: O::LISTENS.then(Vec::new) };
            let outcome = extension.run(number, &mut host);
            let Host { task, remarks, .. } = host;
            remarks.into_iter().flatten().for_each(|remark| observer.remark(|| remark));
            task.into_iter().for_each(|done| search.branch.goals.remove(done));
            search.conclude(outcome);
        } else if search.branch.progress.is_configured {
            return false;
        } else if let Some(decision) = extension.decide(&search.branch.store).filter(|_| !self.settings.no_search) {
            observer.remark(|| extension.describe(decision));
            search.stats.choices += 1;
            search.choose(Alternatives::Decision(None, decision, true));
        } else {
            (search.branch.progress.is_configured, self.leftover) =
                (true, Leftover { depth: search.choices.len(), general: None });
            self.given.clear();
            let value = extension.value(&mut search.branch.store);
            let outcome = search.branch.store.unify(search.branch.roots[0], value);
            search.conclude(outcome);
        }
        true
    }

    fn leaves_open(&self) -> bool {
        self.search.branch.mode.extension.is_some() && !self.settings.expand
    }

    /// To be called before a goal is split.
    pub(super) fn keep_general(&mut self) {
        if self.leaves_open() && self.leftover.general.is_none() {
            self.leftover.general = Some(Answer::of(&mut self.search.branch, Undecided::Implied));
        }
    }

    /// One solution of what the extension left open is enough. It is shown if there can be no other.
    pub(super) fn settle_for(&mut self, solution: Box<Answer>) -> Box<Answer> {
        if !self.leaves_open() || self.search.choices.len() == self.leftover.depth {
            return solution;
        }
        self.search.choices.truncate(self.leftover.depth, &mut self.search.branch);
        self.leftover.general.take().map_or(solution, Box::new)
    }
}
