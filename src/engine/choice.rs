//! The choices that are open, each with what it takes to return to it.

use super::branch::{Branch, Progress};
use super::chr::{self, EntryId, Rewriter};
use super::goals::GoalMark;
use super::table::TableId;
use crate::program::Candidates;
use crate::sets::Decision;
use crate::signature::Sort;
use crate::store::{GoalId, Mark, NodeId};

/// The newest is last.
#[derive(Clone, Default)]
pub(super) struct Choices(Vec<Choice>);

#[derive(Clone)]
pub(super) struct Choice {
    store: Mark,
    goals: GoalMark,
    chr: chr::Mark,
    progress: Progress,
    pub alternatives: Alternatives,
    /// How many of them have been looked at, and how many of those were branches.
    pub tried: usize,
    pub taken: usize,
}

#[derive(Clone)]
pub(super) enum Alternatives {
    Clauses(GoalId, Candidates),
    /// Parts of the node's sort. The goal, if any, is the one that asked.
    Sorts(Option<GoalId>, NodeId, Vec<Sort>),
    /// It holds, or it does not. The flag says which is tried first.
    Decision(Option<GoalId>, Decision, bool),
    /// The nodes at which a regular path may end.
    Ends(GoalId, Vec<NodeId>),
    /// The ways to divide or pair the items of bags, which go by their numbers. `first` comes before the others.
    Bags {
        goal: GoalId,
        count: usize,
        first: usize,
    },
    Answers {
        goal: GoalId,
        table: TableId,
        first: usize,
        /// Thawed goals that need looking at only if an answer fits.
        dormant: Vec<GoalId>,
    },
    /// Those that span the input.
    Symbols(GoalId, Vec<EntryId>),
    /// Those that can meet the expectation.
    Assumptions(GoalId, Vec<GoalId>),
    /// Backtracking stops here: see [`super::witness`].
    Barrier,
}

impl Choice {
    pub fn is_fresh(&self) -> bool {
        self.tried == 0 && !matches!(self.alternatives, Alternatives::Barrier)
    }

    /// On the branch that led to it.
    pub fn splits(&self) -> u64 {
        self.progress.splits
    }
}

impl Choices {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn newest(&self) -> Option<&Choice> {
        self.0.last()
    }

    pub fn newest_mut(&mut self) -> Option<&mut Choice> {
        self.0.last_mut()
    }

    pub fn push(&mut self, alternatives: Alternatives, branch: &mut Branch, chr: &mut Rewriter) -> Mark {
        branch.progress.novelty = branch.progress.novelty.after(&alternatives);
        let (store, goals, chr) = (branch.store.mark(), branch.goals.mark(), chr.mark());
        self.0.push(Choice { store, goals, chr, progress: branch.progress, alternatives, tried: 0, taken: 0 });
        branch.depth = self.len();
        store
    }

    /// Returns to the newest choice, and drops it unless `keep`.
    pub fn restore(&mut self, keep: bool, branch: &mut Branch, rewriter: &mut Rewriter) {
        let Some(&Choice { store, goals, chr, progress, .. }) = self.newest() else { return };
        branch.store.undo(&store);
        if !keep {
            self.0.pop();
            branch.store.release(&store);
        }
        let (goals_floor, chr_floor) = self.newest().map(|choice| (choice.goals, choice.chr)).unwrap_or_default();
        branch.goals.undo(&goals, goals_floor);
        rewriter.undo(&chr, &chr_floor);
        (branch.progress, branch.depth) = (progress, self.len());
    }

    /// Forgets all choices but so many, for a branch that has ended.
    pub fn truncate(&mut self, count: usize, branch: &mut Branch) {
        self.0.truncate(count);
        branch.depth = self.len();
    }

    /// The same for a branch that goes on: Prolog's cut.
    pub fn cut(&mut self, barrier: usize, branch: &mut Branch) {
        let Some(oldest) = self.0.get(barrier) else { return };
        branch.store.commit(&oldest.store);
        let floor = barrier.checked_sub(1).map(|newest| self.0[newest].goals).unwrap_or_default();
        branch.goals.commit(&oldest.goals, floor);
        self.truncate(barrier, branch);
    }

    /// How many there are up to the newest barrier.
    pub fn barrier(&self) -> usize {
        self.0.iter().rposition(|choice| matches!(choice.alternatives, Alternatives::Barrier)).map_or(0, |at| at + 1)
    }

    /// What is older than the newest choice must stay where it is.
    pub fn floor(&self) -> (Mark, chr::Mark) {
        self.newest().map(|choice| (choice.store, choice.chr)).unwrap_or_default()
    }

    /// How many of the search's continuations they need.
    pub fn continuations(&self) -> u32 {
        self.newest().map_or(0, |choice| choice.progress.continuations)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
