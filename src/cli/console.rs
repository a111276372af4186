//! Standard output for results, and standard error for everything else.
//!
//! Text from a grammar or an input may hold control characters. Only messages, which have seen to that, pass unescaped.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, WeakProgressBar};

use super::Abort;
use crate::api::{Error, Message, ReadError, Stats, hand_over, harmless};

const BUFFER: usize = 1 << 16;

pub(super) struct Console {
    pending: String,
    /// In a batch on several threads: to the one that writes.
    relay: Option<SyncSender<Chunk>>,
    progress: WeakProgressBar,
    flushed: Option<Instant>,
    interactive: bool,
}

pub(super) enum Chunk {
    Output(String),
    Message(String),
}

impl Console {
    pub fn new() -> Console {
        Console {
            pending: String::new(),
            relay: None,
            progress: WeakProgressBar::new(),
            flushed: None,
            interactive: io::stdout().is_terminal(),
        }
    }

    pub fn relay(to: SyncSender<Chunk>) -> Console {
        Console {
            pending: String::new(),
            relay: Some(to),
            progress: WeakProgressBar::new(),
            flushed: None,
            interactive: false,
        }
    }

    /// Keeps what it writes clear of the bar, for as long as that lives.
    pub fn show_progress(&mut self, bar: ProgressBar) -> ProgressBar {
        self.progress = bar.downgrade();
        bar
    }

    pub fn emit(&mut self, chunk: Chunk) -> io::Result<()> {
        let write = |chunk: &Chunk| match chunk {
            Chunk::Output(text) => io::stdout()
                .write_all(text.as_bytes())
                .and_then(|()| io::stdout().flush())
                .map_err(about("write standard output")),
            Chunk::Message(text) => io::stderr().write_all(text.as_bytes()),
        };
        match (&self.relay, self.progress.upgrade().filter(|_| self.interactive || matches!(chunk, Chunk::Message(_))))
        {
            (Some(relay), _) => {
                let (Chunk::Output(text) | Chunk::Message(text)) = &chunk;
                hand_over(text);
                relay.send(chunk).map_err(|_| io::ErrorKind::BrokenPipe.into())
            }
            (None, Some(bar)) => bar.suspend(|| write(&chunk)),
            (None, None) => write(&chunk),
        }
    }

    pub fn print(&mut self, text: impl Display) -> io::Result<()> {
        write!(self.pending, "{text}").map_err(io::Error::other)?;
        if self.pending.len() > BUFFER { self.flush() } else { Ok(()) }
    }

    pub fn line(&mut self, text: impl Display) -> io::Result<()> {
        self.print(format_args!("{text}\n"))
    }

    /// As [`Console::print`], without a copy of a text that may be huge.
    pub fn write(&mut self, text: String) -> io::Result<()> {
        if text.len() > BUFFER {
            self.flush().and_then(|()| self.emit(Chunk::Output(escaped(text))))
        } else {
            self.print(text)
        }
    }

    /// The same, with a line end.
    pub fn text(&mut self, text: String) -> io::Result<()> {
        self.write(text).and_then(|()| self.print("\n"))
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.flushed = Some(Instant::now());
        let pending = std::mem::take(&mut self.pending);
        if pending.is_empty() { Ok(()) } else { self.emit(Chunk::Output(escaped(pending))) }
    }

    /// Shows what has been printed, unless answers come faster than anyone can read them.
    pub fn keep_up(&mut self) -> io::Result<()> {
        let is_due =
            self.interactive || self.flushed.is_none_or(|flushed| flushed.elapsed() > Duration::from_millis(20));
        if is_due { self.flush() } else { Ok(()) }
    }

    /// Says something on standard error, after the results so far.
    pub fn say(&mut self, text: String) -> io::Result<()> {
        self.styled(Chunk::Message(escaped(text)))
    }

    fn styled(&mut self, chunk: Chunk) -> io::Result<()> {
        self.flush().and_then(|()| self.emit(chunk))
    }

    pub fn clear_screen(&mut self) -> io::Result<()> {
        self.styled(Chunk::Output("\x1b[2J\x1b[H".into()))
    }

    pub fn report(&mut self, messages: impl IntoIterator<Item = Message>) -> io::Result<()> {
        messages.into_iter().try_for_each(|message| self.styled(Chunk::Message(message.render(colours(&io::stderr())))))
    }

    /// The same on standard output, where the messages are the result.
    pub fn tell(&mut self, messages: impl IntoIterator<Item = Message>) -> io::Result<()> {
        messages.into_iter().try_for_each(|message| self.styled(Chunk::Output(message.render(colours(&io::stdout())))))
    }

    /// Reports a mistake that does not end the program.
    pub fn survive<T>(&mut self, outcome: Result<T, Abort>) -> io::Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(Abort::Error(error)) => {
                self.styled(Chunk::Message(error.render(colours(&io::stderr())))).map(|()| None)
            }
            Err(Abort::Io(error)) => Err(error),
        }
    }

    pub fn stats(&mut self, Stats { steps, choices, failures, tables, edges }: Stats) -> io::Result<()> {
        self.say(format!(
            "steps: {steps}\nchoices: {choices}\nfailures: {failures}\ntables: {tables}\nedges: {edges}\n"
        ))
    }

    /// `COLUMNS`, or the terminal's.
    pub fn width() -> usize {
        let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        columns.or_else(|| terminal_size::terminal_size().map(|(width, _)| width.0.into())).unwrap_or(100)
    }
}

/// Makes an error say what could not be done.
pub(super) fn about(action: &str) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot {action}: {}", ReadError::from(error)))
}

fn escaped(text: String) -> String {
    if let Cow::Owned(escaped) = harmless(&text) { escaped } else { text }
}

pub(super) fn say(text: impl AsRef<str>) -> io::Result<()> {
    io::stderr().write_all(harmless(text.as_ref()).as_bytes())
}

/// As many as anyone reads.
pub(super) fn report(messages: &[Message]) -> io::Result<()> {
    io::stderr().write_all(Message::render_all(messages, colours(&io::stderr())).as_bytes())
}

pub(super) fn complain(error: &Error) -> io::Result<()> {
    io::stderr().write_all(error.render(colours(&io::stderr())).as_bytes())
}

fn colours(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
