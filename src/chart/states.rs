//! The contents of edges.
//!
//! A state is a sign, or a rule that has found some of its daughters. Equal states are one, and what
//! two states give does not depend on where they stand. So each pair is unified once, and the result
//! serves every span and every later sentence.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::filter::{Operand, Side, Vector};
use super::key::Key;
use super::schemata::Outline;
use super::tables::Tables;
use crate::engine::{Fingerprint, Observer, Snapshot, Solver, Stop, fingerprint};
use crate::program::{Daughter, Rule};
use crate::store::{Frozen, NodeId, Recording, Subsumes, Subsumption};

pub(super) struct States<'p> {
    pub solver: Solver<'p>,
    pub rules: &'p [Rule],
    pub tables: Tables<'p>,
    pub states: Vec<State<'p>>,
    /// So many of them are those of the tables.
    permanent: usize,
    /// For each state: that of the sign or of the daughter that is looked for, and that of the daughter after it.
    vectors: Vec<[Vector; 2]>,
    by_content: FxHashMap<Fingerprint, StateId>,
    /// For a rule and a sign, their part of `results`.
    pub pairs: FxHashMap<(StateId, StateId), Range<u32>>,
    /// The same for a schema, its last daughter and the target.
    pub phrases: FxHashMap<Fingerprint, Range<u32>>,
    pub results: Vec<StateId>,
    pub restrictions: FxHashMap<StateId, StateId>,
    /// The pairs that a ledger has been told of.
    mismatches: FxHashSet<(StateId, StateId)>,
    subsumption: Subsumption,
    bytes: usize,
    pub table_bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(u32);

pub(super) struct State<'p> {
    /// The mother, and then the daughters that are still to be found.
    pub snapshot: Snapshot<'p>,
    pub dot: Option<Dot>,
    /// Of the sign, or of the daughter that is looked for.
    pub key: Key,
    /// Of the daughter after that one, if there must be one.
    pub next_key: Option<Key>,
    /// For a sign, a phrase rule that has built it.
    pub rule: Option<u32>,
    /// For a schema, once it has been asked for.
    pub outline: Option<Box<Outline>>,
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) struct Dot {
    pub rule: u32,
    /// The one that is looked for.
    pub daughter: u32,
    /// The rule finds its daughters from right to left.
    pub is_backward: bool,
    /// What it builds loses the features of the restrictor.
    pub is_restricted: bool,
}

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<'p> std::ops::Index<StateId> for States<'p> {
    type Output = State<'p>;

    fn index(&self, id: StateId) -> &State<'p> {
        &self.states[id.0 as usize]
    }
}

impl<'p> States<'p> {
    pub fn new(solver: Solver<'p>, observer: &mut impl Observer) -> Result<Self, Stop> {
        let (tables, states, vectors, by_content, pairs, phrases, results, restrictions, subsumption) =
            Default::default();
        let mut this = States {
            rules: &solver.code().program.phrases.rules,
            solver,
            tables,
            states,
            permanent: 0,
            vectors,
            by_content,
            pairs,
            phrases,
            results,
            restrictions,
            mismatches: FxHashSet::default(),
            subsumption,
            bytes: 0,
            table_bytes: 0,
        };
        this.open_rules(observer)?;
        (this.permanent, this.table_bytes) = (this.states.len(), std::mem::take(&mut this.bytes));
        Ok(this)
    }

    /// Of what [`States::forget`] would free.
    pub fn bytes(&self) -> usize {
        self.bytes
            + self.pairs.capacity() * size_of::<((StateId, StateId), Range<u32>)>()
            + self.phrases.capacity() * size_of::<(Fingerprint, Range<u32>)>()
    }

    /// Only the tables stay.
    pub fn forget(&mut self) {
        self.states.truncate(self.permanent);
        self.vectors.truncate(self.permanent);
        self.by_content.retain(|_, state| state.index() < self.permanent);
        (self.pairs, self.phrases, self.results, self.restrictions, self.mismatches, self.bytes) = Default::default();
    }

