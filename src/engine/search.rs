//! One depth-first search: its determinate steps, and the turns that it gives to propagators and rules.

use slotmap::Key;

use super::Stats;
use super::agenda::{Agenda, Frame, Site};
use super::branch::Branch;
use super::choice::{Alternatives, Choices};
use super::chr::{self, Rewriter};
use super::constraints::TypeConstraints;
use super::deepening::Deepening;
use super::determinacy::{Verdict, report_misses};
use super::event::{Event, Observer, Purpose};
use super::extension::Tasks;
use super::goals::{Line, State};
use super::order::{self, Continuations};
use super::quantifier::Quantifiers;
use super::{built_in, lazy, propagation};
use crate::budget;
use crate::program::chr::Stored;
use crate::program::{Call, Clause, Code, Items, Kind, Op};
use crate::signature::Sort;
use crate::store::{Fail, GoalId, Mark, NodeId, Recording};

/// A search looks up from its work this often: at the limits, the woken goals and its garbage.
pub(super) const SLICE: u64 = 1024;
/// Growth in bytes that is not worth a collection.
const NURSERY: usize = 2 << 20;
/// A node gets so many of its principles at a time, so that a search which ends early does not pay for all.
const PRINCIPLES_AT_ONCE: usize = 256;

#[derive(Clone)]
pub(super) struct Search<'p> {
    pub branch: Branch<'p>,
    pub choices: Choices,
    pub continuations: Continuations<'p>,
    pub chr: Rewriter<'p>,
    pub tasks: Tasks,
    pub quantifiers: Quantifiers<'p>,
    pub constraints: TypeConstraints<'p>,
    pub bound: Deepening,
    pub stats: Stats,
    /// The branch has ended, and the next step backtracks.
    pub stuck: bool,
    /// The size at which to collect garbage next.
    collect_at: usize,
}

impl<'p> Search<'p> {
    pub fn new(code: Code<'p>, purpose: Purpose, recording: Recording) -> Self {
        let (branch, bound) = (Branch::new(code, purpose, recording), Deepening::NONE);
        let (choices, continuations, chr, tasks, quantifiers, stats, constraints) = Default::default();
        Search {
            branch,
            choices,
            continuations,
            chr,
            tasks,
            quantifiers,
            bound,
            stats,
            stuck: false,
            constraints,
            collect_at: NURSERY,
        }
    }

    pub fn clear(&mut self) {
        self.branch.clear();
        self.choices.truncate(0, &mut self.branch);
        self.chr.clear();
        self.abandon();
        (self.stuck, self.collect_at) = (false, NURSERY);
    }

    /// Ends the branch.
    pub fn abandon(&mut self) {
        self.branch.propagators.clear(&mut self.branch.goals);
        self.branch.agenda.clear();
        self.tasks.clear();
        self.chr.abandon();
        self.stuck = true;
    }

    pub fn conclude(&mut self, outcome: Result<(), Fail>) {
        if outcome.is_err() {
            if self.branch.store.is_recording() {
                self.branch.store.settle_clashes(self.branch.mode.failure());
            }
            self.stats.failures += u64::from(self.branch.mode.purpose != Purpose::Witness);
            self.abandon();
        }
    }

    /// The next step takes the first alternative.
    pub fn choose(&mut self, alternatives: Alternatives) -> Mark {
        self.stuck = true;
        self.choices.push(alternatives, &mut self.branch, &mut self.chr)
    }

    /// Returns to the newest choice, and drops it unless `keep`.
    pub fn restore(&mut self, keep: bool) {
        self.choices.restore(keep, &mut self.branch, &mut self.chr);
    }

    /// Takes determinate steps, at most `most` of them, until the branch is quiescent or stuck.
    pub fn propagate(&mut self, most: u64, observer: &mut impl Observer) {
        let before = self.branch.progress.steps;
        let pause = before + most.min(SLICE - before % SLICE);
        let mut outcome = self.run_until(pause, observer);
        self.stats.steps +=
            self.branch.progress.steps - before + self.chr.take_steps_aside() + self.quantifiers.take_steps();
        if outcome.is_ok() && self.branch.progress.steps == pause && pause.is_multiple_of(SLICE) {
            outcome = self.look_up(observer);
        }
        self.conclude(outcome);
    }

