//! What a name and a number of arguments mean.

use rustc_hash::FxHashMap;

use super::{Relation, RelationId};

/// Relations by name and number of arguments.
#[derive(Clone, Default)]
pub(crate) struct Names(FxHashMap<Box<str>, Vec<Named>>);

#[derive(Clone, Copy)]
pub(crate) struct Named {
    pub relation: RelationId,
    pub arguments: usize,
    pub has_result: bool,
}

impl Names {
    pub fn get(&self, name: &str, arguments: usize) -> Option<Named> {
        self.all(name).iter().copied().find(|named| named.arguments == arguments)
    }

    pub fn all(&self, name: &str) -> &[Named] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// Hides any relation that had this one's name and number of arguments.
    pub fn insert(&mut self, id: RelationId, relation: &Relation) {
        let all = self.0.entry(relation.name.clone()).or_default();
        all.retain(|named| named.arguments != relation.arguments());
        all.push(Named { relation: id, arguments: relation.arguments(), has_result: relation.has_result });
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(|name| &**name)
    }
}
