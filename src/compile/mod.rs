//! Syntax trees to programs. One run reports every error that it can find.

mod arithmetic;
mod auxiliary;
mod chr;
mod control;
mod description;
mod emit;
mod goal;
mod grammar;
mod implication;
mod load;
mod path;
mod phrases;
mod principle;
mod query;
mod resolve;
mod sequel;
mod trees;
mod types;
mod wording;

use std::path::Path;

use crate::import::nltk;
use crate::program::{Program, Query, Tradition};
use crate::source::{Diagnostics, Sources, Span};
use crate::syntax::{ast, parse_query};
pub(crate) use load::{Reader, main_file, read, unreadable};

/// The compiler recurses on the nesting of expressions, up to its limit. That must fit on any caller's thread.
const STACK: usize = 64 << 20;

/// Compiles `text`, the grammar at `path`. There is a program unless there was an error.
pub(crate) fn grammar(
    path: &Path,
    (text, read): (String, &Reader),
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    stacker::grow(STACK, || {
        let library = load::library(sources, diagnostics);
        let (parsed, tradition) = match nltk::Dialect::of(path) {
            Some(dialect) => {
                let file = sources.add(path.display().to_string(), text);
                (nltk::read(sources.text(file), file, dialect, diagnostics), Tradition::Nltk)
            }
            None => (load::grammar(path, (text, read), sources, diagnostics)?, Tradition::Sortal),
        };
        Some(grammar::program(&library, parsed, tradition, sources, diagnostics)).filter(|_| diagnostics.errors() == 0)
    })
}

pub(crate) fn query(program: &Program, sources: &Sources, span: Span) -> Result<Query, Diagnostics> {
    stacker::grow(STACK, || {
        let (text, has_gaps) = (sources.text(span.file), program.signature.feature(nltk::SLASH).is_some());
        let category =
            (program.phrases.tradition == Tradition::Nltk).then(|| nltk::category(text, span, has_gaps)).flatten();
        query::query(
            program,
            sources,
            &category.map_or_else(|| parse_query(text, span), |subject| Ok(ast::Query { subject, goals: None }))?,
        )
    })
}
