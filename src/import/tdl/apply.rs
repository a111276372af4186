//! The settings that speak of types, features and rules, and so take effect once those are compiled.

use rustc_hash::FxHashMap;

use super::settings::Settings;
use super::{Files, maxent, vpm};
use crate::program::{Affixes, Program, Rule, Semantics, Spelling};
use crate::signature::{Feature, Signature, Sort};
use crate::source::{Diagnostic, Span, closest, one_slip_from};
use crate::store::Restrictor;
use crate::syntax::ast::Name;

pub(super) fn settings(
    program: &mut Program,
    settings: &Settings,
    mut spellings: FxHashMap<Box<str>, Affixes>,
    files: &mut Files,
) {
    let Program { signature, relations, phrases, .. } = program;
    for rule in &mut phrases.lexical_rules {
        if let Some(affixes) = spellings.remove(&relations[rule.call.relation.index()].name) {
            rule.spelling = Spelling::Affixes(affixes);
        }
    }
    let spanning = settings.names("spanning-only-rules");
    let name_of = |rule: &Rule| &*relations[rule.call.relation.index()].name;
    for rule in &mut phrases.rules {
        rule.spans_the_input = spanning.iter().any(|name| *name.text == *name_of(rule));
    }
    for name in spanning.iter().filter(|name| phrases.rules.iter().all(|rule| *name.text != *name_of(rule))) {
        let warning = Diagnostic::warning(format!("unknown rule `{}`", name.text)).at(name.span);
        files.diagnostics.push(warning.suggest(closest(&name.text, phrases.rules.iter().map(name_of))));
    }
    phrases.deleted = features(signature, settings, "deleted-daughters", files);
    phrases.restrictor = Restrictor::new(&features(signature, settings, "parsing-packing-restrictor", files));
    phrases.key_mark = signature.feature("key-arg").zip(signature.named("+").map(Sort::Type));
    phrases.most_affixes = number(settings, "ortho-max-rules", files);
    phrases.labels.path = features(signature, settings, "label-path", files);
    phrases.labels.path.extend(signature.feature("lname").filter(|_| settings.all("label-path").is_empty()));
    phrases.labels.must_subsume = settings.is_on("simple-labels");
    phrases.dependencies.paths = dependencies(signature, settings, files);
    phrases.dependencies.are_of_entries = settings.is_on("process-chart-dependencies-before-lexical-parsing");
    phrases.orthography = known_features(signature, &settings.names("orth-path"));
    phrases.model = maxent::read(settings, files);
    let marker =
        Some(path_or_none(signature, settings, "robustness-marker-path", files)).filter(|path| !path.is_empty());
    phrases.robustness = marker.zip(named_type(signature, settings, "robustness-marker-type", files));
    program.conventions.lexical_depth = number(settings, "lexical-depth", files);
    program.semantics = semantics(&program.signature, settings, files);
}

/// A configuration is often copied from another grammar, so it may name features that this one lacks.
/// Only one that is a slip away from another is worth a warning.
pub(super) fn features(signature: &Signature, settings: &Settings, key: &str, files: &mut Files) -> Vec<Feature> {
    let names = settings.names(key);
    for name in names.iter().filter(|name| signature.feature(&name.text).is_none()) {
        let unlisted = signature.feature_names().filter(|known| names.iter().all(|name| *name.text != **known));
        let meant = one_slip_from(&name.text, unlisted);
        let warning = Diagnostic::warning(format!("unknown feature `{}`", name.text.to_uppercase())).at(name.span);
        files.diagnostics.extend(meant.map(|meant| warning.suggest(Some(&meant.to_uppercase()))));
    }
    known_features(signature, &names)
}

fn known_features(signature: &Signature, names: &[Name]) -> Vec<Feature> {
    names.iter().filter_map(|name| signature.feature(&name.text)).collect()
}

fn number(settings: &Settings, key: &str, files: &mut Files) -> Option<usize> {
    let value = settings.all(key).first()?;
    value.text.parse().map_err(|_| files.diagnostics.push(Diagnostic::error("expected a number").at(value.span))).ok()
}

/// It is empty, with a warning, if the grammar lacks one of its features.
pub(super) fn path_or_none(signature: &Signature, settings: &Settings, key: &str, files: &mut Files) -> Vec<Feature> {
    let names = settings.names(key);
    let Some(name) = names.iter().find(|name| signature.feature(&name.text).is_none()) else {
        return known_features(signature, &names);
    };
    let warning =
        Diagnostic::warning(format!("unknown feature `{}`, so `{key}` is not used", name.text.to_uppercase()));
    let meant = closest(&name.text, signature.feature_names()).map(str::to_uppercase);
    files.diagnostics.push(warning.at(name.span).suggest(meant.as_deref()));
    Vec::new()
}

