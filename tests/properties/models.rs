//! Types, unification and principles against an enumeration of all models.
//!
//! A signature has three layers, so that its models are finite: an outer object has two inner
//! objects and an atom, and an inner object has two atoms. Each layer has three species and a type
//! for each pair of them, and each species restricts its values at random.

use std::fmt::Write;

use proptest::prelude::*;

use crate::{answers, compile, seeded};

const LAYERS: [&str; 3] = ["atom", "inner", "outer"];
/// The features of each layer, with the layer of their values.
const FEATURES: [&[(&str, usize)]; 3] = [&[], &[("a", 0), ("b", 0)], &[("f", 1), ("g", 1), ("h", 0)]];
/// The paths of each layer that may meet.
const MEETINGS: [&[[&[usize]; 2]]; 3] = [&[], &[[&[0], &[1]]], &[[&[0], &[1]], [&[2], &[0, 0]], [&[0, 1], &[1, 0]]]];

/// A set of a layer's species, as bits.
type Species = u8;
/// By layer, species and feature.
type Appropriateness = [[[Species; 3]; 3]; 3];

#[derive(Clone, Debug)]
pub enum Description {
    Type(Species),
    Feature(usize, Box<Description>),
    Meeting(usize),
    And(Box<[Description; 2]>),
    Or(Box<[Description; 2]>),
    Not(Box<Description>),
}

#[derive(Clone, Debug)]
pub struct Principle {
    layer: usize,
    named: bool,
    antecedent: Description,
    consequent: Description,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    species: usize,
    pub values: Vec<Object>,
    /// For an outer object: its two inner objects are one.
    pub shares: bool,
}

pub fn description(layer: usize, depth: u32, variables: bool) -> BoxedStrategy<Description> {
    let mut choices = vec![(2, (1..8u8).prop_map(Description::Type).boxed())];
    for (feature, &(_, below)) in FEATURES[layer].iter().enumerate() {
        let value = description(below, depth.saturating_sub(1), variables);
        choices.push((3, value.prop_map(move |value| Description::Feature(feature, Box::new(value))).boxed()));
    }
    if variables && layer > 0 {
        choices.push((2, (0..MEETINGS[layer].len()).prop_map(Description::Meeting).boxed()));
    }
    if depth > 0 && layer > 0 {
        let part = description(layer, depth - 1, variables);
        let pair = [part.clone(), part].prop_map(Box::new);
        choices.push((6, pair.clone().prop_map(Description::And).boxed()));
        choices.push((3, pair.prop_map(Description::Or).boxed()));
        choices.push((
            2,
            description(layer, depth - 1, false).prop_map(|inner| Description::Not(Box::new(inner))).boxed(),
        ));
    }
    prop::strategy::Union::new_weighted(choices).boxed()
}

pub fn principle() -> impl Strategy<Value = Principle> {
    let on = |layer| {
        (any::<bool>(), description(layer, 2, true), description(layer, 1, true))
            .prop_map(move |(named, antecedent, consequent)| Principle { layer, named, antecedent, consequent })
    };
    prop_oneof![on(1), on(2)]
}

pub fn appropriateness() -> impl Strategy<Value = Appropriateness> {
    use prop::array::uniform3;
    uniform3(uniform3(uniform3(prop_oneof![Just(7), 1..8u8])))
}

fn type_name(layer: usize, species: Species) -> String {
    let members: String = (0..3).filter(|member| species & 1 << member != 0).map(|member| member.to_string()).collect();
    format!("{}{}", LAYERS[layer], if species == 7 { "" } else { &members })
}

impl Description {
    pub fn text(&self, layer: usize, variables: &mut usize) -> String {
        let mut both = |parts: &[Description; 2], operator| {
            format!("({} {operator} {})", parts[0].text(layer, variables), parts[1].text(layer, variables))
        };
        match self {
            Description::Type(species) => type_name(layer, *species),
            Description::And(parts) => both(parts, '&'),
            Description::Or(parts) => both(parts, ';'),
            Description::Not(inner) => format!("~{}", inner.text(layer, variables)),
            Description::Feature(feature, value) => {
                let (name, below) = FEATURES[layer][*feature];
                format!("{name}:{}", value.text(below, variables))
            }
            Description::Meeting(meeting) => {
                *variables += 1;
                let [left, right] = MEETINGS[layer][*meeting].map(|path| {
                    let name = |at: &mut usize, &feature: &usize| {
                        let (name, below) = FEATURES[*at][feature];
                        *at = below;
                        Some(format!("{name}:"))
                    };
                    path.iter().scan(layer, name).collect::<String>()
                });
                format!("({left}V{variables} & {right}V{variables})")
            }
        }
    }

    pub fn holds(&self, layer: usize, object: &Object) -> bool {
        match self {
            Description::Type(species) => species & 1 << object.species != 0,
            Description::And(parts) => parts.iter().all(|part| part.holds(layer, object)),
            Description::Or(parts) => parts.iter().any(|part| part.holds(layer, object)),
            Description::Not(inner) => !inner.holds(layer, object),
            Description::Feature(feature, value) => value.holds(FEATURES[layer][*feature].1, &object.values[*feature]),
            Description::Meeting(meeting) => {
                let at = |path: &[usize]| path.iter().fold(object, |object, &feature| &object.values[feature]);
                let [left, right] = MEETINGS[layer][*meeting].map(at);
                if left.values.is_empty() { left == right } else { object.shares }
            }
        }
    }
}

