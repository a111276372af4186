//! The two solvers of dominance constraints against each other, and against trying every plugging.

use std::process::Command;

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::Value;

const RELATIONS: [&str; 5] = ["dom", "not-dom", "strict", "apart", "neq"];

#[derive(Clone, Copy, Debug)]
enum Node {
    Fragment(usize),
    Hole(usize),
}

/// There is one fragment more than there are holes, as in a tree.
#[derive(Clone, Debug)]
struct Graph {
    /// The fragment that each hole belongs to.
    owners: Vec<usize>,
    edges: Vec<(&'static str, Node, Node)>,
}

/// The fragment in each hole.
type Plugging = Vec<usize>;

impl Graph {
    fn holes_of(&self, fragment: usize) -> Vec<usize> {
        (0..self.owners.len()).filter(|&hole| self.owners[hole] == fragment).collect()
    }

    fn text(&self) -> String {
        let name = |node| match node {
            Node::Fragment(number) => format!("x{number}"),
            Node::Hole(number) => format!("h{number}"),
        };
        let labels = (0..=self.owners.len()).map(|fragment| {
            let holes: Vec<_> = self.holes_of(fragment).into_iter().map(Node::Hole).map(name).collect();
            format!("label(x{fragment} f({})) ", holes.join(" "))
        });
        let edges = self.edges.iter().map(|&(relation, from, to)| format!("{relation}({} {}) ", name(from), name(to)));
        format!("[{}]\n", labels.chain(edges).collect::<String>())
    }

    fn every_plugging(&self) -> Vec<Plugging> {
        let mut pluggings: Vec<Plugging> = vec![Vec::new()];
        for _ in &self.owners {
            let longer = |plugging: Plugging| {
                let free: Vec<_> = (0..=self.owners.len()).filter(|fragment| !plugging.contains(fragment)).collect();
                free.into_iter().map(move |fragment| [&plugging[..], &[fragment]].concat())
            };
            pluggings = pluggings.into_iter().flat_map(longer).collect();
        }
        pluggings.retain(|plugging| self.is_satisfied_by(plugging));
        pluggings
    }

    fn is_satisfied_by(&self, plugging: &Plugging) -> bool {
        let count = self.owners.len() + 1;
        let mother = |fragment| plugging.iter().position(|&other| other == fragment).map(|hole| self.owners[hole]);
        let upwards = |fragment| std::iter::successors(Some(fragment), |&fragment| mother(fragment));
        let fragment = |node| match node {
            Node::Fragment(number) => number,
            Node::Hole(number) => plugging[number],
        };
        let dominates = |above, below| upwards(below).any(|other| other == above);
        let holds = |&(relation, from, to): &(&str, Node, Node)| {
            let (from, to) = (fragment(from), fragment(to));
            match relation {
                "dom" => dominates(from, to),
                "not-dom" => !dominates(from, to),
                "strict" => dominates(from, to) && from != to,
                "apart" => !dominates(from, to) && !dominates(to, from),
                _ => from != to,
            }
        };
        (0..count).all(|fragment| upwards(fragment).nth(count).is_none()) && self.edges.iter().all(holds)
    }
}

/// The sorted readings of each graph. One that the solver refuses has none.
fn readings(graphs: &[Graph], solver: &str) -> Vec<Vec<Plugging>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, graphs.iter().map(Graph::text).collect::<String>()).unwrap();
    let run = |flag| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sortal"));
        let output = command.args(["scope", "--solver", solver, flag]).arg(file.path()).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    let (answers, counts) = (run("--format=json"), run("--count"));
    let one = |(line, count): (&str, &str)| {
        let plugging = |answer: &Value| {
            let fragment = |hole| answer["plugging"][format!("h{hole}")].as_str()?[1..].parse().ok();
            (0..).map_while(fragment).collect()
        };
        let result: Value = serde_json::from_str(line).unwrap();
        let mut readings: Vec<_> = result["answers"].as_array().unwrap().iter().map(plugging).collect();
        assert!(result["stop"] == "exhausted" || solver == "chart" && result["stop"] == "refused", "{line}");
        assert_eq!(count.parse().unwrap_or(0), readings.len(), "{line}");
        readings.sort();
        readings
    };
    let readings: Vec<_> = answers.lines().zip(counts.lines()).map(one).collect();
    assert_eq!(readings.len(), graphs.len());
    readings
}

/// Hole n belongs to one of the fragments up to n, so that it could hold fragment n + 1.
fn owners(most: usize) -> impl Strategy<Value = Vec<usize>> {
    let owner = |(hole, pick): (usize, &Index)| pick.index(hole + 1);
    prop::collection::vec(any::<Index>(), 1..most).prop_map(move |picks| picks.iter().enumerate().map(owner).collect())
}

fn any_graph() -> impl Strategy<Value = Graph> {
    (owners(6), prop::collection::vec(any::<[Index; 3]>(), 0..5)).prop_map(|(owners, picks)| {
        let nodes: Vec<_> = (0..=owners.len()).map(Node::Fragment).chain((0..owners.len()).map(Node::Hole)).collect();
        let edge = |[relation, from, to]: &[Index; 3]| (*relation.get(&RELATIONS), *from.get(&nodes), *to.get(&nodes));
        Graph { edges: picks.iter().map(edge).collect(), owners }
    })
}

/// Each hole dominates the fragment that it could hold, or one that hangs under that. One may go astray.
fn nearly_a_net() -> impl Strategy<Value = Graph> {
    (owners(10), any::<[[Index; 3]; 10]>(), 0..8usize).prop_map(|(owners, picks, stray)| {
        let mut graph = Graph { owners, edges: Vec::new() };
        for (hole, picks) in picks.iter().enumerate().take(graph.owners.len()) {
            let descend = |fragment, pick: &Index| match &graph.holes_of(fragment)[..] {
                [] => fragment,
                holes => pick.get(holes) + 1,
            };
            let below = picks.iter().fold(hole + 1, descend);
            let target = if hole == stray { picks[0].index(graph.owners.len() + 1) } else { below };
            graph.edges.push(("dom", Node::Hole(hole), Node::Fragment(target)));
        }
        graph
    })
}

proptest! {
    #![proptest_config(crate::seeded(3))]

    #[test]
    fn the_set_solver_finds_every_plugging(graphs in prop::collection::vec(any_graph(), 30)) {
        for (graph, found) in graphs.iter().zip(readings(&graphs, "sets")) {
            prop_assert_eq!(found, graph.every_plugging(), "{}", graph.text());
        }
    }

    /// The chart may refuse such a graph only if it has no reading.
    #[test]
    fn the_chart_agrees_with_the_set_solver(graphs in prop::collection::vec(nearly_a_net(), 30)) {
        for ((graph, chart), sets) in graphs.iter().zip(readings(&graphs, "chart")).zip(readings(&graphs, "sets")) {
            prop_assert_eq!(chart, sets, "{}", graph.text());
        }
    }
}
