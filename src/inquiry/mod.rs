//! One query or sentence put to a grammar, whichever way the grammar parses.

mod account;
mod configuration;
mod generate;
mod origins;
mod posing;
mod realise;
mod remedy;
mod rewriting;
mod sentence;
mod why;
mod words;

use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigUint;

use crate::budget::{self, Limit, Limits};
use crate::chart::{Derivation, Lattice, Parser, Realiser, Sentence, Tally, constituency};
pub(crate) use crate::chart::{Detail, Request};
use crate::compile;
use crate::dependency::{self, Treebank};
use crate::engine::{Answer, Listener, Machine, Observer, Question, Runaway, Settings, Stats, Stop, heed};
use crate::error::Error;
use crate::grammar::Compiled;
use crate::program::{Call, Code, InputToken, Program, Query, RelationId, Tradition, Word};
use crate::reading::{Backbone, Reading};
use crate::render::failure::{self, Work};
use crate::render::{nltk, overgrowth};
use crate::source::{Diagnostic, Sources, Span};
use crate::store::Recording;
pub(crate) use account::Account;
pub(crate) use generate::{Wanted, generate};
pub(crate) use posing::Problem;
pub(crate) use realise::{Meaning, nltk_value};
pub(crate) use why::{Explanation, Findings};

pub(crate) struct Inquiry {
    pub grammar: Arc<Compiled>,
    /// What its messages point into.
    pub sources: Sources,
    subject: Subject,
    /// The sentence or the query.
    pub text: Box<str>,
    /// If a tokeniser or a lattice has given them.
    pub tokens: Vec<InputToken>,
    /// That of the root which takes the place of the grammar's, if there is such a root.
    root_key: Option<Box<str>>,
}

enum Subject {
    Query(Query),
    /// For `start`, if the grammar has it, and otherwise for the chart.
    Sentence(Vec<Word>, Lattice),
    /// For a dependency grammar, with each word as it was typed.
    Configuration(Vec<Word>, Vec<String>),
    /// For grammar rules.
    Rewriting(Vec<Word>),
    /// It has no reading. These are the first of its unknown words, and what is said of each.
    Hopeless(Vec<String>, Vec<Diagnostic>),
}

/// What is kept from one inquiry to the next.
pub(crate) struct Workspace<'g> {
    program: &'g Program,
    pub settings: Settings,
    /// It orders the choices of a dependency grammar.
    pub treebank: Option<Arc<Treebank>>,
    recording: Recording,
    parser: Option<Parser<'g>>,
    configurer: Option<dependency::Parser<'g>>,
    realiser: Option<Realiser<'g>>,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub count: BigUint,
    pub ending: Ending,
    pub stats: Stats,
}

#[derive(Default)]
pub(crate) enum Ending {
    #[default]
    Exhausted,
    /// The caller wanted no more answers.
    Enough,
    CutOff(Limit, Diagnostic),
    Error(Diagnostic),
}

type Take<'a> = dyn FnMut(Reading) -> ControlFlow<()> + 'a;

impl<'g> Workspace<'g> {
    pub fn new(program: &'g Program, settings: Settings) -> Self {
        Workspace::recording(program, settings, Recording::Off)
    }

    pub fn recording(program: &'g Program, settings: Settings, recording: Recording) -> Self {
        Workspace { program, settings, treebank: None, recording, parser: None, configurer: None, realiser: None }
    }

    /// Work that was cut off may have left its caches half made.
    fn tidy(&mut self, ending: &Ending) {
        let is_sound = !matches!(ending, Ending::CutOff(..));
        self.parser.take_if(|_| !is_sound);
        self.parser.iter_mut().for_each(Parser::forget_sentence);
        self.configurer.take_if(|parser| !(is_sound && parser.is_worth_keeping()));
    }
}

impl From<Ending> for Outcome {
    fn from(ending: Ending) -> Outcome {
        Outcome { ending, ..Outcome::default() }
    }
}

