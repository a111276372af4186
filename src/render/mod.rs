//! Answers, programs, traces and failures as text, JSON and pictures. Nothing here writes to a terminal.

mod arcs;
pub(crate) mod avm;
pub(crate) mod chr;
pub(crate) mod dependency;
pub(crate) mod diagnosis;
pub(crate) mod diff;
pub(crate) mod failure;
mod goal;
pub(crate) mod goals;
mod instance;
pub(crate) mod json;
pub(crate) mod listing;
pub(crate) mod losses;
pub(crate) mod mrs;
pub(crate) mod nltk;
pub(crate) mod overgrowth;
pub(crate) mod picture;
pub(crate) mod scope;
pub(crate) mod search_tree;
pub(crate) mod statements;
pub(crate) mod term;
pub(crate) mod trace;
pub(crate) mod tree;
pub(crate) mod types;
pub(crate) mod udf;
mod view;

use crate::budget;
use crate::signature::{Feature, Signature};
pub(crate) use view::title;

fn join_lines(lines: Vec<String>) -> String {
    budget::reserve(lines.iter().map(String::len).sum());
    lines.join("\n")
}

/// With a dot between features, and `[3]` for the third item of a list.
fn path_text(signature: &Signature, path: &[Feature]) -> String {
    let mut text = String::new();
    for steps in path.chunk_by(|&feature, &next| feature == Feature::TL && next <= Feature::TL) {
        text += &match (steps, steps.len()) {
            ([.., Feature::HD], item) if text.is_empty() => format!("item {item}"),
            ([.., Feature::HD], item) => format!("[{item}]"),
            ([Feature::TL, ..], skipped) => format!("[{}…]", skipped + 1),
            _ => format!("{}{}", if text.is_empty() { "" } else { "." }, failure::step(signature, steps[0])),
        };
    }
    text
}
