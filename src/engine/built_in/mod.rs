//! The built-in goals. Each is a function of the store and its arguments, and waits until enough of those is known.

mod arithmetic;
pub(super) mod bag;
mod constraint;
mod distribute;
pub(super) mod frame;
mod path;
mod primitive;
pub(super) mod reading;

use std::sync::LazyLock;

use super::branch::Mode;
use super::determinacy::{Nodes, Verdict};
use super::extension::{Reduction, WordGoal};
use super::fault::{Fault, Halt};
use super::goals::{Rank, State};
use crate::program::{BuiltIn, Code, Kind, Relation, WordRelation};
use crate::sets::{Comparison, Constraint, Linear, Operand};
use crate::signature::{Feature, Runs, Sort, TypeId};
use crate::store::{Fail, NodeId, Shape, Store};
pub(super) use constraint::first_run;
use constraint::{constrain, give_domains, kind_of};
pub(super) use distribute::{Variables, next_decision};
pub(super) use path::walk;
pub(super) use primitive::unify_list;

type Outcome<'p> = Result<Verdict<'p>, Halt>;

/// The little that some goals know of the search.
pub(super) struct Environment<'a, 'p> {
    pub code: Code<'p>,
    pub mode: &'a Mode<'p>,
    pub owner: Option<NodeId>,
}

static UNEQUAL_INTEGERS: LazyLock<Constraint> =
    LazyLock::new(|| Constraint::Linear(Linear { coefficients: vec![1, -1], comparison: Comparison::Unequal }));

#[inline(always)]
pub(super) fn run<'p>(
    relation: &'p Relation,
    arguments: &[NodeId],
    store: &mut Store,
    environment: Environment<'_, 'p>,
) -> Outcome<'p> {
    match (&relation.kind, arguments) {
        (Kind::Constraint(constraint), _) => constrain(store, constraint, arguments),
        (Kind::BuiltIn(BuiltIn::Unequal | BuiltIn::Apart), &[a, b]) => unequal(store, a, b),
        (Kind::BuiltIn(BuiltIn::Range), &[first, last, result]) => range(store, [first, last, result], false),
        (Kind::BuiltIn(BuiltIn::Interval), &[first, last, result]) => range(store, [first, last, result], true),
        (Kind::BuiltIn(BuiltIn::Computed), &[node, name, value]) => path::computed_feature(store, node, name, value),
        (Kind::BuiltIn(BuiltIn::Number), &[numeral, value]) => number(store, numeral, value),
        (Kind::BuiltIn(BuiltIn::BagSum), &[left, right, whole]) => bag::sum(store, [left, right, whole]),
        (Kind::BuiltIn(BuiltIn::Pairing), &[part, rest, whole]) => bag::pairing(store, [part, rest, whole]),
        (Kind::BuiltIn(BuiltIn::Items), &[bag, list]) => bag::items(store, bag, list),
        (Kind::Frame(_), _) => Ok(Verdict::open(Rank::Frame)),
        (Kind::BuiltIn(BuiltIn::Reading), _) => reading::await_description(store, arguments[0], &mut Nodes::new()),
        (Kind::BuiltIn(BuiltIn::Recognise), _) => Ok(Verdict::open(Rank::Recognition)),
        (Kind::BuiltIn(BuiltIn::AllConsumed), _) => Ok(Verdict::open(Rank::Consumption)),
        (&Kind::BuiltIn(BuiltIn::Primitive(goal)), _) => primitive::run(store, goal, arguments, environment.mode.order),
        (&Kind::BuiltIn(BuiltIn::Word(relation)), _) => word_goal(store, WordGoal { relation, arguments }, environment),
        _ => Ok(next_decision(store, arguments, &mut Variables::default())?.err().unwrap_or(Verdict::open(Rank::Call))),
    }
}

fn solved<'p>(outcome: Result<(), Fail>) -> Outcome<'p> {
    outcome.map_or(Err(Halt::Fail), |()| Ok(Verdict::Solved))
}

