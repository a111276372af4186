//! The debugger's commands, and its views as text.

use std::ops::ControlFlow;

use super::help::{self, TRACE_COMMANDS};
use super::{Outcome, Repl, split};
use crate::api::{Command, Error, Goal, Input, Message, Options, Place, Severity, Trace};
use crate::cli::Abort;
use crate::cli::console::Console;
use crate::cli::printer::Printer;
use crate::render::failure::Work;

impl Repl<'_> {
    pub(super) fn trace(&mut self, subject: &str) -> Outcome {
        let input = match split(subject) {
            ("parse" | ":parse", sentence) if !sentence.is_empty() => Input::Sentence(sentence),
            _ => Input::Query(subject),
        };
        let mut trace = match self.with_session(|_, session| Ok(session.trace(input)))? {
            Ok(trace) => trace,
            // Why there is nothing to trace is a result, and no error.
            Err(reasons) if reasons.messages().iter().all(|reason| reason.severity() == Severity::Note) => {
                return Ok(self.console.tell(reasons.messages()).map(ControlFlow::Continue)?);
            }
            Err(error) => return Err(error.into()),
        };
        if self.input.is_interactive() {
            self.console.line("% Enter takes a step, `help` lists the commands, and `abort` ends the trace.")?;
        }
        self.show_step(&trace)?;
        while let Some(line) = self.read(&format!("trace {}> ", trace.step_number()))? {
            let (word, argument) = split(&line);
            let outer =
                word.strip_prefix(':').and_then(|name| help::among(&help::COMMANDS, name)).map(|entry| entry.name);
            let outcome =
                match (outer, help::among(&TRACE_COMMANDS, word.trim_start_matches(':')).map(|entry| entry.name)) {
                    (Some("trace" | "quit"), _) => {
                        self.unread = Some(line);
                        break;
                    }
                    (Some(_), _) => self.refresh().and_then(|()| self.command(&line)).map(drop),
                    (_, Some("abort")) => break,
                    (_, Some(name)) => self.trace_command(&mut trace, name, argument),
                    _ if line.is_empty() && self.input.is_interactive() => self.trace_command(&mut trace, "step", ""),
                    _ if line.is_empty() || line.starts_with('%') => Ok(()),
                    _ => {
                        let error = Message::unknown("command", word, TRACE_COMMANDS.iter().map(|entry| entry.name));
                        Err(error.help("`help` lists those of a trace, and `abort` ends it").into())
                    }
                };
            self.console.survive(outcome)?;
        }
        Ok(ControlFlow::Continue(()))
    }

    fn trace_command(&mut self, trace: &mut Trace, name: &str, argument: &str) -> Result<(), Abort> {
        let number = |default: Option<usize>| {
            let number = if argument.is_empty() { default } else { argument.parse().ok().filter(|&number| number > 0) };
            number.ok_or_else(|| Message::error(format!("`{name}` takes a number, from 1")))
        };
        let command = match name {
            "step" => Command::Step(number(Some(1))?),
            "back" => Command::Back(number(Some(1))?),
            "choose" => Command::Choose(number(None)?),
            "skip" => Command::Skip,
            "run" => Command::Run,
            "continue" => Command::Continue,
            "fail" => Command::Fail,
            _ => return Ok(self.console.text(view(trace, name, argument, &self.limits())?)?),
        };
        let before = trace.step_number();
        let outcome = trace.perform(command);
        if outcome.is_ok() || trace.step_number() != before {
            self.show_step(trace)?;
        }
        Ok(outcome.or_else(|reason| self.console.report(reason.messages()))?)
    }

    fn show_step(&mut self, trace: &Trace) -> Result<(), Abort> {
        for (text, at) in trace.lines() {
            self.console.line(text)?;
            at.iter().try_for_each(|at| self.console.line(source_line(at)))?;
        }
        trace.changes().iter().try_for_each(|change| self.console.line(format_args!("  {change}")))?;
        self.console.tell(trace.failure())?;
        if let Some(reading) = trace.reading() {
            let printer = Printer::new(&trace.grammar(), &self.options.output)?;
            self.limits().bound(Work::Printing, || printer.print_alone(reading, self.console))??;
        } else if let Some(edge) = trace.built() {
            self.console.line(format_args!("builds {}", edge.brief(200)))?;
        }
        let next = match trace.next_goal() {
            _ if trace.is_over() || !self.input.is_interactive() => None,
            Some(goal) => Some(format!("% next: {goal}")),
            None => trace.is_choosing().then(|| "% `clauses` lists the alternatives, and `choose N` takes one".into()),
        };
        Ok(next.into_iter().try_for_each(|next| self.console.line(next))?)
    }
}

fn source_line(at: &Place) -> String {
    format!("  {at}  {}", at.excerpt(200))
}

fn view(trace: &mut Trace, name: &str, argument: &str, limits: &Options) -> Result<String, Error> {
    let lines = match name {
        "goals" => goals(trace),
        "show" => trace.show(Console::width(), limits)?,
        "clauses" => clauses(trace)?,
        "tree" => trace.outline(60),
        "break" if argument.is_empty() => trace.breakpoints(),
        "break" => {
            let effect = if trace.toggle_breakpoint(argument)? { "stops" } else { "no longer stops" };
            vec![format!("% the trace {effect} at `{argument}`")]
        }
        _ => vec![
            help::table(&TRACE_COMMANDS, ""),
            "\nA name may be cut short, and the commands with `:` work too.".into(),
        ],
    };
    Ok(if lines.is_empty() { "% none".into() } else { lines.join("\n") })
}

fn goals(trace: &mut Trace) -> Vec<String> {
    let (goals, unlisted) = trace.list_goals();
    let row = |Goal { text, standing, reason, place }| {
        let remarks: Vec<_> = reason.into_iter().chain(place.map(|place| place.to_string())).collect();
        format!("{standing:16}{text}  % {}", remarks.join("; "))
    };
    goals.into_iter().map(row).chain((unlisted > 0).then(|| format!("% and {unlisted} more"))).collect()
}

fn clauses(trace: &mut Trace) -> Result<Vec<String>, Error> {
    let choice = trace.choice()?;
    let row = |(number, (text, clause)): (usize, &(String, Option<Place>))| {
        format!("{number:3}{}", clause.as_ref().map_or_else(|| format!("  {text}"), source_line))
    };
    Ok([format!("% for {}", choice.goal)].into_iter().chain((1..).zip(&choice.alternatives).map(row)).collect())
}
