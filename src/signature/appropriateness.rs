//! Which species have a feature, and what values each allows.

use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::{Class, Runs, Signature, Sort, TypeId};
use crate::source::Span;

/// The most arguments that a term may have.
pub(crate) const MAX_ARITY: usize = 255;

/// A node counts its arcs in 16 bits.
pub(crate) const MAX_FEATURES: usize = 65_000;
/// The items of a bag are its arcs.
pub(crate) const MAX_BAG: usize = MAX_FEATURES;

/// Features are numbered in the order of their declaration, which is the order they are shown in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Feature(u32);

impl Feature {
    pub const HD: Feature = Feature(0);
    pub const TL: Feature = Feature(1);
    /// A term's label and arguments are features that no grammar can name.
    pub const LABEL: Feature = Feature(2);
    /// The item of a bag of one.
    pub const ITEM: Feature = Feature(3 + MAX_ARITY as u32);
    /// Its entry stands for the items of a larger bag, whose numbers lie beyond all entries.
    const ITEMS: Feature = Feature(Feature::ITEM.0 + 1);
    const FIRST_ITEM: Feature = Feature(1 << 30);

    pub fn item(position: usize) -> Feature {
        Feature(Feature::FIRST_ITEM.0 + position as u32)
    }

    /// For an item of a bag of several. Unification does not go by that position.
    #[inline]
    pub fn position_in_bag(self) -> Option<usize> {
        self.0.checked_sub(Feature::FIRST_ITEM.0).map(|position| position as usize)
    }

    /// Whether a grammar can write it.
    pub fn has_name(self) -> bool {
        !(Feature::LABEL..=Feature::ITEMS).contains(&self) && self < Feature::FIRST_ITEM
    }

