//! The instance of a quantifier that failed, in words.

use super::{path_text, term};
use crate::engine::{Instance, Whereabouts};
use crate::signature::{Feature, Signature};

pub(super) fn text(signature: &Signature, instance: &Instance) -> String {
    let value = |(name, whereabouts): &(Option<Box<str>>, Whereabouts)| {
        let place = match whereabouts {
            Whereabouts::Path(path) => place(signature, path),
            Whereabouts::Value(value, number) => {
                let number = number.map(|number| format!("item {number}, ")).unwrap_or_default();
                format!("{number}`{}`", term::brief(signature, value, value.roots()[0], 60))
            }
        };
        name.as_ref().map_or(format!("for {place}"), |name| format!("where `{name}` is {place}"))
    };
    format!("it fails {}", instance.values.iter().map(value).collect::<Vec<_>>().join(", and "))
}

/// By the last list or bag on the way.
fn place(signature: &Signature, path: &[Feature]) -> String {
    let quoted = |path: &[Feature]| format!("`{}`", path_text(signature, path));
    let is_item =
        |feature: &Feature| [Feature::HD, Feature::ITEM].contains(feature) || feature.position_in_bag().is_some();
    let Some(last) = path.iter().rposition(is_item) else { return format!("the value of {}", quoted(path)) };
    let first = path[..last].iter().rposition(|&feature| feature != Feature::TL).map_or(0, |holder| holder + 1);
    let number = path[last].position_in_bag().unwrap_or(last - first) + 1;
    let within = if last + 1 < path.len() { format!("{} of ", quoted(&path[last + 1..])) } else { String::new() };
    format!("{within}item {number} of {}", if first == 0 { "the answer".into() } else { quoted(&path[..first]) })
}
