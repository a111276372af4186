//! An order for the items of bags that depends only on the structure, so that equal structures hash alike.
//!
//! It is found by colour refinement, with ties broken one at a time (McKay 1981). What is hashed is the structure
//! itself, renumbered. So a tie that is broken badly can make two equal structures differ, but never the reverse.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Arc, Frozen, Node, NodeId};
use crate::budget;
use crate::signature::Feature;

/// The nodes in the order in which a walk from the roots has met them.
struct Numbering {
    order: Vec<NodeId>,
    numbers: Vec<Option<NodeId>>,
}

/// An arc to a node that only bags lead to. All items have the same label.
struct Link {
    from: usize,
    label: Feature,
    to: usize,
}

impl Frozen {
    /// `None` if it has no bag of several items.
    pub(super) fn with_sorted_bags(&self) -> Option<Frozen> {
        if !self.arcs.iter().any(is_item) {
            return None;
        }
        let mut numbering = Numbering { order: Vec::with_capacity(self.len()), numbers: vec![None; self.len()] };
        self.roots.iter().for_each(|&root| _ = numbering.number(root));
        let mut done = 0;
        while let Some(&node) = numbering.order.get(done) {
            self.arcs(node).iter().filter(|arc| !is_item(arc)).for_each(|arc| _ = numbering.number(arc.value));
            done += 1;
        }

        let colours = self.colours(&numbering);
        let roots = self.roots.iter().map(|&root| numbering.number(root)).collect();
        let (nodes, arcs) = (Vec::with_capacity(self.nodes.len()), Vec::with_capacity(self.arcs.len()));
        let mut sorted = Frozen { nodes, arcs, roots, ..Frozen::default() };
        while let Some(&node) = numbering.order.get(sorted.nodes.len()) {
            let (first, arcs) = (sorted.arcs.len(), self.arcs(node));
            sorted.arcs.extend(arcs);
            let own = &mut sorted.arcs[first..];
            if arcs.first().is_some_and(is_item) {
                own.sort_by_key(|arc| colours[arc.value.index()]);
            }
            for (arc, &Arc { feature, .. }) in own.iter_mut().zip(arcs) {
                *arc = Arc { feature, value: numbering.number(arc.value) };
            }
            let copy = match self.nodes[node.index()] {
                Node::Record(record) => Node::Record(record.with_arcs_from(first, &sorted.arcs)),
                Node::Finite(set) => sorted.set(&self.domains[set.domain as usize]),
                constant => constant,
            };
            sorted.nodes.push(copy);
        }
        Some(sorted)
    }

    /// The nodes that have been numbered keep a colour each. Of the others, no two items end with the same one,
    /// unless they are leaves that nothing else leads to.
    fn colours(&self, outside: &Numbering) -> Vec<u64> {
        let first_colour = |node: NodeId| match (outside.numbers[node.index()], self.nodes[node.index()]) {
            (Some(number), _) => mix((0, number)),
            (None, Node::Finite(set)) => mix(&self.domains[set.domain as usize]),
            (None, cell) => mix((1, cell.sort())),
        };
        let mut colours: Vec<_> = self.nodes().map(first_colour).collect();
        let is_inside = |node: usize| outside.numbers[node].is_none();
        let inside: Vec<_> = (0..self.len()).filter(|&node| is_inside(node)).collect();
        let mut links = Vec::new();
        for from in self.nodes() {
            let arcs = self.arcs(from).iter().filter(|arc| is_inside(from.index()) || is_inside(arc.value.index()));
            let label = |arc: &Arc| arc.feature.min(Feature::item(0));
            links.extend(arcs.map(|arc| Link { from: from.index(), label: label(arc), to: arc.value.index() }));
        }
        let mut degrees = vec![0; self.len()];
        links.iter().flat_map(|link| [link.from, link.to]).for_each(|node| degrees[node] += 1);
        let items = links.iter().filter(|link| link.label == Feature::item(0) && is_inside(link.to));
        let items: FxHashSet<_> = items.map(|link| link.to).filter(|&item| degrees[item] > 1).collect();

        loop {
            let (classes, mut seen) = (refine(&mut colours, &inside, &links), FxHashSet::default());
            let tied = items.iter().filter(|&&item| !seen.insert(colours[item]));
            let Some(&tie) = tied.min_by_key(|&&item| colours[item]) else { return colours };
            colours[tie] = mix((colours[tie], classes));
        }
    }
}

impl Numbering {
    fn number(&mut self, node: NodeId) -> NodeId {
        *self.numbers[node.index()].get_or_insert_with(|| {
            self.order.push(node);
            NodeId(self.order.len() as u32 - 1)
        })
    }
}

/// Gives each node inside the colours of its neighbours too, until that tells no more apart. Returns how many there are.
fn refine(colours: &mut [u64], inside: &[usize], links: &[Link]) -> usize {
    let (mut around, mut classes) = (vec![0u64; colours.len()], 0);
    loop {
        budget::spend(links.len());
        for &Link { from, label, to } in links {
            around[from] = around[from].wrapping_add(mix((true, label, colours[to])));
            around[to] = around[to].wrapping_add(mix((false, label, colours[from])));
        }
        inside.iter().for_each(|&node| colours[node] = mix((colours[node], std::mem::take(&mut around[node]))));
        let count = inside.iter().map(|&node| colours[node]).collect::<FxHashSet<_>>().len();
        if std::mem::replace(&mut classes, count) >= count {
            return count;
        }
    }
}

/// Colours are added up, which the linear hash alone would not survive.
fn mix(value: impl std::hash::Hash) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&FxBuildHasher.hash_one(value).to_le_bytes())
}

fn is_item(arc: &Arc) -> bool {
    arc.feature.position_in_bag().is_some()
}
