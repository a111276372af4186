//! The chart of a sentence, to look into.

use std::ops::Range;
use std::sync::Arc;

use super::{Error, Input, Message, Place, Session};
use crate::chart::{Constituent, Depth, Label, Stretch, Survey};
use crate::engine::{Answer, Misses, Stop, heed};
use crate::inquiry::{Ending, Inquiry};
use crate::render::failure::Work;
use crate::render::picture::{self, Figure};
use crate::render::{failure, tree};
use crate::source::Diagnostics;

self_cell::self_cell! {
    pub(crate) struct Chart {
        owner: Arc<Inquiry>,
        #[not_covariant]
        dependent: Survey,
    }
}

pub(crate) struct Edge {
    pub words: Stretch,
    /// The grammar's label for its sign, if it has one.
    pub category: Option<String>,
    /// Its rule, or its entry with the lexical rules.
    pub origin: String,
    pub is_lexical: bool,
    pub summary: String,
    /// By their positions among the edges.
    pub daughters: Vec<usize>,
}

/// One of a lattice that token mapping has made.
pub(crate) struct Token {
    pub vertices: Range<usize>,
    pub form: String,
    pub structure: Figure,
    /// The rule that made it.
    pub place: Option<Place>,
}

impl Session {
    pub(crate) fn chart(&self, input: Input) -> Result<Chart, Error> {
        let inquiry = self.pose(input)?.0;
        let fill = || {
            Chart::try_new(inquiry, |inquiry| match inquiry.chart(self.options.settings, Depth::Edges) {
                Ok(Some(survey)) => Ok(survey),
                Err(stop) => Err(Ending::after(stop, inquiry.code()).error(&inquiry.sources)),
                Ok(None) if inquiry.unknown_words().is_empty() => {
                    Err(Message::remark("only a sentence that phrase rules or principles parse has a chart").into())
                }
                Ok(None) => Err(Error::new(Diagnostics::from_iter(inquiry.unknown_words().to_vec()), &inquiry.sources)),
            })
        };
        self.options.bound(Work::Search, fill)?
    }
}

impl Chart {
    pub fn words(&self) -> Vec<&str> {
        self.borrow_owner().words()
    }

    pub fn tokens(&self) -> Vec<Token> {
        let inquiry = self.borrow_owner();
        let tokens = inquiry.lattice().into_iter().flat_map(|lattice| lattice.tokens());
        let tokens = tokens.filter_map(|(start, token)| {
            let (detail, code) = (token.detail.as_ref()?, inquiry.code());
            Some(Token {
                vertices: start..token.end,
                form: detail.form.clone(),
                structure: picture::sign(code, &Answer::unconditional(detail.structure.clone()?)),
                place: detail.made_by.map(|rule| Place::new(code.relation(rule).span, &inquiry.sources)),
            })
        });
        tokens.collect()
    }

    /// The first of those that are finished, short ones first, and how many more there are.
    pub fn edges(&self, most: usize) -> (Vec<Edge>, usize) {
        self.with_dependent(|inquiry, survey| {
            let edge = |(position, daughters)| Some(Edge::new(inquiry, survey.constituent(position)?, daughters));
            (
                survey.daughters(most).into_iter().enumerate().filter_map(edge).collect(),
                survey.len().saturating_sub(most),
            )
        })
    }

    pub fn sign(&self, edge: usize) -> Result<Figure, Error> {
        let edge = self.with_dependent(|_, survey| survey.constituent(edge));
        let edge = edge.ok_or_else(|| Message::error("this edge is no longer there"))?;
        Ok(picture::sign(self.borrow_owner().code(), &Answer::unconditional(edge.sign)))
    }

    pub fn rules(&self) -> impl Iterator<Item = (&str, Place)> {
        let inquiry = self.borrow_owner();
        let calls = inquiry.program().phrases.rules.iter().map(|rule| &rule.call);
        calls.map(|call| (&*inquiry.code().relation(call.relation).name, Place::new(call.span, &inquiry.sources)))
    }

    /// What a rule makes of some edges, or the clash.
    pub fn try_rule(&self, rule: usize, edges: &[usize]) -> Result<(Vec<Figure>, Vec<Message>), Error> {
        self.with_dependent(|inquiry, survey| try_rule(inquiry, survey, rule, edges))
    }
}

impl Edge {
    fn new(inquiry: &Inquiry, edge: Constituent, daughters: Vec<usize>) -> Edge {
        let (program, label) = (inquiry.program(), edge.origin.as_ref());
        let origin = label.map(|label| match label.unnamed() {
            Label::Entry { lexeme: Some(own), rules, .. } => {
                [std::slice::from_ref(&own.name), rules].concat().join(" + ")
            }
            label => tree::label(&program.signature, label),
        });
        Edge {
            category: if let Some(Label::Named(name, _)) = label { Some(name.clone()) } else { None },
            origin: origin.unwrap_or_default(),
            is_lexical: matches!(label.map(Label::unnamed), Some(Label::Entry { .. })),
            summary: tree::sign(program, &edge, 120),
            words: edge.words,
            daughters,
        }
    }
}

fn try_rule(
    inquiry: &Inquiry,
    survey: &Survey,
    rule: usize,
    edges: &[usize],
) -> Result<(Vec<Figure>, Vec<Message>), Error> {
    const MOST_MOTHERS: usize = 10;
    let (code, sources) = (inquiry.code(), &inquiry.sources);
    if !survey.are_neighbours(edges) {
        return Err(Message::error("these edges are not adjacent, so no rule can join them").into());
    }
    let attempts = survey.try_rule(rule, edges);
    if attempts.is_empty() {
        let daughters = code.program.phrases.rules.get(rule).map_or(0, |rule| rule.daughters.len());
        return Err(Message::error(match daughters == edges.len() {
            true => "these edges have a word in common".into(),
            false => format!("this rule has {daughters} daughters, and {} edges are chosen", edges.len()),
        })
        .into());
    }
    let (mut mothers, mut messages, mut misses) = (Vec::new(), Vec::new(), Misses::default());
    for mut machine in attempts.iter().map(|attempt| survey.pose(attempt)) {
        while mothers.len() < MOST_MOTHERS && messages.is_empty() {
            match machine.next_answer(&mut heed(&mut misses)) {
                Ok(answer) => mothers.push(picture::sign(code, &answer)),
                Err(Stop::Exhausted) => break,
                Err(stop) => messages = Ending::after(stop, code).error(sources).messages(),
            }
        }
    }
    let miss = misses.nearest().filter(|_| mothers.is_empty());
    messages.extend(miss.map(|miss| Message::new(failure::remark(code, "", &miss), sources)));
    Ok((mothers, messages))
}
