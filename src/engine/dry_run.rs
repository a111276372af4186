//! Trying a clause on arguments of which nothing is known. What fails then, fails always.

use super::determinacy::Verdict;
use super::explain::{Miss, Misses};
use super::search::Search;
use super::{Event, Observer, Purpose, heed};
use crate::program::{Call, Clause, Kind, Program, Relation};
use crate::signature::{Sort, TypeId};
use crate::store::{Frozen, Keep, NodeId, Recording};

/// Enough for the principles on a lexical entry, and little enough for a large lexicon.
const STEPS: u64 = 500;

/// No type that a grammar means to have takes so many.
const EXPANSION_STEPS: u64 = 50_000;

type Test<'p> = dyn Fn(&mut Search<'p>, NodeId) -> bool + 'p;

pub(crate) struct DryRun<'p> {
    quick: Search<'p>,
    recording: Search<'p>,
}

impl<'p> DryRun<'p> {
    pub fn new(program: &'p Program) -> Self {
        let search = |recording| {
            let mut search = Search::new(program.code(), Purpose::Query, recording);
            // What rules do with less known is no guide to what they do with more.
            search.branch.mode.is_aside = true;
            search.branch.mode.patience = STEPS;
            search
        };
        DryRun { quick: search(Recording::Off), recording: search(Recording::On) }
    }

    /// Why the clause of the called relation cannot hold, if its determinate consequences show that.
    pub fn refute(&mut self, call: &'p Call, clause: &'p Clause) -> Option<Miss> {
        let mut misses = Misses::default();
        let fails = fails(&mut self.quick, call, clause, &mut ())
            && fails(&mut self.recording, call, clause, &mut heed(&mut misses));
        fails.then(|| misses.nearest()).flatten()
    }

    /// Whether an object of the type can satisfy its constraints, in an open world. `None` if they never end.
    pub fn is_satisfiable(&mut self, ty: TypeId) -> Option<bool> {
        expand(&mut self.quick, ty, &mut ())
    }

    /// The most general object of the type, with each of its features, as far as no choice is needed. `None` if there is none.
    pub fn most_general(&mut self, ty: TypeId) -> Option<Frozen> {
        self.is_satisfiable(ty).filter(|&is_satisfiable| is_satisfiable)?;
        let search = &mut self.quick;
        for feature in search.branch.store.signature().features_of(ty) {
            search.branch.store.mention(search.branch.roots[0], feature).ok()?;
        }
        search.run_until(EXPANSION_STEPS, &mut ()).ok()?;
        Some(search.branch.store.freeze(&search.branch.roots, Keep::Value))
    }

    /// Why no object of the type can satisfy its constraints.
    pub fn refute_type(&mut self, ty: TypeId) -> Option<Miss> {
        let mut misses = Misses::default();
        expand(&mut self.recording, ty, &mut heed(&mut misses));
        misses.nearest()
    }

    /// Whether this clause of the principle makes a new node on which the same clause is determinate.
    pub fn feeds_itself(&mut self, principle: &'p Call, clause: &'p Clause) -> bool {
        self.makes_node(principle, clause, &|search, node| {
            search.branch.registers[0] = node;
            matches!(search.branch.examiner(Some(node)).examine(principle, false), Verdict::Unfold(next) if std::ptr::eq(next, clause))
        })
    }

    /// Whether this clause of the principle makes a new node that has principles, and passes the test.
    pub(super) fn makes_node(&mut self, principle: &'p Call, clause: &'p Clause, test: &Test<'p>) -> bool {
        start(&mut self.quick, principle);
        let root = self.quick.branch.roots[0];
        feeds(&mut self.quick, test, clause, &[root])
    }
}

fn start(search: &mut Search, call: &Call) {
    crate::budget::tick();
    search.clear();
    search.branch.mode.order = search.branch.mode.order.sketched();
    search.branch.roots = call.arguments.iter().map(|_| search.branch.store.make(Sort::TOP)).collect();
    search.branch.registers.load(&search.branch.roots);
}

fn expand(search: &mut Search, ty: TypeId, observer: &mut impl Observer) -> Option<bool> {
    crate::budget::tick();
    search.clear();
    search.branch.roots = vec![search.branch.store.make(Sort::Type(ty))];
    let holds = search.run_until(EXPANSION_STEPS, observer).is_ok();
    (!holds || search.branch.is_quiescent()).then_some(holds)
}

fn fails<'p>(search: &mut Search<'p>, call: &'p Call, clause: &'p Clause, observer: &mut impl Observer) -> bool {
    start(search, call);
    if search.branch.unify_head(clause).and_then(|()| search.branch.enter_body(clause)).is_err() {
        search.branch.emit(observer, Event::Fail, call);
        return true;
    }
    let is_acyclic = search.branch.code.program.conventions.is_acyclic;
    if search.run_until(if is_acyclic { EXPANSION_STEPS } else { STEPS }, observer).is_err() {
        return true;
    }
    let roots = search.branch.roots.clone();
    let is_cyclic = is_acyclic && search.branch.store.freeze(&roots, Keep::Value).cycle().is_some();
    if is_cyclic {
        search.branch.registers.load(&roots);
        search.branch.store.blame(call.span);
        search.branch.emit(observer, Event::Fail, call);
    }
    is_cyclic
}

fn has_alternatives(relation: &Relation) -> bool {
    relation.is_auxiliary() && !matches!(relation.kind, Kind::Each(_) | Kind::Forall)
}

/// Looks into the clause's disjunctions too, an alternative at a time.
fn feeds<'p>(search: &mut Search<'p>, test: &Test<'p>, clause: &'p Clause, arguments: &[NodeId]) -> bool {
    let mark = search.branch.store.mark();
    search.branch.registers.load(arguments);
    let found = search.branch.unify_head(clause).and_then(|()| search.branch.run(&clause.body, 0)).is_ok() && {
        let (code, registers, root) =
            (search.branch.code, search.branch.registers.clone(), search.branch.store.resolve(search.branch.roots[0]));
        search.branch.store.due_nodes().into_iter().any(|node| node != root && test(search, node))
            || clause.calls.iter().filter(|call| has_alternatives(code.relation(call.relation))).any(|call| {
                let arguments: Vec<_> = call.arguments.iter().map(|&register| registers[register as usize]).collect();
                let alternatives = &code.relation(call.relation).clauses;
                alternatives.iter().any(|alternative| feeds(search, test, alternative, &arguments))
            })
    };
    search.branch.store.retract(&mark);
    found
}
