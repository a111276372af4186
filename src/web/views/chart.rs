//! The edges of a sentence, and rules tried on them.

use super::{Figure, Input, Line, Message, Place, figures, lines, messages};
use crate::api::{self, Error};
use crate::render::failure::Work;
use crate::web::bench::{Bench, forgotten};
use crate::web::protocol::wire;

const MOST_EDGES: usize = 20_000;

wire! { ->
    pub(in crate::web) struct Chart {
        words: Vec<String>,
        tokens: Vec<Token>,
        edges: Vec<Edge>,
        /// How many longer ones there are.
        left: usize,
        rules: Vec<Line>,
    }

    struct Token {
        start: usize,
        end: usize,
        form: String,
        structure: Figure,
        place: Option<Place>,
    }

    struct Edge {
        start: usize,
        end: usize,
        gaps: Vec<usize>,
        category: Option<String>,
        origin: String,
        is_lexical: bool,
        summary: String,
        daughters: Vec<usize>,
    }

    pub(in crate::web) struct Attempt {
        mothers: Vec<Figure>,
        messages: Vec<Message>,
    }
}

impl From<api::Token> for Token {
    fn from(api::Token { vertices, form, structure, place }: api::Token) -> Token {
        Token {
            start: vertices.start,
            end: vertices.end,
            form,
            structure: structure.into(),
            place: place.map(Into::into),
        }
    }
}

impl From<api::Edge> for Edge {
    fn from(api::Edge { words, category, origin, is_lexical, summary, daughters }: api::Edge) -> Edge {
        let (start, end, gaps) = (words.span.start, words.span.end, words.gaps);
        Edge { start, end, gaps, category, origin, is_lexical, summary, daughters }
    }
}

pub(in crate::web) fn fill(bench: &mut Bench, input: Input) -> Result<Chart, Error> {
    bench.chart = None;
    bench.chart = Some(bench.session()?.chart(input.get())?);
    look(bench, |chart| {
        let (edges, left) = chart.edges(MOST_EDGES);
        Ok(Chart {
            words: chart.words().into_iter().map(Into::into).collect(),
            tokens: chart.tokens().into_iter().map(Into::into).collect(),
            edges: edges.into_iter().map(Into::into).collect(),
            left,
            rules: lines(chart.rules().map(|(name, place)| (name.into(), Some(place)))),
        })
    })
}

fn look<T>(bench: &Bench, look: impl FnOnce(&api::Chart) -> Result<T, Error>) -> Result<T, Error> {
    let chart = bench.chart.as_ref().ok_or_else(forgotten)?;
    bench.options.bound(Work::Search, || look(chart))?
}

pub(in crate::web) fn sign(bench: &mut Bench, edge: usize) -> Result<Figure, Error> {
    look(bench, |chart| chart.sign(edge).map(Into::into))
}

pub(in crate::web) fn attempt(bench: &mut Bench, rule: usize, edges: Vec<usize>) -> Result<Attempt, Error> {
    let (mothers, remarks) = look(bench, |chart| chart.try_rule(rule, &edges))?;
    Ok(Attempt { mothers: figures(mothers), messages: messages(remarks) })
}
