//! Descriptions and goals with their names resolved, and the logic that the compiler does on them.

use super::antecedent::Case;
use super::each::Collection;
use super::formula::Formula;
use super::quantifier::Quantifier;
use super::when::When;
use crate::budget;
use crate::program::{Frame, Items, Regex, RelationId};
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
    /// Of two or more items.
    Bag(Vec<Description>),
    /// All the items fit the description.
    Each(Collection, Items, Box<Description>),
    /// The node keeps the rest of the one that is described.
    Frame(Box<Frame>, Box<Description>),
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
    Implies(Box<[Formula; 2]>, Span),
    Forall(Box<Quantifier>),
    Case(Box<Case>),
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
    pub last: Span,
    /// In the text.
    pub occurrences: usize,
}

impl Variables {
    pub fn add(&mut self, name: &str, first: Span) -> Variable {
        self.0.push(VariableInfo { name: name.into(), first, last: first, occurrences: 0 });
        Variable(self.0.len() - 1)
    }

    /// Puts a variable without a name in the description's place, and returns the equation between the two.
    pub fn name(&mut self, description: &mut Description) -> Goal {
        let variable = Form::Variable(self.add("", description.span)).at(description.span);
        Goal::Equal(variable.clone(), std::mem::replace(description, variable))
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

    pub fn all_of(mut parts: Vec<Description>, span: Span) -> Description {
        match parts.len() {
            0 => Form::Sort(Sort::TOP).at(span),
            1 => parts.remove(0),
            _ => Form::And(parts).at(span),
        }
    }

    pub fn one_of(mut alternatives: Vec<Description>, span: Span) -> Description {
        match alternatives.len() {
            0 => Form::Sort(Sort::BOTTOM).at(span),
            1 => alternatives.remove(0),
            _ => Form::Or(alternatives).at(span),
        }
    }

    pub fn negated(self) -> Description {
        let span = self.span;
        Form::Not(Box::new(self)).at(span)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Description> {
        let (several, one): (&[Description], Option<&Description>) = match &self.form {
            Form::Sort(_) | Form::Variable(_) | Form::Set(..) | Form::Barrier => (&[], None),
            Form::Feature(_, one) | Form::Path(one, _) | Form::Not(one) | Form::Aside(one) => (&[], Some(one)),
            Form::Each(.., one) | Form::Frame(_, one) => (&[], Some(one)),
            Form::And(several)
            | Form::Bag(several)
            | Form::Or(several)
            | Form::Call(_, several)
            | Form::Sum(_, several)
            | Form::Along(_, several) => (several, None),
            Form::List(items, tail) => (items, Some(tail)),
        };
        several.iter().chain(one)
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Description> {
        let (several, one): (&mut [Description], Option<&mut Description>) = match &mut self.form {
            Form::Sort(_) | Form::Variable(_) | Form::Set(..) | Form::Barrier => (&mut [], None),
            Form::Feature(_, one) | Form::Path(one, _) | Form::Not(one) | Form::Aside(one) => (&mut [], Some(one)),
            Form::Each(.., one) | Form::Frame(_, one) => (&mut [], Some(one)),
            Form::And(several)
            | Form::Bag(several)
            | Form::Or(several)
            | Form::Call(_, several)
            | Form::Sum(_, several)
            | Form::Along(_, several) => (several, None),
            Form::List(items, tail) => (items, Some(tail)),
        };
        several.iter_mut().chain(one)
    }

    /// Leaves `_` in its place.
    pub fn take(&mut self) -> Description {
        std::mem::replace(&mut self.form, Form::Sort(Sort::TOP)).at(self.span)
    }

    pub fn substitute(&mut self, variable: Variable, value: &Description) {
        match self.as_variable() {
            Some(own) if own == variable => *self = value.clone(),
            _ => self.parts_mut().for_each(|part| part.substitute(variable, value)),
        }
    }

    /// A part that passes the test, and that has one node in each solution of the whole.
    pub fn find(&mut self, test: &impl Fn(&Form) -> bool) -> Option<&mut Description> {
        match self.form {
            _ if test(&self.form) => Some(self),
            Form::Or(_) | Form::Not(_) | Form::Each(..) => None,
            _ => self.parts_mut().find_map(|part| part.find(test)),
        }
    }

    pub fn as_variable(&self) -> Option<Variable> {
        if let Form::Variable(variable) = self.form { Some(variable) } else { None }
    }

    /// For `X.f.g`, and for `X` itself.
    pub fn path_from(&self) -> Option<(Variable, Vec<Feature>)> {
        let Form::Path(base, feature) = &self.form else { return Some((self.as_variable()?, Vec::new())) };
        base.path_from().map(|(variable, path)| (variable, [&path[..], &[*feature]].concat()))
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
            Form::Bag(items) => Sort::bag_of(items.len()),
            Form::Each(collection, ..) => collection.sort(),
            Form::Set(_, true) => Sort::Type(TypeId::SET),
            Form::And(parts) => {
                parts.iter().fold(Sort::TOP, |bound, part| signature.meet(bound, part.bound(signature)))
            }
            Form::Or(parts) => signature.join(parts.iter().map(|part| part.bound(signature))),
            _ => self.as_sort(signature).unwrap_or(Sort::TOP),
        }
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
            Goal::Forall(quantifier) => quantifier.variables(found),
            Goal::Case(case) => case.variables(found),
            Goal::When(when) => when.variables(found),
            Goal::Fail(_) => {}
        }
    }

    /// Those of a call, an equation or a comparison.
    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Description> {
        let (several, one) = match self {
            Goal::Call(_, operands, _) | Goal::Linear(_, operands, _) => (&mut operands[..], None),
            Goal::Equal(left, right) => (std::slice::from_mut(left), Some(right)),
            _ => (&mut [][..], None),
        };
        several.iter_mut().chain(one)
    }
}
