//! The determinacy test of a relation (Santos Costa, Warren & Yang 1991): which clauses a goal
//! rules out, told from the sorts at a few paths of its arguments, without unifying.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Clause, Op};
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::store::{NodeId, Store};

const MOST_SWITCHES: usize = 8;
const FEW_CLAUSES: u32 = 8;
const LONGEST_PATH: usize = 6;

/// Positions of clauses, in order.
pub(crate) type Candidates = SmallVec<[u32; 8]>;

#[derive(Default)]
pub(crate) struct Index {
    /// The one that tells most clauses apart comes first.
    pub switches: Vec<Switch>,
    /// Prolog's first-argument index, on whichever argument serves.
    first_argument: Option<(usize, Cases)>,
    clauses: u32,
}

pub(crate) struct Switch {
    pub argument: usize,
    pub path: SmallVec<[Feature; 4]>,
    /// What each clause's head demands at the path.
    demands: Vec<Sort>,
    /// The clauses that demand one species, string or integer, sorted by it.
    exact: Vec<(Sort, Candidates)>,
    /// All other clauses.
    wide: Vec<u32>,
}

/// The one clause for each species.
type Cases = Box<[(TypeId, u32)]>;

type Place = (usize, SmallVec<[Feature; 4]>);

impl Index {
    pub fn new(signature: &Signature, arity: usize, clauses: &[Clause]) -> Index {
        let mut places: BTreeMap<Place, Vec<(usize, Sort)>> = BTreeMap::new();
        for (position, clause) in clauses.iter().enumerate().filter(|_| clauses.len() > 1) {
            for (place, sort) in demands(arity, clause) {
                places.entry(place).or_default().push((position, sort));
            }
        }
        let distinct =
            |demands: &[(usize, Sort)]| demands.iter().map(|&(_, sort)| sort).collect::<FxHashSet<_>>().len();
        let mut places: Vec<_> = places.into_iter().collect();
        places.retain(|(_, demands)| distinct(demands) > 1 || demands.len() < clauses.len());
        places.sort_by_cached_key(|((_, path), demands)| (Reverse(distinct(demands)), path.len()));
        let switch = |(place, demands): (Place, Vec<_>)| Switch::new(signature, place, &demands, clauses.len());
        let switches: Vec<_> = places.into_iter().take(MOST_SWITCHES).map(switch).collect();
        Index { first_argument: switches.iter().find_map(Switch::cases), switches, clauses: clauses.len() as u32 }
    }

    /// The only clause that the type of one argument leaves, where that takes no work to see.
    #[inline(always)]
    pub fn obvious(&self, store: &Store, arguments: &[NodeId]) -> Option<usize> {
        if self.clauses == 1 {
            return Some(0);
        }
        let (argument, cases) = self.first_argument.as_ref()?;
        let Sort::Type(ty) = store.sort(arguments[*argument]) else { return None };
        cases.iter().find(|(species, _)| *species == ty).map(|&(_, clause)| clause as usize)
    }

    /// Every clause whose head unifies, and perhaps others.
    pub fn candidates(&self, store: &mut Store, arguments: &[NodeId]) -> Candidates {
        let mut candidates = match self.clauses {
            0..=FEW_CLAUSES => (0..self.clauses).collect(),
            _ => self.bucket(store, arguments),
        };
        for switch in &self.switches {
            if candidates.len() <= 1 {
                break;
            }
            if let Some(sort) = switch.sort(store, arguments).filter(|&sort| sort != Sort::TOP) {
                let may_fit = |demand| demand == Sort::TOP || store.types.overlap(sort, demand);
                retain(&mut candidates, may_fit, &switch.demands);
            }
        }
        candidates
    }

    /// Among many clauses, those that one lookup leaves.
    fn bucket(&self, store: &Store, arguments: &[NodeId]) -> Candidates {
        let lookup = |switch: &Switch| {
            let sort = switch.sort(store, arguments)?;
            let exact = match switch.exact.binary_search_by_key(&sort, |&(key, _)| key) {
                Ok(position) => &switch.exact[position].1[..],
                Err(_) if matches!(sort, Sort::Type(_)) => return None,
                Err(_) => &[],
            };
            let mut candidates: Candidates = exact.iter().chain(&switch.wide).copied().collect();
            candidates.sort_unstable();
            Some(candidates)
        };
        self.switches.iter().find_map(lookup).unwrap_or_else(|| (0..self.clauses).collect())
    }
}

#[inline(always)]
fn retain(candidates: &mut Candidates, mut may_fit: impl FnMut(Sort) -> bool, demands: &[Sort]) {
    let (slice, mut kept) = (candidates.as_mut_slice(), 0);
    for position in 0..slice.len() {
        slice[kept] = slice[position];
        kept += usize::from(may_fit(demands[slice[position] as usize]));
    }
    candidates.truncate(kept);
}

impl Switch {
    fn new(signature: &Signature, (argument, path): Place, found: &[(usize, Sort)], clauses: usize) -> Switch {
        let mut demands = vec![Sort::TOP; clauses];
        for &(clause, sort) in found {
            demands[clause] = sort;
        }
        let (mut exact, mut wide) = (BTreeMap::<Sort, Candidates>::new(), Vec::new());
        for (clause, &sort) in (0..).zip(&demands) {
            if signature.is_species(sort) { exact.entry(sort).or_default().push(clause) } else { wide.push(clause) }
        }
        Switch { argument, path, demands, exact: exact.into_iter().collect(), wide }
    }

    #[inline(always)]
    fn sort(&self, store: &Store, arguments: &[NodeId]) -> Option<Sort> {
        let node = store.follow(arguments[self.argument], &self.path)?;
        Some(store.sort(node))
    }

    /// The clause for each species, if the switch is on an argument itself and tells all clauses apart.
    fn cases(&self) -> Option<(usize, Cases)> {
        let case = |(sort, clauses): &(Sort, Candidates)| match (sort, &clauses[..]) {
            (&Sort::Type(species), &[only]) => Some((species, only)),
            _ => None,
        };
        let is_decisive = self.path.is_empty() && self.wide.is_empty() && self.exact.len() <= FEW_CLAUSES as usize;
        is_decisive.then(|| (self.argument, self.exact.iter().filter_map(case).collect()))
    }
}

/// The sort that a head demands at each short path of its arguments.
fn demands(arity: usize, clause: &Clause) -> BTreeMap<Place, Sort> {
    let mut places: Vec<Option<Place>> = vec![None; clause.registers];
    (0..arity).for_each(|argument| places[argument] = Some((argument, SmallVec::new())));
    let mut demands = BTreeMap::new();
    for instruction in &clause.head {
        let (register, sort, slots) = match &instruction.op {
            Op::Narrow(register, sort) => (register, *sort, &[][..]),
            Op::Describe(register, shape) => (register, Sort::Type(shape.ty), &shape.slots[..]),
            Op::Set(register, _) => (register, Sort::Type(TypeId::SET), &[][..]),
            Op::Bag(register, items) => (register, Sort::bag_of(items.len()), &[][..]),
            Op::Barrier(_) | Op::Structure(..) | Op::Make(..) | Op::Unify(..) | Op::Fail => continue,
        };
        let Some((argument, path)) = places[*register as usize].clone() else { continue };
        for slot in slots.iter().filter(|slot| !slot.known && path.len() < LONGEST_PATH) {
            places[slot.register as usize] = Some((argument, path.iter().copied().chain([slot.feature]).collect()));
        }
        demands.entry((argument, path)).or_insert(sort);
    }
    demands
}
