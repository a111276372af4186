//! Parsing under a restrictor, and what a tree says of its place in the input.

use serde_json::{Value, json};

use crate::Desk;

/// A chain of words, whose tree is kept at `TREE`. Under the root `leaning`, the top's left daughter is a word.
const CHAINS: &str = ":begin :type.
string := *top*. list := *top*. cons := list & [ FIRST *top*, REST list ]. null := list.
tree := *top*. leaf := tree. fork := tree & [ LEFT tree, RIGHT tree ].
sign := *top* & [ STEM list, ARGS list, TREE tree ]. link := sign. end := sign.
:end :type.
:begin :instance :status lex-entry. ring-n1 := link & [ STEM < \"ring\" >, TREE leaf ]. :end :instance.
:begin :instance. any := sign. leaning := sign & [ TREE.LEFT leaf ]. :end :instance.
:begin :instance :status rule.
";

const JOIN: &str = "join := link & [ TREE [ LEFT #l, RIGHT #r ], ARGS < link & [ TREE #l ], link & [ TREE #r ] > ].";

fn chains(rules: &str, root: &str) -> Desk {
    let settings = "grammar-top := g.tdl. deleted-daughters := ARGS. parsing-packing-restrictor := STEM TREE.";
    Desk::empty()
        .and("g.tdl", format!("{CHAINS}{rules}\n:end :instance."))
        .and("config.tdl", format!("{settings} parsing-roots := {root}."))
}

#[test]
fn one_reading_of_very_many_is_found_without_the_others() {
    for root in ["any", "leaning"] {
        let run = chains(JOIN, root).sortal(&["parse", ".", &"ring ".repeat(45), "--max", "1", "--count"]);
        assert_eq!((run.code, run.out.trim()), (0, "1"), "{}", run.err);
    }
}

#[test]
fn a_restricted_feature_still_decides_the_count() {
    let count = |root| chains(JOIN, root).sortal(&["parse", ".", &"ring ".repeat(7), "--count"]).out;
    assert_eq!(["any", "leaning"].map(count), ["132\n", "42\n"]);
}

#[test]
fn a_root_can_refuse_an_entry_by_a_deleted_feature() {
    let more = ":end :instance.
:begin :instance. phrasal := sign & [ ARGS cons ]. :end :instance.
:begin :instance :status lex-entry. bell := link & [ STEM < \"bell\" >, ARGS null ].";
    let desk = chains(&format!("{JOIN}\n{more}"), "phrasal");
    let count = |sentence| desk.sortal(&["parse", ".", sentence, "--count"]).out;
    assert_eq!(["bell", "bell bell"].map(count), ["0\n", "1\n"]);
}

#[test]
fn too_many_readings_to_count_blame_no_rule() {
    let run = chains(JOIN, "any").sortal(&["parse", ".", &"ring ".repeat(30), "--count", "--max-memory", "20M"]);
    assert_eq!(run.code, 3);
    assert!(run.err.contains("`--max N`") && !run.err.contains("join"), "{}", run.err);
}

#[test]
fn a_rule_that_feeds_itself_is_named_and_no_other() {
    let innocent = "finish := end & [ TREE #t, ARGS < link & [ TREE #t ] > ].";
    let guilty = "grow := link & [ TREE.LEFT #t, ARGS < link & [ TREE #t ] > ].";
    let run = chains(&format!("{innocent}\n{guilty}"), "any").sortal(&["parse", ".", "ring"]);
    assert_eq!(run.code, 3);
    assert!(run.err.contains("`grow`") && !run.err.contains("finish"), "{}", run.err);
}

#[test]
fn a_rule_that_only_a_restricted_feature_stops_is_no_loop() {
    let shrink = "shrink := link & [ TREE #t, ARGS < link & [ TREE fork & [ LEFT #t ] ] > ].";
    let run = chains(&format!("{JOIN}\n{shrink}"), "any").sortal(&["parse", ".", "ring ring", "--count"]);
    assert_eq!((run.code, run.out.trim()), (0, "2"), "{}", run.err);
}

#[test]
fn a_node_has_its_span_and_a_word_its_entry() {
    let run = chains(JOIN, "any").sortal(&["parse", ".", "“Ring,  ring”", "--format", "json"]);
    let json: Value = serde_json::from_str(&run.out).unwrap();
    let nodes = json["answers"][0]["tree"].as_array().unwrap().iter();
    let places: Value = nodes.map(|node| json!([node["span"], node["characters"], node["entry"]])).collect();
    assert_eq!(places, json!([[[0, 2], [1, 12], null], [[0, 1], [1, 5], "ring-n1"], [[1, 2], [8, 12], "ring-n1"]]));
}
