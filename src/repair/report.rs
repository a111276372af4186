//! A suspect in words.

use super::edits::Manner;
use super::{Case, Suspect};
use crate::program::Statement;
use crate::render::statements;
use crate::source::{Diagnostic, Span};

const LONGEST_QUOTE: usize = 50;

impl Case<'_> {
    /// `start` is what the sentence about it begins with.
    pub fn report(&self, start: &str, suspect: &Suspect) -> Diagnostic {
        let (program, sources, edit) = (&self.grammar.program, &self.grammar.sources, &suspect.edit);
        let quote = |text: &str| statements::abridged(text, LONGEST_QUOTE);
        let change = match edit.manner {
            Manner::Swap([first, second]) => {
                format!("with `{}` and `{}` swapped", quote(sources.quote(first)), quote(sources.quote(second)))
            }
            Manner::Value(_) | Manner::Change => format!("with `{}` here", quote(&edit.replacement)),
            Manner::Removal | Manner::Repeal | Manner::Deletion(_) => "without this".into(),
        };
        let owner = Statement::at(&program.statements(), edit.shown()).map(|own| statements::title(program, own));
        let remark = Diagnostic::remark(format!("{start}{}", owner.as_deref().unwrap_or("a declaration")));
        let result = if self.question.is_query() { "an answer" } else { "a reading" };
        let remark =
            remark.label(first_line(edit.shown(), sources.quote(edit.shown())), format!("{change}, there is {result}"));
        self.effect(suspect).into_iter().fold(remark, Diagnostic::note)
    }

    fn effect(&self, Suspect { mended, broken, tried, .. }: &Suspect) -> Option<String> {
        let mends = format!("mends {} of the {tried} items that were tried", mended.len());
        let Some(&first) = broken.first() else {
            let effect = if mended.is_empty() {
                "breaks none of the items that were tried".into()
            } else {
                mends + ", and breaks none"
            };
            return (*tried > 0).then(|| format!("that {effect}"));
        };
        let others = if broken.len() > 1 { format!(" and {} more", broken.len() - 1) } else { String::new() };
        let gain = if mended.is_empty() { String::new() } else { format!(", but {mends}") };
        Some(format!("that breaks the item `{}`{others}{gain}", self.suite[first].written()))
    }
}

fn first_line(span: Span, text: &str) -> Span {
    span.lines(text).next().map_or(span, |(_, line)| line)
}
