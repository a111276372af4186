//! Type definitions, as declarations and constraints.

use super::definitions::Definitions;
use super::parser::{Definition, all, named};
use super::settings::Settings;
use crate::source::{Diagnostic, Diagnostics, Span, closest};
use crate::syntax::ast::{Expr, Kind, Name, Principle, Statement, TypeDeclaration};
use crate::syntax::{Parsed, SignatureOptions};

/// Which of the grammar's types are the built-in ones.
pub(super) fn options(definitions: &Definitions, settings: &Settings, place: Span) -> SignatureOptions {
    let defined = |key, usual: &[&str]| {
        let names = settings.name(key).into_iter().chain(usual.iter().map(|&name| name.into()));
        names.filter_map(|name| Some(definitions.types.get(&name)?[0].name.clone())).next()
    };
    let mentioned = |name: &str| {
        let terms = definitions.types.values().flatten().flat_map(|definition| &definition.terms);
        terms.filter_map(Expr::as_name).any(|parent| *parent.text == *name)
    };
    let is_old = !definitions.types.contains_key("top") && !mentioned("*top*") && mentioned("top");
    let top = Name { text: settings.name_or("top-type", if is_old { "top" } else { "*top*" }), span: place };
    let aliases = [
        ("top", Some(top)),
        ("list", defined("list-type", &["*list*", "list"])),
        ("e-list", defined("null-type", &["*null*", "null", "e-list"])),
        ("ne-list", defined("cons-type", &["*cons*", "cons", "*ne-list*", "ne-list"])),
    ];
    SignatureOptions {
        has_own_cells: aliases.iter().any(|(own, name)| *own == "ne-list" && name.is_some()),
        aliases: aliases.into_iter().filter_map(|(own, name)| Some((own, name?))).collect(),
        inclusions: defined("string-type", &["string"]).map(|name| ("string", name)).into_iter().collect(),
        intensional: defined("semarg-type", &["semarg", "index"]).into_iter().collect(),
        cell: Some(settings.cell()),
        ..SignatureOptions::default()
    }
}

/// A setting that names no type would be an error at every list. The features of the list imply its type.
pub(super) fn excuse_list_types(definitions: &mut Definitions, settings: &Settings, diagnostics: &mut Diagnostics) {
    for key in ["list-type", "cons-type", "null-type", "diff-list-type"] {
        for name in settings.names(key).into_iter().filter(|name| !definitions.types.contains_key(&name.text)) {
            let meant = closest(&name.text, definitions.types.keys().map(|known| &**known));
            let warning = Diagnostic::warning(format!("unknown type `{}`", name.text)).at(name.span).suggest(meant);
            diagnostics.extend(definitions.unread.insert(name.text).then_some(warning));
        }
    }
}

pub(super) fn lower(definitions: Definitions, parsed: &mut Parsed, diagnostics: &mut Diagnostics) {
    for (name, parts) in &definitions.types {
        if parts.iter().all(|part| part.is_addendum) && !definitions.unread.contains(name) {
            let known = definitions.types.keys().filter(|known| *known != name).map(|known| &**known);
            let error = Diagnostic::error(format!("there is no type `{name}` to add to")).at(parts[0].name.span);
            diagnostics.push(error.suggest((!diagnostics.is_full()).then(|| closest(name, known)).flatten()));
        }
    }
    for definition in definitions.types.into_values().flatten() {
        diagnostics.extend(define(definition, &mut parsed.statements).err());
    }
    parsed.unread = definitions.unread;
}

/// A value that is only a type is appropriateness, and need not be made. All else is a constraint.
fn define(
    Definition { name, is_addendum, terms, body, .. }: Definition,
    statements: &mut Vec<Statement>,
) -> Result<(), Diagnostic> {
    let (mut parents, mut features, mut constraints) = (Vec::new(), Vec::new(), Vec::new());
    let mut agenda: Vec<_> = terms.into_iter().rev().collect();
    while let Some(term) = agenda.pop() {
        match &*term.kind {
            Kind::Call(parent, _) => parents.push(parent.clone()),
            Kind::Chain(..) => agenda.extend(term.into_conjuncts().into_iter().rev()),
            Kind::Feature(feature, value) if let Some(ty) = value.as_name() => {
                features.push((feature.clone(), named(&ty.text, ty.span)?))
            }
            Kind::Feature(feature, value) => {
                features.push((feature.clone(), Expr::anything(value.span)));
                constraints.push(term);
            }
            // An old way to write documentation.
            Kind::String(_) => {}
            _ => constraints.push(term),
        }
    }
    let (antecedent, is_orphan) = (named(&name.text, name.span)?, parents.is_empty() && !is_addendum);
    let orphan = is_orphan.then(|| Diagnostic::error(format!("`{}` needs a supertype", name.text)).at(name.span));
    let span = name.span.to(body);
    statements.push(Statement::Type(Box::new(TypeDeclaration {
        open: false,
        name,
        parents,
        subtypes: None,
        features,
    })));
    if !constraints.is_empty() {
        let principle =
            Principle { name: None, antecedent, range: None, consequent: all(constraints, body)?, goals: None, span };
        statements.push(Statement::Principle(Box::new(principle)));
    }
    orphan.map_or(Ok(()), Err)
}
