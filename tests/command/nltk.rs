//! NLTK's semantics and probabilities. The expected terms are those of NLTK 3.10.4, but for the names of variables.

use insta::assert_snapshot;

use crate::Desk;

fn semantics(grammar: &str, sentence: &str) -> String {
    let run = Desk::empty().and("g.fcfg", grammar).sortal(&["parse", "g.fcfg", sentence, "--path", "SEM"]);
    assert_eq!(run.code, 0, "{}", run.err);
    run.out.trim().into()
}

fn applied(function: &str, argument: &str) -> String {
    let rule = "S[SEM=<?f(?a)>] -> F[SEM=?f] A[SEM=?a]";
    semantics(&format!("{rule}\nF[SEM=<{function}>] -> 'f'\nA[SEM=<{argument}>] -> 'a'"), "f a")
}

#[test]
fn terms_are_read_and_reduced_as_in_nltk() {
    for [function, argument, value] in [
        [r"\P.all x (P(x) -> -bark(x))", r"\y.dog(y)", "<all x.(dog(x) -> -bark(x))>"],
        [r"\y.exists x.see(y,x)", "x", "<exists x2.see(x,x2)>"],
        [r"\P.P(kim)(walk)", "sue", "<walk(kim,sue)>"],
        [r"\x.((p1 & (qq(x) & rr)) | x != sue)", "kim", "<((p1 & qq(kim) & rr) | -(kim = sue))>"],
        [r"\y.near(@x,y)", "@x", "<near(@x,@x2)>"],
        [r"\y.near(e,y,?z)", "e", "<near(e,e2,?x1)>"],
    ] {
        assert_eq!(applied(function, argument), value, "{function}");
    }
}

#[test]
fn app_applies_only_where_nltk_has_it_do_so() {
    let grammar =
        |name| format!("S[SEM=<app({name}, ?a)>] -> F[SEM={name}, A=?a]\nF[SEM=<\\x.hum(x)>, A=<ada>] -> 'f'");
    assert_eq!(semantics(&grammar("?f"), "f"), "<hum(ada)>");
    assert_eq!(semantics(&grammar("?f1"), "f"), r"<app(\x.hum(x),ada)>");
}

#[test]
fn a_stored_variable_is_one_within_a_phrase_and_another_in_the_next() {
    let grammar = "S[SEM=(<greet(?a,?b)> + ?s + ?t)] -> N[CORE=?a, STORE=?s] N[CORE=?b, STORE=?t]
                   N[CORE=<@x>, STORE=(<bo(ada,@x)>)] -> 'ada'";
    assert_eq!(semantics(grammar, "ada ada"), "(<greet(@x,@x2)>, <bo(ada,@x)>, <bo(ada,@x2)>)");
}

#[test]
fn discourse_representations_merge_and_keep_their_referents_apart() {
    let owns = r"\y.(DRS([x],[owl(x)]) + DRS([],[own(y,x)]))";
    assert_eq!(applied(r"\P.(DRS([x],[Ada(x)]) + P(x))", owns), "<([x,x2],[Ada(x), owl(x2), own(x,x2)])>");
    assert_eq!(
        applied(r"\P.DRS([],[(DRS([x],[cat(x)]) -> P(x))])", owns),
        "<([],[(([x],[cat(x)]) -> ([x2],[owl(x2), own(x,x2)]))])>"
    );
}

#[test]
fn a_term_without_a_normal_form_is_cut_off() {
    let desk = Desk::empty().and("g.fcfg", r"S[SEM=<(\P.P(P))(\P.P(P))>] -> 'a'");
    assert_eq!(desk.sortal(&["parse", "g.fcfg", "a", "--timeout", "0.2"]).code, 3);
}

#[test]
fn values_are_pythons() {
    let grammar = r#"S[SEM=[?a, ?b]] -> A[F=(1)[u'\x41', r'\n'], G->(1), H=?a, I=?b]
                     A[F=[A, "\\n"], G=[?x, ?y], H=?x, I=?y] -> 'a'"#;
    assert_eq!(semantics(grammar, "a"), r"⟨A, \n⟩");
}

#[test]
fn readings_come_in_order_of_probability() {
    let grammar = "S -> S S [0.25] | 'a' S [0.05] | 'a' [0.7]";
    assert_snapshot!(Desk::empty().and("g.pcfg", grammar).transcript(&["parse", "g.pcfg", "a a"]));
}

#[test]
fn the_best_of_billions_comes_at_once_however_unlikely() {
    let desk = Desk::empty().and("g.cfg", "S -> S S [0.000001] | 'a' [0.999999]");
    let run = desk.sortal(&["parse", "g.cfg", &"a ".repeat(60), "--max", "1"]);
    assert_eq!(run.out.lines().next(), Some("S (p=9.9994e-355)"));
}

#[test]
fn faults_of_probabilities_and_of_the_start_are_named() {
    let desk = Desk::empty()
        .and("bad.pcfg", "S -> A [2]\nA -> 'a'\n")
        .and("start.pcfg", "N -> 'owls' [0.5]\nS -> N 'hoot' [1.0]\n");
    let runs = [&["check", "bad.pcfg"][..], &["check", "start.pcfg"], &["parse", "start.pcfg", "owls hoot"]];
    assert_snapshot!(runs.map(|arguments| desk.transcript(arguments)).join("\n"));
}
