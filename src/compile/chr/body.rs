//! Guards and bodies: goals, and what only a rule can say.

use super::{Compiler, RuleVariables};
use crate::compile::description::{Description, Form, Goal, Variable};
use crate::program::chr::{FunctorId, Head, Place, Stored};
use crate::program::{Kind as RelationKind, Relation, RelationId};
use crate::signature::{Sort, TypeId};
use crate::source::{Diagnostic, Span, closest};
use crate::syntax::ast::{Connective, Expr, Kind, Modality, Mood};

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Guard,
    Body,
}

impl Compiler<'_, '_> {
    /// Adds the goals to the scope. The result is the items of `absent`.
    pub(super) fn guard(&mut self, scope: &mut RuleVariables) -> Vec<Head> {
        let (rule, mut absent) = (scope.rule, Vec::new());
        for expr in rule.guard.iter().flat_map(conjuncts) {
            let Some([item]) = self.special(expr, "absent") else {
                let goals = self.goals(expr, Part::Guard, scope);
                scope.guard.extend(goals);
                continue;
            };
            let item = match &*item.kind {
                Kind::Set(items) if items.len() == 1 => &items[0],
                _ => item,
            };
            let is_constraint =
                matches!(&*item.kind, Kind::Call(name, arguments) if self.constraint(name, arguments.len()).is_some());
            let place = if is_constraint || !rule.arrow.is_grammatical && !self.is_symbol(item) {
                Place::Anywhere
            } else {
                Place::Core
            };
            let goals = scope.guard.len();
            absent.extend(self.item(item, place, scope).map(|(head, _)| head));
            if scope.guard.len() > goals {
                let error = Diagnostic::error("the item of `absent` cannot hold a call or a path").at(item.span);
                self.error(error.help("give the value a variable, earlier in the guard"));
            }
        }
        absent
    }

    fn is_symbol(&self, item: &Expr) -> bool {
        matches!(&*item.kind, Kind::Call(name, arguments) if self.symbols.contains_key(&(name.text.clone(), arguments.len())))
    }

    /// A symbol takes the hypotheses before it along, so they come first.
    pub(super) fn body(&mut self, scope: &mut RuleVariables) -> Vec<Goal> {
        let mut exprs = conjuncts(&scope.rule.body);
        let makes_nothing = |first: &Expr| first.as_name().is_some_and(|name| matches!(&*name.text, "true" | "fail"));
        let has_symbol = scope.rule.arrow.is_grammatical && !makes_nothing(exprs[0]);
        let symbol = has_symbol.then(|| self.product(exprs.remove(0))).flatten();
        let goals = exprs.into_iter().flat_map(|expr| self.goals(expr, Part::Body, scope)).collect::<Vec<_>>();
        let is_hypothesis = |goal: &Goal| matches!(self.stored_by(goal), Some(Stored::Hypothesis { .. }));
        if symbol.is_none() {
            return goals;
        }
        let (hypotheses, mut others): (Vec<_>, Vec<_>) = goals.into_iter().partition(is_hypothesis);
        // The symbol enters with all that is said of it, before any constraint. A `-->` body must first hold as a whole.
        let first_constraint =
            others.iter().position(|goal| scope.rule.arrow.removes && self.stored_by(goal).is_some());
        let place = first_constraint.unwrap_or(others.len());
        others.splice(place..place, symbol);
        [hypotheses, others].concat()
    }

    /// The symbol or word that a grammar rule makes.
    fn product(&mut self, expr: &Expr) -> Option<Goal> {
        let (functor, arguments) = match &*expr.kind {
            Kind::Call(name, arguments) if self.constraint(name, arguments.len()).is_none() && &*name.text != "eof" => {
                (self.symbol(name, arguments.len(), true), self.resolver.descriptions(arguments))
            }
            Kind::String(_) | Kind::Variable(_) => {
                let word = vec![Form::Sort(Sort::Type(TypeId::STRING)).at(expr.span), self.word(expr)?];
                (FunctorId::WORD, vec![Form::And(word).at(expr.span)])
            }
            _ => {
                let error =
                    Diagnostic::error("the body of a grammar rule starts with the symbol that it makes").at(expr.span);
                self.error(error.help(match *expr.kind {
                    Kind::Term(..) => "a symbol has no `#`, except in `root`",
                    Kind::Chain(Connective::Or, _) => "put the alternatives after it, in parentheses",
                    _ => "tests go before `|`, and a rule that makes no symbol starts with `true`",
                }));
                return None;
            }
        };
        Some(Goal::Call(self.chr[functor].call.relation, arguments, expr.span))
    }

