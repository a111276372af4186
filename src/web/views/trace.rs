//! A trace as it stands after each command.

use super::{Figure, Input, Line, Message, Place, figures, lines, messages};
use crate::api::{self, Command, Error, Options};
use crate::render::failure::Work;
use crate::render::picture::matrix::Avm;
use crate::web::bench::{Bench, forgotten};
use crate::web::protocol::wire;

const SEARCH_NODES: usize = 60;
const MOST_ALTERNATIVES: usize = 100;

wire! { <-
    pub(in crate::web) enum Action {
        Perform(Command),
        /// To this step, unless the trace is there already. So asking twice does no harm.
        GoBack(usize),
        Break(String),
        Clauses,
    }
}

wire! { ->
    pub(in crate::web) struct Trace {
        step: usize,
        is_over: bool,
        lines: Vec<Line>,
        changes: Vec<String>,
        messages: Vec<Message>,
        outcome: Option<&'static str>,
        figures: Vec<Figure>,
        table: Option<String>,
        symbols: Vec<String>,
        goals: Vec<Goal>,
        unlisted: usize,
        choice: Option<Choice>,
        breakpoints: Vec<String>,
        tree: Figure,
    }

    struct Goal {
        goal: Avm,
        standing: &'static str,
        reason: Option<String>,
        place: Option<Place>,
    }

    struct Choice {
        goal: String,
        alternatives: Vec<Line>,
        unlisted: usize,
    }
}

/// A breakpoint whose name the grammar no longer has is reported, and dropped.
pub(in crate::web) fn begin(bench: &mut Bench, input: Input, breakpoints: Vec<String>) -> Result<Trace, Error> {
    bench.trace = None;
    let mut trace = bench.session()?.trace(input.get())?;
    let lost = breakpoints.iter().filter_map(|name| trace.toggle_breakpoint(name).err());
    let lost = lost.flat_map(|error| error.messages()).collect();
    show(bench, trace, Err(lost))
}

pub(in crate::web) fn act(bench: &mut Bench, action: Action) -> Result<Trace, Error> {
    let mut trace = bench.trace.take().ok_or_else(forgotten)?;
    let outcome = match action {
        Action::Perform(command) => trace.perform(command).map(|()| None),
        Action::GoBack(step) if step >= trace.step_number() => Ok(None),
        Action::GoBack(step) => trace.perform(Command::Back(trace.step_number() - step)).map(|()| None),
        Action::Break(name) => trace.toggle_breakpoint(&name).map(|_| None),
        Action::Clauses => trace.choice().map(Some),
    };
    show(bench, trace, outcome.map_err(|error| error.messages()))
}

/// `outcome` is that of the last command: the choice that it asked for, or why it did not do all that it was told.
fn show(
    bench: &mut Bench,
    mut trace: api::Trace,
    outcome: Result<Option<api::Choice>, Vec<api::Message>>,
) -> Result<Trace, Error> {
    // The user has stopped the command to see where it is. A trace that a limit stops even now is of no further use.
    let view =
        Options { interrupt: None, ..bench.options.clone() }.bound(Work::Printing, || view(&mut trace, outcome))?;
    bench.trace = Some(trace);
    Ok(view)
}

fn view(trace: &mut api::Trace, outcome: Result<Option<api::Choice>, Vec<api::Message>>) -> Trace {
    let (choice, complaints) = outcome.map_or_else(|complaints| (None, complaints), |choice| (choice, Vec::new()));
    let (choice, tableau) = (choice.or_else(|| trace.is_choosing().then(|| trace.choice().ok())?), trace.tableau());
    let goal = |(api::Goal { standing, reason, place, .. }, goal)| Goal {
        goal,
        standing,
        reason,
        place: place.and_then(Place::own),
    };
    Trace {
        step: trace.step_number(),
        is_over: trace.is_over(),
        lines: lines(trace.lines()),
        changes: trace.changes(),
        messages: messages(complaints.into_iter().chain(trace.failure())),
        outcome: trace.built().map(|_| if trace.reading().is_some() { "an answer" } else { "an edge" }),
        figures: figures(tableau.figures),
        table: tableau.table,
        symbols: tableau.symbols,
        goals: tableau.goals.into_iter().map(goal).collect(),
        unlisted: tableau.unlisted,
        choice: choice.map(|api::Choice { goal, alternatives }| Choice {
            goal,
            unlisted: alternatives.len().saturating_sub(MOST_ALTERNATIVES),
            alternatives: lines(alternatives.into_iter().take(MOST_ALTERNATIVES)),
        }),
        breakpoints: trace.breakpoints(),
        tree: trace.search_tree(SEARCH_NODES).0.into(),
    }
}
