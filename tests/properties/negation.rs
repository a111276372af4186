//! `not`, `forall` and macros against the enumeration of all models, with the goals in random order.

use std::fmt::Write;

use proptest::prelude::*;

use crate::models::{Description, Object, appropriateness, description, grammar_text, models, principle};
use crate::{answers, compile, seeded};

/// How a description is put to its node. Each takes another way through the compiler.
#[derive(Clone, Copy, Debug)]
enum Way {
    Equation,
    Macro,
    Relation,
}

#[derive(Clone, Debug)]
enum Formula {
    Is(Description, Way),
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    Or(Box<[Formula; 2]>),
    /// Each inner object of the outer one that satisfies the first satisfies the second. The flag says that they come as a list.
    Forall(Box<[Formula; 2]>, bool),
}

fn formula(layer: usize, depth: u32) -> BoxedStrategy<Formula> {
    let way = prop_oneof![Just(Way::Equation), Just(Way::Macro), Just(Way::Relation)];
    let leaf = (description(layer, 1, true), way).prop_map(|(description, way)| Formula::Is(description, way));
    if depth == 0 {
        return leaf.boxed();
    }
    let pair = |layer| [formula(layer, depth - 1), formula(layer, depth - 1)].prop_map(Box::new);
    let mut choices = vec![
        (1, leaf.boxed()),
        (4, formula(layer, depth - 1).prop_map(|inner| Formula::Not(inner.into())).boxed()),
        (1, pair(layer).prop_map(Formula::And).boxed()),
        (1, pair(layer).prop_map(Formula::Or).boxed()),
    ];
    if layer == 2 {
        choices
            .push((3, (pair(1), any::<bool>()).prop_map(|(parts, is_list)| Formula::Forall(parts, is_list)).boxed()));
    }
    prop::strategy::Union::new_weighted(choices).boxed()
}

impl Formula {
    fn text(&self, layer: usize, node: &str, grammar: &mut String, names: &mut usize) -> String {
        *names += 1;
        let name = *names;
        let mut each =
            |parts: &[Formula; 2], layer, node| parts.each_ref().map(|part| part.text(layer, node, grammar, names));
        match self {
            Formula::Is(description, Way::Equation) => format!("{node} = {}", description.text(layer, names)),
            Formula::Is(description, Way::Macro) => {
                writeln!(grammar, "m{name} := {}.", description.text(layer, names)).unwrap();
                format!("{node} = m{name}")
            }
            Formula::Is(description, Way::Relation) => {
                writeln!(grammar, "r{name}(X) if X = {}.", description.text(layer, names)).unwrap();
                format!("r{name}({node})")
            }
            Formula::Not(inner) => format!("not ({})", inner.text(layer, node, grammar, names)),
            Formula::And(parts) => format!("({})", each(parts, layer, node).join(", ")),
            Formula::Or(parts) => format!("({})", each(parts, layer, node).join(" or ")),
            Formula::Forall(parts, is_list) => {
                let inner = format!("I{name}");
                let [range, scope] = each(parts, 1, &inner);
                let source =
                    if *is_list { format!("{inner} = member(Parts)") } else { format!("part({node}, {inner})") };
                format!("forall(({source}, {range}), ({scope}))")
            }
        }
    }

    fn holds(&self, layer: usize, object: &Object) -> bool {
        match self {
            Formula::Is(description, _) => description.holds(layer, object),
            Formula::Not(inner) => !inner.holds(layer, object),
            Formula::And(parts) => parts.iter().all(|part| part.holds(layer, object)),
            Formula::Or(parts) => parts.iter().any(|part| part.holds(layer, object)),
            Formula::Forall(parts, _) => {
                object.values[..2].iter().all(|inner| !parts[0].holds(1, inner) || parts[1].holds(1, inner))
            }
        }
    }
}

/// An inequation outside a range is not seen within it, so it cannot tell two equal objects apart.
fn is_told_apart(object: &Object) -> bool {
    object.shares || object.values[0] != object.values[1]
}

const HELPERS: &str = "part(f:X, X). part(g:X, X). parts(f:F & g:G, [F, G]). late(X, X). late(_, _) if fail.\n";

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn a_formula_is_decided_once_its_object_is_known(
        appropriateness in appropriateness(),
        formulas in prop::collection::vec(formula(2, 2), 1..3),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 4),
        order in Just((0..5).collect::<Vec<usize>>()).prop_shuffle(),
    ) {
        let (mut text, mut names) = (grammar_text(&appropriateness, &[]) + HELPERS, 0);
        let goals: Vec<_> = formulas.iter().map(|formula| formula.text(2, "Root", &mut text, &mut names)).collect();
        let (grammar, objects) = (compile(&text), models(&appropriateness, &[]).remove(2));
        for object in picks.iter().map(|pick| pick.get(&objects)).filter(|object| is_told_apart(object)) {
            // The object arrives by a choice, so the formulas have to wait for it.
            let arrival = format!("Root = member([{}])", object.text(2));
            let sharing = if object.shares { "late(Root.f, Root.g)" } else { "true" };
            let mut all = [&goals[..], &[arrival, sharing.into(), "parts(Root, Parts)".into()]].concat();
            all.resize(5, "true".into());
            let query = format!("0 if {}", order.iter().map(|&at| &*all[at]).collect::<Vec<_>>().join(", "));
            let expected = formulas.iter().all(|formula| formula.holds(2, object));
            prop_assert_eq!(answers(&grammar, &query), ["0"][..usize::from(expected)].to_vec(), "{}\n?- {}", text, query);
        }
    }

    #[test]
    fn an_answer_with_its_conditions_has_just_the_models_of_the_formula(
        appropriateness in appropriateness(),
        principles in prop::collection::vec(principle(), 0..2),
        formula in formula(2, 2),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 6),
    ) {
        let (mut text, lawful) = (grammar_text(&appropriateness, &principles) + HELPERS, models(&appropriateness, &principles).remove(2));
        prop_assume!(!lawful.is_empty());
        let query = format!("Root if Root = outer, parts(Root, Parts), {}", formula.text(2, "Root", &mut text, &mut 0));
        let grammar = compile(&text);
        let found = answers(&grammar, &query);
        for object in picks.iter().map(|pick| pick.get(&lawful)).filter(|object| is_told_apart(object)) {
            let describes = |answer: &String| {
                let (value, conditions) = answer.split_once(" if ").unwrap_or((answer, "true"));
                !answers(&grammar, &format!("0 if {conditions}, Root = ({value}), {}", object.goals())).is_empty()
            };
            prop_assert_eq!(found.iter().any(describes), formula.holds(2, object), "{}\n?- {}\n{:?}\n{}", text, query, found, object.goals());
        }
    }
}
