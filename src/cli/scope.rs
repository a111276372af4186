//! `sortal scope`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;

use super::arguments::{Format, Scoping};
use super::console::{Console, say};
use super::report::{Report, Tally};
use super::{Abort, Status, batch, no_conllu, no_mrs, no_udf};
use crate::api::scope::{Description, Descriptions, Excerpt};
use crate::api::{Lines, Message, Options, Outcome, Stats, unreadable};
use crate::render::failure::Work;
use crate::render::picture;
use crate::render::scope::Readings;

pub(super) fn run(options: &Scoping, console: &mut Console) -> Result<Status, Abort> {
    match options.listing.format {
        Format::Conllu => return Err(no_conllu()),
        Format::Mrs => return Err(no_mrs()),
        Format::Udf => return Err(no_udf()),
        _ => {}
    }
    let path = &options.file;
    let limits = options.limits.bounds.over(Options { max_answers: options.listing.max, ..Options::default() });
    let prompt = "Type a description, such as [label(x f(h)) label(y a) dom(h y)]. Ctrl-D ends.\n";
    let ((name, inputs), mut tally) = (descriptions(path, &limits, prompt)?, Tally::new());
    let work = |_: &mut (), excerpt, console: &mut _| answer(excerpt, &name, options, &limits, console);
    batch::run(options.limits.jobs.into(), inputs, console, || (), work, |outcome| tally.add(outcome))?;
    if tally.inputs == 0 {
        console.report([Message::warning(format!("`{name}` holds no description"))])?;
    }
    if options.limits.stats {
        console.stats(tally.stats)?;
    }
    Ok(tally.status)
}

/// Those of a file, or of standard input for `-`, with its name. The prompt is for one who types them.
pub(super) fn descriptions(
    path: &Path,
    limits: &Options,
    prompt: &str,
) -> Result<(String, Descriptions<'static>), Abort> {
    let (is_piped, unreadable) = (path.as_os_str() == "-", |cause: io::Error| unreadable(path, cause));
    let input: Box<dyn BufRead + Send> = match is_piped {
        true => Box::new(BufReader::new(io::stdin())),
        false => Box::new(BufReader::new(File::open(path).map_err(unreadable)?)),
    };
    if is_piped && io::stdin().is_terminal() {
        say(prompt)?;
    }
    let name = if is_piped { "<stdin>".into() } else { path.display().to_string() };
    Ok((name, Descriptions::new(Lines::new(input).map_err(unreadable)?.affordable_in(limits.max_memory))))
}

fn answer(
    excerpt: Excerpt,
    name: &str,
    options: &Scoping,
    limits: &Options,
    console: &mut Console,
) -> io::Result<(Status, Stats)> {
    let (text, line) = (excerpt.text.as_deref().unwrap_or_default(), excerpt.line);
    let title = if options.listing.format == Format::Json { text.trim().into() } else { format!("{name}:{line}") };
    let report = Report::begin(&options.listing, &title, true, console)?;
    let work =
        || Description::read(name, excerpt, limits).map(|description| list(&description, options, limits, console));
    let (outcome, reason) =
        limits.bound(Work::Printing, work).flatten().unwrap_or_else(|error| Ok((error.into(), None)))?;
    let has_place = outcome
        .is_complete
        .as_ref()
        .is_err_and(|error| error.messages().iter().any(|own| own.labels().next().is_some()));
    let reasons = reason.into_iter().filter(|_| !options.listing.count).collect();
    report.end(outcome, reasons, (!has_place).then_some(line), console)
}

fn list(
    description: &Description,
    options: &Scoping,
    limits: &Options,
    console: &mut Console,
) -> io::Result<(Outcome, Option<Message>)> {
    let (graph, format, most) = (&description.graph, options.listing.format, options.listing.most());
    let mut figures: Vec<_> =
        (format.is_picture() && !options.listing.count).then(|| picture::dominance(graph)).into_iter().collect();
    let (mut readings, mut printed, mut number) = (Readings::new(graph, format != Format::Text), Ok(()), 0u64);
    let solutions = description.solve((options.solver, options.listing.count), limits, &mut |reading| {
        number += 1;
        printed = match format {
            _ if options.listing.count => Ok(()),
            Format::Json => {
                console.print(format_args!("{}{}", if number > 1 { "," } else { "" }, readings.json(reading)))
            }
            Format::Svg | Format::Latex => {
                figures.push(picture::scoping(graph, reading));
                Ok(())
            }
            _ => console.line(readings.line(reading)),
        };
        // The chart's readings come faster than the clock can be read.
        if number < 64 || number.is_multiple_of(64) {
            printed = std::mem::replace(&mut printed, Ok(())).and_then(|()| console.keep_up());
        }
        if printed.is_ok() && most != Some(number) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    options.listing.draw(&figures, number, console)?;
    printed.map(|()| solutions)
}
