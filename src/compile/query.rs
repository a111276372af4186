//! A query to a relation with one clause, whose argument is the answer.

use rustc_hash::FxHashSet;

use super::description::Form;
use super::emit::{Draft, Emitter, Part};
use super::resolve::Resolver;
use super::sentences;
use super::strategy::Strategy;
use crate::program::{Call, Kind, Program, Query, Relation, RelationId};
use crate::signature::{Sort, TypeId};
use crate::source::{Diagnostics, Sources};
use crate::syntax::{Tradition, ast, parse_clause};

pub(super) fn query(
    program: &Program,
    sources: &Sources,
    ast::Query { subject, goals }: &ast::Query,
) -> Result<Query, Diagnostics> {
    let (mut diagnostics, unread) = (Diagnostics::default(), FxHashSet::default());
    // The syntax tree of the grammar is gone, and few queries need a macro.
    let definitions = |name: &str, arguments| {
        let own = program.names.get(name, arguments).filter(|_| program.conventions.tradition == Tradition::Sortal);
        let spans =
            own.iter().flat_map(|named| &program.code().relation(named.relation).clauses).map(|clause| clause.span);
        spans.filter(|span| !span.in_library()).filter_map(|span| parse_clause(sources.text(span.file), span)).collect()
    };
    let mut parsed = Vec::new();
    [subject].into_iter().chain(goals).try_for_each(|part| sentences::parse_all(program, part, &mut parsed))?;
    let mut resolver = Resolver::new(&program.signature, &program.names, &program.trees, &unread, &mut diagnostics);
    resolver.conventions = program.conventions;
    resolver.sentences =
        parsed.iter().map(|own| own.span).zip((program.relations.len() as u32..).map(RelationId)).collect();
    resolver.macros.definitions = Some(&definitions);
    let span = subject.span.to(goals.as_ref().unwrap_or(subject).span);
    let (answer, goals, variables) = if goals.is_none() && resolver.is_goal(subject) {
        let goals = resolver.goals(Some(subject));
        let mut named = resolver.free_variables();
        named.retain(|&variable| !resolver.variables[variable].name.contains('·'));
        let items: Vec<_> = named.iter().map(|&variable| Form::Variable(variable).at(span)).collect();
        let end = Form::Sort(Sort::Type(TypeId::E_LIST)).at(span);
        let answer = if items.is_empty() { end } else { Form::List(items, Box::new(end)).at(span) };
        (answer, goals, Some(named.into_iter().map(|variable| resolver.variables[variable].name.clone()).collect()))
    } else {
        (resolver.description(subject), resolver.goals(goals.as_ref()), None)
    };

    // Of goals alone, the variables are the answer.
    let warnings = if variables.is_none() { resolver.misspelt_names() } else { Vec::new() };
    let mut emitter = Emitter::new(
        (&program.signature, Strategy::of(program.conventions)),
        sources,
        resolver.variables,
        &program.relations,
        parsed,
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
        Ok(Query { relations, call: Call::entry(id, 1, span), variables, warnings })
    }
}
