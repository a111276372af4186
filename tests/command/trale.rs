//! ALE and TRALE grammars: their messages, their display, and what their Prolog cannot do.

use insta::assert_snapshot;

use crate::{Desk, example};

const BASE: &str = "bot sub [sign, case]. case sub [nom, acc]. sign intro [case:case, form:(a_ _)].\n";

fn transcript(more: &str, arguments: &[&str]) -> String {
    Desk::empty().and("g.pl", format!("{BASE}{more}")).transcript(&[&[arguments[0], "g.pl"], &arguments[1..]].concat())
}

#[test]
fn mistakes_point_into_the_grammar() {
    let mistakes = "np(C) macro case:C.\nshe ---> @np(nmo).\nher ---> @pn(acc).\nit ---> cas:nom.\nhim -> case:acc.\nhiden_feat(form).\n";
    assert_snapshot!(transcript(mistakes, &["check"]));
}

#[test]
fn what_is_not_supported_is_named() {
    assert_snapshot!(transcript(
        ":- ale_flag(subtypecover, _, on).\ns --> np, vp.\np(X) if prolog(assert(seen(X))).\n",
        &["check"]
    ));
}

#[test]
fn prolog_touches_no_file() {
    let desk =
        Desk::empty().and("g.pl", format!("{BASE}:- shell('touch a').\np if prolog((open(b, write, S), close(S))).\n"));
    assert_eq!(desk.sortal(&["query", "g.pl", "p"]).code, 2);
    assert!(!desk.path("a").exists() && !desk.path("b").exists());
}

#[test]
fn latin_1_reads_as_utf_8_does() {
    let desk = Desk::empty().and("g.pl", [BASE.as_bytes(), b"m\xe4dchen ---> case:(nom ; acc).\n"].concat());
    assert_eq!(desk.sortal(&["parse", "g.pl", "Mädchen", "--count"]).out, "2\n");
}

#[test]
fn display_directives_hold() {
    assert_snapshot!(example("trale", &["parse", "she feeds the goats"]));
}

#[test]
fn a_failure_is_traced_to_the_arguments_of_macros() {
    assert_snapshot!(example("trale", &["why", "her feeds the goats"]));
}

#[test]
fn an_error_while_words_are_made_has_its_message() {
    let rule = "w ---> sign.\nplural lex_rule sign **> sign morphs X becomes (X, s) when (_ is 7 / 0).\n";
    assert_snapshot!(transcript(rule, &["parse", "ws"]));
}

#[test]
fn a_fault_within_the_library_is_shown_at_the_call() {
    let grammar = "size(a_ N) if prolog((count(A), N is A + _, count(_))).\ncount(1).\n";
    assert_snapshot!(transcript(grammar, &["query", "size(_)"]));
}

#[test]
fn a_call_unifies_with_the_head_of_a_macro() {
    let macros = "m(nom) macro case:nom. m(acc) macro case:acc.\n";
    assert_eq!(transcript(macros, &["query", "@m(X)", "--count"]), "2\n[0]");
}

#[test]
fn lists_are_of_whatever_type_has_a_head_and_a_tail() {
    let lists = "seq sub [e_list, cell]. cell intro [hd:case, tl:seq].\n";
    assert_eq!(transcript(lists, &["query", "cell, [nom]", "--count"]), "1\n[0]");
}

#[test]
fn what_would_grow_without_bounds_is_refused() {
    let doubling: String = (0..40).map(|n| format!("m{n}(X) macro @m{}((X, X)).\n", n + 1)).collect();
    let chain: String = (0..5000).map(|n| format!("m{n} macro @m{}.\n", n + 1)).collect();
    let tower = (0..400).fold("a".to_string(), |inner, _| format!("({inner}{})", "+a".repeat(400)));
    for (text, message) in [
        ("(p(X) if true) :- X = f(X, X).".to_string(), "cyclic or too large"),
        (format!("{doubling}m40(X) macro X.\nw ---> @m0(a)."), "grows too large"),
        (format!("{chain}m5000 macro a.\nw ---> @m0."), "grows too large"),
        (format!("p({tower})."), "nested deeper"),
    ] {
        let run = Desk::empty().and("g.pl", format!("bot sub [a].\n{text}")).sortal(&["check", "g.pl"]);
        assert!(run.code == 2 && run.err.contains(message), "{message}: {:.300}", run.err);
    }
}

