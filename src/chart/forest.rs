//! The derivations under a chart's edges: counted without building any, and built by their number.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::edges::{EdgeId, Edges, Link};
use super::states::StateId;
use crate::budget;
use crate::engine::Fingerprint;

pub(super) struct Forest<'c> {
    edges: &'c Edges,
    /// A derivation that contains itself is left out, rather than reported.
    skips_cycles: bool,
    nodes: Vec<Node>,
    by_edges: FxHashMap<Group, NodeId>,
}

pub(super) type NodeId = u32;

/// If trees are counted rather than derivations: two links that build a sign from the same daughters
/// give one tree, unless this tells them apart.
pub(super) type Label<'a> = dyn Fn(Link, StateId) -> Fingerprint + 'a;

/// The link that a derivation takes at a node, and which derivations of its two parts.
pub(super) type Pick = (Link, [u64; 2]);

/// One edge, or where rules are merged, all the active edges that the same daughters complete.
type Group = SmallVec<[EdgeId; 2]>;

struct Node {
    edges: Group,
    /// Their ids are those of nodes.
    links: Vec<Link>,
    count: Count,
}

enum Count {
    Unknown,
    InProgress,
    Known(BigUint),
}

/// One node of a derivation. They come in preorder.
pub(super) struct Step {
    pub depth: usize,
    pub link: Link,
    pub state: StateId,
    pub edge: EdgeId,
}

impl<'c> Forest<'c> {
    pub fn new(edges: &'c Edges, skips_cycles: bool) -> Self {
        Forest { edges, skips_cycles, nodes: Vec::new(), by_edges: FxHashMap::default() }
    }

    /// The error is a rule by which a derivation contains itself.
    pub fn count(&mut self, edge: EdgeId, label: Option<&Label>) -> Result<(NodeId, BigUint), u32> {
        let top = self.node(smallvec![edge]);
        // Each entry has the number of its links that are done.
        let mut path = vec![(top, 0)];
        while let Some((id, done)) = path.last_mut() {
            budget::tick();
            let (id, position) = (*id as usize, *done);
            if let Count::Unknown = self.nodes[id].count {
                (self.nodes[id].links, self.nodes[id].count) = (self.links(id, label), Count::InProgress);
            }
            let Some(&link) =
                self.nodes[id].links.get(position).filter(|_| matches!(self.nodes[id].count, Count::InProgress))
            else {
                self.nodes[id].count = Count::Known(self.nodes[id].links.iter().map(|&link| self.weight(link)).sum());
                path.pop();
                continue;
            };
            let open = link.parts().find(|&part| !matches!(self.nodes[part as usize].count, Count::Known(_)));
            match (open.map(|part| (part, &self.nodes[part as usize].count)), link) {
                (None, _) => *done += 1,
                (Some((part, Count::Unknown)), _) => path.push((part, 0)),
                (_, Link::Rule { rule, .. }) if !self.skips_cycles => return Err(rule),
                _ => drop(self.nodes[id].links.remove(position)),
            }
        }
        Ok((top, self.known(top).cloned().unwrap_or_default()))
    }

    fn node(&mut self, edges: Group) -> NodeId {
        *self.by_edges.entry(edges).or_insert_with_key(|edges| {
            self.nodes.push(Node { edges: edges.clone(), links: Vec::new(), count: Count::Unknown });
            self.nodes.len() as NodeId - 1
        })
    }

    /// Merging is the subset construction: it makes the sequences of daughters unambiguous.
    fn links(&mut self, node: usize, label: Option<&Label>) -> Vec<Link> {
        let (edges, mut groups) = (self.edges, Vec::<(Link, Group)>::new());
        let (mut by_daughter, state) = (FxHashMap::default(), edges.at(self.nodes[node].edges[0]).state);
        for &link in self.nodes[node].edges.iter().flat_map(|&edge| &edges.at(edge).links) {
            let (before, last) = if let Link::Rule { before, last, .. } = link { (before, last) } else { (None, None) };
            let group = label.map(|label| (before.is_some(), last, label(link, state)));
            let position = group.map_or(groups.len(), |group| *by_daughter.entry(group).or_insert(groups.len()));
            if position == groups.len() {
                groups.push((link, Group::new()));
            }
            groups[position].1.extend(before);
        }
        let translate = |(link, mut before): (Link, Group)| {
            let Link::Rule { rule, last, .. } = link else { return link };
            before.sort_unstable();
            before.dedup();
            Link::Rule {
                rule,
                before: (!before.is_empty()).then(|| self.node(before)),
                last: last.map(|last| self.node(smallvec![last])),
            }
        };
        groups.into_iter().map(translate).collect()
    }

    fn known(&self, node: NodeId) -> Option<&BigUint> {
        if let Count::Known(count) = &self.nodes[node as usize].count { Some(count) } else { None }
    }

    fn weight(&self, link: Link) -> BigUint {
        link.parts().filter_map(|part| self.known(part)).product()
    }

    /// No derivation has a number this large, so a count may stop there.
    fn bounded(&self, node: NodeId) -> u64 {
        self.known(node).and_then(|count| count.try_into().ok()).unwrap_or(u64::MAX)
    }

    /// Of a node that has been counted.
    pub fn links_of(&self, node: NodeId) -> &[Link] {
        &self.nodes[node as usize].links
    }

    /// For the node's derivation with this number, from 0, in the order of the chart.
    pub fn pick(&self, node: NodeId, mut number: u64) -> Option<Pick> {
        self.links_of(node).iter().find_map(|&link| {
            let weight = link.parts().map(|part| self.bounded(part)).fold(1, u64::saturating_mul);
            if number < weight {
                let lasts = if let Link::Rule { last: Some(last), .. } = link { self.bounded(last) } else { 1 };
                return Some((link, [number / lasts, number % lasts]));
            }
            number -= weight;
            None
        })
    }

    /// The derivation with this number, in the order that `pick` has them in.
    pub fn derivation(&self, top: NodeId, number: u64, pick: &dyn Fn(NodeId, u64) -> Option<Pick>) -> Vec<Step> {
        let (mut steps, mut agenda) = (Vec::new(), vec![(top, number, 0)]);
        while let Some((node, number, depth)) = agenda.pop() {
            budget::tick();
            let (mut picked, edge) = (pick(node, number), self.nodes[node as usize].edges[0]);
            let state = self.edges.at(edge).state;
            steps.extend(picked.map(|(link, _)| Step { depth, link, state, edge }));
            // The daughters come last first, which is the order for the agenda.
            while let Some((Link::Rule { before, last: Some(last), .. }, numbers)) = picked {
                agenda.push((last, numbers[1], depth + 1));
                picked = before.and_then(|before| pick(before, numbers[0]));
            }
        }
        steps
    }
}
