//! The engine as a parser uses it: many small problems, each set up by hand from frozen parts.
//!
//! Principles, relations, tables and limits work as in a query. A solution is frozen with the goals
//! that still wait, to be a part of the next problem.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::agenda::Site;
use super::choice::Alternatives;
use super::goals::{Line, Rank};
use super::order::Order;
use super::search::{SLICE, Search};
use super::table::Tables;
use super::witness::Witness;
use super::{
    Answer, Event, Extension, Host, Machine, Observer, Question, Runaway, Seen, Settings, Snapshot, Stats, Stop,
    fingerprint, lazy, restriction,
};
use crate::budget;
use crate::program::{Call, Code, Tradition};
use crate::signature::{Sort, TypeId};
use crate::store::{Fail, Frozen, GoalId, Keep, NodeId, Recording, Restrictor, Store};

/// Most problems have one at most.
pub(crate) type Solutions<'p> = SmallVec<[Snapshot<'p>; 1]>;

#[derive(Clone)]
pub(crate) struct Solver<'p> {
    pub(super) machine: Machine<'p>,
    is_restricting: bool,
    /// The parser's, unless a generator has put its own here.
    pub restrictor: &'p Restrictor,
}

impl<'p> Solver<'p> {
    pub fn new(code: Code<'p>, settings: Settings, recording: Recording) -> Self {
        let settings = Settings { fair: false, ..settings };
        let machine = Machine::start(code, Question::Posed, settings, recording);
        Solver { machine, is_restricting: false, restrictor: &code.program.phrases.restrictor }
    }

    /// Begins a new input, with its own tables and counts.
    pub fn restart(&mut self) {
        let machine = &mut self.machine;
        (machine.tables, machine.suspension) = (Tables::new(false), None);
        machine.search.chr.fired.clear();
        machine.worker.chr.fired.clear();
        (machine.search.stats, machine.worker.stats) = Default::default();
    }

