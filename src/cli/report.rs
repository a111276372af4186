//! What is printed before and after the answers to one input, whichever command finds them.

use std::io;

use serde_json::json;

use super::Status;
use super::arguments::{Format, Listing};
use super::console::Console;
use crate::api::{Limit, Message, Outcome, Severity, Stats};

pub(super) struct Report {
    /// `None` if answers are only counted.
    format: Option<Format>,
    in_batch: bool,
}

/// How a batch has gone so far.
pub(super) struct Tally {
    pub inputs: usize,
    pub status: Status,
    pub stats: Stats,
}

impl Report {
    pub fn begin(listing: &Listing, input: &str, in_batch: bool, console: &mut Console) -> io::Result<Report> {
        let format = (!listing.count).then_some(listing.format);
        match format {
            Some(Format::Json) => console.print(format_args!("{{\"input\":{},\"answers\":[", json!(input)))?,
            Some(Format::Text) if in_batch => console.line(format_args!("% {input}"))?,
            _ => {}
        }
        Ok(Report { format, in_batch })
    }

    /// `reasons` tell why there is no answer, and `line` is the number of the input in a batch.
    pub fn end(
        self,
        outcome: Outcome,
        reasons: Vec<Message>,
        line: Option<usize>,
        console: &mut Console,
    ) -> io::Result<(Status, Stats)> {
        const MOST_MESSAGES: usize = 100;
        let (stop, status, messages) = match &outcome.is_complete {
            Ok(false) => ("max", Status::Success, Vec::new()),
            Ok(true) if outcome.has_no_answer() => ("exhausted", Status::Failure, reasons),
            Ok(true) => ("exhausted", Status::Success, Vec::new()),
            Err(error) => {
                let stop = match error.limit() {
                    None => "refused",
                    Some(Limit::Time(_) | Limit::Interrupt) => "timeout",
                    Some(Limit::Memory(_)) => "max-memory",
                    Some(Limit::Loop) => "loop",
                };
                let errors = error.messages().into_iter().filter(|message| message.severity() != Severity::Warning);
                (stop, Status::of(error), errors.take(MOST_MESSAGES).collect())
            }
        };
        let count = outcome.count;
        match (self.format, status) {
            (None, Status::Success | Status::Failure) => console.line(count)?,
            (None, _) => console.line("?")?,
            (Some(Format::Json), _) => {
                let messages: Vec<_> = messages.iter().map(Message::text).collect();
                console
                    .line(format_args!("],\"count\":{count},\"stop\":\"{stop}\",\"messages\":{}}}", json!(messages)))?;
            }
            (Some(Format::Text), Status::Failure) if self.in_batch => console.line("no reading\n")?,
            (Some(Format::Text | Format::Mrs | Format::Udf), _) if self.in_batch => console.line("")?,
            _ => {}
        }
        let number = |message| {
            line.into_iter()
                .fold(message, |message: Message, line| message.note(format!("on line {line} of the input")))
        };
        console.report(messages.into_iter().map(number))?;
        Ok((status, outcome.stats))
    }
}

impl Tally {
    pub fn new() -> Tally {
        Tally { inputs: 0, status: Status::Success, stats: Stats::default() }
    }

    /// An input without an answer is no failure of the batch.
    pub fn add(&mut self, (status, stats): (Status, Stats)) {
        if status == Status::BadInput || status == Status::CutOff && self.status == Status::Success {
            self.status = status;
        }
        self.inputs += 1;
        self.stats += stats;
    }
}
