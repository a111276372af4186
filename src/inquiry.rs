//! One query or sentence put to a grammar: its answers, or the reason why there are none.

use std::ops::ControlFlow;

use crate::engine::{self, Answer, Limit, Machine, Observer, Question, Settings, Stats, Stop};
use crate::program::{Code, Program, Query, Start, Word};
use crate::render::failure;
use crate::source::{Diagnostic, Diagnostics, Sources, Span};
use crate::{Grammar, compile};

pub(crate) struct Inquiry<'g> {
    program: &'g Program,
    subject: Subject<'g>,
}

enum Subject<'g> {
    Query(Query),
    Sentence(&'g Start, Vec<Word>),
    /// It has no reading, for these reasons.
    Hopeless(Vec<Diagnostic>),
}

pub(crate) struct Outcome {
    pub count: u64,
    pub ending: Ending,
    pub stats: Stats,
}

pub(crate) enum Ending {
    Exhausted,
    /// The caller wanted no more answers.
    Enough,
    CutOff(Limit, Diagnostic),
    Error(Diagnostic),
}

impl<'g> Inquiry<'g> {
    /// The query is the text of `span`.
    pub fn query(grammar: &'g Grammar, sources: &Sources, span: Span) -> Result<Self, Diagnostics> {
        let query = compile::query(&grammar.program, sources, span)?;
        Ok(Inquiry { program: &grammar.program, subject: Subject::Query(query) })
    }

    pub fn sentence(grammar: &'g Grammar, sentence: &str) -> Result<Self, Diagnostic> {
        const MOST_NAMED: usize = 10;
        let (start, vocabulary) = (grammar.start()?, grammar.vocabulary());
        let unknown = |word: &str| {
            let shown: String = word.chars().take(60).collect();
            Diagnostic::remark(format!("no reading: the word `{shown}` is unknown"))
                .suggest(vocabulary.suggestion(word))
        };
        let subject = match vocabulary.split(sentence) {
            Ok(words) if words.is_empty() => Subject::Hopeless(Vec::new()),
            Ok(words) => Subject::Sentence(start, words),
            Err(words) => Subject::Hopeless(words.into_iter().take(MOST_NAMED).map(unknown).collect()),
        };
        Ok(Inquiry { program: &grammar.program, subject })
    }

    pub fn code(&self) -> Code<'_> {
        let local = if let Subject::Query(query) = &self.subject { &query.relations[..] } else { &[] };
        Code { program: self.program, local }
    }

    /// For a query of goals alone, the names of the items of its answers.
    pub fn variables(&self) -> Option<&[Box<str>]> {
        if let Subject::Query(query) = &self.subject { query.variables.as_deref() } else { None }
    }

    pub fn unknown_words(&self) -> &[Diagnostic] {
        if let Subject::Hopeless(reasons) = &self.subject { reasons } else { &[] }
    }

    fn question(&self) -> Option<Question<'_>> {
        match &self.subject {
            Subject::Query(query) => Some(Question::Query(query)),
            Subject::Sentence(start, words) => Some(Question::Sentence(start, words)),
            Subject::Hopeless(_) => None,
        }
    }

    /// Hands each answer to `take` as it is found, with its number from 1.
    pub fn run(
        &self,
        settings: Settings,
        observer: &mut impl Observer,
        mut take: impl FnMut(u64, Answer) -> ControlFlow<()>,
    ) -> Outcome {
        let Some(question) = self.question() else {
            return Outcome { count: 0, ending: Ending::Exhausted, stats: Stats::default() };
        };
        let (mut machine, mut count) = (Machine::new(self.program, question, settings), 0);
        let stop = loop {
            match machine.next_answer(observer) {
                Ok(answer) => {
                    count += 1;
                    if take(count, answer).is_break() {
                        break None;
                    }
                }
                Err(stop) => break Some(stop),
            }
        };
        let stats = machine.stats();
        let ending = match stop {
            None => Ending::Enough,
            Some(Stop::Exhausted) => Ending::Exhausted,
            Some(Stop::Error(error)) => Ending::Error(error),
            Some(Stop::Limit(limit)) => {
                Ending::CutOff(limit, failure::cut_off(self.code(), limit, settings, machine.runaway()))
            }
        };
        Outcome { count, ending, stats }
    }

    /// Why there is no answer, given that there is none.
    pub fn explain(&self, settings: Settings) -> Vec<Diagnostic> {
        let verdict = if let Subject::Query(_) = self.subject { "no answer" } else { "no reading" };
        match self.question().map(|question| engine::nearest_miss(self.program, question, settings)) {
            None if self.unknown_words().is_empty() => vec![Diagnostic::remark("no reading: there are no words")],
            None => self.unknown_words().to_vec(),
            Some(None) => vec![
                Diagnostic::remark(verdict)
                    .note("nothing clashed: a `memo` relation may lack a clause that does not call it"),
            ],
            Some(Some(miss)) => {
                let remark = Diagnostic::remark(format!("{verdict}: {}", failure::summary(self.code(), &miss)));
                vec![failure::locate(self.code(), &miss, remark)]
            }
        }
    }
}
