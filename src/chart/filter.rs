//! The quick check (Kiefer, Krieger, Carroll & Malouf 1999), which learns from the failures that it lets through.
//!
//! A *probe* is a path with a sort that rules often want there in vain. A daughter has a bit for each probe that it
//! insists on, and a sign has one for each that it rules out. So the check is one intersection of bits.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::signature::{Feature, Sort};
use crate::store::{Frozen, NodeId, Subsumes, Types};

const WORDS: usize = 16;
/// The probes at one path share a byte of the vector, or several.
const BYTES: usize = 8 * WORDS;
const LONGEST_PATH: usize = 32;
/// So that what is learnt stays small, however long the batch and however many the types.
const MOST_CANDIDATES: usize = 10_000;
const MOST_TYPES: usize = 1 << 15;
/// The search for a clash at any other path looks at so many pairs of nodes.
const BUDGET: u32 = 300;

/// From its end backwards.
type Path = SmallVec<[Feature; 8]>;

pub(super) struct QuickCheck {
    /// The paths of the probes, as a tree with the empty path first.
    places: Vec<Place>,
    bytes: Vec<Byte>,
    probes: u16,
    /// How many probes there were when vectors last went out of date. That does not happen for each one.
    edition: u16,
    /// The bits of those probes. Vectors of one edition have no others, so they can be compared.
    published: [u64; WORDS],
    failures: FxHashMap<(Path, Sort), u32>,
    noted: u32,
}

#[derive(Default)]
struct Place {
    /// Sorted by feature.
    next: SmallVec<[(Feature, u16); 4]>,
    bytes: SmallVec<[u8; 8]>,
}

#[derive(Default)]
struct Byte {
    probes: SmallVec<[Sort; 8]>,
    /// For each side and type, the bits that it sets, where that has been worked out.
    known: [Vec<Option<u8>>; 2],
}

/// One that is out of date lacks some bits, so it is still sound.
#[derive(Clone, Copy, Default)]
pub(super) struct Vector {
    bits: [u64; WORDS],
    edition: u16,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Daughter,
    Sign,
}

pub(super) type Operand<'a> = (&'a Frozen, NodeId);

impl Vector {
    /// For a daughter and a sign.
    #[inline]
    pub fn clashes(&self, other: &Vector) -> bool {
        let meet = |words: Range<usize>| words.fold(0, |common, word| common | self.bits[word] & other.bits[word]) != 0;
        // The probes that were learnt first fail most often.
        meet(0..4) || meet(4..WORDS)
    }

    /// For two signs, both up to date. The more general one rules out no more than the other.
    #[inline]
    pub fn may_subsume(&self, other: &Vector) -> Subsumes {
        let pairs = self.bits.iter().zip(&other.bits);
        pairs
            .fold([0; 2], |[more, less], (own, other)| [more | own & !other, less | other & !own])
            .map(|bits| bits == 0)
    }
}

impl Default for QuickCheck {
    fn default() -> Self {
        QuickCheck {
            places: vec![Place::default()],
            bytes: Vec::new(),
            probes: 0,
            edition: 0,
            published: [0; WORDS],
            failures: FxHashMap::default(),
            noted: 0,
        }
    }
}

impl QuickCheck {
    pub fn is_current(&self, vector: &Vector) -> bool {
        vector.edition == self.edition
    }

    pub fn update(&mut self, vector: &mut Vector, side: Side, (structure, node): Operand, types: &mut Types) {
        if vector.edition != 0 {
            structure.prefetch();
        }
        let (mut agenda, mut bytes) = (SmallVec::<[_; 64]>::from_slice(&[(0, node)]), [0; BYTES]);
        while let Some((place, node)) = agenda.pop() {
            let (place, mut arcs) = (&self.places[usize::from(place)], structure.arcs(node));
            for byte in place.bytes.iter().copied().map(usize::from) {
                bytes[byte] = self.bytes[byte].bits(side, structure.sort(node), types);
            }
            for &(feature, next) in &place.next {
                while let [arc, rest @ ..] = arcs
                    && arc.feature <= feature
                {
                    if arc.feature == feature {
                        agenda.push((next, arc.value));
                    }
                    arcs = rest;
                }
            }
        }
        let words = bytes.as_chunks().0;
        *vector = Vector {
            bits: std::array::from_fn(|word| u64::from_le_bytes(words[word]) & self.published[word]),
            edition: self.edition,
        };
    }

