//! `not` and `forall`: what the solutions of a range do to the branch.
//!
//! Each time that a quantifier wakes, its range is searched anew. So all that it must remember is which solutions it has
//! served, and that is a list in the store, which is undone and frozen with all else.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::agenda::Frame;
use super::branch::Branch;
use super::determinacy::Nodes;
use super::event::{Event, Observer};
use super::fault::Fault;
use super::goals::{Line, Rank, State};
use super::range::{Findings, Prospect, Range};
use super::{Machine, Question, Settings, Stop, fingerprint};
use crate::program::Call;
use crate::signature::{Feature, Sort};
use crate::store::{Excerpt, Fail, NodeId, Recording, Store};

/// A range is within another only as deep as the text has it, unless principles on its own nodes feed it.
const DEEPEST: u32 = 40;
/// The scope is posted after so many solutions, and then ever more rarely, since it may fail on a range without end.
const FIRST_BATCH: usize = 1024;
/// A search that a limit stops after fewer steps was only unlucky.
const SUSPICIOUS: u64 = 10_000;

#[derive(Clone, Default)]
pub(super) struct Quantifiers<'p> {
    inner: Option<Box<Machine<'p>>>,
    /// The quantifier whose long search has not come to an end.
    endless: Option<&'p Call>,
    steps: u64,
}

/// What tells a solution from the others: its skeleton, and the constants and outer nodes in it.
type Key = SmallVec<[Result<NodeId, Sort>; 4]>;

impl<'p> Quantifiers<'p> {
    pub fn endless(&self) -> Option<&'p Call> {
        self.inner.as_ref().and_then(|inner| inner.search.quantifiers.endless()).or(self.endless)
    }

    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.steps)
    }

    /// Runs the goal in the registers, whose place is the agenda's site.
    #[inline(never)]
    pub fn run(&mut self, branch: &mut Branch<'p>, call: &'p Call, observer: &mut impl Observer) -> Result<(), Fail> {
        let outcome = self.serve(branch, call);
        if branch.store.is_recording() {
            branch.store.settle_suppositions(outcome.is_err());
        }
        branch.store.take_clash();
        branch.store.blame(call.span);
        let event = if let Ok(Some(state)) = outcome { Event::Wait(state) } else { Event::Solve };
        branch.report(outcome.map(drop), event, call, observer)
    }

    /// The result is the state in which it waits, if it does.
    fn serve(&mut self, branch: &mut Branch<'p>, call: &'p Call) -> Result<Option<State>, Fail> {
        let (relation, mut arguments) =
            (branch.code.relation(call.relation), Nodes::from(branch.registers.arguments(call)));
        let (calls, outer) = (&relation.clauses[0].calls, Nodes::from(&arguments[..relation.shown_arity()]));
        let Some(scope) = calls.get(1) else {
            let findings = self.search(branch, call, &Range { call: &calls[0], outer: &outer, most: 1 });
            return if findings.entailed.is_empty() {
                Ok(wait(branch, call, &arguments, &findings))
            } else {
                Err(Fail)
            };
        };

        let served = &mut arguments[outer.len()];
        let entries: Vec<_> = items(&branch.store, *served).collect();
        let mut keys: FxHashSet<_> = entries.into_iter().map(|entry| key(&mut branch.store, entry)).collect();
        let (mut most, mut instances) = (FIRST_BATCH, Vec::new());
        let (findings, is_batch) = loop {
            if most > 2 * keys.len() {
                let findings = self.search(branch, call, &Range { call: &calls[0], outer: &outer, most });
                let (mark, is_batch) = (branch.store.mark(), findings.entailed.len() == most);
                for solution in &findings.entailed {
                    instances.extend(admit(&mut branch.store, solution, &mut keys, served)?);
                }
                // A value that has been made is not among the nodes that the search has said to watch.
                let has_made = branch.store.changed_since(&mark).any(|node| findings.watched.contains(&node));
                branch.store.commit(&mark);
                if !is_batch || !instances.is_empty() {
                    self.endless = self.endless.or(is_batch.then_some(call));
                    break (findings, is_batch || has_made);
                }
            }
            most *= 16;
        };
        let state = if is_batch {
            branch.agenda.push_call(call, &arguments);
            branch.agenda.push(Frame::Settle);
            None
        } else {
            wait(branch, call, &arguments, &findings)
        };
        instances.iter().rev().for_each(|own| branch.agenda.push_call(scope, &[&outer[..], own].concat()));
        Ok(state)
    }

    /// Where a limit or a fault ends it, the branch is about to be told so, and nothing is found.
    fn search(&mut self, branch: &mut Branch<'p>, call: &'p Call, range: &Range<'_, 'p>) -> Findings {
        let unknown = || Findings { prospect: Prospect::Solutions, ..Findings::default() };
        if branch.mode.nesting == DEEPEST {
            branch.progress.faults.note(Fault::Nesting, call.span);
        }
        if branch.progress.faults.is_nesting() || crate::budget::exceeded().is_some() {
            return unknown();
        }
        let fresh = || Box::new(Machine::start(branch.code, Question::Posed, Settings::default(), Recording::Off));
        let (inner, mut findings) = (self.inner.get_or_insert_with(fresh), Findings::default());
        inner.clear();
        let mode = &mut inner.search.branch.mode;
        (mode.nesting, mode.patience, mode.extension) =
            (branch.mode.nesting + 1, branch.mode.patience, branch.mode.extension.clone());
        inner.worker.branch.mode.nesting = mode.nesting;

        std::mem::swap(&mut branch.store, &mut inner.search.branch.store);
        let outcome = inner.search_range(range, &mut findings);
        std::mem::swap(&mut branch.store, &mut inner.search.branch.store);
        let steps = std::mem::take(&mut inner.search.stats).steps + std::mem::take(&mut inner.worker.stats).steps;
        self.steps += steps;
        match outcome {
            Ok(()) => self.endless = None,
            Err(Stop::Limit(_)) => self.endless = self.endless.or((steps > SUSPICIOUS).then_some(call)),
            Err(_) => [&inner.search, &inner.worker]
                .into_iter()
                .for_each(|own| branch.progress.faults.adopt(own.branch.progress.faults)),
        }
        findings.watched.sort_unstable();
        findings.watched.dedup();
        if outcome.is_ok() { findings } else { unknown() }
    }
}

