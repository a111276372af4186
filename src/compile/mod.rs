//! Syntax trees to programs. One run reports every error that it can find.

mod antecedent;
mod arithmetic;
mod auxiliary;
mod chr;
mod constraint;
mod control;
mod description;
mod each;
mod emit;
mod entries;
mod formula;
mod frame;
mod goal;
mod grammar;
mod graph;
mod implication;
mod load;
mod locality;
mod macros;
mod path;
mod phrases;
mod principle;
mod quantifier;
mod query;
mod resolve;
mod schemata;
mod sentences;
mod sequel;
mod signs;
mod strata;
mod strategy;
mod table;
mod trees;
mod types;
mod when;
mod wording;

use std::path::Path;

use crate::import::{Notation, Reader, ale, nltk, tdl};
use crate::program::{Program, Query};
use crate::source::{Diagnostics, Sources, Span};
use crate::syntax::{Parsed, ast, parse_query};

/// The compiler recurses on the nesting of expressions, up to its limit. That must fit on any caller's thread.
const STACK: usize = 64 << 20;

/// Compiles `text`, the grammar at `path`. After an error, only TDL may give a program, whose types can still be tried.
/// `inspect` is shown each syntax tree that is compiled, of which the last is that of the whole grammar.
pub(crate) fn grammar(
    path: &Path,
    (text, reader): (String, &Reader),
    (sources, diagnostics): (&mut Sources, &mut Diagnostics),
    inspect: &dyn Fn(&Parsed),
) -> Option<(Program, Notation)> {
    stacker::grow(STACK, || {
        let is_prolog = path
            .extension()
            .is_some_and(|extension| ["pl", "ale", "trale"].iter().any(|own| extension.eq_ignore_ascii_case(own)));
        let library = load::library(if is_prolog { ale::LIBRARY } else { "" }, sources, diagnostics);
        let program = |parsed: Parsed, sources: &Sources, diagnostics: &mut Diagnostics| {
            inspect(&parsed);
            grammar::program(&library, parsed, sources, diagnostics)
        };
        let compile = |parsed: Parsed, sources: &Sources, diagnostics: &mut Diagnostics| {
            Some(program(parsed, sources, diagnostics)).filter(|_| diagnostics.errors() == 0)
        };
        let (parsed, notation) = if let Some(dialect) = nltk::Dialect::of(path, &text) {
            let file = sources.add(path.display().to_string(), text);
            (nltk::read(sources.text(file), file, dialect, diagnostics), Notation::Nltk)
        } else if tdl::is_main_file(path) {
            let (program, names) = tdl::grammar(path, (text, reader), &program, sources, diagnostics)?;
            return Some((program, Notation::Tdl(Box::new(names))));
        } else if is_prolog {
            let theory = ale::Theory::read(path, (text, reader), library.appendix, sources, diagnostics)?;
            let (parsed, names) =
                theory.lower(&|parsed, diagnostics| compile(parsed, sources, diagnostics), diagnostics)?;
            (parsed, Notation::Ale(Box::new(names)))
        } else {
            (load::grammar(path, (text, reader), sources, diagnostics)?, Notation::Sortal)
        };
        Some((compile(parsed, sources, diagnostics)?, notation))
    })
}

/// A query is in the grammar's notation, or else in Sortal's, in which answers are printed.
pub(crate) fn query(
    (program, notation): (&Program, &Notation),
    sources: &Sources,
    span: Span,
) -> Result<Query, Diagnostics> {
    stacker::grow(STACK, || {
        let (text, compile) = (sources.text(span.file), |query| query::query(program, sources, &query));
        let native = || compile(parse_query(text, span)?);
        match notation {
            Notation::Sortal => native(),
            Notation::Nltk => {
                let category = nltk::category(text, span, program.signature.feature(nltk::SLASH).is_some());
                category.map_or_else(native, |subject| compile(ast::Query { subject, goals: None }))
            }
            Notation::Tdl(names) => {
                let own = tdl::query(names, sources, span).map_err(Diagnostics::from);
                own.and_then(compile).or_else(|errors| native().or(Err(errors)))
            }
            Notation::Ale(names) => {
                ale::query((program, names), text, span).and_then(compile).or_else(|errors| native().or(Err(errors)))
            }
        }
    })
}
