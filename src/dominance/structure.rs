//! The tree description that a sign holds, as `reading` would take it.

use indexmap::IndexSet;

use super::graph::{Edge, Graph, Label, Relation};
use crate::signature::{Feature, Signature, Sort};
use crate::source::Span;
use crate::store::{Frozen, NodeId};
use crate::syntax::show;

struct Reader<'a> {
    signature: &'a Signature,
    sign: &'a Frozen,
    graph: Graph,
    /// The variables, in the order that numbers them.
    variables: IndexSet<Result<NodeId, (NodeId, usize)>>,
}

/// The list of dominance constraints that is nearest to the top.
pub(crate) fn within(signature: &Signature, sign: &Frozen) -> Option<Graph> {
    let read = |list| Reader { signature, sign, graph: Graph::default(), variables: IndexSet::new() }.read(list);
    sign.nodes().filter(|&node| sign.value(node, Feature::HD).is_some()).find_map(read)
}

impl<'a> Reader<'a> {
    fn read(mut self, list: NodeId) -> Option<Graph> {
        let (sign, span) = (self.sign, Span::default());
        let cells = std::iter::successors(Some(list), |&cell| sign.value(cell, Feature::TL)).take(sign.len());
        for item in cells.map_while(|cell| sign.value(cell, Feature::HD)) {
            let (name, from) = (self.functor(item).filter(|&(_, arity)| arity == 2)?.0, self.node(item, 0));
            if name == "label" {
                let label = self.label(sign.value(item, Feature::argument(1))?);
                self.graph.label(from, label);
            } else {
                let relation = Relation::ALL.into_iter().find(|relation| relation.name() == name)?;
                let to = self.node(item, 1);
                self.graph.edges.push(Edge { relation, from, to, span });
            }
        }
        Some(self.graph).filter(|graph| graph.labels().next().is_some())
    }

    fn label(&mut self, value: NodeId) -> Label {
        let (name, arity) = self.functor(value).map_or((self.text(value), 0), |(name, arity)| (name.into(), arity));
        let daughters = (0..arity).map(|position| self.node(value, position)).collect();
        Label { name, gloss: None, daughters, span: Span::default() }
    }

    fn functor(&self, term: NodeId) -> Option<(&'a str, usize)> {
        let Sort::Str(name) = self.sign.sort(self.sign.value(term, Feature::LABEL)?) else { return None };
        Some((self.signature.text(name), self.signature.arity(self.sign.sort(term))?))
    }

    fn text(&self, constant: NodeId) -> String {
        show(self.signature, self.sign.sort(constant)).trim_matches('"').into()
    }

    /// A variable that occurs only once has no node in a frozen structure, so its place stands for it.
    fn node(&mut self, term: NodeId, position: usize) -> usize {
        let name = match self.sign.value(term, Feature::argument(position)) {
            Some(value) if matches!(self.sign.sort(value), Sort::Str(_) | Sort::Int(_)) => self.text(value),
            value => format!("X{}", self.variables.insert_full(value.ok_or((term, position))).0 + 1),
        };
        self.graph.node(&name, Span::default())
    }
}
