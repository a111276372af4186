//! `delay` and `memo` declarations. They change when a goal runs, never what it means.

use crate::signature::{Feature, Runs, Sort};
use crate::source::Span;

#[derive(Default)]
pub(crate) struct Control {
    /// The goal runs once any of them is met.
    pub delays: Vec<Delay>,
    /// The goal is never split.
    pub deterministic: bool,
    /// The positions of the `+` arguments.
    pub memo: Option<Box<[usize]>>,
}

/// Governs every principle on the nodes of a type.
pub(crate) struct TypeControl {
    pub name: Box<str>,
    pub sort: Sort,
    pub control: Control,
}

pub(crate) struct Delay {
    /// One for each argument, and the result.
    pub patterns: Box<[Pattern]>,
    pub span: Span,
}

/// One way for the condition of a `when` to be entailed: each subject entails its pattern.
pub(crate) type Condition = Box<[(Subject, Pattern)]>;

#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Argument(usize),
    /// One that an earlier pattern has bound.
    Variable(u32),
}

/// A description that is tested for entailment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Sort(Sort),
    /// The node is this set, or if `false`, it cannot be.
    Set(Runs, bool),
    /// The node is of the feature's domain, and the value entails the pattern.
    Feature(Feature, Box<Pattern>),
    /// All its occurrences are identical nodes.
    Variable(u32),
    /// The node is a list that is known to its end, and each item entails the pattern.
    Cells(Box<Pattern>),
    /// The same for a bag.
    Items(Box<Pattern>),
    /// The node is a bag whose items can be paired with these, so that each entails its own.
    Bag(Vec<Pattern>),
    All(Vec<Pattern>),
    /// One of them is entailed, which says more than their join does.
    Any(Vec<Pattern>),
}

impl Pattern {
    pub fn has_variables(&self) -> bool {
        let mut found = false;
        self.each_variable(&mut |_| found = true);
        found
    }

    pub fn each_variable(&self, visit: &mut impl FnMut(u32)) {
        match self {
            Pattern::Sort(_) | Pattern::Set(..) => {}
            Pattern::Variable(variable) => visit(*variable),
            Pattern::Feature(_, value) | Pattern::Cells(value) | Pattern::Items(value) => value.each_variable(visit),
            Pattern::All(parts) | Pattern::Any(parts) | Pattern::Bag(parts) => {
                parts.iter().for_each(|part| part.each_variable(visit))
            }
        }
    }
}
