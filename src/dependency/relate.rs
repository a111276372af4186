//! What the built-in relations on words mean within a sentence.
//!
//! An entry's own `takes` and the rest have been read off it, and selected from, already. They run here
//! all the same, because their arguments may be shared with its features, and statements may post more.

use super::model::{Model, Slot, members, numbers};
use crate::engine::{Reduction, WordGoal};
use crate::program::WordRelation;
use crate::sets::Constraint;
use crate::signature::{Runs, Sort};
use crate::store::{Bounds, Fail, NodeId, Store};

pub(super) fn reduce(
    model: &Model,
    WordGoal { relation, arguments }: WordGoal,
    context: Option<NodeId>,
    store: &mut Store,
) -> Result<Reduction, Fail> {
    let (node, grammar) = (store.resolve(arguments[relation.word()]), model.grammar);
    let Some(word) = model.words.iter().position(|word| store.resolve(word.sign) == node) else {
        return Ok(Reduction::Wait(vec![node]));
    };
    let mut labels = Vec::new();
    if let Some((position, is_place)) = relation.label() {
        let sort = store.sort(arguments[position]);
        labels.extend((0..grammar.labels.len()).filter(|&label| {
            grammar.labels[label].is_place == is_place && store.types.overlap(grammar.labels[label].sort, sort)
        }));
    }
    let slots = || {
        let is_meant = |slot: &&Slot| slot.edge.is_some_and(|edge| edge.head == word && labels.contains(&edge.label));
        model.slots.iter().filter(is_meant)
    };
    let is_left_out = labels.iter().any(|&label| grammar.labels[label].tree >= model.trees.len());
    match relation {
        WordRelation::Position => store.unify(model.words[word].position, arguments[1])?,
        WordRelation::Yield => {
            let tree = model.trees.iter().find(|tree| Some(tree.marker) == context).unwrap_or(&model.trees[0]);
            store.unify(tree.yields[word], arguments[1])?;
        }
        WordRelation::Daughters | WordRelation::Takes if is_left_out => {}
        WordRelation::Daughters => {
            store.make_set(arguments[2])?;
            return Ok(Reduction::Constraint(
                &Constraint::Union,
                slots().map(|slot| slot.positions).chain([arguments[2]]).collect(),
            ));
        }
        WordRelation::Takes if !model.is_saturated => {}
        WordRelation::Takes => match &slots().map(|slot| slot.count).collect::<Vec<_>>()[..] {
            &[only] => store.unify(only, arguments[1])?,
            counts => {
                let all = store.make(Sort::TOP);
                store.equate(all, &members(0..counts.len()))?;
                return Ok(Reduction::Constraint(&Constraint::SelectSum, [counts, &[all, arguments[1]]].concat()));
            }
        },
        WordRelation::Blocks => store.tighten(model.words[word].blocks, &Bounds::including(members(labels)))?,
        WordRelation::Fills | WordRelation::At => return link(model, word, (arguments[0], &labels), store),
    }
    Ok(Reduction::Solved)
}

/// Keeps the word's label, or its place, among those that the node covers. Once that is known, the node is it.
fn link(model: &Model, word: usize, (node, labels): (NodeId, &[usize]), store: &mut Store) -> Result<Reduction, Fail> {
    let (grammar, mut open) = (model.grammar, Vec::new());
    let by_tree: Vec<_> = labels.chunk_by(|&a, &b| grammar.labels[a].tree == grammar.labels[b].tree).collect();
    for &labels in &by_tree {
        let (first, allowed) = (&grammar.labels[labels[0]], members(labels.iter().copied()));
        let Some(tree) = model.trees.get(first.tree) else { continue };
        let (variable, actual) = if first.is_place {
            store.restrict(tree.places[word], &allowed)?;
            (tree.places[word], store.integer(tree.places[word]).map(Runs::point))
        } else {
            store.tighten(tree.labels[word], &Bounds::within(allowed))?;
            (
                tree.labels[word],
                store.bounds::<Runs>(tree.labels[word]).filter(Bounds::is_fixed).map(|bounds| bounds.lower),
            )
        };
        match actual {
            _ if labels.len() == 1 || by_tree.len() > 1 => {}
            Some(actual) => numbers(&actual).try_for_each(|label| store.narrow(node, grammar.labels[label].sort))?,
            None => open.extend([variable, node]),
        }
    }
    Ok(if open.is_empty() { Reduction::Solved } else { Reduction::Wait(open) })
}
