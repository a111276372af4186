//! Every propagator against brute force, on random small domains.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{Comparison, Constraint, Halt, Linear, Status};
use crate::signature::{Hierarchy, Runs, Signature, Sort};
use crate::store::{Bounds, NodeId, Store};

/// An integer is the set of itself.
type Value = BTreeSet<i64>;

#[derive(Clone, Debug)]
enum Variable {
    Int(Value),
    Set { lower: Value, upper: Value, size: (u64, u64) },
}

#[derive(Clone, Debug)]
struct Problem {
    constraint: Constraint,
    variables: Vec<Variable>,
    /// Positions among the variables. Two may be the same.
    operands: Vec<usize>,
}

/// What is left at the propagator's fixpoint, if its operands are distinct and their cardinalities free.
#[derive(PartialEq)]
enum Claim {
    /// Each value of an integer, and each undecided element either way, is part of a solution.
    Domain,
    /// Each bound of an integer is, where the others may take any real value within theirs.
    RealBounds,
    /// As `Domain`, once the selector is known.
    DomainIfSelected,
    /// Only what holds of all: no solution is lost, and known operands are judged.
    Checking,
}

fn holds(constraint: &Constraint, values: &[&Value]) -> bool {
    use Constraint::*;
    let int = |value: &Value| value.first().copied().unwrap();
    let all = |sets: &[&Value]| sets.iter().flat_map(|set| set.iter().copied()).collect::<Value>();
    let selected = |items: &[&Value], selector: &Value| -> Option<Vec<Value>> {
        selector.iter().map(|&position| Some((*items.get(usize::try_from(position - 1).ok()?)?).clone())).collect()
    };
    let then = |items, selector, result: &Value, inner| {
        selected(items, selector).is_some_and(|sets| holds(&inner, &sets.iter().chain([result]).collect::<Vec<_>>()))
    };
    match (constraint, values) {
        (Linear(linear), _) => {
            let sum: i64 =
                linear.coefficients.iter().zip(values).map(|(&factor, value)| i64::from(factor) * int(value)).sum();
            [sum == 0, sum != 0, sum < 0, sum <= 0, sum > 0, sum >= 0][linear.comparison as usize]
        }
        (Times, [a, b, product]) => int(a) * int(b) == int(product),
        (Distinct, _) => values.iter().collect::<BTreeSet<_>>().len() == values.len(),
        (In | Subset, [a, b]) => a.is_subset(b),
        (NotIn | Disjoint, [a, b]) => a.is_disjoint(b),
        (Singleton, [a, b]) => a == b,
        (Card, [set, size]) => set.len() as i64 == int(size),
        (Min, [set, least]) => set.first() == least.first(),
        (Max, [set, greatest]) => set.last() == greatest.first(),
        (Between, [lower, upper, set]) => lower.is_subset(set) && set.is_subset(upper),
        (Precedes, _) => values.iter().flat_map(|set| set.iter()).is_sorted_by(|a, b| a < b),
        (Convex, [set]) => set.iter().is_sorted_by(|a, b| **a + 1 == **b),
        (Union, [sets @ .., whole]) => all(sets) == **whole,
        (Partition, [sets @ .., whole]) => {
            all(sets) == **whole && sets.iter().map(|set| set.len()).sum::<usize>() == whole.len()
        }
        (Intersection, [sets @ .., common]) => {
            !sets.is_empty()
                && all(sets).iter().filter(|element| sets.iter().all(|set| set.contains(element))).eq(common.iter())
        }
        (Select | SelectUnion, [items @ .., selector, result]) => then(items, selector, result, Union),
        (SelectPartition, [items @ .., selector, result]) => then(items, selector, result, Partition),
        (SelectIntersection, [items @ .., selector, result]) => then(items, selector, result, Intersection),
        (SelectSum, [items @ .., selector, sum]) => {
            selected(items, selector).is_some_and(|terms| terms.iter().map(int).sum::<i64>() == int(sum))
        }
        (Converse, _) => {
            let (forward, backward) = values.split_at(values.len() / 2);
            let pairs = |sets: &[&Value]| {
                (1..).zip(sets).flat_map(|(i, set)| set.iter().map(move |&j| (i, j))).collect::<BTreeSet<_>>()
            };
            pairs(forward) == pairs(backward).into_iter().map(|(i, j)| (j, i)).collect()
        }
        (Not(inner), _) => !holds(inner, values),
        _ => unreachable!(),
    }
}

