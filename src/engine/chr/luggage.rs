//! The goals that belong to a symbol's derivation: hypotheses, abducibles, and whatever else waits.
//!
//! They do not run until a reading uses the symbol. A symbol shares the luggage of its parts, so taking that along costs nothing.

use crate::engine::snapshot::Residue;
use crate::store::NodeId;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bag(u32);

#[derive(Clone, Default)]
pub(super) struct Luggage<'p> {
    bags: Vec<Content<'p>>,
    nodes: Vec<NodeId>,
}

#[derive(Clone, Copy)]
enum Content<'p> {
    /// With where its nodes start.
    Goal(Residue<'p>, u32),
    Both(Bag, Bag),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    bags: u32,
    nodes: u32,
}

impl Bag {
    pub const EMPTY: Bag = Bag(u32::MAX);
}

impl<'p> Luggage<'p> {
    pub fn pack(&mut self, bag: Bag, goal: Residue<'p>, nodes: impl IntoIterator<Item = NodeId>) -> Bag {
        let own = self.add(Content::Goal(goal, self.nodes.len() as u32));
        self.nodes.extend(nodes);
        self.join(bag, own)
    }

    #[inline]
    pub fn join(&mut self, first: Bag, second: Bag) -> Bag {
        match (first, second) {
            (Bag::EMPTY, only) | (only, Bag::EMPTY) => only,
            _ => self.add(Content::Both(first, second)),
        }
    }

    fn add(&mut self, content: Content<'p>) -> Bag {
        self.bags.push(content);
        Bag(self.bags.len() as u32 - 1)
    }

    /// The goals in order, and all their nodes.
    pub fn unpack(&self, bag: Bag) -> (Vec<Residue<'p>>, Vec<NodeId>) {
        let (mut goals, mut nodes, mut agenda) = (Vec::new(), Vec::new(), Vec::new());
        agenda.extend((bag != Bag::EMPTY).then_some(bag));
        while let Some(Bag(bag)) = agenda.pop() {
            match self.bags[bag as usize] {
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
        Mark { bags: self.bags.len() as u32, nodes: self.nodes.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        self.bags.truncate(mark.bags as usize);
        self.nodes.truncate(mark.nodes as usize);
    }

    pub fn keep_nodes(&mut self, floor: Mark, keep: impl FnMut(&mut NodeId)) {
        self.nodes[floor.nodes as usize..].iter_mut().for_each(keep);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.bags[..]) + size_of_val(&self.nodes[..])
    }
}