    pub fn run_until(&mut self, pause: u64, observer: &mut impl Observer) -> Result<(), Fail> {
        while self.branch.progress.steps < pause {
            let branch = &mut self.branch;
            match branch.agenda.pop() {
                Some(Frame::Call(call)) => self.call(call, pause, observer)?,
                Some(Frame::Resume(goal)) => self.resume(goal, observer)?,
                Some(Frame::Check(node, first)) => post_principles(branch, node, first),
                Some(Frame::Leave(outer)) => match branch.agenda.leave(outer).place {
                    place if place.is_null() => {}
                    place => branch.goals.remove(place),
                },
                Some(Frame::Activation) => self.chr.rewrite(branch, pause, observer)?,
                Some(Frame::Word(position)) => self.chr.read_word(branch, position),
                Some(Frame::Settle) | None if branch.store.has_changes() || !branch.propagators.is_empty() => {
                    propagation::run(branch, pause, observer)?
                }
                Some(Frame::Settle) | None if branch.store.has_news() => self.admit_news(observer)?,
                Some(Frame::Settle) => {}
                None => break,
            }
        }
        Ok(())
    }

    /// Runs the call, and then each clause's first call for as long as the clause is obvious, as
    /// Prolog does with last calls: from register to register.
    #[inline(always)]
    fn call<O: Observer>(&mut self, mut call: &'p Call, pause: u64, observer: &mut O) -> Result<(), Fail> {
        let Branch { code, store, registers, agenda, progress, .. } = &mut self.branch;
        agenda.pop_arguments(call, registers);
        let is_watched = O::LISTENS || store.is_recording();
        loop {
            progress.steps += 1;
            let relation = code.relation(call.relation);
            let obvious = (relation.is_plain && !is_watched).then(|| relation.index.obvious(store, registers));
            let Some(clause) = obvious.flatten().map(|only| &relation.clauses[only]) else {
                return self.reduce(call, observer);
            };
            if clause.is_a_copy
                && clause.calls[0].relation == call.relation
                && let [&Op::Describe(from, _), &Op::Describe(to, ref cell)] = [&clause.head[0].op, &clause.head[1].op]
            {
                let lists = [from, to].map(|register| registers[register as usize]);
                let (copied, rests) = store.copy_cells(lists, cell, (pause + 1).saturating_sub(progress.steps));
                if copied > 0 {
                    [registers[from as usize], registers[to as usize]] = rests;
                    progress.steps += copied - 1;
                    call = &clause.calls[0];
                    if progress.steps < pause {
                        continue;
                    }
                    agenda.push_call(call, registers.arguments(call));
                    return Ok(());
                }
            }
            registers.reserve(clause.registers);
            registers.run_inline(&clause.head, 0, store, &mut progress.matched)?;
            if !clause.body.is_empty() {
                registers.run(&clause.body, 0, store, &mut progress.matched)?;
            }
            match &clause.calls[..] {
                [next, later @ ..] if clause.shifts_in_place && progress.steps < pause => {
                    agenda.push_calls(later, registers);
                    let registers = &mut registers[..];
                    next.arguments.iter().enumerate().for_each(|(to, &from)| registers[to] = registers[from as usize]);
                    call = next;
                }
                calls => {
                    agenda.push_calls(calls, registers);
                    return Ok(());
                }
            }
        }
    }

