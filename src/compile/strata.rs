//! Negation has a meaning only in a stratified program: no relation may depend on its own lack of solutions.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget;
use crate::program::{Kind, Relation, RelationId};
use crate::source::Diagnostic;

/// An error for each cycle through the range of a quantifier.
pub(super) fn check(relations: &[Relation]) -> Vec<Diagnostic> {
    let (mut callees, mut reported, mut errors) = (FxHashMap::default(), FxHashSet::default(), Vec::new());
    for (id, quantifier) in (0..).map(RelationId).zip(relations).filter(|(_, one)| matches!(one.kind, Kind::Forall)) {
        let range = quantifier.clauses[0].calls[0].relation;
        let cycle = (!reported.contains(&id)).then(|| route(relations, &mut callees, range, id)).flatten();
        let Some(cycle) = cycle else { continue };
        reported.extend(cycle.iter().copied());
        let named = cycle.iter().map(|id| &relations[id.index()]).filter(|relation| !relation.is_auxiliary());
        let mut names: Vec<_> = named.map(|relation| &*relation.name).collect();
        let own = names.last().copied().unwrap_or_default();
        names.insert(0, own);
        let error = Diagnostic::error(match quantifier.is_negation() {
            true => format!("`{own}` is recursive through this negation"),
            false => format!("`{own}` is recursive through the range of this quantifier"),
        });
        let error = error.at(quantifier.span).note(format!("the cycle is {}", names.join(" → ")));
        errors.push(error.help(
            "what is negated, or ranged over, must be defined without it: state the opposite as a relation of its own",
        ));
    }
    errors
}

/// A shortest chain of calls, with both its ends.
fn route(
    relations: &[Relation],
    callees: &mut FxHashMap<RelationId, Vec<RelationId>>,
    from: RelationId,
    to: RelationId,
) -> Option<Vec<RelationId>> {
    let (mut queue, mut callers) = (VecDeque::from([from]), FxHashMap::from_iter([(from, None)]));
    while let Some(id) = queue.pop_front().filter(|_| !callers.contains_key(&to)) {
        budget::tick();
        for &callee in callees.entry(id).or_insert_with(|| relations[id.index()].callees()).iter() {
            callers.entry(callee).or_insert_with(|| {
                queue.push_back(callee);
                Some(id)
            });
        }
    }
    let mut route: Vec<_> = std::iter::successors(callers.contains_key(&to).then_some(to), |id| callers[id]).collect();
    route.reverse();
    Some(route).filter(|route| !route.is_empty())
}
