//! What an edge stands for. The chart asks only which covers are neighbours, and what two of them make.

use std::ops::Range;

/// A part of the input, as its [`Coverage`] packs it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cover(pub u64);

pub(super) trait Coverage: Send + Sync {
    /// The number of places at which covers meet.
    fn junctions(&self) -> usize;

    /// A cover can follow those that end where it starts. Where order is no concern, all are `0..0`.
    fn ends(&self, cover: Cover) -> Range<usize>;

    /// It grows whenever something is joined to the cover.
    fn size(&self, cover: Cover) -> usize;

    /// `None` if the input does not have both.
    fn join(&self, left: Cover, right: Cover) -> Option<Cover>;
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

impl Coverage for Spans {
    fn junctions(&self) -> usize {
        self.vertices
    }

    fn ends(&self, cover: Cover) -> Range<usize> {
        cover.range()
    }

    fn size(&self, cover: Cover) -> usize {
        cover.range().len()
    }

    fn join(&self, left: Cover, right: Cover) -> Option<Cover> {
        Some(Cover::span(left.range().start, right.range().end))
    }
}

impl Coverage for Bag {
    fn junctions(&self) -> usize {
        1
    }

    fn ends(&self, _: Cover) -> Range<usize> {
        0..0
    }

    fn size(&self, cover: Cover) -> usize {
        cover.0 as usize
    }

    fn join(&self, left: Cover, right: Cover) -> Option<Cover> {
        Some(Cover(left.0 + right.0)).filter(|sum| ((self.limit | self.guards) - sum.0) & self.guards == self.guards)
    }
}
