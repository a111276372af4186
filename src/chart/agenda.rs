//! The chart: bottom-up, with active edges, over any coverage.
//!
//! Equal edges are always one. A chart that *packs* works on restricted signs, and finishes each cover before any
//! larger one. Of the signs with that cover, only those that no other subsumes go on.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::coverage::{Cover, Coverage, Fit, Target};
use super::edges::{Edge, EdgeId, Edges, Link};
use super::key::{EdgeIndex, Key};
use super::pack::Hosts;
use super::states::{Dot, StateId, States};
use crate::budget;
use crate::engine::{Observer, Stop};
use crate::program::Rule;

/// A rule that builds so many edges on each other over the same words is taken to feed itself.
const HIGHEST: u16 = 500;
/// What is restricted may be all that ends such a tower, so a chart that packs gives up early.
const HIGHEST_PACKED: u16 = 20;

pub(super) struct Chart {
    pub edges: Edges,
    pub coverage: Box<dyn Coverage>,
    packs: bool,
    /// The phrases of a theory lose their daughters.
    pub restricts: bool,
    /// If some rule is expected to feed itself, the height that proves it. The highest edges then go first.
    pub loop_at: Option<u16>,
    /// It is left unfinished once it has more.
    pub most_edges: usize,
    hosts: FxHashMap<Cover, Hosts>,
    /// Where order is no concern and the chart packs: the links that were left out because they close a cycle.
    pub cycles: Vec<(EdgeId, Link)>,
    /// The edges that have not met the others. If the chart packs, they are filed by the size of their cover.
    agenda: BTreeMap<usize, Vec<EdgeId>>,
    /// Where order is no concern, each cover is a junction of its own.
    unordered: Option<IndexSet<Cover, FxBuildHasher>>,
    /// By the junction at which they start.
    signs: Vec<EdgeIndex<EdgeId>>,
    /// By the junction at which they end.
    active: Vec<EdgeIndex<EdgeId>>,
    openings: EdgeIndex<StateId>,
    /// Those of the rules with one daughter, if the chart packs.
    unary: Vec<StateId>,
    /// Whether any sign that starts at a junction may be the daughter after a state's next.
    is_followed: FxHashMap<(StateId, usize), bool>,
    /// For a keyed opening and a junction, its part of `partners`: see [`Chart::right_partners`].
    right: FxHashMap<(StateId, usize), Range<usize>>,
    partners: Vec<(EdgeId, StateId)>,
    /// Two edges would have combined, but for the limit of a bag.
    pub overflowed: bool,
    /// A rule does not take a daughter unless something follows that may be its next.
    pub looks_ahead: bool,
    /// Any two edges that may be neighbours meet, and a ledger is told of those that do not fit.
    pub is_audited: bool,
    /// If it is kept: each time that a rule took its last daughter, or refused one.
    pub log: Option<Vec<Meeting>>,
}

pub(super) struct Meeting {
    pub dot: Dot,
    pub before: Option<EdgeId>,
    pub last: EdgeId,
    pub has_built: bool,
}

type Built = SmallVec<[EdgeId; 2]>;

impl Chart {
    /// It packs if the openings are restricted.
    pub fn new(states: &States, rules: &[(u32, StateId)], coverage: Box<dyn Coverage>) -> Chart {
        let indexes = || {
            (0..coverage.junctions().unwrap_or(0)).inspect(|_| budget::tick()).map(|_| EdgeIndex::default()).collect()
        };
        let (mut edges, mut openings, mut unary, mut packs) =
            (Edges::default(), EdgeIndex::default(), Vec::new(), false);
        for (dot, state) in rules.iter().filter_map(|&(_, state)| Some((states[state].dot?, state))) {
            packs |= dot.is_restricted;
            match dot.is_restricted && states.rule(dot).daughters.len() == 1 {
                true => unary.push(state),
                // Without order, a rule simply starts with its key.
                false => {
                    let backward = states.backward(dot).filter(|_| dot.is_restricted && coverage.junctions().is_none());
                    edges.backward.extend(backward.map(|_| dot.rule));
                    openings.add(states[backward.unwrap_or(state)].key, backward.unwrap_or(state));
                }
            }
        }
        let (agenda, is_followed, right, partners, hosts, cycles) = Default::default();
        Chart {
            edges,
            most_edges: usize::MAX,
            hosts,
            cycles,
            signs: indexes(),
            active: indexes(),
            unordered: coverage.junctions().is_none().then(IndexSet::default),
            coverage,
            packs,
            restricts: false,
            loop_at: None,
            agenda,
            openings,
            unary,
            is_followed,
            right,
            partners,
            overflowed: false,
            looks_ahead: true,
            is_audited: false,
            log: None,
        }
    }

