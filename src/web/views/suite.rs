//! The suite: its results, the suspects for its failures, and what it does not use.

use std::io::Write;
use std::time::Instant;

use super::why::{Suspect, Usage, usages};
use super::{Input, Message, Place, messages};
use crate::api::{self, Error, Grade, Session, Suite};
use crate::web::bench::Bench;
use crate::web::project::Project;
use crate::web::protocol::wire;

const HEADING: &str = "% An item a line. `* ` before a sentence says that it has no reading, and a tab and a number after it how many it has.\n";

wire! { ->
    pub(in crate::web) struct Results {
        /// `None` if there is no suite.
        items: Option<Vec<Item>>,
        /// How many were not run.
        left: usize,
    }

    struct Item {
        input: Input,
        place: Place,
        passed: bool,
        messages: Vec<Message>,
    }
}

/// The limit of time is for the whole suite.
pub(in crate::web) fn run(bench: &mut Bench, round_trip: bool) -> Result<Results, Error> {
    let grammar = bench.session()?.grammar().clone();
    let Some(suite) = bench.project.suite(&grammar)? else { return Ok(Results { items: None, left: 0 }) };
    let (mut session, started) = (Session::new(&grammar, &bench.options), Instant::now());
    round_trip.then(|| session.meaning_paths(None)).transpose()?;
    let in_time = suite.items().iter().take_while(|_| started.elapsed() < bench.options.timeout);
    let items = in_time.map_while(|item| {
        let verdict = if round_trip { session.grade_both_ways(item) } else { session.grade(item) };
        let (passed, messages) = (verdict.grade == Grade::Passed, messages(verdict.messages));
        (!bench.is_interrupted()).then(|| Item {
            input: item.input().into(),
            place: item.place().into(),
            passed,
            messages,
        })
    });
    let items: Vec<_> = items.collect();
    Ok(Results { left: suite.items().len() - items.len(), items: Some(items) })
}

fn with_suite<T>(bench: &mut Bench, work: impl FnOnce(&mut Session, &Suite) -> Result<T, Error>) -> Result<T, Error> {
    let project = bench.project.clone();
    let session = bench.session()?;
    let suite = project.suite(session.grammar())?.ok_or_else(|| api::Message::error("there is no suite"))?;
    work(session, &suite)
}

pub(in crate::web) fn suspects(bench: &mut Bench, failing: Vec<usize>) -> Result<Vec<Suspect>, Error> {
    Ok(with_suite(bench, |session, suite| session.suspects(suite, &failing))?.iter().map(Into::into).collect())
}

pub(in crate::web) fn unused(bench: &mut Bench) -> Result<Vec<Usage>, Error> {
    with_suite(bench, Session::unused).map(usages)
}

/// Returns the file's name. It never replaces a file.
pub(in crate::web) fn create(project: &Project, sentence: Option<String>) -> Result<String, Error> {
    let path = project.files().suite();
    let text = HEADING.to_owned() + &sentence.map_or(String::new(), |sentence| sentence + "\n");
    let written = std::fs::File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes()));
    written.map_err(|cause| api::Message::error(format!("cannot make `{}`: {cause}", path.display())))?;
    Ok(path.display().to_string())
}
