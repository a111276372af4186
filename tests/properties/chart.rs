//! The chart against a naive enumerator of derivations, and generation against the chart.

use std::process::Command;

use proptest::prelude::*;
use sortal::Options;

use crate::{compile, seeded};

const CATEGORIES: usize = 3;
const WORDS: [&str; 2] = ["a", "b"];
const NUMBERS: [&str; 2] = ["sing", "plur"];
const LONGEST: usize = 4;

/// The number is one of [`NUMBERS`], the rule's variable, or left open.
#[derive(Clone, Copy, Debug)]
struct Category(usize, Number);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Number {
    Fixed(usize),
    Shared,
    Open,
}

#[derive(Clone, Debug)]
enum Statement {
    Entry(Category, usize),
    /// Only of the category that no rule makes.
    Empty(Number),
    Rule(Category, Vec<Daughter>),
}

#[derive(Clone, Copy, Debug)]
enum Daughter {
    Sign(Category),
    Word(usize),
}

fn number() -> impl Strategy<Value = Number> {
    prop_oneof![(0..2usize).prop_map(Number::Fixed), Just(Number::Shared), Just(Number::Open)]
}

fn category(range: std::ops::Range<usize>) -> impl Strategy<Value = Category> {
    (range, number()).prop_map(|(name, number)| Category(name, number))
}

fn statement() -> impl Strategy<Value = Statement> {
    let daughter = prop_oneof![5 => category(0..CATEGORIES + 1).prop_map(Daughter::Sign), 1 => (0..2usize).prop_map(Daughter::Word)];
    // No derivation may contain itself: a rule with one audible daughter leads to a lower category.
    let is_acyclic = |(mother, daughters): &(Category, Vec<Daughter>)| {
        let audible: Vec<_> =
            daughters.iter().filter(|daughter| !matches!(daughter, Daughter::Sign(Category(CATEGORIES, _)))).collect();
        match audible[..] {
            [] => false,
            [Daughter::Sign(only)] => only.0 > mother.0,
            _ => true,
        }
    };
    let rule = (category(0..CATEGORIES), prop::collection::vec(daughter, 1..4)).prop_filter("cyclic", is_acyclic);
    prop_oneof![
        5 => (category(0..CATEGORIES), 0..2usize).prop_map(|(category, word)| Statement::Entry(category, word)),
        1 => number().prop_map(Statement::Empty),
        6 => rule.prop_map(|(mother, daughters)| Statement::Rule(mother, daughters)),
    ]
}

fn grammar_text(statements: &[Statement]) -> String {
    let sign = |Category(name, number)| match number {
        Number::Fixed(number) => format!("cat:{name} & num:{}", NUMBERS[number]),
        Number::Shared => format!("cat:{name} & num:_N"),
        Number::Open => format!("cat:{name}"),
    };
    let daughter = |daughter: &Daughter| match *daughter {
        Daughter::Sign(category) => sign(category),
        Daughter::Word(word) => format!("{:?}", WORDS[word]),
    };
    let lines = statements.iter().map(|statement| match statement {
        Statement::Entry(category, word) => format!("lex {:?} := {}.\n", WORDS[*word], sign(*category)),
        Statement::Empty(number) => format!("empty {}.\n", sign(Category(CATEGORIES, *number))),
        Statement::Rule(mother, daughters) => {
            format!("rule {} -> {}.\n", sign(*mother), daughters.iter().map(daughter).collect::<Vec<_>>().join(", "))
        }
    });
    lines.collect::<String>()
        + "type num = sing ; plur. type sign { cat: int, num: num }. root cat:0. lex \"a\", \"b\" := cat:9."
}

