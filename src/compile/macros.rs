//! Macros: relations that only abbreviate. Where a description is tested, a call on one is replaced by its clauses.

use super::description::{Description, Form, Variable};
use super::graph::solved;
use super::resolve::Resolver;
use crate::program::RelationId;
use crate::signature::Sort;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Clause, Name};

/// Each expansion adds a part, and a test has no more than so many.
const MOST_EXPANSIONS: usize = 2000;

/// The grammar's own clauses with a name and a number of arguments.
pub(super) type Definitions<'a> = dyn Fn(&str, usize) -> Vec<Clause> + 'a;

#[derive(Default)]
pub(super) struct Macros<'a> {
    pub definitions: Option<&'a Definitions<'a>>,
    /// The calls that are being expanded, the outermost first.
    open: Vec<(RelationId, Name)>,
    /// In the current test.
    pub expansions: usize,
    /// The relations that have been expanded.
    pub used: Vec<RelationId>,
}

impl Macros<'_> {
    pub fn is_expanding(&self) -> bool {
        !self.open.is_empty()
    }
}

impl Resolver<'_> {
    /// `None` for a relation that the grammar does not define.
    pub fn expand(&mut self, relation: RelationId, name: &Name, arguments: &[Description], span: Span) -> Option<Form> {
        let clauses = Some(self.macros.definitions?(&name.text, arguments.len())).filter(|all| !all.is_empty())?;
        if let Some(first) = self.macros.open.iter().position(|(open, _)| *open == relation) {
            let cycle: Vec<_> =
                self.macros.open[first..].iter().map(|(_, name)| &*name.text).chain([&*name.text]).collect();
            let error =
                self.no_macro(name.span, "it reaches itself here").note(format!("the cycle is {}", cycle.join(" → ")));
            return Some(self.mistake(error));
        }
        self.macros.used.push(relation);
        self.macros.open.push((relation, name.clone()));
        let (errors, mut alternatives) = (self.diagnostics.errors(), Vec::new());
        for clause in &clauses {
            self.macros.expansions += 1;
            if let Some(goals) = &clause.goals {
                self.mistake(self.no_macro(goals.span, "it has these goals"));
            } else if self.macros.expansions == MOST_EXPANSIONS {
                let error = format!("the macros in {} may have {MOST_EXPANSIONS} clauses at most", self.context_name());
                self.mistake(Diagnostic::error(error).at(self.macros.open[0].1.span));
            } else if self.macros.expansions < MOST_EXPANSIONS {
                alternatives.extend(self.instance(clause, arguments, span));
            }
            if self.diagnostics.errors() > errors {
                alternatives = vec![Form::Sort(Sort::TOP).at(span)];
                break;
            }
        }
        self.macros.open.pop();
        Some(Description::one_of(alternatives, span).form)
    }

    /// For a macro that is being expanded, and has something at this place that a macro cannot.
    pub fn no_macro(&self, place: Span, what: &str) -> Diagnostic {
        let (name, context) = (&self.macros.open[0].1, self.context_name());
        let error = Diagnostic::error(format!("{context} cannot hold a call, and `{}` is no macro", name.text));
        error.at(name.span).also(place, what).note("a macro does not reach itself, has no `if`, and calls only macros").help(
            "any relation can stand before the arrow of a principle, as in `principle D if G => C.`, and after `not`",
        )
    }

    /// What the clause says of its result, given the arguments.
    fn instance(&mut self, clause: &Clause, arguments: &[Description], span: Span) -> Vec<Description> {
        let (outer, first_own) = (self.swap_scope(Default::default()), Variable(self.variables.0.len()));
        let parameters = self.descriptions(&clause.arguments);
        let mut result =
            clause.result.as_ref().map_or(Form::Sort(Sort::TOP).at(span), |result| self.description(result));
        self.swap_scope(outer);

        let mut in_result = Vec::new();
        result.variables(&mut in_result);
        let mut parts = Vec::new();
        for (parameter, argument) in parameters.into_iter().zip(arguments.iter().cloned()) {
            match parameter.as_variable() {
                Some(only) if self.variables[only].occurrences == 2 && in_result.contains(&only) => {
                    result.substitute(only, &argument);
                }
                _ => parts.push(Form::Aside(Form::And(vec![argument, parameter]).at(span).into()).at(span)),
            }
        }
        parts.insert(0, result);
        self.solve(&Form::And(parts).at(span), |variable| variable < first_own)
    }

    /// The description's alternatives, each with all that it says of a node in one place. Only some variables must stay.
    pub fn solve(&mut self, description: &Description, stays: impl Fn(Variable) -> bool) -> Vec<Description> {
        let alternatives = super::antecedent::alternatives(description).unwrap_or_else(|error| {
            self.mistake(error);
            Vec::new()
        });
        alternatives.iter().filter_map(|one| solved(self.signature, &mut self.variables, one, &stays)).collect()
    }
}
