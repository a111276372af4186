//! Test suites.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use super::{Error, Grade, Grammar, Input, Loader, Message, Options, Place, Question, Session, Stats};
use crate::grammar::Compiled;
use crate::render::failure::Work;
use crate::source::Sources;
use crate::suite::{self, Probe};
#[cfg(feature = "cli")]
use crate::training::Example;

/// Sentences and queries, with what they must give.
///
/// ```
/// # use sortal::{Grade, Grammar, Input, Options, Session, Suite};
/// let grammar = Grammar::load("examples/first")?;
/// let mut session = Session::new(&grammar, &Options::default());
/// let suite = Suite::load(&grammar, "examples/first/first.suite")?;
/// assert!(suite.items().iter().all(|item| session.test(item).grade == Grade::Passed));
///
/// let suite = Suite::from_text(&grammar, "the dogs sleep\n* the cat sleeps")?;
/// let item = &suite.items()[1];
/// assert_eq!((item.input(), item.place().line()), (Input::Sentence("the cat sleeps"), 2));
/// let verdict = session.test(item);
/// assert_eq!((verdict.grade, verdict.messages[0].text()), (Grade::Failed, "expected no reading, found 1 reading"));
/// # Ok::<(), sortal::Error>(())
/// ```
pub struct Suite(Vec<Item>);

/// One sentence or query of a [`Suite`].
pub struct Item {
    item: suite::Item,
    grammar: Arc<Compiled>,
    /// The grammar's, with the suite among them.
    sources: Sources,
}

/// How an [`Item`] has fared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether it passed.
    pub grade: Grade,
    /// Why it did not, or a warning that it did for the wrong reason.
    pub messages: Vec<Message>,
    pub(crate) stats: Stats,
    pub(crate) has_answer: bool,
    /// It has failed only in generating.
    pub(crate) is_one_way: bool,
}

impl Suite {
    /// Reads a `.suite` file, or an \[incr tsdb()\] profile.
    pub fn load(grammar: &Grammar, path: impl AsRef<Path>) -> Result<Suite, Error> {
        Suite::read(grammar, &[path.as_ref().into()], &Loader::new())
    }

    /// The one that `sortal test` runs: the file beside the grammar, or else the items in the grammar itself.
    ///
    /// ```
    /// let grammar = sortal::Grammar::load("examples/first")?;
    /// assert!(!sortal::Suite::own(&grammar)?.items().is_empty());
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn own(grammar: &Grammar) -> Result<Suite, Error> {
        Suite::read(grammar, &Suite::default_paths(grammar, &grammar.compiled.main_file), &Loader::new())
    }

    /// Reads the text of a `.suite` file.
    pub fn from_text(grammar: &Grammar, text: &str) -> Result<Suite, Error> {
        Suite::read(grammar, &["<suite>".into()], &Loader::in_memory().file("<suite>", text))
    }

    /// The mistakes in its queries, and the unknown words of the sentences that must have a reading.
    pub(crate) fn faults(&self, options: &Options) -> Result<Vec<Message>, Error> {
        let faults = |Item { item, grammar, sources }: &Item| Message::all(&item.faults(grammar, sources), sources);
        options.bound(Work::Checking, || self.0.iter().flat_map(faults).collect())
    }

    /// In the order of the text.
    pub fn items(&self) -> &[Item] {
        &self.0
    }

    /// The items of these files, or if there are none the grammar's own.
    pub(crate) fn read(Grammar { compiled, .. }: &Grammar, paths: &[PathBuf], loader: &Loader) -> Result<Suite, Error> {
        let (items, sources) = loader.bound(|reader| suite::load(compiled, paths, reader))??;
        Ok(Suite::of(compiled, items, &sources))
    }

    /// The suite beside the grammar's main file, unless there is none and the grammar has items of its own.
    pub(crate) fn default_paths(grammar: &Grammar, main: &Path) -> Vec<PathBuf> {
        suite::default_paths(&grammar.compiled, main)
    }

    /// The one that `sortal test` would run. It is empty if there is none, and a warning if it cannot be read.
    pub(super) fn beside(Grammar { compiled, .. }: &Grammar) -> Result<Suite, Message> {
        let (paths, reader) = (suite::default_paths(compiled, &compiled.main_file), compiled.reader.blank());
        match (suite::load(compiled, &paths, &reader), paths.iter().find(|path| reader.has(path))) {
            (Ok((items, sources)), _) => Ok(Suite::of(compiled, items, &sources)),
            (Err(_), None) => Ok(Suite(Vec::new())),
            (Err(_), Some(path)) => {
                let warning = Message::warning(format!("the suspects are not ranked by `{}`", path.display()));
                Err(warning.help("`sortal test` says what is wrong with it"))
            }
        }
    }

    fn of(grammar: &Arc<Compiled>, items: Vec<suite::Item>, sources: &Sources) -> Suite {
        Suite(items.into_iter().map(|item| Item { item, grammar: grammar.clone(), sources: sources.clone() }).collect())
    }

