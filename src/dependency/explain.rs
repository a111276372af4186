//! Why a sentence has no analysis.
//!
//! The propagator that fails says little, because any of them might have been the one to notice. So the
//! problem is solved again with less required of it, and the best of those analyses is examined: which
//! rule of word order it breaks, or which edges it lacks, and what speaks against each candidate.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::analysis::{Analysis, Edge};
use super::configure::{Problem, Rigour};
use super::lexicon::{Entries, Entry};
use super::violation::{Violation, inversions, violations};
use super::{Parser, pose};
use crate::budget::{self, PATIENCE};
use crate::engine::{Miss, Misses, Settings, Solver, Stop, heed};
use crate::program::{Trees, Word};
use crate::store::Recording;

/// The best of so many analyses is examined.
const COMPARED: usize = 300;
const MOST_TROUBLES: usize = 3;

#[derive(Default)]
pub(crate) struct Diagnosis {
    pub nearest: Option<Analysis>,
    pub troubles: Vec<Trouble>,
}

pub(crate) enum Trouble {
    /// Its entries all fail, or lexical rules do not make it.
    NoEntry(usize),
    Order(usize, Violation),
    NoHead {
        tree: usize,
        word: usize,
        candidates: Vec<Candidate>,
    },
    Unsaturated {
        slot: Edge,
        wanted: u64,
        found: u64,
        candidates: Vec<Candidate>,
    },
    /// The edges are all there. This word at the top, or else all of them together, do not satisfy the statements.
    Statements(Option<usize>, Option<Box<Miss>>),
}

pub(crate) struct Candidate {
    pub word: usize,
    pub edge: Edge,
    pub objection: Objection,
}

pub(crate) enum Objection {
    Statement(Box<Miss>),
    /// The head has all the dependents that it takes.
    Full,
    /// The word is needed where it is.
    Attached(Edge),
    Cycle,
    /// Its entry does not let the label reach it.
    Unfit,
    /// Only other entries, or other edges, would allow it.
    Elsewhere,
}

struct Examination<'a, 'p> {
    parser: &'a mut Parser<'p>,
    problem: Problem<'a, 'p>,
    grammar: &'p Trees,
    settings: Settings,
}

impl<'p> Parser<'p> {
    pub fn diagnose(&mut self, words: &[Word], typed: &[String]) -> Result<Diagnosis, Stop> {
        let problem = Problem::new(self.lexicon.sentence(words)?, typed);
        if let Some(word) = problem.words.iter().position(Vec::is_empty) {
            return Ok(Diagnosis { nearest: None, troubles: vec![Trouble::NoEntry(word)] });
        }
        let settings = Settings { no_search: false, expand: false, ..self.solver.settings() };
        let mut examination =
            Examination { grammar: &self.solver.code().program.trees, parser: self, problem, settings };
        Ok(examination.word_order().or_else(|| examination.fragments()).unwrap_or_default())
    }
}

