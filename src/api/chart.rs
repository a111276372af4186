//! The chart of a sentence, to look into.

use super::{Error, Message, Place, Question};
use crate::chart::{Stretch, Survey};
use crate::engine::{Answer, Misses, Settings, Stop, heed};
use crate::inquiry::{Ending, Inquiry, Problem};
use crate::render::picture::{self, Figure};
use crate::render::{failure, tree};
use crate::source::Diagnostics;

pub(crate) struct Chart<'q> {
    inquiry: &'q Inquiry,
    survey: Box<Survey<'q>>,
}

pub(crate) struct Edge {
    pub words: Stretch,
    pub label: Option<String>,
    pub summary: String,
}

impl<'q> Chart<'q> {
    pub fn new(Question(inquiry): &'q Question, settings: Settings) -> Result<Self, Error> {
        match inquiry
            .pose(settings, None)
            .map_err(|stop| Ending::after(stop, inquiry.code()).error(&inquiry.sources))?
        {
            Problem::Chart(survey) => Ok(Chart { inquiry, survey }),
            _ if inquiry.unknown_words().is_empty() => {
                Err(Message::remark("only a sentence that phrase rules or principles parse has a chart").into())
            }
            _ => Err(Error::new(Diagnostics::from_iter(inquiry.unknown_words().to_vec()), &inquiry.sources)),
        }
    }

    pub fn words(&self) -> Vec<&str> {
        self.inquiry.words()
    }

    /// The first of those that are finished, short ones first, and how many more there are.
    pub fn edges(&self, most: usize) -> (Vec<Edge>, usize) {
        let program = self.inquiry.program();
        let edges = self.survey.edges().take(most).map(|edge| Edge {
            label: edge.origin.as_ref().map(|label| tree::label(&program.signature, label)),
            summary: tree::sign(program, &edge, 120),
            words: edge.words,
        });
        (edges.collect(), self.survey.edges().skip(most).count())
    }

    pub fn sign(&self, edge: usize) -> Result<Figure, Error> {
        let edge = self.survey.edges().nth(edge).ok_or_else(|| Message::error("this edge is no longer there"))?;
        Ok(picture::sign(self.inquiry.code(), &Answer::unconditional(edge.sign)))
    }

    pub fn rules(&self) -> impl Iterator<Item = (&str, Place)> {
        let calls = self.inquiry.program().phrases.rules.iter().map(|rule| &rule.call);
        calls.map(|call| {
            (&*self.inquiry.code().relation(call.relation).name, Place::new(call.span, &self.inquiry.sources))
        })
    }

    /// What a rule makes of some edges, or the clash.
    pub fn try_rule(&self, rule: usize, edges: &[usize]) -> Result<(Vec<Figure>, Vec<Message>), Error> {
        const MOST_MOTHERS: usize = 10;
        let (code, sources) = (self.inquiry.code(), &self.inquiry.sources);
        let attempts = self.survey.try_rule(rule, edges);
        if attempts.is_empty() {
            let daughters = code.program.phrases.rules.get(rule).map_or(0, |rule| rule.daughters.len());
            return Err(Message::error(match daughters == edges.len() {
                true => "these edges have a word in common".into(),
                false => format!("this rule has {daughters} daughters, and {} edges are chosen", edges.len()),
            })
            .into());
        }
        let (mut mothers, mut messages, mut misses) = (Vec::new(), Vec::new(), Misses::default());
        for mut machine in attempts.iter().map(|attempt| self.survey.pose(attempt)) {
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
}
