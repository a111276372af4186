//! `sortal why`.

use super::console::Console;
use super::{Abort, Status};
use crate::api::{Input, Session};
use crate::render::failure::Work;

pub(super) fn run(
    session: &mut Session,
    sentence: &str,
    shows_stats: bool,
    console: &mut Console,
) -> Result<Status, Abort> {
    let explanation = session.why(Input::Sentence(sentence))?;
    if shows_stats {
        console.stats(explanation.stats)?;
    }
    if explanation.has_answer() {
        console.line("The sentence has a reading. `parse` shows it.")?;
        return Ok(Status::Success);
    }
    if let Some(summary) = session.bound(Work::Printing, |_| explanation.summary(Console::width()))? {
        console.line(format_args!("{summary}\nThe nearest miss:\n"))?;
    }
    console.tell(explanation.reasons())?;
    Ok(Status::Failure)
}
