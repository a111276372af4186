//! What an edge stands for. The chart asks only which covers are neighbours, and what two of them make.

use std::fmt;
use std::ops::Range;

use super::states::{StateId, States};
use crate::signature::Symbol;

/// A part of the input, as its [`Coverage`] packs it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cover(pub u64);

pub(super) trait Coverage: Send + Sync {
    /// The number of places at which covers meet. `None` if order is no concern, so that any two may.
    fn junctions(&self) -> Option<usize> {
        None
    }

    /// A cover can follow those that end where it starts.
    fn ends(&self, _: Cover) -> Range<usize> {
        0..0
    }

    fn fit(&self, left: Cover, right: Cover) -> Fit;

    /// `None` unless the input has both.
    fn join(&mut self, left: Cover, right: Cover) -> Option<Cover>;

    fn is_complete(&self, cover: Cover) -> bool;

    /// Smaller covers are finished first, where the chart packs.
    fn size(&self, cover: Cover) -> usize {
        self.ends(cover).len()
    }

    /// The positions of its words, or of its predications.
    fn members(&self, cover: Cover) -> Vec<usize> {
        self.stretch(cover).positions().collect()
    }

    /// The cover of an edge that has just been built of parts that make this one. `None` if the edge is of no use.
    fn revise(&mut self, cover: Cover, _: StateId, _: &mut States) -> Option<Cover> {
        Some(cover)
    }

    /// Where its words stand. A generator does not know.
    fn stretch(&self, cover: Cover) -> Stretch {
        self.ends(cover).into()
    }

    fn target(&self, cover: Cover) -> Target<'_> {
        Target { length: self.ends(cover).len() as u32, ..Target::default() }
    }
}

/// How two covers go together.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Together,
    /// Other words stand between theirs.
    Apart,
    Overlapping,
    /// They have more words than a bag allows.
    Excessive,
}

/// What the chart wants of the sign that a rule builds. A phrase rule heeds none of it.
#[derive(Clone, Copy, Default, Hash)]
pub(super) struct Target<'a> {
    pub length: u32,
    /// Its phonology. A generator leaves that to the principles.
    pub words: Option<&'a [Symbol]>,
    pub has_gap: bool,
    /// It loses its daughters.
    pub is_restricted: bool,
}

/// The positions of a sign's words: those of a span, but for some gaps.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Stretch {
    pub span: Range<usize>,
    pub gaps: Vec<usize>,
}

/// A parser's: a cover is a first and a last vertex of the lattice.
pub(super) struct Spans {
    pub vertices: usize,
}

/// A generator's: a cover counts words in fields of bits. Each field has a guard bit on top, which subtraction clears
/// if the field exceeds its limit.
#[derive(Clone, Copy)]
pub(super) struct Bag {
    pub limit: u64,
    pub guards: u64,
}

impl Cover {
    pub fn span(start: usize, end: usize) -> Cover {
        Cover((start as u64) << 32 | end as u64)
    }

    pub fn range(self) -> Range<usize> {
        (self.0 >> 32) as usize..self.0 as u32 as usize
    }
}

impl From<Range<usize>> for Stretch {
    fn from(span: Range<usize>) -> Stretch {
        Stretch { span, gaps: Vec::new() }
    }
}

impl Stretch {
    /// The positions are in order.
    pub fn of(positions: &[usize]) -> Stretch {
        let span = positions.first().zip(positions.last()).map_or(0..0, |(&first, &last)| first..last + 1);
        Stretch { span, gaps: positions.windows(2).flat_map(|pair| pair[0] + 1..pair[1]).collect() }
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.span.clone().filter(|position| self.gaps.binary_search(position).is_err())
    }

    pub fn len(&self) -> usize {
        self.span.len() - self.gaps.len()
    }

    /// Its words, with dots for each gap.
    pub fn text(&self, words: &[&str]) -> String {
        let positions: Vec<_> = self.positions().collect();
        let run = |run: &[usize]| run.iter().map(|&position| words[position]).collect::<Vec<_>>().join(" ");
        positions.chunk_by(|&a, &b| a + 1 == b).map(run).collect::<Vec<_>>().join(" … ")
    }
}

/// Each run of words, by the vertices at its ends.
impl fmt::Display for Stretch {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.span.start)?;
        for gap in self.gaps.chunk_by(|&a, &b| a + 1 == b) {
            write!(formatter, "–{}, {}", gap[0], gap[0] + gap.len())?;
        }
        write!(formatter, "–{}", self.span.end)
    }
}

impl Coverage for Spans {
    fn junctions(&self) -> Option<usize> {
        Some(self.vertices)
    }

    fn ends(&self, cover: Cover) -> Range<usize> {
        cover.range()
    }

    fn fit(&self, left: Cover, right: Cover) -> Fit {
        if left.range().end == right.range().start { Fit::Together } else { Fit::Overlapping }
    }

    fn join(&mut self, left: Cover, right: Cover) -> Option<Cover> {
        Some(Cover::span(left.range().start, right.range().end))
    }

    fn is_complete(&self, cover: Cover) -> bool {
        cover.range().len() + 1 == self.vertices
    }
}

impl Coverage for Bag {
    fn fit(&self, left: Cover, right: Cover) -> Fit {
        let fits = ((self.limit | self.guards) - (left.0 + right.0)) & self.guards == self.guards;
        if fits { Fit::Together } else { Fit::Excessive }
    }

    fn join(&mut self, left: Cover, right: Cover) -> Option<Cover> {
        (self.fit(left, right) == Fit::Together).then_some(Cover(left.0 + right.0))
    }

    fn is_complete(&self, cover: Cover) -> bool {
        cover.0 == self.limit
    }
}
