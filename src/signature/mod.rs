//! Types as sets of species, and the features appropriate to them (King 1989; Carpenter 1992).
//!
//! The world is closed: every object belongs to exactly one species, so meet, join and negation
//! of types are operations on sets. This module knows nothing of nodes or of syntax.

mod appropriateness;
mod elements;
mod extent;
mod hierarchy;
mod interner;
mod product;
mod runs;

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::Span;
use appropriateness::Features;
pub(crate) use appropriateness::{Feature, MAX_ARITY, MAX_BAG, MAX_FEATURES};
pub(crate) use elements::{Bits, Elements, NarrowBits, WideBits};
pub(crate) use extent::Extent;
pub(crate) use hierarchy::{Class, ClassId, Hierarchy};
use interner::Interner;
pub(crate) use runs::Runs;

pub(crate) struct Signature {
    extents: Interner<Extent>,
    symbols: Interner<str>,
    hierarchy: Hierarchy,
    /// The type of each class of the hierarchy.
    types: Vec<TypeId>,
    /// The most specific name of each type that has one.
    names: FxHashMap<TypeId, ClassId>,
    features: Features,
    /// The species whose objects are all alike, because they have no features.
    constants: Runs,
    /// For an untyped grammar: the names that do not stand for the string of their spelling.
    untyped: Option<FxHashSet<Box<str>>>,
    pub world: World,
    /// The species whose objects are one if their values are.
    extensional: Runs,
    /// Those whose objects can be two even without features.
    intensional: Runs,
    pub hidden: FxHashSet<Feature>,
    /// Messages write names as TDL does.
    pub writes_tdl: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum World {
    /// Every object is of a species, and the principles of all that it may be are checked on it.
    #[default]
    Closed,
    /// An object need be of no subtype of its type. So nothing is inferred from a value, each feature has one value
    /// wherever it is appropriate, and a type's constraints apply when a node is promoted to it.
    Open,
}

/// An interned [`Extent`] that is not a single string or integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TypeId(u32);

/// An interned string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(u32);

/// All that is known of a node apart from its features. Equal sets are equal sorts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    Type(TypeId),
    Str(Symbol),
    Int(i64),
}

