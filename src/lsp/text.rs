//! Places as an editor has them: by line and UTF-16 column, in a file with a URI.

use std::path::{Path, PathBuf};

use ls_types::{Location, Position, Range, Uri};
use rustc_hash::FxHashMap;

use crate::api::{Loader, Place, normalise};

/// The text of each one that is open.
pub(super) type Documents = FxHashMap<PathBuf, String>;

/// Finds places in the texts as the editor has them. A grammar's are normalised, which joins letters and their accents.
pub(super) struct Locator<'a> {
    documents: &'a Documents,
    /// By the name that a grammar has for each.
    files: FxHashMap<String, File>,
}

struct File {
    uri: Option<Uri>,
    /// The lines that normalising changes, by their numbers.
    changed: FxHashMap<usize, String>,
}

impl<'a> Locator<'a> {
    pub fn new(documents: &'a Documents) -> Self {
        Locator { documents, files: FxHashMap::default() }
    }

    /// `None` for a place in the library.
    pub fn locate(&mut self, place: &Place) -> Option<Location> {
        let extent = (!place.is_in_library()).then(|| place.extent())?;
        let file = self.files.entry(extent.file).or_insert_with_key(|name| File::new(Path::new(name), self.documents));
        let [start, end] = [extent.start, extent.end].map(|[line, column]| {
            let column = file.changed.get(&line).map_or(column, |text| original_column(text, column));
            Position::new(line as u32, column as u32)
        });
        Some(Location::new(file.uri.clone()?, Range::new(start, end)))
    }
}

impl File {
    /// An open one has the editor's own spelling of its path.
    fn new(path: &Path, documents: &Documents) -> File {
        let path = identity(path);
        let (path, text) = match documents.iter().find(|(open, _)| identity(open) == path) {
            Some((open, text)) => (open.clone(), text.clone()),
            None => (path.clone(), std::fs::read_to_string(path).unwrap_or_default().trim_start_matches(MARK).into()),
        };
        let changed = lines(&text).enumerate().filter(|(_, line)| !line.is_ascii() && as_read(line) != *line);
        File { uri: Uri::from_file_path(path), changed: changed.map(|(number, line)| (number, line.into())).collect() }
    }
}

/// The byte order mark, which reading drops.
const MARK: char = '\u{feff}';

pub(super) fn identity(path: &Path) -> PathBuf {
    Loader::new().identity(path)
}

/// The protocol ends a line with `\n`, `\r\n` or `\r`.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}

fn as_read(text: &str) -> String {
    normalise(&text.replace(MARK, ""))
}

/// That of the longest start of the line which is no longer than the column once it is read.
fn original_column(line: &str, column: usize) -> usize {
    let ends: Vec<_> = line.char_indices().map(|(at, _)| at).chain([line.len()]).collect();
    let fitting = ends.partition_point(|&end| as_read(&line[..end]).encode_utf16().count() <= column);
    line[..ends[fitting - 1]].encode_utf16().count()
}
