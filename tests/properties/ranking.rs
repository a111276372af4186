//! Readings under random models, against scores that are summed over their derivations.

use std::collections::HashMap;

use proptest::prelude::*;
use sortal::{Loader, Options, Reading, Session};

const GRAMMAR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tokens");
const NOUNS: [&str; 4] = ["a dog", "the collars", "3 telescopes", "Kim"];

struct Node {
    name: String,
    daughters: Vec<Node>,
}

/// The rules of a derivation in UDF, below its root. An entry is a leaf.
fn tree(udf: &str) -> Node {
    let mut open = vec![Node { name: String::new(), daughters: Vec::new() }];
    let plain =
        udf.split("(\"").map(|part| part.rsplit_once("]\")").map_or(part, |(_, after)| after)).collect::<String>();
    for part in plain.split('(').skip(2) {
        open.push(Node { name: part.split(' ').nth(1).unwrap().into(), daughters: Vec::new() });
        for _ in part.matches(')').take(open.len() - 1) {
            let done = open.pop().unwrap();
            open.last_mut().unwrap().daughters.push(done);
        }
    }
    open.remove(0).daughters.remove(0)
}

/// Those of local trees without an entry, each under up to two ancestors.
fn features(node: &Node, above: &[&str], found: &mut Vec<String>) {
    if !node.daughters.is_empty() && node.daughters.iter().all(|daughter| !daughter.daughters.is_empty()) {
        for count in 0..=above.len().min(2) {
            let names = above[above.len() - count..].iter().copied().chain([&*node.name]);
            let names: Vec<_> = names.chain(node.daughters.iter().map(|daughter| &*daughter.name)).collect();
            found.push(format!("[1 ({count}) {}]", names.join(" ")));
        }
    }
    node.daughters.iter().for_each(|daughter| features(daughter, &[above, &[&node.name]].concat(), found));
}

fn features_of(reading: &Reading) -> Vec<String> {
    let mut found = Vec::new();
    features(&tree(&reading.to_udf().unwrap()), &["^"], &mut found);
    found
}

fn parse(model: &str, sentence: &str, most: Option<u64>) -> Vec<Reading> {
    let model = format!(":begin :features\n{model}");
    let grammar = Loader::new().file(format!("{GRAMMAR}/ranking.mem"), model).load(GRAMMAR).unwrap();
    let mut options = Options::default();
    options.max_answers = most;
    Session::new(&grammar, &options).parse(sentence).unwrap()
}

proptest! {
    #![proptest_config(crate::seeded(3))]

    #[test]
    fn readings_come_by_falling_score_and_none_is_lost(
        nouns in prop::collection::vec(prop::sample::select(&NOUNS[..]), 3..6),
        weights in prop::collection::vec(-8..8, 64),
    ) {
        let sentence = format!("Kim saw {}", nouns.join(" with "));
        let unranked = parse("", &sentence, None);
        let mut model = HashMap::new();
        for feature in unranked.iter().flat_map(features_of) {
            let weight = f64::from(weights[model.len() % weights.len()]) / 4.0;
            model.entry(feature).or_insert(weight);
        }
        let text: String = model.iter().map(|(feature, weight)| format!("(0) {feature} {weight}\n")).collect();
        let score = |reading: &Reading| features_of(reading).iter().map(|feature| model[feature]).sum::<f64>();
        let mut expected: Vec<_> = unranked.iter().map(score).collect();
        expected.sort_by(|a, b| b.total_cmp(a));

        let ranked = parse(&text, &sentence, None);
        prop_assert_eq!(&ranked.iter().map(score).collect::<Vec<_>>(), &expected);
        prop_assert_eq!(&ranked.iter().map(|reading| reading.score().unwrap()).collect::<Vec<_>>(), &expected);
        prop_assert_eq!(score(&parse(&text, &sentence, Some(1))[0]), expected[0]);
        let meanings = |readings: &[Reading]| {
            let mut all: Vec<_> = readings.iter().map(|reading| reading.to_mrs().unwrap()).collect();
            all.sort();
            all
        };
        prop_assert_eq!(meanings(&ranked), meanings(&unranked));
    }
}
