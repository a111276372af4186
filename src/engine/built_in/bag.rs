//! The sum of two bags, and the pairing of items that their unification leaves to be done.
//!
//! An item that fits only one of the others is paired at once. Only what is left after that is a choice.

use std::sync::LazyLock;

use smallvec::SmallVec;

use super::{Outcome, gather_list, solved};
use crate::budget;
use crate::engine::determinacy::{Nodes, Verdict};
use crate::engine::fault::{Fault, Halt};
use crate::engine::goals::{Rank, State};
use crate::program::{BuiltIn, Call};
use crate::signature::{MAX_BAG, Sort, TypeId};
use crate::source::Span;
use crate::store::{Fail, NodeId, Store};

/// Its arguments are a part, the rest, and the whole. The items of the first and the last are known.
pub(in crate::engine) static PAIRING: LazyLock<Call> =
    LazyLock::new(|| Call::entry(BuiltIn::Pairing.id(), 3, Span::default()));

const BAG: Sort = Sort::Type(TypeId::BAG);
const EMPTY: Sort = Sort::Type(TypeId::EMPTY_BAG);

/// The items that have no partner yet: those of the part, and those of the whole.
struct Unpaired([Nodes; 2]);

pub(super) fn sum<'p>(store: &mut Store, nodes @ [left, right, whole]: [NodeId; 3]) -> Outcome<'p> {
    nodes.into_iter().try_for_each(|node| store.narrow(node, BAG))?;
    if store.sort(whole) == EMPTY {
        store.narrow(left, EMPTY)?;
    }
    for (empty, other) in [(left, right), (right, left)] {
        if store.sort(empty) == EMPTY {
            return solved(store.unify(other, whole));
        }
    }
    let (part, rest, items) = match (store.bag_items(left)?, store.bag_items(right)?, store.bag_items(whole)?) {
        (Some(first), Some(second), _) => {
            let bag = make(store, &[first, second].concat())?;
            return solved(store.unify(whole, bag));
        }
        (Some(part), None, Some(all)) => (left, right, [part, all]),
        (None, Some(part), Some(all)) => (right, left, [part, all]),
        (None, None, Some(_)) => return Ok(Verdict::Wait(State::Open(Rank::Call), Nodes::from_slice(&[left, right]))),
        (_, _, None) => {
            if [left, right].iter().any(|&part| !store.types.overlap(store.sort(part), EMPTY)) {
                store.narrow(whole, store.signature().without(BAG, EMPTY))?;
            }
            return Ok(Verdict::delay(nodes));
        }
    };
    if items[0].len() == items[1].len() {
        store.narrow(rest, EMPTY)?;
        return solved(store.unify(part, whole));
    }
    let mut unpaired = Unpaired(items);
    unpaired.pair_forced(store, rest)?;
    unpaired.go_on(store, rest)
}

pub(in crate::engine) fn pairing<'p>(store: &mut Store, [part, rest, whole]: [NodeId; 3]) -> Outcome<'p> {
    store.blame_origin(part);
    let mut unpaired = Unpaired::of(store, part, whole)?;
    let before = unpaired.0[0].len();
    let watched = unpaired.pair_forced(store, rest)?;
    if unpaired.0[0].len() < before {
        unpaired.go_on(store, rest)
    } else {
        Ok(Verdict::Wait(State::Open(Rank::Call), watched))
    }
}

/// A bag is made from the list only as a last resort, because blank items can be paired in every way.
pub(super) fn items<'p>(store: &mut Store, bag: NodeId, list: NodeId) -> Outcome<'p> {
    if let Some(items) = store.bag_items(bag)? {
        let own = store.make_list(&items);
        return solved(store.unify(list, own));
    }
    Ok(match gather_list(store, list, &mut Nodes::new())? {
        Some(end) => Verdict::delay([bag, end]),
        None => Verdict::Wait(State::Open(Rank::Call), Nodes::from_slice(&[bag])),
    })
}

/// How many alternatives one of these goals has, given that it is open.
pub(in crate::engine) fn alternatives(store: &mut Store, goal: BuiltIn, arguments: &[NodeId]) -> Result<usize, Fail> {
    Ok(match (goal, arguments) {
        (BuiltIn::Pairing, &[part, _, whole]) => Unpaired::of(store, part, whole)?.most_constrained(store).1.len(),
        (BuiltIn::BagSum, &[.., whole]) => 2usize.saturating_pow(store.bag_items(whole)?.ok_or(Fail)?.len() as u32),
        _ => 1,
    })
}

