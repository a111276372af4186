//! What a grammar in TDL says about generating from an MRS.

use rustc_hash::{FxHashMap, FxHashSet};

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

/// The hierarchies of a SEM-I: the parents of each predicate and of each value of a property.
#[derive(Default)]
pub(crate) struct Interface(pub FxHashMap<Box<str>, Vec<Box<str>>>);

impl Interface {
    pub fn subsumes(&self, general: &str, specific: &str) -> bool {
        let (mut above, mut done) = (vec![specific], 0);
        while let Some(&name) = above.get(done).filter(|&&name| name != general) {
            let parents = self.0.get(name).into_iter().flatten().map(|parent| &**parent);
            above.extend(parents.filter(|parent| !above.contains(parent)).collect::<Vec<_>>());
            done += 1;
        }
        done < above.len()
    }
}

/// A predicate's name as other tools compare it.
pub(crate) fn normal(predicate: &str) -> String {
    let name = crate::source::normalise(predicate).to_lowercase();
    name.strip_suffix("_rel").map(Into::into).unwrap_or(name)
}
