//! Bags and quantifiers over them, against trying every value of three variables.

use std::collections::BTreeSet;

use proptest::prelude::*;

use crate::{answers, compile, seeded};

const LETTERS: [&str; 3] = ["a", "b", "c"];
/// The letters, the three variables, and the variable of the nearest quantifier.
const TERMS: [&str; 7] = ["a", "b", "c", "X", "Y", "Z", "V"];

type Bag = Vec<usize>;

#[derive(Clone, Debug)]
enum Goal {
    /// The sum of the first two is the third.
    Sum([Bag; 3]),
    /// The first, and something more, is the second.
    Within([Bag; 2]),
    Member(usize, Bag),
    /// All its items are among these letters, as bits.
    Typed(u8, Bag),
    Not(Box<Goal>),
    Forall(Bag, Box<Goal>),
}

fn goal(terms: usize, depth: u32) -> BoxedStrategy<Goal> {
    let bag = move |sizes| prop::collection::vec(0..terms, sizes);
    let sum = (bag(0..3), bag(0..3), bag(4..5)).prop_map(|(left, right, mut whole)| {
        whole.truncate(left.len() + right.len());
        Goal::Sum([left, right, whole])
    });
    let mut choices = vec![
        (3, sum.boxed()),
        (2, [bag(0..4), bag(1..5)].prop_map(Goal::Within).boxed()),
        (1, (0..terms, bag(0..4)).prop_map(|(item, bag)| Goal::Member(item, bag)).boxed()),
        (1, (1..8u8, bag(0..4)).prop_map(|(letters, bag)| Goal::Typed(letters, bag)).boxed()),
    ];
    if depth > 0 {
        choices.push((3, goal(terms, depth - 1).prop_map(|inner| Goal::Not(inner.into())).boxed()));
    }
    if depth > 0 && terms < TERMS.len() {
        choices.push((
            2,
            (bag(0..4), goal(terms + 1, depth - 1)).prop_map(|(bag, scope)| Goal::Forall(bag, scope.into())).boxed(),
        ));
    }
    prop::strategy::Union::new_weighted(choices).boxed()
}

impl Goal {
    /// `own` tells the variables of this goal from those of the others.
    fn text(&self, own: usize) -> String {
        let term = |term: &usize| if TERMS[*term] == "V" { format!("V{own}") } else { TERMS[*term].into() };
        let bag = |items: &Bag| format!("{{| {} |}}", items.iter().map(term).collect::<Vec<_>>().join(", "));
        match self {
            Goal::Sum([left, right, whole]) => format!("{} ++ {} = {}", bag(left), bag(right), bag(whole)),
            Goal::Within([part, whole]) => format!("_ ++ {} = {}", bag(part), bag(whole)),
            Goal::Member(item, items) => format!("{} = member({})", term(item), bag(items)),
            Goal::Typed(letters, items) => {
                let allowed: Vec<_> =
                    (0..3).filter(|letter| letters & 1 << letter != 0).map(|letter| LETTERS[letter]).collect();
                format!("{} = bag({})", bag(items), allowed.join(" ; "))
            }
            Goal::Not(inner) => format!("not {}", inner.text(own)),
            Goal::Forall(items, scope) => format!("forall(V{own} = member({}), {})", bag(items), scope.text(own)),
        }
    }

    fn holds(&self, values: [usize; 7]) -> bool {
        let counts = |bag: &Bag| [0, 1, 2].map(|letter| bag.iter().filter(|&&item| values[item] == letter).count());
        match self {
            Goal::Sum([left, right, whole]) => counts(&[&left[..], right].concat()) == counts(whole),
            Goal::Within([part, whole]) => {
                counts(part).into_iter().zip(counts(whole)).all(|(part, whole)| part <= whole)
            }
            Goal::Member(item, bag) => counts(bag)[values[*item]] > 0,
            Goal::Typed(letters, bag) => bag.iter().all(|&item| letters & 1 << values[item] != 0),
            Goal::Not(inner) => !inner.holds(values),
            Goal::Forall(bag, scope) => {
                bag.iter().all(|&item| scope.holds([0, 1, 2, values[3], values[4], values[5], values[item]]))
            }
        }
    }
}

/// A bag of pairs of variables, with the variables and the items in the given orders.
fn graph(edges: &[[usize; 2]], names: &[usize], order: &[usize]) -> String {
    let edges = order
        .iter()
        .filter_map(|&at| edges.get(at))
        .map(|[from, to]| format!("#r(N{}, N{})", names[*from], names[*to]));
    format!("{{| {} |}}", edges.collect::<Vec<_>>().join(", "))
}

fn permutations(items: Vec<usize>) -> Vec<Vec<usize>> {
    let starting_with = |&first: &usize| {
        let rests = permutations(items.iter().copied().filter(|&other| other != first).collect());
        rests.into_iter().map(move |rest| [vec![first], rest].concat())
    };
    if items.is_empty() { vec![Vec::new()] } else { items.iter().flat_map(starting_with).collect() }
}

proptest! {
    #![proptest_config(seeded(75))]

    #[test]
    fn goals_on_bags_have_the_solutions_that_counting_gives(
        goals in prop::collection::vec(goal(6, 2), 1..4),
        order in Just((0..6).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let grammar = compile("type letter = a ; b ; c. any(a). any(b). any(c).");
        let mut texts: Vec<_> = goals.iter().enumerate().map(|(own, goal)| goal.text(own)).collect();
        texts.extend(["any(X)", "any(Y)", "any(Z)"].map(String::from));
        let query = format!("[X, Y, Z] if {}", order.iter().filter_map(|&at| texts.get(at).cloned()).collect::<Vec<_>>().join(", "));
        let tuples = (0..27).map(|number| [number / 9, number / 3 % 3, number % 3]);
        let solutions = tuples.filter(|&[x, y, z]| goals.iter().all(|goal| goal.holds([0, 1, 2, x, y, z, 0])));
        let expected: Vec<_> = solutions.map(|tuple| format!("[{}]", tuple.map(|letter| LETTERS[letter]).join(", "))).collect();
        let mut found = answers(&grammar, &query);
        found.sort();
        prop_assert_eq!(found, expected, "?- {}", query);
    }

    #[test]
    fn two_bags_are_one_answer_just_if_they_are_the_same_graph(
        first in prop::collection::vec([0..4usize, 0..4usize], 2..6),
        change in prop::option::of((0..2usize, 0..4usize)),
        names in Just((0..4).collect::<Vec<usize>>()).prop_shuffle(),
        order in Just((0..5).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let mut second = first.clone();
        change.into_iter().for_each(|(end, node)| second[0][end] = node);
        let sorted = |edges: &[[usize; 2]], names: &[usize]| {
            let mut edges: Vec<_> = edges.iter().map(|edge| edge.map(|node| names[node])).collect();
            edges.sort_unstable();
            edges
        };
        let renamings: BTreeSet<_> = permutations((0..4).collect()).iter().map(|names| sorted(&first, names)).collect();
        let query = format!("{} ; {}", graph(&first, &[0, 1, 2, 3], &[0, 1, 2, 3, 4]), graph(&second, &names, &order));
        let expected = if renamings.contains(&sorted(&second, &names)) { 1 } else { 2 };
        prop_assert_eq!(answers(&compile(""), &query).len(), expected, "?- {}", query);
    }
}
