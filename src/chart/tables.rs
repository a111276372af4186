//! What is worked out about the rules once, and serves every sentence.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::coverage::Target;
use super::filter::{QuickCheck, Side, Vector};
use super::key::{Key, KeyPath};
use super::states::{Dot, StateId, States};
use crate::engine::{Observer, Snapshot, Solver, Stop};
use crate::program::{Call, Daughter, RelationId, Rule, Theory};
use crate::signature::{Feature, Sort};
use crate::store::{Frozen, NodeId};

#[derive(Default)]
pub(super) struct Tables<'p> {
    /// The rules before their first daughter, and the signs of those that need none, in the order of the rules.
    pub openings: Vec<(u32, StateId)>,
    /// The same under the restrictor, if the grammar has one.
    pub restricted: Vec<(u32, StateId)>,
    /// The restricted opening from the right, for each rule whose key is its second daughter.
    backward: FxHashMap<u32, StateId>,
    /// Lexical rules and roots, before they have their sign.
    takers: FxHashMap<Taker, Option<Box<(Snapshot<'p>, Vector)>>>,
    /// For each staged rule, what is known of its mother and daughters beforehand.
    pub sketches: Vec<Option<Frozen>>,
    /// Those of a theory that can hold, before they have their words.
    pub leaves: Vec<(&'p Call, Snapshot<'p>)>,
    /// The species whose words are always adjacent.
    pub compact: Option<Sort>,
    pub key_path: KeyPath,
    pub quick_check: QuickCheck,
    /// The rule filter: whether a rule's mother can be this daughter of that rule. A case is tested when it first fails.
    feeds: FxHashMap<(u32, u32, u32), bool>,
}

/// What takes one sign, and is no phrase rule. The sign is its last argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Taker {
    /// With its position.
    Lexical(usize),
    Root(RelationId),
}

impl Taker {
    fn argument(self) -> usize {
        usize::from(matches!(self, Taker::Lexical(_)))
    }
}

impl<'p> Tables<'p> {
    /// For one that has been opened, unless it can never hold.
    pub fn taker(&self, taker: Taker) -> Option<&(Snapshot<'p>, Vector)> {
        self.takers.get(&taker)?.as_deref()
    }

    pub fn openings_of(&self, rule: u32) -> impl Iterator<Item = StateId> {
        let own = &self.openings[self.openings.partition_point(|&(other, _)| other < rule)..];
        own.iter().take_while(move |&&(other, _)| other == rule).map(|&(_, opening)| opening)
    }

    /// Unless the rule has several, or none.
    fn opening_of(&self, rule: u32) -> Option<StateId> {
        let mut own = self.openings_of(rule);
        own.next().filter(|_| own.next().is_none())
    }
}

impl<'p> States<'p> {
    pub fn open_rules(&mut self, observer: &mut impl Observer) -> Result<(), Stop> {
        let (rules, solver, mut fresh) = (self.rules, &mut self.solver, Vec::new());
        let deleted = &solver.code().program.phrases.deleted;
        for rule in rules {
            fresh.push(match solver.code().program.signs.theory {
                Some(_) => open_schema(solver, rule, observer)?,
                None => open(solver, &rule.call, deleted, observer)?,
            });
        }
        self.tables.sketches = rules.iter().map(|rule| rule.is_staged().then(|| solver.sketch(&rule.call))?).collect();
        let known = self.tables.sketches.iter().zip(&fresh).zip(rules).filter_map(|((sketch, fresh), rule)| {
            Some((sketch.as_ref().or(fresh.first().map(|snapshot| &snapshot.structure))?, rule.daughters.len()))
        });
        self.tables.key_path = KeyPath::choose(|_, sort| solver.store().types.is_atomic(sort), known);
        for (rule, snapshots) in (0..).zip(fresh) {
            let (dot, mut opened) = (Dot { rule, daughter: 0, is_backward: false, is_restricted: false }, Vec::new());
            for snapshot in snapshots {
                self.settle(dot, snapshot, Target::default(), &mut opened, observer)?;
            }
            self.tables.openings.extend(opened.into_iter().map(|state| (rule, state)));
        }
        match self.theory() {
            Some(theory) => self.open_theory(theory),
            None if self.solver.restrictor.is_empty() => Ok(()),
            None => self.restrict_rules(),
        }
    }

