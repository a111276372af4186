//! Nets: graphs that are normal, leaf-labelled and hypernormally connected (Niehren & Thater 2003).
//!
//! The last condition is tested by the chart, where it shows as a hole with two subgraphs under it.

use super::graph::{Edge, Graph, Relation};
use crate::source::{Diagnostic, Span};

/// A normal, leaf-labelled graph, as its tree fragments.
pub(super) struct Net {
    pub fragments: Vec<Fragment>,
}

pub(super) struct Fragment {
    pub root: usize,
    /// Its nodes, each before its daughters.
    pub parts: Vec<Part>,
    pub holes: Vec<Hole>,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    Labelled(usize),
    /// The position among the fragment's holes.
    Hole(usize),
}

pub(super) struct Hole {
    pub node: usize,
    /// The fragments that it dominates.
    pub below: Vec<usize>,
}

/// Why a graph is no net.
pub(super) enum Flaw {
    Empty,
    LabelledTwice(usize, Span),
    TwoMothers(usize, Span),
    Cycle(usize),
    OtherRelation(Edge),
    NotFromHole(Edge),
    NotToRoot(Edge),
    OpenHole(usize),
    /// No hypernormal path joins these roots. They may be under a hole.
    Apart([usize; 2], Option<usize>),
}

impl Net {
    pub fn new(graph: &Graph) -> Result<Net, Flaw> {
        if let Some((node, label)) = graph.relabellings.first() {
            return Err(Flaw::LabelledTwice(*node, label.span));
        }
        let mut has_mother = vec![false; graph.nodes.len()];
        for (_, label) in graph.labels() {
            if let Some(&shared) = label.daughters.iter().find(|&&node| std::mem::replace(&mut has_mother[node], true))
            {
                return Err(Flaw::TwoMothers(shared, label.span));
            }
        }
        let roots = graph.labels().map(|(node, _)| node).filter(|&node| !has_mother[node]);
        let mut fragments: Vec<_> = roots.map(|root| Fragment::new(graph, root)).collect();
        let mut places = vec![None; graph.nodes.len()];
        for (number, fragment) in fragments.iter().enumerate() {
            for &part in &fragment.parts {
                let node = match part {
                    Part::Labelled(node) => node,
                    Part::Hole(hole) => fragment.holes[hole].node,
                };
                places[node] = Some((number, part));
            }
        }
        if let Some((node, _)) = graph.labels().find(|&(node, _)| places[node].is_none()) {
            return Err(Flaw::Cycle(node));
        }
        for &edge in &graph.edges {
            let below = places[edge.to].filter(|_| !has_mother[edge.to]).ok_or(Flaw::NotToRoot(edge));
            match places[edge.from] {
                _ if edge.relation != Relation::Dom => return Err(Flaw::OtherRelation(edge)),
                Some((above, Part::Hole(hole))) => fragments[above].holes[hole].below.push(below?.0),
                Some(_) => return Err(Flaw::NotFromHole(edge)),
                // An empty top fragment says nothing: it can be the root.
                None => drop(below?),
            }
        }
        match fragments.iter().flat_map(|fragment| &fragment.holes).find(|hole| hole.below.is_empty()) {
            Some(hole) => Err(Flaw::OpenHole(hole.node)),
            None if fragments.is_empty() => Err(Flaw::Empty),
            None => Ok(Net { fragments }),
        }
    }
}

impl Fragment {
    fn new(graph: &Graph, root: usize) -> Fragment {
        let (mut fragment, mut agenda) = (Fragment { root, parts: Vec::new(), holes: Vec::new() }, vec![root]);
        while let Some(node) = agenda.pop() {
            agenda.extend(graph.daughters(node).iter().rev());
            if graph.is_labelled(node) {
                fragment.parts.push(Part::Labelled(node));
            } else {
                fragment.parts.push(Part::Hole(fragment.holes.len()));
                fragment.holes.push(Hole { node, below: Vec::new() });
            }
        }
        fragment
    }
}

impl Flaw {
    pub fn report(&self, graph: &Graph) -> Diagnostic {
        let (name, place) = (|node| name(graph, node), |node: usize| place(graph, node));
        let (condition, detail, span) = match *self {
            Flaw::Empty => ("normal", "it has no labelled node".into(), None),
            Flaw::LabelledTwice(node, span) => ("normal", format!("{} has two labels", name(node)), Some(span)),
            Flaw::TwoMothers(node, span) => ("normal", format!("{} is a daughter twice", name(node)), Some(span)),
            Flaw::Cycle(node) => {
                ("normal", format!("the daughters at or above {} form a cycle", name(node)), Some(place(node)))
            }
            Flaw::OtherRelation(edge) => ("normal", format!("it uses `{}`", edge.relation.name()), Some(edge.span)),
            Flaw::NotFromHole(Edge { from, to, span, .. }) => {
                ("normal", format!("{} dominates {}, but is no hole", name(from), name(to)), Some(span))
            }
            Flaw::NotToRoot(Edge { from, to, span, .. }) => {
                ("normal", format!("{} dominates {}, which is no labelled root", name(from), name(to)), Some(span))
            }
            Flaw::OpenHole(hole) => {
                ("leaf-labelled", format!("the hole {} dominates nothing", name(hole)), Some(place(hole)))
            }
            Flaw::Apart([a, b], hole) => {
                let but = hole.map(|hole| format!(", but for two edges out of the hole {}", name(hole)));
                let detail = format!("nothing joins {} and {}{}", name(a), name(b), but.unwrap_or_default());
                ("hypernormally connected", detail, Some(place(b)))
            }
        };
        let subject = if graph.is_from_mrs { "this MRS" } else { "this description" };
        let error = Diagnostic::error(format!("{subject} is no net, because it is not {condition}: {detail}"));
        let error = span.into_iter().fold(error, Diagnostic::at);
        match self {
            _ if !graph.is_from_mrs => error.help("`--solver sets` takes any description"),
            Flaw::OpenHole(_) => error.help(
                "a hole needs a qeq, or to be the body of a quantifier whose variable is used outside its restriction",
            ),
            Flaw::NotFromHole(edge) if !graph.daughters(edge.from).is_empty() => {
                error.help("a quantifier needs exactly one hole without a qeq, for the uses of its variable")
            }
            _ => error,
        }
    }
}

/// None of these fragments can be on top of the others.
pub(super) fn unsolvable(graph: &Graph, roots: &[usize]) -> Diagnostic {
    const MOST_NAMED: usize = 8;
    let mut names: Vec<_> = roots.iter().take(MOST_NAMED).map(|&root| name(graph, root)).collect();
    names.extend((roots.len() > MOST_NAMED).then(|| "…".into()));
    match &names[..] {
        [only] => Diagnostic::remark(format!("no reading: {only} would be below itself")),
        _ => Diagnostic::remark(format!("no reading: none of {} can be above the others", names.join(", ")))
            .note("each is dominated by one of them, or has two holes that need the same fragment"),
    }
}

fn name(graph: &Graph, node: usize) -> String {
    let node = &graph.nodes[node];
    node.label.as_ref().map_or(format!("`{}`", node.name), |label| format!("`{}` ({})", node.name, label.name))
}

fn place(graph: &Graph, node: usize) -> Span {
    graph.nodes[node].label.as_ref().map_or(graph.nodes[node].span, |label| label.span)
}
