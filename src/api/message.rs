//! Errors, warnings and explanations as data.

use std::fmt::{self, Display};

use super::Error;
use crate::source::{Diagnostic, Diagnostics, Extent, Sources, Span, closest};

/// An error, a warning or the reason for a failure. It displays with the source lines it concerns.
///
/// ```
/// # use sortal::{Grammar, Severity};
/// let error = Grammar::from_text("type noun.\ntype name < nuon.").err().unwrap();
/// let message = &error.messages()[0];
/// assert_eq!((message.severity(), message.text()), (Severity::Error, "unknown type `nuon`"));
/// assert_eq!(message.notes(), ["help: did you mean `noun`?"]);
///
/// let (place, _) = message.labels().next().unwrap();
/// assert_eq!((place.file(), place.line(), place.column(), place.text()), ("<grammar>", 2, 13, "nuon"));
/// ```
#[derive(Clone, Debug)]
pub struct Message {
    diagnostic: Diagnostic,
    sources: Sources,
}

/// How much a [`Message`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The work could not be done.
    Error,
    /// The text is probably not what was meant.
    Warning,
    /// No fault of the text, such as why a sentence has no reading.
    Note,
}

/// A stretch of a grammar's text, as in a [`Message`]. It displays as `file:line`.
#[derive(Clone)]
pub struct Place {
    span: Span,
    sources: Sources,
}

impl Message {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        match &self.diagnostic {
            error if error.is_error() => Severity::Error,
            warning if warning.is_warning() => Severity::Warning,
            _ => Severity::Note,
        }
    }

    /// Its first line.
    pub fn text(&self) -> &str {
        self.diagnostic.message()
    }

    /// The places that it points at, the main one first, each with what it says of that.
    pub fn labels(&self) -> impl Iterator<Item = (Place, &str)> {
        self.diagnostic.labels().map(|(span, text)| (Place::new(span, &self.sources), text))
    }

    /// The lines that follow, such as suggestions.
    pub fn notes(&self) -> &[String] {
        self.diagnostic.notes()
    }

    pub(super) fn new(diagnostic: Diagnostic, sources: &Sources) -> Message {
        Message { diagnostic, sources: sources.clone() }
    }

    pub(super) fn all<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>, sources: &Sources) -> Vec<Message> {
        diagnostics.into_iter().map(|diagnostic| Message::new(diagnostic.clone(), sources)).collect()
    }

    pub(crate) fn error(text: impl Display) -> Message {
        Message::new(Diagnostic::error(text), &Sources::default())
    }

    pub(crate) fn warning(text: impl Display) -> Message {
        Message::new(Diagnostic::warning(text), &Sources::default())
    }

    pub(crate) fn remark(text: impl Display) -> Message {
        Message::new(Diagnostic::remark(text), &Sources::default())
    }

    pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Message {
        Message::error(format!("unknown {kind} `{name}`")).suggest(name, known)
    }

    pub(crate) fn note(self, note: impl Display) -> Message {
        Message { diagnostic: self.diagnostic.note(note), ..self }
    }

    pub(crate) fn help(self, help: impl Display) -> Message {
        Message { diagnostic: self.diagnostic.help(help), ..self }
    }

    /// With the known name that is nearest, if one is near.
    pub(crate) fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Message {
        Message { diagnostic: self.diagnostic.suggest(closest(name, known)), ..self }
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        self.diagnostic.render(&self.sources, colour)
    }

    /// As many as anyone reads, and the number of the others. They are about the same sources.
    pub(crate) fn render_all(messages: &[Message], colour: bool) -> String {
        let diagnostics: Diagnostics = messages.iter().map(|message| message.diagnostic.clone()).collect();
        messages.first().map(|first| diagnostics.render(&first.sources, colour)).unwrap_or_default()
    }

    pub(super) fn into_diagnostic(self) -> Diagnostic {
        self.diagnostic
    }
}

impl Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.render(false).trim_end())
    }
}

impl Place {
    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        self.sources.name(self.span.file)
    }

    /// Of its start, from 1.
    pub fn line(&self) -> usize {
        self.sources.line_and_column(self.span)[0]
    }

    /// Of its start, in characters and from 1.
    pub fn column(&self) -> usize {
        self.sources.line_and_column(self.span)[1]
    }

    /// What stands there.
    pub fn text(&self) -> &str {
        self.sources.quote(self.span)
    }

    pub(super) fn new(span: Span, sources: &Sources) -> Place {
        Place { span, sources: sources.clone() }
    }

    /// Users cannot open that.
    pub(crate) fn is_in_library(&self) -> bool {
        self.span.in_library()
    }

    /// As an editor counts.
    pub(crate) fn extent(&self) -> Extent {
        self.sources.locate(self.span)
    }

    /// The start of its first line, without the indentation.
    pub(crate) fn excerpt(&self, characters: usize) -> String {
        self.sources.line_at(self.span).chars().take(characters).collect()
    }
}

impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.sources.place(self.span))
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{self}:{}", self.column())
    }
}

impl Error {
    /// The errors in the order of the text, and then any warnings. See [`Message`].
    pub fn messages(&self) -> Vec<Message> {
        Message::all(self.diagnostics.sorted(), &self.sources)
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        self.diagnostics.render(&self.sources, colour)
    }
}

impl From<Message> for Error {
    fn from(message: Message) -> Error {
        Error::new(message.diagnostic, &message.sources)
    }
}
