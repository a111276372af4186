//! Which words a grammar has. That is worked out once, before its first sentence.

use std::cell::LazyCell;
use std::sync::PoisonError;

use super::Ending;
use crate::budget::{self, Limit, Limits};
use crate::chart::Parser;
use crate::engine::Settings;
use crate::error::Error;
use crate::grammar::Compiled;
use crate::import::Notation;
use crate::program::{Vocabulary, Words};
use crate::render::failure::Work;
use crate::source::Diagnostic;
use crate::store::Recording;

impl Compiled {
    /// A grammar that is only for queries has none.
    pub(crate) fn require_words(&self) -> Result<(), Diagnostic> {
        if self.program.start.is_none() && self.program.phrases.is_empty() && !self.program.parses_by_rewriting() {
            return Err(Diagnostic::error("this grammar has no words").help(match self.notation {
                Notation::Ale(_) => "name the file that consults all the others, or write one: `:- [lexicon, rules].`",
                Notation::Tdl(_) => "entries stand between `:begin :instance :status lex-entry.` and `:end :instance.`",
                _ => "give it `lex` entries and phrase rules, or `chr` grammar rules, or define `start(Words)`",
            }));
        }
        Ok(())
    }

    pub(crate) fn words(&self) -> Result<Words<'_>, Error> {
        if self.vocabulary.get().is_none() && self.program.phrases.spells_by_goals() {
            self.close_lexicon()?;
        }
        Ok(Words { program: &self.program, vocabulary: self.vocabulary.get_or_init(|| Vocabulary::new(&self.program)) })
    }

    /// Those of a sentence, unless a tokeniser has a say in what its words are.
    pub(crate) fn unknown_words(&self, sentence: &str) -> Option<Vec<String>> {
        let known = self
            .words()
            .ok()
            .filter(|_| self.program.phrases.tokeniser.is_none() && self.program.phrases.tokens.is_none())?;
        Some(known.split(sentence, drop).err()?.into_iter().map(Into::into).collect())
    }

    /// What an unknown word may have been meant to be.
    pub(super) fn suggestion(&self, known: Words, word: &str) -> Option<String> {
        let mut parser = LazyCell::new(|| Parser::new(self.program.code(), Settings::default(), Recording::Off).ok());
        let mut has_sign = |form: &str| Some(!parser.as_mut()?.signs(Some(form)).ok()?.is_empty());
        budget::briefly(self.patience() / 8, || known.suggestion(word, |form| has_sign(form) == Some(true)))?
    }

    /// Where goals spell, only running the lexical rules shows which words there are. One thread does that
    /// for all, and a failure is not met again under the same limits.
    fn close_lexicon(&self) -> Result<(), Error> {
        let (code, settings) = (self.program.code(), Settings::default());
        let mut last = self.shortfall.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((limits, error)) = &*last
            && *limits == budget::stated()
            && error.limit != Some(Limit::Interrupt)
        {
            return Err(error.clone());
        } else if self.program.phrases.stems.get().is_some() {
            return Ok(());
        }
        let make = || {
            let mut parser = Parser::new(code, settings, Recording::Off).map_err(|stop| Ending::after(stop, code))?;
            parser.stems().map_err(|stop| Ending::of(stop, code, settings, || parser.suspects()))
        };
        let stems =
            budget::within(&Limits::NONE, make).unwrap_or_else(|limit| Err(Ending::unfinished(limit, Work::Search)));
        let when = "that was while the lexical rules made the words";
        let error = match stems.map(|stems| self.program.phrases.stems.get_or_init(|| stems)) {
            Err(Ending::CutOff(limit, reason)) => self.error(reason.note(when)).caused_by(limit),
            Err(Ending::Error(error)) => self.error(error.note(when)),
            _ => return Ok(()),
        };
        Err(last.insert((budget::stated(), error)).1.clone())
    }
}
