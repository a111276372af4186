//! Suspects, what readings use, coverage, profiles and hints.

use insta::assert_snapshot;

use crate::{Desk, project, transcript};

const OWLS: &str = r#"type num = sg ; pl.
type cat = s ; np ; vp ; det ; noun ; verb ; pp ; prep.
type sign { cat: cat, num: num }.
agreeing(Cat, Num) := cat:Cat & num:Num.
rule clause :: cat:s -> agreeing(np, N), agreeing(vp, N).
rule nominal :: agreeing(np, N) -> agreeing(det, N), agreeing(noun, N).
rule transitive :: agreeing(vp, N) -> agreeing(verb, N), cat:np.
rule place :: cat:pp -> cat:prep, cat:np.
rule modified :: Head & cat:(np ; vp) -> Head, cat:pp.
root cat:s.
lex "the" := cat:det.
lex "this" := agreeing(det, sg).
lex "owl", "fox" := agreeing(noun, sg).
lex "owls" := agreeing(noun, pl).
lex "sees" := agreeing(verb, sg).
lex "see" := agreeing(verb, pl).
lex "near" := cat:prep."#;

const JUDGEMENTS: &str = "the owl sees the fox\nthis owl sees the owls\nthe owls see this fox\n* this owls see the fox
* the owls sees the fox\n* the owl the fox sees\n* owl the sees the fox\n* the owl see the fox\n";

fn broken(right: &str, wrong: &str) -> Desk {
    assert!(OWLS.contains(right));
    Desk::with(OWLS.replace(right, wrong)).and("g.suite", JUDGEMENTS)
}

/// The first line of the grammar that the output shows.
fn first_shown(output: &str) -> &str {
    let numbered = output.lines().filter_map(|line| line.split_once(" │ "));
    numbered.filter(|(number, _)| number.trim().parse::<u32>().is_ok()).map(|(_, line)| line).next().unwrap_or(output)
}

#[test]
fn a_fault_of_order_is_blamed_on_its_rule_and_not_on_a_feature() {
    let desk = broken("agreeing(verb, N), cat:np.", "cat:np, agreeing(verb, N).");
    let output = desk.transcript(&["why", "g.tfl", "the owl sees the fox"]);
    assert_snapshot!(output.split("note: or ").next().unwrap());
    assert!(
        output.contains("with the first suspect changed:\n\nclause\n├─ nominal") && output.ends_with("[1]"),
        "{output}"
    );
}

