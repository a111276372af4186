//! Unsaved edits, and the texts that lost a merge. They are kept in the user's state folder, so that they outlast the server.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::xxh3_128;

use crate::api::{Loader, state_folder};

/// Later releases must be able to read this.
#[derive(Serialize, Deserialize)]
pub(super) struct Draft {
    /// The file as it was on disk when the edit began.
    pub base: String,
    pub text: String,
}

fn folder(name: &str) -> io::Result<PathBuf> {
    let folder = state_folder().ok_or_else(|| io::Error::other("there is no folder for Sortal's state"))?.join(name);
    std::fs::create_dir_all(&folder).map(|()| folder)
}

/// The same for all the spellings of the file's path.
fn home(file: &Path) -> io::Result<PathBuf> {
    let identity = xxh3_128(Loader::new().identity(file).as_os_str().as_encoded_bytes());
    Ok(folder("drafts")?.join(format!("{identity:032x}.json")))
}

impl Draft {
    pub fn of(file: &Path) -> Option<Draft> {
        serde_json::from_slice(&std::fs::read(home(file).ok()?).ok()?).ok()
    }

    pub fn store(&self, file: &Path) -> io::Result<()> {
        let mut new = NamedTempFile::new_in(folder("drafts")?)?;
        new.write_all(&serde_json::to_vec(self)?)?;
        Ok(new.persist(home(file)?).map(drop)?)
    }

    pub fn discard(file: &Path) -> io::Result<()> {
        std::fs::remove_file(home(file)?)
    }
}

/// Writes a version of the file that is about to be lost, and says where.
pub(super) fn keep_copy(file: &Path, origin: &str, text: &str) -> io::Result<PathBuf> {
    let [stem, extension] = [file.file_stem(), file.extension()].map(|part| part.unwrap_or_default().to_string_lossy());
    let (prefix, suffix) = (format!("{stem}-{origin}-"), format!(".{extension}"));
    let mut copy = tempfile::Builder::new().prefix(&prefix).suffix(&suffix).tempfile_in(folder("copies")?)?;
    copy.write_all(text.as_bytes())?;
    copy.as_file().sync_all()?;
    Ok(copy.keep()?.1)
}
