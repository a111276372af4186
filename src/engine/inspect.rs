//! What a machine is in the middle of: its goals as they stand, and what its last steps changed.
//!
//! Looking leaves the machine as it was. It must record, so that no node moves.

use std::collections::VecDeque;

use itertools::Itertools;

use super::agenda::{Agenda, Frame};
use super::branch::Branch;
use super::determinacy::{Verdict, report_misses};
use super::explain::shortest_path;
use super::goals::{Line, Rank, State};
use super::search::Search;
use super::{Answer, Event, Item, Machine, Miss, Misses, Root, heed};
use crate::program::{BuiltIn, Call, Kind, RelationId};
use crate::signature::{Feature, Sort};
use crate::source::Span;
use crate::store::{Frozen, Keep, Mark, NodeId, Store, Value};

const MOST_AWAITED: usize = 4;
/// What lies deeper in the structure and its goals is left out, so that a look costs little however large they grow.
const MOST_NODES: usize = 1000;

pub(crate) type Location = (Root, Vec<Feature>);

pub(crate) struct Sight {
    /// The structure under construction, or for a table the last argument of its goal. Its conditions are the goals, from left to right.
    pub structure: Answer,
    pub goals: Vec<(Span, Standing)>,
    /// How many more there are.
    pub unlisted: usize,
    pub symbols: Vec<Item>,
    pub table: Option<RelationId>,
}

pub(crate) enum Standing {
    Determinate,
    Nondeterminate,
    /// Until one of these parts of its arguments changes.
    Delayed(Vec<Awaited>),
    Failed(Option<Box<Miss>>),
}

#[derive(PartialEq)]
pub(crate) struct Awaited {
    pub location: Location,
    /// For a principle: the sort that the part has, and the one that its antecedent asks about.
    pub question: Option<[Sort; 2]>,
}

pub(crate) struct Change {
    pub location: Location,
    pub before: Value,
    /// `None` if the node has only become one with another.
    pub after: Option<Frozen>,
}

struct Pending<'p> {
    call: &'p Call,
    arguments: Vec<NodeId>,
    owner: Option<NodeId>,
    /// `None` if it has not been looked at yet.
    state: Option<State>,
}

impl<'p> Machine<'p> {
    pub fn store(&mut self) -> &mut Store<'p> {
        &mut self.focus_mut().branch.store
    }

    /// With `most` goals at most.
    pub fn sight(&mut self, most: usize) -> Sight {
        let (table, search) = (self.table().map(|call| call.relation), self.focus_mut());
        let (mut pending, unlisted) = pending(search, most);
        let goals = pending.iter().map(|goal| (goal.call.span, standing(&mut search.branch, goal))).collect();
        pending
            .iter_mut()
            .for_each(|goal| goal.arguments.truncate(search.branch.code.relation(goal.call.relation).shown_arity()));
        let mark = search.branch.store.mark();
        let root = match (search.branch.mode.extension.clone(), search.branch.roots.last()) {
            (Some(extension), _) => extension.value(&mut search.branch.store),
            (None, Some(&root)) => root,
            (None, None) => search.branch.store.make(Sort::TOP),
        };
        let roots: Vec<_> =
            [root].into_iter().chain(pending.iter().flat_map(|goal| goal.arguments.iter().copied())).collect();
        let conditions = pending.iter().map(|goal| (goal.call.relation, goal.arguments.len())).collect();
        let mut structure = search.branch.store.freeze(&roots, Keep::Value);
        structure.crop(MOST_NODES, Sort::Str(search.branch.store.signature().symbol("…")));
        let structure = Answer::new(structure, conditions);
        search.branch.store.retract(&mark);
        Sight { structure, goals, unlisted, symbols: search.chr.symbols(&mut search.branch, most), table }
    }

    /// The first changes since the mark, to the structure or to these arguments of a goal.
    pub fn changes(&mut self, mark: &Mark, arguments: &[NodeId], most: usize) -> Vec<Change> {
        let (root, store) = (self.focus().branch.roots.last().copied(), self.store());
        // Those of a trial are gone.
        let arguments = if arguments.iter().all(|node| node.index() < store.len()) { arguments } else { &[] };
        let (mut changes, former) = (Vec::new(), store.former_values(mark));
        for (node, before, has_grown) in former.into_iter().take(8 * most) {
            let target = [Some(store.resolve(node)), None];
            let in_arguments = || locate(store, arguments, node);
            let location = shortest_path(store, root.map(|root| (Root::Answer, root)), target).or_else(in_arguments);
            if let Some(location) = location.filter(|_| changes.len() < most) {
                changes.push(Change { location, before, after: has_grown.then(|| store.freeze(&[node], Keep::Value)) });
            }
        }
        changes
    }
}

