//! The store once all the input has been read, and the rules that came nearest to firing on it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Rewriter;
use super::pool::EntryId;
use crate::budget;
use crate::engine::branch::Branch;
use crate::engine::event::Observer;
use crate::engine::goals::Rank;
use crate::engine::search::{SLICE, Search};
use crate::engine::{Answer, Machine, Stop, Undecided, lazy};
use crate::program::RelationId;
use crate::program::chr::{FunctorId, Place, Rule, Stored};
use crate::store::{Frozen, Keep, NodeId, Store};

/// So many heads are matched, at most, to find the rules that are stuck.
const PATIENCE: u32 = 1 << 20;

/// A constraint, or a word or symbol with its positions. `A` has the arguments.
#[derive(Clone)]
pub(crate) struct Item<A = Frozen> {
    pub relation: RelationId,
    pub words: Option<Range<usize>>,
    pub arguments: A,
}

pub(crate) struct FinalStore {
    /// By position, and without `eof`.
    pub symbols: Vec<Item>,
    /// Its conditions are the constraints, and any other goals that wait.
    pub constraints: Answer,
}

/// A grammar rule whose first heads match.
pub(crate) struct Stuck<'p> {
    pub rule: &'p Rule,
    pub matched: Vec<Item>,
    pub obstacle: Obstacle,
}

pub(crate) enum Obstacle<I = Item> {
    /// Nothing of the next head's name is there.
    Missing,
    /// This is, but its arguments do not match.
    Mismatch(I),
    Guard,
    /// All its heads match. The one that came last was passive, or else the rule would have removed them.
    Passive,
}

impl<'p> Machine<'p> {
    /// Runs to the next state in which only the choice of a reading is left.
    pub fn next_store(&mut self, observer: &mut impl Observer) -> Result<FinalStore, Stop> {
        if self.is_at_final_store() {
            self.search.abandon();
        }
        for steps in 1u64.. {
            if self.is_at_final_store() {
                break;
            }
            self.step(SLICE, observer)?;
            if steps.is_multiple_of(8) {
                budget::check()?;
            }
        }
        let search = &mut self.search;
        search.branch.progress.faults.check()?;
        Ok(FinalStore {
            symbols: search.chr.symbols(&mut search.branch, usize::MAX),
            constraints: Answer::of(&mut search.branch, Undecided::Implied),
        })
    }

    fn is_at_final_store(&mut self) -> bool {
        let (is_at_rest, search) = (self.is_at_rest(), &mut self.search);
        is_at_rest
            && (self.settings.no_search
                || lazy::next_to_split(&mut search.branch, Rank::ANSWERING)
                    .is_none_or(|goal| search.branch.goals[goal].is_open(Rank::Recognition)))
    }

    /// At a final store. For each rule, the way in which it gets furthest. The nearest to firing come first.
    pub fn stuck_rules(&mut self) -> Vec<Stuck<'p>> {
        let (search, mut lists) = (&mut self.search, FxHashMap::<_, Vec<_>>::default());
        for entry in search.chr.pool.alive() {
            let (functor, start) = (search.chr.pool[entry].functor, search.chr.pool[entry].ends[0]);
            [None, Some(start)].into_iter().for_each(|start| lists.entry((functor, start)).or_default().push(entry));
        }
        let mut survey = Survey { lists: &lists, patience: PATIENCE, best: None };
        let mut found = Vec::new();
        for rule in search.branch.code.program.chr.rules.iter().filter(|rule| rule.arrow.is_grammatical) {
            search.chr.bindings = vec![None; rule.variables.len()];
            survey.extend(search, rule, &mut Vec::new());
            found.extend(survey.best.take());
        }
        found.sort_by_key(|(nearness, _)| std::cmp::Reverse(*nearness));
        found.into_iter().map(|(_, stuck)| stuck).collect()
    }
}

impl<'p> Rewriter<'p> {
    pub(super) fn item(&self, branch: &Branch<'p>, entry: EntryId) -> Item<SmallVec<[NodeId; 4]>> {
        let (functor, [from, to]) = (self.pool[entry].functor, self.pool[entry].ends);
        let relation = branch.code.program.chr[functor].call.relation;
        let words = matches!(branch.code.relation(relation).stored(), Some(Stored::Symbol(_)))
            .then_some(from as usize..to as usize);
        Item { relation, words, arguments: self.pool.arguments(entry).into() }
    }

