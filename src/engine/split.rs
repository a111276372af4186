//! Splitting a goal, and coming back to its other alternatives.

use super::branch::Branch;
use super::built_in::{self, reading};
use super::choice::Alternatives;
use super::delay::outside_domain;
use super::determinacy::{Verdict, report_misses};
use super::event::{Alternative, Event, Observer, Purpose};
use super::fault::Fault;
use super::goals::{Rank, State};
use super::search::Search;
use super::table::{TableId, Tables};
use super::{lazy, novelty, order};
use crate::program::{BuiltIn, Kind, Relation};
use crate::signature::{Runs, Sort};
use crate::store::{Consequence, Fail, GoalId, Store};

/// Stands for a principle's consequent alone among the positions of its clauses.
const CONSEQUENT: u32 = u32::MAX;

pub(super) enum Backtrack {
    /// An alternative was looked at. If it did not fit, the search is still stuck.
    Retried(Result<(), Fail>),
    /// The next alternative is an answer that this table does not have yet.
    Suspended(TableId, usize),
    /// There is no choice left, or none above the barrier.
    Exhausted,
}

impl<'p> Search<'p> {
    /// Splits an open goal, unless another look shows that there is no need.
    /// A `memo` goal is left to the caller: the result is then its table.
    pub fn split(
        &mut self,
        goal: GoalId,
        tables: &mut Tables<'p>,
        observer: &mut impl Observer,
    ) -> Result<Option<TableId>, Fail> {
        let branch = &mut self.branch;
        if branch.is_obsolete(goal) {
            branch.goals.remove(goal);
            return Ok(None);
        }
        let call = branch.load(goal);
        let relation = branch.examiner(None).relation(call);
        match (&relation.kind, &relation.control.memo) {
            (Kind::Frame(frame), _) => {
                branch.store.blame(call.span);
                let outcome = built_in::frame::keep(&mut branch.store, frame, branch.registers[0], branch.registers[1]);
                branch.goals.remove(goal);
                branch.report(outcome, Event::Solve, call, observer)?;
            }
            (Kind::BuiltIn(BuiltIn::Distribute | BuiltIn::DistributeBy), _) => self.distribute(goal, observer)?,
            (Kind::BuiltIn(BuiltIn::Reading), _) => reading::solve(branch, goal, observer)?,
            (Kind::BuiltIn(BuiltIn::Recognise | BuiltIn::AllConsumed) | Kind::Stored(_), _) => {
                if let Some((alternatives, count)) = self.chr.split_reading(branch, goal, observer)? {
                    self.stats.choices += u64::from(count > 1);
                    self.choose(alternatives);
                }
            }
            (_, Some(inputs)) if !branch.goals[goal].is_forced() => {
                branch.emit(observer, Event::Split, call);
                return Ok(Some(tables.find(call, inputs, branch)));
            }
            _ => self.split_relation(goal, relation, observer)?,
        }
        Ok(None)
    }

    fn split_relation(&mut self, goal: GoalId, relation: &Relation, observer: &mut impl Observer) -> Result<(), Fail> {
        let branch = &mut self.branch;
        let (call, owner, is_forced) =
            (branch.goals[goal].call, branch.goals[goal].owner, branch.goals[goal].is_forced());
        // A call's sleep would have ended, had it become determinate.
        if !branch.goals[goal].is_open(Rank::Call) || relation.is_built_in() {
            match branch.examiner(owner).examine(call, is_forced) {
                Verdict::Wait(State::Open(_), _) => {}
                verdict => return self.carry_out(goal, verdict, observer),
            }
        }
        match alternatives(branch, goal, relation) {
            Some(_) if self.bound.cuts_splits(branch.progress.splits) => self.abandon(),
            Some(alternatives) => {
                report_misses(branch, (call, owner), relation.clauses.first(), observer);
                branch.emit(observer, Event::Split, call);
                lazy::note_split(branch, goal);
                let is_sure = matches!(alternatives, Alternatives::Bags { count: ..2, .. });
                if !is_sure && !matches!(&alternatives, Alternatives::Ends(_, ends) if ends.len() < 2) {
                    self.count_choice();
                }
                self.choose(alternatives);
            }
            None => branch.goals.remove(goal),
        }
        Ok(())
    }

    fn distribute(&mut self, goal: GoalId, observer: &mut impl Observer) -> Result<(), Fail> {
        let branch = &mut self.branch;
        let (call, mut variables) = (branch.load(goal), built_in::Variables::default());
        let next = built_in::next_decision(&mut branch.store, branch.registers.arguments(call), &mut variables);
        match next.or_else(|halt| branch.progress.faults.absorb(halt, call.span).map(|()| Err(Verdict::Solved)))? {
            Ok(_) if self.bound.cuts_splits(branch.progress.splits) => self.abandon(),
            Ok(decision) => {
                novelty::note_distribution(branch, goal, &variables);
                branch.emit(observer, Event::Split, call);
                self.count_choice();
                self.choose(Alternatives::Decision(Some(goal), decision, true));
            }
            Err(Verdict::Wait(state, _)) if state == branch.goals[goal].state() => {
                branch.progress.faults.note(Fault::Unbounded, call.span);
                branch.goals.remove(goal);
            }
            Err(verdict) => self.carry_out(goal, verdict, observer)?,
        }
        Ok(())
    }

