//! For each head that an active constraint can match, how the partners are found (Holzbaur et al. 2005).

use smallvec::SmallVec;

use super::Pattern;
use super::chr::{Chr, Functor, FunctorId, Head, Place, Rule};
use crate::signature::{Sort, Symbol};

pub(crate) struct Occurrence {
    pub rule: u32,
    /// The first is that of the active constraint.
    pub steps: Box<[Step]>,
    /// One for each item of `absent`.
    pub absent: Box<[Step]>,
    /// The steps after the first, as far as each looks next to an earlier one.
    pub neighbours: SmallVec<[Neighbour; MOST_NEIGHBOURS]>,
}

pub(crate) const MOST_NEIGHBOURS: usize = 3;

/// What a step needs next to an earlier one.
#[derive(Clone, Copy)]
pub(crate) struct Neighbour {
    /// As in the step.
    pub index: u32,
    pub number: u32,
    /// The earlier step, and on which side of that it lies.
    pub step: u8,
    pub is_after: bool,
    /// Its first argument, if the head names that, as it does a word.
    pub string: Option<Symbol>,
}

pub(crate) struct Step {
    pub head: usize,
    /// Which of its functor's indexes has the candidates, the number of that, and what they are under.
    pub index: usize,
    pub number: u32,
    pub lookup: Lookup,
    /// What is done with the argument at each of these positions.
    pub tests: Box<[(usize, Test)]>,
    /// The variables that no earlier step has, and that only a [`Test::Match`] binds.
    pub unbound: Box<[u32]>,
}

/// A head's pattern for one argument. Most are one of the first two.
pub(crate) enum Test {
    Bind(u32),
    Is(Symbol),
    Match(Pattern),
}

/// What the constraints of a functor are filed under.
#[derive(Clone, PartialEq)]
pub(crate) enum Key {
    Start,
    End,
    /// With none, all are in one list.
    Arguments(Box<[usize]>),
}

pub(crate) enum Lookup {
    Active,
    /// Next to what this step has matched.
    After(usize),
    Before(usize),
    Values(Box<[Known]>),
}

#[derive(Clone, Copy)]
pub(crate) enum Known {
    Variable(u32),
    /// A string or an integer.
    Atom(Sort),
}

pub(super) fn plan(Chr { rules, functors, occurrences, by_word, of_any_word }: &mut Chr) {
    let mut planner = Planner { functors, indexes: 0 };
    for (number, rule) in (0..).zip(&*rules) {
        planner.note_depths(rule);
        // Removing the active constraint ends its turn, so the heads that are removed come first.
        let mut active: Vec<_> = (0..rule.heads.len()).filter(|&head| !rule.heads[head].is_passive).collect();
        active.sort_by_key(|&head| !rule.heads[head].is_removed);
        for head in active {
            let (id, Head { functor, words, .. }) = (occurrences.len() as u32, &rule.heads[head]);
            occurrences.push(planner.occurrence(number, rule, head));
            planner.functors[functor.0 as usize].occurrences.push(id);
            match (*functor, words) {
                (FunctorId::WORD, Some(words)) => {
                    words.iter().for_each(|&word| by_word.entry(word).or_insert_with(|| of_any_word.clone()).push(id))
                }
                (FunctorId::WORD, None) => {
                    by_word.values_mut().chain([&mut *of_any_word]).for_each(|list| list.push(id))
                }
                _ => {}
            }
        }
    }
}

impl Step {
    fn as_neighbour(&self) -> Option<Neighbour> {
        let (step, is_after) = match self.lookup {
            Lookup::Before(step) => (step as u8, false),
            Lookup::After(step) => (step as u8, true),
            Lookup::Active | Lookup::Values(_) => return None,
        };
        let string = if let Some(&(0, Test::Is(string))) = self.tests.first() { Some(string) } else { None };
        Some(Neighbour { index: self.index as u32, number: self.number, step, is_after, string })
    }
}

struct Planner<'a> {
    functors: &'a mut [Functor],
    indexes: u32,
}

