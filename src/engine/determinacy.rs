//! Whether a goal can run, and if not, which nodes can change that.
//!
//! The index rules out what it can. The heads that remain are unified on trial until two succeed.
//! The goal stays nondeterminate while those two still unify, and that can change only at the
//! nodes which the trials changed. So it sleeps on those, as a clause does on two watched literals.

use smallvec::SmallVec;

use super::branch::{Branch, Mode, Progress};
use super::built_in::{self, Environment};
use super::delay::{Entailment, outside_domain};
use super::event::{Event, Observer};
use super::goals::{Rank, State};
use super::order::Order;
use super::propagation::Posting;
use super::registers::Registers;
use crate::program::{Bag, Call, Clause, Code, Kind, Relation};
use crate::signature::Sort;
use crate::source::Span;
use crate::store::{Consequence, Mark, NodeId, Store};

pub(super) type Nodes = SmallVec<[NodeId; 8]>;

pub(super) enum Verdict<'p> {
    Unfold(&'p Clause),
    Solved,
    Fail,
    /// It holds, and drops all choices but so many.
    Cut(usize),
    /// It is a step of `findall`, which cannot be undone, and so is not taken on trial.
    Collect(Bag),
    /// This call takes its place.
    Become(&'p Call, Nodes),
    /// It is a quantifier, whose range takes a search of its own.
    Quantify,
    /// It becomes a propagator.
    Post(Posting<'p>),
    /// Until one of the nodes changes.
    Wait(State, Nodes),
}

/// Examines the goal whose arguments are in the registers. It sees neither the other goals nor the choices.
pub(super) struct Examiner<'a, 'p> {
    code: Code<'p>,
    store: &'a mut Store<'p>,
    registers: &'a mut Registers,
    progress: &'a mut Progress,
    mode: &'a Mode<'p>,
    owner: Option<NodeId>,
    /// The nodes that can decide the goal.
    watched: Nodes,
}

impl Verdict<'_> {
    pub fn delay(nodes: impl IntoIterator<Item = NodeId>) -> Self {
        Verdict::Wait(State::Delayed, nodes.into_iter().collect())
    }

    /// No change makes it determinate.
    pub fn open(rank: Rank) -> Self {
        Verdict::Wait(State::Open(rank), Nodes::new())
    }
}

impl<'a, 'p> Examiner<'a, 'p> {
    #[inline]
    pub fn new(
        code: Code<'p>,
        store: &'a mut Store<'p>,
        registers: &'a mut Registers,
        progress: &'a mut Progress,
        mode: &'a Mode<'p>,
        owner: Option<NodeId>,
    ) -> Self {
        Examiner { code, store, registers, progress, mode, owner, watched: Nodes::new() }
    }

    /// A built-in goal is run on the spot. One that is `forced` does not wait for its delays.
    #[inline(never)]
    pub fn examine(&mut self, call: &'p Call, forced: bool) -> Verdict<'p> {
        let relation = self.relation(call);
        let rank = match relation.kind {
            Kind::BuiltIn(_) | Kind::Constraint(_) | Kind::Frame(_) => return self.run(relation, call, 0),
            Kind::Forall => return Verdict::Quantify,
            Kind::Principle { domain, .. } | Kind::Expand(domain)
                if !self.store.types.overlap(self.store.sort(self.registers[0]), domain) =>
            {
                return Verdict::Solved;
            }
            Kind::Expand(_) => return Verdict::open(Rank::Expand),
            Kind::Path(_) => return Verdict::open(Rank::Path),
            Kind::When { is_stage, .. } if forced || is_stage && self.mode.order == Order::Sketch => {
                return Verdict::Unfold(&relation.clauses[0]);
            }
            Kind::When { ref conditions, .. } => {
                let mut entailment = Entailment::new(self.store, &mut self.watched);
                return match entailment.first_met(conditions, self.registers) {
                    Some(met) => Verdict::Unfold(&relation.clauses[met.min(relation.clauses.len() - 1)]),
                    // A goal that can never run is dropped, so that it does not travel with an edge.
                    None if entailment.refutes_all(conditions, self.registers) => Verdict::Solved,
                    None => self.wait(State::Delayed),
                };
            }
            Kind::Stored(_) => return self.wait(State::Stored),
            Kind::Defined | Kind::Rule(_) | Kind::Sequel | Kind::Each(_) | Kind::Range | Kind::Scope { .. } => {
                Rank::Call
            }
            Kind::Disjunction => Rank::Disjunction,
            Kind::Or => Rank::Or,
            Kind::Implication => Rank::Implication,
            Kind::Principle { .. } | Kind::Case => Rank::Case,
        };
        if !forced && self.is_delayed(relation) {
            let may_not_apply = self.registers.first().and_then(|&node| outside_domain(self.store, relation, node));
            return self.wait(if may_not_apply.is_some() { State::Open(Rank::Case) } else { State::Delayed });
        }
        if let (false, Some(inputs)) = (forced, &relation.control.memo) {
            return self.examine_memo(relation, inputs);
        }
        match if self.store.is_recording() { self.decide_on_record(relation) } else { self.decide(relation) } {
            Some(verdict) => verdict,
            None if !forced && self.is_deterministic(relation) => self.wait(State::Delayed),
            None => self.wait(State::Open(rank)),
        }
    }

    /// That of the call, or its counterpart on bags.
    #[inline]
    pub fn relation(&mut self, call: &Call) -> &'p Relation {
        let own = self.code.relation(call.relation);
        match own.on_bags {
            Some(other) if other.positions().any(|at| self.store.is_bag(self.registers[at])) => {
                self.code.relation(other.relation)
            }
            _ => own,
        }
    }

    #[inline]
    fn wait(&mut self, state: State) -> Verdict<'p> {
        Verdict::Wait(state, std::mem::take(&mut self.watched))
    }

    /// Runs the built-in goal whose arguments are in the registers from `base` on.
    pub fn built_in(&mut self, call: &Call, base: usize) -> Verdict<'p> {
        self.run(self.code.relation(call.relation), call, base)
    }

    fn run(&mut self, relation: &'p Relation, call: &Call, base: usize) -> Verdict<'p> {
        self.store.blame(call.span);
        self.store.take_clash();
        let environment = Environment { code: self.code, mode: self.mode, owner: self.owner };
        let arguments = &self.registers[base..base + call.arguments.len()];
        built_in::run(relation, arguments, self.store, environment).unwrap_or_else(|halt| {
            self.progress.faults.absorb(halt, call.span).map_or(Verdict::Fail, |()| Verdict::Solved)
        })
    }

    /// By a `delay` declaration.
    #[inline]
    pub fn is_delayed(&mut self, relation: &Relation) -> bool {
        let on_types = &self.code.program.type_controls;
        !(relation.control.delays.is_empty() && on_types.is_empty())
            && Entailment::new(self.store, &mut self.watched).is_delayed(relation, on_types, self.registers)
    }

    /// The disjunctions in a principle are as deterministic as the principle is.
    fn is_deterministic(&mut self, relation: &Relation) -> bool {
        // The range of a principle's quantifier must be searched all the same.
        let principle = relation.principle.filter(|_| self.mode.hypothesis.is_none() || self.owner.is_some());
        let Some(principle) = principle else { return relation.control.deterministic };
        let mut on_types = self.code.program.type_controls.iter().filter(|on_type| on_type.control.deterministic);
        self.code.relation(principle).control.deterministic
            || self.owner.is_some_and(|owner| {
                on_types.any(|on_type| self.store.types.subsumes(on_type.sort, self.store.sort(owner)))
            })
    }

    fn examine_memo(&mut self, relation: &Relation, inputs: &[usize]) -> Verdict<'p> {
        if let Some(unknown) = inputs.iter().find_map(|&input| self.store.unknown_part(self.registers[input])) {
            return Verdict::delay([unknown]);
        }
        match relation.index.candidates(self.store, self.registers).len() {
            0 => Verdict::Fail,
            1 => Verdict::open(Rank::Table),
            _ => Verdict::open(Rank::Call),
        }
    }

    /// The same as [`Examiner::decide`], which tells the ledger what the clashes of its trials come to.
    #[cold]
    fn decide_on_record(&mut self, relation: &'p Relation) -> Option<Verdict<'p>> {
        let failure = self.mode.failure();
        self.store.settle_clashes(failure);
        let verdict = self.decide(relation);
        self.store.settle_clashes(match verdict {
            Some(Verdict::Solved) => Consequence::Nothing,
            Some(Verdict::Fail) => failure,
            Some(Verdict::Unfold(clause)) if clause.is_vacuous => failure,
            _ if matches!(relation.kind, Kind::Principle { .. }) => Consequence::Nothing,
            // A relation on lists passes over an item that clashes, and fails only at the end.
            _ if relation.span.in_library() => failure,
            _ => Consequence::Choice,
        });
        verdict
    }

    /// `None` if two clauses fit.
    #[inline(always)]
    fn decide(&mut self, relation: &'p Relation) -> Option<Verdict<'p>> {
        if let (None, Some(only)) = (&relation.premise, relation.index.obvious(self.store, self.registers)) {
            return Some(Verdict::Unfold(&relation.clauses[only]));
        }
        let mut candidates = relation.index.candidates(self.store, self.registers);
        let mut fitting = None;
        if let Kind::Principle { domain, .. } = relation.kind {
            // The last clause is `A & C`. If it fits, so does the premise, and on the same nodes.
            let last = relation.clauses.len() - 1;
            if candidates.last() == Some(&(last as u32)) {
                candidates.pop();
                let is_inside = self.store.types.subsumes(domain, self.store.sort(self.registers[0]));
                if candidates.is_empty() && !self.store.is_recording() {
                    return Some(Verdict::Unfold(&relation.clauses[last]));
                }
                fitting = self.fits(&relation.clauses[last], 0).then(|| &relation.clauses[last]);
                if fitting.is_some() && !is_inside {
                    // The clause `~t` fits as well.
                    self.watched.push(self.registers[0]);
                    return None;
                }
            }
        }
        if fitting.is_none() && relation.premise.as_ref().is_some_and(|premise| !self.fits(premise, 0)) {
            return Some(Verdict::Solved);
        }
        for (position, &candidate) in candidates.iter().enumerate() {
            let clause = &relation.clauses[candidate as usize];
            let only_hope = fitting.is_none() && position + 1 == candidates.len();
            if (only_hope && !self.store.is_recording() || self.fits(clause, 0)) && fitting.replace(clause).is_some() {
                return None;
            }
        }
        Some(fitting.map_or(Verdict::Fail, Verdict::Unfold))
    }

    /// Whether the head unifies with the registers from `base` on. If so, what that would change is watched.
    pub fn fits(&mut self, clause: &Clause, base: usize) -> bool {
        let (mark, watched) = (self.store.mark(), self.watched.len());
        let notes = (self.progress.matched, self.progress.faults);
        self.registers.reserve(base + clause.registers);
        let fits = self.registers.run(&clause.head, base, self.store, &mut self.progress.matched).is_ok()
            && self.failing_guard(clause, base).is_none()
            && self.may_pair(&mark);
        if fits {
            // A guard's trial may have added nodes that only this trial made.
            if self.watched.len() > watched {
                self.watched.retain(|node| !mark.predates(*node));
            }
            self.watched.extend(self.store.changed_since(&mark));
        } else {
            self.watched.truncate(watched);
        }
        self.store.retract(&mark);
        (self.progress.matched, self.progress.faults) = notes;
        fits
    }

    /// For the bags that a trial has merged. A failure that is to be explained is left to the goal itself.
    #[inline]
    fn may_pair(&mut self, mark: &Mark) -> bool {
        while let Some([part, whole]) = self.store.next_pairing_since(mark).filter(|_| !self.store.is_recording()) {
            let rest = self.store.make(Sort::bag_of(0));
            match built_in::bag::pairing(self.store, [part, rest, whole]) {
                Ok(Verdict::Wait(_, nodes)) => self.watched.extend(nodes),
                outcome if outcome.is_err() => return false,
                _ => {}
            }
        }
        true
    }

    /// Leaves that guard's arguments in the registers after the clause's. Propagators among the guards
    /// are run until they agree, or for long enough: what they miss fails later.
    fn failing_guard<'c>(&mut self, clause: &'c Clause, base: usize) -> Option<&'c Call> {
        const MOST_ROUNDS: usize = 100;
        let (inner, guards) = (base + clause.registers, clause.calls.iter().filter(|call| call.guard));
        for _ in 0..MOST_ROUNDS {
            let version = self.store.version();
            let failing = guards.clone().find(|call| {
                self.registers.load_inner(call, base, inner);
                !self.may_hold(call, inner)
            });
            if failing.is_some() || self.store.version() == version {
                return failing;
            }
        }
        None
    }

    fn may_hold(&mut self, call: &Call, base: usize) -> bool {
        // Guards nest, so one step may take long.
        crate::budget::tick();
        let relation = self.code.relation(call.relation);
        if relation.is_built_in() {
            match self.built_in(call, base) {
                Verdict::Fail => return false,
                Verdict::Wait(_, nodes) | Verdict::Post(Posting { operands: nodes, .. }) => self.watched.extend(nodes),
                _ => {}
            }
            return true;
        }
        let candidates = relation.index.candidates(self.store, &self.registers[base..]);
        candidates.iter().any(|&clause| self.fits(&relation.clauses[clause as usize], base))
    }
}

