//! How a goal is written around its arguments.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::chr::{FunctorId, Stored};
use crate::program::{BuiltIn, Kind, Piece, Relation};
use crate::sets::{Constraint, Linear};
use crate::syntax::quote_name;

/// `a < b`, `name(a, b)`, or with a result, `c = name(a, b)`.
pub(super) fn pieces(relation: &Relation) -> Vec<Piece> {
    use Piece::{Argument, Operand};
    let value = match &relation.kind {
        Kind::BuiltIn(BuiltIn::Computed) => {
            vec![Argument(0), text(" = <$("), Argument(1), text(")>:("), Argument(2), text(")")]
        }
        Kind::Frame(frame) => {
            vec![text("keep("), Argument(1), text(", "), Argument(0), text(format!(", [{}])", frame.undecided))]
        }
        Kind::Path(_) => vec![Argument(0), text(format!(" = {}:(", relation.name)), Argument(1), text(")")],
        Kind::BuiltIn(BuiltIn::Range) => vec![Operand(0), text(".."), Operand(1)],
        Kind::BuiltIn(BuiltIn::Interval) => vec![text("{"), Operand(0), text(".."), Operand(1), text("}")],
        // Alone, a range would stand for all its integers.
        Kind::Constraint(Constraint::Singleton) => vec![text("{int & "), Operand(0), text("}")],
        Kind::Constraint(Constraint::Linear(linear)) if relation.has_result => {
            sum(linear.coefficients[..relation.arguments()].iter().copied().enumerate())
        }
        Kind::Constraint(Constraint::Linear(linear)) => comparison(linear),
        Kind::Constraint(Constraint::Not(_)) => {
            [vec![text("implies((")], call(relation), vec![text("), (fail))")]].concat()
        }
        Kind::Stored(Stored::Symbol(FunctorId::WORD)) => vec![Argument(0)],
        Kind::Stored(Stored::Symbol(FunctorId::EOF)) => call(relation),
        Kind::Stored(Stored::Symbol(_)) => [vec![text("#")], call(relation)].concat(),
        Kind::Stored(Stored::Hypothesis { modality, .. }) => {
            let arguments = relation.arity - usize::from(modality.is_ordered);
            [vec![text(modality.marks())], application(&relation.name, arguments)].concat()
        }
        _ if relation.is_operator() => {
            let side = if relation.has_result { Operand } else { Argument };
            vec![side(0), text(format!(" {} ", relation.name)), side(1)]
        }
        _ => call(relation),
    };
    let result = relation.has_result.then(|| [Argument(relation.arguments()), text(" = ")]);
    result.into_iter().flatten().chain(value).collect()
}

/// The goals of one answer, with any part of a statement as it was written.
#[derive(Default)]
pub(super) struct Conditions {
    /// How many of them have had an own variable of this name. Pasted into a query, two would share it.
    uses: FxHashMap<String, usize>,
}

impl Conditions {
    pub fn pieces(&mut self, relation: &Relation) -> Vec<Piece> {
        let mut pieces = if relation.wording.is_empty() { pieces(relation) } else { relation.wording.to_vec() };
        let mut counted = FxHashSet::default();
        for piece in &mut pieces {
            if let Piece::Own(name) = piece {
                let uses = self.uses.entry(name.clone()).or_default();
                *uses += usize::from(counted.insert(name.clone()));
                if *uses > 1 {
                    *name = format!("{name}_{uses}");
                }
            }
        }
        pieces
    }
}

fn text(text: impl Into<String>) -> Piece {
    Piece::Text(text.into())
}

fn call(relation: &Relation) -> Vec<Piece> {
    application(&relation.name, relation.arguments())
}

fn application(name: &str, arguments: usize) -> Vec<Piece> {
    let mut pieces = vec![text(quote_name(name))];
    for position in 0..arguments {
        pieces.extend([text(if position == 0 { "(" } else { ", " }), Piece::Argument(position)]);
    }
    pieces.extend((arguments > 0).then(|| text(")")));
    pieces
}

/// Each term stands on the side where it is added.
fn comparison(Linear { coefficients, comparison }: &Linear) -> Vec<Piece> {
    let terms = || coefficients.iter().copied().enumerate();
    let side = |terms: Vec<_>| match terms[..] {
        [(position, 1)] => vec![Piece::Argument(position)],
        _ => sum(terms),
    };
    let left = side(terms().filter(|&(_, factor)| factor >= 0).collect());
    let right = side(terms().filter(|&(_, factor)| factor < 0).map(|(position, factor)| (position, -factor)).collect());
    [left, vec![text(format!(" {} ", comparison.symbol()))], right].concat()
}

fn sum(terms: impl IntoIterator<Item = (usize, i32)>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for (position, factor) in terms {
        let sign = [["", "-"], [" + ", " - "]][usize::from(!pieces.is_empty())][usize::from(factor < 0)];
        let factor = if factor.abs() == 1 { String::new() } else { format!("{} * ", factor.abs()) };
        pieces.extend([text(format!("{sign}{factor}")), Piece::Operand(position)]);
    }
    if pieces.is_empty() { vec![text("0")] } else { pieces }
}
