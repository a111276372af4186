//! A tree with crossing branches. Its leaves stand in a row, in the order of the sentence.

use super::diagram::Diagram;
use super::drawing::{Drawing, Stroke};
use crate::budget;
use crate::chart::Stretch;

const GAP: f32 = 12.0;
const DISTANCE: f32 = 22.0;

/// The nodes are in preorder, each with its stretch.
pub(super) fn draw(Diagram { nodes, edges, .. }: &Diagram, stretches: &[&Stretch]) -> Drawing {
    let (sizes, mut daughters): (Vec<_>, _) =
        (nodes.iter().map(|node| node.size()).collect(), vec![Vec::new(); nodes.len()]);
    edges.iter().for_each(|&(mother, daughter, _)| daughters[mother].push(daughter));

    let mut leaves: Vec<_> = (0..nodes.len()).filter(|&node| daughters[node].is_empty()).collect();
    leaves.sort_by_key(|&leaf| (stretches[leaf].span.start, stretches[leaf].span.end));
    let (mut middles, mut free) = (vec![0.0; nodes.len()], 0.0);
    for &leaf in &leaves {
        middles[leaf] = free + sizes[leaf].0 / 2.0;
        free += sizes[leaf].0 + GAP;
    }

    // A mother stands on a bar over her daughters, in the lowest layer above theirs that has room for both.
    let (mut layers, mut taken) = (vec![0; nodes.len()], vec![Vec::<(f32, f32)>::new()]);
    for mother in (0..nodes.len()).rev().filter(|&node| !daughters[node].is_empty()) {
        budget::spend(nodes.len());
        let below = || daughters[mother].iter().map(|&daughter| middles[daughter]);
        let (left, right, half) =
            (below().fold(f32::MAX, f32::min), below().fold(f32::MIN, f32::max), sizes[mother].0 / 2.0);
        // Not over another's leaf, whose line up would then run through her.
        let is_hers = |&&leaf: &&usize| stretches[mother].gaps.binary_search(&stretches[leaf].span.start).is_err();
        let is_clear = |middle: &f32| {
            leaves.iter().filter(|leaf| !is_hers(leaf)).all(|&leaf| (middles[leaf] - middle).abs() > half)
        };
        let middle = [(left + right) / 2.0, right, left].into_iter().find(is_clear).unwrap_or(right);
        let room = (left.min(middle - half) - GAP, right.max(middle + half));
        let lowest = daughters[mother].iter().map(|&daughter| layers[daughter] + 1).max().unwrap_or(1);
        let is_free = |layer: &usize| {
            taken.get(*layer).is_none_or(|own| own.iter().all(|other| other.1 < room.0 || room.1 < other.0))
        };
        (middles[mother], layers[mother]) = (middle, (lowest..).find(is_free).unwrap_or(lowest));
        taken.resize(taken.len().max(layers[mother] + 1), Vec::new());
        taken[layers[mother]].push(room);
    }

    let inner = (0..nodes.len()).filter(|&node| layers[node] > 0).map(|node| sizes[node].1);
    let pitch = inner.fold(0.0, f32::max) + DISTANCE;
    let shift = (0..nodes.len()).map(|node| sizes[node].0 / 2.0 - middles[node]).fold(0.0, f32::max);
    let top = |node: usize| (middles[node] + shift, (taken.len() - 1 - layers[node]) as f32 * pitch);
    let mut drawing = Drawing::default();
    for &(mother, daughter, _) in edges {
        let ((x, y), end) = (top(mother), top(daughter));
        let (bottom, bar) = (y + sizes[mother].1, y + pitch - DISTANCE / 2.0);
        drawing.lines(&[(x, bottom), (x, bar), (end.0, bar), end], Stroke::Solid);
    }
    for (number, node) in nodes.iter().enumerate() {
        drawing.place(node.draw(), (top(number).0 - sizes[number].0 / 2.0, top(number).1));
    }
    drawing
}
