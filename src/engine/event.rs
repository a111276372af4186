//! What a search tells those who watch it. With no listener, no event is even built.

use smallvec::SmallVec;

use super::chr::Item;
use super::goals::State;
use crate::program::chr::Rule;
use crate::program::{Call, Clause, Code, RelationId};
use crate::source::Span;
use crate::store::{NodeId, Store};

pub(crate) trait Observer {
    const LISTENS: bool = true;

    fn notify(&mut self, event: Event, scene: Scene);

    /// A parser has done something, which it describes itself.
    fn remark(&mut self, _: impl FnOnce() -> (String, Span)) {}

    /// The branch is a solution of a parser's problem.
    fn note_solution(&mut self) {}

    /// A parser has worked on this rule since the last event, for so many steps.
    fn note_work(&mut self, _rule: RelationId, _steps: u64) {}

    /// It is to see what a parser does unwatched. Otherwise it is to follow whole signs through one sentence.
    fn sees_all_work(&self) -> bool {
        true
    }
}

/// All who listen share one copy of the engine's code: see [`heed`].
pub(crate) trait Listener {
    fn notify(&mut self, event: Event, scene: Scene);

    fn remark(&mut self, _text: String, _at: Span) {}

    fn note_solution(&mut self) {}

    fn note_work(&mut self, _rule: RelationId, _steps: u64) {}

    fn sees_all_work(&self) -> bool {
        false
    }
}

pub(crate) struct Heeded<'a>(&'a mut dyn Listener);

pub(crate) fn heed(listener: &mut dyn Listener) -> Heeded<'_> {
    Heeded(listener)
}

impl Observer for Heeded<'_> {
    fn notify(&mut self, event: Event, scene: Scene) {
        self.0.notify(event, scene);
    }

    fn remark(&mut self, describe: impl FnOnce() -> (String, Span)) {
        let (text, at) = describe();
        self.0.remark(text, at);
    }

    fn note_solution(&mut self) {
        self.0.note_solution();
    }

    fn note_work(&mut self, rule: RelationId, steps: u64) {
        self.0.note_work(rule, steps);
    }

    fn sees_all_work(&self) -> bool {
        self.0.sees_all_work()
    }
}

/// Nobody.
impl Observer for () {
    const LISTENS: bool = false;

    fn notify(&mut self, _: Event, _: Scene) {}
}

/// Something that happened to the goal in a [`Scene`].
#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    /// It was determinate, and the clause's goals have taken its place.
    Unfold(&'a Clause),
    /// It holds, and leaves no goals.
    Solve,
    Wait(State),
    /// It is a propagator, and has made some domains smaller.
    Narrow,
    /// Nothing else could run, so its alternatives will be tried in turn.
    Split,
    /// One alternative was taken.
    Choose(Alternative<'a>),
    /// It is a constraint, or a symbol between these positions, and has entered the store.
    Store(Option<[u32; 2]>),
    /// It is the body of this rule, whose heads have matched these items.
    Fire(&'a Rule, &'a [Item<SmallVec<[NodeId; 4]>>]),
    /// Its table has a new answer.
    Tabulate,
    /// The branch ends. A store that records has the clash, if there was one.
    Fail,
    /// This clause does not fit it. Only a store that records tells of these, with the clash.
    Miss {
        clause: &'a Clause,
        /// No other clause fits either.
        fatal: bool,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Alternative<'a> {
    Clause(&'a Clause),
    /// An answer from its table.
    Answer,
    /// A narrower sort for its node, or an end for its path.
    Node,
}

pub(crate) struct Scene<'a, 'p> {
    pub code: Code<'p>,
    pub store: &'a mut Store<'p>,
    pub call: &'p Call,
    pub arguments: &'a [NodeId],
    /// The structures that the search is building.
    pub roots: &'a [NodeId],
    pub purpose: Purpose,
    /// It is a guard or a body that works on a copy.
    pub is_aside: bool,
    /// The choices that are still open.
    pub depth: usize,
    pub steps: u64,
    /// The choices that have been made on the branch.
    pub splits: u64,
    /// How many strings the branch has found where a description expected them, if the store records.
    pub matched: u32,
}

impl<'a> Scene<'a, '_> {
    pub fn shown_arguments(&self) -> &'a [NodeId] {
        &self.arguments[..self.code.relation(self.call.relation).shown_arity().min(self.arguments.len())]
    }
}

/// What a search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Query,
    /// Filling a `memo` table.
    Table,
    /// Testing that an answer's undecided principles can all hold.
    Witness,
}
