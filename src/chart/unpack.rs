//! Unpacking: the derivations of a packed edge are replayed on the whole signs, as far as they are asked for.
//!
//! What holds is entered in edges of its own. Those are a part of the chart that parsing without a restrictor would
//! have built, so they can be counted and listed as that one would be.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::coverage::{Cover, Coverage};
use super::edges::{Edge, EdgeId, Edges, Link};
use super::lexicon::Lexicon;
use super::states::{StateId, States};
use crate::budget::{self, Limits};
use crate::engine::{Observer, Stop};

/// The packed edges have no cycles.
pub(super) struct Unpacker<'c> {
    packed: &'c Edges,
    coverage: &'c mut dyn Coverage,
    lexicon: &'c Lexicon,
    pub whole: Edges,
    /// The signs that are unpacked take turns, each with the rank of its next instance.
    turns: VecDeque<(EdgeId, usize)>,
    given: FxHashSet<EdgeId>,
    /// Two packed edges may lead to the same link.
    links: FxHashSet<(EdgeId, Link)>,
    progress: FxHashMap<EdgeId, Progress>,
}

#[derive(Default)]
struct Progress {
    /// The whole edges that the packed one has been seen to stand for.
    instances: IndexSet<EdgeId, FxBuildHasher>,
    /// By the sum of their ranks, so that no decomposition has to wait until another is exhausted.
    hypotheses: VecDeque<Hypothesis>,
}

/// A link with its daughters in the order of its rule, each with the rank of one of its instances.
#[derive(Clone)]
struct Hypothesis {
    link: Link,
    daughters: Daughters,
}

type Daughters = SmallVec<[(EdgeId, usize); 2]>;

/// One way to build an edge, with the daughters in the order of the rule.
pub(super) struct Decomposition {
    pub link: Link,
    pub daughters: SmallVec<[EdgeId; 2]>,
}

/// Those of the host and of all that it stands for. Its own come first: its mothers were built on them, so they are likeliest to hold.
pub(super) fn decompositions(edges: &Edges, coverage: &dyn Coverage, host: EdgeId) -> Vec<Decomposition> {
    let (mut members, mut found) = (vec![host], Vec::new());
    for position in 0.. {
        let Some(&member) = members.get(position) else { break };
        members.extend(edges.guests(member));
        let mut agenda: Vec<_> = edges.at(member).links.iter().rev().map(|&link| (link, SmallVec::new())).collect();
        while let Some((link, mut daughters)) = agenda.pop() {
            budget::tick();
            let Link::Rule { rule, before, last: Some(last) } = link else {
                found.push(Decomposition { link, daughters });
                continue;
            };
            // A rule with two daughters may have found the second first.
            daughters.insert(if edges.backward.contains(&rule) { daughters.len() } else { 0 }, last);
            daughters.sort_by_key(|&daughter| coverage.ends(edges.at(daughter).cover).start);
            match before.map(|before| edges.at(before)) {
                Some(before) => agenda.extend(before.links.iter().rev().map(|&link| (link, daughters.clone()))),
                None => found.push(Decomposition { link, daughters }),
            }
        }
    }
    found
}

impl<'c> Unpacker<'c> {
    pub fn new((packed, coverage): (&'c Edges, &'c mut dyn Coverage), signs: &[EdgeId], lexicon: &'c Lexicon) -> Self {
        let ((whole, given, links, progress), turns) =
            (Default::default(), signs.iter().map(|&sign| (sign, 0)).collect());
        Unpacker { packed, coverage, lexicon, whole, turns, given, links, progress }
    }

    pub fn is_done(&self) -> bool {
        self.turns.is_empty()
    }

    /// A whole edge that one of the signs stands for, and that has not been given yet.
    pub fn next(&mut self, states: &mut States, observer: &mut impl Observer) -> Result<Option<EdgeId>, Stop> {
        while let Some((sign, rank)) = self.turns.pop_front() {
            let unpack =
                || budget::check().map_err(Stop::from).and_then(|()| self.instance(sign, rank, states, observer));
            let edge = match budget::within(&Limits::NONE, unpack) {
                Err(limit) | Ok(Err(Stop::Limit(limit))) => return Err(Stop::Unpacking(limit)),
                Ok(edge) => edge?,
            };
            self.turns.extend(edge.map(|_| (sign, rank + 1)));
            if edge.is_some_and(|edge| self.given.insert(edge)) {
                return Ok(edge);
            }
        }
        Ok(None)
    }