/// The calls among the frames take the place of the goal that is running.
fn pending<'p>(Search { branch, continuations, .. }: &Search<'p>, most: usize) -> (Vec<Pending<'p>>, usize) {
    let site = branch.agenda.site();
    let calls = |agenda: &Agenda<'p>| {
        let pending = agenda.frames().filter_map(|(frame, arguments)| match frame {
            Frame::Call(call) => Some(Pending { call, arguments: arguments.into(), owner: site.owner, state: None }),
            _ => None,
        });
        pending.collect::<Vec<_>>().into_iter().rev()
    };
    let is_shown = |&id: &_| !branch.is_obsolete(id) && branch.goals[id].state() != State::Running;
    let waiting = |id| {
        let goal = &branch.goals[id];
        Pending { call: goal.call, arguments: goal.arguments.to_vec(), owner: goal.owner, state: Some(goal.state()) }
    };
    let main = || branch.goals.line(Line::Main).map(|(id, _)| id);
    let others = [Line::Stored, Line::Propagators, Line::Side]
        .into_iter()
        .flat_map(|line| branch.goals.line(line))
        .map(|(id, _)| id);
    let before = main().take_while(|&id| id != site.place).filter(is_shown).map(waiting);
    let after = main().skip_while(|&id| id != site.place).chain(others).filter(is_shown).map(waiting);
    let is_grammars = |goal: &Pending| {
        let relation = goal.call.relation;
        relation != BuiltIn::Model.id() && relation.word_relation().is_none_or(|relation| !relation.is_lexical())
    };
    let mut all = before
        .chain(calls(&branch.agenda))
        .chain(after)
        .chain(continuations.waiting(&branch.goals, &branch.progress).into_iter().flat_map(calls))
        .filter(is_grammars);
    (all.by_ref().take(most).collect(), all.count())
}

fn standing<'p>(branch: &mut Branch<'p>, Pending { call, arguments, owner, state }: &Pending<'p>) -> Standing {
    let shown = branch.code.relation(call.relation).shown_arity().min(arguments.len());
    let whole = |position| Awaited { location: (Root::Argument(position), Vec::new()), question: None };
    let everything = || (0..shown).map(whole).collect();
    match (state, branch.code.relation(call.relation).stored()) {
        (Some(State::Stored | State::Propagating), _) => return Standing::Delayed(everything()),
        (Some(State::Open(_)), Some(_)) => return Standing::Nondeterminate,
        (_, Some(_)) => return Standing::Determinate,
        _ => {}
    }
    let (mark, progress, mut misses) = (branch.store.mark(), branch.progress, Misses::default());
    branch.registers.load(arguments);
    let holds = match branch.examiner(*owner).examine(call, false) {
        Verdict::Unfold(clause) if branch.run_equations(clause).is_err() => None,
        Verdict::Unfold(_)
        | Verdict::Solved
        | Verdict::Cut(_)
        | Verdict::Collect(_)
        | Verdict::Post(_)
        | Verdict::Become(..)
        | Verdict::Wait(State::Open(Rank::Table | Rank::Frame), _) => Some(Standing::Determinate),
        Verdict::Quantify if matches!(state, None | Some(State::Ready)) => Some(Standing::Determinate),
        Verdict::Quantify => Some(Standing::Delayed(everything())),
        Verdict::Wait(State::Open(rank), _) if Rank::ANSWERING.contains(&rank) => Some(Standing::Nondeterminate),
        Verdict::Wait(_, watched) => {
            let awaited = questions(branch, call, arguments).unwrap_or_else(|| {
                let locations =
                    watched.iter().take(MOST_AWAITED).filter_map(|&node| locate(&branch.store, arguments, node));
                locations.map(|location| Awaited { location, question: None }).dedup().collect()
            });
            Some(Standing::Delayed(awaited))
        }
        Verdict::Fail => {
            report_misses(branch, (call, *owner), None, &mut heed(&mut misses));
            None
        }
    };
    if holds.is_none() {
        branch.emit(&mut heed(&mut misses), Event::Fail, call);
    }
    branch.store.retract(&mark);
    branch.progress = progress;
    holds.unwrap_or_else(|| Standing::Failed(misses.nearest().map(Box::new)))
}

/// What an undecided principle's antecedent would say of its node, as far as that is not known. The result is not empty.
fn questions<'p>(branch: &mut Branch<'p>, call: &'p Call, arguments: &[NodeId]) -> Option<Vec<Awaited>> {
    let relation = branch.code.relation(call.relation);
    let Kind::Principle { domain, .. } = relation.kind else { return None };
    let (store, node) = (&mut branch.store, arguments[0]);
    let (before, mark) = (store.freeze(&[node], Keep::Value), store.mark());
    let mut fits = store.narrow(node, domain).is_ok();
    if let Some(premise) = &relation.premise {
        branch.registers.load(arguments);
        fits = fits && branch.unify_head(premise).is_ok();
    }
    let (after, signature) = (branch.store.freeze(&[node], Keep::Value), branch.store.signature());
    branch.store.retract(&mark);

    let (mut agenda, mut found) =
        (VecDeque::from([(Vec::new(), after.roots()[0], before.sort(before.roots()[0]))]), Vec::new());
    // The structure may have cycles, and an antecedent is small.
    for _ in 0..after.len().min(1000) {
        let Some((path, node, known)) = agenda.pop_front().filter(|_| fits && found.len() < MOST_AWAITED) else {
            break;
        };
        let asked = after.sort(node);
        for arc in after.arcs(node) {
            let path = [&path[..], &[arc.feature]].concat();
            let appropriate = if let Sort::Type(ty) = asked { signature.value(ty, arc.feature).0 } else { Sort::TOP };
            let known = before.follow(before.roots()[0], path.clone()).map_or(appropriate, |old| before.sort(old));
            agenda.push_back((path, arc.value, known));
        }
        found.extend(
            (asked != known).then_some(Awaited { location: (Root::Argument(0), path), question: Some([known, asked]) }),
        );
    }
    (!found.is_empty()).then_some(found)
}

fn locate(store: &Store, arguments: &[NodeId], node: NodeId) -> Option<Location> {
    shortest_path(store, (0..).map(Root::Argument).zip(arguments.iter().copied()), [Some(store.resolve(node)), None])
}
