//! An item as a question for any version of its grammar, of which only the outcome matters.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::Item;
use crate::budget;
use crate::error::Error;
use crate::grammar::Compiled;
use crate::inquiry::{Detail, Ending, Inquiry, Request, Workspace};
use crate::source::Span;

#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub item: &'a Item,
    pub text: &'a str,
}

impl Probe<'_> {
    pub fn is_query(&self) -> bool {
        self.item.is_query
    }

    pub fn is_starred(&self) -> bool {
        self.item.count == Some(0)
    }

    /// As a suite would have it.
    pub fn written(&self) -> String {
        format!("{}{}", if self.is_starred() { "* " } else { "" }, self.text)
    }

    pub fn pose(&self, grammar: &Arc<Compiled>) -> Result<Inquiry, Error> {
        if self.is_query() {
            return Inquiry::typed_query(grammar, self.text.into());
        }
        Ok(Inquiry::sentence(grammar, self.text)?.under_root(self.item.root()))
    }

    /// `None` if it cannot be asked, or is cut off.
    pub fn has_answer(&self, grammar: &Arc<Compiled>, workspace: &mut Workspace) -> Option<bool> {
        let request = Request { max: Some(1), listed: 0, detail: Detail::Answer };
        match self.pose(grammar).ok()?.run(workspace, request, None, &mut |_| ControlFlow::Break(())) {
            outcome if outcome.ending.is_abrupt() => None,
            outcome => Some(outcome.count.bits() > 0),
        }
    }

    /// One that takes longer does not.
    pub fn passes(&self, grammar: &Arc<Compiled>, workspace: &mut Workspace, time: Duration) -> bool {
        budget::briefly(time, || self.ask(grammar, workspace, 0, &mut Vec::new())) == Some(Some(true))
    }

    /// Whether it passes, unless it is cut off. A workspace that proves adds the clauses that its first answers use.
    pub fn prove(&self, grammar: &Arc<Compiled>, workspace: &mut Workspace, used: &mut Vec<Span>) -> Option<bool> {
        const PROOFS: u64 = 4;
        self.ask(grammar, workspace, PROOFS, used)
    }

    fn ask(
        &self,
        grammar: &Arc<Compiled>,
        workspace: &mut Workspace,
        proofs: u64,
        used: &mut Vec<Span>,
    ) -> Option<bool> {
        let Ok(inquiry) = self.pose(grammar) else { return Some(false) };
        let response =
            self.item.ask(&inquiry, workspace, (1, proofs), &mut |answer| used.extend(answer.structure.proof()));
        match response.outcome.ending {
            Ending::CutOff(..) => None,
            Ending::Error(_) => Some(false),
            Ending::Exhausted | Ending::Enough => Some(response.is_right),
        }
    }
}
