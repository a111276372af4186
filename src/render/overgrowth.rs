//! Why parsing from principles did not end.

use super::failure::{self, Work};
use super::title;
use crate::budget::Limit;
use crate::chart::Scattered;
use crate::program::{Code, Kind, Relation, RelationId, Role};
use crate::source::{Diagnostic, Span};
use crate::syntax::{quote_string, show};

const MOST_NAMED: usize = 3;

/// `silent` is the entry of a sign without words that it takes.
pub(crate) fn self_feeding(code: Code, schema: RelationId, silent: Option<Span>) -> Diagnostic {
    let (signature, schema) = (&code.program.signature, code.relation(schema));
    let Kind::Rule(Role::Schema(species)) = schema.kind else { return failure::self_feeding(schema) };
    let mut error = Diagnostic::error(format!("{} feeds itself, so there is no end to its analyses", title(schema)));
    if let Some(entry) = silent {
        error = error.label(entry, "this sign has no words, so it can be added again and again");
    }

    // The principles that are most its own say what it is made of.
    let size = |relation: &Relation| match relation.kind {
        Kind::Principle { domain, .. } if signature.subsumes(domain, species) => Some(signature.extent(domain).len()),
        _ => None,
    };
    let calls = code.program.constraints.on(signature, species);
    let principles: Vec<_> = calls.map(|call| code.relation(call.relation)).filter(|own| size(own).is_some()).collect();
    let narrowest = principles.iter().filter_map(|principle| size(principle)).min();
    let own = principles.iter().filter(|principle| size(principle) == narrowest);
    for &statement in own.flat_map(|principle| &principle.statements).take(MOST_NAMED) {
        error = error.label(statement, "this allows it");
    }
    if principles.is_empty() {
        error = error.label(schema.span, "no principle says what its daughters are");
    }
    error.help("make it differ from the daughter that has its words, in a feature that it does not pass on")
}

pub(crate) fn scattered(code: Code, limit: Limit, kinds: &[Scattered], words: &[&str]) -> Diagnostic {
    let (signature, (mut error, option)) = (&code.program.signature, failure::stopped(limit, Work::Search));
    if let Some(theory) = &code.program.signs.theory {
        error = error.label(theory.span, "most signs that were built have words that are not adjacent");
    }
    for Scattered { species, mark, count, example } in kinds.iter().take(MOST_NAMED) {
        let mut description = show(signature, *species);
        if let Some((path, value)) = mark {
            let path: String = path.iter().map(|&feature| failure::step(signature, feature) + ":").collect();
            description += &format!(" & {path}{}", show(signature, *value));
        }
        let example = quote_string(&example.text(words));
        error = error.help(format!(
            "`compact {description}.` would rule out {count}, such as {example}, and all that is built on them"
        ));
    }
    error.help(format!("if their words must be free, raise `{option}`"))
}
