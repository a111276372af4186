//! Words to signs, by chains of lexical rules. A word is analysed when it is first met.
//!
//! Spelling is undone on strings alone, which gives the entries that the word may come from. The
//! rules then run forwards from those, through the forms that can still lead to the word.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lattice::TokenDetail;
use super::states::{StateId, States};
use super::tables::Taker;
use crate::budget;
use crate::engine::{Observer, Stop};
use crate::program::{Call, Duty, LexicalRule, RelationId};
use crate::signature::Symbol;

/// A chain of lexical rules as long as this, or so many from one entry, is taken to feed itself.
pub(super) const LONGEST_CHAIN: usize = 32;
pub(super) const MOST_CHAINS: usize = 100_000;

#[derive(Default)]
pub(super) struct Lexicon {
    analyses: Vec<Analysis>,
    /// With the forms that spelling may have made it of.
    by_form: FxHashMap<String, (Range<AnalysisId>, Vec<String>)>,
    entries: FxHashMap<(RelationId, Option<Symbol>), Vec<StateId>>,
    /// Those forms again, for a form whose analyses depend on its tokens.
    sources: FxHashMap<String, Vec<String>>,
    /// Whether the principles may license a longer form that starts with this one.
    beginnings: FxHashMap<String, bool>,
    /// What a lexical rule makes of a sign.
    applications: FxHashMap<(RelationId, StateId), Vec<StateId>>,
    /// The same for a rule whose goals spell, which also takes a form and makes one.
    respellings: FxHashMap<(RelationId, StateId, String), Vec<(String, StateId)>>,
}

pub(super) type AnalysisId = u32;

/// One derivation of a word, or of an empty category if `form` is empty.
#[derive(Clone)]
pub(super) struct Analysis {
    pub form: String,
    pub stem: String,
    pub entry: RelationId,
    pub chain: Vec<RelationId>,
    /// How many of those rules spell.
    pub affixes: usize,
    pub state: StateId,
    /// The entry's own.
    pub base: StateId,
    /// If they have details.
    pub tokens: Vec<Arc<TokenDetail>>,
}

impl Analysis {
    pub fn of_entry(entry: RelationId, stem: &str, state: StateId) -> Analysis {
        let (form, chain, tokens) = (stem.into(), Vec::new(), Vec::new());
        Analysis { form, stem: stem.into(), entry, chain, affixes: 0, state, base: state, tokens }
    }
}

/// It spells a form once for all the signs that have it.
struct Speller<'a> {
    /// The forms through which a chain may go.
    wanted: &'a dyn Fn(&str) -> bool,
    /// A spelling has only its best form.
    generates: bool,
    /// If the input says which rules spell the word, no other does, and these leave its form alone.
    given: Option<&'a [String]>,
    /// For a form and each lexical rule, the wanted forms that it makes, once they have been asked for.
    spelt: FxHashMap<String, Vec<Option<Vec<String>>>>,
}

impl<'a> Speller<'a> {
    fn new(wanted: &'a dyn Fn(&str) -> bool, generates: bool) -> Self {
        Speller { wanted, generates, given: None, spelt: FxHashMap::default() }
    }

    fn spell(&self, rule: &LexicalRule, form: &str) -> Vec<String> {
        if self.given.is_some() {
            return vec![form.into()];
        }
        let mut forms =
            if self.generates { rule.spelling.apply(form).into_iter().collect() } else { rule.spelling.variants(form) };
        forms.retain(|form| (self.wanted)(form));
        forms
    }
}

impl std::ops::Index<AnalysisId> for Lexicon {
    type Output = Analysis;

    fn index(&self, id: AnalysisId) -> &Analysis {
        &self.analyses[id as usize]
    }
}

impl Lexicon {
    /// Roughly.
    pub fn bytes(&self) -> usize {
        const STRING: usize = 64;
        (self.by_form.len() + self.sources.len()) * 2 * STRING
            + self.analyses.len() * (size_of::<Analysis>() + 2 * STRING)
    }