impl Object {
    pub fn text(&self, layer: usize) -> String {
        let values = FEATURES[layer]
            .iter()
            .zip(&self.values)
            .map(|((name, below), value)| format!(" & {name}:({})", value.text(*below)));
        type_name(layer, 1 << self.species) + &values.collect::<String>()
    }

    /// The goals that make `Root` this outer object.
    pub fn goals(&self) -> String {
        format!("Root = {}, Root.f {} Root.g", self.text(2), if self.shares { "=" } else { "!=" })
    }
}

pub fn grammar_text(appropriateness: &Appropriateness, principles: &[Principle]) -> String {
    let mut text = String::new();
    for (layer, name) in LAYERS.into_iter().enumerate() {
        writeln!(text, "type {name} = {name}01 ; {name}02 ; {name}12.").unwrap();
        for (species, allowed) in appropriateness[layer].iter().enumerate() {
            let parents: Vec<_> = (0..3)
                .filter(|&other| other != species)
                .map(|other| type_name(layer, 1 << other | 1 << species))
                .collect();
            let features = FEATURES[layer]
                .iter()
                .zip(allowed)
                .map(|((name, below), &value)| format!("{name}: {},", type_name(*below, value)));
            writeln!(text, "type {name}{species} < {} {{ {} }}.", parents.join(", "), features.collect::<String>())
                .unwrap();
        }
    }
    for (number, Principle { layer, named, antecedent, consequent }) in principles.iter().enumerate() {
        let (name, mut variables) = (if *named { format!("p{number} :: ") } else { String::new() }, 0);
        let [antecedent, consequent] = [antecedent, consequent].map(|side| side.text(*layer, &mut variables));
        writeln!(text, "principle {name}{} & {antecedent} => {consequent}.", LAYERS[*layer]).unwrap();
    }
    text
}

/// The objects of each layer that satisfy the principles, as all their parts do.
pub fn models(appropriateness: &Appropriateness, principles: &[Principle]) -> Vec<Vec<Object>> {
    let mut layers: Vec<Vec<Object>> = Vec::new();
    for layer in 0..3 {
        let mut objects: Vec<_> = (0..3).map(|species| Object { species, values: Vec::new(), shares: false }).collect();
        for (feature, &(_, below)) in FEATURES[layer].iter().enumerate() {
            let mut longer = Vec::new();
            for object in &objects {
                let allowed = appropriateness[layer][object.species][feature];
                let values = layers[below].iter().filter(|value| allowed & 1 << value.species != 0);
                longer.extend(values.map(|value| Object {
                    values: [&object.values[..], std::slice::from_ref(value)].concat(),
                    ..*object
                }));
            }
            objects = longer;
        }
        let can_share = objects.iter().filter(|object| layer == 2 && object.values[0] == object.values[1]);
        objects.extend(can_share.map(|object| Object { shares: true, ..object.clone() }).collect::<Vec<_>>());
        let satisfies =
            |object: &Object, p: &Principle| !p.antecedent.holds(layer, object) || p.consequent.holds(layer, object);
        objects.retain(|object| principles.iter().filter(|p| p.layer == layer).all(|p| satisfies(object, p)));
        layers.push(objects);
    }
    layers
}

fn agrees(
    appropriateness: &Appropriateness,
    principles: &[Principle],
    query: &Description,
    picks: &[prop::sample::Index],
) -> Result<(), TestCaseError> {
    let lawful = models(appropriateness, principles);
    // The engine is lazy: it takes for granted that every appropriate value has a model.
    let has_model = |allowed: &Species| lawful[1].iter().any(|object| allowed & 1 << object.species != 0);
    prop_assume!(appropriateness[2].iter().flat_map(|allowed| &allowed[..2]).all(has_model));

    let text = grammar_text(appropriateness, principles);
    let (grammar, description) = (compile(&text), format!("outer & {}", query.text(2, &mut 0)));
    let found = answers(&grammar, &description);
    let solutions: Vec<_> = lawful[2].iter().filter(|object| query.holds(2, object)).collect();
    prop_assert_eq!(found.is_empty(), solutions.is_empty(), "{}\n?- {}\n{:?}", text, description, found);
    prop_assert!(found.iter().all(|answer| !answer.contains(" if ")), "{}\n?- {}\n{:?}", text, description, found);

    // The answers, pasted back, describe the solutions and nothing else.
    let well_typed = &models(appropriateness, &[])[2];
    let some_solutions = picks.iter().filter(|_| !solutions.is_empty()).map(|pick| *pick.get(&solutions));
    for object in picks.iter().map(|pick| pick.get(well_typed)).chain(some_solutions) {
        let describes = |description: &String| {
            !answers(&grammar, &format!("0 if Root = ({description}), {}", object.goals())).is_empty()
        };
        let expected = solutions.contains(&object);
        prop_assert_eq!(describes(&description), expected, "{}\n?- {}\n{}", text, description, object.goals());
        prop_assert_eq!(
            found.iter().any(describes),
            expected,
            "{}\n?- {}\n{:?}\n{}",
            text,
            description,
            found,
            object.goals()
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(75))]

    #[test]
    fn a_description_has_the_models_that_its_types_allow(
        appropriateness in appropriateness(),
        query in description(2, 3, true),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 4),
    ) {
        agrees(&appropriateness, &[], &query, &picks)?;
    }

    #[test]
    fn principles_are_classical_implications(
        appropriateness in appropriateness(),
        principles in prop::collection::vec(principle(), 1..7),
        query in description(2, 2, true),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 4),
    ) {
        agrees(&appropriateness, &principles, &query, &picks)?;
    }
}
