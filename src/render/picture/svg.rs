//! Figures as one SVG document, one under the other.

use super::Figure;
use super::drawing::{Drawing, Point, Shape, Stroke, Style};
use super::typeset::typeset;
use crate::budget;

const MARGIN: f32 = 8.0;
const GAP: f32 = 24.0;

pub(crate) fn svg(figures: &[Figure]) -> String {
    let (mut body, mut width, mut top) = (String::new(), 0.0f32, MARGIN);
    for figure in figures {
        let drawing = match figure {
            Figure::Matrices(lines) => &Drawing::stack(lines.iter().map(typeset), 6.0),
            Figure::Drawing(drawing) => drawing,
        };
        body.extend(drawing.shapes.iter().map(|((x, y), shape)| element((x + MARGIN, y + top), shape) + "\n"));
        (width, top) = (width.max(drawing.width), top + drawing.height + GAP);
    }
    let (width, height) = ((width + 2.0 * MARGIN).ceil(), (top - GAP + MARGIN).max(1.0).ceil());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"14\" xml:space=\"preserve\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{body}</svg>"
    )
}

fn element((x, y): Point, shape: &Shape) -> String {
    budget::tick();
    let points = |points: &[Point]| {
        points.iter().map(|point| format!("{:.1},{:.1}", x + point.0, y + point.1)).collect::<Vec<_>>().join(" ")
    };
    let path = |course: String, stroke: Stroke| {
        let dashes = if stroke == Stroke::Dotted { " stroke-dasharray=\"2 3\"" } else { "" };
        format!("<path d=\"{course}\" fill=\"none\" stroke=\"black\"{dashes}/>")
    };
    let area =
        |(width, height): Point| format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"");
    match shape {
        Shape::Text { text, style, is_centred } => {
            let look = match style {
                Style::Plain => "",
                Style::Italic => " font-style=\"italic\"",
                Style::Small => " font-size=\"11.5\"",
                Style::Bold => " font-weight=\"bold\"",
                Style::Good => " fill=\"#11692b\"",
                Style::Bad => " fill=\"#b3261e\"",
            };
            let anchor = if *is_centred { " text-anchor=\"middle\"" } else { "" };
            format!("<text x=\"{x:.1}\" y=\"{y:.1}\" dy=\"0.35em\"{anchor}{look}>{}</text>", escape(text))
        }
        Shape::Lines(corners, stroke) => path(format!("M{}", points(corners)), *stroke),
        Shape::Curve(controls, stroke) => path(format!("M{x:.1},{y:.1} C{}", points(controls)), *stroke),
        Shape::Blank(size) => area(*size) + " fill=\"white\"/>",
        Shape::Target(size, key) => area(*size) + &format!(" rx=\"4\" fill=\"none\" data-key=\"{}\"/>", escape(key)),
    }
}

fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        // XML cannot hold these at all.
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => c.escape_debug().to_string(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
