//! DELPH-IN grammars: their messages, their MRSs, their scripts and their profiles.

use std::io::Write;

use insta::assert_snapshot;

use crate::{Desk, example};

const TYPES: &str =
    "*list* := *top*. *null* := *list*. *cons* := *list* & [ FIRST *top*, REST *list* ]. string := *top*.
cat := *top*. n := cat. v := cat. s := cat.
relation := *top* & [ PRED string, ARG0 index ]. index := *top*.
sem := *top* & [ RELS *list* ].
sign := *top* & [ STEM *list*, CAT cat, SEM sem, ARGS *list* ].
";
const WORDS: &str = r#"kim := sign & [ STEM < "Kim" >, CAT n ].
runs := sign & [ STEM < "runs" >, CAT v, SEM.RELS < [ PRED "run" ] > ].
"#;
const RULES: &str = "clause := sign & [ CAT s, SEM #sem, ARGS < [ CAT n ], [ CAT v, SEM #sem ] > ].\n";
const TOP: &str = r#":begin :type. :include "types". :end :type.
:begin :instance :status lex-entry. :include "words". :end :instance.
:begin :instance :status rule. :include "rules". :end :instance.
:begin :instance. root := sign & [ CAT s ]. :end :instance.
"#;
const CONFIGURATION: &str = "grammar-top := top.tdl.\nparsing-roots := root.\nsemantics-path := SEM.\n";
const RELATIONS: &str = "item:\n  i-id :integer :key\n  i-input :string\n  i-wf :integer\n\n\
    parse:\n  parse-id :integer\n  i-id :integer\n  readings :integer\n\nresult:\n  parse-id :integer\n  mrs :string\n";

fn desk() -> Desk {
    let files = [
        ("types.tdl", TYPES),
        ("words.tdl", WORDS),
        ("rules.tdl", RULES),
        ("top.tdl", TOP),
        ("config.tdl", CONFIGURATION),
    ];
    files.into_iter().fold(Desk::empty(), |desk, (name, text)| desk.and(name, text))
}

fn with_types(more: &str) -> String {
    desk().and("types.tdl", format!("{TYPES}{more}")).transcript(&["check", "config.tdl"])
}

#[test]
fn the_faults_of_a_signature_come_in_one_run() {
    assert_snapshot!(with_types(
        "a := *top* & [ F n ]. b := *top* & [ F v ]. c := b & [ F v ].\nd := e. e := d.\nf := sing & [ CAT.HAED n ].\nsgin :+ [ G n ].\n"
    ));
}

#[test]
fn an_unsatisfiable_type_is_reported_once_with_both_values() {
    assert_snapshot!(with_types(
        "noun := sign & [ ARGS < [ CAT n ] > ].\nverb := sign & [ ARGS < [ CAT v ] > ].\ngerund := noun & verb.\n\
         subtype := gerund.\nholder := sign & [ ARGS < gerund > ].\nendless := sign & [ ARGS < endless > ].\n"
    ));
}

#[test]
fn a_slip_of_syntax_hides_no_other() {
    assert_snapshot!(with_types(
        "a := sign & [ CAT n\nb := sign & [ CAT n ]\nc := sign & [ CAT /l [ CAT /l n ] ].\nd := sign & [ STEM < “x” > ].\n"
    ));
}

#[test]
fn what_is_not_supported_is_named() {
    let desk =
        desk().and("config.tdl", format!("{CONFIGURATION}cleanup-rules := cleanup.mtr.\nparsing-root := root.\n"));
    assert_snapshot!(desk.transcript(&["check", "config.tdl"]));
}

#[test]
fn a_cycle_is_a_reason() {
    let rule = "loop := sign & [ CAT s, STEM #list, ARGS < [ CAT n, STEM #list, ARGS < #list > ], [ CAT v ] > ].\n";
    let words = format!("{WORDS}odd := sign & [ CAT n, STEM < \"odd\" . #self >, ARGS < #self > ].\n");
    assert_snapshot!(desk().and("rules.tdl", rule).and("words.tdl", words).transcript(&[
        "parse",
        "config.tdl",
        "odd runs"
    ]));
}

