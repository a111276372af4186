//! Principles in an open world, where they are constraints on types. One whose antecedent says more
//! than a type waits on each node of that type until the rest is entailed.

use super::description::{Form, Goal};
use super::grammar::ResolvedClause;
use super::resolve::{Context, Resolver};
use super::strategy::Strategy;
use super::types::Restriction;
use crate::program::{Call, Kind, Relation, RelationId, Role};
use crate::signature::{Feature, Signature, Sort};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Statement;
use crate::syntax::show;

/// Each constraint with its type.
pub(super) fn resolve(
    resolver: &mut Resolver,
    (statements, restrictions): (&[Statement], &[Restriction]),
    relations: &mut Vec<Relation>,
    clauses: &mut Vec<ResolvedClause>,
) -> Vec<(Sort, Call)> {
    let signature = resolver.signature;
    let mut constraints = Vec::new();
    let mut add = |sort, description, goals, span| {
        let relation = RelationId(relations.len() as u32);
        relations.push(Relation {
            statements: vec![span],
            ..Relation::new(show(signature, sort), Kind::Rule(Role::Type), 1, false, span)
        });
        clauses.push(ResolvedClause { relation, head: vec![description], goals, span });
        (sort, Call::entry(relation, 1, span))
    };
    for &Restriction { holder, feature, value, span } in restrictions {
        constraints.push(add(Sort::Type(holder), Form::Sort(value).at(span).under(feature), Vec::new(), span));
    }
    for principle in statements.iter().filter_map(Statement::as_principle) {
        let (antecedent, span) = (resolver.description_in(Context::Antecedent, &principle.antecedent), principle.span);
        let (consequent, mut goals) =
            (resolver.description(&principle.consequent), resolver.goals(principle.goals.as_ref()));
        resolver.end_statement();
        let sort = antecedent.bound(signature);
        if sort == Sort::BOTTOM {
            resolver.diagnostics.push(Diagnostic::warning("nothing fits this antecedent").at(antecedent.span));
        } else if sort == Sort::TOP {
            let error = Diagnostic::error("a constraint on every object is not supported").at(antecedent.span);
            resolver
                .diagnostics
                .extend((resolver.diagnostics.errors() == 0).then(|| error.help("name the type that it is about")));
        } else if antecedent.as_sort(signature).is_some() {
            constraints.push(add(sort, consequent, goals, span));
        } else {
            let node = resolver.variables.add("Node", span);
            goals.insert(0, Goal::Equal(Form::Variable(node).at(span), consequent));
            let when = resolver.when_entailed(node, &antecedent, goals, span);
            constraints.push(add(sort, Form::Variable(node).at(span), vec![when], span));
        }
    }
    if Strategy::of(resolver.conventions).makes_constrained_values {
        for (feature, span) in eager_features(signature, constraints.iter().map(|&(sort, _)| sort).collect()) {
            let value = Form::Sort(Sort::TOP).at(span).under(feature);
            constraints.push(add(Sort::Type(signature.domain(feature)), value, Vec::new(), span));
        }
    }
    constraints
}

/// The features whose values have constraints, somewhere within. A sequential program can tell whether
/// those have been applied, so such a value is made with its holder, and not when it is first mentioned.
fn eager_features(signature: &Signature, mut constrained: Vec<Sort>) -> Vec<(Feature, Span)> {
    let value = |feature| signature.value(signature.domain(feature), feature).0;
    let mut lazy: Vec<_> = signature.feature_names().filter_map(|name| signature.feature(name)).collect();
    lazy.retain(|&feature| !signature.subsumes(Sort::Type(signature.domain(feature)), value(feature)));
    let mut eager = Vec::new();
    while let Some(sort) = constrained.pop() {
        for feature in lazy.extract_if(.., |&mut feature| signature.subsumes(sort, value(feature))) {
            constrained.push(Sort::Type(signature.domain(feature)));
            eager.push((feature, signature.value_declared_at(signature.domain(feature), feature).unwrap_or_default()));
        }
    }
    eager
}
