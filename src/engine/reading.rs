//! `reading`: a tree description is rewritten for the solver in `grammar-lang/dominance.tfl`.
//!
//! The language has no way to ask which nodes are the same, so that one step is taken here. It is
//! taken as late as a call is split, when all that is determinate has said which nodes are one.

use rustc_hash::FxHashMap;

use super::built_in::Outcome;
use super::determinacy::Verdict;
use super::event::{Event, Observer};
use super::fault::Fault;
use super::goals::{Rank, State};
use super::search::Search;
use crate::signature::{Sort, TypeId};
use crate::source::Span;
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
struct Nodes {
    all: Vec<Node>,
    /// Constants are one node wherever they occur.
    positions: FxHashMap<Result<NodeId, Sort>, usize>,
}

impl<'p> Search<'p> {
    /// Leaves the items in `operands`.
    pub fn await_description(&mut self, list: NodeId, span: Span) -> Outcome<'p> {
        self.operands.clear();
        if let Some(end) = self.gather_list(list)? {
            return Ok(self.wait_on([end]));
        }
        for (number, item) in (1..).zip(self.operands.clone()) {
            let (name, arguments) = match self.store.term_parts(item)? {
                Some((name, arguments)) if arguments.len() == 2 => (name, arguments),
                None if self.may_be_term(item) => return Ok(self.wait_on([item])),
                _ => return Ok(self.fault(Fault::Description(number), span)),
            };
            let Sort::Str(name) = self.store.sort(name) else { return Ok(self.wait_on([name])) };
            match self.store.signature().text(name) {
                "label" if self.store.term_parts(arguments[1])?.is_none() && self.may_be_term(arguments[1]) => {
                    return Ok(self.wait_on([arguments[1]]));
                }
                name if CONSTRAINTS.contains(&name) => {}
                _ => return Ok(self.fault(Fault::Description(number), span)),
            }
        }
        Ok(Verdict::Wait(State::Open(Rank::Call)))
    }

    fn may_be_term(&mut self, node: NodeId) -> bool {
        self.store.types.overlap(self.store.sort(node), Sort::Type(TypeId::TERM))
    }

    /// Replaces the goal by a call of the solver.
    pub fn solve_description(&mut self, goal: GoalId, observer: &mut impl Observer) -> Result<(), Fail> {
        let call = self.load(goal);
        self.store.blame(call.span);
        self.await_description(self.registers[0], call.span)?;
        let graph = graph(&mut self.store, &self.operands);
        self.emit(observer, if graph.is_ok() { Event::Solve } else { Event::Fail }, call);
        self.replace(goal);
        self.push_call(&self.code.program.configuration, &[graph?, self.registers[1]]);
        Ok(())
    }
}

fn graph(store: &mut Store, items: &[NodeId]) -> Result<NodeId, Fail> {
    let (mut nodes, mut constraints) = (Nodes::default(), Vec::new());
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

impl Nodes {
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
