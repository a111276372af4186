//! The interpreter: lazy, with determinate goals first (the Andorra principle; Götz & Meurers 1997).
//!
//! A [`Machine`] is stepped from outside, tells an [`Observer`] what it does, and can be cloned.
//! It is deterministic, and its state is all explicit, so nothing recurses on the user's data.

mod agenda;
mod answer;
mod bags;
mod branch;
mod built_in;
mod choice;
mod chr;
mod constraints;
mod deepening;
mod delay;
mod determinacy;
mod dry_run;
mod event;
mod explain;
mod extension;
mod fault;
mod fingerprint;
mod goals;
mod inspect;
mod instance;
mod lazy;
mod novelty;
mod order;
mod profile;
mod proof;
mod propagation;
mod quantifier;
mod range;
mod registers;
mod restriction;
mod runaway;
mod search;
mod sentence;
mod snapshot;
mod solver;
mod split;
mod steer;
mod table;
mod witness;

use crate::budget::{self, Limit};
use crate::program::{BuiltIn, Code, Program, Query, RelationId, Start, Word};
use crate::signature::Sort;
use crate::source::Diagnostic;
use crate::store::{GoalId, Recording};
pub(crate) use answer::Answer;
use answer::Undecided;
use choice::Alternatives;
pub(crate) use chr::{FinalStore, Item, Obstacle, Stuck};
use deepening::Deepening;
pub(crate) use delay::is_entailed_by;
pub(crate) use dry_run::DryRun;
pub(crate) use event::{Alternative, Event, Listener, Observer, Purpose, Scene, heed};
pub(crate) use explain::{Miss, Misses, Reason, Root, nearest_misses};
use extension::Leftover;
pub(crate) use extension::{Extension, Host, Reduction, WordGoal};
pub(crate) use fingerprint::{Fingerprint, Seen, fingerprint};
pub(crate) use goals::{Rank, State};
pub(crate) use inspect::{Awaited, Change, Location, Sight, Standing};
pub(crate) use instance::{Instance, Whereabouts};
use lazy::Laziness;
use novelty::Novelty;
use order::Order;
pub(crate) use profile::{Expense, Profiler};
pub(crate) use proof::Proofs;
pub(crate) use runaway::Runaway;
use search::{SLICE, Search};
pub(crate) use snapshot::Snapshot;
pub(crate) use solver::Solver;
use split::Backtrack;
pub(crate) use steer::Phase;
use table::{TableId, Tables};
use witness::{Finding, Next, Witness};

#[derive(Clone)]
pub(crate) struct Machine<'p> {
    question: Question<'p>,
    settings: Settings,
    search: Search<'p>,
    worker: Search<'p>,
    tables: Tables<'p>,
    /// The table that the search waits for, and the number of the answer that it needs.
    suspension: Option<Suspension>,
    /// An answer whose undecided principles are being tested.
    candidate: Option<(Answer, Fingerprint, Witness)>,
    leftover: Leftover,
    given: Seen,
    /// Nobody looks at its answers, so one that is sure to be new may be left blank.
    pub only_counts: bool,
    /// Counts its steps, for looking at the clock.
    pace: u8,
}

