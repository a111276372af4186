//! `memo` tables, filled by Earley deduction with residual goals (Johnson & Dörre 1995).
//!
//! One worker fills all the tables, a task at a time. When it meets a `memo` goal it freezes its
//! whole state as a consumer of that goal's table, so searches never nest and left recursion ends.
//! The query's own search reads answers as they come, so a table need not be finite.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use slotmap::Key;

use super::agenda::Site;
use super::branch::Branch;
use super::choice::Alternatives;
use super::chr::Rewriter;
use super::deepening::Deepening;
use super::event::{Alternative, Event, Observer};
use super::goals::{Line, Rank};
use super::search::Search;
use super::split::Backtrack;
use super::{Fingerprint, Seen, Snapshot, Stop, fingerprint, lazy};
use crate::program::Call;
use crate::signature::Sort;
use crate::store::{Fail, Frozen, GoalId, Keep};

#[derive(Clone)]
pub(super) struct Tables<'p> {
    tables: Vec<Table<'p>>,
    by_goal: FxHashMap<Fingerprint, TableId>,
    /// The tables before this one have all their answers.
    complete: usize,
    consumers: Vec<Consumer<'p>>,
    /// Answers and consumers that were made before.
    seen: Seen,
    agenda: VecDeque<(Task, Deepening)>,
    current: Option<Task>,
    fair: bool,
    bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TableId(usize);

#[derive(Clone)]
struct Table<'p> {
    call: &'p Call,
    /// The `+` arguments.
    inputs: Frozen,
    answers: Vec<Snapshot<'p>>,
    /// Those that have read all the answers so far.
    idle_consumers: Vec<usize>,
}

/// A branch of the search for `parent`'s answers that waits for those of `source`.
#[derive(Clone)]
struct Consumer<'p> {
    state: Snapshot<'p>,
    /// The position of the `memo` goal among the state's goals.
    goal: usize,
    parent: TableId,
    source: TableId,
    read: usize,
}

#[derive(Clone, Copy)]
enum Task {
    Generate(TableId),
    Feed(usize),
}

impl<'p> Tables<'p> {
    pub fn new(fair: bool) -> Self {
        let (tables, by_goal, consumers, seen, agenda) = Default::default();
        Tables { tables, by_goal, complete: 0, consumers, seen, agenda, current: None, fair, bytes: 0 }
    }

    /// The table of the goal in the registers.
    pub fn find(&mut self, call: &'p Call, inputs: &[usize], branch: &mut Branch) -> TableId {
        let inputs: Vec<_> = inputs.iter().map(|&input| branch.registers[input]).collect();
        let inputs = branch.store.freeze(&inputs, Keep::Value);
        *self.by_goal.entry(fingerprint(&(call.relation, &inputs))).or_insert_with(|| {
            let id = TableId(self.tables.len());
            self.bytes += size_of::<Table>() + inputs.bytes();
            self.tables.push(Table { call, inputs, answers: Vec::new(), idle_consumers: Vec::new() });
            self.agenda.push_back((Task::Generate(id), Deepening::first(self.fair)));
            id
        })
    }

