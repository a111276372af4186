//! Matrices as drawings.

use super::drawing::{Drawing, LINE, Shape, Stroke, Style};
use super::matrix::{Avm, Brackets};
use crate::budget;

const GAP: f32 = 4.0;

pub(super) fn typeset(avm: &Avm) -> Drawing {
    budget::tick();
    match avm {
        Avm::Text { text } => Drawing::of_text(text, Style::Plain),
        Avm::Type { text } => Drawing::of_text(text, Style::Italic),
        Avm::Tag { number, marks, value } => {
            let marks = (!marks.is_empty()).then(|| Drawing::of_text(marks, Style::Bold));
            beside([tag(*number)].into_iter().chain(marks).chain(value.as_deref().map(typeset)), GAP)
        }
        Avm::Matrix { heading, rows } => matrix(heading.as_deref(), rows),
        Avm::Row { brackets: None, items } => beside(items.iter().map(typeset), 0.0),
        Avm::Row { brackets: Some(brackets), items } => {
            let inner = beside(items.iter().map(typeset), 0.0);
            let [open, close] = [false, true].map(|is_closing| bracket(*brackets, inner.height.max(LINE), is_closing));
            beside([open, inner, close], 2.0)
        }
    }
}

fn tag(number: usize) -> Drawing {
    let width = Style::Small.width(&number.to_string()) + 7.0;
    let mut tag = Drawing { width: width + 1.0, height: LINE, shapes: Vec::new() };
    tag.lines(&[(0.5, 3.0), (width, 3.0), (width, LINE - 3.0), (0.5, LINE - 3.0), (0.5, 3.0)], Stroke::Solid);
    tag.centred((width / 2.0, LINE / 2.0), &number.to_string(), Style::Small);
    tag
}

/// Their middles are level.
fn beside(parts: impl IntoIterator<Item = Drawing>, gap: f32) -> Drawing {
    let parts: Vec<_> = parts.into_iter().collect();
    let (height, mut whole) = (parts.iter().map(|part| part.height).fold(0.0, f32::max), Drawing::default());
    for part in parts {
        let at = (if whole.width > 0.0 { whole.width + gap } else { 0.0 }, (height - part.height) / 2.0);
        whole.place(part, at);
    }
    whole
}

fn matrix(heading: Option<&str>, rows: &[(String, Avm)]) -> Drawing {
    let column = rows.iter().map(|(name, _)| Style::Small.width(name)).fold(0.0, f32::max) + GAP;
    let rows = rows.iter().map(|(name, value)| {
        beside([Drawing { width: column, ..Drawing::of_text(name, Style::Small) }, typeset(value)], GAP)
    });
    let mut whole = Drawing::default();
    whole.place(
        Drawing::stack(heading.map(|text| Drawing::of_text(text, Style::Italic)).into_iter().chain(rows), 1.0),
        (7.0, 3.0),
    );
    (whole.width, whole.height) = (whole.width + 7.0, whole.height + 3.0);
    for (side, tip) in [(1.0, 5.0), (whole.width - 1.0, whole.width - 5.0)] {
        whole.lines(&[(tip, 2.0), (side, 2.0), (side, whole.height - 2.0), (tip, whole.height - 2.0)], Stroke::Solid);
    }
    whole
}

fn bracket(brackets: Brackets, height: f32, is_closing: bool) -> Drawing {
    let width = (3.0 + height / 10.0).min(12.0);
    let ((ends, middle), length) = (if is_closing { (0.5, width) } else { (width, 0.5) }, height - 5.0);
    let shape = match brackets {
        Brackets::Angle => Shape::Lines(vec![(0.0, 0.0), (middle - ends, length / 2.0), (0.0, length)], Stroke::Solid),
        Brackets::Curly => {
            let (tip, turn, half) = (middle - ends, (length / 8.0).min(4.0), length / 2.0);
            let (stem, bend) = (tip * 0.55, turn * 0.35);
            let upper = [(0.0, 0.0), (stem * 0.75, bend), (stem, turn), (stem, half - turn), (tip * 0.7, half - bend)];
            let lower = upper.iter().rev().map(|&(x, y)| (x, length - y));
            Shape::Lines(upper.into_iter().chain([(tip, half)]).chain(lower).collect(), Stroke::Solid)
        }
        Brackets::Round => {
            Shape::Curve([(middle - ends, length / 4.0), (middle - ends, length * 0.75), (0.0, length)], Stroke::Solid)
        }
    };
    Drawing { width: width + 0.5, height, shapes: vec![((ends, 2.5), shape)] }
}
