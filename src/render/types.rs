//! A type with all that the grammar says of it, and the hierarchy under it.

use rustc_hash::FxHashSet;

use crate::budget;
use crate::program::{Kind, Program, Role};
use crate::signature::{ClassId, Signature, Sort};
use crate::source::{Diagnostic, Sources, Span, closest};
use crate::syntax::{quote_name, show};

pub(crate) struct Card<'a> {
    pub name: &'a str,
    pub span: Span,
    pub parents: Vec<&'a str>,
    pub subtypes: Vec<&'a str>,
    /// Each with its value.
    pub features: Vec<(&'a str, String)>,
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

pub(crate) fn card(program: &Program, class: ClassId) -> Card<'_> {
    let (signature, hierarchy) = (&program.signature, program.signature.hierarchy());
    let (ty, names) = (signature.type_of(class), |classes: &[ClassId]| {
        classes.iter().filter_map(|&class| hierarchy[class].name()).collect()
    });
    let features = signature
        .features_of(ty)
        .into_iter()
        .map(|feature| (signature.feature_name(feature), show(signature, signature.value(ty, feature).0)));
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
        principles,
    }
}

pub(crate) fn text(Card { name, span, parents, subtypes, features, principles }: &Card, sources: &Sources) -> String {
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
