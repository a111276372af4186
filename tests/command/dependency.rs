//! Dependency grammars: pictures, CoNLL-U, treebanks, and why a sentence has no analysis.

use insta::assert_snapshot;

use crate::{Desk, example, transcript};

const GRAMMAR: &str = r#"tree syntax :: subj, obj.
type case = nom ; acc.
type noun { case: case }.
type verb.
lex "he" := noun & case:nom.
lex "kim", "sandy" := noun.
lex "likes" := verb & takes(subj, 1) & takes(obj, 1).
edge subj(_, case:nom).
edge obj(_, case:acc).
root verb."#;

const TREEBANK: &str = "# text = Sandy likes Kim
1-2\tSandy's\t_\t_\t_\t_\t_\t_\t_\t_
1\tSandy\t_\t_\t_\t_\t2\tsubj:outer\t_\t_
2\tlikes\t_\t_\t_\t_\t0\troot\t_\t_
2.1\tlikes\t_\t_\t_\t_\t_\t_\t_\t_
3\tKim\t_\t_\t_\t_\t2\tobj\t_\t_
";

#[test]
fn both_trees_are_drawn_over_the_words() {
    assert_snapshot!(example("german", &["parse", "Das Buch hat Maria gelesen"]));
}

#[test]
fn conllu_has_the_first_tree_in_its_columns_and_the_second_in_misc() {
    assert_snapshot!(example("german", &["parse", "Das Buch hat Maria gelesen", "--format", "conllu"]));
}

#[test]
fn json_gives_each_word_its_edges() {
    let run = Desk::with(GRAMMAR).run(&["parse", "kim likes he", "--format", "json"]);
    let json: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    let edge = |word: usize| json["answers"][0]["words"][word]["trees"]["syntax"]["edges"].to_string();
    let expected = [r#"[{"head":2,"label":"obj"}]"#, r#"[{"head":0,"label":null}]"#, r#"[{"head":2,"label":"subj"}]"#];
    assert_eq!([0, 1, 2].map(edge), expected);
}

#[test]
fn no_search_shows_the_sure_and_the_possible_edges() {
    assert_snapshot!(example("german", &["parse", "Die Frau liebt das Kind", "--no-search"]));
}

#[test]
fn propagation_alone_parses_a_scrambled_sentence() {
    let stats = example("german", &["parse", "Heute gibt das Buch dem Kind der Mann", "--count", "--stats"]);
    assert!(stats.contains("choices: 0\n"), "{stats}");
}

#[test]
fn a_treebank_orders_the_analyses_and_loses_none() {
    let desk = Desk::with(GRAMMAR).and("t.conllu", TREEBANK);
    for sentence in ["kim likes sandy", "sandy likes kim"] {
        let run = desk.run(&["parse", sentence, "--format", "term", "--prefer", "t.conllu"]);
        let is_subject = |line: &str| line.contains(r#""sandy", noun & case:nom"#);
        assert_eq!(run.out.lines().map(is_subject).collect::<Vec<_>>(), [true, false], "{}", run.out);
    }
}

#[test]
fn a_broken_treebank_line_is_an_error_with_its_place() {
    let broken = [TREEBANK.replace("2\tobj", "7\tobj"), TREEBANK.replace("3\tKim\t", "3 Kim "), TREEBANK.repeat(2)];
    let message = |treebank: String| {
        let run = Desk::with(GRAMMAR).and("t.conllu", treebank).run(&["parse", "kim", "--prefer", "t.conllu"]);
        format!("{}[{}]\n", run.err, run.code)
    };
    assert_snapshot!(broken.map(message).concat());
}

#[test]
fn generate_gives_the_licensed_orders() {
    assert_snapshot!(example("german", &["generate", "--words", "hat er geholfen ihr"]));
}

#[test]
fn syntax_and_scope_are_solved_in_one_store() {
    let sentence = "Ein Buch liest jeder Forscher einer Firma";
    assert_snapshot!(example("interface", &["parse", sentence, "--expand", "--path", "formula", "--format", "term"]));
}

#[test]
fn why_names_the_open_valency_and_what_rules_out_each_candidate() {
    assert_snapshot!(transcript(GRAMMAR, &["why", "he likes he"]));
}

#[test]
fn why_names_the_word_without_a_head() {
    assert_snapshot!(transcript(GRAMMAR, &["why", "he likes kim sandy"]));
}

#[test]
#[ignore = "slow"]
fn why_names_the_order_or_the_barrier() {
    let sentences = ["Maria wird Peter können lieben", "Peter sagt er, dass Maria liebt"];
    assert_snapshot!(sentences.map(|sentence| example("german", &["why", sentence])).join("\n"));
}

#[test]
fn mistakes_in_trees_are_reported_together() {
    let grammar = r#"tree id :: subj, obj.
tree lp climbs di :: left < (self) < right.
tree other climbs id :: a, b.
lex "x" := takes(sbj, 1) & at(left).
edge objj(_, _).
edge subj(_)."#;
    assert_snapshot!(transcript(grammar, &["check"]));
}
