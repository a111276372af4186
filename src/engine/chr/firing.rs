//! Whether a rule applies to the constraints that match its heads, and what firing it does.

use smallvec::SmallVec;

use super::Rewriter;
use super::history::Instance;
use super::pool::EntryId;
use crate::engine::agenda::Site;
use crate::engine::branch::Branch;
use crate::engine::determinacy::Verdict;
use crate::engine::event::{Event, Observer};
use crate::program::Call;
use crate::program::chr::{Guard, Rule, Stored};
use crate::program::occurrences::Occurrence;
use crate::signature::Sort;
use crate::store::{Fail, Mark};

/// An entry for each head of a rule.
pub(super) type Matched = SmallVec<[EntryId; 4]>;

/// What a clause does when only its equations and built-in calls are run.
#[derive(PartialEq)]
pub(super) enum AtOnce {
    /// It has changed no node that was there before, and leaves no goal but those for the store.
    Holds,
    Fails,
    /// It takes a search to tell.
    Unknown,
}

impl<'p> Rewriter<'p> {
    /// `tried` has an entry for each step. If the rule applies, the history has it.
    #[inline(always)]
    pub(super) fn applies(
        &mut self,
        branch: &mut Branch<'p>,
        occurrence: &Occurrence,
        rule: &'p Rule,
        tried: &[EntryId],
    ) -> Result<bool, Fail> {
        let mut instance = None;
        if rule.is_propagation() {
            // Of entries that never wake, the newest is the only one to have had its turn with all the others there.
            let newest = (0..tried.len()).max_by_key(|&step| tried[step]).unwrap_or_default();
            let is_once = rule.arrow.is_grammatical
                && !rule.heads[occurrence.steps[newest].head].is_passive
                && tried.iter().all(|&entry| self.pool[entry].is_inert);
            if !is_once {
                let heads = matched(occurrence, tried).into_iter().map(|entry| self.pool[entry].serial).collect();
                instance = Some(Instance { rule: occurrence.rule, heads });
            }
            if instance.as_ref().map_or(newest > 0, |instance| self.history.contains(instance)) {
                return Ok(false);
            }
        }
        if rule.ends.is_some() {
            self.bind_ends(branch, rule, &matched(occurrence, tried));
        }
        if rule.guard.as_ref().is_some_and(|guard| !self.passes(branch, guard)) {
            return Ok(false);
        }
        for step in &occurrence.absent {
            let mut candidate = self.first_candidate(&mut branch.store, step, tried);
            while candidate != EntryId::NONE {
                if self.fits(&mut branch.store, candidate, step)? {
                    return Ok(false);
                }
                candidate = self.pool.older(candidate, step.index);
            }
        }
        instance.into_iter().for_each(|instance| self.history.insert(instance));
        Ok(true)
    }

    pub(super) fn bind_ends(&mut self, branch: &mut Branch<'p>, rule: &Rule, matched: &[EntryId]) {
        for (variable, end) in rule.ends.into_iter().flatten().zip(self.span_of(rule, matched)) {
            self.bindings[variable as usize] = Some(branch.store.make(Sort::Int(end.into())));
        }
    }

    #[inline]
    pub(super) fn span_of(&self, rule: &Rule, matched: &[EntryId]) -> [u32; 2] {
        [self.pool[matched[rule.core.start]].ends[0], self.pool[matched[rule.core.end - 1]].ends[1]]
    }

    /// Whether the guard is entailed. If so, its own variables are bound.
    pub(super) fn passes(&mut self, branch: &mut Branch<'p>, guard: &'p Guard) -> bool {
        let (Guard { call, inputs }, store) = (guard, &mut branch.store);
        let word = match call.arguments[..*inputs] {
            [only] if !store.is_recording() => self.bindings[only as usize].and_then(|node| store.string(node)),
            _ => None,
        };
        let case = word.map(|word| (call.relation, word));
        if case.is_some_and(|case| self.refusals.contains(&case)) {
            return false;
        }
        let (outputs, mark) = (&call.arguments[*inputs..], store.mark());
        outputs.iter().for_each(|&variable| self.bindings[variable as usize] = None);
        self.load_variables(branch, call);
        let outcome = run_at_once(branch, call, &mark);
        if outcome == AtOnce::Holds {
            branch.store.release(&mark);
            return true;
        }
        branch.store.retract(&mark);
        for &variable in &call.arguments {
            self.bindings[variable as usize].take_if(|node| mark.predates(*node));
        }
        self.refusals.extend(case.filter(|_| outcome == AtOnce::Fails));
        outcome == AtOnce::Unknown && self.is_entailed_aside(branch, guard)
    }

