//! Why a question has no answer, or why it has those that it has.

use std::ops::{ControlFlow, Range};
use std::time::Instant;

use super::{
    Detail, Error, Input, Message, Parting, Place, Question, Reading, Request, Session, Stats, Structure, Suite,
    Suspect, Usage, account,
};
use crate::budget;
use crate::engine::Reason;
use crate::inquiry::{self, Account, Findings};
use crate::render::failure::{self, Work};
use crate::render::statements::Row;
use crate::render::{chr, dependency, tree};
use crate::repair::Case;
use crate::store::Ledger;
use crate::suite::{self, Probe};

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
    suspects: Vec<Suspect>,
    /// The suite speaks for the first of them.
    is_fault: bool,
    nearest: Option<Reading>,
    /// What the search for suspects has had to do without.
    pub(crate) caveat: Option<Message>,
    /// Empty unless there is an answer.
    account: Account,
    /// Of the search that failed.
    pub(crate) stats: Stats,
}

/// A part of what `sortal why` prints: some lines, and then some messages.
pub(crate) struct Section {
    pub text: String,
    pub messages: Vec<Message>,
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
    /// Looks for an answer. If there is one, it finds what that uses, and otherwise the reason and the suspects.
    /// Those are ranked by the suite beside the grammar, if there is one.
    pub fn why(&mut self, input: Input) -> Result<Explanation, Error> {
        self.investigate(input, None)
    }

    /// The same with this suite. See [`Suspect`].
    pub fn why_against(&mut self, input: Input, suite: &Suite) -> Result<Explanation, Error> {
        self.investigate(input, Some(suite))
    }

    fn investigate(&mut self, input: Input, suite: Option<&Suite>) -> Result<Explanation, Error> {
        self.bound(Work::Search, |session| {
            let (started, question, mut ledger) = (Instant::now(), session.pose(input)?, Ledger::default());
            let request = Request { max: Some(1), listed: 0, detail: Detail::Answer };
            let outcome = session.answer(&question, request, None, &mut |_| ControlFlow::Break(()));
            if !outcome.has_no_answer() {
                return outcome.is_complete.map(|_| Explanation { stats: outcome.stats, ..session.account(&question) });
            }
            let mut explanation = Explanation { stats: outcome.stats, ..ledger.keep(|| session.diagnose(&question)) };
            if let Input::Lattice(_) = input {
                return Ok(explanation);
            }
            let beside = suite.is_none().then(|| Suite::beside(&session.grammar)).transpose();
            let beside = beside.map_err(|warning| explanation.caveat = Some(warning)).unwrap_or_default();
            let probes = suite.or(beside.as_ref()).map(|suite| suite.probes(&session.grammar)).transpose()?;
            let (grammar, item) = (&session.grammar.compiled, suite::Item::plain(question.0.is_query()));
            let (question, suite) = (Probe { item: &item, text: &question.0.text }, &probes.unwrap_or_default());
            let case = Case { grammar, settings: session.options.settings, question, suite, started };
            // What has been found stands, even if a limit keeps the suspects from being found.
            budget::briefly(2 * grammar.patience(), || explanation.add_suspects(&case, ledger));
            Ok(explanation)
        })?
    }

    /// For a question that has no answer. It has no suspects.
    pub(crate) fn diagnose(&self, question: &Question) -> Explanation {
        let found = question.0.why(self.options.settings, &self.options.limits());
        Explanation { found: Some(found), ..Explanation::blank(question) }
    }

    /// For a question that has one.
    pub(crate) fn account(&self, question: &Question) -> Explanation {
        let account = self.options.bound(Work::Search, || question.0.account(self.options.settings));
        Explanation { account: account.unwrap_or_default(), ..Explanation::blank(question) }
    }

    /// Why there is no answer, in short.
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

    /// The changes to the grammar that would give an answer, the likeliest first. There are four at most.
    pub fn suspects(&self) -> &[Suspect] {
        &self.suspects
    }

    /// The answer that the first of them gives. See [`Suspect`].
    pub fn nearest_analysis(&self) -> Option<&Reading> {
        self.nearest.as_ref()
    }