/// Takes the alternative with this number. `None` if it only repeats another.
pub(in crate::engine) fn choose<'p>(
    store: &mut Store,
    goal: BuiltIn,
    arguments: &[NodeId],
    number: usize,
) -> Result<Option<Verdict<'p>>, Halt> {
    match (goal, arguments) {
        (BuiltIn::Pairing, &[part, rest, whole]) => {
            store.blame_origin(part);
            let mut unpaired = Unpaired::of(store, part, whole)?;
            let (item, partners) = unpaired.most_constrained(store);
            unpaired.pair(store, item, partners[number])?;
            unpaired.go_on(store, rest).map(Some)
        }
        (BuiltIn::BagSum, &[left, right, whole]) => {
            let (items, mut parts) = (store.bag_items(whole)?.ok_or(Fail)?, [Nodes::new(), Nodes::new()]);
            for (position, &item) in (0..).zip(&items) {
                let is_left = number.checked_shr(position).is_some_and(|bits| bits & 1 == 1);
                if is_left && parts[1].iter().any(|&earlier| store.identical(earlier, item)) {
                    return Ok(None);
                }
                parts[usize::from(!is_left)].push(item);
            }
            for (node, part) in [left, right].into_iter().zip(parts) {
                let bag = if part.len() == items.len() { whole } else { store.make_bag(&part) };
                store.unify(node, bag)?;
            }
            Ok(Some(Verdict::Solved))
        }
        _ => {
            let mut items = Nodes::new();
            gather_list(store, arguments[1], &mut items)?;
            let bag = make(store, &items)?;
            solved(store.unify(arguments[0], bag)).map(Some)
        }
    }
}

fn make(store: &mut Store, items: &[NodeId]) -> Result<NodeId, Halt> {
    if items.len() > MAX_BAG { Err(Fault::Bag.into()) } else { Ok(store.make_bag(items)) }
}

impl Unpaired {
    fn of(store: &mut Store, part: NodeId, whole: NodeId) -> Result<Unpaired, Fail> {
        Ok(Unpaired([store.bag_items(part)?.ok_or(Fail)?, store.bag_items(whole)?.ok_or(Fail)?]))
    }

    /// The sides on which each item needs a partner.
    fn sides(&self) -> std::ops::Range<usize> {
        0..1 + usize::from(self.0[0].len() == self.0[1].len())
    }

    /// The result is the nodes that could leave some item with one partner.
    fn pair_forced(&mut self, store: &mut Store, rest: NodeId) -> Result<Nodes, Fail> {
        store.narrow(rest, Sort::bag_of(self.0[1].len().checked_sub(self.0[0].len()).ok_or(Fail)?))?;
        loop {
            let (before, mut watched) = (self.0[0].len(), Nodes::new());
            for side in self.sides() {
                for position in (0..self.0[side].len()).rev() {
                    match self.partners(store, (side, position), 2, &mut watched)[..] {
                        [] => return Err(Fail),
                        [only] => self.pair(store, (side, position), only)?,
                        _ => {}
                    }
                }
            }
            if self.0[0].len() == before {
                return Ok(watched);
            }
        }
    }

    /// The item with the fewest partners, and those.
    fn most_constrained(&self, store: &mut Store) -> ((usize, usize), SmallVec<[usize; 2]>) {
        let items = self.sides().flat_map(|side| (0..self.0[side].len()).map(move |position| (side, position)));
        let options = items.map(|item| (item, self.partners(store, item, usize::MAX, &mut Nodes::new())));
        options.min_by_key(|(_, partners)| partners.len()).unwrap_or_default()
    }

    /// The positions of at most so many items on the other side that fit this one. Of identical items, one stands for all.
    fn partners(
        &self,
        store: &mut Store,
        (side, position): (usize, usize),
        most: usize,
        watched: &mut Nodes,
    ) -> SmallVec<[usize; 2]> {
        let (item, others, mut found) = (self.0[side][position], &self.0[1 - side], SmallVec::new());
        budget::spend(others.len());
        for (position, &other) in others.iter().enumerate() {
            let may_fit = store.types.overlap(store.sort(item), store.sort(other));
            if may_fit && !found.iter().any(|&earlier: &usize| store.identical(others[earlier], other)) {
                let mark = store.mark();
                if store.unify(item, other).is_ok() {
                    found.push(position);
                    watched.extend(store.changed_since(&mark).flat_map(|node| [node, store.resolve(node)]));
                }
                store.retract(&mark);
            }
            if found.len() == most {
                break;
            }
        }
        store.take_clash();
        found
    }

    fn pair(&mut self, store: &mut Store, (side, position): (usize, usize), partner: usize) -> Result<(), Fail> {
        store.unify(self.0[side].remove(position), self.0[1 - side].remove(partner))
    }

    /// What is left to do for these items.
    fn go_on<'p>(self, store: &mut Store, rest: NodeId) -> Outcome<'p> {
        let whole = store.make_bag(&self.0[1]);
        if self.0[0].is_empty() {
            return solved(store.unify(rest, whole));
        }
        Ok(Verdict::Become(&PAIRING, Nodes::from_slice(&[store.make_bag(&self.0[0]), rest, whole])))
    }
}