impl<'p> Examination<'_, 'p> {
    /// The analysis with the lowest cost, among the first few.
    fn best<C: Ord>(&mut self, rigour: Rigour, cost: impl Fn(&Analysis) -> C) -> Option<Analysis> {
        self.parser.solver = Solver::new(self.parser.solver.code(), self.settings, Recording::Off);
        let mut found = Vec::new();
        budget::briefly(PATIENCE / 8, || {
            self.parser.solve(&Problem { rigour, ..self.problem.clone() }, &mut (), &mut |_, model, solver| {
                found.push(model.analysis(solver.store()));
                if found.len() < COMPARED { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        });
        found.into_iter().min_by_key(cost)
    }

    fn word_order(&mut self) -> Option<Diagnosis> {
        let (words, grammar, full) = (self.problem.words.clone(), self.grammar, Rigour::FULL);
        let relaxed = [
            Rigour { barriers: false, ..full },
            Rigour { order: false, ..full },
            Rigour { order: false, barriers: false, ..full },
            Rigour { order: false, climbing: false, ..full },
        ];
        let cost = |analysis: &Analysis| (violations(analysis, &words, grammar).len(), inversions(analysis, grammar));
        let is_ordered = grammar.trees.iter().any(|tree| tree.is_ordered);
        let nearest = relaxed.into_iter().filter(|_| is_ordered).find_map(|rigour| self.best(rigour, cost))?;
        let troubles =
            violations(&nearest, &words, grammar).into_iter().map(|(tree, violation)| Trouble::Order(tree, violation));
        Some(Diagnosis { troubles: troubles.take(MOST_TROUBLES).collect(), nearest: Some(nearest) })
    }

    fn fragments(&mut self) -> Option<Diagnosis> {
        let (words, grammar) = (self.problem.words.clone(), self.grammar);
        let unordered = |trees| Rigour { trees, order: false, climbing: false, ..Rigour::FULL };
        // A later tree is of no interest while an earlier one cannot be built.
        let last = grammar.trees.len();
        let trees = (1..last).find(|&trees| self.best(unordered(trees), |_| ()).is_none()).unwrap_or(last);
        let cost = |analysis: &Analysis| {
            let entry = |word| entry(&words, analysis, word);
            let orphans: Vec<_> = (0..trees).map(|tree| orphans(analysis, tree, entry)).collect();
            let bad_roots = orphans.iter().filter(|orphans| !entry(orphans[0]).may_be_root).count();
            let open = orphans.iter().map(Vec::len).sum::<usize>() + unsaturated(analysis, grammar, entry).len();
            // A tree that hangs from the wrong word is mostly wrong, however few its faults.
            (open + bad_roots, bad_roots)
        };
        let limits =
            [1, 2, 3, words.len() as u64].map(|fragments| Rigour { fragments: Some(fragments), ..unordered(trees) });
        let nearest = limits.into_iter().filter_map(|rigour| self.best(rigour, cost)).min_by_key(cost)?;

        let (entry, started, mut troubles) = (|word| entry(&words, &nearest, word), Instant::now(), Vec::new());
        let mut candidate = |word, edge| {
            (started.elapsed() < PATIENCE).then(|| Candidate {
                word,
                edge,
                objection: budget::briefly(PATIENCE / 8, || self.objection(&nearest, word, edge))
                    .unwrap_or(Objection::Elsewhere),
            })
        };
        let orphans: Vec<_> = (0..trees).map(|tree| orphans(&nearest, tree, entry)).collect();
        let headless =
            orphans.iter().enumerate().flat_map(|(tree, orphans)| orphans[1..].iter().map(move |&word| (tree, word)));
        for (tree, word) in headless.take(MOST_TROUBLES - 1) {
            let slots =
                grammar.labels_of(tree, false).flat_map(|label| (0..words.len()).map(move |head| Edge { head, label }));
            let mut slots: Vec<_> =
                slots.filter(|edge| edge.head != word && entry(edge.head).valency[edge.label].1 > 0).collect();
            slots.sort_by_key(|edge| edge.head.abs_diff(word));
            troubles.push(Trouble::NoHead {
                tree,
                word,
                candidates: slots.into_iter().filter_map(|edge| candidate(word, edge)).collect(),
            });
        }
        for (slot, wanted, found) in
            unsaturated(&nearest, grammar, entry).into_iter().take(MOST_TROUBLES - troubles.len())
        {
            let tree = grammar.labels[slot.label].tree;
            let mut others: Vec<_> =
                (0..words.len()).filter(|&word| word != slot.head && nearest.edge(tree, word) != Some(slot)).collect();
            others.sort_by_key(|&word| (nearest.edge(tree, word).is_some(), word.abs_diff(slot.head)));
            let candidates = others.into_iter().filter_map(|word| candidate(word, slot)).collect();
            troubles.push(Trouble::Unsaturated { slot, wanted, found, candidates });
        }
        let top = orphans[0][0];
        if troubles.is_empty() || troubles.len() < MOST_TROUBLES && !entry(top).may_be_root {
            let miss = self.rehearse(&nearest, (0, None), top);
            troubles.push(Trouble::Statements(miss.is_some().then_some(top), miss));
        }
        Some(Diagnosis { nearest: Some(nearest), troubles })
    }

    fn objection(&mut self, nearest: &Analysis, word: usize, edge: Edge) -> Objection {
        let (tree, words) = (self.grammar.labels[edge.label].tree, &self.problem.words);
        if !entry(words, nearest, word).accepts[edge.label] {
            return if words[word].iter().any(|other| other.accepts[edge.label]) {
                Objection::Elsewhere
            } else {
                Objection::Unfit
            };
        }
        let (old, most) = (nearest.edge(tree, word), entry(words, nearest, edge.head).valency[edge.label].1);
        let (is_cycle, mut moved) = (nearest.dominates(tree, word, edge.head), nearest.clone());
        moved.words[word].attachments[tree].edges = vec![Some(edge)];
        if is_cycle {
            moved.words[edge.head].attachments[tree].edges = vec![None];
        }
        match (self.rehearse(&moved, (tree, Some(edge)), word), old) {
            (Some(miss), _) => Objection::Statement(miss),
            _ if is_cycle => Objection::Cycle,
            _ if nearest.dependents(tree, edge).count() as u64 >= most => Objection::Full,
            (_, Some(old)) => Objection::Attached(old),
            _ => Objection::Elsewhere,
        }
    }

    /// Why the statements fail on these very edges, if they do. Those of the one given are demanded last.
    fn rehearse(&mut self, analysis: &Analysis, last: (usize, Option<Edge>), word: usize) -> Option<Box<Miss>> {
        let chosen = (0..analysis.words.len()).map(|word| vec![entry(&self.problem.words, analysis, word).clone()]);
        let fragments = Some(analysis.words.len() as u64);
        let rigour = Rigour { trees: analysis.trees(), fragments, order: false, climbing: false, barriers: false };
        let problem = Problem { rigour, given: Some(analysis), ..Problem::new(chosen.collect(), self.problem.typed) };
        let mut solver = Solver::new(self.parser.solver.code(), self.settings, Recording::On);
        let model = pose(&problem, &mut self.parser.lexicon, &mut solver).ok()??;
        let mut misses = Misses::default();
        // The sets and the signs come first, and then the other edges: whatever fails then is this one's doing.
        solver.settle(&mut ()).ok()?;
        for (number, own) in model.words.iter().enumerate() {
            problem.words[number][0].impose(own.sign, &mut solver.host()).ok()?;
        }
        for slot in &model.slots {
            let dependents = slot.edge.into_iter().flat_map(|edge| analysis.dependents(slot.tree, edge));
            dependents
                .filter(|&other| (slot.tree, other) != (last.0, word))
                .for_each(|other| model.demand(slot, other, &mut solver.host()));
        }
        if solver.settle(&mut heed(&mut misses)).ok()? {
            misses = Misses::default();
            match model.slots.iter().find(|slot| (slot.tree, slot.edge) == last)? {
                slot if slot.edge.is_some() => model.demand(slot, word, &mut solver.host()),
                _ => solver.demand(self.parser.lexicon.root?, &[model.words[word].sign]),
            }
        }
        matches!(solver.next_answer(&mut heed(&mut misses)), Err(Stop::Exhausted))
            .then(|| misses.nearest().map(Box::new))?
    }
}

fn entry<'a, 'p>(words: &'a [Entries<'p>], analysis: &Analysis, word: usize) -> &'a Arc<Entry<'p>> {
    &words[word][analysis.words[word].entry.as_ref().map_or(0, |entry| entry.0)]
}

/// The words without a head. The one that makes the best root is first.
fn orphans<'a, 'p: 'a>(analysis: &Analysis, tree: usize, entry: impl Fn(usize) -> &'a Arc<Entry<'p>>) -> Vec<usize> {
    let words = 0..analysis.words.len();
    let mut orphans: Vec<_> = words.clone().filter(|&word| analysis.edge(tree, word).is_none()).collect();
    let size = |orphan| words.clone().filter(|&word| analysis.dominates(tree, orphan, word)).count();
    orphans.sort_by_cached_key(|&orphan| std::cmp::Reverse((entry(orphan).may_be_root, size(orphan))));
    orphans
}

/// The slots with too few words, each with how many it needs and has.
fn unsaturated<'a, 'p: 'a>(
    analysis: &Analysis,
    grammar: &Trees,
    entry: impl Fn(usize) -> &'a Arc<Entry<'p>>,
) -> Vec<(Edge, u64, u64)> {
    let labels = (0..analysis.trees()).flat_map(|tree| grammar.labels_of(tree, false));
    let slots = labels.flat_map(|label| (0..analysis.words.len()).map(move |head| Edge { head, label }));
    let needing = slots.map(|slot| (slot, entry(slot.head).valency[slot.label].0)).filter(|&(_, wanted)| wanted > 0);
    let counted = needing.map(|(slot, wanted)| {
        (slot, wanted, analysis.dependents(grammar.labels[slot.label].tree, slot).count() as u64)
    });
    counted.filter(|(_, wanted, found)| found < wanted).collect()
}
