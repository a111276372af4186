//! The settings for the generator, its lists of what to leave out, and the hierarchies of the SEM-I.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::Files;
use super::apply::{features, path_or_none};
use super::mapping::{self, Patterns};
use super::settings::Settings;
use crate::program::generation::{Generation, Interface, normal};
use crate::program::{Call, Duty, Program};
use crate::source::{Diagnostic, Span};
use crate::store::Restrictor;

pub(super) fn read(program: &Program, (settings, patterns): (&Settings, &Patterns), files: &mut Files) -> Generation {
    let (signature, phrases) = (&program.signature, &program.phrases);
    let named = |key: &str, duty: Duty| -> Vec<Call> {
        let own =
            |name: &str| phrases.instances(duty).find(|call| *program.code().relation(call.relation).name == *name);
        settings.names(key).iter().filter_map(|name| own(&name.text)).cloned().collect()
    };
    let generics: Vec<_> = match settings.all("generic-les-for-semantic-index") {
        [] => phrases.instances(Duty::Generic).cloned().collect(),
        _ => named("generic-les-for-semantic-index", Duty::Generic),
    };
    for name in settings.names("generic-les-for-semantic-index") {
        if generics.iter().all(|call| program.code().relation(call.relation).name != name.text) {
            files
                .diagnostics
                .push(Diagnostic::warning(format!("there is no generic entry `{}`", name.text)).at(name.span));
        }
    }
    let skolem = match settings.all("skolem-feature") {
        [] => signature.feature("instloc"),
        _ => path_or_none(signature, settings, "skolem-feature", files).pop(),
    };
    let rule_predications = match settings.all("rule-rels-path") {
        [] => signature.feature("c-cont").zip(signature.feature("rels")).map(|(a, b)| vec![a, b]).unwrap_or_default(),
        _ => path_or_none(signature, settings, "rule-rels-path", files),
    };
    // The chart's covers say all that the lists of an MRS would.
    let mut restrictor = features(signature, settings, "generation-packing-restrictor", files);
    restrictor.extend(["rels", "hcons", "icons"].into_iter().filter_map(|name| signature.feature(name)));

    let (mut left_out, mut interface) = (FxHashSet::default(), Interface::default());
    for key in ["generation-ignore-signs", "generation-ignore-lexemes", "generation-ignore-rules"] {
        let text = settings.path(key).and_then(|(path, span)| text(&path, span, files)).unwrap_or_default();
        left_out.extend(lines(&text).flat_map(str::split_whitespace).map(str::to_lowercase));
    }
    if let Some((path, span)) = settings.path("semantic-interface-2016") {
        read_interface(&path, span, &mut interface, files);
    }
    let calls = phrases.entries.iter().map(|entry| &entry.call).chain(phrases.rules.iter().map(|rule| &rule.call));
    let relations = calls.chain(phrases.lexical_rules.iter().map(|rule| &rule.call)).map(|call| call.relation);
    Generation {
        roots: named("generation-roots", Duty::Named),
        restrictor: Restrictor::new(&restrictor),
        skolem,
        rule_predications,
        ignored: relations.filter(|&id| left_out.contains(&*program.code().relation(id).name)).collect(),
        generics,
        needs_triggers: !settings.all("generation-trigger-rules").is_empty(),
        mapping: mapping::rules(program, Duty::PostGeneration, (settings, patterns), files),
        interface,
        fault: None,
    }
}

fn text(path: &Path, named_at: Span, files: &mut Files) -> Option<String> {
    let whole = files.reads_for_generator().then(|| files.open_once(path, named_at))??;
    Some(files.sources.text(whole.file).into())
}

/// Without their comments.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.split(';').next())
}

/// A line like `a < b & c.` gives parents. What it says of roles, the grammar knows.
fn read_interface(path: &Path, named_at: Span, interface: &mut Interface, files: &mut Files) {
    for line in lines(&text(path, named_at, files).unwrap_or_default()) {
        if let Some(name) = line.strip_prefix("include:") {
            read_interface(&path.with_file_name(name.trim()), named_at, interface, files);
        } else if let Some((name, rest)) = line.split_once(" < ") {
            let parents = rest.split(" :").next().unwrap_or_default().trim().trim_end_matches('.').split('&');
            parents.for_each(|parent| interface.add(&normal(name.trim()), &normal(parent.trim())));
        }
    }
}
