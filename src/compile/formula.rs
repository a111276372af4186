//! Negation, by pushing it inwards until it stands only before a sort or a test that has an opposite.
//!
//! `~`, the antecedents of principles, `delay` patterns, `not`, `implies` and `equiv` all come here. What has no such
//! negation normal form is left to a quantifier, which searches for a solution instead.

use super::arithmetic::comparison;
use super::description::{Description, Form, Goal, Variable};
use crate::program::BuiltIn;
use crate::sets::{Comparison, Linear};
use crate::signature::{Signature, Sort};
use crate::source::Span;
use crate::syntax::ast::MAX_NESTING;

/// Tests in negation normal form.
#[derive(Clone, Debug)]
pub(super) enum Formula {
    Literal(Box<Literal>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

#[derive(Clone, Debug)]
pub(super) struct Literal {
    holds: Goal,
    fails: Goal,
    /// It is the opposite of the test at `span`.
    pub is_negated: bool,
    pub span: Span,
}

/// Whether two of the ways to fail a description may both hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ways {
    /// For clauses, which must not give an answer twice: the n-th way says that the parts before it hold.
    Exclusive,
    /// For a pattern, which should be met as early as it can.
    Overlapping,
}

impl Formula {
    pub const TRUE: Formula = Formula::All(Vec::new());
    pub const FALSE: Formula = Formula::Any(Vec::new());

    /// `None` for a goal without an opposite. Its operands must have their values whichever way it turns out.
    pub fn literal(holds: Goal, span: Span) -> Option<Formula> {
        let fails = opposite(holds.clone(), span)?;
        Some(Formula::Literal(Box::new(Literal { holds, fails, is_negated: false, span })))
    }

    pub fn negated(self) -> Formula {
        let each = |parts: Vec<Formula>| parts.into_iter().map(Formula::negated).collect();
        match self {
            Formula::Literal(mut literal) => {
                std::mem::swap(&mut literal.holds, &mut literal.fails);
                literal.is_negated = !literal.is_negated;
                Formula::Literal(literal)
            }
            Formula::All(parts) => Formula::Any(each(parts)),
            Formula::Any(parts) => Formula::All(each(parts)),
        }
    }

    pub fn implying(self, consequent: Formula) -> Formula {
        Formula::Any(vec![self.negated(), consequent])
    }

    /// A disjunction is an implication: if the first does not hold, one of the others does.
    pub fn as_implication(&self) -> Option<[Formula; 2]> {
        match self {
            Formula::Any(parts) if let [first, last] = &parts[..] => Some([first.clone().negated(), last.clone()]),
            Formula::Any(parts) if let [first, rest @ ..] = &parts[..] => {
                Some([first.clone().negated(), Formula::Any(rest.into())])
            }
            _ => None,
        }
    }

    pub fn goals(&self, span: Span) -> Vec<Goal> {
        match self {
            Formula::Literal(literal) => vec![literal.holds.clone()],
            Formula::All(parts) => parts.iter().flat_map(|part| part.goals(span)).collect(),
            Formula::Any(parts) if let [only] = &parts[..] => only.goals(span),
            Formula::Any(_) => {
                vec![self.as_implication().map_or(Goal::Fail(span), |sides| Goal::Implies(sides.into(), span))]
            }
        }
    }

    pub fn variables(&self, found: &mut Vec<Variable>) {
        match self {
            Formula::Literal(literal) => literal.holds.variables(found),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|part| part.variables(found)),
        }
    }
}

/// An equation with a sum is a comparison, and so has an opposite.
pub(super) fn as_comparison(goal: Goal, span: Span) -> Goal {
    match goal {
        Goal::Equal(left, right) if [&left, &right].iter().any(|side| matches!(side.form, Form::Sum(..))) => {
            comparison(left, Comparison::Equal, right, span)
        }
        goal => goal,
    }
}

fn opposite(goal: Goal, span: Span) -> Option<Goal> {
    let is_node = |side: &Description| matches!(side.form, Form::Variable(_) | Form::Path(..));
    Some(match goal {
        Goal::Linear(linear, terms, _) => {
            Goal::Linear(Linear { comparison: linear.comparison.negated(), ..linear }, terms, span)
        }
        Goal::Equal(left, right) if right.is_small_test() => Goal::Equal(left, right.with_cells().negated()),
        Goal::Equal(left, right) if left.is_small_test() => Goal::Equal(right, left.with_cells().negated()),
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

impl Description {
    /// Whether it has a negation normal form: it is made of sorts, sets and features alone.
    pub fn is_negatable(&self) -> bool {
        use Form::*;
        !self.any(&|form| !matches!(form, Sort(_) | Set(..) | Feature(..) | List(..) | And(_) | Or(_) | Not(_)))
    }

    /// Whether it is negatable, and may be as deep as its lists are long.
    pub fn is_small_test(&self) -> bool {
        self.is_negatable() && self.size() < MAX_NESTING / 4
    }

    /// With its lists as cells, which is how a negation needs them.
    fn with_cells(mut self) -> Description {
        self.parts_mut().for_each(|part| *part = part.take().with_cells());
        match self.form {
            Form::List(items, tail) => Description::cells(items, *tail, self.span),
            _ => self,
        }
    }

    /// The ways in which a node of sort `known` can fail this description, which is negatable and has no flat lists.
    pub fn negation(&self, signature: &Signature, known: Sort, kind: Ways) -> Vec<Description> {
        if let Form::Set(elements, is) = &self.form {
            return vec![Form::Set(elements.clone(), !is).at(self.span)];
        }
        let bound = self.bound(signature);
        let (inside, outside) = (signature.meet(known, bound), signature.without(known, bound));
        let mut ways: Vec<_> =
            (outside != Sort::BOTTOM).then(|| Form::Sort(outside).at(self.span)).into_iter().collect();
        if inside == Sort::BOTTOM || self.as_sort(signature).is_some() {
            return ways;
        }
        let within = |mut parts: Vec<Description>| {
            parts.splice(0..0, (kind == Ways::Exclusive).then(|| Form::Sort(inside).at(self.span)));
            Form::And(parts).at(self.span)
        };
        match (&self.form, inside) {
            (Form::Feature(feature, value), Sort::Type(holder)) => {
                let inner = value.negation(signature, signature.value(holder, *feature).0, kind);
                ways.extend(inner.into_iter().map(|way| Form::Feature(*feature, Box::new(way)).at(self.span)));
            }
            (Form::And(parts), _) => {
                // Each way is moved: in a list it is as deep as the list is long, and this runs at each cell.
                let mut before: Vec<&Description> = Vec::new();
                for part in parts.iter().filter(|part| part.as_sort(signature).is_none()) {
                    let inner = part.negation(signature, inside, kind).into_iter();
                    ways.extend(inner.map(|way| within(before.iter().copied().cloned().chain([way]).collect())));
                    before.extend((kind == Ways::Exclusive).then_some(part));
                }
            }
            (Form::Or(parts), _) => ways.push(within(parts.iter().cloned().map(Description::negated).collect())),
            (Form::Not(inner), _) => ways.push((**inner).clone()),
            _ => {}
        }
        ways
    }
}
