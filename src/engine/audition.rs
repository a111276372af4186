//! Trying a clause on arguments of which nothing is known. What fails then, fails always.

use super::determinacy::Verdict;
use super::explain::{Miss, Misses};
use super::search::{Search, load};
use super::{Event, Observer, Purpose};
use crate::program::{Call, Clause, Program};
use crate::signature::Sort;
use crate::store::{NodeId, Recording};

/// Enough for the principles on a lexical entry, and little enough for a large lexicon.
const STEPS: u64 = 500;

pub(crate) struct Audition<'p> {
    quick: Search<'p>,
    recording: Search<'p>,
}

impl<'p> Audition<'p> {
    pub fn new(program: &'p Program) -> Self {
        let search = |recording| Search::new(program.code(), Purpose::Query, recording);
        Audition { quick: search(Recording::Off), recording: search(Recording::On) }
    }

    /// Why the clause of the called relation cannot hold, if its determinate consequences show that.
    pub fn refute(&mut self, call: &'p Call, clause: &'p Clause) -> Option<Miss> {
        let mut misses = Misses::default();
        let fails =
            fails(&mut self.quick, call, clause, &mut ()) && fails(&mut self.recording, call, clause, &mut misses);
        fails.then(|| misses.nearest()).flatten()
    }

    /// Whether the principle, by its last clause, makes a new node to which it applies at once.
    pub fn feeds_itself(&mut self, principle: &'p Call, clause: &'p Clause) -> bool {
        start(&mut self.quick, principle);
        let root = self.quick.roots[0];
        feeds(&mut self.quick, principle, clause, &[root])
    }
}

fn start(search: &mut Search, call: &Call) {
    search.clear();
    search.roots = call.arguments.iter().map(|_| search.store.make(Sort::TOP)).collect();
    load(&mut search.registers, &search.roots);
}

fn fails<'p>(search: &mut Search<'p>, call: &'p Call, clause: &'p Clause, observer: &mut impl Observer) -> bool {
    start(search, call);
    if search.unify_head(clause).and_then(|()| search.enter_body(clause)).is_err() {
        search.emit(observer, Event::Fail, call);
        return true;
    }
    search.run_until(STEPS, observer).is_err()
}

/// Looks into the clause's disjunctions too, an alternative at a time.
fn feeds<'p>(search: &mut Search<'p>, principle: &'p Call, clause: &'p Clause, arguments: &[NodeId]) -> bool {
    let mark = search.store.mark();
    load(&mut search.registers, arguments);
    let found = search.unify_head(clause).and_then(|()| search.run(&clause.body, 0)).is_ok() && {
        let (code, registers) = (search.code, search.registers.clone());
        applies_to_new_node(search, principle)
            || clause.calls.iter().filter(|call| code.relation(call.relation).is_auxiliary()).any(|call| {
                let arguments: Vec<_> = call.arguments.iter().map(|&register| registers[register as usize]).collect();
                let alternatives = &code.relation(call.relation).clauses;
                alternatives.iter().any(|alternative| feeds(search, principle, alternative, &arguments))
            })
    };
    search.store.undo(&mark);
    search.store.release(&mark);
    found
}

fn applies_to_new_node<'p>(search: &mut Search<'p>, principle: &'p Call) -> bool {
    let (root, relation) = (search.store.resolve(search.roots[0]), search.code.relation(principle.relation));
    search.store.due_nodes().into_iter().filter(|&node| node != root).any(|node| {
        search.registers[0] = node;
        let applies = |clause| relation.clauses.last().is_some_and(|last| std::ptr::eq(last, clause));
        matches!(search.examine(principle, false, Some(node)), Verdict::Unfold(clause) if applies(clause))
    })
}
