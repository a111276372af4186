//! `sortal why`.

use super::console::Console;
use super::{Abort, Status};
use crate::api::{Input, Section, Session};
use crate::render::failure::Work;

/// With a path, a sentence that has a reading is asked where its value there comes from.
pub(super) fn run(
    session: &mut Session,
    (sentence, path): (&str, Option<&str>),
    shows_stats: bool,
    console: &mut Console,
) -> Result<Status, Abort> {
    let origins = path.map(|path| session.origins(Input::Sentence(sentence), path)).transpose()?.unwrap_or_default();
    if !origins.is_empty() {
        console.tell(origins.into_iter().map(|origins| origins.message))?;
        return Ok(Status::Success);
    }
    let explanation = session.why(Input::Sentence(sentence))?;
    if shows_stats {
        console.stats(explanation.stats)?;
    }
    for Section { text, messages } in session.bound(Work::Printing, |_| explanation.sections(Console::width()))? {
        console.write(text)?;
        console.tell(messages)?;
    }
    console.report(explanation.caveat.clone())?;
    Ok(if explanation.has_answer() { Status::Success } else { Status::Failure })
}
