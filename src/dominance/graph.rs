//! A tree description as a graph: labelled nodes with their daughters, and relations between nodes.

use rustc_hash::FxHashMap;

use crate::source::Span;

#[derive(Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    /// The labellings of nodes that have one already.
    pub relabellings: Vec<(usize, Label)>,
    pub edges: Vec<Edge>,
    /// It means what the MRS does only if it is a net.
    pub is_from_mrs: bool,
    numbers: FxHashMap<Box<str>, usize>,
}

pub(crate) struct Node {
    pub name: Box<str>,
    /// Where it is first named.
    pub span: Span,
    pub label: Option<Label>,
}

pub(crate) struct Label {
    pub name: String,
    /// For people: an MRS's predications with their variables.
    pub gloss: Option<String>,
    pub daughters: Vec<usize>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub relation: Relation,
    pub from: usize,
    pub to: usize,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    Dom,
    NotDom,
    Strict,
    Apart,
    Neq,
}

impl Relation {
    pub const ALL: [Relation; 5] = [Relation::Dom, Relation::NotDom, Relation::Strict, Relation::Apart, Relation::Neq];

    pub fn name(self) -> &'static str {
        ["dom", "not-dom", "strict", "apart", "neq"][self as usize]
    }
}

impl Graph {
    /// The node of this name, which is made if it is new.
    pub fn node(&mut self, name: &str, span: Span) -> usize {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            self.numbers.insert(name.into(), self.nodes.len());
            self.nodes.push(Node { name: name.into(), span, label: None });
            self.nodes.len() - 1
        })
    }

    pub fn label(&mut self, node: usize, label: Label) {
        match &mut self.nodes[node].label {
            Some(_) => self.relabellings.push((node, label)),
            empty => *empty = Some(label),
        }
    }

    pub fn labels(&self) -> impl Iterator<Item = (usize, &Label)> {
        self.nodes.iter().enumerate().filter_map(|(number, node)| Some((number, node.label.as_ref()?)))
    }

    pub fn is_labelled(&self, node: usize) -> bool {
        self.nodes[node].label.is_some()
    }

    pub fn daughters(&self, node: usize) -> &[usize] {
        self.nodes[node].label.as_ref().map_or(&[], |label| &label.daughters)
    }
}
