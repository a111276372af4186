//! Blame by repair: the small changes to a grammar's text that give a question an answer.
//!
//! A change is tried by compiling the amended text, so that a suspect is never a guess, and any format will do. There
//! is time for only some hundreds of them. So they are tried in the order of suspicion, and those that work are ranked
//! by what they do to the suite.

mod bench;
mod edits;
mod report;
mod sample;
mod search;
mod suspicion;

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::budget;
use crate::engine::{Miss, Settings};
use crate::grammar::Compiled;
use crate::inquiry::{Detail, Inquiry, Workspace};
use crate::reading::Reading;
use crate::store::{Ledger, Recording};
use crate::suite::Probe;
use bench::Bench;
pub(crate) use edits::Edit;
use sample::Sample;
use search::Search;
use suspicion::Evidence;

/// A grammar that takes longer than this part of the patience to compile is too large to be amended.
const FEWEST_TRIALS: u32 = 12;

/// A change that gives an answer, with the items of the suite that it was tried on, by their numbers.
#[derive(Clone)]
pub(crate) struct Suspect {
    pub edit: Edit,
    pub mended: Vec<usize>,
    pub broken: Vec<usize>,
    pub tried: usize,
}

/// A question without an answer, and what may help to find the fault.
pub(crate) struct Case<'a> {
    pub grammar: &'a Arc<Compiled>,
    pub settings: Settings,
    pub question: Probe<'a>,
    pub suite: &'a [Probe<'a>],
    /// When the work on it began. It ends when the grammar's patience does.
    pub started: Instant,
}

impl Case<'_> {
    /// Whether there is time to compile the grammar often enough.
    pub fn is_feasible(&self) -> bool {
        self.grammar.effort * FEWEST_TRIALS <= self.grammar.patience()
    }

    /// The question, if it has no answer.
    pub fn lost(&self) -> Option<Inquiry> {
        let has_answer =
            self.question.has_answer(self.grammar, &mut Workspace::new(&self.grammar.program, self.settings))?;
        self.question.pose(self.grammar).ok().filter(|_| !has_answer)
    }

    /// The likeliest first, and one for a line. The ledger is that of the search for the nearest misses.
    pub fn suspects(&self, mut ledger: Ledger, misses: &[Miss]) -> Vec<Suspect> {
        let (grammar, patience) = (self.grammar, self.grammar.patience());
        let Ok(inquiry) = self.question.pose(grammar) else { return Vec::new() };
        if !self.is_feasible() || self.left(0.8).is_zero() || !self.is_worth_it(&inquiry) {
            return Vec::new();
        }
        let asked = Instant::now();
        let mut recording = Workspace::recording(&grammar.program, self.settings, Recording::Proving);
        budget::briefly(patience / 8, || ledger.keep(|| inquiry.first(&mut recording, 1, Detail::Answer)));
        let allowance = patience / 30 + asked.elapsed();

        let sample = Sample::draw(self, patience / 10);
        let (evidence, edits) = (Evidence::new(&inquiry, (ledger, misses), &sample), RefCell::default());
        match grammar.inspect(&|parsed| *edits.borrow_mut() = edits::all(grammar, parsed, &evidence)) {
            Ok(()) => {
                Search::new(Bench { case: self, sample: &sample, allowance }, &evidence, edits.into_inner()).run()
            }
            Err(_) => Vec::new(),
        }
    }

    /// The first answer that the suspect's change gives, with the question as the amended grammar has it.
    pub fn analysis(&self, suspect: &Suspect) -> Option<(Arc<Inquiry>, Reading)> {
        let amended = Arc::new(self.grammar.amended(suspect.edit.place, &suspect.edit.replacement).ok()?);
        let inquiry = self.question.pose(&amended).ok()?;
        let reading = inquiry.first(&mut Workspace::new(&amended.program, self.settings), 1, Detail::Signs).pop()?;
        Some((Arc::new(inquiry), reading))
    }

    /// The items, by their numbers, that pass once the suspect's change is made.
    pub fn passing(&self, suspect: &Suspect, items: &[usize]) -> Vec<usize> {
        let Ok(amended) = self.grammar.amended(suspect.edit.place, &suspect.edit.replacement).map(Arc::new) else {
            return Vec::new();
        };
        let (mut workspace, time) = (Workspace::new(&amended.program, self.settings), self.grammar.patience());
        items.iter().copied().filter(|&item| self.suite[item].passes(&amended, &mut workspace, time)).collect()
    }

    /// An unknown word is most likely a slip of the pen, unless the grammar or the suite has it somewhere.
    fn is_worth_it(&self, inquiry: &Inquiry) -> bool {
        let program = inquiry.program();
        let is_written = |word: &str| {
            program.strings.iter().any(|&string| program.signature.text(string) == word)
                || self.suite.iter().any(|item| !item.is_starred() && sample::words(item.text).any(|own| own == word))
        };
        inquiry.missing_words().is_none_or(|words| !words.is_empty() && words.iter().all(|word| is_written(word)))
    }

    /// The time until so much of the patience is spent.
    fn left(&self, part: f64) -> Duration {
        self.grammar.patience().mul_f64(part).saturating_sub(self.started.elapsed())
    }
}

impl Suspect {
    /// Whether the suite speaks for it, and so says that the grammar is wrong.
    pub fn is_supported(&self) -> bool {
        self.mended.len() > self.broken.len()
    }
}
