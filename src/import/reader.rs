//! The one way from the compiler to files, so that a grammar can come from memory.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use rustc_hash::FxHashMap;

use super::{ale, tdl};
use crate::source::{self, Diagnostic, ReadError};

/// When a file was saved, and its length. `None` for one that is not there.
pub(crate) type Stamp = Option<(SystemTime, u64)>;

/// Refuses the files that must not be read.
pub(crate) type Guard = Arc<dyn Fn(&Path) -> Result<(), Diagnostic> + Send + Sync>;

pub(crate) struct Reader {
    /// By their identity. They hide the files on disk.
    texts: FxHashMap<PathBuf, String>,
    uses_disk: bool,
    pub guard: Option<Guard>,
    /// All that it has read or tried to, each as it was just before.
    log: Mutex<Vec<(PathBuf, Stamp)>>,
}

pub(crate) fn stamp(path: &Path) -> Stamp {
    path.metadata().and_then(|facts| Ok((facts.modified()?, facts.len()))).ok()
}

impl Reader {
    pub fn new(uses_disk: bool) -> Reader {
        Reader { texts: FxHashMap::default(), uses_disk, guard: None, log: Mutex::default() }
    }

    /// One that may read the same files, but has been given none and has read none.
    pub fn blank(&self) -> Reader {
        Reader { guard: self.guard.clone(), ..Reader::new(self.uses_disk) }
    }

    pub fn insert(&mut self, path: &Path, text: String) {
        self.texts.insert(self.identity(path), text);
    }

    /// The same for all the spellings of one file's path.
    pub fn identity(&self, path: &Path) -> PathBuf {
        let real = self.uses_disk.then(|| path.canonicalize().or_else(|_| std::path::absolute(path)).ok()).flatten();
        let mut plain = PathBuf::new();
        for part in real.as_deref().unwrap_or(path).components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
                _ => plain.push(part),
            }
        }
        plain
    }

    fn in_memory(&self, path: &Path) -> Option<&String> {
        if self.texts.is_empty() { None } else { self.texts.get(&self.identity(path)) }
    }

    /// A file that is missing is logged, since the grammar changes when it appears.
    pub fn has(&self, path: &Path) -> bool {
        let is_there = self.in_memory(path).is_some() || self.uses_disk && path.is_file();
        if !is_there {
            self.note(path);
        }
        is_there
    }

    fn note(&self, path: &Path) {
        let seen = (path.into(), self.uses_disk.then(|| stamp(path)).flatten());
        self.log.lock().unwrap_or_else(PoisonError::into_inner).push(seen);
    }

    pub fn read(&self, path: &Path) -> Result<String, Diagnostic> {
        self.note(path);
        self.guard.iter().try_for_each(|guard| guard(path))?;
        let refuse = |cause: ReadError| Diagnostic::error(format!("cannot read `{}`: {cause}", path.display()));
        match self.in_memory(path) {
            Some(text) => source::decode(text.as_bytes()).map_err(refuse),
            None if self.uses_disk => source::read(path),
            None => Err(refuse(std::io::Error::other("no such file was given").into())),
        }
    }

    /// The text of a file that has been read, before it was normalised. It is empty unless the file is in UTF-8.
    pub fn as_saved(&self, path: &Path) -> String {
        let on_disk = || std::fs::read_to_string(path).ok().filter(|_| self.uses_disk);
        self.in_memory(path).cloned().or_else(on_disk).unwrap_or_default()
    }

    pub fn log(&self) -> Vec<(PathBuf, Stamp)> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A folder stands for the `.tfl` file in it that has its name, or that is the only one, or else for
    /// the main file of another system.
    pub fn main_file(&self, path: &Path) -> Result<PathBuf, Diagnostic> {
        let folder = self.identity(path);
        let given = self.texts.keys().filter_map(|file| file.strip_prefix(&folder).ok());
        let mut files: Vec<_> = given.filter_map(|rest| Some(path.join(rest.components().next()?))).collect();
        match self.uses_disk.then(|| path.read_dir().ok()).flatten() {
            Some(entries) => files.extend(entries.flatten().map(|entry| entry.path())),
            None if files.is_empty() => return Ok(path.to_owned()),
            None => {}
        }
        files.retain(|file| file.extension().is_some_and(|extension| extension == "tfl"));
        let main = files
            .iter()
            .find(|file| files.iter().all(|other| other == *file) || file.file_stem() == folder.file_name());
        let foreign =
            || [ale::THEORY].into_iter().chain(tdl::MAIN_FILES).map(|name| path.join(name)).find(|file| self.has(file));
        main.cloned().or_else(foreign).ok_or_else(|| {
            Diagnostic::error(format!("`{}` is a folder", path.display()))
                .note("it has no `theory.pl`, `config.tdl`, `ace/config.tdl` or `script`, and no `.tfl` file that stands out")
                .help("name the grammar's main file")
        })
    }
}
