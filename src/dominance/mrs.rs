//! Minimal recursion semantics, and its translation to a dominance graph (Niehren & Thater 2003).

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::graph::{Edge, Graph, Label, Relation};
use super::read::Word;
use crate::semantics::{self, Value};

#[derive(Default)]
pub(super) struct Mrs<'t> {
    pub top: Option<Word<'t>>,
    pub predications: Vec<Predication<'t>>,
    /// The higher and the lower handle.
    pub qeqs: Vec<[Word<'t>; 2]>,
    pub facts: Facts<'t>,
}

/// What has no bearing on scope: the index, properties and individual constraints, each with its variables.
pub(super) type Facts<'t> = Vec<(String, Vec<Word<'t>>)>;

pub(super) struct Predication<'t> {
    pub name: Word<'t>,
    pub label: Word<'t>,
    /// Roles are in capitals.
    pub arguments: Vec<(String, Word<'t>)>,
}

impl<'t> Predication<'t> {
    fn argument(&self, role: &str) -> Option<&Word<'t>> {
        self.arguments.iter().find(|(own, _)| own == role).map(|(_, value)| value)
    }

    fn quantifier(&self) -> Option<[&Word<'t>; 2]> {
        Some([self.argument("RSTR")?, self.argument("BODY")?])
    }

    /// In the order of their roles.
    fn used_arguments(&self) -> Vec<&Word<'t>> {
        let mut used: Vec<_> = self.arguments.iter().filter(|(role, _)| role != "TPC" && role != "PSV").collect();
        used.sort_by_key(|(role, _)| role);
        used.into_iter().map(|(_, value)| value).collect()
    }
}

impl Mrs<'_> {
    /// With its variables numbered.
    pub fn resolved(&self) -> semantics::Mrs {
        let mut names = IndexSet::<_, FxBuildHasher>::default();
        let mut variable = |word: &Word| names.insert_full(word.text.to_lowercase()).0;
        let mut mrs = semantics::Mrs { top: self.top.as_ref().map(&mut variable), ..Default::default() };
        for Predication { name, label, arguments } in &self.predications {
            let mut value = |word: &Word| match word.is_quoted {
                true => Value::String(word.text.to_string()),
                false => Value::Variable(variable(word)),
            };
            let arguments = [("LBL", label)].into_iter().chain(arguments.iter().map(|(role, own)| (&**role, own)));
            mrs.predications.push(semantics::Predication {
                predicate: if name.is_quoted { Value::String } else { Value::Type }(name.text.to_string()),
                characters: None,
                arguments: arguments.map(|(role, own)| (role.into(), value(own))).collect(),
            });
        }
        mrs.handle_constraints
            .extend(self.qeqs.iter().map(|[high, low]| (variable(high), "qeq".into(), variable(low))));
        let mut properties = Vec::new();
        for (name, words) in &self.facts {
            match (name.split_once(':'), &words.iter().map(&mut variable).collect::<Vec<_>>()[..]) {
                (Some((name, value)), &[own]) => properties.push((own, [name.to_uppercase(), value.into()])),
                (None, &[index]) => mrs.index = Some(index),
                (_, &[left, right]) => {
                    match mrs.handle_constraints.iter_mut().find(|own| (own.0, own.2) == (left, right)) {
                        Some(constraint) => constraint.1.clone_from(name),
                        None => mrs.individual_constraints.get_or_insert_default().push((left, name.clone(), right)),
                    }
                }
                _ => {}
            }
        }
        mrs.variables
            .extend(names.iter().map(|name| (name.trim_end_matches(|c: char| c.is_ascii_digit()).into(), Vec::new())));
        properties.into_iter().for_each(|(own, property)| mrs.variables[own].1.push(property));
        mrs
    }

    pub fn graph(&self) -> Graph {
        let mut graph = Graph::default();
        graph.is_from_mrs = true;
        let labels = self.predications.iter().map(|predication| &predication.label);
        let handles: FxHashSet<&str> = labels.chain(self.qeqs.iter().flatten()).map(|handle| &*handle.text).collect();
        let is_handle =
            |value: &&Word| !value.is_quoted && (value.text.starts_with(['h', 'H']) || handles.contains(&*value.text));

        let (mut binders, mut uses) = (FxHashMap::default(), Vec::new());
        for predication in &self.predications {
            let node = graph.node(&predication.label.text, predication.label.span);
            let (mut daughters, others): (Vec<_>, Vec<_>) =
                predication.used_arguments().into_iter().partition(is_handle);
            match predication.quantifier() {
                Some(holes) => {
                    daughters = holes.into();
                    binders.extend(predication.argument("ARG0").map(|variable| (&*variable.text, node)));
                }
                None => uses.extend(others.iter().filter(|value| !value.is_quoted).map(|&variable| (variable, node))),
            }
            let daughters: Vec<_> = daughters.iter().map(|handle| graph.node(&handle.text, handle.span)).collect();
            let (name, others) = (&predication.name, others.iter().map(|value| &*value.text).collect::<Vec<_>>());
            let gloss =
                if others.is_empty() { name.text.to_string() } else { format!("{}[{}]", name.text, others.join(",")) };
            match &mut graph.nodes[node].label {
                Some(label) => {
                    label.name.extend(["&", &name.text]);
                    label.gloss.get_or_insert_default().extend(["&", &gloss]);
                    label.daughters.extend(daughters);
                }
                empty => {
                    *empty = Some(Label { name: name.text.to_string(), gloss: Some(gloss), daughters, span: name.span })
                }
            }
        }

        let top = self.top.as_ref().map(|top| graph.node(&top.text, top.span));
        for [high, low] in &self.qeqs {
            let [from, to] = [high, low].map(|handle| graph.node(&handle.text, handle.span));
            graph.edges.push(Edge { relation: Relation::Dom, from, to, span: high.span.to(low.span) });
        }
        let roots = roots(&graph);
        let bindings = uses.into_iter().filter_map(|(variable, node)| {
            Some(Edge {
                relation: Relation::Dom,
                from: *binders.get(&*variable.text)?,
                to: roots[node],
                span: variable.span,
            })
        });
        bind(&mut graph, &roots, bindings.collect());
        match top {
            Some(top) if graph.is_labelled(roots[top]) => hang_under(&mut graph, &roots, roots[top]),
            // One to a handle that labels nothing stays, to be reported.
            _ => graph.edges.retain(|edge| Some(edge.from) != top || graph.nodes[edge.to].label.is_none()),
        }
        graph
    }
}