/// Outside a sentence a goal on a word only waits, which is how an entry records what it says.
fn word_goal<'p>(store: &mut Store, goal: WordGoal, Environment { code, mode, owner }: Environment) -> Outcome<'p> {
    if let Some((position, is_place)) = goal.relation.label() {
        let labels = code.program.trees.labels.iter().filter(|label| label.is_place == is_place);
        let (label, sorts) = (goal.arguments[position], labels.map(|label| label.sort));
        if !sorts.clone().any(|own| store.types.overlap(own, store.sort(label))) {
            store.narrow(label, store.signature().join(sorts))?;
        }
    }
    if goal.relation == WordRelation::Takes {
        store.restrict(goal.arguments[1], &Runs::between(0, i64::MAX))?;
    }
    let Some(extension) = &mode.extension else { return Ok(Verdict::delay([])) };
    match extension.relate(goal, owner, store)? {
        Reduction::Solved => Ok(Verdict::Solved),
        Reduction::Wait(nodes) => Ok(Verdict::delay(nodes)),
        Reduction::Constraint(constraint, operands) => first_run(store, constraint, operands.into()),
    }
}

/// Appends the items of a list to `items`. The result is its open end, unless it is complete.
fn gather_list(store: &mut Store, mut cell: NodeId, items: &mut Nodes) -> Result<Option<NodeId>, Fail> {
    // A list with more cells than the store has is a cycle.
    for _ in 0..=store.len() {
        if let &[item, rest] = store.arcs(cell)
            && (item.feature, rest.feature) == (Feature::HD, Feature::TL)
        {
            items.push(item.value);
            cell = rest.value;
            continue;
        } else if store.sort(cell) == Sort::Type(TypeId::E_LIST) {
            return Ok(None);
        }
        store.narrow(cell, Sort::Type(TypeId::LIST))?;
        let sort = store.sort(cell);
        match [TypeId::E_LIST, TypeId::NE_LIST].map(|ty| store.types.overlap(sort, Sort::Type(ty))) {
            [true, true] => return Ok(Some(cell)),
            [true, false] => return Ok(None),
            _ => {}
        }
        let shape = Shape::new(store.signature(), TypeId::NE_LIST, [(Feature::HD, 0, false), (Feature::TL, 1, false)]);
        let mut parts = [cell; 2];
        store.describe(cell, &shape, &mut parts)?;
        items.push(parts[0]);
        cell = parts[1];
    }
    Err(Fail)
}

fn unequal<'p>(store: &mut Store, a: NodeId, b: NodeId) -> Outcome<'p> {
    if store.identical(a, b) {
        return Err(Halt::Fail);
    }
    if let Some(kind) = kind_of(store, a).filter(|&kind| kind_of(store, b) == Some(kind)) {
        give_domains(store, &[a, b], kind)?;
        let constraint = if kind == Operand::Int { &UNEQUAL_INTEGERS } else { &Constraint::Distinct };
        return first_run(store, constraint, Nodes::from_slice(&[a, b]));
    }
    if !store.types.overlap(store.sort(a), store.sort(b)) {
        return Ok(Verdict::Solved);
    }
    for (constant, other) in [(store.sort(a), b), (store.sort(b), a)] {
        if store.types.is_constant(constant) {
            let rest = store.signature().without(store.sort(other), constant);
            return solved(store.narrow(other, rest));
        }
    }
    Ok(Verdict::Wait(State::Open(Rank::Inequation), Nodes::from_slice(&[a, b])))
}

/// `A..B`, or `{A..B}`.
fn range<'p>(store: &mut Store, [first, last, result]: [NodeId; 3], is_set: bool) -> Outcome<'p> {
    store.make_integer(first)?;
    store.make_integer(last)?;
    if is_set { store.make_set(result) } else { store.make_integer(result) }?;
    let (Some(low), Some(high)) = (store.integer(first), store.integer(last)) else {
        return Ok(Verdict::delay([first, last]));
    };
    let range = Runs::between(low, high);
    if is_set { store.equate(result, &range) } else { store.restrict(result, &range) }?;
    Ok(Verdict::Solved)
}

fn number<'p>(store: &mut Store, numeral: NodeId, number: NodeId) -> Outcome<'p> {
    store.narrow(numeral, Sort::Type(TypeId::STRING))?;
    store.narrow(number, Sort::Type(TypeId::INT))?;
    let Some(symbol) = store.string(numeral) else { return Ok(Verdict::delay([numeral])) };
    let text = store.signature().text(symbol);
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Halt::Fail);
    }
    match text.parse() {
        Ok(value) => solved(store.narrow(number, Sort::Int(value))),
        Err(_) => Err(Fault::Overflow.into()),
    }
}

/// Whether the two can no longer be unified, so that an inequation between them holds.
pub(super) fn are_incompatible(store: &mut Store, a: NodeId, b: NodeId) -> bool {
    let mark = store.mark();
    let outcome = store.unify(a, b);
    store.retract(&mark);
    outcome.is_err()
}
