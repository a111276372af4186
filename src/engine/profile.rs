//! What each relation costs a search. The time up to an event goes to the goal that the event is about.

use std::ops::AddAssign;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::{Event, Listener, Scene};
use crate::program::RelationId;

#[derive(Default)]
pub(crate) struct Profiler {
    pub costs: FxHashMap<RelationId, Expense>,
    /// Of the last event.
    clock: Option<Instant>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Expense {
    pub steps: u64,
    pub choices: u64,
    pub time: Duration,
}

impl Profiler {
    fn charge(&mut self, relation: RelationId, steps: u64, choices: u64) {
        let now = Instant::now();
        let time = self.clock.replace(now).map_or(Duration::ZERO, |last| now - last);
        *self.costs.entry(relation).or_default() += Expense { steps, choices, time };
    }
}

impl Listener for Profiler {
    fn notify(&mut self, event: Event, scene: Scene) {
        let is_step = !matches!(event, Event::Split | Event::Choose(_) | Event::Tabulate | Event::Miss { .. });
        self.charge(scene.call.relation, is_step.into(), matches!(event, Event::Split).into());
    }

    fn note_work(&mut self, rule: RelationId, steps: u64) {
        self.charge(rule, steps, 0);
    }

    fn sees_all_work(&self) -> bool {
        true
    }
}

impl AddAssign for Expense {
    fn add_assign(&mut self, other: Expense) {
        (self.steps, self.choices, self.time) =
            (self.steps + other.steps, self.choices + other.choices, self.time + other.time);
    }
}
