//! What parsing from principles adds to a rule: a sign's words are the chart's to give, and they may be apart.

use super::coverage::Target;
use super::states::{StateId, States};
use crate::engine::{Observer, Solver, Stop};
use crate::program::{Call, Daughter, RelationId, Theory};
use crate::signature::{Feature, Sort, Symbol, TypeId};
use crate::store::{Fail, Frozen, NodeId, Store};

/// What a schema that has found some daughters says of its mother's words. Most orders fail on that alone.
#[derive(Default)]
pub(super) struct Outline {
    is_compact: bool,
    /// The words that she starts with, and those that she ends with.
    first: Vec<Symbol>,
    last: Vec<Symbol>,
}

impl<'p> States<'p> {
    pub fn theory(&self) -> Option<&'p Theory> {
        self.solver.code().program.signs.theory.as_ref()
    }

    /// The signs without daughters that have these words, each with its leaf. If there is an entry, they are that.
    pub fn leaves(
        &mut self,
        entry: Option<StateId>,
        form: &str,
        observer: &mut impl Observer,
    ) -> Result<Vec<(RelationId, StateId)>, Stop> {
        let mut found = Vec::new();
        for position in 0..self.tables.leaves.len() {
            let (call, Ok(sign)) = self.pose_leaf(position, form, false) else { continue };
            let entry = entry.map(|entry| self.load(entry));
            if entry.is_none_or(|entry| self.solver.store().unify(entry, sign).is_ok()) {
                found.extend(self.conclude(call, vec![sign], observer)?.into_iter().map(|sign| (call.relation, sign)));
            }
        }
        Ok(found)
    }

    /// False if a short search shows that no sign without daughters starts with these words and has more.
    pub fn may_go_on(&mut self, form: &str) -> bool {
        (0..self.tables.leaves.len())
            .any(|position| self.pose_leaf(position, form, true).1.is_ok() && !self.solver.is_refuted())
    }

    fn pose_leaf(&mut self, position: usize, form: &str, goes_on: bool) -> (&'p Call, Result<NodeId, Fail>) {
        let (call, opening) = &self.tables.leaves[position];
        self.solver.begin(form.split_whitespace().count() as u32);
        let (roots, store) = (self.solver.load(opening), self.solver.store());
        store.blame(call.span);
        let end = store.make(Sort::Type(if goes_on { TypeId::NE_LIST } else { TypeId::E_LIST }));
        let words = make_words(store, form);
        let words = store.make_cells(&words, end);
        (call, store.unify(roots[1], words).map(|()| roots[0]))
    }

    /// Whether the next daughter can be a schema's last, so that the result depends on the target.
    pub fn may_finish(&self, active: StateId) -> bool {
        self.theory()
            .and(self[active].dot)
            .is_some_and(|dot| !self.rule(dot).daughters[dot.daughter as usize + 1..].contains(&Daughter::Sign))
    }

    /// Whether the next daughter may leave a gap among the words that the rule has.
    pub fn allows_gap(&mut self, active: StateId) -> Result<bool, Stop> {
        Ok(!self.outline(active)?.is_compact)
    }

    /// False if the schema is seen not to build a mother with the target's words.
    pub fn allows(&mut self, active: StateId, target: Target) -> Result<bool, Stop> {
        let Some(words) = target.words else { return Ok(true) };
        let Outline { is_compact, first, last } = self.outline(active)?;
        Ok(!(*is_compact && target.has_gap) && words.starts_with(first) && words.ends_with(last))
    }

    fn outline(&mut self, active: StateId) -> Result<&Outline, Stop> {
        if self[active].outline.is_none() {
            self.states[active.index()].outline = Some(Box::new(self.draw_outline(active)?));
        }
        Ok(self[active].outline.as_deref().expect("it has been drawn"))
    }

    /// It says nothing while more than one daughter may be missing.
    fn draw_outline(&mut self, active: StateId) -> Result<Outline, Stop> {
        let (Some(theory), Some(dot)) = (self.theory(), self[active].dot) else { return Ok(Outline::default()) };
        let snapshot = &self.states[active.index()].snapshot;
        let (structure, rest) = (&snapshot.structure, &self.rule(dot).daughters[dot.daughter as usize..]);
        let is_empty = |&list: &NodeId| structure.sort(list) == Sort::Type(TypeId::E_LIST);
        let later = &structure.roots()[2..][..rest.len() - usize::from(rest[0] == Daughter::Sign)];
        if !later.iter().all(is_empty) {
            return Ok(Outline::default());
        }

        let mut outline = Outline::default();
        let path = self.solver.code().program.signs.phonology.iter().copied();
        if let Some(phonology) = structure.follow(structure.roots()[0], path) {
            let end;
            (outline.first, end) = known_words(structure, phonology);
            let mut sums =
                snapshot.goals().filter(|(call, nodes)| call.relation == RelationId::APPEND && nodes[2] == end);
            let back = sums.next().map(|(_, nodes)| known_words(structure, nodes[1]));
            outline.last = back.filter(|(_, end)| is_empty(end)).map(|(words, _)| words).unwrap_or_default();
        }
        let species = structure.sort(structure.roots()[0]);
        outline.is_compact =
            self.tables.compact.is_some_and(|compact| self.solver.store().types.subsumes(compact, species))
                || !theory.discontinuous.is_empty() && !self.may_be_apart(active)?;
        Ok(outline)
    }

    /// Whether the mother of the state may be none of the `compact` signs.
    pub fn may_be_apart(&mut self, state: StateId) -> Result<bool, Stop> {
        self.solver.begin(0);
        let (mother, calls) = (self.load(state), self.theory().map_or(&[][..], |theory| &theory.discontinuous));
        calls.iter().for_each(|call| self.solver.demand(call, &[mother]));
        self.solver.settle(&mut ())
    }

    /// Those of a sign, if they are all known.
    pub fn words(&self, sign: StateId) -> Option<Vec<Symbol>> {
        let (structure, signs) = (&self[sign].snapshot.structure, &self.solver.code().program.signs);
        let (words, end) = known_words(structure, structure.follow(structure.roots()[0], signs.phonology.clone())?);
        (structure.sort(end) == Sort::Type(TypeId::E_LIST)).then_some(words)
    }
}

