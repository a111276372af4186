//! The order of goals around constraints.
//!
//! A clause runs its equations and tests before its calls, which no relation can tell. A constraint can:
//! its rules see the store as it is when it enters. So can any goal of a sequential program. A clause
//! is cut after such a goal.

use rustc_hash::FxHashMap;

use super::description::{Description, Form, Goal};
use super::emit::Emitter;
use super::grammar::ResolvedClause;
use crate::program::chr::Stored;
use crate::program::{Kind, Relation, RelationId, Role};
use crate::signature::{Sort, TypeId};
use crate::source::{Diagnostic, Diagnostics};

/// Finds the relations that may post a constraint. No guard may.
pub(super) fn mark_posting(relations: &mut [Relation], clauses: &[ResolvedClause], diagnostics: &mut Diagnostics) {
    let is_handled =
        |relation: &Relation| relation.stored().is_some_and(|stored| !matches!(stored, Stored::Hypothesis { .. }));
    let mut agenda: Vec<_> =
        (0..).map(RelationId).zip(&*relations).filter(|(_, relation)| is_handled(relation)).map(|(id, _)| id).collect();
    if agenda.iter().all(|id| relations[id.index()].span.in_library()) {
        return;
    }
    let mut callers: FxHashMap<RelationId, Vec<RelationId>> = FxHashMap::default();
    for ResolvedClause { relation, head, goals, .. } in clauses {
        let mut note = |callee| callers.entry(callee).or_default().push(*relation);
        head.iter().for_each(|description| calls_in(description, &mut note));
        goals.iter().for_each(|goal| calls_of(goal, &mut note));
    }
    while let Some(id) = agenda.pop() {
        let relation = &mut relations[id.index()];
        if !std::mem::replace(&mut relation.posts, true) {
            agenda.extend(callers.get(&id).into_iter().flatten());
            if let Kind::Rule(Role::Guard) = relation.kind {
                let error = Diagnostic::error("a guard only tests, and this one posts a constraint").at(relation.span);
                diagnostics
                    .push(error.help("a constraint that must be there is a head; one that must not is `absent(…)`"));
            }
        }
    }
}

/// In a declarative program.
pub(super) fn after_posting(emitter: &Emitter, goals: &[Goal]) -> usize {
    let posts = |goal: &Goal| {
        let mut posts = false;
        calls_of(goal, &mut |callee| posts |= emitter.relation(callee).posts);
        posts
    };
    let keeps_its_place = |goal: &Goal| match goal {
        Goal::Call(relation, arguments, _) => {
            !emitter.relation(*relation).is_built_in() && !arguments.iter().any(|argument| argument.any(&says_more))
        }
        _ => matches!(goal, Goal::Or(..) | Goal::Implies(..)),
    };
    let after = goals.iter().position(posts).map_or(goals.len(), |first| first + 1);
    after + goals[after..].iter().take_while(|goal| keeps_its_place(goal)).count()
}

/// Even building an argument may narrow a variable, so only the simplest calls are set up before their turn.
pub(super) fn in_sequence(_: &Emitter, goals: &[Goal]) -> usize {
    let makes_goals = |side: &Description| side.any(&|form| matches!(form, Form::Call(..) | Form::Or(_)));
    let is_equation =
        |goal: &&Goal| matches!(goal, Goal::Equal(left, right) if !makes_goals(left) && !makes_goals(right));
    let keeps_its_place = |goal: &&Goal| match goal {
        Goal::Call(_, arguments, _) => arguments.iter().all(|one| {
            matches!(one.form, Form::Variable(_) | Form::Sort(Sort::TOP | Sort::Str(_) | Sort::Type(TypeId::E_LIST)))
        }),
        _ => matches!(goal, Goal::Or(..) | Goal::When(_)),
    };
    let after = goals.len().min(goals.iter().take_while(is_equation).count() + 1);
    after + goals[after..].iter().take_while(keeps_its_place).count()
}

/// Whether it narrows a node that is there already.
fn says_more(form: &Form) -> bool {
    match form {
        Form::And(parts) => parts.iter().any(|part| matches!(part.form, Form::Variable(_))),
        _ => matches!(form, Form::Path(..)),
    }
}

pub(super) fn calls_of(goal: &Goal, note: &mut impl FnMut(RelationId)) {
    match goal {
        Goal::Call(relation, arguments, _) => {
            note(*relation);
            arguments.iter().for_each(|argument| calls_in(argument, note));
        }
        Goal::Linear(_, arguments, _) => arguments.iter().for_each(|argument| calls_in(argument, note)),
        Goal::Equal(left, right) => [left, right].into_iter().for_each(|side| calls_in(side, note)),
        Goal::Or(branches, _) => branches.iter().flatten().for_each(|goal| calls_of(goal, note)),
        Goal::Forall(all) => all.range.iter().chain(&all.scope).for_each(|goal| calls_of(goal, note)),
        Goal::Case(case) => case.alternatives.iter().flat_map(|(_, goals)| goals).for_each(|goal| calls_of(goal, note)),
        Goal::When(when) => when.goals.iter().for_each(|goal| calls_of(goal, note)),
        Goal::Implies(..) | Goal::Fail(_) => {}
    }
}

fn calls_in(description: &Description, note: &mut impl FnMut(RelationId)) {
    if let Form::Call(relation, _) = description.form {
        note(relation);
    }
    description.parts().for_each(|part| calls_in(part, note));
}
