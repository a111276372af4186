//! `sortal query` and `sortal parse`.

use std::cell::RefCell;
use std::io::{self, BufReader, IsTerminal};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use super::arguments::{Format, Output, Search};
use super::console::{Console, about, say};
use super::printer::Printer;
use super::report::{Report, Tally};
use super::{Abort, Status, batch, no_conllu, no_udf, preferences};
use crate::api::{
    Command, Error, Grammar, Input, Lines, Message, Options, Outcome, Parsing, Place, Preferences, Profile, Question,
    Request, Session, Stats, Tracer, normalise,
};
use crate::render::failure::Work;

/// What a command's options say of each input.
pub(super) struct Asker<'a> {
    grammar: &'a Grammar,
    output: &'a Output,
    search: &'a Search,
    printer: Printer<'a>,
    preferences: Option<Preferences>,
    shows_store: bool,
    profile: Mutex<Profile>,
}

impl<'a> Asker<'a> {
    pub fn new(grammar: &'a Grammar, output: &'a Output, search: &'a Search, shows_store: bool) -> Result<Self, Abort> {
        let (preferences, printer) = (preferences(grammar, search)?, Printer::new(grammar, output)?);
        if output.search_tree && !output.listing.format.is_picture() {
            return Err(Message::error("the search tree is a picture")
                .help("add `--format svg` or `--format latex`")
                .into());
        }
        if shows_store && grammar.parsing().ok() != Some(Parsing::Rewriting) {
            return Err(Message::error("`--store` is for parsing with `chr` grammar rules").into());
        }
        Ok(Asker { grammar, output, search, printer, preferences, shows_store, profile: Mutex::default() })
    }

    pub fn query(&self, text: &str, console: &mut Console) -> Result<Status, Abort> {
        if self.output.listing.format == Format::Conllu {
            return Err(no_conllu());
        } else if self.output.listing.format == Format::Udf {
            return Err(no_udf());
        }
        let status = self.alone(Input::Query(&normalise(text)), console)?;
        if status == Status::BadInput && self.grammar.may_be_sentence(text) {
            console.say("If that is a sentence, `sortal parse` takes it.\n".into())?;
        }
        Ok(status)
    }

    pub fn parse(&self, sentence: Option<&str>, is_lattice: bool, console: &mut Console) -> Result<Status, Abort> {
        if self.grammar.parsing()? != Parsing::Configuration && self.output.listing.format == Format::Conllu {
            return Err(no_conllu());
        }
        match sentence {
            Some(sentence) => self.alone(input(&normalise(sentence), is_lattice), console),
            None => self.batch(is_lattice, console),
        }
    }

    fn session(&self, options: &Options) -> Session {
        Session::new(self.grammar, options).preferring(self.preferences.as_ref())
    }

    fn alone(&self, input: Input, console: &mut Console) -> Result<Status, Abort> {
        let mut session = self.session(&self.search.options_for_one(self.grammar));
        let outcome = self.answer(Ok(input), None, &mut session, console)?;
        self.finish(outcome, console)
    }

    fn batch(&self, is_lattice: bool, console: &mut Console) -> Result<Status, Abort> {
        if io::stdin().is_terminal() {
            say("Type a sentence a line. Ctrl-D ends.\n")?;
        }
        let (options, mut tally) = (self.search.options(self.grammar), Tally::new());
        let lines = Lines::new(BufReader::new(io::stdin())).map_err(about("read standard input"))?;
        let mut lines = lines.affordable_in(options.max_memory);
        let inputs = (1..).map_while(|number| Some(lines.next_line().transpose()?.map(|line| (number, line))));
        let work = |session: &mut _, (number, line): (_, Result<String, _>), console: &mut _| {
            let input =
                line.as_deref().map(|text| input(text, is_lattice)).map_err(|cause| Error::of_line(cause, &options));
            self.answer(input, Some(number), session, console)
        };
        let jobs = self.search.limits.jobs.into();
        batch::run(jobs, inputs, console, || self.session(&options), work, |outcome| tally.add(outcome))?;
        self.finish((tally.status, tally.stats), console)
    }

    fn finish(&self, (status, stats): (Status, Stats), console: &mut Console) -> Result<Status, Abort> {
        if self.search.limits.stats {
            console.stats(stats)?;
        }
        if self.output.profile {
            console.say(self.profile.lock().unwrap_or_else(PoisonError::into_inner).table())?;
        }
        Ok(status)
    }

