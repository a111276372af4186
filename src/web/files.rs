//! The grammar's own files: the only ones that the page may read or write.

use std::path::{Path, PathBuf};

use super::document::Document;
use crate::api::{Error, Loader, Message, Options, fingerprint, read_text, stamp, unreadable};

pub(crate) struct Files {
    pub(super) main: PathBuf,
    /// What the grammar included when the server started, what it has included from its own folder since, and the suite.
    pub(super) documents: Vec<Document>,
    /// The files that the last load asked for, and that are not among the documents.
    wanted: Vec<PathBuf>,
    /// For loading them.
    limits: Options,
}

/// The same for the same texts.
pub(super) type Identity = Vec<(String, bool)>;

impl Files {
    /// The grammar need not compile, since the page is there to mend it.
    pub fn open(main: &Path, limits: Options) -> Result<Files, Error> {
        read_text(main)?;
        // A file has one name in the page, however the path was spelled this time.
        let folder = main.parent().unwrap_or(main).join(".").canonicalize().map_err(|cause| unreadable(main, cause))?;
        let main = folder.join(main.file_name().unwrap_or_default());
        let loader = Loader::new().within(&limits);
        drop(loader.load(&main));
        let mut files = Files { main, documents: Vec::new(), wanted: Vec::new(), limits };
        files.adopt(&loader, |_| true);
        files.documents.extend(Document::open(&files.suite()));
        Ok(files)
    }

    pub(super) fn suite(&self) -> PathBuf {
        self.main.with_extension("suite")
    }

    /// Takes in what has changed on disk, and a suite that has been made there.
    pub(super) fn refresh(&mut self) {
        self.documents.iter_mut().for_each(Document::refresh);
        let suite = self.suite();
        if !self.has(&suite) && may_join(&self.main, &suite) {
            self.documents.extend(Document::open(&suite));
        }
    }

    pub(super) fn document(&mut self, name: &str) -> Result<&mut Document, Error> {
        let document = self.documents.iter_mut().find(|document| document.name() == name);
        Ok(document.ok_or_else(|| foreign(Path::new(name)))?)
    }

    pub(super) fn has(&self, path: &Path) -> bool {
        self.documents.iter().any(|document| document.path == path)
    }

    /// Of the grammar, without the suite.
    pub(super) fn identity(&self) -> Identity {
        let (suite, documents) = (self.suite(), self.documents.iter());
        documents.filter(|own| own.path != suite).map(|own| (own.version.clone(), own.is_missing())).collect()
    }

    /// Whether a file that the last load lacked is there now, and may be read.
    pub(super) fn has_newcomer(&self) -> bool {
        self.wanted.iter().any(|path| may_join(&self.main, path) && read_text(path).is_ok())
    }

    /// It changes whenever a result may.
    pub(super) fn revision(&self) -> String {
        let texts: Vec<_> = self.documents.iter().map(|own| (&own.version, own.is_missing())).collect();
        let wanted: Vec<_> = self.wanted.iter().filter_map(|path| stamp(path)).collect();
        format!("{:032x}", fingerprint(&(texts, wanted)))
    }

    /// One that reads the files as they are edited, and no others.
    pub(super) fn loader(&self) -> Loader {
        let (main, own): (_, Vec<_>) = (self.main.clone(), self.documents.iter().map(|own| own.path.clone()).collect());
        let guard = move |path: &Path| match own.iter().any(|own| own == path) || may_join(&main, path) {
            true => Ok(()),
            false => Err(foreign(path).note(
                "the page reads what the grammar included at the start, and the files of the same kind in its folder",
            )),
        };
        let edited = self.documents.iter().filter(|document| document.is_edited());
        edited.fold(Loader::new().within(&self.limits).guarded(guard), |loader, own| loader.file(&own.path, &*own.text))
    }

    /// Takes in the files that the loader has asked for, if they may join.
    pub(super) fn adopt_included(&mut self, loader: &Loader) {
        let main = self.main.clone();
        self.adopt(loader, |path| may_join(&main, path));
    }

    fn adopt(&mut self, loader: &Loader, is_welcome: impl Fn(&Path) -> bool) {
        self.wanted.clear();
        for path in loader.files().paths() {
            let is_known = self.has(path);
            match (!is_known && is_welcome(path)).then(|| Document::open(path)).flatten() {
                Some(document) => self.documents.push(document),
                None => self.wanted.extend((!is_known).then(|| path.into())),
            }
        }
    }
}

fn foreign(path: &Path) -> Message {
    Message::error(format!("`{}` is not one of this grammar's files", path.display()))
}

/// Links are followed first, so none leads out of the folder.
fn may_join(main: &Path, path: &Path) -> bool {
    let folder = main.canonicalize().unwrap_or_else(|_| main.into()).parent().map(Path::to_owned);
    let is_within =
        |real: PathBuf| folder.is_some_and(|folder| real.starts_with(folder)) && real.extension() == path.extension();
    (path == main.with_extension("suite") || path.extension().is_some() && path.extension() == main.extension())
        && path.canonicalize().is_ok_and(is_within)
}
