//! `sortal check`, `sortal compile` and `sortal types`: the commands that have no input but the grammar.

use std::path::Path;

use super::arguments::{Bounds, Format};
use super::console::{Console, report, say};
use super::{Abort, Status};
use crate::api::{Error, Grammar, Message, Options};
use crate::render::failure::Work;

pub(super) fn check(path: &Path, bounds: &Bounds) -> Result<Status, Abort> {
    let grammar = Box::leak(Box::new(bounds.loader().load(path)?));
    let warnings = match warn(grammar, &bounds.after_loading(grammar))? {
        0 => "no warnings".into(),
        1 => "1 warning".into(),
        count => format!("{count} warnings"),
    };
    if let omitted @ 1.. = grammar.omissions().len() {
        let entries = if omitted == 1 { "an entry is".into() } else { format!("{omitted} entries are") };
        return Err(Error::from(Message::error(format!("{entries} left out"))).into());
    }
    say(format!("{}: no errors, {warnings}\n", path.display()))?;
    Ok(Status::Success)
}

/// Reports all the grammar's warnings, and returns their number.
pub(super) fn warn(grammar: &Grammar, options: &Options) -> Result<usize, Abort> {
    let warnings = grammar.warnings(options)?;
    report(&warnings)?;
    Ok(warnings.len())
}

pub(super) fn compile(path: &Path, bounds: &Bounds, console: &mut Console) -> Result<Status, Abort> {
    let grammar = bounds.load(path)?;
    console.write(bounds.after_loading(grammar).bound(Work::Printing, || grammar.listing())?)?;
    Ok(Status::Success)
}

pub(super) fn types(
    path: &Path,
    top: &str,
    format: Format,
    bounds: &Bounds,
    console: &mut Console,
) -> Result<Status, Abort> {
    let grammar = bounds.load(path)?;
    let text = || match format {
        Format::Text => grammar.outline(top),
        _ if format.is_picture() => Ok(format.document(&[grammar.hierarchy(top)?])),
        _ => Err(Message::error("the hierarchy is printed as `text`, `svg` or `latex`").into()),
    };
    console.text(bounds.after_loading(grammar).bound(Work::Printing, text)??)?;
    Ok(Status::Success)
}
