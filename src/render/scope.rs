//! The readings of a dominance graph. There may be millions, so each node's text is made once.

use serde_json::{Map, Value as Json, json};

use crate::dominance::Graph;
use crate::syntax::{quote_name, quote_string};

pub(crate) struct Readings<'g> {
    graph: &'g Graph,
    /// For each node, its text up to its first daughter, and its number of daughters.
    openings: Vec<(String, usize)>,
    /// How many daughters each open bracket still needs.
    open: Vec<usize>,
    text: String,
}

impl<'g> Readings<'g> {
    /// As terms of the language, or plainly and with the variables of an MRS.
    pub fn new(graph: &'g Graph, as_terms: bool) -> Self {
        let mut openings = vec![(String::new(), 0); graph.nodes.len()];
        for (node, label) in graph.labels() {
            let plain = label.gloss.as_ref().unwrap_or(&label.name);
            let text = match (as_terms, label.daughters.is_empty()) {
                (true, true) => quote_string(&label.name),
                (true, false) => format!("#{}(", quote_name(&label.name)),
                (false, true) => plain.clone(),
                (false, false) => format!("{plain}("),
            };
            openings[node] = (text, label.daughters.len());
        }
        Readings { graph, openings, open: Vec::new(), text: String::new() }
    }

    pub fn line(&mut self, reading: &[usize]) -> &str {
        self.text.clear();
        for &node in reading {
            let (opening, daughters) = &self.openings[node];
            self.text += opening;
            if *daughters > 0 {
                self.open.push(*daughters);
                continue;
            }
            while let Some(needed) = self.open.pop() {
                if needed > 1 {
                    self.open.push(needed - 1);
                    self.text += ", ";
                    break;
                }
                self.text.push(')');
            }
        }
        &self.text
    }

    /// With the node at the top, and the one that fills each hole.
    pub fn json(&mut self, reading: &[usize]) -> Json {
        let (graph, mut places, mut plugging) = (self.graph, Vec::<usize>::new(), Map::new());
        for &node in reading {
            if let Some(hole) = places.pop().filter(|&place| place != node) {
                plugging.insert(graph.nodes[hole].name.to_string(), graph.nodes[node].name.to_string().into());
            }
            places.extend(graph.daughters(node).iter().rev().copied());
        }
        let top = reading.first().map(|&top| &graph.nodes[top].name);
        json!({ "term": self.line(reading), "top": top, "plugging": plugging })
    }
}