    fn count_choice(&mut self) {
        self.stats.choices += u64::from(self.branch.mode.purpose != Purpose::Witness);
    }

    /// Looks at the next alternative of the newest choice.
    pub fn backtrack(&mut self, tables: &Tables<'p>, observer: &mut impl Observer) -> Backtrack {
        let Some(choice) = self.choices.newest_mut() else { return Backtrack::Exhausted };
        let (next, taken) = (choice.tried, choice.taken);
        choice.tried += 1;
        let outcome = match choice.alternatives {
            Alternatives::Barrier => return Backtrack::Exhausted,
            Alternatives::Clauses(goal, ref clauses) => {
                let (clause, more) = (clauses.get(next).copied(), next + 1 < clauses.len());
                self.restore(more);
                clause.and_then(|clause| self.take_clause(goal, clause, more, observer)).map(|outcome| (outcome, more))
            }
            Alternatives::Sorts(goal, node, ref sorts) => {
                let (sort, more) = (sorts[next], next + 1 < sorts.len());
                self.restore(more);
                Some((narrow(&mut self.branch, goal, |store| store.narrow(node, sort), observer), more))
            }
            Alternatives::Decision(goal, decision, holds_first) => {
                self.restore(next == 0);
                let take = |store: &mut Store| decision.take(store, (next == 0) == holds_first);
                Some((narrow(&mut self.branch, goal, take, observer), next == 0))
            }
            Alternatives::Ends(goal, ref ends) => {
                let (end, more) = (ends.get(next).copied(), next + 1 < ends.len());
                self.restore(more);
                let value = self.branch.goals[goal].arguments[1];
                let outcome =
                    narrow(&mut self.branch, Some(goal), |store| store.unify(end.ok_or(Fail)?, value), observer);
                self.branch.goals.remove(goal);
                Some((outcome, more))
            }
            Alternatives::Bags { goal, count, first } => {
                let (number, more) =
                    (next.checked_sub(1).map_or(first, |last| last + usize::from(last >= first)), next + 1 < count);
                self.restore(more);
                (number < count)
                    .then(|| self.take_items(goal, number, observer))
                    .flatten()
                    .map(|outcome| (outcome, more))
            }
            Alternatives::Symbols(goal, ref symbols) => {
                let (symbol, more) = (symbols[next], next + 1 < symbols.len());
                self.restore(more);
                Some((self.chr.take_symbol(&mut self.branch, goal, (symbol, next), observer), more))
            }
            Alternatives::Assumptions(goal, ref assumptions) => {
                let (assumption, more) = (assumptions[next], next + 1 < assumptions.len());
                self.restore(more);
                Some((super::chr::meet(&mut self.branch, goal, assumption, observer), more))
            }
            Alternatives::Answers { table, first, .. } if tables.answer(table, first + next).is_none() => {
                if self.branch.mode.purpose != Purpose::Table && !tables.is_complete(table) {
                    choice.tried = next;
                    return Backtrack::Suspended(table, first + next);
                }
                self.restore(false);
                return Backtrack::Retried(if taken == 0 { Err(Fail) } else { Ok(()) });
            }
            // Each answer counts as a split, or a table without end would never let go.
            Alternatives::Answers { .. } if self.bound.cuts_splits(choice.splits() + next as u64) => {
                self.restore(false);
                None
            }
            Alternatives::Answers { goal, table, first, ref dormant } => {
                let dormant = dormant.clone();
                let more = !tables.is_complete(table) || tables.answer(table, first + next + 1).is_some();
                self.restore(more);
                self.branch.progress.splits += next as u64;
                match tables.recall((table, first + next), goal, &mut self.branch, &mut self.chr, observer) {
                    Ok(()) => self.branch.agenda.resume_all(&dormant),
                    Err(Fail) => return Backtrack::Retried(if more || taken > 0 { Ok(()) } else { Err(Fail) }),
                }
                if taken == 1 {
                    self.count_choice();
                }
                Some((Ok(()), more))
            }
        };
        let Some((outcome, more)) = outcome else { return Backtrack::Retried(Ok(())) };
        if let Some(choice) = self.choices.newest_mut().filter(|_| more) {
            choice.taken += 1;
        }
        self.stuck = false;
        self.bound.count_branch();
        self.branch.progress.splits += 1;
        self.stats.steps += 1;
        Backtrack::Retried(outcome)
    }

