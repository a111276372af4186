//! What any of the parsers gives.

use crate::chart::Tree;
use crate::dependency::Analysis;
use crate::engine::Answer;

/// An answer, with the structure over the words if that was asked for.
#[derive(Clone)]
pub(crate) struct Reading {
    pub answer: Answer,
    pub backbone: Option<Backbone>,
}

#[derive(Clone)]
pub(crate) enum Backbone {
    Derivation(Tree),
    Dependency(Analysis),
}
