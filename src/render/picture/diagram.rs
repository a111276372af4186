//! Trees and graphs in layers. Each node lies under all that lead to it, and is centred over those that hang from it.

use super::drawing::{Drawing, LINE, Point, Shape, Stroke, Style};
use crate::budget;

#[derive(Default)]
pub(super) struct Diagram {
    pub nodes: Vec<Node>,
    pub edges: Vec<(usize, usize, Stroke)>,
    /// The layers go from left to right, which suits long names and many children.
    pub is_sideways: bool,
}

pub(super) struct Node {
    pub lines: Vec<(String, Style)>,
    /// What the page knows it by, if it can be picked.
    pub key: Option<String>,
}

impl Node {
    pub fn size(&self) -> Point {
        (
            self.lines.iter().map(|(text, style)| style.width(text)).fold(0.0, f32::max) + 8.0,
            self.lines.len() as f32 * LINE,
        )
    }

    pub fn draw(&self) -> Drawing {
        let (size, mut drawing) = (self.size(), Drawing::default());
        (drawing.width, drawing.height) = size;
        drawing.shapes.push(((2.0, 2.0), Shape::Blank((size.0 - 4.0, size.1 - 4.0))));
        for (row, (text, style)) in self.lines.iter().enumerate() {
            drawing.centred((size.0 / 2.0, (row as f32 + 0.5) * LINE), text, *style);
        }
        drawing.shapes.extend(self.key.clone().map(|key| ((0.0, 0.0), Shape::Target(size, key))));
        drawing
    }
}

impl Diagram {
    pub fn draw(&self) -> Drawing {
        // Along a layer, and across the layers.
        let turned = |(x, y): Point| if self.is_sideways { (y, x) } else { (x, y) };
        let (order, layers, parents) = self.layers();
        let sizes: Vec<_> = self.nodes.iter().map(|node| turned(node.size())).collect();
        let (gap, distance) = if self.is_sideways { (2.0, 36.0) } else { (10.0, 26.0) };
        let along = spread(&order, &parents, |node| sizes[node].0 + gap);
        let mut starts = vec![0.0; layers.iter().max().map_or(1, |last| last + 2)];
        (0..sizes.len()).for_each(|node| starts[layers[node] + 1] = sizes[node].1.max(starts[layers[node] + 1]));
        (1..starts.len()).for_each(|layer| starts[layer] += starts[layer - 1] + distance);

        let mut drawing = Drawing::default();
        for &(from, to, stroke) in &self.edges {
            budget::tick();
            let [start, end] =
                [(along[from], starts[layers[from]] + sizes[from].1), (along[to], starts[layers[to]])].map(turned);
            if self.is_sideways {
                // Straight lines to many children would cut through their names.
                let down = end.1 - start.1;
                let bend = (end.0 - distance, start.1);
                drawing.lines(&[start, bend], stroke);
                drawing.shapes.push((
                    bend,
                    Shape::Curve([(distance / 2.0, 0.0), (distance / 2.0, down), (distance, down)], stroke),
                ));
            } else {
                drawing.lines(&[start, end], stroke);
            }
        }
        for (number, node) in self.nodes.iter().enumerate() {
            budget::tick();
            drawing.place(node.draw(), turned((along[number] - sizes[number].0 / 2.0, starts[layers[number]])));
        }
        drawing
    }

    /// The nodes with parents first, and for each its layer and the parent that it hangs from. A cycle is cut anywhere.
    fn layers(&self) -> (Vec<usize>, Vec<usize>, Vec<Option<usize>>) {
        let count = self.nodes.len();
        let (mut children, mut waiting) = (vec![Vec::new(); count], vec![0usize; count]);
        for &(from, to, _) in &self.edges {
            children[from].push(to);
            waiting[to] += 1;
        }
        let (mut order, mut layers, mut parents, mut is_placed) =
            (Vec::new(), vec![0; count], vec![None; count], vec![false; count]);
        let roots: Vec<_> = (0..count).filter(|&node| waiting[node] == 0).chain(0..count).collect();
        for root in roots {
            let mut agenda = vec![root];
            while let Some(node) = agenda.pop() {
                if std::mem::replace(&mut is_placed[node], true) {
                    continue;
                }
                order.push(node);
                for &child in children[node].iter().rev().filter(|&&child| !is_placed[child]) {
                    if layers[child] <= layers[node] {
                        (layers[child], parents[child]) = (layers[node] + 1, Some(node));
                    }
                    waiting[child] -= 1;
                    agenda.extend((waiting[child] == 0).then_some(child));
                }
            }
        }
        (order, layers, parents)
    }
}

/// The middle of each node along its layer. A node has the room that its subtree needs.
fn spread(order: &[usize], parents: &[Option<usize>], extent: impl Fn(usize) -> f32) -> Vec<f32> {
    let mut below = vec![0.0f32; order.len()];
    for &node in order.iter().rev() {
        let room = below[node].max(extent(node));
        parents[node].into_iter().for_each(|parent| below[parent] += room);
    }
    let (mut free, mut free_at_top, mut places) = (vec![0.0; order.len()], 0.0, vec![(0.0, 0.0); order.len()]);
    for &node in order {
        let (room, next) =
            (below[node].max(extent(node)), parents[node].map_or(&mut free_at_top, |parent| &mut free[parent]));
        places[node] = (*next, room);
        *next += room;
        free[node] = places[node].0 + (room - below[node]) / 2.0;
    }
    let (mut middles, mut ends) = (vec![0.0; order.len()], vec![None::<Point>; order.len()]);
    for &node in order.iter().rev() {
        let ((start, room), half) = (places[node], extent(node) / 2.0);
        middles[node] = ends[node].map_or(start + room / 2.0, |(first, last)| {
            ((first + last) / 2.0).min(start + room - half).max(start + half)
        });
        if let Some(parent) = parents[node] {
            ends[parent] = Some((middles[node], ends[parent].map_or(middles[node], |(_, last)| last)));
        }
    }
    middles
}
