//! `sortal new`: a grammar to start from, which is a copy of an example.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use include_dir::{Dir, include_dir};

use super::console::say;
use super::{Abort, Status};
use crate::api::{Message, ReadError};

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/examples");

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    EXAMPLES.dirs().filter_map(|example| example.path().to_str())
}

pub(super) fn run(folder: &Path, example: &str) -> Result<Status, Abort> {
    let unknown = || {
        let error = Message::error(format!("there is no example `{example}`")).suggest(example, names());
        error.note(format!("the examples are {}", names().collect::<Vec<_>>().join(", ")))
    };
    let files = EXAMPLES.dirs().find(|own| own.path() == Path::new(example)).ok_or_else(unknown)?.files();
    let refuse = |path: &Path, cause: io::Error| {
        Message::error(format!("cannot write `{}`: {}", path.display(), ReadError::from(cause)))
    };
    fs::create_dir_all(folder).map_err(|cause| refuse(folder, cause))?;
    // A folder stands for the file that has its name.
    let real = folder.canonicalize().map_err(|cause| refuse(folder, cause))?;
    let name = real.file_name().map_or(example.into(), |name| name.to_string_lossy());
    let typed = folder.display().to_string();
    let typed = if typed.contains(|letter: char| !letter.is_alphanumeric() && !"/\\._-".contains(letter)) {
        format!("\"{typed}\"")
    } else {
        typed
    };
    let copy = |file: &include_dir::File| {
        let own = file.path().file_name().unwrap_or_default().to_string_lossy();
        let renamed = own
            .strip_prefix(example)
            .filter(|rest| [".tfl", ".suite"].contains(rest))
            .map(|rest| format!("{name}{rest}"));
        let text = String::from_utf8_lossy(file.contents());
        let text = text.replace(&format!("examples/{example}"), &typed);
        (
            folder.join(renamed.as_deref().unwrap_or(&own)),
            text.replace(&format!(" {example}.tfl"), &format!(" {name}.tfl")),
        )
    };
    let mut copies: Vec<_> = files.map(copy).collect();
    copies.sort();
    if let Some((path, _)) = copies.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Message::error(format!("`{}` exists, so nothing was written", path.display())).into());
    }
    if let Some([(path, _), _]) = copies.array_windows().find(|[(first, _), (second, _)]| first == second) {
        let error =
            Message::error(format!("the example has a file `{}` of its own, so nothing was written", path.display()));
        return Err(error.help("give the folder another name").into());
    }
    for (path, text) in &copies {
        File::create_new(path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|cause| refuse(path, cause))?;
        say(format!("wrote {}\n", path.display()))?;
    }
    say(format!("Try `sortal test {typed}`, and then `sortal repl {typed}`.\n"))?;
    Ok(Status::Success)
}
