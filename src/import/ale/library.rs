//! The Prolog that every grammar has. Reading all of it would take longer than a small grammar does, so a clause is read when it is called.

use super::operators::Operators;
use super::term::Term;
use super::{lexer, reader};
use crate::source::{Sources, Span};

/// Each clause starts a line, and goes on only in indented ones.
pub(crate) const LIBRARY: &str = include_str!("../../../grammar-lang/prolog.pl");

/// The heading of its last part, which has relations in place of predicates.
const RELATIONS: &str = "% For the rules that `##`";

pub(super) struct Library {
    /// Of the file that it is the end of.
    text: String,
    span: Span,
    operators: Operators,
    /// The name of each predicate's clause, and where in [`LIBRARY`] that starts.
    heads: Vec<(&'static str, usize)>,
}

impl Library {
    /// `span` is where [`LIBRARY`] stands among the sources.
    pub fn new(sources: &Sources, span: Span) -> Library {
        let lines = span.lines(LIBRARY).take_while(|(line, _)| !line.starts_with(RELATIONS));
        let heads = lines.filter_map(|(line, at)| Some((head(line)?, at.range().start - span.range().start))).collect();
        Library { text: sources.text(span.file).into(), span, operators: Operators::default(), heads }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.heads.iter().map(|&(name, _)| name)
    }

    /// With any number of arguments.
    pub fn clauses(&self, name: &str) -> Vec<Term> {
        self.heads.iter().filter(|(own, _)| *own == name).filter_map(|&(_, start)| self.from(start).next()).collect()
    }

    pub fn relations(&self) -> Vec<Term> {
        LIBRARY.find(RELATIONS).into_iter().flat_map(|start| self.from(start)).collect()
    }

    fn from(&self, start: usize) -> impl Iterator<Item = Term> {
        let whole = self.span.range();
        let mut tokens = lexer::tokens(&self.text, Span::new(self.span.file, whole.start + start..whole.end));
        let clauses = std::iter::from_fn(move || reader::clause(&mut tokens, &self.operators, true));
        clauses.map(|clause| clause.expect("the library is well formed"))
    }
}

/// The name of the clause that the line starts, if it does. After a variable, that is an operator.
fn head(line: &str) -> Option<&str> {
    match line.chars().next()? {
        ' ' | '%' => None,
        'A'..='Z' => line.split(' ').nth(1),
        _ => Some(line.split('(').next()?.trim_matches('\'')),
    }
}
