//! A sentence as constraints on sets (Duchier 2001, sections 5 to 8).
//!
//! Each word has a set of daughters for each label. These and the root partition the words. A word's
//! yield is itself and the yields of its daughters, all disjoint, so there is no cycle. Whatever depends
//! on a word's entry is selected from the entries' values, and so has what those that are left share.

use std::cmp::Reverse;

use super::analysis::{Analysis, Edge};
use super::lexicon::{Candidates, Entries, Entry, Possibilities};
use super::model::{Model, Slot, Tree, Word, members, numbers};
use super::tasks::Task;
use super::treebank::Treebank;
use crate::engine::Host;
use crate::program::{Call, Code, Trees};
use crate::sets::Constraint::{self, Card, Converse, Partition, Select, SelectPartition};
use crate::signature::{Runs, Sort};
use crate::store::{Bounds, Fail, NodeId};

#[derive(Clone)]
pub(super) struct Problem<'a, 'p> {
    pub words: Vec<Entries<'p>>,
    pub typed: &'a [String],
    /// The words may stand in any order.
    pub is_bag: bool,
    pub treebank: Option<&'a Treebank>,
    pub rigour: Rigour,
    /// The edges are these, and entries and statements are left to the caller.
    pub given: Option<&'a Analysis>,
}

/// What is required. Only an explanation requires less than everything.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rigour {
    /// The trees after so many are left out.
    pub trees: usize,
    /// So many words may lack a head, none need satisfy `root`, and any may lack dependents.
    pub fragments: Option<u64>,
    pub order: bool,
    pub climbing: bool,
    pub barriers: bool,
}

pub(super) struct Builder<'a, 'h, 'p> {
    pub problem: &'a Problem<'a, 'p>,
    pub model: Model<'p>,
    pub host: Host<'h, 'p>,
    pub empty: NodeId,
    pub all: NodeId,
    /// For each word, the set of itself, and that of its position.
    pub selves: Vec<NodeId>,
    pub seats: Vec<NodeId>,
}

/// The sets of one tree that only other constraints need. The vectors have an item for each word.
pub(super) struct Shape {
    pub roots: NodeId,
    /// The word's slots, each with the words at or below its daughters.
    pub fields: Vec<Vec<(usize, NodeId)>>,
    pub below: Vec<NodeId>,
}

impl Rigour {
    pub const FULL: Rigour = Rigour { trees: usize::MAX, fragments: None, order: true, climbing: true, barriers: true };
}

impl<'a, 'p> Problem<'a, 'p> {
    pub fn new(words: Vec<Entries<'p>>, typed: &'a [String]) -> Self {
        Problem { words, typed, is_bag: false, treebank: None, rigour: Rigour::FULL, given: None }
    }

    pub fn trees(&self, grammar: &Trees) -> usize {
        self.rigour.trees.min(grammar.trees.len())
    }
}

pub(super) fn model<'p>(
    problem: &Problem<'_, 'p>,
    possible: &Possibilities,
    root: Option<&'p Call>,
    code: Code<'p>,
    mut host: Host<'_, 'p>,
) -> Result<Model<'p>, Fail> {
    let (grammar, is_saturated) = (&code.program.trees, problem.rigour.fragments.is_none());
    let (words, trees, slots, tasks, preferred, selves, seats) = Default::default();
    let model =
        Model { grammar, root: root.filter(|_| is_saturated), words, trees, slots, tasks, preferred, is_saturated };
    let [empty, all] = [0, problem.words.len()].map(|count| constant(&mut host, members(0..count)));
    let mut builder = Builder { problem, model, host, empty: empty?, all: all?, selves, seats };
    builder.words()?;
    let shapes = (0..problem.trees(grammar)).map(|tree| builder.tree(tree, possible)).collect::<Result<Vec<_>, _>>()?;
    builder.order_and_climbing(&shapes)?;
    builder.tasks_and_preferences();
    Ok(builder.model)
}

fn constant(host: &mut Host, elements: Runs) -> Result<NodeId, Fail> {
    let node = host.store().make(Sort::TOP);
    host.store().equate(node, &elements).map(|()| node)
}

impl<'p> Builder<'_, '_, 'p> {
    pub fn set(&mut self, bounds: Bounds) -> Result<NodeId, Fail> {
        let node = self.host.store().make(Sort::TOP);
        self.host.store().tighten(node, &bounds).map(|()| node)
    }

