//! SVG and LaTeX.

use insta::assert_snapshot;

use crate::{Desk, example, project, sortal, transcript};

/// The texts of a document that is well-formed.
fn texts(svg: &str) -> Vec<String> {
    let document =
        roxmltree::Document::parse(svg.trim_end_matches("[0]")).unwrap_or_else(|error| panic!("{error} in {svg}"));
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| Some(node.text()?.into()))
        .collect()
}

#[test]
fn every_kind_of_picture_holds_its_texts() {
    let chain =
        sortal(&project(), &["scope", "-", "--format", "svg"], b"[label(x every(h)) label(y sleep) dom(h y)]").out;
    for (svg, wanted) in [
        (example("first", &["parse", "the dogs sleep", "--format", "svg"]), ["noun-phrase", "dogs", "CAT"]),
        (example("german", &["parse", "Maria schläft", "--format", "svg"]), ["schläft", "subj", "vf"]),
        (example("first", &["types", "--format", "svg"]), ["sign", "cat", "plur"]),
        (
            example("puzzles", &["query", "queens(4)", "--search-tree", "--format", "svg"]),
            ["distribute", "fails", "holds"],
        ),
        (chain, ["every", "h", "sleep"]),
    ] {
        let texts = texts(&svg);
        assert!(wanted.iter().all(|wanted| texts.contains(&wanted.to_string())), "{wanted:?} in {texts:?}");
    }
}

#[test]
fn the_users_text_stays_text() {
    let desk = Desk::with("untyped.\nx := 'a_<b':\"</text><script>&%#$\\\\input{x}~^\u{1}\".");
    assert_eq!(
        texts(&desk.run(&["query", "x", "--format", "svg"]).out),
        ["A_<B", "\"</text><script>&%#$\\\\input{x}~^\\u{1}\""]
    );
    assert_snapshot!(desk.run(&["query", "x", "--format", "latex"]).out);
}

#[test]
fn latex_has_a_page_for_the_tree_and_one_for_the_matrix() {
    assert_snapshot!(transcript(
        "untyped.\nlex \"a\" := f:g:h.\nrule s :: l:X & r:[X] -> X & f:_, \"b\".",
        &["parse", "a b", "--format", "latex"]
    ));
}

#[test]
fn a_deep_structure_and_endless_answers_are_drawn_in_part() {
    let desk = Desk::with("nest(0) := #end.\nnest(N) := #s(nest(N - 1)) if N > 0.\nnat := 0.\nnat := nat + 1.");
    assert_eq!(
        texts(&desk.run(&["query", "nest(20000)", "--format", "svg"]).out).iter().filter(|text| *text == "#s").count(),
        20_000
    );
    let endless = desk.run(&["query", "nat", "--format", "svg"]);
    assert_eq!(
        (texts(&endless.out).len(), endless.err.lines().next()),
        (100, Some("warning: only the first 100 answers are drawn"))
    );
}

#[test]
fn the_hierarchy_is_an_outline() {
    assert_snapshot!(transcript("type a = b ; c.\ntype d < b, c.\ntype e < d.", &["types"]));
}
