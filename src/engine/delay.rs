//! What `delay` declarations and `when` say of a goal: entailment of patterns, read off the store.

use smallvec::SmallVec;

use super::determinacy::Nodes;
use crate::program::{Condition, Control, Kind, Pattern, Relation, Subject, TypeControl};
use crate::signature::{Feature, Runs, Sort, TypeId};
use crate::store::{NodeId, Store};

/// A value, which may not have been made yet.
#[derive(Clone, Copy)]
enum Place {
    Node(NodeId),
    /// Of this sort by appropriateness, somewhere under the node.
    Implied(Sort, NodeId),
}

type Bindings = SmallVec<[(u32, Place); 2]>;

pub(super) struct Entailment<'a, 'p> {
    store: &'a mut Store<'p>,
    /// Gets the nodes whose change may bring what is not entailed yet.
    watched: &'a mut Nodes,
}

/// For a principle on a node that may lie outside its domain: the parts outside and inside.
pub(super) fn outside_domain(store: &mut Store, relation: &Relation, node: NodeId) -> Option<[Sort; 2]> {
    let Kind::Principle { domain, .. } = relation.kind else { return None };
    let sort = store.sort(node);
    (!store.types.subsumes(domain, sort)).then(|| [store.signature().without(sort, domain), domain])
}

pub(crate) fn is_entailed_by(store: &mut Store, node: NodeId, pattern: &Pattern) -> bool {
    Entailment::new(store, &mut Nodes::new()).entails(Place::Node(node), pattern, &mut Bindings::new())
}

impl<'a, 'p> Entailment<'a, 'p> {
    pub fn new(store: &'a mut Store<'p>, watched: &'a mut Nodes) -> Self {
        Entailment { store, watched }
    }

    pub fn is_delayed(&mut self, relation: &Relation, on_types: &[TypeControl], arguments: &[NodeId]) -> bool {
        let is_principle = matches!(relation.kind, Kind::Principle { .. });
        let waits = self.is_unmet(&relation.control, arguments)
            || is_principle
                && on_types.iter().any(|on_type| {
                    self.store.types.subsumes(on_type.sort, self.store.sort(arguments[0]))
                        && self.is_unmet(&on_type.control, arguments)
                });
        if waits && is_principle {
            // A principle that waits may yet turn out not to apply.
            self.watched.push(arguments[0]);
        }
        waits
    }

    fn is_unmet(&mut self, control: &Control, arguments: &[NodeId]) -> bool {
        let watched = self.watched.len();
        let met = control.delays.is_empty()
            || control.delays.iter().any(|delay| {
                let mut bindings = Bindings::new();
                let mut patterns = delay.patterns.iter().enumerate();
                patterns.all(|(at, pattern)| self.entails(Place::Node(arguments[at]), pattern, &mut bindings))
            });
        if met {
            self.watched.truncate(watched);
        }
        !met
    }

    /// The position of the first condition that is entailed.
    pub fn first_met(&mut self, conditions: &[Condition], arguments: &[NodeId]) -> Option<usize> {
        conditions.iter().position(|condition| {
            let mut bindings = Bindings::new();
            condition.iter().all(|(subject, pattern)| {
                let place = match *subject {
                    Subject::Argument(position) => Some(Place::Node(arguments[position])),
                    Subject::Variable(variable) => {
                        bindings.iter().find(|(bound, _)| *bound == variable).map(|&(_, place)| place)
                    }
                };
                place.is_some_and(|place| self.entails(place, pattern, &mut bindings))
            })
        })
    }

    pub fn refutes_all(&mut self, conditions: &[Condition], arguments: &[NodeId]) -> bool {
        conditions.iter().all(|condition| {
            condition.iter().any(|(subject, pattern)| {
                matches!(*subject, Subject::Argument(position) if self.refutes(arguments[position], pattern))
            })
        })
    }

    fn refutes(&mut self, node: NodeId, pattern: &Pattern) -> bool {
        let sort = self.store.sort(node);
        match pattern {
            Pattern::Sort(wanted) => !self.store.types.overlap(*wanted, sort),
            Pattern::Feature(feature, inner) => match self.store.value(node, *feature) {
                Some(value) => self.refutes(value, inner),
                None => !self.store.types.overlap(Sort::Type(self.store.signature().domain(*feature)), sort),
            },
            Pattern::All(parts) => parts.iter().any(|part| self.refutes(node, part)),
            Pattern::Any(parts) => parts.iter().all(|part| self.refutes(node, part)),
            Pattern::Set(..) | Pattern::Variable(_) | Pattern::Cells(_) | Pattern::Items(_) | Pattern::Bag(_) => false,
        }
    }

