//! The tree that `daughters` gives a sign.
//!
//! It is read off the answer, whichever parser gave that. An answer does not say where its words stand, so of the
//! ways to divide a mother's among her daughters, the one with the fewest gaps is shown.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::coverage::Stretch;
use super::{Detail, Extent, Label, Lattice, Tree, labels};
use crate::budget;
use crate::engine::Answer;
use crate::program::Program;
use crate::signature::Sort;
use crate::store::{Keep, NodeId, Store};
use crate::syntax::show;

/// Only a sentence that repeats its words has so many divisions under way.
const BEAM: usize = 1000;

/// `None` if the answer is no sign. A parser of grammar rules has no lattice.
pub(crate) fn constituency(
    program: &Program,
    answer: &Answer,
    lattice: Option<&Lattice>,
    detail: Detail,
) -> Option<Tree> {
    let (signs, mut store, mut roots) = (&program.signs, Store::new(&program.signature, Sort::BOTTOM), Vec::new());
    store.thaw(&answer.structure, &mut roots);
    let top = Some(roots[0]).filter(|&top| signs.is_sign(&store, top))?;
    let words_of = |store: &Store, sign| -> Vec<&str> {
        let text = |word| if let Sort::Str(word) = store.sort(word) { program.signature.text(word) } else { "_" };
        signs.words_of(store, sign).into_iter().map(text).collect()
    };
    let sentence = words_of(&store, top);
    let lattice = lattice.filter(|lattice| lattice.last_vertex() == sentence.len());

    let (mut tree, mut ancestors, mut above) = (Tree::default(), Vec::new(), FxHashSet::default());
    let mut agenda = vec![(top, 0, Some(Stretch::from(0..sentence.len())))];
    while let Some((sign, depth, stretch)) = agenda.pop() {
        budget::tick();
        ancestors.drain(depth..).for_each(|left| _ = above.remove(&left));
        ancestors.extend(above.insert(sign).then_some(sign));
        // A grammar with its own parser may make a sign its own descendant.
        let daughters = if ancestors.len() > depth { signs.daughters_of(&store, sign) } else { Vec::new() };

        let words = match &stretch {
            _ if daughters.is_empty() => (!signs.phonology.is_empty()).then(|| words_of(&store, sign).join(" ")),
            stretch => stretch.as_ref().filter(|own| !own.gaps.is_empty()).map(|own| own.text(&sentence)),
        };
        let label =
            Label::Sign { species: show(&program.signature, store.sort(sign)), words, is_leaf: daughters.is_empty() };
        tree.nodes.push((depth, label.named(labels::entailed(program, &mut store, sign))));
        tree.extents.push(stretch.clone().filter(|_| !signs.phonology.is_empty()).map(|stretch| Extent {
            characters: lattice.and_then(|lattice| lattice.characters(&stretch.span)),
            stretch,
        }));
        tree.signs.extend((detail == Detail::Signs).then(|| store.freeze(&[sign], Keep::Value)));

        let words: Vec<_> = daughters.iter().map(|&daughter| words_of(&store, daughter)).collect();
        let shares = stretch.and_then(|stretch| share_out(&stretch, &sentence, &words));
        let shares = shares.map_or(vec![None; daughters.len()], |shares| shares.into_iter().map(Some).collect());
        let mut placed: Vec<(NodeId, _)> = daughters.into_iter().zip(shares).collect();
        placed.sort_by_key(|(_, share)| share.as_ref().map(|share| share.span.start));
        agenda.extend(placed.into_iter().rev().map(|(daughter, share)| (daughter, depth + 1, share)));
    }
    Some(tree)
}

/// The stretch of each daughter, if they have the mother's words between them. One without words stands at her end.
fn share_out(mother: &Stretch, sentence: &[&str], daughters: &[Vec<&str>]) -> Option<Vec<Stretch>> {
    let positions: Vec<_> = mother.positions().collect();
    let owners = divide(&positions, sentence, daughters)?;
    let share = |daughter| {
        let own: Vec<_> =
            positions.iter().zip(&owners).filter(|&(_, &owner)| owner == daughter).map(|(&at, _)| at).collect();
        if own.is_empty() { (mother.span.end..mother.span.end).into() } else { Stretch::of(&own) }
    };
    Some((0..daughters.len()).map(share).collect())
}

/// How many words each daughter has been given, and which got the last.
#[derive(PartialEq, Eq, Hash)]
struct Division {
    given: Vec<usize>,
    owner: usize,
}

/// For each position, the daughter that it goes to, so that there are as few runs of adjacent words as can be.
fn divide(positions: &[usize], sentence: &[&str], daughters: &[Vec<&str>]) -> Option<Vec<usize>> {
    if daughters.iter().map(Vec::len).sum::<usize>() != positions.len() {
        return None;
    }
    // Each with its number of runs, and with the division of one word less that it comes from.
    let start = (Division { given: vec![0; daughters.len()], owner: usize::MAX }, (0, 0));
    let mut layers = vec![IndexMap::<_, (usize, usize), FxBuildHasher>::from_iter([start])];
    for (step, &position) in positions.iter().enumerate() {
        let (mut next, is_adjacent) = (IndexMap::default(), step > 0 && positions[step - 1] + 1 == position);
        for (before, (Division { given, owner: last }, &(runs, _))) in layers[step].iter().enumerate() {
            budget::tick();
            for owner in (0..daughters.len()).filter(|&at| daughters[at].get(given[at]) == Some(&sentence[position])) {
                let (mut given, way) = (given.clone(), (runs + usize::from(!is_adjacent || owner != *last), before));
                given[owner] += 1;
                let best = next.entry(Division { given, owner }).or_insert(way);
                *best = way.min(*best);
            }
        }
        next.sort_by(|_, a: &(usize, usize), _, b| a.0.cmp(&b.0));
        next.truncate(BEAM);
        layers.push(next);
    }
    let (mut owners, mut at) = (Vec::new(), 0);
    for layer in layers[1..].iter().rev() {
        let (division, &(_, before)) = layer.get_index(at)?;
        owners.push(division.owner);
        at = before;
    }
    owners.reverse();
    Some(owners)
}
