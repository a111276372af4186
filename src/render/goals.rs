//! The goals of a search under way, and what a step has changed.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{failure, listing, path_text, term};
use crate::engine::{Awaited, Change, Location, Root, Sight, Standing};
use crate::program::{Code, Delay, Relation, RelationId};
use crate::signature::Sort;
use crate::store::NodeId;
use crate::syntax::{Level, show};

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
        Standing::Delayed(awaited) if awaited.first().is_some_and(|first| first.question.is_some()) => {
            Some(format!("on whether {}", awaited.iter().filter_map(|one| question(code, one)).join(" and ")))
        }
        Standing::Delayed(awaited) if !awaited.is_empty() => {
            let places = awaited.iter().map(|one| place(code, Some(relation), &one.location)).join(", ");
            let delays = relation.control.delays.iter().map(|delay| condition(code, relation, delay)).join(", or ");
            Some(if delays.is_empty() { format!("on more being known of {places}") } else { format!("until {delays}") })
        }
        Standing::Failed(Some(miss)) => Some(failure::summary(code, miss)),
        _ => None,
    }
}

fn question(code: Code, Awaited { location: (_, path), question }: &Awaited) -> Option<String> {
    let (signature, [known, asked]) = (&code.program.signature, (*question)?);
    let subject = match show(signature, known) {
        _ if !path.is_empty() => format!("its `{}`", path_text(signature, path)),
        name if known != Sort::TOP && !name.contains(' ') => format!("this {name}"),
        _ => "this node".into(),
    };
    let name = show(signature, asked);
    let article = match name.chars().next() {
        _ if signature.is_featureless(asked) || name.contains(' ') => "",
        Some('a' | 'e' | 'i' | 'o' | 'u') => "an ",
        _ => "a ",
    };
    Some(format!("{subject} is {article}{name}"))
}

/// What a `delay` declaration asks for.
fn condition(code: Code, relation: &Relation, delay: &Delay) -> String {
    let text = |one| listing::pattern(&code.program.signature, one, Level::Disjunction, &|number| format!("V{number}"));
    let patterns = delay.patterns.iter().map(text).enumerate().filter(|(_, text)| text != "_");
    patterns
        .map(|(at, text)| format!("{} is {text}", place(code, Some(relation), &(Root::Argument(at), Vec::new()))))
        .join(" and ")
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
