//! The clauses that went into each solution of a problem.

use super::{Alternative, Event, Listener, Purpose, Scene};
use crate::program::RelationId;
use crate::source::Span;

/// In the order in which they were used.
pub(crate) type Proof = Vec<(RelationId, Span)>;

#[derive(Default)]
pub(crate) struct Proofs {
    /// Those of the branch, each with the number of choices that led to it.
    steps: Vec<(u64, RelationId, Span)>,
    /// One for each solution.
    pub found: Vec<Proof>,
}

impl Listener for Proofs {
    fn notify(&mut self, event: Event, scene: Scene) {
        let (splits, clause) = match event {
            _ if scene.purpose != Purpose::Query || scene.is_aside => return,
            Event::Unfold(clause) => (scene.splits, Some(clause)),
            Event::Choose(alternative) => {
                self.steps.truncate(self.steps.partition_point(|&(splits, ..)| splits <= scene.splits));
                (scene.splits + 1, if let Alternative::Clause(clause) = alternative { Some(clause) } else { None })
            }
            _ => return,
        };
        self.steps.extend(clause.map(|clause| (splits, scene.call.relation, clause.span)));
    }

    fn note_solution(&mut self) {
        self.found.push(self.steps.iter().map(|&(_, relation, clause)| (relation, clause)).collect());
    }
}