    pub fn argument(index: usize) -> Feature {
        Feature(3 + index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(super) struct Features {
    /// It grows, because a query on an untyped grammar may use a new feature.
    entries: boxcar::Vec<Entry>,
    by_name: RwLock<FxHashMap<Box<str>, Feature>>,
}

struct Entry {
    name: Box<str>,
    /// The species that have the feature.
    domain: TypeId,
    /// Disjoint, in order.
    segments: Vec<Segment>,
}

/// A run of species with the same value for a feature.
#[derive(Clone, Copy)]
struct Segment {
    first: i64,
    last: i64,
    value: Sort,
    declared: Span,
}

/// Two declarations leave a species no value for a feature.
pub(crate) struct Conflict {
    pub species: TypeId,
    pub values: [(Sort, Span); 2],
}

impl Signature {
    pub(super) fn declare_built_in_features(&mut self) {
        let built_in = |holder, value| [(holder, Sort::Type(value), Span::default())];
        self.declare("hd", &built_in(TypeId::NE_LIST, TypeId::TOP));
        self.declare("tl", &built_in(TypeId::NE_LIST, TypeId::LIST));
        let (first, last) = self.denotation(TypeId::TERM).species.runs().next().unwrap_or_default();
        for place in 0..=MAX_ARITY as i64 {
            let (name, value) = match place {
                0 => ("label".into(), Sort::Type(TypeId::STRING)),
                _ => (place.to_string().into(), Sort::TOP),
            };
            let domain = self.species_type(Runs::between(first + place, last));
            let segments = vec![Segment { first: first + place, last, value, declared: Span::default() }];
            self.features.entries.push(Entry { name, domain, segments });
        }
        self.constants = self.constants.difference(&Runs::between(first, last));

        for domain in [TypeId::UNIT_BAG, TypeId::LARGE_BAG] {
            let species = self.denotation(domain).species.clone();
            let segment = |(first, last)| Segment { first, last, value: Sort::TOP, declared: Span::default() };
            self.features.entries.push(Entry {
                name: "item".into(),
                domain,
                segments: species.runs().map(segment).collect(),
            });
            self.constants = self.constants.difference(&species);
        }
    }

    /// Makes a feature appropriate to each holder, with a value. Subtypes inherit the meet.
    pub fn declare(&mut self, name: &str, declarations: &[(TypeId, Sort, Span)]) -> Vec<Conflict> {
        let feature = self.add_feature(name);
        let mut segments: BTreeMap<_, _> = self.entry(feature).segments.iter().map(|s| (s.first, *s)).collect();
        let mut conflicts = Vec::new();
        for &(holder, value, declared) in declarations {
            let overlay = |(first, last)| self.overlay(&mut segments, Segment { first, last, value, declared });
            conflicts.extend(self.denotation(holder).species.runs().map(overlay).fold(None, Option::or));
        }
        let holders: Runs = segments.values().map(|segment| (segment.first, segment.last)).collect();
        self.constants = self.constants.difference(&holders);
        let (domain, segments) = (self.species_type(holders), segments.into_values().collect());
        if let Some(entry) = self.features.entries.get_mut(feature.index()) {
            (entry.domain, entry.segments) = (domain, segments);
        }
        conflicts
    }

    fn overlay(&self, segments: &mut BTreeMap<i64, Segment>, new: Segment) -> Option<Conflict> {
        for cut in [new.first, new.last + 1] {
            if let Some((_, before)) = segments.range_mut(..cut).next_back().filter(|(_, before)| before.last >= cut) {
                let after = Segment { first: cut, ..*before };
                before.last = cut - 1;
                segments.insert(cut, after);
            }
        }
        let (mut covered, mut conflict) = (Vec::new(), None);
        for (_, old) in segments.range_mut(new.first..=new.last) {
            covered.push((old.first, old.last));
            match self.meet(old.value, new.value) {
                Sort::BOTTOM => {
                    let species = self.species_type(Runs::point(old.first));
                    conflict =
                        Some(Conflict { species, values: [(old.value, old.declared), (new.value, new.declared)] });
                }
                value if value != old.value => (old.value, old.declared) = (value, new.declared),
                _ => {}
            }
        }
        let gaps = Runs::between(new.first, new.last).difference(&covered.into_iter().collect());
        segments.extend(gaps.runs().map(|(first, last)| (first, Segment { first, last, ..new })));
        conflict
    }

    fn entry(&self, feature: Feature) -> &Entry {
        &self.features.entries[if feature < Feature::FIRST_ITEM { feature } else { Feature::ITEMS }.index()]
    }

    pub fn feature(&self, name: &str) -> Option<Feature> {
        self.features.by_name.read().unwrap_or_else(PoisonError::into_inner).get(name).copied()
    }

    /// The feature that a user means. An imported grammar may have capitals in its features, and an
    /// untyped one has every feature, up to their limit.
    pub fn feature_in_any_case(&self, name: &str) -> Option<Feature> {
        let in_capitals =
            || self.feature_names().find(|known| known.to_lowercase() == name).and_then(|known| self.feature(known));
        self.feature(name).or_else(in_capitals).or_else(|| self.open_feature(name))
    }

    /// In an untyped grammar, the feature of exactly this name, new if need be.
    pub fn open_feature(&self, name: &str) -> Option<Feature> {
        let has_room = || self.is_untyped() && self.features.entries.count() < MAX_FEATURES + Feature::ITEMS.index();
        self.feature(name).or_else(|| has_room().then(|| self.add_feature(name)))
    }

    /// A feature that no declared type has yet.
    pub fn add_feature(&self, name: &str) -> Feature {
        let mut by_name = self.features.by_name.write().unwrap_or_else(PoisonError::into_inner);
        *by_name.entry(name.into()).or_insert_with(|| {
            let is_open = self.is_untyped() && self.features.entries.count() > MAX_ARITY;
            let domain = if is_open { TypeId::RECORD } else { TypeId::BOTTOM };
            let segment = |(first, last)| Segment { first, last, value: Sort::TOP, declared: Span::default() };
            let segments = self.denotation(domain).species.runs().map(segment).collect();
            Feature(self.features.entries.push(Entry { name: name.into(), domain, segments }) as u32)
        })
    }

    /// Lets the rest of a list be anything, unless the grammar says otherwise.
    pub fn open_tails(&mut self) {
        let segments =
            self.features.entries.get_mut(Feature::TL.index()).into_iter().flat_map(|entry| &mut entry.segments);
        segments.for_each(|segment| segment.value = Sort::TOP);
    }

    /// Gives `hd` and `tl` the grammar's own names.
    pub fn rename_cell(&mut self, names: &[Box<str>; 2]) {
        let by_name = self.features.by_name.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (feature, name) in [Feature::HD, Feature::TL].into_iter().zip(names) {
            let Some(entry) = self.features.entries.get_mut(feature.index()) else { continue };
            by_name.remove(&std::mem::replace(&mut entry.name, name.clone()));
            by_name.insert(name.clone(), feature);
        }
    }

    /// The name of a feature, as a message has it.
    pub fn written(&self, name: &str) -> String {
        if self.writes_tdl { name.to_uppercase() } else { name.into() }
    }

    pub fn feature_name(&self, feature: Feature) -> &str {
        &self.entry(feature).name
    }

    pub fn feature_names(&self) -> impl Iterator<Item = &str> {
        self.features
            .entries
            .iter()
            .filter(|&(number, _)| Feature(number as u32).has_name())
            .map(|(_, entry)| &*entry.name)
    }

    pub fn domain(&self, feature: Feature) -> TypeId {
        self.entry(feature).domain
    }

    /// The features that every species of the type has.
    pub fn features_of(&self, ty: TypeId) -> Vec<Feature> {
        let all = (0..self.features.entries.count() as u32).map(Feature).filter(|&feature| feature != Feature::ITEMS);
        all.filter(|&feature| self.admits(self.domain(feature), Sort::Type(ty))).collect()
    }

    pub fn term(&self, arity: usize) -> TypeId {
        self.type_of(self.hierarchy.term(arity))
    }

    /// The number of arguments, if the sort is one species of terms.
    pub fn arity(&self, sort: Sort) -> Option<usize> {
        let species = self.extent(sort).species.only().filter(|_| self.is_species(sort))?;
        if let Class::Term(arity) = self.hierarchy[self.hierarchy.leaf(species)].class { Some(arity) } else { None }
    }

    fn segments(&self, ty: TypeId, feature: Feature) -> impl Iterator<Item = Segment> {
        let segments = &self.entry(feature).segments;
        self.denotation(ty).species.runs().flat_map(move |(first, last)| {
            let overlapping = segments[segments.partition_point(|segment| segment.last < first)..].iter();
            let overlapping = overlapping.take_while(move |segment| segment.first <= last);
            overlapping.map(move |s| Segment { first: s.first.max(first), last: s.last.min(last), ..*s })
        })
    }

    /// The species of `ty` that have the feature, grouped by the value that they allow.
    pub fn variants(&self, ty: TypeId, feature: Feature) -> Vec<(Runs, Sort)> {
        let mut segments: Vec<_> = self.segments(ty, feature).collect();
        segments.sort_by_key(|segment| segment.value);
        let groups = segments.chunk_by(|a, b| a.value == b.value);
        let mut variants: Vec<(Runs, Sort)> =
            groups.map(|group| (group.iter().map(|s| (s.first, s.last)).collect(), group[0].value)).collect();
        variants.sort_by_key(|(species, _)| species.runs().next());
        variants
    }

    /// What the species of `ty` allow as the feature's value, and whether they all allow the same.
    pub fn value(&self, ty: TypeId, feature: Feature) -> (Sort, bool) {
        let values = || self.segments(ty, feature).map(|segment| segment.value);
        let first = values().next().unwrap_or(Sort::BOTTOM);
        if values().all(|value| value == first) { (first, true) } else { (self.join(values()), false) }
    }

    /// The declaration that gives a species of `ty` its value.
    pub fn value_declared_at(&self, ty: TypeId, feature: Feature) -> Option<Span> {
        self.segments(ty, feature).next().map(|segment| segment.declared)
    }
}
