//! Generation from terms, lambda terms and MRSs.

use insta::assert_snapshot;

use crate::{Desk, example, sortal, transcript};

const ADVERBS: &str = r#"untyped. semantics sem. root cat:s.
rule cat:s & sem:#V(X) -> cat:np & sem:X, cat:vp & sem:V.
rule filler :: cat:vp & sem:V -> cat:vp & sem:V, cat:adv.
lex "kim" := cat:np & sem:#kim. lex "sleeps" := cat:vp & sem:sleep."#;

fn sorted(desk: &Desk, arguments: &[&str], input: &str) -> Vec<String> {
    let run = sortal(desk.0.path(), &[&["generate"], arguments].concat(), input.as_bytes());
    let mut lines: Vec<_> = run.out.lines().filter(|line| !line.is_empty()).map(String::from).collect();
    lines.sort();
    lines
}

#[test]
fn words_without_meaning_and_without_end_are_named() {
    let grammar = format!("{ADVERBS}\nlex \"like\" := cat:adv.");
    assert_snapshot!(transcript(&grammar, &["generate", "--meaning", "#sleep(#kim)"]));
}

#[test]
fn no_sentence_has_its_reason() {
    let reason = |meaning| Desk::with(ADVERBS).transcript(&["generate", "g.tfl", "--meaning", meaning]);
    let undeclared = example("first", &["generate", "--like", "the dogs sleep"]);
    assert_snapshot!([reason("#slep(#kim)"), reason("#sleep(#kim, #kim)"), reason("#sleep("), undeclared].join("\n"));
}

#[test]
fn a_rule_may_take_a_meaning_apart_or_collect_it_in_a_list() {
    let desk = Desk::with(
        r#"untyped. semantics sem. root cat:s.
        rule cat:s & sem:#V(Ns, not) -> cat:np & sem:Ns, cat:vp & sem:#not(V).
        rule cat:np & sem:(Ms ++ Ns) -> cat:n & sem:Ms, cat:np & sem:Ns.
        rule cat:np & sem:Ns -> cat:n & sem:Ns.
        lex Word := cat:n & sem:[Word] if Word = member(["a", "b", "c", "d", "e", "f"]).
        lex "rests" := cat:vp & sem:#not(work)."#,
    );
    assert_eq!(sorted(&desk, &["g.tfl", "--meaning", "#work([f, a, e, b, d, c], not)"], ""), ["f a e b d c rests"]);
}

#[test]
fn lambda_terms_are_equal_up_to_reduction_and_names() {
    let desk = Desk::empty().and(
        "g.fcfg",
        r"S[SEM=<?np(?vp)>] -> NP[SEM=?np] VP[SEM=?vp]
VP[SEM=<\x.?np(\y.?v(x,y))>] -> V[SEM=?v] NP[SEM=?np]
NP[SEM=<\P.all x.P(x)>] -> 'everyone'
NP[SEM=<\P.exists x.P(x)>] -> 'someone'
V[SEM=<\x y.see(x,y)>] -> 'sees'
V[SEM=<\x y.see(y,x)>] -> 'appears-to'",
    );
    let sentences = |meaning| sorted(&desk, &["g.fcfg", "--meaning", meaning], "");
    assert_eq!(sentences(r"(\P.all a.P(a))(\b.exists c.see(b,c))"), ["everyone sees someone"]);
    assert_eq!(sentences("all a.exists c.see(c,a)"), ["everyone appears-to someone"]);
    assert_eq!(sorted(&desk, &["g.fcfg", "--like", "someone sees someone"], ""), ["someone sees someone"]);
}

#[test]
fn an_ale_grammar_is_told_its_path() {
    let grammar = "bot sub [sign, rel, who]. sign sub [s, np, v] intro [sem:bot]. rel sub [run, walk] intro [doer:who]. who sub [kim, lee].
        kim ---> (np, sem:kim). lee ---> (np, sem:lee). runs ---> (v, sem:run). jogs ---> (v, sem:run). walks ---> (v, sem:walk).
        clause rule (s, sem:S) ===> cat> (np, sem:X), cat> (v, sem:(S, doer:X)).";
    let arguments = ["g.pl", "--meaning", "(run, doer:lee)", "--path", "sem"];
    assert_eq!(sorted(&Desk::empty().and("g.pl", grammar), &arguments, ""), ["lee jogs", "lee runs"]);
}

