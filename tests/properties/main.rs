//! The engine against naive oracles, on small random grammars. The cases are the same on every run.

mod bags;
mod chart;
mod chr;
mod cycles;
mod defaults;
mod dependency;
mod generation;
mod models;
mod negation;
mod nltk;
mod packing;
mod ranking;
mod scope;
mod sessions;
mod signs;
mod tables;
mod why;

use proptest::test_runner::{Config, RngSeed};
use sortal::{Grammar, Options};

#[global_allocator]
static ALLOCATOR: sortal::Allocator = sortal::Allocator;

/// `.ci/run` sets `PROPTEST_TIMES`, for more cases than an edit should wait for.
fn seeded(cases: u32) -> Config {
    let times: u32 = std::env::var("PROPTEST_TIMES").map_or(1, |times| times.parse().unwrap());
    Config { cases: cases * times, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn compile(text: &str) -> Grammar {
    Grammar::from_text(text).unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

fn answers(grammar: &Grammar, query: &str) -> Vec<String> {
    let answers = grammar.query(query, &Options::default()).unwrap_or_else(|error| panic!("{error}"));
    answers.iter().map(ToString::to_string).collect()
}