/// The number of each derivation's top, if it has one.
fn derivations(statements: &[Statement], name: usize, words: &[usize]) -> Vec<Option<usize>> {
    let own = |number, shared| {
        if let Number::Fixed(fixed) = number {
            Some(fixed)
        } else if number == Number::Shared {
            shared
        } else {
            None
        }
    };
    let by = |statement: &Statement| match statement {
        Statement::Entry(category, word) if category.0 == name && words == [*word] => vec![own(category.1, None)],
        Statement::Empty(number) if name == CATEGORIES && words.is_empty() => vec![own(*number, None)],
        Statement::Rule(mother, daughters) if mother.0 == name => {
            matches(statements, daughters, words, None).into_iter().map(|shared| own(mother.1, shared)).collect()
        }
        _ => Vec::new(),
    };
    statements.iter().flat_map(by).collect()
}

/// The value of the rule's variable, for each way in which the daughters cover the words.
fn matches(
    statements: &[Statement],
    daughters: &[Daughter],
    words: &[usize],
    shared: Option<usize>,
) -> Vec<Option<usize>> {
    let Some((first, rest)) = daughters.split_first() else {
        return if words.is_empty() { vec![shared] } else { Vec::new() };
    };
    let Category(name, wanted) = match *first {
        Daughter::Word(word) if words.first() == Some(&word) => return matches(statements, rest, &words[1..], shared),
        Daughter::Word(_) => return Vec::new(),
        Daughter::Sign(category) => category,
    };
    let later = rest.iter().filter(|daughter| !matches!(daughter, Daughter::Sign(Category(CATEGORIES, _)))).count();
    let cuts = if name == CATEGORIES { 0..1 } else { 1..(words.len() + 1).saturating_sub(later) };
    let found =
        cuts.flat_map(|cut| derivations(statements, name, &words[..cut]).into_iter().map(move |number| (cut, number)));
    let go_on = |(cut, number): (usize, Option<usize>)| match (wanted, number) {
        (Number::Fixed(wanted), Some(number)) if wanted != number => Vec::new(),
        (Number::Shared, Some(number)) if shared.is_some_and(|shared| shared != number) => Vec::new(),
        _ => {
            matches(statements, rest, &words[cut..], if wanted == Number::Shared { shared.or(number) } else { shared })
        }
    };
    found.flat_map(go_on).collect()
}

fn sentences() -> impl Iterator<Item = (Vec<usize>, String)> {
    let all = (1..=LONGEST).flat_map(|length| {
        (0..1usize << length).map(move |bits| (0..length).map(|at| bits >> at & 1).collect::<Vec<_>>())
    });
    all.map(|words| (words.clone(), words.iter().map(|&word| WORDS[word]).collect::<Vec<_>>().join(" ")))
}

proptest! {
    #![proptest_config(seeded(38))]

    #[test]
    fn the_chart_finds_every_derivation_once(statements in prop::collection::vec(statement(), 6..14)) {
        let text = grammar_text(&statements);
        let grammar = compile(&text);
        for (words, sentence) in sentences() {
            let readings = grammar.parse(&sentence, &Options::default()).unwrap();
            prop_assert_eq!(readings.len(), derivations(&statements, 0, &words).len(), "{}\n{}", text, sentence);
        }
    }

    #[test]
    fn generation_gives_exactly_the_sentences_that_parse(statements in prop::collection::vec(statement(), 6..14)) {
        let (text, folder) = (grammar_text(&statements), tempfile::tempdir().unwrap());
        let (grammar, path) = (compile(&text), folder.path().join("g.tfl"));
        std::fs::write(&path, &text).unwrap();
        let run = Command::new(env!("CARGO_BIN_EXE_sortal")).arg("generate").arg(path).args(["--max-words", &LONGEST.to_string()]).output().unwrap();
        let mut generated: Vec<_> = str::from_utf8(&run.stdout).unwrap().lines().collect();
        prop_assert!(generated.is_sorted_by_key(|sentence| sentence.len()));
        let mut parsed: Vec<_> = sentences().map(|(_, sentence)| sentence).collect();
        parsed.retain(|sentence| !grammar.parse(sentence, &Options::default()).unwrap().is_empty());
        generated.sort_unstable();
        parsed.sort_unstable();
        prop_assert_eq!(generated, parsed, "{}", text);
    }
}