#[test]
fn a_script_names_the_same_grammar() {
    let script = r#"(lkb-load-lisp (this-directory) "globals.lsp") ; never run
        (read-tdl-type-files-aux (list (lkb-pathname (this-directory) "types.tdl")))
        (read-tdl-lex-file-aux (lkb-pathname (this-directory) "words.tdl"))
        #| (read-tdl-lex-file-aux (lkb-pathname (this-directory) "gone.tdl")) |#
        (read-tdl-grammar-file-aux (lkb-pathname (this-directory) "rules.tdl"))
        (read-tdl-start-file-aux (lkb-pathname (this-directory) "start.tdl"))"#;
    let desk = desk().and("script", script).and("start.tdl", "start := sign & [ CAT s ].");
    let desk = desk.and("globals.lsp", "(def-lkb-parameter *start-symbol* '(start) \"the roots\")");
    let counts =
        ["Kim runs", "Kim", "runs Kim"].map(|sentence| desk.sortal(&["parse", "script", sentence, "--count"]).out);
    assert_eq!(counts, ["1\n", "0\n", "0\n"]);
}

#[test]
fn trees_have_labels_and_readings_have_an_mrs() {
    let tree = example("tdl", &["parse", "Every dog chases a cat"]);
    let tree: Vec<_> = tree.lines().take_while(|line| !line.starts_with('⎡')).collect();
    assert_snapshot!(tree.join("\n") + "\n" + &example("tdl", &["parse", "Every dog chases a cat", "--format", "mrs"]));
}

#[test]
fn a_predicate_keeps_its_bytes() {
    let desk = desk().and("words.tdl", WORDS.replace("\"run\"", "\"la\u{308}uft\""));
    assert!(desk.sortal(&["parse", ".", "Kim runs", "--format", "mrs"]).out.contains("\"la\u{308}uft\""));
}

#[test]
fn a_skeleton_gives_coverage_and_overgeneration() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(b"1@Kim runs@1\n2@Kim walks@1\n3@runs Kim@0\n4@kim runs.@0\n5@Kim@2\n").unwrap();
    let desk = desk().and("relations", RELATIONS).and("item.gz", packed.finish().unwrap());
    assert_snapshot!(desk.transcript(&["test", "config.tdl", "item.gz"]));
}

#[test]
fn a_gold_profile_shows_the_items_that_changed() {
    let mrs = |predicate| format!("[ RELS: < [ \"{predicate}\"<0:3> LBL: h7 ARG0: u9 ] > HCONS: < > ]");
    let desk = desk()
        .and("relations", RELATIONS)
        .and("item", "1@Kim runs@1\n2@kim runs@1\n3@KIM runs@1\n4@Kim@1\n5@Kim walks@1\n");
    let desk = desk
        .and("parse", "1@1@1\n2@2@1\n3@3@2\n4@4@0\n5@5@-1\n")
        .and("result", format!("1@{}\n2@{}\n", mrs("run"), mrs("walk")));
    assert_snapshot!(desk.transcript(&["test", "config.tdl", "."]));
}

#[test]
fn a_grammar_may_use_the_names_of_built_in_types_for_its_own() {
    let own = "ne-list := *cons*. e-list := *null*. list := *top*. top := *top*. int := top. set := top.\n";
    let desk = desk().and("types.tdl", format!("{TYPES}{own}"));
    assert_eq!(desk.sortal(&["parse", ".", "Kim runs", "--count"]).out, "1\n");
    assert_eq!(desk.sortal(&["query", ".", "list & *list*", "--count"]).out, "0\n");
}

#[test]
fn a_setting_that_names_nothing_gets_a_warning() {
    let settings = "parse-node-labels := gone.tdl.\nspanning-only-rules := claus.\ndeleted-daughters := ARG.\n";
    assert_snapshot!(desk().and("config.tdl", format!("{CONFIGURATION}{settings}")).transcript(&["check", "."]));
}

#[test]
fn a_gold_mrs_is_never_left_unchecked() {
    let desk = desk().and("config.tdl", CONFIGURATION.replace("semantics-path := SEM.", ""));
    let desk = desk.and("relations", RELATIONS).and("item", "1@Kim runs@1\n").and("parse", "1@1@1\n");
    let run = desk.and("result", "1@[ RELS: < > HCONS: < > ]\n").sortal(&["test", "config.tdl", "."]);
    assert!(run.code == 2 && run.err.contains("the grammar makes none"), "{}", run.err);
}

