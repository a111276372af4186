//! Formats, listings, traces and batches.

use insta::assert_snapshot;
use serde_json::json;

use crate::{Desk, project, sortal, transcript};

const GRAMMAR: &str = r#"type bool = plus ; minus.
type box { label: string, inside: top, open: bool }.
principle visible :: open:plus => label:("glass" ; "cage").
principle box => inside:~int.
flip(plus) := minus.
flip(minus) := plus.
delay flip(plus ; minus).
nested(0) := [].
nested(N & 1..99) := inside:nested(N - 1).
start([Word]) := label:Word & (open:plus ; inside:[])."#;

#[test]
fn a_matrix_has_tags_lists_and_conditions() {
    assert_snapshot!(transcript(
        GRAMMAR,
        &["query", r#"X & open:flip(B) & inside:[label:"a", X, #pair(B, 1..5) | _]"#]
    ));
}

#[test]
fn goals_alone_show_their_variables() {
    assert_snapshot!(transcript(GRAMMAR, &["query", "A ++ B = [box]"]));
}

#[test]
fn a_deep_matrix_fits_the_width() {
    let run = Desk::with(GRAMMAR).run(&["query", "nested(40)"]);
    assert_eq!(run.out.matches("INSIDE").count(), 40);
    assert!(run.out.lines().all(|line| line.chars().count() <= 80), "{}", run.out);
}

#[test]
fn the_readme_s_sentence_fits_the_width() {
    let run = sortal(&project(), &["parse", "examples/english", "Who does Kim think sleeps?"], b"");
    assert!(run.out.starts_with("S head-filler\n") && !run.out.contains("HEAD-DTR"), "{}", run.out);
    assert!(run.out.lines().all(|line| line.chars().count() <= 80), "{}", run.out);
}

#[test]
fn json_is_a_table_of_nodes() {
    let run = Desk::with(GRAMMAR).run(&["query", "X & inside:X & open:flip(_)", "--format", "json"]);
    let nodes = json!([
        { "type": "box", "features": { "inside": 0, "open": 2 } },
        { "type": "top", "features": {} },
        { "type": "bool", "features": {} },
    ]);
    let answer = json!({
        "term": "A & box & inside:A & open:(B & bool) if B = flip(top)",
        "root": 0,
        "nodes": nodes,
        "conditions": [{ "relation": "flip", "arguments": [1], "result": 2 }],
    });
    let expected = json!({ "input": "X & inside:X & open:flip(_)", "answers": [answer], "count": 1, "stop": "exhausted", "messages": [] });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&run.out).unwrap(), expected);
}

#[test]
fn a_path_shows_a_value_that_was_never_made() {
    assert_eq!(Desk::with(GRAMMAR).terms("inside:box", &["--path", "inside.OPEN"]), ["bool"]);
}

#[test]
fn the_listing_shows_clauses_with_their_lines() {
    assert_snapshot!(transcript(GRAMMAR, &["compile"]));
}

#[test]
fn a_trace_shows_each_step() {
    assert_snapshot!(transcript(GRAMMAR, &["parse", "cage", "--trace", "--count", "--stats"]));
}

#[test]
fn a_bad_line_does_not_end_a_batch() {
    let run = Desk::with(GRAMMAR).feed(&["parse", "--count"], b"cage\r\n\nglas\n\0\0\0\x01\n\"Glass\"!");
    assert_eq!((&run.out[..], run.code), ("2\n0\n0\n?\n2\n", 2));
    assert!(run.err.contains("line 3") && run.err.contains("line 4"), "{}", run.err);
}

#[test]
fn punctuation_is_a_word_only_where_the_grammar_has_it() {
    let desk = Desk::with(r#"start(Words) := Words. known := ["Mr.", "bill", "Bill", ",", "Straße"]."#);
    let words = |sentence| desk.run(&["parse", sentence, "--format", "term"]).out;
    assert_eq!(words("(mr.) Bill, -- STRASSE?"), "[\"Mr.\", \"Bill\", \",\", \"Straße\"]\n");
    assert_eq!(words("BILL"), "[\"bill\"]\n[\"Bill\"]\n");
}
