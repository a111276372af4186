//! `memo` tables and `chr` grammar rules against counting by brute force, on left-recursive and ambiguous grammars.

use proptest::prelude::*;
use sortal::Options;

use crate::{compile, seeded};

const CATEGORIES: usize = 3;
const WORDS: [&str; 2] = ["a", "b"];

#[derive(Clone, Copy, Debug)]
enum Rule {
    Word(usize, usize),
    Binary(usize, usize, usize),
}

fn rule() -> impl Strategy<Value = Rule> {
    let category = || 0..CATEGORIES;
    prop_oneof![
        (category(), 0..WORDS.len()).prop_map(|(mother, word)| Rule::Word(mother, word)),
        (category(), category(), category()).prop_map(|(mother, left, right)| Rule::Binary(mother, left, right)),
    ]
}

fn derivations(rules: &[Rule], category: usize, words: &[usize]) -> usize {
    let by = |rule: &Rule| match *rule {
        Rule::Word(mother, word) => usize::from(mother == category && words == [word]),
        Rule::Binary(mother, left, right) if mother == category => (1..words.len())
            .map(|cut| derivations(rules, left, &words[..cut]) * derivations(rules, right, &words[cut..]))
            .sum(),
        Rule::Binary(..) => 0,
    };
    rules.iter().map(by).sum()
}

proptest! {
    #![proptest_config(seeded(75))]

    #[test]
    fn a_table_has_every_derivation_once(
        rules in prop::collection::vec(rule(), 4..10),
        words in prop::collection::vec(0..WORDS.len(), 1..5),
    ) {
        let clauses = rules.iter().enumerate().map(|(number, rule)| match *rule {
            Rule::Word(mother, word) => format!("tree({mother}, [\"{}\" | Rest], Rest) := {number}.\n", WORDS[word]),
            Rule::Binary(mother, left, right) => {
                format!("tree({mother}, Words, Rest) := [{number}, tree({left}, Words, Cut), tree({right}, Cut, Rest)].\n")
            }
        });
        let grammar = compile(&(clauses.collect::<String>() + "memo tree(+, +, -). start(Words) := tree(0, Words, [])."));
        let sentence: Vec<_> = words.iter().map(|&word| WORDS[word]).collect();
        let readings = grammar.parse(&sentence.join(" "), &Options::default()).unwrap();
        prop_assert_eq!(readings.len(), derivations(&rules, 0, &words));
    }

    /// With an open argument, each rule works on a copy.
    #[test]
    fn grammar_rules_make_every_derivation_once(
        rules in prop::collection::vec(rule(), 4..10),
        words in prop::collection::vec(0..WORDS.len(), 1..5),
        argument in prop::sample::select(&["1", "_"][..]),
        mode in prop::sample::select(&["", "left-to-right.\n"][..]),
    ) {
        let text = rules.iter().map(|rule| match *rule {
            Rule::Word(mother, word) => format!("chr \"{}\" --> c{mother}({argument}).\n", WORDS[word]),
            Rule::Binary(mother, left, right) => format!("chr c{left}(X), c{right}(X2) --> c{mother}(X), X = X2.\n"),
        });
        let grammar = compile(&(text.collect::<String>() + mode + "root #c0(_)."));
        let sentence: Vec<_> = words.iter().map(|&word| WORDS[word]).collect();
        let readings = grammar.parse(&sentence.join(" "), &Options::default()).unwrap();
        prop_assert_eq!(readings.len(), derivations(&rules, 0, &words));
    }
}
