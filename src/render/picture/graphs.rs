//! What is drawn as a diagram: derivations, the type hierarchy, dominance graphs and their readings, and search trees.

use indexmap::IndexSet;

use super::diagram::{Diagram, Node};
use super::drawing::{Stroke, Style};
use super::{Figure, crossing};
use crate::chart::{Label, Tree};
use crate::dominance::{Graph, Relation};
use crate::render::search_tree::{Fate, SearchNode};
use crate::render::{tree, types};
use crate::signature::{ClassId, Signature};
use crate::source::Sources;

/// More than this is no picture.
const MOST_TYPES: usize = 500;

fn figure(diagram: &Diagram) -> Figure {
    Figure::Drawing(diagram.draw())
}

/// The part under the node at `top`. The key of a node is its position in that part.
pub(crate) fn derivation(signature: &Signature, Tree { nodes, extents, .. }: &Tree, top: usize) -> Figure {
    let level = nodes.get(top).map_or(0, |&(depth, _)| depth);
    let end = (top + 1..nodes.len()).find(|&position| nodes[position].0 <= level).unwrap_or(nodes.len());
    let (nodes, extents) = (&nodes[top..end], extents.get(top..end).unwrap_or_default());
    let (mut diagram, mut path) = (Diagram::default(), Vec::new());
    for (number, (depth, label)) in nodes.iter().enumerate() {
        diagram.nodes.push(Node { lines: lines(signature, label, Style::Plain), key: Some(number.to_string()) });
        path.truncate(depth - level);
        diagram.edges.extend(path.last().map(|&parent| (parent, number, Stroke::Solid)));
        path.push(number);
    }
    let stretches: Option<Vec<_>> = extents.iter().map(|extent| Some(&extent.as_ref()?.stretch)).collect();
    match stretches.filter(|all| all.iter().any(|stretch| !stretch.gaps.is_empty())) {
        Some(stretches) => Figure::Drawing(crossing::draw(&diagram, &stretches)),
        None => figure(&diagram),
    }
}

fn lines(signature: &Signature, label: &Label, style: Style) -> Vec<(String, Style)> {
    match label {
        Label::Named(name, inner) => [vec![(name.clone(), style)], lines(signature, inner, Style::Small)].concat(),
        Label::Sign { species, words, is_leaf } => {
            let words = words.as_deref().filter(|_| *is_leaf).map(|words| if words.is_empty() { "ε" } else { words });
            [(species.clone(), style)].into_iter().chain(words.map(|words| (words.into(), Style::Italic))).collect()
        }
        Label::Entry { form, stem, rules, .. } if !form.is_empty() => {
            let origin = (!rules.is_empty()).then(|| (format!("{stem} + {}", rules.join(" + ")), Style::Small));
            [(form.clone(), Style::Italic)].into_iter().chain(origin).collect()
        }
        _ => vec![(tree::label(signature, label), style)],
    }
}

/// The types nearest to the top. One whose subtypes are left out ends in dots. The key of a type is its name.
pub(crate) fn hierarchy(signature: &Signature, top: ClassId) -> Figure {
    // All is under `top`, so lines from there would say nothing.
    let tops = Some(types::subtypes(signature, top))
        .filter(|tops| top == ClassId::TOP && (1..=MOST_TYPES).contains(&tops.len()));
    let (mut diagram, mut classes) =
        (Diagram { is_sideways: true, ..Diagram::default() }, IndexSet::<_>::from_iter(tops.unwrap_or(vec![top])));
    while let Some(&class) = classes.get_index(diagram.nodes.len()) {
        let (name, children) =
            (signature.hierarchy()[class].name().unwrap_or_default(), types::subtypes(signature, class));
        let (number, fits) = (diagram.nodes.len(), children.is_empty() || classes.len() + children.len() <= MOST_TYPES);
        diagram.edges.extend(
            children.into_iter().filter(|_| fits).map(|child| (number, classes.insert_full(child).0, Stroke::Solid)),
        );
        diagram.nodes.push(Node {
            lines: vec![(format!("{name}{}", if fits { "" } else { " …" }), Style::Italic)],
            key: Some(name.into()),
        });
    }
    figure(&diagram)
}