    pub fn add(&mut self, cover: Cover, state: StateId, link: Link) {
        if let (id, true) = self.edges.add(cover, state, link) {
            self.schedule(id);
        }
    }

    fn schedule(&mut self, id: EdgeId) {
        let &Edge { cover, height, .. } = self.edges.at(id);
        let rank = match self.loop_at {
            _ if self.packs => self.coverage.size(cover),
            Some(most) => most.saturating_sub(height).into(),
            None => 0,
        };
        self.agenda.entry(rank).or_default().push(id);
    }

    /// Draws all the consequences of the edges added so far. A parser adds words from right to left,
    /// so whatever starts to the right of the new edges is known already.
    pub fn close(&mut self, states: &mut States, observer: &mut impl Observer) -> Result<(), Stop> {
        while let Some((size, mut round)) = self.agenda.pop_first() {
            if self.packs {
                round = self.pack(size, round, states, observer)?;
            }
            for (done, &id) in round.iter().enumerate() {
                if self.edges.len() > self.most_edges {
                    return Ok(());
                } else if !self.packs && self.agenda.first_key_value().is_some_and(|(&rank, _)| rank < size) {
                    self.agenda.entry(size).or_default().extend(&round[done..]);
                    break;
                }
                self.offer(id, states, observer)?;
            }
        }
        Ok(())
    }

