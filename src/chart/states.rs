//! The contents of edges, and what a rule makes of them.
//!
//! A state is a sign, or a rule that has found some of its daughters. Equal states are one, and what
//! two states give does not depend on where they stand. So each pair is unified once, and the result
//! serves every span and every later sentence.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::filter::{BUDGET, Operand, QuickCheck};
use super::key::{Key, KeyPath};
use crate::budget;
use crate::engine::{Fingerprint, Observer, Snapshot, Solver, Stop, fingerprint};
use crate::program::{Call, Daughter, RelationId, Rule};
use crate::signature::{Feature, Sort, Symbol, TypeId};
use crate::store::{Frozen, NodeId, Shape, Types};

pub(super) struct States<'p> {
    pub solver: Solver<'p>,
    pub key_path: KeyPath,
    rules: &'p [Rule],
    /// For each staged rule, what is known of its mother and daughters beforehand.
    sketches: Vec<Option<Frozen>>,
    states: Vec<State<'p>>,
    by_content: FxHashMap<Fingerprint, StateId>,
    pairs: FxHashMap<(StateId, StateId), Range<u32>>,
    results: Vec<StateId>,
    filter: QuickCheck,
    /// Each lexical rule that has been needed, before it has its input.
    lexical_openings: FxHashMap<RelationId, Option<Snapshot<'p>>>,
    /// The rules before their first daughter, and the signs of those that need none.
    pub openings: Vec<(u32, StateId)>,
    bytes: usize,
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
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) struct Dot {
    pub rule: u32,
    pub daughter: u32,
}

impl<'p> std::ops::Index<StateId> for States<'p> {
    type Output = State<'p>;

    fn index(&self, id: StateId) -> &State<'p> {
        &self.states[id.0 as usize]
    }
}

impl<'p> States<'p> {
    pub fn new(mut solver: Solver<'p>, observer: &mut impl Observer) -> Result<Self, Stop> {
        let rules = &solver.code().program.phrases.rules[..];
        let mut fresh = Vec::new();
        for rule in rules {
            fresh.push(open(&mut solver, &rule.call, observer)?);
        }
        let sketches: Vec<_> = rules.iter().map(|rule| rule.is_staged().then(|| solver.sketch(&rule.call))?).collect();
        let known = sketches.iter().zip(&fresh).zip(rules).filter_map(|((sketch, fresh), rule)| {
            Some((sketch.as_ref().or(fresh.first().map(|snapshot| &snapshot.structure))?, rule.daughters.len()))
        });
        let key_path = KeyPath::choose(&mut solver.store().types, known);
        let (states, by_content, pairs, results, filter, lexical_openings, openings) = Default::default();
        let mut this = States {
            solver,
            key_path,
            rules,
            sketches,
            states,
            by_content,
            pairs,
            results,
            filter,
            lexical_openings,
            openings,
            bytes: 0,
        };
        for (rule, snapshots) in (0..).zip(fresh) {
            let mut opened = Vec::new();
            for snapshot in snapshots {
                this.settle(Dot { rule, daughter: 0 }, snapshot, 0, &mut opened, observer)?;
            }
            this.openings.extend(opened.into_iter().map(|state| (rule, state)));
        }
        Ok(this)
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.filter.bytes + self.pairs.capacity() * size_of::<((StateId, StateId), Range<u32>)>()
    }

    pub fn word(&mut self, word: Symbol) -> Result<Option<StateId>, Stop> {
        self.solver.begin(0);
        let node = self.solver.store().make(Sort::Str(word));
        let snapshot = self.solver.propagate(vec![node], &mut ())?;
        Ok(snapshot.map(|snapshot| self.intern(snapshot, None, Some(Key::Word(word)))))
    }

    /// The solutions of an entry, perhaps for one of its words, or of a lexical rule on this input.
    pub fn signs(
        &mut self,
        call: &'p Call,
        input: Option<StateId>,
        observer: &mut impl Observer,
    ) -> Result<Vec<StateId>, Stop> {
        self.solver.begin(0);
        let given = input.map(|input| self.solver.load(&self.states[input.0 as usize].snapshot)[0]);
        let nodes = self.solver.call(call);
        if given.is_some_and(|given| self.solver.store().unify(nodes[1], given).is_err()) {
            return Ok(Vec::new());
        }
        self.conclude(call, vec![nodes[0]], observer)
    }

