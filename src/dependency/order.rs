//! Word order: ordered trees, climbing and barriers (Duchier & Debusmann 2001), and unknown positions.

use std::sync::LazyLock;

use super::configure::{Builder, Shape};
use super::model::members;
use crate::sets::Constraint::{
    self, Converse, Convex, Disjoint, Partition, Precedes, Select, SelectPartition, SelectUnion, Singleton, Subset,
};
use crate::sets::{Comparison, Linear};
use crate::store::{Bounds, Fail, NodeId};

static LESS: LazyLock<Constraint> =
    LazyLock::new(|| Constraint::Linear(Linear { coefficients: vec![1, -1], comparison: Comparison::Less }));

/// A tree as its words see it upwards. The vectors have an item for each word.
struct Ancestry {
    daughters: Vec<NodeId>,
    mothers: Vec<NodeId>,
    above: Vec<NodeId>,
    at_or_above: Vec<NodeId>,
}

type Sets = Result<Vec<NodeId>, Fail>;

impl Builder<'_, '_, '_> {
    /// The set of each word's position, where those are a permutation.
    pub fn unknown_order(&mut self) -> Sets {
        let positions: Vec<_> = self.model.words.iter().map(|word| word.position).collect();
        let seats = positions.iter().map(|&position| self.apply(&Singleton, &[position])).collect::<Sets>()?;
        self.host.post(&Partition, seats.iter().copied().chain([self.all]))?;
        // Exchanging two equal words makes no new sentence.
        for (word, typed) in self.problem.typed.iter().enumerate() {
            if let Some(same) = self.problem.typed[..word].iter().rposition(|earlier| earlier == typed) {
                self.host.post(&LESS, [positions[same], positions[word]])?;
            }
        }
        Ok(seats)
    }

    pub fn order_and_climbing(&mut self, shapes: &[Shape]) -> Result<(), Fail> {
        let (trees, rigour) = (&self.model.grammar.trees, self.problem.rigour);
        let is_tied = |tree: usize| trees[tree].is_ordered || trees.iter().any(|other| other.climbs == Some(tree));
        let mut ancestries = Vec::new();
        for (tree, shape) in shapes.iter().enumerate() {
            let fields = if self.problem.is_bag { self.place_yields(tree, shape)? } else { shape.fields.clone() };
            if trees[tree].is_ordered {
                fields.iter().enumerate().try_for_each(|(word, fields)| self.order(tree, word, fields))?;
            }
            ancestries.push(is_tied(tree).then(|| self.ancestry(shape)).transpose()?);
        }
        for (tree, shape) in shapes.iter().enumerate().filter(|_| rigour.climbing) {
            if let Some(base) = trees[tree].climbs
                && let (Some(topology), Some(Some(syntax))) = (&ancestries[tree], ancestries.get(base))
            {
                self.host.store().unify(shape.roots, shapes[base].roots)?;
                (0..self.selves.len()).try_for_each(|word| self.climb(word, topology, (base, syntax)))?;
                if rigour.barriers {
                    self.stay(&shapes[base], topology, syntax)?;
                }
            }
        }
        Ok(())
    }

    /// With the order unknown, a yield of positions is not the yield of words. The result is the fields likewise.
    fn place_yields(&mut self, tree: usize, shape: &Shape) -> Result<Vec<Vec<(usize, NodeId)>>, Fail> {
        let (seats, words) = (self.seats.clone(), self.model.trees[tree].yields.clone());
        let yields = words.into_iter().map(|words| self.gather(&SelectPartition, &seats, words)).collect::<Sets>()?;
        let mut all = shape.fields.clone();
        for (word, fields) in all.iter_mut().enumerate() {
            for (slot, field) in fields.iter_mut() {
                *field = self.gather(&SelectPartition, &yields, self.model.slots[*slot].words)?;
            }
            self.host.post(&Partition, fields.iter().map(|&(_, field)| field).chain([seats[word], yields[word]]))?;
        }
        self.model.trees[tree].yields = yields;
        Ok(all)
    }

    /// The word's fields, and the word itself at its place, follow each other. Together they are in one piece.
    fn order(&mut self, tree: usize, word: usize, fields: &[(usize, NodeId)]) -> Result<(), Fail> {
        let grammar = self.model.grammar;
        let label = |&(slot, field): &(usize, NodeId)| Some((self.model.slots[slot].edge?.label, field));
        let (mut sequence, places): (Vec<_>, _) =
            (fields.iter().filter_map(label).collect(), grammar.labels_of(tree, true));
        if places.clone().next().is_some() {
            let place = self.by_entry(word, |this, _, entry| {
                this.integer(&members(places.clone().filter(|&place| entry.accepts[place])))
            })?;
            self.model.trees[tree].places.push(place);
            let possible = self.host.store().values(place).into_owned();
            for own in places.filter(|&own| possible.contains(own as i64 + 1)) {
                let mut operands = vec![self.empty; grammar.labels.len()];
                operands[own] = self.seats[word];
                operands.push(place);
                sequence.push((own, self.apply(&Select, &operands)?));
            }
        }
        if self.problem.rigour.order {
            sequence.sort_unstable();
            self.host.post(&Precedes, sequence.into_iter().map(|(_, set)| set))?;
            self.host.post(&Convex, [self.model.trees[tree].yields[word]])?;
        }
        Ok(())
    }

    fn ancestry(&mut self, shape: &Shape) -> Result<Ancestry, Fail> {
        let words = 0..self.selves.len();
        let sets = |this: &Self, word: usize| {
            shape.fields[word].iter().map(|&(slot, _)| this.model.slots[slot].words).collect::<Vec<_>>()
        };
        let daughters = words.clone().map(|word| self.apply(&Partition, &sets(self, word))).collect::<Sets>()?;
        let mothers =
            words.clone().map(|_| self.set(Bounds::within(members(words.clone())).sized(0, 1))).collect::<Sets>()?;
        self.host.post(&Converse, daughters.iter().chain(&mothers).copied())?;
        let at_or_above = words.clone().map(|_| self.words_set()).collect::<Sets>()?;
        let mut above = Vec::new();
        for word in words {
            // Saying that the root is the one word without a mother lets a selection lift what all mothers share.
            let is_root = self.set(Bounds::within(members([word])))?;
            self.host.post(&Constraint::Intersection, [shape.roots, self.selves[word], is_root])?;
            let one = self.set(Bounds::within(members(0..self.selves.len())).sized(1, 1))?;
            self.host.post(&Partition, [is_root, mothers[word], one])?;
            above.push(self.gather(&SelectUnion, &at_or_above, mothers[word])?);
            self.host.post(&Partition, [self.selves[word], above[word], at_or_above[word]])?;
        }
        self.host.post(&Converse, shape.below.iter().chain(&above).copied())?;
        Ok(Ancestry { daughters, mothers, above, at_or_above })
    }

    /// A word whose own head blocks it has that head in both trees. The barriers imply this, but only
    /// once the path is known, and most edges are of this kind.
    fn stay(&mut self, base: &Shape, topology: &Ancestry, syntax: &Ancestry) -> Result<(), Fail> {
        let mut free = Vec::new();
        for (head, fields) in base.fields.iter().enumerate() {
            for slot in fields.iter().map(|&(slot, _)| &self.model.slots[slot]) {
                let mut entries = self.problem.words[head].iter();
                if slot.edge.is_some_and(|edge| {
                    entries.all(|entry| entry.blocks[edge.label] || entry.valency[edge.label].1 == 0)
                }) {
                    self.host.post(&Subset, [slot.words, topology.daughters[head]])?;
                } else {
                    free.push(slot.words);
                }
            }
        }
        let climbers = self.apply(&Partition, &free)?;
        for (&own, &landed) in syntax.daughters.iter().zip(&topology.daughters) {
            let reachable = self.apply(&Constraint::Union, &[own, climbers])?;
            self.host.post(&Subset, [landed, reachable])?;
        }
        Ok(())
    }

    fn climb(&mut self, word: usize, topology: &Ancestry, (base, syntax): (usize, &Ancestry)) -> Result<(), Fail> {
        self.host.post(&Subset, [topology.above[word], syntax.above[word]])?;
        let over_its_head = self.gather(&SelectUnion, &topology.at_or_above, syntax.mothers[word])?;
        self.host.post(&Subset, [topology.above[word], over_its_head])?;
        if !self.problem.rigour.barriers {
            return Ok(());
        }
        let (passed, not_passed) =
            (self.words_set()?, self.gather(&SelectUnion, &syntax.at_or_above, topology.mothers[word])?);
        self.host.post(&Partition, [passed, not_passed, syntax.above[word]])?;
        let blocked = self.set(Bounds::within(members(0..self.model.grammar.labels.len())))?;
        self.host.post(&SelectUnion, self.model.words.iter().map(|other| other.blocks).chain([passed, blocked]))?;
        self.host.post(&Disjoint, [blocked, self.model.trees[base].labels[word]])
    }
}
