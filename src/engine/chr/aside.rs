//! Guards and bodies that take a search. A machine of their own solves them on a frozen copy, so their
//! choices and failures are not those of the store.

use crate::engine::event::Observer;
use crate::engine::goals::Rank;
use crate::engine::search::{SLICE, Search};
use crate::engine::snapshot::{Snapshot, fingerprint};
use crate::engine::{Answer, Machine, Residue, Runaway, Solver, Stop};
use crate::program::Call;
use crate::program::chr::Guard;
use crate::store::Keep;

impl<'p> Search<'p> {
    /// `None` if a limit or an error stopped the work, which this search then reports as its own.
    fn aside<T>(&mut self, words: u32, work: impl FnOnce(&mut Solver<'p>) -> Result<T, Stop>) -> Option<T> {
        if self.chr.halt.is_some() {
            return None;
        }
        let ((settings, started), recording) = (self.chr.limits, self.store.recording());
        let solver = self.chr.aside.get_or_insert_with(|| Box::new(Solver::new(self.code, settings, recording)));
        solver.begin(words);
        let machine = &mut solver.machine;
        (machine.started, machine.search.chr.defers, machine.worker.chr.defers) = (started, true, true);
        let outcome = work(solver);
        self.stats.steps += std::mem::take(&mut solver.machine.search.stats).steps;
        match outcome {
            Ok(value) => return Some(value),
            Err(Stop::Limit(limit)) => self.chr.halt = Some(limit),
            Err(_) => {
                self.branch.fault =
                    self.branch.fault.or(solver.machine.search.branch.fault).or(solver.machine.worker.branch.fault)
            }
        }
        None
    }

    /// What the guard or body was busy with, if that was where a limit was reached.
    pub(in crate::engine) fn runaway_aside(&mut self) -> Option<Runaway> {
        self.chr.halt.and(self.chr.aside.as_mut())?.runaway()
    }

    /// The last roots of the copy are the call's arguments. A solution has the others as its roots.
    pub(super) fn solve_aside(
        &mut self,
        copy: &Snapshot<'p>,
        call: &'p Call,
        words: u32,
        observer: &mut impl Observer,
    ) -> Vec<Snapshot<'p>> {
        let solve = |solver: &mut Solver<'p>| {
            let mut roots = solver.load(copy);
            solver.demand(call, &roots.split_off(roots.len() - call.arguments.len()));
            solver.solutions(roots, observer)
        };
        self.aside(words, solve).unwrap_or_default()
    }

    /// As [`Search::passes`]. The guard's first solution that says nothing new of its inputs is taken.
    #[inline(never)]
    pub(super) fn is_entailed_aside(&mut self, Guard { call, inputs }: &'p Guard) -> bool {
        self.load_variables(call);
        let mut nodes = self.registers[..call.arguments.len()].to_vec();
        nodes.extend(self.store.all_open_parts(&self.registers[..*inputs]));
        let copy = Snapshot::new(self.store.freeze(&nodes, Keep::State), Vec::new());
        let solution = self.aside(0, |solver| {
            let roots = solver.load(&copy);
            solver.demand(call, &roots[..call.arguments.len()]);
            solver.ask_for(roots);
            solver.machine.first_entailed(call.arguments.len())
        });
        let Some(solution) = solution.flatten() else { return false };
        if call.arguments.len() > *inputs {
            let mut copies = Vec::new();
            self.store.thaw(&solution.structure, &mut copies);
            // An output may hold open parts of the inputs. Any other part is as good as its copy.
            let holds =
                nodes.iter().zip(copies).skip(*inputs).all(|(&node, copy)| self.store.unify(node, copy).is_ok());
            debug_assert!(holds, "the solution says nothing new of the inputs");
        }
        true
    }
}

impl Machine<'_> {
    /// The first answer without conditions that leaves the roots from `first` on as they are.
    fn first_entailed(&mut self, first: usize) -> Result<Option<Answer>, Stop> {
        let state = |search: &mut Search| fingerprint(&search.store.freeze(&search.roots[first..], Keep::Value));
        let before = state(&mut self.search);
        for steps in 1u64.. {
            let search = &mut self.search;
            if self.hunger.is_some() || search.stuck || !search.is_quiescent() {
                match self.step(SLICE, &mut ()) {
                    Err(Stop::Exhausted) => break,
                    outcome => drop(outcome?),
                }
            } else if search.check_fault().map(|()| state(search))? != before {
                search.abandon();
            } else if let Some(goal) =
                search.next_to_split(Rank::BUILDING).or_else(|| search.next_to_split(&[Rank::Path]))
            {
                self.split(goal, &mut ());
            } else {
                // A principle's constraints are posted when its node is checked in the store itself.
                let answer = search.answer(Residue::Implied);
                if answer.conditions().all(|(relation, _)| search.code.relation(relation).stored().is_some()) {
                    return Ok(Some(answer));
                }
                search.abandon();
            }
            if steps.is_multiple_of(16) {
                self.check_limits(0).map_err(Stop::Limit)?;
            }
        }
        Ok(None)
    }
}