impl Ending {
    pub fn is_abrupt(&self) -> bool {
        matches!(self, Ending::CutOff(..) | Ending::Error(_))
    }

    pub fn unfinished(limit: Limit, work: Work) -> Ending {
        Ending::CutOff(limit, failure::unfinished(limit, work))
    }

    /// For a search of which no more is known than why it stopped.
    pub fn after(stop: Stop, code: Code) -> Ending {
        Ending::of(stop, code, Settings::default(), Default::default)
    }

    /// `suspects` gives the goal, or else the rule, that a limit stopped.
    fn of(
        stop: Stop,
        code: Code,
        settings: Settings,
        suspects: impl FnOnce() -> (Option<Runaway>, Option<RelationId>),
    ) -> Ending {
        match stop {
            Stop::Exhausted => Ending::Exhausted,
            Stop::Error(error) => Ending::Error(error),
            Stop::Loop(rule) => Ending::CutOff(Limit::Loop, failure::self_feeding(code.relation(rule))),
            Stop::Tree(limit) => Ending::unfinished(limit, Work::Tree),
            Stop::Unpacking(limit) => Ending::unfinished(limit, Work::Unpacking),
            Stop::Limit(limit) => {
                let (runaway, rule) = suspects();
                let rule = rule.map(|rule| code.relation(rule));
                Ending::CutOff(limit, failure::cut_off(code, limit, settings, runaway, rule))
            }
        }
    }

    fn of_chart(stop: Stop, parser: &mut Parser, inquiry: &Inquiry, settings: Settings) -> Ending {
        let code = inquiry.code();
        let scattered =
            if let Stop::Limit(Limit::Time(_) | Limit::Memory(_)) = stop { parser.scattered() } else { Vec::new() };
        match stop {
            Stop::Limit(limit) if !scattered.is_empty() => {
                Ending::CutOff(limit, overgrowth::scattered(code, limit, &scattered, &inquiry.words()))
            }
            Stop::Loop(rule) if code.program.signs.theory.is_some() => {
                Ending::CutOff(Limit::Loop, overgrowth::self_feeding(code, rule, parser.silent_feeder()))
            }
            _ => Ending::of(stop, code, settings, || {
                let (runaway, rule) = parser.suspects();
                (runaway.map(|runaway| inquiry.with_remedy(runaway, settings)), rule)
            }),
        }
    }

    /// Whether all the answers were found, unless something went wrong.
    pub fn result(self, sources: &Sources) -> Result<bool, Error> {
        match self {
            Ending::Exhausted => Ok(true),
            Ending::Enough => Ok(false),
            Ending::CutOff(limit, reason) => Err(Error::new(reason, sources).caused_by(limit)),
            Ending::Error(error) => Err(Error::new(error, sources)),
        }
    }

    /// For work that had to come to something.
    pub fn error(self, sources: &Sources) -> Error {
        self.result(sources).err().unwrap_or_else(|| Diagnostic::remark("the search is over").into())
    }
}

impl Inquiry {
    /// The query is the text of `span`.
    pub fn query(grammar: &Arc<Compiled>, sources: Sources, span: Span) -> Result<Inquiry, Error> {
        let query = compile::query((&grammar.program, &grammar.notation), &sources, span);
        let error = |errors| budget::exceeded().into_iter().fold(Error::new(errors, &sources), Error::caused_by);
        let subject = Subject::Query(query.map_err(error)?);
        Ok(Inquiry {
            grammar: grammar.clone(),
            text: sources.quote(span).into(),
            sources,
            subject,
            tokens: Vec::new(),
            root_key: None,
        })
    }

    /// For a query that stands in no file.
    pub fn typed_query(grammar: &Arc<Compiled>, text: String) -> Result<Inquiry, Error> {
        let (sources, span) = grammar.with_query(text);
        Inquiry::query(grammar, sources, span)
    }

