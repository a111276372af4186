//! A meaning that is any structure, and what may be a part of it.
//!
//! Its *atoms* are its labels, strings, integers and types. A mother is taken to have all those of her daughters.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::budget;
use crate::engine::fingerprint;
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::store::{Frozen, Keep, NodeId, Store, Types};

pub(crate) struct Target {
    whole: Frozen,
    /// How often each atom occurs if nothing is shared, and if values that go without saying are said.
    atoms: IndexMap<Sort, u64, FxBuildHasher>,
}

/// The values at the paths of a sign: one by itself, and several as a list. Equal terms and lists are made one,
/// so that two meanings are the same if their copies are.
pub(crate) fn meaning(store: &mut Store, sign: &Frozen, paths: &[Vec<Feature>]) -> Frozen {
    let mut roots = Vec::new();
    store.clear();
    store.thaw(sign, &mut roots);
    let parts: Result<Vec<_>, _> = paths.iter().map(|path| store.mention_path(roots[0], path)).collect();
    let whole = match parts.as_deref() {
        Ok(&[only]) => only,
        Ok(parts) => store.make_list(parts),
        Err(_) => {
            store.clear();
            store.make(Sort::TOP)
        }
    };
    share(store, whole, &mut FxHashSet::default(), &mut FxHashMap::default());
    store.freeze(&[whole], Keep::Value)
}

type Parts = (Sort, Vec<Result<NodeId, Sort>>);

fn share(store: &mut Store, node: NodeId, seen: &mut FxHashSet<NodeId>, known: &mut FxHashMap<Parts, NodeId>) {
    budget::tick();
    if !seen.insert(store.resolve(node)) {
        return;
    }
    let (sort, values): (_, Vec<_>) = (store.sort(node), store.arcs(node).iter().map(|arc| arc.value).collect());
    budget::deeper(|| values.iter().for_each(|&value| share(store, value, seen, known)));
    let width = if sort == Sort::Type(TypeId::NE_LIST) {
        Some(2)
    } else {
        store.signature().arity(sort).map(|arity| arity + 1)
    };
    if width == Some(values.len()) {
        let twin = *known.entry((sort, values.iter().map(|&value| store.identity(value)).collect())).or_insert(node);
        let are_equal = store.unify(twin, node).is_ok();
        debug_assert!(are_equal, "their parts are the same");
    }
}

/// Its order is of no account in looking for a part.
fn is_collection(types: &mut Types, sort: Sort) -> bool {
    [TypeId::LIST, TypeId::BAG].into_iter().any(|ty| types.subsumes(Sort::Type(ty), sort))
}

fn is_atom(signature: &Signature, types: &mut Types, sort: Sort) -> bool {
    let is_mere_form = [TypeId::TERM, TypeId::SET].into_iter().any(|ty| types.subsumes(Sort::Type(ty), sort));
    !(is_mere_form
        || is_collection(types, sort)
        || signature.subsumes(sort, Sort::Type(TypeId::STRING))
        || sort == Sort::Type(TypeId::RECORD))
}

impl Target {
    /// `whole` is a [`meaning`].
    pub fn new(store: &mut Store, whole: Frozen) -> Target {
        /// A cycle has each of its atoms without end.
        const MOST_VISITS: usize = 1 << 20;
        let (signature, mut atoms, mut agenda) = (store.signature(), IndexMap::default(), vec![whole.roots()[0]]);
        for _ in 0..MOST_VISITS {
            let Some(node) = agenda.pop() else { break };
            budget::tick();
            agenda.extend(whole.arcs(node).iter().rev().map(|arc| arc.value));
            let (sort, mut sorts) = (whole.sort(node), vec![whole.sort(node)]);
            if let Sort::Type(ty) = sort
                && is_atom(signature, &mut store.types, sort)
            {
                let unsaid =
                    signature.features_of(ty).into_iter().filter(|&feature| whole.value(node, feature).is_none());
                sorts.extend(unsaid.map(|feature| signature.value(ty, feature).0));
            }
            sorts
                .into_iter()
                .filter(|&sort| is_atom(signature, &mut store.types, sort))
                .for_each(|sort| *atoms.entry(sort).or_default() += 1);
        }
        Target { whole, atoms }
    }

    pub fn is(&self, meaning: &Frozen) -> bool {
        fingerprint(meaning) == fingerprint(&self.whole)
    }