/// If the store records, shows the observer why each clause that does not fit the goal in the registers does not.
/// `taken` is one that does.
#[inline]
pub(super) fn report_misses<'p, O: Observer>(
    branch: &mut Branch<'p>,
    goal @ (call, _): (&'p Call, Option<NodeId>),
    taken: Option<&Clause>,
    observer: &mut O,
) {
    if !branch.store.is_recording() || !O::LISTENS && (taken.is_some() || !branch.store.keeps_ledger()) {
        return;
    }
    let relation = branch.examiner(None).relation(call);
    let is_routine = taken.is_some()
        && (relation.span.in_library() || matches!(relation.kind, Kind::Each(_)) || relation.clauses.len() == 1);
    if !is_routine && !relation.is_built_in() {
        rehearse(branch, goal, (relation, 0), taken.is_none(), observer);
        branch.store.take_clash();
        branch.store.settle_clashes(if taken.is_none() { branch.mode.failure() } else { Consequence::Choice });
        branch.store.blame(Span::default());
    }
}

fn rehearse<'p>(
    branch: &mut Branch<'p>,
    goal @ (call, owner): (&'p Call, Option<NodeId>),
    (relation, base): (&'p Relation, usize),
    fatal: bool,
    observer: &mut impl Observer,
) {
    // That an antecedent holds is never the fault.
    let skipped = if matches!(relation.kind, Kind::Principle { .. }) { relation.clauses.len() - 1 } else { 0 };
    for clause in &relation.clauses[skipped..] {
        let (mark, progress) = (branch.store.mark(), branch.progress);
        branch.registers.reserve(base + clause.registers);
        branch.store.take_clash();
        let guard = branch.run(&clause.head, base).map(|()| branch.examiner(owner).failing_guard(clause, base));
        match guard.map(|guard| guard.map(|guard| branch.code.relation(guard.relation))) {
            Ok(None) => {}
            Ok(Some(inner)) if inner.is_auxiliary() => {
                rehearse(branch, goal, (inner, base + clause.registers), fatal, observer)
            }
            _ => branch.emit(observer, Event::Miss { clause, fatal }, call),
        }
        branch.store.retract(&mark);
        branch.progress = progress;
    }
}
