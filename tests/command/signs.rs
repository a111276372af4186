//! Parsing from principles: trees, messages and the tools.

use insta::assert_snapshot;

use crate::{Desk, project, sortal, transcript};

const TYPES: &str = "type sign = word ; phrase { phon: list(string), cat: cat }.
type phrase { head: sign, other: sign }.
type cat = noun ; adjective ; verb ; clause.
";

/// An adjective may stand anywhere.
fn latin(more: &str) -> String {
    format!(
        "{TYPES}phonology phon.
daughters head, other.
root cat:clause.
principle word => phon:[\"noctua\"] & cat:noun ; phon:[\"parva\"] & cat:adjective ; phon:[\"videt\"] & cat:verb.
principle schemata :: phrase => cat:noun & head:cat:noun & other:cat:adjective
  ; cat:clause & head:cat:verb & other:cat:noun.
{more}"
    )
}

fn printed(grammar: &str, arguments: &[&str]) -> String {
    Desk::with(grammar).transcript(&[&[arguments[0], "g.tfl"], &arguments[1..]].concat())
}

#[test]
fn a_tree_shows_labels_species_and_gaps() {
    let grammar = latin("label \"NP\" := cat:noun.\nlabel \"X\" := word.");
    assert_snapshot!(printed(&grammar, &["parse", "parva videt noctua"]));
}

#[test]
fn the_matrix_has_the_daughters_on_request() {
    assert_snapshot!(printed(&latin(""), &["parse", "noctua videt", "--full"]));
}

#[test]
fn json_gives_the_positions_of_words_that_are_apart() {
    let run = Desk::with(latin("")).run(&["parse", "parva videt noctua", "--format", "json"]);
    let json: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert_snapshot!(
        json["answers"][0]["tree"].as_array().unwrap().iter().map(|node| format!("{node}\n")).collect::<String>()
    );
}

#[test]
fn branches_cross_in_a_picture() {
    assert_snapshot!(Desk::with(latin("")).run(&["parse", "parva videt noctua", "--format", "latex"]).out);
}

#[test]
fn compact_signs_stay_together() {
    for declaration in
        ["compact cat:noun.", "compact (cat:noun ; cat:verb).", "compact (cat:noun ; cat:verb) & phrase."]
    {
        let run = Desk::with(latin(declaration)).run(&["generate", "--words", "parva noctua videt"]);
        let mut orders: Vec<_> = run.out.lines().collect();
        orders.sort_unstable();
        assert_eq!(orders, ["noctua parva videt", "parva noctua videt", "videt noctua parva", "videt parva noctua"]);
    }
}

#[test]
fn the_new_words_are_not_reserved() {
    let desk = Desk::with("compact (1). label := 2. phonology. daughters(X) := X if compact(X), phonology.");
    assert_eq!(desk.terms("[daughters(_), label]", &[]), ["[1, 2]"]);
}

#[test]
fn declarations_that_cannot_work_are_errors() {
    let statements = [
        "phonology cat. daughters head. root sign.",
        "phonology phon. daughters head, phon, cat, head.phon.cat, haed. root sign.",
        "phonology phon. phonology phon. daughters head, head.other. root sign.",
        "phonology phon. daughters head, other.",
        "daughters head. root sign.",
        "phonology phon. root sign.",
        "daughters head other.",
        "label NP := cat:noun.",
        "daughters head. compact sign. rule phrase -> sign, sign.",
    ];
    assert_snapshot!(statements.map(|own| printed(&format!("{TYPES}{own}"), &["check"])).join("\n\n"));
}

#[test]
fn an_untyped_grammar_is_told_to_declare_its_signs() {
    assert_snapshot!(transcript("untyped. phonology phon. daughters head. root cat:s.", &["check"]));
}

#[test]
fn a_silent_sign_that_feeds_a_loop_is_named() {
    let grammar = latin("")
        .replace("principle word => ", "principle word => entry.\nentry := phon:[] & cat:adjective.\nentry := ");
    assert_snapshot!(printed(&grammar, &["parse", "noctua videt"]));
}

#[test]
fn a_loop_that_no_reading_contains_does_no_harm() {
    let grammar = latin("").replace("principle word => ", "principle word => phon:[] & cat:adjective ; ");
    let run =
        Desk::with(grammar.replace("root cat:clause", "root cat:verb")).feed(&["parse", "--count"], "videt\nnoctua\n");
    assert_eq!(run.out, "1\n0\n", "{}", run.err);
}

#[test]
fn a_unary_phrase_that_feeds_itself_is_named() {
    let grammar = "type sign = word ; phrase { phon: list(string) }. type phrase { head: sign }.
phonology phon. daughters head. root sign.
principle word => phon:[\"a\"].
principle projection :: phrase => phon:P & head:phon:P.";
    assert_snapshot!(transcript(grammar, &["parse", "a"]));
}

#[test]
#[ignore = "slow"]
fn too_many_gaps_suggest_compact() {
    let sentence = format!("{}noctua videt", "parva ".repeat(40));
    let run = Desk::with(latin("")).run(&["parse", &sentence, "--max-memory", "30M"]);
    assert_eq!(run.code, 3);
    assert!(run.err.contains("`compact phrase") && run.err.contains("parva … noctua"), "{}", run.err);
}

#[test]
fn compact_signs_may_have_more_than_64_words() {
    let sentence = format!("{}noctua videt", "parva ".repeat(80));
    assert_eq!(Desk::with(latin("compact sign.")).run(&["parse", &sentence, "--count"]).out, "1\n");
}

#[test]
fn daughters_draw_the_tree_of_any_parser() {
    let declarations = format!("{TYPES}phonology phon. daughters other, head. label \"V\" := cat:verb.\n");
    let parsers = [
        "start([A, B]) := phon:[A, B] & head:(word & phon:[A & \"a\"] & cat:verb) & other:(word & phon:[B & \"b\"]).",
        "lex \"a\" := word & phon:[\"a\"] & cat:verb. lex \"b\" := word & phon:[\"b\"].
         rule phon:(A ++ B) & head:H & other:O -> H & phon:A, O & phon:B.",
    ];
    for parser in parsers {
        let run = Desk::with(format!("{declarations}{parser}")).run(&["parse", "a b"]);
        assert_eq!(run.out, "phrase\n├─ V word \"a\"\n└─ word \"b\"\n⎡ phrase\n⎣ PHON ⟨\"a\", \"b\"⟩\n", "{}", run.err);
    }
}

#[test]
fn labels_name_the_nodes_of_phrase_rules() {
    let grammar =
        "type cat = s ; v. lex \"go\" := v. rule clause :: s -> v. root s. label \"S\" := s. label \"?\" := cat.";
    assert_eq!(Desk::with(grammar).run(&["parse", "go"]).out, "S clause\n└─ ? \"go\"\ns\n");
}

#[test]
fn a_query_can_ask_about_a_sentence() {
    let desk = Desk::with(latin(""));
    assert_eq!(desk.terms("start([\"videt\", \"noctua\"]).other.phon", &[]), ["[\"noctua\"]"]);
    assert!(desk.run(&["query", "start([W])"]).err.contains("a list of words in quotes"));
}

#[test]
fn the_debugger_steps_through_schemata() {
    let run = Desk::with(latin(""))
        .feed(&["repl"], ":lex parva\n:trace parse parva videt noctua\nbreak schemata\ncontinue\ncontinue\n");
    assert_snapshot!(run.out + &run.err);
}

#[test]
#[ignore = "slow"]
fn the_orders_of_many_words_are_not_found_by_permutation() {
    let words = "er hat dem Mann das Buch gegeben der den Hund füttert";
    let run = sortal(&project(), &["generate", "examples/domains", "--words", words], b"");
    assert!(run.out.lines().any(|order| order == words), "{}", run.err);
}
