//! Scripts for the REPL and its debugger.

use insta::assert_snapshot;

use crate::{Desk, Run, project, sortal};

const CONTROL: &str = "type bool = plus ; minus.
type pair { left: bool, right: bool }.
principle agree :: left:plus => right:plus.
either(plus).
either(minus).
flip(plus) := minus.
flip(minus) := plus.
delay flip(plus ; minus).
count(0).
count(N) if N > 0, count(N - 1).";

fn shown(script: &str, Run { code, out, err }: Run) -> String {
    format!("{script}\n\n{out}\n--- errors\n{err}[{code}]")
}

fn session(script: &str) -> String {
    shown(script, Desk::with(CONTROL).feed(&["repl"], script))
}

fn on_example(name: &str, script: &str) -> String {
    shown(script, sortal(&project(), &["repl", &format!("examples/{name}")], script.as_bytes()))
}

#[test]
fn answers_are_shown_one_by_one_and_compared() {
    assert_snapshot!(session(
        "left:X & right:Y if either(X),\n  either(Y)\n:next\n:set format term\n:all\n:next\n:diff 1 3\n:type pair\n:clauses flip"
    ));
}

#[test]
fn a_mistake_does_not_end_the_session() {
    assert_snapshot!(session(
        "eithr(X)\n:pars x\n:type\n:type piar\n:next\n:set formt term\n:set format xml\n:step\n:load nowhere.tfl\n:trace plus\nchose 1\nback\nchoose 1\nbreak flpi\nabort\n1 + 1"
    ));
}

#[test]
fn words_are_looked_up_and_generated() {
    assert_snapshot!(on_example("first", ":lex dogs\n:lex dgs\n:set max 3\n:generate cat:np\n:why the dogs sleeps"));
}

#[test]
fn goals_are_marked_in_the_list_and_in_the_structure() {
    assert_snapshot!(session(":trace left:X & right:flip(X) if either(X), count(0), count(-1)\ngoals\nshow"));
}

#[test]
fn a_step_shows_its_line_and_what_changed() {
    assert_snapshot!(session(
        ":trace [X, N] if N = 1..9, N > 4, either(X)\nstep\nrun\nclauses\nchoose 2\nfail\nstep\ncontinue\ntree"
    ));
}

#[test]
fn an_integer_is_split_either_way_first() {
    let script = ":set format term\n:trace X if X = 1..2, distribute([X])\nclauses\nchoose 2\ncontinue\ncontinue";
    assert_snapshot!(session(script));
}

#[test]
fn going_back_any_number_of_steps_shows_what_was_there() {
    let last_lines = |moves: &str| {
        let out = Desk::with(CONTROL).feed(&["repl"], format!(":trace count(5000)\n{moves}\ngoals")).out;
        out.lines().rev().take(3).collect::<Vec<_>>().join("\n")
    };
    for steps in [1, 2047, 2048, 2049, 6000] {
        assert_eq!(last_lines(&format!("step {steps}")), last_lines(&format!("step 9000\nback {}", 9000 - steps)));
    }
    assert_ne!(last_lines("step 2048"), last_lines("step 2049"));
}

#[test]
fn skip_passes_over_one_goal() {
    let out = Desk::with(CONTROL).feed(&["repl"], ":trace count(0), either(_), count(77)\nskip\nskip\ngoals").out;
    assert!(out.lines().last().unwrap().contains("count(77)"), "{out}");
}

#[test]
fn a_breakpoint_stops_at_the_rule_that_fails() {
    assert_snapshot!(on_example("first", ":trace parse the dogs sleeps\nbreak sentence\ncontinue\ngoals\nstep\ntree"));
}

#[test]
fn a_dependency_tree_is_traced_with_its_possible_edges() {
    assert_snapshot!(on_example("interface", ":trace parse Jede Firma sieht keine Probe\nclauses\nchoose 2\ntree"));
}

#[test]
fn grammar_rules_are_traced_with_their_store() {
    assert_snapshot!(on_example("precedence", ":trace parse 1 + 2\nbreak finish\ncontinue\nback\nshow"));
}

#[test]
fn a_bare_sentence_gets_a_hint_and_the_suite_can_be_run() {
    assert_snapshot!(on_example("first", "the dogs sleep\n:test"));
}