    /// With the root that has this key, if one does, in place of the grammar's.
    pub fn under_root(self, key: Option<&str>) -> Self {
        let key = key.filter(|key| self.program().phrases.keyed_roots.contains_key(*key));
        Inquiry { root_key: key.map(Into::into).or(self.root_key), ..self }
    }

    pub fn program(&self) -> &Program {
        &self.grammar.program
    }

    pub fn code(&self) -> Code<'_> {
        let local = if let Subject::Query(query) = &self.subject { &query.relations[..] } else { &[] };
        Code { program: self.program(), local }
    }

    /// For a query of goals alone, the names of the items of its answers.
    pub fn variables(&self) -> Option<&[Box<str>]> {
        if let Subject::Query(query) = &self.subject { query.variables.as_deref() } else { None }
    }

    pub fn lattice(&self) -> Option<&Lattice> {
        if let Subject::Sentence(_, lattice) = &self.subject { Some(lattice) } else { None }
    }

    pub fn unknown_words(&self) -> &[Diagnostic] {
        if let Subject::Hopeless(_, reasons) = &self.subject { reasons } else { &[] }
    }

    /// For a sentence that is not even parsed: the words that the grammar lacks.
    pub fn missing_words(&self) -> Option<&[String]> {
        if let Subject::Hopeless(words, _) = &self.subject { Some(words) } else { None }
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        if let Subject::Query(query) = &self.subject { &query.warnings } else { &[] }
    }

    /// For the chart of `program`, which is its own.
    fn for_chart<'a, 'p>(&self, lattice: &'a Lattice, program: &'p Program) -> Sentence<'a, 'p> {
        let keyed: Option<&Call> = self.root_key.as_ref().and_then(|key| program.phrases.keyed_roots.get(key));
        Sentence { lattice, roots: keyed.map_or(&program.phrases.roots, std::slice::from_ref) }
    }

    pub fn has_constituency(&self) -> bool {
        !self.program().signs.daughters.is_empty()
            && matches!(self.subject, Subject::Sentence(..) | Subject::Rewriting(_))
    }

    /// Unless the chart is to answer, or nothing is.
    fn question(&self) -> Option<Question<'_>> {
        match &self.subject {
            Subject::Query(query) => Some(Question::Query(query)),
            Subject::Sentence(words, _) => self.program().start.as_ref().map(|start| Question::Sentence(start, words)),
            Subject::Rewriting(words) => Some(Question::Words(words)),
            Subject::Configuration(..) | Subject::Hopeless(..) => None,
        }
    }

    /// Hands the requested readings to `take` as they are found. The workspace is one for the same grammar.
    pub fn run(
        &self,
        workspace: &mut Workspace,
        request: Request,
        listener: Option<&mut dyn Listener>,
        take: &mut Take,
    ) -> Outcome {
        let request = Request { listed: request.listed.min(request.max.unwrap_or(u64::MAX)), ..request };
        let (mut taken, mut work) = (0u64, Work::Search);
        // Where a grammar says what its daughters are, they make the tree, and no derivation is needed.
        let drawn = Some(request.detail).filter(|&detail| detail != Detail::Answer && self.has_constituency());
        let request = Request { detail: if drawn.is_some() { Detail::Answer } else { request.detail }, ..request };
        let lattice = self.lattice();
        let mut take = |mut reading: Reading| {
            if let Some(detail) = drawn {
                work = Work::Tree;
                reading.backbone =
                    constituency(self.program(), &reading.answer, lattice, detail).map(Backbone::Derivation);
            }
            work = Work::Printing;
            let flow = take(reading);
            (taken, work) = (taken + 1, Work::Search);
            flow
        };
        let outcome = budget::within(&Limits::NONE, || match listener {
            Some(listener) => self.observe(workspace, request, &mut heed(listener), &mut take),
            None => self.observe(workspace, request, &mut (), &mut take),
        });
        let outcome =
            outcome.unwrap_or_else(|limit| Outcome { count: taken.into(), ..Ending::unfinished(limit, work).into() });
        workspace.tidy(&outcome.ending);
        outcome
    }

    /// So many readings at most, or those that are found until something stops the search.
    pub fn first(&self, workspace: &mut Workspace, most: u64, detail: Detail) -> Vec<Reading> {
        let mut readings = Vec::new();
        self.run(workspace, Request { max: Some(most), listed: most, detail }, None, &mut |reading| {
            readings.push(reading);
            ControlFlow::Continue(())
        });
        readings
    }

    fn observe(
        &self,
        workspace: &mut Workspace,
        request: Request,
        observer: &mut impl Observer,
        take: &mut Take,
    ) -> Outcome {
        match (self.question(), &self.subject) {
            (Some(question), _) => {
                let machine =
                    Machine::with_recording(self.program(), question, workspace.settings, workspace.recording);
                search(machine, request, observer, take, |runaway| self.with_remedy(runaway, workspace.settings))
            }
            (None, Subject::Sentence(_, lattice)) => {
                parse((self, self.for_chart(lattice, workspace.program)), workspace, request, observer, take)
            }
            (None, Subject::Configuration(words, typed)) => {
                configuration::parse((words, typed), workspace, request, observer, take)
            }
            (None, _) => Outcome::default(),
        }
    }
}

