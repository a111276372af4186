//! Derivations from the best on, each found when it is asked for (Huang & Chiang 2005, algorithm 3).
//!
//! A derivation may fail when it is built. So a score that is known only from the forest is a bound, and a candidate is
//! built only when its bound is the best (Carroll & Oepen 2005). Probabilities and maximum entropy models both use this.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::budget;
use crate::engine::Stop;

/// A forest with scores, which add up. It has no cycles.
pub(super) trait Hypergraph {
    type Node: Copy + Eq + Hash;
    type Label: Copy;

    fn arcs(&mut self, node: Self::Node) -> Vec<Hyperarc<Self>>;

    /// Numbers the derivation that the arc makes of these, unless that fails. The same one must get the same number.
    fn build(&mut self, node: Self::Node, label: Self::Label, parts: &[usize]) -> Result<Option<usize>, Stop>;
}

pub(super) struct Hyperarc<G: Hypergraph + ?Sized> {
    pub label: G::Label,
    pub score: f64,
    pub parts: SmallVec<[G::Node; 2]>,
}

pub(super) struct Ranking<G: Hypergraph> {
    pub graph: G,
    /// The score of each node's best derivation, if none failed.
    bounds: FxHashMap<G::Node, f64>,
    queues: FxHashMap<G::Node, Queue<G>>,
}

struct Queue<G: Hypergraph> {
    arcs: Vec<Hyperarc<G>>,
    /// The best derivations in order, with their scores.
    found: IndexMap<usize, f64, FxBuildHasher>,
    candidates: BinaryHeap<Candidate>,
}

struct Candidate {
    /// It may be too high.
    score: f64,
    /// Among the arcs of its node.
    position: usize,
    /// Of the derivations that it takes of the arc's parts.
    ranks: SmallVec<[usize; 2]>,
}

impl<G: Hypergraph> Ranking<G> {
    pub fn new(graph: G) -> Self {
        Ranking { graph, bounds: FxHashMap::default(), queues: FxHashMap::default() }
    }

    /// The node's derivation with this rank, from 0, and its score, if it has so many.
    pub fn derivation(&mut self, node: G::Node, rank: usize) -> Result<Option<(usize, f64)>, Stop> {
        let at = |queue: &Queue<G>| queue.found.get_index(rank).map(|(&number, &score)| (number, score));
        if let Some(known) = self.queues.get(&node).and_then(at) {
            return Ok(Some(known));
        }
        let mut queue = self.queues.remove(&node).unwrap_or_else(|| self.open(node));
        while queue.found.len() <= rank
            && let Some(candidate) = queue.candidates.pop()
        {
            budget::tick();
            stacker::maybe_grow(256 << 10, 2 << 20, || self.test(node, candidate, &mut queue))?;
        }
        let found = at(&queue);
        self.queues.insert(node, queue);
        Ok(found)
    }

    fn open(&mut self, node: G::Node) -> Queue<G> {
        let arcs = self.graph.arcs(node);
        let first = |(position, arc): (usize, &Hyperarc<G>)| Candidate {
            score: self.bound_of(arc),
            position,
            ranks: SmallVec::from_elem(0, arc.parts.len()),
        };
        Queue { candidates: arcs.iter().enumerate().map(first).collect(), arcs, found: IndexMap::default() }
    }

    fn bound_of(&mut self, arc: &Hyperarc<G>) -> f64 {
        arc.parts.iter().fold(arc.score, |sum, &part| sum + self.bound(part))
    }

    fn bound(&mut self, node: G::Node) -> f64 {
        if let Some(&known) = self.bounds.get(&node) {
            return known;
        }
        let arcs = self.graph.arcs(node);
        budget::spend(arcs.len());
        let best = || arcs.iter().map(|arc| self.bound_of(arc)).fold(f64::NEG_INFINITY, f64::max);
        let best = budget::deeper(best);
        *self.bounds.entry(node).or_insert(best)
    }

    /// Builds the candidate if it is as good as it seemed. A tuple of ranks has only one predecessor, so none is a candidate twice.
    fn test(&mut self, node: G::Node, tried: Candidate, queue: &mut Queue<G>) -> Result<(), Stop> {
        let arc = &queue.arcs[tried.position];
        let (mut score, mut parts) = (arc.score, SmallVec::<[_; 2]>::new());
        for (&part, &rank) in arc.parts.iter().zip(&tried.ranks) {
            let Some((number, own)) = self.derivation(part, rank)? else { return Ok(()) };
            score += own;
            parts.push(number);
        }
        if score < tried.score {
            queue.candidates.push(Candidate { score, ..tried });
            return Ok(());
        }
        for position in tried.ranks.iter().rposition(|&rank| rank > 0).unwrap_or(0)..parts.len() {
            let mut ranks = tried.ranks.clone();
            ranks[position] += 1;
            queue.candidates.push(Candidate { score, position: tried.position, ranks });
        }
        self.graph
            .build(node, arc.label, &parts)?
            .into_iter()
            .for_each(|number| _ = queue.found.entry(number).or_insert(score));
        Ok(())
    }
}

/// Of two that score alike, the earlier is the greater.
impl Ord for Candidate {
    fn cmp(&self, other: &Candidate) -> Ordering {
        self.score.total_cmp(&other.score).then((other.position, &other.ranks).cmp(&(self.position, &self.ranks)))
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