    /// It is an error if it was read for another grammar.
    pub(super) fn probes(&self, grammar: &Grammar) -> Result<Vec<Probe<'_>>, Error> {
        Ok(self.0.iter().map(|item| item.probe(grammar)).try_collect()?)
    }

    /// The first few of these items, in a sentence.
    pub(super) fn named(&self, items: &[usize]) -> String {
        const NAMED: usize = 3;
        let named = items.iter().take(NAMED).map(|&item| self.0[item].place()).join(", ");
        let others = items.len().checked_sub(NAMED + 1).map(|others| format!(" and {} more", others + 1));
        format!("that mends {named}{}", others.unwrap_or_default())
    }

    /// The files that a suite is, or that a profile has.
    pub(crate) fn files(path: &Path) -> Vec<PathBuf> {
        suite::files(path)
    }
}

impl Item {
    /// What it asks.
    pub fn input(&self) -> Input<'_> {
        let text = self.item.text(&self.sources);
        if self.item.is_query { Input::Query(text) } else { Input::Sentence(text) }
    }

    /// Where it stands.
    pub fn place(&self) -> Place {
        Place::new(self.item.line, &self.sources)
    }

    fn probe(&self, grammar: &Grammar) -> Result<Probe<'_>, Message> {
        match Arc::ptr_eq(&self.grammar, &grammar.compiled) {
            true => Ok(Probe { item: &self.item, text: self.item.text(&self.sources) }),
            false => Err(Message::error("this item was read for another grammar")),
        }
    }

    /// As a profile has it: 1 if it is grammatical, 0 if it is not, and 2 if that is left open.
    pub(crate) fn judgement(&self) -> u8 {
        let is_starred = Probe { item: &self.item, text: "" }.is_starred();
        self.item.is_grammatical.or(self.item.id.is_none().then_some(!is_starred)).map_or(2, u8::from)
    }

    pub(crate) fn id(&self) -> Option<u64> {
        self.item.id
    }

    /// Whether a treebank has chosen a reading of it.
    pub(crate) fn has_choice(&self) -> bool {
        self.item.chosen.is_some()
    }

    /// What a profile says of the sentence.
    pub(crate) fn is_grammatical(&self) -> Option<bool> {
        self.item.is_grammatical
    }
}

impl Session {
    /// Runs an item of a [`Suite`] that was read for this session's grammar. Any other is refused.
    pub fn test(&mut self, item: &Item) -> Verdict {
        let mut verdict = self.grade(item);
        if verdict.grade == Grade::Failed && !verdict.has_answer {
            verdict.messages.extend(self.pose_item(item).iter().flat_map(|question| self.explain(question)));
        }
        verdict
    }

    /// The same, without the reason why there is no answer.
    pub(crate) fn grade(&mut self, whole @ Item { item, grammar, sources }: &Item) -> Verdict {
        if let Err(message) = whole.probe(&self.grammar) {
            return Verdict {
                grade: Grade::Refused,
                messages: vec![message],
                stats: Stats::default(),
                has_answer: false,
                is_one_way: false,
            };
        }
        let limits = self.options.limits();
        let suite::Report { grade, messages, stats, has_answer } =
            self.caches.with_dependent_mut(|_, workspace| item.run(grammar, sources, workspace, &limits));
        Verdict { grade, messages: Message::all(&messages, sources), stats, has_answer, is_one_way: false }
    }

    /// The same, and then each reading of a sentence must generate that again.
    pub(crate) fn grade_both_ways(&mut self, item: &Item) -> Verdict {
        let mut verdict = self.grade(item);
        if verdict.grade == Grade::Passed && verdict.has_answer && matches!(item.input(), Input::Sentence(_)) {
            let faults = self
                .pose_item(item)
                .and_then(|question| self.round_trip(&question))
                .unwrap_or_else(|error| error.messages());
            (verdict.grade, verdict.is_one_way) =
                (if faults.is_empty() { Grade::Passed } else { Grade::Failed }, !faults.is_empty());
            verdict.messages.extend(faults);
        }
        verdict
    }

    /// See [`Example::of`].
    #[cfg(feature = "cli")]
    pub(crate) fn example(&mut self, item: &Item, extent: (u64, usize)) -> Option<Example> {
        let (Question(inquiry), chosen) = (self.pose_item(item).ok()?, item.item.chosen?);
        let example =
            || self.caches.with_dependent_mut(|_, workspace| Example::of(&inquiry, chosen, extent, workspace));
        self.options.bound(Work::Search, example).ok()?
    }

    /// Under its own root.
    pub(crate) fn pose_item(&self, item: &Item) -> Result<Question, Error> {
        let pose = || item.probe(&self.grammar)?.pose(&self.grammar.compiled);
        Ok(Question(Arc::new(self.options.bound(Work::Reading, pose)??)))
    }
}
