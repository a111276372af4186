//! Unification of graphs, cyclic ones too, against congruence closure done the slow way.

use proptest::prelude::*;

use crate::{answers, compile, seeded};

const NODES: usize = 6;
const FEATURES: [&str; 2] = ["left", "right"];
const ATOMS: [&str; 3] = ["leaf", "\"text\"", "7"];

#[derive(Clone, Copy, Debug)]
enum Equation {
    Same(usize, usize),
    Arc(usize, usize, usize),
    Atom(usize, usize),
}

fn equation() -> impl Strategy<Value = Equation> {
    prop_oneof![
        2 => (0..NODES, 0..NODES).prop_map(|(a, b)| Equation::Same(a, b)),
        8 => (0..NODES, 0..FEATURES.len(), 0..NODES).prop_map(|(from, feature, to)| Equation::Arc(from, feature, to)),
        1 => (0..NODES, 0..ATOMS.len()).prop_map(|(node, atom)| Equation::Atom(node, atom)),
    ]
}

/// Each node's class, unless the equations contradict each other.
fn closure(equations: &[Equation]) -> Option<[usize; NODES]> {
    let mut class: [usize; NODES] = std::array::from_fn(|node| node);
    for _ in 0..=NODES {
        for pair in equations.iter().flat_map(|&a| equations.iter().map(move |&b| (a, b))) {
            let (a, b) = match pair {
                (Equation::Same(a, b), _) => (a, b),
                (Equation::Arc(x, f, a), Equation::Arc(y, g, b)) if class[x] == class[y] && f == g => (a, b),
                (Equation::Atom(a, first), Equation::Atom(b, second)) if first == second => (a, b),
                (Equation::Atom(a, _), Equation::Atom(b, _) | Equation::Arc(b, ..)) if class[a] == class[b] => {
                    return None;
                }
                _ => continue,
            };
            class = class.map(|own| if own == class[a] { class[b] } else { own });
        }
    }
    Some(class)
}

proptest! {
    #![proptest_config(seeded(75))]

    #[test]
    fn nodes_are_one_exactly_when_the_equations_imply_it(equations in prop::collection::vec(equation(), 1..10)) {
        let grammar = compile("type leaf. type branch { left: top, right: top }.");
        let goals: Vec<_> = equations.iter().map(|equation| match *equation {
            Equation::Same(a, b) => format!("N{a} = N{b}"),
            Equation::Arc(from, feature, to) => format!("N{from} = {}:N{to}", FEATURES[feature]),
            Equation::Atom(node, atom) => format!("N{node} = {}", ATOMS[atom]),
        }).collect();
        let nodes = "[N0, N1, N2, N3, N4, N5]";
        let (found, class) = (answers(&grammar, &format!("{nodes} if {}", goals.join(", "))), closure(&equations));
        prop_assert_eq!(found.len(), usize::from(class.is_some()));
        let Some(class) = class else { return Ok(()) };

        let reversed: Vec<_> = goals.iter().rev().cloned().collect();
        prop_assert_eq!(&answers(&grammar, &format!("{nodes} if {}", reversed.join(", "))), &found);
        for (a, b) in (0..NODES).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let apart = answers(&grammar, &format!("0 if {nodes} = {}, N{a} != N{b}", found[0]));
            prop_assert_eq!(apart.is_empty(), class[a] == class[b], "{} and {} in {}", a, b, found[0]);
        }
    }
}