    /// Any set of words, or of positions.
    pub fn words_set(&mut self) -> Result<NodeId, Fail> {
        self.set(Bounds::within(members(0..self.problem.words.len())))
    }

    pub fn integer(&mut self, values: &Runs) -> Result<NodeId, Fail> {
        let node = self.host.store().make(Sort::TOP);
        self.host.store().restrict(node, values).map(|()| node)
    }

    /// The set of words that is the result of a constraint.
    pub fn apply(&mut self, constraint: &'static Constraint, operands: &[NodeId]) -> Result<NodeId, Fail> {
        match (constraint, operands) {
            (Partition, &[]) => Ok(self.empty),
            (Partition, &[only]) => Ok(only),
            _ => {
                let result = self.words_set()?;
                self.host.post(constraint, operands.iter().copied().chain([result])).map(|()| result)
            }
        }
    }

    /// A selection by a set of words. The sets that it cannot select are left out, and so never wake it.
    pub fn gather(
        &mut self,
        constraint: &'static Constraint,
        sets: &[NodeId],
        selector: NodeId,
    ) -> Result<NodeId, Fail> {
        let possible = self.host.store().bounds::<Runs>(selector).ok_or(Fail)?.upper;
        let mut operands = vec![self.empty; possible.last().unwrap_or(0) as usize];
        numbers(&possible).for_each(|word| operands[word] = sets[word]);
        operands.push(selector);
        self.apply(constraint, &operands)
    }

