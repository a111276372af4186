//! Chart mapping: rules rewrite a lattice of structures, one after another, each until it no longer applies.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::vertices::Vertices;
use crate::budget;
use crate::engine::{Solver, Stop};
use crate::program::RelationId;
use crate::program::mapping::{Case, MappingRule, Operand, Order, Piece};
use crate::source::Diagnostic;
use crate::store::{Frozen, Keep, Subsumption};

/// Rules that apply more often than this for each item that there was are taken to go on for ever.
const FIRINGS_PER_ITEM: usize = 500;
/// So are those that make a longer string.
const LONGEST_STRING: usize = 1 << 20;

pub(super) struct Mapper<'a, 's, 'p> {
    solver: &'s mut Solver<'p>,
    /// None is ever taken out, so their positions stay.
    pub items: Vec<Item<'a>>,
    pub vertices: Vertices,
    /// The positions of those that no rule has removed.
    live: Vec<usize>,
    subsumption: Subsumption,
}

pub(super) struct Item<'a> {
    pub ends: [usize; 2],
    pub structure: Cow<'a, Frozen>,
    /// The position of the item that it descends from, among those that were there at first.
    pub ancestor: usize,
    pub made_by: Option<RelationId>,
    pub removed_by: Option<&'a MappingRule>,
}

/// The position of an item for each input and context of a rule.
type Tuple = SmallVec<[usize; 4]>;

/// One rule at work.
struct Round<'r> {
    rule: &'r MappingRule,
    /// For each slot, the items that may fill it by themselves.
    candidates: Vec<Vec<usize>>,
    tried: FxHashSet<Tuple>,
}

