//! A program with the text that it was compiled from.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::budget::Cost;
use crate::error::Error;
use crate::import::{Notation, Reader};
use crate::program::{Program, Vocabulary};
use crate::source::{Diagnostic, Diagnostics, Sources, Span};
use crate::syntax::Parsed;
use crate::{compile, lint};

pub(crate) struct Compiled {
    pub program: Program,
    pub notation: Notation,
    pub sources: Sources,
    pub main_file: PathBuf,
    /// For the files beside it.
    pub reader: Reader,
    /// What compiling it took, which is a measure of both the grammar and the machine.
    pub effort: Duration,
    /// Those of the compiler. The ones that take the engine to find are in [`lint`].
    warnings: Diagnostics,
    pub vocabulary: OnceLock<Vocabulary>,
    /// Why the last attempt to make its words failed, with the limits that it had.
    pub shortfall: Mutex<Option<(Cost, Error)>>,
}

impl Compiled {
    pub fn new(path: &Path, reader: &Reader) -> Result<Compiled, Error> {
        Compiled::inspected(path, reader, &|_| {})
    }

    fn inspected(path: &Path, reader: &Reader, inspect: &dyn Fn(&Parsed)) -> Result<Compiled, Error> {
        let (mut sources, mut diagnostics, started) = (Sources::default(), Diagnostics::default(), Instant::now());
        let compiled = compile::grammar(path, (reader.read(path)?, reader), (&mut sources, &mut diagnostics), inspect);
        if let Some((program, Notation::Tdl(_))) = &compiled {
            diagnostics.extend(lint::unsatisfiable_types(program));
        }
        match compiled.filter(|_| diagnostics.errors() == 0) {
            Some((program, notation)) => {
                let (vocabulary, shortfall) = Default::default();
                let (main_file, reader, effort, warnings) =
                    (path.into(), reader.blank(), started.elapsed(), diagnostics);
                Ok(Compiled { program, notation, sources, main_file, reader, effort, warnings, vocabulary, shortfall })
            }
            None => Err(Error::new(diagnostics, &sources)),
        }
    }

    /// The grammar that its text would be with something else in one place. No file is changed.
    pub fn amended(&self, place: Span, replacement: &str) -> Result<Compiled, Error> {
        Compiled::new(&self.main_file, &self.reader_with(place, replacement))
    }

    /// Shows the syntax tree, which is not kept, by compiling the text again.
    pub fn inspect(&self, inspect: &dyn Fn(&Parsed)) -> Result<(), Error> {
        Compiled::inspected(&self.main_file, &self.reader_with(Span::default(), ""), inspect).map(drop)
    }

    fn reader_with(&self, place: Span, replacement: &str) -> Reader {
        let mut reader = self.reader.blank();
        // Of a file that was read twice, the amended text must be the last.
        for file in self.sources.files().sorted_by_key(|&file| file == place.file) {
            let mut text = self.sources.text(file).to_owned();
            if file == place.file {
                text.replace_range(place.range(), replacement);
            }
            reader.insert(Path::new(self.sources.name(file)), text);
        }
        reader
    }

    /// How long an explanation may take. A larger grammar, or a slower machine, gets longer.
    pub fn patience(&self) -> Duration {
        // A build that is hardly optimised should find what a release does.
        let least = Duration::from_millis(if env!("SORTAL_PROFILE") == "release" { 1700 } else { 15_000 });
        (50 * self.effort).clamp(least, least.max(Duration::from_secs(8)))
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
