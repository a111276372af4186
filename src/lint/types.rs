//! The types whose constraints cannot be satisfied. In TDL, that is an error.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{DryRun, Reason};
use crate::program::Program;
use crate::render::failure;
use crate::signature::ClassId;
use crate::source::Diagnostic;

/// Each type that never ends takes a while to show that.
const MOST_ENDLESS: usize = 20;

/// Only the most general of them, and each clash once.
pub(crate) fn unsatisfiable_types(program: &Program) -> Vec<Diagnostic> {
    let (signature, mut dry_run) = (&program.signature, DryRun::new(program));
    let hierarchy = signature.hierarchy();
    let is_own = |class: ClassId| hierarchy[class].name().is_some() && !hierarchy[class].span.in_library();
    // A type is satisfiable if a subtype is, so in a sound grammar only the leaves are tried.
    let (mut faulty, mut endless) = (FxHashMap::default(), 0);
    for class in hierarchy.bottom_up().filter(|&class| is_own(class)) {
        let mut subtypes = hierarchy[class].children.iter().filter(|&&child| is_own(child));
        if subtypes.all(|child| faulty.contains_key(child)) && endless < MOST_ENDLESS {
            let verdict = dry_run.is_satisfiable(signature.type_of(class));
            endless += usize::from(verdict.is_none());
            faulty.extend((verdict != Some(true)).then_some((class, verdict)));
        }
    }
    let mut causes: Vec<_> = (faulty.iter())
        .filter(|(class, _)| !hierarchy[**class].parents.iter().any(|parent| faulty.contains_key(parent)))
        .map(|(&class, verdict)| (class, verdict.and_then(|_| dry_run.refute_type(signature.type_of(class)))))
        .collect();
    // A type that only has a faulty one as a value meets the same clash, further down.
    causes.sort_by_key(|(class, miss)| match miss.as_ref().map(|miss| &miss.reason) {
        Some(Reason::Clash { path: Some((_, path)), .. }) => (path.len(), *class),
        _ => (0, *class),
    });
    let (mut errors, mut seen) = (Vec::new(), FxHashSet::default());
    for (class, miss) in causes {
        let (name, span) = (hierarchy[class].name().unwrap_or_default(), hierarchy[class].span);
        let Some(miss) = miss else {
            let error =
                Diagnostic::error(format!("the constraint of `{name}` has no end, or is too large to work out"))
                    .at(span);
            errors.push(
                error.note("a type's constraint must not hold a value of that same type, with features of its own"),
            );
            continue;
        };
        if let Reason::Clash { clash, .. } = &miss.reason
            && (signature.is_misplaced(clash.found.sort)
                || signature.is_misplaced(clash.wanted.sort)
                || !seen
                    .insert([clash.found.origin.min(clash.wanted.origin), clash.found.origin.max(clash.wanted.origin)]))
        {
            continue;
        }
        let message = format!("nothing can be of the type `{name}`: {}", failure::summary(program.code(), &miss));
        errors.push(failure::locate(program.code(), &miss, Diagnostic::error(message).at(span)));
    }
    errors
}
