//! A debugger that steps both ways, after ConTroll's.
//!
//! It drives the real machine. That is deterministic, so the moves that were made are the whole
//! history: going back is replaying them from a checkpoint. This module knows no terminal and no page.

mod history;
mod position;
mod report;
mod script;

use rustc_hash::FxHashSet;

use crate::budget::{self, Cost, Limits, PATIENCE};
use crate::dependency::{Analysis, Treebank};
use crate::engine::{Machine, Phase, Settings, Sight, Stop};
use crate::error::Error;
use crate::inquiry::{Ending, Inquiry};
use crate::program::{Call, Code, RelationId};
use crate::render::failure::{self, Work};
use crate::render::search_tree::SearchNode;
use crate::render::{term, title};
use crate::source::{Diagnostic, Diagnostics, Span, closest};
use history::History;
use position::{Move, Position};
pub(crate) use report::Report;
use script::Script;

const MOST_GOALS: usize = 100;

pub(crate) struct Debugger<'p> {
    inquiry: &'p Inquiry,
    /// For each command. The memory that the trace holds counts against them.
    limits: Limits,
    script: Script<'p>,
    position: Position<'p>,
    history: History<Position<'p>>,
    breakpoints: FxHashSet<Box<str>>,
    /// What the last step did.
    pub report: Report,
}

/// What a [`Trace`](crate::Trace) is told to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "web", derive(serde::Deserialize), cfg_attr(test, derive(ts_rs::TS)))]
#[cfg_attr(feature = "web", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Command {
    /// Take so many steps.
    Step(usize),
    /// Go back so many steps.
    Back(usize),
    /// Run the next goal, with all that it calls.
    Skip,
    /// Fail the branch.
    Fail,
    /// Run every determinate goal.
    Run,
    /// Take this alternative of the next choice first, from 1.
    Choose(usize),
    /// Run to the next breakpoint or answer.
    Continue,
}

/// The alternatives of the next choice.
pub(crate) struct Choice {
    pub goal: String,
    /// Each as what taking it does, with its clause if it is one.
    pub alternatives: Vec<(String, Option<Span>)>,
}

impl<'p> Debugger<'p> {
    /// It stands before the first goal. The error says why there is none.
    pub fn new(
        inquiry: &'p Inquiry,
        settings: Settings,
        limits: Limits,
        treebank: Option<&Treebank>,
    ) -> Result<Self, Error> {
        let problem = inquiry.pose(settings, treebank).map_err(|stop| stopped(inquiry, stop))?;
        let reasons = || Error::new(Diagnostics::from_iter(inquiry.explain(settings, &limits)), &inquiry.sources);
        let (script, position, report) = Script::begin(inquiry, problem).ok_or_else(reasons)?;
        Ok(Debugger {
            inquiry,
            limits,
            history: History::new(position.clone()),
            script,
            position,
            breakpoints: FxHashSet::default(),
            report,
        })
    }

