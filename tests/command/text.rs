//! Text stays text: it pastes back, a terminal obeys none of it, and what cannot be seen is named.

use crate::Desk;

#[test]
fn a_string_pastes_back_whatever_it_spells() {
    let desk = Desk::with("untyped. own := 1.");
    for string in ["fail", "true", "if", "or", "in", "not", "top", "own", "member", "all-consumed", "type", r"\u001b[m"]
    {
        let term = &desk.terms(&format!("\"{string}\""), &[])[0];
        let value = |query: &str| {
            desk.run(&["query", query, "--format", "json"]).out.split_once("answers").unwrap().1.to_owned()
        };
        assert_eq!(value(term), value(&format!("\"{string}\"")), "{term}");
    }
}

#[test]
fn no_control_character_is_written_raw() {
    let desk = Desk::with("untyped. lex \"a\u{1b}[31m\" := f:\"\u{9b}\u{7}\" & g:Once.");
    let word = "a\u{1b}[31m";
    for arguments in
        [&["parse", word, "--trace"][..], &["parse", "b\u{1b}"], &["why", "b\u{1b}"], &["generate"], &["check"]]
    {
        let run = desk.run(arguments);
        let all = run.out + &run.err;
        assert!(all.contains(r"\u001b") && !all.contains(|c: char| c.is_control() && c != '\n'), "{all:?}");
    }
    let json: serde_json::Value = serde_json::from_str(&desk.run(&["parse", word, "--format", "json"]).out).unwrap();
    assert!(json["answers"][0]["nodes"].as_array().unwrap().iter().any(|node| node["value"] == "\u{9b}\u{7}"));
}

#[test]
fn an_invisible_character_in_an_unknown_word_is_named() {
    insta::assert_snapshot!(crate::example("first", &["parse", "the do\u{ad}gs sleep"]));
}
