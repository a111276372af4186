//! An active constraint's turn: the search for partners with which a rule applies.
//!
//! It can stop after any candidate, and go on in a store that has changed since.

use super::Activation;
use super::pool::EntryId;
use crate::engine::event::Observer;
use crate::engine::search::{Frame, Search};
use crate::program::chr::Rule;
use crate::program::occurrences::Occurrence;
use crate::store::Fail;

/// So many candidates count as a step, so that a long search for partners does not outlast the limits.
const CANDIDATES_PER_STEP: u32 = 16;

enum Finding {
    /// The rule applies to the entries that were tried last, and its variables are bound.
    Instance,
    Paused,
    Nothing,
}

impl<'p> Search<'p> {
    /// Runs the newest activation until a rule fires.
    #[inline(never)]
    pub(in crate::engine) fn rewrite(&mut self, pause: u64, observer: &mut impl Observer) -> Result<(), Fail> {
        if self.is_unsettled() {
            self.frames.extend([Frame::Activation, Frame::Settle]);
            return Ok(());
        }
        let (Some(mut active), chr) = (self.chr.activations.pop(), &self.code.program.chr) else { return Ok(()) };
        if !self.chr.pool.is_alive(active.entry) {
            return Ok(());
        }
        while let [occurrence, ref later @ ..] = *active.occurrences {
            let occurrence = &chr.occurrences[occurrence as usize];
            let rule = &chr.rules[occurrence.rule as usize];
            match self.next_instance(&mut active, occurrence, rule, pause)? {
                Finding::Instance => return self.fire(active, occurrence, rule, observer),
                Finding::Paused => {
                    self.suspend(active);
                    return Ok(());
                }
                Finding::Nothing => active.occurrences = later,
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn suspend(&mut self, active: Activation<'p>) {
        self.chr.activations.push(active);
        self.frames.push(Frame::Activation);
    }

    /// Nested loops, one for each step, with `tried` as their counters.
    #[inline]
    fn next_instance(
        &mut self,
        active: &mut Activation,
        occurrence: &Occurrence,
        rule: &'p Rule,
        pause: u64,
    ) -> Result<Finding, Fail> {
        let (steps, tried) = (&occurrence.steps, &mut active.tried);
        if self.chr.bindings.len() < rule.variables.len() {
            self.chr.bindings.resize(rule.variables.len(), None);
        }
        // Going on, the outer loops bind their variables again. One whose entry has gone ends those within it.
        let mut level = 0;
        while level + 1 < tried.len()
            && self.matches_head(tried[level], &rule.heads[steps[level].head], &steps[level].binds)?
        {
            level += 1;
        }
        tried.truncate(level + 1);
        let (mut candidate, mut misses) = (if tried.is_empty() { active.entry } else { EntryId::NONE }, 0u32);
        loop {
            if candidate == EntryId::NONE {
                let Some(outer) = tried.pop().filter(|_| !tried.is_empty()) else { return Ok(Finding::Nothing) };
                candidate = self.chr.pool.older(outer, steps[tried.len()].index);
                continue;
            }
            let step = &steps[tried.len()];
            let fits =
                !tried.contains(&candidate) && self.matches_head(candidate, &rule.heads[step.head], &step.binds)?;
            tried.push(candidate);
            candidate = match steps.get(tried.len()) {
                Some(next) if fits => self.first_candidate(next, &rule.heads[next.head], tried),
                None if fits && self.applies(occurrence, rule, tried)? => return Ok(Finding::Instance),
                _ => EntryId::NONE,
            };
            misses += u32::from(candidate == EntryId::NONE);
            if misses == CANDIDATES_PER_STEP {
                (self.branch.steps, misses) = (self.branch.steps + 1, 0);
            }
            if candidate == EntryId::NONE && (self.branch.steps >= pause || self.chr.halt.is_some()) {
                self.branch.steps = pause;
                return Ok(Finding::Paused);
            }
        }
    }
}
