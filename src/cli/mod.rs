//! The `sortal` command: the only code that touches terminals and exit codes.

mod ace;
mod answers;
mod arguments;
mod batch;
mod console;
mod generate;
mod inspect;
mod new;
mod parses;
mod printer;
mod record;
mod repl;
mod report;
mod scope;
#[cfg(feature = "web")]
mod serve;
mod test;
mod train;
mod why;

use std::ffi::OsString;
use std::io;

use clap::{CommandFactory, Parser};

use crate::api::{Error, Grammar, Message, Preferences, Session, Suite};
use answers::Asker;
use arguments::{Arguments, Command, Search};
use console::{Console, complain, say};

/// What the exit code says.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Success = 0,
    Failure = 1,
    BadInput = 2,
    CutOff = 3,
}

/// Why a command ends early.
enum Abort {
    Error(Error),
    Io(io::Error),
}

/// Runs a command line, and returns its exit code. It is public for the sake of the binary and the wheel, and is not part of the library.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let mut console = Console::new();
    let outcome =
        run(Arguments::parse_from(arguments).command.unwrap_or(Command::Repl { grammar: None }), &mut console)
            .and_then(|status| Ok(console.flush().map(|()| status)?));
    // There is nowhere left to report that standard error is closed.
    let (status, _) = match outcome {
        Ok(status) => (status, Ok(())),
        Err(Abort::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => (Status::Success, Ok(())),
        Err(Abort::Io(error)) => (Status::BadInput, say(format!("error: {error}\n"))),
        Err(Abort::Error(error)) => (Status::of(&error), complain(&error)),
    };
    status as u8
}

fn run(command: Command, console: &mut Console) -> Result<Status, Abort> {
    match command {
        Command::New { folder, example } => new::run(&folder, &example),
        #[cfg(feature = "lsp")]
        Command::Lsp { .. } => Ok(if crate::lsp::serve()? { Status::Success } else { Status::Failure }),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "sortal", &mut script);
            console.print(String::from_utf8_lossy(&script))?;
            Ok(Status::Success)
        }
        Command::Check { grammar, bounds } => inspect::check(&grammar, &bounds),
        Command::Compile { grammar, bounds } => inspect::compile(&grammar, &bounds, console),
        Command::Types { grammar, top, format, bounds } => inspect::types(&grammar, &top, format, &bounds, console),
        Command::Query { grammar, query, rest, output, search } => {
            rest.refuse("query", &query)?;
            Asker::new(search.limits.bounds.load(&grammar)?, &output, &search, false)?.query(&query, console)
        }
        Command::Parse { grammar, sentence, rest, store, yy, output, search } => {
            rest.refuse("sentence", sentence.as_deref().unwrap_or_default())?;
            Asker::new(search.limits.bounds.load(&grammar)?, &output, &search, store)?.parse(
                sentence.as_deref(),
                yy,
                console,
            )
        }
        Command::Why { grammar, sentence, rest, path, search } => {
            rest.refuse("sentence", &sentence)?;
            let grammar = search.limits.bounds.load(&grammar)?;
            why::run(
                &mut Session::new(grammar, &search.options_for_one(grammar)),
                (&sentence, path.as_deref()),
                search.limits.stats,
                console,
            )
        }
        Command::Generate { grammar, generation } => {
            generate::run(generation.search.limits.bounds.load(&grammar)?, &generation, console)
        }
        Command::Scope(options) => scope::run(&options, console),
        Command::Train(training) => training.run(console),
        Command::Ace(ace) => ace.run(console),
        Command::Test { grammar: path, suites, record: Some(folder), search, .. } => {
            let grammar = search.limits.bounds.load(&path)?;
            let suite = Suite::read(grammar, &test::suites(grammar, &path, &suites)?, &search.limits.bounds.loader())?;
            record::run((grammar, &suite), &folder, (&search.options(grammar), search.limits.jobs.into()), console)
        }
        Command::Test { grammar, suites, watch: true, extras, search, .. } => {
            test::watch(&grammar, &suites, (&search, extras), console)
        }
        Command::Test { grammar: path, suites, extras, search, .. } => {
            let grammar = search.limits.bounds.load(&path)?;
            test::run(
                grammar,
                &test::suites(grammar, &path, &suites)?,
                (&search, &search.options(grammar)),
                extras,
                console,
            )
        }
        Command::Repl { grammar } => repl::run(grammar, console),
        #[cfg(feature = "web")]
        Command::Serve { grammar, port, search } => serve::run(&grammar, port, &search),
    }
}

/// The treebank that `--prefer` names.
fn preferences(grammar: &Grammar, search: &Search) -> Result<Option<Preferences>, Abort> {
    let Some(path) = &search.prefer else { return Ok(None) };
    let (preferences, warning) = Preferences::load(grammar, path)?;
    console::report(warning.as_slice())?;
    Ok(Some(preferences))
}

fn no_mrs() -> Abort {
    Message::error("`--format mrs` is for a TDL grammar whose configuration has a `semantics-path`").into()
}

fn no_udf() -> Abort {
    Message::error("`--format udf` is for parsing with a TDL grammar").into()
}

fn no_conllu() -> Abort {
    Message::error("`--format conllu` is for parsing with dependency trees").into()
}

impl Status {
    fn of(error: &Error) -> Status {
        if error.limit().is_some() { Status::CutOff } else { Status::BadInput }
    }
}

impl From<io::Error> for Abort {
    fn from(error: io::Error) -> Abort {
        Abort::Io(error)
    }
}

impl From<Error> for Abort {
    fn from(error: Error) -> Abort {
        Abort::Error(error)
    }
}

impl From<Message> for Abort {
    fn from(error: Message) -> Abort {
        Abort::Error(error.into())
    }
}