    /// What a lexical rule makes of the input. Its own description is worked out once, unless the order of goals matters.
    pub fn derive(&mut self, call: &'p Call, input: StateId) -> Result<Vec<StateId>, Stop> {
        if !self.solver.may_run_ahead() {
            return self.signs(call, Some(input), &mut ());
        }
        let opening = match self.lexical_openings.entry(call.relation) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(open(&mut self.solver, call, &mut ())?.pop()),
        };
        let (Some(opening), input) = (opening, &self.states[input.0 as usize].snapshot) else { return Ok(Vec::new()) };
        let (wanted, found, types) = (&opening.structure, &input.structure, &mut self.solver.store().types);
        if wanted.clash(wanted.roots()[1], (found, found.roots()[0]), types, &mut { BUDGET }).is_some() {
            return Ok(Vec::new());
        }
        self.solver.begin(0);
        let (given, nodes) = (self.solver.load(input)[0], self.solver.load(opening));
        let (mut roots, keeps_input) = (vec![nodes[0]], self.solver.code().program.phrases.deleted.is_empty());
        let holds = self.solver.store().unify(nodes[1], given).is_ok()
            && (keeps_input || self.solver.settle_without_cycle(&mut roots, given, call, &mut ())?);
        if holds { self.conclude(call, roots, &mut ()) } else { Ok(Vec::new()) }
    }

    /// The signs that solve the problem that the solver has.
    fn conclude(
        &mut self,
        call: &'p Call,
        roots: Vec<NodeId>,
        observer: &mut impl Observer,
    ) -> Result<Vec<StateId>, Stop> {
        let mut solutions = self.solver.solutions(roots, observer)?;
        solutions.retain(|solution| self.solver.admits(solution, call, observer));
        Ok(solutions.into_iter().map(|solution| self.intern(solution, None, None)).collect())
    }

    /// The solutions of a lexical rule whose goals spell, each with the form that it makes.
    pub fn respell(&mut self, call: &'p Call, input: StateId, form: &str) -> Result<Vec<(String, StateId)>, Stop> {
        let signature = &self.solver.code().program.signature;
        self.solver.begin(0);
        let input = self.load(input);
        let [output, form, made] =
            [Sort::TOP, Sort::Str(signature.symbol(form)), Sort::TOP].map(|sort| self.solver.store().make(sort));
        self.solver.demand(call, &[output, input, form, made]);
        let mut outputs = Vec::new();
        for solution in self.solver.solutions(vec![output, made], &mut ())? {
            let Sort::Str(made) = solution.structure.sort(solution.structure.roots()[1]) else { continue };
            outputs.push((signature.text(made).into(), self.intern(solution.without_root(1), None, None)));
        }
        Ok(outputs)
    }

    /// What is left of a word once the call holds of it and of its form.
    pub fn finish(
        &mut self,
        call: &'p Call,
        sign: StateId,
        form: &str,
        observer: &mut impl Observer,
    ) -> Result<Vec<StateId>, Stop> {
        let form = Sort::Str(self.solver.code().program.signature.symbol(form));
        self.solver.begin(0);
        let arguments = [self.load(sign), self.solver.store().make(form)];
        self.solver.demand(call, &arguments);
        self.conclude(call, vec![arguments[0]], observer)
    }

    /// What is known of the daughter that a rule looks for.
    pub fn wanted(&self, active: StateId) -> (&Frozen, NodeId) {
        let state = &self[active];
        wanted(self.rules, &self.sketches, &state.snapshot, state.dot, 0)
    }

    /// False if the sign cannot be the daughter that is so far ahead of the dot, as the quick check shows.
    pub fn may_fit(&mut self, active: StateId, ahead: usize, sign: StateId) -> bool {
        self.compare(active, ahead, sign, QuickCheck::may_fit)
    }

    /// The same, by a longer look, for one that may.
    pub fn seems_to_fit(&mut self, active: StateId, ahead: usize, sign: StateId) -> bool {
        self.compare(active, ahead, sign, QuickCheck::seems_to_fit)
    }

    #[inline]
    fn compare(
        &mut self,
        active: StateId,
        ahead: usize,
        sign: StateId,
        test: impl Fn(&mut QuickCheck, [Operand; 2], &mut Types) -> bool,
    ) -> bool {
        let operand = |(id, ahead): (StateId, usize)| {
            let state = &self.states[id.0 as usize];
            let (structure, node) = wanted(self.rules, &self.sketches, &state.snapshot, state.dot, ahead);
            Operand { number: 2 * id.0 as usize + ahead, structure, node }
        };
        test(&mut self.filter, [(active, ahead), (sign, 0)].map(operand), &mut self.solver.store().types)
    }

    /// What the rule becomes with this sign as its next daughter. The two cover `words` words.
    pub fn combine<O: Observer>(
        &mut self,
        active: StateId,
        sign: StateId,
        words: u32,
        observer: &mut O,
    ) -> Result<&[StateId], Stop> {
        let explains = self.explains::<O>();
        let range = match self.pairs.get(&(active, sign)).filter(|_| !explains).cloned() {
            Some(range) => range,
            None => {
                let mut results = Vec::new();
                if self.admits(active, sign) && (explains || self.seems_to_fit(active, 0, sign)) {
                    self.unify(active, sign, words, &mut results, observer)?;
                }
                let range = self.results.len() as u32..(self.results.len() + results.len()) as u32;
                self.results.extend(results);
                budget::foresee_growth::<((StateId, StateId), Range<u32>)>(self.pairs.len(), self.pairs.capacity());
                self.pairs.insert((active, sign), range.clone());
                range
            }
        };
        Ok(&self.results[range.start as usize..range.end as usize])
    }

    /// A failure that is to be explained must be seen where it happens, so then nothing is filtered.
    pub fn explains<O: Observer>(&mut self) -> bool {
        O::LISTENS && self.solver.store().is_recording()
    }

    /// A word of the input is a daughter only where a rule asks for one.
    fn admits(&mut self, active: StateId, sign: StateId) -> bool {
        match (self[active].key, self[sign].key) {
            (wanted @ Key::Word(_), found) => found == wanted,
            (_, Key::Word(_)) => {
                let (structure, daughter) = self.wanted(active);
                let sort = structure.sort(daughter);
                self.solver.store().types.subsumes(Sort::Type(TypeId::STRING), sort)
            }
            _ => true,
        }
    }

    fn unify(
        &mut self,
        active: StateId,
        sign: StateId,
        words: u32,
        results: &mut Vec<StateId>,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let [active, sign] = [active, sign].map(|id| &self.states[id.0 as usize]);
        let Some(mut dot) = active.dot else { return Ok(()) };
        let (rule, solver) = (&self.rules[dot.rule as usize], &mut self.solver);
        solver.begin(words);
        let found = solver.load(&sign.snapshot)[0];
        let mut roots = solver.load(&active.snapshot);
        let daughter = roots.remove(1);
        solver.store().blame(rule.call.span);
        if solver.store().unify(found, daughter).is_err() {
            solver.fail(&rule.call, &vec![daughter; rule.call.arguments.len()], observer);
            return Ok(());
        }
        if !solver.code().program.phrases.deleted.is_empty()
            && !solver.settle_without_cycle(&mut roots, daughter, &rule.call, observer)?
        {
            return Ok(());
        }
        // Within a list, the dot stays before the rest of it.
        if rule.daughters[dot.daughter as usize] != Daughter::List {
            dot = self.pass(dot, &mut roots);
        }
        self.go_on(dot, roots, words, results, observer)
    }

    /// Moves the dot over a daughter, and gives a staged rule the cue for it. The cues are the last roots.
    fn pass(&mut self, dot: Dot, roots: &mut Vec<NodeId>) -> Dot {
        let rule = &self.rules[dot.rule as usize];
        if rule.is_staged() {
            let cue = roots.remove(roots.len() - (rule.daughters.len() - dot.daughter as usize));
            self.solver.give_cue(cue);
        }
        Dot { daughter: dot.daughter + 1, ..dot }
    }

    /// Finishes the problem that the solver has. Calls and disjunctions are split only at the end of
    /// a rule, where solutions with the same mother can be told to be one.
    fn go_on(
        &mut self,
        dot: Dot,
        roots: Vec<NodeId>,
        words: u32,
        results: &mut Vec<StateId>,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        if dot.daughter as usize == self.rules[dot.rule as usize].daughters.len() {
            results.extend(self.conclude(&self.rules[dot.rule as usize].call, roots, observer)?);
            return Ok(());
        }
        let mut snapshots = self.solver.advance(roots, observer)?;
        snapshots.retain(|snapshot| self.solver.admits(snapshot, &self.rules[dot.rule as usize].call, observer));
        snapshots.into_iter().try_for_each(|snapshot| self.settle(dot, snapshot, words, results, observer))
    }

    /// Before a list of daughters, the rule goes on in two ways: the list ends, or it has another item.
    fn settle(
        &mut self,
        dot: Dot,
        snapshot: Snapshot<'p>,
        words: u32,
        results: &mut Vec<StateId>,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let rule = &self.rules[dot.rule as usize];
        if rule.daughters[dot.daughter as usize] != Daughter::List {
            results.push(self.intern(snapshot, Some(dot), None));
            return Ok(());
        }
        self.solver.begin(words);
        let mut roots = self.solver.load(&snapshot);
        let store = self.solver.store();
        let (cell, mut parts) = ([(Feature::HD, 0, false), (Feature::TL, 1, false)], [NodeId::default(); 2]);
        if store.describe(roots[1], &Shape::new(store.signature(), TypeId::NE_LIST, cell), &mut parts).is_ok() {
            roots.splice(1..2, parts);
            let longer = self.solver.advance(roots, observer)?;
            results.extend(longer.into_iter().map(|longer| self.intern(longer, Some(dot), None)));
        }

        self.solver.begin(words);
        let mut roots = self.solver.load(&snapshot);
        let list = roots.remove(1);
        self.solver.store().blame(rule.call.span);
        match self.solver.store().narrow(list, Sort::Type(TypeId::E_LIST)) {
            Ok(()) => {
                let dot = self.pass(dot, &mut roots);
                self.go_on(dot, roots, words, results, observer)
            }
            Err(_) => Ok(()),
        }
    }

    fn intern(&mut self, snapshot: Snapshot<'p>, dot: Option<Dot>, key: Option<Key>) -> StateId {
        let print = fingerprint(&(&snapshot, dot, key, snapshot.structure.origins()));
        *self.by_content.entry(print).or_insert_with(|| {
            let types = &mut self.solver.store().types;
            let mut key_of = |ahead: usize, kind| {
                let (structure, node) = wanted(self.rules, &self.sketches, &snapshot, dot, ahead);
                self.key_path.key(types, structure, node, kind)
            };
            let (key, next_key) = match dot.map(|dot| &self.rules[dot.rule as usize].daughters[dot.daughter as usize..])
            {
                None | Some([]) => (key.unwrap_or_else(|| key_of(0, Daughter::Sign)), None),
                Some(&[this, next, ..]) if this != Daughter::List && next != Daughter::List => {
                    (key_of(0, this), Some(key_of(1, next)))
                }
                Some(&[this, ..]) => (key_of(0, this), None),
            };
            self.bytes += snapshot.bytes() + 2 * size_of::<State>();
            self.states.push(State { snapshot, dot, key, next_key });
            StateId(self.states.len() as u32 - 1)
        })
    }

    /// The openings of the rules that can be part of a sign that fits one of the roots, as far as keys tell.
    pub fn openings_under(&mut self, roots: &[&'p Call]) -> Result<Vec<(u32, StateId)>, Stop> {
        let mut wanted: FxHashSet<Key> = roots.is_empty().then_some(Key::Open).into_iter().collect();
        for root in roots {
            wanted.extend(self.signs(root, None, &mut ())?.into_iter().map(|sign| self[sign].key));
        }
        let (mut useful, mut others) = (Vec::new(), self.openings.clone());
        while useful.len() < self.openings.len() {
            let before = useful.len();
            useful.extend(others.extract_if(.., |&mut (_, state)| {
                let (structure, types) =
                    (&self.states[state.0 as usize].snapshot.structure, &mut self.solver.store().types);
                let mut keys =
                    structure.roots().iter().map(|&root| self.key_path.key(types, structure, root, Daughter::Sign));
                let is_useful = keys
                    .next()
                    .is_some_and(|key| key == Key::Open || wanted.contains(&key) || wanted.contains(&Key::Open));
                let is_word = |root: &NodeId| matches!(structure.sort(*root), Sort::Str(_));
                wanted.extend(
                    keys.zip(&structure.roots()[1..])
                        .filter(|(_, root)| is_useful && !is_word(root))
                        .map(|(key, _)| key),
                );
                is_useful
            }));
            if useful.len() == before {
                break;
            }
        }
        Ok(useful)
    }

    /// Adds the state to the solver's problem, and returns its mother.
    pub fn load(&mut self, state: StateId) -> NodeId {
        self.solver.load(&self.states[state.0 as usize].snapshot)[0]
    }
}

