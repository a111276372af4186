//! Pictures, as SVG and as LaTeX. A matrix keeps its structure, because LaTeX and the page set it
//! themselves. All else is laid out here, once for both.

mod arcs;
mod crossing;
mod diagram;
mod drawing;
mod graphs;
mod latex;
pub(crate) mod matrix;
mod svg;
mod typeset;

use crate::engine::Answer;
use crate::program::Code;
use crate::reading::Backbone;
use crate::render::types::Card;
pub(crate) use arcs::arcs;
use drawing::Drawing;
pub(crate) use graphs::{derivation, dominance, hierarchy, neighbourhood, scoping, search_tree};
pub(crate) use latex::latex;
use matrix::{Avm, Lines};
pub(crate) use svg::svg;

pub(crate) enum Figure {
    /// Lines of them.
    Matrices(Vec<Avm>),
    Drawing(Drawing),
}

/// Its trees, and then its matrix. `variables` names the items of the answer to a query of goals alone.
pub(crate) fn reading(
    code: Code,
    (answer, backbone): (&Answer, &Option<Backbone>),
    variables: Option<&[Box<str>]>,
) -> Vec<Figure> {
    let matrices = || Figure::Matrices(matrix::answer(code, answer, Lines::of(variables, None)));
    match backbone {
        Some(Backbone::Dependency(analysis)) => arcs(&code.program.trees, analysis),
        Some(Backbone::Derivation(tree)) => vec![derivation(&code.program.signature, tree, 0), matrices()],
        None => vec![matrices()],
    }
}

pub(crate) fn sign(code: Code, sign: &Answer) -> Figure {
    Figure::Matrices(matrix::answer(code, sign, Lines::One))
}

/// The constraint of a type. A feature that says no more than its declaration has a row too.
pub(crate) fn constraint(code: Code, card: &Card) -> Option<Figure> {
    let mut lines = matrix::answer(code, &Answer::unconditional(card.constraint.clone()?), Lines::One);
    if matches!(lines[0], Avm::Type { .. }) && !card.features.is_empty() {
        lines[0] = Avm::Matrix { heading: Some(card.name.into()), rows: Vec::new() };
    }
    if let Avm::Matrix { rows, .. } = &mut lines[0] {
        for (feature, value) in &card.features {
            if !rows.iter().any(|(shown, _)| shown.eq_ignore_ascii_case(feature)) {
                rows.push((feature.to_uppercase(), Avm::Type { text: value.clone() }));
            }
        }
    }
    Some(Figure::Matrices(lines))
}
