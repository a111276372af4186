//! The thread that answers: it keeps the grammar compiled, a session on it, and the trace.

use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use serde_json::{Value as Json, json};

use super::request::{Action, Edits, Request, Task};
use super::{Files, Job, views};
use crate::api::{Chart, Error, Grammar, Message, Options, Session, Suite, Trace};
use crate::render::failure::Work;

struct Bench {
    files: Files,
    options: Options,
    /// With the identity of its texts. A grammar that does not compile is tried again, since a missing file may be there now.
    session: Option<(u128, Session)>,
    /// It keeps the grammar that it began with.
    trace: Option<Trace>,
}

pub(super) fn work(files: Files, options: Options, queue: Receiver<Job>) {
    let mut bench = Bench { files, options, session: None, trace: None };
    for (request, reply) in queue {
        bench.forget_interrupt();
        let outcome =
            bench.answer(request).unwrap_or_else(|error| json!({ "refused": views::messages(error.messages()) }));
        // The page may have gone.
        let _ = reply.send(outcome);
    }
}

impl Bench {
    fn forget_interrupt(&self) {
        self.options.interrupt.iter().for_each(|flag| flag.store(false, Ordering::Relaxed));
    }

    fn session(&mut self, edits: &Edits) -> Result<&mut Session, Error> {
        let identity = self.files.identity(edits);
        let kept = self.session.take().filter(|(known, _)| *known == identity).map(|(_, session)| Ok(session));
        let session =
            kept.unwrap_or_else(|| self.files.compile(edits).map(|grammar| Session::new(&grammar, &self.options)));
        Ok(&mut self.session.insert((identity, session?)).1)
    }

    fn grammar(&mut self, edits: &Edits) -> Result<Grammar, Error> {
        Ok(self.session(edits)?.grammar().clone())
    }

    fn answer(&mut self, Request { edits, task }: Request) -> Result<Json, Error> {
        let options = self.options.clone();
        let mut in_chart = |input, view: &dyn Fn(&Chart) -> Result<Json, Error>| {
            let question = self.session(&edits)?.pose(input)?;
            options.bound(Work::Search, || view(&Chart::new(&question, options.settings)?))?
        };
        match &task {
            Task::Chart { input } => in_chart(input.into(), &|chart| Ok(views::chart(chart))),
            Task::Edge { input, edge } => in_chart(input.into(), &|chart| Ok(views::one_figure(chart.sign(*edge)?))),
            Task::TryRule { input, rule, edges } => {
                in_chart(input.into(), &|chart| views::attempt(chart, *rule, edges))
            }
            Task::Check => {
                let warnings = self.grammar(&edits).and_then(|grammar| grammar.warnings(&options));
                let problems = views::messages(warnings.unwrap_or_else(|error| error.messages()));
                Ok(json!({ "files": self.files.on_disk(), "problems": problems }))
            }
            Task::Save { file, text, version } => {
                self.files.save(file, text, version)?;
                Ok(json!({ "files": self.files.on_disk() }))
            }
            Task::Ask { input, most } => views::readings(self.session(&edits)?, input.into(), *most),
            Task::Compare { input, readings } => views::comparison(self.session(&edits)?, input.into(), *readings),
            Task::Types { top } => {
                let grammar = self.grammar(&edits)?;
                options.bound(Work::Printing, || grammar.hierarchy(top).map(views::one_figure))?
            }
            Task::Type { name } => views::type_card(&self.grammar(&edits)?, name),
            Task::Suite => self.suite(&edits),
            Task::Trace { input } => {
                self.trace = None;
                self.trace = Some(self.session(&edits)?.trace(input.into())?);
                self.debug(None)
            }
            Task::Debug { action } => self.debug(Some(action)),
        }
    }

    /// The limit of time is for the whole suite.
    fn suite(&mut self, edits: &Edits) -> Result<Json, Error> {
        let (grammar, beside) = (self.grammar(edits)?, self.files.suite());
        let paths = Suite::default_paths(&grammar, &beside);
        if !paths.iter().all(|path| path.is_file()) {
            return Err(Message::error(format!("there is no `{}` beside the grammar", beside.display())).into());
        }
        let (suite, options) = (Suite::read(&grammar, &paths, &self.files.loader(edits))?, self.options.clone());
        let (session, started) = (self.session(edits)?, Instant::now());
        let is_interrupted = || options.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        let in_time = suite.items().iter().take_while(|_| started.elapsed() < options.timeout && !is_interrupted());
        let results: Vec<_> = in_time.map(|item| views::item(item, session.test(item))).collect();
        Ok(json!({ "left": suite.items().len() - results.len(), "items": results }))
    }

    fn debug(&mut self, action: Option<&Action>) -> Result<Json, Error> {
        let mut trace = self.trace.take().ok_or_else(|| Message::error("there is no trace: start one"))?;
        let outcome = match action {
            Some(Action::Perform(command)) => trace.perform(*command).map(|()| None),
            Some(Action::Break(name)) => trace.toggle_breakpoint(name).map(|_| None),
            Some(Action::Clauses) => trace.choice().map(Some),
            None => Ok(None),
        };
        self.forget_interrupt();
        // A trace that a limit stops while it is looked at is of no further use.
        let view = self.options.bound(Work::Printing, || views::trace(&mut trace, outcome))?;
        self.trace = Some(trace);
        Ok(view)
    }
}