    fn goals(&mut self, expr: &Expr, part: Part, scope: &mut RuleVariables) -> Vec<Goal> {
        let expected = Modality { mood: Mood::Expected, is_ordered: true };
        match (&*expr.kind, part) {
            (Kind::Chain(Connective::Comma, parts), _) => {
                parts.iter().flat_map(|expr| self.goals(expr, part, scope)).collect()
            }
            (Kind::Chain(Connective::Or, branches), _) => {
                vec![Goal::Or(branches.iter().map(|branch| self.goals(branch, part, scope)).collect(), expr.span)]
            }
            (Kind::Hypothesis(modality, term), Part::Body) => {
                self.hypothesis(*modality, term, expr.span, scope).into_iter().collect()
            }
            (Kind::Negative(term), Part::Body) => {
                self.hypothesis(expected, term, expr.span, scope).into_iter().collect()
            }
            _ if let Some([from, to]) = self.special(expr, "span") => {
                let ends = self.ends(expr.span, scope).map(|end| Form::Variable(end).at(expr.span));
                ends.into_iter()
                    .zip([from, to])
                    .map(|(end, expr)| Goal::Equal(end, self.resolver.description(expr)))
                    .collect()
            }
            _ if self.special::<1>(expr, "absent").is_some() => {
                self.error(Diagnostic::error("`absent` stands in a guard, and not within `or`").at(expr.span));
                Vec::new()
            }
            _ => self.resolver.goals(Some(expr)),
        }
    }

    /// The arguments of a call to this name, unless the grammar has such a relation itself.
    fn special<'e, const N: usize>(&self, expr: &'e Expr, wanted: &str) -> Option<&'e [Expr; N]> {
        let Kind::Call(name, arguments) = &*expr.kind else { return None };
        (*name.text == *wanted && self.resolver.names.get(wanted, N).is_none())
            .then(|| arguments[..].try_into().ok())?
    }

    /// `span` is what asks for them.
    fn ends(&mut self, span: Span, scope: &mut RuleVariables) -> [Variable; 2] {
        if !scope.rule.arrow.is_grammatical {
            let error = Diagnostic::error("this needs a position, which only a grammar rule has").at(span);
            self.error(error.note("the hypotheses `=+`, `=*` and `=-` need none"));
        }
        *scope.ends.get_or_insert_with(|| ["From", "To"].map(|name| self.new_variable(name, span)))
    }

    fn hypothesis(&mut self, modality: Modality, term: &Expr, span: Span, scope: &mut RuleVariables) -> Option<Goal> {
        let Kind::Call(name, arguments) = &*term.kind else {
            self.error(Diagnostic::error(format!("a hypothesis is written `{}name(…)`", modality.marks())).at(span));
            return None;
        };
        let (mut arguments, count): (Vec<Description>, _) =
            (self.resolver.descriptions(arguments), self.families.len() as u32);
        let family = *self.families.entry((name.text.clone(), arguments.len(), modality.is_ordered)).or_insert(count);
        if modality.is_ordered {
            arguments.push(Form::Variable(self.ends(span, scope)[0]).at(span));
        }
        let relation = *self.hypotheses.entry((family, modality)).or_insert_with(|| {
            let kind = RelationKind::Stored(Stored::Hypothesis { family, modality });
            self.relations.push(Relation::new(name.text.clone(), kind, arguments.len(), false, span));
            RelationId(self.relations.len() as u32 - 1)
        });
        Some(Goal::Call(relation, arguments, span))
    }

    pub(super) fn warn_of_expectations(&mut self) {
        let find = |family, mood, is_ordered| self.hypotheses.get(&(family, Modality { mood, is_ordered }));
        let is_assumed = |family, is_ordered| {
            find(family, Mood::Linear, is_ordered).or(find(family, Mood::Reusable, is_ordered)).is_some()
        };
        let assumed = || self.families.iter().filter(|&(key, &family)| is_assumed(family, key.2)).map(|(key, _)| key);
        for ((name, arity, is_ordered), &family) in &self.families {
            let Some(expectation) =
                find(family, Mood::Expected, *is_ordered).filter(|_| !is_assumed(family, *is_ordered))
            else {
                continue;
            };
            let kind = if *is_ordered { "`+` or `*`" } else { "`=+` or `=*`" };
            let warning = Diagnostic::warning(format!(
                "this expectation can never be met: no rule assumes `{name}/{arity}` with {kind}"
            ));
            let warning = match assumed().filter(|other| other.0 == *name).min() {
                Some((_, other, _)) if other != arity => warning.note(format!("there is `{name}/{other}`")),
                Some(_) => warning.note("hypotheses with `=` and those without do not meet"),
                None => warning.suggest(closest(name, assumed().map(|other| &*other.0))),
            };
            if !self.resolver.has_unread() {
                self.resolver.diagnostics.push(warning.at(self.relations[expectation.index()].span));
            }
        }
    }
}

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &*expr.kind {
        Kind::Chain(Connective::Comma, parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![expr],
    }
}
