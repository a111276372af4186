//! One store's memory of what the signature has told it.

use rustc_hash::FxHashMap;

use super::pairs::{Pairs, pair};
use crate::signature::{Feature, Signature, Sort, TypeId, World};

const ATOM: TypeId = TypeId::NONE;

#[derive(Clone)]
pub(crate) struct Types<'s> {
    pub(super) signature: &'s Signature,
    /// The nodes that must be checked, and those that get constraints as they are promoted. One is empty.
    checked: Sort,
    promoted: Sort,
    constrains_atoms: bool,
    /// Frozen states are canonical, at the cost of a second pass.
    pub(super) prunes_states: bool,
    facts: Vec<Option<Facts>>,
    meets: Pairs<TypeId>,
    relations: Pairs<Relation>,
    values: FxHashMap<u64, (Sort, bool)>,
    holders: FxHashMap<(TypeId, Feature, Sort), TypeId>,
    open_features: FxHashMap<TypeId, Option<Box<[Feature]>>>,
    features: FxHashMap<TypeId, Vec<Feature>>,
}

#[derive(Clone, Copy)]
struct Facts {
    /// A featureless species.
    atomic: bool,
    constant: bool,
    open: bool,
    arity: Option<u8>,
    /// How the species with principles stand to the type.
    constrained: Relation,
    /// In an open world, which has no principles.
    has_constraints: bool,
}

/// How one set stands to another.
#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Disjoint,
    Overlaps,
    Includes,
}

impl Relation {
    fn between(signature: &Signature, a: Sort, b: Sort) -> Relation {
        match signature.overlap(a, b) {
            true if signature.subsumes(a, b) => Relation::Includes,
            true => Relation::Overlaps,
            false => Relation::Disjoint,
        }
    }
}

impl<'s> Types<'s> {
    pub(super) fn new(signature: &'s Signature, constrained: Sort) -> Self {
        let (checked, promoted, prunes_states) = match signature.world {
            World::Closed => (constrained, Sort::BOTTOM, true),
            World::Open => (Sort::BOTTOM, constrained, false),
        };
        let extent = signature.extent(checked);
        Types {
            signature,
            checked,
            promoted,
            constrains_atoms: !(extent.strings.is_empty() && extent.ints.is_empty()),
            prunes_states,
            facts: Vec::new(),
            meets: Pairs::default(),
            relations: Pairs::default(),
            values: FxHashMap::default(),
            holders: FxHashMap::default(),
            features: FxHashMap::default(),
            open_features: FxHashMap::default(),
        }
    }

    #[inline(always)]
    pub fn meet(&mut self, a: Sort, b: Sort) -> Sort {
        match (a, b) {
            (Sort::Type(first), Sort::Type(second)) => match self.meet_types(first, second) {
                ATOM => self.signature.meet(a, b),
                meet => Sort::Type(meet),
            },
            (Sort::TOP | Sort::Type(TypeId::STRING), atom @ Sort::Str(_)) => atom,
            (Sort::TOP | Sort::Type(TypeId::INT), atom @ Sort::Int(_)) => atom,
            (atom @ Sort::Str(_), Sort::Type(TypeId::STRING)) | (atom @ Sort::Int(_), Sort::Type(TypeId::INT)) => atom,
            _ => self.signature.meet(a, b),
        }
    }

    /// [`ATOM`] if the meet is one string or integer, which it cannot be if either type has features.
    #[inline(always)]
    pub(super) fn meet_types(&mut self, a: TypeId, b: TypeId) -> TypeId {
        match (a, b) {
            _ if a == b => a,
            (TypeId::TOP, _) | (TypeId::LIST, TypeId::NE_LIST) => b,
            _ => self.recall_meet(a, b),
        }
    }

    #[inline(always)]
    fn recall_meet(&mut self, a: TypeId, b: TypeId) -> TypeId {
        let signature = self.signature;
        self.meets.get(a, b, move || {
            if let Sort::Type(meet) = signature.meet(Sort::Type(a), Sort::Type(b)) { meet } else { ATOM }
        })
    }

    #[inline(always)]
    pub fn overlap(&mut self, a: Sort, b: Sort) -> bool {
        match (a, b) {
            (Sort::Type(a), Sort::Type(b)) => a == b || self.relate(a, b) != Relation::Disjoint,
            _ => self.signature.meet(a, b) != Sort::BOTTOM,
        }
    }

    #[inline]
    pub fn subsumes(&mut self, general: Sort, specific: Sort) -> bool {
        match (general, specific) {
            (Sort::Type(a), Sort::Type(b)) => a == b || self.relate(a, b) == Relation::Includes,
            _ => self.signature.subsumes(general, specific),
        }
    }

    /// Unlike a meet, this makes no new type.
    #[inline(always)]
    fn relate(&mut self, a: TypeId, b: TypeId) -> Relation {
        let signature = self.signature;
        self.relations.get(a, b, move || Relation::between(signature, Sort::Type(a), Sort::Type(b)))
    }

