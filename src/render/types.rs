//! A type with all that the grammar says of it, and the hierarchy under it.

use rustc_hash::FxHashSet;

use crate::budget;
use crate::engine::DryRun;
use crate::program::{Kind, Program, Role};
use crate::signature::{ClassId, Feature, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Sources, Span, closest};
use crate::store::Frozen;
use crate::syntax::{quote_name, show};

pub(crate) struct Card<'a> {
    pub name: &'a str,
    pub span: Span,
    pub parents: Vec<&'a str>,
    pub subtypes: Vec<&'a str>,
    /// Each with the type that its value has in the constraint.
    pub features: Vec<(String, String)>,
    /// All that holds of the type without a choice, unless nothing can be of it.
    pub constraint: Option<Frozen>,
    /// Those that may apply to it.
    pub principles: Vec<Span>,
}

pub(crate) fn find(signature: &Signature, name: &str) -> Result<ClassId, Diagnostic> {
    let (hierarchy, name) = (signature.hierarchy(), name.trim_matches('\''));
    hierarchy
        .find(name)
        .or_else(|| hierarchy.find(&name.to_lowercase()).filter(|_| signature.writes_tdl))
        .ok_or_else(|| Diagnostic::error(format!("unknown type `{name}`")).suggest(closest(name, hierarchy.names())))
}

/// Those with a name. Of the built-in types, only the ones that the grammar has put something under.
pub(crate) fn subtypes(signature: &Signature, class: ClassId) -> Vec<ClassId> {
    let hierarchy = signature.hierarchy();
    let is_shown = |&child: &ClassId| {
        hierarchy[child].name().is_some()
            && (!hierarchy[child].span.in_library()
                || class.is_built_in() && (class != ClassId::TOP || is_extended(signature, child)))
    };
    let mut children: Vec<_> = hierarchy[class].children.iter().copied().filter(is_shown).collect();
    children.sort_unstable();
    children
}

fn is_extended(signature: &Signature, class: ClassId) -> bool {
    subtypes(signature, class).into_iter().any(|child| !child.is_built_in() || is_extended(signature, child))
}

/// Those whose names hold the text, the best matches first.
pub(crate) fn search<'a>(signature: &'a Signature, text: &str) -> Vec<&'a str> {
    let (hierarchy, wanted) = (signature.hierarchy(), text.to_lowercase());
    let is_own = |name: &&str| hierarchy.find(name).is_some_and(|class| !hierarchy[class].span.in_library());
    let placed = |name: &'a str| Some((name.to_lowercase().find(&wanted)?.min(1), name.len(), name));
    let mut found: Vec<_> = hierarchy.names().filter(is_own).filter_map(placed).collect();
    found.sort_unstable();
    found.into_iter().map(|(.., name)| name).collect()
}

/// In TDL a declaration says nothing of a feature's value, and the type's constraint says it all.
pub(crate) fn value(signature: &Signature, (ty, constraint): (TypeId, Option<&Frozen>), feature: Feature) -> Sort {
    let constrained = constraint.and_then(|own| Some(own.sort(own.value(own.roots()[0], feature)?)));
    constrained.unwrap_or_else(|| signature.value(ty, feature).0)
}

pub(crate) fn card(program: &Program, class: ClassId) -> Card<'_> {
    let (signature, hierarchy) = (&program.signature, program.signature.hierarchy());
    let (ty, names) = (signature.type_of(class), |classes: &[ClassId]| {
        classes.iter().filter_map(|&class| hierarchy[class].name()).collect()
    });
    let constraint = DryRun::new(program).most_general(ty);
    let features = signature.features_of(ty).into_iter().map(|feature| {
        let value = value(signature, (ty, constraint.as_ref()), feature);
        (signature.written(signature.feature_name(feature)), show(signature, value))
    });
    let principles =
        program.constraints.on(signature, Sort::Type(ty)).map(|call| &program.relations[call.relation.index()]);
    let mut principles: Vec<_> = principles
        .filter(|relation| matches!(relation.kind, Kind::Principle { .. } | Kind::Rule(Role::Type)))
        .flat_map(|relation| relation.statements.iter().copied())
        .collect();
    principles.sort_unstable();
    principles.dedup();
    Card {
        name: hierarchy[class].name().unwrap_or_default(),
        span: hierarchy[class].span,
        parents: names(&hierarchy[class].parents),
        subtypes: names(&subtypes(signature, class)),
        features: features.collect(),
        constraint,
        principles,
    }
}

pub(crate) fn text(card: &Card, sources: &Sources) -> String {
    let Card { name, span, parents, subtypes, features, principles, .. } = card;
    let place = if span.in_library() { "built in".into() } else { sources.place(*span) };
    let listed = |names: &[&str]| names.iter().map(|name| quote_name(name)).collect::<Vec<_>>().join(", ");
    let features: Vec<_> = features.iter().map(|(feature, value)| format!("{feature}: {value}")).collect();
    let principles: Vec<_> =
        principles.iter().map(|&span| format!("{}  % {}", sources.line_at(span), sources.place(span))).collect();
    let next = format!("\n{:14}", "");
    let rows = [
        ("parents", listed(parents)),
        ("subtypes", listed(subtypes)),
        ("features", features.join(&next)),
        ("principles", principles.join(&next)),
    ];
    let rows = rows.map(|(title, row)| format!("\n  {title:12}{}", if row.is_empty() { "none" } else { &row }));
    format!("{}  % {place}{}", quote_name(name), rows.concat())
}

/// Indented. A type with several parents has its subtypes under the first.
pub(crate) fn outline(signature: &Signature, top: ClassId) -> String {
    const DEEPEST: usize = 100;
    let (mut agenda, mut seen, mut lines) = (vec![(top, 0)], FxHashSet::default(), Vec::new());
    while let Some((class, depth)) = agenda.pop() {
        let (name, is_new) = (signature.hierarchy()[class].name().unwrap_or_default(), seen.insert(class));
        budget::tick();
        let name = if signature.writes_tdl { name.into() } else { quote_name(name) };
        lines.push(format!("{}{name}{}", "  ".repeat(depth.min(DEEPEST)), if is_new { "" } else { " (see above)" }));
        agenda.extend(subtypes(signature, class).into_iter().rev().filter(|_| is_new).map(|child| (child, depth + 1)));
    }
    super::join_lines(lines)
}