    /// The entries, rules, principles and clauses that the first few readings all use.
    ///
    /// ```
    /// # use sortal::{Grammar, Input, Options, Session};
    /// let grammar = Grammar::from_text(r#"untyped. lex "fish" := np. rule pair :: np -> np, np."#)?;
    /// let why = Session::new(&grammar, &Options::default()).why(Input::Sentence("fish fish fish"))?;
    /// assert_eq!(why.used().iter().map(|usage| usage.kind).collect::<Vec<_>>(), ["entry", "rule"]);
    ///
    /// let parting = &why.partings()[0];
    /// assert_eq!((&parting.readings[..], parting.choices[0].kind), (&[0][..], "phrase"));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn used(&self) -> Vec<Usage> {
        let sources = &self.question.0.sources;
        Usage::all(&Row::all(&self.account.used, sources), sources)
    }

    /// The choices at which they part. See [`Explanation::used`].
    pub fn partings(&self) -> Vec<Parting> {
        let choices = |rows| Usage::all(rows, &self.question.0.sources);
        self.account
            .partings
            .iter()
            .map(|own| Parting { readings: own.readings.clone(), choices: choices(&own.choices) })
            .collect()
    }

    /// How many readings it accounts for, and whether there are others.
    pub(crate) fn compared(&self) -> (usize, bool) {
        (self.account.readings, self.account.has_more)
    }

    fn blank(question: &Question) -> Explanation {
        let (suspects, account, stats) = Default::default();
        Explanation {
            question: question.clone(),
            found: None,
            suspects,
            is_fault: false,
            nearest: None,
            caveat: None,
            account,
            stats,
        }
    }

    fn add_suspects(&mut self, case: &Case, ledger: Ledger) {
        if !case.is_feasible() {
            self.caveat = Some(Message::remark("this grammar takes too long to load for changes to it to be tried"));
        }
        let mut found = case.suspects(ledger, self.found.as_ref().map_or(&[], |found| &found.misses));
        self.is_fault = found.first().is_some_and(|best| best.is_supported());
        self.nearest =
            found.first().and_then(|best| case.analysis(best)).map(|(inquiry, own)| Reading::new(&inquiry, own));
        let others = found.split_off(found.len().min(1));
        found.extend(
            others.into_iter().filter(|other| other.broken.is_empty() || self.is_fault && other.is_supported()),
        );
        let first = if self.is_fault { "the suspect is " } else { "what rules it out may be " };
        let starts = [first].into_iter().chain(std::iter::repeat("or "));
        self.suspects = starts.zip(found).map(|(start, suspect)| Suspect::new(case, start, suspect)).collect();
    }

    /// What is most likely wanted comes first: the suspects if the grammar seems to be wrong, and else the nearest miss.
    pub(crate) fn sections(&self, width: usize) -> Vec<Section> {
        let inquiry = &self.question.0;
        let section = |text: Option<String>, messages| Section { text: text.unwrap_or_default(), messages };
        if self.has_answer() {
            let noun = if inquiry.is_query() { "answer" } else { "reading" };
            return vec![section(Some(account::text(&self.account, noun, &inquiry.sources, width)), Vec::new())];
        }
        let suspects = section(None, self.suspects.iter().map(|suspect| suspect.message.clone()).collect());
        let tree = self.nearest.as_ref().and_then(|reading| reading.tree_text(width));
        let analysis =
            |heading| section(tree.as_ref().map(|tree| format!("{heading}:\n\n{}\n", tree.trim_end())), Vec::new());
        if !self.is_fault {
            let miss = section(self.summary(width).map(|summary| summary + "\nThe nearest miss:\n\n"), self.reasons());
            return vec![miss, suspects, analysis("The analysis that it would have")];
        }
        // A clash that no suspect has a part in is in an analysis that nobody meant.
        let is_related = |reason: &Message| {
            let mut places = reason.labels().map(|(place, _)| place.to_string()).peekable();
            places.peek().is_none()
                || places.any(|place| self.suspects.iter().any(|own| own.place.to_string() == place))
        };
        let related: Vec<_> = self.reasons().into_iter().filter(is_related).take(1).collect();
        let summary = self.summary(width).filter(|_| !matches!(self.findings(), Some(Findings::Analysis(_))));
        let heading = (!related.is_empty()).then(|| "The nearest miss:\n\n".into());
        let parts = tree.iter().map(|_| String::new()).chain(summary).chain(heading);
        let rest = section(Some(parts.collect::<Vec<_>>().join("\n")), related);
        vec![suspects, analysis("The nearest analysis, with the first suspect changed"), rest]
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

/// As `sortal why` prints it.
impl std::fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        const COLUMNS: usize = 100;
        let write = |Section { text, messages }| write!(formatter, "{text}{}", Message::render_all(&messages, false));
        self.sections(COLUMNS).into_iter().try_for_each(write)
    }
}
