//! `sortal repl`: questions one by one, on a grammar that follows its files.

mod ask;
mod complete;
mod help;
mod input;
mod options;
mod trace;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::Extras;
use super::console::Console;
use super::inspect::warn;
use super::{Abort, Status, preferences, why};
use crate::api::{self, Generation, Grammar, Loader, Message, Session, Watched, main_file};
use crate::render::failure::Work;
use ask::Question;
use input::Input;
use options::Options;

const EXAMPLE: &str = include_str!("../../../examples/first/first.tfl");

struct Repl<'c> {
    /// The last one that compiled. A trace keeps the one that it began with.
    grammar: Grammar,
    /// On that grammar and under the options, once one has been needed.
    session: Option<Session>,
    interrupt: Arc<AtomicBool>,
    /// `None` for the built-in example.
    main_file: Option<PathBuf>,
    watched: Watched,
    options: Options,
    /// With how many of its answers have been shown.
    last: Option<(Question, u64)>,
    input: Input,
    /// A line that has ended a trace, and is still to be run.
    unread: Option<String>,
    console: &'c mut Console,
}

type Outcome = Result<ControlFlow<()>, Abort>;

pub(super) fn run(path: Option<PathBuf>, console: &mut Console) -> Result<Status, Abort> {
    let main_file = path.as_deref().map(main_file).transpose()?;
    let loader = if main_file.is_some() { Loader::new() } else { Loader::in_memory().file("first.tfl", EXAMPLE) };
    let grammar = loader.load(main_file.as_deref().unwrap_or(Path::new("first.tfl")))?;
    let mut repl = Repl {
        input: Input::new(&grammar)?,
        grammar,
        session: None,
        interrupt: Arc::default(),
        main_file,
        watched: loader.files(),
        options: Options::default(),
        last: None,
        unread: None,
        console,
    };
    if repl.input.is_interactive() {
        let interrupt = repl.interrupt.clone();
        ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed)).map_err(std::io::Error::other)?;
        repl.warn()?;
    }
    if repl.input.is_interactive() || repl.main_file.is_none() {
        repl.console.line(help::greeting(repl.main_file.as_deref()))?;
    }
    while let Some(line) = repl.read("sortal> ")? {
        let outcome = repl.refresh().and_then(|()| repl.command(&line));
        if repl.console.survive(outcome)?.is_some_and(|flow| flow.is_break()) {
            break;
        }
    }
    Ok(Status::Success)
}

