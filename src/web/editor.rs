//! What the editor asks: the files, their problems, and what a name means.

use std::path::{Path, PathBuf};

use super::document::{Document, version};
use super::files::Files;
use super::merge::{self, Change, Collision, Side};
use super::project::Project;
use super::protocol::wire;
use super::views::{self, Message, Place};
use crate::api::{self, Cursor, Error, Grammar, Loader, NameKind};

/// The page asks again as the name grows.
const MOST_COMPLETIONS: usize = 50;

wire! { ->
    pub(super) struct Listing {
        revision: String,
        files: Vec<File>,
    }

    struct File {
        name: String,
        /// Its path from the folder that holds them all.
        label: String,
        version: String,
        is_edited: bool,
        /// The edits would be lost with the server.
        is_at_risk: bool,
        is_missing: bool,
        conflict: Option<Conflict>,
    }

    struct Conflict {
        collisions: Vec<Collision>,
        seen: String,
    }

    pub(super) struct Text {
        text: String,
        version: String,
    }

    pub(super) struct Edited {
        /// What the server's text has beyond the window's.
        changes: Vec<Change>,
        /// Of the window's text, and of the server's.
        versions: [String; 2],
        copies: Vec<String>,
    }

    pub(super) struct Checked {
        compiles: bool,
        problems: Vec<Message>,
    }

    pub(super) struct Hover {
        text: String,
        columns: [usize; 2],
    }

    pub(super) struct Completions {
        /// Of the name that one of them would replace.
        columns: [usize; 2],
        /// Each with its kind.
        names: Vec<[String; 2]>,
    }
}

wire! { <-
    /// A place in a line, as it stands in the window just now.
    pub(super) struct Spot {
        line: String,
        column: usize,
        is_in_suite: bool,
    }
}

pub(super) fn files(project: &Project) -> Result<Listing, Error> {
    Ok(listing(&project.files()))
}

fn listing(files: &Files) -> Listing {
    let paths: Vec<_> = files.documents.iter().map(|document| Loader::in_memory().identity(&document.path)).collect();
    let root = files.main.ancestors().skip(1).find(|folder| paths.iter().all(|path| path.starts_with(folder)));
    let file = |(document, path): (&Document, &PathBuf)| File {
        name: document.name(),
        label: path.strip_prefix(root.unwrap_or(Path::new(""))).unwrap_or(path).display().to_string(),
        version: document.version.clone(),
        is_edited: document.is_edited(),
        is_at_risk: document.is_edited() && !document.has_draft,
        is_missing: document.is_missing(),
        conflict: document.collisions().map(|(collisions, seen)| Conflict { collisions, seen }),
    };
    Listing { revision: files.revision(), files: files.documents.iter().zip(&paths).map(file).collect() }
}

pub(super) fn open(project: &Project, file: String) -> Result<Text, Error> {
    project.files().document(&file).map(|own| Text { text: own.text.to_string(), version: own.version.clone() })
}

/// The window has changed the version `from`. If that is no longer the server's, the result is `None`
/// unless the window has sent it along.
pub(super) fn edit(
    project: &Project,
    file: String,
    from: String,
    base: Option<String>,
    change: Change,
) -> Result<Option<Edited>, Error> {
    let mut files = project.files();
    let document = files.document(&file)?;
    let Some(base) = base.or_else(|| (document.version == from).then(|| document.text.to_string())) else {
        return Ok(None);
    };
    let text = change.apply(&base).ok_or_else(|| api::Message::error("this edit is of lines that the file lacks"))?;
    let copies = names(document.edit(&base, &text)?);
    let versions = [version(&text), document.version.clone()];
    Ok(Some(Edited { changes: merge::changes(&text, &document.text), versions, copies }))
}

pub(super) fn save(project: &Project, file: String) -> Result<Listing, Error> {
    let mut files = project.files();
    files.document(&file)?.save()?;
    Ok(listing(&files))
}

pub(super) fn resolve(project: &Project, file: String, seen: String, sides: Vec<Side>) -> Result<Vec<String>, Error> {
    project.files().document(&file)?.resolve(&seen, &sides).map(names)
}

pub(super) fn revert(project: &Project, file: String) -> Result<Vec<String>, Error> {
    project.files().document(&file)?.revert().map(names)
}

fn names(copies: impl IntoIterator<Item = PathBuf>) -> Vec<String> {
    copies.into_iter().map(|copy| copy.display().to_string()).collect()
}

pub(super) fn check(project: &Project) -> Result<Checked, Error> {
    let grammar = match project.grammar() {
        Ok(grammar) => grammar,
        Err(error) => return Ok(Checked { compiles: false, problems: views::messages(error.messages()) }),
    };
    let in_suite =
        project.suite(&grammar).and_then(|own| own.map_or(Ok(Vec::new()), |own| own.faults(&project.options)));
    let found = [in_suite, grammar.warnings(&project.options)];
    let problems = found.into_iter().flat_map(|found| found.unwrap_or_else(|error| error.messages()));
    Ok(Checked { compiles: true, problems: views::messages(problems) })
}

impl Spot {
    fn cursor<'g>(&self, grammar: &'g Grammar) -> Cursor<'g> {
        Cursor::new(grammar, &self.line, self.column)
    }

    fn is_in_sentence(&self) -> bool {
        self.is_in_suite && !self.line.contains("?-")
    }
}

pub(super) fn hover(project: &Project, spot: Spot) -> Result<Option<Hover>, Error> {
    let Some(grammar) = project.last_good().filter(|_| !spot.is_in_sentence()) else { return Ok(None) };
    let cursor = spot.cursor(&grammar);
    Ok(cursor.hover().map(|text| Hover { text, columns: [cursor.columns.start, cursor.columns.end] }))
}

pub(super) fn define(project: &Project, spot: Spot) -> Result<Vec<Place>, Error> {
    let places = project.last_good().into_iter().flat_map(|grammar| spot.cursor(&grammar).definitions());
    Ok(places.filter_map(Place::own).collect())
}

pub(super) fn complete(project: &Project, spot: Spot) -> Result<Completions, Error> {
    let Some(grammar) = project.last_good() else { return Ok(Completions { columns: [0; 2], names: Vec::new() }) };
    let cursor = spot.cursor(&grammar);
    let kind = |kind| match kind {
        NameKind::Type => "type",
        NameKind::Feature => "feature",
        NameKind::Relation => "relation",
        NameKind::Abbreviation => "definition",
    };
    let mut names: Vec<_> = match spot.is_in_sentence() {
        true => grammar.words_starting(&cursor.start).into_iter().map(|word| [word, "word"].map(Into::into)).collect(),
        false => cursor.completions().into_iter().map(|(name, own)| [name, kind(own).into()]).collect(),
    };
    names.truncate(MOST_COMPLETIONS);
    Ok(Completions { columns: [cursor.columns.start, cursor.columns.end], names })
}
