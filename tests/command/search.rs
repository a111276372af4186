//! The options that steer a search, and inputs of size.

use crate::Desk;

const GRAMMAR: &str = "type bool = plus ; minus.
type item { a: bool, b: bool }.
principle a:plus => b:plus.
type box { inside: top }.

stream := [].
stream := [1 | stream].
delay stream until e-list ; ne-list.

endless := endless.
stuck := endless.
stuck := 1.
deep := #s(deep).
deep := 0.
tabled := #s(tabled).
tabled := 0.
memo tabled.

upto(0) := [].
upto(N & 1..10000000) := [N | upto(N - 1)].
boxed([]) := 0.
boxed([_ | Rest]) := inside:boxed(Rest).
spin(0, _).
spin(N & 1..10000000, _) if spin(N - 1, [a:plus, item & a:minus, N]).";

#[test]
fn depth_unfolds_waiting_goals_a_round_at_a_time() {
    assert_eq!(
        Desk::with(GRAMMAR).terms("stream", &["--depth", "2"]),
        ["[]", "[1]", "[1, 1 | A & list] if A = stream"]
    );
}

#[test]
fn expand_enumerates_the_cases_of_a_principle() {
    let desk = Desk::with(GRAMMAR);
    assert_eq!(desk.terms("item", &[]), ["item"]);
    assert_eq!(desk.terms("item", &["--expand"]), ["item & a:minus", "item & a:plus & b:plus"]);
}

#[test]
fn fair_search_gets_past_branches_without_end() {
    let desk = Desk::with(GRAMMAR);
    assert_eq!(desk.terms("stuck", &["--search", "fair", "--max", "1"]), ["1"]);
    assert_eq!(desk.terms("deep", &["--search", "fair", "--max", "2"]).len(), 2);
}

#[test]
fn a_table_without_end_gives_its_first_answers() {
    for search in ["depth", "fair"] {
        assert_eq!(
            Desk::with(GRAMMAR).terms("tabled", &["--max", "3", "--search", search]),
            ["0", "#s(0)", "#s(#s(0))"]
        );
    }
}

#[test]
fn a_search_that_is_cut_off_does_not_look_like_no_answer() {
    let run = Desk::with(GRAMMAR).run(&["query", "endless", "--count", "--timeout", "0.2"]);
    assert_eq!((&run.out[..], run.code), ("?\n", 3));
}

#[test]
fn steps_whose_results_are_gone_take_no_memory() {
    let desk = Desk::with(GRAMMAR);
    assert_eq!(desk.terms("0 if spin(300000, _)", &["--max-memory", "8MB"]), ["0"]);
    assert_eq!(desk.terms("X if X = member([1, 2]), spin(X * 100000, _)", &["--max-memory", "8MB"]), ["1", "2"]);
}

#[test]
fn a_million_elements_overflow_no_stack() {
    let desk = Desk::with(GRAMMAR);
    assert_eq!(desk.terms("length(reverse(upto(1000000)))", &[]), ["1000000"]);
    for format in ["text", "term", "json"] {
        let run = desk.run(&["query", "X if X = boxed(upto(50000)), X = boxed(upto(50000))", "--format", format]);
        assert_eq!(run.code, 0, "{}", run.err);
    }
}

#[test]
fn a_long_list_and_a_deep_hierarchy_compile() {
    let types: String = (1..20_000).map(|n| format!("type t{n} < t{}. type u{n} < t{n}.\n", n - 1)).collect();
    let desk = Desk::with(format!("type t0 {{ f: list }}.\n{types}long := [{}0].", "0, ".repeat(100_000)));
    assert_eq!(desk.terms("length((t19999 & f:long).f)", &[]), ["100001"]);
    assert_eq!(desk.run(&["compile"]).code, 0);
}
