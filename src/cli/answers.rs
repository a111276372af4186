//! `sortal query` and `sortal parse`.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

use serde_json::json;

use super::arguments::{Format, Output, Search};
use super::console::{Console, say};
use super::{Abort, Status};
use crate::Grammar;
use crate::engine::{Answer, Limit, Stats};
use crate::inquiry::{Ending, Inquiry, Outcome};
use crate::render::trace::Trace;
use crate::render::{avm, json, term};
use crate::signature::Feature;
use crate::source::{Diagnostic, Diagnostics, Lines, Sources, closest, normalise};

pub(super) struct Session<'a> {
    grammar: &'a Grammar,
    output: &'a Output,
    search: &'a Search,
    console: &'a mut Console,
    path: Vec<Feature>,
    width: usize,
    stats: Stats,
    /// The number of the line that is being answered, in a batch.
    line: Option<usize>,
}

impl<'a> Session<'a> {
    pub fn new(
        grammar: &'a Grammar,
        output: &'a Output,
        search: &'a Search,
        console: &'a mut Console,
    ) -> Result<Self, Abort> {
        let signature = &grammar.program.signature;
        let feature = |name: &str| {
            let name = normalise(name.trim().trim_matches('\'')).to_lowercase();
            let unknown = || Diagnostic::error(format!("unknown feature `{name}` in `--path`"));
            signature.feature(&name).ok_or_else(|| unknown().suggest(closest(&name, signature.feature_names())))
        };
        let path =
            output.path.iter().flat_map(|path| path.split(['.', ':', '|'])).map(feature).collect::<Result<_, _>>()?;
        Ok(Session {
            grammar,
            output,
            search,
            console,
            path,
            width: Console::width(),
            stats: Stats::default(),
            line: None,
        })
    }

    pub fn query(mut self, text: &str) -> Result<Status, Abort> {
        let text = normalise(text);
        let (sources, span) = self.grammar.with_query(text.clone());
        let status = self.answer(&text, Inquiry::query(self.grammar, &sources, span), &sources)?;
        self.finish(status)
    }

    pub fn parse(mut self, sentence: Option<&str>) -> Result<Status, Abort> {
        self.grammar.start()?;
        let status = match sentence {
            Some(sentence) => self.sentence(Ok(normalise(sentence)))?,
            None => self.batch()?,
        };
        self.finish(status)
    }

    fn finish(self, status: Status) -> Result<Status, Abort> {
        if self.search.stats {
            self.console.stats(self.stats)?;
        }
        Ok(status)
    }

    fn batch(&mut self) -> io::Result<Status> {
        if io::stdin().is_terminal() {
            say("Type a sentence a line. Ctrl-D ends.\n")?;
        }
        let (mut lines, mut worst) = (Lines::new(io::stdin().lock())?, Status::Success);
        while let Some(line) = lines.next_line()? {
            self.line = Some(self.line.unwrap_or(0) + 1);
            let status =
                self.sentence(line.map_err(|cause| Diagnostic::error(format!("cannot read this line: {cause}"))))?;
            if status == Status::BadInput || status == Status::CutOff && worst == Status::Success {
                worst = status;
            }
            // Whoever feeds the batch may wait for this answer before sending the next line.
            self.console.flush()?;
        }
        Ok(worst)
    }

    fn sentence(&mut self, sentence: Result<String, Diagnostic>) -> io::Result<Status> {
        let text = sentence.as_deref().unwrap_or_default();
        let inquiry = sentence.clone().and_then(|sentence| Inquiry::sentence(self.grammar, &sentence));
        self.answer(text, inquiry.map_err(Diagnostics::from), &self.grammar.sources)
    }

