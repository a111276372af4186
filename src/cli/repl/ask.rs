//! One answer at a time. A search is deterministic, so the next answer is found by running it again,
//! and no search has to be kept while the user thinks or the grammar changes.

use std::ops::ControlFlow;
use std::time::Duration;

use super::Repl;
use crate::api::{Detail, Generation, Input, Message, Request, Session};
use crate::cli::Abort;
use crate::cli::printer::Printer;
use crate::render::diff::Difference;

const SENTENCES_AT_ONCE: u64 = 10;
/// For seeing whether there is another answer.
const GLANCE: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub(super) enum Question {
    Query(String),
    Sentence(String),
    Generation(Generation),
}

impl Repl<'_> {
    pub(super) fn ask(&mut self, question: Question) -> Result<(), Abort> {
        self.last = Some((question, 0));
        let outcome = self.go_on(if self.options.output.listing.count { None } else { Some(1) });
        self.last.take_if(|_| outcome.is_err());
        outcome
    }

    fn last(&self) -> Result<(Question, u64), Message> {
        self.last.clone().ok_or_else(|| Message::error("nothing has been asked yet"))
    }

    /// Shows the next answer, or with `None` all the others.
    pub(super) fn go_on(&mut self, wanted: Option<u64>) -> Result<(), Abort> {
        let (question, shown) = self.last()?;
        let now_shown = self.with_session(|this, session| match &question {
            Question::Query(text) => this.answer(session, Input::Query(text), shown, wanted),
            Question::Sentence(text) => this.answer(session, Input::Sentence(text), shown, wanted),
            Question::Generation(generation) => {
                let at_once = this.options.output.listing.max.unwrap_or(SENTENCES_AT_ONCE);
                this.generate(session, generation, shown, wanted.map(|_| at_once))
            }
        })?;
        self.last = Some((question, now_shown.max(shown)));
        Ok(())
    }

    fn answer(&mut self, session: &mut Session, input: Input, shown: u64, wanted: Option<u64>) -> Result<u64, Abort> {
        let (question, printer) = (session.pose(input)?, Printer::new(&self.grammar, &self.options.output)?);
        self.console.report(question.warnings().into_iter().filter(|_| shown == 0))?;
        let listing = &self.options.output.listing;
        let max = wanted.map(|wanted| shown + wanted).or(listing.max);
        let request = Request { max, listed: if listing.count { 0 } else { u64::MAX }, detail: printer.detail() };
        let (mut number, mut printed, is_interactive) = (0, Ok(()), self.input.is_interactive());
        let outcome = session.answer(&question, request, None, &mut |reading| {
            number += 1;
            if number > shown {
                let heading =
                    (number > 1 && is_interactive).then(|| self.console.line(format_args!("% answer {number}")));
                printed = heading.unwrap_or(Ok(())).and_then(|()| printer.print_alone(reading, self.console));
            }
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        printed?;
        if self.options.search.limits.stats {
            self.console.line(format_args!(
                "% steps: {}, choices: {}, failures: {}",
                outcome.stats.steps, outcome.stats.choices, outcome.stats.failures
            ))?;
        }
        let mut has_another = || {
            let request = Request { max: Some(number + 1), listed: 0, detail: Detail::Answer };
            let timeout = std::mem::replace(&mut session.options_mut().timeout, GLANCE);
            let outcome = session.answer(&question, request, None, &mut |_| ControlFlow::Break(()));
            session.options_mut().timeout = timeout;
            !matches!(outcome.is_complete, Ok(true))
        };
        match outcome.is_complete {
            Err(error) => self.console.report(error.messages())?,
            _ if listing.count => self.console.line(outcome.count)?,
            Ok(false) if is_interactive && has_another() => self.console.line("% `:next` looks for another")?,
            Ok(true) if number == 0 => self.console.tell(session.explain(&question))?,
            Ok(true) if number <= shown => self.console.line("% no more answers")?,
            Ok(_) => {}
        }
        Ok(number)
    }

    fn generate(
        &mut self,
        session: &mut Session,
        generation: &Generation,
        shown: u64,
        wanted: Option<u64>,
    ) -> Result<u64, Abort> {
        let (max, mut number, mut printed) =
            (wanted.map(|wanted| shown + wanted).or(self.options.output.listing.max), 0, Ok(()));
        let outcome = session.sentences(generation, &mut |sentence| {
            number += 1;
            if number > shown {
                printed = self.console.line(sentence).and_then(|()| self.console.keep_up());
            }
            if printed.is_ok() && max != Some(number) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        printed?;
        match outcome {
            Err(error) if error.limit().is_some() => self.console.report(error.messages())?,
            Err(error) => return Err(error.into()),
            Ok(reasons) if !reasons.is_empty() => self.console.report(reasons)?,
            _ if number <= shown => self.console.line("% no more sentences")?,
            _ => {}
        }
        Ok(number)
    }

    pub(super) fn diff(&mut self, argument: &str) -> Result<(), Abort> {
        let numbers: Option<Vec<u64>> =
            argument.split_whitespace().map(|number| number.parse().ok().filter(|&number| number > 0)).collect();
        let numbers = match numbers.as_deref() {
            Some([]) => [1, 2],
            Some(&[first, second]) => [first, second],
            _ => return Err(Message::error("`:diff` takes the numbers of two answers, from 1").into()),
        };
        let (question, most) = (self.last()?.0, numbers[0].max(numbers[1]));
        let input = match &question {
            Question::Query(text) => Input::Query(text),
            Question::Sentence(text) => Input::Sentence(text),
            Question::Generation(_) => {
                return Err(Message::error("`:diff` compares the answers to a query or a `:parse`").into());
            }
        };
        let differences = self.with_session(|_, session| {
            let (readings, outcome) = session.first(&session.pose(input)?, most, Detail::Tree);
            let [Some(first), Some(second)] = numbers.map(|number| readings.get(number as usize - 1)) else {
                outcome.is_complete?;
                return Err(Message::error(format!("there is no answer {most}: there are {}", readings.len())).into());
            };
            Ok(first.differences(second))
        })?;
        for Difference { place, values: [left, right] } in &differences {
            self.console.line(format_args!("{place}\n  {}: {left}\n  {}: {right}", numbers[0], numbers[1]))?;
        }
        Ok(if differences.is_empty() { self.console.line("% they look alike") } else { Ok(()) }?)
    }
}
