//! Figures as one LaTeX document, a page each. A matrix is plain mathematics, and a drawing is TikZ, so each can be pasted into a paper.

use super::Figure;
use super::drawing::{Drawing, Point, Shape, Stroke, Style};
use super::matrix::{Avm, Brackets};
use crate::budget;

const PREAMBLE: &str = r"\documentclass[multi=figurepage, border=6pt]{standalone}
\usepackage{iftex, amsmath, tikz}
\ifPDFTeX\usepackage[T1]{fontenc}\else\usepackage{fontspec}\fi
\newenvironment{figurepage}{}{}
\begin{document}
";

/// Points to a pixel, so that a drawing suits text of 10 points.
const SCALE: f32 = 0.66;

pub(crate) fn latex(figures: &[Figure]) -> String {
    let page = |figure: &Figure| {
        let body = match figure {
            Figure::Matrices(lines) => format!(
                "$\\begin{{array}}{{@{{}}l@{{}}}}\n{}\n\\end{{array}}$",
                lines.iter().map(math).collect::<Vec<_>>().join(" \\\\[4pt]\n")
            ),
            Figure::Drawing(drawing) => tikz(drawing),
        };
        format!("\\begin{{figurepage}}%\n{body}%\n\\end{{figurepage}}\n")
    };
    format!("{PREAMBLE}{}\\end{{document}}", figures.iter().map(page).collect::<String>())
}

fn math(avm: &Avm) -> String {
    match avm {
        Avm::Text { text } => format!("\\text{{{}}}", escape(text)),
        Avm::Type { text } => format!("\\textit{{{}}}", escape(text)),
        Avm::Tag { number, value, .. } => {
            format!(
                "{{\\fboxsep=1.5pt\\fbox{{\\scriptsize {number}}}}}{}",
                value.as_deref().map(|value| format!("\\,{}", math(value))).unwrap_or_default()
            )
        }
        Avm::Matrix { heading, rows } => {
            let heading =
                heading.iter().map(|text| format!("\\multicolumn{{2}}{{@{{}}l@{{}}}}{{\\textit{{{}}}}}", escape(text)));
            let rows =
                rows.iter().map(|(name, value)| format!("\\text{{\\footnotesize {}}} & {}", escape(name), math(value)));
            let rows = heading.chain(rows).collect::<Vec<_>>().join(" \\\\\n");
            format!(
                "\\vcenter{{\\kern1pt\\hbox{{$\\left[\\begin{{array}}{{@{{}}l@{{\\;\\;}}l@{{}}}}\n{rows}\n\\end{{array}}\\right]$}}\\kern1pt}}"
            )
        }
        Avm::Row { brackets, items } => {
            let (open, close) = match brackets {
                Some(Brackets::Angle) => ("\\left\\langle ", "\\right\\rangle "),
                Some(Brackets::Curly) => ("\\left\\{", "\\right\\}"),
                Some(Brackets::Round) => ("\\!\\left(", "\\right)"),
                None => ("", ""),
            };
            format!("{open}{}{close}", items.iter().map(math).collect::<Vec<_>>().join("%\n"))
        }
    }
}

fn tikz(drawing: &Drawing) -> String {
    // TeX's lengths end at 16,383 points.
    let scale = SCALE.min(16_000.0 / drawing.width.max(drawing.height));
    let command = |((x, y), shape): &(Point, Shape)| {
        let at = |point: Point| format!("({:.1}pt, {:.1}pt)", (x + point.0) * scale, 0.0 - (y + point.1) * scale);
        let (here, draw) =
            (
                at((0.0, 0.0)),
                |stroke: &Stroke| if *stroke == Stroke::Dotted { "\\draw[densely dotted]" } else { "\\draw" },
            );
        match shape {
            Shape::Text { text, style, is_centred } => {
                let font = match style {
                    Style::Plain | Style::Good | Style::Bad => "",
                    Style::Italic => "\\itshape ",
                    Style::Small => "\\footnotesize ",
                    Style::Bold => "\\bfseries ",
                };
                format!(
                    "\\node[anchor=mid{}] at {here} {{{font}{}}};\n",
                    if *is_centred { "" } else { " west" },
                    escape(text)
                )
            }
            Shape::Lines(corners, stroke) => {
                format!("{} {};\n", draw(stroke), corners.iter().copied().map(at).collect::<Vec<_>>().join(" -- "))
            }
            Shape::Curve([first, second, end], stroke) => {
                format!("{} {here} .. controls {} and {} .. {};\n", draw(stroke), at(*first), at(*second), at(*end))
            }
            Shape::Blank(size) => format!("\\fill[white] {here} rectangle {};\n", at(*size)),
            Shape::Target(..) => String::new(),
        }
    };
    format!(
        "\\begin{{tikzpicture}}[inner sep=0pt]\n{}\\end{{tikzpicture}}",
        drawing.shapes.iter().map(command).collect::<String>()
    )
}

fn escape(text: &str) -> String {
    budget::tick();
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '"' => "\\textquotedbl{}".into(),
        '\'' => "\\textquotesingle{}".into(),
        '`' => "\\textasciigrave{}".into(),
        'ε' => "\\ensuremath{\\varepsilon}".into(),
        '…' => "\\dots{}".into(),
        // Fonts join these into dashes and quotation marks.
        '-' | '<' | '>' | ',' => format!("{c}{{}}"),
        _ if c.is_control() => escape(&c.escape_debug().to_string()),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
