//! ACE's settings and their defaults, the files beside a TDL grammar, and what ACE lets pass.

use insta::assert_snapshot;

use crate::Desk;

const GRAMMAR: &str = r#":begin :type.
string := *top*. list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].
bag := *top* & [ LIST list, LAST list ].
semarg := *top*. handle := semarg. event := semarg & [ NOTE string ].
relation := *top* & [ PRED string, LBL handle, CARG string ].
topic := *top* & [ IC-LEFT event, IC-RIGHT event ].
keys := *top* & [ LTOP handle, INDEX event ].
content := *top* & [ KEYS keys, EPS bag, ICONS bag ].
sign := *top* & [ STEM list, ARGS list, CONT content ].
lexeme := sign. word := sign.
verb := lexeme & [ CONT [ KEYS [ LTOP #h, INDEX #e & [ NOTE "so far" ] ],
  EPS <! [ PRED "_be_v", LBL #h, CARG "a
b" ] !>, ICONS <! [ IC-LEFT #e, IC-RIGHT #e ] !> ] ].
:end :type.
:begin :instance. root := word. :end :instance.
:begin :instance :status lex-rule.
past_irule := %suffix (* ed) word & [ CONT #c, ARGS < lexeme & [ CONT #c ] > ].
again := %prefix (* re) word & [ CONT #c, ARGS < lexeme & [ CONT #c ] > ].
:end :instance.
:begin :instance :status lex-entry.
run := verb & [ STEM < "run" > ].
dry-run := verb & [ STEM < "dry", "run" > ].
run-up := verb & [ STEM < "run", "up" > ].
"#;
const CONFIGURATION: &str = r#"grammar-top := "../g.tdl". parsing-roots := root. semantics-path := CONT.
hook-path := KEYS. mrs-rels-list := EPS LIST. irregular-form-rule-suffix := _irule.
"#;

fn desk(settings: &str, entries: &str) -> Desk {
    let desk =
        Desk::empty().and("g.tdl", format!("{GRAMMAR}{entries}\n:end :instance.")).and("irregs.tab", "ran past run\n");
    std::fs::create_dir(desk.path("ace")).unwrap();
    desk.and("ace/config.tdl", format!("{CONFIGURATION}{settings}"))
}

fn counts(desk: &Desk, sentences: &[&str]) -> Vec<String> {
    let run = crate::sortal(desk.0.path(), &["parse", ".", "--count"], sentences.join("\n").as_bytes());
    run.out.lines().map(String::from).collect()
}

#[test]
fn the_settings_say_where_the_parts_of_an_mrs_are() {
    let mrs = |settings| {
        let desk = desk(&format!("variable-property-mapping := m.vpm. {settings}"), "");
        desk.and("ace/m.vpm", "event<>e\nhandle<>h\nNOTE:NOTE\n*>>*\n")
            .sortal(&["parse", ".", "ran", "--format", "mrs"])
            .out
    };
    let settings = ["enable-icons := yes.", "top-hcons-type := leq.", "top-hcons-type := none.", "invent-ltop := no."];
    let all = settings.map(mrs).concat();
    assert_snapshot!(all);
    assert_eq!(Desk::empty().and("all.mrs", &all).sortal(&["scope", "all.mrs", "--count"]).out, "1\n".repeat(4));
}

#[test]
fn of_several_words_the_one_at_the_rules_end_inflects() {
    let sentences = ["dry ran", "ran up", "rerun up", "dry rerun", "run uped"];
    assert_eq!(counts(&desk("", ""), &sentences), ["1", "0", "1", "0", "1"]);
}

#[test]
fn a_setting_that_is_not_obeyed_gets_a_warning_unless_it_is_idle() {
    let settings = "quickcheck-code := qc.tdl.\nubertag-model := tags.\nmaxent-model := .\n\
        invent-top := no.\ntop-hcons-type := geq.\nmrs-icons-list := ICON LIST.\n";
    assert_snapshot!(desk(settings, "").transcript(&["check", "."]));
}

#[test]
fn slips_that_ace_lets_pass_are_warnings() {
    let types = "v := *top*.\nthis|that := *top* [ F v ].\nother := *top* & [ F v #x, G #x ].\n";
    let desk = Desk::empty().and("g.tdl", types);
    assert_snapshot!(desk.transcript(&["check", "g.tdl"]));
    assert_eq!(desk.sortal(&["query", "g.tdl", "this|that & [ F v ]", "--count"]).out, "1\n");
}

#[test]
fn an_entry_with_an_unknown_type_is_left_out_and_fails_the_check() {
    let desk = desk("", "walk := vreb & [ STEM < \"walk\" > ].");
    assert_snapshot!(
        [&["parse", ".", "ran", "--count"][..], &["check", "."]].map(|run| desk.transcript(run)).join("\n")
    );
}

#[test]
fn the_patterns_of_a_tokeniser_are_perls() {
    for (pattern, text) in [
        ("[+--]", ","),
        (r"\h\040", "\u{a0} "),
        (r"[\w-.]-[]&&~~]", ".-&"),
        (r"\Q(*)\E\’", "(*)’"),
        (r"[[:digit:][]+\x41\101", "1[AA"),
        (r"(x)\g{1}[^\h]\z", "xxy"),
    ] {
        let desk = desk("preprocessor := t.rpp.", "").and("ace/t.rpp", format!("!{pattern}\tan\n"));
        assert_eq!(counts(&desk, &[&format!("r{text}")]), ["1"], "{pattern}");
    }
}

#[test]
fn an_included_file_is_text_and_a_module_does_not_part_tokens() {
    let desk = desk("preprocessor := t.rpp. preprocessor-modules := m.rpp.", "")
        .and("ace/t.rpp", "<group.rpp\n>1\n>m\n")
        .and("ace/group.rpp", ":_\n#1\n!aa\ta\n#\n")
        .and("ace/m.rpp", ":r\n!o\ta\n");
    assert_eq!(counts(&desk, &["dry_raaaan", "ron"]), ["1", "1"]);
}

#[test]
fn an_item_on_which_ace_gave_up_passes_but_a_lexical_gap_counts() {
    let schema = "item:\n i-id\n i-input\n i-wf\n\nparse:\n parse-id\n i-id\n readings\n error\n";
    let desk = desk("", "").and("ace/relations", schema).and("ace/item", "1@ran@1\n2@ran@1\n");
    let run =
        desk.and("ace/parse", "1@1@0@ran out of RAM\n2@2@0@post-reduction lexical gap\n").sortal(&["test", ".", "ace"]);
    assert!(run.out.contains("1 passed, 1 failed") && run.out.contains("item:2"), "{}{}", run.out, run.err);
}

#[test]
fn the_predicate_of_an_unknown_word_may_hold_brackets() {
    let mrs = "[ TOP: h0 RELS: < [ _[a\"]/NN_u_unknown<0:4> LBL: h1 ARG0: x2 ] > HCONS: < h0 qeq h1 > ]\n";
    assert_eq!(Desk::empty().and("m", mrs.repeat(2)).sortal(&["scope", "m", "--count"]).out, "1\n1\n");
}
