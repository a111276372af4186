//! The goals of a search under way, and what a step has changed.

use rustc_hash::FxHashMap;

use super::{failure, path_text, term};
use crate::engine::{Change, Location, Root, Sight, Standing};
use crate::program::{Code, Relation, RelationId};
use crate::store::NodeId;

const LONGEST_VALUE: usize = 60;

/// What the nodes that still have goals are marked with.
pub(crate) type Marks = FxHashMap<NodeId, String>;

pub(crate) const LEGEND: &str = "! determinate   ? nondeterminate   ~ delayed   ✗ failed";

pub(crate) fn word(standing: &Standing) -> &'static str {
    match standing {
        Standing::Determinate => "determinate",
        Standing::Nondeterminate => "nondeterminate",
        Standing::Delayed(_) => "delayed",
        Standing::Failed(_) => "failed",
    }
}

fn mark(standing: &Standing) -> char {
    match standing {
        Standing::Determinate => '!',
        Standing::Nondeterminate => '?',
        Standing::Delayed(_) => '~',
        Standing::Failed(_) => '✗',
    }
}

pub(crate) fn marks(sight: &Sight) -> Marks {
    let mut marks = Marks::default();
    for ((_, arguments), (_, standing)) in sight.structure.conditions().zip(&sight.goals) {
        for &node in arguments {
            let own = marks.entry(node).or_default();
            own.extend((!own.contains(mark(standing))).then_some(mark(standing)));
        }
    }
    marks
}

/// What a goal waits on, or why it fails.
pub(crate) fn reason(code: Code, relation: RelationId, standing: &Standing) -> Option<String> {
    let relation = code.relation(relation);
    match standing {
        Standing::Delayed(locations) if !locations.is_empty() => {
            let places: Vec<_> = locations.iter().map(|location| place(code, Some(relation), location)).collect();
            Some(format!("on {}", places.join(", ")))
        }
        Standing::Failed(Some(miss)) => Some(failure::summary(code, miss)),
        _ => None,
    }
}

fn place(code: Code, relation: Option<&Relation>, (root, path): &Location) -> String {
    let start = match (*root, relation) {
        (Root::Answer, _) if path.is_empty() => return "the structure".into(),
        (Root::Answer, _) => return path_text(&code.program.signature, path),
        (Root::Argument(0), Some(relation)) if relation.principle.is_some() => "its node".into(),
        (Root::Argument(position), Some(relation)) if position == relation.arguments() => "its result".into(),
        (Root::Argument(position), _) => format!("argument {}", position + 1),
    };
    if path.is_empty() { start } else { format!("{} in {start}", path_text(&code.program.signature, path)) }
}

/// `relation` is that of the goal whose arguments the change may be in.
pub(crate) fn change(code: Code, relation: Option<RelationId>, Change { location, before, after }: &Change) -> String {
    let (signature, place) =
        (&code.program.signature, place(code, relation.map(|relation| code.relation(relation)), location));
    match after {
        Some(after) => format!(
            "{place}: {} → {}",
            failure::value_text(signature, before),
            term::brief(signature, after, after.roots()[0], LONGEST_VALUE)
        ),
        None => format!("{place}: now shared"),
    }
}
