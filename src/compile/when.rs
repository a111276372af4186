//! Goals that wait until a condition is entailed. Each becomes a relation of its own.

use super::antecedent::{MOST_ALTERNATIVES, alternatives};
use super::control::to_pattern;
use super::description::{Description, Form, Goal, Variable};
use super::emit::{ClauseEmitter, Draft};
use super::resolve::{Context, Resolver};
use super::wording::Wording;
use crate::program::{Condition, Kind, Pattern, Subject};
use crate::signature::{Sort, TypeId};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Connective, Expr, Operator};

/// A variable that occurs outside it stands for its node. The condition binds any other.
#[derive(Clone, Debug)]
pub(super) struct When {
    /// The condition in disjunctive normal form.
    ways: Vec<Way>,
    /// Each occurrence of a variable in the condition as it was written.
    mentioned: Vec<Variable>,
    pub goals: Vec<Goal>,
    is_stage: bool,
    span: Span,
}

type Way = Vec<(Variable, Description)>;

impl When {
    pub fn variables(&self, found: &mut Vec<Variable>) {
        found.extend(&self.mentioned);
        self.goals.iter().for_each(|goal| goal.variables(found));
    }
}

impl Resolver<'_> {
    pub fn when(&mut self, condition: &Expr, body: &Expr, span: Span) -> Goal {
        let mut mentioned = Vec::new();
        let ways = self.ways(condition, &mut mentioned);
        Goal::When(Box::new(When { ways, mentioned, goals: self.goals(Some(body)), is_stage: false, span }))
    }

    /// The chart gives a cue by making it the empty list.
    pub fn stage(&mut self, cue: &Expr, body: &Expr, span: Span) -> Goal {
        let mut mentioned = Vec::new();
        self.description(cue).variables(&mut mentioned);
        let ways = vec![mentioned.iter().map(|&cue| (cue, Form::Sort(Sort::Type(TypeId::E_LIST)).at(span))).collect()];
        Goal::When(Box::new(When { ways, mentioned, goals: self.goals(Some(body)), is_stage: true, span }))
    }

    /// The goals wait until the node entails the description.
    pub fn when_entailed(&mut self, node: Variable, description: &Description, goals: Vec<Goal>, span: Span) -> Goal {
        let mut mentioned = Vec::new();
        let ways = self.ways_to_entail(node, description, &mut mentioned);
        Goal::When(Box::new(When { ways, mentioned, goals, is_stage: false, span }))
    }

    fn ways(&mut self, condition: &Expr, mentioned: &mut Vec<Variable>) -> Vec<Way> {
        match &*condition.kind {
            ast::Kind::Chain(Connective::Or, parts) => {
                parts.iter().flat_map(|part| self.ways(part, mentioned)).collect()
            }
            ast::Kind::Chain(Connective::Comma, parts) => parts.iter().fold(vec![Way::new()], |before, part| {
                let ways = self.ways(part, mentioned);
                if before.len() * ways.len() > MOST_ALTERNATIVES {
                    let message = format!("a condition may hold in {MOST_ALTERNATIVES} ways at most");
                    self.mistake(Diagnostic::error(message).at(condition.span));
                    return before;
                }
                before.iter().flat_map(|first| ways.iter().map(move |second| [&first[..], second].concat())).collect()
            }),
            ast::Kind::Binary(Operator::Equal, [subject, pattern])
                if let Form::Variable(variable) = self.description(subject).form =>
            {
                let pattern = self.description_in(Context::Pattern, pattern);
                self.ways_to_entail(variable, &pattern, mentioned)
            }
            _ => {
                let error = Diagnostic::error("expected a condition: a variable, `=` and a description");
                self.mistake(error.at(condition.span));
                vec![Way::new()]
            }
        }
    }

    fn ways_to_entail(&mut self, node: Variable, description: &Description, mentioned: &mut Vec<Variable>) -> Vec<Way> {
        mentioned.push(node);
        description.variables(mentioned);
        let ways = alternatives(description).map_err(|error| self.mistake(error));
        ways.unwrap_or_else(|_| vec![description.clone()]).into_iter().map(|way| vec![(node, way)]).collect()
    }
}

impl ClauseEmitter<'_, '_, '_> {
    pub fn when(&mut self, when: &When) {
        let shared = self.shared_variables(|found| when.variables(found), when.span);
        let position =
            |variable| shared.iter().position(|one| matches!(one.form, Form::Variable(own) if own == variable));
        let subject =
            |variable: Variable| position(variable).map_or(Subject::Variable(variable.0 as u32), Subject::Argument);
        let (mut conditions, mut bindings) = (Vec::<Condition>::new(), Vec::new());
        for way in &when.ways {
            let mut within = Vec::new();
            way.iter().for_each(|(_, description)| description.variables(&mut within));
            within.retain(|&variable| position(variable).is_some());
            let known = within.into_iter().map(|variable| (subject(variable), Pattern::Variable(variable.0 as u32)));
            let tests = way.iter().map(|(node, test)| (subject(*node), to_pattern(self.emitter.signature, test, 0)));
            conditions.push(known.chain(tests).collect());
            let binding = |(node, test): &(Variable, Description)| {
                Some(Goal::Equal(Form::Variable(*node).at(test.span), paths_to_variables(test)?))
            };
            bindings.push(way.iter().filter_map(binding).collect::<Vec<_>>());
        }
        if bindings.iter().all(Vec::is_empty) {
            bindings.truncate(1);
        }
        let bodies: Vec<_> = bindings.into_iter().map(|binding| [binding, when.goals.clone()].concat()).collect();
        let drafts = bodies.iter().map(|goals| Draft { goals, ..Draft::about(&shared, when.span) });
        let kind = Kind::When { conditions: conditions.into(), is_stage: when.is_stage };
        let relation = self.emitter.auxiliary(kind, drafts.collect(), None, when.span);
        if self.emitter.sources.quote(when.span).starts_with("when(") {
            self.emitter.relation_mut(relation).wording =
                Wording::new(self.emitter, &shared, 0).source(when.span).finish();
        }
        self.call_auxiliary(relation, None, &shared, when.span);
    }
}

/// The rest of an entailed description holds already.
fn paths_to_variables(description: &Description) -> Option<Description> {
    let form = match &description.form {
        Form::Variable(variable) => Form::Variable(*variable),
        Form::Feature(feature, value) => Form::Feature(*feature, Box::new(paths_to_variables(value)?)),
        Form::And(parts) => Form::And(
            Some(parts.iter().filter_map(paths_to_variables).collect::<Vec<_>>()).filter(|all| !all.is_empty())?,
        ),
        _ => return None,
    };
    Some(form.at(description.span))
}
