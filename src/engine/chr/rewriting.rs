//! An active constraint's turn: the search for partners with which a rule applies.
//!
//! It is a nest of loops, one for each head, whose counters are the entries that were tried last. So it
//! can stop after any candidate, and go on in a store that has changed since.

use super::Activation;
use super::Rewriter;
use super::pool::EntryId;
use crate::engine::agenda::Frame;
use crate::engine::branch::Branch;
use crate::engine::event::Observer;
use crate::program::chr::Rule;
use crate::program::occurrences::{Lookup, Occurrence, Step};
use crate::store::Fail;

/// So many candidates count as a step, so that a long search for partners does not outlast the limits.
const CANDIDATES_PER_STEP: u32 = 16;

enum Finding {
    /// The rule applies to the entries that were tried last, and its variables are bound.
    Instance,
    Paused,
    Nothing,
}

impl<'p> Rewriter<'p> {
    /// Runs the newest activation until a rule fires.
    #[inline(never)]
    pub(in crate::engine) fn rewrite(
        &mut self,
        branch: &mut Branch<'p>,
        pause: u64,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        if branch.is_unsettled() {
            branch.agenda.push(Frame::Activation);
            branch.agenda.push(Frame::Settle);
            return Ok(());
        }
        let Some(active) = self.activations.pop() else { return Ok(()) };
        let (mut tried, saved) = (std::mem::take(&mut self.tried), self.saved.len() - active.saved as usize);
        tried.clear();
        self.saved.drain(saved..).for_each(|entry| tried.push(entry));
        let outcome = self.take_turn(branch, active, &mut tried, pause, observer);
        self.tried = tried;
        outcome
    }

    #[inline(always)]
    fn take_turn(
        &mut self,
        branch: &mut Branch<'p>,
        mut active: Activation<'p>,
        tried: &mut Vec<EntryId>,
        pause: u64,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        if !self.pool.is_alive(active.entry) {
            return Ok(());
        }
        let chr = &branch.code.program.chr;
        while let [occurrence, ref later @ ..] = *active.occurrences {
            let occurrence = &chr.occurrences[occurrence as usize];
            let rule = &chr.rules[occurrence.rule as usize];
            let first = if tried.is_empty() {
                self.begin_loops(branch, active.entry, occurrence, rule)
            } else {
                self.resume_loops(branch, tried, occurrence, rule)?
            };
            match if first == EntryId::NONE {
                Finding::Nothing
            } else {
                self.next_instance(branch, first, tried, occurrence, rule, pause)?
            } {
                Finding::Instance => {
                    if !rule.heads[occurrence.steps[0].head].is_removed {
                        self.suspend(branch, active, tried);
                    }
                    return self.fire(branch, tried, occurrence, rule, observer);
                }
                Finding::Paused => {
                    self.suspend(branch, active, tried);
                    return Ok(());
                }
                Finding::Nothing => active.occurrences = later,
            }
        }
        Ok(())
    }

    /// What a body adds is newer than all that the loops have seen, so if they have no candidate left, they never will.
    #[inline(always)]
    fn suspend(&mut self, branch: &mut Branch<'p>, mut active: Activation<'p>, tried: &[EntryId]) {
        let steps = &branch.code.program.chr.occurrences[active.occurrences[0] as usize].steps;
        let open = (1..tried.len()).rfind(|&level| self.pool.older(tried[level], steps[level].index) != EntryId::NONE);
        let tried = &tried[..open.map_or(0, |level| level + 1)];
        active.occurrences = &active.occurrences[usize::from(tried.is_empty())..];
        if !active.occurrences.is_empty() {
            tried.iter().for_each(|&entry| self.saved.push(entry));
            self.activations.push(Activation { saved: tried.len() as u32, ..active });
            branch.agenda.push(Frame::Activation);
        }
    }

    /// The first candidate of all is the active entry. But most occurrences end with a neighbour that is not there.
    #[inline(always)]
    fn begin_loops(
        &mut self,
        branch: &mut Branch<'p>,
        active: EntryId,
        occurrence: &Occurrence,
        rule: &Rule,
    ) -> EntryId {
        let neighbour = occurrence.steps.get(1).filter(|step| !matches!(step.lookup, Lookup::Values(_)));
        let is_alone =
            neighbour.is_some_and(|step| self.first_candidate(&mut branch.store, step, &[active]) == EntryId::NONE);
        if self.bindings.len() < rule.variables.len() {
            self.bindings.resize(rule.variables.len(), None);
        }
        if is_alone { EntryId::NONE } else { active }
    }

    /// The outer loops bind their variables again. One whose entry has gone ends those within it.
    #[inline]
    fn resume_loops(
        &mut self,
        branch: &mut Branch<'p>,
        tried: &mut Vec<EntryId>,
        Occurrence { steps, .. }: &Occurrence,
        rule: &Rule,
    ) -> Result<EntryId, Fail> {
        let mut level = 0;
        while level + 1 < tried.len()
            && self.matches_head(
                &mut branch.store,
                tried[level],
                &rule.heads[steps[level].head],
                &steps[level].binds,
            )?
        {
            level += 1;
        }
        tried.truncate(level + 1);
        Ok(self.advance(tried, steps))
    }

    /// The next candidate of the innermost loop that has one.
    #[inline(always)]
    fn advance(&self, tried: &mut Vec<EntryId>, steps: &[Step]) -> EntryId {
        while let Some(last) = tried.pop().filter(|_| !tried.is_empty()) {
            let candidate = self.pool.older(last, steps[tried.len()].index);
            if candidate != EntryId::NONE {
                return candidate;
            }
        }
        EntryId::NONE
    }

    #[inline(always)]
    fn next_instance(
        &mut self,
        branch: &mut Branch<'p>,
        mut candidate: EntryId,
        tried: &mut Vec<EntryId>,
        occurrence: &Occurrence,
        rule: &'p Rule,
        pause: u64,
    ) -> Result<Finding, Fail> {
        let (steps, mut misses) = (&occurrence.steps[..], 0);
        while candidate != EntryId::NONE {
            let step = &steps[tried.len()];
            let fits = tried.iter().all(|&other| other != candidate)
                && self.matches_head(&mut branch.store, candidate, &rule.heads[step.head], &step.binds)?;
            tried.push(candidate);
            candidate = match steps.get(tried.len()) {
                Some(next) if fits => self.first_candidate(&mut branch.store, next, tried),
                None if fits && self.applies(branch, occurrence, rule, tried)? => return Ok(Finding::Instance),
                _ => EntryId::NONE,
            };
            if candidate == EntryId::NONE {
                misses += 1;
                branch.progress.steps += u64::from(misses % CANDIDATES_PER_STEP == 0);
                if branch.progress.steps >= pause || self.is_cut_off_aside {
                    branch.progress.steps = pause;
                    return Ok(Finding::Paused);
                }
                candidate = self.advance(tried, steps);
            }
        }
        Ok(Finding::Nothing)
    }
}
