//! Words to signs, by chains of lexical rules. A word is analysed when it is first met.
//!
//! Spelling is undone on strings alone, which gives the entries that the word may come from. The
//! rules then run forwards from those, through the forms that can still lead to the word.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::states::{StateId, States};
use crate::engine::{Observer, Stop};
use crate::program::{Call, RelationId};

/// A chain of lexical rules as long as this, or so many from one entry, is taken to feed itself.
const LONGEST_CHAIN: usize = 32;
const MOST_CHAINS: usize = 100_000;

#[derive(Default)]
pub(super) struct Lexicon {
    analyses: Vec<Analysis>,
    by_form: FxHashMap<String, Range<AnalysisId>>,
    /// What a lexical rule makes of a sign.
    applications: FxHashMap<(RelationId, StateId), Vec<StateId>>,
}

pub(super) type AnalysisId = u32;

/// One derivation of a word, or of an empty category if `form` is empty.
#[derive(Clone)]
pub(super) struct Analysis {
    pub form: String,
    pub stem: String,
    pub entry: RelationId,
    pub chain: Vec<RelationId>,
    pub state: StateId,
}

impl std::ops::Index<AnalysisId> for Lexicon {
    type Output = Analysis;

    fn index(&self, id: AnalysisId) -> &Analysis {
        &self.analyses[id as usize]
    }
}

impl Lexicon {
    pub fn analyse(
        &mut self,
        form: &str,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Range<AnalysisId>, Stop> {
        if let Some(known) = self.by_form.get(form) {
            return Ok(known.clone());
        }
        let phrases = &states.solver.code().program.phrases;
        let (sources, mut found) = (if form.is_empty() { Vec::new() } else { phrases.sources(form) }, Vec::new());
        let on_the_way: FxHashSet<&str> = sources.iter().map(String::as_str).collect();
        for stem in &sources {
            for &entry in phrases.by_form.get(&**stem).into_iter().flatten() {
                found.extend(self.derive(
                    &phrases.entries[entry as usize].call,
                    stem,
                    &|form| on_the_way.contains(form),
                    states,
                    observer,
                )?);
            }
        }
        for empty in phrases.empties.iter().filter(|_| form.is_empty()) {
            found.extend(self.derive(empty, "", &|_| false, states, observer)?);
        }
        let range = self.keep(found.into_iter().filter(|analysis| analysis.form == form));
        // A string that is no word costs little to look at again, and a batch may have many.
        self.by_form.extend((!range.is_empty()).then(|| (form.into(), range.clone())));
        Ok(range)
    }

    /// Every word that can be made through forms that pass the test.
    pub fn synthesise(
        &mut self,
        wanted: &dyn Fn(&str) -> bool,
        states: &mut States,
    ) -> Result<Range<AnalysisId>, Stop> {
        let mut found = Vec::new();
        for entry in &states.solver.code().program.phrases.entries {
            for stem in entry.forms.iter().filter(|stem| wanted(stem)) {
                found.extend(self.derive(&entry.call, stem, wanted, states, &mut ())?);
            }
        }
        Ok(self.keep(found.into_iter()))
    }

    fn keep(&mut self, analyses: impl Iterator<Item = Analysis>) -> Range<AnalysisId> {
        let first = self.analyses.len() as AnalysisId;
        self.analyses.extend(analyses);
        first..self.analyses.len() as AnalysisId
    }

    fn derive<'p>(
        &mut self,
        entry: &'p Call,
        stem: &str,
        wanted: &dyn Fn(&str) -> bool,
        states: &mut States<'p>,
        observer: &mut impl Observer,
    ) -> Result<Vec<Analysis>, Stop> {
        let rules = &states.solver.code().program.phrases.lexical_rules;
        let base =
            |state| Analysis { form: stem.into(), stem: stem.into(), entry: entry.relation, chain: Vec::new(), state };
        let (mut agenda, mut found): (Vec<_>, Vec<_>) =
            (states.signs(entry, None, observer)?.into_iter().map(base).rev().collect(), Vec::new());
        while let Some(input) = agenda.pop() {
            if input.chain.len() >= LONGEST_CHAIN || found.len() >= MOST_CHAINS {
                let commonest =
                    input.chain.iter().max_by_key(|&rule| input.chain.iter().filter(|&other| other == rule).count());
                return Err(Stop::Loop(commonest.copied().unwrap_or(entry.relation)));
            }
            for rule in rules.iter().rev().filter(|_| !stem.is_empty()) {
                let Some(form) = rule.spelling.apply(&input.form).filter(|form| wanted(form)) else { continue };
                let outputs = match self.applications.entry((rule.call.relation, input.state)) {
                    Entry::Occupied(known) => known.into_mut(),
                    // Most lexical rules are not meant for the word at hand, so their failures explain nothing.
                    Entry::Vacant(new) => new.insert(states.signs(&rule.call, Some(input.state), &mut ())?),
                };
                let chain = [&input.chain[..], &[rule.call.relation]].concat();
                let output = |&state| Analysis {
                    form: form.clone(),
                    stem: stem.into(),
                    entry: entry.relation,
                    chain: chain.clone(),
                    state,
                };
                agenda.extend(outputs.iter().rev().map(output));
            }
            found.push(input);
        }
        Ok(found)
    }
}
