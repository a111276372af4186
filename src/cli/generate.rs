//! `sortal generate`.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use super::arguments::Generation;
use super::console::Console;
use super::report::Tally;
use super::{Abort, Status, batch, scope};
use crate::api::{self, Error, Grammar, Input, Limit, Message, Session, Stats};

type Take<'a> = dyn FnMut(&str) -> ControlFlow<()> + 'a;

pub(super) fn run(grammar: &Grammar, options: &Generation, console: &mut Console) -> Result<Status, Abort> {
    let Generation { description, max_words, words, meaning, like, path, .. } = options;
    let [description, words, meaning, like, path] = [description, words, meaning, like, path].map(Clone::clone);
    let wanted = api::Generation { description, max_words: *max_words, words, meaning, like, path };
    let mut session = Session::new(grammar, &options.search.options_for_one(grammar));
    // These are mistakes in the command, and no outcome of generating.
    wanted.description.as_deref().map(|text| session.pose(Input::Query(text))).transpose()?;
    grammar.parsing()?;
    match &options.mrs {
        Some(_) if !grammar.is_tdl() => {
            Err(Message::error("`--mrs` is for a grammar in TDL").help("use `--meaning`").into())
        }
        Some(file) => {
            session.meaning_paths(None).map_err(Abort::from).and_then(|_| each_mrs(grammar, file, options, console))
        }
        None => Ok(print(options, console, |take| session.sentences(&wanted, take))?),
    }
}

fn each_mrs(grammar: &Grammar, file: &Path, options: &Generation, console: &mut Console) -> Result<Status, Abort> {
    let (limits, mut tally) = (options.search.options(grammar), Tally::new());
    let (name, inputs) = scope::descriptions(file, &limits, "Type an MRS. Ctrl-D ends.\n")?;
    let work = |session: &mut Session, excerpt, console: &mut Console| {
        let status = print(options, console, |take| session.sentences_for(&name, excerpt, take))?;
        (!options.count).then(|| console.line("")).transpose()?;
        Ok((status, Stats::default()))
    };
    batch::run(
        options.search.limits.jobs.into(),
        inputs,
        console,
        || Session::new(grammar, &limits),
        work,
        |own| tally.add(own),
    )?;
    if tally.inputs == 0 {
        console.report([Message::warning(format!("`{name}` holds no MRS"))])?;
    }
    Ok(tally.status)
}

fn print(
    options: &Generation,
    console: &mut Console,
    generate: impl FnOnce(&mut Take) -> Result<Vec<Message>, Error>,
) -> io::Result<Status> {
    let (mut count, mut printed) = (0, Ok(()));
    let outcome = generate(&mut |sentence| {
        if options.mrs.is_some() && options.max_words.is_some_and(|most| sentence.split(' ').count() > most) {
            return ControlFlow::Continue(());
        }
        count += 1;
        if !options.count {
            printed = console.line(sentence).and_then(|()| console.keep_up());
        }
        if printed.is_ok() && options.max != Some(count) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    printed?;
    let is_by_length = options.mrs.is_none() && options.meaning.is_none() && options.like.is_none();
    let (status, messages) = match outcome {
        Ok(unknown) if !unknown.is_empty() && is_by_length => return console.report(unknown).map(|()| Status::Failure),
        Ok(reasons) if !reasons.is_empty() => (Status::Failure, reasons),
        Ok(_) if count > 0 => (Status::Success, Vec::new()),
        Ok(_) => (Status::Failure, vec![Message::remark("the grammar has no such sentence")]),
        Err(error) if is_by_length && error.limit().is_some_and(|limit| limit != Limit::Loop) => {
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
    console.report(messages).map(|()| status)
}