    pub fn rule(&self, dot: Dot) -> &'p Rule {
        &self.rules[dot.rule as usize]
    }

    pub fn is_restricted(&self, active: StateId) -> bool {
        self[active].dot.is_some_and(|dot| dot.is_restricted)
    }

    /// What is known of the daughter that a rule looks for.
    pub fn wanted(&self, active: StateId) -> Operand<'_> {
        let state = &self[active];
        wanted(self.rules, &self.tables.sketches, &state.snapshot, state.dot, 0)
    }

    /// False if the sign cannot be the daughter that is so far ahead of the dot, as the quick check shows.
    #[inline]
    pub fn may_fit(&mut self, active: StateId, ahead: usize, sign: StateId) -> bool {
        let clashes = |this: &Self| this.vectors[active.index()][ahead].clashes(&this.vectors[sign.index()][0]);
        !(clashes(self) || (self.update_vector(active, ahead) | self.update_vector(sign, 0)) && clashes(self))
    }

    /// That of a sign.
    #[inline]
    pub fn vector(&mut self, sign: StateId) -> &Vector {
        self.update_vector(sign, 0);
        &self.vectors[sign.index()][0]
    }

    /// Whether it was out of date.
    #[inline]
    fn update_vector(&mut self, id: StateId, ahead: usize) -> bool {
        let (vector, Tables { quick_check, sketches, .. }) = (&mut self.vectors[id.index()][ahead], &mut self.tables);
        let is_stale = !quick_check.is_current(vector);
        if is_stale {
            let State { snapshot, dot, .. } = &self.states[id.index()];
            let (side, types) =
                (if dot.is_some() { Side::Daughter } else { Side::Sign }, &mut self.solver.store().types);
            quick_check.update(vector, side, wanted(self.rules, sketches, snapshot, *dot, ahead), types);
        }
        is_stale
    }

    /// The same, by a longer look, for one that may.
    pub fn seems_to_fit(&mut self, active: StateId, ahead: usize, sign: StateId) -> bool {
        let [daughter, sign] = operands(self.rules, &self.tables.sketches, &self.states, (active, ahead), sign);
        self.tables.quick_check.seems_to_fit(daughter, sign, &mut self.solver.store().types)
    }

    /// Whether a ledger is kept of a parse that proves.
    pub fn is_audited(&mut self) -> bool {
        self.solver.store().recording() == Recording::Proving && self.solver.store().keeps_ledger()
    }

    /// For two that do not fit. A ledger is to know why, even if it was a filter that saw it.
    #[inline]
    pub fn note_mismatch(&mut self, active: StateId, sign: StateId) {
        if self.solver.store().keeps_ledger() && self.mismatches.insert((active, sign)) {
            let pair = operands(self.rules, &self.tables.sketches, &self.states, (active, 0), sign);
            let rule = self[active].dot.map(|dot| self.rule(dot).call.span).unwrap_or_default();
            self.solver.store().note_mismatch(pair, rule);
        }
    }

    /// For two that were unified without that look, and failed.
    pub fn note_failure(&mut self, active: StateId, sign: StateId) {
        let [daughter, sign] = operands(self.rules, &self.tables.sketches, &self.states, (active, 0), sign);
        self.tables.quick_check.note_failure(daughter, sign, &mut self.solver.store().types);
    }

    /// Of two signs. Where goals wait, only equal signs are alike, and those are one state.
    #[inline]
    pub fn subsumption(&mut self, signs: [StateId; 2]) -> Subsumes {
        signs.into_iter().for_each(|sign| _ = self.update_vector(sign, 0));
        let open = self.vectors[signs[0].index()][0].may_subsume(&self.vectors[signs[1].index()][0]);
        let snapshots = signs.map(|sign| &self.states[sign.index()].snapshot);
        if open == [false; 2] || snapshots.iter().any(|snapshot| snapshot.goals().next().is_some()) {
            return [false; 2];
        }
        let (structures, types) = (snapshots.map(|snapshot| &snapshot.structure), &mut self.solver.store().types);
        let found = self.subsumption.test(structures, open, types);
        if found == [false; 2] {
            let [first, second] = structures.map(|structure| (structure, structure.roots()[0]));
            // A probe for the one that was to be subsumed shows that the other rules out more.
            let [specific, general] = if open[0] { [second, first] } else { [first, second] };
            self.tables.quick_check.note_failure(specific, general, types);
        }
        found
    }

    pub fn intern(&mut self, snapshot: Snapshot<'p>, dot: Option<Dot>, key: Option<Key>) -> StateId {
        let print = fingerprint(&(&snapshot, dot, key, snapshot.structure.origins(), snapshot.structure.proof()));
        let next = StateId(self.states.len() as u32);
        let id = *self.by_content.entry(print).or_insert_with(|| {
            let types = &mut self.solver.store().types;
            let mut key_of = |ahead: usize, kind| {
                let (structure, node) = wanted(self.rules, &self.tables.sketches, &snapshot, dot, ahead);
                self.tables.key_path.key(types, structure, node, kind)
            };
            let rest = |dot: Dot| {
                let rest = &self.rules[dot.rule as usize].daughters[dot.daughter as usize..];
                if dot.is_backward { &rest[..1] } else { rest }
            };
            let (key, next_key) = match dot.map(rest) {
                None | Some([]) => (key.unwrap_or_else(|| key_of(0, Daughter::Sign)), None),
                Some(&[this, next, ..]) if this != Daughter::List && next != Daughter::List => {
                    (key_of(0, this), Some(key_of(1, next)))
                }
                Some(&[this, ..]) => (key_of(0, this), None),
            };
            self.bytes += snapshot.bytes() + 2 * size_of::<(State, [Vector; 2])>();
            self.vectors.push(Default::default());
            self.states.push(State { snapshot, dot, key, next_key, rule: None, outline: None });
            next
        });
        // Nearly every state meets the quick check, and by then it would have left the processor's cache.
        if id == next && dot.is_none_or(|dot| dot.is_restricted) && !self.tables.restricted.is_empty() {
            self.update_vector(id, 0);
        }
        id
    }

    /// Adds the state to the solver's problem, and returns its mother.
    pub fn load(&mut self, state: StateId) -> NodeId {
        self.solver.load_first(&self.states[state.index()].snapshot)
    }
}

