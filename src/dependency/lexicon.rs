//! The entries of words, and the edges that pairs of them allow wherever they stand.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analysis::Edge;
use super::configure::Problem;
use crate::budget;
use crate::chart::{self, Sign};
use crate::engine::{Host, Runaway, Settings, Solver, Stop};
use crate::program::{self, Call, Code, Program, Word, WordRelation};
use crate::signature::Runs;
use crate::store::{Fail, NodeId, Recording};

/// So many verdicts on pairs of entries are kept from one sentence to the next.
const MOST_VERDICTS: usize = 1 << 20;

pub(super) struct Lexicon<'p> {
    pub root: Option<&'p Call>,
    morphology: chart::Parser<'p>,
    by_form: FxHashMap<String, Entries<'p>>,
    entries: u32,
    /// By label, head and dependent.
    verdicts: FxHashMap<(u32, u32, u32), bool>,
    solver: Solver<'p>,
}

pub(super) type Entries<'p> = Vec<Arc<Entry<'p>>>;

/// The vectors have an item for each label of the grammar.
pub(super) struct Entry<'p> {
    number: u32,
    pub sign: Sign<'p>,
    /// The fewest and the most edges.
    pub valency: Vec<(u64, u64)>,
    /// Whether an edge with the label may reach the word, or whether the word may stand at this place.
    pub accepts: Vec<bool>,
    pub blocks: Vec<bool>,
    /// For each tree, whether the entry has an `at`.
    is_placed: Vec<bool>,
    pub may_be_root: bool,
}

/// For one head and label: under each entry of the head, the words that may be such dependents.
pub(super) struct Candidates {
    pub head: usize,
    pub label: usize,
    pub by_entry: Vec<Runs>,
}

/// The edges that a sentence's entries allow.
pub(super) struct Possibilities {
    pub outgoing: Vec<Candidates>,
    /// For each word and entry, whether an edge with each label may reach it.
    pub incoming: Vec<Vec<Vec<bool>>>,
}

impl<'p> Lexicon<'p> {
    pub fn new(code: Code<'p>, root: Option<&'p Call>, settings: Settings, recording: Recording) -> Result<Self, Stop> {
        let (morphology, solver) =
            (chart::Parser::new(code, settings, recording)?, Solver::new(code, settings, recording));
        Ok(Lexicon {
            root,
            morphology,
            by_form: FxHashMap::default(),
            entries: 0,
            verdicts: FxHashMap::default(),
            solver,
        })
    }

    pub fn is_worth_keeping(&self) -> bool {
        self.morphology.is_small() && self.verdicts.len() < MOST_VERDICTS
    }

    pub fn runaway(&mut self) -> Option<Runaway> {
        self.morphology.suspects().0
    }

