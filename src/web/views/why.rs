//! Why a question has no answer, or what its answers use, and what it costs.

use super::readings::Reading;
use super::{Input, Message, Place, WIDTH, messages};
use crate::api::{self, Error, Suite};
use crate::render::failure::Work;
use crate::web::bench::Bench;
use crate::web::protocol::wire;

const MOST_COSTS: usize = 50;

wire! { ->
    pub(in crate::web) struct Explanation {
        /// How many readings it accounts for.
        readings: usize,
        has_answer: bool,
        has_more: bool,
        used: Vec<Usage>,
        /// The readings that have something which the others lack, with that.
        partings: Vec<(Vec<usize>, Vec<Usage>)>,
        suspects: Vec<Suspect>,
        /// What the first suspect would give.
        analysis: Option<Reading>,
        findings: Option<String>,
        reasons: Vec<Message>,
    }

    pub(in crate::web) struct Suspect {
        message: Message,
        place: Place,
        /// What stands there, and what would.
        texts: [String; 2],
    }

    pub(in crate::web) struct Usage {
        kind: &'static str,
        text: String,
        place: Option<Place>,
    }

    pub(in crate::web) struct Cost {
        name: String,
        place: Option<Place>,
        steps: f64,
        choices: f64,
        milliseconds: f64,
    }
}

impl From<&api::Suspect> for Suspect {
    fn from(api::Suspect { place, replacement, message, .. }: &api::Suspect) -> Suspect {
        let texts = [place.text().into(), replacement.clone()];
        Suspect { message: message.clone().into(), place: place.clone().into(), texts }
    }
}

pub(super) fn usages(all: Vec<api::Usage>) -> Vec<Usage> {
    all.into_iter().map(|own| Usage { kind: own.kind, text: own.text, place: own.place.and_then(Place::own) }).collect()
}

/// The suspects are ranked by the suite as it is edited.
pub(in crate::web) fn explain(bench: &mut Bench, input: Input) -> Result<Explanation, Error> {
    let project = bench.project.clone();
    let session = bench.session()?;
    let suite: Option<Suite> = project.suite(session.grammar()).unwrap_or_default();
    let why = match &suite {
        Some(suite) => session.why_against(input.get(), suite)?,
        None => session.why(input.get())?,
    };
    let (readings, has_more) = why.compared();
    session.bound(Work::Printing, |_| Explanation {
        readings,
        has_answer: why.has_answer(),
        has_more,
        used: usages(why.used()),
        partings: why.partings().into_iter().map(|parting| (parting.readings, usages(parting.choices))).collect(),
        suspects: why.suspects().iter().map(Into::into).collect(),
        analysis: why.nearest_analysis().map(Reading::of),
        findings: why.summary(WIDTH),
        reasons: messages(why.reasons().into_iter().chain(why.caveat.clone())),
    })
}

pub(in crate::web) fn origins(bench: &mut Bench, input: Input, path: String) -> Result<Vec<Message>, Error> {
    Ok(messages(bench.session()?.origins(input.get(), &path)?.into_iter().map(|origins| origins.message)))
}

/// In a session of its own, to which nothing comes free.
pub(in crate::web) fn profile(bench: &mut Bench, input: Input) -> Result<Vec<Cost>, Error> {
    let cost = |api::Cost { name, place, steps, choices, time }| Cost {
        name,
        place: place.and_then(Place::own),
        steps: steps as f64,
        choices: choices as f64,
        milliseconds: time.as_secs_f64() * 1000.0,
    };
    let costs = api::Session::new(&bench.project.grammar()?, &bench.options).profile(input.get())?;
    Ok(costs.into_iter().take(MOST_COSTS).map(cost).collect())
}
