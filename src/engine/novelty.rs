//! Answers that cannot repeat another, and so need not be remembered.
//!
//! Two branches part at a choice. If that decided something of an integer or a set that the answer shows, their
//! answers differ there, and if it took a symbol as the reading, they count twice anyway. So a branch
//! that has made only such choices has an answer of its own.

use super::branch::Branch;
use super::choice::Alternatives;
use crate::store::{GoalId, NodeId};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Novelty {
    /// With the last `distribute` whose variables the answer was seen to show, or null.
    Sure(GoalId),
    #[default]
    Doubtful,
}

impl Novelty {
    /// That of the branches that a choice among these opens.
    pub fn after(self, alternatives: &Alternatives) -> Novelty {
        match *alternatives {
            Alternatives::Barrier | Alternatives::Symbols(..) => self,
            Alternatives::Decision(Some(goal), ..) if self == Novelty::Sure(goal) => self,
            _ => Novelty::Doubtful,
        }
    }
}

/// To be called before a `distribute` decides one of its variables.
pub(super) fn note_distribution(branch: &mut Branch, goal: GoalId, variables: &[NodeId]) {
    // Many small distributions over one large answer would otherwise take quadratic time.
    let patience = 64 + 16 * variables.len();
    if matches!(branch.progress.novelty, Novelty::Sure(last) if last != goal)
        && branch.store.has_paths_to(variables, &branch.roots, patience)
    {
        branch.progress.novelty = Novelty::Sure(goal);
    }
}
