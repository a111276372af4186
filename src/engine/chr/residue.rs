//! The residual goals that belong to a symbol's derivation: hypotheses, abducibles, and whatever else waits.
//!
//! They do not run until a reading uses the symbol. A symbol shares the residue of its parts, so taking that along costs nothing.

use crate::engine::snapshot::ResidualGoal;
use crate::store::NodeId;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Residue(u32);

#[derive(Clone, Default)]
pub(super) struct Residues<'p> {
    parts: Vec<Content<'p>>,
    nodes: Vec<NodeId>,
}

#[derive(Clone, Copy)]
enum Content<'p> {
    /// With where its nodes start.
    Goal(ResidualGoal<'p>, u32),
    Both(Residue, Residue),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    parts: u32,
    nodes: u32,
}

impl Residue {
    pub const EMPTY: Residue = Residue(u32::MAX);
}

impl<'p> Residues<'p> {
    pub fn pack(
        &mut self,
        residue: Residue,
        goal: ResidualGoal<'p>,
        nodes: impl IntoIterator<Item = NodeId>,
    ) -> Residue {
        let own = self.add(Content::Goal(goal, self.nodes.len() as u32));
        self.nodes.extend(nodes);
        self.join(residue, own)
    }

    #[inline]
    pub fn join(&mut self, first: Residue, second: Residue) -> Residue {
        match (first, second) {
            (Residue::EMPTY, only) | (only, Residue::EMPTY) => only,
            _ => self.add(Content::Both(first, second)),
        }
    }

    fn add(&mut self, content: Content<'p>) -> Residue {
        self.parts.push(content);
        Residue(self.parts.len() as u32 - 1)
    }

    /// The goals in order, and all their nodes.
    pub fn unpack(&self, residue: Residue) -> (Vec<ResidualGoal<'p>>, Vec<NodeId>) {
        let (mut goals, mut nodes, mut agenda) = (Vec::new(), Vec::new(), Vec::new());
        agenda.extend((residue != Residue::EMPTY).then_some(residue));
        while let Some(Residue(residue)) = agenda.pop() {
            match self.parts[residue as usize] {
                Content::Goal(goal, first) => {
                    goals.push(goal);
                    nodes.extend(&self.nodes[first as usize..][..goal.width()]);
                }
                Content::Both(first, second) => agenda.extend([second, first]),
            }
        }
        (goals, nodes)
    }

    pub fn mark(&self) -> Mark {
        Mark { parts: self.parts.len() as u32, nodes: self.nodes.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        self.parts.truncate(mark.parts as usize);
        self.nodes.truncate(mark.nodes as usize);
    }

    pub fn keep_nodes(&mut self, floor: Mark, keep: impl FnMut(&mut NodeId)) {
        self.nodes[floor.nodes as usize..].iter_mut().for_each(keep);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.parts[..]) + size_of_val(&self.nodes[..])
    }
}
