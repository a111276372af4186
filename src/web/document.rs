//! One file as the page has it: its text with the user's edits, merged with what changes on disk meanwhile.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::drafts::{Draft, keep_copy};
use super::merge::{Collision, Side, merge};
use crate::api::{Error, Message, Stamp, fingerprint, normalise, read_text, stamp};

pub(super) struct Document {
    pub path: PathBuf,
    pub text: Arc<str>,
    /// Of the text.
    pub version: String,
    /// What the text is an edit of. That is the text on disk, unless the two collide or the file is gone.
    base: Arc<str>,
    /// `None` while the file cannot be read.
    disk: Option<Arc<str>>,
    stamp: Stamp,
    /// Whether the state folder has the edits.
    pub has_draft: bool,
    /// It may have earlier ones, if storing these has failed.
    may_have_draft: bool,
}

pub(super) fn version(text: &str) -> String {
    format!("{:032x}", fingerprint(&text))
}

impl Document {
    /// With the edits that an earlier server left unsaved. `None` if there are none and the file cannot be read.
    pub fn open(path: &Path) -> Option<Document> {
        let (stamp, disk, draft) = (stamp(path), read_text(path).ok().map(Arc::<str>::from), Draft::of(path));
        let has_draft = draft.is_some();
        let (base, text) =
            draft.map(|draft| (draft.base.into(), draft.text.into())).or(disk.clone().zip(disk.clone()))?;
        let mut document = Document {
            path: path.into(),
            version: version(&text),
            text,
            base,
            disk,
            stamp,
            has_draft,
            may_have_draft: has_draft,
        };
        document.settle();
        Some(document)
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    pub fn is_edited(&self) -> bool {
        self.text != self.base
    }

    pub fn is_missing(&self) -> bool {
        self.disk.is_none()
    }

    /// With what an answer to them must name, to show that it is about these.
    pub fn collisions(&self) -> Option<(Vec<Collision>, String)> {
        let disk = self.disk.as_ref().filter(|&disk| *disk != self.base)?;
        Some((merge(&self.base, [&self.text, disk], &[]).1, version(disk) + &self.version))
    }

    /// Takes in what has changed on disk.
    pub fn refresh(&mut self) {
        if stamp(&self.path) != self.stamp {
            self.reread();
        }
    }

    fn reread(&mut self) {
        (self.stamp, self.disk) = (stamp(&self.path), read_text(&self.path).ok().map(Arc::from));
        self.settle();
    }

    /// Merges the disk's changes unless they collide, and keeps the draft up to date.
    fn settle(&mut self) {
        if let Some(disk) = self.disk.as_ref().filter(|&disk| *disk != self.base) {
            let (merged, collisions) = merge(&self.base, [&self.text, disk], &[]);
            if collisions.is_empty() {
                (self.text, self.base) = (merged.into(), disk.clone());
            }
        }
        self.version = version(&self.text);
        let draft = self.is_edited().then(|| Draft { base: self.base.to_string(), text: self.text.to_string() });
        self.has_draft = draft.is_some_and(|draft| draft.store(&self.path).is_ok());
        self.may_have_draft = self.is_edited() || self.may_have_draft && Draft::discard(&self.path).is_err();
    }

    /// Takes a window's text, which it has made of `base`. Returns the copy of another window's edit, if the two collide.
    pub fn edit(&mut self, base: &str, text: &str) -> Result<Option<PathBuf>, Error> {
        let (merged, collisions) = merge(base, [text, &self.text], &[]);
        let copy = match (collisions.is_empty(), self.is_edited()) {
            (true, _) => None,
            (false, true) => Some(self.keep("page", &self.text)?),
            // The disk changed before the window had heard of it.
            (false, false) => {
                (self.base, self.text) = (base.into(), text.into());
                self.settle();
                return Ok(None);
            }
        };
        if *self.text != merged {
            self.text = merged.into();
            self.settle();
        }
        Ok(copy)
    }

    /// Decides the collisions that were seen, and returns the copies of the sides that lose some.
    pub fn resolve(&mut self, seen: &str, winners: &[Side]) -> Result<Vec<PathBuf>, Error> {
        self.reread();
        let is_current = self.collisions().is_some_and(|(all, own)| own == seen && all.len() == winners.len());
        let Some(disk) = self.disk.clone().filter(|_| is_current) else {
            return Err(Message::error(format!("`{}` has changed again, so look once more", self.short_name())).into());
        };
        let losers = [(Side::Disk, "page", &self.text), (Side::Page, "disk", &disk)];
        let losers = losers.into_iter().filter(|(winner, ..)| winners.contains(winner));
        let copies = losers.map(|(_, origin, text)| self.keep(origin, text)).collect::<Result<_, _>>()?;
        (self.text, self.base) = (merge(&self.base, [&self.text, &disk], winners).0.into(), disk);
        self.settle();
        Ok(copies)
    }

    /// Drops the edits, and returns their copy.
    pub fn revert(&mut self) -> Result<Option<PathBuf>, Error> {
        let copy = self.is_edited().then(|| self.keep("page", &self.text)).transpose()?;
        self.text = self.base.clone();
        self.settle();
        Ok(copy)
    }

    /// The file is replaced as a whole or not at all, and never while it has a change that the text lacks.
    pub fn save(&mut self) -> Result<(), Error> {
        let (name, real) = (self.short_name(), self.path.canonicalize().unwrap_or_else(|_| self.path.clone()));
        let refuse = |cause: io::Error| Error::from(Message::error(format!("cannot save `{name}`: {cause}")));
        self.reread();
        if self.is_missing() && self.stamp.is_some() {
            read_text(&real)?;
        }
        let new = write_beside(&real, &self.text).map_err(refuse)?;
        // As late as can be.
        if self.collisions().is_some() || stamp(&self.path) != self.stamp {
            return Err(Message::error(format!("`{name}` was not saved, because it has changed on disk too")).into());
        }
        new.persist(&real).map_err(|failure| refuse(failure.error))?;
        self.base = self.text.clone();
        self.reread();
        Ok(())
    }

    fn keep(&self, origin: &str, text: &str) -> Result<PathBuf, Error> {
        let refuse = |cause| format!("cannot keep a copy of `{}`, so nothing was changed: {cause}", self.short_name());
        Ok(keep_copy(&self.path, origin, text).map_err(|cause| Message::error(refuse(cause)))?)
    }

    fn short_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into()
    }
}