    /// For a call that is not yet a goal, with its arguments in the registers.
    #[inline(never)]
    fn reduce(&mut self, call: &'p Call, observer: &mut impl Observer) -> Result<(), Fail> {
        let branch = &mut self.branch;
        let (relation, Site { place, owner }) = (branch.code.relation(call.relation), branch.agenda.site());
        if let Some(stored) = relation.stored() {
            self.introduce(call, stored, GoalId::null(), observer);
            return Ok(());
        } else if branch.mode.order.settles_before(relation) && branch.is_unsettled() {
            branch.postpone(call);
            return Ok(());
        }
        branch.mode.order.note_call(call, &mut branch.progress);
        match branch.examiner(owner).examine(call, false) {
            Verdict::Wait(state, nodes) => {
                let line = Line::of(relation);
                let next = if line == Line::Main { place } else { GoalId::null() };
                // An owner would travel with it, and a second copy does no harm.
                let owner = owner.filter(|_| !matches!(relation.kind, Kind::Each(Items::Declared { .. })));
                let goal = branch.goals.insert(call, branch.registers.arguments(call), owner, line, next);
                branch.suspend(goal, state, &nodes);
                branch.emit(observer, Event::Wait(state), call);
                self.continuations.note_wait(state, branch, || self.choices.continuations());
                Ok(())
            }
            verdict => self.enact(call, owner, verdict, observer),
        }
    }

    #[inline(never)]
    fn resume(&mut self, goal: GoalId, observer: &mut impl Observer) -> Result<(), Fail> {
        let branch = &mut self.branch;
        if branch.is_obsolete(goal) {
            branch.goals.remove(goal);
            return Ok(());
        }
        branch.progress.steps += 1;
        let call = branch.load(goal);
        if let Some(stored) = branch.code.relation(call.relation).stored() {
            self.introduce(call, stored, goal, observer);
            return Ok(());
        }
        branch.mode.order.note_call(call, &mut branch.progress);
        let (owner, is_forced) = (branch.goals[goal].owner, branch.goals[goal].is_forced());
        let mut verdict = branch.examiner(owner).examine(call, is_forced);
        if let Verdict::Wait(state @ State::Open(_), nodes) = &mut verdict
            && let Some(unknown) = lazy::awaited_by_spent(branch, goal)
        {
            *state = State::Delayed;
            nodes.extend(unknown);
        }
        self.carry_out(goal, verdict, observer)
    }

    /// The goal's arguments are in the registers.
    #[inline]
    pub fn carry_out(&mut self, goal: GoalId, verdict: Verdict<'p>, observer: &mut impl Observer) -> Result<(), Fail> {
        let (call, owner) = (self.branch.goals[goal].call, self.branch.goals[goal].owner);
        match &verdict {
            Verdict::Wait(state, nodes) => self.branch.suspend(goal, *state, nodes),
            Verdict::Unfold(_) | Verdict::Become(..) | Verdict::Quantify => order::replace(&mut self.branch, goal),
            Verdict::Solved | Verdict::Cut(_) | Verdict::Collect(_) | Verdict::Post(_) => {
                self.branch.goals.remove(goal)
            }
            Verdict::Fail => {}
        }
        self.enact(call, owner, verdict, observer)
    }

    /// Does what the verdict says, but for the waiting.
    #[inline(always)]
    fn enact(
        &mut self,
        call: &'p Call,
        owner: Option<NodeId>,
        verdict: Verdict<'p>,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let branch = &mut self.branch;
        match verdict {
            Verdict::Unfold(clause) => return unfold(branch, call, owner, clause, observer),
            Verdict::Fail => {
                report_misses(branch, (call, owner), None, observer);
                branch.emit(observer, Event::Fail, call);
                return Err(Fail);
            }
            Verdict::Solved => branch.emit(observer, Event::Solve, call),
            Verdict::Become(next, arguments) => branch.agenda.push_call(next, &arguments),
            Verdict::Quantify => return self.quantifiers.run(branch, call, observer),
            Verdict::Cut(barrier) => {
                self.choices.cut(barrier, branch);
                branch.emit(observer, Event::Solve, call);
            }
            Verdict::Collect(step) => {
                let outcome = branch.bags.perform(step, branch.registers.arguments(call), &mut branch.store);
                branch.emit(observer, if outcome.is_ok() { Event::Solve } else { Event::Fail }, call);
                return outcome;
            }
            Verdict::Post(propagator) => {
                propagation::post(branch, call, owner, propagator);
                branch.emit(observer, Event::Wait(State::Propagating), call);
            }
            Verdict::Wait(..) => {}
        }
        Ok(())
    }

