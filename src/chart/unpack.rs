//! Unpacking: the derivations of a packed edge are replayed on the whole signs, as far as they are asked for.
//!
//! What holds is entered in edges of its own. Those are a part of the chart that parsing without a restrictor would
//! have built, so they can be counted and listed as that one would be.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::coverage::Cover;
use super::edges::{EdgeId, Edges, Link};
use super::lexicon::Lexicon;
use super::states::{StateId, States};
use crate::budget;
use crate::engine::Stop;

/// The packed edges have no cycles.
pub(super) struct Unpacker<'c> {
    packed: &'c Edges,
    lexicon: &'c Lexicon,
    pub whole: Edges,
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

/// A link with its daughters from left to right, each with the rank of one of its instances.
#[derive(Clone)]
struct Hypothesis {
    link: Link,
    daughters: Daughters,
}

type Daughters = SmallVec<[(EdgeId, usize); 2]>;

impl<'c> Unpacker<'c> {
    pub fn new(packed: &'c Edges, lexicon: &'c Lexicon) -> Self {
        let (whole, links, progress) = Default::default();
        Unpacker { packed, lexicon, whole, links, progress }
    }

    /// The edge's instance with this rank, from 0, if it has so many.
    pub fn instance(&mut self, edge: EdgeId, rank: usize, states: &mut States) -> Result<Option<EdgeId>, Stop> {
        if let Some(&known) = self.progress.get(&edge).and_then(|progress| progress.instances.get_index(rank)) {
            return Ok(Some(known));
        }
        let mut progress = self.progress.remove(&edge).unwrap_or_else(|| self.decompose(edge));
        while progress.instances.len() <= rank
            && let Some(hypothesis) = progress.hypotheses.pop_front()
        {
            budget::tick();
            stacker::maybe_grow(256 << 10, 2 << 20, || self.test(edge, hypothesis, &mut progress, states))?;
        }
        let found = progress.instances.get_index(rank).copied();
        self.progress.insert(edge, progress);
        Ok(found)
    }

    /// The host's own links come first. They are what its mothers were built on, so they are likeliest to hold.
    fn decompose(&self, host: EdgeId) -> Progress {
        let (mut members, mut progress) = (vec![host], Progress::default());
        for position in 0.. {
            let Some(&member) = members.get(position) else { break };
            members.extend(self.packed.guests(member));
            let links = self.packed.at(member).links.iter().rev();
            let mut agenda: Vec<_> = links.map(|&link| (link, Daughters::new())).collect();
            while let Some((link, mut daughters)) = agenda.pop() {
                budget::tick();
                let Link::Rule { before, last: Some(last), .. } = link else {
                    progress.hypotheses.push_back(Hypothesis { link, daughters });
                    continue;
                };
                daughters.push((last, 0));
                daughters.sort_unstable_by_key(|&(daughter, _)| self.packed.at(daughter).cover.range().start);
                match before.map(|before| self.packed.at(before)) {
                    Some(before) => agenda.extend(before.links.iter().rev().map(|&link| (link, daughters.clone()))),
                    None => progress.hypotheses.push_back(Hypothesis { link, daughters }),
                }
            }
        }
        progress
    }

    /// Adds the instances that the hypothesis gives, and the hypotheses that come after it. Each has one predecessor.
    fn test(
        &mut self,
        edge: EdgeId,
        tried: Hypothesis,
        progress: &mut Progress,
        states: &mut States,
    ) -> Result<(), Stop> {
        let mut daughters = SmallVec::<[EdgeId; 2]>::new();
        for &(daughter, rank) in &tried.daughters {
            let Some(instance) = self.instance(daughter, rank, states)? else { return Ok(()) };
            daughters.push(instance);
        }
        for position in tried.daughters.iter().rposition(|&(_, rank)| rank > 0).unwrap_or(0)..daughters.len() {
            let mut next = tried.clone();
            next.daughters[position].1 += 1;
            progress.hypotheses.push_back(next);
        }
        let cover = self.packed.at(edge).cover;
        let instance = match tried.link {
            Link::Rule { rule, .. } => self.replay(rule, &daughters, states)?,
            link @ Link::Entry(analysis) => Some(self.enter(cover, self.lexicon[analysis].state, link)),
            Link::Word(_) => None,
        };
        progress.instances.extend(instance);
        Ok(())
    }

    fn replay(&mut self, rule: u32, daughters: &[EdgeId], states: &mut States) -> Result<Option<EdgeId>, Stop> {
        let Some(mut state) = states.tables.opening_of(rule) else { return Ok(None) };
        let mut before = None;
        let start = daughters.first().map_or(0, |&first| self.whole.at(first).cover.range().start);
        for &last in daughters {
            let (sign, end) = (self.whole.at(last).state, self.whole.at(last).cover.range().end);
            let results = if states.may_fit(state, 0, sign) { states.combine(state, sign, 0, &mut ())? } else { &[] };
            let Some(&next) = results.first() else { return Ok(None) };
            let link = Link::Rule { rule, before, last: Some(last) };
            (state, before) = (next, Some(self.enter(Cover::span(start, end), next, link)));
        }
        Ok(before)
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