#[test]
fn the_suite_tells_the_broken_line_from_those_that_would_also_give_a_reading() {
    for (right, wrong) in [
        (r#""this" := agreeing(det, sg)"#, r#""this" := agreeing(det, pl)"#),
        ("agreeing(Cat, Num) :=", "agreeing(Num, Cat) :="),
        ("root cat:s.", "root cat:vp."),
        ("agreeing(verb, N), cat:np.", "agreeing(verb, N), cat:np & num:N."),
    ] {
        let run = broken(right, wrong).run(&["why", "this owl sees the owls"]);
        assert!(first_shown(&run.out).contains(wrong), "{wrong}\n{}", run.out);
    }
}

#[test]
fn a_sentence_that_the_suite_stars_gets_the_clash_first() {
    let output = broken("root", "root").run(&["why", "this owls see the fox"]).out;
    let places = ["`pl` clashes with `sg`", "what rules it out may be", "The analysis that it would have"];
    assert!(places.map(|text| output.find(text).expect(&output)).is_sorted());
}

#[test]
fn a_suite_that_cannot_be_read_is_done_without_and_named() {
    let run = broken("root", "root").and("g.suite", "the owl\tmany").run(&["why", "this owls see the fox"]);
    assert!(run.out.contains("there is a reading") && run.err.contains("not ranked by `g.suite`"), "{}", run.err);
}

#[test]
fn failures_that_share_a_suspect_show_it_once() {
    let run = broken(r#""sees" := agreeing(verb, sg)"#, r#""sees" := agreeing(verb, pl)"#).run(&["test"]);
    assert_snapshot!(&run.out[run.out.find("note: ").unwrap()..]);
}

#[test]
fn every_format_has_suspects() {
    let read = |path: &str| std::fs::read_to_string(project().join("examples").join(path)).unwrap();
    let nltk = "S -> NP[NUM=?n] V[NUM=?n]\nNP[NUM=sg] -> 'it'\nNP[NUM=pl] -> 'they'\nV[NUM=pl] -> 'runs'\nV[NUM=pl] -> 'run'\n";
    let ale = "bot sub [s, n, v].\ns sub []. n sub []. v sub [].\nit ---> n.\nruns ---> v.\nclause rule s ===> cat> v, cat> n.\n";
    let trees = "type word = n ; v.\ntree id :: subj.\nedge subj(_, v).\nlex \"it\" := n.\nlex \"runs\" := v & takes(subj, 1).\n";
    let rules = "untyped.\nchr \"it\" --> np.\nchr \"runs\" --> vp.\nchr vp, np --> s.\nroot #s.\n";
    let own = "untyped.\nstart(Words) := s if Words = vp ++ np.\nnp := [\"it\"].\nvp := [\"runs\"].\n";
    for (file, text, line) in [
        ("g.fcfg", nltk, "V[NUM=pl] -> 'runs'"),
        ("g.pl", ale, "clause rule"),
        ("g.tfl", trees, "edge subj"),
        ("g.tfl", rules, "chr vp, np"),
        ("g.tfl", own, "start(Words)"),
    ] {
        let suite = if file == "g.fcfg" { "it runs\nthey run\n* it run\n* they runs" } else { "it runs\n* it it" };
        let output = Desk::empty().and(file, text).and("g.suite", suite).transcript(&["why", file, "it runs"]);
        assert!(output.starts_with("note: the suspect is") && output.contains(&format!("│ {line}")), "{output}");
    }
    let mut desk = Desk::empty();
    for name in project().join("examples/tdl").read_dir().unwrap().map(|entry| entry.unwrap().file_name()) {
        desk = desk.and(name.to_str().unwrap(), read(&format!("tdl/{}", name.to_str().unwrap())));
    }
    let output = desk.transcript(&["why", "config.tdl", "The dogs sleeps."]);
    assert!(output.contains("there is a reading") && output.contains("The analysis that it would have"), "{output}");
}

#[test]
fn a_word_that_a_table_has_and_no_entry_holds_of_is_traced_to_its_clash() {
    let grammar = r#"type kind = thing ; person.
type sign { kind: kind }.
table noun(form: string, kind: kind) from "nouns.csv".
lex Form := kind:Kind if noun(Form, Kind), Kind = person."#;
    let desk = Desk::with(grammar).and("nouns.csv", "form,kind\nowl,thing\nkim,person\n");
    assert_snapshot!(desk.transcript(&["parse", "g.tfl", "owl"]));
}

#[test]
fn an_entry_that_can_never_hold_is_named() {
    let run = broken(r#""see" := agreeing(verb, pl)"#, r#""see" := agreeing(pl, verb)"#)
        .run(&["parse", "the owls see this fox"]);
    assert!(run.err.starts_with("warning: this entry can never hold"), "{}", run.err);
}

#[test]
fn readings_show_where_they_part_and_what_they_use() {
    assert_snapshot!(Desk::with(OWLS).transcript(&["why", "g.tfl", "the owl sees the fox near the owls"]));
}

#[test]
fn a_starred_item_that_parses_shows_what_it_uses() {
    let run = Desk::with(OWLS).and("g.suite", "* the owls see the fox").run(&["test"]);
    assert!(
        run.out.contains("There is one reading. It uses:") && run.out.contains("g.tfl:16  lex \"see\""),
        "{}",
        run.out
    );
}

#[test]
fn a_value_is_traced_to_each_line_that_gives_it() {
    let desk = Desk::with(OWLS.replace("rule clause :: cat:s", "rule clause :: agreeing(s, N)"));
    let ask = |sentence, path| desk.transcript(&["why", "g.tfl", sentence, "--path", path]);
    let open = Desk::with(OWLS).transcript(&["why", "g.tfl", "the owl sees the fox", "--path", "num"]);
    let answers =
        [ask("this owl sees the fox", "num"), open, ask("the owl sees the fox", "num.cat"), ask("the owl", "nmu")];
    assert_snapshot!(answers.join("\n"));
}

#[test]
fn coverage_lists_what_no_item_uses() {
    assert_snapshot!(broken("root", "root").transcript(&["test", "g.tfl", "--coverage"]));
}

#[test]
fn a_prohibition_is_covered_by_what_it_rules_out_and_a_tested_clause_by_being_tried() {
    let grammar = "type t = a ; b ; c.\ntype box { t: t }.\nprinciple no-a :: t:a => fail.\nbad(b).\nbad(c).\nfine(X) if not bad(X).";
    let unused = |suite| {
        let out = Desk::with(grammar).and("g.suite", suite).run(&["test", "--coverage"]).out;
        out.lines().filter_map(|line| Some(line.split("g.tfl:").nth(1)?[..1].to_owned())).collect::<String>()
    };
    assert_eq!([unused("?- 1"), unused("0: ?- t:a\n?- fine(a)\n0: ?- fine(b)")], ["3456", "5"]);
}

#[test]
fn a_profile_adds_up_a_batch() {
    let desk = Desk::with("type t = a ; b.\npick(a).\npick(b).\nstart([_]) := X if pick(X).\nword(\"w\").");
    let profile = desk.feed(&["parse", "--count", "--profile", "--jobs", "2"], "w\nw\nw\n").err;
    let row: Vec<_> =
        profile.lines().find(|line| line.contains("`pick`")).expect(&profile).split_whitespace().collect();
    assert_eq!([row[1], row[5]], ["3", "g.tfl:2"], "{profile}");
}

#[test]
fn memo_is_advised_only_where_it_ends_the_search() {
    let advice = |grammar, query| {
        Desk::with(grammar).run(&["query", query, "--count", "--max-memory", "100MB", "--timeout", "1"]).err
    };
    let reach =
        "link(1, 2).\nlink(2, 3).\nlink(3, 1).\nreach(X, Z) if reach(X, Y), link(Y, Z).\nreach(X, Y) if link(X, Y).";
    assert!(advice(reach, "reach(1, Z)").contains("with `memo reach(+, -).` the search ends"));
    let endless = advice("more([]).\nmore([_ | X]) if more(X).", "more(X)");
    assert!(endless.contains("it kept") && !endless.contains("memo"), "{endless}");
}

#[test]
fn the_debugger_says_where_it_stops_and_what_a_goal_waits_for() {
    let grammar = "type sign = word ; phrase { on: bool, off: bool }.\ntype bool = plus ; minus.
principle closed :: phrase => off:minus.\nprinciple switch :: on:plus => off:minus.\nlater(phrase).\ndelay later(word ; phrase).";
    let script =
        ":trace X & off:_ if later(X)\nrun\ngoals\nabort\n:trace word & on:plus\nbreak switch\ncontinue\nabort\n";
    assert_snapshot!(Desk::with(grammar).feed(&["repl"], script).out);
}

#[test]
fn a_trace_makes_no_attempt_on_a_word_that_no_rule_asks_for() {
    let script = format!(":trace parse the owl sees\n{}abort\n", "step\n".repeat(300));
    let output = Desk::with(OWLS.to_owned() + "\nrule cat:s -> \"the\", \"sees\".").feed(&["repl"], script).out;
    assert!(output.contains("the rule `nominal` on") && !output.contains("`\"the\"` clashes with `sign`"), "{output}");
}

#[test]
fn what_a_trace_shows_does_not_grow_with_its_goals() {
    let desk = Desk::with("grow(X) if grow([1 | X]).");
    let shown = |steps| desk.feed(&["repl"], format!(":trace grow([])\nstep {steps}\nshow\nabort\n")).out.len();
    assert!(shown(9000) < shown(3000) + 100);
}

#[test]
fn hints_name_the_cause() {
    let desk =
        Desk::with("type word { phon: string }.\nentry(W & (\"she\" ; \"he\")) := phon:W.\nstart([W]) := entry(W).");
    let hints = [
        transcript("rule cat:s -> cat:np, cat:vp.\nlex \"a\" := cat:np.", &["parse", "a"]),
        desk.transcript(&["parse", "g.tfl", "she", "he"]),
        desk.transcript(&["query", "g.tfl", "she sleeps"]),
        desk.transcript(&["query", "g.tfl", "Word & phon:\"a\""]),
        desk.transcript(&["query", "g.tfl", "X if X > 3, X < 1"]),
        desk.feed(&["repl"], ":lex she").out,
    ];
    assert_snapshot!(hints.join("\n\n"));
}

#[test]
fn a_list_that_is_cut_short_within_an_item_shows_that_it_has_more() {
    let query = format!("any([#{}(1), 2])", "f".repeat(60));
    let run = Desk::with("any(_).").run(&["query", &query, "--trace"]);
    assert!(run.err.contains("(…), …])"), "{}", run.err);
}