    pub fn answer(&self, table: TableId, number: usize) -> Option<&Snapshot<'p>> {
        self.tables[table.0].answers.get(number)
    }

    /// Unifies the goal with an answer of its table, whose residual goals take its place.
    pub fn recall(
        &self,
        (table, number): (TableId, usize),
        goal: GoalId,
        branch: &mut Branch<'p>,
        chr: &mut Rewriter,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let (answer, call) = (self.answer(table, number).ok_or(Fail)?, branch.load(goal));
        let mut roots = answer.thaw_structure(branch);
        branch.store.blame(call.span);
        // The inputs are known to fit, so they come last.
        let mut arguments = branch.registers.arguments(call).iter().zip(&roots).rev();
        let outcome = arguments.try_for_each(|(&argument, &value)| branch.store.unify(argument, value));
        if outcome.is_ok() {
            let residue =
                answer.thaw_goals(branch, chr, &mut roots, Site { place: goal, owner: branch.goals[goal].owner });
            branch.goals.remove(goal);
            branch.agenda.resume_all(&residue);
        }
        branch.report(outcome, Event::Choose(Alternative::Answer), call, observer)
    }

    pub fn is_complete(&self, table: TableId) -> bool {
        table.0 < self.complete
    }

    /// The goal whose table the worker is filling.
    pub fn current(&self) -> Option<&'p Call> {
        self.current.map(|task| self.tables[self.parent(task).0].call)
    }

    pub fn len(&self) -> usize {
        self.tables.len()
    }

    /// Roughly, but the same in every run.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// One step of the worker, or up to `most` determinate ones.
    pub fn work(&mut self, worker: &mut Search<'p>, most: u64, observer: &mut impl Observer) -> Result<(), Stop> {
        let Some(task) = self.current else {
            self.begin_task(worker);
            return Ok(());
        };
        if worker.stuck {
            match worker.backtrack(self, observer) {
                Backtrack::Retried(outcome) => worker.conclude(outcome),
                Backtrack::Suspended(..) | Backtrack::Exhausted => self.end_task(task, worker.bound),
            }
        } else if !worker.branch.is_quiescent() {
            worker.propagate(most, observer);
        } else if let Some(goal) =
            worker.branch.progress.faults.check().map(|()| lazy::next_to_split(&mut worker.branch, Rank::BUILDING))?
        {
            let outcome = worker.split(goal, self, observer);
            if let Ok(Some(source)) = outcome {
                self.consume(worker, goal, self.parent(task), source);
            }
            worker.conclude(outcome.map(drop));
        } else {
            self.add_answer(worker, self.parent(task), observer);
        }
        Ok(())
    }

    fn parent(&self, task: Task) -> TableId {
        match task {
            Task::Generate(table) => table,
            Task::Feed(consumer) => self.consumers[consumer].parent,
        }
    }

    fn begin_task(&mut self, worker: &mut Search<'p>) {
        worker.clear();
        let Some((task, bound)) = self.agenda.pop_front() else { return self.close() };
        (self.current, worker.bound) = (Some(task), bound);
        match task {
            Task::Generate(table) => {
                let Table { call, inputs, .. } = &self.tables[table.0];
                let mut known = Vec::new();
                worker.branch.store.thaw(inputs, &mut known);
                let positions = worker.branch.code.relation(call.relation).control.memo.as_deref().unwrap_or_default();
                for argument in 0..call.arguments.len() {
                    let input = positions.iter().position(|&position| position == argument);
                    let node = input.map_or_else(|| worker.branch.store.make(Sort::TOP), |input| known[input]);
                    worker.branch.roots.push(node);
                }
                let goal = worker.branch.goals.insert(call, &worker.branch.roots, None, Line::Main, GoalId::null());
                worker.branch.goals.force(goal);
                worker.branch.rouse(goal);
            }
            Task::Feed(consumer) => {
                let Consumer { state, goal, source, read, .. } = &self.consumers[consumer];
                let mut roots = state.thaw_structure(&mut worker.branch);
                let mut dormant = state.thaw_goals(&mut worker.branch, &mut worker.chr, &mut roots, Site::default());
                worker.branch.roots = roots;
                let goal = dormant.remove(*goal);
                // Most answers will not fit. The goals that choose between clauses find that out soonest.
                dormant.sort_by_key(|&goal| {
                    !worker.branch.code.relation(worker.branch.goals[goal].call.relation).discriminates()
                });
                worker.choose(Alternatives::Answers { goal, table: *source, first: *read, dormant });
            }
        }
    }

    /// With nothing left to do, every table is complete, and no consumer is needed again.
    fn close(&mut self) {
        self.tables[self.complete..].iter_mut().for_each(|table| table.idle_consumers = Vec::new());
        self.bytes -= self.consumers.drain(..).map(|consumer| consumer.bytes()).sum::<usize>();
        self.seen.clear();
        self.complete = self.tables.len();
    }

    fn end_task(&mut self, task: Task, bound: Deepening) {
        self.current = None;
        match (bound.next(), task) {
            (Some(deeper), _) => self.agenda.push_back((task, deeper)),
            (None, Task::Feed(number)) => {
                let consumer = &mut self.consumers[number];
                let source = &mut self.tables[consumer.source.0];
                consumer.read = source.answers.len();
                source.idle_consumers.push(number);
            }
            (None, Task::Generate(_)) => {}
        }
    }

    fn consume(&mut self, worker: &mut Search<'p>, goal: GoalId, parent: TableId, source: TableId) {
        if self.is_complete(source) {
            worker.choose(Alternatives::answers(goal, source));
            return;
        }
        let goals = worker.branch.live_goals();
        let state = Snapshot::of(&mut worker.branch, &worker.chr, &goals, Keep::State);
        worker.abandon();
        let goal = goals.iter().take_while(|&&other| other != goal).count();
        // Only a task that is run again with a deeper bound makes the same consumer twice.
        if self.fair && !self.seen.insert(fingerprint(&(parent, goal, &state))) {
            return;
        }
        let (number, consumer) = (self.consumers.len(), Consumer { state, goal, parent, source, read: 0 });
        self.bytes += consumer.bytes();
        self.consumers.push(consumer);
        match &mut self.tables[source.0] {
            source if source.answers.is_empty() => source.idle_consumers.push(number),
            _ => self.agenda.push_back((Task::Feed(number), Deepening::first(self.fair))),
        }
    }

    fn add_answer(&mut self, worker: &mut Search<'p>, id: TableId, observer: &mut impl Observer) {
        let goals = worker.branch.distinct_goals();
        let answer = Snapshot::of(&mut worker.branch, &worker.chr, &goals, Keep::Solution);
        if self.seen.insert(fingerprint(&(id, &answer))) {
            let table = &mut self.tables[id.0];
            self.bytes += size_of::<Snapshot>() + answer.bytes();
            table.answers.push(answer);
            self.agenda
                .extend(table.idle_consumers.drain(..).map(|idle| (Task::Feed(idle), Deepening::first(self.fair))));
            worker.branch.registers.load(&worker.branch.roots);
            worker.branch.emit(observer, Event::Tabulate, table.call);
        }
        worker.abandon();
    }
}

impl Consumer<'_> {
    fn bytes(&self) -> usize {
        size_of_val(self) + self.state.bytes()
    }
}

impl Alternatives {
    /// All the answers of the goal's table.
    pub fn answers(goal: GoalId, table: TableId) -> Alternatives {
        Alternatives::Answers { goal, table, first: 0, dormant: Vec::new() }
    }
}
