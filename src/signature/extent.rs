//! What a type denotes.

use super::Runs;

/// A set of species, strings and integers. Each string and each integer behaves as a species of
/// its own, so `~"a"`, `0..9` and `nom ; acc` are the same kind of thing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    pub species: Runs,
    pub strings: Runs,
    pub ints: Runs,
}

impl Extent {
    pub fn of_species(species: Runs) -> Extent {
        Extent { species, ..Extent::default() }
    }

    pub fn of_strings(strings: Runs) -> Extent {
        Extent { strings, ..Extent::default() }
    }

    pub fn of_ints(ints: Runs) -> Extent {
        Extent { ints, ..Extent::default() }
    }

    pub fn union<'a>(all: impl Iterator<Item = &'a Extent> + Clone) -> Extent {
        let union = |part: fn(&Extent) -> &Runs| all.clone().flat_map(|extent| part(extent).runs()).collect();
        Extent { species: union(|e| &e.species), strings: union(|e| &e.strings), ints: union(|e| &e.ints) }
    }

    pub fn intersection(&self, other: &Extent) -> Extent {
        self.combine(other, Runs::intersection)
    }

    pub fn difference(&self, other: &Extent) -> Extent {
        self.combine(other, Runs::difference)
    }

    pub fn intersects(&self, other: &Extent) -> bool {
        self.parts().into_iter().zip(other.parts()).any(|(a, b)| a.intersects(b))
    }

    pub fn is_subset(&self, other: &Extent) -> bool {
        self.parts().into_iter().zip(other.parts()).all(|(a, b)| a.is_subset(b))
    }

    pub fn len(&self) -> u64 {
        self.parts().into_iter().map(Runs::len).fold(0, u64::saturating_add)
    }

    /// One member, as a set.
    pub fn first(&self) -> Option<Extent> {
        let first = |runs: &Runs| runs.points().next().map(Runs::point);
        (first(&self.species).map(Extent::of_species))
            .or_else(|| first(&self.strings).map(Extent::of_strings))
            .or_else(|| first(&self.ints).map(Extent::of_ints))
    }

    fn parts(&self) -> [&Runs; 3] {
        [&self.species, &self.strings, &self.ints]
    }

    fn combine(&self, other: &Extent, operation: fn(&Runs, &Runs) -> Runs) -> Extent {
        Extent {
            species: operation(&self.species, &other.species),
            strings: operation(&self.strings, &other.strings),
            ints: operation(&self.ints, &other.ints),
        }
    }
}