/// A rule before its first daughter. What only the mother's deleted features lead to can be dropped at once.
fn open<'p>(solver: &mut Solver<'p>, call: &'p Call, observer: &mut impl Observer) -> Result<Vec<Snapshot<'p>>, Stop> {
    solver.begin(0);
    let (mut roots, deleted) = (solver.call(call), &solver.code().program.phrases.deleted);
    if !deleted.is_empty() && solver.settle(observer)? {
        roots[0] = solver.store().without(roots[0], deleted);
    }
    solver.advance(roots, observer)
}

/// The daughter that is so far ahead of the dot, or without a dot the sign itself. A staged rule has
/// said nothing of it yet, so the sketch stands in.
fn wanted<'a>(
    rules: &[Rule],
    sketches: &'a [Option<Frozen>],
    snapshot: &'a Snapshot,
    dot: Option<Dot>,
    ahead: usize,
) -> (&'a Frozen, NodeId) {
    let structure = &snapshot.structure;
    let Some(Dot { rule, daughter }) = dot else { return (structure, structure.roots()[0]) };
    let position = daughter as usize + ahead;
    match sketches[rule as usize].as_ref().filter(|_| rules[rule as usize].daughters[position] != Daughter::List) {
        Some(sketch) => (sketch, sketch.roots()[1 + position]),
        None => (structure, structure.roots()[1 + ahead]),
    }
}
