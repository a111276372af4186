//! Transfer rules, from their structures.

use rustc_hash::FxHashMap;

use super::settings::Settings;
use super::{Files, perl};
use crate::engine::{self, Solver};
use crate::program::mapping::Pattern;
use crate::program::transfer::Idioms;
use crate::program::{Duty, Kind, Program, Role};
use crate::semantics;
use crate::signature::Symbol;
use crate::source::Diagnostic;
use crate::store::Recording;

/// As in ACE, they are checked only if there is a root that tells which signs have none.
pub(super) fn idioms(program: &Program, settings: &Settings) -> Option<Idioms> {
    let (name, _) = settings.name("non-idiom-root").zip(program.semantics.as_ref())?;
    let root =
        program.phrases.instances(Duty::Named).find(|call| program.code().relation(call.relation).name == name)?;
    let mut solver = Solver::new(program.code(), engine::Settings::default(), Recording::Off);
    let rules = program.phrases.instances(Duty::Idiom).filter_map(|call| semantics::transfer_rule(&mut solver, call));
    Some(Idioms { rules: rules.collect(), root: root.clone() })
}

/// Such an expression may match any part of a predicate's name.
pub(super) fn expressions(program: &Program, files: &mut Files) -> FxHashMap<Symbol, Pattern> {
    let (mut found, predicate) = (FxHashMap::default(), program.signature.feature("pred"));
    let has_rules = [Duty::Idiom, Duty::Trigger].iter().any(|&duty| program.phrases.instances(duty).next().is_some());
    for relation in program.relations.iter().filter(|own| has_rules && !matches!(own.kind, Kind::Rule(Role::Entry))) {
        for string in relation.clauses.iter().flat_map(|clause| clause.strings_at(predicate.as_slice())) {
            let text = program.signature.text(string).strip_prefix('~').filter(|_| !found.contains_key(&string));
            match text.map(|text| perl::anchored(&format!(".*(?:{text}).*"))) {
                Some(Ok(sources)) => drop(found.insert(string, Pattern::new(0, Vec::new(), relation.span, sources))),
                Some(Err(fault)) => files.diagnostics.push(Diagnostic::warning(fault).at(relation.span)),
                None => {}
            }
        }
    }
    found
}