fn named_type(signature: &Signature, settings: &Settings, key: &str, files: &mut Files) -> Option<Sort> {
    let Name { text, span } = settings.names(key).pop()?;
    let (ty, warning) = (signature.named(&text), format!("unknown type `{text}`, so `{key}` is not used"));
    files.diagnostics.extend(ty.is_none().then(|| Diagnostic::warning(warning).at(span)));
    ty.map(Sort::Type)
}

/// Each path is a string, and they come in pairs.
fn dependencies(signature: &Signature, settings: &Settings, files: &mut Files) -> Vec<([Vec<Feature>; 2], Span)> {
    let names = settings.names("chart-dependencies");
    let (pairs, odd) = names.as_chunks::<2>();
    files.diagnostics.extend(
        odd.iter().map(|last| Diagnostic::warning("this path has no partner, so it is not used").at(last.span)),
    );
    let mut path = |Name { text, span }: &Name| {
        let found =
            text.split([' ', '.']).filter(|name| !name.is_empty()).map(|name| signature.feature(name).ok_or(name));
        let unknown = |name: &str| {
            Diagnostic::warning(format!("unknown feature `{}`, so this pair is not used", name.to_uppercase()))
        };
        found.collect::<Result<Vec<_>, _>>().map_err(|name| files.diagnostics.push(unknown(name).at(*span))).ok()
    };
    pairs.iter().filter_map(|[needs, gives]| Some(([path(needs)?, path(gives)?], needs.span.to(gives.span)))).collect()
}

fn top_relation(settings: &Settings, files: &mut Files) -> Option<&'static str> {
    let Some(name) = settings.names("top-hcons-type").pop() else { return Some("qeq") };
    let relation = ["qeq", "leq"].into_iter().find(|known| **known == *name.text);
    let warning = || Diagnostic::warning("expected `qeq`, `leq` or `none`; as in ACE, this is `none`").at(name.span);
    files.diagnostics.extend((relation.is_none() && &*name.text != "none").then(warning));
    relation
}

fn semantics(signature: &Signature, settings: &Settings, files: &mut Files) -> Option<Semantics> {
    let path = settings.names("semantics-path");
    if let Some(name) = path.iter().find(|name| signature.feature(&name.text).is_none()) {
        let warning =
            Diagnostic::warning(format!("unknown feature `{}`, so there is no MRS", name.text.to_uppercase()));
        files.diagnostics.push(warning.at(name.span).suggest(closest(&name.text, signature.feature_names())));
        return None;
    }
    let mapping = settings.path("variable-property-mapping").and_then(|(path, span)| files.open(&path, span));
    let icons = [("icons-left", ["ic-left", "iarg1"]), ("icons-right", ["ic-right", "iarg2"])].map(|(key, usual)| {
        let own = path_or_none(signature, settings, key, files).pop();
        own.or_else(|| usual.iter().find_map(|name| signature.feature(name)))
    });
    let [top, hook, predications, handle_constraints, individual_constraints] =
        ["top-path", "hook-path", "mrs-rels-list", "mrs-hcons-list", "mrs-icons-list"]
            .map(|key| path_or_none(signature, settings, key, files));
    (!path.is_empty()).then(|| Semantics {
        path: known_features(signature, &path),
        top,
        hook,
        predications,
        handle_constraints,
        individual_constraints,
        top_relation: top_relation(settings, files),
        variable: match settings.all("semarg-type") {
            [] => signature.named("semarg").map(Sort::Type),
            _ => named_type(signature, settings, "semarg-type", files),
        },
        handle: settings.name_or("handle-type", "h"),
        deleted_roles: known_features(signature, &settings.names("mrs-deleted-roles")),
        invents_top: settings.is_on("invent-ltop"),
        icons: icons[0].zip(icons[1]).filter(|_| settings.is_on("enable-icons")).map(Into::into),
        characters: signature.feature("cfrom").zip(signature.feature("cto")).map(Into::into),
        normalises: !settings.all("semantic-interface-2016").is_empty(),
        as_written: std::mem::take(&mut files.as_written),
        mapping: mapping.map(|whole| vpm::read(whole, signature, files)),
    })
}
