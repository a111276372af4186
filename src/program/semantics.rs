//! Where a sign has its MRS, and what the variables in that are called outside the grammar.

use rustc_hash::FxHashMap;

use crate::signature::{Feature, Sort};

pub(crate) struct Semantics {
    pub path: Vec<Feature>,
    /// From there to each part. Where one is empty, the usual names are tried.
    pub top: Vec<Feature>,
    pub hook: Vec<Feature>,
    pub predications: Vec<Feature>,
    pub handle_constraints: Vec<Feature>,
    pub individual_constraints: Vec<Feature>,
    /// The type of all variables. Without one, all that is no string is a variable.
    pub variable: Option<Sort>,
    /// The letter of handles.
    pub handle: Box<str>,
    pub deleted_roles: Vec<Feature>,
    /// The top is a new handle.
    pub invents_top: bool,
    /// How such a top is related to the sign's, if at all.
    pub top_relation: Option<&'static str>,
    /// The two arguments of an individual constraint, if those are wanted.
    pub icons: Option<[Feature; 2]>,
    pub mapping: Option<Mapping>,
    /// Where a predication has the positions of its first and its last character.
    pub characters: Option<[Feature; 2]>,
    /// With a semantic interface, a predicate has no quotes and no `_rel`.
    pub normalises: bool,
    /// Other tools compare predicates byte by byte, so an accent that the grammar has apart stays apart.
    pub as_written: FxHashMap<String, String>,
}

/// The variable property mapping. In each list of rules, the first that matches applies.
#[derive(Default)]
pub(crate) struct Mapping {
    /// From the type of a variable to its letter.
    pub sorts: Vec<Correspondence>,
    pub letters: Vec<Reverse>,
    pub properties: Vec<Properties>,
}

pub(crate) struct Properties {
    /// `None` for one that the grammar does not have.
    pub paths: Vec<Option<Vec<Feature>>>,
    pub names: Vec<String>,
    pub rules: Vec<Correspondence>,
    pub reverse: Vec<Reverse>,
}

/// A rule from an MRS to the grammar, with both sides as they are written.
pub(crate) struct Reverse {
    pub tests: Vec<Box<str>>,
    /// A value passes only a test of the same name.
    pub is_exact: bool,
    pub values: Vec<Box<str>>,
}

pub(crate) struct Correspondence {
    pub tests: Vec<Test>,
    /// `*` copies the value in its position, and `!` leaves the property out.
    pub values: Vec<Box<str>>,
}

pub(crate) enum Test {
    Under(Sort),
    Is(Sort),
    Present,
    Absent,
    /// On a variable with this letter.
    AbsentOn(Box<str>),
}
