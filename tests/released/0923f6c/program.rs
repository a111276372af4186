//! A program that was written against the library of 0923f6c, and uses all that it offered.

use std::fmt::{Debug, Display};
use std::time::Duration;

use sortal::{Answer, Error, Grammar, Options};

/// The library must leave this choice to the program.
#[global_allocator]
static ALLOCATOR: std::alloc::System = std::alloc::System;

const FIRST: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/0923f6c/examples/first");

fn terms(answers: Vec<Answer>) -> Vec<String> {
    answers.iter().map(ToString::to_string).collect()
}

#[test]
fn it_loads_parses_and_queries() -> Result<(), Error> {
    let (grammar, mut options) = (Grammar::load(FIRST)?, Options::default());
    assert_eq!((options.max_answers, options.timeout), (None, Duration::from_secs(30)));
    assert_eq!(terms(grammar.parse("the dogs chase a cat", &options)?), ["sign & cat:s"]);
    assert!(grammar.parse("the dogs chase a unicorn", &options)?.is_empty());
    assert_eq!(terms(grammar.query("member([1, 2, 3])", &options)?), ["1", "2", "3"]);
    options.max_answers = Some(2);
    assert_eq!(terms(grammar.query("member([1, 2, 3])", &options)?), ["1", "2"]);
    options.max_answers = Some(0);
    assert!(grammar.query("1", &options)?.is_empty());
    Ok(())
}

#[test]
fn an_answer_outlives_its_grammar_and_knows_its_conditions() -> Result<(), Error> {
    let ask = |query| Grammar::from_text("")?.query(query, &Options::default());
    assert!(ask("X if X != Y")?[0].is_conditional());
    assert!(!ask("1")?[0].is_conditional());
    Ok(())
}

#[test]
fn faults_and_limits_are_errors() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let misspelt = Grammar::from_text("type noun. type name < nuon.").err().ok_or("it compiles")?;
    assert!(misspelt.to_string().contains("did you mean `noun`?"));
    assert!(Grammar::load("no such file.tfl").is_err());

    let (grammar, mut options) = (Grammar::from_text("loop(X) if loop(X).")?, Options::default());
    options.timeout = Duration::from_millis(20);
    assert!(grammar.query("loop(1)", &options).is_err());
    assert!(grammar.query("loop(", &options).is_err());
    Ok(())
}

#[test]
fn threads_share_a_grammar_and_pass_its_results_around() -> Result<(), Error> {
    fn pass<T: Clone + Debug + Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(move || value).join().unwrap()
    }
    fn show(value: impl Display) -> String {
        value.to_string()
    }
    let (grammar, options) = (Grammar::load(FIRST)?, pass(Options::default()));
    let parse = || grammar.parse("the dog sleeps", &options);
    let readings = std::thread::scope(|scope| scope.spawn(parse).join().unwrap());
    assert_eq!(show(&pass(readings)?[0]), "sign & cat:s");
    Ok(())
}