fn parse<'g>(
    (inquiry, sentence): (&Inquiry, Sentence<'_, 'g>),
    workspace: &mut Workspace<'g>,
    request: Request,
    observer: &mut impl Observer,
    take: &mut Take,
) -> Outcome {
    let Workspace { program, settings, recording, .. } = *workspace;
    let prepare = || match observer.sees_all_work() {
        true => Parser::observed(program.code(), settings, recording, observer),
        false => Parser::new(program.code(), settings, recording),
    };
    let parser = match workspace.parser.take().map_or_else(prepare, Ok) {
        Ok(parser) => workspace.parser.insert(parser),
        Err(stop) => return Ending::after(stop, program.code()).into(),
    };
    let mut listed = 0u64;
    let count = parser.parse(sentence, request, observer, &mut |Derivation { answer, tree }| {
        let answer = match program.conventions.tradition {
            Tradition::Nltk => Answer::unconditional(nltk::evaluated(&program.signature, &answer.structure)),
            Tradition::Ale => answer.without_conditions(),
            Tradition::Sortal | Tradition::Tdl => answer,
        };
        listed += 1;
        take(Reading { answer, backbone: tree.map(Backbone::Derivation) })
    });
    let stats = parser.stats();
    let (count, ending) = match (count, request.max.map(BigUint::from)) {
        (Ok(Tally { count, .. }), Some(max)) if count >= max => (max, Ending::Enough),
        (Ok(Tally { count, is_complete }), _) => (count, if is_complete { Ending::Exhausted } else { Ending::Enough }),
        (Err(stop), _) => (listed.into(), Ending::of_chart(stop, parser, inquiry, settings)),
    };
    Outcome { count, ending, stats }
}

fn search(
    mut machine: Machine,
    request: Request,
    observer: &mut impl Observer,
    take: &mut Take,
    with_remedy: impl FnOnce(Runaway) -> Runaway,
) -> Outcome {
    let (mut count, is_acyclic) = (0, machine.code().program.conventions.is_acyclic);
    let stop = loop {
        machine.only_counts = count >= request.listed && !is_acyclic;
        match machine.next_answer(observer) {
            Ok(answer) if is_acyclic && answer.structure.cycle().is_some() => {}
            Ok(answer) => {
                count += 1;
                if count <= request.listed && take(Reading { answer, backbone: None }).is_break()
                    || request.max == Some(count)
                {
                    break None;
                }
            }
            Err(stop) => break Some(stop),
        }
    };
    let (stats, code, settings) = (machine.stats(), machine.code(), machine.settings());
    let ending = stop
        .map_or(Ending::Enough, |stop| Ending::of(stop, code, settings, || (machine.runaway().map(with_remedy), None)));
    Outcome { count: count.into(), ending, stats }
}
