//! From text to ranked readings in TDL: token mapping, tags, lattices, filters, idioms, models and treebanks.

use insta::assert_snapshot;

use crate::{Desk, example, project, sortal};

fn desk() -> Desk {
    Desk::of_example("tokens")
}

fn counts(desk: &Desk, flags: &[&str], lines: &[&str]) -> String {
    let run = sortal(desk.0.path(), &[&["parse", ".", "--count"], flags].concat(), lines.join("\n").as_bytes());
    run.out.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn first_line(desk: &Desk, arguments: &[&str]) -> String {
    desk.sortal(arguments).err.lines().next().unwrap_or_default().into()
}

#[test]
fn predications_have_the_characters_of_their_tokens() {
    assert_snapshot!(example("tokens", &["parse", "Mary  Ann saw 1,200,300 dogs!", "--format", "mrs"]));
}

#[test]
fn a_derivation_has_its_entries_spans_scores_and_tokens() {
    assert_snapshot!(example("tokens", &["parse", "Zorblat saw a dog with a collar.", "--format", "udf"]));
}

#[test]
fn a_rule_without_a_fixpoint_is_named_and_the_batch_goes_on() {
    let rule = r#"grow := mapping & [ +INPUT < [ +FORM ^(x+)$ ] >, +CONTEXT < >, +OUTPUT < [ +FORM "${I1:+FORM:1}x" ] >, +POSITION "O1@I1" ]."#;
    let desk = desk().more("mapping.tdl", rule);
    assert_eq!(counts(&desk, &[], &["Kim saw x", "Kim barked"]), "? 1");
    assert_snapshot!(desk.transcript(&["parse", ".", "x"]));
}

#[test]
fn the_faults_of_mapping_rules_have_their_places() {
    let rules = r#"a := mapping & [ +INPUT < [ +FORM ^(x$ ] >, +CONTEXT < >, +OUTPUT < >, +POSITION "" ].
b := mapping & [ +INPUT < token >, +CONTEXT < >, +OUTPUT < token >, +POSITION "O1@I2" ].
c := mapping & [ +INPUT < token >, +CONTEXT < >, +OUTPUT < [ +FORM "${I1:+FORM:1}" ] >, +POSITION "O1@I1" ].
"#;
    assert_snapshot!(desk().and("mapping.tdl", rules).transcript(&["check", "."]));
}

#[test]
#[ignore = "slow"]
fn why_names_the_rule_that_took_a_word_away() {
    let rule = r#"no-dogs := mapping & [ +INPUT < [ +FORM "dog" ] >, +CONTEXT < >, +OUTPUT < >, +POSITION "" ]."#;
    assert_snapshot!(desk().more("mapping.tdl", rule).transcript(&["why", ".", "The dog barked."]));

    let filter = r#":begin :instance :status lexical-filtering-rule.
no-dummies := mapping & [ +INPUT < [ HEAD dummy ] >, +CONTEXT < >, +OUTPUT < >, +POSITION "" ]. :end :instance."#;
    assert_snapshot!(desk().more("english.tdl", filter).transcript(&["why", ".", "it rained"]));
}

#[test]
fn a_masked_stretch_is_not_rewritten() {
    let sentence = ["parse", ".", "Kim saw Yahoo! with Kim", "--format", "mrs", "--max", "1"];
    assert_eq!(desk().sortal(&sentence).code, 1);
    let masked = desk().and("tokens.rpp", "=Yahoo!\n!([,.!])\t \\1 \n:[ ]+\n").sortal(&sentence).out;
    assert!(masked.contains(r#""named"<8:14>"#) && masked.contains(r#"CARG: "Yahoo!""#), "{masked}");
}

#[test]
fn a_lattice_has_a_reading_for_each_path_and_a_broken_one_ends_no_batch() {
    let token = |id, from, form: &str| format!(r#"({id}, {from}, {}, <0:1>, 1, "{form}", 0, "null")"#, from + 1);
    let lattice = [token(1, 0, "Lee"), token(2, 0, "Kym"), token(3, 1, "barked"), token(4, 1, "dog")].join(" ");
    assert_eq!(counts(&desk(), &["--yy"], &[&lattice, "(1, 0, 1", &token(1, 0, "Kim"), &lattice]), "2 ? 0 2");
    assert_snapshot!(desk().transcript(&["parse", ".", "--yy", r#"(1, 0, one, 1, "Kim", 0, "null")"#]));
}

const TAGGER: &str = "tags 3\n0 . 1 -1\n1 NNP 1 -1\n2 VBD 1 -1\nwords 1\n0 \"kim\" 1 1\n> 1 NNP 0\n\
    hmm states 3\nstate 1 0 1\n> 0 0\nstate 2 1 1\n> 0 0\nstate 1 2 1\n> 1 0\n";

fn tagged(model: &str) -> Desk {
    let entry = r#":begin :instance :status generic-lex-entry.
guess := intransitive & [ STEM < string >, TOKENS < [ +FORM "glimmed", +TAGS < "VBD" > ] >, KEY.PRED "_unknown_v" ]. :end :instance."#;
    desk()
        .and("mapping.tdl", "")
        .and("tags.hmm", model)
        .more("types.tdl", "token :+ [ +TAGS list ].")
        .more("english.tdl", entry)
        .more("config.tdl", "english-pos-tagger := yes. post-model-path := tags.hmm. token-postags-path := +TAGS.")
}

#[test]
fn the_tagger_lets_an_unknown_verb_parse() {
    let has_guess = |model: &str| {
        tagged(model).sortal(&["parse", ".", "kim glimmed", "--format", "mrs"]).out.contains("_unknown_v")
    };
    assert!(has_guess(TAGGER));
    assert!(!has_guess(&TAGGER.replace("VBD", "NN")));
    assert_snapshot!(tagged(&TAGGER.replace("state 2 1", "state 7 1")).transcript(&["check", "."]));
}

#[test]
fn a_word_that_needs_another_is_dropped_without_it() {
    let desk = desk()
        .more("types.tdl", "needy := weather-verb & [ NEEDS string ]. giving := expletive & [ GIVES string ].")
        .more(
            "lexicon.tdl",
            r#"poured := needy & [ STEM < "poured" >, NEEDS "x" ]. there := giving & [ STEM < "there" >, GIVES "x" ]."#,
        )
        .more("config.tdl", r#"chart-dependencies := "NEEDS" "GIVES"."#);
    assert_eq!(counts(&desk, &[], &["there poured", "it poured", "it rained"]), "1 0 1");
}

#[test]
fn a_broken_model_is_an_error_and_a_missing_one_a_warning() {
    assert_snapshot!(
        desk().and("ranking.mem", "(0) [1 (0) a b] 0.5\n(1) [1 (0) a b 0.5\n").transcript(&["check", "."])
    );
    let desk = desk().more("config.tdl", "maxent-model := none.mem.");
    assert_eq!(first_line(&desk, &["check", "."]), "warning: there is no such file, so readings are not ranked");
    assert_eq!(counts(&desk, &[], &["Kim saw a dog with Kim"]), "2");
}

#[test]
fn a_trained_model_prefers_what_the_treebank_does() {
    let (desk, treebank) = (desk().and("ranking.mem", ":begin :features"), project().join("examples/tokens/treebank"));
    let treebank = treebank.to_str().unwrap();
    assert_snapshot!(desk.transcript(&[
        "train",
        ".",
        treebank,
        "--output",
        "ranking.mem",
        "--grandparents",
        "4",
        "--test",
        treebank
    ]));
    let best = |sentence| desk.sortal(&["parse", ".", sentence, "--max", "1", "--format", "udf"]).out;
    assert!(best("Zorblat saw 7 collars with a telescope").contains("verb-adjunct"));
    assert!(best("Kim saw the dog with a collar").contains("noun-adjunct"));
}

#[test]
fn a_treebank_asks_for_its_reading_and_not_for_a_count() {
    let treebank = project().join("examples/tokens/treebank");
    let last =
        |desk: Desk| desk.sortal(&["test", ".", treebank.to_str().unwrap()]).out.lines().last().unwrap().to_owned();
    assert_eq!(last(desk()), "8 passed, 0 failed");
    assert_eq!(last(desk().more("rules.tdl", "verb-adjunct := head-adjunct & [ HEAD det ].")), "3 passed, 5 failed");
}