impl<'a, 's, 'p> Mapper<'a, 's, 'p> {
    /// The lattice runs from vertex 0 to `last`.
    pub fn new(
        solver: &'s mut Solver<'p>,
        last: usize,
        given: impl IntoIterator<Item = ([usize; 2], Cow<'a, Frozen>)>,
    ) -> Self {
        let item = |(ancestor, (ends, structure))| Item { ends, structure, ancestor, made_by: None, removed_by: None };
        let (items, mut vertices): (Vec<_>, _) =
            (given.into_iter().enumerate().map(item).collect(), Vertices::new(last));
        items.iter().for_each(|item| vertices.link(item.ends));
        Mapper { solver, live: (0..items.len()).collect(), items, vertices, subsumption: Subsumption::default() }
    }

    pub fn run(&mut self, rules: &'a [MappingRule]) -> Result<(), Stop> {
        let (mut position, mut firings) = (0, 0..FIRINGS_PER_ITEM * (self.items.len() + 1));
        while let Some(rule) = rules.get(position) {
            let mut round = Round { rule, candidates: vec![Vec::new(); rule.matched], tried: FxHashSet::default() };
            position += 1;
            if !self.admit(&mut round, 0)? {
                continue;
            }
            while let Some(tuple) = self.next_tuple(&round, &mut Tuple::new()) {
                budget::check()?;
                let first_new = self.items.len();
                if self.fire(rule, &tuple)? {
                    firings.next().ok_or(Stop::Loop(rule.relation))?;
                    if let Some(next) = rule.jump {
                        position = next;
                        break;
                    }
                    round
                        .candidates
                        .iter_mut()
                        .for_each(|own| own.retain(|&item| self.items[item].removed_by.is_none()));
                    self.admit(&mut round, first_new)?;
                }
                round.tried.insert(tuple);
            }
        }
        Ok(())
    }

    /// Adds the items from this position on to the candidates. It gives up, and is false, at a slot that has none.
    fn admit(&mut self, Round { rule, candidates, .. }: &mut Round, first: usize) -> Result<bool, Stop> {
        let signature = &self.solver.code().program.signature;
        for (slot, own) in candidates.iter_mut().enumerate() {
            'items: for &position in &self.live[self.live.partition_point(|&position| position < first)..] {
                budget::tick();
                let (found, types) = (&*self.items[position].structure, &mut self.solver.store().types);
                let (wanted, root) = (rule.structure.roots()[slot], found.roots()[0]);
                if rule.structure.clash(wanted, (found, root), types, &mut { rule.structure.len() as u32 }).is_some() {
                    continue;
                }
                for pattern in rule.patterns.iter().filter(|pattern| pattern.slot == slot) {
                    let text = found.text_at(signature, root, &pattern.path);
                    if !text.map_or(Ok(false), |text| pattern.matches(text)).map_err(Stop::Error)? {
                        continue 'items;
                    }
                }
                own.push(position);
            }
            if own.is_empty() && first == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The first way to fill the other slots that the positions allow, and that has not been tried.
    fn next_tuple(&self, round: &Round, tuple: &mut Tuple) -> Option<Tuple> {
        let Some(candidates) = round.candidates.get(tuple.len()) else {
            return (!round.tried.contains(tuple)).then(|| tuple.clone());
        };
        budget::spend(candidates.len());
        candidates.iter().find_map(|&item| {
            let is_new = !tuple.contains(&item);
            tuple.push(item);
            let found = (is_new && self.is_placed(round.rule, tuple)).then(|| self.next_tuple(round, tuple));
            tuple.pop();
            found.flatten()
        })
    }

    /// `None` for a slot that has no item yet.
    fn ends(&self, operand: Operand, tuple: &Tuple) -> Option<[usize; 2]> {
        match operand {
            Operand::Start => Some([0; 2]),
            Operand::End => Some([self.vertices.last; 2]),
            Operand::Slot(slot) => Some(self.items[*tuple.get(slot)?].ends),
        }
    }

    /// Whether the positions hold that the last of these slots completes.
    fn is_placed(&self, rule: &MappingRule, tuple: &Tuple) -> bool {
        let newest = Operand::Slot(tuple.len() - 1);
        rule.positions.iter().filter(|&&(left, _, right)| left == newest || right == newest).all(
            |&(left, order, right)| {
                self.ends(left, tuple).zip(self.ends(right, tuple)).is_none_or(|(left, right)| match order {
                    Order::Adjacent => left[1] == right[0],
                    Order::Before => self.vertices.leads(left[1], right[0]),
                    Order::Covers => self.vertices.covers(left, right),
                })
            },
        )
    }

    /// Whether the rule has changed the lattice.
    fn fire(&mut self, rule: &'a MappingRule, tuple: &Tuple) -> Result<bool, Stop> {
        let Some(outputs) = self.unify(rule, tuple)? else { return Ok(false) };
        let (mut removed, before): (Tuple, _) = (tuple[..rule.inputs].into(), self.items.len());
        for (structure, ends) in outputs.into_iter().zip(self.place(rule, tuple)?) {
            let (items, types) = (&self.items, &mut self.solver.store().types);
            let is_twin = |&&other: &&usize| {
                items[other].ends == ends
                    && self.subsumption.test([&items[other].structure, &structure], [true; 2], types) == [true; 2]
            };
            if let Some(&twin) = self.live.iter().find(is_twin) {
                removed.retain(|input| *input != twin);
                continue;
            }
            let (ancestor, made_by) = (tuple.first().map_or(0, |&first| items[first].ancestor), Some(rule.relation));
            self.vertices.link(ends);
            self.live.push(self.items.len());
            self.items.push(Item { ends, structure: Cow::Owned(structure), ancestor, made_by, removed_by: None });
        }
        removed.iter().for_each(|&input| self.items[input].removed_by = Some(rule));
        self.live.retain(|item| !removed.contains(item));
        Ok(!removed.is_empty() || self.items.len() > before)
    }

    /// The outputs, which share nothing with each other.
    fn unify(&mut self, rule: &MappingRule, tuple: &Tuple) -> Result<Option<Vec<Frozen>>, Stop> {
        let (filled, mut slots) = (self.filled(rule, tuple)?, Vec::new());
        self.solver.begin(0);
        self.solver.store().thaw(&filled, &mut slots);
        let outputs = slots.split_off(rule.matched);
        for (slot, &item) in slots.into_iter().zip(tuple) {
            if self.solver.store().unify_copy(slot, &self.items[item].structure).is_err() {
                return Ok(None);
            }
        }
        self.solver.ask_for(outputs);
        if !self.solver.settle(&mut ())? {
            return Ok(None);
        }
        let outputs = self.solver.roots().to_vec();
        let outputs: Vec<_> =
            outputs.into_iter().map(|output| self.solver.store().freeze(&[output], Keep::State)).collect();
        Ok(outputs.iter().all(|output| output.cycle().is_none()).then_some(outputs))
    }

    /// The rule with what its regular expressions have matched in its strings.
    fn filled<'r>(&self, rule: &'r MappingRule, tuple: &Tuple) -> Result<Cow<'r, Frozen>, Stop> {
        let (signature, mut filled) = (&self.solver.code().program.signature, Cow::Borrowed(&rule.structure));
        for (node, pieces) in &rule.templates {
            let mut text = String::new();
            for piece in pieces {
                let (pattern, group, case) = match piece {
                    &Piece::Group { pattern, group, case } => (pattern, group, case),
                    Piece::Text(own) => {
                        text += own;
                        continue;
                    }
                };
                let (pattern, item) =
                    (&rule.patterns[pattern], &self.items[tuple[rule.patterns[pattern].slot]].structure);
                let whole = item.text_at(signature, item.roots()[0], &pattern.path).unwrap_or_default();
                let groups = pattern.groups(whole).map_err(Stop::Error)?.unwrap_or_default();
                let part = groups.get(group).copied().unwrap_or_default();
                text += &match case {
                    Some(Case::Lower) => part.to_lowercase(),
                    Some(Case::Upper) => part.to_uppercase(),
                    None => part.into(),
                };
            }
            if text.len() > LONGEST_STRING {
                return Err(Stop::Loop(rule.relation));
            }
            filled.to_mut().rewrite(*node, signature.symbol(&text));
        }
        Ok(filled)
    }

