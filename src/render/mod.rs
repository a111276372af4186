//! Answers, programs, traces and failures as text. Nothing here writes to a terminal.

mod arcs;
pub(crate) mod avm;
pub(crate) mod chr;
pub(crate) mod dependency;
pub(crate) mod diagnosis;
pub(crate) mod failure;
mod goal;
pub(crate) mod json;
pub(crate) mod listing;
pub(crate) mod nltk;
pub(crate) mod scope;
pub(crate) mod term;
pub(crate) mod trace;
pub(crate) mod tree;
mod view;