/// A daughter so far ahead of a rule's dot, and a sign. It borrows only what the quick check does not change.
fn operands<'a>(
    rules: &[Rule],
    sketches: &'a [Option<Frozen>],
    states: &'a [State],
    daughter: (StateId, usize),
    sign: StateId,
) -> [Operand<'a>; 2] {
    [daughter, (sign, 0)].map(|(id, ahead)| {
        let State { snapshot, dot, .. } = &states[id.index()];
        wanted(rules, sketches, snapshot, *dot, ahead)
    })
}

/// The daughter that is so far ahead of the dot, or without a dot the sign itself. A staged rule has
/// said nothing of it yet, so the sketch stands in.
fn wanted<'a>(
    rules: &[Rule],
    sketches: &'a [Option<Frozen>],
    snapshot: &'a Snapshot,
    dot: Option<Dot>,
    ahead: usize,
) -> Operand<'a> {
    let structure = &snapshot.structure;
    let Some(Dot { rule, daughter, is_backward, .. }) = dot else { return (structure, structure.roots()[0]) };
    let position = daughter as usize + ahead;
    match sketches[rule as usize].as_ref().filter(|_| rules[rule as usize].daughters[position] != Daughter::List) {
        Some(sketch) => (sketch, sketch.roots()[1 + position]),
        None => (structure, structure.roots()[1 + if is_backward { position } else { ahead }]),
    }
}
