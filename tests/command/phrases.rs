//! Phrase rules at the command line: trees, `why`, `generate`, batches and NLTK's files.

use insta::assert_snapshot;

use crate::{Desk, Run, project, sortal, transcript};

fn example(arguments: &[&str]) -> String {
    let Run { code, out, err } = sortal(&project(), arguments, b"");
    format!("$ sortal {}\n{out}{err}[{code}]", arguments.join(" "))
}

fn nltk(grammar: &str, arguments: &[&str]) -> Run {
    let desk = Desk::with("").and("g.fcfg", grammar);
    sortal(desk.0.path(), &[&[arguments[0], "g.fcfg"], &arguments[1..]].concat(), b"")
}

#[test]
fn a_reading_shows_its_derivation() {
    assert_snapshot!(example(&["parse", "examples/french", "Les belles filles sont aimées."]));
}

#[test]
fn why_shows_the_constituents_and_the_nearest_miss() {
    assert_snapshot!(example(&["why", "examples/first", "the dogs sleeps"]));
}

#[test]
fn why_shows_what_a_rule_is_waiting_for() {
    assert_snapshot!(example(&["why", "examples/first", "the dog chases"]));
}

#[test]
fn generation_takes_an_nltk_category_and_ignores_rules_that_it_cannot_use() {
    let grammar = "S -> N V\nN[NUM=sg] -> 'kim' | 'jo'\nN[NUM=pl] -> 'we'\nV -> 'ran'\nX -> 'x' | X X";
    let run = nltk(grammar, &["generate"]);
    assert_eq!((&run.out[..], run.code), ("kim ran\njo ran\nwe ran\n", 0));
    assert_eq!(nltk(grammar, &["generate", "N[NUM=pl]"]).out, "we\n");
}

#[test]
fn why_works_without_phrase_rules() {
    assert_snapshot!(example(&["why", "examples/english", "she sleep"]));
}

#[test]
fn an_unknown_form_suggests_an_inflected_one() {
    assert!(example(&["why", "examples/french", "les chevauw dorment"]).contains("did you mean `chevaux`?"));
}

#[test]
fn every_generated_sentence_parses() {
    let sentences = sortal(&project(), &["generate", "examples/french", "--max-words", "4"], b"").out;
    let counts = sortal(&project(), &["parse", "examples/french", "--count", "--jobs", "2"], sentences.as_bytes()).out;
    assert!(sentences.lines().any(|sentence| sentence == "les belles filles dorment"));
    assert_eq!(counts.lines().filter(|&count| count != "0" && count != "?").count(), sentences.lines().count());
}

#[test]
fn generation_ends_when_the_language_does() {
    assert_eq!(
        sortal(&project(), &["generate", "examples/first", "cat:np & num:plur"], b"").out,
        "the dogs\nthe cats\n"
    );
}

#[test]
fn a_grammar_without_rules_generates_too() {
    let run = sortal(&project(), &["generate", "tests/grammars/no-rules.tfl", "--words", "kim kim saw"], b"");
    assert_eq!((&run.out[..], run.code), ("kim saw kim\n", 0));
}