/// With the file's permissions, its line ends and its accents, if it is there.
fn write_beside(path: &Path, text: &str) -> io::Result<tempfile::NamedTempFile> {
    let (permissions, folder) = (path.metadata().map(|facts| facts.permissions()).ok(), path.parent().unwrap_or(path));
    if permissions.as_ref().is_some_and(|permissions| permissions.readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    std::fs::create_dir_all(folder)?;
    let old = std::fs::read(path).unwrap_or_default();
    let (has_returns, text) = (old.windows(2).any(|pair| pair == b"\r\n"), as_saved(text, &old));
    // A temporary file would be private, where a file that is written anew should not be.
    let mut new = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    permissions.into_iter().try_for_each(|permissions| new.as_file().set_permissions(permissions))?;
    new.write_all(if has_returns { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text }.as_bytes())?;
    new.as_file().sync_all().map(|()| new)
}

/// Reading composes accents. A line that is the same but for that keeps its bytes, which other tools compare.
fn as_saved(text: &str, old: &[u8]) -> String {
    let accented = str::from_utf8(old).unwrap_or_default().lines().filter(|line| !line.is_ascii());
    let saved: FxHashMap<_, _> = accented.map(|line| (normalise(line), line)).collect();
    text.split('\n').map(|line| saved.get(line).copied().unwrap_or(line)).join("\n")
}
