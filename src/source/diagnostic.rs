//! Errors, warnings and explanations, each with its places.

use std::fmt::Display;

use codespan_reporting::diagnostic::{self as codespan, Label, Severity};
use codespan_reporting::files::Files;
use codespan_reporting::term;

use super::{FileId, Sources, Span, harmless};
use crate::budget;

/// A source line longer than this is named, not shown.
const LONGEST_SHOWN_LINE: usize = 400;

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic(Box<codespan::Diagnostic<FileId>>);

impl Diagnostic {
    pub fn error(message: impl Display) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Display) -> Self {
        Self::new(Severity::Warning, message)
    }

    /// Something that is no fault of the text, such as the reason for a failure.
    pub fn remark(message: impl Display) -> Self {
        Self::new(Severity::Note, message)
    }

    fn new(severity: Severity, message: impl Display) -> Self {
        Diagnostic(Box::new(codespan::Diagnostic::new(severity).with_message(message)))
    }

    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, message: impl Display) -> Self {
        self.0.labels.push(Label::primary(span.file, span.range()).with_message(message));
        self
    }

    /// A second place that bears on the first. Users cannot open the library, so it is left out.
    pub fn also(mut self, span: Span, message: impl Display) -> Self {
        if !span.in_library() {
            self.0.labels.push(Label::secondary(span.file, span.range()).with_message(message));
        }
        self
    }

    pub fn note(mut self, note: impl Display) -> Self {
        self.0.notes.push(note.to_string());
        self
    }

    pub fn help(self, help: impl Display) -> Self {
        self.note(format!("help: {help}"))
    }

    pub fn suggest(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// Each place with what is said of it.
    pub fn labels(&self) -> impl Iterator<Item = (Span, &str)> {
        self.0.labels.iter().map(|label| (Span::new(label.file_id, label.range.clone()), &*label.message))
    }

    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    pub fn is_warning(&self) -> bool {
        self.0.severity == Severity::Warning
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    #[cfg_attr(not(feature = "cli"), allow(unused_variables, reason = "only a terminal has colours"))]
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut shown = (*self.0).clone();
        for label in shown.labels.extract_if(.., |label| on_long_line(sources, label)) {
            let at = sources.location(label.file_id, label.range.start).map_or(0, |at| at.column_number);
            let place = sources.place(Span::new(label.file_id, label.range));
            shown.notes.insert(0, format!("at {place}:{at} {}", label.message).trim_end().into());
        }
        #[cfg(feature = "cli")]
        if colour {
            let mut buffer = Harmless(term::termcolor::Buffer::ansi());
            if term::emit_to_write_style(&mut buffer, &term::Config::default(), sources, &shown).is_ok() {
                return String::from_utf8_lossy(buffer.0.as_slice()).into_owned();
            }
        }
        let text = term::emit_into_string(&term::Config::default(), sources, &shown);
        harmless(&text.unwrap_or_else(|_| format!("{}\n", shown.message))).into_owned()
    }

    fn position(&self) -> Option<(FileId, usize)> {
        self.0.labels.first().map(|label| (label.file_id, label.range.start))
    }
}

/// Lets a message's colours through, and none of the control characters in its text.
#[cfg(feature = "cli")]
struct Harmless(term::termcolor::Buffer);

#[cfg(feature = "cli")]
impl std::io::Write for Harmless {
    fn write(&mut self, text: &[u8]) -> std::io::Result<usize> {
        self.0.write_all(harmless(&String::from_utf8_lossy(text)).as_bytes()).map(|()| text.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[cfg(feature = "cli")]
impl term::termcolor::WriteColor for Harmless {
    fn supports_color(&self) -> bool {
        true
    }

    fn set_color(&mut self, colour: &term::termcolor::ColorSpec) -> std::io::Result<()> {
        self.0.set_color(colour)
    }

    fn reset(&mut self) -> std::io::Result<()> {
        self.0.reset()
    }
}

fn on_long_line(sources: &Sources, label: &Label<FileId>) -> bool {
    [label.range.start, label.range.end].into_iter().any(|byte| {
        let line = sources.line_index(label.file_id, byte);
        line.and_then(|line| sources.line_range(label.file_id, line)).is_ok_and(|line| line.len() > LONGEST_SHOWN_LINE)
    })
}

/// Everything that one run has to say about its input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    all: Vec<Diagnostic>,
    errors: usize,
}

impl Diagnostics {
    /// More than anyone reads: a file of the wrong kind can have an error on every line.
    const MOST_SHOWN: usize = 100;

    pub fn push(&mut self, diagnostic: Diagnostic) {
        budget::tick();
        self.errors += usize::from(diagnostic.is_error());
        self.all.push(diagnostic);
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Whether further errors would go unseen, so that a suggestion is not worth its search.
    pub fn is_full(&self) -> bool {
        self.errors >= Self::MOST_SHOWN
    }

    pub fn into_errors(self) -> Vec<Diagnostic> {
        self.all.into_iter().filter(Diagnostic::is_error).take(Self::MOST_SHOWN).collect()
    }

    /// Errors before warnings, each in the order of the text.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<_> = self.all.iter().collect();
        sorted.sort_by_key(|diagnostic| (!diagnostic.is_error(), diagnostic.position()));
        sorted.dedup_by(|a, b| a.0 == b.0);
        sorted
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let sorted = self.sorted();
        let mut text: String = sorted.iter().take(Self::MOST_SHOWN).map(|one| one.render(sources, colour)).collect();
        if sorted.len() > Self::MOST_SHOWN {
            text += &format!("and {} more\n", sorted.len() - Self::MOST_SHOWN);
        }
        text
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        let mut diagnostics = Diagnostics::default();
        diagnostics.push(diagnostic);
        diagnostics
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

impl FromIterator<Diagnostic> for Diagnostics {
    fn from_iter<T: IntoIterator<Item = Diagnostic>>(diagnostics: T) -> Self {
        let mut all = Diagnostics::default();
        all.extend(diagnostics);
        all
    }
}