impl Variable {
    fn values(&self) -> Vec<Value> {
        match self {
            Variable::Int(values) => values.iter().map(|&value| [value].into()).collect(),
            Variable::Set { lower, upper, size } => {
                let more = |sets: Vec<Value>, element| {
                    sets.into_iter().flat_map(|set| [&set | &[element].into(), set]).collect()
                };
                let sets = (upper - lower).into_iter().fold(vec![lower.clone()], more);
                sets.into_iter().filter(|set| (size.0..=size.1).contains(&(set.len() as u64))).collect()
            }
        }
    }

    fn make(&self, store: &mut Store) -> Option<NodeId> {
        let (node, runs) =
            (store.make(Sort::TOP), |set: &Value| set.iter().map(|&point| (point, point)).collect::<Runs>());
        let made = match self {
            Variable::Int(values) => store.restrict(node, &runs(values)),
            Variable::Set { lower, upper, size } => {
                store.tighten(node, &Bounds::between(runs(lower), runs(upper)).sized(size.0, size.1))
            }
        };
        made.ok().map(|()| node)
    }

    fn read(store: &Store, node: NodeId) -> Variable {
        match store.bounds::<Runs>(node) {
            Some(Bounds { lower, upper, fewest, most }) => {
                Variable::Set { lower: lower.points().collect(), upper: upper.points().collect(), size: (fewest, most) }
            }
            None => Variable::Int(store.values(node).points().collect()),
        }
    }

    /// What the values have in common, and what any has.
    fn hull(values: impl Iterator<Item = Value>) -> Option<(Value, Value)> {
        values.map(|value| (value.clone(), value)).reduce(|a, b| (&a.0 & &b.0, &a.1 | &b.1))
    }
}

fn assignments(variables: &[Variable]) -> Vec<Vec<Value>> {
    let extend = |partial: Vec<Vec<Value>>, variable: &Variable| {
        let values = variable.values();
        partial
            .iter()
            .flat_map(|before| values.iter().map(|value| [&before[..], std::slice::from_ref(value)].concat()))
            .collect()
    };
    variables.iter().fold(vec![Vec::new()], extend)
}

