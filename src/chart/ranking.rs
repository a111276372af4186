//! The derivations of a forest from the likeliest on, each found when it is asked for (Huang & Chiang 2005, algorithm 3).

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::edges::Link;
use super::forest::{Forest, NodeId, Pick};
use crate::budget;
use crate::program::Probability;

pub(super) struct Ranking<'f> {
    forest: &'f Forest<'f>,
    /// What a link adds to those under it.
    weigh: Box<dyn Fn(Link) -> Probability + 'f>,
    nodes: FxHashMap<NodeId, Queue>,
}

#[derive(Default)]
struct Queue {
    /// The best derivations, in order. The neighbours of the last are not yet among the candidates.
    found: Vec<Candidate>,
    candidates: BinaryHeap<Candidate>,
    is_exhausted: bool,
}

#[derive(Clone, Copy)]
struct Candidate {
    probability: Probability,
    /// Among the links of its node.
    position: usize,
    /// Of the derivations that it takes of the link's two parts.
    ranks: [u64; 2],
}

impl<'f> Ranking<'f> {
    pub fn new(forest: &'f Forest, weigh: impl Fn(Link) -> Probability + 'f) -> Self {
        Ranking { forest, weigh: Box::new(weigh), nodes: FxHashMap::default() }
    }

    /// Of the node's derivation with this rank, from 0, if it has so many.
    pub fn probability(&mut self, node: NodeId, rank: u64) -> Option<Probability> {
        let is_settled = |queue: &Queue| queue.is_exhausted || queue.found.len() as u64 > rank;
        while !self.nodes.get(&node).is_some_and(is_settled) {
            stacker::maybe_grow(64 << 10, 1 << 20, || self.advance(node));
        }
        Some(self.nodes[&node].found.get(rank as usize)?.probability)
    }

    /// For a derivation whose probability has been asked for, or one within that.
    pub fn pick(&self, node: NodeId, rank: u64) -> Option<Pick> {
        let Candidate { position, ranks, .. } = *self.nodes.get(&node)?.found.get(rank as usize)?;
        Some((self.forest.links_of(node)[position], ranks))
    }

    /// Finds one more. A pair of ranks has only one predecessor, so none is a candidate twice.
    fn advance(&mut self, node: NodeId) {
        budget::tick();
        let links = self.forest.links_of(node);
        let next: Vec<_> = match self.nodes.get(&node).and_then(|queue| queue.found.last()) {
            None => (0..links.len()).map(|position| (position, [0, 0])).collect(),
            Some(&Candidate { position, ranks: [before, last], .. }) => {
                let neighbours = [Some([before, last + 1]), (last == 0).then_some([before + 1, 0])];
                neighbours.into_iter().flatten().map(|ranks| (position, ranks)).collect()
            }
        };
        let candidate =
            |(position, ranks)| Some(Candidate { probability: self.score(links[position], ranks)?, position, ranks });
        let candidates: Vec<_> = next.into_iter().filter_map(candidate).collect();
        let queue = self.nodes.entry(node).or_default();
        queue.candidates.extend(candidates);
        queue.is_exhausted = queue.candidates.is_empty();
        queue.found.extend(queue.candidates.pop());
    }

    fn score(&mut self, link: Link, ranks: [u64; 2]) -> Option<Probability> {
        let parts = if let Link::Rule { before, last, .. } = link { [before, last] } else { [None; 2] };
        parts.into_iter().zip(ranks).try_fold((self.weigh)(link), |product, (part, rank)| match part {
            Some(part) => Some(product * self.probability(part, rank)?),
            None => (rank == 0).then_some(product),
        })
    }
}

/// Of two that are equally likely, the earlier is the greater.
impl Ord for Candidate {
    fn cmp(&self, other: &Candidate) -> Ordering {
        self.probability.cmp(&other.probability).then((other.position, other.ranks).cmp(&(self.position, self.ranks)))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Candidate) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Candidate) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}