/// The first word of a line, and the rest.
fn split(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

impl Repl<'_> {
    fn read(&mut self, prompt: &str) -> Result<Option<String>, Abort> {
        self.console.flush()?;
        let line = match self.unread.take() {
            Some(line) => Some(line),
            None => self.input.read(prompt)?,
        };
        self.interrupt.store(false, Ordering::Relaxed);
        Ok(line.map(|line| line.trim().into()))
    }

    fn interruptible(&self, options: api::Options) -> api::Options {
        api::Options { interrupt: Some(self.interrupt.clone()), ..options }
    }

    fn limits(&self) -> api::Options {
        self.interruptible(self.options.search.options(&self.grammar))
    }

    /// Lends the session, so that the work can print as well.
    fn with_session<T>(&mut self, work: impl FnOnce(&mut Self, &mut Session) -> Result<T, Abort>) -> Result<T, Abort> {
        let mut session = match self.session.take() {
            Some(session) => session,
            None => Session::new(&self.grammar, &self.limits())
                .preferring(preferences(&self.grammar, &self.options.search)?.as_ref()),
        };
        let outcome = session.bound(Work::Printing, |session| work(self, session));
        self.session = Some(session);
        outcome?
    }

    fn warn(&mut self) -> Result<(), Abort> {
        let outcome = warn(&self.grammar, &self.interruptible(self.options.search.limits.bounds.for_loading()));
        Ok(self.console.survive(outcome).map(drop)?)
    }

    fn command(&mut self, line: &str) -> Outcome {
        let Some(command) = line.strip_prefix(':') else {
            let is_blank = line.is_empty() || line.starts_with('%');
            return if is_blank { Ok(()) } else { self.query(line) }.map(ControlFlow::Continue);
        };
        let (name, argument) = split(command);
        let help::Entry { name, argument: wanted, .. } = help::find(name)?;
        if argument.is_empty() && wanted.starts_with(char::is_uppercase) {
            return Err(Message::error(format!("`:{name}` needs more"))
                .help(format!("it is `:{name} {wanted}`"))
                .into());
        }
        match *name {
            "parse" => self.ask(Question::Sentence(argument.into()))?,
            "why" => self.with_session(|this, session| {
                let path = this.options.output.path.as_deref();
                why::run(session, (argument, path), this.options.search.limits.stats, this.console).map(drop)
            })?,
            "generate" => {
                let description = (!argument.is_empty()).then(|| argument.into());
                self.ask(Question::Generation(Generation { description, ..Generation::default() }))?
            }
            "meaning" | "like" => {
                let (text, path) = (Some(argument.into()), self.options.output.path.clone());
                let (meaning, like) = if *name == "like" { (None, text) } else { (text, None) };
                self.ask(Question::Generation(Generation { meaning, like, path, ..Generation::default() }))?
            }
            "next" => self.go_on(Some(1))?,
            "all" => self.go_on(None)?,
            "diff" => self.diff(argument)?,
            "load" => self.load(main_file(Path::new(argument))?)?,
            "reload" => self.load(self.main_file()?)?,
            "test" | "round-trip" => {
                let (suites, search) =
                    (super::test::suites(&self.grammar, &self.main_file()?, &[])?, &self.options.search);
                super::test::run(
                    &self.grammar,
                    &suites,
                    (search, &self.limits()),
                    Extras { round_trip: *name != "test", coverage: false },
                    self.console,
                )?;
            }
            "type" => self.console.line(self.grammar.type_text(argument)?)?,
            "lex" => self.with_session(|this, session| {
                Ok(this.console.text(session.entries_text(argument, Console::width())?)?)
            })?,
            "clauses" => self.console.print(self.grammar.clauses(argument)?)?,
            "set" if argument.is_empty() => self.console.line(&self.options)?,
            "set" => {
                self.options.set(split(argument))?;
                self.session = None;
            }
            "trace" => return self.trace(argument),
            "help" => self.console.line(help::text())?,
            _ => return Ok(ControlFlow::Break(())),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn main_file(&self) -> Result<PathBuf, Message> {
        self.main_file.clone().ok_or_else(|| Message::error("the built-in example has no file"))
    }

    fn query(&mut self, line: &str) -> Result<(), Abort> {
        let outcome = self.ask(Question::Query(line.into()));
        if self.console.survive(outcome)?.is_none() && self.grammar.may_be_sentence(line) {
            self.console.line(format_args!("% if that is a sentence, type `:parse {line}`"))?;
        }
        Ok(())
    }

    fn refresh(&mut self) -> Result<(), Abort> {
        let Some(main) = self.main_file.clone().filter(|_| self.watched.has_changed()) else { return Ok(()) };
        let outcome = self.load(main);
        if self.console.survive(outcome)?.is_none() {
            self.console.report([Message::warning("the last grammar that compiled is still in use")])?;
        }
        Ok(())
    }

    fn load(&mut self, main: PathBuf) -> Result<(), Abort> {
        let loader = Loader::new().within(&self.interruptible(self.options.search.limits.bounds.for_loading()));
        let loaded = loader.load(&main);
        // A broken edit is reported once, and tried again when it is saved again.
        if loaded.is_ok() || self.main_file.as_ref() == Some(&main) {
            self.watched = loader.files();
        }
        (self.grammar, self.session) = (loaded?, None);
        self.input.complete_from(&self.grammar);
        self.console.line(format_args!("% loaded {}", main.display()))?;
        self.console.flush()?;
        self.warn()?;
        (self.main_file, self.last) = (Some(main), self.last.take().map(|(question, _)| (question, 0)));
        Ok(())
    }
}
