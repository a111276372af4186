//! Other people's formats. Each is lowered to the syntax tree of `.tfl`, with the conventions that give it its meaning.

pub(crate) mod ale;
pub(crate) mod nltk;
mod reader;
pub(crate) mod spreadsheet;
pub(crate) mod tdl;
pub(crate) mod yy;

use crate::source::Span;
pub(crate) use reader::{Reader, Stamp, stamp};

/// What it takes to read a query in the grammar's own notation.
pub(crate) enum Notation {
    Sortal,
    Nltk,
    Ale(Box<ale::Namespace>),
    Tdl(Box<tdl::Namespace>),
}

impl Notation {
    /// The names that only the front end knows, each with its definition.
    pub fn abbreviations(&self) -> Vec<(&str, Span)> {
        match self {
            Notation::Ale(names) => names.macro_definitions().collect(),
            Notation::Tdl(names) => names.instances.iter().map(|(name, &body)| (&**name, body)).collect(),
            Notation::Sortal | Notation::Nltk => Vec::new(),
        }
    }
}
