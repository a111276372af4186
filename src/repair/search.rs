//! Which change to try next, and how those that work rank.
//!
//! Trials run in rounds, each of which depends only on those before it. So the time decides how far the search gets, and nothing else.

use std::cmp::Reverse;

use itertools::Itertools;

use super::bench::{Bench, Finding};
use super::edits::Role;
use super::suspicion::Evidence;
use super::{Edit, Suspect};
use crate::budget;
use crate::source::Span;

const ROUND: usize = 8;
const MOST_TRIALS: usize = 640;
/// A change that is less suspect is in a statement that the search never came to, or has nothing else to speak for it.
const FAINTEST: f32 = 0.001;
const MOST_SUSPECTS: usize = 4;
/// Every change that works is tried on so many items. The best go on to more.
const FIRST_ITEMS: usize = 8;
/// The parts of the patience after which no new change is tried, and no further item.
const DEADLINES: [f64; 2] = [0.86, 1.0];
/// The factors for a change within a part whose removal helps, does so only by breaking an item, or does not.
const WITHIN_A_SUSPECT: f32 = 6.0;
const WITHIN_A_BYSTANDER: f32 = 2.0;
const WITHIN_AN_INNOCENT: f32 = 0.05;
/// Those for a change at a place, and in a statement, where another has not helped.
const AFTER_A_FAILURE: [f32; 2] = [0.7, 0.9];
/// Once a change makes all of the sample pass, and so many have been tried, the rest must be nearly as suspect.
const FEWEST_TRIALS: usize = 128;
const RIVALRY: f32 = 0.1;

pub(super) struct Search<'a> {
    bench: Bench<'a>,
    evidence: &'a Evidence<'a>,
    agenda: Vec<Candidate>,
    repairs: Vec<Repair>,
}

/// A change that has not been tried.
struct Candidate {
    edit: Edit,
    /// By the evidence alone, and with what the trials so far have shown.
    prior: f32,
    suspicion: f32,
}

/// A change that gives an answer.
struct Repair {
    prior: f32,
    edit: Edit,
    /// For the first items of the sample.
    passes: Vec<bool>,
}

impl<'a> Search<'a> {
    pub fn new(bench: Bench<'a>, evidence: &'a Evidence<'a>, edits: Vec<Edit>) -> Self {
        let weighed = edits.into_iter().map(|edit| (evidence.weigh(&edit), edit));
        let agenda = weighed
            .filter(|&(prior, _)| prior > FAINTEST)
            .map(|(prior, edit)| Candidate { edit, prior, suspicion: prior })
            .collect();
        Search { bench, evidence, agenda, repairs: Vec::new() }
    }

    pub fn run(mut self) -> Vec<Suspect> {
        for round in 1..=MOST_TRIALS / ROUND {
            // What the suite stars needs no repair. One is enough to show how near it is.
            let has_enough = self.bench.sample.is_starred && !self.repairs.is_empty();
            if has_enough || self.agenda.is_empty() || !self.has_time(DEADLINES[0]) {
                break;
            }
            self.try_changes();
            self.confirm(round * ROUND >= FEWEST_TRIALS);
        }
        while !self.bench.sample.is_starred && self.has_time(DEADLINES[1]) && self.try_items(|_| true) {}
        self.leaders().into_iter().map(|leader| self.suspect(&self.repairs[leader])).collect()
    }

    fn has_time(&self, deadline: f64) -> bool {
        !self.bench.case.left(deadline).is_zero() && budget::check().is_ok()
    }

    /// The most suspect changes. Of two that say much the same, one waits for what the other shows.
    fn next_round(&mut self) -> Vec<Candidate> {
        self.agenda.sort_by(|a, b| b.suspicion.total_cmp(&a.suspicion).then(size(&a.edit).cmp(&size(&b.edit))));
        let mut removed: Vec<Span> = Vec::new();
        let is_due = |Candidate { edit, .. }: &mut Candidate| {
            let is_nested = |&other: &Span| other.covers(edit.extent()) || edit.extent().covers(other);
            let is_due = !edit.is_removal() || !removed.iter().any(is_nested);
            removed.extend((is_due && edit.is_removal()).then(|| edit.extent()));
            is_due
        };
        self.agenda.extract_if(.., is_due).take(ROUND).collect()
    }

    fn try_changes(&mut self) {
        let (round, items) = (self.next_round(), 0..FIRST_ITEMS.min(self.bench.sample.items.len()));
        let trials: Vec<_> = round.iter().map(|candidate| (&candidate.edit, items.clone())).collect();
        let findings = self.bench.run(&trials, self.bench.case.left(DEADLINES[1]));
        for (Candidate { edit, prior, .. }, finding) in round.into_iter().zip(findings) {
            match finding {
                Finding::Unknown => {}
                Finding::NoAnswer => self.clear(&edit),
                Finding::Answer(passes) => self.follow(Repair { prior, edit, passes }),
            }
        }
    }