    /// The edge's instance with this rank, from 0, if it has so many.
    fn instance(
        &mut self,
        edge: EdgeId,
        rank: usize,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Option<EdgeId>, Stop> {
        if let Some(&known) = self.progress.get(&edge).and_then(|progress| progress.instances.get_index(rank)) {
            return Ok(Some(known));
        }
        let mut progress = self.progress.remove(&edge).unwrap_or_else(|| self.decompose(edge));
        while progress.instances.len() <= rank
            && let Some(hypothesis) = progress.hypotheses.pop_front()
        {
            budget::tick();
            stacker::maybe_grow(256 << 10, 2 << 20, || self.test(edge, hypothesis, &mut progress, states, observer))?;
        }
        let found = progress.instances.get_index(rank).copied();
        self.progress.insert(edge, progress);
        Ok(found)
    }

    fn decompose(&self, host: EdgeId) -> Progress {
        let first = |Decomposition { link, daughters }| Hypothesis {
            link,
            daughters: daughters.iter().map(|&own| (own, 0)).collect(),
        };
        Progress {
            hypotheses: decompositions(self.packed, self.coverage, host).into_iter().map(first).collect(),
            ..Progress::default()
        }
    }

    /// Adds the instances that the hypothesis gives, and the hypotheses that come after it. Each has one predecessor.
    fn test(
        &mut self,
        edge: EdgeId,
        tried: Hypothesis,
        progress: &mut Progress,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let mut daughters = SmallVec::<[EdgeId; 2]>::new();
        for &(daughter, rank) in &tried.daughters {
            let Some(instance) = self.instance(daughter, rank, states, observer)? else { return Ok(()) };
            daughters.push(instance);
        }
        for position in tried.daughters.iter().rposition(|&(_, rank)| rank > 0).unwrap_or(0)..daughters.len() {
            let mut next = tried.clone();
            next.daughters[position].1 += 1;
            progress.hypotheses.push_back(next);
        }
        let cover = self.packed.at(edge).cover;
        match tried.link {
            Link::Rule { rule, .. } => progress.instances.extend(self.replay(rule, &daughters, states, observer)?),
            link @ Link::Entry(analysis) => {
                _ = progress.instances.insert(self.enter(cover, self.lexicon[analysis].state, link))
            }
            Link::Word(_) => {}
        }
        Ok(())
    }

    /// The signs that the rule builds of the daughters.
    fn replay(
        &mut self,
        rule: u32,
        daughters: &[EdgeId],
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Vec<EdgeId>, Stop> {
        let mut reached: SmallVec<[_; 2]> = states.tables.openings_of(rule).map(|opening| (opening, None)).collect();
        let mut found = None;
        for &last in daughters {
            let &Edge { cover, state: sign, .. } = self.whole.at(last);
            let Some(cover) = found.map_or(Some(cover), |found| self.coverage.join(found, cover)) else { break };
            found = Some(cover);
            for (active, before) in std::mem::take(&mut reached) {
                let is_promising =
                    states[active].dot.is_some() && (states.explains(observer) || states.may_fit(active, 0, sign));
                let results: SmallVec<[_; 2]> = match is_promising {
                    true => states.combine(active, sign, self.coverage.target(cover), observer)?.into(),
                    false => continue,
                };
                let link = Link::Rule { rule, before, last: Some(last) };
                reached.extend(results.into_iter().map(|state| (state, Some(self.enter(cover, state, link)))));
            }
        }
        Ok(reached.into_iter().filter(|&(state, _)| states[state].dot.is_none()).filter_map(|(_, edge)| edge).collect())
    }

    fn enter(&mut self, cover: Cover, state: StateId, link: Link) -> EdgeId {
        let known = self.whole.find(cover, state).filter(|&id| self.links.contains(&(id, link)));
        known.unwrap_or_else(|| {
            let id = self.whole.add(cover, state, link).0;
            self.links.insert((id, link));
            id
        })
    }
}
