//! Where a grammar's files come from, and what loading them may take.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::{Error, Grammar, Message, Options, ReadError};
use crate::budget::{self, Cost};
use crate::grammar::Compiled;
use crate::import::{Reader, Stamp, stamp};
use crate::render::failure::Work;
use crate::source;

/// Loads a grammar from texts in memory, from the disk or from both, and within limits if any are set.
///
/// ```
/// # use sortal::{Loader, Options};
/// let grammar = Loader::in_memory()
///     .file("fish/main.tfl", r#"untyped. include "words.tfl". rule np -> np, np."#)
///     .file("fish/words.tfl", r#"lex "fish" := np."#)
///     .timeout(std::time::Duration::from_secs(10))
///     .max_memory(100_000_000)
///     .load("fish/main.tfl")?;
/// assert_eq!(grammar.parse("fish fish fish", &Options::default())?.len(), 2);
///
/// // The name of the main file tells its format.
/// let grammar = Loader::new().file("tiny.cfg", "S -> 'a' S | 'a'").load("tiny.cfg")?;
/// assert_eq!(grammar.parse("a a", &Options::default())?.len(), 1);
/// # Ok::<(), sortal::Error>(())
/// ```
pub struct Loader {
    reader: Reader,
    options: Options,
}

/// Files as they were when they were read. Looking at them again is simpler than being told of a change,
/// and sees through any editor's way of saving.
#[derive(Default)]
pub(crate) struct Watched(Vec<(PathBuf, Stamp)>);

impl Loader {
    /// One that reads from the disk what it has not been given.
    pub fn new() -> Loader {
        Loader { reader: Reader::new(true), options: Options::unlimited() }
    }

    /// One that never looks at the disk.
    pub fn in_memory() -> Loader {
        Loader { reader: Reader::new(false), ..Loader::new() }
    }

    /// Gives it the text of a file.
    #[must_use]
    pub fn file(mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Loader {
        self.reader.insert(path.as_ref(), text.into());
        self
    }

    /// Loading fails after this long. By default it takes as long as it needs.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Loader {
        Loader { options: Options { timeout, ..self.options }, ..self }
    }

    /// Loading fails beyond so many bytes. By default it takes as many as it needs.
    #[must_use]
    pub fn max_memory(self, max_memory: usize) -> Loader {
        Loader { options: Options { max_memory, ..self.options }, ..self }
    }

    /// Loading fails once the flag is set, which another thread may do.
    ///
    /// ```
    /// # use std::sync::{Arc, atomic::AtomicBool};
    /// let loader = sortal::Loader::new().file("long.tfl", "fact(1).\n".repeat(100_000));
    /// let stopped = loader.interrupt(Arc::new(AtomicBool::new(true))).load("long.tfl");
    /// assert_eq!(stopped.err().and_then(|error| error.limit()), Some(sortal::Limit::Interrupt));
    /// ```
    #[must_use]
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Loader {
        Loader { options: Options { interrupt: Some(flag), ..self.options }, ..self }
    }

    /// Reads and compiles a grammar in any format that the command line takes, or the one that a folder holds.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Grammar, Error> {
        let compile = || match Compiled::new(&self.reader.main_file(path.as_ref())?, &self.reader) {
            // What the engine could not work out in time is no fault of the grammar.
            Err(error) => Err(budget::check().map_or_else(|limit| Error::cut_off(limit, Work::Loading), |()| error)),
            compiled => compiled,
        };
        let (started, (compiled, memory)) =
            (Instant::now(), budget::growth(|| self.options.bound(Work::Loading, compile)));
        let cost = Cost { time: started.elapsed(), memory: memory.try_into().unwrap_or(0) };
        Ok(Grammar { compiled: Arc::new(compiled??), cost })
    }

    /// With the limits of these options.
    pub(crate) fn within(self, options: &Options) -> Loader {
        Loader { options: options.clone(), ..self }
    }

    /// It reads no file that the guard refuses.
    pub(crate) fn guarded(mut self, guard: impl Fn(&Path) -> Result<(), Message> + Send + Sync + 'static) -> Loader {
        self.reader.guard = Some(Arc::new(move |path| guard(path).map_err(Message::into_diagnostic)));
        self
    }

    /// The same for all the spellings of one file's path.
    pub(crate) fn identity(&self, path: &Path) -> PathBuf {
        self.reader.identity(path)
    }

    /// All that it has read or tried to.
    pub(crate) fn files(&self) -> Watched {
        Watched(self.reader.log())
    }

    /// For reading what goes with a grammar.
    pub(super) fn bound<T>(&self, work: impl FnOnce(&Reader) -> T) -> Result<T, Error> {
        self.options.bound(Work::Reading, || work(&self.reader))
    }
}

impl Default for Loader {
    fn default() -> Loader {
        Loader::new()
    }
}

impl Watched {
    /// To be called before the file is read.
    pub fn add(&mut self, path: &Path) {
        self.0.push((path.into(), stamp(path)));
    }

    pub fn join(&mut self, other: Watched) {
        self.0.extend(other.0);
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|(path, _)| &**path)
    }

    pub fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, seen)| stamp(path) != *seen)
    }
}

/// The one that a folder stands for, or else the path itself.
pub(crate) fn main_file(path: &Path) -> Result<PathBuf, Error> {
    Ok(Reader::new(true).main_file(path)?)
}

pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    Ok(source::read(path)?)
}

pub(crate) fn unreadable(path: &Path, cause: impl Into<ReadError>) -> Error {
    source::unreadable(path, cause.into()).into()
}

/// Where the XDG convention keeps state. It is made if it is missing.
pub(crate) fn state_folder() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("sortal");
    std::fs::create_dir_all(&folder).ok().map(|()| folder)
}
