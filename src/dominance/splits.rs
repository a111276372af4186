//! The chart of splits (Koller & Thater 2005).
//!
//! A fragment is *free* in a subgraph if nothing there dominates it and no two of its holes are
//! connected without it. Just the free fragments are at the top of some reading. A *split* is one of
//! them, with the subgraph under each of its holes. Subgraphs recur, so each is split only once.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Take;
use super::net::{Flaw, Net, Part};
use crate::budget::{self, Limit};
use crate::engine::Stop;
use crate::signature::{Bits, Elements, Runs};

pub(super) struct Chart {
    net: Net,
    /// The first is the whole graph.
    subgraphs: Vec<Subgraph>,
    splits: Vec<Split>,
    /// For each split, the subgraph under each hole.
    parts: Vec<u32>,
}

#[derive(Clone)]
struct Subgraph {
    size: u64,
    splits: std::ops::Range<u32>,
}

#[derive(Clone, Copy)]
struct Split {
    fragment: u32,
    first_part: u32,
}

pub(super) enum Obstacle {
    NoNet(Flaw),
    /// The roots of a subgraph that has no free fragment. Then the whole has no reading.
    Unsolvable(Vec<usize>),
    Limit(Limit),
}

/// The graph between the fragments, as sets of their numbers.
struct Links<S> {
    neighbours: Vec<S>,
    above: Vec<S>,
    /// For each hole.
    below: Vec<Vec<S>>,
}

impl Chart {
    pub fn new(net: Net) -> Result<Chart, Obstacle> {
        let mut chart = Chart { net, subgraphs: Vec::new(), splits: Vec::new(), parts: Vec::new() };
        match chart.net.fragments.len() as i64 {
            ..=Bits::LARGEST => chart.fill::<Bits>(),
            _ => chart.fill::<Runs>(),
        }
        .map(|()| chart)
    }

    fn fill<S: Elements>(&mut self) -> Result<(), Obstacle> {
        let (links, fragments) = (Links::<S>::new(&self.net), &self.net.fragments);
        let root = |fragment: i64| fragments[fragment as usize].root;
        let apart = |joined: &S, all: &S, hole| {
            let other = all.difference(joined).first()?;
            Some(Obstacle::NoNet(Flaw::Apart([root(joined.first()?), root(other)], hole)))
        };
        let whole = S::between(0, fragments.len() as i64 - 1);
        apart(&links.component(&S::point(0), &whole), &whole, None).map_or(Ok(()), Err)?;

        let (mut sets, mut numbers, mut parts) = (vec![whole], FxHashMap::default(), Vec::new());
        while let Some(subgraph) = sets.get(self.subgraphs.len()).cloned() {
            let first = self.splits.len() as u32;
            for fragment in subgraph.points().filter(|&fragment| !links.above[fragment as usize].intersects(&subgraph))
            {
                if !links.split(fragment, &subgraph, &mut parts) {
                    continue;
                }
                self.splits.push(Split { fragment: fragment as u32, first_part: self.parts.len() as u32 });
                for ((joined, part), hole) in parts.drain(..).zip(&fragments[fragment as usize].holes) {
                    apart(&joined, &part, Some(hole.node)).map_or(Ok(()), Err)?;
                    self.parts.push(*numbers.entry(part).or_insert_with_key(|part| {
                        sets.push(part.clone());
                        sets.len() as u32 - 1
                    }));
                }
                if self.splits.len().is_multiple_of(256) || fragments.len() > 256 {
                    budget::check().map_err(Obstacle::Limit)?;
                }
            }
            if first == self.splits.len() as u32 {
                return Err(Obstacle::Unsolvable(subgraph.points().map(root).collect()));
            }
            self.subgraphs.push(Subgraph { size: subgraph.len(), splits: first..self.splits.len() as u32 });
        }
        Ok(())
    }

    /// The number of splits.
    pub fn len(&self) -> usize {
        self.splits.len()
    }

    fn parts(&self, split: Split) -> &[u32] {
        &self.parts[split.first_part as usize..][..self.net.fragments[split.fragment as usize].holes.len()]
    }