    /// Applies the rules with one daughter until they give nothing new, and returns the edges of this size that go on.
    fn pack(
        &mut self,
        size: usize,
        mut round: Vec<EdgeId>,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Vec<EdgeId>, Stop> {
        let (mut admitted, mut active) = (Vec::new(), Vec::new());
        while !round.is_empty() {
            active.extend(round.extract_if(.., |&mut id| states[self.edges.at(id).state].dot.is_some()));
            let mut signs: Vec<_> = round.iter().map(|&id| (self.edges.at(id).cover, id)).collect();
            signs.sort_by_key(|&(cover, _)| cover);
            for same in signs.chunk_by(|a, b| a.0 == b.0) {
                let (hosts, same): (_, Vec<_>) =
                    (self.hosts.entry(same[0].0).or_default(), same.iter().map(|&(_, id)| id).collect());
                for host in hosts.admit(&same, &mut self.edges, states) {
                    admitted.push(host);
                    for opening in self.worth_trying(self.unary.iter().copied(), host, states, observer) {
                        self.combine(opening, None, host, states, observer)?;
                    }
                }
            }
            round = self.agenda.remove(&size).unwrap_or_default();
        }
        active.extend(admitted.into_iter().filter(|&id| self.hosts[&self.edges.at(id).cover].has(id)));
        Ok(active)
    }

    /// Lets the edge meet the rules, and the edges that came before it.
    fn offer(&mut self, id: EdgeId, states: &mut States, observer: &mut impl Observer) -> Result<(), Stop> {
        let &Edge { cover, state, .. } = self.edges.at(id);
        let (key, ends) = (states[state].key, self.junctions(cover));
        // A ledger is to know of the clashes that the index would spare.
        let sought = if self.is_audited { Key::Open } else { key };
        let mut pairs = SmallVec::<[_; 32]>::new();
        if id.is_multiple_of(64) {
            budget::check()?;
        }
        if states[state].dot.is_some() {
            // A parser's later signs start further left, so only an empty edge can still meet one.
            if ends.is_empty() {
                self.active[ends.end].add(key, id);
            }
            self.for_neighbours(cover, ends.end, |junction, fit| {
                pairs.extend(self.signs[junction].matching(sought).map(|sign| (id, sign, fit)))
            });
        } else {
            self.signs[ends.start].add(key, id);
            self.for_neighbours(cover, ends.start, |junction, fit| {
                pairs.extend(self.active[junction].matching(sought).map(|active| (active, id, fit)))
            });
            for opening in self.worth_trying(self.openings.matching(sought), id, states, observer) {
                let is_keyed = |dot: &Dot| dot.is_restricted && states.rule(*dot).daughters.len() == 2;
                match states[opening].dot.filter(|dot| self.unordered.is_none() && is_keyed(dot)) {
                    Some(dot) => self.apply_keyed(opening, dot, id, states, observer)?,
                    None => self.combine(opening, None, id, states, observer)?,
                }
            }
        }
        for (active, sign, fit) in pairs {
            budget::tick();
            let wanted = self.edges.at(active).state;
            if self.is_worth_trying(wanted, sign, states, observer)
                && (fit != Fit::Apart || states.allows_gap(wanted)?)
            {
                self.combine(wanted, Some(active), sign, states, observer)?;
            }
        }
        Ok(())
    }

    /// Those at which the cover starts and ends.
    fn junctions(&mut self, cover: Cover) -> Range<usize> {
        let Some(covers) = &mut self.unordered else { return self.coverage.ends(cover) };
        let own = covers.insert_full(cover).0;
        self.signs.resize_with(covers.len(), EdgeIndex::default);
        self.active.resize_with(covers.len(), EdgeIndex::default);
        own..own
    }

    /// Visits the junctions whose edges may join the cover at this one.
    fn for_neighbours(&self, cover: Cover, own: usize, mut visit: impl FnMut(usize, Fit)) {
        let Some(covers) = &self.unordered else { return visit(own, Fit::Together) };
        budget::spend(covers.len() / 8);
        for (junction, &other) in covers.iter().enumerate() {
            match self.coverage.fit(cover, other) {
                Fit::Overlapping => {}
                Fit::Excessive if self.overflowed => {}
                fit => visit(junction, fit),
            }
        }
    }

    /// The quick check, unless every attempt is to be seen. Without order, a log of them all would be of no use.
    #[inline]
    fn is_worth_trying(&self, active: StateId, sign: EdgeId, states: &mut States, observer: &impl Observer) -> bool {
        let sign = self.edges.at(sign).state;
        let may_fit = self.log.is_some() && self.unordered.is_none()
            || states.explains(observer)
            || states.may_fit(active, 0, sign);
        if !may_fit && self.is_audited {
            states.note_mismatch(active, sign);
        }
        may_fit
    }

    fn worth_trying(
        &self,
        openings: impl Iterator<Item = StateId>,
        sign: EdgeId,
        states: &mut States,
        observer: &impl Observer,
    ) -> SmallVec<[StateId; 32]> {
        openings.filter(|&opening| self.is_worth_trying(opening, sign, states, observer)).collect()
    }

    /// Applies a rule with two daughters to this sign and all that follow it, taking its key daughter first.
    fn apply_keyed(
        &mut self,
        opening: StateId,
        dot: Dot,
        left: EdgeId,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let &Edge { cover, state: sign, .. } = self.edges.at(left);
        let partners = self.right_partners(opening, dot, self.coverage.ends(cover).end, states, observer)?;
        if states.backward(dot).is_some() {
            for position in partners {
                let (active, wanted) = self.partners[position];
                if states.may_fit(wanted, 0, sign) {
                    self.combine(wanted, Some(active), left, states, observer)?;
                }
            }
        } else if !partners.is_empty() {
            for active in self.build(opening, None, left, states, observer)? {
                let wanted = self.edges.at(active).state;
                for position in partners.clone() {
                    let (right, found) = self.partners[position];
                    if states.may_fit(wanted, 0, found) {
                        self.combine(wanted, Some(active), right, states, observer)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The signs that start at the junction and may be the rule's second daughter. If that is its key, they are the
    /// active edges that have found it.
    fn right_partners(
        &mut self,
        opening: StateId,
        dot: Dot,
        junction: usize,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Range<usize>, Stop> {
        if let Some(known) = self.right.get(&(opening, junction)) {
            return Ok(known.clone());
        }
        let signs = states[opening].next_key.into_iter().flat_map(|key| self.signs[junction].matching(key));
        let mut found: Vec<_> = signs.filter(|&sign| states.may_fit(opening, 1, self.edges.at(sign).state)).collect();
        if let Some(backward) = states.backward(dot) {
            for sign in std::mem::take(&mut found) {
                found.extend(self.build(backward, None, sign, states, observer)?);
            }
        }
        let range = self.partners.len()..self.partners.len() + found.len();
        self.partners.extend(found.into_iter().map(|id| (id, self.edges.at(id).state)));
        self.right.insert((opening, junction), range.clone());
        Ok(range)
    }

    fn is_followed(&mut self, active: StateId, junction: usize, states: &mut States, explains: bool) -> bool {
        let Some(key) = states[active].next_key else { return true };
        *self.is_followed.entry((active, junction)).or_insert_with(|| {
            let mut signs = self.signs[junction].matching(key).map(|sign| self.edges.at(sign).state);
            signs.any(|sign| explains || states.may_fit(active, 1, sign) && states.seems_to_fit(active, 1, sign))
        })
    }

    /// Puts on the agenda what the rule makes of its next daughter, unless nothing follows that it could go on with.
    fn combine(
        &mut self,
        active: StateId,
        before: Option<EdgeId>,
        last: EdgeId,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let (explains, ends) = (states.explains(observer), self.coverage.ends(self.edges.at(last).cover));
        if !self.looks_ahead || ends.is_empty() || self.is_followed(active, ends.end, states, explains) {
            self.build(active, before, last, states, observer)?.into_iter().for_each(|id| self.schedule(id));
        }
        Ok(())
    }

    /// Adds what the rule makes of its next daughter, and returns the edges that are new.
    fn build(
        &mut self,
        active: StateId,
        before: Option<EdgeId>,
        last: EdgeId,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Built, Stop> {
        let (&Edge { cover, state: sign, .. }, mut built) = (self.edges.at(last), Built::new());
        let Some(dot) = states[active].dot else { return Ok(built) };
        let joined = match before.map(|before| self.edges.at(before).cover) {
            None => Some(cover),
            Some(found) if dot.is_backward => self.coverage.join(cover, found),
            Some(found) => self.coverage.join(found, cover),
        };
        let Some(cover) = joined else {
            self.overflowed =
                self.overflowed || !states.combine(active, sign, self.target(cover), observer)?.is_empty();
            return Ok(built);
        };
        let (code, ends, rule @ Rule { call, .. }) =
            (states.solver.code(), self.coverage.ends(cover), states.rule(dot));
        let is_last = dot.daughter as usize + 1 == rule.daughters.len();
        if rule.spans_the_input && (ends.start > 0 || is_last && !self.coverage.is_complete(cover)) {
            return Ok(built);
        }
        let target = self.target(cover);
        if !states.allows(active, target)? {
            return Ok(built);
        }
        let results: SmallVec<[StateId; 2]> = states.combine(active, sign, target, observer)?.into();
        if let Some(log) = self.log.as_mut().filter(|_| states.admits(active, sign)) {
            let has_built = results.iter().any(|&state| states[state].dot.is_none());
            log.extend((has_built || results.is_empty()).then_some(Meeting { dot, before, last, has_built }));
        }
        for state in results {
            let Some(cover) = self.coverage.revise(cover, state, states) else { continue };
            let link = Link::Rule { rule: dot.rule, before, last: Some(last) };
            if let Some(id) = (self.packs && self.unordered.is_some()).then(|| self.edges.find(cover, state)).flatten()
                && self.edges.leads_back(id, link).is_some()
            {
                self.cycles.push((id, link));
                continue;
            }
            let (id, is_new) = self.edges.add(cover, state, link);
            let is_circular = self.packs && !is_new && before.is_none() && self.edges.contains(last, id);
            let highest = self.loop_at.unwrap_or(if self.packs { HIGHEST_PACKED } else { HIGHEST });
            if is_circular || self.edges.at(id).height > highest {
                let rule = self.edges.feeding_rule(id).unwrap_or(dot.rule);
                return Err(Stop::Loop(code.program.phrases.rules[rule as usize].call.relation));
            }
            if states[state].dot.is_none() {
                let name = &code.relation(call.relation).name;
                observer.remark(|| (format!("build {} by {name}", self.coverage.stretch(cover)), call.span));
            }
            built.extend(is_new.then_some(id));
        }
        Ok(built)
    }

    fn target(&self, cover: Cover) -> Target<'_> {
        Target { is_restricted: self.restricts, ..self.coverage.target(cover) }
    }

    /// The signs over all the input, but for those that are packed into another.
    pub fn complete_signs(&self) -> Vec<EdgeId> {
        let is_wanted = |edge: &Edge| self.coverage.is_complete(edge.cover) && !matches!(edge.links[0], Link::Word(_));
        let junctions = if self.unordered.is_some() { &self.signs[..] } else { &self.signs[..1] };
        let signs = junctions.iter().flat_map(|signs| signs.matching(Key::Open));
        signs.filter(|&id| is_wanted(self.edges.at(id))).collect()
    }
}
