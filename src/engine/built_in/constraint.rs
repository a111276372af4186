//! A goal on integers or sets, up to the point at which it becomes a propagator.

use rustc_hash::FxHashSet;

use super::{Outcome, gather_list, solved};
use crate::engine::determinacy::{Nodes, Verdict};
use crate::engine::fault::{Fault, Halt};
use crate::engine::propagation::Posting;
use crate::sets::{self, Constraint, Operand, Parameter, Status};
use crate::signature::{Runs, Sort, TypeId};
use crate::store::{Domain, Fail, NodeId, Store};

/// Runs the constraint on the arguments, with the items of their lists in their place, once those are complete.
pub(super) fn constrain<'p>(store: &mut Store, constraint: &'p Constraint, arguments: &[NodeId]) -> Outcome<'p> {
    if let Constraint::Linear(linear) = constraint
        && let Some(outcome) = linear.evaluate(store, arguments)
    {
        return solved(outcome);
    }
    let (mut operands, mut alike) = (Nodes::new(), Nodes::new());
    for (position, &argument) in arguments.iter().enumerate() {
        let first = operands.len();
        let kind = match constraint.parameter(position) {
            Parameter::List(_) if let Some(end) = gather_list(store, argument, &mut operands)? => {
                return Ok(Verdict::delay([end]));
            }
            Parameter::List(kind) => kind,
            Parameter::One(kind) => {
                operands.push(argument);
                kind
            }
        };
        match kind {
            Operand::Either => alike.extend_from_slice(&operands[first..]),
            kind => give_domains(store, &operands[first..], kind)?,
        }
    }
    match (alike.iter().find_map(|&node| kind_of(store, node)), constraint) {
        (Some(kind), _) => give_domains(store, &alike, kind)?,
        (None, Constraint::Select) => return select_any(store, &operands),
        (None, _) if alike.len() < 2 => {}
        (None, _) => {
            let either = store.signature().join([TypeId::INT, TypeId::SET].map(Sort::Type));
            alike.iter().try_for_each(|&node| store.narrow(node, either))?;
            if alike.iter().map(|&node| store.resolve(node)).collect::<FxHashSet<_>>().len() < alike.len() {
                return Err(Halt::Fail);
            }
            if alike.iter().all(|&node| kind_of(store, node).is_none()) {
                return Ok(Verdict::delay(alike));
            }
            return constrain(store, constraint, arguments);
        }
    }
    first_run(store, constraint, operands)
}

/// `select` among items that are not known to be integers or sets goes by their sorts, and waits for its selector.
fn select_any<'p>(store: &mut Store, operands: &[NodeId]) -> Outcome<'p> {
    let &[ref items @ .., selector, item] = operands else { return Err(Halt::Fail) };
    store.restrict(selector, &Runs::between(1, items.len() as i64))?;
    let (wanted, mut fitting) = (store.sort(item), store.values(selector).points().collect::<Vec<_>>());
    fitting.retain(|&position| store.types.overlap(store.sort(items[position as usize - 1]), wanted));
    store.restrict(selector, &fitting.into_iter().map(|position| (position, position)).collect())?;
    match store.integer(selector) {
        Some(position) => solved(store.unify(items[position as usize - 1], item)),
        None => Ok(Verdict::delay(operands.iter().copied().filter(|&node| store.arcs(node).is_empty()))),
    }
}

/// Whether the node is known to be an integer, or a set.
pub(super) fn kind_of(store: &mut Store, node: NodeId) -> Option<Operand> {
    match store.domain(node) {
        Some(Domain::Int(_)) => Some(Operand::Int),
        Some(_) => Some(Operand::Set),
        None => match store.sort(node) {
            Sort::Int(_) => Some(Operand::Int),
            Sort::Type(TypeId::SET) => Some(Operand::Set),
            Sort::Str(_) | Sort::TOP => None,
            sort => store.types.subsumes(Sort::Type(TypeId::INT), sort).then_some(Operand::Int),
        },
    }
}

pub(super) fn give_domains(store: &mut Store, nodes: &[NodeId], kind: Operand) -> Result<(), Fail> {
    nodes
        .iter()
        .try_for_each(|&node| if kind == Operand::Set { store.make_set(node) } else { store.make_integer(node) })
}

/// Many constraints are done after a run or two, and need never be posted.
pub(in crate::engine) fn first_run<'p>(store: &mut Store, constraint: &'p Constraint, operands: Nodes) -> Outcome<'p> {
    for _ in 0..2 {
        let version = store.version();
        match constraint.propagate(store, &operands) {
            Ok(Status::Entailed) => return Ok(Verdict::Solved),
            Ok(Status::Waiting) if store.version() != version => {}
            Ok(_) => return Ok(Verdict::Post(Posting { constraint, operands, is_due: false })),
            Err(sets::Halt::Overflow) => return Err(Fault::Overflow.into()),
            Err(_) => return Err(Halt::Fail),
        }
    }
    Ok(Verdict::Post(Posting { constraint, operands, is_due: true }))
}