#[test]
fn threads_keep_the_order_of_the_input() {
    let desk = Desk::with(r#"untyped. lex "a" := c:x. rule pair :: c:x -> c:x, c:x."#);
    let input: String = (0..300).map(|line| "a ".repeat(line % 13) + "\n").collect();
    let [one, four] = ["1", "4"].map(|jobs| desk.feed(&["parse", "--count", "--jobs", jobs], &input).out);
    assert!(one.starts_with("0\n1\n1\n2\n5\n14\n"));
    assert_eq!(one, four);
}

#[test]
fn undecided_principles_on_daughters_do_not_prevent_packing() {
    let grammar = r#"type bool = y ; n. type sign { p: bool, q: bool, n: int }. principle p:y => q:y.
        lex "a" := n:1. rule pair :: n:1 -> n:1, n:1."#;
    assert_eq!(Desk::with(grammar).run(&["parse", &"a ".repeat(40), "--count"]).out, "680425371729975800390\n");
}

#[test]
fn rules_that_feed_themselves_are_named() {
    let grammars = [
        "untyped.\nlex \"a\" := n:z.\nrule grow :: n:s:X -> n:X.",
        "untyped.\nlex \"a\" := n:z.\nrule same :: n:X -> n:X.",
        "untyped.\nlex \"a\" := n:z.\nlexrule again :: n:X -> n:X.",
    ];
    assert_snapshot!(grammars.map(|grammar| transcript(grammar, &["parse", "a", "--count"])).join("\n\n"));
}

#[test]
fn mistakes_in_rules_and_spelling_are_reported() {
    let grammar = r#"untyped.
lexrule a :: c:x -> c:y spell "*s" -> "t".
lexrule b :: c:x -> c:y spell "*[ab" -> "*".
lex "" := pred:set.
c:s -> c:np.
rule c:s => c:np.
p(F) := <$F*>:x."#;
    assert_snapshot!(transcript(grammar, &["check"]));
}

const NLTK: &str = r"% start S
# A comment.
S[SEM=<?np(?vp)>] -> NP[AGR=?a, SEM=?np] \
    VP[AGR=?a, SEM=?vp]
S -> NP[+WH] S/NP
S/?x -> NP VP/?x
VP[AGR=?a, SEM=?v] -> V[AGR=?a, SEM=?v, -TR]
VP[AGR=?a]/?x -> V[AGR=?a, +TR] NP/?x
NP/NP ->
NP[AGR=(1)[NUM=sg], OWN->(1), -WH, SEM=<\P.P(kim)>] -> 'Kim'
NP[+WH] -> 'who' | 'who'
V[AGR=[NUM=sg], -TR, SEM=<\x.walk(x)>] -> 'walks'
V[AGR=[NUM=pl], -TR] -> 'walk'
V[+TR] -> 'sees'
";

#[test]
fn an_nltk_reading_shows_resolved_features_and_reduced_terms() {
    assert_snapshot!(nltk(NLTK, &["parse", "Kim walks"]).out);
}

#[test]
fn nltk_counts_distinct_trees_and_respects_gaps() {
    let counts = ["Kim walks", "Kim walk", "who Kim sees", "Kim sees", "who Kim walks"]
        .map(|sentence| nltk(NLTK, &["parse", sentence, "--count"]).out);
    assert_eq!(counts.concat(), "1\n0\n1\n0\n0\n");
    let twice = "S -> A[F=1] B\nS -> A B\nA[F=1] -> 'a'\nB -> 'b'";
    assert_eq!(nltk(twice, &["parse", "a b", "--count"]).out, "1\n");
    let renamed = "S -> A\nA[F=?x] -> B\nA[F=?y] -> B\nA[F=?x] -> B[G=1]\nB -> 'b'";
    assert_eq!(nltk(renamed, &["parse", "b", "--count"]).out, "2\n");
}

#[test]
fn a_broken_nltk_file_is_reported_whole() {
    let grammar = "S -> NP[NUM=?n VP\nNP[NUM] -> 'kim'\nVP => 'walks'\nN[SEM=<\\x.dog(x>] -> 'dog'\nV[A->(1)] -> 'walks\n% begin S";
    assert_snapshot!(nltk(grammar, &["check"]).err);
}

#[test]
fn likely_slips_in_an_nltk_file_are_warned_of() {
    assert_snapshot!(
        nltk("S -> NP[NUM=sg] VP[NUM=sg]\nNP[NMU=sg, +TO] -> Det\nVP[+to, +TO] -> 'walks'", &["check"]).err
    );
}

/// "she like him" clashes at the same feature and has more words, but mending that would not help.
#[test]
fn why_blames_the_clash_whose_repair_gives_a_reading() {
    let grammar = r#"type number = sing ; plur ; dual.
type cat = s ; np ; vp ; aux ; verb ; question.
type sign { cat: cat, num: number, finite: bool }.
type bool = plus ; minus.
rule inversion :: cat:question -> cat:aux & num:N, cat:np & num:N, cat:vp & finite:minus.
rule sentence :: cat:s -> cat:np & num:N, cat:vp & num:N & finite:plus.
rule object :: cat:vp & num:N & finite:F -> cat:verb & num:N & finite:F, cat:np.
root cat:question.
lex "does" := cat:aux & num:plur.
lex "she", "him" := cat:np & num:sing.
lex "like" := cat:verb & finite:minus.
lex "like" := cat:verb & finite:plus & num:~sing."#;
    assert_snapshot!(transcript(grammar, &["why", "does she like him"]));
}

#[test]
fn an_nltk_rule_may_end_with_an_empty_alternative() {
    let desk = Desk::empty().and("g.cfg", "S -> A 'b'\nA -> 'a' |");
    assert_eq!(["a b", "b"].map(|sentence| desk.sortal(&["parse", "g.cfg", sentence, "--count"]).out), ["1\n", "1\n"]);
}

#[test]
fn each_solution_of_a_root_is_a_reading_but_a_second_root_adds_none() {
    let grammar = |roots| {
        format!(
            r#"type v = a ; b ; c. type sign {{ f: v, g: v }}. r(a) := b. r(a) := c. r(a) := b. delay r(a ; b ; c).
                   lex "w" := f:X & g:r(X). {roots}"#
        )
    };
    let values = |roots| Desk::with(grammar(roots)).run(&["parse", "w", "--path", "g", "--format", "term"]).out;
    assert_eq!(values("root f:a."), "b\nc\n");
    assert_eq!(values("root f:b. root f:a. root f:a & g:c."), "b\nc\n");
    assert_eq!(Desk::with(grammar("root f:a.")).run(&["parse", "w", "--count"]).out, "2\n");
}
