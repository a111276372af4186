//! What a search hands out: a structure, and the goals on which it is conditional.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;

use super::Snapshot;
use super::branch::Branch;
use super::built_in::are_incompatible;
use super::determinacy::Verdict;
use super::goals::{Rank, State};
use crate::program::chr::Stored;
use crate::program::{BuiltIn, Code, Program, RelationId, WordRelation};
use crate::signature::{Feature, Signature, Sort};
use crate::store::{Frozen, GoalId, Keep, NodeId, Store};

#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    /// Its roots are the value, and then each condition's arguments. A guard has any number of values.
    pub structure: Frozen,
    /// Each with its arity.
    conditions: Vec<(RelationId, usize)>,
}

impl Answer {
    /// The answer of a branch in which nothing is left to split.
    pub(super) fn of(branch: &mut Branch, undecided: Undecided) -> Answer {
        let goals = branch.distinct_goals().into_iter();
        let mut conditions: Vec<_> = goals.filter_map(|goal| condition(branch, goal, undecided)).collect();
        if !conditions.is_empty() {
            // The same conditions in another order make the same answer.
            let places = branch.store.places(&branch.roots);
            let place = |&node: &NodeId| (places.get(&node).copied().unwrap_or(usize::MAX), branch.store.sort(node));
            for (_, sides) in conditions.iter_mut().filter(|(relation, _)| *relation == BuiltIn::Unequal.id()) {
                sides.sort_by_key(place);
            }
            conditions.sort_by_cached_key(|(relation, nodes)| (*relation, nodes.iter().map(place).collect::<Vec<_>>()));
            let mut listed = FxHashSet::default();
            conditions.retain(|condition| {
                branch.code.relation(condition.0).stored().is_some() || listed.insert(condition.clone())
            });
        }
        let roots: Vec<_> =
            branch.roots.iter().chain(conditions.iter().flat_map(|(_, nodes)| nodes)).copied().collect();
        let conditions = conditions.into_iter().map(|(relation, nodes)| (relation, nodes.len())).collect();
        Answer { structure: branch.store.freeze(&roots, Keep::Value), conditions }
    }

    pub fn value(&self) -> NodeId {
        self.structure.roots()[0]
    }

    pub fn conditions(&self) -> impl Iterator<Item = (RelationId, &[NodeId])> {
        let (roots, arguments) =
            (self.structure.roots(), self.conditions.iter().map(|(_, arity)| arity).sum::<usize>());
        self.conditions.iter().scan(&roots[roots.len() - arguments..], |rest, &(relation, arity)| {
            let (arguments, after) = rest.split_at(arity);
            *rest = after;
            Some((relation, arguments))
        })
    }

    pub(super) fn new(structure: Frozen, conditions: Vec<(RelationId, usize)>) -> Answer {
        Answer { structure, conditions }
    }

    /// The first root of a state, on the condition of its calls.
    pub fn of_snapshot(snapshot: &Snapshot, code: Code) -> Answer {
        let (mut store, mut copies) = (Store::new(&code.program.signature, Sort::BOTTOM), Vec::new());
        store.thaw(&snapshot.structure, &mut copies);
        let (mut roots, mut conditions) = (vec![copies[0]], Vec::new());
        for (goal, nodes) in
            snapshot.residues(&copies).filter(|(goal, _)| code.relation(goal.call.relation).principle.is_none())
        {
            let shown = code.relation(goal.call.relation).shown_arity().min(goal.call.arguments.len());
            roots.extend(&nodes[..shown]);
            conditions.push((goal.call.relation, shown));
        }
        Answer { structure: store.freeze(&roots, Keep::Value), conditions }
    }

    pub fn unconditional(structure: Frozen) -> Answer {
        Answer { structure, conditions: Vec::new() }
    }

    /// For a tradition in which the goals that still wait are no part of a reading.
    pub fn without_conditions(mut self) -> Answer {
        (1..self.structure.roots().len()).rev().for_each(|position| self.structure.remove_root(position));
        Answer::unconditional(self.structure)
    }

