//! All the definitions of a grammar, from its files and those that they include.

use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Files;
use super::parser::{Definition, Item, Lists, Parser};
use crate::source::{Diagnostic, Span, closest};
use crate::syntax::ast::Name;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Status {
    Type,
    Entry,
    Rule,
    LexicalRule,
    Label,
    /// A root, or an instance that only a query reaches.
    Other,
    /// It is for a generator, or has been refused.
    Idle,
}

const STATUSES: [(&str, Status); 5] = [
    ("lex-entry", Status::Entry),
    ("rule", Status::Rule),
    ("lex-rule", Status::LexicalRule),
    ("root", Status::Other),
    ("post-generation-mapping-rule", Status::Idle),
];

#[derive(Default)]
pub(super) struct Definitions {
    /// Each with its addenda, in any order.
    pub types: IndexMap<Box<str>, Vec<Definition>, FxBuildHasher>,
    pub instances: IndexMap<(Status, Box<str>), Definition, FxBuildHasher>,
    pub letters: Vec<Name>,
    pub unread: FxHashSet<Box<str>>,
}

impl Definitions {
    /// `status` is that of the definitions outside any `:begin`.
    pub fn read(&mut self, (path, whole): (&Path, Span), status: Status, lists: &Lists, files: &mut Files) {
        let mut parser = Parser::new(files.sources.text(whole.file), whole, lists);
        let items: Vec<_> = std::iter::from_fn(|| parser.item()).collect();
        files.diagnostics.extend(parser.warnings);
        let mut environments = Vec::new();
        for item in items {
            let status = environments.last().copied().unwrap_or(status);
            match item {
                Ok(Item::Begin { is_of_types: true, .. }) => environments.push(Status::Type),
                Ok(Item::Begin { status, .. }) => {
                    environments.push(status.map_or(Status::Other, |name| named_status(&name, files)))
                }
                Ok(Item::End { is_of_types, span }) => {
                    if environments.pop().is_none_or(|open| is_of_types != (open == Status::Type)) {
                        files.diagnostics.push(Diagnostic::warning("this does not match the last `:begin`").at(span));
                    }
                }
                Ok(Item::Include(_) | Item::Definition(_)) if status == Status::Idle => {}
                Ok(Item::Include(name)) => {
                    let [plain, extended] =
                        ["", ".tdl"].map(|extension| path.with_file_name(format!("{}{extension}", name.text)));
                    let is_whole =
                        name.text.ends_with(".tdl") || files.reader.has(&plain) && !files.reader.has(&extended);
                    let path = if is_whole { plain } else { extended };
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
    }

    fn add(&mut self, definition: Definition, status: Status) -> Option<Diagnostic> {
        let Name { text, span } = definition.name.clone();
        if let Some(affix) = definition.affix.as_ref().filter(|_| !matches!(status, Status::LexicalRule)) {
            return Some(Diagnostic::error("only an instance with the status `lex-rule` can spell").at(affix.span));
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

fn named_status(name: &Name, files: &mut Files) -> Status {
    let error = match &*name.text {
        text if let Some(&(_, status)) = STATUSES.iter().find(|(own, _)| *own == text) => return status,
        "token-mapping-rule" => Diagnostic::error("token mapping is not supported"),
        "lexical-filtering-rule" => Diagnostic::error("lexical filtering is not supported"),
        "generic-lex-entry" => Diagnostic::error("generic entries need token mapping, which is not supported"),
        text => {
            Diagnostic::error(format!("unknown status `{text}`")).suggest(closest(text, STATUSES.map(|(own, _)| own)))
        }
    };
    files.diagnostics.push(error.at(name.span));
    Status::Idle
}
