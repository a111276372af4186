//! A derivation as DELPH-IN's tools know it: with a node for each lexical rule, and with entries by name.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::tree::{Label, Lexeme, Tree};
use crate::program::{LocalTree, Model};

/// Its nodes are in preorder.
pub(crate) struct Udf<'t>(pub Vec<Node<'t>>);

pub(crate) struct Node<'t> {
    pub depth: usize,
    /// Of its rule or its entry.
    pub name: &'t str,
    pub span: Range<usize>,
    /// For an entry, with the form that it has in the end.
    pub leaf: Option<(&'t Lexeme, &'t str)>,
}

impl<'t> Udf<'t> {
    /// `None` unless the grammar is in TDL.
    pub fn of(tree: &'t Tree) -> Option<Udf<'t>> {
        let mut nodes = Vec::new();
        for ((depth, label), extent) in tree.nodes.iter().zip(&tree.extents) {
            let span = &extent.as_ref()?.stretch.span;
            let node = |(depth, name): (usize, &'t String)| Node { depth, name, span: span.clone(), leaf: None };
            match label.unnamed() {
                Label::Rule(name) => nodes.push(node((*depth, name))),
                Label::Entry { form, rules, lexeme: Some(lexeme), .. } => {
                    nodes.extend((*depth..).zip(rules.iter().rev()).map(node));
                    nodes.push(Node { leaf: Some((lexeme, form)), ..node((depth + rules.len(), &lexeme.name)) });
                }
                _ => return None,
            }
        }
        Some(Udf(nodes))
    }

    /// That of each node, under at most so many ancestors.
    pub fn local_trees(&self, ancestors: usize) -> Vec<LocalTree<'t>> {
        let (mut trees, mut path) = (Vec::<LocalTree>::new(), Vec::<usize>::new());
        for Node { depth, name, leaf, .. } in &self.0 {
            let own = leaf.map_or(*name, |(lexeme, _)| &lexeme.lexical_type);
            path.truncate(*depth);
            path.last().into_iter().for_each(|&mother| trees[mother].nodes.push(own));
            let above =
                path.iter().rev().map(|&node| trees[node].nodes[0]).chain([Model::TOP]).take(ancestors).collect();
            let nodes: SmallVec<_> = leaf.map_or(smallvec![own], |(lexeme, _)| smallvec![own, &*lexeme.word]);
            path.push(trees.len());
            trees.push(LocalTree { ancestors: above, nodes });
        }
        trees
    }

    /// That of each node with all under it.
    pub fn scores(&self, model: &Model) -> Vec<f64> {
        const MOST_ANCESTORS: usize = 16;
        let (mut scores, mut sums) = (Vec::new(), Vec::new());
        for (node, tree) in self.0.iter().zip(self.local_trees(MOST_ANCESTORS)).rev() {
            sums.resize(sums.len().max(node.depth + 2), 0.0);
            let score = model.weigh_named(&tree) + std::mem::take(&mut sums[node.depth + 1]);
            sums[node.depth] += score;
            scores.push(score);
        }
        scores.reverse();
        scores
    }
}
