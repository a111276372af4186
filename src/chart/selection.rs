//! Selective unpacking: a chart's edges under a maximum entropy model, whose derivations are replayed on whole signs.
//!
//! The score of a local tree depends on the rules of its daughters and of its ancestors. So a node is an edge
//! together with both.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::coverage::{Cover, Coverage};
use super::edges::{EdgeId, Edges, Link};
use super::forest::Step;
use super::lexicon::{AnalysisId, Lexicon};
use super::ranking::{Hyperarc, Hypergraph};
use super::states::{StateId, States};
use super::tree::Lexeme;
use super::unpack::{Decomposition, decompositions};
use crate::budget;
use crate::engine::Stop;
use crate::program::{Context, Event, Model};

pub(super) struct Selection<'c, 'p> {
    edges: &'c Edges,
    coverage: &'c dyn Coverage,
    lexicon: &'c Lexicon,
    pub states: &'c mut States<'p>,
    model: &'p Model,
    /// The signs over all the input.
    pub tops: Vec<EdgeId>,
    /// Of each phrase rule.
    events: Vec<Event>,
    alternatives: FxHashMap<EdgeId, Rc<[Alternative]>>,
    /// Several packed edges may lead to one derivation, which is known by its cover, its link and its daughters.
    derivations: IndexMap<Recipe, (StateId, EdgeId), FxBuildHasher>,
}

type Recipe = (Cover, Link, SmallVec<[usize; 2]>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// It has the tops under it.
    Whole,
    Edge(EdgeId, Event, Context),
}

/// The ways to build an edge that its mother cannot tell apart.
struct Alternative {
    event: Event,
    /// Each with the events of its lexical rules from the last down, its lexical type and its word, if it is a word.
    ways: Vec<(Decomposition, SmallVec<[Event; 4]>)>,
}

impl<'c, 'p> Selection<'c, 'p> {
    pub fn new(
        (edges, coverage): (&'c Edges, &'c dyn Coverage),
        (lexicon, states): (&'c Lexicon, &'c mut States<'p>),
        model: &'p Model,
    ) -> Self {
        let code = states.solver.code();
        let events = states.rules.iter().map(|rule| model.event(&code.relation(rule.call.relation).name)).collect();
        let (tops, alternatives, derivations) = Default::default();
        Selection { edges, coverage, lexicon, states, model, tops, events, alternatives, derivations }
    }

    pub fn sign(&self, derivation: usize) -> StateId {
        self.derivations[derivation].0
    }

    pub fn steps(&self, top: usize) -> Vec<Step> {
        let (mut steps, mut agenda) = (Vec::new(), vec![(top, 0)]);
        while let Some((number, depth)) = agenda.pop() {
            let Some((&(_, link, ref daughters), &(state, edge))) = self.derivations.get_index(number) else {
                continue;
            };
            steps.push(Step { depth, link, state, edge });
            agenda.extend(daughters.iter().rev().map(|&daughter| (daughter, depth + 1)));
        }
        steps
    }

    fn alternatives(&mut self, edge: EdgeId) -> Rc<[Alternative]> {
        if let Some(known) = self.alternatives.get(&edge) {
            return known.clone();
        }
        let mut all = Vec::<Alternative>::new();
        for way in decompositions(self.edges, self.coverage, edge) {
            let chain = if let Link::Entry(analysis) = way.link { self.chain(analysis) } else { SmallVec::new() };
            let event =
                way.link.rule().map(|rule| self.events[rule as usize]).or(chain.first().copied()).unwrap_or_default();
            match all.iter_mut().find(|other| other.event == event) {
                Some(other) => other.ways.push((way, chain)),
                None => all.push(Alternative { event, ways: vec![(way, chain)] }),
            }
        }
        self.alternatives.entry(edge).or_insert(all.into()).clone()
    }

    fn chain(&self, analysis: AnalysisId) -> SmallVec<[Event; 4]> {
        let (analysis, code) = (&self.lexicon[analysis], self.states.solver.code());
        let lexeme = Lexeme::of(analysis, self.states);
        let rules = analysis.chain.iter().rev().map(|&rule| &*code.relation(rule).name);
        rules.chain([&*lexeme.lexical_type, &lexeme.word]).map(|name| self.model.event(name)).collect()
    }
}

impl Hypergraph for Selection<'_, '_> {
    type Node = Node;
    /// `None` from the whole to a top.
    type Label = Option<Link>;

    fn arcs(&mut self, node: Node) -> Vec<Hyperarc<Self>> {
        let (model, mut arcs) = (self.model, Vec::new());
        let Node::Edge(edge, event, context) = node else {
            for top in self.tops.clone() {
                let under = |own: &Alternative| smallvec![Node::Edge(top, own.event, model.top())];
                arcs.extend(self.alternatives(top).iter().map(|own| Hyperarc {
                    label: None,
                    score: 0.0,
                    parts: under(own),
                }));
            }
            return arcs;
        };
        let (alternatives, below) = (self.alternatives(edge), model.under(event, context));
        for (Decomposition { link, daughters }, chain) in
            alternatives.iter().filter(|own| own.event == event).flat_map(|own| &own.ways)
        {
            let weigh = |context: &mut Context, pair: &[Event; 2]| {
                let own = std::mem::replace(context, model.under(pair[0], *context));
                Some(model.weigh(pair, own))
            };
            let (label, lexical) = (Some(*link), chain.array_windows().scan(context, weigh).sum::<f64>());
            let choices: SmallVec<[_; 2]> = daughters.iter().map(|&daughter| self.alternatives(daughter)).collect();
            // The choices are counted through as the digits of a number.
            for mut number in 0..choices.iter().map(|own| own.len()).product() {
                let mut events: SmallVec<[Event; 3]> = smallvec![event];
                for own in &choices {
                    events.push(own[number % own.len()].event);
                    number /= own.len();
                }
                let parts =
                    daughters.iter().zip(&events[1..]).map(|(&daughter, &own)| Node::Edge(daughter, own, below));
                let score = if chain.is_empty() { model.weigh(&events, context) } else { lexical };
                arcs.push(Hyperarc { label, score, parts: parts.collect() });
            }
        }
        arcs
    }

    fn build(&mut self, node: Node, label: Option<Link>, parts: &[usize]) -> Result<Option<usize>, Stop> {
        let (Node::Edge(edge, ..), Some(link)) = (node, label) else { return Ok(parts.first().copied()) };
        let (link, state) = match link {
            Link::Entry(analysis) => (link, Some(self.lexicon[analysis].state)),
            Link::Word(_) => return Ok(None),
            Link::Rule { rule, .. } => {
                budget::check()?;
                let (mut state, target) =
                    (self.states.tables.openings_of(rule).next(), self.coverage.target(self.edges.at(edge).cover));
                for sign in parts.iter().map(|&part| self.derivations[part].0) {
                    let Some(active) = state.filter(|&active| self.states.may_fit(active, 0, sign)) else {
                        return Ok(None);
                    };
                    state = self.states.combine(active, sign, target, &mut ())?.first().copied();
                }
                (Link::Rule { rule, before: None, last: None }, state)
            }
        };
        Ok(state.map(|state| {
            self.derivations.insert_full((self.edges.at(edge).cover, link, parts.into()), (state, edge)).0
        }))
    }
}
