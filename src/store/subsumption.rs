//! Whether one frozen structure says no more than another, tested both ways in one walk (Oepen & Carroll 2000).

use super::{Arc, Frozen, NodeId, Types};
use crate::budget;
use crate::signature::Sort;

/// Whether the first of two subsumes the second, and whether the second subsumes the first.
pub(crate) type Subsumes = [bool; 2];

/// What a node of the more general structure stands for in the other.
#[derive(Clone, Copy, PartialEq)]
enum Image {
    Unseen,
    Node(NodeId),
    /// A value that has not been made. No second path leads to it.
    Unmade,
}

/// It keeps its memory from one test to the next.
#[derive(Default)]
pub(crate) struct Subsumption {
    images: [Vec<Image>; 2],
    pairs: Vec<[NodeId; 2]>,
}

impl Subsumption {
    /// Only the directions in `open` are tested. Structures with sets or bags are taken to be unrelated.
    pub fn test(&mut self, both: [&Frozen; 2], mut open: Subsumes, types: &mut Types) -> Subsumes {
        if both.iter().any(|one| one.has_bags || !one.domains.is_empty()) || both[0].roots.len() != both[1].roots.len()
        {
            return [false; 2];
        }
        for (images, structure) in self.images.iter_mut().zip(both) {
            structure.prefetch();
            images.clear();
            images.resize(structure.len(), Image::Unseen);
        }
        budget::spend(both[0].len());
        self.pairs.clear();
        self.pairs.extend(both[0].roots.iter().zip(&both[1].roots).map(|(&first, &second)| [first, second]));
        while let Some(nodes) = self.pairs.pop().filter(|_| open[0] | open[1]) {
            let sorts = [both[0].sort(nodes[0]), both[1].sort(nodes[1])];
            let mut is_new = false;
            for (own, other) in [(0, 1), (1, 0)] {
                let image = &mut self.images[own][nodes[own].index()];
                open[own] = open[own]
                    && match *image {
                        Image::Unseen => {
                            (*image, is_new) = (Image::Node(nodes[other]), true);
                            types.subsumes(sorts[own], sorts[other])
                        }
                        Image::Node(known) => {
                            known == nodes[other]
                                || both[other].sort(known) == sorts[other] && types.is_constant(sorts[other])
                        }
                        Image::Unmade => false,
                    };
            }
            let mut arcs = if is_new { [both[0].arcs(nodes[0]), both[1].arcs(nodes[1])] } else { continue };
            loop {
                let lone = match (arcs[0].first(), arcs[1].first()) {
                    (None, None) => break,
                    (Some(first), Some(second)) if first.feature == second.feature => {
                        self.pairs.push([first.value, second.value]);
                        arcs = arcs.map(|arcs| &arcs[1..]);
                        continue;
                    }
                    (Some(first), Some(second)) => usize::from(first.feature > second.feature),
                    (first, _) => usize::from(first.is_none()),
                };
                let images = &mut self.images[lone];
                open[lone] = open[lone] && is_implied((both[lone], images), arcs[lone][0], sorts[1 - lone], types);
                arcs[lone] = &arcs[lone][1..];
            }
        }
        open
    }
}

/// Whether the arc says no more than appropriateness does of a holder of this sort.
fn is_implied((structure, images): (&Frozen, &mut [Image]), arc: Arc, holder: Sort, types: &mut Types) -> bool {
    let mut agenda = smallvec::SmallVec::<[_; 8]>::from_slice(&[(arc, holder)]);
    while let Some((Arc { feature, value }, holder)) = agenda.pop() {
        let Sort::Type(holder) = holder else { return false };
        let (appropriate, image) = (types.value(holder, feature).0, &mut images[value.index()]);
        if std::mem::replace(image, Image::Unmade) != Image::Unseen
            || !types.subsumes(structure.sort(value), appropriate)
        {
            return false;
        }
        agenda.extend(structure.arcs(value).iter().map(|&arc| (arc, appropriate)));
    }
    true
}
