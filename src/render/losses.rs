//! Why a word has not reached the chart.

use super::title;
use crate::chart::{Cause, Loss, Reason};
use crate::program::Code;
use crate::source::Diagnostic;

pub(crate) fn remark(code: Code, Loss { word, reason }: &Loss) -> Diagnostic {
    let remark = |text: String| Diagnostic::remark(format!("no reading: {text}"));
    match *reason {
        Reason::Unknown => remark(format!("the word `{word}` is unknown")),
        Reason::Unmapped(rule) => {
            remark(format!("{} took the token `{word}` away", title(code.relation(rule)))).at(code.relation(rule).span)
        }
        Reason::Refused(entry, maker) => {
            let entry = code.relation(entry);
            let remark = remark(format!("the entry `{}` does not take the token `{word}`", entry.name)).at(entry.span);
            let maker = maker.map(|rule| code.relation(rule));
            maker
                .into_iter()
                .fold(remark, |remark, rule| remark.also(rule.span, format!("{} made that token", title(rule))))
        }
        Reason::Filtered(entry, cause) => {
            let (entry, (filter, place)) = (
                code.relation(entry),
                match cause {
                    Cause::Filter(rule) => (title(code.relation(rule)), code.relation(rule).span),
                    Cause::Dependency(place) => ("a chart dependency".into(), place),
                },
            );
            remark(format!("{filter} took the entry `{}` for `{word}` away", entry.name))
                .at(place)
                .also(entry.span, "this entry")
        }
    }
}
