//! All in which the meaning of another system's grammar differs from Sortal's own.

use super::ast::Name;
use crate::signature::World;
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Default)]
pub(crate) struct Conventions {
    pub tradition: Tradition,
    pub world: World,
    /// Goals run from left to right, as in Prolog, and every proof is an answer of its own.
    pub is_sequential: bool,
    /// A structure that contains itself fails.
    pub is_acyclic: bool,
    /// The longest chain of lexical rules.
    pub lexical_depth: Option<usize>,
}

/// Whose notation a grammar is written in.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Tradition {
    #[default]
    Sortal,
    /// Readings are distinct labelled trees rather than derivations, and none contains itself.
    Nltk,
    Ale,
    Tdl,
}

/// What another format says of its signature, beyond the declarations.
#[derive(Default)]
pub(crate) struct SignatureOptions {
    /// The grammar's own names for built-in types.
    pub aliases: Vec<(&'static str, Name)>,
    /// Its own names for `hd` and `tl`.
    pub cell: Option<[Box<str>; 2]>,
    /// It alone says what the rest of a list may be.
    pub has_own_cells: bool,
    /// Built-in types, each with a type of the grammar that includes it.
    pub inclusions: Vec<(&'static str, Name)>,
    /// The features in the order in which they are shown, if that is not the order of their declaration.
    pub order: Vec<Box<str>>,
    /// The features that matrices leave out.
    pub hidden: Vec<Name>,
    /// Two objects of these types are two, even if they have no features.
    pub intensional: Vec<Name>,
    /// Two objects of one of these types are one if their values are.
    pub extensional: Vec<Name>,
}

/// A test item that is a part of the grammar.
#[derive(Clone)]
pub(crate) struct OwnItem {
    pub span: Span,
    pub sentence: Name,
    /// The key of the root that takes the place of the grammar's.
    pub root: Option<Box<str>>,
    pub count: u64,
    /// Why it cannot be tested.
    pub faults: Vec<Diagnostic>,
}