#[test]
fn a_script_says_what_it_leaves_out() {
    let script = r#"(lkb-load-lisp (this-directory) "globls.lsp") (lkb-load-lisp (this-directory) "own.lsp" t)
(read-tdl-type-files-aux (list (lkb-pathname (this-directory) "types.tdl")))
(when t (read-tdl-grammar-file-aux (lkb-pathname (this-directory) "rules.tdl")))"#;
    assert_snapshot!(desk().and("script", script).transcript(&["check", "script"]));
}

#[test]
fn a_tokeniser_without_end_is_stopped_at_its_rule() {
    let desk = desk().and("config.tdl", format!("{CONFIGURATION}preprocessor := t.rpp.\n"));
    assert_snapshot!(desk.and("t.rpp", ":[ ] \n#1\n!K\tKK\n#\n>1\n").transcript(&["why", ".", "Kim runs"]));
}

#[test]
fn a_long_chain_of_affixes_keeps_to_the_limits() {
    let rule = ":begin :instance :status lex-rule. again := %suffix (* *) sign & [ ARGS < sign > ]. :end :instance.";
    let settings = format!("{CONFIGURATION}ortho-max-rules := 1000000.\ndeleted-daughters := ARGS.\n");
    let desk = desk().and("top.tdl", format!("{TOP}{rule}")).and("config.tdl", settings);
    assert_eq!(desk.sortal(&["parse", ".", "Kim", "--max-memory", "20MB"]).code, 3);
}

#[test]
fn a_script_names_subfolders_and_the_parts_of_an_mrs() {
    let script = r#"(defparameter *initial-semantics-path* `(,(vsym "SEM"))) (defparameter *ignored-sem-features* (list (vsym "ARG0")))
        (read-tdl-type-files-aux (lkb-pathname (this-directory) "types.tdl"))
        (read-tdl-lex-file-aux (lkb-pathname (this-directory "/lexicon") "verbs.tdl"))"#;
    let desk = desk().and("script", script);
    std::fs::create_dir(desk.path("lexicon")).unwrap();
    let run = desk.and("lexicon/verbs.tdl", WORDS).sortal(&["parse", "script", "runs", "--format", "mrs"]);
    assert_eq!(run.out, "[ RELS: < [ \"run\" LBL: h0 ] > HCONS: < > ]\n", "{}", run.err);
}

#[test]
fn a_default_is_the_source_of_a_value() {
    let types = format!("{TYPES}word := sign & [ CAT /l n ].\n");
    let desk = desk().and("types.tdl", types).and("words.tdl", "kim := word & [ STEM < \"Kim\" > ].");
    assert_snapshot!(desk.transcript(&["parse", ".", "Kim"]));
}

#[test]
#[ignore = "slow"]
fn the_faults_of_defaults_are_named() {
    let faults = with_types("a := sign & [ CAT /l nn ].\nb := sign & [ CAT /p n ].\n");
    let idle = with_types("a := sign & [ CAT n /l v ].\n");
    let endless = with_types("a := *top* & [ F a, G a ].\nb := a & [ F /l #1, G /l #1 ].\n");
    assert_snapshot!(faults + &idle + &endless + &desk().transcript(&["query", ".", "[ CAT /l n ]"]));
}

#[test]
fn a_root_that_makes_a_cycle_is_a_reason() {
    let desk = desk().and("top.tdl", TOP.replace("[ CAT s ]", "[ STEM #list, ARGS < #list > ]"));
    let desk = desk.and("words.tdl", "kim := sign & [ STEM #list & < \"Kim\", ... >, ARGS.FIRST.REST #list ].");
    assert_snapshot!(desk.transcript(&["why", ".", "Kim"]));
}

#[test]
fn a_slip_in_the_property_mapping_gets_a_warning() {
    let desk = desk().and("config.tdl", format!("{CONFIGURATION}variable-property-mapping := m.vpm.\n"));
    assert_snapshot!(desk.and("m.vpm", "indx <> x\nevent <> e\nPERD : P\nTENSE : T\n").transcript(&["check", "."]));
}