/// A type between its parents and theirs, and its subtypes and theirs, as far as those fit. The key of a type is its name.
pub(crate) fn neighbourhood(signature: &Signature, centre: ClassId) -> Figure {
    const MOST_NEAR: usize = 24;
    let hierarchy = signature.hierarchy();
    let parents =
        |class: ClassId| hierarchy[class].parents.iter().copied().filter(|&own| hierarchy[own].name().is_some());
    let up = |class: ClassId| parents(class).map(move |parent| [parent, class]);
    let down = |class: ClassId| types::subtypes(signature, class).into_iter().map(move |child| [class, child]);
    let (mut above, mut below): (Vec<_>, Vec<_>) = (up(centre).collect(), down(centre).take(MOST_TYPES).collect());
    let further: [Vec<_>; 2] = [
        above.iter().flat_map(|&[parent, _]| up(parent)).collect(),
        below.iter().flat_map(|&[_, child]| down(child)).collect(),
    ];
    for (near, far) in [&mut above, &mut below].into_iter().zip(further).filter(|(_, far)| far.len() <= MOST_NEAR) {
        near.extend(far);
    }
    let (mut diagram, mut classes) = (Diagram { is_sideways: true, ..Diagram::default() }, IndexSet::from([centre]));
    for link in above.iter().chain(&below) {
        let [from, to] = link.map(|class| classes.insert_full(class).0);
        diagram.edges.push((from, to, Stroke::Solid));
    }
    let node = |&class: &ClassId| {
        let (name, links) = (hierarchy[class].name().unwrap_or_default(), above.iter().chain(&below));
        let is_leaf = links.clone().all(|&[parent, _]| parent != class);
        let dots = if is_leaf && down(class).next().is_some() { " …" } else { "" };
        let style = if class == centre { Style::Bold } else { Style::Italic };
        Node { lines: vec![(format!("{name}{dots}"), style)], key: Some(name.into()) }
    };
    diagram.nodes = classes.iter().map(node).collect();
    figure(&diagram)
}

/// Dominance is dotted. The other relations are listed at their first node.
pub(crate) fn dominance(graph: &Graph) -> Figure {
    let mut diagram = Diagram::default();
    for (number, node) in graph.nodes.iter().enumerate() {
        let label =
            node.label.as_ref().map(|label| (label.gloss.as_ref().unwrap_or(&label.name).clone(), Style::Plain));
        diagram.nodes.push(Node {
            lines: [(node.name.to_string(), Style::Small)].into_iter().chain(label).collect(),
            key: None,
        });
        diagram.edges.extend(graph.daughters(number).iter().map(|&daughter| (number, daughter, Stroke::Solid)));
    }
    for edge in &graph.edges {
        if matches!(edge.relation, Relation::Dom | Relation::Strict) {
            diagram.edges.push((edge.from, edge.to, Stroke::Dotted));
        }
        if edge.relation != Relation::Dom {
            diagram.nodes[edge.from]
                .lines
                .push((format!("{} {}", edge.relation.name(), graph.nodes[edge.to].name), Style::Small));
        }
    }
    figure(&diagram)
}

/// A reading is the labelled nodes, each before its daughters.
pub(crate) fn scoping(graph: &Graph, reading: &[usize]) -> Figure {
    let (mut diagram, mut holes) = (Diagram::default(), Vec::new());
    for (number, label) in reading.iter().filter_map(|&node| graph.nodes[node].label.as_ref()).enumerate() {
        diagram
            .nodes
            .push(Node { lines: vec![(label.gloss.as_ref().unwrap_or(&label.name).clone(), Style::Plain)], key: None });
        diagram.edges.extend(holes.pop().map(|mother| (mother, number, Stroke::Solid)));
        holes.extend(label.daughters.iter().map(|_| number));
    }
    figure(&diagram)
}

/// The key of a node is the step at which it was reached.
pub(crate) fn search_tree(nodes: &[SearchNode], sources: &Sources) -> Figure {
    let is_chart = nodes.iter().any(|node| node.title.is_some());
    let mut diagram = Diagram { is_sideways: is_chart, ..Diagram::default() };
    for (number, SearchNode { parent, step, clause, title, fate }) in nodes.iter().enumerate() {
        let line = clause
            .filter(|clause| !clause.in_library())
            .map(|clause| format!("line {}", sources.locate(clause).start[0] + 1));
        let (text, style) = match fate {
            Fate::Open => ("…", Style::Bold),
            Fate::Split(goal) => (&**goal, Style::Plain),
            Fate::Failed => ("fails", Style::Bad),
            Fate::Solved => ("holds", Style::Good),
        };
        let lines = match title {
            Some(title) => vec![(format!("{}: {text}", title.replace('`', "")), style)],
            None => line.map(|line| (line, Style::Small)).into_iter().chain([(text.into(), style)]).collect(),
        };
        diagram.nodes.push(Node { lines, key: Some(step.to_string()) });
        diagram.edges.extend(parent.map(|parent| (parent, number, Stroke::Solid)));
    }
    figure(&diagram)
}