    fn open_theory(&mut self, theory: &'p Theory) -> Result<(), Stop> {
        for call in &theory.leaves {
            self.tables.leaves.extend(open(&mut self.solver, call, &[], &mut ())?.pop().map(|opening| (call, opening)));
        }
        let (signature, mut loose) = (&self.solver.code().program.signature, Vec::new());
        for (_, opening) in self.tables.openings.clone() {
            let structure = &self[opening].snapshot.structure;
            let species = structure.sort(structure.roots()[0]);
            loose.extend(self.may_be_apart(opening)?.then_some(species));
        }
        self.tables.compact = Some(signature.without(theory.phrases, signature.join(loose)));
        Ok(())
    }

    fn restrict_rules(&mut self) -> Result<(), Stop> {
        for (rule, whole) in self.tables.openings.clone() {
            self.solver.begin(0);
            let roots = self.solver.load(&self.states[whole.index()].snapshot);
            self.solver.restrict();
            let Some(snapshot) = self.solver.propagate(roots, &mut ())? else { continue };
            let dot = Dot { rule, daughter: 0, is_backward: false, is_restricted: true };
            if self.is_keyed_from_the_right(dot, &snapshot.structure) {
                let opening = self.intern(snapshot.clone(), Some(Dot { daughter: 1, is_backward: true, ..dot }), None);
                self.tables.backward.insert(rule, opening);
            }
            let opening = self.intern(snapshot, Some(dot), None);
            self.tables.restricted.push((rule, opening));
        }
        Ok(())
    }

    /// Unless the rule marks its key, that is the daughter which selects the other: what they share lies deeper in it.
    /// Found first, it says most about its sister.
    fn is_keyed_from_the_right(&self, dot: Dot, rule: &Frozen) -> bool {
        let (&[_, left, right], false) = (rule.roots(), self.rule(dot).spans_the_input) else { return false };
        let mark = self.solver.code().program.phrases.key_mark;
        let is_marked = |daughter| {
            mark.is_some_and(|(feature, sort)| {
                rule.value(daughter, feature).is_some_and(|value| rule.sort(value) == sort)
            })
        };
        if is_marked(left) != is_marked(right) {
            return is_marked(right);
        }
        let depths = [left, right].map(|daughter| depths(rule, daughter));
        let nearest_shared = |own: usize| {
            depths[own].iter().find(|&(node, _)| depths[1 - own].contains_key(node)).map(|(_, &depth)| depth)
        };
        nearest_shared(1) > nearest_shared(0)
    }