/// For each node, the root of its fragment. A node on a cycle, which no net has, stands for itself.
fn roots(graph: &Graph) -> Vec<usize> {
    let daughters: FxHashSet<_> = graph.labels().flat_map(|(_, label)| &label.daughters).collect();
    let mut roots: Vec<_> = (0..graph.nodes.len()).collect();
    for root in (0..graph.nodes.len()).filter(|node| !daughters.contains(node)) {
        reach(vec![root], |node| graph.daughters(node).iter().copied()).into_iter().for_each(|node| roots[node] = root);
    }
    roots
}

/// The nodes, and all that they lead to.
fn reach<I: Iterator<Item = usize>>(mut agenda: Vec<usize>, next: impl Fn(usize) -> I) -> FxHashSet<usize> {
    let mut reached: FxHashSet<_> = agenda.iter().copied().collect();
    while let Some(node) = agenda.pop() {
        agenda.extend(next(node).filter(|&other| reached.insert(other)));
    }
    reached
}

fn holes(graph: &Graph, node: usize) -> Vec<usize> {
    let below = reach(vec![node], |node| graph.daughters(node).iter().copied());
    let mut holes: Vec<_> = below.into_iter().filter(|&node| !graph.is_labelled(node)).collect();
    holes.sort_unstable();
    holes
}

/// A quantifier outscopes the uses of its variable. It needs an edge only to those that it does not
/// reach another way, and that edge leaves its one open hole.
fn bind(graph: &mut Graph, roots: &[usize], mut bindings: Vec<Edge>) {
    let mut seen = FxHashSet::default();
    bindings.retain(|edge| roots[edge.from] != edge.to && seen.insert((edge.from, edge.to)));
    let mut below: Vec<Vec<usize>> = (0..graph.nodes.len()).map(|node| graph.daughters(node).into()).collect();
    let closed: FxHashSet<_> = graph.edges.iter().map(|edge| edge.from).collect();
    graph.edges.iter().chain(&bindings).for_each(|edge| below[edge.from].push(edge.to));
    for mut edge in bindings {
        let others = below[edge.from].iter().copied().filter(|&other| other != edge.to).collect();
        if reach(others, |node| below[node].iter().copied().filter(|&other| other != edge.from)).contains(&edge.to) {
            below[edge.from].retain(|&other| other != edge.to);
            continue;
        }
        let open: Vec<_> = holes(graph, edge.from).into_iter().filter(|hole| !closed.contains(hole)).collect();
        if let [only] = open[..] {
            edge.from = only;
        }
        graph.edges.push(edge);
    }
}

/// Puts the roots that nothing dominates under the top fragment. Of several holes, each goes under
/// the one that it is connected to.
fn hang_under(graph: &mut Graph, roots: &[usize], top: usize) {
    let dominated: FxHashSet<_> = graph.edges.iter().map(|edge| edge.to).collect();
    let mut neighbours = vec![Vec::new(); graph.nodes.len()];
    for edge in &graph.edges {
        let from = if roots[edge.from] == top { edge.from } else { roots[edge.from] };
        neighbours[from].push(roots[edge.to]);
        neighbours[roots[edge.to]].push(from);
    }
    let holes = holes(graph, top);
    let connected: Vec<_> =
        holes.iter().map(|&hole| reach(vec![hole], |node| neighbours[node].iter().copied())).collect();
    let sources = graph.labels().filter(|&(node, _)| roots[node] == node && node != top && !dominated.contains(&node));
    let edges = sources.filter_map(|(to, label)| {
        let hole = holes.get(connected.iter().position(|nodes| nodes.contains(&to)).unwrap_or(0))?;
        Some(Edge { relation: Relation::Dom, from: *hole, to, span: label.span })
    });
    graph.edges.extend(edges.collect::<Vec<_>>());
}
