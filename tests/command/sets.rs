//! Integers, sets and scope.

use insta::assert_snapshot;

use crate::{Desk, Run, project, sortal, transcript};

const CHAIN: &str = "[label(y0 a) label(x1 f(l1 r1)) label(y1 b) dom(l1 y0) dom(r1 y1)
    label(x2 g(l2 r2)) label(y2 c) dom(l2 y1) dom(r2 y2)]";

const MRS: &str = r#"SENT: Every cat barked.
[ LTOP: h0
INDEX: e2 [ e SF: prop ]
RELS: < [ _every_q<0:5> LBL: h4 ARG0: x3 [ x NUM: sg ] RSTR: h5 BODY: h6 ]
 [ "_cat_n_1_rel"<6:9> LBL: h7 ARG0: x3 CARG: "] o'clock" ]
 [ _bark_v_1<10:16> LBL: h1 ARG0: e2 ARG1: x3 ARG2: p9 ] >
HCONS: < h0 qeq h1 h5 qeq h7 >
ICONS: < e2 topic x3 > ] ;  (derivation)
psoa(h1,e2,[rel('neg',h1,[attrval('ARG1',h3)]),rel('it''s',h4,[attrval('ARG0',e2)])],hcons([qeq(h3,h4)])).
"#;

fn scope(input: &str, options: &[&str]) -> Run {
    sortal(&project(), &[&["scope", "-"], options].concat(), input.as_bytes())
}

fn shown(run: Run) -> String {
    format!("{}{}[{}]", run.out, run.err, run.code)
}

#[test]
fn strategies_decide_the_order_of_answers() {
    let desk = Desk::with("");
    let first_two =
        |strategy| desk.terms(&format!("X = 1..3, Y = 1..2, distribute([X, Y], \"{strategy}\")"), &["--max", "2"]);
    assert_eq!(first_two("first-fail"), ["[1, 1]", "[2, 1]"]);
    assert_eq!(first_two("naive"), ["[1, 1]", "[1, 2]"]);
    let halved = desk.run(&["query", "X = 1..1024, distribute([X], \"split\")", "--max", "1", "--stats"]);
    assert!(halved.err.contains("choices: 10\n"), "{}", halved.err);
}

#[test]
fn decisions_that_an_answer_does_not_show_do_not_repeat_it() {
    let desk = Desk::with("twice(1). twice(_). delay later(1 ; 2, _). later(_, [Y]) if Y = 1..3.");
    let both = "X = 1..2, Y = 1..2, distribute([X, Y])";
    for (query, count) in [
        (format!("[X, Y] if {both}"), 4),
        (format!("X if {both}"), 2),
        (format!("X + Y if {both}"), 3),
        (format!("{{| X, Y |}} if {both}"), 3),
        ("[X, Y] if X = 1..2, Y = 1..2, distribute([X]), twice(Y), distribute([Y])".into(), 4),
        ("X if X = 1..2, Y = 1..2, distribute([X]), distribute([Y])".into(), 2),
        ("X if X = 1..2, L = (list ; string), later(X, L), distribute([X, L])".into(), 2),
    ] {
        for search in [&[][..], &["--search", "fair"]] {
            assert_eq!(desk.terms(&query, search).len(), count, "{query}");
            assert_eq!(
                desk.run(&[&["query", &query, "--count"], search].concat()).out,
                format!("{count}\n"),
                "{query}"
            );
        }
    }
}

#[test]
fn no_search_shows_goals_that_can_be_pasted() {
    let desk = Desk::with("");
    let fixpoint = desk.terms("X if X = 1..5, (X < 2 or X > 4), X = (1 ; [_] ; 5)", &["--no-search"]);
    assert_eq!(fixpoint, ["A & (1 ; 5) if (A < 2 or A > 4)"]);
    assert_eq!(desk.terms(&fixpoint[0], &[]), ["1", "5"]);
}

#[test]
fn the_test_of_an_answer_is_no_choice() {
    let run = Desk::with("").run(&["query", "X = 1..9, Y = 1..9, X + Y = 9, X != Y", "--stats"]);
    assert!(run.err.contains("choices: 0\nfailures: 0\n"), "{}", run.err);
}