    pub fn code(&self) -> Code<'p> {
        self.position.machine.code()
    }

    /// How many steps have been taken.
    pub fn step_number(&self) -> usize {
        self.history.len()
    }

    pub fn is_over(&self) -> bool {
        self.position.is_over
    }

    pub fn phase(&self) -> Phase {
        self.position.machine.phase()
    }

    /// A branch that has ended has no goals.
    pub fn sight(&mut self) -> Sight {
        let has_ended = self.phase() == Phase::Ended;
        let sight = self.position.machine.sight(if has_ended { 0 } else { MOST_GOALS });
        Sight { unlisted: if has_ended { 0 } else { sight.unlisted }, ..sight }
    }

    /// For a dependency grammar, the edges that are still possible.
    pub fn analysis(&mut self) -> Option<Analysis> {
        self.script.analysis(&mut self.position.machine)
    }

    /// The newest nodes with those above them, each after its parent. The search is at the last.
    pub fn search_tree(&self, most: usize) -> Vec<SearchNode> {
        self.position.tree.excerpt(most)
    }

    pub fn next_goal(&self) -> Option<&'p Call> {
        self.position.machine.next_call()
    }

    pub fn breakpoints(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.breakpoints.iter().map(|name| &**name).collect();
        names.sort_unstable();
        names
    }

    /// The result is whether it is now set.
    pub fn toggle_breakpoint(&mut self, name: &str) -> Result<bool, Diagnostic> {
        let names = || self.code().program.relations.iter().map(|relation| &*relation.name);
        if !names().any(|known| known == name) {
            return Err(Diagnostic::error(format!("`{name}` is no relation, principle, rule or constraint"))
                .suggest(closest(name, names())));
        }
        Ok(!self.breakpoints.remove(name) && self.breakpoints.insert(name.into()))
    }

    /// An error leaves the debugger at the last step that was completed.
    pub fn perform(&mut self, command: Command) -> Result<(), Error> {
        let outcome = self.metered(|this| budget::within(&this.limits.clone(), || this.obey(command)));
        let is_orderly = outcome.is_ok();
        match outcome.unwrap_or_else(|limit| Err(self.unfinished(limit))) {
            Err(Error { limit: Some(limit), .. }) => {
                // Between two steps, one more gives a report. That spares a replay, which may be of millions.
                let is_whole = is_orderly && self.position.steps == self.step_number();
                let step =
                    |this: &mut Self| budget::apart(&Limits::new(PATIENCE / 10, usize::MAX), || this.make(Move::Step));
                if is_whole && matches!(self.metered(step), Ok(Ok(()))) {
                    return Err(self.busy(limit));
                }
                // Replaying takes less than the steps did, and a limit would leave the trace nowhere.
                let replay = |this: &mut Self| budget::apart(&Limits::NONE, || this.arrive(this.step_number()));
                self.metered(replay).unwrap_or(Ok(()))?;
                Err(self.busy(limit))
            }
            outcome => outcome,
        }
    }

    /// Names the loop that the trace is in, if it is in one.
    fn busy(&self, limit: budget::Limit) -> Error {
        let mut machine = self.position.machine.clone();
        let reason = failure::busy(self.code(), limit, machine.settings(), machine.runaway(), None);
        Error::new(reason, &self.inquiry.sources).caused_by(limit)
    }

    /// Notes the memory that the work keeps or frees.
    fn metered<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (result, change) = budget::growth(|| work(self));
        self.limits.spent = Cost { memory: self.limits.spent.memory.saturating_add_signed(change), ..Cost::default() };
        result
    }

    fn unfinished(&self, limit: budget::Limit) -> Error {
        Ending::unfinished(limit, Work::Search).error(&self.inquiry.sources)
    }

    fn obey(&mut self, command: Command) -> Result<(), Error> {
        let (here, height) = (self.step_number(), self.position.machine.height());
        match command {
            Command::Back(_) if here == 0 => Err(Diagnostic::error("this is the start of the trace").into()),
            Command::Back(steps) => self.arrive(here.saturating_sub(steps)),
            _ if self.is_over() => Err(Diagnostic::error("the search is over").help("`back` goes back").into()),
            Command::Step(0) => Ok(()),
            Command::Step(1) => self.make(Move::Step),
            Command::Step(steps) => self.go_until(|_, taken| taken >= steps),
            Command::Skip if height > 0 => self.go_until(|position, _| position.machine.height() < height),
            // With no determinate goal left, the next is split, and it may be a table that is filled.
            Command::Skip => {
                let was_in_table = self.position.machine.table().is_some();
                let is_past = |machine: &Machine| {
                    matches!(machine.phase(), Phase::Quiescent | Phase::Ended)
                        && (was_in_table || machine.table().is_none())
                };
                self.go_until(|position, _| is_past(&position.machine))
            }
            Command::Run if self.phase() != Phase::Running => {
                Err(Diagnostic::error("no determinate goal is left").into())
            }
            Command::Run => self.go_until(|position, _| position.machine.phase() != Phase::Running),
            Command::Continue => self.go_until(|_, _| false),
            Command::Fail if matches!(self.phase(), Phase::Ended | Phase::Elsewhere) => {
                Err(Diagnostic::error("there is no goal to fail just now").into())
            }
            Command::Fail => self.make(Move::Fail),
            Command::Choose(number) => match self.choice()?.alternatives.len() {
                count if (1..=count).contains(&number) => self.make(Move::Choose(number - 1)),
                count => {
                    Err(Diagnostic::error(format!("choose one from 1 to {count}")).help("`clauses` lists them").into())
                }
            },
        }
    }

    /// The choice that comes once the determinate goals have run.
    pub fn choice(&mut self) -> Result<Choice, Error> {
        budget::within(&self.limits, || self.look_ahead()).map_err(|limit| self.unfinished(limit))?
    }

    fn look_ahead(&self) -> Result<Choice, Error> {
        const DESCRIBED: usize = 20;
        let mut ahead = self.position.clone();
        let goal = ahead.reach_choice().map_err(|stop| stopped(self.inquiry, stop))?;
        let goal =
            goal.ok_or_else(|| Diagnostic::error("this branch needs no choice").help("`run` or `step` goes on"))?;
        let clauses = ahead.machine.alternatives();
        let describe = |(number, clause): (usize, Option<Span>)| match clause {
            None if number < DESCRIBED => (ahead.clone().describe_alternative(number), None),
            _ => (String::new(), clause),
        };
        let alternatives = clauses.into_iter().enumerate().map(describe).collect();
        Ok(Choice { goal, alternatives })
    }

    fn make(&mut self, next: Move) -> Result<(), Error> {
        match self.position.make_and_report(next, &self.script) {
            Ok(report) => self.report = report,
            Err(stop) => return self.give_up(stop),
        }
        self.history.push(next, &self.position);
        Ok(())
    }

    /// Takes steps until the test holds, given their number, or a reading or a breakpoint is reached.
    fn go_until(&mut self, is_there: impl Fn(&Position, usize) -> bool) -> Result<(), Error> {
        let mut breakpoint = None;
        for taken in 1.. {
            budget::check().map_err(|limit| self.unfinished(limit))?;
            let announced = self.next_goal().map(|call| call.relation);
            let outcome = match self.position.make(Move::Step, &self.script, None) {
                Ok(outcome) => outcome,
                Err(stop) => return self.give_up(stop),
            };
            self.history.push(Move::Step, &self.position);
            let past = [outcome.entered, outcome.applied.filter(|&principle| Some(principle) != announced)];
            let places =
                past.map(|own| (own, false)).into_iter().chain([(self.next_goal().map(|call| call.relation), true)]);
            let mut places = places.filter_map(|(relation, is_next)| Some((relation?, is_next)));
            breakpoint = places.find(|&(relation, _)| self.breakpoints.contains(&self.code().relation(relation).name));
            if breakpoint.is_some() || outcome.is_reading || self.is_over() || is_there(&self.position, taken) {
                break;
            }
        }
        self.arrive(self.step_number())?;
        breakpoint.into_iter().for_each(|(relation, is_next)| self.announce(relation, is_next));
        Ok(())
    }

    /// Says that a breakpoint has been reached: before a goal, which is then shown, or by the step that is reported.
    fn announce(&mut self, relation: RelationId, is_next: bool) {
        let (code, start) = (self.code(), format!("stopped at {}", title(self.code().relation(relation))));
        if !is_next {
            return self.report.lines.insert(0, (start, None));
        }
        let Sight { structure, goals, .. } = self.sight();
        let mut listed = structure.conditions().zip(term::brief_conditions(code, &structure)).zip(goals);
        let at = self.next_goal().map(|call| call.span);
        let goal =
            listed.find(|(((own, _), _), (span, _))| *own == relation && Some(*span) == at).map(|((_, text), _)| text);
        self.report.lines.push((goal.map_or(start.clone(), |goal| format!("{start}, before {goal}")), at));
    }

    /// After an error in the grammar the trace goes back a step here. After a limit it cannot.
    fn give_up(&mut self, stop: Stop) -> Result<(), Error> {
        let error = stopped(self.inquiry, stop);
        if error.limit.is_some() { Err(error) } else { self.arrive(self.step_number()).and(Err(error)) }
    }

    /// Replays the history up to this step, which is reported, and forgets the rest.
    fn arrive(&mut self, step: usize) -> Result<(), Error> {
        let (mut position, moves) = self.history.rewound(step);
        let mut report = self.script.opening();
        for (number, &next) in moves.iter().enumerate() {
            let outcome = match number + 1 == moves.len() {
                true => position.make_and_report(next, &self.script).map(|last| report = last),
                false => position.make(next, &self.script, None).map(drop),
            };
            outcome.map_err(|stop| stopped(self.inquiry, stop))?;
        }
        self.history.truncate(step);
        (self.position, self.report) = (position, report);
        Ok(())
    }
}

fn stopped(inquiry: &Inquiry, stop: Stop) -> Error {
    Ending::after(stop, inquiry.code()).error(&inquiry.sources)
}
