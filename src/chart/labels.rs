//! The grammar's own labels for the nodes of a tree, such as NP.

use crate::budget::{self, Limits, PATIENCE};
use crate::engine::{Settings, Solver, is_entailed_by};
use crate::program::{Call, Program};
use crate::signature::Sort;
use crate::store::{Frozen, NodeId, Recording, Store};

/// Labels are shallow, and a structure may be cyclic.
const DEEPEST: usize = 30;

pub(super) fn name<'p>(program: &'p Program, sign: &Frozen) -> Option<&'p str> {
    if !program.signs.labels.is_empty() {
        let (mut store, mut roots) = (Store::new(&program.signature, Sort::BOTTOM), Vec::new());
        store.thaw(sign, &mut roots);
        return entailed(program, &mut store, roots[0]);
    }
    let labels = &program.phrases.labels;
    let fits = |label: &Frozen| {
        let (own, node) = (label.roots()[0], sign.roots()[0]);
        // A label with a text is of a type that no sign has.
        let is_of_type = !labels.path.is_empty() && label.value(own, labels.path[0]).is_some()
            || agrees(program, label.sort(own), sign.sort(node));
        is_of_type && values_fit(program, (label, own), (sign, Some(node)), 0)
    };
    let make = || budget::apart(&Limits::new(PATIENCE, usize::MAX), || templates(program)).unwrap_or_default();
    labels.templates.get_or_init(make).iter().find(|(_, label)| fits(label)).map(|(text, _)| &**text)
}

/// By the `label` statements. Other formats have templates instead.
pub(super) fn entailed<'p>(program: &'p Program, store: &mut Store, sign: NodeId) -> Option<&'p str> {
    program.signs.labels.iter().find(|(_, pattern)| is_entailed_by(store, sign, pattern)).map(|(text, _)| &**text)
}

fn agrees(program: &Program, label: Sort, sign: Sort) -> bool {
    match program.phrases.labels.must_subsume {
        true => program.signature.subsumes(label, sign),
        false => program.signature.overlap(label, sign),
    }
}

fn values_fit(
    program: &Program,
    (label, own): (&Frozen, NodeId),
    (sign, node): (&Frozen, Option<NodeId>),
    depth: usize,
) -> bool {
    let signature = &program.signature;
    let mut arcs =
        label.arcs(own).iter().filter(|arc| depth > 0 || program.phrases.labels.path.first() != Some(&arc.feature));
    depth > DEEPEST
        || arcs.all(|arc| {
            let value = node.and_then(|node| sign.value(node, arc.feature));
            let sort = value.map_or_else(
                || signature.value(signature.domain(arc.feature), arc.feature).0,
                |value| sign.sort(value),
            );
            agrees(program, label.sort(arc.value), sort)
                && values_fit(program, (label, arc.value), (sign, value), depth + 1)
        })
}

fn templates(program: &Program) -> Vec<(String, Frozen)> {
    let mut solver = Solver::new(program.code(), Settings::default(), Recording::Off);
    let labels = &program.phrases.labels;
    let mut found = Vec::new();
    for call in &labels.calls {
        solver.begin(0);
        let roots = solver.call(call);
        let structure = solver.propagate(roots, &mut ()).ok().flatten().map(|snapshot| snapshot.structure);
        found.extend(structure.and_then(|structure| Some((text(program, call, &structure)?, structure))));
    }
    found
}

/// Where labels have texts, one without is a part of a compound label, and names nothing.
fn text(program: &Program, call: &Call, label: &Frozen) -> Option<String> {
    let labels = &program.phrases.labels;
    if labels.path.is_empty() || labels.must_subsume {
        return Some(program.code().relation(call.relation).name.to_uppercase());
    }
    label.text_at(&program.signature, label.roots()[0], &labels.path).map(Into::into)
}