#[test]
fn the_debugger_shows_the_goals_behind_a_choice_and_looks_at_a_cut_without_making_it() {
    let grammar = "bot sub [a, b].\np(a) if true.\np(b) if true.\nq(b) if true.\nfirst(X) if p(X), !, q(X).";
    let script = ":trace first(_)\nrun\ngoals\nchoose 1\ngoals\nrun\n";
    let desk = Desk::empty().and("g.pl", grammar);
    let run = crate::sortal(&desk.path(""), &["repl", "g.pl"], script.as_bytes());
    assert_snapshot!(format!("{}{}[{}]", run.out, run.err, run.code));
}

#[test]
fn a_macro_may_take_a_prolog_term_apart() {
    let grammar = "bot sub [s].\ns intro [all:bot, first:bot].\nfirst([V|_]) macro first:(a_ V).";
    let query = "(all:(a_ L), all:(a_ [x, y]), @first(L), first:(a_ x))";
    assert_eq!(Desk::empty().and("g.pl", grammar).sortal(&["query", "g.pl", query, "--count"]).out, "1\n");
}

#[test]
fn a_display_directive_names_a_feature() {
    assert_snapshot!(transcript("hidden_feat(from).\nform <<< cas.\n", &["check"]));
}

#[test]
fn making_the_words_keeps_to_the_limits() {
    let grammar = "she ---> case:nom.\nloop(X) if loop([X|X]).\nlist sub [e_list, ne_list]. ne_list intro [hd:bot, tl:list].\n\
        r lex_rule case:C **> case:acc if loop([]) morphs X becomes (X, s).\n";
    let run =
        Desk::empty().and("g.pl", format!("{BASE}{grammar}")).sortal(&["parse", "g.pl", "she", "--max-memory", "5MB"]);
    assert!(run.code == 3 && run.err.contains("at 5.0 MB") && run.err.contains("made the words"), "{}", run.err);
}

#[test]
fn a_query_has_only_the_prolog_that_the_grammar_reaches() {
    assert_snapshot!(transcript("p if prolog(atom(a)).\n", &["query", "prolog((atom(b), 1 < 2))"]));
}

#[test]
fn prolog_finds_what_swi_prolog_finds() {
    let cases: Vec<_> = include_str!("prolog.tsv").lines().filter_map(|line| line.split_once('\t')).collect();
    let clause = |(number, (goal, values)): (usize, &(&str, &str))| {
        format!("t{number}(X) :- {goal}.\nq{number} if prolog((findall(X, t{number}(X), All), All == {values})).\n")
    };
    let suite: String = (0..cases.len()).map(|number| format!("1: ?- q{number}\n")).collect();
    let grammar = BASE.to_owned() + &cases.iter().enumerate().map(clause).collect::<String>();
    let run = Desk::empty().and("g.pl", grammar).and("g.suite", suite).sortal(&["test", "g.pl"]);
    assert_eq!(run.out, format!("{} passed, 0 failed\n", cases.len()), "{}", run.err);
}

#[test]
fn ales_commands_are_operators_only_where_nothing_else_fits() {
    let grammar = "gen sub [lex, rec]. demo :- rec [she], lex she, mgsat gen, (query a, b), show_type gen.\n\
        rule macro gen. she ---> (lex, @rule). gen ---> gen.\n";
    assert_eq!(transcript(grammar, &["parse", "she", "--count"]), "1\n[0]");
}

#[test]
fn a_variable_that_a_macros_head_repeats_must_meet_the_same_twice() {
    let count = |query| transcript("same(X, X) macro case:X. both(X, X) := case:X.", &["query", query, "--count"]);
    let queries =
        ["@same(nom, nom)", "@same(nom, case)", "@same(C, nom), case:acc", "@both(nom, case)", "@both(nom, acc)"];
    assert_eq!(queries.map(|query| count(query).remove(0)), ['1', '0', '0', '1', '0']);
}

#[test]
fn only_the_last_production_of_morphs_matches_in_several_ways() {
    let words = |morphs| transcript(&format!("abab ---> nom. l lex_rule nom **> acc morphs {morphs}."), &["generate"]);
    assert_eq!(words("(X, b, Y) becomes (X, c, Y)"), "abab\nacab\nabac\n[0]");
    assert_eq!(words("(X, b, Y) becomes (X, c, Y), X becomes (X, s)"), "abab\nacab\n[0]");
}

#[test]
fn a_bad_item_troubles_only_the_test_and_a_stray_clause_only_the_check() {
    let more = "she ---> case:nom.\nr rule nom ===> cat> acc.\ncat> acc.\nt(1, \"she\", nmo, 1, a).\nt(2, \"she\", sign, 1, b).\n";
    assert_snapshot!(
        [&["parse", "she", "--count"][..], &["check"], &["test"]].map(|run| transcript(more, run)).join("\n")
    );
}
