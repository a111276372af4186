//! An antecedent as its clauses need it: with no variables in a disjunction, and with nothing that takes a search to test.
//!
//! A typed list, a bag of several items and a regular path each give way to a variable, and a quantifier on that
//! variable is put around the consequent. So the principle holds for each way in which they fit, now or later.

use super::description::{Description, Form, Goal, Variable, Variables};
use super::quantifier::{Quantifier, Written};
use crate::signature::{Feature, Signature, Sort};
use crate::source::{Diagnostic, Span};

/// An antecedent is multiplied out only where its alternatives hold variables.
pub(super) const MOST_ALTERNATIVES: usize = 256;

/// A principle on one node: where that fits an antecedent, the goals beside it hold.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub subject: Description,
    pub alternatives: Vec<(Description, Vec<Goal>)>,
    pub span: Span,
}

/// What has been taken out of an antecedent.
#[derive(Clone, Default)]
struct Searches {
    tests: Vec<Goal>,
    /// Each start with its regular path.
    paths: Vec<(Description, Description)>,
}

pub(super) struct Hoisting<'a> {
    pub signature: &'a Signature,
    pub variables: &'a mut Variables,
}

impl Case {
    pub fn variables(&self, found: &mut Vec<Variable>) {
        self.subject.variables(found);
        for (antecedent, goals) in &self.alternatives {
            antecedent.variables(found);
            goals.iter().for_each(|goal| goal.variables(found));
        }
    }
}

pub(super) fn takes_search(form: &Form) -> bool {
    match form {
        Form::Not(inner) => !inner.is_negatable(),
        _ => matches!(form, Form::Each(..) | Form::Bag(_) | Form::Along(..) | Form::Aside(_)),
    }
}

/// The consequent holds for each way in which the antecedent can bind its variables. So each
/// alternative that holds a variable is a principle of its own.
pub(super) fn alternatives(antecedent: &Description) -> Result<Vec<Description>, Diagnostic> {
    let span = antecedent.span;
    let within_limit = |count| match count {
        0..=MOST_ALTERNATIVES => Ok(()),
        _ => {
            Err(Diagnostic::error(format!("an antecedent may bind its variables in {MOST_ALTERNATIVES} ways at most"))
                .at(span))
        }
    };
    let around = |inner, wrap: &dyn Fn(Box<Description>) -> Form| {
        alternatives(inner).map(|all| all.into_iter().map(|one| wrap(Box::new(one)).at(span)).collect())
    };
    Ok(match &antecedent.form {
        _ if !antecedent.any(&|form| matches!(form, Form::Variable(_) | Form::Path(..)) || takes_search(form)) => {
            vec![antecedent.clone()]
        }
        Form::Feature(feature, value) => around(value, &|value| Form::Feature(*feature, value))?,
        Form::Path(base, feature) => around(base, &|base| Form::Path(base, *feature))?,
        Form::Aside(inner) => around(inner, &Form::Aside)?,
        Form::Or(parts) => {
            let all = parts.iter().map(alternatives).collect::<Result<Vec<_>, _>>()?.concat();
            within_limit(all.len()).map(|()| all)?
        }
        Form::And(parts) => {
            let mut all = vec![Vec::new()];
            for part in parts {
                let choices = alternatives(part)?;
                within_limit(all.len() * choices.len())?;
                let extend = |before: &Vec<_>| {
                    choices.iter().map(|choice| [before, std::slice::from_ref(choice)].concat()).collect::<Vec<_>>()
                };
                all = all.iter().flat_map(extend).collect();
            }
            all.into_iter().map(|parts| Form::And(parts).at(span)).collect()
        }
        _ => vec![antecedent.clone()],
    })
}

impl Hoisting<'_> {
    /// For one of [`alternatives`]. The result is what holds in place of the goals.
    pub fn hoist(&mut self, antecedent: &mut Description, goals: &[Goal]) -> Result<Vec<Goal>, Diagnostic> {
        self.within(antecedent, (Vec::new(), Searches::default()), goals)
    }

    /// `known` are the variables that an enclosing antecedent has bound, and `later` what is left of its searches.
    fn within(
        &mut self,
        antecedent: &mut Description,
        (mut known, mut later): (Vec<Variable>, Searches),
        goals: &[Goal],
    ) -> Result<Vec<Goal>, Diagnostic> {
        self.take_searches(antecedent, &mut later);
        antecedent.variables(&mut known);
        let tests = std::mem::take(&mut later.tests);
        tests.iter().for_each(|test| test.variables(&mut known));
        let scope = match later.paths.pop() {
            Some((start, path)) => vec![self.along(start, path, (known, later), goals)?],
            None => goals.into(),
        };
        Ok(if tests.is_empty() {
            scope
        } else {
            vec![Quantifier::goal(tests, scope, Written::Antecedent, antecedent.span)]
        })
    }

    /// Each node that the path reaches is asked whether it fits the path's end.
    fn along(
        &mut self,
        start: Description,
        mut path: Description,
        (known, later): (Vec<Variable>, Searches),
        goals: &[Goal],
    ) -> Result<Goal, Diagnostic> {
        let span = path.span;
        let node = Form::Variable(self.variables.add("_Node", span)).at(span);
        let end = std::mem::replace(path.parts_mut().next().expect("a path has an end"), node.clone());
        let mut outer = Vec::new();
        end.variables(&mut outer);
        outer.retain(|variable| known.contains(variable));
        outer.sort_unstable();
        outer.dedup();
        let mut cases = Vec::new();
        for mut antecedent in alternatives(&end)? {
            let goals = self.within(&mut antecedent, (known.clone(), later.clone()), goals)?;
            cases.push((self.beside(antecedent, &outer), goals));
        }
        let case = Goal::Case(Box::new(Case { subject: self.beside(node, &outer), alternatives: cases, span }));
        Ok(Quantifier::goal(vec![Goal::Equal(start, path)], vec![case], Written::Antecedent, span))
    }

    /// A principle is about one node. To meet others, it is about a term that holds them all.
    fn beside(&self, node: Description, others: &[Variable]) -> Description {
        let span = node.span;
        others.iter().fold(node, |node, &other| {
            let parts = [node, Form::Variable(other).at(span)].into_iter().enumerate();
            let term = Form::Sort(Sort::Type(self.signature.term(2))).at(span);
            Form::And(parts.map(|(at, part)| part.under(Feature::argument(at))).chain([term]).collect()).at(span)
        })
    }

    fn take_searches(&mut self, description: &mut Description, searches: &mut Searches) {
        let span = description.span;
        if !takes_search(&description.form) {
            return description.parts_mut().for_each(|part| self.take_searches(part, searches));
        }
        let node = Form::Variable(self.variables.add("Value", span)).at(span);
        let bound = Form::Sort(description.bound(self.signature)).at(span);
        match std::mem::replace(description, Form::And(vec![node.clone(), bound]).at(span)) {
            path @ Description { form: Form::Along(Some(_), _), .. } => searches.paths.push((node, path)),
            test => searches.tests.push(Goal::Equal(node, test)),
        }
    }
}