    /// `line` is the input's number in a batch.
    fn answer(
        &self,
        input: Result<Input, Error>,
        line: Option<usize>,
        session: &mut Session,
        console: &mut Console,
    ) -> io::Result<(Status, Stats)> {
        let text = input.as_ref().map_or("", |input| input.text());
        let report = Report::begin(&self.output.listing, text, line.is_some(), console)?;
        let work = |session: &mut Session| -> io::Result<_> {
            let question = match input.and_then(|input| session.pose(input)) {
                Ok(question) => question,
                Err(error) => return Ok((error.into(), Vec::new())),
            };
            console.report(question.warnings())?;
            let outcome = self.search(&question, line, session, console)?;
            let reasons = match (outcome.has_no_answer(), line) {
                (false, _) => Vec::new(),
                (true, Some(_)) => question.unknown_words(),
                (true, None) => session.explain(&question),
            };
            Ok((outcome, reasons))
        };
        let (outcome, reasons) =
            session.bound(Work::Printing, work).unwrap_or_else(|error| Ok((error.into(), Vec::new())))?;
        report.end(outcome, reasons, line, console)
    }

    fn search(
        &self,
        question: &Question,
        line: Option<usize>,
        session: &mut Session,
        console: &mut Console,
    ) -> io::Result<Outcome> {
        if self.output.search_tree {
            return self.draw_search(question, session, console);
        }
        let console = RefCell::new(console);
        let mut write_line = |line: String, at: Option<Place>| {
            let place = at.map(|at| format!("  % {at}")).unwrap_or_default();
            // As for results, a reader that has gone ends the program quietly.
            if console.borrow_mut().say(format!("{line}{place}\n")).is_err() {
                std::process::exit(Status::Success as i32);
            }
        };
        let tracer = self.output.trace.then_some(&mut write_line as &mut Tracer);
        let (listing, mut printed, mut number, mut figures) = (&self.output.listing, Ok(()), 0, Vec::new());
        let mut go_on = |outcome: io::Result<()>, is_last: bool| {
            printed = outcome;
            if printed.is_ok() && !is_last { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome = if self.shows_store {
            session.stores(question, tracer, &mut |lines| {
                number += 1;
                let mut lines = (number > 1).then(String::new).into_iter().chain(lines);
                go_on(lines.try_for_each(|line| console.borrow_mut().line(line)), listing.max == Some(number))
            })
        } else {
            let listed = if listing.count { 0 } else { u64::MAX };
            let request = Request { max: listing.most(), listed, detail: self.printer.detail() };
            let mut take = |reading| {
                number += 1;
                go_on(self.printer.print(reading, (line, number), &mut figures, &mut console.borrow_mut()), false)
            };
            if self.output.profile {
                let mut profile = Profile::default();
                let outcome = session.measure(question, request, &mut profile, &mut take);
                self.profile.lock().unwrap_or_else(PoisonError::into_inner).join(profile);
                outcome
            } else {
                session.answer(question, request, tracer, &mut take)
            }
        };
        listing.draw(&figures, number, console.into_inner())?;
        printed.map(|()| outcome)
    }

    fn draw_search(&self, question: &Question, session: &Session, console: &mut Console) -> io::Result<Outcome> {
        const MOST_NODES: usize = 2000;
        let (listing, mut count, mut is_complete) = (&self.output.listing, 0, Ok(true));
        let mut trace = match session.begin_trace(question) {
            Ok(trace) => trace,
            Err(error) if error.limit().is_some() => return Ok(error.into()),
            Err(_) => return Ok(Outcome { count: 0.into(), is_complete, stats: Stats::default() }),
        };
        while !trace.is_over() && matches!(is_complete, Ok(true)) {
            is_complete = trace.perform(Command::Continue).map(|()| {
                count += u64::from(trace.reading().is_some());
                listing.most() != Some(count)
            });
        }
        let (figure, is_cropped) = trace.search_tree(MOST_NODES);
        console.text(listing.format.document(&[figure]))?;
        let cropped = is_cropped.then(|| Message::warning(format!("only the last {MOST_NODES} nodes are drawn")));
        console.report(cropped.or_else(|| listing.shortfall(count)))?;
        Ok(Outcome { count: count.into(), is_complete, stats: Stats::default() })
    }
}

fn input(text: &str, is_lattice: bool) -> Input<'_> {
    if is_lattice { Input::Lattice(text) } else { Input::Sentence(text) }
}
