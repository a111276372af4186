//! The determinacy test of a relation (Santos Costa, Warren & Yang 1991): which clauses a goal
//! rules out, told from the sorts at a few paths of its arguments, without unifying.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Clause, Op};
use crate::signature::{Feature, Signature, Sort};
use crate::store::{NodeId, Store};

const MOST_SWITCHES: usize = 8;
const LONGEST_PATH: usize = 6;

/// Positions of clauses, in order.
pub(crate) type Candidates = SmallVec<[u32; 8]>;

#[derive(Default)]
pub(crate) struct Index {
    /// The one that tells most clauses apart comes first.
    pub switches: Vec<Switch>,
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
        Index { switches: places.into_iter().take(MOST_SWITCHES).map(switch).collect(), clauses: clauses.len() as u32 }
    }

    /// The only clause that the first switch leaves, where it takes no work to see that.
    #[inline]
    pub fn obvious(&self, store: &Store, arguments: &[NodeId]) -> Option<usize> {
        match self.switches.first() {
            None => (self.clauses == 1).then_some(0),
            Some(switch) => match switch.bucket(switch.sort(store, arguments)?)? {
                &[only] if switch.wide.is_empty() => Some(only as usize),
                _ => None,
            },
        }
    }

    /// Every clause whose head unifies, and perhaps others.
    pub fn candidates(&self, store: &mut Store, arguments: &[NodeId]) -> Candidates {
        let known = |switch| Some((switch, Switch::sort(switch, store, arguments).filter(|&sort| sort != Sort::TOP)?));
        let known: SmallVec<[(&Switch, Sort); MOST_SWITCHES]> = self.switches.iter().filter_map(known).collect();
        let buckets = known.iter().filter_map(|&(switch, sort)| {
            let absent = || (!matches!(sort, Sort::Type(_))).then_some(&[][..]);
            Some((switch.bucket(sort).or_else(absent)?, &switch.wide))
        });
        let mut candidates: Candidates = match buckets.min_by_key(|(exact, wide)| exact.len() + wide.len()) {
            Some((exact, wide)) => exact.iter().chain(wide).copied().collect(),
            None => (0..self.clauses).collect(),
        };
        candidates.retain(|&mut clause| {
            known.iter().all(|&(switch, sort)| store.types.overlap(sort, switch.demands[clause as usize]))
        });
        candidates.sort_unstable();
        candidates
    }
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

    #[inline]
    fn sort(&self, store: &Store, arguments: &[NodeId]) -> Option<Sort> {
        let node = self.path.iter().try_fold(arguments[self.argument], |node, &feature| store.value(node, feature))?;
        Some(store.sort(node))
    }

    #[inline]
    fn bucket(&self, sort: Sort) -> Option<&[u32]> {
        let position = match self.exact.len() {
            0..=8 => self.exact.iter().position(|&(key, _)| key == sort),
            _ => self.exact.binary_search_by_key(&sort, |&(key, _)| key).ok(),
        };
        position.map(|position| &self.exact[position].1[..])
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
            Op::Make(..) | Op::Unify(..) | Op::Fail => continue,
        };
        let Some((argument, path)) = places[*register as usize].clone() else { continue };
        for slot in slots.iter().filter(|slot| !slot.known && path.len() < LONGEST_PATH) {
            places[slot.register as usize] = Some((argument, path.iter().copied().chain([slot.feature]).collect()));
        }
        demands.entry((argument, path)).or_insert(sort);
    }
    demands
}
