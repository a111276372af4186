//! Expressions to goals.

use super::arithmetic::comparison;
use super::description::{Description, Form, Goal};
use super::resolve::Resolver;
use crate::program::{BuiltIn, RelationId};
use crate::sets::{Comparison, Constraint, Strategy};
use crate::signature::Sort;
use crate::source::{Diagnostic, closest};
use crate::syntax::ast::{Connective, Expr, Kind, Operator};

impl Resolver<'_> {
    /// Whether a query that is only this has no node to give as its answer.
    pub fn is_goal(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            Kind::Chain(Connective::Comma | Connective::Or, _) => true,
            Kind::Binary(operator, _) => operator.is_test(),
            Kind::When(_) => true,
            _ if self.is_implication(expr) || self.is_quantifier(expr) => true,
            Kind::Call(name, arguments) if arguments.is_empty() && self.type_named(&name.text).is_some() => false,
            Kind::Call(name, arguments) => match self.names.get(&name.text, arguments.len()) {
                Some(entry) => !entry.has_result,
                None => arguments.is_empty() && matches!(&*name.text, "true" | "fail"),
            },
            _ => false,
        }
    }

    pub fn goals(&mut self, expr: Option<&Expr>) -> Vec<Goal> {
        let mut goals = Vec::new();
        expr.into_iter().for_each(|expr| self.goal(expr, &mut goals));
        goals
    }

    fn check_strategy(&mut self, strategy: &Description) {
        let Form::Sort(Sort::Str(name)) = strategy.form else { return };
        let name = self.signature.text(name);
        if Strategy::named(name).is_none() {
            let error =
                Diagnostic::error(format!("unknown strategy \"{name}\"")).at(strategy.span).note(Strategy::HELP);
            self.mistake(error.suggest(closest(name, Strategy::ALL.map(|(name, _)| name))));
        }
    }

    fn goal(&mut self, expr: &Expr, goals: &mut Vec<Goal>) {
        let span = expr.span;
        match &*expr.kind {
            Kind::Chain(Connective::Comma, parts) => parts.iter().for_each(|part| self.goal(part, goals)),
            Kind::Chain(Connective::Or, branches) => {
                goals.push(Goal::Or(branches.iter().map(|branch| self.goals(Some(branch))).collect(), span));
            }
            _ if self.is_quantifier(expr) => goals.extend(self.quantifier(expr)),
            Kind::Binary(operator, operands) if operator.is_test() => {
                let (left, right) = (self.side(&operands[0]), self.side(&operands[1]));
                let sums = [&left, &right].iter().filter(|side| matches!(side.form, Form::Sum(..))).count();
                goals.push(match operator {
                    Operator::In => Goal::Call(RelationId::of(&Constraint::In), vec![left, right], span),
                    Operator::NotIn => Goal::Call(RelationId::of(&Constraint::NotIn), vec![left, right], span),
                    Operator::Unequal if sums == 0 => Goal::Call(BuiltIn::Unequal.id(), vec![left, right], span),
                    Operator::Unequal => comparison(left, Comparison::Unequal, right, span),
                    Operator::Less => comparison(left, Comparison::Less, right, span),
                    Operator::AtMost => comparison(left, Comparison::AtMost, right, span),
                    Operator::Greater => comparison(left, Comparison::Greater, right, span),
                    Operator::AtLeast => comparison(left, Comparison::AtLeast, right, span),
                    _ if sums == 2 => comparison(left, Comparison::Equal, right, span),
                    _ => Goal::Equal(left, right),
                });
            }
            _ if self.is_implication(expr) => {
                let test = self.test(expr, goals);
                goals.extend(test.goals(span));
            }
            Kind::Call(name, arguments) => match (&*name.text, self.names.get(&name.text, arguments.len())) {
                ("true", None) if arguments.is_empty() => {}
                ("fail", None) if arguments.is_empty() => goals.push(Goal::Fail(span)),
                _ => {
                    let arguments = self.descriptions(arguments);
                    let Some((relation, _)) = self.relation(name, arguments.len()) else { return };
                    if relation == BuiltIn::DistributeBy.id() {
                        self.check_strategy(&arguments[1]);
                    }
                    if relation.word_relation().is_some() {
                        let error = Diagnostic::error(format!("`{}` is a description, not a goal", name.text)).at(span);
                        self.mistake(error.help(format!("say what it describes: `X = {}(…)`", name.text)));
                    }
                    goals.push(Goal::Call(relation, arguments, span));
                }
            },
            Kind::When([condition, body]) => goals.push(self.when(condition, body, span)),
            Kind::Stage([cue, body]) => goals.push(self.stage(cue, body, span)),
            Kind::Hypothesis(..) => drop(self.description(expr)),
            kind => {
                self.description(expr);
                let help = match kind {
                    Kind::Chain(Connective::Semicolon, _) => "alternative goals are joined by `or`",
                    Kind::Chain(Connective::Ampersand, _) => {
                        "goals are joined by `,`; a description needs a node, as in `X = …`"
                    }
                    _ => "say which node it describes, as in `X = …`",
                };
                self.diagnostics.push(Diagnostic::error("expected a goal, found a description").at(span).help(help));
            }
        }
    }
}
