//! The chart: bottom-up, with active edges, and packed. An edge is a state over a part of the
//! input, with every way in which it was built.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::key::EdgeIndex;
use super::lexicon::AnalysisId;
use super::states::{Dot, StateId, States};
use crate::budget;
use crate::engine::{Observer, Stop};
use crate::program::{RelationId, Rule};
use crate::signature::Symbol;

/// A rule that builds so many edges on each other over the same words is taken to feed itself.
const HIGHEST: u16 = 500;

pub(super) struct Chart {
    pub edges: Vec<Edge>,
    layout: Layout,
    packed: FxHashMap<(Cover, StateId), EdgeId>,
    /// The edges before this one have met all the others.
    done: usize,
    /// By the position at which they start.
    signs: Vec<EdgeIndex<EdgeId>>,
    /// By the position at which they end.
    active: Vec<EdgeIndex<EdgeId>>,
    openings: EdgeIndex<(u32, StateId)>,
    /// Whether any sign that starts at a position may be the daughter after a state's next.
    followers: FxHashMap<(StateId, usize), bool>,
    /// Two edges would have combined, but for the limit of a bag.
    pub overflowed: bool,
    /// A rule does not take a daughter unless something follows that may be its next.
    pub looks_ahead: bool,
    /// If it is kept: each time that a rule took its last daughter, or refused one.
    pub log: Option<Vec<Meeting>>,
}

pub(super) struct Meeting {
    pub dot: Dot,
    pub before: Option<EdgeId>,
    pub last: EdgeId,
    pub has_built: bool,
}

pub(super) type EdgeId = u32;

pub(super) struct Edge {
    pub cover: Cover,
    pub state: StateId,
    pub links: SmallVec<[Link; 1]>,
    /// How many edges under it have the same cover.
    pub height: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Link {
    Word(Symbol),
    Entry(AnalysisId),
    /// The rule's active edge, unless `last` is its first daughter, and that daughter, unless it has none.
    Rule {
        rule: u32,
        before: Option<EdgeId>,
        last: Option<EdgeId>,
    },
}

/// The part of the input that an edge stands for, as its [`Layout`] packs it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cover(pub u64);

#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// A parser's: a cover is a start and an end.
    Spans,
    /// A generator's: a cover counts words in fields of bits, and order is no concern.
    /// Each field has a guard bit on top, which subtraction clears if the field exceeds its limit.
    Bag { limit: u64, guards: u64 },
}

impl Link {
    pub fn parts(self) -> impl Iterator<Item = EdgeId> {
        let (before, last) = if let Link::Rule { before, last, .. } = self { (before, last) } else { (None, None) };
        before.into_iter().chain(last)
    }
}

impl Cover {
    pub fn span(start: usize, end: usize) -> Cover {
        Cover((start as u64) << 32 | end as u64)
    }

    pub fn range(self) -> std::ops::Range<usize> {
        (self.0 >> 32) as usize..self.0 as u32 as usize
    }
}

impl Layout {
    fn range(self, cover: Cover) -> std::ops::Range<usize> {
        if let Layout::Spans = self { cover.range() } else { 0..0 }
    }

    pub fn join(self, left: Cover, right: Cover) -> Option<Cover> {
        match self {
            Layout::Spans => Some(Cover::span(left.range().start, right.range().end)),
            Layout::Bag { limit, guards } => {
                Some(Cover(left.0 + right.0)).filter(|sum| ((limit | guards) - sum.0) & guards == guards)
            }
        }
    }
}

impl Chart {
    pub fn new(states: &States, rules: &[(u32, StateId)], layout: Layout, positions: usize) -> Chart {
        let indexes = || (0..positions).inspect(|_| budget::tick()).map(|_| EdgeIndex::default()).collect();
        let mut openings = EdgeIndex::default();
        for &(rule, state) in rules.iter().filter(|&&(_, state)| states[state].dot.is_some()) {
            openings.add(states[state].key, (rule, state));
        }
        let (edges, packed, followers) = Default::default();
        Chart {
            edges,
            layout,
            packed,
            done: 0,
            signs: indexes(),
            active: indexes(),
            openings,
            followers,
            overflowed: false,
            looks_ahead: true,
            log: None,
        }
    }

    pub fn add(&mut self, cover: Cover, state: StateId, link: Link, height: u16) {
        budget::foresee_growth::<((Cover, StateId), EdgeId)>(self.packed.len(), self.packed.capacity());
        budget::tick();
        let id = *self.packed.entry((cover, state)).or_insert(self.edges.len() as EdgeId);
        match self.edges.get_mut(id as usize) {
            Some(edge) => edge.links.push(link),
            None => self.edges.push(Edge { cover, state, links: smallvec![link], height }),
        }
    }

