//! Descriptions and goals with their names resolved, and the logic that the compiler does on them.

use super::implication::Test;
use super::when::When;
use crate::budget;
use crate::program::{Regex, RelationId};
use crate::sets::Linear;
use crate::signature::{Feature, Runs, Signature, Sort, TypeId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(super) struct Description {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    /// Also `_`, and any disjunction or negation of types, strings or integers.
    Sort(Sort),
    Variable(Variable),
    Feature(Feature, Box<Description>),
    /// Items and a tail. Flat, because a list may be longer than anything may be deep.
    List(Vec<Description>, Box<Description>),
    /// The node is this feature's value of a node that fits the description.
    Path(Box<Description>, Feature),
    And(Vec<Description>),
    Or(Vec<Description>),
    Not(Box<Description>),
    Call(RelationId, Vec<Description>),
    /// The sum of the terms, each times its coefficient.
    Sum(Vec<i32>, Vec<Description>),
    /// The set of these integers, or if `false`, anything else.
    Set(Runs, bool),
    /// The node has a path that the text leaves open. The parts are its end, and for a computed feature its name.
    Along(Option<Regex>, Vec<Description>),
    /// Some node fits the description.
    Aside(Box<Description>),
    /// The number of choices that a cut in this clause leaves.
    Barrier,
}

#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// A result, if the relation has one, is not among the arguments.
    Call(RelationId, Vec<Description>, Span),
    Equal(Description, Description),
    Linear(Linear, Vec<Description>, Span),
    Or(Vec<Vec<Goal>>, Span),
    Implies(Box<[Test; 2]>, Span),
    When(Box<When>),
    Fail(Span),
}

/// Numbered through the whole grammar, so that statements can be merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Variable(pub usize);

#[derive(Default)]
pub(super) struct Variables(pub Vec<VariableInfo>);

pub(super) struct VariableInfo {
    pub name: Box<str>,
    pub first: Span,
    pub occurrences: usize,
    /// Further occurrences that the compiler has made.
    pub copies: usize,
}

impl Variables {
    pub fn add(&mut self, name: &str, first: Span, occurrences: usize) -> Variable {
        self.0.push(VariableInfo { name: name.into(), first, occurrences, copies: 0 });
        Variable(self.0.len() - 1)
    }
}

impl std::ops::Index<Variable> for Variables {
    type Output = VariableInfo;

    fn index(&self, variable: Variable) -> &VariableInfo {
        &self.0[variable.0]
    }
}

impl Form {
    pub fn at(self, span: Span) -> Description {
        budget::tick();
        Description { form: self, span }
    }
}

impl Description {
    pub fn under(self, feature: Feature) -> Description {
        let span = self.span;
        Form::Feature(feature, Box::new(self)).at(span)
    }

    pub fn under_path(self, path: &[Feature]) -> Description {
        path.iter().rev().fold(self, |inner, &feature| inner.under(feature))
    }

    /// A list as nested cells.
    pub fn cells(items: Vec<Description>, tail: Description, span: Span) -> Description {
        let cell = |rest: Description, item: Description| {
            Form::And(vec![item.under(Feature::HD), rest.under(Feature::TL)]).at(span)
        };
        items.into_iter().rev().fold(tail, cell)
    }

