//! Which principles a node inherits by its type.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Call, RelationId};
use crate::signature::{Signature, Sort, TypeId, World};

/// The goals that a node gets for being of a type: principles, and `expand`.
pub(crate) struct Constraints {
    all: Vec<(Sort, Call)>,
    /// The join of their domains.
    pub domain: Sort,
    /// What each declared type inherits. Few of a large hierarchy's types ever label a node, so an
    /// entry is made when it is first needed, once for all searches.
    inherited: Vec<OnceLock<Box<[u32]>>>,
    inheritance: Inheritance,
}

/// Which of them a sort inherits.
enum Inheritance {
    /// In a closed world, those whose domain it overlaps. Their positions are filed by domain, since many share one.
    Possible(FxHashMap<Sort, Vec<u32>>),
    /// In an open world, those whose domain it is in. Their positions are filed by that type, if it has a name.
    Certain(ByType),
}

type ByType = FxHashMap<Option<TypeId>, Vec<u32>>;

impl Constraints {
    pub fn new(signature: &Signature, all: Vec<(Sort, Call)>) -> Constraints {
        let domain = signature.join(all.iter().map(|&(domain, _)| domain));
        let inherited = signature.hierarchy().classes().map(|_| OnceLock::new()).collect();
        let inheritance = match signature.world {
            World::Closed => {
                let mut by_domain = FxHashMap::<_, Vec<_>>::default();
                (0..).zip(&all).for_each(|(position, &(sort, _))| by_domain.entry(sort).or_default().push(position));
                Inheritance::Possible(by_domain)
            }
            World::Open => {
                let mut by_type = FxHashMap::<_, Vec<_>>::default();
                for (position, &(sort, _)) in (0..).zip(&all) {
                    let named = if let Sort::Type(ty) = sort { signature.name(ty).map(|_| ty) } else { None };
                    by_type.entry(named).or_default().push(position);
                }
                Inheritance::Certain(by_type)
            }
        };
        Constraints { all, domain, inherited, inheritance }
    }

    pub fn call_of(&self, relation: RelationId) -> Option<&Call> {
        self.all.iter().map(|(_, call)| call).find(|call| call.relation == relation)
    }

    /// In an open world, the constraints that a node of type `to` has and one of neither other type does.
    pub fn gained(&self, signature: &Signature, from: [TypeId; 2], to: TypeId) -> impl Iterator<Item = &Call> {
        let [first, second] = from.map(|ty| self.positions(signature, Sort::Type(ty)));
        let mut gained = self.positions(signature, Sort::Type(to)).into_owned();
        gained.retain(|position| first.binary_search(position).is_err() && second.binary_search(position).is_err());
        gained.into_iter().map(|position| &self.all[position as usize].1)
    }

    /// The calls whose domain a node of this sort may be in. As the node narrows, none is added.
    /// In an open world, those whose domain it is in.
    pub fn on(&self, signature: &Signature, sort: Sort) -> impl DoubleEndedIterator<Item = &Call> {
        let positions = self.positions(signature, sort);
        (0..positions.len()).map(move |index| &self.all[positions[index] as usize].1)
    }

    /// At most so many of those, from the one with the number `first` on, and the number of the next.
    pub fn some_on(
        &self,
        signature: &Signature,
        sort: Sort,
        first: u32,
        most: usize,
    ) -> (impl DoubleEndedIterator<Item = &Call> + use<'_>, Option<u32>) {
        let positions = self.positions(signature, sort);
        let start = if first == 0 { 0 } else { positions.partition_point(|&position| position < first) };
        let (end, next) = (positions.len().min(start + most), positions.get(start + most).copied());
        ((start..end).map(move |index| &self.all[positions[index] as usize].1), next)
    }

    fn positions(&self, signature: &Signature, sort: Sort) -> Cow<'_, [u32]> {
        let inherit = || match (sort, &self.inheritance) {
            (Sort::Type(ty), Inheritance::Certain(by_type)) => self.above(signature, by_type, ty).into(),
            (_, Inheritance::Certain(_)) => Cow::default(),
            (_, Inheritance::Possible(by_domain)) => {
                let overlapping = by_domain.iter().filter(|(domain, _)| signature.overlap(**domain, sort));
                match &overlapping.map(|(_, positions)| &positions[..]).collect::<SmallVec<[_; 4]>>()[..] {
                    &[only] => Cow::Borrowed(only),
                    several => {
                        let mut positions = several.concat();
                        positions.sort_unstable();
                        positions.into()
                    }
                }
            }
        };
        let entry = if let Sort::Type(ty) = sort { self.inherited.get(ty.index()) } else { None };
        entry.map_or_else(inherit, |entry| Cow::Borrowed(entry.get_or_init(|| inherit().into())))
    }

    /// A named type that subsumes this one is above each of its species, so only those above one are tested.
    fn above(&self, signature: &Signature, by_type: &ByType, ty: TypeId) -> Vec<u32> {
        let named = signature.above_a_species(ty).into_iter().filter_map(|above| by_type.get(&Some(above)));
        let mut positions: Vec<_> = named.chain(by_type.get(&None)).flatten().copied().collect();
        positions.sort_unstable();
        positions.dedup();
        positions.retain(|&position| signature.subsumes(self.all[position as usize].0, Sort::Type(ty)));
        positions
    }
}