    pub fn count(&self) -> BigUint {
        let mut order: Vec<_> = (0..self.subgraphs.len()).collect();
        order.sort_unstable_by_key(|&subgraph| self.subgraphs[subgraph].size);
        let mut counts = vec![BigUint::ZERO; order.len()];
        for subgraph in order {
            let readings = |split| {
                self.parts(self.splits[split as usize]).iter().map(|&part| &counts[part as usize]).product::<BigUint>()
            };
            counts[subgraph] = self.subgraphs[subgraph].splits.clone().map(readings).sum();
        }
        counts.swap_remove(0)
    }

    /// The splits of a reading, from the top down, turn like the wheels of an odometer.
    pub fn enumerate(&self, take: &mut Take) -> (BigUint, Option<Stop>) {
        enum Item {
            Node(usize),
            Subgraph(u32),
        }
        let (mut wheels, mut agenda, mut reading) = (Vec::new(), Vec::new(), Vec::new());
        let mut count = 0u64;
        let stop = loop {
            let (mut position, mut can_turn) = (0, None);
            agenda.push(Item::Subgraph(0));
            reading.clear();
            while let Some(item) = agenda.pop() {
                let splits = match item {
                    Item::Subgraph(subgraph) => &self.subgraphs[subgraph as usize].splits,
                    Item::Node(node) => {
                        reading.push(node);
                        continue;
                    }
                };
                if position == wheels.len() {
                    wheels.push(splits.start);
                }
                let split = self.splits[wheels[position] as usize];
                can_turn = Some(position).filter(|_| wheels[position] + 1 < splits.end).or(can_turn);
                position += 1;
                agenda.extend(self.net.fragments[split.fragment as usize].parts.iter().rev().map(|&part| match part {
                    Part::Labelled(node) => Item::Node(node),
                    Part::Hole(hole) => Item::Subgraph(self.parts[split.first_part as usize + hole]),
                }));
            }
            count += 1;
            if take(&reading).is_break() {
                break None;
            }
            let Some(wheel) = can_turn else { break Some(Stop::Exhausted) };
            wheels.truncate(wheel + 1);
            wheels[wheel] += 1;
            if let Some(Err(limit)) = count.is_multiple_of(256).then(budget::check) {
                break Some(Stop::Limit(limit));
            }
        };
        (count.into(), stop)
    }
}

impl<S: Elements> Links<S> {
    fn new(net: &Net) -> Self {
        let set =
            |fragments: &[usize]| fragments.iter().fold(S::default(), |set, &other| set.union(&S::point(other as i64)));
        let none = vec![S::default(); net.fragments.len()];
        let mut links = Links { neighbours: none.clone(), above: none, below: Vec::new() };
        for (number, fragment) in net.fragments.iter().enumerate() {
            links.below.push(fragment.holes.iter().map(|hole| set(&hole.below)).collect());
            for &other in fragment.holes.iter().flat_map(|hole| &hole.below) {
                links.above[other] = links.above[other].union(&set(&[number]));
                links.neighbours[other] = links.neighbours[other].union(&set(&[number]));
                links.neighbours[number] = links.neighbours[number].union(&set(&[other]));
            }
        }
        links
    }

    /// All that is connected to `seeds` within a subgraph.
    fn component(&self, seeds: &S, within: &S) -> S {
        let (mut reached, mut frontier) = (seeds.clone(), seeds.clone());
        while !frontier.is_empty() {
            let next =
                frontier.points().fold(S::default(), |next, fragment| next.union(&self.neighbours[fragment as usize]));
            frontier = next.intersection(within).difference(&reached);
            reached = reached.union(&frontier);
        }
        reached
    }

    /// Whether the fragment's holes are unconnected. If so, `parts` has for each what is joined to the
    /// first fragment under it, and all that is under it. In a net, the two are the same.
    fn split(&self, fragment: i64, subgraph: &S, parts: &mut Vec<(S, S)>) -> bool {
        let mut rest = subgraph.difference(&S::point(fragment));
        parts.clear();
        self.below[fragment as usize].iter().all(|below| {
            below.is_subset(&rest) && {
                let joined = self.component(&below.first().map(S::point).unwrap_or_default(), &rest);
                let part = joined.union(&self.component(&below.difference(&joined), &rest));
                rest = rest.difference(&part);
                parts.push((joined, part));
                true
            }
        })
    }
}