#[test]
fn bad_constraints_are_errors_with_their_place() {
    let queries = [
        "X > 0, distribute([X])",
        "X = 4611686018427387904 * Y, Y = 2..3",
        "distribute([], \"splt\")",
        "{\"a\"}",
        "implies((member([1])), (true))",
        "reading([#label(_, \"a\"), #domm(_, _)])",
        "1 not in {1}",
    ];
    assert_snapshot!(queries.map(|query| transcript("", &["query", query])).concat());
}

#[test]
fn failed_constraints_are_explained() {
    let queries =
        ["{1} & {2}", "S = between({}, {1}), card(S) = 2", "distinct([\"a\", 1])", "reading([#label(X, #f(X))])"];
    assert_snapshot!(queries.map(|query| transcript("", &["query", query])).concat());
}

#[test]
fn bounds_that_creep_are_named_at_the_limit() {
    let run = Desk::with("").run(&["query", "X > Y, Y > X, X > 0", "--timeout", "0.05"]);
    assert_eq!(run.code, 3);
    assert!(run.err.contains("it kept narrowing domains by `>`"), "{}", run.err);
}

#[test]
fn a_set_in_json_is_its_bounds() {
    let run = Desk::with("").run(&["query", "between({1}, {1..3, 7})", "--format", "json"]);
    assert!(run.out.contains(r#"{"type":"set","lower":[[1,1]],"upper":[[1,3],[7,7]]}"#), "{}", run.out);
}

#[test]
fn scope_reads_every_notation_in_one_stream() {
    let input = format!("% a chain\n{CHAIN} [label(x 'a b')]\n\n{MRS}");
    assert_snapshot!(
        shown(scope(&input, &[])) + "\n" + &shown(scope(&input, &["--format", "term", "--solver", "sets"]))
    );
}

#[test]
fn scope_gives_pluggings_as_json() {
    assert_snapshot!(shown(scope(CHAIN, &["--format", "json", "--max", "1"])));
}

#[test]
fn a_malformed_description_does_not_end_the_batch() {
    let input = format!(
        "[label(x f(h)) dom(h\n[lable(x a)]\nhello\n[ TOP: h0 RELS: < [ a ARG0: x ] > ]\npsoa(h1,e2,[rel(a)])\n{CHAIN}"
    );
    assert_snapshot!(shown(scope(&input, &["--count"])));
}

#[test]
fn a_graph_that_is_no_net_is_told_why() {
    let graphs = [
        "[ TOP: h0 RELS: < [ a_q LBL: h4 ARG0: x3 RSTR: h5 BODY: h6 ] [ cat LBL: h7 ARG0: x3 ] > HCONS: < h5 qeq h7 > ]",
        "[label(x f(h)) label(y a) label(z b) dom(h y) dom(h z)]",
        "[label(x f(h)) label(y a) dom(x y)]",
    ];
    assert_snapshot!(shown(scope(&graphs.join("\n"), &["--count", "--solver", "chart"])));
    assert_eq!(scope(&graphs[1..].join("\n"), &["--count"]).out, "0\n1\n");
}

#[test]
fn the_chart_counts_beyond_any_machine_word() {
    let link = |n: usize| format!("label(x{n} f(l{n} r{n})) label(y{n} a) dom(l{n} y{}) dom(r{n} y{n}) ", n - 1);
    let chain = format!("[label(y0 a) {}]", (1..=40).map(link).collect::<String>());
    // The 40th Catalan number.
    assert_eq!(scope(&chain, &["--count"]).out, "2622127042276492108820\n");
    assert_eq!(scope(&chain, &["--max", "3", "--format", "term"]).out.lines().count(), 3);
}

#[test]
fn a_numeral_too_large_is_no_error_where_no_integer_can_be() {
    let query = r#"X if X = "a", (X = number("99999999999999999999999") or true)"#;
    assert_eq!(Desk::with("").terms(query, &[]), [r#""a""#]);
}
