//! Diagnostics that end a piece of work, with the text that they are about.

use std::fmt;

use crate::budget::Limit;
use crate::source::{Diagnostic, Diagnostics, Sources};

/// A bad grammar or query, or work that a limit cut off. It displays with the source lines it concerns.
///
/// ```
/// let error = sortal::Grammar::from_text("type noun. type name < nuon.").err().unwrap();
/// assert!(error.to_string().contains("did you mean `noun`?"));
/// assert_eq!(error.limit(), None);
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) diagnostics: Diagnostics,
    pub(crate) sources: Sources,
    pub(crate) limit: Option<Limit>,
}

impl Error {
    pub(crate) fn new(diagnostics: impl Into<Diagnostics>, sources: &Sources) -> Error {
        Error { diagnostics: diagnostics.into(), sources: sources.clone(), limit: None }
    }

    pub(crate) fn caused_by(self, limit: Limit) -> Error {
        Error { limit: Some(limit), ..self }
    }

    /// The limit that cut the work off, unless the input is at fault.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.diagnostics.render(&self.sources, false).trim_end())
    }
}

impl std::error::Error for Error {}

/// For an error that has no place.
impl From<Diagnostic> for Error {
    fn from(error: Diagnostic) -> Error {
        Error::new(error, &Sources::default())
    }
}
