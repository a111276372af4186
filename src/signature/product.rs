//! Products of types: `(masc ; fem) * (sing ; plur)` has a species for each combination.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, ClassId, Hierarchy};

/// A product would have more species than this.
#[derive(Debug)]
pub(crate) struct TooLarge;

impl std::fmt::Display for TooLarge {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "this product has more than {MAX_SPECIES} species")
    }
}

const MAX_SPECIES: usize = 200_000;

impl Hierarchy {
    /// Each class's position in an order with subtypes first: the order in which to multiply.
    pub fn heights(&self) -> FxHashMap<ClassId, usize> {
        self.depth_first().0.into_iter().zip(0..).collect()
    }

    /// Puts a species under each combination of the factors' leaves.
    ///
    /// A type declared under several factors, such as `third-sing < third, sing`, is not a leaf of
    /// any. It names the combinations that lie under all its parents.
    pub fn multiply(&mut self, product: ClassId, factors: &[Vec<ClassId>]) -> Result<(), TooLarge> {
        let below: Vec<_> = factors.iter().map(|factor| self.closure(factor, |class| &self[class].children)).collect();
        let crosses = |class: &ClassId| below.iter().filter(|below| below.contains(class)).count() > 1;
        let leaves_of = |below: &FxHashSet<ClassId>| {
            let is_leaf = |class: &ClassId| !crosses(class) && self[*class].children.iter().all(crosses);
            sorted(below.iter().copied().filter(is_leaf))
        };
        let dimensions: Vec<_> = below.iter().map(leaves_of).collect();
        let size = dimensions.iter().fold(1, |size: usize, leaves| size.saturating_mul(leaves.len()));
        if size > MAX_SPECIES {
            return Err(TooLarge);
        }

        let in_a_factor = |class: &ClassId| below.iter().any(|below| below.contains(class)) && !crosses(class);
        let is_crossing_leaf = |class: &ClassId| crosses(class) && self[*class].children.is_empty();
        let crossing: Vec<(ClassId, Vec<ClassId>)> = sorted(below.iter().flatten().copied().filter(is_crossing_leaf))
            .into_iter()
            .map(|class| (class, self.ancestors(&[class]).into_iter().filter(in_a_factor).collect()))
            .collect();

        for number in 0..size {
            let combination = nth_combination(&dimensions, number);
            let above = if crossing.is_empty() { FxHashSet::default() } else { self.ancestors(&combination) };
            let fitting = crossing.iter().filter(|(_, needed)| needed.iter().all(|class| above.contains(class)));
            let mut variants: Vec<Vec<_>> = fitting.map(|(class, _)| [&combination[..], &[*class]].concat()).collect();
            if variants.is_empty() {
                variants.push(combination);
            }
            for parents in variants {
                let species = self.add(Class::Combination(parents[..].into()), self[product].span);
                parents.into_iter().for_each(|parent| self.link(species, parent));
            }
        }
        Ok(())
    }

    fn ancestors(&self, classes: &[ClassId]) -> FxHashSet<ClassId> {
        self.closure(classes, |class| &self[class].parents)
    }

    fn closure<'a>(&self, start: &[ClassId], next: impl Fn(ClassId) -> &'a Vec<ClassId>) -> FxHashSet<ClassId> {
        let mut reached = FxHashSet::default();
        let mut agenda = start.to_vec();
        while let Some(class) = agenda.pop() {
            if reached.insert(class) {
                agenda.extend(next(class));
            }
        }
        reached
    }
}

fn sorted(classes: impl Iterator<Item = ClassId>) -> Vec<ClassId> {
    let mut classes: Vec<_> = classes.collect();
    classes.sort_unstable();
    classes.dedup();
    classes
}

/// The last dimension varies fastest.
fn nth_combination(dimensions: &[Vec<ClassId>], mut number: usize) -> Vec<ClassId> {
    let mut combination = Vec::new();
    for leaves in dimensions.iter().rev() {
        combination.push(leaves[number % leaves.len()]);
        number /= leaves.len();
    }
    combination.reverse();
    combination
}
