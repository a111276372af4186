//! Where a sign has its words, its daughters and its meaning, and what parsing from principles needs beside the schemata.

use super::{Call, Pattern};
use crate::signature::{Feature, Sort};
use crate::source::Span;
use crate::store::{NodeId, Store};

#[derive(Default)]
pub(crate) struct Signs {
    /// Empty unless it is declared.
    pub phonology: Vec<Feature>,
    pub daughters: Vec<Vec<Feature>>,
    /// The paths to the parts of a sign's meaning.
    pub semantics: Vec<Vec<Feature>>,
    /// The first that a sign entails names its node in a tree.
    pub labels: Vec<(Box<str>, Pattern)>,
    /// Unless the grammar parses in another way. Its schemata are the grammar's phrase rules.
    pub theory: Option<Theory>,
}

pub(crate) struct Theory {
    /// One for each kind of sign without daughters. Their arguments are the sign and its words.
    pub leaves: Vec<Call>,
    /// The signs that may have daughters.
    pub phrases: Sort,
    /// They hold of a sign whose words are not adjacent: it is none that has been declared `compact`.
    pub discontinuous: Vec<Call>,
    /// The nodes whose daughters some statement may look at from above their mother. An edge does not lose those.
    pub inspected: Sort,
    /// The library's, for generation: from each daughter's words, in blocks that stay together, to the mother's.
    pub interleaving: Call,
    /// Of the `phonology` statement.
    pub span: Span,
}

impl Theory {
    /// Whether an edge can lose any of its daughters.
    pub fn is_local(&self) -> bool {
        self.inspected != Sort::TOP
    }
}

impl Signs {
    /// Those that have been made, in the order of the declaration.
    pub fn daughters_of(&self, store: &Store, sign: NodeId) -> Vec<NodeId> {
        let mut found = Vec::new();
        for end in self.daughters.iter().filter_map(|path| store.follow(sign, path)) {
            match store.signature().subsumes(Sort::LIST, store.sort(end)) {
                true => found.extend(store.items(end)),
                false => found.extend(self.is_sign(store, end).then_some(end)),
            }
        }
        found
    }

    /// As far as they have been made.
    pub fn words_of(&self, store: &Store, sign: NodeId) -> Vec<NodeId> {
        let list = store.follow(sign, &self.phonology).filter(|_| !self.phonology.is_empty());
        list.into_iter().flat_map(|list| store.items(list)).collect()
    }

    pub fn is_sign(&self, store: &Store, node: NodeId) -> bool {
        let (signature, sort) = (store.signature(), store.sort(node));
        match self.phonology.first() {
            Some(&feature) => signature.overlap(Sort::Type(signature.domain(feature)), sort),
            None => !signature.is_featureless(sort),
        }
    }

    /// Takes the sign's daughters away, unless they hang from a node that may be of the sort `kept`. Returns the nodes that lose some.
    pub fn cut_daughters(&self, store: &mut Store, sign: NodeId, kept: Sort) -> Vec<NodeId> {
        let mut holders = Vec::new();
        for (&last, path) in self.daughters.iter().filter_map(|path| path.split_last()) {
            if let Some(holder) = store.follow(sign, path)
                && !store.types.overlap(store.sort(holder), kept)
                && store.cut(holder, last)
            {
                holders.push(store.resolve(holder));
            }
        }
        holders
    }
}