    /// The value that the word's entry gives. An entry that has none is ruled out.
    pub fn by_entry(
        &mut self,
        word: usize,
        mut value: impl FnMut(&mut Self, usize, &Entry<'p>) -> Result<NodeId, Fail>,
    ) -> Result<NodeId, Fail> {
        let (entries, selector) = (&self.problem.words[word], self.model.words[word].entry);
        let values: Vec<_> =
            entries.iter().enumerate().map(|(number, entry)| value(self, number, entry).ok()).collect();
        self.host.store().restrict(selector, &members((0..values.len()).filter(|&number| values[number].is_some())))?;
        let any = values.iter().flatten().copied().next().ok_or(Fail)?;
        if let Some(only) = self.host.store().integer(selector) {
            return values[only as usize - 1].ok_or(Fail);
        }
        let result =
            if self.host.store().has_bounds(any) { self.set(Bounds::any()) } else { self.integer(&Runs::all()) }?;
        let operands = values.into_iter().map(|value| value.unwrap_or(any)).chain([selector, result]);
        self.host.post(&Select, operands).map(|()| result)
    }

    fn words(&mut self) -> Result<(), Fail> {
        let Problem { words, typed, is_bag, .. } = self.problem;
        for (number, entries) in words.iter().enumerate() {
            let (own, sign) = (members([number]), self.host.store().make(Sort::TOP));
            let position = self.integer(&if *is_bag { members(0..words.len()) } else { own.clone() })?;
            let (entry, typed) =
                (self.integer(&members(0..entries.len()))?, typed.get(number).cloned().unwrap_or_default());
            self.model.words.push(Word { typed, entries: entries.clone(), sign, entry, position, blocks: self.empty });
            self.model.words[number].blocks = self.by_entry(number, |this, _, entry| {
                this.set(Bounds::exactly(members((0..entry.blocks.len()).filter(|&label| entry.blocks[label]))))
            })?;
            let own = self.set(Bounds::exactly(own))?;
            self.selves.push(own);
        }
        self.seats = if *is_bag { self.unknown_order()? } else { self.selves.clone() };
        Ok(())
    }

    fn slot(&mut self, tree: usize, edge: Option<Edge>, words: NodeId) -> Result<usize, Fail> {
        let (count, done) = (self.integer(&Runs::between(0, self.problem.words.len() as i64))?, self.words_set()?);
        self.host.post(&Card, [words, count])?;
        let positions =
            if self.problem.is_bag { self.gather(&SelectPartition, &self.seats.clone(), words)? } else { words };
        self.model.slots.push(Slot { tree, edge, words, count, positions, done });
        Ok(self.model.slots.len() - 1)
    }

    /// One selection says both how many daughters there are, and which words may be among them.
    fn daughters(&mut self, &Candidates { head, label, ref by_entry }: &Candidates) -> Result<NodeId, Fail> {
        self.by_entry(head, |this, number, entry| {
            let ((fewest, most), words) = (entry.valency[label], by_entry[number].clone());
            this.set(match (this.problem.given, this.model.is_saturated) {
                (Some(_), _) => Bounds::exactly(words),
                (None, true) => Bounds::within(words).sized(fewest, most),
                (None, false) => Bounds::within(words).sized(0, most),
            })
        })
    }

    fn tree(&mut self, tree: usize, possible: &Possibilities) -> Result<Shape, Fail> {
        let (grammar, words) = (self.model.grammar, &self.problem.words);
        let yields = words.iter().map(|_| self.words_set()).collect::<Result<Vec<_>, _>>()?;
        let (mut fields, mut by_label) = (vec![Vec::new(); words.len()], vec![Vec::new(); grammar.labels.len()]);
        for candidates @ &Candidates { head, label, .. } in &possible.outgoing {
            if grammar.labels[label].tree == tree {
                let daughters = self.daughters(candidates)?;
                let slot = self.slot(tree, Some(Edge { head, label }), daughters)?;
                fields[head].push((slot, self.gather(&SelectPartition, &yields, daughters)?));
                by_label[label].push(daughters);
            }
        }
        let mut below = Vec::new();
        for (word, fields) in fields.iter().enumerate() {
            below.push(self.apply(&Partition, &fields.iter().map(|&(_, field)| field).collect::<Vec<_>>())?);
            self.host.post(&Partition, [self.selves[word], below[word], yields[word]])?;
        }

        let is_saturated = self.model.is_saturated;
        let may_be_root = |entry: &Entry| entry.may_be_root || !is_saturated;
        let candidates = members((0..words.len()).filter(|&word| words[word].iter().any(|entry| may_be_root(entry))));
        let roots = self.set(Bounds::within(candidates).sized(1, self.problem.rigour.fragments.unwrap_or(1)))?;
        self.slot(tree, None, roots)?;
        self.host.post(&SelectPartition, yields.iter().copied().chain([roots, self.all]))?;

        // The same edges as their dependents see them, which lets an entry say what may reach it.
        let mut filling = by_label.iter().map(|sets| self.apply(&Partition, sets)).collect::<Result<Vec<_>, _>>()?;
        self.host.post(&Partition, filling.iter().copied().chain([roots, self.all]))?;
        let incoming = |this: &mut Self, word: usize, number: usize, entry: &Entry| {
            let labels = grammar.labels_of(tree, false).filter(|&label| possible.incoming[word][number][label]);
            this.set(Bounds::within(members(labels)).sized(u64::from(!may_be_root(entry)), 1))
        };
        let labels =
            (0..words.len()).map(|word| self.by_entry(word, |this, number, entry| incoming(this, word, number, entry)));
        let labels = labels.collect::<Result<Vec<_>, _>>()?;
        let (mut padded, size) = (labels.clone(), words.len().max(filling.len()));
        [&mut padded, &mut filling].into_iter().for_each(|sets| sets.resize(size, self.empty));
        self.host.post(&Converse, padded.into_iter().chain(filling))?;

        let marker = self.host.store().make(Sort::Int(tree as i64));
        self.model.trees.push(Tree { marker, labels, places: Vec::new(), yields });
        Ok(Shape { roots, fields, below })
    }

    fn tasks_and_preferences(&mut self) {
        let (model, mut preferred) = (&mut self.model, Vec::new());
        if self.problem.given.is_some() {
            return;
        }
        model.tasks.extend((0..model.words.len()).map(Task::Entry));
        let mut probes = Vec::new();
        for (number, slot) in model.slots.iter().enumerate() {
            let possible = self.host.store().bounds::<Runs>(slot.words).map(|bounds| bounds.upper).unwrap_or_default();
            if !model.statements(slot).is_empty() {
                model.tasks.push(Task::Enforce(number));
                probes.extend(numbers(&possible).map(|word| Task::Probe(number, word)));
            }
            if let Some(treebank) = self.problem.treebank {
                let head = slot.edge.map(|edge| (&*model.words[edge.head].typed, edge.label));
                preferred.extend(
                    numbers(&possible).map(|word| (treebank.frequency(head, &model.words[word].typed), number, word)),
                );
            }
        }
        model.tasks.append(&mut probes);
        (0..model.tasks.len() as u32).for_each(|task| self.host.add_task(task));
        preferred.retain(|&(frequency, ..)| frequency > 0);
        preferred.sort_by_key(|&(frequency, ..)| Reverse(frequency));
        model.preferred = preferred.into_iter().map(|(_, slot, word)| (slot, word)).collect();
    }
}
