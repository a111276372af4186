//! What a trace goes through: one search, or the problems that a chart posed, one after another.

use super::position::Position;
use super::report::Report;
use crate::chart::{Attempt, Survey};
use crate::dependency::{Analysis, Reader};
use crate::engine::Machine;
use crate::inquiry::{Inquiry, Problem};
use crate::render::title;
use crate::source::Span;

pub(super) struct Script<'p> {
    words: Vec<&'p str>,
    chart: Option<(Box<Survey<'p>>, Vec<Attempt<'p>>)>,
    reader: Option<Reader<'p>>,
    first_title: Option<(String, Option<Span>)>,
    /// A line for each of a lattice, with the rule that made it.
    tokens: Vec<(String, Option<Span>)>,
}

impl<'p> Script<'p> {
    /// `None` if there is nothing to step through.
    pub fn begin(inquiry: &'p Inquiry, problem: Problem<'p>) -> Option<(Self, Position<'p>, Report)> {
        let tokens = inquiry.lattice().into_iter().flat_map(|lattice| lattice.lines(inquiry.code())).collect();
        let mut script = Script { words: inquiry.words(), chart: None, reader: None, first_title: None, tokens };
        let position = match problem {
            Problem::Search(mut machine, reader) => {
                // A query is a clause whose goals are the user's. If even that fails, it is shown as the first step.
                let mut unfolded = machine.clone();
                if inquiry.is_query()
                    && unfolded.step(1, &mut ()).is_ok()
                    && unfolded.phase() != crate::engine::Phase::Ended
                {
                    machine = unfolded;
                }
                script.reader = reader;
                Position::new(*machine, None)
            }
            Problem::Chart(survey) => {
                let attempts = survey.attempts();
                script.chart = Some((survey, attempts));
                let (machine, title) = script.episode(0)?;
                script.first_title = Some(title.clone());
                Position::new(machine, Some(title.0))
            }
            Problem::Hopeless => return None,
        };
        let report = script.opening();
        Some((script, position, report))
    }

    /// What stands in the place of a step at the start.
    pub fn opening(&self) -> Report {
        Report { lines: self.tokens.iter().chain(&self.first_title).cloned().collect(), ..Report::default() }
    }

    /// The machine for one of a chart's problems, and what that is.
    pub fn episode(&self, number: usize) -> Option<(Machine<'p>, (String, Option<Span>))> {
        let (survey, attempts) = self.chart.as_ref()?;
        let attempt = attempts.get(number)?;
        let (machine, words) = (survey.pose(attempt), attempt.words.text(&self.words));
        let what = attempt.call.map_or("the reading".into(), |call| title(machine.code().relation(call.relation)));
        Some((
            machine,
            (format!("{} on \"{words}\"", what.replace("this entry", "an entry")), attempt.call.map(|call| call.span)),
        ))
    }

    /// Whether the answers of this problem are those of the whole inquiry.
    pub fn gives_readings(&self, episode: usize) -> bool {
        self.chart.as_ref().is_none_or(|(_, attempts)| attempts[episode].is_reading)
    }

    pub fn analysis(&self, machine: &mut Machine) -> Option<Analysis> {
        self.reader.as_ref().filter(|_| machine.table().is_none()).map(|read| read(machine.store()))
    }
}
