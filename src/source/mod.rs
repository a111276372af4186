//! Decoded text, places in it, and what we say about those places.

mod decode;
mod diagnostic;
mod file;
mod suggest;
mod visible;

use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::files::{self, Files, SimpleFile};

pub(crate) use decode::{Lines, MAX_BYTES, ReadError, decode, normalise, unnormalised_strings};
pub(crate) use diagnostic::{Diagnostic, Diagnostics};
pub(crate) use file::{read, unreadable};
pub(crate) use suggest::{closest, one_slip_from};
pub(crate) use visible::{first_invisible, harmless};

/// The texts that spans point into. Cloning is cheap, so a query adds its own text to a copy.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Arc<Vec<Arc<SimpleFile<String, String>>>>,
    /// For an excerpt, the number of lines that come before it.
    skipped_lines: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(u32);

/// A stretch of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: FileId,
    start: u32,
    end: u32,
}

/// A span by lines and UTF-16 columns, from 0.
#[cfg_attr(feature = "web", derive(serde::Serialize), cfg_attr(test, derive(ts_rs::TS)))]
pub(crate) struct Extent {
    pub file: String,
    pub start: [usize; 2],
    pub end: [usize; 2],
}

impl FileId {
    /// The built-in library is the first file of every grammar.
    pub const LIBRARY: FileId = FileId(0);
}

impl Span {
    /// Offsets fit, because no text longer than `decode::MAX_BYTES` is read.
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The parts of a macro's expansion may lie anywhere, so `last` counts only if it follows.
    pub fn to(self, last: Span) -> Span {
        if self.file == last.file && self.start <= last.end { Span { end: last.end, ..self } } else { self }
    }

    /// The lines of `text`, which is this span's, each with its own.
    pub fn lines(self, text: &str) -> impl Iterator<Item = (&str, Span)> {
        text.split('\n').scan(self.start as usize, move |start, line| {
            let span = Span::new(self.file, *start..*start + line.len());
            *start += line.len() + 1;
            Some((line, span))
        })
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.range().contains(&other.range().start)
    }

    /// Whether all of the other lies within it.
    pub fn covers(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    pub fn in_library(self) -> bool {
        self.file == FileId::LIBRARY
    }
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: String) -> FileId {
        Arc::make_mut(&mut self.files).push(Arc::new(SimpleFile::new(name.into(), text)));
        FileId(self.files.len() as u32 - 1)
    }

    /// A part of a stream, which starts on this line.
    pub fn excerpt(name: &str, line: usize, text: String) -> (Sources, FileId) {
        let mut sources = Sources { files: Arc::default(), skipped_lines: line - 1 };
        sources.add("<library>", String::new());
        let file = sources.add(name, text);
        (sources, file)
    }

    /// All but the library.
    pub fn files(&self) -> impl Iterator<Item = FileId> {
        (1..self.files.len() as u32).map(FileId)
    }

    pub fn text(&self, file: FileId) -> &str {
        self.file(file).source()
    }

    pub fn name(&self, file: FileId) -> &str {
        self.file(file).name()
    }

    /// Of its start, from 1.
    pub fn line_and_column(&self, span: Span) -> [usize; 2] {
        self.location(span.file, span.start as usize).map_or([1, 1], |at| [at.line_number, at.column_number])
    }

    pub fn quote(&self, span: Span) -> &str {
        &self.text(span.file)[span.range()]
    }

    /// The line on which the span starts, without its indentation.
    pub fn line_at(&self, span: Span) -> &str {
        let file = self.file(span.file);
        let range = file.line_index((), span.start as usize).and_then(|line| file.line_range((), line));
        file.source()[range.unwrap_or_default()].trim()
    }

    /// As an editor counts.
    pub fn locate(&self, span: Span) -> Extent {
        let file = self.file(span.file);
        let [start, end] = [span.start, span.end].map(|byte| {
            let line = file.line_index((), byte as usize).unwrap_or(0);
            let before = file
                .source()
                .get(file.line_range((), line).unwrap_or_default().start..byte as usize)
                .unwrap_or_default();
            [line, before.encode_utf16().count()]
        });
        Extent { file: file.name().clone(), start, end }
    }

    /// `name:line`, as editors and terminals link it.
    pub fn place(&self, span: Span) -> String {
        let file = self.file(span.file);
        let line = file.line_index((), span.start as usize).unwrap_or(0);
        format!("{}:{}", file.name(), self.skipped_lines + line + 1)
    }

    /// A message that has lost its sources is still worth showing.
    fn known(&self, file: FileId) -> Result<&SimpleFile<String, String>, files::Error> {
        self.files.get(file.0 as usize).map(|file| &**file).ok_or(files::Error::FileMissing)
    }

    fn file(&self, file: FileId) -> &SimpleFile<String, String> {
        &self.files[file.0 as usize]
    }
}

impl<'a> Files<'a> for Sources {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, file: FileId) -> Result<&'a str, files::Error> {
        Ok(self.known(file)?.name())
    }

    fn source(&'a self, file: FileId) -> Result<&'a str, files::Error> {
        Ok(self.known(file)?.source())
    }

    fn line_index(&'a self, file: FileId, byte: usize) -> Result<usize, files::Error> {
        self.known(file)?.line_index((), byte)
    }

    fn line_number(&'a self, _: FileId, line: usize) -> Result<usize, files::Error> {
        Ok(self.skipped_lines + line + 1)
    }

    fn line_range(&'a self, file: FileId, line: usize) -> Result<Range<usize>, files::Error> {
        self.known(file)?.line_range((), line)
    }
}
