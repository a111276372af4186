//! From the predications of an MRS to the words and the rules that may express them, each told which ones it stands for.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget;
use crate::chart::lexicon::{Analysis, LONGEST_CHAIN, Lexicon, MOST_CHAINS};
use crate::chart::states::{StateId, States};
use crate::chart::tables::Taker;
use crate::engine::{Snapshot, Solver, Stop};
use crate::program::generation::normal;
use crate::program::transfer::{Outline, TransferRule};
use crate::program::{Call, Duty, Program};
use crate::semantics::{self, Input, Signpost};
use crate::signature::{Feature, Signature, Sort, Symbol};
use crate::source::closest;
use crate::store::Frozen;

/// The entries by their meanings. Each is known by its position.
pub(super) struct Index {
    /// Under each predicate or constant that its own text has as a string. So most entries need never be expanded.
    by_string: FxHashMap<String, Vec<u32>>,
    /// The others, under their predications.
    by_signposts: FxHashMap<Vec<Signpost>, Vec<u32>>,
    /// Each with the entry that it calls for.
    triggers: Vec<(TransferRule, u32)>,
    /// From a sign to its predications.
    path: Vec<Feature>,
}

/// A word for these predications.
#[derive(Clone)]
pub(super) struct Word {
    pub parts: FixedBitSet,
    /// Its sign has all that the input says of them.
    pub analysis: Analysis,
}

pub(super) struct Lookup<'a, 'p> {
    pub index: &'a Index,
    pub input: &'a Input<'a>,
    pub lexicon: &'a mut Lexicon,
    pub states: &'a mut States<'p>,
    /// The predications that each signpost may lead to.
    pub candidates: FxHashMap<Signpost, Vec<usize>>,
}

/// The path to each item of the list or the difference list at this one, and what is known of that item.
fn predications(signature: &Signature, sign: &Frozen, path: &[Feature]) -> Vec<(Vec<Feature>, Signpost)> {
    let [list, last, predicate, constant] = ["list", "last", "pred", "carg"].map(|name| signature.feature(name));
    let mut path = path.strip_suffix(list.as_slice()).unwrap_or(path).to_vec();
    let Some(wrapper) = sign.follow(sign.roots()[0], path.iter().copied()).filter(|_| !path.is_empty()) else {
        return Vec::new();
    };
    let [first, end] = [list, last].map(|feature| sign.value(wrapper, feature?));
    path.extend(list.filter(|_| first.is_some()));
    let (mut cell, mut found) = (first.or(Some(wrapper)), Vec::new());
    while let Some(here) = cell.filter(|_| cell != end && found.len() < sign.len())
        && let Some(item) = sign.value(here, Feature::HD)
    {
        let sort = |feature: Option<Feature>| sign.sort_at(signature, item, &[feature?]);
        let constant = if let Some(Sort::Str(text)) = sort(constant) { Some(text) } else { None };
        found.push((
            [&path[..], &[Feature::HD]].concat(),
            Signpost { predicate: sort(predicate).unwrap_or(sign.sort(item)), constant },
        ));
        path.push(Feature::TL);
        cell = sign.value(here, Feature::TL);
    }
    found
}

impl Index {
    pub fn new(solver: &mut Solver) -> Result<Index, Stop> {
        let (code, Program { signature, phrases, semantics, .. }) = (solver.code(), solver.code().program);
        let usual = ["rels", "liszt", "restr"].iter().find_map(|name| signature.feature(name));
        let path = semantics.iter().flat_map(|own| {
            own.path.iter().chain(if own.predications.is_empty() { usual.as_slice() } else { &own.predications })
        });
        let (by_string, by_signposts, triggers) = Default::default();
        let mut index = Index { by_string, by_signposts, triggers, path: path.copied().collect() };
        let (telling, mut silent) =
            (["pred", "carg"].iter().filter_map(|name| signature.feature(name)).collect_vec(), FxHashMap::default());
        for (position, entry) in
            (0..).zip(&phrases.entries).filter(|(_, entry)| !phrases.generation.ignored.contains(&entry.call.relation))
        {
            budget::check()?;
            let relation = code.relation(entry.call.relation);
            let strings = relation.clauses.iter().flat_map(|clause| clause.strings_at(&telling)).collect_vec();
            silent.insert(&*relation.name, position);
            for &string in &strings {
                index.by_string.entry(normal(signature.text(string))).or_default().push(position);
            }
            if strings.is_empty() {
                solver.begin(0);
                let roots = solver.call(&entry.call);
                let Some(Snapshot { structure, .. }) = solver.propagate(roots, &mut ())? else { continue };
                let signposts = predications(signature, &structure, &index.path).into_iter().map(|(_, own)| own);
                index.by_signposts.entry(signposts.collect()).or_default().push(position);
            }
        }
        let rules = phrases.instances(Duty::Trigger).filter_map(|call| semantics::transfer_rule(solver, call));
        index.triggers =
            rules.filter_map(|rule| silent.get(rule.trigger.as_deref()?).map(|&entry| (rule, entry))).collect();
        Ok(index)
    }

