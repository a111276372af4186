//! What a search was busy with when a limit stopped it.
//!
//! Counting all along would slow every search. So the machine is run a little further, and watched.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DryRun, Event, Fingerprint, Listener, Machine, Scene, fingerprint, heed};
use crate::budget;
use crate::program::{Kind, RelationId, Role};
use crate::source::Span;
use crate::store::{Keep, NodeId, Store};

/// The relation or principle that most likely loops.
pub(crate) struct Runaway {
    pub relation: RelationId,
    /// One place where it is called.
    pub call: Span,
    /// It keeps being split, rather than running on without a choice.
    pub splits: bool,
    /// Which of its arguments were fully known, if it came up again with the same ones.
    pub repeated: Option<Vec<bool>>,
    /// For a `chr` rule, how often it has fired.
    pub firings: Option<u64>,
    /// A declaration that has been seen to end the search.
    pub remedy: Option<String>,
}

#[derive(Default)]
struct Census(FxHashMap<RelationId, Entry>);

#[derive(Default)]
struct Entry {
    call: Span,
    steps: u64,
    splits: u64,
    inputs: FxHashSet<Fingerprint>,
    /// A known argument that large has most likely been growing.
    has_huge_input: bool,
    /// The positions of arguments that take too long to walk twice, and were not fully known.
    huge_outputs: FxHashSet<usize>,
    repeated: Option<Vec<bool>>,
}

impl Machine<'_> {
    pub fn runaway(&mut self) -> Option<Runaway> {
        const STEPS: usize = 4000;
        if let Some(call) = self.search.quantifiers.endless().or(self.worker.quantifiers.endless()) {
            return Some(Runaway {
                relation: call.relation,
                call: call.span,
                splits: false,
                repeated: None,
                firings: None,
                remedy: None,
            });
        }
        if let Some(runaway) = self.search.chr.runaway_aside().or_else(|| self.worker.chr.runaway_aside()) {
            return Some(runaway);
        }
        let (busiest, was_rewriting) =
            (self.busiest_rule(), self.search.chr.is_active() || self.worker.chr.is_active());
        let mut census = Census::default();
        budget::post_mortem(|| {
            (0..STEPS).try_for_each(|_| {
                budget::check().ok().and_then(|()| self.step(1, &mut heed(&mut census)).ok().map(drop))
            })
        });
        if busiest.is_some() && (was_rewriting && census.0.is_empty() || census.0.keys().any(|&id| self.is_body(id))) {
            return busiest;
        }
        let code = self.code();
        let mut dry_run = DryRun::new(code.program);
        let suspicion = |(id, entry): &(RelationId, Entry)| {
            let relation = code.relation(*id);
            let can_loop = code.is_recursive(*id) && !relation.span.in_library();
            // Most principles run on each new node. The one to blame makes them.
            let call = code.program.constraints.call_of(*id).filter(|_| entry.steps > 0);
            let clauses =
                || call.into_iter().flat_map(|call| relation.clauses.iter().map(move |clause| (call, clause)));
            let feeds = clauses().any(|(call, clause)| dry_run.feeds_itself(call, clause));
            let makes_nodes = clauses().any(|(call, clause)| dry_run.makes_node(call, clause, &|_, _| true));
            (can_loop && entry.splits > 0, feeds, can_loop, makes_nodes, entry.splits, entry.steps, Reverse(*id))
        };
        // A parser's own decisions are no goals, and the statements that follow each are not to blame.
        let is_suspect =
            |(id, _): &(RelationId, Entry)| self.search.branch.mode.extension.is_none() || code.is_recursive(*id);
        let (relation, entry) = budget::post_mortem(|| census.0.into_iter().filter(is_suspect).max_by_key(suspicion))??;
        Some(Runaway {
            relation,
            call: entry.call,
            splits: entry.splits > 0,
            repeated: entry.repeated,
            firings: None,
            remedy: None,
        })
    }

    /// Counting the firings of rules costs next to nothing, so that is done all along.
    fn busiest_rule(&self) -> Option<Runaway> {
        let mut counts = FxHashMap::<RelationId, u64>::default();
        for fired in [&self.search.chr.fired, &self.worker.chr.fired] {
            let rules = self.code().program.chr.rules.iter().zip(fired);
            rules.for_each(|(rule, count)| *counts.entry(rule.body.relation).or_default() += count);
        }
        let (relation, firings) = counts.into_iter().max_by_key(|&(relation, count)| (count, Reverse(relation)))?;
        Some(Runaway {
            relation,
            call: self.code().relation(relation).span,
            splits: false,
            repeated: None,
            firings: Some(firings),
            remedy: None,
        })
    }

    fn is_body(&self, relation: RelationId) -> bool {
        matches!(self.code().relation(relation).kind, Kind::Rule(Role::Body))
    }
}

impl Listener for Census {
    fn notify(&mut self, event: Event, scene: Scene) {
        let relation = scene.code.relation(scene.call.relation);
        let id = relation.principle.unwrap_or(scene.call.relation);
        if relation.is_auxiliary() && relation.principle.is_none()
            || relation.is_built_in() && !matches!(event, Event::Narrow | Event::Choose(_))
        {
            return;
        }
        let entry = self.0.entry(id).or_default();
        entry.call = scene.call.span;
        match event {
            Event::Unfold(_) | Event::Tabulate | Event::Narrow => entry.steps += 1,
            Event::Choose(_) => entry.splits += 1,
            _ => {}
        }
        if matches!((event, &relation.kind), (Event::Unfold(_) | Event::Split, Kind::Defined)) {
            entry.compare(scene.store, &scene.arguments[..relation.arguments()]);
        }
    }
}

impl Entry {
    /// Notes a goal whose known arguments an earlier one had. Only the first few are compared.
    fn compare(&mut self, store: &mut Store, arguments: &[NodeId]) {
        const COMPARED: usize = 16;
        const LARGEST: usize = 10_000;
        if self.repeated.is_some() || self.inputs.len() >= COMPARED || self.has_huge_input {
            return;
        }
        let mut known = Vec::new();
        for (position, &node) in arguments.iter().enumerate() {
            if store.has_at_most(LARGEST, &[node]) {
                known.push(store.unknown_part(node).is_none());
            } else if self.huge_outputs.insert(position) && store.is_known_at_length(node) {
                self.has_huge_input = true;
                return;
            } else {
                known.push(false);
            }
        }
        let inputs: Vec<_> = arguments.iter().zip(&known).filter(|(_, known)| **known).map(|(&node, _)| node).collect();
        if !self.inputs.insert(fingerprint(&(&known, store.freeze(&inputs, Keep::Value)))) {
            self.repeated = Some(known);
        }
    }
}
