//! The nodes of a search tree, as the debugger hands them out to be drawn.

use crate::source::{Sources, Span};

#[derive(Clone)]
pub(crate) struct SearchNode {
    pub parent: Option<usize>,
    /// The step at which it was reached.
    pub step: usize,
    /// What led to it: a clause, or a problem of its own in a chart or for a table.
    pub clause: Option<Span>,
    pub title: Option<String>,
    pub fate: Fate,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Fate {
    Open,
    /// On this goal.
    Split(String),
    Failed,
    Solved,
}

/// A line for each node, indented under its parent.
pub(crate) fn outline(nodes: &[SearchNode], sources: &Sources) -> Vec<String> {
    let mut depths = Vec::new();
    let row = |node: &SearchNode| {
        depths.push(node.parent.map_or(0, |parent| depths[parent] + 1));
        let origin = node
            .title
            .clone()
            .or(node.clause.map(|clause| sources.place(clause)))
            .map(|origin| origin + ": ")
            .unwrap_or_default();
        let fate = match &node.fate {
            Fate::Open => "here".into(),
            Fate::Split(goal) => format!("split {goal}"),
            Fate::Failed => "fails".into(),
            Fate::Solved => "holds".into(),
        };
        format!("{}{origin}{fate}  % step {}", "  ".repeat(depths[depths.len() - 1]), node.step)
    };
    nodes.iter().map(row).collect()
}
