//! Constraints, symbols and rules.

use super::term;
use super::view::title;
use crate::engine::{FinalStore, Item, Obstacle, Stuck};
use crate::program::Code;
use crate::program::chr::{Place, Stored};
use crate::source::{Diagnostic, Sources};
use crate::syntax::quote_string;

const LONGEST_ARGUMENT: usize = 50;

/// A line for each word, symbol and constraint.
pub(crate) fn store<'a>(code: Code<'a>, store: &'a FinalStore) -> impl Iterator<Item = String> {
    let line = move |item: &Item| {
        let words = item.words.clone().unwrap_or_default();
        format!(
            "{} {} {}",
            words.start,
            words.end,
            term::goal(&code.program.signature, code.relation(item.relation), &item.arguments)
        )
    };
    store.symbols.iter().map(line).chain(term::conditions(code, &store.constraints))
}

/// Cut short, and without its positions.
pub(crate) fn brief(code: Code, item: &Item) -> String {
    term::brief_goal(&code.program.signature, code.relation(item.relation), &item.arguments, LONGEST_ARGUMENT)
}

pub(crate) fn placed(code: Code, item: &Item) -> String {
    item.words.as_ref().map(|words| format!("{} {} ", words.start, words.end)).unwrap_or_default() + &brief(code, item)
}

pub(super) fn sequence(code: Code, items: &[Item]) -> String {
    items.iter().map(|item| brief(code, item)).collect::<Vec<_>>().join(", ")
}

/// `start` leads into the sentence, and `words` are those of the input.
pub(crate) fn stuck(
    code: Code,
    sources: &Sources,
    words: &[&str],
    start: &str,
    Stuck { rule, matched, obstacle }: &Stuck,
) -> Diagnostic {
    let has = format!("{start}{} has `{}`", title(code.relation(rule.body.relation)), sequence(code, matched));
    let head = match (obstacle, rule.heads.get(matched.len()), &rule.guard) {
        (Obstacle::Guard, _, Some(guard)) => {
            return Diagnostic::remark(format!("{has}, but its guard does not hold"))
                .label(guard.call.span, "this is not entailed");
        }
        (_, Some(head), _) => head,
        _ => {
            let remark = Diagnostic::remark(format!("{has}, but what came last cannot trigger it"));
            return rule
                .heads
                .iter()
                .filter(|head| head.is_passive)
                .fold(remark, |remark, head| remark.label(head.span, "this is passive"));
        }
    };
    let needs = sources.quote(head.span);
    let end = matched.iter().filter_map(|item| item.words.as_ref()).map(|words| words.end).max().unwrap_or(0);
    let finds = match (obstacle, words.get(end)) {
        (Obstacle::Mismatch(item), _) => format!("finds `{}`", brief(code, item)),
        _ if head.place == Place::Anywhere => "the store has none".into(),
        (_, Some(word)) => format!("{} follows", quote_string(word)),
        (_, None) => "the sentence ends".into(),
    };
    let remark =
        Diagnostic::remark(format!("{has} and needs `{needs}`, but {finds}")).label(head.span, "nothing matches this");
    match code.relation(code.program.chr[head.functor].call.relation).stored() {
        Some(Stored::Abducible(_)) => remark.note("the abducibles of a `-->` rule enter the store only after `eof`"),
        _ => remark,
    }
}
