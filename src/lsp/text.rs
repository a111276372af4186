//! Places as an editor has them: by line and UTF-16 column, in a file with a URI.

use ls_types::{Location, Position, Range, Uri};

use crate::api::{Place, normalise};

/// The name at a position, which is empty between two names.
pub(super) struct Cursor {
    pub name: String,
    /// As far as the position.
    pub start: String,
    pub range: Range,
    /// A colon follows, as after a feature.
    pub is_before_colon: bool,
}

impl Cursor {
    /// A name may hold these marks, beside letters and digits.
    pub fn new(text: &str, position: Position, marks: &str) -> Option<Cursor> {
        let is_part = |letter: char| {
            letter.is_alphanumeric() || marks.contains(letter) || unicode_normalization::char::is_combining_mark(letter)
        };
        let (line, mut column) = (text.split('\n').nth(position.line as usize)?, 0);
        let is_past = |letter: char| {
            column += letter.len_utf16();
            column > position.character as usize
        };
        let at = line.find(is_past).unwrap_or(line.len());
        let (first, last) =
            (line[..at].trim_end_matches(is_part).len(), line.len() - line[at..].trim_start_matches(is_part).len());
        let [start, end] =
            [first, last].map(|byte| Position::new(position.line, line[..byte].encode_utf16().count() as u32));
        Some(Cursor {
            name: normalise(&line[first..last]),
            start: normalise(&line[first..at]),
            range: Range::new(start, end),
            is_before_colon: line[last..].strip_prefix(':').is_some_and(|rest| !rest.starts_with([':', '=', '+', '<'])),
        })
    }
}

/// `None` for a place in the library.
pub(super) fn location(place: &Place) -> Option<Location> {
    let extent = (!place.is_in_library()).then(|| place.extent())?;
    let [start, end] = [extent.start, extent.end].map(|[line, column]| Position::new(line as u32, column as u32));
    Some(Location::new(Uri::from_file_path(extent.file)?, Range::new(start, end)))
}
