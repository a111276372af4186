//! `distribute`: the goal that enumerates integers and sets. It stays until they are all known.

use rustc_hash::FxHashSet;

use super::gather_list;
use crate::engine::determinacy::{Nodes, Verdict};
use crate::engine::fault::{Fault, Halt};
use crate::engine::goals::{Rank, State};
use crate::sets::{Decision, Strategy, Unbounded, decide};
use crate::signature::{Sort, TypeId};
use crate::store::{Fail, NodeId, Store};

/// The items of the goal's list that may be integers or sets, with those of inner lists in their place.
#[derive(Default)]
pub(in crate::engine) struct Variables {
    pub nodes: Nodes,
    /// Another item may yet turn out to be a list.
    pub may_grow: bool,
}

/// What the goal would decide, or else how it stands. Its variables are left in `variables`.
pub(in crate::engine) fn next_decision<'p>(
    store: &mut Store,
    arguments: &[NodeId],
    variables: &mut Variables,
) -> Result<Result<Decision, Verdict<'p>>, Halt> {
    let strategy = match arguments.get(1).map(|&name| (name, store.sort(name))) {
        None => Strategy::FirstFail,
        Some((_, Sort::Str(name))) => Strategy::named(store.signature().text(name)).ok_or(Fault::Strategy)?,
        Some((name, sort)) if store.types.overlap(sort, Sort::Type(TypeId::STRING)) => {
            return Ok(Err(Verdict::delay([name])));
        }
        Some(_) => return Err(Fault::Strategy.into()),
    };
    if let Some(end) = gather_variables(store, arguments[0], variables)? {
        return Ok(Err(Verdict::delay([end])));
    }
    Ok(match decide(store, variables.nodes.iter().copied(), strategy) {
        Ok(decision) => decision.ok_or(Verdict::Solved),
        // Some other goal may yet give them bounds.
        Err(Unbounded) => Err(Verdict::Wait(State::Open(Rank::Unbounded), std::mem::take(&mut variables.nodes))),
    })
}

/// The result is an open end, if a list has one.
fn gather_variables(store: &mut Store, list: NodeId, variables: &mut Variables) -> Result<Option<NodeId>, Fail> {
    let Variables { nodes: items, may_grow } = variables;
    let (mut end, mut position, mut seen) = (gather_list(store, list, items)?, 0, FxHashSet::default());
    while end.is_none()
        && let Some(&item) = items.get(position)
    {
        if store.domain(item).is_some() || store.integer(item).is_some() {
            position += 1;
            continue;
        }
        let sort = store.sort(item);
        if [TypeId::INT, TypeId::SET].into_iter().any(|ty| store.types.overlap(sort, Sort::Type(ty))) {
            position += 1;
            continue;
        }
        let later = Nodes::from_slice(&items[position + 1..]);
        items.truncate(position);
        if store.types.subsumes(Sort::Type(TypeId::LIST), sort) && seen.insert(store.resolve(item)) {
            end = gather_list(store, item, items)?;
        } else {
            *may_grow |= store.types.overlap(sort, Sort::Type(TypeId::LIST));
        }
        items.extend_from_slice(&later);
    }
    Ok(end)
}
