//! Text and lines at their places. The unit is a pixel, with y downwards, and text is 14 of them high.

use unicode_width::UnicodeWidthChar;

pub(super) const LINE: f32 = 20.0;

pub(super) type Point = (f32, f32);

#[derive(Default)]
pub(crate) struct Drawing {
    pub(super) width: f32,
    pub(super) height: f32,
    pub(super) shapes: Vec<(Point, Shape)>,
}

/// Its points are relative to where it is placed.
pub(super) enum Shape {
    /// Its place is the middle of its left end, or of all of it.
    Text {
        text: String,
        style: Style,
        is_centred: bool,
    },
    Lines(Vec<Point>, Stroke),
    /// A cubic one, from the shape's place.
    Curve([Point; 3], Stroke),
    /// It hides what lies under it.
    Blank(Point),
    /// An area that the page lets the user pick, with its key.
    Target(Point, String),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Plain,
    Italic,
    Small,
    Bold,
    Good,
    Bad,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    Solid,
    Dotted,
}

impl Style {
    /// No font is at hand, so this is a generous guess.
    pub fn width(self, text: &str) -> f32 {
        let width = |c: char| match c {
            'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' | '|' | '!' | ' ' => 4.5,
            'f' | 't' | 'r' | '-' | '(' | ')' | '[' | ']' | '"' | '/' => 6.0,
            'm' | 'w' | 'M' | 'W' | '&' | '#' | '@' | '%' | '+' | '=' | '<' | '>' | '~' | '^' => 12.5,
            _ if c.is_uppercase() => 10.2,
            _ => 8.4 * c.width().unwrap_or(0) as f32,
        };
        let scale = match self {
            Style::Small => 0.82,
            Style::Bold => 1.12,
            _ => 1.0,
        };
        text.chars().map(width).sum::<f32>() * scale
    }
}

impl Drawing {
    pub(super) fn of_text(text: &str, style: Style) -> Drawing {
        let shape = Shape::Text { text: text.into(), style, is_centred: false };
        Drawing { width: style.width(text), height: LINE, shapes: vec![((0.0, LINE / 2.0), shape)] }
    }

    pub(super) fn centred(&mut self, at: Point, text: &str, style: Style) {
        self.shapes.push((at, Shape::Text { text: text.into(), style, is_centred: true }));
    }

    pub(super) fn lines(&mut self, points: &[Point], stroke: Stroke) {
        self.shapes.push(((0.0, 0.0), Shape::Lines(points.into(), stroke)));
    }

    /// Adds another, and grows to hold it.
    pub(super) fn place(&mut self, other: Drawing, (x, y): Point) {
        (self.width, self.height) = (self.width.max(x + other.width), self.height.max(y + other.height));
        self.shapes.extend(other.shapes.into_iter().map(|(at, shape)| ((at.0 + x, at.1 + y), shape)));
    }

    /// From the top down.
    pub(super) fn stack(parts: impl IntoIterator<Item = Drawing>, gap: f32) -> Drawing {
        let mut whole = Drawing::default();
        for part in parts {
            whole.place(part, (0.0, if whole.height > 0.0 { whole.height + gap } else { 0.0 }));
        }
        whole
    }
}
