//! The sentences of a grammar.

use std::ops::ControlFlow;

use super::session::decoded;
use super::{Error, Input, Message, Session};
use crate::budget;
use crate::inquiry::{Wanted, generate};
use crate::render::failure::Work;

/// Which sentences [`Session::generate`] gives. By default that is all of them, the shortest first.
///
/// ```
/// # use std::ops::ControlFlow;
/// # use sortal::{Generation, Grammar, Options, Session};
/// let mut session = Session::new(&Grammar::load("examples/first")?, &Options::default());
/// let (mut wanted, mut sentences) = (Generation::default(), Vec::new());
/// wanted.words = Some("sleep dogs the".into());
/// session.generate(&wanted, |sentence| {
///     sentences.push(sentence.to_owned());
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(sentences, ["the dogs sleep"]);
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Generation {
    /// What the sentences are, in place of the grammar's `root`.
    pub description: Option<String>,
    /// Only sentences of at most so many words.
    pub max_words: Option<usize>,
    /// Only the licensed orders of these words.
    pub words: Option<String>,
}

impl Session {
    /// Hands out each sentence once, until `take` breaks. See [`Generation`].
    pub fn generate(
        &mut self,
        wanted: &Generation,
        mut take: impl FnMut(&str) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mut left = self.options.max_answers.unwrap_or(u64::MAX);
        let mut take = |sentence: &str| {
            let is_done = left == 0 || budget::shielded(|| take(sentence)).is_break() || left == 1;
            left = left.saturating_sub(1);
            if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.sentences(wanted, &mut take).map(drop)
    }

    /// The result is why the words that are to be ordered have no order, if some are unknown.
    pub(crate) fn sentences(
        &mut self,
        Generation { description, max_words, words }: &Generation,
        take: &mut dyn FnMut(&str) -> ControlFlow<()>,
    ) -> Result<Vec<Message>, Error> {
        self.bound(Work::Search, |session| {
            let root = description.as_deref().map(|text| session.pose(Input::Query(text))).transpose()?;
            let grammar = &session.grammar.compiled;
            grammar.require_words()?;
            let wanted = match words.as_deref().map(decoded).transpose()? {
                None => Wanted::All(*max_words),
                Some(text) => match grammar.words()?.split(&text) {
                    Ok((words, _)) if max_words.is_some_and(|most| words.len() > most) => return Ok(Vec::new()),
                    Ok((words, _)) if !words.is_empty() => Wanted::Orders(words),
                    _ => return Ok(session.explain(&session.pose(Input::Sentence(&text))?)),
                },
            };
            let root = root.as_ref().map(|root| &*root.0);
            let ending = generate(grammar.program.code(), root, &wanted, session.options.settings, take);
            ending.result(root.map_or(&grammar.sources, |root| &root.sources)).map(|_| Vec::new())
        })?
    }
}