fn wait<'p>(branch: &mut Branch<'p>, call: &'p Call, arguments: &[NodeId], findings: &Findings) -> Option<State> {
    let state = match findings.prospect {
        Prospect::Nothing => return None,
        Prospect::Components => State::Open(Rank::Components),
        Prospect::Solutions => State::Delayed,
    };
    let site = branch.agenda.site();
    let goal = branch.goals.insert(call, arguments, site.owner, Line::Main, site.place);
    branch.suspend(goal, state, &findings.watched);
    Some(state)
}

/// Builds the solution, and adds it to those that have been served, unless it is one of them.
fn admit(
    store: &mut Store,
    solution: &Excerpt,
    keys: &mut FxHashSet<Key>,
    served: &mut NodeId,
) -> Result<Option<Vec<NodeId>>, Fail> {
    let mut parts = store.leaves(solution)?;
    parts.push(store.make(Sort::Int(fingerprint(&solution.skeleton) as i64)));
    let entry = parts.iter().fold(None, |rest, &part| Some(pair(store, part, rest))).ok_or(Fail)?;
    if !keys.insert(key(store, entry)) {
        return Ok(None);
    }
    *served = pair(store, entry, Some(*served));
    store.graft(solution, &parts[..parts.len() - 1]).map(Some)
}

/// The engine's lists are of terms that no principle is checked on.
fn pair(store: &mut Store, item: NodeId, rest: Option<NodeId>) -> NodeId {
    store.make_private(&[item].into_iter().chain(rest).collect::<Nodes>())
}

fn items(store: &Store, list: NodeId) -> impl Iterator<Item = NodeId> {
    let cells = std::iter::successors(Some(list), |&cell| store.value(cell, Feature::argument(1)));
    cells.filter_map(|cell| store.value(cell, Feature::argument(0)))
}

fn key(store: &mut Store, entry: NodeId) -> Key {
    let parts: Nodes = items(store, entry).collect();
    parts.into_iter().map(|part| store.identity(part)).collect()
}
