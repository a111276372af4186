//! What the parts of a grammar cost.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::time::Duration;

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Detail, Error, Input, Place, Question, Request, Session};
use crate::engine::{Expense, Profiler};
use crate::program::{Kind, Relation, Statement};
use crate::render::failure::Work;
use crate::render::statements;
use crate::render::title;
use crate::source::Span;

/// What one relation, principle or rule has cost. See [`Session::profile`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cost {
    /// As a message would name it.
    pub name: String,
    /// Where it is defined, unless it is built in.
    pub place: Option<Place>,
    /// How often a goal on it was run or looked at, or the parser tried it.
    pub steps: u64,
    /// How often such a goal was split.
    pub choices: u64,
    /// Without that of the goals that it calls.
    pub time: Duration,
}

/// The costs of any number of inputs.
#[derive(Default)]
pub(crate) struct Profile(IndexMap<(String, Option<Span>), (Option<Place>, Expense)>);

impl Session {
    /// Counts the answers, and says what that took, the costliest first. What the session remembers costs nothing again.
    ///
    /// ```
    /// # use sortal::{Grammar, Input, Options, Session};
    /// let grammar = Grammar::from_text("colour(1). colour(2).")?;
    /// let costs = Session::new(&grammar, &Options::default()).profile(Input::Query("colour(X), colour(Y)"))?;
    /// let colour = costs.iter().find(|cost| cost.name == "`colour`").unwrap();
    /// assert_eq!((colour.choices, colour.place.as_ref().unwrap().line()), (3, 1));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn profile(&mut self, input: Input) -> Result<Vec<Cost>, Error> {
        self.bound(Work::Search, |session| {
            let (question, mut profile) = (session.pose(input)?, Profile::default());
            let request = Request { max: session.options.max_answers, listed: 0, detail: Detail::Answer };
            let outcome = session.measure(&question, request, &mut profile, &mut |_| ControlFlow::Continue(()));
            outcome.is_complete.map(|_| profile.costs())
        })?
    }
}

impl Profile {
    /// A disjunction or a quantifier counts for the statement that it is a part of.
    pub(super) fn add(&mut self, Question(inquiry): &Question, profiler: Profiler) {
        let (code, statements) = (inquiry.code(), inquiry.program().statements());
        for (id, expense) in profiler.costs.into_iter().sorted_by_key(|&(id, _)| id) {
            let own = code.relation(id);
            let host = own.is_auxiliary().then(|| Some(Statement::at(&statements, own.span)?.relation)).flatten();
            let owner = code.relation(own.principle.or(host).unwrap_or(id));
            let is_placed = !owner.span.in_library() && id.index() < code.program.relations.len();
            let span = is_placed.then_some(owner.span);
            let place = span.map(|span| Place::new(span, &inquiry.sources));
            self.0.entry((name(owner), span)).or_insert((place, Expense::default())).1 += expense;
        }
    }

    pub(crate) fn join(&mut self, other: Profile) {
        for (key, (place, expense)) in other.0 {
            self.0.entry(key).or_insert((place, Expense::default())).1 += expense;
        }
    }

    fn costs(&self) -> Vec<Cost> {
        let cost = |((name, _), (place, Expense { steps, choices, time })): (&(String, _), &(Option<Place>, _))| Cost {
            name: name.clone(),
            place: place.clone(),
            steps: *steps,
            choices: *choices,
            time: *time,
        };
        self.0.iter().map(cost).sorted_by_key(|cost| Reverse(cost.time)).collect()
    }

    /// The costliest, and the sum of the others if they are very many.
    pub(crate) fn table(&self) -> String {
        const SHOWN: usize = 100;
        const LONGEST_NAME: usize = 60;
        let mut costs = self.costs();
        let rest = costs.split_off(SHOWN.min(costs.len()));
        costs.extend((!rest.is_empty()).then(|| Cost {
            name: format!("{} others", rest.len()),
            place: None,
            steps: rest.iter().map(|cost| cost.steps).sum(),
            choices: rest.iter().map(|cost| cost.choices).sum(),
            time: rest.iter().map(|cost| cost.time).sum(),
        }));
        let row = |Cost { name, place, steps, choices, time }: Cost| {
            let (name, place) = (statements::abridged(&name, LONGEST_NAME), place.map(|place| format!("  % {place}")));
            format!("{steps:10} {choices:9} {:9.2}  {name}{}\n", time.as_secs_f64() * 1000.0, place.unwrap_or_default())
        };
        format!("{:>10} {:>9} {:>9}\n", "steps", "choices", "ms") + &costs.into_iter().map(row).join("")
    }
}

fn name(relation: &Relation) -> String {
    match title(relation).strip_prefix("this ") {
        Some(_) if matches!(relation.kind, Kind::Principle { .. }) => "a principle".into(),
        Some(_) if relation.is_rule() => "an entry".into(),
        _ => title(relation),
    }
}
