//! Dependency trees, as arcs over the words. An edge that is only possible is dotted.

use super::Figure;
use super::drawing::{Drawing, LINE, Shape, Stroke, Style};
use crate::dependency::Analysis;
use crate::program::Trees;

const RISE: f32 = 24.0;
/// With more, only the sure edges are drawn.
const MOST_POSSIBLE: usize = 40;

struct Arc<'a> {
    head: usize,
    word: usize,
    label: String,
    stroke: Stroke,
    level: usize,
    places: &'a [f32],
}

/// One for each tree. The key of a word is its position, counted on through the trees.
pub(crate) fn arcs(grammar: &Trees, analysis: &Analysis) -> Vec<Figure> {
    (0..analysis.trees()).map(|tree| Figure::Drawing(draw(grammar, analysis, tree))).collect()
}

fn draw(grammar: &Trees, analysis: &Analysis, tree: usize) -> Drawing {
    let title = (analysis.trees() > 1).then(|| &*grammar.trees[tree].name);
    let (mut drawing, mut places) = (Drawing::default(), Vec::new());
    drawing.width = title.map_or(0.0, |title| Style::Bold.width(title).max(30.0) + 8.0);
    for word in &analysis.words {
        let width = Style::Italic.width(&word.form).max(44.0) + 18.0;
        places.push(drawing.width + width / 2.0);
        drawing.width += width;
    }
    let arcs = levelled(grammar, analysis, tree, &places);
    let base = (arcs.iter().map(|arc| arc.level).max().unwrap_or(0) + 1) as f32 * RISE;
    let arrow = |drawing: &mut Drawing, x: f32| {
        drawing.lines(&[(x - 3.0, base - 7.0), (x, base), (x + 3.0, base - 7.0)], Stroke::Solid)
    };
    for arc in &arcs {
        let ((from, to), rise) = (arc.ends(), arc.level as f32 * RISE / 0.75);
        drawing
            .shapes
            .push(((from, base), Shape::Curve([(0.0, -rise), (to - from, -rise), (to - from, 0.0)], arc.stroke)));
        arrow(&mut drawing, to);
    }
    for arc in &arcs {
        let ((from, to), width, y) = (arc.ends(), Style::Small.width(&arc.label) + 2.0, base - arc.level as f32 * RISE);
        drawing.shapes.push((((from + to - width) / 2.0, y - 7.0), Shape::Blank((width, 14.0))));
        drawing.centred(((from + to) / 2.0, y), &arc.label, Style::Small);
    }
    drawing.height = base + LINE + 2.0;
    for ((word, &x), key) in analysis.words.iter().zip(&places).zip(tree * places.len()..) {
        let width = Style::Italic.width(&word.form) + 8.0;
        drawing.centred((x, base + 12.0), &word.form, Style::Italic);
        drawing.shapes.push(((x - width / 2.0, base + 2.0), Shape::Target((width, LINE), key.to_string())));
        if word.attachments[tree].is_root() {
            drawing.lines(&[(x, 4.0), (x, base)], Stroke::Solid);
            arrow(&mut drawing, x);
        }
        if let Some(place) = word.attachments[tree].place() {
            drawing.centred((x, base + 10.0 + LINE), &grammar.labels[place].name, Style::Small);
            drawing.height = base + 2.0 * LINE;
        }
    }
    title.into_iter().for_each(|title| drawing.place(Drawing::of_text(title, Style::Bold), (0.0, base + 2.0)));
    drawing
}

impl Arc<'_> {
    fn words(&self) -> (usize, usize) {
        (self.head.min(self.word), self.head.max(self.word))
    }

    /// It leaves its head beside the arrow that reaches that, and the higher, the nearer.
    fn ends(&self) -> (f32, f32) {
        let offset = (14.0 - 2.0 * self.level as f32).max(5.0);
        (self.places[self.head] + if self.word < self.head { -offset } else { offset }, self.places[self.word])
    }
}

/// Each lies above the shorter ones that it overlaps.
fn levelled<'a>(grammar: &Trees, analysis: &Analysis, tree: usize, places: &'a [f32]) -> Vec<Arc<'a>> {
    let attachments = || analysis.words.iter().map(|word| &word.attachments[tree].edges);
    let shows_possible = attachments().filter(|edges| edges.len() > 1).map(Vec::len).sum::<usize>() <= MOST_POSSIBLE;
    let mut arcs: Vec<Arc> = Vec::new();
    for (word, edges) in attachments().enumerate().filter(|(_, edges)| shows_possible || edges.len() == 1) {
        for edge in edges.iter().flatten() {
            let (label, stroke) =
                (&*grammar.labels[edge.label].name, if edges.len() == 1 { Stroke::Solid } else { Stroke::Dotted });
            match arcs.iter_mut().find(|arc| (arc.head, arc.word) == (edge.head, word)) {
                Some(arc) => arc.label += &format!("/{label}"),
                None => arcs.push(Arc { head: edge.head, word, label: label.into(), stroke, level: 1, places }),
            }
        }
    }
    arcs.sort_by_key(|arc| arc.head.abs_diff(arc.word));
    for position in 0..arcs.len() {
        let (first, last) = arcs[position].words();
        let lower = arcs[..position].iter().filter(|other| other.words().0 < last && first < other.words().1);
        arcs[position].level = 1 + lower.map(|other| other.level).max().unwrap_or(0);
    }
    arcs
}