    /// The answer with no daughters under any sign. What only they led to is gone too.
    pub fn without_daughters(&self, program: &Program) -> Answer {
        let (mut store, mut roots) = (Store::new(&program.signature, Sort::BOTTOM), Vec::new());
        store.thaw(&self.structure, &mut roots);
        self.structure.nodes().for_each(|node| _ = program.signs.cut_daughters(&mut store, node, Sort::BOTTOM));
        Answer { structure: store.freeze(&roots, Keep::Value), conditions: self.conditions.clone() }
    }

    /// The answer with only this part of its value, if it can have that part.
    pub fn at_path(&self, signature: &Signature, path: &[Feature]) -> Option<Answer> {
        let (mut store, mut roots) = (Store::new(signature, Sort::BOTTOM), Vec::new());
        store.thaw(&self.structure, &mut roots);
        roots[0] = store.mention_path(roots[0], path).ok()?;
        Some(Answer { structure: store.freeze(&roots, Keep::Value), conditions: self.conditions.clone() })
    }
}

impl Hash for Answer {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.structure, &self.conditions).hash(hasher);
    }
}

/// Which of what is left of the principles counts among an answer's conditions.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Undecided {
    /// None: the answer and the grammar imply it.
    Implied,
    /// The inequations, because they tell the cases of `--expand` apart.
    Cases,
    /// The undecided principles, because it could not be shown that they can hold.
    Doubtful,
}

pub(super) fn condition(branch: &mut Branch, id: GoalId, undecided: Undecided) -> Option<(RelationId, Vec<NodeId>)> {
    let goal = branch.goals[id].clone();
    let is_apart = goal.call.relation == BuiltIn::Apart.id();
    let counts = match goal.state() {
        // They are the parser's business, and the analysis shows them.
        _ if goal.call.relation == BuiltIn::Model.id() => false,
        _ if branch.mode.extension.is_some()
            && goal.call.relation.word_relation().is_some_and(WordRelation::is_lexical) =>
        {
            false
        }
        // The grammar implies it, and the list or the bag may be empty.
        State::Delayed if branch.code.relation(goal.call.relation).is_implied_typing() => false,
        State::Open(Rank::Recognition | Rank::Components) => false,
        State::Stored => matches!(
            branch.code.relation(goal.call.relation).stored(),
            Some(Stored::Constraint(_) | Stored::Abducible(_))
        ),
        _ if is_apart && undecided != Undecided::Cases => false,
        State::Open(Rank::Inequation) => !are_incompatible(&mut branch.store, goal.arguments[0], goal.arguments[1]),
        State::Propagating => {
            !goal.propagator.as_ref().is_some_and(|propagator| propagator.is_entailed(&mut branch.store))
        }
        State::Open(Rank::Case) => undecided == Undecided::Doubtful,
        State::Open(Rank::Expand) => false,
        // `distribute` learns that it is done only when its turn comes.
        State::Open(Rank::Call) if branch.code.relation(goal.call.relation).is_built_in() => {
            let call = branch.load(id);
            !matches!(branch.examiner(goal.owner).built_in(call, 0), Verdict::Solved)
        }
        // Only a lazy grammar, or `--no-search`, leaves a call unsplit.
        _ => true,
    };
    let relation = counts.then_some(if is_apart { BuiltIn::Unequal.id() } else { goal.call.relation })?;
    // What waits of a principle is shown as the principle.
    let (relation, nodes) = match (branch.code.relation(relation).principle, &goal.owner) {
        (Some(principle), Some(owner)) => (principle, std::slice::from_ref(owner)),
        _ => (relation, &goal.arguments[..branch.code.relation(relation).shown_arity().min(goal.arguments.len())]),
    };
    Some((relation, nodes.iter().map(|&node| branch.store.resolve(node)).collect()))
}