    pub fn negated(self) -> Description {
        let span = self.span;
        Form::Not(Box::new(self)).at(span)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Description> {
        let (several, one): (&[Description], Option<&Description>) = match &self.form {
            Form::Sort(_) | Form::Variable(_) | Form::Set(..) | Form::Barrier => (&[], None),
            Form::Feature(_, one) | Form::Path(one, _) | Form::Not(one) | Form::Aside(one) => (&[], Some(one)),
            Form::And(several)
            | Form::Or(several)
            | Form::Call(_, several)
            | Form::Sum(_, several)
            | Form::Along(_, several) => (several, None),
            Form::List(items, tail) => (items, Some(tail)),
        };
        several.iter().chain(one)
    }

    /// Adds each occurrence of a variable.
    pub fn variables(&self, found: &mut Vec<Variable>) {
        if let Form::Variable(variable) = self.form {
            found.push(variable);
        }
        self.parts().for_each(|part| part.variables(found));
    }

    pub fn any(&self, test: &impl Fn(&Form) -> bool) -> bool {
        test(&self.form) || self.parts().any(|part| part.any(test))
    }

    /// The sort that this is, if it says nothing else.
    pub fn as_sort(&self, signature: &Signature) -> Option<Sort> {
        let sorts =
            |parts: &[Description]| parts.iter().map(|part| part.as_sort(signature)).collect::<Option<Vec<_>>>();
        match &self.form {
            Form::Sort(sort) => Some(*sort),
            Form::And(parts) => Some(sorts(parts)?.into_iter().fold(Sort::TOP, |a, b| signature.meet(a, b))),
            Form::Or(parts) => Some(signature.join(sorts(parts)?)),
            Form::Not(inner) => Some(signature.complement(inner.as_sort(signature)?)),
            _ => None,
        }
    }

    /// A sort that every node of this description has.
    pub fn bound(&self, signature: &Signature) -> Sort {
        match &self.form {
            Form::Feature(feature, _) => Sort::Type(signature.domain(*feature)),
            Form::List(..) => Sort::Type(TypeId::NE_LIST),
            Form::Set(_, true) => Sort::Type(TypeId::SET),
            Form::And(parts) => {
                parts.iter().fold(Sort::TOP, |bound, part| signature.meet(bound, part.bound(signature)))
            }
            Form::Or(parts) => signature.join(parts.iter().map(|part| part.bound(signature))),
            _ => self.as_sort(signature).unwrap_or(Sort::TOP),
        }
    }

    /// The ways in which a node of sort `known` can fail this description, which has no variables,
    /// calls or flat lists. They exclude each other: the n-th says that the parts before it hold.
    pub fn negation(&self, signature: &Signature, known: Sort) -> Vec<Description> {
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
            parts.insert(0, Form::Sort(inside).at(self.span));
            Form::And(parts).at(self.span)
        };
        match (&self.form, inside) {
            (Form::Feature(feature, value), Sort::Type(holder)) => {
                let inner = value.negation(signature, signature.value(holder, *feature).0);
                ways.extend(inner.into_iter().map(|way| Form::Feature(*feature, Box::new(way)).at(self.span)));
            }
            (Form::And(parts), _) => {
                // Each way is moved: in a list it is as deep as the list is long, and this runs at each cell.
                let mut before: Vec<&Description> = Vec::new();
                for part in parts.iter().filter(|part| part.as_sort(signature).is_none()) {
                    let inner = part.negation(signature, inside).into_iter();
                    ways.extend(inner.map(|way| within(before.iter().copied().cloned().chain([way]).collect())));
                    before.push(part);
                }
            }
            (Form::Or(parts), _) => ways.push(within(parts.iter().cloned().map(Description::negated).collect())),
            (Form::Not(inner), _) => ways.push((**inner).clone()),
            _ => {}
        }
        ways
    }

    pub fn size(&self) -> usize {
        1 + self.parts().map(Description::size).sum::<usize>()
    }
}

impl Goal {
    pub fn variables(&self, found: &mut Vec<Variable>) {
        match self {
            Goal::Implies(tests, _) => tests.iter().for_each(|test| test.variables(found)),
            Goal::Call(_, arguments, _) | Goal::Linear(_, arguments, _) => {
                arguments.iter().for_each(|argument| argument.variables(found))
            }
            Goal::Equal(left, right) => [left, right].into_iter().for_each(|side| side.variables(found)),
            Goal::Or(branches, _) => branches.iter().flatten().for_each(|goal| goal.variables(found)),
            Goal::When(when) => when.variables(found),
            Goal::Fail(_) => {}
        }
    }
}
