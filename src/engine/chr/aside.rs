//! Guards and bodies that take a search. A machine of their own solves them on a frozen copy, so their
//! choices and failures are not those of the store.

use super::Rewriter;
use crate::budget;
use crate::engine::branch::Branch;
use crate::engine::event::Observer;
use crate::engine::goals::Rank;
use crate::engine::search::{SLICE, Search};
use crate::engine::solver::Solutions;
use crate::engine::{Answer, Machine, Runaway, Settings, Snapshot, Solver, Stop, Undecided, fingerprint, lazy};
use crate::program::Call;
use crate::program::chr::Guard;
use crate::store::Keep;

impl<'p> Rewriter<'p> {
    /// `None` if a limit or an error stopped the work, which this search then reports as its own.
    fn aside<T>(
        &mut self,
        branch: &mut Branch<'p>,
        words: u32,
        work: impl FnOnce(&mut Solver<'p>) -> Result<T, Stop>,
    ) -> Option<T> {
        if self.is_cut_off_aside {
            return None;
        }
        let fresh = || Box::new(Solver::new(branch.code, Settings::default(), branch.store.recording()));
        let solver = self.aside.get_or_insert_with(fresh);
        solver.begin(words);
        (solver.machine.search.branch.mode.is_aside, solver.machine.worker.branch.mode.is_aside) = (true, true);
        let (outcome, machine) = (work(solver), &mut solver.machine);
        self.steps_aside += std::mem::take(&mut machine.search.stats).steps;
        match outcome {
            Ok(value) => return Some(value),
            Err(Stop::Limit(_)) => self.is_cut_off_aside = true,
            Err(_) => [&machine.search, &machine.worker]
                .into_iter()
                .for_each(|aside| branch.progress.faults.adopt(aside.branch.progress.faults)),
        }
        None
    }

    /// What the guard or body was busy with, if that was where a limit was reached.
    pub(in crate::engine) fn runaway_aside(&mut self) -> Option<Runaway> {
        self.aside.as_mut().filter(|_| self.is_cut_off_aside)?.runaway()
    }

    /// The last roots of the copy are the call's arguments. A solution has the others as its roots.
    pub(super) fn solve_aside(
        &mut self,
        branch: &mut Branch<'p>,
        copy: &Snapshot<'p>,
        call: &'p Call,
        words: u32,
        observer: &mut impl Observer,
    ) -> Vec<Snapshot<'p>> {
        let solve = |solver: &mut Solver<'p>| {
            let mut roots = solver.load(copy);
            solver.demand(call, &roots.split_off(roots.len() - call.arguments.len()));
            solver.solutions(roots, observer).map(Solutions::into_vec)
        };
        self.aside(branch, words, solve).unwrap_or_default()
    }

    /// As [`Rewriter::passes`]. The guard's first solution that says nothing new of its inputs is taken.
    #[inline(never)]
    pub(super) fn is_entailed_aside(&mut self, branch: &mut Branch<'p>, Guard { call, inputs }: &'p Guard) -> bool {
        self.load_variables(branch, call);
        let mut nodes = branch.registers[..call.arguments.len()].to_vec();
        nodes.extend(branch.store.all_open_parts(&branch.registers[..*inputs]));
        let copy = Snapshot::new(branch.store.freeze(&nodes, Keep::State), Vec::new());
        let solution = self.aside(branch, 0, |solver| {
            let roots = solver.load(&copy);
            solver.demand(call, &roots[..call.arguments.len()]);
            solver.ask_for(roots);
            solver.machine.first_entailed(call.arguments.len())
        });
        let Some(solution) = solution.flatten() else { return false };
        if call.arguments.len() > *inputs {
            let mut copies = Vec::new();
            branch.store.thaw(&solution.structure, &mut copies);
            // An output may hold open parts of the inputs. Any other part is as good as its copy.
            let holds =
                nodes.iter().zip(copies).skip(*inputs).all(|(&node, copy)| branch.store.unify(node, copy).is_ok());
            debug_assert!(holds, "the solution says nothing new of the inputs");
        }
        true
    }
}

impl Machine<'_> {
    /// The first answer without conditions that leaves the roots from `first` on as they are.
    fn first_entailed(&mut self, first: usize) -> Result<Option<Answer>, Stop> {
        let state =
            |search: &mut Search| fingerprint(&search.branch.store.freeze(&search.branch.roots[first..], Keep::Value));
        let before = state(&mut self.search);
        for steps in 1u64.. {
            let (is_at_rest, search) = (self.is_at_rest(), &mut self.search);
            if !is_at_rest {
                match self.step(SLICE, &mut ()) {
                    Err(Stop::Exhausted) => break,
                    outcome => drop(outcome?),
                }
            } else if search.branch.progress.faults.check().map(|()| state(search))? != before {
                search.abandon();
            } else if let Some(goal) = lazy::next_to_split(&mut search.branch, Rank::BUILDING)
                .or_else(|| lazy::next_to_split(&mut search.branch, &[Rank::Path]))
            {
                self.split(goal, &mut ());
            } else {
                // A principle's constraints are posted when its node is checked in the store itself.
                let answer = Answer::of(&mut search.branch, Undecided::Implied);
                if answer.conditions().all(|(relation, _)| search.branch.code.relation(relation).stored().is_some()) {
                    return Ok(Some(answer));
                }
                search.abandon();
            }
            if steps.is_multiple_of(16) {
                budget::check()?;
            }
        }
        Ok(None)
    }
}