    /// For a change that gives no answer.
    fn clear(&mut self, tried: &Edit) {
        for Candidate { edit, suspicion, .. } in &mut self.agenda {
            if tried.is_removal() && tried.extent().covers(edit.place) {
                *suspicion *= WITHIN_AN_INNOCENT;
            } else if edit.place == tried.place {
                *suspicion *= AFTER_A_FAILURE[0];
            } else if edit.statement == tried.statement {
                *suspicion *= AFTER_A_FAILURE[1];
            }
        }
    }

    /// A value that it helps to change may be right, and the fault be where its rival or its match comes from.
    fn follow(&mut self, repair: Repair) {
        let (tried, sources) = (&repair.edit, &self.bench.case.grammar.sources);
        let (is_breaking, values) = (self.is_breaking(&repair), [sources.quote(tried.place), &tried.replacement]);
        let factor = if is_breaking { WITHIN_A_BYSTANDER } else { WITHIN_A_SUSPECT };
        // To remove more would only do more harm.
        self.agenda
            .retain(|own| !(tried.is_removal() && own.edit.is_removal() && own.edit.extent().covers(tried.extent())));
        for Candidate { edit, prior, suspicion } in &mut self.agenda {
            let is_mirrored =
                edit.is_value() && values.contains(&sources.quote(edit.place)) && values.contains(&&*edit.replacement);
            let is_within = tried.is_removal() && tried.extent().covers(edit.place) && edit.role == Role::Demand;
            let claim = if is_mirrored && tried.is_value() && !is_breaking {
                prior.max(self.evidence.weigh_place(edit))
            } else if is_within {
                prior.max(edit.likelihood / 4.0)
            } else {
                self.evidence.weigh_across(edit, tried.extent()) / 2.0
            };
            *suspicion = suspicion.max(factor * claim);
        }
        self.repairs.push(repair);
    }

    /// Tries a change that has made every item pass on all the others. If it holds up, it may end the search.
    fn confirm(&mut self, may_end: bool) {
        let is_flawless = |repair: &Repair| !repair.edit.is_removal() && !repair.passes.contains(&false);
        while may_end && self.has_time(DEADLINES[0]) && self.try_items(is_flawless) {}
        let flawless = self.repairs.iter().filter(|repair| is_flawless(repair) && repair.passes.len() > FIRST_ITEMS);
        if let Some(prior) = flawless.map(|repair| repair.prior).reduce(f32::max) {
            self.agenda.retain(|candidate| candidate.suspicion >= RIVALRY * prior);
        }
    }

    fn is_breaking(&self, repair: &Repair) -> bool {
        self.bench.sample.items.iter().zip(&repair.passes).any(|(item, passes)| item.passes && !passes)
    }

    /// Tries those of the leaders that pass the test on twice as many items. False if there is nothing left to try.
    fn try_items(&mut self, is_wanted: impl Fn(&Repair) -> bool) -> bool {
        let (all, mut leaders) = (self.bench.sample.items.len(), self.leaders());
        leaders.retain(|&leader| self.repairs[leader].passes.len() < all && is_wanted(&self.repairs[leader]));
        let repairs = leaders.iter().map(|&leader| &self.repairs[leader]);
        let trials: Vec<_> =
            repairs.map(|own| (&own.edit, own.passes.len()..all.min(FIRST_ITEMS + 2 * own.passes.len()))).collect();
        let (findings, mut has_advanced) = (self.bench.run(&trials, self.bench.case.left(DEADLINES[1])), false);
        for (leader, finding) in leaders.into_iter().zip(findings) {
            if let Finding::Answer(passes) = finding {
                self.repairs[leader].passes.extend(passes);
                has_advanced = true;
            }
        }
        has_advanced
    }

    /// The positions of the best repairs, with one for a line. An item that has not been tried counts as passed.
    fn leaders(&self) -> Vec<usize> {
        let rank = |&position: &usize| {
            let repair @ Repair { edit, passes, prior } = &self.repairs[position];
            let failures = passes.iter().filter(|&&passes| !passes).count();
            (self.is_breaking(repair), failures, Reverse(passes.len()), size(edit), Reverse(prior.to_bits()))
        };
        let line = |&position: &usize| self.bench.case.grammar.sources.place(self.repairs[position].edit.shown());
        (0..self.repairs.len()).sorted_by_key(rank).unique_by(line).take(MOST_SUSPECTS).collect()
    }

    fn suspect(&self, Repair { edit, passes, .. }: &Repair) -> Suspect {
        let items = self.bench.sample.items.iter().zip(passes);
        let (broken, mended): (Vec<_>, Vec<_>) =
            items.filter(|(item, passes)| item.passes != **passes).map(|(item, _)| item).partition(|item| item.passes);
        let [mended, broken] = [mended, broken].map(|items| items.iter().map(|item| item.number).collect());
        Suspect { edit: edit.clone(), mended, broken, tried: passes.len() }
    }
}

/// Of what it removes. A change removes nothing.
fn size(edit: &Edit) -> Option<usize> {
    edit.is_removal().then(|| edit.extent().range().len())
}
