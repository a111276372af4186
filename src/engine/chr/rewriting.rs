//! An active constraint's turn: the search for partners with which a rule applies.
//!
//! It is a nest of loops, one for each head, whose counters are the entries that were tried last. So it
//! can stop after any candidate, and go on in a store that has changed since.

use super::Activation;
use super::Rewriter;
use super::pool::EntryId;
use super::vicinity::Vicinity;
use crate::engine::agenda::Frame;
use crate::engine::branch::Branch;
use crate::engine::event::Observer;
use crate::program::chr::Rule;
use crate::program::occurrences::{Occurrence, Step};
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
        if active.saved > 0 {
            tried.extend(self.saved.drain(saved..));
        }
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
        let (chr, mut vicinity) = (&branch.code.program.chr, Vicinity::of(self.pool[active.entry].ends));
        while let [occurrence, ref later @ ..] = *active.occurrences {
            let occurrence = &chr.occurrences[occurrence as usize];
            if tried.is_empty() && !vicinity.may_have(&occurrence.neighbours, &self.pool, &branch.store) {
                active.occurrences = later;
                continue;
            }
            let rule = &chr.rules[occurrence.rule as usize];
            if self.bindings.len() < rule.variables.len() {
                self.bindings.resize(rule.variables.len(), None);
            }
            let first = if tried.is_empty() { active.entry } else { self.resume_loops(branch, tried, occurrence)? };
            match self.next_instance(branch, first, tried, occurrence, rule, pause)? {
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

    /// The outer loops bind their variables again. One whose entry has gone ends those within it.
    #[inline]
    fn resume_loops(
        &mut self,
        branch: &mut Branch<'p>,
        tried: &mut Vec<EntryId>,
        Occurrence { steps, .. }: &Occurrence,
    ) -> Result<EntryId, Fail> {
        let mut level = 0;
        while level + 1 < tried.len() && self.fits(&mut branch.store, tried[level], &steps[level])? {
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
            let fits =
                tried.iter().all(|&other| other != candidate) && self.fits(&mut branch.store, candidate, step)?;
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
