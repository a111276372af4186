//! What all windows share: the files, and the grammar that they make.

use std::sync::{Mutex, MutexGuard};

use super::files::{Files, Identity};
use super::lock;
use crate::api::{Error, Grammar, Options, Suite};

pub(super) struct Project {
    pub options: Options,
    /// It is never held for long, so a save does not wait.
    files: Mutex<Files>,
    /// Of the texts that `last_good` was made of. It is held while they are compiled, so that this happens once.
    compiled: Mutex<Identity>,
    last_good: Mutex<Option<Grammar>>,
}

impl Project {
    pub fn new(files: Files, options: Options) -> Project {
        Project { options, files: Mutex::new(files), compiled: Mutex::default(), last_good: Mutex::default() }
    }

    /// As they are now.
    pub fn files(&self) -> MutexGuard<'_, Files> {
        let mut files = lock(&self.files);
        files.refresh();
        files
    }

    /// Of the files as they are edited.
    pub fn grammar(&self) -> Result<Grammar, Error> {
        let (mut compiled, files) = (lock(&self.compiled), self.files());
        let (mut identity, loader, main) = (files.identity(), files.loader(), files.main.clone());
        let is_current = *compiled == identity && !files.has_newcomer();
        drop(files);
        if let Some(grammar) = self.last_good().filter(|_| is_current) {
            return Ok(grammar);
        }
        let grammar = loader.load(main);
        let mut files = lock(&self.files);
        files.adopt_included(&loader);
        // A file that joins with a draft was read without it.
        let has_draft = files.documents.iter().skip(identity.len()).any(|document| document.is_edited());
        identity.extend(files.identity().into_iter().skip(identity.len()).filter(|_| !has_draft));
        let grammar = grammar?;
        (*compiled, *lock(&self.last_good)) = (identity, Some(grammar.clone()));
        Ok(grammar)
    }

    /// For hover and completion, since a text that is being typed seldom compiles.
    pub fn last_good(&self) -> Option<Grammar> {
        lock(&self.last_good).clone()
    }

    /// As it is edited. `None` if there is none.
    pub fn suite(&self, grammar: &Grammar) -> Result<Option<Suite>, Error> {
        let files = self.files();
        let (beside, loader) = (files.suite(), files.loader());
        let paths = if files.has(&beside) { vec![beside] } else { Suite::default_paths(grammar, &beside) };
        let is_there = paths.iter().all(|path| files.has(path));
        drop(files);
        is_there.then(|| Suite::read(grammar, &paths, &loader)).transpose()
    }
}
