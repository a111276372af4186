//! An edge is a state over a part of the input, with every way in which it was built.

use std::ops::Deref;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::coverage::Cover;
use super::lexicon::AnalysisId;
use super::states::StateId;
use crate::budget;
use crate::signature::Symbol;

#[derive(Default)]
pub(super) struct Edges {
    list: Vec<Edge>,
    by_content: FxHashMap<(Cover, StateId), EdgeId>,
    /// The edges that a host stands for besides itself. It subsumes them, and has their cover.
    packed: FxHashMap<EdgeId, SmallVec<[EdgeId; 4]>>,
    /// Where order is no concern: the rules that find their second daughter first.
    pub backward: FxHashSet<u32>,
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
    /// The rule's active edge, unless `last` is the first daughter that it found, and that daughter, unless it has none.
    Rule {
        rule: u32,
        before: Option<EdgeId>,
        last: Option<EdgeId>,
    },
}

impl Link {
    pub fn parts(self) -> impl Iterator<Item = EdgeId> {
        let (before, last) = if let Link::Rule { before, last, .. } = self { (before, last) } else { (None, None) };
        before.into_iter().chain(last)
    }

    pub fn rule(self) -> Option<u32> {
        if let Link::Rule { rule, .. } = self { Some(rule) } else { None }
    }
}

impl Deref for Edges {
    type Target = [Edge];

    fn deref(&self) -> &[Edge] {
        &self.list
    }
}

impl Edges {
    pub fn at(&self, id: EdgeId) -> &Edge {
        &self.list[id as usize]
    }

    /// Returns the edge, and whether it is new.
    pub fn add(&mut self, cover: Cover, state: StateId, link: Link) -> (EdgeId, bool) {
        budget::foresee_growth::<((Cover, StateId), EdgeId)>(self.by_content.len(), self.by_content.capacity());
        budget::tick();
        let id = *self.by_content.entry((cover, state)).or_insert(self.list.len() as EdgeId);
        if let Some(edge) = self.list.get_mut(id as usize) {
            edge.links.push(link);
            return (id, false);
        }
        let height = self.level_parts(cover, link).map(|part| self.at(part).height.saturating_add(1)).max();
        self.list.push(Edge { cover, state, links: smallvec![link], height: height.unwrap_or(0) });
        (id, true)
    }

    pub fn find(&self, cover: Cover, state: StateId) -> Option<EdgeId> {
        self.by_content.get(&(cover, state)).copied()
    }

    /// False if the guest is built on the host, which would then contain itself.
    pub fn pack(&mut self, host: EdgeId, guest: EdgeId) -> bool {
        let is_sound = !self.contains(guest, host);
        if is_sound {
            self.packed.entry(host).or_default().push(guest);
        }
        is_sound
    }

    pub fn guests(&self, host: EdgeId) -> &[EdgeId] {
        self.packed.get(&host).map_or(&[], |guests| guests)
    }

    /// Whether some derivation of the first edge has the second in it, given that they have the same cover.
    pub fn contains(&self, whole: EdgeId, part: EdgeId) -> bool {
        let (mut agenda, mut seen): (SmallVec<[_; 8]>, _) = (smallvec![whole], FxHashSet::default());
        while let Some(id) = agenda.pop() {
            if id == part {
                return true;
            }
            let Edge { cover, links, .. } = self.at(id);
            let below = links.iter().flat_map(|&link| self.level_parts(*cover, link));
            agenda.extend(below.chain(self.guests(id).iter().copied()).filter(|&below| seen.insert(below)));
        }
        false
    }

    /// The part of the link that has the edge in it, if the link is one of that edge's.
    pub fn leads_back(&self, edge: EdgeId, link: Link) -> Option<EdgeId> {
        self.level_parts(self.at(edge).cover, link).find(|&part| self.contains(part, edge))
    }

    /// The edges that these are built of or stand for, themselves included.
    pub fn under(&self, tops: &[EdgeId]) -> IndexSet<EdgeId, FxBuildHasher> {
        let (mut found, mut done): (IndexSet<_, _>, _) = (tops.iter().copied().collect(), 0);
        while let Some(&edge) = found.get_index(done) {
            budget::tick();
            found.extend(
                self.at(edge).links.iter().flat_map(|link| link.parts()).chain(self.guests(edge).iter().copied()),
            );
            done += 1;
        }
        found
    }

    /// The parts of the link that have this cover themselves.
    fn level_parts(&self, cover: Cover, link: Link) -> impl Iterator<Item = EdgeId> {
        link.parts().filter(move |&part| self.at(part).cover == cover)
    }

    /// The rule that built most of the edges that this one stands on, over the same words.
    pub fn feeding_rule(&self, top: EdgeId) -> Option<u32> {
        let tower = std::iter::successors(Some(self.at(top)), |edge| {
            self.level_parts(edge.cover, edge.links[0]).map(|part| self.at(part)).max_by_key(|part| part.height)
        });
        commonest_rule(tower)
    }

    pub fn highest(&self) -> Option<EdgeId> {
        (0..self.len() as EdgeId).max_by_key(|&id| self.at(id).height)
    }

    /// The feeding rule of the highest edge, if that is suspiciously high, and otherwise the rule that built most edges.
    pub fn busiest_rule(&self) -> Option<u32> {
        const SUSPICIOUS: u16 = 8;
        let highest = self.highest()?;
        if self.at(highest).height > SUSPICIOUS { self.feeding_rule(highest) } else { commonest_rule(self.iter()) }
    }
}

fn commonest_rule<'a>(edges: impl Iterator<Item = &'a Edge>) -> Option<u32> {
    let mut counts = FxHashMap::<u32, u64>::default();
    edges.filter_map(|edge| edge.links[0].rule()).for_each(|rule| *counts.entry(rule).or_default() += 1);
    counts.into_iter().max_by_key(|&(rule, count)| (count, rule)).map(|(rule, _)| rule)
}
