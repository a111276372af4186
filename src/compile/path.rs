//! Regular paths and computed features. Only what is repeated or computed becomes a goal: the rest of
//! a path is plain features and disjunctions.

use super::description::{Description, Form};
use super::resolve::Resolver;
use crate::program::Regex;
use crate::signature::Sort;
use crate::source::Diagnostic;
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING, Repetition};

/// An alternative copies all that follows it.
const LARGEST: usize = 10_000;

impl Resolver<'_> {
    pub fn along(&mut self, path: &Expr, value: &Expr) -> Form {
        let value = self.description(value);
        if steps(path) > MAX_NESTING / 4 {
            return self.mistake(
                Diagnostic::error(format!("a path may have {} steps at most", MAX_NESTING / 4)).at(path.span),
            );
        }
        self.step(path, value).form
    }

    /// Describes a node from which the path leads to `end`.
    fn step(&mut self, path: &Expr, end: Description) -> Description {
        let form = match &*path.kind {
            Kind::Step(name) => {
                self.feature(name).map_or(Form::Sort(Sort::TOP), |feature| Form::Feature(feature, Box::new(end)))
            }
            Kind::Chain(Connective::Then, parts) => {
                return parts.iter().rev().fold(end, |end, part| self.step(part, end));
            }
            Kind::Chain(_, parts) if end.size() * parts.len() > LARGEST => {
                self.mistake(Diagnostic::error("this path has too many alternatives").at(path.span))
            }
            Kind::Chain(_, parts) => Form::Or(parts.iter().map(|part| self.step(part, end.clone())).collect()),
            Kind::Repeated(..) if self.is_antecedent() => Form::Along(Some(self.regex(path)), vec![end]),
            _ if !self.is_free() => {
                let kind = if matches!(*path.kind, Kind::Computed(_)) { "computed" } else { "repeated" };
                let error = Diagnostic::error(format!("{} cannot hold a {kind} path", self.context_name()));
                self.mistake(error.at(path.span).help("it can stand in the goals of `not` and `forall`"))
            }
            Kind::Computed(name) => Form::Along(None, vec![end, self.description(name)]),
            _ => Form::Along(Some(self.regex(path)), vec![end]),
        };
        form.at(path.span)
    }

    fn regex(&mut self, path: &Expr) -> Regex {
        let nothing = Regex::Alternatives(Vec::new());
        match &*path.kind {
            Kind::Step(name) => self.feature(name).map_or(nothing, Regex::Feature),
            Kind::Chain(Connective::Then, parts) => {
                Regex::Sequence(parts.iter().map(|part| self.regex(part)).collect())
            }
            Kind::Chain(_, parts) => Regex::Alternatives(parts.iter().map(|part| self.regex(part)).collect()),
            Kind::Repeated(inner, times) => {
                Regex::Repeat { inner: Box::new(self.regex(inner)), at_least_once: *times == Repetition::Plus }
            }
            _ => {
                self.mistake(Diagnostic::error("a computed feature cannot be repeated").at(path.span));
                nothing
            }
        }
    }
}

fn steps(path: &Expr) -> usize {
    path.kind.children().map(steps).sum::<usize>().max(1)
}
