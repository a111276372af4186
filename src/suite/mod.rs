//! Test suites: sentences and queries, with what they must give.

mod coverage;
mod lines;
mod patterns;
mod probe;
mod profile;
mod treebank;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::budget::{self, Limits};
use crate::engine::{Answer, Fingerprint, Stats};
use crate::error::Error;
use crate::grammar::Compiled;
use crate::import;
use crate::inquiry::{Detail, Ending, Inquiry, Outcome, Request, Workspace};
use crate::program::Program;
use crate::render::failure::{self, Work};
use crate::render::{mrs, term};
use crate::source::{Diagnostic, Diagnostics, Sources, Span, normalise};
use crate::syntax::OwnItem;
use crate::{dominance, semantics};
pub(crate) use coverage::{Coverage, coverage};
use patterns::all_match;
pub(crate) use probe::Probe;
pub(crate) use treebank::Choice;

/// How many unexpected answers are looked for, and shown.
const SURPLUS: u64 = 5;

#[derive(Default)]
pub(crate) struct Item {
    pub line: Span,
    pub input: Span,
    pub is_query: bool,
    /// At least one, if absent.
    count: Option<u64>,
    /// Patterns for all the answers, or none.
    answers: Vec<String>,
    /// For an item of a profile or of the grammar: the sentence without its escapes, and the key of its root.
    own: Option<(Box<str>, Option<Box<str>>)>,
    /// Why an item of the grammar cannot be tested.
    faults: Vec<Diagnostic>,
    /// What a profile says of the sentence.
    pub is_grammatical: Option<bool>,
    /// The profile's parser gave up, so any outcome passes.
    is_undecided: bool,
    /// Of all its readings in a gold profile, or of none.
    meanings: Vec<Meaning>,
    /// In a treebank, it must be among the readings.
    pub chosen: Option<Choice>,
    /// Its number in a profile.
    pub id: Option<u64>,
}

/// An MRS of a gold profile.
#[derive(Clone, Copy)]
struct Meaning {
    print: Fingerprint,
    text: Span,
}

/// How an item of a [`Suite`](crate::Suite) has fared, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Grade {
    /// It gives what it must.
    Passed,
    /// A limit stopped it.
    CutOff,
    /// It gives something else.
    Failed,
    /// It cannot be asked, or it meets an error in the grammar.
    Refused,
}

pub(crate) struct Report {
    pub grade: Grade,
    pub messages: Vec<Diagnostic>,
    pub stats: Stats,
    pub has_answer: bool,
}

/// What an item has given.
struct Response {
    outcome: Outcome,
    is_right: bool,
    /// The answers to a query, or the meanings that the gold profile lacks.
    found: Vec<String>,
    missing: Vec<Meaning>,
}

/// The items of these files, or if there are none the grammar's own, and the grammar's sources with the files among them.
pub(crate) fn load(
    grammar: &Compiled,
    paths: &[PathBuf],
    reader: &import::Reader,
) -> Result<(Vec<Item>, Sources), Error> {
    let (mut sources, mut diagnostics, mut items) = (grammar.sources.clone(), Diagnostics::default(), Vec::new());
    let own = |OwnItem { span, sentence, root, count, faults }: OwnItem| Item {
        faults,
        line: span,
        input: sentence.span,
        is_query: false,
        count: Some(count),
        own: Some((sentence.text, root)),
        ..Item::default()
    };
    items.extend(grammar.program.items.iter().filter(|_| paths.is_empty()).cloned().map(own));
    for path in paths {
        if let Some(folder) = profile::folder(path) {
            items.extend(profile::read(folder, &mut sources, &mut diagnostics));
            continue;
        }
        match reader.read(path) {
            Ok(text) => {
                let file = sources.add(path.display().to_string(), text);
                items.extend(lines::read(&sources, file, &mut diagnostics));
            }
            Err(error) => diagnostics.push(error),
        }
    }
    if let (None, Some(item)) = (
        &grammar.program.semantics,
        items.iter().find(|item| !item.meanings.is_empty() || item.chosen.is_some_and(|own| own.meaning.is_some())),
    ) {
        let error = Diagnostic::error("the profile has an MRS for this item, but the grammar makes none").at(item.line);
        diagnostics.push(error.help("set `semantics-path`, or test against a profile without `result`"));
    }
    if items.is_empty() && diagnostics.errors() == 0 {
        diagnostics.push(Diagnostic::error("there are no items to test"));
    }
    if diagnostics.errors() > 0 { Err(Error::new(diagnostics, &sources)) } else { Ok((items, sources)) }
}