    /// See [`Signature::value`].
    pub fn value(&mut self, ty: TypeId, feature: Feature) -> (Sort, bool) {
        let key = pair(ty.index(), feature.index());
        self.values
            .get(&key)
            .copied()
            .unwrap_or_else(|| *self.values.entry(key).or_insert(self.signature.value(ty, feature)))
    }

    /// The species of `ty` that allow something of `value` as the feature's value.
    pub(super) fn holders(&mut self, ty: TypeId, feature: Feature, value: Sort) -> TypeId {
        let signature = self.signature;
        *self.holders.entry((ty, feature, value)).or_insert_with(|| {
            let variants = signature.variants(ty, feature);
            let allowing = variants.iter().filter(|(_, allowed)| signature.overlap(*allowed, value));
            signature.species_type(allowing.flat_map(|(species, _)| species.runs()).collect())
        })
    }

    /// See [`Signature::features_of`].
    pub fn features_of(&mut self, ty: TypeId) -> &[Feature] {
        self.features.entry(ty).or_insert_with(|| self.signature.features_of(ty))
    }

    /// For a species, the features whose value appropriateness does not fix.
    pub(super) fn open_features(&mut self, ty: TypeId) -> Option<&[Feature]> {
        let signature = self.signature;
        let is_fixed = |sort| signature.is_species(sort) && signature.is_featureless(sort);
        let open = || signature.features_of(ty).into_iter().filter(|&f| !is_fixed(signature.value(ty, f).0)).collect();
        self.open_features
            .entry(ty)
            .or_insert_with(|| {
                (signature.is_species(Sort::Type(ty)) && ty != TypeId::RECORD && ty != TypeId::SET).then(open)
            })
            .as_deref()
    }

    /// Whether the sort is a string, an integer or a featureless species.
    pub fn is_atomic(&mut self, sort: Sort) -> bool {
        if let Sort::Type(ty) = sort { self.facts(ty).atomic } else { true }
    }

    /// Whether it is atomic, and all its nodes are one object.
    #[inline]
    pub fn is_constant(&mut self, sort: Sort) -> bool {
        match sort {
            Sort::Type(ty) => self.facts(ty).constant,
            Sort::Str(_) | Sort::Int(_) => true,
        }
    }

    /// See [`Signature::arity`].
    #[inline]
    pub(super) fn arity(&mut self, ty: TypeId) -> Option<usize> {
        self.facts(ty).arity.map(usize::from)
    }

    /// Whether a node of the type may have any feature, or any number of items.
    #[inline]
    pub(super) fn is_open(&mut self, ty: TypeId) -> bool {
        self.facts(ty).open
    }

    #[inline(always)]
    pub(super) fn checks_any(&self) -> bool {
        self.checked != Sort::BOTTOM
    }

    #[inline(always)]
    pub(super) fn promotes_any(&self) -> bool {
        self.promoted != Sort::BOTTOM
    }

    #[inline]
    pub(super) fn has_constraints(&mut self, ty: TypeId) -> bool {
        self.facts(ty).has_constraints
    }

    /// A node without features that may be of a species without principles has a model as it is.
    #[inline(always)]
    pub(super) fn needs_check(&mut self, sort: Sort, has_arcs: bool) -> bool {
        match sort {
            Sort::Type(ty) => match self.facts(ty).constrained {
                Relation::Disjoint => false,
                Relation::Overlaps => has_arcs,
                Relation::Includes => true,
            },
            atom => self.constrains_atoms && self.signature.subsumes(self.checked, atom),
        }
    }

    #[inline(always)]
    fn facts(&mut self, ty: TypeId) -> Facts {
        match self.facts.get(ty.index()) {
            Some(&Some(facts)) => facts,
            _ => self.learn_facts(ty),
        }
    }

    #[cold]
    fn learn_facts(&mut self, ty: TypeId) -> Facts {
        let (signature, sort) = (self.signature, Sort::Type(ty));
        let constrained = Relation::between(signature, self.checked, sort);
        let has_constraints = Relation::between(signature, self.promoted, sort) == Relation::Includes;
        let open =
            ty == TypeId::LARGE_BAG || signature.is_untyped() && signature.overlap(sort, Sort::Type(TypeId::RECORD));
        let (atomic, arity) = (signature.is_species(sort) && signature.is_featureless(sort), signature.arity(sort));
        let constant = atomic && !signature.is_intensional(ty);
        let facts = Facts {
            atomic,
            constant,
            open,
            arity: arity.and_then(|arity| arity.try_into().ok()),
            constrained,
            has_constraints,
        };
        self.facts.resize(self.facts.len().max(ty.index() + 1), None);
        self.facts[ty.index()] = Some(facts);
        facts
    }
}
