//! The state of turning terms into the syntax tree, and the pieces that it is built from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::namespace::Namespace;
use super::term::{Indicator, Term};
use crate::signature::World;
use crate::source::{Diagnostic, Diagnostics, Span, closest};
use crate::syntax::ast::{Clause, Connective, Expr, Kind, Name, Operator, Statement};
use crate::syntax::{Conventions, Parsed, Tradition};

pub(super) struct Lowering<'a> {
    pub namespace: &'a Namespace,
    pub diagnostics: &'a mut Diagnostics,
    pub parsed: Parsed,
    /// The grammar's `forall` clauses.
    pub hooks: Vec<&'a Term>,
    /// The Prolog predicates that are called, each with a call.
    pub wanted: Vec<(Indicator, Span)>,
    /// The description at hand is tested for entailment.
    pub is_test: bool,
    /// Something depends on whether two nodes are one.
    pub observes_identity: bool,
    /// The library's relations on signs are called.
    pub uses_library: bool,
    /// The macros that are being expanded.
    pub expanding: Vec<Indicator>,
    /// How many have been in this statement.
    pub expansions: usize,
    pub substitutions: usize,
    /// The keys of the roots that test items have, each with the mistakes in it.
    pub roots: FxHashMap<Box<str>, Vec<Diagnostic>>,
    fresh: usize,
    /// A mistake in a macro is reported once, however often that is used.
    reported: FxHashSet<Span>,
}

impl<'a> Lowering<'a> {
    pub fn new(namespace: &'a Namespace, diagnostics: &'a mut Diagnostics) -> Self {
        let conventions = Conventions {
            tradition: Tradition::Ale,
            world: World::Open,
            is_sequential: true,
            ..Conventions::default()
        };
        let (hooks, wanted, expanding, roots, reported) = Default::default();
        let parsed = Parsed { conventions, ..Parsed::default() };
        Lowering {
            namespace,
            diagnostics,
            parsed,
            hooks,
            wanted,
            is_test: false,
            uses_library: false,
            observes_identity: false,
            expanding,
            expansions: 0,
            substitutions: 0,
            roots,
            fresh: 0,
            reported,
        }
    }

    pub fn begin_statement(&mut self) {
        (self.fresh, self.expansions, self.substitutions) = (0, 0, 0);
    }

    /// What has a mistake becomes `_`, so that the rest is still checked.
    pub fn mistake(&mut self, error: Diagnostic, span: Span) -> Expr {
        if self.reported.insert(span) {
            self.diagnostics.push(error.at(span));
        }
        Expr::anything(span)
    }

    /// Returns the errors in what is lowered, in place of reporting them. If it has any, it is left out.
    pub fn tentatively(&mut self, lower: impl FnOnce(&mut Self)) -> Vec<Diagnostic> {
        let (outer, reported) = (std::mem::take(self.diagnostics), std::mem::take(&mut self.reported));
        let statements = self.parsed.statements.len();
        lower(self);
        self.reported = reported;
        let errors = std::mem::replace(self.diagnostics, outer).into_errors();
        if !errors.is_empty() {
            self.parsed.statements.truncate(statements);
        }
        errors
    }

    pub fn unknown<'n>(
        &mut self,
        what: &str,
        (name, arity): (&str, usize),
        known: impl Iterator<Item = (&'n str, usize)> + Clone,
        span: Span,
    ) -> Expr {
        let mut arities: Vec<_> =
            known.clone().filter(|(other, _)| *other == name).map(|(_, arity)| arity.to_string()).collect();
        arities.sort();
        let error = match &arities[..] {
            _ if self.reported.contains(&span) => return Expr::anything(span),
            [] => {
                let suggestion =
                    (!self.diagnostics.is_full()).then(|| closest(name, known.map(|(name, _)| name))).flatten();
                Diagnostic::error(format!("unknown {what} `{name}`")).suggest(suggestion)
            }
            [one] if one == "1" => Diagnostic::error(format!("`{name}` takes 1 argument, not {arity}")),
            _ => Diagnostic::error(format!("`{name}` takes {} arguments, not {arity}", arities.join(" or "))),
        };
        self.mistake(error, span)
    }

    pub fn expr(&mut self, kind: Kind, span: Span) -> Expr {
        Expr::new(kind, span).unwrap_or_else(|error| {
            self.diagnostics.extend(self.reported.insert(span).then_some(error));
            Expr::anything(span)
        })
    }

    pub fn fresh_number(&mut self) -> usize {
        self.fresh += 1;
        self.fresh
    }

    /// A name for a variable that no grammar can write.
    pub fn fresh(&mut self, stem: &str) -> Box<str> {
        numbered(stem, self.fresh_number())
    }

    pub fn variable(&mut self, name: &str, span: Span) -> Expr {
        self.expr(Kind::Variable(name.into()), span)
    }

    pub fn variables(&mut self, names: &[impl AsRef<str>], span: Span) -> Vec<Expr> {
        names.iter().map(|name| self.variable(name.as_ref(), span)).collect()
    }

    pub fn call(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        self.expr(Kind::Call(Name { text: name.into(), span }, arguments), span)
    }

    pub fn feature(&mut self, name: &str, value: Expr, span: Span) -> Expr {
        if !self.namespace.features.contains(name) {
            let known = self.namespace.features.iter().map(|name| (&**name, 0));
            return self.unknown("feature", (name, 0), known, span);
        }
        self.expr(Kind::Feature(Name { text: name.into(), span }, value), span)
    }

    pub fn chain(&mut self, connective: Connective, parts: Vec<Expr>, span: Span) -> Expr {
        self.expr(Kind::Chain(connective, parts), span)
    }

    /// The goal that the variable fits the description.
    pub fn equation(&mut self, variable: &str, description: Expr) -> Expr {
        let span = description.span;
        let sides = [self.variable(variable, span), description];
        self.expr(Kind::Binary(Operator::Equal, sides), span)
    }

    pub fn add_clause(&mut self, name: Name, arguments: Vec<Expr>, goals: Vec<Expr>, span: Span) {
        let goals = Some(self.chain(Connective::Comma, goals, span));
        self.parsed.statements.push(Statement::Clause(Box::new(Clause { name, arguments, result: None, goals, span })));
    }
}

pub(super) fn numbered(stem: &str, number: usize) -> Box<str> {
    if number == 0 || stem == "_" { stem.into() } else { format!("{stem}·{number}").into() }
}
