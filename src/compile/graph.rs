//! Unification at compile time. The arguments of a macro describe nodes that the result may or may not lead to,
//! and a test can only follow paths. So the description is made a graph, which is read back from its root.

use rustc_hash::{FxHashMap, FxHashSet};

use super::description::{Description, Form, Variable, Variables};
use crate::signature::{Feature, Signature, Sort};
use crate::source::Span;

#[derive(Default)]
struct Node {
    /// The node that stands for it, once it has been merged.
    forward: Option<usize>,
    arcs: Vec<(Feature, usize)>,
    variables: Vec<Variable>,
    /// All else that is said of it.
    rest: Vec<Description>,
    references: usize,
    is_written: bool,
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    named: FxHashMap<Variable, usize>,
}

/// `None` if nothing fits. The description has no variables within a disjunction. A variable that `stays` and that the
/// root does not lead to is left in an aside.
pub(super) fn solved(
    signature: &Signature,
    variables: &mut Variables,
    description: &Description,
    stays: &impl Fn(Variable) -> bool,
) -> Option<Description> {
    let (mut graph, span) = (Graph::default(), description.span);
    let root = graph.node();
    graph.add(root, description);
    let is_impossible = |node: &Node| {
        let domains = node.arcs.iter().map(|&(feature, _)| Sort::Type(signature.domain(feature)));
        let sorts = node.rest.iter().map(|part| part.bound(signature)).chain(domains);
        sorts.fold(Sort::TOP, |a, b| signature.meet(a, b)) == Sort::BOTTOM
    };
    if graph.nodes.iter().any(is_impossible) {
        return None;
    }

    let mut enclosed = Vec::new();
    graph.nodes.iter().flat_map(|node| &node.rest).for_each(|part| part.variables(&mut enclosed));
    let enclosed: FxHashSet<_> = enclosed.into_iter().collect();
    graph.nodes.iter_mut().for_each(|node| node.variables.retain(|&one| stays(one) || enclosed.contains(&one)));
    graph.reach(root);
    let mut asides = Vec::new();
    for node in 0..graph.nodes.len() {
        if graph.nodes[node].references == 0 && !graph.nodes[node].variables.is_empty() {
            graph.reach(node);
            asides.push(node);
        }
    }
    let mut parts = vec![graph.write(root, variables, span)];
    parts.extend(asides.into_iter().map(|node| Form::Aside(graph.write(node, variables, span).into()).at(span)));
    Some(Description::all_of(parts, span))
}

impl Graph {
    fn node(&mut self) -> usize {
        self.nodes.push(Node::default());
        self.nodes.len() - 1
    }

    fn find(&self, node: usize) -> usize {
        std::iter::successors(Some(node), |&node| self.nodes[node].forward).last().unwrap_or(node)
    }

    fn add(&mut self, node: usize, description: &Description) {
        match &description.form {
            Form::Sort(Sort::TOP) => {}
            Form::And(parts) => parts.iter().for_each(|part| self.add(node, part)),
            Form::Variable(variable) => {
                let (node, first) = (self.find(node), *self.named.entry(*variable).or_insert(node));
                self.nodes[node].variables.push(*variable);
                self.merge(first, node);
            }
            Form::Feature(feature, value) => {
                let inner = self.node();
                self.link(node, *feature, inner);
                self.add(inner, value);
            }
            Form::Path(base, feature) => {
                let holder = self.node();
                self.link(holder, *feature, node);
                self.add(holder, base);
            }
            Form::Aside(inner) => {
                let other = self.node();
                self.add(other, inner);
            }
            _ => {
                let node = self.find(node);
                self.nodes[node].rest.push(description.clone());
            }
        }
    }

    fn link(&mut self, holder: usize, feature: Feature, value: usize) {
        let holder = self.find(holder);
        match self.nodes[holder].arcs.iter().find(|(own, _)| *own == feature) {
            Some(&(_, other)) => self.merge(other, value),
            None => self.nodes[holder].arcs.push((feature, value)),
        }
    }

    fn merge(&mut self, kept: usize, other: usize) {
        let (kept, other) = (self.find(kept), self.find(other));
        if kept != other {
            let gone = std::mem::replace(&mut self.nodes[other], Node { forward: Some(kept), ..Node::default() });
            self.nodes[kept].variables.extend(gone.variables);
            self.nodes[kept].rest.extend(gone.rest);
            gone.arcs.into_iter().for_each(|(feature, value)| self.link(kept, feature, value));
        }
    }

    /// Counts the references to the node and to those under it.
    fn reach(&mut self, root: usize) {
        let mut agenda = vec![root];
        while let Some(node) = agenda.pop().map(|node| self.find(node)) {
            let node = &mut self.nodes[node];
            node.references += 1;
            agenda.extend(node.arcs.iter().filter(|_| node.references == 1).map(|&(_, value)| value));
        }
    }

    fn write(&mut self, node: usize, variables: &mut Variables, span: Span) -> Description {
        let node = self.find(node);
        let own = &mut self.nodes[node];
        own.variables.sort_unstable();
        own.variables.dedup();
        own.variables.extend((own.references > 1 && own.variables.is_empty()).then(|| variables.add("Same", span)));
        let mut parts: Vec<_> = own.variables.iter().map(|&variable| Form::Variable(variable).at(span)).collect();
        if std::mem::replace(&mut own.is_written, true) {
            return parts.remove(0);
        }
        parts.append(&mut own.rest);
        for (feature, value) in std::mem::take(&mut own.arcs) {
            parts.push(self.write(value, variables, span).under(feature));
        }
        Description::all_of(parts, span)
    }
}
