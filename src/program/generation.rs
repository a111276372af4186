//! What a grammar in TDL says about generating from an MRS.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::mapping::MappingRule;
use super::{Call, RelationId};
use crate::signature::Feature;
use crate::source::Diagnostic;
use crate::store::Restrictor;

#[derive(Default)]
pub(crate) struct Generation {
    /// They take the place of the parser's, unless there are none.
    pub roots: Vec<Call>,
    pub restrictor: Restrictor,
    /// Where a variable has the string that keeps it apart from the others.
    pub skolem: Option<Feature>,
    /// From a rule's mother to the predications that the rule itself brings.
    pub rule_predications: Vec<Feature>,
    /// Entries and rules.
    pub ignored: FxHashSet<RelationId>,
    /// The entries for a name or a number that the lexicon lacks.
    pub generics: Vec<Call>,
    /// A word without a meaning is tried only if a trigger rule asks for it.
    pub needs_triggers: bool,
    /// It rewrites the words of each sentence.
    pub mapping: Vec<MappingRule>,
    pub interface: Interface,
    /// Why the files that only a generator needs were left out.
    pub fault: Option<Diagnostic>,
}

/// The hierarchies of a SEM-I, of predicates and of the values of properties.
#[derive(Default)]
pub(crate) struct Interface {
    parents: Links,
    children: Links,
}

type Links = FxHashMap<Box<str>, Vec<Box<str>>>;

impl Interface {
    pub fn add(&mut self, name: &str, parent: &str) {
        self.parents.entry(name.into()).or_default().push(parent.into());
        self.children.entry(parent.into()).or_default().push(name.into());
    }

    pub fn has_parents(&self, name: &str) -> bool {
        self.parents.contains_key(name)
    }

    pub fn subsumes(&self, general: &str, specific: &str) -> bool {
        general == specific || self.children.contains_key(general) && closure(&self.parents, specific).contains(general)
    }

    /// The name and all that it subsumes.
    pub fn below<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        closure(&self.children, name).into_iter()
    }
}

fn closure<'a>(links: &'a Links, name: &'a str) -> IndexSet<&'a str, FxBuildHasher> {
    let (mut found, mut done) = (IndexSet::from_iter([name]), 0);
    while let Some(&name) = found.get_index(done) {
        found.extend(links.get(name).into_iter().flatten().map(|other| &**other));
        done += 1;
    }
    found
}

/// A predicate's name as other tools compare it.
pub(crate) fn normal(predicate: &str) -> String {
    let name = crate::source::normalise(predicate).to_lowercase();
    name.strip_suffix("_rel").map(Into::into).unwrap_or(name)
}
