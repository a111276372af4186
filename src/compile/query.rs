//! A query to a relation with one clause, whose argument is the answer.

use rustc_hash::FxHashSet;

use super::description::{Form, Variable};
use super::emit::{Draft, Emitter, Part};
use super::resolve::Resolver;
use super::strategy::Strategy;
use crate::program::{Call, Kind, Program, Query, Relation};
use crate::signature::{Sort, TypeId};
use crate::source::{Diagnostics, Sources};
use crate::syntax::ast;

pub(super) fn query(
    program: &Program,
    sources: &Sources,
    ast::Query { subject, goals }: &ast::Query,
) -> Result<Query, Diagnostics> {
    let (mut diagnostics, unread) = (Diagnostics::default(), FxHashSet::default());
    let mut resolver = Resolver::new(&program.signature, &program.names, &program.trees, &unread, &mut diagnostics);
    resolver.conventions = program.conventions;
    let span = subject.span.to(goals.as_ref().unwrap_or(subject).span);
    let (answer, goals, variables) = if goals.is_none() && resolver.is_goal(subject) {
        let goals = resolver.goals(Some(subject));
        let infos = &mut resolver.variables.0;
        infos.iter_mut().for_each(|info| info.occurrences += 1);
        let named = || infos.iter().enumerate().filter(|(_, info)| !info.name.is_empty() && !info.name.contains('·'));
        let items: Vec<_> = named().map(|(number, _)| Form::Variable(Variable(number)).at(span)).collect();
        let end = Form::Sort(Sort::Type(TypeId::E_LIST)).at(span);
        let answer = if items.is_empty() { end } else { Form::List(items, Box::new(end)).at(span) };
        (answer, goals, Some(named().map(|(_, info)| info.name.clone()).collect()))
    } else {
        (resolver.description(subject), resolver.goals(goals.as_ref()), None)
    };

    let mut emitter = Emitter::new(
        (&program.signature, Strategy::of(program.conventions)),
        sources,
        resolver.variables,
        &program.relations,
        Vec::new(),
    );
    let id = emitter.add(Relation::new("query", Kind::Defined, 1, true, span));
    let clause =
        emitter.clause(id, Draft { head: vec![vec![Part::applied(&answer)]], goals: &goals, deep_guard: false, span });
    emitter.relation_mut(id).clauses.push(clause);
    let (relations, errors) = emitter.finish();
    diagnostics.extend(errors);
    if diagnostics.errors() > 0 {
        Err(diagnostics)
    } else {
        Ok(Query { relations, call: Call::entry(id, 1, span), variables })
    }
}
