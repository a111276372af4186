//! Constraint handling rules: the store, traces, explanations, limits and mistakes.

use insta::assert_snapshot;

use crate::{Desk, example, transcript};

#[test]
fn look_ahead_gives_precedence() {
    let tree = example("precedence", &["parse", "( - 1 ) - 2 * 3 ^ 4 ^ 5 + 6", "--format", "term"]);
    assert_eq!(tree, "#exp(#'+'(#'-'(#minus(1), #'*'(2, #'^'(3, #'^'(4, 5)))), 6))\n[0]");
}

#[test]
fn deep_nesting_overflows_no_stack() {
    let desk = Desk::with(r#"chr "x" <-> e(#x). chr "(", e(A) /- (")" ; eof) <-> e(#f(A)). chr e(A), ")" <-> e(A)."#);
    let run = desk.feed(&["parse", "--format", "term"], "( ".repeat(100_000) + "x");
    assert_eq!((run.code, run.out.matches("#f(").count()), (0, 100_000));
}

#[test]
fn repairs_are_the_conditions_of_the_reading() {
    assert_snapshot!(example("repair", &["parse", "uh show me the the flihgts to paris no to rome"]));
}

#[test]
fn the_store_shows_what_was_recognised() {
    assert_snapshot!(example("repair", &["parse", "uh show me blorp to paris", "--store"]));
}

#[test]
fn a_trace_shows_what_each_rule_keeps_removes_and_adds() {
    let grammar = r#"constraint seen/1.
chr name :: "kim" --> np("kim"), *referent("kim").
chr np(X) -\ "sleeps" <-> vp, seen(X).
chr np(_), vp <-> s."#;
    assert_snapshot!(transcript(grammar, &["parse", "kim sleeps", "--trace"]));
}

#[test]
fn the_listing_has_patterns_guards_and_bodies() {
    let grammar = r#"constraint gcd/1, done/1.
chr gcd(N) \ gcd(M)! <=> N <= M, absent(done(_)) | gcd(M - N), M = 0..99.
chr "a" -\ x(#f(A)), {done(A)} /- eof --> y(#g(A)), +h(A)."#;
    assert_snapshot!(transcript(grammar, &["compile"]));
}

#[test]
fn why_names_the_rule_that_is_stuck() {
    let grammar = r#"left-to-right.
type num = sing ; plur.
chr "dog" <-> n(sing).
chr "bark" <-> v(plur).
chr agree :: n(N), v(N) <-> s.
chr guarded :: "two", n(N) <-> N = plur | s.
chr body :: "a", v(N) --> s, N = sing.
chr passive :: m, "!" <-> s.
chr "late" /- "!" <-> m.
root #s."#;
    let why = |sentence| Desk::with(grammar).run(&["why", sentence]).out;
    assert_snapshot!(["dog bark", "two dog", "a bark", "late !", "dog"].map(why).join("\n"));
}

#[test]
fn why_names_the_expectation_or_the_integrity_constraint() {
    let texts = [
        example("anaphora", &["why", "Ada praised him."]),
        example("abduction", &["why", "Tom sleeps. Tom chases Jerry."]),
    ];
    assert_snapshot!(texts.join("\n"));
}

#[test]
fn why_names_the_assumption_that_is_never_used() {
    assert_snapshot!(transcript("chr \"a\" <-> s, +h(1).\nroot #s if all-consumed.", &["why", "a"]));
}

#[test]
fn rules_that_never_stop_end_at_a_limit_with_the_busiest() {
    let desk = Desk::with(
        "constraint p/1, q/1, r/1.\nchr grow :: p(N) ==> p(N + 1).\nchr spin :: q(N) <=> q(N).\nchr r(N) <=> loop(N) | true.\nloop(N) if loop(N).",
    );
    for (query, limit, culprit) in [
        ("p(0)", ["--max-memory", "5MB"], "the rule `grow` fired most"),
        ("q(0)", ["--timeout", "0.1"], "the rule `spin` fired most"),
        ("r(0)", ["--timeout", "0.1"], "it kept unfolding `loop`"),
    ] {
        let run = desk.run(&[&["query", query], &limit[..]].concat());
        assert!(run.code == 3 && run.err.contains(culprit), "{}", run.err);
    }
}

#[test]
fn rules_that_consume_what_they_make_need_no_memory() {
    let run = Desk::with("constraint n/1.\nchr n(N) <=> N > 0 | n(N - 1).").run(&[
        "query",
        "n(500000)",
        "--max-memory",
        "8MB",
        "--format",
        "term",
    ]);
    assert_eq!(run.out, "[] if n(0)\n", "{}", run.err);
}

#[test]
fn an_edge_of_the_chart_carries_its_constraints() {
    let grammar = r#"untyped.
constraint gap/1, filler/1, used/1.
chr gap(X), filler(Y) <=> X = Y.
chr filler(X) ==> used(X).
chr gap(X) ==> used(X).
lex "who" := cat:wh if filler(kim).
lex "sleeps" := cat:vp & subj:X if gap(X).
rule cat:vp2 & subj:X -> cat:vp & subj:X.
rule cat:s & subj:X -> cat:wh, cat:vp2 & subj:X."#;
    let run = Desk::with(grammar).run(&["parse", "who sleeps", "--format", "term"]);
    assert_eq!(run.out, "cat:s & subj:kim if used(kim), used(kim)\n", "{}", run.err);
}

#[test]
fn heads_that_can_never_match_are_warned_of() {
    let grammar = r#"type num = sing ; plur.
constraint p/1, q/1.
chr p(sing & plur) <=> true.
chr q(_) <=> true.
chr q(sing) ==> p(sing).
chr p(X)!, q(X)! <=> true.
chr "new york" --> noun, -topic(1).
chr nuon, eof, noun --> s, *topics(1).
chr dog --> noun."#;
    assert_snapshot!(transcript(grammar, &["check"]));
}

#[test]
fn mistakes_in_rules_are_reported_together() {
    let grammar = r#"constraint leq/2, leq/2, r/1.
constraint gcd.
r(1).
chr lq(X, Y), leq(Y) <=> leq(X, X).
chr leq(X, Y) => leq(Y, X).
chr leq(X, Y) \ leq(Y, X) ==> true.
chr leq(X, Y) <=> leq(Y, X) | +h(X).
chr leq(X, _), "a" --> X = 1.
chr 3 /- "b" <-> s.
leq(X, Y) <=> true.
s(X) if +h(X)."#;
    assert_snapshot!(transcript(grammar, &["check"]));
}

#[test]
fn many_symbols_over_a_long_input_take_little_memory() {
    let rules = |n| format!("chr \"w{n}\" <-> s{n}(1). chr s{n}(X), \"z\" <-> t(X). chr \"z\", s{n}(X) <-> t(X).\n");
    let desk = Desk::with((0..400).map(rules).collect::<String>() + "root _.");
    let words: String = (0..20_000).map(|n| format!("w{} ", n % 400)).collect();
    let run = desk.feed(&["parse", "--store", "--max-memory", "40MB"], words + "z");
    assert!(run.code == 0 && run.out.contains("t(1)"), "{}", run.err);
}
