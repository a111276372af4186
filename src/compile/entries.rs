//! Entries whose word is a variable. Their goals are run once, to find out which words those are.

use std::time::Duration;

use indexmap::IndexSet;

use crate::budget::{self, Limits};
use crate::engine::{Settings, Solver, Stop};
use crate::program::{Call, Entry, Program};
use crate::signature::{Signature, Sort, Symbol, TypeId};
use crate::source::{Diagnostic, Span};
use crate::store::{Frozen, Recording};

/// Far more than the largest table takes. Loading has no limits unless it is given some, and must end.
const LIMITS: Limits = Limits::new(Duration::from_secs(30), 2 << 30);

/// An entry whose words are not known yet.
pub(super) struct Family {
    /// Its arguments are the sign and the word.
    pub entry: Call,
    /// Its last argument is the word.
    pub words: Call,
    /// Of the variable.
    pub span: Span,
}

/// Adds an entry for each word.
pub(super) fn list(program: &mut Program, family: &Family) -> Result<(), Diagnostic> {
    let (signature, mut words) = (&program.signature, IndexSet::new());
    for solution in solutions(program, family, Recording::Off)? {
        words.extend(strings(signature, &solution).ok_or_else(|| no_word(program, family))?);
    }
    program.phrases.listings.push(family.words.clone());
    for word in words {
        let form = Entry::form(program.signature.text(word));
        if form.is_empty() {
            return Err(Diagnostic::error("an entry needs a word, and one of these is blank").at(family.span));
        }
        program.phrases.add_entry(Entry { call: family.entry.clone(), forms: vec![form], word: Some(word) });
    }
    Ok(())
}

/// Each has the word as its first root.
fn solutions(program: &Program, family: &Family, recording: Recording) -> Result<Vec<Frozen>, Diagnostic> {
    let mut solver = Solver::new(program.code(), Settings::default(), recording);
    let solve = || {
        solver.begin(0);
        let word = solver.call(&family.words).pop();
        solver.solutions(word.into_iter().collect(), &mut ())
    };
    match budget::within(&LIMITS, solve).map_err(Stop::from).flatten() {
        Ok(solutions) => Ok(solutions.into_iter().map(|solution| solution.structure).collect()),
        Err(Stop::Error(error)) => Err(error),
        Err(_) => Err(Diagnostic::error("the search for the words of this entry has no end").at(family.span)),
    }
}

/// `None` unless the word is one of a few strings.
fn strings(signature: &Signature, solution: &Frozen) -> Option<Vec<Symbol>> {
    let sort = solution.sort(solution.roots()[0]);
    if let Sort::Str(word) = sort {
        return Some(vec![word]);
    }
    // No grammar can name this word, so only a description without end has it.
    let is_listed = signature.subsumes(Sort::Type(TypeId::STRING), sort)
        && !signature.overlap(sort, Sort::Str(signature.symbol("\0")));
    is_listed.then(|| signature.texts(&signature.extent(sort).strings).map(|text| signature.symbol(text)).collect())
}

/// Where the value came from shows the row that has an empty cell.
fn no_word(program: &Program, family: &Family) -> Diagnostic {
    let error = Diagnostic::error("the goals of this entry do not make its word a known string").at(family.span);
    let all = solutions(program, family, Recording::On).unwrap_or_default();
    let open = all.iter().find(|solution| strings(&program.signature, solution).is_none());
    let origin = open.and_then(|open| open.origins().get(open.roots()[0].index()));
    origin.into_iter().fold(error, |error, &origin| error.also(origin, "its value comes from here"))
}
