//! Trying changes, on as many threads as the machine has.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use itertools::Itertools;

use super::sample::{Baseline, Sample};
use super::{Case, Edit};
use crate::budget;
use crate::inquiry::Workspace;

/// Each holds an amended grammar.
const MOST_THREADS: usize = 4;

pub(super) struct Bench<'a> {
    pub case: &'a Case<'a>,
    pub sample: &'a Sample,
    /// For one question. A grammar that demands too little may have no end of answers.
    pub allowance: Duration,
}

/// A change, and the part of the sample to try it on. If that is its start, the question is asked first.
pub(super) type Trial<'e> = (&'e Edit, Range<usize>);

#[derive(Clone, Default)]
pub(super) enum Finding {
    /// The text does not compile, or a limit was reached.
    #[default]
    Unknown,
    NoAnswer,
    /// With whether each item passes, up to the first that the change breaks.
    Answer(Vec<bool>),
}

impl Bench<'_> {
    /// The findings are in the order of the trials, and do not depend on the number of threads.
    pub fn run(&self, trials: &[Trial], time: Duration) -> Vec<Finding> {
        let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
        let (mut limits, next) = (budget::share(threads), AtomicUsize::new(0));
        limits.time = limits.time.min(time);
        let findings = vec![OnceLock::new(); trials.len()];
        let work = || {
            budget::within(&limits, || {
                let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for turn in turns.take_while(|&turn| turn < trials.len() && budget::check().is_ok()) {
                    let finding = self.try_one(&trials[turn]);
                    findings[turn].get_or_init(|| budget::check().map_or(Finding::Unknown, |()| finding));
                }
            })
        };
        thread::scope(|scope| {
            // Where no thread can be had, this one does all the work.
            (1..threads).for_each(|_| drop(thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, work)));
            work().unwrap_or_default();
        });
        findings.into_iter().map(|finding| finding.into_inner().unwrap_or_default()).collect()
    }

    fn try_one(&self, (edit, items): &Trial) -> Finding {
        let Case { grammar, settings, question, suite, .. } = self.case;
        let compile = || grammar.amended(edit.place, &edit.replacement).ok();
        let Some(amended) = budget::briefly(self.allowance + 3 * grammar.effort, compile).flatten().map(Arc::new)
        else {
            return Finding::Unknown;
        };
        let mut workspace = Workspace::new(&amended.program, *settings);
        if items.start == 0 {
            match budget::briefly(self.allowance, || question.has_answer(&amended, &mut workspace)).flatten() {
                Some(true) => {}
                Some(false) => return Finding::NoAnswer,
                None => return Finding::Unknown,
            }
        }
        let passes = |item: &Baseline| {
            (item.passes, suite[item.number].passes(&amended, &mut workspace, grammar.patience() / 40 + 2 * item.time))
        };
        let outcomes = self.sample.items[items.clone()].iter().map(passes);
        Finding::Answer(
            outcomes.take_while_inclusive(|&(before, after)| after || !before).map(|(_, after)| after).collect(),
        )
    }
}
