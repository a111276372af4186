//! Macros, quantifiers, bags, framed lexical rules and tables: what is printed, and what is refused.

use insta::assert_snapshot;

use crate::{Desk, project, sortal, transcript};

const NOUNS: &str = "type gender = fem ; masc.
table noun(form: string, gender: gender, size: int) from \"nouns.csv\".
lex Form := Gender if noun(Form, Gender, _).
";

fn with_table(table: impl AsRef<[u8]>) -> Desk {
    Desk::with(NOUNS).and("nouns.csv", table)
}

#[test]
fn recursion_through_negation_shows_its_cycle() {
    let grammar = "wins(X) if move(X, Y), not loses(Y).\nloses(X) if wins(X).\nmove(1, 2).";
    assert_snapshot!(transcript(grammar, &["check"]));
}

#[test]
fn an_antecedent_says_why_a_relation_is_no_macro() {
    let grammar = "type t { f: top }.\nsmall := N if N < 3.\nchain := [1 | chain].
principle f:small => fail.\nprinciple f:chain => fail.";
    assert_snapshot!(transcript(grammar, &["check"]));
}

#[test]
fn a_range_without_end_is_named() {
    let desk = Desk::with("nat(0).\nnat(N) if nat(M), N = M + 1.\nall if forall(nat(N), N >= 0).");
    let run = desk.run(&["query", "all", "--timeout", "0.5"]);
    assert_eq!(run.code, 3);
    assert!(run.err.contains("g.tfl:3") && run.err.contains("forall(nat(N), N >= 0)"), "{}", run.err);
}

#[test]
fn a_failure_names_the_item_that_broke_the_principle() {
    let grammar = "type case = nom ; acc.\ntype verb { objects: list }.
principle objects :: objects:L => forall(X = member(L), X = acc).";
    assert_snapshot!(transcript(grammar, &["query", "objects:[acc, nom]"]));
}

#[test]
fn conditions_do_not_share_their_own_variables() {
    let desk = Desk::with("twin([X, X]).\nsingle(L) if not (twin(T), T = member(L)).");
    assert_snapshot!(desk.terms("[A, B] if single(A), single(B)", &[]).join("\n"));
}

#[test]
fn a_bag_has_braces_in_every_format() {
    let desk = Desk::with("type g = fem ; masc.\ntype t { slash: bag(g) }.");
    let shown = |format| desk.run(&["query", "slash:{| masc, fem |}", "--format", format]).out;
    assert_snapshot!(["avm", "term", "json", "latex"].map(shown).concat());
}

#[test]
fn a_framed_rule_keeps_what_it_does_not_change() {
    let parse = |word| sortal(&project(), &["parse", "tests/grammars/framing.tfl", word, "--format", "term"], b"").out;
    assert_snapshot!(["walked", "mayed", "mayen", "walking"].map(parse).concat());
}

#[test]
fn a_framed_rule_is_listed_with_its_sharing() {
    let grammar =
        "type vform = base ; past.\ntype head { vform: vform, lemma: string }.\ntype word { head: head, args: list }.
lex \"walk\" := head:vform:base.
lexrule past :: head:vform:base ~> head:vform:past spell \"*\" -> \"*ed\".
lexrule forgetful :: head:vform:base -> head:vform:past spell \"*\" -> \"*t\".";
    assert_snapshot!(transcript(grammar, &["compile"]) + "\n" + &transcript(grammar, &["check"]));
}

#[test]
fn a_bad_cell_has_its_row_and_column() {
    assert_snapshot!(with_table("form,gender,size\nhen,femm,1\nox,masc,big\n").transcript(&["check", "g.tfl"]));
}

#[test]
fn a_missing_column_suggests_a_header() {
    assert_snapshot!(with_table("form,gendre,size\nhen,fem,1\n").transcript(&["check", "g.tfl"]));
}

#[test]
fn an_unclosed_quote_does_not_swallow_rows() {
    assert_snapshot!(with_table("form,gender,size\n\"hen,fem,1\nox,masc,2\n").transcript(&["check", "g.tfl"]));
}

#[test]
fn a_word_that_stays_open_is_refused() {
    assert_snapshot!(transcript("any(_).\nlex Form := 1 if any(Form).", &["check"]));
}

#[test]
fn a_table_is_read_as_spreadsheets_save_it() {
    let text = "Nouns\r\n\r\nSIZE\tNote\tGender\tForm\r\n3\t\"a, b\"\tFem\tmöwe\r\n\t\t\t\r\n";
    let utf16: Vec<u8> = [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for table in [utf16, text.replace('\t', ";").into(), text.replace('\t', ",").replace("\r\n", "\r").into()] {
        assert_eq!(with_table(table).terms("noun(F, G, S)", &[]), ["[\"möwe\", fem, 3]"]);
    }
}