    fn answer(&mut self, input: &str, inquiry: Result<Inquiry, Diagnostics>, sources: &Sources) -> io::Result<Status> {
        match self.format() {
            Some(Format::Json) => self.console.print(format_args!("{{\"input\":{},\"answers\":[", json!(input)))?,
            Some(Format::Text) if self.line.is_some() => self.console.line(format_args!("% {input}"))?,
            _ => {}
        }
        let (count, stop, status, messages) = match inquiry {
            Err(errors) => (0, "refused", Status::BadInput, errors.into_errors()),
            Ok(inquiry) => {
                let Outcome { count, ending, stats } = self.search(&inquiry, sources)?;
                self.stats += stats;
                match ending {
                    Ending::Enough => (count, "max", Status::Success, Vec::new()),
                    Ending::Exhausted if count > 0 => (count, "exhausted", Status::Success, Vec::new()),
                    Ending::Exhausted if self.line.is_some() => {
                        (0, "exhausted", Status::Failure, inquiry.unknown_words().to_vec())
                    }
                    Ending::Exhausted => (0, "exhausted", Status::Failure, inquiry.explain(self.search.settings())),
                    Ending::CutOff(Limit::Time, reason) => (count, "timeout", Status::CutOff, vec![reason]),
                    Ending::CutOff(Limit::Memory, reason) => (count, "max-memory", Status::CutOff, vec![reason]),
                    Ending::Error(error) => (count, "refused", Status::BadInput, vec![error]),
                }
            }
        };
        match (self.format(), status) {
            (None, Status::Success | Status::Failure) => self.console.line(count)?,
            (None, _) => self.console.line("?")?,
            (Some(Format::Json), _) => {
                let messages: Vec<_> = messages.iter().map(Diagnostic::message).collect();
                self.console
                    .line(format_args!("],\"count\":{count},\"stop\":\"{stop}\",\"messages\":{}}}", json!(messages)))?;
            }
            (Some(Format::Text), Status::Failure) if self.line.is_some() => self.console.line("no reading\n")?,
            (Some(Format::Text), _) if self.line.is_some() => self.console.line("")?,
            _ => {}
        }
        messages.into_iter().try_for_each(|message| self.report(message, sources))?;
        Ok(status)
    }

    /// `None` if answers are only counted.
    fn format(&self) -> Option<Format> {
        (!self.output.count).then_some(self.output.format)
    }

    fn report(&mut self, message: Diagnostic, sources: &Sources) -> io::Result<()> {
        let message =
            self.line.into_iter().fold(message, |message, line| message.note(format!("on line {line} of the input")));
        self.console.report(&message, sources)
    }

    fn search(&mut self, inquiry: &Inquiry, sources: &Sources) -> io::Result<Outcome> {
        let (settings, trace, mut printed) = (self.search.settings(), self.output.trace, Ok(()));
        let take = |number, answer| {
            printed = self.print(inquiry, number, answer);
            if printed.is_ok() && self.output.max != Some(number) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let write_line = |line: &str| {
            // As for results, a reader that has gone ends the program quietly.
            if say(format!("{line}\n")).is_err() {
                std::process::exit(Status::Success as i32);
            }
        };
        let outcome = if trace {
            inquiry.run(settings, &mut Trace { sources, write_line }, take)
        } else {
            inquiry.run(settings, &mut (), take)
        };
        printed.map(|()| outcome)
    }

    fn print(&mut self, inquiry: &Inquiry, number: u64, mut answer: Answer) -> io::Result<()> {
        let Some(format) = self.format() else { return Ok(()) };
        let (code, mut variables) = (inquiry.code(), inquiry.variables());
        if let Some(path) = &self.output.path {
            match answer.at_path(&code.program.signature, &self.path) {
                Some(part) => (answer, variables) = (part, None),
                None => {
                    let warning =
                        Diagnostic::warning(format!("answer {number} has no path `{path}`, and is shown whole"));
                    self.report(warning, &Sources::default())?;
                }
            }
        }
        let separator = |separator| if number > 1 { separator } else { "" };
        match format {
            Format::Text => self.console.line(format_args!(
                "{}{}",
                separator("\n"),
                avm::answer(code, &answer, variables, self.width)
            ))?,
            Format::Term => self.console.line(term::answer(code, &answer))?,
            Format::Json => self.console.print(format_args!("{}{}", separator(","), json::answer(code, &answer)))?,
        }
        self.console.keep_up()
    }
}
