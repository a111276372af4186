//! Why a question has no answer.

use std::ops::Range;

use super::{Detail, Error, Input, Message, Place, Question, Request, Session, Stats, Structure};
use crate::engine::Reason;
use crate::inquiry::{self, Findings};
use crate::render::failure::{self, Work};
use crate::render::{chr, dependency, tree};

/// What `sortal why` finds.
///
/// ```
/// # use sortal::{Grammar, Input, Options, Session};
/// let mut session = Session::new(&Grammar::load("examples/first")?, &Options::default());
/// let why = session.why(Input::Sentence("the dogs sleeps"))?;
/// assert!(!why.has_answer());
/// assert!(why.reasons()[0].text().contains("`sing` clashes with `plur`"));
///
/// let clash = &why.clashes()[0];
/// assert_eq!((clash.path.join("."), clash.values.clone()), ("num".into(), ["sing", "plur"].map(String::from)));
/// assert_eq!(clash.origins[1].as_ref().unwrap().text(), "plur");
///
/// let subject = why.constituents().into_iter().find(|constituent| constituent.words == (0..2)).unwrap();
/// assert_eq!(subject.sign.get("cat").unwrap().type_name(), "np");
/// # Ok::<(), sortal::Error>(())
/// ```
pub struct Explanation {
    question: Question,
    /// `None` if there is an answer.
    found: Option<inquiry::Explanation>,
    /// Of the search that failed.
    pub(crate) stats: Stats,
}

/// Two values that do not unify, in an [`Explanation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clash {
    /// The features that lead to them, from the sign or the argument that they are in.
    pub path: Vec<String>,
    /// As the language writes them.
    pub values: [String; 2],
    /// Where each comes from, if that is in the grammar's text.
    pub origins: [Option<Place>; 2],
}

/// A sign that was built over a part of a sentence, in an [`Explanation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constituent<'e> {
    /// The positions of its words, from 0.
    pub words: Range<usize>,
    /// What was built.
    pub sign: Structure<'e>,
}

impl Session {
    /// Looks for an answer, and if there is none, for the reason.
    pub fn why(&mut self, input: Input) -> Result<Explanation, Error> {
        self.bound(Work::Search, |session| {
            let question = session.pose(input)?;
            let request = Request { max: Some(1), listed: 0, detail: Detail::Answer };
            let outcome = session.answer(&question, request, None, &mut |_| std::ops::ControlFlow::Break(()));
            let found = outcome.is_complete?.then(|| session.diagnose(&question).found).flatten();
            Ok(Explanation { question, found, stats: outcome.stats })
        })?
    }

    /// For a question that has no answer.
    pub(crate) fn diagnose(&self, question: &Question) -> Explanation {
        let found = question.0.why(self.options.settings, &self.options.limits());
        Explanation { question: question.clone(), found: Some(found), stats: Stats::default() }
    }

    /// The same in short.
    pub(crate) fn explain(&self, Question(inquiry): &Question) -> Vec<Message> {
        Message::all(&inquiry.explain(self.options.settings, &self.options.limits()), &inquiry.sources)
    }
}

impl Explanation {
    /// Whether the question has an answer after all.
    pub fn has_answer(&self) -> bool {
        self.found.is_none()
    }

    /// The nearest misses in words, the likeliest first.
    pub fn reasons(&self) -> Vec<Message> {
        Message::all(self.found.iter().flat_map(|found| &found.reasons), &self.question.0.sources)
    }

    /// Those of the nearest misses that are failures to unify.
    pub fn clashes(&self) -> Vec<Clash> {
        let (signature, sources) = (&self.question.0.program().signature, &self.question.0.sources);
        let clashes = self.found.iter().flat_map(|found| &found.misses).filter_map(|miss| {
            let Reason::Clash { clash, path } = &miss.reason else { return None };
            let values = [&clash.found, &clash.wanted];
            Some(Clash {
                path: path.iter().flat_map(|(_, path)| path).map(|&step| signature.feature_name(step).into()).collect(),
                values: values.map(|value| failure::value_text(signature, value)),
                origins: values.map(|value| (!value.origin.in_library()).then(|| Place::new(value.origin, sources))),
            })
        });
        clashes.collect()
    }

    /// The signs that could be made of runs of words of the sentence.
    pub fn constituents(&self) -> Vec<Constituent<'_>> {
        let Some(Findings::Constituents(found)) = self.findings() else { return Vec::new() };
        let signature = &self.question.0.program().signature;
        found
            .iter()
            .map(|own| Constituent { words: own.words.span.clone(), sign: Structure::of(signature, &own.sign) })
            .collect()
    }

    fn findings(&self) -> Option<&Findings> {
        self.found.as_ref()?.findings.as_ref()
    }

    /// What could be made of the words, under a heading.
    pub(crate) fn summary(&self, width: usize) -> Option<String> {
        let (inquiry, words) = (&self.question.0, self.question.0.words());
        Some(match self.findings()? {
            Findings::Constituents(found) => {
                format!("The largest constituents:\n\n{}", tree::constituents(inquiry.program(), &words, found, width))
            }
            Findings::Symbols(symbols) => {
                let found = symbols.iter().rev().filter_map(|item| Some((item.words.clone()?, item))).collect();
                let table = tree::table(&words, found, |item| chr::brief(inquiry.code(), item), width);
                format!("The largest symbols:\n\n{table}")
            }
            Findings::Analysis(analysis) => {
                format!("The nearest analysis:\n\n{}", dependency::trees(&inquiry.program().trees, analysis, width))
            }
        })
    }
}
