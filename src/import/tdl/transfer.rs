//! Transfer rules, from their structures.

use super::settings::Settings;
use super::{Files, perl};
use crate::engine::{self, Solver};
use crate::program::mapping::Pattern;
use crate::program::transfer::{Idioms, TransferRule};
use crate::program::{Call, Duty, Program};
use crate::semantics;
use crate::signature::Sort;
use crate::source::Diagnostic;
use crate::store::Recording;

/// As in ACE, they are checked only if there is a root that tells which signs have none.
pub(super) fn idioms(program: &Program, settings: &Settings, files: &mut Files) -> Option<Idioms> {
    let (name, _) = settings.name("non-idiom-root").zip(program.semantics.as_ref())?;
    let root =
        program.phrases.instances(Duty::Named).find(|call| program.code().relation(call.relation).name == name)?;
    let mut solver = Solver::new(program.code(), engine::Settings::default(), Recording::Off);
    let rules = program.phrases.instances(Duty::Idiom).filter_map(|call| rule(&mut solver, call, files));
    Some(Idioms { rules: rules.collect(), root: root.clone() })
}

/// `None` if it can never hold.
fn rule<'p>(solver: &mut Solver<'p>, call: &'p Call, files: &mut Files) -> Option<TransferRule> {
    let signature = &solver.code().program.signature;
    let mut rule = semantics::transfer_rule(solver, call)?;
    for atom in &rule.pattern.predications {
        // A predicate that starts with `~` is a regular expression, which may match any part.
        let text = if let Sort::Str(text) = atom.predicate { signature.text(text).strip_prefix('~') } else { None };
        let sources = text.map(|text| perl::anchored(&format!(".*(?:{text}).*"))).transpose();
        let sources = sources.map_err(|fault| files.diagnostics.push(Diagnostic::warning(fault).at(call.span))).ok()?;
        rule.expressions.push(sources.map(|sources| Pattern::new(0, Vec::new(), call.span, sources)));
    }
    Some(rule)
}
