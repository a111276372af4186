//! `sortal generate`.

use std::ops::ControlFlow;

use super::arguments::Generation;
use super::console::Console;
use super::{Abort, Status};
use crate::api::{self, Grammar, Input, Limit, Message, Session};

pub(super) fn run(grammar: &Grammar, options: &Generation, console: &mut Console) -> Result<Status, Abort> {
    let Generation { description, max_words, words, .. } = options;
    let wanted = api::Generation { description: description.clone(), max_words: *max_words, words: words.clone() };
    let (mut session, mut count, mut printed) =
        (Session::new(grammar, &options.search.options_for_one(grammar)), 0, Ok(()));
    // These are mistakes in the command, and no outcome of generating.
    description.as_deref().map(|text| session.pose(Input::Query(text))).transpose()?;
    grammar.parsing()?;
    let outcome = session.sentences(&wanted, &mut |sentence| {
        count += 1;
        if !options.count {
            printed = console.line(sentence).and_then(|()| console.keep_up());
        }
        if printed.is_ok() && options.max != Some(count) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    printed?;
    let (status, messages) = match outcome {
        Ok(unknown) if !unknown.is_empty() => return Ok(console.report(unknown).map(|()| Status::Failure)?),
        Ok(_) if count > 0 => (Status::Success, Vec::new()),
        Ok(_) => (Status::Failure, vec![Message::remark("the grammar has no such sentence")]),
        Err(error) if error.limit().is_some_and(|limit| limit != Limit::Loop) => {
            let advise = |reason: Message| reason.help("ask for fewer, with `--max-words N` or `--max N`");
            (Status::CutOff, error.messages().into_iter().map(advise).collect())
        }
        Err(error) => (Status::of(&error), error.messages()),
    };
    if options.count {
        console.line(if matches!(status, Status::Success | Status::Failure) {
            count.to_string()
        } else {
            "?".into()
        })?;
    }
    console.report(messages)?;
    Ok(status)
}
