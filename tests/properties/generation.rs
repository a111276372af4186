//! Generation from a meaning, against parsing every string naively.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use proptest::prelude::*;
use sortal::{Generation, Options, Session};

const LONGEST: usize = 4;
const WORDS: [&str; 4] = ["w0", "w1", "w2", "w3"];

/// The categories of the mother and her daughters, and how her meaning is made of theirs.
type Rule = ([u8; 3], u8);
/// A category and a label.
type Entry = (u8, u8);

fn combined(way: u8, left: &str, right: &str) -> String {
    match way {
        0 => format!("#f({left}, {right})"),
        1 => format!("#f({right}, {left})"),
        _ => format!("#g({left}, [{right}, {left}])"),
    }
}

/// Each category that the words can be, with its meaning.
fn analyses(words: &[usize], entries: &[Entry], rules: &[Rule]) -> BTreeSet<(u8, String)> {
    let mut found = BTreeSet::new();
    if let [word] = words {
        found.insert((entries[*word].0, format!("#l{}", entries[*word].1)));
    }
    for split in 1..words.len() {
        let rights = analyses(&words[split..], entries, rules);
        for (first, left) in analyses(&words[..split], entries, rules) {
            for (second, right) in &rights {
                let fitting = rules.iter().filter(|([_, a, b], _)| (*a, b) == (first, second));
                found.extend(fitting.map(|&([mother, ..], way)| (mother, combined(way, &left, right))));
            }
        }
    }
    found
}

proptest! {
    #![proptest_config(crate::seeded(10))]

    #[test]
    #[ignore = "slow"]
    fn the_sentences_of_a_meaning_are_those_that_parse_to_it(
        entries in prop::collection::vec((0..2u8, 0..3u8), WORDS.len()),
        rules in prop::collection::vec(([0..2u8, 0..2u8, 0..2u8], 0..3u8), 2..5),
        pick: prop::sample::Index,
    ) {
        let (mut strings, mut by_meaning) = (vec![Vec::new()], BTreeMap::<_, BTreeSet<_>>::new());
        for _ in 0..LONGEST {
            strings = strings.iter().flat_map(|start| (0..WORDS.len()).map(move |word| [&start[..], &[word]].concat())).collect();
            for string in &strings {
                let sentence = string.iter().map(|&word| WORDS[word]).collect::<Vec<_>>().join(" ");
                for (_, meaning) in analyses(string, &entries, &rules).into_iter().filter(|(category, _)| *category == 0) {
                    by_meaning.entry(meaning).or_default().insert(sentence.clone());
                }
            }
        }
        prop_assume!(!by_meaning.is_empty());
        let (meaning, expected) = by_meaning.iter().nth(pick.index(by_meaning.len())).unwrap();

        let mut text = String::from("untyped. semantics sem. root cat:c0.\n");
        for (word, (category, label)) in WORDS.iter().zip(&entries) {
            text += &format!("lex \"{word}\" := cat:c{category} & sem:#l{label}.\n");
        }
        for &([mother, left, right], way) in &rules {
            let sem = combined(way, "X", "Y");
            text += &format!("rule cat:c{mother} & sem:{sem} -> cat:c{left} & sem:X, cat:c{right} & sem:Y.\n");
        }
        let (mut wanted, mut found) = (Generation::default(), Vec::new());
        wanted.meaning = Some(meaning.clone());
        let mut session = Session::new(&crate::compile(&text), &Options::default());
        session.generate(&wanted, |sentence| {
            found.push(sentence.to_owned());
            ControlFlow::Continue(())
        }).unwrap();
        found.sort();
        prop_assert_eq!(&found, &Vec::from_iter(expected.iter().cloned()), "{} in\n{}", meaning, text);
    }
}