#[test]
fn the_examples_generate_their_suites() {
    for name in ["english", "tdl", "tokens", "translate-de"] {
        let printed = example(name, &["test", "--round-trip"]);
        assert!(printed.ends_with(" 0 failed\n[0]"), "{name}: {printed}");
    }
    assert!(example("domains", &["generate", "--like", "Er schläft."]).lines().any(|line| line == "er schläft"));
}

#[test]
fn a_round_trip_names_the_reading_that_is_lost() {
    let desk = Desk::of_example("tokens")
        .and("skip.set", "telescope")
        .more("config.tdl", "generation-ignore-lexemes := skip.set.");
    assert_snapshot!(desk.and("t.suite", "Kim saw a telescope\nKim barked").transcript(&[
        "test",
        ".",
        "t.suite",
        "--round-trip"
    ]));
}

const BARKING: &str = r#"[ LTOP: h0 INDEX: e1 RELS: < [ "_bark_v_1" LBL: h2 ARG0: e1 ARG1: x3 ] [ "_the_q" LBL: h4 ARG0: x3 RSTR: h5 BODY: h6 ]
    [ "_dog_n_1" LBL: h7 ARG0: x3 ] > HCONS: < h0 qeq h2 h5 qeq h7 > ]"#;
const RAINING: &str = r#"[ LTOP: h0 INDEX: e1 RELS: < [ "_rain_v_1" LBL: h2 ARG0: e1 ] > HCONS: < h0 qeq h2 > ]"#;

#[test]
fn an_mrs_may_leave_properties_and_predicates_open() {
    let desk = Desk::of_example("tokens").and("g.smi", "predicates:\n  _dog_n_1 < thing.\n  _collar_n_1 < thing.\n");
    assert_eq!(sorted(&desk, &[".", "--mrs", "-"], BARKING), ["the dog barked", "the dogs barked"]);
    let plural = BARKING.replace("ARG1: x3", "ARG1: x3 [ x NUM: pl ]");
    assert_eq!(sorted(&desk, &[".", "--mrs", "-"], &plural), ["the dogs barked"]);
    let desk = desk.more("config.tdl", "semantic-interface-2016 := g.smi.");
    assert_eq!(
        sorted(&desk, &[".", "--mrs", "-"], &plural.replace("_dog_n_1", "thing")),
        ["the collars barked", "the dogs barked"]
    );
}

#[test]
fn a_bad_mrs_ends_no_batch() {
    let inputs = [
        &BARKING.replace("_dog_", "_dgo_"),
        &RAINING.replace("LBL:", "LBL"),
        &RAINING.replace("ARG0", "ARGO"),
        RAINING,
    ];
    assert_snapshot!(
        Desk::of_example("tokens").and("all.mrs", inputs.join("\n")).transcript(&["generate", ".", "--mrs", "all.mrs"])
    );
}

#[test]
fn a_word_without_meaning_needs_its_trigger_and_a_broken_trigger_stops_no_parse() {
    let with = |rule: &str| {
        let types = "flags := *top* & [ TRIGGER string ]. trigger := *top* & [ CONTEXT mrs, FLAGS flags ].";
        Desk::of_example("tokens")
            .more("types.tdl", types)
            .and("t.mtr", rule)
            .more("config.tdl", "generation-trigger-rules := t.mtr.")
    };
    let rule = r#"weather := trigger & [ CONTEXT.RELS <! [ PRED "~^_rain" ] !>, FLAGS.TRIGGER "it" ]."#;
    assert_eq!(sorted(&with(rule), &[".", "--mrs", "-"], RAINING), ["it rained"]);
    assert!(sorted(&with(&rule.replace("rain", "snow")), &[".", "--mrs", "-"], RAINING).is_empty());
    let broken = with(&rule.replace("CONTEXT", "CONTXT"));
    assert_eq!(broken.sortal(&["parse", ".", "it rained", "--count"]).out, "1\n");
    assert_snapshot!(
        broken.transcript(&["check", "."]) + &broken.transcript(&["generate", ".", "--like", "it rained"])
    );
}

#[test]
fn the_words_of_a_sentence_are_mapped() {
    let rule = r#":begin :instance :status post-generation-mapping-rule.
        capital := mapping & [ +INPUT < [ STEM < ^([a-z])(.*)$ > ] >, +CONTEXT < >, +POSITION "^<I1, O1@I1",
          +OUTPUT < [ STEM < "${uc(I1:STEM.FIRST:1)}${I1:STEM.FIRST:2}" > ] > ]. :end :instance."#;
    assert_eq!(
        sorted(&Desk::of_example("tokens").more("english.tdl", rule), &[".", "--mrs", "-"], RAINING),
        ["It rained"]
    );
}