    /// The value, if the node is sure to have the feature.
    fn value(&mut self, place: Place, feature: Feature) -> Option<Place> {
        let (sort, node) = self.sort_and_node(place);
        let made = matches!(place, Place::Node(_)).then(|| self.store.value(node, feature)).flatten();
        match (made, sort) {
            (Some(value), _) => Some(Place::Node(value)),
            (None, Sort::Type(ty))
                if self.store.types.subsumes(Sort::Type(self.store.signature().domain(feature)), sort) =>
            {
                Some(Place::Implied(self.store.types.value(ty, feature).0, node))
            }
            _ => None,
        }
    }

    #[inline]
    fn sort_and_node(&self, place: Place) -> (Sort, NodeId) {
        match place {
            Place::Node(node) => (self.store.sort(node), node),
            Place::Implied(sort, node) => (sort, node),
        }
    }

    /// Those of a list that is known to its end.
    fn cells(&mut self, mut place: Place) -> Option<Vec<Place>> {
        let mut items = Vec::new();
        while let Some((item, rest)) = self.value(place, Feature::HD).zip(self.value(place, Feature::TL)) {
            // A list with more cells than the store has is a cycle.
            place = Some(rest).filter(|_| items.len() <= self.store.len())?;
            items.push(item);
        }
        let (sort, end) = self.sort_and_node(place);
        self.watched.push(end);
        self.store.types.subsumes(Sort::Type(TypeId::E_LIST), sort).then_some(items)
    }

    /// Those of a bag whose size is known.
    fn items(&mut self, place: Place) -> Option<Vec<Place>> {
        match (self.sort_and_node(place).0, place) {
            (Sort::Type(TypeId::EMPTY_BAG), _) => Some(Vec::new()),
            (Sort::Type(TypeId::LARGE_BAG), Place::Node(node)) => {
                Some(self.store.arcs(node).iter().map(|arc| Place::Node(arc.value)).collect::<Vec<_>>())
                    .filter(|items| !items.is_empty())
            }
            _ => self.value(place, Feature::ITEM).map(|only| vec![only]),
        }
    }

    /// A variable that nothing before has bound is each item's own.
    fn all_entail(&mut self, items: Option<Vec<Place>>, pattern: &Pattern, bindings: &Bindings) -> bool {
        items.is_some_and(|items| items.into_iter().all(|item| self.entails(item, pattern, &mut bindings.clone())))
    }

    fn can_pair(&mut self, items: &mut [Place], patterns: &[Pattern], bindings: &mut Bindings) -> bool {
        let Some((first, others)) = patterns.split_first() else { return true };
        let bound = bindings.len();
        (0..items.len()).any(|position| {
            crate::budget::tick();
            bindings.truncate(bound);
            items.swap(0, position);
            let holds = self.entails(items[0], first, bindings) && self.can_pair(&mut items[1..], others, bindings);
            items.swap(0, position);
            holds
        })
    }

    fn entails(&mut self, place: Place, pattern: &Pattern, bindings: &mut Bindings) -> bool {
        let (sort, node) = self.sort_and_node(place);
        let entailed = match pattern {
            Pattern::Sort(wanted) => self.store.types.subsumes(*wanted, sort),
            Pattern::Set(elements, is) => {
                match self.store.bounds::<Runs>(node).filter(|_| matches!(place, Place::Node(_))) {
                    Some(bounds) if *is => bounds.is_fixed() && bounds.lower == *elements,
                    Some(bounds) => !(bounds.lower.is_subset(elements) && elements.is_subset(&bounds.upper)),
                    None => !is && !self.store.types.overlap(sort, Sort::Type(TypeId::SET)),
                }
            }
            Pattern::All(parts) => return parts.iter().all(|part| self.entails(place, part, bindings)),
            Pattern::Any(alternatives) => {
                let bound = bindings.len();
                return alternatives.iter().any(|alternative| {
                    bindings.truncate(bound);
                    self.entails(place, alternative, bindings)
                });
            }
            Pattern::Feature(feature, inner) => match self.value(place, *feature) {
                Some(value) => return self.entails(value, inner, bindings),
                None => false,
            },
            Pattern::Cells(item) | Pattern::Items(item) => {
                let items = if matches!(pattern, Pattern::Cells(_)) { self.cells(place) } else { self.items(place) };
                self.all_entail(items, item, bindings)
            }
            Pattern::Bag(patterns) => {
                let items = self.items(place).filter(|items| items.len() == patterns.len());
                items.is_some_and(|mut items| self.can_pair(&mut items, patterns, bindings))
            }
            Pattern::Variable(variable) => match bindings.iter().find(|(bound, _)| bound == variable) {
                None => {
                    bindings.push((*variable, place));
                    true
                }
                Some(&(_, first @ (Place::Node(other) | Place::Implied(_, other)))) => {
                    let are_made = matches!((first, place), (Place::Node(_), Place::Node(_)));
                    let difference = if are_made { self.store.difference(other, node) } else { Some([other, node]) };
                    self.watched.extend(difference.into_iter().flatten());
                    difference.is_none()
                }
            },
        };
        self.watched.extend((!entailed).then_some(node));
        entailed
    }
}
