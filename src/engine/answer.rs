//! What a search hands out: a structure, and the goals on which it is conditional.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;

use super::goals::{Rank, State};
use super::search::Search;
use crate::program::{BuiltIn, RelationId};
use crate::signature::{Feature, Signature, Sort};
use crate::store::{Frozen, Keep, NodeId, Shape, Store};

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    /// Its roots are the value, and then each condition's arguments.
    pub structure: Frozen,
    /// Each with its arity.
    conditions: Vec<(RelationId, usize)>,
}

impl Answer {
    pub fn value(&self) -> NodeId {
        self.structure.roots()[0]
    }

    pub fn conditions(&self) -> impl Iterator<Item = (RelationId, &[NodeId])> {
        self.conditions.iter().scan(&self.structure.roots()[1..], |rest, &(relation, arity)| {
            let (arguments, after) = rest.split_at(arity);
            *rest = after;
            Some((relation, arguments))
        })
    }

    /// The answer with only this part of its value, if it can have that part.
    pub fn at_path(&self, signature: &Signature, path: &[Feature]) -> Option<Answer> {
        let (mut store, mut roots) = (Store::new(signature, Sort::BOTTOM), Vec::new());
        store.thaw(&self.structure, &mut roots);
        for &feature in path {
            let shape = Shape::new(signature, signature.domain(feature), [(feature, 0, false)]);
            store.describe(roots[0], &shape, &mut roots).ok()?;
        }
        Some(Answer { structure: store.freeze(&roots, Keep::Value), conditions: self.conditions.clone() })
    }
}

impl Hash for Answer {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.structure, &self.conditions).hash(hasher);
    }
}

impl Search<'_> {
    /// The answer of a branch in which nothing is left to split. Undecided principles are
    /// conditions only if `doubt`: when it could not be shown that they can hold.
    pub fn answer(&mut self, doubt: bool) -> Answer {
        let (mut roots, mut conditions) = (self.roots.clone(), Vec::new());
        let mut listed = FxHashSet::default();
        for id in self.live_goals() {
            let goal = self.goals[id].clone();
            let is_condition = match goal.state() {
                State::Open(Rank::Case) => doubt,
                State::Open(Rank::Inequation) => {
                    goal.call.relation == BuiltIn::Unequal.id()
                        && !self.are_incompatible(goal.arguments[0], goal.arguments[1])
                }
                state => state == State::Delayed,
            };
            // What waits of a principle is shown as the principle.
            let (relation, arguments) = match (self.code.relation(goal.call.relation).principle, &goal.owner) {
                (Some(principle), Some(owner)) if principle != goal.call.relation => {
                    (principle, std::slice::from_ref(owner))
                }
                _ => (goal.call.relation, &goal.arguments[..]),
            };
            let arguments: Vec<_> = arguments.iter().map(|&node| self.store.resolve(node)).collect();
            if is_condition && listed.insert((relation, arguments.clone())) {
                conditions.push((relation, arguments.len()));
                roots.extend(arguments);
            }
        }
        Answer { structure: self.store.freeze(&roots, Keep::Value), conditions }
    }
}
