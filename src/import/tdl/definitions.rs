//! All the definitions of a grammar, from its files and those that they include.

use std::collections::BTreeSet;
use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Files;
use super::parser::{Definition, Item, Lists, Parser};
use crate::source::{Diagnostic, Span, closest};
use crate::syntax::ast::{Duty, Name};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Status {
    Type,
    Entry,
    Rule,
    LexicalRule,
    Label,
    /// A root, or an instance that only a query reaches.
    Other,
    Serving(Duty),
    /// It has been refused.
    Idle,
}

const STATUSES: [(&str, Status); 8] = [
    ("lex-entry", Status::Entry),
    ("rule", Status::Rule),
    ("lex-rule", Status::LexicalRule),
    ("root", Status::Other),
    ("token-mapping-rule", Status::Serving(Duty::TokenMapping)),
    ("lexical-filtering-rule", Status::Serving(Duty::LexicalFilter)),
    ("generic-lex-entry", Status::Serving(Duty::Generic)),
    ("post-generation-mapping-rule", Status::Serving(Duty::PostGeneration)),
];

#[derive(Default)]
pub(super) struct Definitions {
    /// Each with its addenda, in any order.
    pub types: IndexMap<Box<str>, Vec<Definition>, FxBuildHasher>,
    pub instances: IndexMap<(Status, Box<str>), Definition, FxBuildHasher>,
    pub letters: Vec<Name>,
    pub unread: FxHashSet<Box<str>>,
    /// The places of all regular expressions.
    pub patterns: BTreeSet<Span>,
}

impl Definitions {
    /// `status` is that of the definitions outside any `:begin`.
    pub fn read(&mut self, (path, whole): (&Path, Span), status: Status, lists: &Lists, files: &mut Files) {
        let mut parser = Parser::new(files.sources.text(whole.file), whole, lists);
        let items: Vec<_> = std::iter::from_fn(|| parser.item()).collect();
        files.diagnostics.extend(parser.warnings);
        self.patterns.extend(parser.patterns);
        let mut environments = Vec::new();
        for item in items {
            let status = environments.last().map_or(status, |&(own, _)| own);
            match item {
                Ok(Item::Begin { is_of_types: true, span, .. }) => environments.push((Status::Type, span)),
                Ok(Item::Begin { status, span, .. }) => {
                    environments.push((status.map_or(Status::Other, |name| named_status(&name, files)), span))
                }
                Ok(Item::End { is_of_types, span }) => {
                    if environments.pop().is_none_or(|(open, _)| is_of_types != (open == Status::Type)) {
                        files.diagnostics.push(Diagnostic::warning("this does not match the last `:begin`").at(span));
                    }
                }
                Ok(Item::Include(_) | Item::Definition(_)) if status == Status::Idle || files.passes_over(status) => {}
                Ok(Item::Include(name)) => {
                    let path = files.included(&path.with_file_name(&*name.text));
                    if let Some(whole) = files.open_once(&path, name.span) {
                        self.read((&path, whole), status, lists, files);
                    }
                }
                Ok(Item::Definition(definition)) => files.diagnostics.extend(self.add(definition, status)),
                Ok(Item::Letters(letters)) => self.letters.push(letters),
                Err((error, names)) => {
                    files.diagnostics.push(error);
                    self.unread.extend(names);
                }
            }
        }
        let unclosed = |(_, span)| Diagnostic::warning("no `:end` matches this `:begin`").at(span);
        files.diagnostics.extend(environments.into_iter().map(unclosed));
    }

    pub fn first_pattern(&self, definition: &Definition) -> Option<Span> {
        self.patterns.range(definition.name.span..).next().copied().filter(|&next| definition.body.covers(next))
    }

    fn add(&mut self, definition: Definition, status: Status) -> Option<Diagnostic> {
        let Name { text, span } = definition.name.clone();
        if let Some(affix) = definition.affix.as_ref().filter(|_| !matches!(status, Status::LexicalRule)) {
            return Some(Diagnostic::error("only an instance with the status `lex-rule` can spell").at(affix.span));
        }
        if let Some(pattern) = self.first_pattern(&definition).filter(|_| !status.may_have_patterns()) {
            return Some(Diagnostic::error("only a mapping rule or a type can have a regular expression").at(pattern));
        }
        let replaced = if status == Status::Type {
            let parts = self.types.entry(text.clone()).or_default();
            let first = parts.iter().position(|part| !part.is_addendum && !definition.is_addendum);
            let replaced = first.map(|first| parts.remove(first));
            parts.push(definition);
            replaced
        } else if definition.is_addendum {
            return Some(Diagnostic::error("`:+` adds to a type, and this is an instance").at(span));
        } else {
            self.instances.insert((status, text.clone()), definition)
        };
        let warning = Diagnostic::warning(format!("`{text}` is defined twice")).at(span);
        replaced.map(|first| warning.also(first.name.span, "this definition is dropped"))
    }
}

impl Status {
    fn may_have_patterns(self) -> bool {
        matches!(self, Status::Type) || matches!(self, Status::Serving(duty) if super::mapping::is_mapping(duty))
    }
}

fn named_status(Name { text, span }: &Name, files: &mut Files) -> Status {
    STATUSES.iter().find(|(own, _)| **own == **text).map(|&(_, status)| status).unwrap_or_else(|| {
        let error = Diagnostic::error(format!("unknown status `{text}`")).at(*span);
        files.diagnostics.push(error.suggest(closest(text, STATUSES.map(|(own, _)| own))));
        Status::Idle
    })
}