#[test]
fn the_daughters_may_be_at_another_path() {
    let script = r#"(defun establish-linear-precedence (rule) (list nil (get-value-at-end-of rule '(DTRS FIRST))))
        (read-tdl-type-files-aux (lkb-pathname (this-directory) "types.tdl"))
        (read-tdl-lex-file-aux (lkb-pathname (this-directory) "words.tdl"))
        (read-tdl-grammar-file-aux (lkb-pathname (this-directory) "rules.tdl"))"#;
    let desk = desk().and("types.tdl", TYPES.replace("ARGS", "DTRS")).and("rules.tdl", RULES.replace("ARGS", "DTRS"));
    let desk = desk.and("script", script).and("config.tdl", format!("{CONFIGURATION}rule-args-path := DTRS.\n"));
    let counts = ["script", "config.tdl"].map(|main| desk.sortal(&["parse", main, "Kim runs", "--count"]).out);
    assert_eq!(counts, ["1\n", "1\n"]);
}

#[test]
fn what_an_older_lkb_let_pass_is_read() {
    let types = "queue := *top* & [ LIST *list*, LAST *list* ].\na%27b : = *top* & [ F queue, G cat, H cat ].\n\
        a%27b : + [ F < ! n ! >, G # 1, H #1 ].\n";
    let desk = desk().and("types.tdl", format!("{TYPES}{types}"));
    let queries = ["a%27b & [ F <! n !>, G v ]", "a%27b & [ F <! v !> ]", "[ G n, H v ]"];
    assert_eq!(queries.map(|query| desk.sortal(&["query", ".", query, "--count"]).out), ["1\n", "0\n", "0\n"]);
}

#[test]
fn the_rest_of_a_list_is_what_the_grammar_says() {
    let check = |types: String| {
        desk().and("types.tdl", types + "odd := sign & [ ARGS < sign . n > ].").sortal(&["check", "config.tdl"]).code
    };
    assert_eq!([check(TYPES.into()), check(TYPES.replace("REST *list*", "REST *top*"))], [2, 0]);
}

#[test]
fn a_slip_in_the_settings_is_not_passed_over() {
    let settings = "irregular-forms-only := ye.\ntop-path := HOOK LTPO.\nsemarg-type := semagr.\nskolem-feature := NOSUCH.\n\
        generic-les-for-semantic-index := nosuch.\n";
    let desk = Desk::of_example("tdl")
        .more("config.tdl", settings)
        .more("labels.tdl", "odd-label := label & [ HEAD vreb ].\n")
        .more("inflection.tdl", "%(letter-set (!s q))\n")
        .more("irregs.tab", "#| old\n")
        .more("tokens.rpp", "#1\n#\n#1\n#\n")
        .more("english.tdl", ":begin :instance.\n");
    let rooted = Desk::of_example("tdl").more("config.tdl", "parsing-roots := dog.\n");
    assert_snapshot!([desk, rooted].map(|desk| desk.transcript(&["check", "."])).join("\n"));
}

#[test]
fn each_form_of_a_script_counts_and_no_comment_does() {
    let load =
        |loader: &str, file: &str, more: &str| format!("({loader} (lkb-pathname (this-directory) \"{file}\"){more})\n");
    let script = [
        load("read-tdl-type-files-aux", "types.tdl", ""),
        load("read-tdl-lex-file-aux", "lexicon.tdl", ""),
        load("read-morph-file-aux", "inflection.tdl", ""),
        load("read-tdl-grammar-file-aux", "rules.tdl", ""),
        load("read-tdl-start-file-aux", "roots.tdl", ""),
        load("load-irregular-spellings", "irregs.tab", ""),
        load("load-irregular-spellings", "more.tab", ""),
        load("mt:read-vpm", "semi.vpm", " :semi"),
        load("mt:read-vpm", "abstract.vpm", " :abstract"),
        "(setf *irregular-forms-only-p* t *start-symbol* '(root) *initial-semantics-path* '(cont))\n".into(),
        "#| old #| inner |# (setf *start-symbol* '(phrase)) |#\n".into(),
    ];
    let desk = Desk::of_example("tdl").and("script", script.concat()).and("abstract.vpm", "* >> u\n");
    let desk = desk.and("more.tab", "#| old |# doggies PLURAL-NOUN dog\n");
    let count = |sentence| desk.sortal(&["parse", "script", sentence, "--count"]).out;
    assert_eq!(["the doggies slept", "the doggies sleeped", "the dog"].map(count), ["1\n", "0\n", "0\n"]);
    assert!(desk.sortal(&["parse", "script", "the dog slept", "--format", "mrs"]).out.contains("TENSE"));
    let unread = desk.more("script", "(read-repp \"tokens.rpp\")\n").transcript(&["check", "script"]);
    assert!(unread.contains("no file is read for this"), "{unread}");
}
