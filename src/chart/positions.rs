//! The coverage for parsing from principles: any set of the sentence's positions (Johnson 1985, Reape 1991).

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::coverage::{Cover, Coverage, Fit, Stretch, Target};
use crate::signature::Symbol;

/// A cover is the number of its set.
pub(super) struct Positions {
    length: usize,
    /// The positions in order, and the word at each: a token may have several spellings.
    sets: IndexSet<(Vec<usize>, Vec<Symbol>), FxBuildHasher>,
    summaries: Vec<Summary>,
}

/// Enough to tell how most sets fit.
#[derive(Clone, Copy)]
struct Summary {
    /// A bit for each position. Those that are 64 apart share one.
    bits: u64,
    first: u32,
    end: u32,
    count: u32,
}

impl Positions {
    pub fn new(length: usize) -> Positions {
        Positions { length, sets: IndexSet::default(), summaries: Vec::new() }
    }

    /// Each position with its word, in order.
    pub fn cover(&mut self, words: impl IntoIterator<Item = (usize, Symbol)>) -> Cover {
        let (number, is_new) = self.sets.insert_full(words.into_iter().unzip());
        if is_new {
            let positions = &self.sets[number].0;
            self.summaries.push(Summary {
                bits: positions.iter().fold(0, |bits, position| bits | 1 << (position % 64)),
                first: positions.first().map_or(u32::MAX, |&first| first as u32),
                end: positions.last().map_or(0, |&last| last as u32 + 1),
                count: positions.len() as u32,
            });
        }
        Cover(number as u64)
    }

    fn set(&self, cover: Cover) -> &(Vec<usize>, Vec<Symbol>) {
        &self.sets[cover.0 as usize]
    }

    fn share_a_position(&self, left: Cover, right: Cover) -> bool {
        self.set(left).0.iter().any(|position| self.set(right).0.binary_search(position).is_ok())
    }
}

impl Coverage for Positions {
    fn fit(&self, left: Cover, right: Cover) -> Fit {
        let [a, b] = [left, right].map(|cover| self.summaries[cover.0 as usize]);
        let width = a.end.max(b.end).saturating_sub(a.first.min(b.first));
        match a.count + b.count {
            count if count > width => Fit::Overlapping,
            _ if a.bits & b.bits != 0 && (width <= 64 || self.share_a_position(left, right)) => Fit::Overlapping,
            count if count == width => Fit::Together,
            _ => Fit::Apart,
        }
    }

    fn join(&mut self, left: Cover, right: Cover) -> Option<Cover> {
        let pairs = |cover| self.set(cover).0.iter().copied().zip(self.set(cover).1.iter().copied());
        let mut words: Vec<_> = pairs(left).chain(pairs(right)).collect();
        words.sort_unstable_by_key(|&(position, _)| position);
        words.is_sorted_by(|a, b| a.0 < b.0).then(|| self.cover(words))
    }

    fn is_complete(&self, cover: Cover) -> bool {
        self.set(cover).0.len() == self.length
    }

    fn stretch(&self, cover: Cover) -> Stretch {
        Stretch::of(&self.set(cover).0)
    }

    fn target(&self, cover: Cover) -> Target<'_> {
        let Summary { first, end, count, .. } = self.summaries[cover.0 as usize];
        let (words, has_gap) = (Some(&self.set(cover).1[..]), end.saturating_sub(first) > count);
        Target { length: count, words, has_gap, is_restricted: false }
    }
}
