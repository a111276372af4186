//! Which signs have daughters that a statement may look at from above.
//!
//! Most principles speak of a sign and of its own daughters, so an edge can lose those once it is built. The clauses are
//! followed from each principle, with the registers that are known to hold the principle's own node. A daughter that is
//! reached from any other node is looked at from above.

use rustc_hash::FxHashSet;

use crate::budget;
use crate::program::{BuiltIn, Kind, Op, Regex, Relation, RelationId, Role};
use crate::signature::{Feature, Signature, Sort};

/// The path to a node from the one that a principle is about, if the node is on the way to a daughter.
type Place<'s> = Option<&'s [Feature]>;

/// The sort of the nodes from which such daughters hang.
pub(super) fn inspected(signature: &Signature, relations: &[Relation], daughters: &[Vec<Feature>]) -> Sort {
    let is_last = |feature: &Feature| daughters.iter().any(|path| path.last() == Some(feature));
    let onward = |place: &[Feature], feature: Feature| {
        let is_longer = |path: &&Vec<_>| matches!(path.strip_prefix(place), Some(&[next, _, ..]) if next == feature);
        daughters.iter().find(is_longer).map(|path| &path[..=place.len()])
    };
    let entry = |(id, relation): (RelationId, &Relation)| match relation.kind {
        Kind::Principle { .. } => Some((id, vec![Some(&[][..])])),
        Kind::Rule(Role::Root | Role::Schema(_)) => None,
        Kind::Rule(_) => Some((id, Vec::new())),
        _ => None,
    };
    let mut agenda: Vec<(RelationId, Vec<Place>)> = (0..).map(RelationId).zip(relations).filter_map(entry).collect();
    let (mut seen, mut holders) = (FxHashSet::default(), FxHashSet::default());
    while let Some((id, arguments)) = agenda.pop() {
        let relation = &relations[id.index()];
        match &relation.kind {
            Kind::Path(regex) if mentions(regex, &is_last) => return Sort::TOP,
            Kind::BuiltIn(BuiltIn::Computed) => return Sort::TOP,
            _ => {}
        }
        for clause in &relation.clauses {
            budget::tick();
            let mut places = arguments.clone();
            places.resize(clause.registers.max(places.len()), None);
            for instruction in clause.head.iter().chain(&clause.body) {
                match &instruction.op {
                    Op::Describe(node, shape) if let Some(place) = places[*node as usize] => {
                        shape.slots.iter().for_each(|slot| places[slot.register as usize] = onward(place, slot.feature))
                    }
                    Op::Describe(_, shape) if shape.slots.iter().any(|slot| is_last(&slot.feature)) => {
                        holders.insert(Sort::Type(shape.ty));
                    }
                    &Op::Unify(a, b) => {
                        let place = places[a as usize].or(places[b as usize]);
                        (places[a as usize], places[b as usize]) = (place, place);
                    }
                    _ => {}
                }
            }
            for call in &clause.calls {
                let context = (call.relation, call.arguments.iter().map(|&at| places[at as usize]).collect::<Vec<_>>());
                agenda.extend(seen.insert(context.clone()).then_some(context));
            }
        }
    }
    signature.join(holders)
}

fn mentions(regex: &Regex, is_meant: &impl Fn(&Feature) -> bool) -> bool {
    match regex {
        Regex::Feature(feature) => is_meant(feature),
        Regex::Sequence(parts) | Regex::Alternatives(parts) => parts.iter().any(|part| mentions(part, is_meant)),
        Regex::Repeat { inner, .. } => mentions(inner, is_meant),
    }
}
