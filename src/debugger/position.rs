//! Where a trace stands, and how one move takes it further. A step is all that a machine does up to its next event.

use super::history::SearchTree;
use super::report::{Report, Reporter};
use super::script::Script;
use crate::engine::{Alternative, Answer, Event, Listener, Machine, Phase, Rank, Scene, State, Stop, heed};
use crate::program::RelationId;
use crate::render::search_tree::Fate;
use crate::source::Span;

const MOST_CHANGES: usize = 6;

#[derive(Clone)]
pub(super) struct Position<'p> {
    pub machine: Machine<'p>,
    pub tree: SearchTree,
    pub is_over: bool,
    episode: usize,
    /// Those that have been begun.
    pub steps: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    Step,
    Fail,
    /// Runs up to the next choice, and takes this alternative, from 0.
    Choose(usize),
}

#[derive(Default)]
pub(super) struct Outcome {
    /// The goal that was split, or the rule that fired.
    pub entered: Option<RelationId>,
    /// The principle that ran as a determinate goal.
    pub applied: Option<RelationId>,
    answer: Option<Answer>,
    pub is_reading: bool,
}

/// Notes what every step needs, and passes the rest on if the step is to be shown.
#[derive(Default)]
struct Ear<'a> {
    has_heard: bool,
    has_tabulated: bool,
    entered: Option<RelationId>,
    applied: Option<RelationId>,
    /// What was last split or decided, and the clause that was last taken.
    subject: Option<String>,
    clause: Option<Span>,
    reporter: Option<&'a mut Reporter>,
}

impl<'p> Position<'p> {
    /// `title` is that of a chart's first problem.
    pub fn new(machine: Machine<'p>, title: Option<String>) -> Self {
        let mut tree = SearchTree::new();
        if title.is_some() {
            tree.seal(Fate::Split("chart".into()));
            tree.branch(None, 0, (None, title));
        }
        Position { machine, tree, is_over: false, episode: 0, steps: 0 }
    }

    pub fn make_and_report(&mut self, next: Move, script: &Script<'p>) -> Result<Report, Stop> {
        let (mut reporter, before) =
            (Reporter::default(), ((self.episode, self.machine.table().is_some()), self.machine.phase()));
        // After a step that goes back to a choice, the nodes are not those that were there.
        let mark = (!matches!(before.1, Phase::Ended | Phase::Elsewhere)).then(|| self.machine.store().mark());
        let outcome = self.make(next, script, Some(&mut reporter))?;
        let is_same = (self.episode, self.machine.table().is_some()) == before.0
            && !matches!(self.machine.phase(), Phase::Ended | Phase::Elsewhere);
        let changes =
            mark.filter(|_| is_same).map(|mark| self.machine.changes(&mark, &reporter.arguments, MOST_CHANGES));
        let answer = outcome.answer.map(|answer| (answer, script.analysis(&mut self.machine)));
        Ok(reporter.finish(self.machine.code(), changes.unwrap_or_default(), answer, outcome.is_reading))
    }

    pub fn make(&mut self, next: Move, script: &Script<'p>, reporter: Option<&mut Reporter>) -> Result<Outcome, Stop> {
        self.steps += 1;
        let mut ear = Ear { reporter, ..Ear::default() };
        match next {
            Move::Step => {}
            Move::Fail => {
                self.machine.fail();
                self.tree.seal(Fate::Failed);
                ear.say("fail, by hand", None);
                return Ok(Outcome::default());
            }
            Move::Choose(number) => {
                self.reach_choice()?;
                self.machine.prefer(number);
            }
        }
        for count in self.steps.. {
            let (answer, is_reading) = match self.turn(&mut ear, count) {
                Ok(None) if !ear.has_heard => continue,
                Ok(answer) => (answer, script.gives_readings(self.episode)),
                Err(Stop::Exhausted) => {
                    self.next_episode(script, &mut ear);
                    (None, false)
                }
                Err(stop) => return Err(stop),
            };
            return Ok(Outcome {
                entered: ear.entered,
                applied: ear.applied,
                is_reading: is_reading && answer.is_some(),
                answer,
            });
        }
        Ok(Outcome::default())
    }

