//! The declared subtype order, and the numbering of its species.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::{Extent, MAX_ARITY, Runs};
use crate::budget;
use crate::source::Span;

/// A directed acyclic graph of classes under `top`. Its leaves are the species.
pub(crate) struct Hierarchy {
    classes: Vec<Entry>,
    by_name: FxHashMap<Box<str>, ClassId>,
    /// Children before their parents, once the species are numbered.
    bottom_up: Vec<ClassId>,
    species: Vec<ClassId>,
    /// Those that an error has left without one of their parents. What follows from that is not reported.
    pub misplaced: Vec<ClassId>,
}

/// Classes are numbered in the order of their declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ClassId(u32);

pub(crate) struct Entry {
    pub class: Class,
    pub span: Span,
    pub parents: Vec<ClassId>,
    pub children: Vec<ClassId>,
}

pub(crate) enum Class {
    Named(Box<str>),
    /// The members of an open type that belong to none of its subtypes.
    Rest(ClassId),
    /// A species of a product: one class from each factor.
    Combination(Box<[ClassId]>),
    /// The terms with this many arguments.
    Term(usize),
    /// The bags with no item, with one, or with two or more.
    Bag(usize),
    /// The objects of an untyped grammar that have features and no declared type.
    Record,
}

impl ClassId {
    pub const TOP: ClassId = ClassId(0);
    const STRING: ClassId = ClassId(1);
    const INT: ClassId = ClassId(2);
    const TERM: ClassId = ClassId(4);
    const LIST: ClassId = ClassId(5);
    const E_LIST: ClassId = ClassId(6);
    pub(super) const NE_LIST: ClassId = ClassId(7);
    const BAG: ClassId = ClassId(8);
    const BUILT_IN: [&str; 9] = ["top", "string", "int", "set", "term", "list", "e-list", "ne-list", "bag"];

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn built_in(name: &str) -> Option<ClassId> {
        ClassId::BUILT_IN.iter().position(|known| *known == name).map(|index| ClassId(index as u32))
    }

    pub fn is_built_in(self) -> bool {
        self <= ClassId::BAG
    }

    /// Strings, integers, sets, terms and bags cannot have subtypes.
    pub fn is_final(self) -> bool {
        (ClassId::STRING..=ClassId::TERM).contains(&self) || self == ClassId::BAG
    }
}

impl Entry {
    pub fn name(&self) -> Option<&str> {
        match &self.class {
            Class::Named(name) => Some(name),
            _ => None,
        }
    }
}

impl Index<ClassId> for Hierarchy {
    type Output = Entry;

    fn index(&self, class: ClassId) -> &Entry {
        &self.classes[class.index()]
    }
}

impl Hierarchy {
    pub fn new() -> Hierarchy {
        let mut hierarchy = Hierarchy {
            classes: Vec::new(),
            by_name: FxHashMap::default(),
            bottom_up: Vec::new(),
            species: Vec::new(),
            misplaced: Vec::new(),
        };
        for name in ClassId::BUILT_IN {
            let class = hierarchy.add(Class::Named(name.into()), Span::default());
            hierarchy.by_name.insert(name.into(), class);
        }
        for size in 0..=2 {
            let class = hierarchy.add(Class::Bag(size), Span::default());
            hierarchy.link(class, ClassId::BAG);
        }
        hierarchy.add(Class::Record, Span::default());
        hierarchy.link(ClassId::E_LIST, ClassId::LIST);
        hierarchy.link(ClassId::NE_LIST, ClassId::LIST);
        for arity in 0..=MAX_ARITY {
            let class = hierarchy.add(Class::Term(arity), Span::default());
            hierarchy.link(class, ClassId::TERM);
        }
        hierarchy
    }

    /// For a grammar in which `bag` is a string, or nothing.
    pub fn hide_bags(&mut self) {
        self.by_name.remove("bag");
    }

    /// The grammar's class of this name, which is new unless it was declared before.
    pub fn declare(&mut self, name: &str, span: Span) -> ClassId {
        let is_own =
            |class: ClassId| !class.is_built_in() || !self[class].span.in_library() && self[class].name() == Some(name);
        self.find(name).filter(|&class| is_own(class)).unwrap_or_else(|| {
            let class = self.add(Class::Named(name.into()), span);
            self.by_name.insert(name.into(), class);
            class
        })
    }

    /// Makes a built-in class the grammar's own, under this name.
    pub fn rename(&mut self, class: ClassId, name: &str, span: Span) {
        let entry = &mut self.classes[class.index()];
        (entry.class, entry.span) = (Class::Named(name.into()), span);
        self.by_name.insert(name.into(), class);
    }

    pub fn find(&self, name: &str) -> Option<ClassId> {
        self.by_name.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(|name| &**name)
    }

