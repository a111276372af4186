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
pub(crate) use arcs::arcs;
use drawing::Drawing;
pub(crate) use graphs::{derivation, dominance, hierarchy, scoping, search_tree};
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
        Some(Backbone::Derivation(tree)) => vec![derivation(&code.program.signature, tree), matrices()],
        None => vec![matrices()],
    }
}

pub(crate) fn sign(code: Code, sign: &Answer) -> Figure {
    Figure::Matrices(matrix::answer(code, sign, Lines::One))
}
