//! Posing a graph to `reading`. Each node is labelled with its own number, so that two pluggings
//! which would print alike are still two answers.

use super::graph::{Graph, Label};
use super::{Solutions, Take, Task};
use crate::engine::{Answer, Settings, Solver, Stop};
use crate::program::{BuiltIn, Call};
use crate::signature::{Signature, Sort};
use crate::source::{Diagnostic, Span};
use crate::store::{NodeId, Recording, Store};

pub(super) fn solve(graph: &Graph, task: &Task, take: &mut Take) -> Solutions {
    let (program, call) = ((task.program)(), Call::entry(BuiltIn::Reading.id(), 2, Span::default()));
    let mut solver = Solver::new(program.code(), Settings::default(), Recording::Off);
    let (list, tree) = (description(graph, solver.store()), solver.store().make(Sort::TOP));
    solver.demand(&call, &[list, tree]);
    solver.ask_for(vec![tree]);
    let mut count = 0u64;
    let stop = loop {
        match solver.next_answer(&mut ()) {
            Ok(answer) => {
                count += 1;
                if take(&reading(&program.signature, &answer)).is_break() {
                    break None;
                }
            }
            Err(stop) => break Some(stop),
        }
    };
    let is_unsolvable = count == 0 && matches!(stop, Some(Stop::Exhausted));
    Solutions { count: count.into(), stop, reason: is_unsolvable.then(|| unsolvable(graph)), stats: solver.stats() }
}

fn description(graph: &Graph, store: &mut Store) -> NodeId {
    let nodes: Vec<_> = graph.nodes.iter().map(|_| store.make(Sort::TOP)).collect();
    let mut items = Vec::new();
    for (node, label) in graph.labels().chain(graph.relabellings.iter().map(|(node, label)| (*node, label))) {
        let agrees = graph.nodes[node].label.as_ref().is_some_and(|first| first.name == label.name);
        let daughters: Vec<_> = label.daughters.iter().map(|&daughter| nodes[daughter]).collect();
        let term = store.make_named_term(&if agrees { node.to_string() } else { "another".into() }, &daughters);
        items.push(store.make_named_term("label", &[nodes[node], term]));
    }
    items.extend(
        graph.edges.iter().map(|edge| store.make_named_term(edge.relation.name(), &[nodes[edge.from], nodes[edge.to]])),
    );
    store.make_list(&items)
}

fn reading(signature: &Signature, answer: &Answer) -> Vec<usize> {
    let (mut reading, mut agenda) = (Vec::new(), vec![answer.value()]);
    while let Some(node) = agenda.pop() {
        match answer.structure.sort(node) {
            Sort::Str(number) => reading.extend(signature.text(number).parse::<usize>()),
            // The label is the first arc.
            _ => agenda.extend(answer.structure.arcs(node).iter().rev().map(|arc| arc.value)),
        }
    }
    reading
}

/// A tree has one node more than it has daughters, which is the commonest thing to get wrong.
fn unsolvable(graph: &Graph) -> Diagnostic {
    let labels: Vec<&Label> = graph.labels().map(|(_, label)| label).collect();
    let places: usize = labels.iter().map(|label| label.daughters.len()).sum();
    let remark = Diagnostic::remark("no reading: no tree of the labelled nodes satisfies this description");
    match places + 1 {
        wanted if wanted == labels.len() => remark,
        wanted => remark.note(format!(
            "the root and the daughters are {wanted} in number, and the labelled nodes {}",
            labels.len()
        )),
    }
}