impl TypeId {
    // In the order in which `Signature::new` interns them.
    pub const BOTTOM: TypeId = TypeId(0);
    pub const TOP: TypeId = TypeId(1);
    pub const STRING: TypeId = TypeId(2);
    pub const INT: TypeId = TypeId(3);
    pub const SET: TypeId = TypeId(4);
    pub const TERM: TypeId = TypeId(5);
    pub const LIST: TypeId = TypeId(6);
    pub const E_LIST: TypeId = TypeId(7);
    pub const NE_LIST: TypeId = TypeId(8);
    pub const BAG: TypeId = TypeId(9);
    pub const EMPTY_BAG: TypeId = TypeId(10);
    /// A bag of one item has nothing to pair, so it is an ordinary record.
    pub const UNIT_BAG: TypeId = TypeId(11);
    pub const LARGE_BAG: TypeId = TypeId(12);
    pub const RECORD: TypeId = TypeId(13);
    /// No type has this number.
    pub const NONE: TypeId = TypeId(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Symbol {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Sort {
    pub const BOTTOM: Sort = Sort::Type(TypeId::BOTTOM);
    pub const TOP: Sort = Sort::Type(TypeId::TOP);
    pub const LIST: Sort = Sort::Type(TypeId::LIST);

    /// The species of the bags with so many items.
    pub fn bag_of(size: usize) -> Sort {
        Sort::Type([TypeId::EMPTY_BAG, TypeId::UNIT_BAG, TypeId::LARGE_BAG][size.min(2)])
    }
}

impl Signature {
    /// A signature with the built-in features only: [`Signature::declare`] adds the grammar's.
    /// An untyped grammar gives the names of its relations without arguments.
    pub fn new(mut hierarchy: Hierarchy, untyped: Option<FxHashSet<Box<str>>>) -> Signature {
        let extents = Interner::new();
        let intern = |extent: &Extent| TypeId(extents.intern(extent, |extent| Arc::new(extent.clone())));
        intern(&Extent::default());
        let types: Vec<TypeId> = hierarchy.number_species().iter().map(intern).collect();
        let mut names = FxHashMap::default();
        for class in hierarchy.bottom_up().filter(|&class| hierarchy[class].name().is_some()) {
            names.entry(types[class.index()]).or_insert(class);
        }
        let constants = extents.get(TypeId::TOP.0).species.difference(&extents.get(TypeId::SET.0).species);
        let constants = constants.difference(&extents.get(TypeId::RECORD.0).species);
        let features = Features::default();
        let mut signature = Signature {
            extents,
            symbols: Interner::new(),
            hierarchy,
            types,
            names,
            features,
            constants,
            untyped,
            world: World::Closed,
            extensional: Runs::default(),
            intensional: Runs::default(),
            hidden: FxHashSet::default(),
            writes_tdl: false,
        };
        signature.declare_built_in_features();
        signature
    }

    /// Objects of the first types are told apart even without features, and those of the second never by identity.
    pub fn declare_identity(&mut self, intensional: &[TypeId], extensional: &[TypeId]) {
        let species =
            |types: &[TypeId]| types.iter().flat_map(|&ty| self.denotation(ty).species.runs()).collect::<Runs>();
        let (intensional, extensional) = (species(intensional), species(extensional));
        (self.intensional, self.extensional) = (intensional.difference(&extensional), extensional);
    }

    pub fn is_intensional(&self, ty: TypeId) -> bool {
        self.denotation(ty).species.intersects(&self.intensional)
    }

    pub fn is_extensional(&self, ty: TypeId) -> bool {
        self.denotation(ty).species.only().is_some_and(|species| self.extensional.contains(species))
    }

    /// See [`Hierarchy::misplaced`]. It holds of their subtypes too.
    pub fn is_misplaced(&self, sort: Sort) -> bool {
        self.hierarchy.misplaced.iter().any(|&class| self.subsumes(Sort::Type(self.type_of(class)), sort))
    }

    pub fn is_untyped(&self) -> bool {
        self.untyped.is_some()
    }

    /// Whether the name, written bare, is the string of its spelling.
    pub fn is_string(&self, name: &str) -> bool {
        self.untyped.as_ref().is_some_and(|relations| !relations.contains(name)) && self.hierarchy.find(name).is_none()
    }

    pub fn hierarchy(&self) -> &Hierarchy {
        &self.hierarchy
    }

    pub fn type_of(&self, class: ClassId) -> TypeId {
        self.types[class.index()]
    }

    /// The type that a name means in the grammar, where the grammar's own hide the built-in ones.
    pub fn named(&self, name: &str) -> Option<TypeId> {
        self.hierarchy.find(name).map(|class| self.type_of(class))
    }

    pub fn name(&self, ty: TypeId) -> Option<&str> {
        self.hierarchy[*self.names.get(&ty)?].name()
    }

    /// The declared types that have the first of this one's species, or else its strings or integers.
    pub fn above_a_species(&self, ty: TypeId) -> Vec<TypeId> {
        let mut classes: Vec<_> = match self.denotation(ty).species.points().next() {
            Some(species) => vec![self.hierarchy.leaf(species)],
            None => ["string", "int"].into_iter().filter_map(ClassId::built_in).collect(),
        };
        let (mut seen, mut types) = (FxHashSet::default(), Vec::new());
        while let Some(class) = classes.pop() {
            types.push(self.type_of(class));
            classes.extend(self.hierarchy[class].parents.iter().filter(|&&parent| seen.insert(parent)));
        }
        types
    }

    /// The most specific named types that this is the greatest lower bound of, if it is one.
    pub fn upper_bounds(&self, ty: TypeId) -> Option<Vec<&str>> {
        let (mut meet, mut names) = (Sort::TOP, Vec::new());
        for class in self.hierarchy.bottom_up().filter(|&class| self.admits(self.type_of(class), Sort::Type(ty))) {
            let narrower = self.meet(meet, Sort::Type(self.type_of(class)));
            if let Some(name) = self.hierarchy[class].name().filter(|_| narrower != meet) {
                names.push(name);
                meet = narrower;
            }
        }
        (meet == Sort::Type(ty)).then_some(names)
    }

    /// The non-empty lists that belong to none of the grammar's subtypes.
    pub fn plain_cell(&self) -> TypeId {
        self.type_of(self.hierarchy.rest(ClassId::NE_LIST).unwrap_or(ClassId::NE_LIST))
    }

    /// Whether a statement of the grammar names it.
    pub fn is_declared(&self, sort: Sort) -> bool {
        let name = if let Sort::Type(ty) = sort { self.name(ty) } else { None };
        name.and_then(|name| self.declared_at(name)).is_some_and(|span| !span.in_library())
    }

    pub fn declared_at(&self, name: &str) -> Option<Span> {
        self.hierarchy.find(name).map(|class| self.hierarchy[class].span)
    }

    pub fn symbol(&self, text: &str) -> Symbol {
        Symbol(self.symbols.intern(text, |text| text.into()))
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.symbols.get(symbol.0)
    }

    /// The texts of a finite set of strings.
    pub fn texts<'a>(&'a self, strings: &'a Runs) -> impl Iterator<Item = &'a str> {
        strings.points().map(|number| self.symbols.get(number as u32))
    }

    pub fn sort(&self, extent: &Extent) -> Sort {
        match (extent.len(), extent.strings.only(), extent.ints.only()) {
            (1, Some(number), _) => Sort::Str(Symbol(number as u32)),
            (1, _, Some(int)) => Sort::Int(int),
            _ => Sort::Type(self.intern(extent)),
        }
    }

    pub fn species_type(&self, species: Runs) -> TypeId {
        self.intern(&Extent::of_species(species))
    }

    fn intern(&self, extent: &Extent) -> TypeId {
        TypeId(self.extents.intern(extent, |extent| Arc::new(extent.clone())))
    }

    pub fn denotation(&self, ty: TypeId) -> &Extent {
        self.extents.get(ty.0)
    }

    pub fn extent(&self, sort: Sort) -> Cow<'_, Extent> {
        match sort {
            Sort::Type(ty) => Cow::Borrowed(self.denotation(ty)),
            Sort::Str(symbol) => Cow::Owned(Extent::of_strings(Runs::point(symbol.0.into()))),
            Sort::Int(int) => Cow::Owned(Extent::of_ints(Runs::point(int))),
        }
    }

    pub fn meet(&self, a: Sort, b: Sort) -> Sort {
        match (a, b) {
            _ if a == b => a,
            (Sort::TOP, other) | (other, Sort::TOP) => other,
            (Sort::Type(a), Sort::Type(b)) => self.sort(&self.denotation(a).intersection(self.denotation(b))),
            (Sort::Type(ty), atom) | (atom, Sort::Type(ty)) if self.admits(ty, atom) => atom,
            _ => Sort::BOTTOM,
        }
    }

    fn admits(&self, ty: TypeId, sort: Sort) -> bool {
        let extent = self.denotation(ty);
        match sort {
            Sort::Type(other) => self.denotation(other).is_subset(extent),
            Sort::Str(symbol) => extent.strings.contains(symbol.0.into()),
            Sort::Int(int) => extent.ints.contains(int),
        }
    }

    pub fn join(&self, sorts: impl IntoIterator<Item = Sort>) -> Sort {
        let extents: Vec<_> = sorts.into_iter().map(|sort| self.extent(sort)).collect();
        self.sort(&Extent::union(extents.iter().map(|extent| &**extent)))
    }

    pub fn without(&self, sort: Sort, excluded: Sort) -> Sort {
        self.sort(&self.extent(sort).difference(&self.extent(excluded)))
    }

    pub fn complement(&self, sort: Sort) -> Sort {
        self.without(Sort::TOP, sort)
    }

    pub fn subsumes(&self, general: Sort, specific: Sort) -> bool {
        match general {
            Sort::Type(ty) => self.admits(ty, specific),
            atom => atom == specific || specific == Sort::BOTTOM,
        }
    }

    pub fn overlap(&self, a: Sort, b: Sort) -> bool {
        self.extent(a).intersects(&self.extent(b))
    }

    /// Whether the sort is one species, one string or one integer.
    pub fn is_species(&self, sort: Sort) -> bool {
        self.extent(sort).len() == 1
    }

    /// Whether no member has features, so that `!=` compares the members by value.
    pub fn is_featureless(&self, sort: Sort) -> bool {
        self.extent(sort).species.is_subset(&self.constants)
    }
}
