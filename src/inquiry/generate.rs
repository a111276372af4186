//! The sentences of a grammar.

use std::ops::ControlFlow;

use super::{Ending, Inquiry, Subject};
use crate::chart::Parser;
use crate::dependency;
use crate::engine::{Machine, Question, Seen, Settings, Stop, fingerprint};
use crate::program::{Code, Start, Word};
use crate::signature::{Feature, Sort};
use crate::source::Diagnostic;
use crate::store::Recording;

pub(crate) enum Wanted {
    /// Shortest first, up to so many words.
    All(Option<usize>),
    /// The licensed orders of these words.
    Orders(Vec<Word>),
}

type Take<'a> = dyn FnMut(&str) -> ControlFlow<()> + 'a;

/// `root` is a query that takes the place of the grammar's roots.
pub(crate) fn generate(
    code: Code,
    root: Option<&Inquiry>,
    wanted: &Wanted,
    settings: Settings,
    take: &mut Take,
) -> Ending {
    let code = root.map_or(code, Inquiry::code);
    let root = root.and_then(|root| if let Subject::Query(query) = &root.subject { Some(&query.call) } else { None });
    if let Some(start) = &code.program.start {
        return match root {
            Some(_) => {
                Ending::Error(Diagnostic::error("a grammar with `start` has no `root` for a description to replace"))
            }
            None => by_search(code, start, wanted, settings, take),
        };
    }
    if code.program.parses_by_rewriting() {
        return Ending::Error(Diagnostic::error(
            "`chr` grammar rules cannot generate: they match only what has been read",
        ));
    }
    if code.program.parses_by_configuration() {
        let settings = Settings { no_search: false, ..settings };
        let outcome = dependency::Parser::new(code, root, settings).and_then(|mut parser| match wanted {
            Wanted::All(max_words) => parser.generate(*max_words, take),
            Wanted::Orders(words) => parser.linearise(words, take),
        });
        return outcome.map_or_else(|stop| Ending::after(stop, code), |()| Ending::Enough);
    }
    let mut parser = match Parser::new(code, settings, Recording::Off) {
        Ok(parser) => parser,
        Err(stop) => return Ending::after(stop, code),
    };
    let outcome = match wanted {
        Wanted::All(max_words) => parser.generate(root, *max_words, take),
        Wanted::Orders(words) => parser.linearise(
            root,
            &words.iter().map(|word| code.program.signature.text(word[0])).collect::<Vec<_>>(),
            take,
        ),
    };
    Ending::after(outcome.err().unwrap_or(Stop::Exhausted), code)
}

/// Asks `start` for lists of one length at a time. Words that it leaves open are tried one by one.
fn by_search(code: Code, start: &Start, wanted: &Wanted, settings: Settings, take: &mut Take) -> Ending {
    let program = code.program;
    let text = |symbol| program.signature.text(symbol);
    let (lengths, mut choices, mut bag): (_, Word, Vec<_>) = match wanted {
        Wanted::All(max_words) => (1..=max_words.unwrap_or(usize::MAX), program.strings[..].into(), Vec::new()),
        Wanted::Orders(words) => (
            words.len()..=words.len(),
            words.iter().map(|word| word[0]).collect(),
            words.iter().map(|word| word[0]).collect(),
        ),
    };
    choices.retain(|&mut word| !text(word).is_empty() && !text(word).contains(char::is_whitespace));
    choices.sort_unstable();
    choices.dedup();
    bag.sort_unstable();
    for length in lengths.take_while(|_| !choices.is_empty()) {
        let (words, mut given) = (vec![choices.clone(); length], Seen::default());
        let mut machine = Machine::new(program, Question::Strings(start, &words), settings);
        loop {
            let answer = match machine.next_answer(&mut ()) {
                Ok(answer) => answer,
                Err(Stop::Exhausted) => break,
                Err(stop) => return Ending::after(stop, code),
            };
            let list = &answer.structure;
            let cells = std::iter::successors(Some(answer.value()), |&cell| list.value(cell, Feature::TL));
            let items = cells.filter_map(|cell| list.value(cell, Feature::HD)).map(|item| list.sort(item));
            let mut words: Vec<_> =
                items.filter_map(|sort| if let Sort::Str(word) = sort { Some(word) } else { None }).collect();
            let sentence = words.iter().map(|&word| text(word)).collect::<Vec<_>>().join(" ");
            words.sort_unstable();
            if (bag.is_empty() || words == bag) && given.insert(fingerprint(&sentence)) && take(&sentence).is_break() {
                return Ending::Enough;
            }
        }
    }
    Ending::Exhausted
}
