//! What to decide next: edges first, and then places, entries and positions.

use super::model::{Model, Word};
use crate::sets::{self, Decision, Strategy};
use crate::signature::Elements;
use crate::source::Span;
use crate::store::{Domain, Store};

pub(super) fn decide(model: &Model, store: &Store) -> Option<Decision> {
    let has = |(slot, word): (usize, usize)| (model.slots[slot].words, word as i64 + 1);
    let is_open = |&(set, word): &_| store.membership(set, word).is_none();
    if let Some((set, word)) =
        model.preferred.iter().copied().map(has).find(is_open).or_else(|| hardest_edge(model, store).map(has))
    {
        return Some(Decision::Has(set, word));
    }
    let places = model.trees.iter().flat_map(|tree| tree.places.iter().copied());
    let among =
        |variables: &mut dyn Iterator<Item = _>| sets::decide(store, variables, Strategy::FirstFail).ok().flatten();
    among(&mut places.chain(model.words.iter().map(|word| word.entry)))
        .or_else(|| among(&mut model.words.iter().map(|word| word.position)))
}

/// An edge to the word that has the fewest left, from the nearest of its heads. Being the root comes last.
/// Ordered trees come first, because an edge there also settles the words under it.
fn hardest_edge(model: &Model, store: &Store) -> Option<(usize, usize)> {
    let words = model.words.len();
    let mut options = vec![(0u32, (usize::MAX, 0)); words * model.trees.len()];
    for (number, slot) in model.slots.iter().enumerate() {
        let note = |member: i64| {
            let word = member as usize - 1;
            let (count, nearest) = &mut options[slot.tree * words + word];
            (*count, *nearest) =
                (*count + 1, (slot.edge.map_or(words, |edge| edge.head.abs_diff(word)), number).min(*nearest));
        };
        match store.domain(slot.words)? {
            Domain::Small(bounds) => bounds.undecided().points().for_each(note),
            Domain::Medium(bounds) => bounds.undecided().points().for_each(note),
            Domain::Large(bounds) => bounds.undecided().points().for_each(note),
            Domain::Int(_) => {}
        }
    }
    let open = options.into_iter().enumerate().filter(|(_, (count, _))| *count > 0);
    let is_unordered = |index: usize| !model.grammar.trees[index / words].is_ordered;
    open.min_by_key(|&(index, (count, (distance, _)))| (is_unordered(index), count, distance))
        .map(|(index, (_, (_, slot)))| (slot, index % words))
}

pub(super) fn describe(model: &Model, decision: Decision) -> (String, Span) {
    let (Decision::Has(node, value) | Decision::AtMost(node, value)) = decision;
    if let Some(slot) = model.slots.iter().find(|slot| slot.words == node) {
        return model.edge_text(slot, value as usize - 1);
    }
    let what = |(number, word): (usize, &Word)| {
        let is_place = model.trees.iter().any(|tree| tree.places.get(number) == Some(&node));
        let kinds = [(word.entry == node, "entry"), (word.position == node, "position"), (is_place, "place")];
        kinds.into_iter().find(|(is, _)| *is).map(|(_, kind)| format!("the {kind} of {}/{}", word.typed, number + 1))
    };
    (model.words.iter().enumerate().find_map(what).unwrap_or_default(), model.grammar.trees[0].span)
}
