//! Operators on values, and set literals. Sums are flattened, so that an equation is one propagator.

use super::description::{Description, Form, Goal};
use super::resolve::Resolver;
use crate::program::{BuiltIn, RelationId};
use crate::sets::{Comparison, Constraint, Linear};
use crate::signature::{Extent, Runs, Sort, TypeId};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Expr, Kind, Operator};

type Terms = (Vec<i32>, Vec<Description>);

impl Resolver<'_> {
    pub fn operation(&mut self, operator: Operator, operands: &[Expr; 2], span: Span) -> Form {
        let [left, right] = operands.each_ref().map(|operand| self.description(operand));
        let form = match (operator, &left.form, &right.form) {
            (Operator::Range, &Form::Sort(Sort::Int(first)), &Form::Sort(Sort::Int(last))) => {
                return Form::Sort(self.signature.sort(&Extent::of_ints(Runs::between(first, last))));
            }
            (Operator::Range, ..) => Form::Call(BuiltIn::Range.id(), vec![left, right]),
            (Operator::Plus, ..) => sum([(1, left), (1, right)]),
            (Operator::Minus, ..) => sum([(1, left), (-1, right)]),
            (Operator::Times, ..) => match (factor(&left, &right), factor(&right, &left)) {
                (Some(factor), _) => sum([(factor, right)]),
                (_, Some(factor)) => sum([(factor, left)]),
                _ => Form::Call(RelationId::of(&Constraint::Times), vec![left, right]),
            },
            _ => Form::Call(RelationId::APPEND, vec![left, right]),
        };
        self.computed(form, span)
    }

    pub fn negative(&mut self, operand: &Expr, span: Span) -> Form {
        let operand = self.description(operand);
        self.computed(sum([(-1, operand)]), span)
    }

    /// A range among the items stands for all its integers, and anything else for one.
    pub fn set(&mut self, items: &[Expr], span: Span) -> Form {
        let (mut known, mut parts) = (Vec::new(), Vec::new());
        for item in items {
            let is_range = matches!(*item.kind, Kind::Binary(Operator::Range, _));
            let item = self.description(item);
            match item.form {
                Form::Sort(sort) if is_range || matches!(sort, Sort::Int(_)) => {
                    known.extend(self.signature.extent(sort).ints.runs());
                }
                Form::Call(_, ends) if is_range => parts.push(Form::Call(BuiltIn::Interval.id(), ends).at(item.span)),
                _ if !self.signature.overlap(item.bound(self.signature), Sort::Type(TypeId::INT)) => {
                    self.mistake(Diagnostic::error("the elements of a set are integers").at(item.span));
                }
                _ => parts.push(Form::Call(RelationId::of(&Constraint::Singleton), vec![item]).at(span)),
            }
        }
        if parts.is_empty() || !known.is_empty() {
            parts.push(Form::Set(known.into_iter().collect(), true).at(span));
        }
        match parts.len() {
            1 if matches!(parts[0].form, Form::Set(..)) => parts.remove(0).form,
            1 => self.computed(parts.remove(0).form, span),
            _ => {
                let end = Form::Sort(Sort::Type(TypeId::E_LIST)).at(span);
                self.call(RelationId::of(&Constraint::Union), vec![Form::List(parts, Box::new(end)).at(span)], span)
            }
        }
    }
}

pub(super) fn comparison(left: Description, comparison: Comparison, right: Description, span: Span) -> Goal {
    let (coefficients, terms) = terms([(1, left), (-1, right)]);
    Goal::Linear(Linear { coefficients, comparison }, terms, span)
}

/// The constant that the first is, if the second's coefficients can be multiplied by it.
fn factor(constant: &Description, other: &Description) -> Option<i32> {
    let Form::Sort(Sort::Int(factor)) = constant.form else { return None };
    let coefficients = if let Form::Sum(coefficients, _) = &other.form { &coefficients[..] } else { &[1] };
    let fits = |&own: &i32| factor.checked_mul(own.into()).is_some_and(|product| product.unsigned_abs() < 1 << 31);
    coefficients.iter().all(fits).then(|| factor.try_into().ok())?
}

fn sum<const N: usize>(parts: [(i32, Description); N]) -> Form {
    let (coefficients, terms) = terms(parts);
    Form::Sum(coefficients, terms)
}

fn terms<const N: usize>(parts: [(i32, Description); N]) -> Terms {
    let scaled = |(factor, part): (i32, Description)| {
        let (coefficients, terms) = match part.form {
            Form::Sum(coefficients, terms) => (coefficients, terms),
            _ => (vec![1], vec![part]),
        };
        coefficients.into_iter().map(move |own| own * factor).zip(terms)
    };
    parts.into_iter().flat_map(scaled).unzip()
}