    /// `None` if the alternative only repeats another.
    fn take_items(&mut self, goal: GoalId, number: usize, observer: &mut impl Observer) -> Option<Result<(), Fail>> {
        let branch = &mut self.branch;
        let call = branch.load(goal);
        let Kind::BuiltIn(built_in) = branch.examiner(None).relation(call).kind else { return None };
        branch.store.blame(call.span);
        let verdict =
            built_in::bag::choose(&mut branch.store, built_in, branch.registers.arguments(call), number).transpose()?;
        order::replace(branch, goal);
        if let Ok(Verdict::Become(next, arguments)) = &verdict {
            branch.agenda.push_call(next, arguments);
        }
        let outcome = verdict.map(drop).or_else(|halt| branch.progress.faults.absorb(halt, call.span));
        Some(branch.report(outcome, Event::Choose(Alternative::Node), call, observer))
    }

    /// `None` if the head does not unify, so that the clause is no branch. `more` says that its choice is still open.
    fn take_clause(
        &mut self,
        goal: GoalId,
        position: u32,
        more: bool,
        observer: &mut impl Observer,
    ) -> Option<Result<(), Fail>> {
        let branch = &mut self.branch;
        self.continuations.note_retry(position, self.choices.len() - usize::from(more), branch);
        let call = branch.load(goal);
        let relation = branch.code.relation(call.relation);
        let clause = match &relation.kind {
            Kind::Principle { consequent: Some(consequent), .. } if position == CONSEQUENT => consequent,
            _ => &relation.clauses[position as usize],
        };
        order::replace(branch, goal);
        if branch.unify_head(clause).is_err() {
            if branch.store.is_recording() {
                branch.store.settle_clashes(Consequence::Choice);
            }
            self.abandon();
            return None;
        }
        let outcome = branch.enter_body(clause);
        Some(branch.report(outcome, Event::Choose(Alternative::Clause(clause)), call, observer))
    }
}

/// For the goal in the registers. `None` if there is nothing to choose.
fn alternatives(branch: &mut Branch, goal: GoalId, relation: &Relation) -> Option<Alternatives> {
    let (signature, node) = (branch.store.signature(), branch.registers.first().copied().unwrap_or_default());
    let sorts = |sorts| Some(Alternatives::Sorts(Some(goal), node, sorts));
    match &relation.kind {
        Kind::Path(regex) => {
            Some(Alternatives::Ends(goal, built_in::walk(&branch.store, regex, vec![node], &mut |_, _| {})))
        }
        &Kind::BuiltIn(built_in @ (BuiltIn::BagSum | BuiltIn::Pairing | BuiltIn::Items)) => {
            let count = built_in::bag::alternatives(&mut branch.store, built_in, &branch.registers[..relation.arity]);
            Some(Alternatives::Bags { goal, count: count.unwrap_or(0), first: 0 })
        }
        Kind::Expand(domain) => {
            let sort = branch.store.sort(node);
            let (hierarchy, extent) = (signature.hierarchy(), signature.extent(sort));
            let species = hierarchy.leaves(&extent.species).into_iter().map(|leaf| Sort::Type(signature.type_of(leaf)));
            let is_pure = extent.strings == Runs::default() && extent.ints == Runs::default();
            (is_pure && extent.len() > 1 && signature.subsumes(*domain, sort)).then(|| sorts(species.collect()))?
        }
        Kind::BuiltIn(BuiltIn::Unequal | BuiltIn::Apart) => {
            // Two objects with features can always be two, so only constants can run out.
            let [a, b] = [0, 1].map(|side| branch.store.sort(branch.registers[side]));
            let first =
                signature.extent(a).first().filter(|_| signature.is_featureless(a) && signature.is_featureless(b));
            let first = signature.sort(&first?);
            sorts(vec![first, signature.without(a, first)])
        }
        Kind::Principle { .. } if !branch.goals[goal].is_forced() && branch.examiner(None).is_delayed(relation) => {
            sorts(outside_domain(&mut branch.store, relation, node)?.into())
        }
        kind => {
            let mut clauses = relation.index.candidates(&mut branch.store, &branch.registers);
            if matches!(kind, Kind::Principle { consequent: Some(_), .. }) && branch.mode.purpose == Purpose::Witness {
                // After the clause that leaves the domain, which says least.
                let may_leave =
                    clauses.first() == Some(&0) && outside_domain(&mut branch.store, relation, node).is_some();
                clauses.insert(usize::from(may_leave), CONSEQUENT);
            }
            Some(Alternatives::Clauses(goal, clauses))
        }
    }
}

/// Takes an alternative that says more of some node.
fn narrow(
    branch: &mut Branch,
    goal: Option<GoalId>,
    say: impl FnOnce(&mut Store) -> Result<(), Fail>,
    observer: &mut impl Observer,
) -> Result<(), Fail> {
    let Some(goal) = goal else { return say(&mut branch.store) };
    let call = branch.load(goal);
    branch.store.blame(call.span);
    let outcome = say(&mut branch.store);
    branch.report(outcome, Event::Choose(Alternative::Node), call, observer)
}