#[derive(Clone, Copy)]
pub(crate) enum Question<'p> {
    Query(&'p Query),
    Sentence(&'p Start, &'p [Word]),
    /// The lists of words that `start` accepts, among those that these words allow.
    Strings(&'p Start, &'p [Word]),
    /// For grammar rules.
    Words(&'p [Word]),
    /// Set up by hand: see [`Solver`].
    Posed,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    /// Iterative deepening, which finds every answer that has a finite proof.
    pub fair: bool,
    /// Extra rounds for goals that would wait for ever.
    pub depth: u32,
    /// Enumerate the cases of undecided principles.
    pub expand: bool,
    /// Stop at the first fixpoint, with all that waits there as conditions.
    pub no_search: bool,
}

/// Why a search gives no further answer.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Exhausted,
    Limit(Limit),
    /// The same, while the tree of a reading was built.
    Tree(Limit),
    /// The same, while the readings of a packed chart were rebuilt.
    Unpacking(Limit),
    /// This phrase rule or lexical rule feeds itself.
    Loop(RelationId),
    Error(Diagnostic),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stats {
    pub steps: u64,
    /// Nodes of the search tree with more than one branch.
    pub choices: u64,
    /// Leaves without an answer.
    pub failures: u64,
    pub tables: u64,
    pub edges: u64,
}

#[derive(Clone, Copy)]
struct Suspension {
    table: TableId,
    answer: usize,
    /// The worker's count of steps, and the size of the tables, when the wait began.
    since: u64,
    bytes: usize,
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        Stop::Limit(limit)
    }
}

