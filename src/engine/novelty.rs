//! Answers that cannot repeat another, and so need not be remembered.
//!
//! Two branches part at a choice. If that decided something of an integer or a set that the answer shows, their answers
//! differ there. If it took a symbol as the reading, they count twice anyway. So a branch that has made only such choices
//! has an answer of its own.

use super::branch::Branch;
use super::built_in::Variables;
use super::choice::Alternatives;
use crate::store::GoalId;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Novelty {
    /// With the last `distribute` whose variables the answer was seen to show.
    Sure(Option<GoalId>),
    #[default]
    Doubtful,
}

impl Novelty {
    /// That of the branches that a choice among these opens.
    pub fn after(self, alternatives: &Alternatives) -> Novelty {
        match *alternatives {
            Alternatives::Barrier | Alternatives::Symbols(..) => self,
            Alternatives::Decision(goal @ Some(_), ..) if self == Novelty::Sure(goal) => self,
            _ => Novelty::Doubtful,
        }
    }
}

/// To be called before a `distribute` decides one of its variables.
pub(super) fn note_distribution(branch: &mut Branch, goal: GoalId, Variables { nodes, may_grow }: &Variables) {
    // Many small distributions over one large answer would otherwise take quadratic time.
    let patience = 64 + 16 * nodes.len();
    if matches!(branch.progress.novelty, Novelty::Sure(last) if last != Some(goal))
        && !may_grow
        && branch.store.has_paths_to(nodes, &branch.roots, patience)
    {
        branch.progress.novelty = Novelty::Sure(Some(goal));
    }
}
