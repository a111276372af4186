//! `implies` and `equiv`: tests that can be made to hold, and to fail.

use super::description::{Description, Form, Goal};
use super::formula::{Formula, as_comparison};
use super::resolve::Resolver;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING};

impl Resolver<'_> {
    pub fn is_implication(&self, expr: &Expr) -> bool {
        matches!(&*expr.kind, Kind::Call(name, sides) if matches!(&*name.text, "implies" | "equiv")
            && sides.len() == 2 && self.names.get(&name.text, 2).is_none())
    }

    /// The calls within a test have their values whichever way it turns out, so they go to `outside`.
    pub fn test(&mut self, expr: &Expr, outside: &mut Vec<Goal>) -> Formula {
        let mut each = |parts: &[Expr]| parts.iter().map(|part| self.test(part, outside)).collect();
        match &*expr.kind {
            Kind::Chain(Connective::Comma, parts) => return Formula::All(each(parts)),
            Kind::Chain(Connective::Or, parts) => return Formula::Any(each(parts)),
            _ => {}
        }
        match &*expr.kind {
            Kind::Call(name, sides) if self.is_implication(expr) => {
                let [first, second] = [0, 1].map(|side| self.test(&sides[side], outside));
                let converse = (&*name.text == "equiv").then(|| second.clone().implying(first.clone()));
                let mut copied = Vec::new();
                converse.iter().for_each(|converse| converse.variables(&mut copied));
                if copied.len() > MAX_NESTING {
                    self.mistake(
                        Diagnostic::error("this equivalence is too large").at(expr.span).help("state it in parts"),
                    );
                    return Formula::TRUE;
                }
                converse
                    .into_iter()
                    .fold(first.implying(second), |forward, converse| Formula::All(vec![forward, converse]))
            }
            _ if let Some(negated) = self.negated_goals(expr) => self.test(&negated, outside).negated(),
            _ => match self.goals(Some(expr)).pop() {
                None => Formula::TRUE,
                Some(Goal::Fail(_)) => Formula::FALSE,
                Some(goal) => self.simple_test(goal, expr.span, outside),
            },
        }
    }

    fn simple_test(&mut self, goal: Goal, span: Span, outside: &mut Vec<Goal>) -> Formula {
        let mut holds = as_comparison(goal, span);
        holds.operands_mut().for_each(|side| self.hoist(side, outside));
        Formula::literal(holds, span).unwrap_or_else(|| {
            let error = Diagnostic::error("this is no test, so nothing says when it is false").at(span);
            let error = error.help("`implies` and `equiv` take comparisons, `in` and the built-in goals on sets");
            self.mistake(error.help("`forall` and `not` take any goals"));
            Formula::TRUE
        })
    }

    /// Gives a value that must be made, or computed, a variable without a name.
    fn hoist(&mut self, side: &mut Description, outside: &mut Vec<Goal>) {
        match &mut side.form {
            Form::List(items, _) => items.iter_mut().for_each(|item| self.hoist(item, outside)),
            Form::Call(..) | Form::Sum(..) => outside.push(self.variables.name(side)),
            _ => {}
        }
    }
}