/// The files that a suite is, or that a profile has.
pub(crate) fn files(path: &Path) -> Vec<PathBuf> {
    let entries =
        profile::folder(path).and_then(|folder| folder.join(".").read_dir().ok()).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).chain([path.into()]).collect()
}

/// The suite beside the grammar's main file, unless there is none and the grammar has items of its own.
pub(crate) fn default_paths(grammar: &Compiled, main: &Path) -> Vec<PathBuf> {
    let beside = main.with_extension("suite");
    if beside.exists() || grammar.program.items.is_empty() { vec![beside] } else { Vec::new() }
}

impl Report {
    fn unasked((grade, messages): (Grade, Vec<Diagnostic>)) -> Report {
        Report { grade, messages, stats: Stats::default(), has_answer: false }
    }
}

impl Item {
    /// One that any answer satisfies.
    pub fn plain(is_query: bool) -> Item {
        Item { is_query, ..Item::default() }
    }

    fn root(&self) -> Option<&str> {
        self.own.as_ref()?.1.as_deref()
    }

    pub fn text<'a>(&'a self, sources: &'a Sources) -> &'a str {
        self.own.as_ref().map_or(sources.quote(self.input), |(sentence, _)| sentence)
    }

    /// What is wrong with it, as far as that shows without a search.
    pub fn faults(&self, grammar: &Arc<Compiled>, sources: &Sources) -> Vec<Diagnostic> {
        let unknown = |word: &String| Diagnostic::warning(format!("the word `{word}` is unknown")).at(self.input);
        match self.is_query {
            true => {
                Inquiry::query(grammar, sources.clone(), self.input).err().map(|error| error.diagnostics.into_errors())
            }
            false if self.count == Some(0) => None,
            false => grammar.unknown_words(self.text(sources)).map(|words| words.iter().map(unknown).collect()),
        }
        .unwrap_or_default()
    }

    pub fn run(
        &self,
        grammar: &Arc<Compiled>,
        sources: &Sources,
        workspace: &mut Workspace,
        limits: &Limits,
    ) -> Report {
        budget::within(limits, || self.judge(grammar, sources, workspace))
            .unwrap_or_else(|limit| Report::unasked(self.cut_off(failure::unfinished(limit, Work::Reading))))
    }

    fn cut_off(&self, reason: Diagnostic) -> (Grade, Vec<Diagnostic>) {
        (Grade::CutOff, vec![Diagnostic::error("this item was cut off").at(self.line), reason])
    }

    fn judge(&self, grammar: &Arc<Compiled>, sources: &Sources, workspace: &mut Workspace) -> Report {
        if !self.faults.is_empty() {
            return Report::unasked((Grade::Refused, self.faults.clone()));
        }
        let text = self.text(sources);
        let inquiry = match self.is_query {
            true => Inquiry::query(grammar, sources.clone(), self.input),
            false => Inquiry::sentence(grammar, text).map(|inquiry| inquiry.under_root(self.root())),
        };
        let inquiry = match inquiry {
            Ok(inquiry) => inquiry,
            Err(Error { diagnostics, limit: Some(_), .. }) => {
                return Report::unasked(self.cut_off(diagnostics.sorted()[0].clone()));
            }
            Err(Error { diagnostics, .. }) => {
                let placed = |error: Diagnostic| if self.is_query { error } else { error.at(self.line) };
                let errors = diagnostics.into_errors().into_iter().map(placed).collect();
                return Report::unasked((Grade::Refused, self.with_tab_hint(text, errors)));
            }
        };

        let Response { outcome, is_right, found, missing } = self.ask(&inquiry, workspace, (1000, 0), &mut |_| {});
        let count = u64::try_from(&outcome.count).unwrap_or(u64::MAX);
        let (grade, messages) = match outcome.ending {
            Ending::CutOff(_, reason) => self.cut_off(reason),
            Ending::Error(error) => (Grade::Refused, vec![error.also(self.line, "in this item")]),
            _ if is_right => {
                let vacuous = |word: &Diagnostic| {
                    Diagnostic::warning("this item passes for the wrong reason").label(self.line, word.message())
                };
                // Where rules spell the words, a form that they do not spell is a fair thing to star.
                let is_telling = grammar.program.phrases.lexical_rules.is_empty() && !self.is_undecided;
                (Grade::Passed, inquiry.unknown_words().iter().filter(|_| is_telling).map(vacuous).collect())
            }
            ending => {
                let expected =
                    missing.iter().map(|gold| sources.quote(gold.text)).chain(self.answers.iter().map(String::as_str));
                let notes = expected
                    .map(|one| format!("expected: {one}"))
                    .chain(found.iter().map(|one| format!("found:    {one}")));
                let messages =
                    vec![notes.fold(self.mismatch(count, matches!(ending, Ending::Enough)), Diagnostic::note)];
                (Grade::Failed, self.with_tab_hint(text, messages))
            }
        };
        Report { grade, messages, stats: outcome.stats, has_answer: count > 0 }
    }

