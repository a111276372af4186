//! A session that keeps its caches, against a new one for each question.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use proptest::prelude::*;
use sortal::{Grammar, Input, Limit, Options, Session, Tree};

const WORDS: [&str; 8] = ["the", "a", "dog", "dogs", "cat", "sleeps", "chase", "chases"];

fn bracketed(tree: Tree) -> String {
    let children: Vec<_> = tree.children().map(bracketed).collect();
    format!("({} {:?} {})", tree.label(), tree.sign(), children.join(" "))
}

fn trees(session: &mut Session, sentence: &str) -> Vec<String> {
    session.parse(sentence).unwrap().iter().map(|reading| bracketed(reading.tree().unwrap())).collect()
}

fn sentences() -> impl Strategy<Value = String> {
    let any = prop::collection::vec(prop::sample::select(&WORDS[..]), 1..6).prop_map(|words| words.join(" "));
    prop_oneof![any, "(the|a) (dog|dogs|cat) (sleeps|sleep|chases? (the|a) (cat|dogs))"]
}

proptest! {
    #![proptest_config(crate::seeded(5))]

    #[test]
    fn earlier_questions_and_interruptions_change_no_answer(questions in prop::collection::vec((sentences(), any::<bool>()), 12)) {
        let (grammar, options) = (Grammar::load("examples/first").unwrap(), Options::default());
        let mut session = Session::new(&grammar, &options);
        for (number, (sentence, is_interrupted)) in questions.iter().enumerate() {
            if *is_interrupted {
                session.options_mut().interrupt = Some(Arc::new(AtomicBool::new(true)));
                let endless = session.query("1..1000000000 & N if distribute([N])").unwrap_err();
                prop_assert_eq!(endless.limit(), Some(Limit::Interrupt));
                let _ = session.parse(sentence);
                session.options_mut().interrupt = None;
            }
            let expected = trees(&mut Session::new(&grammar, &options), sentence);
            prop_assert_eq!(session.count(Input::Sentence(sentence)).unwrap().to_u64(), Some(expected.len() as u64));
            if number % 6 == 1 {
                prop_assert_eq!(session.why(Input::Sentence(sentence)).unwrap().has_answer(), !expected.is_empty());
            }
            prop_assert_eq!(trees(&mut session, sentence), expected);
        }
    }
}
