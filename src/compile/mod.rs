//! Syntax trees to programs. One run reports every error that it can find.

mod control;
mod description;
mod emit;
mod grammar;
mod load;
mod principle;
mod query;
mod resolve;
mod types;

use std::path::Path;

use crate::program::{Program, Query};
use crate::source::{Diagnostic, Diagnostics, Sources, Span};
use crate::syntax::parse_query;
pub(crate) use load::{main_file, read};

/// Compiles `text`, the grammar at `path`. There is a program unless there was an error.
pub(crate) fn grammar(
    path: &Path,
    text: String,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Program> {
    let compiled = with_deep_stack(|| {
        let library = load::library(sources, diagnostics);
        let parsed = load::grammar(path, text, sources, diagnostics)?;
        Some(grammar::program(&library, &parsed, diagnostics))
    });
    compiled.map_err(|error| diagnostics.push(error)).ok().flatten().filter(|_| diagnostics.errors() == 0)
}

pub(crate) fn query(program: &Program, sources: &Sources, span: Span) -> Result<Query, Diagnostics> {
    with_deep_stack(|| query::query(program, &parse_query(sources.text(span.file), span)?))?
}

/// The compiler recurses on the nesting of expressions, up to its limit. Whatever thread the caller
/// is on, that must fit.
fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    const STACK: usize = 64 << 20;
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        let thread = thread.map_err(|cause| Diagnostic::error(format!("cannot start the compiler: {cause}")))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
