//! Dependency parsing as configuration (Duchier 2001; Duchier & Debusmann 2001).
//!
//! A sentence is a constraint problem over sets of words: see [`configure`]. Nothing is built bottom-up,
//! so edges may cross, and the same problem with the order unknown is linearisation.

mod analysis;
mod configure;
mod explain;
mod generate;
mod lexicon;
mod model;
mod order;
mod relate;
mod strategy;
mod tasks;
mod treebank;
mod violation;

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::engine::{Answer, Machine, Observer, Runaway, Settings, Solver, Stats, Stop};
use crate::program::{Call, Code, Word};
use crate::store::{Fail, Recording, Store};
pub(crate) use analysis::{Analysis, Attachment, Edge, Token};
use configure::Problem;
pub(crate) use explain::{Candidate, Diagnosis, Objection, Trouble};
use lexicon::Lexicon;
use model::Model;
pub(crate) use treebank::Treebank;
pub(crate) use violation::Violation;

/// Takes an answer, with a way to get its trees.
type Listing<'a> = dyn FnMut(Answer, &mut dyn FnMut() -> Analysis) -> ControlFlow<()> + 'a;

/// It remembers the entries of words, and which edges they allow, so a thread keeps one.
pub(crate) struct Parser<'p> {
    lexicon: Lexicon<'p>,
    solver: Solver<'p>,
}

pub(crate) type Reader<'p> = Box<dyn Fn(&Store) -> Analysis + Send + 'p>;

type Take<'a, 'p> = dyn FnMut(Answer, &Model<'p>, &mut Solver<'p>) -> ControlFlow<()> + 'a;

impl<'p> Parser<'p> {
    /// `root` takes the place of the grammar's.
    pub fn new(code: Code<'p>, root: Option<&'p Call>, settings: Settings) -> Result<Self, Stop> {
        Parser::with_recording(code, root, settings, Recording::Off)
    }

    pub fn with_recording(
        code: Code<'p>,
        root: Option<&'p Call>,
        settings: Settings,
        recording: Recording,
    ) -> Result<Self, Stop> {
        let lexicon = Lexicon::new(code, root.or(code.program.phrases.roots.first()), settings, recording)?;
        Ok(Parser { lexicon, solver: Solver::new(code, settings, recording) })
    }

    pub fn is_worth_keeping(&self) -> bool {
        self.lexicon.is_worth_keeping()
    }

    pub fn stats(&self) -> Stats {
        self.solver.stats()
    }

    pub fn runaway(&mut self) -> Option<Runaway> {
        self.lexicon.runaway().or_else(|| self.solver.runaway())
    }

    /// Hands out the analyses. `Ok` means that `take` wanted no more. `typed` is each word's text.
    pub fn parse(
        &mut self,
        (words, typed): (&[Word], &[String]),
        treebank: Option<&Treebank>,
        observer: &mut impl Observer,
        take: &mut Listing,
    ) -> Result<(), Stop> {
        self.solver.restart();
        let problem = Problem { treebank, ..Problem::new(self.lexicon.sentence(words)?, typed) };
        self.solve(&problem, observer, &mut |answer, model, solver| {
            take(answer, &mut || model.analysis(solver.store()))
        })
    }

    /// A machine that records, and is about to solve the sentence, with a way to read the edges off its store.
    /// `None` if the problem fails as it is stated.
    pub fn pose(
        mut self,
        words: &[Word],
        typed: &[String],
        treebank: Option<&Treebank>,
    ) -> Result<Option<(Machine<'p>, Reader<'p>)>, Stop> {
        let mut solver = Solver::new(self.solver.code(), self.solver.settings(), Recording::On);
        let problem = Problem { treebank, ..Problem::new(self.lexicon.sentence(words)?, typed) };
        let model = pose(&problem, &mut self.lexicon, &mut solver)?;
        Ok(model.map(|model| (solver.into_machine(), Box::new(move |store: &Store| model.analysis(store)) as Reader)))
    }

    /// The entries without an `at`, each with the tree that it says nothing of.
    pub fn unplaced_entries(&mut self) -> Vec<(&'p Call, usize)> {
        self.lexicon.unplaced_entries()
    }

    fn solve(
        &mut self,
        problem: &Problem<'_, 'p>,
        observer: &mut impl Observer,
        take: &mut Take<'_, 'p>,
    ) -> Result<(), Stop> {
        let model = pose(problem, &mut self.lexicon, &mut self.solver)?.ok_or(Stop::Exhausted)?;
        while take(self.solver.next_answer(observer)?, &model, &mut self.solver).is_continue() {}
        Ok(())
    }
}

/// `None` if the problem fails as it is stated.
fn pose<'p>(
    problem: &Problem<'_, 'p>,
    lexicon: &mut Lexicon<'p>,
    solver: &mut Solver<'p>,
) -> Result<Option<Arc<Model<'p>>>, Stop> {
    let candidates = lexicon.candidates(problem)?;
    solver.begin(0);
    match configure::model(problem, &candidates, lexicon.root, solver.code(), solver.host()).map(Arc::new) {
        Ok(model) => {
            solver.extend(model.clone());
            Ok(Some(model))
        }
        Err(Fail) => {
            solver.give_up();
            Ok(None)
        }
    }
}