fn check(Problem { constraint, variables, operands }: &Problem, claim: &Claim) -> Result<(), TestCaseError> {
    let satisfies =
        |values: &Vec<Value>| holds(constraint, &operands.iter().map(|&at| &values[at]).collect::<Vec<_>>());
    let solutions: Vec<_> = assignments(variables).into_iter().filter(satisfies).collect();

    let signature = Signature::new(Hierarchy::new(), None);
    let mut store = Store::new(&signature, Sort::BOTTOM);
    let Some(nodes) = variables.iter().map(|variable| variable.make(&mut store)).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };
    let arguments: Vec<_> = operands.iter().map(|&at| nodes[at]).collect();
    let outcome = loop {
        let version = store.version();
        match constraint.propagate(&mut store, &arguments) {
            Ok(Status::Waiting) if store.version() != version => {}
            Ok(Status::AtFixpoint) => {
                let version = store.version();
                let again = constraint.propagate(&mut store, &arguments);
                let waits = matches!(again, Ok(Status::Waiting | Status::AtFixpoint));
                prop_assert!(waits && store.version() == version, "not at its fixpoint");
                break Ok(Status::Waiting);
            }
            outcome => break outcome,
        }
    };
    let Ok(status) = outcome else {
        prop_assert_eq!((outcome, solutions), (Err(Halt::Fail), Vec::new()));
        return Ok(());
    };

    let left: Vec<_> = nodes.iter().map(|&node| Variable::read(&store, node)).collect();
    let is_one = |a: usize, b: usize| store.resolve(nodes[a]) == store.resolve(nodes[b]);
    let agrees =
        |values: &Vec<Value>| (0..nodes.len()).all(|a| (0..a).all(|b| !is_one(a, b) || values[a] == values[b]));
    let remaining: Vec<_> = assignments(&left).into_iter().filter(agrees).collect();
    prop_assert!(solutions.iter().all(|solution| remaining.contains(solution)), "lost a solution: {left:?}");
    if status == Status::Entailed {
        let plain = left.iter().cloned().map(|variable| match variable {
            Variable::Set { lower, upper, .. } if !matches!(constraint, Not(_)) => {
                Variable::Set { lower, upper, size: (0, u64::MAX) }
            }
            other => other,
        });
        let all = assignments(&plain.collect::<Vec<_>>());
        prop_assert!(all.iter().filter(|values| agrees(values)).all(satisfies), "not entailed: {left:?}");
    }
    prop_assert!(
        status == Status::Entailed || left.iter().any(|variable| variable.values().len() != 1),
        "undecided: {left:?}"
    );

    let is_plain = |variable: &Variable| !matches!(variable, Variable::Set { size, .. } if *size != (0, u64::MAX));
    if !operands.iter().copied().eq(0..variables.len()) || !variables.iter().all(is_plain) {
        return Ok(());
    }
    let is_selected = || left[left.len() - 2].values().len() == 1;
    if *claim == Claim::Domain || *claim == Claim::DomainIfSelected && is_selected() {
        for (position, variable) in left.iter().enumerate() {
            let needed = Variable::hull(solutions.iter().map(|solution| solution[position].clone()));
            prop_assert_eq!(Variable::hull(variable.values().into_iter()), needed, "too weak: {:?}", left);
        }
    }
    if let (Claim::RealBounds, Constraint::Linear(Linear { coefficients, .. })) = (claim, constraint) {
        let ends = |(&factor, variable): (&i32, &Variable)| {
            let terms: Vec<_> =
                variable.values().iter().map(|value| i64::from(factor) * value.first().unwrap()).collect();
            (terms.iter().copied().min().unwrap(), terms.iter().copied().max().unwrap())
        };
        let terms: Vec<_> = coefficients.iter().zip(&left).map(ends).collect();
        let (low, high) = terms.iter().fold((0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        prop_assert!(
            terms.iter().all(|term| low - term.0 + term.1 <= 0 && high - term.1 + term.0 >= 0),
            "too weak: {left:?}"
        );
    }
    Ok(())
}

fn elements(first: i64, count: i64) -> impl Strategy<Value = Value> {
    prop::bits::u8::masked((1 << count) - 1)
        .prop_map(move |bits| (0..count).filter(|bit| bits >> bit & 1 == 1).map(|bit| first + bit).collect())
}

/// `i` is an element and `s` a set of them, `p` a position and `P` a set of them, and `n` a number.
fn variable(kind: char, first: i64) -> BoxedStrategy<Variable> {
    let size = prop_oneof![5 => Just((0, u64::MAX)), 1 => (0..3u64, 0..3u64).prop_map(|(fewest, more)| (fewest, fewest + more))];
    let set = |first, count| {
        (elements(first, count), elements(first, count), elements(first, count), size)
            .prop_map(|(a, b, c, size)| Variable::Set { lower: &(&a & &b) & &c, upper: &a | &b, size })
    };
    match kind {
        'i' => elements(first, 4).prop_map(Variable::Int).boxed(),
        'p' => elements(0, 5).prop_map(Variable::Int).boxed(),
        'n' => elements(-3, 7).prop_map(Variable::Int).boxed(),
        's' => set(first, 3).boxed(),
        'S' => set(first, 6).boxed(),
        _ => set(1, 3).boxed(),
    }
}

/// The elements are small, or negative, or on both sides of the largest bit.
fn problem(
    constraint: impl Strategy<Value = Constraint> + Clone,
    kinds: &'static str,
) -> impl Strategy<Value = Problem> {
    let kinds: Vec<_> = kinds.chars().collect();
    let alias = prop_oneof![3 => Just(None), 1 => (0..kinds.len(), 0..kinds.len()).prop_map(Some)];
    (prop::sample::select(&[1, 1, -1, 62, 126, 510][..]), alias).prop_flat_map(move |(first, alias)| {
        let mut operands: Vec<_> = (0..kinds.len()).collect();
        if let Some((a, b)) = alias.filter(|&(a, b)| "sSP".contains(kinds[a]) == "sSP".contains(kinds[b])) {
            operands[a] = b;
        }
        let variables: Vec<_> = kinds.iter().map(|&kind| variable(kind, first)).collect();
        (constraint.clone(), variables).prop_map(move |(constraint, variables)| Problem {
            constraint,
            variables,
            operands: operands.clone(),
        })
    })
}

fn linear(comparisons: &'static [Comparison]) -> impl Strategy<Value = Constraint> + Clone {
    (prop::collection::vec(-3..=3, 3), prop::sample::select(comparisons))
        .prop_map(|(coefficients, comparison)| Constraint::Linear(Linear { coefficients, comparison }))
}

macro_rules! against_brute_force {
    ($($name:ident: $constraint:expr, $kinds:literal, $claim:ident;)*) => {
        proptest! {
            #![proptest_config(crate::seeded(75))]
            $(#[test]
            fn $name(problem in problem($constraint, $kinds)) {
                check(&problem, &Claim::$claim)?;
            })*
        }
    };
}

use Comparison::*;
use Constraint::*;

against_brute_force! {
    equations_keep_bounds: linear(&[Equal]), "nnn", RealBounds;
    comparisons_keep_only_solutions: linear(&[Less, AtMost, Greater, AtLeast, Unequal]), "nnn", Domain;
    products_are_sound: Just(Times), "nnn", Checking;
    distinct_integers_are_sound: Just(Distinct), "iiii", Checking;
    distinct_sets_are_sound: Just(Distinct), "sss", Checking;
    two_distinct_sets_keep_only_solutions: Just(Distinct), "ss", Domain;
    membership_keeps_only_solutions: prop::sample::select(vec![In, NotIn, Singleton]), "is", Domain;
    cardinality_is_sound: Just(Card), "Sp", Checking;
    extremes_keep_only_solutions: prop::sample::select(vec![Min, Max]), "Si", Domain;
    inclusions_keep_only_solutions: prop::sample::select(vec![Subset, Disjoint, Precedes]), "ss", Domain;
    sequences_keep_only_solutions: prop::sample::select(vec![Between, Precedes]), "sss", Domain;
    convexity_keeps_only_solutions: Just(Convex), "S", Domain;
    unions_keep_only_solutions: prop::sample::select(vec![Union, Partition, Intersection]), "ssss", Domain;
    unions_of_no_sets_are_empty: prop::sample::select(vec![Union, Partition, Intersection]), "s", Domain;
    a_partition_in_two_keeps_only_solutions: Just(Partition), "sss", Domain;
    selecting_a_set_keeps_only_solutions: Just(Select), "sssps", Domain;
    selecting_an_integer_keeps_only_solutions: Just(Select), "iiipi", Domain;
    selected_unions_are_sound: prop::sample::select(vec![SelectUnion, SelectPartition, SelectIntersection]), "sssPs", DomainIfSelected;
    selected_sums_are_sound: Just(SelectSum), "nnPn", Checking;
    converses_keep_only_solutions: Just(Converse), "PPPP", Domain;
    negated_inclusions_keep_only_solutions: prop::sample::select(vec![Not(&Subset), Not(&Disjoint)]), "ss", Domain;
    negated_orders_are_sound: prop::sample::select(vec![Not(&Precedes), Not(&Distinct)]), "ss", Checking;
    negated_convexity_is_sound: Just(Not(&Convex)), "S", Checking;
}
