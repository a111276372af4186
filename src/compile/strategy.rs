//! What another system's conventions change in the compiler. It is all decided here, once for a grammar.

use super::description::Goal;
use super::emit::Emitter;
use super::sequel;
use crate::signature::World;
use crate::syntax::{Conventions, Tradition};

#[derive(Clone, Copy)]
pub(super) struct Strategy {
    /// How many of a clause's goals are its own. The others become its sequel.
    pub cut: fn(&Emitter, &[Goal]) -> usize,
    /// The tests in a branch of `or` belong to its head, so that they can rule it out before its turn.
    pub tests_ahead: bool,
    /// A disjunction of types is one type, and not a proof for each.
    pub joins_sorts: bool,
    /// A call whose clause is obvious need not wait for the goals that have been woken.
    pub calls_at_once: bool,
    /// A value with constraints is made with its holder, because a goal could tell if it were not.
    pub makes_constrained_values: bool,
    /// Prolog's terms and primitives are there, and the source is in its notation.
    pub has_prolog: bool,
    /// Principles are constraints on types, which a node gets as it is promoted.
    pub promotes: bool,
}

impl Strategy {
    pub fn of(Conventions { tradition, world, is_sequential, .. }: Conventions) -> Strategy {
        let is_declarative = !is_sequential;
        Strategy {
            cut: if is_declarative { sequel::after_posting } else { sequel::in_sequence },
            tests_ahead: is_declarative,
            joins_sorts: is_declarative,
            calls_at_once: is_declarative,
            makes_constrained_values: !is_declarative,
            has_prolog: tradition == Tradition::Ale,
            promotes: world == World::Open,
        }
    }
}
