//! Whether `memo` would end a loop. It does only if the tables are finite, and the one way to tell is to try.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Detail, Inquiry, Request, Workspace};
use crate::budget::{self, Limit};
use crate::engine::{Runaway, Settings};
use crate::import::Notation;
use crate::render::failure;
use crate::source::Span;

impl Inquiry {
    pub(super) fn with_remedy(&self, runaway: Runaway, settings: Settings) -> Runaway {
        let is_possible =
            matches!(self.grammar.notation, Notation::Sortal) && budget::exceeded() != Some(Limit::Interrupt);
        let declarations = failure::tablings(self.code().relation(runaway.relation), &runaway);
        let helps =
            |declaration: &String| budget::post_mortem(|| self.ends_with(declaration, settings)) == Some(Some(()));
        Runaway { remedy: declarations.into_iter().filter(|_| is_possible).find(helps), ..runaway }
    }

    /// Whether the search soon ends, and does not just wait, once the grammar has the declaration.
    fn ends_with(&self, declaration: &str, settings: Settings) -> Option<()> {
        let start = Span::new(self.grammar.sources.files().next()?, 0..0);
        let amended = Arc::new(self.grammar.amended(start, &format!("{declaration} ")).ok()?);
        let inquiry = if self.is_query() {
            Inquiry::typed_query(&amended, self.text.to_string())
        } else {
            Inquiry::sentence(&amended, &self.text)
        };
        let (request, mut waits) = (Request { max: None, listed: 1, detail: Detail::Answer }, false);
        let outcome =
            inquiry.ok()?.run(&mut Workspace::new(&amended.program, settings), request, None, &mut |reading| {
                waits = reading.answer.conditions().any(|(relation, _)| {
                    amended.program.relations.get(relation.index()).is_some_and(|own| own.control.memo.is_some())
                });
                ControlFlow::Continue(())
            });
        (!outcome.ending.is_abrupt() && !waits).then_some(())
    }
}