    /// The predicate that was perhaps meant.
    pub fn nearest(&self, name: &str, signature: &Signature) -> Option<String> {
        let others = self
            .by_signposts
            .keys()
            .flatten()
            .map(|own| normal(&semantics::predicate_name(signature, own.predicate)))
            .collect_vec();
        let known = self.by_string.keys().chain(&others).map(String::as_str).sorted().collect_vec();
        closest(name, known).filter(|&other| other != name).map(Into::into)
    }
}

impl<'p> Lookup<'_, 'p> {
    fn program(&self) -> &'p Program {
        self.states.solver.code().program
    }

    fn candidates(&mut self, signpost: Signpost) -> &[usize] {
        let input = self.input;
        self.candidates
            .entry(signpost)
            .or_insert_with(|| (0..input.parts.len()).filter(|&part| input.may_be(part, signpost)).collect())
    }

    /// The state for each way to pair the predications at the path with the input's, with those of the input.
    /// `like` is the state that gives them their dot, and for a rule, their restrictor.
    pub fn instances(
        &mut self,
        general: StateId,
        path: &[Feature],
        like: StateId,
    ) -> Result<Vec<(FixedBitSet, StateId)>, Stop> {
        let own = predications(&self.program().signature, &self.states[general].snapshot.structure, path);
        let none = FixedBitSet::with_capacity(self.input.parts.len());
        if own.is_empty() {
            return Ok(vec![(none, like)]);
        }
        let (choices, mut found) =
            (own.iter().map(|&(_, signpost)| self.candidates(signpost).to_vec()).collect_vec(), Vec::new());
        for parts in choices
            .into_iter()
            .multi_cartesian_product()
            .inspect(|_| budget::tick())
            .filter(|parts| parts.iter().all_unique())
        {
            let (dot, States { solver, states, .. }) = (self.states[like].dot, &mut *self.states);
            solver.begin(0);
            let (roots, store) = (solver.load(&states[general.index()].snapshot), solver.store());
            let mut impose = |((path, _), &part): (&(Vec<_>, _), _)| {
                store.mention_path(roots[0], path).and_then(|node| self.input.impose(store, node, part))
            };
            if own.iter().zip(&parts).try_for_each(&mut impose).is_err() {
                continue;
            } else if dot.is_some() {
                solver.restrict();
            }
            let (snapshot, mut set) = (solver.propagate(roots, &mut ())?, none.clone());
            set.extend(parts);
            found.extend(snapshot.map(|snapshot| (set, self.states.intern(snapshot, dot, None))));
        }
        Ok(found)
    }

    /// Those of the lexicon that have a meaning, and those without that the outline calls for.
    pub fn listed(&mut self, outline: &Outline) -> Result<Vec<Word>, Stop> {
        let (index, program, mut entries) = (self.index, self.program(), Vec::new());
        let (generation, signature) = (&program.phrases.generation, &program.signature);
        for part in &self.input.parts {
            // A predicate that starts with `_` is that of a word, and stands for no other.
            let names =
                generation.interface.below(&part.name).take(if part.name.starts_with('_') { 1 } else { usize::MAX });
            let constant = part.constant.map(|text| normal(signature.text(text)));
            entries.extend(names.chain(constant.as_deref()).filter_map(|key| index.by_string.get(key)).flatten());
        }
        for (signposts, own) in &index.by_signposts {
            let is_wanted = signposts.iter().all(|&signpost| !self.candidates(signpost).is_empty());
            entries.extend(own.iter().filter(|_| is_wanted && !(signposts.is_empty() && generation.needs_triggers)));
        }
        let mut called = FxHashSet::default();
        for (rule, entry) in &index.triggers {
            if !called.contains(entry)
                && semantics::matches((program, &mut self.states.solver.store().types), rule, outline)
            {
                called.insert(*entry);
            }
        }
        let mut words = Vec::new();
        for position in entries.into_iter().chain(called.iter().copied()).sorted().dedup() {
            let entry = &program.phrases.entries[position as usize];
            let own = self.words(&entry.call, &entry.forms[0], None)?;
            let is_uncalled = generation.needs_triggers && !called.contains(&position);
            words.extend(own.into_iter().filter(|word| !(word.parts.is_clear() && is_uncalled)));
        }
        Ok(words)
    }

    /// The generic entries for a predication that has a constant.
    pub fn generic(&mut self, part: usize) -> Result<Vec<Word>, Stop> {
        let (program, mut words) = (self.program(), Vec::new());
        let Some(constant) = self.input.parts[part].constant else { return Ok(words) };
        for entry in &program.phrases.generation.generics {
            words.extend(self.words(entry, program.signature.text(constant), Some(constant))?);
        }
        words.retain(|word| word.parts.contains(part));
        Ok(words)
    }

    fn words(&mut self, entry: &'p Call, stem: &str, constant: Option<Symbol>) -> Result<Vec<Word>, Stop> {
        let mut words = Vec::new();
        for sign in self.entry(entry, constant)? {
            let word = |(parts, state)| Word {
                parts,
                analysis: Analysis { state, ..Analysis::of_entry(entry.relation, stem, sign) },
            };
            words.extend(self.instances(sign, &self.index.path, sign)?.into_iter().map(word));
        }
        Ok(words)
    }

    /// A generic one gets the constant in the first of its predications that has room for one.
    fn entry(&mut self, entry: &'p Call, constant: Option<Symbol>) -> Result<Vec<StateId>, Stop> {
        let (signature, signs) = (&self.program().signature, self.lexicon.entry((entry, None), self.states, &mut ())?);
        let (Some(constant), Some(feature), &[sign]) = (constant, signature.feature("carg"), &signs[..]) else {
            return Ok(signs);
        };
        let structure = &self.states[sign].snapshot.structure;
        let mut paths = predications(signature, structure, &self.index.path)
            .into_iter()
            .map(|(path, _)| [path, vec![feature]].concat());
        let Some(path) = paths.find(|path| structure.sort_at(signature, structure.roots()[0], path).is_some()) else {
            return Ok(Vec::new());
        };
        self.states.solver.begin(0);
        let (root, store) = (self.states.load(sign), self.states.solver.store());
        match store.mention_path(root, &path).and_then(|node| store.narrow(node, Sort::Str(constant))) {
            Ok(()) => self.states.conclude(entry, vec![root], &mut ()),
            Err(_) => Ok(Vec::new()),
        }
    }

    /// Adds what lexical rules make of the words, with their spelling. A rule's own predications must be the input's too.
    pub fn inflect(&mut self, words: &mut Vec<Word>) -> Result<(), Stop> {
        let Program { phrases, signature, conventions, .. } = self.program();
        let mut rules = Vec::new();
        for (position, rule) in phrases
            .lexical_rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| !phrases.generation.ignored.contains(&rule.call.relation))
        {
            let Some(first) = words.first() else { break };
            self.states.may_derive(position, first.analysis.state)?;
            let opening = self.states.tables.taker(Taker::Lexical(position)).map(|(opening, _)| &opening.structure);
            let own = opening
                .map(|opening| predications(signature, opening, &phrases.generation.rule_predications))
                .unwrap_or_default();
            rules.extend(
                own.into_iter().all(|(_, signpost)| !self.candidates(signpost).is_empty()).then_some((position, rule)),
            );
        }
        for done in 0.. {
            let Some(input) = words.get(done).cloned() else { break };
            let Analysis { form, chain, affixes, state, .. } = &input.analysis;
            if chain.len() >= LONGEST_CHAIN + phrases.most_affixes.unwrap_or(0) || words.len() >= MOST_CHAINS {
                return Err(Stop::Loop(chain.last().copied().unwrap_or(input.analysis.entry)));
            }
            budget::check()?;
            for &(position, rule) in
                rules.iter().filter(|_| conventions.lexical_depth.is_none_or(|depth| chain.len() < depth))
            {
                let affixes = affixes + usize::from(rule.spelling.is_affix());
                if phrases.most_affixes.is_some_and(|most| affixes > most)
                    || !self.states.may_derive(position, *state)?
                {
                    continue;
                }
                for output in self.lexicon.application(position, *state, self.states)?.to_vec() {
                    let Some(form) = rule.spelling.apply(form) else { continue };
                    let count =
                        predications(signature, &self.states[output].snapshot.structure, &self.index.path).len();
                    let instances = match count == input.parts.count_ones(..) {
                        true => vec![(input.parts.clone(), output)],
                        false => self.instances(output, &self.index.path, output)?,
                    };
                    let chain = [&chain[..], &[rule.call.relation]].concat();
                    let analysis = |state| Analysis {
                        form: form.clone(),
                        chain: chain.clone(),
                        affixes,
                        state,
                        ..input.analysis.clone()
                    };
                    words.extend(instances.into_iter().map(|(parts, state)| Word { parts, analysis: analysis(state) }));
                }
            }
        }
        Ok(())
    }
}
