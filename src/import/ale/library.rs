//! The Prolog that every grammar has. Reading all of it would take longer than a small grammar does, so most wait until it is called.

use super::operators::Operators;
use super::term::{Indicator, Term};
use super::{lexer, reader};
use crate::source::{Sources, Span};

pub(crate) const LIBRARY: &str = include_str!("../../../grammar-lang/prolog.pl");

/// The heading of its last part, and the predicates that need no more than that.
const BASICS: &str = "% What `morphs` and `##` need";
const BASIC_PREDICATES: [&str; 2] = ["atom_chars", "$piece"];

pub(super) struct Library {
    /// Of the file that it is the end of.
    text: String,
    span: Span,
}

impl Library {
    /// `span` is where [`LIBRARY`] stands among the sources.
    pub fn new(sources: &Sources, span: Span) -> Library {
        Library { text: sources.text(span.file).into(), span }
    }

    /// Enough for these predicates, and for `##`.
    pub fn clauses<'i>(&self, mut wanted: impl Iterator<Item = &'i Indicator>) -> Vec<Term> {
        let skipped = LIBRARY.find(BASICS).filter(|_| wanted.all(|(name, _)| BASIC_PREDICATES.contains(&&**name)));
        let part = Span::new(self.span.file, self.span.range().start + skipped.unwrap_or(0)..self.span.range().end);
        let (mut tokens, operators) = (lexer::tokens(&self.text, part), Operators::default());
        let clauses = std::iter::from_fn(|| reader::clause(&mut tokens, &operators, true));
        clauses.map(|clause| clause.expect("the library is well formed")).collect()
    }
}
