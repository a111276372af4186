//! Errors, warnings and reasons, each with the text that causes it.

use insta::assert_snapshot;

use crate::Desk;
use crate::{project, sortal, transcript};

fn check(grammar: &str) -> String {
    transcript(grammar, &["check"])
}

const SIGNS: &str = "type num = sing ; plur.
type sign { num: num, subject: sign }.
type word < sign.
type phrase < sign.
";

#[test]
fn syntax_errors_say_what_was_probably_meant() {
    assert_snapshot!(check(
        "type a { f: b }
type b.
tpye c.
p(X) :- q(X).
principle a -> f:b.
q([1, 2).
r := “kim”.
s := 3sg.
t := f:b, a.
u := a f:b.
v := \"open.
w := 1."
    ));
}

#[test]
fn unknown_names_get_suggestions() {
    assert_snapshot!(check(&format!(
        "{SIGNS}type clause < phrse.
agree(X, X).
principle phrase => subjcet:num:sng.
start(W) := wrod if agre(W, W), agree(W).
delay agre(list, _).
memo start(+, -)."
    )));
}

#[test]
fn a_bad_signature_is_reported_whole() {
    assert_snapshot!(check(
        "type a < c.
type b < a.
type c < b.
type bool = plus ; minus.
type yes { v: plus }.
type no { v: minus, w: plus & minus }.
type both < yes, no.
type name < string."
    ));
}

#[test]
fn goals_and_descriptions_are_told_apart() {
    assert_snapshot!(check(&format!(
        "{SIGNS}agree(X, X).
agree(X, X) := X.
a := agree(_, _).
b(X) if X & word.
c(X) := ~num:X.
principle subject:a => word."
    )));
}

#[test]
fn warnings_do_not_fail_the_check() {
    assert_snapshot!(check(&format!(
        "{SIGNS}type chain {{ next: chain, num: num }}.
principle word => num:sing.
principle phrase & num:plur => num:sing.
principle chain => next:num:sing.
start(Words) := entry(Word).
entry(\"dogs\") := word & num:plur.
unused(sing & plur)."
    )));
}

#[test]
fn a_missing_file_suggests_its_neighbour() {
    assert_snapshot!(check("include \"h.tfl\"."));
}

#[test]
fn absurd_nesting_is_refused() {
    let run = crate::Desk::with(format!("x := {}1.", "~".repeat(100_000))).run(&["check"]);
    assert_snapshot!(format!("{}[{}]", run.err, run.code));
}

#[test]
fn no_answer_shows_the_path_and_where_each_value_comes_from() {
    let grammar = format!("{SIGNS}principle agreement :: phrase => num:N & subject:num:N.\ndogs := word & num:plur.");
    assert_snapshot!(transcript(&grammar, &["query", "phrase & num:sing & subject:dogs"]));
}

#[test]
fn no_answer_shows_a_false_test() {
    assert_snapshot!(transcript("small(N) := N if N < 3.", &["query", "small(5)"]));
}

#[test]
fn an_unknown_word_is_named() {
    assert_snapshot!(transcript(r#"start(["kim", "sleeps"]) := 1."#, &["parse", "Kim sleps!"]));
}

#[test]
fn overflow_is_an_error() {
    assert_snapshot!(transcript("square(N) := N * N.", &["query", "square(10000000000)"]));
}

#[test]
fn left_recursion_is_named_with_its_cure() {
    let grammar = "np(Words, Rest) := #np(np(Words, [\"s\" | Rest])).\nnp([\"kim\" | Rest], Rest) := #kim.";
    assert_snapshot!(transcript(grammar, &["query", "np([\"kim\"], _)", "--max-memory", "5MB"]));
}

#[test]
fn a_principle_without_end_is_named_with_its_cure() {
    let grammar = "type chain { next: chain, n: int }.\nprinciple onward :: chain => next:n:1.";
    assert_snapshot!(transcript(grammar, &["query", "chain", "--max-memory", "5MB"]));
}

#[test]
#[ignore = "slow"]
fn the_english_example_explains_its_failures() {
    let headlines = |sentence| {
        let run = sortal(&project(), &["parse", "examples/english", sentence], b"");
        format!(
            "{sentence}\n  {}\n",
            run.err.lines().filter(|line| line.starts_with("note")).collect::<Vec<_>>().join("\n  ")
        )
    };
    let sentences = [
        "she sleep",
        "her sleeps",
        "these dog sleeps",
        "kim likes he",
        "kim can sleeps",
        "there tries to be a dog",
        "kim likes",
    ];
    assert_snapshot!(sentences.map(headlines).concat());
}

#[test]
fn a_misspelt_relation_of_an_untyped_grammar_is_a_constant() {
    assert_snapshot!(Desk::with("untyped.\nsheep := person:3.").transcript(&["query", "g.tfl", "sheeep & number:sg"]));
}

#[test]
fn a_word_that_is_only_spelled_like_a_form_is_named() {
    let grammar = r#"untyped. lex "the" := cat:det. lex "owl" := cat:stem. rule cat:np -> cat:det, cat:noun.
        lexrule plural :: cat:stem -> cat:noun spell "*" -> "*s"."#;
    let said = Desk::with(grammar).transcript(&["parse", "g.tfl", "thes thes owl"]);
    assert!(said.contains("`thes` is spelled like a form of `the`"), "{said}");
}