    /// Those that are written in it.
    pub fn atoms(&self) -> impl Iterator<Item = Sort> {
        self.atoms.keys().copied().filter(|&atom| self.whole.nodes().any(|node| self.whole.sort(node) == atom))
    }

    /// The number of the part's atoms, unless it has one that this lacks, or has one too often.
    pub fn weigh(&self, store: &mut Store, part: &Frozen) -> Option<u64> {
        let (signature, types, mut counts) = (store.signature(), &mut store.types, FxHashMap::<_, u64>::default());
        let atoms = part.nodes().map(|node| part.sort(node)).filter(|&sort| is_atom(signature, types, sort));
        atoms.for_each(|sort| *counts.entry(sort).or_default() += 1);
        let mut supply = |sort| match sort {
            Sort::Str(_) => self.atoms.get(&sort).copied().unwrap_or(0),
            _ => self.atoms.iter().filter(|&(&own, _)| types.subsumes(sort, own)).map(|(_, count)| count).sum(),
        };
        counts.into_iter().map(|(sort, count)| (count <= supply(sort)).then_some(count)).sum()
    }

    /// False if the part is seen not to become one of this by unification. The items of its lists may each lie anywhere, and its bags may grow.
    pub fn embeds(&self, types: &mut Types, part: &Frozen) -> bool {
        const PATIENCE: u32 = 20_000;
        let (pieces, images) = (vec![(part.roots()[0], None)], IndexMap::default());
        Embedding { types, part, whole: &self.whole, pieces, images, patience: PATIENCE }.places(0)
    }
}

struct Embedding<'a, 's> {
    types: &'a mut Types<'s>,
    part: &'a Frozen,
    whole: &'a Frozen,
    /// The nodes of the part that are to be placed: anywhere, or among the items of a bag.
    pieces: Vec<(NodeId, Option<NodeId>)>,
    /// Where each node has been put: at a node, or at a constant.
    images: IndexMap<NodeId, Result<NodeId, Sort>, FxBuildHasher>,
    patience: u32,
}

impl Embedding<'_, '_> {
    /// Whether the pieces from this position on have places.
    fn places(&mut self, next: usize) -> bool {
        let Some(&(piece, bag)) = self.pieces.get(next) else { return true };
        let go_on = |this: &mut Self| budget::deeper(|| this.places(next + 1));
        if self.part.arcs(piece).is_empty() || self.spreads(piece, None) {
            return go_on(self);
        }
        let (pieces, images) = (self.pieces.len(), self.images.len());
        let whole = self.whole;
        let anywhere = whole.nodes().filter(|_| bag.is_none());
        anywhere.chain(bag.iter().flat_map(|&bag| whole.arcs(bag)).map(|arc| arc.value)).any(|node| {
            self.pieces.truncate(pieces);
            self.images.truncate(images);
            self.patience = self.patience.saturating_sub(1);
            self.patience == 0 || self.fits(piece, node) && go_on(self)
        })
    }

    /// For a list or a bag, whose values become pieces.
    fn spreads(&mut self, node: NodeId, counterpart: Option<NodeId>) -> bool {
        let spreads = is_collection(self.types, self.part.sort(node));
        if spreads && self.images.insert(node, Err(Sort::TOP)).is_none() {
            let mut is_bag = |sort| self.types.subsumes(Sort::Type(TypeId::BAG), sort);
            let bag = counterpart.filter(|&other| is_bag(self.part.sort(node)) && is_bag(self.whole.sort(other)));
            self.pieces.extend(self.part.arcs(node).iter().map(|arc| (arc.value, bag)));
        }
        spreads
    }

    fn fits(&mut self, own: NodeId, other: NodeId) -> bool {
        let (part, whole, sort) = (self.part, self.whole, self.whole.sort(other));
        if self.spreads(own, Some(other)) {
            return true;
        } else if !self.types.subsumes(part.sort(own), sort) {
            return false;
        }
        let image = if self.types.is_constant(sort) { Err(sort) } else { Ok(other) };
        if let Some(&known) = self.images.get(&own) {
            return known == image;
        }
        self.images.insert(own, image);
        let mut fits =
            |arc: &crate::store::Arc| whole.value(other, arc.feature).is_none_or(|value| self.fits(arc.value, value));
        budget::deeper(|| part.arcs(own).iter().all(&mut fits))
    }
}
