//! The readings of a sentence. Each is drawn when it is asked for, and so is the sign of each node.

use super::{Figure, Input, Message, WIDTH, figures, messages};
use crate::api::{self, Detail, Error};
use crate::render::diff::Difference;
use crate::render::failure::Work;
use crate::render::mrs::{self, MrsTable};
use crate::render::picture;
use crate::web::bench::{Bench, forgotten};
use crate::web::protocol::wire;

const MOST_READINGS: usize = 1000;

wire! { ->
    #[cfg_attr(test, ts(rename = "Readings"))]
    pub(in crate::web) struct Found {
        count: usize,
        has_more: bool,
        /// If there is none, what could be made of the words.
        findings: Option<String>,
        messages: Vec<Message>,
    }

    pub(in crate::web) struct Reading {
        trees: Vec<Figure>,
        signs: Vec<Figure>,
        probability: Option<f64>,
        score: Option<f64>,
        mrs: Option<MrsTable>,
        /// Its MRS or its term, on one line.
        meaning: Option<String>,
        scope: Option<Figure>,
    }

    pub(in crate::web) struct Comparison {
        differences: Vec<Difference>,
        /// For each tree, the keys of the nodes that the other lacks.
        nodes: [Vec<usize>; 2],
    }
}

/// The first few, or why there is none.
pub(in crate::web) fn ask(bench: &mut Bench, input: Input, most: usize) -> Result<Found, Error> {
    let (session, most) = (bench.session()?, most.clamp(1, MOST_READINGS));
    let question = session.pose(input.get())?;
    let (found, outcome) = session.first(&question, most as u64 + 1, Detail::Signs);
    let (findings, remarks) = match outcome.is_complete {
        Err(error) => (None, error.messages()),
        Ok(_) if found.is_empty() => {
            let explanation = session.diagnose(&question);
            (explanation.summary(WIDTH), explanation.reasons())
        }
        Ok(_) => (None, question.warnings()),
    };
    let (count, has_more) = (found.len().min(most), found.len() > most);
    bench.readings = found;
    Ok(Found { count, has_more, findings, messages: messages(remarks) })
}

fn look<T>(bench: &Bench, number: usize, look: impl FnOnce(&api::Reading) -> T) -> Result<T, Error> {
    let reading = bench.readings.get(number).ok_or_else(forgotten)?;
    bench.options.bound(Work::Printing, || look(reading))
}

pub(in crate::web) fn one(bench: &mut Bench, number: usize) -> Result<Reading, Error> {
    look(bench, number, Reading::of)
}

impl Reading {
    pub fn of(reading: &api::Reading) -> Reading {
        let all = reading.figures().into_iter().chain(reading.word_signs());
        let (trees, signs): (Vec<_>, Vec<_>) = all.partition(|figure| matches!(figure, picture::Figure::Drawing(_)));
        let semantics = reading.semantics();
        Reading {
            trees: figures(trees),
            signs: figures(signs),
            probability: reading.probability(),
            score: reading.score(),
            mrs: semantics.as_ref().map(mrs::table),
            meaning: semantics.as_ref().map(mrs::simple).or_else(|| reading.meaning()),
            scope: reading.scope_graph().map(Into::into),
        }
    }
}

pub(in crate::web) fn sign(bench: &mut Bench, number: usize, node: usize) -> Result<Option<Figure>, Error> {
    look(bench, number, |reading| reading.node_sign(node).map(Into::into))
}

pub(in crate::web) fn compare(bench: &mut Bench, numbers: [usize; 2]) -> Result<Comparison, Error> {
    let other = bench.readings.get(numbers[1]).ok_or_else(forgotten)?;
    look(bench, numbers[0], |own| Comparison { differences: own.differences(other), nodes: own.differing_nodes(other) })
}
