//! A compiled grammar, and the questions that need no session.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::{Detail, Error, Input, Loader, Message, Options, Session};
use crate::budget::Cost;
use crate::grammar::Compiled;
use crate::import::Notation;
use crate::render::failure::Work;
use crate::render::listing;

/// A compiled grammar. Threads may share it, and a clone is another share of the same one.
///
/// ```
/// # use sortal::{Grammar, Options};
/// let grammar = Grammar::load("examples/first")?;
/// assert_eq!(grammar.parse("the dogs chase a cat", &Options::default())?[0].to_string(), "sign & cat:s");
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone)]
pub struct Grammar {
    pub(super) compiled: Arc<Compiled>,
    /// The time that loading it took, and the memory that it holds.
    pub(super) cost: Cost,
}

/// One answer of [`Grammar::query`] or [`Grammar::parse`]. It displays as a term of the language.
#[derive(Clone, Debug)]
pub struct Answer {
    term: String,
    conditional: bool,
}

/// How a grammar parses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Parsing {
    Configuration,
    Rewriting,
    /// By phrase rules, or by `start`.
    Phrases,
}

impl Grammar {
    /// Reads and compiles a grammar in any format that the command line takes, or the one that a folder holds.
    pub fn load(path: impl AsRef<Path>) -> Result<Grammar, Error> {
        Loader::new().load(path)
    }

    /// Compiles the text of a `.tfl` file. It includes files relative to the current directory.
    pub fn from_text(text: &str) -> Result<Grammar, Error> {
        Loader::new().file("<grammar>", text).load("<grammar>")
    }

    /// The name and the text of each file that it was compiled from, the main one first. A [`Loader`] makes the same grammar of them anywhere.
    ///
    /// ```
    /// # use sortal::{Grammar, Loader};
    /// let grammar = Grammar::load("examples/english")?;
    /// let loader = grammar.files().fold(Loader::in_memory(), |loader, (name, text)| loader.file(name, text));
    /// assert_eq!(loader.load("examples/english/english.tfl")?.files().count(), grammar.files().count());
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        let sources = &self.compiled.sources;
        sources.files().map(|file| (sources.name(file), sources.text(file))).filter(|(name, _)| *name != "<library>")
    }

    /// The answers to a query.
    ///
    /// ```
    /// # use sortal::{Grammar, Options};
    /// let answers = Grammar::from_text("")?.query("X if X > 3, X < Y", &Options::default())?;
    /// assert!(answers[0].is_conditional());
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn query(&self, query: &str, options: &Options) -> Result<Vec<Answer>, Error> {
        self.answers(Input::Query(query), options)
    }

    /// The readings of a sentence. One with an unknown word has none.
    pub fn parse(&self, sentence: &str, options: &Options) -> Result<Vec<Answer>, Error> {
        self.answers(Input::Sentence(sentence), options)
    }

    /// What `sortal check` warns of.
    ///
    /// ```
    /// # use sortal::{Grammar, Options};
    /// let warnings = Grammar::from_text("idle(1).")?.warnings(&Options::default())?;
    /// assert_eq!(warnings[0].text(), "nothing calls `idle`");
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn warnings(&self, options: &Options) -> Result<Vec<Message>, Error> {
        let warnings = options.bound_strictly(Work::Checking, || self.compiled.all_warnings())?;
        Ok(Message::all(warnings.sorted(), &self.compiled.sources))
    }

    /// Whether the two are shares of the same one.
    pub(crate) fn is(&self, other: &Grammar) -> bool {
        Arc::ptr_eq(&self.compiled, &other.compiled)
    }

    /// Those of its warnings that are about a part which was left out for a mistake.
    pub(crate) fn omissions(&self) -> Vec<Message> {
        let Notation::Tdl(names) = &self.compiled.notation else { return Vec::new() };
        Message::all(&names.omissions, &self.compiled.sources)
    }

    fn answers(&self, input: Input, options: &Options) -> Result<Vec<Answer>, Error> {
        let mut answers = Vec::new();
        Session::new(self, options).list(input, Detail::Answer, &mut |reading| {
            answers.push(Answer { term: reading.term(), conditional: reading.is_conditional() });
            ControlFlow::Continue(())
        })?;
        Ok(answers)
    }

    /// The definite clauses that the engine runs.
    pub(crate) fn listing(&self) -> String {
        listing::program(&self.compiled.program, &self.compiled.sources)
    }

    /// An error for a grammar that is only for queries.
    pub(crate) fn parsing(&self) -> Result<Parsing, Error> {
        self.compiled.require_words()?;
        Ok(match &self.compiled.program {
            program if program.parses_by_configuration() => Parsing::Configuration,
            program if program.parses_by_rewriting() => Parsing::Rewriting,
            _ => Parsing::Phrases,
        })
    }

    /// For a text that is no query.
    pub(crate) fn may_be_sentence(&self, text: &str) -> bool {
        text.contains(' ') && text.chars().all(|c| c.is_alphabetic() || " '?!.,".contains(c)) && self.parsing().is_ok()
    }

    pub(crate) fn is_tdl(&self) -> bool {
        matches!(self.compiled.notation, Notation::Tdl(_))
    }

    pub(crate) fn has_mrs(&self) -> bool {
        self.compiled.program.semantics.is_some()
    }

    /// Lets the time that it took, and the memory that it holds, count against the limits.
    pub(crate) fn charge(&self, options: &mut Options, [time, memory]: [bool; 2]) {
        let cost = self.cost.beyond_rest();
        options.spent = Cost { time: cost.time * time.into(), memory: cost.memory * usize::from(memory) };
    }
}

impl Answer {
    /// Whether goals were still waiting, so that the answer holds only if they do.
    pub fn is_conditional(&self) -> bool {
        self.conditional
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.term)
    }
}
