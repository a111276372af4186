//! Errors that only running a goal can find.
//!
//! One counts only on a branch that no determinate goal refutes: the test that should have
//! prevented it may run later.

use super::Stop;
use crate::sets::Strategy;
use crate::signature::MAX_BAG;
use crate::source::{Diagnostic, Span};
use crate::store::Fail;

#[derive(Clone, Copy)]
pub(super) enum Fault {
    Overflow,
    Infinite,
    Division,
    Unbounded,
    Strategy,
    Uninstantiated,
    Bag,
    /// The ranges of quantifiers lead to each other without end.
    Nesting,
    /// This item of a tree description, from 1, is no constraint.
    Description(u32),
}

/// Why a built-in goal has no verdict.
pub(super) enum Halt {
    Fail,
    Fault(Fault),
}

/// Those of one branch.
#[derive(Clone, Copy, Default)]
pub(super) struct Faults {
    first: Option<(Fault, Span)>,
    /// The call that answers for a fault in the library, if one does.
    pub caller: Span,
}

impl From<Fail> for Halt {
    fn from(_: Fail) -> Halt {
        Halt::Fail
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        Halt::Fault(fault)
    }
}

impl Faults {
    pub fn note(&mut self, fault: Fault, span: Span) {
        let is_passed_on = span.in_library() && self.caller != Span::default();
        self.first.get_or_insert((fault, if is_passed_on { self.caller } else { span }));
    }

    /// A goal with a fault is done with, as if it held.
    pub fn absorb(&mut self, halt: Halt, span: Span) -> Result<(), Fail> {
        let Halt::Fault(fault) = halt else { return Err(Fail) };
        self.note(fault, span);
        Ok(())
    }

    /// Takes on the fault of a search that worked for this one.
    pub fn adopt(&mut self, other: Faults) {
        self.first = self.first.or(other.first);
    }

    pub fn is_nesting(&self) -> bool {
        matches!(self.first, Some((Fault::Nesting, _)))
    }

    pub fn check(&self) -> Result<(), Stop> {
        let Some((fault, span)) = self.first else { return Ok(()) };
        let error = match fault {
            Fault::Overflow => Diagnostic::error("the result does not fit in a 64-bit integer"),
            Fault::Infinite => Diagnostic::error("the result is too large for a floating-point number"),
            Fault::Division => Diagnostic::error("this divides by zero"),
            Fault::Unbounded => Diagnostic::error("`distribute` cannot enumerate a variable that has no bounds").help(
                "give an integer a range, as in `X = 0..9`, and a set an upper bound, as in `S = between({}, {1..9})`",
            ),
            Fault::Uninstantiated => {
                Diagnostic::error("an argument of this Prolog goal is not known yet, or is of the wrong kind")
            }
            Fault::Bag => Diagnostic::error(format!("a bag may have {MAX_BAG} items at most")),
            Fault::Nesting => Diagnostic::error("this is recursive through a negation or the range of a quantifier").note(
                "the cycle goes through a principle: these goals make a node to which it applies, and so are run again",
            ),
            Fault::Strategy => Diagnostic::error("`distribute` has no such strategy").note(Strategy::HELP),
            Fault::Description(item) => Diagnostic::error(format!(
                "item {item} of this tree description is no constraint"
            ))
            .note("the constraints are #label, #dom, #not-dom, #strict, #apart and #neq, each with two arguments"),
        };
        Err(Stop::Error(error.at(span)))
    }
}
