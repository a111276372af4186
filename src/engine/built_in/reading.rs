//! `reading`: a tree description is rewritten for the solver in `grammar-lang/dominance.tfl`.
//!
//! The language has no way to ask which nodes are the same, so that one step is taken here. It is
//! taken as late as a call is split, when all that is determinate has said which nodes are one.

use rustc_hash::FxHashMap;

use super::{Outcome, gather_list};
use crate::engine::branch::Branch;
use crate::engine::determinacy::{Nodes, Verdict};
use crate::engine::event::{Event, Observer};
use crate::engine::fault::Fault;
use crate::engine::goals::Rank;
use crate::engine::order;
use crate::signature::{Sort, TypeId};
use crate::store::{Fail, GoalId, NodeId, Store};

const CONSTRAINTS: [&str; 6] = ["label", "dom", "not-dom", "strict", "apart", "neq"];

/// A node of the description, as the solver has it.
#[derive(Clone, Copy)]
struct Node {
    given: NodeId,
    term: NodeId,
    tree: NodeId,
    /// The list of its daughters, if it is labelled.
    daughters: Option<NodeId>,
}

#[derive(Default)]
struct Vertices {
    all: Vec<Node>,
    /// Constants are one node wherever they occur.
    positions: FxHashMap<Result<NodeId, Sort>, usize>,
}

/// Gathers the items of the list.
pub(super) fn await_description<'p>(store: &mut Store, list: NodeId, items: &mut Nodes) -> Outcome<'p> {
    if let Some(end) = gather_list(store, list, items)? {
        return Ok(Verdict::delay([end]));
    }
    for (number, &item) in (1..).zip(&*items) {
        let (name, arguments) = match store.term_parts(item)? {
            Some((name, arguments)) if arguments.len() == 2 => (name, arguments),
            None if may_be_term(store, item) => return Ok(Verdict::delay([item])),
            _ => return Err(Fault::Description(number).into()),
        };
        let Sort::Str(name) = store.sort(name) else { return Ok(Verdict::delay([name])) };
        match store.signature().text(name) {
            "label" if store.term_parts(arguments[1])?.is_none() && may_be_term(store, arguments[1]) => {
                return Ok(Verdict::delay([arguments[1]]));
            }
            name if CONSTRAINTS.contains(&name) => {}
            _ => return Err(Fault::Description(number).into()),
        }
    }
    Ok(Verdict::open(Rank::Call))
}

fn may_be_term(store: &mut Store, node: NodeId) -> bool {
    store.types.overlap(store.sort(node), Sort::Type(TypeId::TERM))
}

/// Replaces the goal by a call of the solver.
pub(in crate::engine) fn solve(branch: &mut Branch, goal: GoalId, observer: &mut impl Observer) -> Result<(), Fail> {
    let (call, mut items) = (branch.load(goal), Nodes::new());
    branch.store.blame(call.span);
    if let Err(halt) = await_description(&mut branch.store, branch.registers[0], &mut items) {
        branch.progress.faults.absorb(halt, call.span)?;
    }
    let graph = graph(&mut branch.store, &items);
    branch.emit(observer, if graph.is_ok() { Event::Solve } else { Event::Fail }, call);
    order::replace(branch, goal);
    branch.agenda.push_call(&branch.code.program.configuration, &[graph?, branch.registers[1]]);
    Ok(())
}

fn graph(store: &mut Store, items: &[NodeId]) -> Result<NodeId, Fail> {
    let (mut nodes, mut constraints) = (Vertices::default(), Vec::new());
    let labelling = Sort::Str(store.signature().symbol("label"));
    for &item in items {
        let (name, sides) = store.term_parts(item)?.ok_or(Fail)?;
        if store.sort(name) != labelling {
            let sides: Vec<_> = sides.into_iter().map(|side| nodes.get(store, side).term).collect();
            constraints.push(store.make_term(name, &sides));
            continue;
        }
        nodes.label(store, sides[0], sides[1])?;
    }
    // A node that is written as a term is its own label.
    let mut done = 0;
    while let Some(&Node { given, daughters, .. }) = nodes.all.get(done) {
        if daughters.is_none() && store.term_parts(given)?.is_some() {
            nodes.label(store, given, given)?;
        }
        done += 1;
    }
    let (mut labellings, mut unlabelled) = (Vec::new(), Vec::new());
    for node in nodes.all {
        match node.daughters {
            Some(daughters) => labellings.push(store.make_named_term("label", &[node.term, daughters])),
            None => unlabelled.push(node.term),
        }
    }
    let parts = [store.make_list(&labellings), store.make_list(&unlabelled), store.make_list(&constraints)];
    Ok(store.make_named_term("graph", &parts))
}

impl Vertices {
    fn label(&mut self, store: &mut Store, node: NodeId, label: NodeId) -> Result<(), Fail> {
        self.get(store, node);
        let (tree, daughters) = match store.term_parts(label)? {
            Some((name, daughters)) => {
                let daughters = daughters.into_iter().map(|daughter| *self.get(store, daughter));
                let (trees, terms): (Vec<_>, Vec<_>) = daughters.map(|daughter| (daughter.tree, daughter.term)).unzip();
                (store.make_term(name, &trees), store.make_list(&terms))
            }
            None => (label, store.make_list(&[])),
        };
        // A second labelling of a node must agree with the first.
        let mother = self.get(store, node);
        store.unify(mother.tree, tree)?;
        store.unify(*mother.daughters.get_or_insert(daughters), daughters)
    }

    fn get(&mut self, store: &mut Store, node: NodeId) -> &mut Node {
        let sort = store.sort(node);
        let identity = if store.types.is_constant(sort) { Err(sort) } else { Ok(store.resolve(node)) };
        let position = *self.positions.entry(identity).or_insert(self.all.len());
        if position == self.all.len() {
            let parts @ [.., tree] = [(); 5].map(|()| store.make(Sort::TOP));
            self.all.push(Node { given: node, term: store.make_named_term("node", &parts), tree, daughters: None });
        }
        &mut self.all[position]
    }
}
