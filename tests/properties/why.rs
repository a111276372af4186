//! What `why` says of a grammar, against what editing its text does.

use proptest::prelude::*;
use sortal::{Input, Options, Session};

use crate::{compile, seeded};

const TYPES: &str = "type c = c0 ; c1 ; c2. type n = n0 ; n1. type sign { c: c, n: n }. root c:c0.";

/// A statement for each line.
fn statements() -> impl Strategy<Value = Vec<String>> {
    let sign =
        || (0..3, prop::sample::select(&["n0", "n1", "N", "n"][..])).prop_map(|(c, n)| format!("c:c{c} & n:{n}"));
    let rule = (sign(), sign(), sign()).prop_map(|(mother, left, right)| format!("rule {mother} -> {left}, {right}."));
    let entry = |word: &'static str| sign().prop_map(move |sign| format!("lex \"{word}\" := {sign}."));
    let entries = [entry("a"), entry("a"), entry("b"), entry("b")];
    (prop::collection::vec(rule, 2..6), entries).prop_map(|(rules, entries)| [&rules[..], &entries].concat())
}

fn text(statements: &[String]) -> String {
    format!("{TYPES}\n{}", statements.join("\n"))
}

fn count(text: &str, sentence: &str) -> usize {
    compile(text).parse(sentence, &Options::default()).unwrap().len()
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn each_suspect_gives_a_reading_and_each_used_line_is_needed(statements in statements(), sentence in "[ab] [ab]") {
        let whole = text(&statements);
        let why = Session::new(&compile(&whole), &Options::default()).why(Input::Sentence(&sentence)).unwrap();
        prop_assert_eq!(why.has_answer(), count(&whole, &sentence) > 0);
        for suspect in why.suspects() {
            let before: usize = whole.lines().take(suspect.place.line() - 1).map(|line| line.len() + 1).sum();
            let (start, mut mended) = (before + suspect.place.column() - 1, whole.clone());
            mended.replace_range(start..start + suspect.place.text().len(), &suspect.replacement);
            prop_assert!(count(&mended, &sentence) > 0, "{}", mended);
        }
        // More readings than that are not all compared.
        if (1..=6).contains(&count(&whole, &sentence)) {
            let without = |gone: usize| {
                let mut others = statements.clone();
                others[gone] = others[gone].replace("\"a\"", "\"z\"").replace("\"b\"", "\"z\"").replace(" -> ", " -> \"z\", ");
                count(&text(&others), &sentence)
            };
            let needed: Vec<_> = (0..statements.len()).filter(|&line| without(line) == 0).map(|line| line + 2).collect();
            let mut used: Vec<_> = why.used().iter().map(|usage| usage.place.as_ref().unwrap().line()).collect();
            used.retain(|&line| line > 1);
            used.sort_unstable();
            prop_assert_eq!(used, needed);
        }
    }
}