    pub fn classes(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u32).map(ClassId)
    }

    pub(super) fn add(&mut self, class: Class, span: Span) -> ClassId {
        budget::tick();
        self.classes.push(Entry { class, span, parents: Vec::new(), children: Vec::new() });
        ClassId(self.classes.len() as u32 - 1)
    }

    pub fn link(&mut self, child: ClassId, parent: ClassId) {
        if !self[child].parents.contains(&parent) {
            self.classes[child.index()].parents.push(parent);
            self.classes[parent.index()].children.push(child);
        }
    }

    pub(super) fn rest(&self, class: ClassId) -> Option<ClassId> {
        self[class].children.iter().copied().find(|&child| matches!(self[child].class, Class::Rest(_)))
    }

    pub fn open(&mut self, class: ClassId) {
        if self.rest(class).is_none() {
            let rest = self.add(Class::Rest(class), self[class].span);
            self.link(rest, class);
        }
    }

    /// Cuts every cycle, and returns each as a chain from a class down to one of its parents.
    pub fn break_cycles(&mut self) -> Vec<Vec<ClassId>> {
        let (_, cycles) = self.depth_first();
        for cycle in &cycles {
            let (child, parent) = (cycle[0], cycle[cycle.len() - 1]);
            self.classes[child.index()].parents.retain(|&other| other != parent);
            self.classes[parent.index()].children.retain(|&other| other != child);
        }
        cycles
    }

    /// All classes with children before parents, and the cycles that prevent that.
    pub(super) fn depth_first(&self) -> (Vec<ClassId>, Vec<Vec<ClassId>>) {
        #[derive(Clone, Copy)]
        enum Visit {
            New,
            OnPath(usize),
            Done,
        }
        let mut visits = vec![Visit::New; self.classes.len()];
        let (mut order, mut cycles) = (Vec::new(), Vec::new());
        let (roots, others): (Vec<_>, Vec<_>) = self.classes().partition(|&class| self[class].parents.is_empty());
        for root in roots.into_iter().chain(others) {
            let mut path: Vec<(ClassId, std::slice::Iter<ClassId>)> = Vec::new();
            let mut next = Some(root);
            loop {
                match next.map(|class| (class, visits[class.index()])) {
                    Some((class, Visit::New)) => {
                        visits[class.index()] = Visit::OnPath(path.len());
                        path.push((class, self[class].children.iter()));
                    }
                    Some((_, Visit::OnPath(start))) => cycles.push(path[start..].iter().map(|step| step.0).collect()),
                    Some((_, Visit::Done)) => {}
                    None => {
                        let finished = path.pop().map(|(class, _)| class);
                        finished.inspect(|class| visits[class.index()] = Visit::Done);
                        order.extend(finished);
                    }
                }
                let Some((_, children)) = path.last_mut() else { break };
                next = children.next().copied();
            }
        }
        (order, cycles)
    }

    /// Numbers the leaves depth first, and returns what each class denotes.
    pub(super) fn number_species(&mut self) -> Vec<Extent> {
        // A grammar's subtypes of lists must not take the plain lists away.
        for class in [ClassId::E_LIST, ClassId::NE_LIST] {
            if !self[class].children.is_empty() {
                self.open(class);
            }
        }
        for class in self.classes().skip(1) {
            if self[class].parents.is_empty() {
                self.link(class, ClassId::TOP);
            }
        }
        self.bottom_up = self.depth_first().0;
        let mut extents = vec![Extent::default(); self.classes.len()];
        for &class in &self.bottom_up {
            budget::tick();
            let children = &self.classes[class.index()].children;
            extents[class.index()] = match class {
                ClassId::STRING => Extent::of_strings(Runs::between(0, u32::MAX.into())),
                ClassId::INT => Extent::of_ints(Runs::between(i64::MIN, i64::MAX)),
                _ if children.is_empty() => {
                    self.species.push(class);
                    Extent::of_species(Runs::point(self.species.len() as i64 - 1))
                }
                _ => Extent::union(children.iter().map(|child| &extents[child.index()])),
            };
        }
        extents
    }

    pub fn bottom_up(&self) -> impl DoubleEndedIterator<Item = ClassId> {
        self.bottom_up.iter().copied()
    }

    pub(super) fn leaf(&self, species: i64) -> ClassId {
        self.species[species as usize]
    }

    /// The leaves with these numbers, in the order of their declaration.
    pub fn leaves(&self, species: &Runs) -> Vec<ClassId> {
        let mut leaves: Vec<_> = species.points().map(|number| self.leaf(number)).collect();
        leaves.sort_unstable();
        leaves
    }

    pub(super) fn term(&self, arity: usize) -> ClassId {
        self[ClassId::TERM].children[arity]
    }
}