    pub fn analyse(
        &mut self,
        form: &str,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Range<AnalysisId>, Stop> {
        if let Some(known) = self.known(form) {
            return Ok(known);
        } else if states.solver.code().program.licenses_form(form) {
            return self.license(form, states, observer);
        }
        let phrases = &states.solver.code().program.phrases;
        let (sources, mut found) =
            (if form.is_empty() { Vec::new() } else { phrases.sources(form).collect() }, Vec::new());
        let on_the_way: FxHashSet<&str> = sources.iter().map(String::as_str).collect();
        let wanted = |form: &str| phrases.spells_by_goals() || on_the_way.contains(form);
        let mut speller = Speller::new(&wanted, false);
        for stem in &sources {
            for &entry in phrases.by_form.get(&**stem).into_iter().flatten() {
                let entry = &phrases.entries[entry as usize];
                found.extend(self.derive((&entry.call, entry.word), stem, &mut speller, states, observer)?);
            }
        }
        for empty in phrases.empties.iter().filter(|_| form.is_empty()) {
            found.extend(self.derive((empty, None), "", &mut speller, states, observer)?);
        }
        found.retain(|analysis| analysis.form == form);
        let range = self.keep(found, states, observer)?;
        self.by_form.insert(form.into(), (range.clone(), sources));
        Ok(range)
    }

    /// The same for a form whose tokens have details. Their structures are unified into each entry, generic ones included.
    pub fn analyse_tokens(
        &mut self,
        (form, tokens): (&str, &[Arc<TokenDetail>]),
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Range<AnalysisId>, Stop> {
        let (phrases, given) =
            (&states.solver.code().program.phrases, tokens.iter().rev().find_map(|own| own.inflection.as_deref()));
        let undone = self.sources.entry(form.into()).or_insert_with(|| phrases.sources(form).collect());
        let sources = if given.is_some() { vec![form.into()] } else { undone.clone() };
        let wanted = |form: &str| sources.iter().any(|source| source == form);
        let (mut speller, mut found) = (Speller { given, ..Speller::new(&wanted, false) }, Vec::new());
        let listed = |stem| phrases.by_form.get(String::as_str(stem)).into_iter().flatten().map(move |&at| (at, stem));
        let listed = sources
            .iter()
            .flat_map(listed)
            .map(|(at, stem)| (&phrases.entries[at as usize], std::slice::from_ref(stem)));
        let generics = phrases.instances(Duty::Generic).filter(|_| tokens.len() == 1 && tokens[0].structure.is_some());
        let generics = generics.map(|call| ((call, None), &sources[..]));
        for (entry, stems) in listed.map(|(entry, stems)| ((&entry.call, entry.word), stems)).chain(generics) {
            for sign in self.entry(entry, states, observer)? {
                for state in states.with_tokens(entry.0, sign, tokens)? {
                    let base = |stem: &String| Analysis {
                        tokens: tokens.into(),
                        ..Analysis::of_entry(entry.0.relation, stem, state)
                    };
                    found.extend(self.inflect(stems.iter().map(base).collect(), &mut speller, states, observer)?);
                }
            }
        }
        found.retain(|analysis| analysis.form == form && given.is_none_or(|rules| rules.len() == analysis.affixes));
        self.keep(found, states, observer)
    }

    /// The same word with another sign.
    pub fn variant(&mut self, id: AnalysisId, state: StateId) -> AnalysisId {
        self.add(Analysis { state, ..self[id].clone() })
    }

    pub fn add(&mut self, analysis: Analysis) -> AnalysisId {
        self.analyses.push(analysis);
        self.analyses.len() as AnalysisId - 1
    }

    pub fn set_sign(&mut self, id: AnalysisId, state: StateId) {
        self.analyses[id as usize].state = state;
    }

    /// What the lexical rule at this position makes of a sign that has passed the quick check.
    pub fn application(&mut self, position: usize, input: StateId, states: &mut States) -> Result<&[StateId], Stop> {
        let rule = states.solver.code().program.phrases.lexical_rules[position].call.relation;
        Ok(match self.applications.entry((rule, input)) {
            Entry::Occupied(known) => known.into_mut(),
            // Most lexical rules are not meant for the word at hand, so their failures explain nothing.
            Entry::Vacant(new) => new.insert(states.derive(position, input)?),
        })
    }

    /// For a grammar whose principles say which words there are.
    fn license(
        &mut self,
        form: &str,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Range<AnalysisId>, Stop> {
        let (first, leaves) = (self.analyses.len() as AnalysisId, states.leaves(None, form, observer)?);
        self.analyses.extend(leaves.into_iter().map(|(entry, state)| Analysis::of_entry(entry, form, state)));
        self.by_form.insert(form.into(), (first..self.analyses.len() as AnalysisId, Vec::new()));
        Ok(first..self.analyses.len() as AnalysisId)
    }

    /// For the same: false if no form has more words after these.
    pub fn may_go_on(&mut self, form: &str, states: &mut States) -> bool {
        let known = self.beginnings.get(form).copied();
        known.unwrap_or_else(|| *self.beginnings.entry(form.into()).or_insert(states.may_go_on(form)))
    }

    /// For the same: the signs that have up to so many of these words, and whether there may be longer ones.
    pub fn license_all(
        &mut self,
        words: &[&str],
        most: usize,
        states: &mut States,
    ) -> Result<(Vec<AnalysisId>, bool), Stop> {
        let (mut found, mut forms) = (Vec::new(), vec![String::new()]);
        for _ in 0..most {
            for shorter in std::mem::take(&mut forms) {
                for word in words {
                    budget::check()?;
                    let form: String = format!("{shorter} {word}").trim_start().into();
                    found.extend(self.analyse(&form, states, &mut ())?);
                    forms.extend(self.may_go_on(&form, states).then_some(form));
                }
            }
        }
        Ok((found, !forms.is_empty()))
    }

    pub fn known(&self, form: &str) -> Option<Range<AnalysisId>> {
        self.by_form.get(form).map(|(analyses, _)| analyses.clone())
    }

    /// Of a form that has been analysed.
    pub fn sources(&self, form: &str) -> &[String] {
        self.by_form.get(form).map(|(_, sources)| sources).or(self.sources.get(form)).map_or(&[], |sources| sources)
    }

    /// Every word that can be made through forms that pass the test.
    pub fn synthesise(
        &mut self,
        wanted: &dyn Fn(&str) -> bool,
        states: &mut States,
    ) -> Result<Range<AnalysisId>, Stop> {
        let found = self.derive_all(Speller::new(wanted, true), states)?;
        self.keep(found, states, &mut ())
    }

    /// Every word that can be made of the entries whose signs pass the test.
    pub fn synthesise_from(
        &mut self,
        is_wanted: &mut dyn FnMut(StateId, &mut States) -> bool,
        states: &mut States,
    ) -> Result<Range<AnalysisId>, Stop> {
        let (mut speller, mut found) = (Speller::new(&|_| true, true), Vec::new());
        for entry in &states.solver.code().program.phrases.entries {
            budget::check()?;
            let mut signs = self.entry((&entry.call, entry.word), states, &mut ())?;
            signs.retain(|&sign| is_wanted(sign, states));
            let stems = entry
                .forms
                .iter()
                .flat_map(|stem| signs.iter().map(|&sign| Analysis::of_entry(entry.call.relation, stem, sign)));
            found.extend(self.inflect(stems.rev().collect(), &mut speller, states, &mut ())?);
        }
        self.keep(found, states, &mut ())
    }

    /// The stems of every form.
    pub fn stems(&mut self, states: &mut States) -> Result<FxHashMap<String, Vec<String>>, Stop> {
        let mut stems: FxHashMap<String, Vec<String>> = FxHashMap::default();
        for Analysis { form, stem, .. } in self.derive_all(Speller::new(&|_| true, false), states)? {
            let known = stems.entry(form).or_default();
            known.extend((!known.contains(&stem)).then_some(stem));
        }
        Ok(stems)
    }

    fn derive_all(&mut self, mut speller: Speller, states: &mut States) -> Result<Vec<Analysis>, Stop> {
        let mut found = Vec::new();
        for entry in &states.solver.code().program.phrases.entries {
            for stem in entry.forms.iter().filter(|stem| (speller.wanted)(stem)) {
                budget::check()?;
                speller.spelt.clear();
                found.extend(self.derive((&entry.call, entry.word), stem, &mut speller, states, &mut ())?);
            }
        }
        Ok(found)
    }

    fn keep(
        &mut self,
        mut analyses: Vec<Analysis>,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Range<AnalysisId>, Stop> {
        for call in &states.solver.code().program.phrases.finishes {
            for word in std::mem::take(&mut analyses) {
                let finished = match word.form.is_empty() {
                    true => vec![word.state],
                    false => states.finish(call, word.state, &word.form, observer)?,
                };
                analyses.extend(finished.into_iter().map(|state| Analysis { state, ..word.clone() }));
            }
        }
        if states.theory().is_some() {
            for word in std::mem::take(&mut analyses) {
                let leaves = states.leaves(Some(word.state), &word.form, observer)?;
                analyses.extend(leaves.into_iter().map(|(_, state)| Analysis { state, ..word.clone() }));
            }
        }
        let first = self.analyses.len() as AnalysisId;
        self.analyses.extend(analyses);
        Ok(first..self.analyses.len() as AnalysisId)
    }

    /// What the rule makes of a word, through forms that pass the test.
    fn apply<'p>(
        &mut self,
        (position, rule): (usize, &'p LexicalRule),
        input: &Analysis,
        (speller, spelt): (&Speller, &mut Option<Vec<String>>),
        states: &mut States<'p>,
    ) -> Result<Vec<(String, StateId)>, Stop> {
        if rule.spells_by_goals() {
            let outputs = match self.respellings.entry((rule.call.relation, input.state, input.form.clone())) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(states.respell(&rule.call, input.state, &input.form)?),
            };
            return Ok(outputs.iter().filter(|(form, _)| (speller.wanted)(form)).cloned().collect());
        }
        // Where the sign is seen not to fit, its form need not be spelt. But a rule that spells nothing is never opened.
        if spelt.is_none()
            && states.tables.taker(Taker::Lexical(position)).is_some()
            && !states.may_derive(position, input.state)?
        {
            return Ok(Vec::new());
        }
        let forms = spelt.get_or_insert_with(|| speller.spell(rule, &input.form));
        if forms.is_empty() || !states.may_derive(position, input.state)? {
            return Ok(Vec::new());
        }
        let outputs = self.application(position, input.state, states)?;
        Ok(forms.iter().flat_map(|form| outputs.iter().map(|&state| (form.clone(), state))).collect())
    }

    pub fn entry<'p>(
        &mut self,
        (entry, word): (&'p Call, Option<Symbol>),
        states: &mut States<'p>,
        observer: &mut impl Observer,
    ) -> Result<Vec<StateId>, Stop> {
        Ok(match self.entries.entry((entry.relation, word)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                let word = word.map(|word| states.word(word)).transpose()?.flatten();
                new.insert(states.signs(entry, word, observer)?).clone()
            }
        })
    }

    fn derive<'p>(
        &mut self,
        (entry, word): (&'p Call, Option<Symbol>),
        stem: &str,
        speller: &mut Speller,
        states: &mut States<'p>,
        observer: &mut impl Observer,
    ) -> Result<Vec<Analysis>, Stop> {
        let signs = self.entry((entry, word), states, observer)?.into_iter().rev();
        self.inflect(
            signs.map(|state| Analysis::of_entry(entry.relation, stem, state)).collect(),
            speller,
            states,
            observer,
        )
    }

    /// The words, from the last, each with all that lexical rules make of it.
    fn inflect(
        &mut self,
        mut agenda: Vec<Analysis>,
        speller: &mut Speller,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Vec<Analysis>, Stop> {
        let (program, mut found) = (states.solver.code().program, Vec::new());
        while let Some(input) = agenda.pop() {
            // Only a grammar that allows very long chains gets so far.
            if input.chain.len() > LONGEST_CHAIN {
                budget::check()?;
            }
            budget::tick();
            let allowed = program.conventions.lexical_depth.max(program.phrases.most_affixes).unwrap_or(0);
            if input.chain.len() >= LONGEST_CHAIN.saturating_add(allowed) || found.len() >= MOST_CHAINS {
                let recent = &input.chain[input.chain.len().saturating_sub(LONGEST_CHAIN)..];
                let commonest = recent.iter().max_by_key(|&rule| recent.iter().filter(|&other| other == rule).count());
                return Err(Stop::Loop(commonest.copied().unwrap_or(input.entry)));
            }
            let goes_on = !input.stem.is_empty()
                && program.conventions.lexical_depth.is_none_or(|depth| input.chain.len() < depth);
            let rules = &program.phrases.lexical_rules;
            let (form, mut spelt) = speller
                .spelt
                .remove_entry(&input.form)
                .unwrap_or_else(|| (input.form.clone(), vec![None; rules.len()]));
            for (position, rule) in rules.iter().enumerate().rev().filter(|_| goes_on) {
                let affixes = input.affixes + usize::from(rule.spelling.is_affix());
                let name = &program.code().relation(rule.call.relation).name;
                let is_unasked = |given: &[String]| given.get(input.affixes).is_none_or(|next| **next != **name);
                if program.phrases.most_affixes.is_some_and(|most| affixes > most)
                    || affixes > input.affixes && speller.given.is_some_and(is_unasked)
                {
                    continue;
                }
                let output = |(form, state)| {
                    let chain = [&input.chain[..], &[rule.call.relation]].concat();
                    Analysis {
                        form,
                        chain,
                        affixes,
                        state,
                        stem: input.stem.clone(),
                        tokens: input.tokens.clone(),
                        ..input
                    }
                };
                let before = states.solver.stats().steps;
                let outputs = self.apply((position, rule), &input, (speller, &mut spelt[position]), states)?;
                observer.note_work(rule.call.relation, states.solver.stats().steps - before);
                agenda.extend(outputs.into_iter().rev().map(output));
            }
            speller.spelt.insert(form, spelt);
            found.push(input);
        }
        Ok(found)
    }
}
