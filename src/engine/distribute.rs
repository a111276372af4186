//! `distribute`: the goal that enumerates integers and sets. It stays until they are all known.

use rustc_hash::FxHashSet;

use super::choice::Alternatives;
use super::determinacy::Verdict;
use super::event::{Event, Observer, Purpose};
use super::fault::Fault;
use super::goals::{Rank, State};
use super::search::Search;
use crate::program::Call;
use crate::sets::{Decision, Strategy, Unbounded, decide};
use crate::signature::{Sort, TypeId};
use crate::store::{Fail, GoalId, NodeId};

impl<'p> Search<'p> {
    /// What the goal in the registers would decide, or else how it stands.
    pub fn next_decision(&mut self, call: &Call, base: usize) -> Result<Result<Decision, Verdict<'p>>, Fail> {
        let strategy = match (call.arguments.len() > 1).then(|| self.registers[base + 1]) {
            None => Some(Strategy::FirstFail),
            Some(name) => match self.store.sort(name) {
                Sort::Str(name) => Strategy::named(self.store.signature().text(name)),
                sort if self.store.types.overlap(sort, Sort::Type(TypeId::STRING)) => {
                    return Ok(Err(self.wait_on([name])));
                }
                _ => None,
            },
        };
        let Some(strategy) = strategy else { return Ok(Err(self.fault(Fault::Strategy, call.span))) };
        if let Some(end) = self.gather_variables(base)? {
            return Ok(Err(self.wait_on([end])));
        }
        Ok(match decide(&self.store, self.operands.iter().copied(), strategy) {
            Ok(decision) => decision.ok_or(Verdict::Solved),
            // Some other goal may yet give them bounds.
            Err(Unbounded) => {
                self.watched.extend(&self.operands);
                Err(Verdict::Wait(State::Open(Rank::Unbounded)))
            }
        })
    }

    /// Makes `operands` those items that may be integers or sets, with those of inner lists in their
    /// place. The result is an open end, if a list has one.
    fn gather_variables(&mut self, base: usize) -> Result<Option<NodeId>, Fail> {
        self.operands.clear();
        let (mut end, mut position, mut seen) = (self.gather_list(self.registers[base])?, 0, FxHashSet::default());
        while end.is_none()
            && let Some(&item) = self.operands.get(position)
        {
            if self.store.domain(item).is_some() || self.store.integer(item).is_some() {
                position += 1;
                continue;
            }
            let sort = self.store.sort(item);
            if [TypeId::INT, TypeId::SET].into_iter().any(|ty| self.store.types.overlap(sort, Sort::Type(ty))) {
                position += 1;
                continue;
            }
            let later = self.operands.split_off(position);
            if self.store.types.subsumes(Sort::Type(TypeId::LIST), sort) && seen.insert(self.store.resolve(item)) {
                end = self.gather_list(item)?;
            }
            self.operands.extend(&later[1..]);
        }
        Ok(end)
    }

    pub fn distribute(&mut self, goal: GoalId, observer: &mut impl Observer) -> Result<(), Fail> {
        let call = self.load(goal);
        self.watched.clear();
        match self.next_decision(call, 0)? {
            Ok(_) if self.bound.cuts_splits(self.branch.splits) => self.abandon(),
            Ok(decision) => {
                self.emit(observer, Event::Split, call);
                self.stats.choices += u64::from(self.purpose != Purpose::Witness);
                self.choose(Alternatives::Decision(Some(goal), decision, true));
            }
            Err(Verdict::Wait(state)) if state == self.goals[goal].state() => {
                self.fault(Fault::Unbounded, call.span);
                self.goals.remove(goal);
            }
            Err(verdict) => self.carry_out(goal, verdict, observer)?,
        }
        Ok(())
    }
}