/// Adds to the solver's problem what the target says of the mother. Returns where she is then, unless that fails.
pub(super) fn pronounce(
    solver: &mut Solver,
    mother: NodeId,
    target: Target,
    observer: &mut impl Observer,
) -> Result<Option<NodeId>, Stop> {
    let signs = &solver.code().program.signs;
    let Some(theory) = &signs.theory else { return Ok(Some(mother)) };
    if target.is_restricted {
        solver.restrict();
    }
    let Some(words) = target.words else { return interleave(solver, mother, observer) };
    let words: Vec<_> = words.iter().map(|&word| Sort::Str(word)).collect();
    let holds = give_words(solver, mother, &words).is_ok();
    theory.discontinuous.iter().filter(|_| target.has_gap).for_each(|call| solver.demand(call, &[mother]));
    Ok(holds.then_some(mother))
}

fn give_words(solver: &mut Solver, sign: NodeId, words: &[Sort]) -> Result<(), Fail> {
    let (signs, store) = (&solver.code().program.signs, solver.store());
    signs.theory.iter().for_each(|theory| store.blame(theory.span));
    let words: Vec<_> = words.iter().map(|&word| store.make(word)).collect();
    let (words, phonology) = (store.make_list(&words), store.mention_path(sign, &signs.phonology)?);
    store.unify(phonology, words)
}

/// For a generator. The goal that is added is the last to be split, so it mostly just tests what the principles say.
fn interleave(solver: &mut Solver, mother: NodeId, observer: &mut impl Observer) -> Result<Option<NodeId>, Stop> {
    let signs = &solver.code().program.signs;
    let (daughters, store) = (signs.daughters_of(solver.store(), mother), solver.store());
    let length = daughters.iter().map(|&daughter| signs.words_of(store, daughter).len()).sum();
    let Some(theory) = signs.theory.as_ref().filter(|_| !daughters.is_empty()) else { return Ok(None) };
    solver.ask_for(vec![mother]);
    if give_words(solver, mother, &vec![Sort::Type(TypeId::STRING); length]).is_err() || !solver.settle(observer)? {
        return Ok(None);
    }
    let (mother, mut lists) = (solver.roots()[0], Vec::new());
    for daughter in signs.daughters_of(solver.store(), mother) {
        let sort = solver.store().sort(daughter);
        let is_compact =
            !solver.store().types.overlap(sort, theory.phrases) || !solver.allows(&theory.discontinuous, daughter);
        let (words, store) = (signs.words_of(solver.store(), daughter), solver.store());
        let blocks = words.chunks(if is_compact { usize::MAX } else { 1 });
        let blocks: Vec<_> = blocks.map(|block| store.make_list(block)).collect();
        lists.push(store.make_list(&blocks));
    }
    let (lists, phonology) = (solver.store().make_list(&lists), solver.store().follow(mother, &signs.phonology));
    Ok(phonology.map(|phonology| solver.demand(&theory.interleaving, &[lists, phonology])).map(|()| mother))
}

pub(super) fn make_words(store: &mut Store, form: &str) -> Vec<NodeId> {
    form.split_whitespace().map(|word| store.make(Sort::Str(store.signature().symbol(word)))).collect()
}

/// The words that a list starts with, and the rest of it.
fn known_words(structure: &Frozen, mut list: NodeId) -> (Vec<Symbol>, NodeId) {
    let mut words = Vec::new();
    while let Some((word, rest)) = structure.value(list, Feature::HD).zip(structure.value(list, Feature::TL))
        && let (Sort::Str(word), true) = (structure.sort(word), words.len() < structure.len())
    {
        words.push(word);
        list = rest;
    }
    (words, list)
}
