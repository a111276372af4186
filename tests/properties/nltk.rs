//! Beta reduction against de Bruijn's, and the order of readings against building every tree.

use proptest::prelude::*;
use sortal::{Loader, Options, Session};

const NAMES: [&str; 3] = ["x", "y", "x2"];

/// A variable is the number of binders between it and its own.
#[derive(Clone, Debug, PartialEq)]
enum Term {
    Variable(usize),
    Constant,
    Lambda(Box<Term>),
    Apply(Box<Term>, Box<Term>),
}

impl Term {
    fn map(&self, depth: usize, change: &impl Fn(usize, usize) -> Term) -> Term {
        match self {
            Term::Variable(index) => change(*index, depth),
            Term::Constant => Term::Constant,
            Term::Lambda(body) => Term::Lambda(body.map(depth + 1, change).into()),
            Term::Apply(left, right) => Term::Apply(left.map(depth, change).into(), right.map(depth, change).into()),
        }
    }

    /// `None` if the fuel runs out.
    fn normal(&self, fuel: &mut u32) -> Option<Term> {
        *fuel = fuel.checked_sub(1)?;
        let (function, argument) = match self {
            Term::Lambda(body) => return Some(Term::Lambda(body.normal(fuel)?.into())),
            Term::Apply(left, right) => (left.normal(fuel)?, right.normal(fuel)?),
            leaf => return Some(leaf.clone()),
        };
        let Term::Lambda(body) = function else { return Some(Term::Apply(function.into(), argument.into())) };
        let lifted = |by| argument.map(0, &|index, depth| Term::Variable(index + if index >= depth { by } else { 0 }));
        body.map(0, &|index, depth| {
            if index == depth { lifted(depth) } else { Term::Variable(index - usize::from(index > depth)) }
        })
        .normal(fuel)
    }
}

/// Reads what [`terms`] writes, and what Sortal does. A name that nothing binds is the constant.
fn read(text: &mut &str, bound: &mut Vec<String>) -> Term {
    fn eat(text: &mut &str, mark: char) -> bool {
        text.strip_prefix(mark).map(|rest| *text = rest).is_some()
    }
    if eat(text, '\\') {
        let (names, rest) = text.split_once('.').unwrap();
        let outer = bound.len();
        bound.extend(names.split(' ').map(String::from));
        *text = rest;
        let body = read(text, bound);
        return bound.drain(outer..).fold(body, |body, _| Term::Lambda(body.into()));
    }
    let mut term = if eat(text, '(') {
        (read(text, bound), eat(text, ')')).0
    } else {
        let (name, rest) = text.split_at(text.find(['(', ')', ',']).unwrap_or(text.len()));
        *text = rest;
        bound.iter().rev().position(|other| other == name).map_or(Term::Constant, Term::Variable)
    };
    while eat(text, '(') {
        loop {
            term = Term::Apply(term.into(), read(text, bound).into());
            if !eat(text, ',') {
                break;
            }
        }
        eat(text, ')');
    }
    term
}

fn terms() -> impl Strategy<Value = String> {
    let name = || prop::sample::select(&NAMES[..]);
    prop_oneof![4 => name().prop_map(String::from), 1 => Just("kim".into())].prop_recursive(6, 30, 2, move |inner| {
        prop_oneof![
            (name(), inner.clone()).prop_map(|(name, body)| format!("(\\{name}.({body}))")),
            (inner.clone(), inner).prop_map(|(function, argument)| format!("{function}({argument})")),
        ]
    })
}

/// Over the categories 0 and 1 and the word `a`: each binary rule, and then each entry.
fn probabilities(weights: &[u8; 10], category: usize, words: usize) -> Vec<f64> {
    let weight = |rule: usize| f64::from(weights[rule]) / 10.0;
    let mut all = Vec::from_iter((words == 1).then(|| weight(8 + category)));
    for (split, daughters) in (1..words).flat_map(|split| (0..4).map(move |daughters| (split, daughters))) {
        for left in probabilities(weights, daughters / 2, split) {
            let rights = probabilities(weights, daughters % 2, words - split);
            all.extend(rights.into_iter().map(|right| weight(4 * category + daughters) * left * right));
        }
    }
    all
}

proptest! {
    #![proptest_config(crate::seeded(3))]

    #[test]
    fn a_term_is_shown_in_its_normal_form(terms in prop::collection::vec(terms(), 60)) {
        let parsed = |text: &str| read(&mut { text }, &mut Vec::new());
        let closed = terms.iter().map(|term| format!("\\x y x2.({term})"));
        let cases: Vec<_> = closed.filter_map(|text| Some((parsed(&text).normal(&mut 300)?, text))).collect();
        let rule = |(number, (_, text)): (usize, &(Term, String))| format!("S[SEM=<{text}>] -> 'w{number}'\n");
        let grammar = Loader::new().file("g.fcfg", cases.iter().enumerate().map(rule).collect::<String>() + "% start S").load("g.fcfg");
        let mut session = Session::new(&grammar.unwrap(), &Options::default());
        for (number, (expected, text)) in cases.iter().enumerate() {
            let readings = session.parse(&format!("w{number}")).unwrap();
            let shown = readings[0].structure().get("SEM").unwrap().as_str().unwrap();
            prop_assert_eq!(&parsed(shown.trim_matches(['<', '>'])), expected, "{} gives {}", text, shown);
        }
    }

    #[test]
    fn every_tree_comes_once_and_the_likelier_first(weights in prop::array::uniform10(1..10u8), words in 1..5usize) {
        let rule = |(number, weight): (usize, &u8)| match number {
            ..8 => format!("C{} -> C{} C{} [0.{weight}]\n", number / 4, number / 2 % 2, number % 2),
            _ => format!("C{} -> 'a' [0.{weight}]\n", number - 8),
        };
        let grammar = Loader::new().file("g.pcfg", weights.iter().enumerate().map(rule).collect::<String>()).load("g.pcfg");
        let readings = Session::new(&grammar.unwrap(), &Options::default()).parse(&"a ".repeat(words)).unwrap();
        let mut expected = probabilities(&weights, 0, words);
        expected.sort_by(|a, b| b.total_cmp(a));
        let trees: std::collections::HashSet<_> = readings.iter().map(|reading| reading.to_text(80)).collect();
        prop_assert_eq!([readings.len(), trees.len()], [expected.len(); 2]);
        for (reading, expected) in readings.iter().zip(expected) {
            prop_assert!((reading.probability().unwrap() / expected - 1.0).abs() < 1e-9);
        }
    }
}
