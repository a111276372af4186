//! `--timeout` and `--max-memory` hold of all the work for an input.

use crate::Desk;

/// Its one tree has a billion nodes.
fn doubling_empties() -> String {
    let rules: String = (0..30).map(|level| format!("rule {} -> {level}, {level}.\n", level + 1)).collect();
    format!("type s. empty 0.\n{rules}rule s -> 30, \"a\". rule s -> \"b\". root s.")
}

#[test]
fn loading_is_limited_in_every_command() {
    let desk = Desk::with((0..100_000).map(|number| format!("word(\"w{number}\", {number}).\n")).collect::<String>());
    for command in [&["check"][..], &["compile"], &["types"], &["query", "1"], &["parse", "a"], &["test"]] {
        let run = desk.run(&[command, &["--max-memory", "8MB"]].concat());
        assert_eq!((run.code, &*run.out), (3, ""), "{command:?}: {}", run.err);
        assert!(run.err.contains("loading") && run.err.contains("--max-memory"), "{}", run.err);
    }
}

#[test]
fn a_tree_too_large_to_print_is_cut_off_and_the_batch_goes_on() {
    let run = Desk::with(doubling_empties()).feed(&["parse", "--format", "json", "--max-memory", "10MB"], "a\nb\n");
    let stop = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["stop"].to_string();
    assert_eq!(run.out.lines().map(stop).collect::<Vec<_>>(), [r#""max-memory""#, r#""exhausted""#]);
    assert_eq!(run.code, 3);
}

#[test]
fn counting_builds_no_tree() {
    assert_eq!(Desk::with(doubling_empties()).run(&["parse", "a", "--count", "--max-memory", "10MB"]).out, "1\n");
}

#[test]
fn a_lambda_term_that_doubles_is_cut_off() {
    let desk = Desk::empty().and("g.fcfg", "S[SEM=<(\\x.f(x,x))(?a)>] -> 'b' S[SEM=?a]\nS[SEM=<c>] -> 'c'\n");
    let run = desk.sortal(&["parse", "g.fcfg", &format!("{}c", "b ".repeat(40)), "--max-memory", "10MB"]);
    assert_eq!(run.code, 3, "{}", run.err);
}

#[test]
fn a_line_too_long_to_hold_is_cut_off_and_the_batch_goes_on() {
    let desk = Desk::with(r#"untyped. lex "a" := x. rule x -> x, x."#);
    let run =
        desk.feed(&["parse", "--count", "--max-memory", "10MB"], format!("a\n{}\na a a\n", "a ".repeat(2_000_000)));
    assert_eq!((run.code, &*run.out), (3, "1\n?\n2\n"));
    insta::assert_snapshot!(run.err);
}

#[test]
fn a_sentence_of_more_words_than_a_machine_word_has_bits_gets_its_tree() {
    let desk = Desk::with(r#"tree t :: x. type w. lex "a" := w & takes(x, 0..1)."#);
    let run = desk.run(&["parse", &"a ".repeat(130), "--max", "1", "--format", "conllu", "--timeout", "600"]);
    let mut heads: Vec<usize> = run.out.lines().filter_map(|line| line.split('\t').nth(6)?.parse().ok()).collect();
    assert_eq!(heads.len(), 130);
    heads.sort_unstable();
    heads.dedup();
    assert_eq!((heads.len(), heads[0]), (130, 0), "a chain has one root, and no word with two dependents");
}