    /// Looks for a clash at any path, in two that have passed.
    pub fn seems_to_fit(&mut self, daughter: Operand, sign: Operand, types: &mut Types) -> bool {
        self.look(daughter, sign, types, BUDGET)
    }

    /// For two that have passed, and then failed. Only some such pairs are looked into, but those at length.
    pub fn note_failure(&mut self, daughter: Operand, sign: Operand, types: &mut Types) {
        const SAMPLE: u32 = 4;
        self.noted = self.noted.wrapping_add(1);
        if self.noted.is_multiple_of(SAMPLE) && (self.bytes.len() < BYTES || self.noted.is_multiple_of(4 * SAMPLE)) {
            self.look(daughter, sign, types, 8 * BUDGET);
        }
    }

    fn look(&mut self, (daughter, node): Operand, sign: Operand, types: &mut Types, mut budget: u32) -> bool {
        let Some(path) = daughter.clash(node, sign, types, &mut budget) else { return true };
        if self.failures.len() == MOST_CANDIDATES {
            self.failures.clear();
        }
        if path.len() <= LONGEST_PATH
            && let Some(sort) = daughter.follow(node, path.iter().rev().copied()).map(|end| daughter.sort(end))
        {
            let failures = self.failures.entry((path.clone(), sort)).or_default();
            *failures += 1;
            if failures.is_power_of_two() {
                let failures = *failures;
                self.consider(&path, sort, failures);
            }
        }
        false
    }

    /// The fewer bytes are left, the more failures a probe must have caused to get a new one.
    fn consider(&mut self, path: &[Feature], sort: Sort, failures: u32) {
        let known = path.iter().rev().try_fold(0, |place, &feature| self.places[place].after(feature));
        let own = known.map_or(&[][..], |place| &self.places[place].bytes);
        if own.iter().any(|&byte| self.bytes[usize::from(byte)].probes.contains(&sort)) {
            // A new edition has the vectors of all the edges worked out again, so a probe must earn it.
            if failures >= u32::from(self.edition) / 8 {
                self.publish();
            }
            return;
        }
        let byte = match own.last().map(|&byte| usize::from(byte)) {
            _ if failures < 2 => return,
            Some(byte) if self.bytes[byte].probes.len() < 8 => byte,
            _ if self.bytes.len() == BYTES || failures < 2 + self.bytes.len() as u32 / 16 => return,
            _ => self.add_byte(path),
        };
        self.bytes[byte].probes.push(sort);
        self.bytes[byte].known = Default::default();
        self.probes += 1;
        if self.probes > self.edition + self.edition / 4 {
            self.publish();
        }
    }

    fn add_byte(&mut self, path: &[Feature]) -> usize {
        let mut place = 0;
        for &feature in path.iter().rev() {
            place = self.places[place].after(feature).unwrap_or_else(|| {
                let fresh = self.places.len();
                self.places[place].next.push((feature, fresh as u16));
                self.places[place].next.sort_unstable();
                self.places.push(Place::default());
                fresh
            });
        }
        self.places[place].bytes.push(self.bytes.len() as u8);
        self.bytes.push(Byte::default());
        self.bytes.len() - 1
    }

    fn publish(&mut self) {
        self.edition = self.probes;
        for (position, byte) in self.bytes.iter().enumerate() {
            self.published[position / 8] |= ((1 << byte.probes.len()) - 1) << (8 * (position % 8));
        }
    }
}

impl Place {
    fn after(&self, feature: Feature) -> Option<usize> {
        self.next.iter().find(|&&(own, _)| own == feature).map(|&(_, next)| next.into())
    }
}

impl Byte {
    #[inline]
    fn bits(&mut self, side: Side, sort: Sort, types: &mut Types) -> u8 {
        let known = if let Sort::Type(ty) = sort { self.known[side as usize].get(ty.index()) } else { None };
        known.copied().flatten().unwrap_or_else(|| self.work_out(side, sort, types))
    }

    #[inline(never)]
    fn work_out(&mut self, side: Side, sort: Sort, types: &mut Types) -> u8 {
        let is_set = |&probe: &Sort| {
            if side == Side::Daughter { types.subsumes(probe, sort) } else { !types.overlap(probe, sort) }
        };
        let bits = self.probes.iter().rev().map(is_set).fold(0, |bits, is_set| bits << 1 | u8::from(is_set));
        if let Sort::Type(ty) = sort
            && ty.index() < MOST_TYPES
        {
            let known = &mut self.known[side as usize];
            known.resize(known.len().max(ty.index() + 1), None);
            known[ty.index()] = Some(bits);
        }
        bits
    }
}
