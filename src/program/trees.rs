//! The dependency trees that a grammar declares, with their labels and `edge` statements.

use std::ops::Range;

use super::Call;
use crate::signature::{Signature, Sort};
use crate::source::Span;

#[derive(Default)]
pub(crate) struct Trees {
    pub trees: Vec<Tree>,
    /// Of all the trees, each tree's in its order.
    pub labels: Vec<Label>,
}

pub(crate) struct Tree {
    pub name: Box<str>,
    pub labels: Range<usize>,
    pub is_ordered: bool,
    pub climbs: Option<usize>,
    pub span: Span,
}

pub(crate) struct Label {
    pub name: Box<str>,
    pub sort: Sort,
    pub tree: usize,
    /// It is a word's own place in an ordered tree, and not the label of an edge.
    pub is_place: bool,
    /// All of them must hold of an edge. Their arguments are the head and the dependent.
    pub statements: Vec<Call>,
    pub span: Span,
}

/// The built-in relations on the words of a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordRelation {
    Takes,
    Fills,
    At,
    Blocks,
    Position,
    Yield,
    Daughters,
}

impl Trees {
    pub fn is_empty(&self) -> bool {
        self.trees.is_empty()
    }

    /// The places, or else the labels of edges, that a sort covers.
    pub fn covered(&self, signature: &Signature, sort: Sort, places: bool) -> impl Iterator<Item = usize> {
        let is_covered = move |label: &Label| label.is_place == places && signature.overlap(label.sort, sort);
        (0..self.labels.len()).filter(move |&number| is_covered(&self.labels[number]))
    }

    /// Of one tree.
    pub fn labels_of(&self, tree: usize, places: bool) -> impl Iterator<Item = usize> + Clone {
        self.trees[tree].labels.clone().filter(move |&label| self.labels[label].is_place == places)
    }
}

impl WordRelation {
    /// The position of the argument that is a word.
    pub fn word(self) -> usize {
        match self {
            WordRelation::Takes => 2,
            WordRelation::Fills | WordRelation::At | WordRelation::Blocks => 1,
            WordRelation::Position | WordRelation::Yield | WordRelation::Daughters => 0,
        }
    }

    /// The position of the argument that is a label, and whether that is a place.
    pub fn label(self) -> Option<(usize, bool)> {
        match self {
            WordRelation::Position | WordRelation::Yield => None,
            WordRelation::Daughters => Some((1, false)),
            _ => Some((0, self == WordRelation::At)),
        }
    }

    /// Whether it describes an entry.
    pub fn is_lexical(self) -> bool {
        self.word() > 0
    }
}
