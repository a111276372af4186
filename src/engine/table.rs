//! `memo` tables, filled by Earley deduction with residual goals (Johnson & Dörre 1995).
//!
//! One worker fills all the tables, a task at a time. When it meets a `memo` goal it freezes its
//! whole state as a consumer of that goal's table, so searches never nest and left recursion ends.
//! The query's own search reads answers as they come, so a table need not be finite.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use slotmap::Key;

use super::Stop;
use super::choice::{Alternatives, Backtrack};
use super::deepening::Deepening;
use super::event::{Alternative, Event, Observer};
use super::goals::{Line, Rank};
use super::search::{Search, load};
use super::snapshot::{Fingerprint, Snapshot, fingerprint};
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
    seen: FxHashSet<Fingerprint>,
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

    /// The table of the goal in the search's registers.
    pub fn find(&mut self, call: &'p Call, inputs: &[usize], search: &mut Search) -> TableId {
        let inputs: Vec<_> = inputs.iter().map(|&input| search.registers[input]).collect();
        let inputs = search.store.freeze(&inputs, Keep::Value);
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

    pub fn bytes(&self) -> usize {
        self.bytes + (self.seen.capacity() + 2 * self.by_goal.capacity()) * size_of::<Fingerprint>()
    }

    /// One step of the worker, or up to `budget` determinate ones.
    pub fn work(&mut self, worker: &mut Search<'p>, budget: u64, observer: &mut impl Observer) -> Result<(), Stop> {
        let Some(task) = self.current else {
            self.begin_task(worker);
            return Ok(());
        };
        if worker.stuck {
            match worker.backtrack(self, observer) {
                Backtrack::Retried(outcome) => worker.conclude(outcome),
                Backtrack::Starved(..) | Backtrack::Exhausted => self.end_task(task, worker.bound),
            }
        } else if !worker.is_quiescent() {
            worker.propagate(budget, observer);
        } else if let Some(goal) = worker.check_fault().map(|()| worker.next_to_split(Rank::BUILDING))? {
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
                worker.store.thaw(inputs, &mut known);
                let positions = worker.code.relation(call.relation).control.memo.as_deref().unwrap_or_default();
                for argument in 0..call.arguments.len() {
                    let input = positions.iter().position(|&position| position == argument);
                    let node = input.map_or_else(|| worker.store.make(Sort::TOP), |input| known[input]);
                    worker.roots.push(node);
                }
                let goal = worker.goals.insert(call, &worker.roots, None, Line::Main, GoalId::null());
                worker.goals.force(goal);
                worker.rouse(goal);
            }
            Task::Feed(consumer) => {
                let Consumer { state, goal, source, read, .. } = &self.consumers[consumer];
                let mut roots = worker.thaw_structure(state);
                let mut dormant = worker.thaw_goals(state, &mut roots, GoalId::null(), None);
                worker.roots = roots;
                let goal = dormant.remove(*goal);
                // Most answers will not fit. The goals that choose between clauses find that out soonest.
                dormant.sort_by_key(|&goal| !worker.code.relation(worker.goals[goal].call.relation).discriminates());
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
            return worker.read_table(goal, source);
        }
        let goals = worker.live_goals();
        let state = worker.snapshot(&goals, Keep::State);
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
        let goals = worker.distinct_goals();
        let answer = worker.snapshot(&goals, Keep::Solution);
        if self.seen.insert(fingerprint(&(id, &answer))) {
            let table = &mut self.tables[id.0];
            self.bytes += size_of::<Snapshot>() + answer.bytes();
            table.answers.push(answer);
            self.agenda
                .extend(table.idle_consumers.drain(..).map(|idle| (Task::Feed(idle), Deepening::first(self.fair))));
            load(&mut worker.registers, &worker.roots);
            worker.emit(observer, Event::Tabulate, table.call);
        }
        worker.abandon();
    }
}

impl Consumer<'_> {
    fn bytes(&self) -> usize {
        size_of_val(self) + self.state.bytes()
    }
}

impl<'p> Search<'p> {
    pub fn read_table(&mut self, goal: GoalId, table: TableId) {
        self.choose(Alternatives::Answers { goal, table, first: 0, dormant: Vec::new() });
    }

    /// Unifies the goal with an answer of its table, whose residual goals take its place.
    pub fn take_answer(
        &mut self,
        goal: GoalId,
        tables: &Tables<'p>,
        table: TableId,
        number: usize,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let answer = tables.answer(table, number).ok_or(Fail)?;
        let call = self.load(goal);
        let mut roots = self.thaw_structure(answer);
        self.store.blame(call.span);
        // The inputs are known to fit, so they come last.
        for argument in (0..call.arguments.len()).rev() {
            if self.store.unify(self.registers[argument], roots[argument]).is_err() {
                self.emit(observer, Event::Fail, call);
                return Err(Fail);
            }
        }
        let residue = self.thaw_goals(answer, &mut roots, goal, self.goals[goal].owner);
        self.goals.remove(goal);
        self.resume_all(&residue);
        self.emit(observer, Event::Choose(Alternative::Answer), call);
        Ok(())
    }
}