    pub fn sentence(&mut self, words: &[Word]) -> Result<Vec<Entries<'p>>, Stop> {
        let signature = &self.solver.code().program.signature;
        let mut entries = |word: &Word| {
            word.iter().map(|&spelling| self.entries_of(signature.text(spelling))).collect::<Result<Vec<_>, _>>()
        };
        words.iter().map(|word| Ok(entries(word)?.concat())).collect()
    }

    fn entries_of(&mut self, form: &str) -> Result<Entries<'p>, Stop> {
        if !self.by_form.contains_key(form) {
            let entries = self.morphology.signs(Some(form))?.into_iter().map(|sign| self.entry(sign)).collect();
            self.by_form.insert(form.into(), entries);
        }
        Ok(self.by_form[form].clone())
    }

    pub fn all_entries(&mut self) -> Result<Entries<'p>, Stop> {
        Ok(self.morphology.signs(None)?.into_iter().map(|sign| self.entry(sign)).collect())
    }

    pub fn unplaced_entries(&mut self) -> Vec<(&'p Call, usize)> {
        let Program { phrases, trees, .. } = self.solver.code().program;
        let placing: Vec<_> =
            (0..trees.trees.len()).filter(|&tree| trees.labels_of(tree, true).next().is_some()).collect();
        let unplaced = |entry: &'p program::Entry| {
            let found = self.entries_of(entry.forms.first().filter(|_| !placing.is_empty())?).ok()?;
            let own = || found.iter().filter(|found| found.sign.entry == entry.call.relation);
            placing.iter().find(|&&tree| own().any(|found| !found.is_placed[tree])).map(|&tree| (&entry.call, tree))
        };
        phrases.entries.iter().filter_map(unplaced).collect()
    }

    /// Reads off the goals that wait on the sign.
    fn entry(&mut self, sign: Sign<'p>) -> Arc<Entry<'p>> {
        let Program { signature, trees, .. } = self.solver.code().program;
        let (structure, labels) = (&sign.snapshot.structure, trees.labels.len());
        let (word, mut valency) = (structure.roots()[0], vec![None; labels]);
        let (mut accepts, mut blocks, mut is_placed) =
            (vec![true; labels], vec![false; labels], vec![false; trees.trees.len()]);
        let mut is_word = |node| {
            node == word
                || structure.sort(node) == structure.sort(word)
                    && self.solver.store().types.is_constant(structure.sort(node))
        };
        for (call, arguments) in sign.snapshot.goals() {
            let Some(relation) = call
                .relation
                .word_relation()
                .filter(|relation| relation.is_lexical() && is_word(arguments[relation.word()]))
            else {
                continue;
            };
            let is_place = relation == WordRelation::At;
            let named: Vec<_> = trees.covered(signature, structure.sort(arguments[0]), is_place).collect();
            for &label in &named {
                match relation {
                    WordRelation::Takes => {
                        let counts = &signature.extent(structure.sort(arguments[1])).ints;
                        let [fewest, most] = [counts.first().filter(|_| named.len() == 1), counts.last()]
                            .map(|end| end.unwrap_or(0) as u64);
                        let old: (u64, u64) = valency[label].unwrap_or((0, u64::MAX));
                        valency[label] = Some((old.0.max(fewest), old.1.min(most)));
                    }
                    WordRelation::Blocks => blocks[label] = true,
                    _ => {
                        let tree = trees.labels[label].tree;
                        trees.labels_of(tree, is_place).for_each(|other| accepts[other] &= named.contains(&other));
                        is_placed[tree] |= is_place;
                    }
                }
            }
        }
        self.entries += 1;
        let valency = valency.into_iter().map(Option::unwrap_or_default).collect();
        let mut entry = Entry { number: self.entries, sign, valency, accepts, blocks, is_placed, may_be_root: true };
        entry.may_be_root = self.may_hold(self.root, &[&entry]);
        Arc::new(entry)
    }

    /// Whether the statements may hold of these entries, with nothing known of where they stand.
    fn may_hold(&mut self, statements: impl IntoIterator<Item = &'p Call>, entries: &[&Entry<'p>]) -> bool {
        let mut statements = statements.into_iter().peekable();
        if statements.peek().is_none() {
            return true;
        }
        self.solver.begin(0);
        let words: Vec<_> = entries.iter().map(|entry| self.solver.load_first(&entry.sign.snapshot)).collect();
        statements.for_each(|statement| self.solver.demand(statement, &words));
        !self.solver.is_refuted()
    }

    fn allows(&mut self, label: usize, head: &Entry<'p>, dependent: &Entry<'p>) -> bool {
        let key = (label as u32, head.number, dependent.number);
        dependent.accepts[label]
            && self.verdicts.get(&key).copied().unwrap_or_else(|| {
                let verdict =
                    self.may_hold(&self.solver.code().program.trees.labels[label].statements, &[head, dependent]);
                *self.verdicts.entry(key).or_insert(verdict)
            })
    }

    pub fn candidates(&mut self, problem: &Problem<'_, 'p>) -> Result<Possibilities, Stop> {
        let (trees, words) = (&self.solver.code().program.trees, &problem.words);
        let none = |entries: &Entries| vec![vec![false; trees.labels.len()]; entries.len()];
        let mut found = Possibilities {
            outgoing: Vec::new(),
            incoming: words.iter().inspect(|_| budget::tick()).map(none).collect(),
        };
        self.solver.restart();
        for label in (0..problem.trees(trees)).flat_map(|tree| trees.labels_of(tree, false)) {
            let takes = |entry: &Entry| entry.valency[label] != (0, 0);
            for (head, entries) in
                words.iter().enumerate().filter(|(_, entries)| entries.iter().any(|entry| takes(entry)))
            {
                let mut by_entry = Vec::new();
                for entry in entries {
                    let mut dependents = Vec::new();
                    for (word, others) in words.iter().enumerate().filter(|&(word, _)| word != head && takes(entry)) {
                        for (position, other) in others.iter().enumerate() {
                            let is_given = problem
                                .given
                                .map(|given| given.edge(trees.labels[label].tree, word) == Some(Edge { head, label }));
                            if is_given.unwrap_or_else(|| self.allows(label, entry, other)) {
                                found.incoming[word][position][label] = true;
                                dependents.push((word as i64 + 1, word as i64 + 1));
                            }
                        }
                    }
                    by_entry.push(dependents.into_iter().collect::<Runs>());
                    budget::check()?;
                }
                found.outgoing.push(Candidates { head, label, by_entry });
            }
        }
        Ok(found)
    }
}

impl<'p> Entry<'p> {
    /// Makes the word's node a copy of the sign.
    pub fn impose(&self, word: NodeId, host: &mut Host<'_, 'p>) -> Result<(), Fail> {
        let (roots, store) = (host.load(&self.sign.snapshot), host.store());
        // A frozen structure does not record that its goals are about the same constant.
        let sort = store.sort(roots[0]);
        let same = if store.types.is_constant(sort) { &roots[..] } else { &roots[..1] };
        same.iter().try_for_each(|&root| if store.sort(root) == sort { store.unify(root, word) } else { Ok(()) })
    }
}
