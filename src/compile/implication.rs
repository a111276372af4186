//! `implies` and `equiv`: tests that can be made to hold, and to fail.

use super::arithmetic::comparison;
use super::description::{Description, Form, Goal, Variable};
use super::resolve::Resolver;
use crate::program::BuiltIn;
use crate::sets::{Comparison, Linear};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING};

#[derive(Clone, Debug)]
pub(super) enum Test {
    Simple { holds: Box<Goal>, fails: Box<Goal>, span: Span },
    All(Vec<Test>),
    Not(Box<Test>),
}

impl Test {
    pub fn negated(self) -> Test {
        if let Test::Not(inner) = self { *inner } else { Test::Not(Box::new(self)) }
    }

    fn implying(self, consequent: Test) -> Test {
        Test::All(vec![self, consequent.negated()]).negated()
    }

    /// That not all of several tests hold is an implication: if the first does, not all the others do.
    pub fn as_implication(&self) -> Option<[Test; 2]> {
        let Test::Not(inner) = self else { return None };
        match &**inner {
            Test::All(tests) if let [first, last] = &tests[..] => Some([first.clone(), last.clone().negated()]),
            Test::All(tests) if let [first, rest @ ..] = &tests[..] => {
                Some([first.clone(), Test::All(rest.into()).negated()])
            }
            _ => None,
        }
    }

    pub fn goals(&self, span: Span) -> Vec<Goal> {
        match self {
            Test::Simple { holds, .. } => vec![(**holds).clone()],
            Test::All(tests) => tests.iter().flat_map(|test| test.goals(span)).collect(),
            Test::Not(inner) if let Test::Simple { fails, .. } = &**inner => vec![(**fails).clone()],
            Test::Not(_) => {
                vec![self.as_implication().map_or(Goal::Fail(span), |sides| Goal::Implies(sides.into(), span))]
            }
        }
    }

    pub fn variables(&self, found: &mut Vec<Variable>) {
        match self {
            Test::Simple { holds, .. } => holds.variables(found),
            Test::All(tests) => tests.iter().for_each(|test| test.variables(found)),
            Test::Not(inner) => inner.variables(found),
        }
    }
}

impl Resolver<'_> {
    pub fn is_implication(&self, expr: &Expr) -> bool {
        matches!(&*expr.kind, Kind::Call(name, sides) if matches!(&*name.text, "implies" | "equiv")
            && sides.len() == 2 && self.names.get(&name.text, 2).is_none())
    }

    /// The calls within a test have their values whichever way it turns out, so they go to `outside`.
    pub fn test(&mut self, expr: &Expr, outside: &mut Vec<Goal>) -> Test {
        match &*expr.kind {
            Kind::Chain(Connective::Comma, parts) => {
                Test::All(parts.iter().map(|part| self.test(part, outside)).collect())
            }
            Kind::Chain(Connective::Or, parts) => {
                Test::All(parts.iter().map(|part| self.test(part, outside).negated()).collect()).negated()
            }
            Kind::Call(name, sides) if self.is_implication(expr) => {
                let [first, second] = [0, 1].map(|side| self.test(&sides[side], outside));
                let converse = (&*name.text == "equiv").then(|| second.clone().implying(first.clone()));
                let mut copied = Vec::new();
                converse.iter().for_each(|converse| converse.variables(&mut copied));
                if copied.len() > MAX_NESTING {
                    self.mistake(
                        Diagnostic::error("this equivalence is too large").at(expr.span).help("state it in parts"),
                    );
                    return Test::All(Vec::new());
                }
                copied.into_iter().for_each(|variable| self.variables.0[variable.0].copies += 1);
                converse
                    .into_iter()
                    .fold(first.implying(second), |forward, converse| Test::All(vec![forward, converse]))
            }
            _ => match self.goals(Some(expr)).pop() {
                None => Test::All(Vec::new()),
                Some(Goal::Fail(_)) => Test::All(Vec::new()).negated(),
                Some(goal) => self.simple_test(goal, expr.span, outside),
            },
        }
    }

    fn simple_test(&mut self, goal: Goal, span: Span, outside: &mut Vec<Goal>) -> Test {
        let mut holds = match goal {
            Goal::Equal(left, right) if [&left, &right].iter().any(|side| matches!(side.form, Form::Sum(..))) => {
                comparison(left, Comparison::Equal, right, span)
            }
            goal => goal,
        };
        match &mut holds {
            Goal::Call(_, sides, _) | Goal::Linear(_, sides, _) => {
                sides.iter_mut().for_each(|side| self.hoist(side, outside))
            }
            Goal::Equal(left, right) => [left, right].into_iter().for_each(|side| self.hoist(side, outside)),
            _ => {}
        }
        let Some(fails) = opposite(holds.clone(), span) else {
            let error = Diagnostic::error("this is no test, so nothing says when it is false").at(span);
            self.mistake(error.help("`implies` and `equiv` take comparisons, `in` and the built-in goals on sets"));
            return Test::All(Vec::new());
        };
        Test::Simple { holds: Box::new(holds), fails: Box::new(fails), span }
    }

    /// Gives a value that must be made, or computed, a variable without a name.
    fn hoist(&mut self, side: &mut Description, outside: &mut Vec<Goal>) {
        match &mut side.form {
            Form::List(items, _) => items.iter_mut().for_each(|item| self.hoist(item, outside)),
            Form::Call(..) | Form::Sum(..) => {
                let variable = Form::Variable(self.variables.add("", side.span, 2)).at(side.span);
                outside.push(Goal::Equal(variable.clone(), std::mem::replace(side, variable)));
            }
            _ => {}
        }
    }
}

fn opposite(goal: Goal, span: Span) -> Option<Goal> {
    let is_node = |side: &Description| matches!(side.form, Form::Variable(_) | Form::Path(..));
    let is_constant = |side: &Description| {
        let is_open = |form: &Form| {
            matches!(form, Form::Variable(_) | Form::Path(..) | Form::Call(..) | Form::Sum(..) | Form::Along(..))
        };
        !side.any(&is_open) && side.size() < MAX_NESTING / 4
    };
    Some(match goal {
        Goal::Linear(linear, terms, _) => {
            Goal::Linear(Linear { comparison: linear.comparison.negated(), ..linear }, terms, span)
        }
        Goal::Equal(left, right) if is_constant(&right) => Goal::Equal(left, nested(right).negated()),
        Goal::Equal(left, right) if is_constant(&left) => Goal::Equal(right, nested(left).negated()),
        Goal::Equal(left, right) if is_node(&left) && is_node(&right) => {
            Goal::Call(BuiltIn::Unequal.id(), vec![left, right], span)
        }
        Goal::Call(relation, mut sides, _) if relation == BuiltIn::Unequal.id() => {
            Goal::Equal(sides.pop()?, sides.pop()?)
        }
        Goal::Call(relation, arguments, _) => Goal::Call(relation.opposite()?, arguments, span),
        _ => return None,
    })
}

/// The description with its lists as cells, which is how a negation needs them.
fn nested(Description { form, span }: Description) -> Description {
    let all = |parts: Vec<Description>| parts.into_iter().map(nested).collect();
    match form {
        Form::List(items, tail) => Description::cells(all(items), nested(*tail), span),
        Form::Feature(feature, value) => nested(*value).under(feature),
        Form::And(parts) => Form::And(all(parts)).at(span),
        Form::Or(parts) => Form::Or(all(parts)).at(span),
        form => form.at(span),
    }
}