    #[inline]
    fn introduce(&mut self, call: &'p Call, stored: Stored, goal: GoalId, observer: &mut impl Observer) {
        if let Some(symbol) = self.chr.introduce(&mut self.branch, call, stored, goal, observer) {
            self.vet(symbol, observer);
        }
    }

    /// A symbol enters only if the store takes its constraints without failing soon.
    #[inline(never)]
    fn vet(&mut self, symbol: chr::Probationer<'p>, observer: &mut impl Observer) {
        let outcome = self.on_trial(|search, _, _| {
            search.chr.try_constraints(&mut search.branch, &symbol);
            search.run_unseen(search.branch.progress.steps + 64 * SLICE, observer)
        });
        if outcome.is_ok() {
            self.chr.admit(&mut self.branch, symbol);
        }
    }

    /// Does something with nothing else to do, and then undoes it. It is shown the agenda that waits meanwhile.
    pub fn on_trial<T>(&mut self, work: impl FnOnce(&mut Self, &Agenda<'p>, Mark) -> T) -> T {
        use std::mem::take;
        let (agenda, propagators) = (take(&mut self.branch.agenda), take(&mut self.branch.propagators));
        let (tasks, active) = (take(&mut self.tasks), self.chr.set_aside());
        let mark = self.choose(Alternatives::Barrier);
        let result = work(self, &agenda, mark);
        self.abandon();
        self.restore(false);
        self.chr.take_up(active);
        self.branch.propagators.take_up(propagators, &mut self.branch.goals);
        (self.branch.agenda, self.tasks, self.stuck) = (agenda, tasks, false);
        result
    }

    /// In a trace, a trial would only confuse. But a failure must be explained.
    fn run_unseen(&mut self, pause: u64, observer: &mut impl Observer) -> Result<(), Fail> {
        if self.branch.store.is_recording() { self.run_until(pause, observer) } else { self.run_until(pause, &mut ()) }
    }

    /// Keeps a long determinate run from starving the other goals, or filling the memory.
    #[cold]
    fn look_up(&mut self, observer: &mut impl Observer) -> Result<(), Fail> {
        let steps = self.branch.progress.steps;
        if self.bound.cuts_steps(steps) {
            self.abandon();
            return Ok(());
        }
        if !self.branch.agenda.is_empty() {
            propagation::run(&mut self.branch, steps + SLICE / 8, observer)?;
            self.stats.steps += std::mem::replace(&mut self.branch.progress.steps, steps) - steps;
        }
        self.admit_news(observer)?;
        let may_collect = !self.branch.store.is_recording() && !order::may_have_set_aside(&self.branch);
        if may_collect {
            self.chr.tidy(&mut self.branch);
        }
        // The collector copies, so near the limit it would itself be what passes that.
        if may_collect && self.bytes() > self.collect_at && budget::affords(self.branch.store.bytes()) {
            self.collect_garbage();
        }
        if steps.is_power_of_two() && self.branch.code.program.looks_ahead { self.look_ahead(observer) } else { Ok(()) }
    }

    /// Determinate goals run depth first, which is fast, but one that never ends would keep those to its right
    /// from failing. So ever more rarely, they get a short turn on trial. If one fails, the branch does.
    fn look_ahead(&mut self, observer: &mut impl Observer) -> Result<(), Fail> {
        let start = self.branch.progress.steps;
        let (turn, end) = (16 + start / 64, start + 256 + start / 32);
        if self.branch.agenda.len() < 2 {
            return Ok(());
        }
        self.on_trial(|search, agenda, _| {
            // The oldest first: the younger ones may be the runaway's own.
            for (frame, arguments) in agenda.frames() {
                search.abandon();
                match frame {
                    Frame::Call(call) => search.branch.agenda.push_call(call, arguments),
                    Frame::Resume(_) | Frame::Check(..) => search.branch.agenda.push(frame),
                    Frame::Leave(_) | Frame::Activation | Frame::Word(_) | Frame::Settle => continue,
                }
                search.run_unseen(end.min(search.branch.progress.steps + turn), observer)?;
                if search.branch.progress.steps >= end {
                    break;
                }
            }
            Ok(())
        })
    }

    fn collect_garbage(&mut self) {
        let ((floor, chr_floor), branch) = (self.choices.floor(), &mut self.branch);
        let mut compaction = branch.store.compact(floor);
        let mut keep = |node: &mut NodeId| compaction.keep(node);
        branch.roots.iter_mut().for_each(&mut keep);
        branch.agenda.keep_nodes(&mut keep);
        self.chr.keep_nodes(&chr_floor, &mut keep);
        branch.goals.compact(keep);
        compaction.finish(|watch| branch.goals.waits(watch));
        self.chr.follow_collection(branch, &chr_floor);
        self.collect_at = NURSERY + 2 * self.bytes();
    }

    /// Of what a collection goes through. Unlike the budget's count, it is the same in every run.
    fn bytes(&self) -> usize {
        let Branch { store, goals, agenda, .. } = &self.branch;
        store.bytes() + goals.bytes() + agenda.bytes() + self.chr.bytes() + self.choices.bytes()
    }

    /// Turns what has changed in the store into frames. Woken goals come first, in the order they woke, and
    /// constraints last.
    #[inline(never)]
    fn admit_news<O: Observer>(&mut self, _: &O) -> Result<(), Fail> {
        let Branch { store, agenda, goals, propagators, .. } = &mut self.branch;
        propagators.wake(store, goals);
        let bottom = agenda.len();
        while let Some(node) = store.next_due() {
            agenda.push(Frame::Check(node, 0));
        }
        let first = agenda.len();
        let (mut tasks, mut constraints) = (Vec::new(), Vec::new());
        store.drain_woken(|watch| {
            let Some(goal) = goals.waits(watch).then_some(watch.goal) else { return };
            match goals[goal].line() {
                Line::Tasks if self.tasks.are_held => return,
                Line::Tasks => tasks.push(goal),
                Line::Stored => constraints.push(goal),
                _ => agenda.push(Frame::Resume(goal)),
            }
            goals.set_state(goal, State::Ready);
        });
        agenda.above(first).reverse();
        tasks.into_iter().for_each(|task| self.tasks.wake(task, &self.branch));
        if !constraints.is_empty() {
            let others = self.branch.agenda.len() - bottom;
            self.chr.reactivate(&mut self.branch, constraints);
            self.branch.agenda.above(bottom).rotate_left(others);
        }
        while let Some([part, whole]) = self.branch.store.next_pairing() {
            let rest = self.branch.store.make(Sort::bag_of(0));
            self.branch.agenda.enter(Site::default());
            self.branch.agenda.push_call(&built_in::bag::PAIRING, &[part, rest, whole]);
        }
        while let Some(promotion) = self.branch.store.next_promotion() {
            let may_expand = !O::LISTENS && !self.branch.store.is_recording();
            self.constraints.impose(promotion, &mut self.branch, may_expand)?;
        }
        Ok(())
    }
}

#[inline]
fn unfold<'p, O: Observer>(
    branch: &mut Branch<'p>,
    call: &'p Call,
    owner: Option<NodeId>,
    clause: &'p Clause,
    observer: &mut O,
) -> Result<(), Fail> {
    report_misses(branch, (call, owner), Some(clause), observer);
    branch.registers.barrier = branch.depth;
    let outcome = branch.unify_head(clause).and_then(|()| branch.enter_body(clause));
    branch.report(outcome, Event::Unfold(clause), call, observer)
}

#[inline(never)]
fn post_principles(branch: &mut Branch, node: NodeId, first: u32) {
    // What is outside a hypothesis has its principles there.
    if branch.store.is_forwarded(node) || branch.mode.hypothesis.is_some_and(|mark| !mark.predates(node)) {
        return;
    }
    let program = branch.code.program;
    let (calls, rest) =
        program.constraints.some_on(&program.signature, branch.store.sort(node), first, PRINCIPLES_AT_ONCE);
    rest.into_iter().for_each(|next| branch.agenda.push(Frame::Check(node, next)));
    branch.agenda.enter(Site::at_end(Some(node)));
    calls.rev().for_each(|call| branch.agenda.push_call(call, &[node]));
}