    /// The newest words and symbols, by position.
    pub(in crate::engine) fn symbols(&mut self, branch: &mut Branch<'p>, most: usize) -> Vec<Item> {
        let is_listed =
            |&entry: &EntryId| self.pool[entry].functor != FunctorId::EOF && self.item(branch, entry).words.is_some();
        let mut entries: Vec<_> = self.pool.alive().filter(is_listed).collect();
        entries.drain(..entries.len().saturating_sub(most));
        entries.sort_by_key(|&entry| self.pool[entry].ends);
        entries.into_iter().map(|entry| self.frozen_item(branch, entry)).collect()
    }

    fn frozen_item(&mut self, branch: &mut Branch<'p>, entry: EntryId) -> Item {
        self.item(branch, entry).frozen(&mut branch.store)
    }
}

impl Item<SmallVec<[NodeId; 4]>> {
    pub fn frozen(&self, store: &mut Store) -> Item {
        Item {
            relation: self.relation,
            words: self.words.clone(),
            arguments: store.freeze(&self.arguments, Keep::Value),
        }
    }
}

/// Whether all its names are there; the words that it covers; the heads that match.
type Nearness = (bool, u32, usize);

struct Survey<'a, 'p> {
    /// By functor, and by start if that matters.
    lists: &'a FxHashMap<(FunctorId, Option<u32>), Vec<EntryId>>,
    patience: u32,
    best: Option<(Nearness, Stuck<'p>)>,
}

impl<'p> Survey<'_, 'p> {
    fn extend(&mut self, search: &mut Search<'p>, rule: &'p Rule, matched: &mut Vec<EntryId>) {
        let Some(head) = rule.heads.get(matched.len()) else {
            search.chr.bind_ends(&mut search.branch, rule, matched);
            // A guard on one word only sorts the words.
            let sorts_words = matched.len() == 1 && rule.heads[0].functor == FunctorId::WORD;
            if !sorts_words && rule.guard.as_ref().is_some_and(|guard| !search.chr.passes(&mut search.branch, guard)) {
                self.note(search, rule, matched, Obstacle::Guard);
            } else if !sorts_words && rule.arrow.removes && rule.absent.is_empty() {
                self.note(search, rule, matched, Obstacle::Passive);
            }
            return;
        };
        let start = matched.last().filter(|_| head.place != Place::Anywhere).map(|&left| search.chr.pool[left].ends[1]);
        let (bindings, mut misfit, mut fits) = (search.chr.bindings.clone(), None, false);
        for &entry in self
            .lists
            .get(&(head.functor, start))
            .into_iter()
            .flatten()
            .filter(|entry| !matched.contains(entry))
            .collect::<Vec<_>>()
        {
            let Some(patience) = self.patience.checked_sub(1) else { return };
            self.patience = patience;
            if search.chr.matches_head(&mut search.branch.store, entry, head) {
                matched.push(entry);
                self.extend(search, rule, matched);
                (_, fits) = (matched.pop(), true);
            } else if head.functor != FunctorId::WORD {
                misfit = Some(entry);
            }
            search.chr.bindings.clone_from(&bindings);
        }
        if !fits && !matched.is_empty() {
            self.note(search, rule, matched, misfit.map_or(Obstacle::Missing, Obstacle::Mismatch));
        }
    }

    fn note(&mut self, search: &mut Search<'p>, rule: &'p Rule, matched: &[EntryId], obstacle: Obstacle<EntryId>) {
        let misfit = if let Obstacle::Mismatch(entry) = &obstacle { Some(entry) } else { None };
        let spans = matched.iter().chain(misfit).map(|&entry| search.chr.pool[entry].ends);
        let nearness = (!matches!(obstacle, Obstacle::Missing), spans.map(|[from, to]| to - from).sum(), matched.len());
        if self.best.as_ref().is_none_or(|(best, _)| *best < nearness) {
            let obstacle = match obstacle {
                Obstacle::Mismatch(entry) => Obstacle::Mismatch(search.chr.frozen_item(&mut search.branch, entry)),
                Obstacle::Guard => Obstacle::Guard,
                Obstacle::Passive => Obstacle::Passive,
                Obstacle::Missing => Obstacle::Missing,
            };
            let matched = matched.iter().map(|&entry| search.chr.frozen_item(&mut search.branch, entry)).collect();
            self.best = Some((nearness, Stuck { rule, matched, obstacle }));
        }
    }
}