    /// The ends of each output. What is adjacent comes first, since covering only fills the ends that are left.
    fn place(&mut self, rule: &MappingRule, tuple: &Tuple) -> Result<Vec<[usize; 2]>, Stop> {
        let output = |operand| if let Operand::Slot(slot) = operand { slot.checked_sub(rule.matched) } else { None };
        let mut ends = vec![[None; 2]; rule.structure.roots().len() - rule.matched];
        let near =
            tuple.iter().map(|&item| self.items[item].ends[0]).min_by_key(|&vertex| self.vertices.anchor(vertex));
        for &(left, _, right) in rule.positions.iter().filter(|(_, order, _)| *order == Order::Adjacent) {
            let known = self.ends(left, tuple).map(|left| left[1]).or(self.ends(right, tuple).map(|right| right[0]));
            let between = Some(known.unwrap_or_else(|| self.vertices.add(near.unwrap_or(0))));
            output(left).into_iter().for_each(|left| ends[left][1] = between);
            output(right).into_iter().for_each(|right| ends[right][0] = between);
        }
        for &(left, _, right) in rule.positions.iter().filter(|(_, order, _)| *order == Order::Covers) {
            if let (Some(own), Some([start, end])) = (output(left), self.ends(right, tuple)) {
                let ([from, to], vertices) = (ends[own], &self.vertices);
                let from = from.filter(|&from| !vertices.leads(start, from)).unwrap_or(start);
                ends[own] = [Some(from), Some(to.filter(|&to| !vertices.leads(to, end)).unwrap_or(end))];
            } else if let (Some([start, end]), Some(own)) = (self.ends(left, tuple), output(right)) {
                ends[own] = [ends[own][0].or(Some(start)), ends[own][1].or(Some(end))];
            }
        }
        for &(left, _, right) in rule.positions.iter().filter(|(_, order, _)| *order == Order::Covers) {
            if let (Some(left), Some(right)) = (output(left), output(right)) {
                let shared = [0, 1].map(|side| ends[left][side].or(ends[right][side]));
                (ends[left], ends[right]) = (shared, shared);
            }
        }
        let placed = |[start, end]: [Option<usize>; 2]| {
            Some([start?, end?]).filter(|&[start, end]| !self.vertices.leads(end, start))
        };
        let relation = self.solver.code().relation(rule.relation);
        let error = || format!("the positions of `{}` give an output no place in the lattice", relation.name);
        let error = || Stop::Error(Diagnostic::error(error()).at(relation.span));
        ends.into_iter().map(placed).collect::<Option<_>>().ok_or_else(error)
    }
}