    /// The least that the machine can do, with what that means for the search tree.
    fn turn(&mut self, ear: &mut Ear, count: usize) -> Result<Option<Answer>, Stop> {
        if count.is_multiple_of(256) {
            crate::budget::check()?;
        }
        let (before, depth, was_in_table) =
            (self.machine.phase(), self.machine.depth(), self.machine.table().is_some());
        let answer = self.machine.step(1, &mut heed(ear))?.map(|answer| *answer);
        let (after, table) = (self.machine.phase(), self.machine.table());
        match table {
            Some(call) if !was_in_table => {
                let title = format!("the table of `{}`", self.machine.code().relation(call.relation).name);
                self.tree.branch(Some(depth), self.steps, (None, Some(title)));
                ear.subject = Some("the answers of a table".into());
            }
            // It is back where it waited, or it has turned to the tables.
            None if was_in_table || before == Phase::Elsewhere && answer.is_none() || after == Phase::Elsewhere => {
                return Ok(None);
            }
            _ if matches!(before, Phase::Choosing | Phase::Ended) => {
                if after == Phase::Ended && !ear.has_heard {
                    return Ok(None);
                }
                self.tree.branch(Some(depth), self.steps, (ear.clause, None));
                if !ear.has_heard && before == Phase::Ended {
                    ear.say("try the other way", None);
                }
            }
            _ => {}
        }
        match (after, ear.subject.clone()) {
            _ if answer.is_some() || ear.has_tabulated => self.tree.seal(Fate::Solved),
            (Phase::Choosing, subject) => self.tree.split(self.machine.depth(), subject.unwrap_or_default()),
            // It waits for the answers of a table that is not complete.
            (Phase::Ended, Some(goal)) if before == Phase::Quiescent && table.is_some() && ear.entered.is_some() => {
                self.tree.seal(Fate::Split(goal))
            }
            (Phase::Ended, _) => {
                self.tree.seal(Fate::Failed);
                if !ear.has_heard {
                    ear.say("this branch has no new answer", None);
                }
            }
            _ => {}
        }
        Ok(answer)
    }

    fn next_episode(&mut self, script: &Script<'p>, ear: &mut Ear) {
        match script.episode(self.episode + 1) {
            Some((machine, (title, at))) => {
                ear.say(&title, at);
                self.tree.branch(None, self.steps, (None, Some(title)));
                (self.machine, self.episode) = (machine, self.episode + 1);
            }
            None => {
                ear.say("the search is over", None);
                self.is_over = true;
            }
        }
    }

    /// Runs until a goal has been split, and names it. `None` if the branch ends first.
    pub fn reach_choice(&mut self) -> Result<Option<String>, Stop> {
        for count in 1.. {
            match self.machine.phase() {
                // The answers of a table come in their order, so the choice is within the table.
                Phase::Choosing if !self.machine.alternatives().is_empty() => break,
                Phase::Ended => return Ok(None),
                _ => self.turn(&mut Ear::default(), count).map(drop)?,
            }
        }
        Ok(Some(self.tree.last_split().into()))
    }

    /// While the machine is choosing.
    pub fn describe_alternative(mut self, number: usize) -> String {
        let mut reporter = Reporter::default();
        self.machine.prefer(number);
        let _ = self.machine.step(1, &mut heed(&mut reporter));
        reporter.first_line().unwrap_or(if number == 0 { "it is so" } else { "it is not so" }).into()
    }
}

impl Ear<'_> {
    fn say(&mut self, text: &str, at: Option<Span>) {
        self.has_heard = true;
        if let Some(reporter) = &mut self.reporter {
            reporter.add(text.into(), at);
        }
    }
}

impl Listener for Ear<'_> {
    fn notify(&mut self, event: Event, scene: Scene) {
        let relation = scene.call.relation;
        self.has_heard |= !matches!(event, Event::Miss { .. } | Event::Wait(State::Open(Rank::Recognition)));
        match event {
            Event::Split => {
                (self.entered, self.subject) = (Some(relation), Some(scene.code.relation(relation).name.to_string()))
            }
            Event::Fire(..) | Event::Narrow => self.entered = Some(relation),
            // A principle is posted and run within one step, so it is not always seen to be the next goal.
            Event::Unfold(_) | Event::Fail if scene.code.relation(relation).principle == Some(relation) => {
                self.applied = Some(relation)
            }
            Event::Tabulate => self.has_tabulated = true,
            Event::Choose(Alternative::Clause(clause)) => self.clause = Some(clause.span),
            _ => {}
        }
        if let Some(reporter) = &mut self.reporter {
            reporter.notify(event, scene);
        }
    }

    fn remark(&mut self, text: String, at: Span) {
        self.subject = Some(text.trim_start_matches("split on ").into());
        self.say(&text, Some(at));
    }
}
