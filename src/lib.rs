//! Sortal is a workbench for typed feature grammars: types, universal principles, relations and
//! delays, compiled to definite clauses and run by a lazy Andorra interpreter.
//!
//! A [`Grammar`] answers one question at a time. A [`Session`] on it keeps what it learns between questions,
//! and gives [`Reading`]s whose trees and structures can be walked. It also counts, explains, generates,
//! runs a [`Suite`] and starts a [`Trace`].
//!
//! ```
//! use sortal::{Grammar, Options};
//!
//! let grammar = Grammar::from_text(
//!     "type bool = plus ; minus.
//!      type item { a: bool, b: bool }.
//!      principle a:plus => b:plus.",
//! )?;
//! let answers = grammar.query("(b:minus).a", &Options::default())?;
//! assert_eq!(answers[0].to_string(), "minus");
//! # Ok::<(), sortal::Error>(())
//! ```

#![cfg_attr(
    not(all(feature = "cli", feature = "web", feature = "lsp")),
    allow(dead_code, unused_imports, reason = "a part of the face is there for the front ends alone")
)]

mod api;
mod budget;
mod chart;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compile;
mod debugger;
mod dependency;
mod dominance;
mod engine;
mod error;
#[doc(hidden)]
pub mod fuzzing;
mod grammar;
mod import;
mod inquiry;
mod lint;
#[cfg(feature = "lsp")]
mod lsp;
mod program;
mod reading;
mod render;
mod repair;
mod semantics;
mod sets;
mod signature;
mod source;
mod store;
mod suite;
mod syntax;
#[cfg(feature = "cli")]
mod training;
#[cfg(feature = "web")]
mod web;

pub use api::{
    Allocator, Answer, Clash, Command, Constituent, Cost, Count, Dependency, Error, Explanation, Generation, Goal,
    Grade, Grammar, Identity, Input, Item, Limit, Loader, Message, Options, Origins, Parting, Place, Reading, Session,
    Severity, Structure, Suite, Suspect, Trace, Tree, Usage, Verdict,
};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// The same cases on every run, and more of them in `.ci/run`.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let cases = cases * std::env::var("PROPTEST_TIMES").map_or(1, |times| times.parse().unwrap());
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
