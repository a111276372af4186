//! Expressions to goals.

use super::description::Goal;
use super::resolve::Resolver;
use crate::program::BuiltIn;
use crate::source::Diagnostic;
use crate::syntax::ast::{Connective, Expr, Kind, Operator};

impl Resolver<'_> {
    /// Whether a query that is only this has no node to give as its answer.
    pub fn is_goal(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            Kind::Chain(Connective::Comma | Connective::Or, _) => true,
            Kind::Binary(operator, _) => operator.is_test(),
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

    fn goal(&mut self, expr: &Expr, goals: &mut Vec<Goal>) {
        let span = expr.span;
        match &*expr.kind {
            Kind::Chain(Connective::Comma, parts) => parts.iter().for_each(|part| self.goal(part, goals)),
            Kind::Chain(Connective::Or, branches) => {
                goals.push(Goal::Or(branches.iter().map(|branch| self.goals(Some(branch))).collect(), span));
            }
            Kind::Binary(operator, operands) if operator.is_test() => {
                let (left, right) = (self.description(&operands[0]), self.description(&operands[1]));
                let test = |built_in: BuiltIn, a, b| Goal::Call(built_in.id(), vec![a, b], span);
                goals.push(match operator {
                    Operator::Unequal => test(BuiltIn::Unequal, left, right),
                    Operator::Less => test(BuiltIn::Less, left, right),
                    Operator::AtMost => test(BuiltIn::AtMost, left, right),
                    Operator::Greater => test(BuiltIn::Greater, left, right),
                    Operator::AtLeast => test(BuiltIn::AtLeast, left, right),
                    _ => Goal::Equal(left, right),
                });
            }
            Kind::Call(name, arguments) => match (&*name.text, self.names.get(&name.text, arguments.len())) {
                ("true", None) if arguments.is_empty() => {}
                ("fail", None) if arguments.is_empty() => goals.push(Goal::Fail(span)),
                _ => {
                    let arguments = self.descriptions(arguments);
                    goals.extend(
                        self.relation(name, arguments.len()).map(|(relation, _)| Goal::Call(relation, arguments, span)),
                    );
                }
            },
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