impl std::ops::AddAssign for Stats {
    fn add_assign(&mut self, other: Stats) {
        self.steps += other.steps;
        self.choices += other.choices;
        self.failures += other.failures;
        self.tables += other.tables;
        self.edges += other.edges;
    }
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program, question: Question<'p>, settings: Settings) -> Self {
        Machine::with_recording(program, question, settings, Recording::Off)
    }

    pub fn with_recording(
        program: &'p Program,
        question: Question<'p>,
        settings: Settings,
        recording: Recording,
    ) -> Self {
        let local = if let Question::Query(query) = question { &query.relations[..] } else { &[] };
        Machine::start(Code { program, local }, question, settings, recording)
    }

    fn start(code: Code<'p>, question: Question<'p>, settings: Settings, recording: Recording) -> Self {
        // A cut means something only in Prolog's order.
        let settings = Settings { fair: settings.fair && Order::of(code).is_free(), ..settings };
        let mut machine = Machine {
            question,
            settings,
            search: Search::new(code, Purpose::Query, recording),
            worker: Search::new(code, Purpose::Table, recording),
            tables: Tables::new(settings.fair),
            suspension: None,
            candidate: None,
            leftover: Leftover::default(),
            given: Seen::default(),
            only_counts: false,
            pace: 0,
        };
        machine.ask(Deepening::first(settings.fair));
        machine
    }

    pub fn code(&self) -> Code<'p> {
        self.search.branch.code
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn stats(&self) -> Stats {
        let mut stats = Stats { tables: self.tables.len() as u64, ..self.search.stats };
        stats += self.worker.stats;
        stats
    }

    /// Runs to the next answer, within the limits.
    pub fn next_answer(&mut self, observer: &mut impl Observer) -> Result<Answer, Stop> {
        // The clock costs as much as a step does, and most steps are short.
        const STEPS_PER_LOOK: u8 = 16;
        loop {
            if self.pace.is_multiple_of(STEPS_PER_LOOK) {
                budget::check()?;
            }
            self.pace = self.pace.wrapping_add(1);
            if let Some(answer) = self.step(SLICE, observer)? {
                return Ok(*answer);
            }
        }
    }

    /// Whether it is on a branch that only a choice can take further.
    fn is_at_rest(&self) -> bool {
        self.suspension.is_none() && !self.search.stuck && self.search.branch.is_quiescent()
    }

    /// Makes one choice, or takes up to `most` determinate steps. That number changes only where
    /// the machine pauses, not what it does. The answer is boxed, because most steps have none to move.
    pub fn step(&mut self, most: u64, observer: &mut impl Observer) -> Result<Option<Box<Answer>>, Stop> {
        // A guard that a limit has stopped counts as failed, so nothing that follows can be trusted.
        if let Some(limit) = budget::exceeded() {
            return Err(limit.into());
        } else if let Some(suspension) = self.suspension {
            self.fill_tables(suspension, most, observer)?;
        } else if self.search.stuck {
            return Ok(self.backtrack(observer)?.map(|answer| self.settle_for(answer)));
        } else if !self.search.branch.is_quiescent() {
            self.search.propagate(most, observer);
        } else if !self.consult(observer) {
            self.search.branch.progress.faults.check()?;
            return Ok(self.go_on(observer).map(|answer| self.settle_for(answer)));
        }
        Ok(None)
    }

    fn clear(&mut self) {
        self.search.clear();
        (self.search.branch.mode.purpose, self.search.bound, self.candidate) = (Purpose::Query, Deepening::NONE, None);
        self.given.clear();
    }

    /// Whether the undecided principles of this quiescent branch can all hold, or may.
    fn has_witness(&mut self) -> Result<bool, Stop> {
        self.candidate = Some((Answer::default(), 0, Witness::begin(&mut self.search)));
        let mut found = false;
        while self.candidate.is_some() {
            budget::check()?;
            found = self.step(SLICE, &mut ())?.is_some();
        }
        self.given.clear();
        self.search.stuck = false;
        Ok(found)
    }

    /// Starts the search from the question.
    fn ask(&mut self, bound: Deepening) {
        let search = &mut self.search;
        search.clear();
        search.bound = bound;
        let result = search.branch.store.make(Sort::TOP);
        search.branch.roots.push(result);
        // Iterative deepening takes each branch several times.
        if !self.settings.fair && matches!(self.question, Question::Query(_) | Question::Words(_)) {
            search.branch.progress.novelty = Novelty::Sure(None);
        }
        match self.question {
            Question::Query(query) => search.branch.agenda.push_call(&query.call, &[result]),
            Question::Words(words) => search.chr.push_words(&mut search.branch, words, result),
            Question::Posed => {}
            Question::Sentence(start, words) | Question::Strings(start, words) => {
                let generates = matches!(self.question, Question::Strings(..));
                if sentence::push(&mut search.branch, start, words, result, generates).is_err() {
                    search.abandon();
                }
            }
        }
    }

    fn fill_tables(&mut self, suspension: Suspension, most: u64, observer: &mut impl Observer) -> Result<(), Stop> {
        // Going on for a while usually completes the table, which saves keeping a choice for it.
        const PERSISTENCE: u64 = 1 << 16;
        self.tables.work(&mut self.worker, most, observer)?;
        let spent = self.worker.stats.steps - suspension.since;
        let has_answer = self.tables.answer(suspension.table, suspension.answer).is_some();
        let has_grown = self.tables.bytes() > suspension.bytes + (4 << 20);
        let persistence = if suspension.answer == 0 && !self.settings.fair { PERSISTENCE } else { 0 };
        if self.tables.is_complete(suspension.table) || has_answer && (spent >= persistence || has_grown) {
            self.suspension = None;
        } else if !has_answer && self.search.bound.cuts_steps(spent) {
            self.suspension = None;
            self.search.restore(false);
        }
        Ok(())
    }

    fn backtrack(&mut self, observer: &mut impl Observer) -> Result<Option<Box<Answer>>, Stop> {
        if let Some((.., witness)) = &mut self.candidate
            && let Some(finding) = witness.note_failure(&self.search)
        {
            return Ok(self.judge(finding));
        }
        match self.search.backtrack(&self.tables, observer) {
            Backtrack::Retried(outcome) => self.search.conclude(outcome),
            Backtrack::Suspended(table, answer) => {
                self.suspension =
                    Some(Suspension { table, answer, since: self.worker.stats.steps, bytes: self.tables.bytes() })
            }
            Backtrack::Exhausted => match &mut self.candidate {
                Some((.., witness)) => {
                    return Ok(witness.end_round(&mut self.search).and_then(|finding| self.judge(finding)));
                }
                None => self.ask(self.search.bound.next().ok_or(Stop::Exhausted)?),
            },
        }
        Ok(None)
    }

    /// Takes a quiescent branch further, or finds that it is an answer.
    fn go_on(&mut self, observer: &mut impl Observer) -> Option<Box<Answer>> {
        let next = match &mut self.candidate {
            Some((.., witness)) => witness.next(&mut self.search),
            // Taking a tree description apart is no choice, and nor is showing each symbol that spans the input.
            None if self.settings.no_search => {
                let goals = &self.search.branch.goals;
                let reading = goals.leftmost_where(Rank::Call, |goal| goal.call.relation == BuiltIn::Reading.id());
                match reading.or_else(|| goals.leftmost(Rank::Recognition)) {
                    Some(goal) => Next::Split(goal),
                    None => return self.propose(),
                }
            }
            None => match lazy::next_to_split(&mut self.search.branch, Rank::ANSWERING) {
                Some(goal) => Next::Split(goal),
                None if self.release_waiting_goals() => Next::Nothing,
                None => match self.search.branch.goals.leftmost(Rank::Case).filter(|_| self.settings.expand) {
                    Some(goal) => Next::Split(goal),
                    None => return self.propose(),
                },
            },
        };
        match next {
            Next::Split(goal) => {
                self.keep_general();
                self.split(goal, observer);
            }
            Next::Nothing => {}
            Next::Found => return self.judge(Finding::Model),
        }
        None
    }

    fn split(&mut self, goal: GoalId, observer: &mut impl Observer) {
        let outcome = self.search.split(goal, &mut self.tables, observer);
        if let Ok(Some(table)) = outcome {
            self.search.choose(Alternatives::answers(goal, table));
        }
        self.search.conclude(outcome.map(drop));
    }

    /// One round of `--depth`, if one is left and any goal waits.
    fn release_waiting_goals(&mut self) -> bool {
        let search = &mut self.search;
        if search.branch.progress.rounds == self.settings.depth {
            return false;
        }
        let mut waiting = search.branch.live_goals();
        waiting.retain(|&id| {
            let goal = &search.branch.goals[id];
            goal.state() == State::Delayed && !search.branch.code.relation(goal.call.relation).is_built_in()
        });
        search.branch.progress.rounds += 1;
        let was_stalled = lazy::is_stalled(&search.branch);
        search.branch.progress.laziness = Laziness::Going;
        for &goal in waiting.iter().rev() {
            search.branch.goals.force(goal);
            search.branch.rouse(goal);
        }
        was_stalled || !waiting.is_empty()
    }

    /// The branch's answer, unless it was given before or must be tested first.
    fn propose(&mut self) -> Option<Box<Answer>> {
        let needs_witness = !self.settings.no_search && Witness::is_needed(&self.search);
        let undecided = if self.settings.expand { Undecided::Cases } else { Undecided::Implied };
        if !needs_witness && self.search.branch.progress.novelty != Novelty::Doubtful {
            let answer = (!self.only_counts).then(|| Answer::of(&mut self.search.branch, undecided));
            self.search.abandon();
            return Some(Box::new(answer.unwrap_or_default()));
        }
        let answer = Answer::of(&mut self.search.branch, undecided);
        let print = self.identity(&answer);
        if needs_witness && !self.given.contains(print) {
            self.candidate = Some((answer, print, Witness::begin(&mut self.search)));
            return None;
        }
        self.search.abandon();
        self.given.insert(print).then(|| Box::new(answer))
    }

    fn identity(&self, answer: &Answer) -> Fingerprint {
        let progress = &self.search.branch.progress;
        fingerprint(&(progress.way, (self.settings.expand || !progress.is_known_by_way).then_some(answer)))
    }

    fn judge(&mut self, finding: Finding) -> Option<Box<Answer>> {
        let (answer, print, witness) = self.candidate.take()?;
        witness.end(&mut self.search);
        let (print, answer) = match finding {
            Finding::Model => (print, answer),
            Finding::Unknown => {
                let conditional = Answer::of(&mut self.search.branch, Undecided::Doubtful);
                (self.identity(&conditional), conditional)
            }
            Finding::NoModel => {
                self.search.stats.failures += 1;
                return None;
            }
        };
        self.given.insert(print).then(|| Box::new(answer))
    }
}