    /// The quick check for a taker, which is opened when it is first needed.
    pub fn may_take(&mut self, taker: Taker, call: &'p Call, sign: StateId) -> Result<bool, Stop> {
        let found = *self.vector(sign);
        // A root has no mother, and an entry keeps its deleted features.
        let deleted = if let Taker::Lexical(_) = taker { &self.solver.code().program.phrases.deleted[..] } else { &[] };
        let opened = match self.tables.takers.entry(taker) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(
                open(&mut self.solver, call, deleted, &mut ())?
                    .pop()
                    .map(|opening| (opening, Vector::default()).into()),
            ),
        };
        let Some((Snapshot { structure, .. }, vector)) = opened.as_deref_mut() else { return Ok(false) };
        if !self.tables.quick_check.is_current(vector) {
            let wanted = (&*structure, structure.roots()[taker.argument()]);
            self.tables.quick_check.update(vector, Side::Daughter, wanted, &mut self.solver.store().types);
        }
        Ok(!vector.clashes(&found))
    }

    /// The same, by a longer look, for one that may.
    pub fn seems_to_take(&mut self, taker: Taker, sign: StateId) -> bool {
        let Some(Some(opened)) = self.tables.takers.get(&taker) else { return false };
        let (wanted, found) = (&opened.0.structure, &self.states[sign.index()].snapshot.structure);
        let operands = ((wanted, wanted.roots()[taker.argument()]), (found, found.roots()[0]));
        self.tables.quick_check.seems_to_fit(operands.0, operands.1, &mut self.solver.store().types)
    }

    /// The rule's opening from the right, if its key daughter is there.
    pub fn backward(&self, dot: Dot) -> Option<StateId> {
        self.tables.backward.get(&dot.rule).copied()
    }

    /// False if the rule filter knows that the rule which built the sign never builds this daughter.
    pub fn may_feed(&self, active: StateId, sign: StateId) -> bool {
        self.feeding(active, sign).is_none_or(|case| self.tables.feeds.get(&case) != Some(&false))
    }

    pub fn learn_from_failure(&mut self, active: StateId, sign: StateId) {
        if self.is_restricted(active) {
            self.note_failure(active, sign);
        }
        let Some(case @ (giver, taker, daughter)) = self.feeding(active, sign) else { return };
        if self.tables.feeds.contains_key(&case) {
            return;
        }
        let is_plain = |rule: u32| {
            let rule = &self.rules[rule as usize];
            !rule.is_staged() && !rule.daughters.contains(&Daughter::List)
        };
        let openings = [giver, taker].map(|rule| self.tables.opening_of(rule).filter(|_| is_plain(rule)));
        let mut feeds = true;
        if let [Some(giver), Some(taker)] = openings {
            self.solver.begin(0);
            let (mother, roots) = (self.load(giver), self.solver.load(&self.states[taker.index()].snapshot));
            feeds = self.solver.store().unify(mother, roots[1 + daughter as usize]).is_ok();
        }
        self.tables.feeds.insert(case, feeds);
    }

    fn feeding(&self, active: StateId, sign: StateId) -> Option<(u32, u32, u32)> {
        self[sign].rule.zip(self[active].dot).map(|(giver, dot)| (giver, dot.rule, dot.daughter))
    }

    /// The openings of the rules that can be part of a sign that fits one of the roots, as far as keys tell.
    pub fn openings_under(&mut self, roots: &'p [Call]) -> Result<Vec<(u32, StateId)>, Stop> {
        let mut wanted: FxHashSet<Key> = roots.is_empty().then_some(Key::Open).into_iter().collect();
        for root in roots {
            wanted.extend(self.signs(root, None, &mut ())?.into_iter().map(|sign| self[sign].key));
        }
        let (mut useful, mut others) = (Vec::new(), self.tables.openings.clone());
        while useful.len() < self.tables.openings.len() {
            let before = useful.len();
            useful.extend(others.extract_if(.., |&mut (_, state)| {
                let (structure, types) =
                    (&self.states[state.index()].snapshot.structure, &mut self.solver.store().types);
                let mut keys = structure
                    .roots()
                    .iter()
                    .map(|&root| self.tables.key_path.key(types, structure, root, Daughter::Sign));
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
}

/// A rule before its first daughter. What only the mother's deleted features lead to can be dropped at once.
fn open<'p>(
    solver: &mut Solver<'p>,
    call: &'p Call,
    deleted: &[Feature],
    observer: &mut impl Observer,
) -> Result<Vec<Snapshot<'p>>, Stop> {
    solver.begin(0);
    let mut roots = solver.call(call);
    if !deleted.is_empty() && solver.settle(observer)? {
        roots[0] = solver.store().without(roots[0], deleted);
    }
    Ok(solver.advance(roots, observer)?.into_vec())
}

/// What the principles say of a mother and her daughters, once for each alternative that they leave.
/// A daughter's own are left to the sign that she will be.
fn open_schema<'p>(
    solver: &mut Solver<'p>,
    schema: &'p Rule,
    observer: &mut impl Observer,
) -> Result<Vec<Snapshot<'p>>, Stop> {
    const MOST_CASES: usize = 64;
    solver.begin(0);
    let roots = solver.call(&schema.call);
    let signs = roots[1..].iter().zip(&schema.daughters).filter(|&(_, &kind)| kind == Daughter::Sign);
    signs.for_each(|(&daughter, _)| solver.store().exempt(daughter));
    let (mut open, mut cases) = (VecDeque::from_iter(solver.advance(roots, observer)?), Vec::new());
    while let Some(general) = open.pop_front() {
        match solver.cases(&general)?.filter(|more| cases.len() + open.len() + more.len() <= MOST_CASES) {
            Some(more) => open.extend(more),
            None => cases.push(general),
        }
    }
    Ok(cases)
}

/// The length of the shortest path to each node under the root.
fn depths(structure: &Frozen, root: NodeId) -> IndexMap<NodeId, usize, FxBuildHasher> {
    let (mut depths, mut done) = (IndexMap::from_iter([(root, 0)]), 0);
    while let Some((&node, &depth)) = depths.get_index(done) {
        structure.arcs(node).iter().for_each(|arc| _ = depths.entry(arc.value).or_insert(depth + 1));
        done += 1;
    }
    depths
}
