//! A program with the text that it was compiled from.

use std::path::Path;
use std::sync::{Mutex, OnceLock};

use crate::budget::Cost;
use crate::error::Error;
use crate::import::{Notation, Reader};
use crate::program::{Program, Vocabulary};
use crate::source::{Diagnostic, Diagnostics, Sources, Span};
use crate::{compile, lint};

pub(crate) struct Compiled {
    pub program: Program,
    pub notation: Notation,
    pub sources: Sources,
    /// Those of the compiler. The ones that take the engine to find are in [`lint`].
    warnings: Diagnostics,
    pub vocabulary: OnceLock<Vocabulary>,
    /// Why the last attempt to make its words failed, with the limits that it had.
    pub shortfall: Mutex<Option<(Cost, Error)>>,
}

impl Compiled {
    pub fn new(path: &Path, reader: &Reader) -> Result<Compiled, Error> {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let compiled = compile::grammar(path, (reader.read(path)?, reader), &mut sources, &mut diagnostics);
        if let Some((program, Notation::Tdl(_))) = &compiled {
            diagnostics.extend(lint::unsatisfiable_types(program));
        }
        match compiled.filter(|_| diagnostics.errors() == 0) {
            Some((program, notation)) => {
                let (vocabulary, shortfall) = Default::default();
                Ok(Compiled { program, notation, sources, warnings: diagnostics, vocabulary, shortfall })
            }
            None => Err(Error::new(diagnostics, &sources)),
        }
    }

    pub fn all_warnings(&self) -> Diagnostics {
        let mut warnings = self.warnings.clone();
        warnings.extend(lint::warnings(&self.program));
        warnings
    }

    /// The grammar's sources with a query's text among them.
    pub fn with_query(&self, query: String) -> (Sources, Span) {
        let (mut sources, length) = (self.sources.clone(), query.len());
        let file = sources.add("<query>", query);
        (sources, Span::new(file, 0..length))
    }

    pub fn error(&self, error: Diagnostic) -> Error {
        Error::new(error, &self.sources)
    }
}
