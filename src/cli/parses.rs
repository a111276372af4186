//! All that DELPH-IN's tools want to know of one parse, for ACE's protocol and for a profile.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::api::{Count, Detail, Error, Input, Request, Session};
use crate::render::failure::Work;

#[derive(Default)]
pub(super) struct Parse {
    /// In YY: as they came in, and as they were parsed.
    pub tokens: [String; 2],
    pub results: Vec<Found>,
    pub readings: Count,
    pub edges: u64,
    pub time: Duration,
    /// Why it gave up, or never began.
    pub error: Option<String>,
}

pub(super) struct Found {
    pub derivation: String,
    pub mrs: String,
    pub score: f64,
}

impl Parse {
    pub fn of(session: &mut Session, input: Input, max: Option<u64>, shows_roots: bool) -> Parse {
        let (mut parse, started) = (Parse::default(), Instant::now());
        let work = |session: &mut Session| -> Result<(), Error> {
            let (question, request) = (session.pose(input)?, Request { max, listed: u64::MAX, detail: Detail::Tree });
            let outcome = session.answer(&question, request, None, &mut |reading| {
                let [derivation, mrs] = [reading.udf(shows_roots), reading.mrs()].map(Option::unwrap_or_default);
                parse.results.push(Found { derivation, mrs, score: reading.score().unwrap_or(0.0) });
                ControlFlow::Continue(())
            });
            parse.error = question
                .unknown_words()
                .first()
                .map(|word| format!("lexical gap: {}", word.text().trim_start_matches("no reading: ")));
            (parse.tokens, parse.readings, parse.edges) = (question.tokens(), outcome.count, outcome.stats.edges);
            outcome.is_complete.map(drop)
        };
        let failure = session.bound(Work::Search, work).flatten().err();
        Parse { time: started.elapsed(), error: failure.map(|error| summary(&error)).or(parse.error), ..parse }
    }
}

/// On one line.
pub(super) fn summary(error: &Error) -> String {
    error.messages().first().map(|message| message.text().replace('\n', " ")).unwrap_or_default()
}
