//! Rules that rewrite a lattice of feature structures (Adolphs et al. 2008).

use std::sync::OnceLock;

use fancy_regex::Regex;

use super::RelationId;
use crate::signature::Feature;
use crate::source::{Diagnostic, Span};
use crate::store::{Frozen, NodeId};

pub(crate) struct MappingRule {
    pub relation: RelationId,
    /// Its roots are the *slots*: the inputs, then the contexts, then the outputs.
    pub structure: Frozen,
    pub inputs: usize,
    /// The number of inputs and contexts.
    pub matched: usize,
    pub positions: Vec<(Operand, Order, Operand)>,
    pub patterns: Vec<Pattern>,
    /// The strings of the outputs that are made of what the patterns have matched.
    pub templates: Vec<(NodeId, Vec<Piece>)>,
    /// The position of the rule that follows once this has applied, unless that is itself.
    pub jump: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    /// `^` and `$`: the two ends of the lattice.
    Start,
    End,
    Slot(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// `<`
    Adjacent,
    /// `<<`
    Before,
    /// `@`
    Covers,
}

/// A regular expression that the string at a path of a slot must match.
pub(crate) struct Pattern {
    pub slot: usize,
    pub path: Vec<Feature>,
    span: Span,
    /// In Rust's notation: for any text, and for one in ASCII. That is compiled ten times as fast.
    sources: [String; 2],
    compiled: [OnceLock<Option<Regex>>; 2],
}

pub(crate) enum Piece {
    Text(String),
    /// A group of the pattern at this position.
    Group {
        pattern: usize,
        group: usize,
        case: Option<Case>,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Case {
    Lower,
    Upper,
}

impl Pattern {
    pub fn new(slot: usize, path: Vec<Feature>, span: Span, sources: [String; 2]) -> Pattern {
        Pattern { slot, path, span, sources, compiled: Default::default() }
    }

    /// The text of each group, the whole first, if it matches.
    pub fn groups<'t>(&self, text: &'t str) -> Result<Option<Vec<&'t str>>, Diagnostic> {
        let found = self.regex(text)?.captures(text).map_err(|_| self.too_costly())?;
        Ok(found.map(|groups| groups.iter().map(|group| group.map_or("", |group| group.as_str())).collect()))
    }

    pub fn matches(&self, text: &str) -> Result<bool, Diagnostic> {
        self.regex(text)?.is_match(text).map_err(|_| self.too_costly())
    }

    /// A large grammar has hundreds, and a sentence needs only some.
    fn regex(&self, text: &str) -> Result<&Regex, Diagnostic> {
        let kind = usize::from(text.is_ascii());
        self.compiled[kind]
            .get_or_init(|| Regex::new(&self.sources[kind]).ok())
            .as_ref()
            .ok_or_else(|| self.too_costly())
    }

    fn too_costly(&self) -> Diagnostic {
        Diagnostic::error("this regular expression is too hard to match").at(self.span)
    }
}