    /// Puts the call's variables in the registers. One that a disjunction has left unbound is a new node.
    #[inline(always)]
    pub(super) fn load_variables(&mut self, branch: &mut Branch<'p>, call: &Call) {
        branch.registers.reserve(call.arguments.len());
        for (register, &variable) in branch.registers.iter_mut().zip(&call.arguments) {
            *register = *self.bindings[variable as usize].get_or_insert_with(|| branch.store.make(Sort::TOP));
        }
    }

    #[inline]
    pub(super) fn fire<O: Observer>(
        &mut self,
        branch: &mut Branch<'p>,
        tried: &[EntryId],
        occurrence: &Occurrence,
        rule: &'p Rule,
        observer: &mut O,
    ) -> Result<(), Fail> {
        let matched = matched(occurrence, tried);
        branch.progress.steps += 1;
        if self.fired.is_empty() {
            self.fired.resize(branch.code.program.chr.rules.len(), 0);
        }
        self.fired[occurrence.rule as usize] += 1;
        if O::LISTENS {
            let items: Vec<_> = matched.iter().map(|&entry| self.item(branch, entry)).collect();
            self.load_variables(branch, &rule.body);
            branch.emit(observer, Event::Fire(rule, &items), &rule.body);
        }
        // What a rule makes outlasts the principle that posted one of its heads.
        if branch.agenda.site().owner.is_some() {
            branch.agenda.enter(Site::at_end(None));
        }
        if rule.arrow.is_grammatical && rule.is_propagation() {
            return self.derive(branch, rule, &matched, observer);
        }
        for (&entry, _) in matched.iter().zip(&rule.heads).filter(|(_, head)| head.is_removed) {
            self.withdraw(branch, entry);
        }
        self.load_variables(branch, &rule.body);
        let clause = &branch.code.relation(rule.body.relation).clauses[0];
        if branch.run_equations(clause).is_err() {
            branch.emit(observer, Event::Fail, &rule.body);
            return Err(Fail);
        }
        if rule.makes_symbol {
            self.consume(branch, rule, &matched, clause, observer)
        } else {
            branch.push_calls(&clause.calls)
        }
        Ok(())
    }
}

/// Runs the one clause of the call in the registers, which came after the mark.
#[inline]
pub(super) fn run_at_once<'p>(branch: &mut Branch<'p>, call: &Call, mark: &Mark) -> AtOnce {
    let (clause, fault) = (&branch.code.relation(call.relation).clauses[0], branch.progress.faults);
    if branch.run_equations(clause).is_err() {
        return AtOnce::Fails;
    }
    for call in &clause.calls {
        let relation = branch.code.relation(call.relation);
        let verdict = match relation.stored() {
            Some(Stored::Symbol(_) | Stored::Abducible(_) | Stored::Hypothesis { .. }) => continue,
            _ if !relation.is_built_in() => return AtOnce::Unknown,
            _ => {
                branch.registers.load_inner(call, 0, clause.registers);
                branch.examiner(None).built_in(call, clause.registers)
            }
        };
        if !matches!(verdict, Verdict::Solved) {
            branch.progress.faults = fault;
            return if matches!(verdict, Verdict::Fail) { AtOnce::Fails } else { AtOnce::Unknown };
        }
    }
    if branch.store.has_news() || branch.store.changed_since(mark).next().is_some() {
        AtOnce::Unknown
    } else {
        AtOnce::Holds
    }
}

#[inline(always)]
fn matched(occurrence: &Occurrence, tried: &[EntryId]) -> Matched {
    let mut matched =
        if tried.len() <= 4 { Matched::from_buf_and_len([EntryId::NONE; 4], tried.len()) } else { tried.into() };
    occurrence.steps.iter().zip(tried).for_each(|(step, &entry)| matched[step.head] = entry);
    matched
}
