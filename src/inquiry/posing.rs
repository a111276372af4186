//! An inquiry as something to step through, or to look into.

use super::{Inquiry, Subject};
use crate::chart::{Depth, Survey};
use crate::dependency::{self, Reader, Treebank};
use crate::engine::{Machine, Settings, Stop};
use crate::store::Recording;

pub(crate) enum Problem<'p> {
    /// One search, which records. That of a dependency grammar has edges in its store.
    Search(Box<Machine<'p>>, Option<Reader<'p>>),
    /// Many small ones.
    Chart(Box<Survey<'p>>),
    /// It fails before any goal has run.
    Hopeless,
}

impl Inquiry {
    pub fn pose(&self, settings: Settings, treebank: Option<&Treebank>) -> Result<Problem<'_>, Stop> {
        let (code, settings) = (self.code(), Settings { fair: false, ..settings });
        Ok(match (self.question(), &self.subject) {
            (Some(question), _) => Problem::Search(
                Box::new(Machine::with_recording(self.program(), question, settings, Recording::On)),
                None,
            ),
            (None, Subject::Sentence(..)) => {
                self.chart(settings, Depth::Attempts)?.map_or(Problem::Hopeless, |own| Problem::Chart(Box::new(own)))
            }
            (None, Subject::Configuration(words, typed)) => {
                let posed = dependency::Parser::new(code, None, settings)?.pose(words, typed, treebank)?;
                posed.map_or(Problem::Hopeless, |(machine, reader)| Problem::Search(Box::new(machine), Some(reader)))
            }
            (None, _) => Problem::Hopeless,
        })
    }

    /// `None` unless the chart parses it.
    pub fn chart(&self, settings: Settings, depth: Depth) -> Result<Option<Survey<'_>>, Stop> {
        let (None, Subject::Sentence(_, lattice)) = (self.question(), &self.subject) else { return Ok(None) };
        Survey::new(self.code(), self.for_chart(lattice, self.program()), settings, depth).map(Some)
    }

    pub fn is_query(&self) -> bool {
        matches!(self.subject, Subject::Query(_))
    }

    /// Those of a sentence.
    pub fn words(&self) -> Vec<&str> {
        match &self.subject {
            Subject::Sentence(words, _) | Subject::Configuration(words, _) | Subject::Rewriting(words) => {
                self.texts(words)
            }
            Subject::Query(_) | Subject::Hopeless(..) => Vec::new(),
        }
    }
}
