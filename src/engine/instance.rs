//! For which item, or which solution, a quantifier failed.
//!
//! A goal does not know what posted it. So the instances that a branch has entered are noted, and a failure is laid
//! to the newest one that could have led to it, and that it has nodes in common with.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::explain::{Root, shortest_path};
use super::{Event, Purpose, Scene};
use crate::program::{Kind, RelationId};
use crate::signature::Feature;
use crate::store::{Frozen, Keep, NodeId, Store};

const REMEMBERED: usize = 64;
/// Of the nodes under a goal, so many are compared.
const NEAREST: usize = 200;

#[derive(Clone)]
pub(crate) struct Instance {
    pub relation: RelationId,
    /// Each with the name of its variable, unless that says nothing, or it is the item of a list or a bag.
    pub values: Vec<(Option<Box<str>>, Whereabouts)>,
}

#[derive(Clone)]
pub(crate) enum Whereabouts {
    /// From the structure that is being built.
    Path(Vec<Feature>),
    /// With its number in its list, if it is an item.
    Value(Frozen, Option<usize>),
}

#[derive(Default)]
pub(super) struct Instances {
    entered: VecDeque<Entered>,
    callees: FxHashMap<RelationId, FxHashSet<RelationId>>,
}

struct Entered {
    relation: RelationId,
    values: Vec<(Option<Box<str>>, NodeId)>,
    /// For an item: its cell, and its number.
    cell: Option<(NodeId, usize)>,
    when: (Purpose, u64),
}

impl Instances {
    pub fn note(&mut self, event: Event, scene: &Scene) {
        // Backtracking restores the count of steps, and a new problem starts it again.
        while self.entered.pop_back_if(|last| last.when.0 == scene.purpose && last.when.1 > scene.steps).is_some() {}
        let (relation, store) = (scene.code.relation(scene.call.relation), &*scene.store);
        let (values, cell) = match (event, &relation.kind) {
            (Event::Unfold(_) | Event::Fail, Kind::Each(_)) => {
                let cell = store.resolve(scene.arguments[0]);
                let Some(item) = store.value(cell, Feature::HD).or(store.value(cell, Feature::ITEM)) else { return };
                let cells =
                    self.live(scene).filter(|one| one.relation == scene.call.relation).filter_map(|one| one.cell);
                let before = { cells }
                    .find(|&(other, _)| store.value(other, Feature::TL).map(|tl| store.resolve(tl)) == Some(cell));
                (vec![(None, item)], Some((cell, before.map_or(1, |(_, number)| number + 1))))
            }
            (Event::Unfold(_) | Event::Fail, &Kind::Scope { outer }) => {
                let own = relation.clauses[0].variables.iter().filter(|(register, _)| *register as usize >= outer);
                (
                    own.filter_map(|(register, name)| {
                        Some((
                            (!name.starts_with('_')).then(|| name.clone()),
                            *scene.arguments.get(*register as usize)?,
                        ))
                    })
                    .collect(),
                    None,
                )
            }
            _ => return,
        };
        if !values.is_empty() {
            self.entered.drain(..self.entered.len().saturating_sub(REMEMBERED));
            self.entered.push_back(Entered {
                relation: scene.call.relation,
                values,
                cell,
                when: (scene.purpose, scene.steps),
            });
        }
    }

    /// The one in which the scene's goal fails, if it is in any.
    pub fn of(&mut self, scene: &mut Scene) -> Option<Instance> {
        let (code, failing) = (scene.code, scene.call.relation);
        for one in &self.entered {
            self.callees.entry(one.relation).or_insert_with(|| code.called_by(one.relation));
        }
        let near = nearest(scene.store, scene.arguments);
        let is_guilty = |one: &&Entered| {
            let is_its_own =
                code.relation(one.relation).span.contains(scene.call.span) && !code.relation(failing).is_auxiliary();
            let nodes: Vec<_> = one.values.iter().map(|&(_, node)| node).collect();
            let touches = || !nearest(scene.store, &nodes).is_disjoint(&near);
            one.relation == failing || self.callees[&one.relation].contains(&failing) && (is_its_own || touches())
        };
        let guilty = self.live(scene).find(is_guilty)?;
        let mut values = Vec::new();
        for (name, node) in &guilty.values {
            let path_to = |target| {
                let roots = scene.roots.iter().rev().map(|&root| (Root::Answer, root));
                shortest_path(scene.store, roots, [Some(scene.store.resolve(target)), None]).map(|(_, path)| path)
            };
            let cell = guilty.cell.filter(|&(cell, _)| scene.store.value(cell, Feature::HD).is_some());
            let in_list = cell.and_then(|(cell, _)| path_to(cell)).map(|path| [path, vec![Feature::HD]].concat());
            let path = in_list.or_else(|| path_to(*node)).filter(|path| !path.is_empty());
            let value =
                || Whereabouts::Value(scene.store.freeze(&[*node], Keep::Value), guilty.cell.map(|cell| cell.1));
            values.push((name.clone(), path.map_or_else(value, Whereabouts::Path)));
        }
        Some(Instance { relation: guilty.relation, values })
    }

    /// Newest first.
    fn live<'a>(&'a self, scene: &Scene) -> impl Iterator<Item = &'a Entered> + use<'a> {
        let (purpose, size) = (scene.purpose, scene.store.len());
        let exists = move |one: &Entered| {
            one.values.iter().map(|value| value.1).chain(one.cell.map(|cell| cell.0)).all(|node| node.index() < size)
        };
        self.entered.iter().rev().filter(move |one| one.when.0 == purpose && exists(one))
    }
}

fn nearest(store: &Store, roots: &[NodeId]) -> FxHashSet<NodeId> {
    let (mut queue, mut seen) = (VecDeque::from_iter(roots.iter().copied()), FxHashSet::default());
    while let Some(node) = queue.pop_front().filter(|_| seen.len() < NEAREST) {
        if seen.insert(store.resolve(node)) {
            queue.extend(store.arcs(node).iter().map(|arc| arc.value));
        }
    }
    seen
}
