//! Matching a head by entailment, and finding the candidates for it.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::Rewriter;
use super::pool::EntryId;
use crate::engine::delay::is_entailed_by;
use crate::program::Pattern;
use crate::program::chr::Head;
use crate::program::occurrences::{Known, Lookup, Step, Test};
use crate::signature::Sort;
use crate::store::{Fail, NodeId, Store};

impl Rewriter<'_> {
    /// `earlier` are the entries of the steps before this one.
    #[inline(always)]
    pub(super) fn first_candidate(&mut self, store: &mut Store, step: &Step, earlier: &[EntryId]) -> EntryId {
        let value = match &step.lookup {
            Lookup::Active => return EntryId::NONE,
            Lookup::After(left) => self.pool[earlier[*left]].ends[1],
            Lookup::Before(right) => self.pool[earlier[*right]].ends[0],
            Lookup::Values(values) => self.hash_known(store, values),
        };
        self.pool.newest((step.number, value))
    }

    fn hash_known(&mut self, store: &mut Store, values: &[Known]) -> u32 {
        let mut hasher = FxHasher::default();
        for value in values {
            match *value {
                Known::Atom(sort) => sort.hash(&mut hasher),
                Known::Variable(variable) => {
                    self.bindings[variable as usize].into_iter().for_each(|node| store.hash_value(node, &mut hasher))
                }
            }
        }
        hasher.finish() as u32
    }

    /// Whether the entry is there, and matches the step's head.
    #[inline(always)]
    pub(super) fn fits(&mut self, store: &mut Store, entry: EntryId, step: &Step) -> Result<bool, Fail> {
        if !self.pool.is_alive(entry) {
            return Ok(false);
        }
        step.unbound.iter().for_each(|&variable| self.bindings[variable as usize] = None);
        for (position, test) in &step.tests {
            let node = self.pool.arguments(entry)[*position];
            match *test {
                Test::Bind(variable) => self.bindings[variable as usize] = Some(node),
                Test::Is(string) if store.string(node) == Some(string) => {}
                Test::Match(ref pattern) if self.matches(store, node, pattern)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// For heads in an order that has no plan.
    pub(super) fn matches_head(&mut self, store: &mut Store, entry: EntryId, head: &Head) -> bool {
        let mut patterns = head.patterns.iter().enumerate();
        patterns.all(|(at, pattern)| self.matches(store, self.pool.arguments(entry)[at], pattern) == Ok(true))
    }

    #[inline(always)]
    fn matches(&mut self, store: &mut Store, node: NodeId, pattern: &Pattern) -> Result<bool, Fail> {
        match *pattern {
            Pattern::Sort(wanted) => {
                let sort = store.sort(node);
                Ok(wanted == sort || wanted == Sort::TOP || store.types.subsumes(wanted, sort))
            }
            Pattern::Variable(variable) => {
                let first = *self.bindings[variable as usize].get_or_insert(node);
                Ok(first == node || store.equal(first, node))
            }
            _ => self.matches_parts(store, node, pattern),
        }
    }

    #[inline(never)]
    fn matches_parts(&mut self, store: &mut Store, node: NodeId, pattern: &Pattern) -> Result<bool, Fail> {
        match pattern {
            Pattern::All(parts) => {
                parts.iter().try_fold(true, |holds, part| Ok(holds && self.matches(store, node, part)?))
            }
            Pattern::Any(alternatives) => {
                let before = self.bindings.clone();
                for alternative in alternatives {
                    if self.matches(store, node, alternative)? {
                        return Ok(true);
                    }
                    self.bindings.copy_from_slice(&before);
                }
                Ok(false)
            }
            Pattern::Feature(feature, inner) if let Some(value) = store.value(node, *feature) => {
                self.matches(store, value, inner)
            }
            // A variable needs a node, so a value that appropriateness only implies is made.
            Pattern::Feature(feature, inner) if inner.has_variables() => {
                let domain = store.signature().domain(*feature);
                if !store.types.subsumes(Sort::Type(domain), store.sort(node)) {
                    return Ok(false);
                }
                let value = store.mention(node, *feature)?;
                self.matches(store, value, inner)
            }
            _ => Ok(is_entailed_by(store, node, pattern)),
        }
    }
}