    /// It counts up to `surplus` more answers than it expects, and shows at least the first `shown` to `look`.
    fn ask(
        &self,
        inquiry: &Inquiry,
        workspace: &mut Workspace,
        (surplus, shown): (u64, u64),
        look: &mut dyn FnMut(&Answer),
    ) -> Response {
        if let Some(chosen) = self.chosen {
            let (detail, mut is_right) = (if chosen.meaning.is_some() { Detail::Answer } else { Detail::Tree }, false);
            let outcome =
                inquiry.run(workspace, Request { max: None, listed: u64::MAX, detail }, None, &mut |reading| {
                    is_right = chosen.is(inquiry.program(), &reading);
                    if !is_right {
                        return ControlFlow::Continue(());
                    }
                    look(&reading.answer);
                    ControlFlow::Break(())
                });
            return Response { outcome, is_right, found: Vec::new(), missing: chosen.meaning.into_iter().collect() };
        }
        let listed = if self.is_query { self.answers.len() as u64 + SURPLUS } else { self.meanings.len() as u64 };
        let (mut found, mut missing) = (Vec::new(), self.meanings.clone());
        let max = Some(self.count.map_or(1, |count| count.saturating_add(surplus)));
        let request = Request { max, listed: listed.max(shown), detail: Detail::Answer };
        let outcome = inquiry.run(workspace, request, None, &mut |reading| {
            look(&reading.answer);
            match self.is_query {
                true => found.push(term::answer(inquiry.code(), &reading.answer)),
                false if listed > 0 => found.extend(new_meaning(&inquiry.grammar, &reading.answer, &mut missing)),
                false => {}
            }
            ControlFlow::Continue(())
        });
        let count = u64::try_from(&outcome.count).unwrap_or(u64::MAX);
        let is_right = self.count.map_or(count > 0 || self.is_undecided, |expected| expected == count)
            && all_match(&self.answers, &found)
            && missing.is_empty();
        Response { outcome, is_right, found, missing }
    }

    fn mismatch(&self, count: u64, stopped: bool) -> Diagnostic {
        let noun = if self.is_query { "answer" } else { "reading" };
        let amount = |count| match count {
            0 => format!("no {noun}"),
            1 => format!("1 {noun}"),
            _ => format!("{count} {noun}s"),
        };
        let message = match self.count {
            _ if self.chosen.is_some() && count > 0 => {
                format!("the treebank's reading is not among the {}", amount(count))
            }
            Some(expected) if expected == count && !self.is_query => {
                "the semantics is not that of the gold profile".into()
            }
            Some(expected) if expected == count => format!("the {noun}s are not the expected ones"),
            Some(expected) => format!(
                "expected {}, found {}{}",
                amount(expected),
                if stopped { "at least " } else { "" },
                amount(count)
            ),
            None => format!("expected at least 1 {noun}, found none"),
        };
        Diagnostic::error(message).at(self.line)
    }

    fn with_tab_hint(&self, text: &str, mut messages: Vec<Diagnostic>) -> Vec<Diagnostic> {
        if self.count.is_none() && self.own.is_none() && text.split(' ').skip(1).any(|word| word.parse::<u64>().is_ok())
        {
            messages.splice(
                ..1,
                messages
                    .first()
                    .cloned()
                    .map(|first| first.help("if the number is a count, put a tab before it, not spaces")),
            );
        }
        messages
    }
}

fn meaning_of(program: &Program, answer: &Answer) -> Option<(String, Option<Fingerprint>)> {
    let text = mrs::simple(&semantics::mrs(program, &answer.structure)?);
    let print = dominance::mrs_fingerprint(&normalise(&text)).ok();
    Some((text, print))
}

/// The reading's MRS, unless it is among the missing ones, from which it is then taken.
fn new_meaning(grammar: &Compiled, answer: &Answer, missing: &mut Vec<Meaning>) -> Option<String> {
    let (text, print) = meaning_of(&grammar.program, answer)?;
    match missing.iter().position(|gold| Some(gold.print) == print) {
        Some(position) => _ = missing.swap_remove(position),
        None => return Some(text),
    }
    None
}
