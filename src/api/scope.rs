//! Dominance constraints and MRSs from files.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::{Error, Grammar, Limit, Message, Options, Outcome, ReadError};
use crate::dominance::{self, Graph, Solutions, Task};
pub(crate) use crate::dominance::{Descriptions, Excerpt, Method};
use crate::engine::Stop;
use crate::inquiry::{self, Ending};
use crate::render::failure::{self, Work};
use crate::source::Sources;

/// The set solver is a part of every grammar's library.
fn library() -> &'static Grammar {
    // The initialiser of a `LazyLock` would bring the whole compiler into the build of the unit tests.
    static LIBRARY: OnceLock<Grammar> = OnceLock::new();
    LIBRARY.get_or_init(|| {
        crate::budget::apart(&crate::budget::Limits::NONE, || Grammar::from_text("").ok())
            .ok()
            .flatten()
            .expect("the library compiles")
    })
}

pub(crate) struct Description {
    pub graph: Graph,
    sources: Sources,
}

impl Description {
    /// `name` is that of the stream.
    pub fn read(name: &str, Excerpt { text, line }: Excerpt, options: &Options) -> Result<Description, Error> {
        let (sources, file) = Sources::excerpt(name, line, text.map_err(|cause| Error::of_line(&cause, options))?);
        let graph = options.bound(Work::Reading, || dominance::read(sources.text(file), file))?;
        Ok(Description { graph: graph.map_err(|error| Error::new(error, &sources))?, sources })
    }

    /// Hands out the labelled nodes of each reading, in preorder, unless they are only counted. With the outcome
    /// comes why there is none, if that is known.
    pub fn solve(
        &self,
        (method, only_counts): (Method, bool),
        options: &Options,
        take: &mut dyn FnMut(&[usize]) -> ControlFlow<()>,
    ) -> (Outcome, Option<Message>) {
        let task = Task { method, program: &|| &library().compiled.program, only_counts };
        let Solutions { count, stop, reason, stats } =
            crate::budget::within(&options.limits(), || dominance::solve(&self.graph, &task, take))
                .unwrap_or_else(|limit| Solutions { stop: Some(limit.into()), ..Solutions::default() });
        let (count, ending) = match (stop, options.max_answers) {
            (_, Some(max)) if count >= max.into() => (max.into(), Ending::Enough),
            (Some(Stop::Error(error)), _) => (count, Ending::Error(error)),
            (Some(Stop::Limit(limit)), _) => (count, Ending::CutOff(limit, failure::scope_cut_off(limit))),
            _ => (count, Ending::Exhausted),
        };
        let outcome = Outcome::new(inquiry::Outcome { count, ending, stats }, &self.sources);
        (outcome, reason.map(|reason| Message::new(reason, &self.sources)))
    }
}

impl Error {
    /// For a line of a batch.
    pub(crate) fn of_line(cause: &ReadError, options: &Options) -> Error {
        match cause {
            ReadError::Unaffordable => Error::cut_off(Limit::Memory(options.max_memory), Work::Reading),
            _ => Message::error(format!("cannot read this line: {cause}")).into(),
        }
    }
}
