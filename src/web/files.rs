//! The grammar's own files: the only ones that the page may read or write.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::request::Edits;
use crate::api::{Error, Grammar, Loader, Message, Options, fingerprint, read_text};

#[derive(Clone)]
pub(crate) struct Files {
    main: PathBuf,
    /// What the grammar included when the server started, and what it has included from its own folder since.
    own: Vec<PathBuf>,
    /// For loading them.
    limits: Options,
}

#[derive(Serialize)]
pub(super) struct File {
    name: String,
    text: String,
    version: String,
}

fn version(text: &str) -> String {
    format!("{:032x}", fingerprint(&text))
}

impl Files {
    /// The grammar need not compile, since the page is there to mend it.
    pub fn open(main: &Path, limits: Options) -> Result<Files, Error> {
        let loader = Loader::new().within(&limits);
        read_text(main)?;
        drop(loader.load(main));
        let mut files = Files { main: main.into(), own: Vec::new(), limits };
        files.adopt(&loader, |_, _| true);
        files.own.extend(Some(files.suite()).filter(|suite| suite.is_file()));
        Ok(files)
    }

    pub(super) fn suite(&self) -> PathBuf {
        self.main.with_extension("suite")
    }

    /// One that cannot be read just now is left out.
    pub(super) fn on_disk(&self) -> Vec<File> {
        let file = |path: &PathBuf| {
            read_text(path).ok().map(|text| File { name: path.display().to_string(), version: version(&text), text })
        };
        self.own.iter().filter_map(file).collect()
    }

    /// The same for the same texts.
    pub(super) fn identity(&self, edits: &Edits) -> u128 {
        let grammars = self.own.iter().filter(|path| **path != self.suite());
        let loader = self.loader(edits);
        fingerprint(&grammars.map(|path| loader.read(path).ok()).collect::<Vec<_>>())
    }

    /// One that reads the files as they are edited, and no others.
    pub(super) fn loader(&self, edits: &Edits) -> Loader {
        let this = self.clone();
        let guard = move |path: &Path| match this.admits(path) {
            true => Ok(()),
            false => Err(Message::error(format!("`{}` is not one of this grammar's files", path.display())).note(
                "the page reads what the grammar included at the start, and the files of the same kind in its folder",
            )),
        };
        edits
            .iter()
            .fold(Loader::new().within(&self.limits).guarded(guard), |loader, (name, text)| loader.file(name, text))
    }

    fn admits(&self, path: &Path) -> bool {
        self.own.iter().any(|own| own == path) || self.may_join(path)
    }

    /// Takes in the files that the loader has asked for, if they pass the test.
    fn adopt(&mut self, loader: &Loader, test: impl Fn(&Files, &Path) -> bool) {
        for path in loader.files().paths() {
            if !self.own.iter().any(|own| own == path) && test(self, path) && read_text(path).is_ok() {
                self.own.push(path.into());
            }
        }
    }

    /// Links are followed first, so none leads out of the folder.
    fn may_join(&self, path: &Path) -> bool {
        let folder = self.main.canonicalize().ok().and_then(|main| Some(main.parent()?.to_owned()));
        let is_within = |real: PathBuf| {
            folder.is_some_and(|folder| real.starts_with(folder)) && real.extension() == path.extension()
        };
        (path == self.suite() || path.extension().is_some() && path.extension() == self.main.extension())
            && path.canonicalize().is_ok_and(is_within)
    }

    pub(super) fn compile(&mut self, edits: &Edits) -> Result<Grammar, Error> {
        let loader = self.loader(edits);
        let grammar = loader.load(&self.main);
        self.adopt(&loader, Files::may_join);
        grammar
    }

    /// The file is replaced as a whole or not at all, and only if it is still in that version.
    pub(super) fn save(&self, name: &str, text: &str, expected: &str) -> Result<(), Error> {
        let path = self.own.iter().find(|path| path.display().to_string() == name);
        let path = path.ok_or_else(|| Message::error(format!("`{name}` is not one of this grammar's files")))?;
        let refuse = |cause: io::Error| Message::error(format!("cannot save `{name}`: {cause}"));
        let real = path.canonicalize().map_err(refuse)?;
        let draft = write_beside(&real, text).map_err(refuse)?;
        // As late as can be.
        if version(&read_text(&real)?) != expected {
            return Err(Message::error(format!(
                "`{name}` has changed on disk since this edit began, so it was not saved"
            ))
            .into());
        }
        draft.persist(&real).map(drop).map_err(|failure| refuse(failure.error).into())
    }
}

/// With the file's permissions, and its line ends.
fn write_beside(path: &Path, text: &str) -> io::Result<tempfile::NamedTempFile> {
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let has_returns = std::fs::read(path)?.windows(2).any(|pair| pair == b"\r\n");
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    draft.write_all(
        if has_returns { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text.into() }.as_bytes(),
    )?;
    draft.as_file().set_permissions(permissions)?;
    draft.as_file().sync_all().map(|()| draft)
}
