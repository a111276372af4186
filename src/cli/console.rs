//! Standard output for results, and standard error for everything else.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::time::{Duration, Instant};

use crate::engine::Stats;
use crate::source::{Diagnostic, Sources};

pub(super) struct Console {
    output: BufWriter<StdoutLock<'static>>,
    flushed: Option<Instant>,
    interactive: bool,
}

impl Console {
    pub fn new() -> Console {
        Console { output: BufWriter::new(io::stdout().lock()), flushed: None, interactive: io::stdout().is_terminal() }
    }

    pub fn print(&mut self, text: impl Display) -> io::Result<()> {
        write!(self.output, "{text}")
    }

    pub fn line(&mut self, text: impl Display) -> io::Result<()> {
        writeln!(self.output, "{text}")
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.flushed = Some(Instant::now());
        self.output.flush()
    }

    /// Shows what has been printed, unless answers come faster than anyone can read them.
    pub fn keep_up(&mut self) -> io::Result<()> {
        let is_due =
            self.interactive || self.flushed.is_none_or(|flushed| flushed.elapsed() > Duration::from_millis(20));
        if is_due { self.flush() } else { Ok(()) }
    }

    /// Says something on standard error, after the results so far.
    pub fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) -> io::Result<()> {
        self.flush()?;
        say(diagnostic.render(sources, colours(&io::stderr())))
    }

    pub fn stats(&mut self, Stats { steps, choices, failures, tables }: Stats) -> io::Result<()> {
        self.flush()?;
        say(format!("steps: {steps}\nchoices: {choices}\nfailures: {failures}\ntables: {tables}\n"))
    }

    /// `COLUMNS`, or the terminal's.
    pub fn width() -> usize {
        let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        columns.or_else(|| terminal_size::terminal_size().map(|(width, _)| width.0.into())).unwrap_or(100)
    }
}

pub(super) fn say(text: impl AsRef<str>) -> io::Result<()> {
    io::stderr().write_all(text.as_ref().as_bytes())
}

pub(super) fn colours(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