    /// Draws all the consequences of the edges added so far. A parser adds words from right to left,
    /// so whatever starts to the right of the new edges is known already.
    pub fn close(&mut self, states: &mut States, observer: &mut impl Observer) -> Result<(), Stop> {
        let (mut partners, mut openings) = (Vec::new(), Vec::new());
        while let Some(&Edge { cover, state, .. }) = self.edges.get(self.done) {
            let (id, key, range) = (self.done as EdgeId, states[state].key, self.layout.range(cover));
            self.done += 1;
            if id.is_multiple_of(64) {
                budget::check()?;
            }
            if states[state].dot.is_some() {
                // A parser's later signs start further left, so only an empty edge can still meet one.
                if range.is_empty() {
                    self.active[range.end].add(key, id);
                }
                partners.extend(self.signs[range.end].matching(key).map(|sign| (id, sign)));
            } else {
                self.signs[range.start].add(key, id);
                partners.extend(self.active[range.start].matching(key).map(|active| (active, id)));
                openings.extend(self.openings.matching(key));
            }
            for (_, opening) in openings.drain(..) {
                self.combine(opening, None, id, states, observer)?;
            }
            for (active, sign) in partners.drain(..) {
                budget::tick();
                self.combine(self.edges[active as usize].state, Some(active), sign, states, observer)?;
            }
        }
        Ok(())
    }

    fn is_followed(&mut self, active: StateId, position: usize, states: &mut States, explains: bool) -> bool {
        let Some(key) = states[active].next_key else { return true };
        *self.followers.entry((active, position)).or_insert_with(|| {
            let mut signs = self.signs[position].matching(key).map(|sign| self.edges[sign as usize].state);
            signs.any(|sign| explains || states.may_fit(active, 1, sign) && states.seems_to_fit(active, 1, sign))
        })
    }

    fn combine<O: Observer>(
        &mut self,
        active: StateId,
        before: Option<EdgeId>,
        last: EdgeId,
        states: &mut States,
        observer: &mut O,
    ) -> Result<(), Stop> {
        let (explains, &Edge { cover, state, .. }) = (states.explains::<O>(), &self.edges[last as usize]);
        let range = self.layout.range(cover);
        if !explains && self.log.is_none() && !states.may_fit(active, 0, state)
            || self.looks_ahead && !range.is_empty() && !self.is_followed(active, range.end, states, explains)
        {
            return Ok(());
        }
        let (left, right) = (before.map(|before| &self.edges[before as usize]), &self.edges[last as usize]);
        let Some(cover) = left.map_or(Some(right.cover), |left| self.layout.join(left.cover, right.cover)) else {
            self.overflowed |= !states.combine(active, right.state, 0, observer)?.is_empty();
            return Ok(());
        };
        let (range, Some(dot)) = (self.layout.range(cover), states[active].dot) else { return Ok(()) };
        let under = [left, Some(right)].into_iter().flatten().filter(|edge| edge.cover == cover);
        let height = under.map(|edge| edge.height + 1).max().unwrap_or(0);
        let (code, link) = (states.solver.code(), Link::Rule { rule: dot.rule, before, last: Some(last) });
        let rule @ Rule { call, .. } = &code.program.phrases.rules[dot.rule as usize];
        let is_last = dot.daughter as usize + 1 == rule.daughters.len();
        if rule.spans_the_input && (range.start > 0 || is_last && range.end + 1 < self.signs.len()) {
            return Ok(());
        }
        let results: SmallVec<[StateId; 2]> = states.combine(active, right.state, range.len() as u32, observer)?.into();
        if let Some(log) = &mut self.log {
            let has_built = results.iter().any(|&state| states[state].dot.is_none());
            log.extend((has_built || results.is_empty()).then_some(Meeting { dot, before, last, has_built }));
        }
        for state in results {
            if height > HIGHEST {
                return Err(Stop::Loop(call.relation));
            }
            if states[state].dot.is_none() {
                observer.remark(|| {
                    (format!("build {}–{} by {}", range.start, range.end, code.relation(call.relation).name), call.span)
                });
            }
            self.add(cover, state, link, height);
        }
        Ok(())
    }

    /// The signs with this cover.
    pub fn signs_over(&self, cover: Cover, states: &States) -> Vec<EdgeId> {
        let is_sign = |edge: &Edge| {
            edge.cover == cover && states[edge.state].dot.is_none() && !matches!(edge.links[0], Link::Word(_))
        };
        (0..).zip(&self.edges).filter(|(_, edge)| is_sign(edge)).map(|(id, _)| id).collect()
    }

    /// The rule that built most edges.
    pub fn busiest_rule(&self, states: &States) -> Option<RelationId> {
        let rules = &states.solver.code().program.phrases.rules;
        let mut counts = vec![0u64; rules.len()];
        for edge in &self.edges {
            if let Link::Rule { rule, .. } = edge.links[0] {
                counts[rule as usize] += 1;
            }
        }
        counts
            .into_iter()
            .zip(rules)
            .filter(|&(count, _)| count > 0)
            .max_by_key(|&(count, _)| count)
            .map(|(_, rule)| rule.call.relation)
    }
}
