//! The debugger's persistent state: the moves that were made, and the search tree so far.
//!
//! Each checkpoint has the tree as it was then, and they all share it. This is the only module that uses `im`.

use im::{HashMap, Vector};
use rustc_hash::FxHashMap;

use super::position::Move;
use crate::budget;
use crate::render::search_tree::{Fate, SearchNode};
use crate::source::Span;

/// Replaying so many steps takes a few milliseconds.
const STRIDE: usize = 2048;
/// A checkpoint is a whole machine, so in a longer trace they are spread further apart.
const MOST_CHECKPOINTS: usize = 64;
/// So they are where the machine is large, as in a loop that piles goals up.
const MOST_BYTES: usize = 100 << 20;

pub(super) struct History<P> {
    moves: Vector<Move>,
    /// The position after each multiple of the stride.
    checkpoints: Vec<P>,
    stride: usize,
}

impl<P: Clone> History<P> {
    pub fn new(start: P) -> Self {
        History { moves: Vector::new(), checkpoints: vec![start], stride: STRIDE }
    }

    pub fn len(&self) -> usize {
        self.moves.len()
    }

    pub fn push(&mut self, made: Move, reached: &P) {
        self.moves.push_back(made);
        if self.len() != self.checkpoints.len() * self.stride {
            return;
        }
        let ((), bytes) = budget::growth(|| self.checkpoints.push(reached.clone()));
        if self.checkpoints.len() > (MOST_BYTES / bytes.unsigned_abs().max(1)).clamp(4, MOST_CHECKPOINTS) {
            self.checkpoints = std::mem::take(&mut self.checkpoints).into_iter().step_by(2).collect();
            self.stride *= 2;
        }
    }

    /// A position before this step, and the moves that lead from there to it.
    pub fn rewound(&self, step: usize) -> (P, Vec<Move>) {
        let checkpoint = step.saturating_sub(1) / self.stride;
        (
            self.checkpoints[checkpoint].clone(),
            (checkpoint * self.stride..step).map(|number| self.moves[number]).collect(),
        )
    }

    pub fn truncate(&mut self, step: usize) {
        self.moves.truncate(step);
        self.checkpoints.truncate(step / self.stride + 1);
    }
}

#[derive(Clone)]
pub(super) struct SearchTree {
    nodes: Vector<SearchNode>,
    /// The node of each choice that is open, by its depth.
    choices: HashMap<[usize; 2], usize>,
}

impl SearchTree {
    pub fn new() -> Self {
        let root = SearchNode { parent: None, step: 0, clause: None, title: None, fate: Fate::Open };
        SearchTree { nodes: Vector::unit(root), choices: HashMap::new() }
    }

    /// The search is always at the newest node. Its fate is sealed once.
    pub fn seal(&mut self, fate: Fate) {
        if let Some(node) = self.nodes.back_mut().filter(|node| node.fate == Fate::Open) {
            node.fate = fate;
        }
    }

    pub fn split(&mut self, depth: [usize; 2], goal: String) {
        self.seal(Fate::Split(goal));
        self.choices.insert(depth, self.nodes.len() - 1);
    }

    pub fn last_split(&self) -> &str {
        if let Some(SearchNode { fate: Fate::Split(goal), .. }) = self.nodes.back() { goal } else { "" }
    }

    /// Goes on under the choice at this depth, or else under the root.
    pub fn branch(&mut self, depth: Option<[usize; 2]>, step: usize, (clause, title): (Option<Span>, Option<String>)) {
        self.seal(Fate::Failed);
        let parent = Some(depth.and_then(|depth| self.choices.get(&depth).copied()).unwrap_or(0));
        self.nodes.push_back(SearchNode { parent, step, clause, title, fate: Fate::Open });
    }

    /// See [`super::Debugger::search_tree`].
    pub fn excerpt(&self, most: usize) -> Vec<SearchNode> {
        let first = self.nodes.len().saturating_sub(most);
        let above = std::iter::successors(self.nodes[first].parent, |&node| self.nodes[node].parent);
        let mut kept: Vec<_> = above.take(most).chain(first..self.nodes.len()).collect();
        kept.sort_unstable();
        let positions: FxHashMap<_, _> = kept.iter().zip(0..).collect();
        let moved = |&node: &usize| SearchNode {
            parent: self.nodes[node].parent.and_then(|parent| positions.get(&parent).copied()),
            ..self.nodes[node].clone()
        };
        kept.iter().map(moved).collect()
    }
}