impl Planner<'_> {
    fn occurrence(&mut self, number: u32, rule: &Rule, active: usize) -> Occurrence {
        let mut bound = Bound { at_all: vec![false; rule.variables.len()], surely: vec![false; rule.variables.len()] };
        let mut steps = vec![bound.step(active, &rule.heads[active], Lookup::Active)];
        while steps.len() < rule.heads.len() {
            let has_span = |head: usize| rule.heads.get(head).is_some_and(|head| head.place != Place::Anywhere);
            let step_of = |head: usize| steps.iter().position(|step| step.head == head && has_span(head));
            // What lies to the right has usually not been read yet, so looking there fails soonest.
            let neighbour = |head: usize| match head.checked_sub(1).and_then(step_of) {
                Some(left) => Some((Key::Start, Lookup::After(left))),
                None => step_of(head + 1).map(|right| (Key::End, Lookup::Before(right))),
            };
            let open = (0..rule.heads.len()).filter(|&head| steps.iter().all(|step| step.head != head));
            let adjacent =
                open.clone().rev().filter(|&head| has_span(head)).find_map(|head| Some((head, neighbour(head)?)));
            let (head, way) = adjacent.unwrap_or_else(|| {
                let best = open.rev().max_by_key(|&head| bound.known(&rule.heads[head]).count()).unwrap_or_default();
                (best, bound.lookup(&rule.heads[best]))
            });
            steps.push(self.step(head, &rule.heads[head], way, &mut bound));
        }
        for variable in rule.guard.iter().flat_map(|guard| &guard.call.arguments).chain(rule.ends.iter().flatten()) {
            bound.at_all[*variable as usize] = true;
        }
        let absent = rule.absent.iter().enumerate();
        let absent =
            absent.map(|(number, head)| self.step(number, head, bound.lookup(head), &mut bound.clone())).collect();
        let neighbours = steps[1..].iter().take(MOST_NEIGHBOURS).map_while(Step::as_neighbour).collect();
        Occurrence { rule: number, steps: steps.into(), absent, neighbours }
    }

    fn step(&mut self, number: usize, head: &Head, (key, lookup): (Key, Lookup), bound: &mut Bound) -> Step {
        let indexes = &mut self.functors[head.functor.0 as usize].indexes;
        let index = indexes.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
            indexes.push((key, self.indexes));
            self.indexes += 1;
            indexes.len() - 1
        });
        Step { index, number: indexes[index].1, ..bound.step(number, head, lookup) }
    }

    /// A variable that is compared or guarded can depend on anything under it. Any other depends on nothing.
    fn note_depths(&mut self, rule: &Rule) {
        let (heads, mut uses) = (|| rule.heads.iter().chain(&rule.absent), vec![0; rule.variables.len()]);
        let mut count = |variable: u32| uses[variable as usize] += 1;
        heads().flat_map(|head| &head.patterns).for_each(|pattern| pattern.each_variable(&mut count));
        rule.guard.iter().flat_map(|guard| &guard.call.arguments).for_each(|&variable| count(variable));
        for head in heads() {
            for (own, pattern) in self.functors[head.functor.0 as usize].depths.iter_mut().zip(&head.patterns) {
                *own = depth(pattern, &uses).max(*own);
            }
        }
    }
}

fn depth(pattern: &Pattern, uses: &[usize]) -> Option<u32> {
    match pattern {
        Pattern::Sort(Sort::TOP) => None,
        Pattern::Sort(_) | Pattern::Set(..) => Some(0),
        Pattern::Cells(_) | Pattern::Items(_) | Pattern::Bag(_) => Some(u32::MAX),
        Pattern::Variable(variable) => (uses[*variable as usize] > 1).then_some(u32::MAX),
        Pattern::Feature(_, value) => Some(depth(value, uses).map_or(0, |depth| depth.saturating_add(1))),
        Pattern::All(parts) | Pattern::Any(parts) => parts.iter().filter_map(|part| depth(part, uses)).max(),
    }
}

/// The variables of the steps so far. One within a disjunction is not surely bound.
#[derive(Clone)]
struct Bound {
    at_all: Vec<bool>,
    surely: Vec<bool>,
}

impl Bound {
    /// The step for the head, without an index. Its variables are bound from then on.
    fn step(&mut self, number: usize, head: &Head, lookup: Lookup) -> Step {
        let (mut tests, mut unbound) = (Vec::new(), Vec::new());
        for (position, pattern) in head.patterns.iter().enumerate() {
            let mut is_new = |variable: u32| !std::mem::replace(&mut self.at_all[variable as usize], true);
            let test = match *pattern {
                Pattern::Sort(Sort::TOP) => continue,
                Pattern::Sort(Sort::Str(string)) => Test::Is(string),
                Pattern::Variable(variable) if is_new(variable) => Test::Bind(variable),
                _ => {
                    pattern.each_variable(&mut |variable| unbound.extend(is_new(variable).then_some(variable)));
                    Test::Match(pattern.clone())
                }
            };
            tests.push((position, test));
            self.add_sure(pattern);
        }
        Step { head: number, index: 0, number: 0, lookup, tests: tests.into(), unbound: unbound.into() }
    }

    fn add_sure(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Variable(variable) => self.surely[*variable as usize] = true,
            Pattern::Feature(_, value) => self.add_sure(value),
            Pattern::All(parts) => parts.iter().for_each(|part| self.add_sure(part)),
            _ => {}
        }
    }

    fn known(&self, head: &Head) -> impl Iterator<Item = (usize, Known)> {
        head.patterns.iter().enumerate().filter_map(|(position, pattern)| match *pattern {
            Pattern::Variable(variable) if self.surely[variable as usize] => {
                Some((position, Known::Variable(variable)))
            }
            Pattern::Sort(atom @ (Sort::Str(_) | Sort::Int(_))) => Some((position, Known::Atom(atom))),
            _ => None,
        })
    }

    fn lookup(&self, head: &Head) -> (Key, Lookup) {
        let (positions, values): (Vec<_>, Vec<_>) = self.known(head).unzip();
        (Key::Arguments(positions.into()), Lookup::Values(values.into()))
    }
}
