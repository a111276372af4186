//! The sentences of a grammar.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::session::decoded;
use super::{Detail, Error, FeaturePath, Input, Message, Question, Request, Session};
use crate::budget;
use crate::chart::letters;
use crate::dominance::{self, Excerpt};
use crate::engine::fingerprint;
use crate::inquiry::{Meaning, Wanted, generate, nltk_value};
use crate::program::Tradition;
use crate::render::failure::Work;
use crate::signature::Feature;
use crate::source::{Diagnostic, Sources};

type Take<'a> = dyn FnMut(&str) -> ControlFlow<()> + 'a;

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
    /// Only the sentences with this meaning: a description, a lambda term for NLTK, or an MRS in SimpleMRS for TDL.
    ///
    /// ```
    /// # use sortal::{Generation, Grammar, Options, Session};
    /// let mut session = Session::new(&Grammar::load("examples/translate-en")?, &Options::default());
    /// let (mut wanted, mut sentences) = (Generation::default(), Vec::new());
    /// wanted.meaning = Some("#sleep(#the(#dog))".into());
    /// session.generate(&wanted, |sentence| std::ops::ControlFlow::Continue(sentences.push(sentence.to_owned())))?;
    /// assert_eq!(sentences, ["the dog sleeps"]);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub meaning: Option<String>,
    /// Only the sentences that mean what some reading of this one does.
    pub like: Option<String>,
    /// Where a sign has its meaning, as in `synsem.cont`, if the grammar does not say so.
    pub path: Option<String>,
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

    /// The result is why there are none, if that is known.
    pub(crate) fn sentences(&mut self, wanted: &Generation, take: &mut Take) -> Result<Vec<Message>, Error> {
        match wanted {
            Generation { meaning: None, like: None, .. } => self.by_length(wanted, take),
            Generation { meaning: Some(_), like: Some(_), .. }
            | Generation { description: Some(_), .. }
            | Generation { words: Some(_), .. } => {
                Err(Message::error("ask for one of these: a description, an order of words, a meaning or a paraphrase")
                    .into())
            }
            Generation { max_words, .. } => {
                let is_short = |sentence: &str| max_words.is_none_or(|most| sentence.split(' ').count() <= most);
                let take =
                    &mut |sentence: &str| if is_short(sentence) { take(sentence) } else { ControlFlow::Continue(()) };
                self.bound(Work::Search, |session| session.by_meaning(wanted, take))?
            }
        }
    }

    /// The same for one MRS of a stream with this name.
    pub(crate) fn sentences_for(
        &mut self,
        name: &str,
        Excerpt { text, line }: Excerpt,
        take: &mut Take,
    ) -> Result<Vec<Message>, Error> {
        self.meaning_paths(None)?;
        let (sources, file) =
            Sources::excerpt(name, line, text.map_err(|cause| Error::of_line(&cause, &self.options))?);
        self.bound(Work::Search, |session| {
            let mrs = dominance::read_mrs(sources.text(file), file).map_err(|error| Error::new(error, &sources))?;
            session.express(&[Meaning::Mrs(mrs)], None, take)
        })?
    }

    /// For each reading of the question that does not generate its sentence again, why that is so.
    pub(crate) fn round_trip(&mut self, question: &Question) -> Result<Vec<Message>, Error> {
        let (wanted, paths, mut faults) = (letters(&question.0.text), self.meaning_paths(None)?, Vec::new());
        for (number, meaning) in (1..).zip(self.meanings(question, &paths)?) {
            let (mut other, mut is_found) = (None, false);
            let reasons = self.bound(Work::Search, |session| {
                session.express(&[meaning], Some(&wanted), &mut |sentence| {
                    is_found = letters(sentence) == wanted;
                    other.get_or_insert_with(|| sentence.to_owned());
                    if is_found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                })
            });
            if !is_found {
                let fault =
                    Diagnostic::error(format!("reading {number} of `{}` does not generate it again", question.0.text));
                faults.push(Message::new(
                    other.into_iter().fold(fault, |fault, other| fault.note(format!("it generates `{other}`"))),
                    &question.0.sources,
                ));
                faults.extend(reasons.flatten().unwrap_or_else(|error| error.messages()));
            }
        }
        Ok(faults)
    }

    /// It is an error if the grammar cannot generate from a meaning.
    pub(crate) fn meaning_paths(&self, given: Option<&str>) -> Result<Vec<Vec<Feature>>, Error> {
        let (grammar, given) =
            (&self.grammar.compiled, given.map(|text| FeaturePath::new(&self.grammar, text)).transpose()?);
        grammar.require_words()?;
        Meaning::paths(&grammar.program, given.map(|path| path.0)).map_err(|error| Error::new(error, &grammar.sources))
    }

    fn by_meaning(
        &mut self,
        Generation { meaning, like, path, .. }: &Generation,
        take: &mut Take,
    ) -> Result<Vec<Message>, Error> {
        let (paths, grammar) = (self.meaning_paths(path.as_deref())?, self.grammar.compiled.clone());
        let (text, signature) =
            (meaning.as_ref().or(like.as_ref()).map_or("", |text| text), &grammar.program.signature);
        let meanings = match grammar.program.conventions.tradition {
            _ if like.is_some() => {
                let question = self.pose(Input::Sentence(text))?;
                match self.meanings(&question, &paths)? {
                    none if none.is_empty() => return Ok(self.explain(&question)),
                    meanings => meanings,
                }
            }
            Tradition::Tdl => return self.sentences_for("<mrs>", Excerpt { text: Ok(text.into()), line: 1 }, take),
            Tradition::Nltk if !text.trim_start().starts_with('[') => {
                vec![Meaning::Term(nltk_value(signature, &decoded(text)?)?, paths)]
            }
            _ => {
                let values = self.meanings(&self.pose(Input::Query(text))?, &[Vec::new()])?.into_iter();
                let meanings: Vec<_> = values
                    .filter_map(|own| {
                        if let Meaning::Term(term, _) = own { Some(Meaning::Term(term, paths.clone())) } else { None }
                    })
                    .collect();
                if meanings.is_empty() { return Ok(self.explain(&self.pose(Input::Query(text))?)) } else { meanings }
            }
        };
        self.express(&meanings, None, take)
    }

    /// Of each answer.
    fn meanings(&mut self, question: &Question, paths: &[Vec<Feature>]) -> Result<Vec<Meaning>, Error> {
        let (request, mut meanings) = (Request { max: None, listed: u64::MAX, detail: Detail::Answer }, Vec::new());
        let outcome = self.answer(question, request, None, &mut |reading| {
            meanings.push(Meaning::of_sign(question.0.program(), &reading.found.answer.structure, paths));
            ControlFlow::Continue(())
        });
        outcome.is_complete.map(|_| meanings)
    }

    fn express(&mut self, meanings: &[Meaning], only: Option<&str>, take: &mut Take) -> Result<Vec<Message>, Error> {
        let (mut given, mut is_over, mut reasons) = (FxHashSet::default(), false, Vec::new());
        for meaning in meanings {
            let take = &mut |sentence: &str| {
                is_over = given.insert(fingerprint(&sentence)) && take(sentence).is_break();
                if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let (ending, own) = self.caches.with_dependent_mut(|_, workspace| workspace.realise((meaning, only), take));
            ending.result(&self.grammar.compiled.sources)?;
            if is_over {
                break;
            } else if reasons.is_empty() {
                reasons = own;
            }
        }
        Ok(if given.is_empty() { Message::all(&reasons, &self.grammar.compiled.sources) } else { Vec::new() })
    }

    fn by_length(
        &mut self,
        Generation { description, max_words, words, .. }: &Generation,
        take: &mut Take,
    ) -> Result<Vec<Message>, Error> {
        self.bound(Work::Search, |session| {
            let root = description.as_deref().map(|text| session.pose(Input::Query(text))).transpose()?;
            let grammar = &session.grammar.compiled;
            grammar.require_words()?;
            let wanted = match words.as_deref().map(decoded).transpose()? {
                None => Wanted::All(*max_words),
                Some(text) => match grammar.words()?.split(&text, drop) {
                    Ok(words) if max_words.is_some_and(|most| words.len() > most) => return Ok(Vec::new()),
                    Ok(words) if !words.is_empty() => Wanted::Orders(words),
                    _ => return Ok(session.explain(&session.pose(Input::Sentence(&text))?)),
                },
            };
            let root = root.as_ref().map(|root| &*root.0);
            let ending = generate(grammar.program.code(), root, &wanted, session.options.settings, take);
            ending.result(root.map_or(&grammar.sources, |root| &root.sources)).map(|_| Vec::new())
        })?
    }
}