    /// The problem that has been set up, for stepping through.
    pub fn into_machine(self) -> Machine<'p> {
        self.machine
    }

    pub fn code(&self) -> Code<'p> {
        self.machine.code()
    }

    pub fn settings(&self) -> Settings {
        self.machine.settings
    }

    pub fn stats(&self) -> Stats {
        self.machine.stats()
    }

    /// What the last problem was busy with, if a limit stopped it and not the parser.
    pub fn runaway(&mut self) -> Option<Runaway> {
        (!self.machine.search.stuck || !self.machine.search.choices.is_empty())
            .then(|| self.machine.runaway())
            .flatten()
    }

    /// Begins a new problem, about this many words.
    pub fn begin(&mut self, words: u32) {
        while let Some(ty) = self.machine.search.constraints.wanted.pop() {
            self.expand(ty);
        }
        self.machine.clear();
        self.is_restricting = false;
        self.machine.search.branch.progress.matched = words;
        self.machine.search.branch.registers.counts_words = false;
    }

    /// Works out the type's whole constraint, unless that takes a choice or a long time, or leaves a goal.
    #[cold]
    fn expand(&mut self, ty: TypeId) {
        const STEPS: u64 = 20 * SLICE;
        self.machine.clear();
        let search = &mut self.machine.search;
        search.branch.roots = vec![search.branch.store.make(Sort::Type(ty))];
        if search.branch.code.program.conventions.tradition == Tradition::Tdl
            && search.run_until(STEPS, &mut ()).is_ok()
            && search.branch.is_quiescent()
            && search.branch.live_goals().is_empty()
        {
            search.constraints.expand(ty, search.branch.store.freeze(&search.branch.roots, Keep::State));
        }
    }

    pub fn store(&mut self) -> &mut Store<'p> {
        &mut self.machine.search.branch.store
    }

    /// Whatever is frozen of this problem loses the features of the grammar's restrictor. A phrase of a theory loses its daughters.
    pub fn restrict(&mut self) {
        let restrictor = self.restrictor;
        self.store().set_restrictor(restrictor);
        self.is_restricting = true;
    }

    /// Adds the structure and its goals, and returns its roots.
    pub fn load(&mut self, snapshot: &Snapshot<'p>) -> Vec<NodeId> {
        let Search { branch, chr, .. } = &mut self.machine.search;
        let mut roots = snapshot.thaw_structure(branch);
        let goals = snapshot.thaw_goals(branch, chr, &mut roots, Site::default());
        branch.agenda.resume_all(&goals);
        roots
    }

    /// The same for its first root.
    pub fn load_first(&mut self, snapshot: &Snapshot<'p>) -> NodeId {
        snapshot.thaw_alone(&mut self.machine.search.branch).unwrap_or_else(|| self.load(snapshot)[0])
    }

    /// For setting a problem up, and for adding to it once it has settled.
    pub fn host(&mut self) -> Host<'_, 'p> {
        Host::new(&mut self.machine.search)
    }

    /// Lets the extension take part in this problem. Its value is what the answers are about.
    pub fn extend(&mut self, extension: Arc<dyn Extension<'p> + 'p>) {
        let value = self.store().make(Sort::TOP);
        self.machine.search.branch.roots = vec![value];
        let search = &mut self.machine.search;
        search.branch.mode.extension = Some(extension);
        // Under a choice, the nodes that exist now are never moved, so the extension may hold them.
        search.choose(Alternatives::Barrier);
        search.stuck = false;
    }

    /// Counts a failure that was found while the problem was set up.
    pub fn give_up(&mut self) {
        self.machine.search.conclude(Err(Fail));
    }

    /// Whether a short search shows that the goals have no solution.
    pub fn is_refuted(&mut self) -> bool {
        const STEPS: usize = 100;
        let machine = &mut self.machine;
        for _ in 0..STEPS {
            match machine.is_at_rest().then(|| lazy::next_to_split(&mut machine.search.branch, Rank::BUILDING)) {
                Some(None) => return false,
                Some(Some(goal)) => machine.split(goal, &mut ()),
                None if let Err(stop) = machine.step(SLICE, &mut ()) => return matches!(stop, Stop::Exhausted),
                None => {}
            }
        }
        false
    }

    /// Whether the determinate goals allow all the calls to hold of the node. The problem has settled, and stays as it is.
    pub fn allows(&mut self, calls: &'p [Call], node: NodeId) -> bool {
        let demand = |host: &mut Host<'_, 'p>| {
            calls.iter().for_each(|call| host.demand(call, &[node], node));
            Ok(())
        };
        calls.is_empty() || self.host().attempt(demand).is_some()
    }

    /// Runs the determinate goals, and says whether they hold.
    pub fn settle(&mut self, observer: &mut impl Observer) -> Result<bool, Stop> {
        let machine = &mut self.machine;
        while !machine.search.stuck && !machine.search.branch.is_quiescent() {
            machine.search.propagate(SLICE, observer);
            if machine.search.branch.progress.steps >= SLICE || budget::exceeded().is_some() {
                budget::check()?;
            }
        }
        Ok(!machine.search.stuck)
    }

    /// Adds a goal whose arguments are new nodes, and returns those.
    pub fn call(&mut self, call: &'p Call) -> Vec<NodeId> {
        let search = &mut self.machine.search;
        let arguments: Vec<_> = call.arguments.iter().map(|_| search.branch.store.make(Sort::TOP)).collect();
        search.branch.agenda.push_call(call, &arguments);
        arguments
    }

    /// Adds a goal on these nodes.
    pub fn demand(&mut self, call: &'p Call, arguments: &[NodeId]) {
        self.machine.search.branch.agenda.push_call(call, arguments);
    }

    /// Lets the stage of a rule go on that waits for this cue.
    pub fn give_cue(&mut self, cue: NodeId) {
        let is_fresh = self.store().narrow(cue, Sort::Type(TypeId::E_LIST)).is_ok();
        debug_assert!(is_fresh, "nothing else describes a cue");
    }

    /// Tells the observer that the store has failed, on behalf of a goal.
    pub fn fail<O: Observer>(&mut self, call: &'p Call, arguments: &[NodeId], observer: &mut O) {
        self.machine.search.stats.failures += 1;
        if O::LISTENS {
            self.machine.search.branch.registers.load(arguments);
            self.machine.search.branch.registers.reserve(call.arguments.len());
            self.machine.search.branch.emit(observer, Event::Fail, call);
        }
    }

    /// False for a cyclic structure, where those fail. That ends the problem, and the observer is told.
    pub fn admits(&mut self, snapshot: &Snapshot<'p>, call: &'p Call, observer: &mut impl Observer) -> bool {
        if !self.code().program.conventions.is_acyclic || snapshot.structure.cycle().is_none() {
            return true;
        }
        self.begin(self.machine.search.branch.progress.matched);
        let mut nodes = self.load(snapshot);
        nodes.resize(call.arguments.len(), nodes[0]);
        self.store().blame(call.span);
        self.fail(call, &nodes, observer);
        false
    }

    /// The same check for a daughter that the roots do not lead to, once the determinate goals have run.
    pub fn settle_without_cycle(
        &mut self,
        roots: &mut Vec<NodeId>,
        daughter: NodeId,
        call: &'p Call,
        observer: &mut impl Observer,
    ) -> Result<bool, Stop> {
        self.machine.search.branch.roots = std::mem::take(roots);
        self.machine.search.branch.roots.push(daughter);
        let holds = self.settle(observer)?;
        *roots = std::mem::take(&mut self.machine.search.branch.roots);
        let daughter = roots.pop().expect("it was pushed");
        let is_cyclic = holds && self.code().program.conventions.is_acyclic && self.store().has_cycle(daughter);
        if is_cyclic {
            self.store().blame(call.span);
            self.fail(call, &vec![daughter; call.arguments.len()], observer);
        }
        Ok(holds && !is_cyclic)
    }

    /// The state once the determinate goals have run, unless they fail.
    pub fn propagate(
        &mut self,
        roots: Vec<NodeId>,
        observer: &mut impl Observer,
    ) -> Result<Option<Snapshot<'p>>, Stop> {
        self.machine.search.branch.roots = roots;
        if !self.settle(observer)? {
            return Ok(None);
        }
        let machine = &mut self.machine;
        machine.search.branch.progress.faults.check()?;
        let goals = machine.search.branch.live_goals();
        Ok(Some(Snapshot::of(&mut machine.search.branch, &machine.search.chr, &goals, Keep::State)))
    }

    /// What holds of the call's arguments in every solution of a sequential program, as far as a short run shows.
    pub fn sketch(&mut self, call: &'p Call) -> Option<Frozen> {
        const STEPS: u64 = 2000;
        self.begin(0);
        let arguments = self.call(call);
        let search = &mut self.machine.search;
        search.branch.mode.order = search.branch.mode.order.sketched();
        let sketch =
            search.run_until(STEPS, &mut ()).ok().map(|()| search.branch.store.freeze(&arguments, Keep::Value));
        search.abandon();
        sketch
    }

    /// The states in which a rule goes on to its next daughter. Only a sequential program has several.
    pub fn advance(&mut self, roots: Vec<NodeId>, observer: &mut impl Observer) -> Result<Solutions<'p>, Stop> {
        match self.may_run_ahead() {
            true => Ok(self.propagate(roots, observer)?.into_iter().collect()),
            false => self.solutions(roots, observer),
        }
    }

    /// The state for each alternative of its first choice that is about a root but the first, and is not recursive.
    /// `None` if it has no such choice.
    pub fn cases(&mut self, state: &Snapshot<'p>) -> Result<Option<Vec<Snapshot<'p>>>, Stop> {
        self.begin(0);
        self.machine.search.branch.roots = self.load(state);
        let (holds, mut cases) = (self.settle(&mut ())?, Vec::new());
        let branch = &mut self.machine.search.branch;
        let choice = branch.live_goals().into_iter().filter(|_| holds).find(|&id| {
            let (goal, code) = (&branch.goals[id], branch.code);
            let relation = code.relation(goal.call.relation);
            [Rank::Call, Rank::Disjunction, Rank::Or].iter().any(|&rank| goal.is_open(rank))
                && !(relation.is_built_in() || relation.control.memo.is_some() || code.is_recursive(goal.call.relation))
                && {
                    let reached = branch.store.places(&goal.arguments);
                    branch.roots[1..].iter().any(|&root| reached.contains_key(&branch.store.resolve(root)))
                }
        });
        let Some(choice) = choice else { return Ok(None) };
        self.machine.split(choice, &mut ());
        loop {
            budget::check()?;
            if self.machine.is_at_rest() {
                cases.extend(self.propagate(self.roots().to_vec(), &mut ())?);
                self.machine.search.abandon();
                continue;
            }
            match self.machine.step(SLICE, &mut ()) {
                Err(Stop::Exhausted) => return Ok(Some(cases)),
                outcome => drop(outcome?),
            }
        }
    }

    /// Whether the goals of a rule may run before its daughters are known.
    pub fn may_run_ahead(&self) -> bool {
        Order::of(self.code()).is_free()
    }

    /// The distinct states once calls and disjunctions have been split. Regular paths, delayed goals
    /// and undecided principles are part of them.
    pub fn solutions(&mut self, roots: Vec<NodeId>, observer: &mut impl Observer) -> Result<Solutions<'p>, Stop> {
        self.machine.search.branch.roots = roots;
        let no_search = std::mem::take(&mut self.machine.settings.no_search);
        let solutions = self.split_all(observer);
        self.machine.settings.no_search = no_search;
        solutions
    }

    fn split_all(&mut self, observer: &mut impl Observer) -> Result<Solutions<'p>, Stop> {
        let (mut solutions, mut seen) = (Solutions::new(), Seen::default());
        for steps in 1u64.. {
            let machine = &mut self.machine;
            if machine.is_at_rest()
                && machine
                    .search
                    .branch
                    .progress
                    .faults
                    .check()
                    .map(|()| lazy::next_to_split(&mut machine.search.branch, Rank::BUILDING))?
                    .is_none()
            {
                let is_last = machine.search.choices.is_empty();
                let counts = is_last && solutions.is_empty() || machine.search.branch.mode.order.counts_proofs();
                if let Some(solution) = self.solution()?.filter(|solution| counts || seen.insert(fingerprint(solution)))
                {
                    observer.note_solution();
                    solutions.push(solution);
                }
                continue;
            }
            match machine.step(SLICE, observer) {
                Err(Stop::Exhausted) => break,
                outcome => drop(outcome?),
            }
            if steps.is_multiple_of(16) {
                budget::check()?;
            }
        }
        Ok(solutions)
    }

    /// Freezes the branch, and ends it. Undecided principles on nodes that nothing else can reach
    /// are tested now and dropped: carried along, they would keep equal edges from being packed.
    fn solution(&mut self) -> Result<Option<Snapshot<'p>>, Stop> {
        let signs = &self.code().program.signs;
        if let Some(theory) = signs.theory.as_ref().filter(|_| self.is_restricting) {
            let solution = restriction::freeze(&mut self.machine.search, signs, theory);
            self.machine.search.abandon();
            return Ok(Some(solution));
        }
        let mut goals = self.machine.search.branch.distinct_goals();
        let isolated = self.isolated(&goals);
        let is_satisfiable =
            isolated.is_empty() || !Witness::is_needed(&self.machine.search) || self.machine.has_witness()?;
        goals.retain(|goal| !isolated.contains(goal));
        let solution = is_satisfiable
            .then(|| Snapshot::of(&mut self.machine.search.branch, &self.machine.search.chr, &goals, Keep::Solution));
        self.machine.search.abandon();
        Ok(solution)
    }

    fn isolated(&mut self, goals: &[GoalId]) -> FxHashSet<GoalId> {
        let search = &mut self.machine.search;
        let (undecided, kept): (Vec<_>, Vec<_>) = goals.iter().partition(|&&goal| {
            let goal = &search.branch.goals[goal];
            goal.is_open(Rank::Case) && goal.line() == Line::Side
                || goal.is_open(Rank::Components)
                || search.branch.code.relation(goal.call.relation).is_implied_typing()
        });
        if undecided.is_empty() {
            return FxHashSet::default();
        }
        let arguments = kept.iter().flat_map(|&goal| &search.branch.goals[goal].arguments);
        let roots: Vec<_> = search.branch.roots.iter().chain(arguments).copied().collect();
        let reached = search.branch.store.places(&roots).into_keys().collect();
        restriction::isolated(&mut search.branch, reached, undecided).into_iter().collect()
    }

    /// Says what the answers of [`Solver::next_answer`] are about.
    pub fn ask_for(&mut self, roots: Vec<NodeId>) {
        self.machine.search.branch.roots = roots;
    }

    /// Those nodes, wherever the collection of garbage has moved them.
    pub fn roots(&self) -> &[NodeId] {
        &self.machine.search.branch.roots
    }

    pub fn next_answer(&mut self, observer: &mut impl Observer) -> Result<Answer, Stop> {
        self.machine.next_answer(observer)
    }

    /// The answers, as for a query.
    pub fn answers(&mut self, roots: Vec<NodeId>, observer: &mut impl Observer) -> Result<Vec<Answer>, Stop> {
        self.machine.search.branch.roots = roots;
        let mut answers = Vec::new();
        loop {
            match self.machine.next_answer(observer) {
                Ok(answer) => answers.push(answer),
                Err(Stop::Exhausted) => return Ok(answers),
                Err(stop) => return Err(stop),
            }
        }
    }
}
