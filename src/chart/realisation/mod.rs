//! Generation from a meaning (Shieber 1988, Kay 1996, Carroll & Oepen 2005): the parser's chart, with edges that cover parts of that.

mod lookup;
mod mrs;
mod parts;
mod surface;
mod terms;

use std::ops::ControlFlow;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Parser;
use super::edges::{EdgeId, Edges, Link};
use super::generate::{self, Take};
use crate::engine::{Seen, Settings, Solver, Stop, fingerprint};
use crate::program::{Code, RelationId};
use crate::semantics::Mrs;
use crate::store::{Frozen, Recording};
pub(crate) use terms::{Reduce, Terms, letters};

/// So many edges on each other without any more meaning are taken to have no end.
const HIGHEST: u16 = 24;

/// It keeps what it has learnt of the grammar from one meaning to the next.
pub(crate) struct Realiser<'p> {
    parser: Parser<'p>,
    index: Option<lookup::Index>,
}

/// Why there are no sentences, or no end to them.
pub(crate) enum Miss {
    /// No word and no rule has these labels or predicates. Each comes with the nearest one that the grammar has.
    Unexpressed(Vec<(String, Option<String>)>),
    /// The sentence that came nearest, and what it means.
    Term(String, Frozen),
    Mrs(String, Box<Mrs>),
    /// The words of the largest constituent, and the predicates that it lacks.
    Constituent(String, Vec<String>),
    /// The rule adds these words, which have no meaning, again and again.
    Endless(RelationId, String),
}

/// Hands out each sentence once.
struct Output<'a, 't> {
    take: &'a mut Take<'t>,
    given: Seen,
    count: u64,
}

impl<'a, 't> Output<'a, 't> {
    fn new(take: &'a mut Take<'t>) -> Self {
        Output { take, given: Seen::default(), count: 0 }
    }

    fn give(&mut self, sentence: &str) -> ControlFlow<()> {
        if !self.given.insert(fingerprint(&sentence)) {
            return ControlFlow::Continue(());
        }
        self.count += 1;
        (self.take)(sentence)
    }
}

impl<'p> Realiser<'p> {
    pub fn new(code: Code<'p>, settings: Settings) -> Result<Self, Stop> {
        let mut solver = Solver::new(code, settings, Recording::Off);
        solver.restrictor = &code.program.phrases.generation.restrictor;
        Ok(Realiser { parser: Parser::with(solver, &mut ())?, index: None })
    }

    /// Drops the last chart.
    pub fn tidy(&mut self) {
        self.parser.forget_sentence();
    }

    /// For a chart that a rule has kept from being finished.
    fn tower(&self, rule: RelationId) -> Miss {
        let edges = &self.parser.filled().edges;
        let mut counts = FxHashMap::<_, usize>::default();
        for leaf in edges.highest().map(|top| first_leaves(edges, top)).unwrap_or_default() {
            *counts.entry(self.words(&[leaf])).or_default() += 1;
        }
        let repeated = counts.into_iter().filter(|(word, count)| *count > 2 && !word.is_empty());
        Miss::Endless(rule, repeated.map(|(word, _)| word).sorted().join(" "))
    }

    /// For a link that would make the edge a part of itself. `None` unless it adds words.
    fn cycle(&self, edge: EdgeId, link: Link) -> Option<Miss> {
        let (edges, rules) = (&self.parser.filled().edges, self.parser.states.rules);
        let inner = edges.leads_back(edge, link)?;
        let words = self.words(
            &link.parts().filter(|&part| part != inner).flat_map(|part| first_leaves(edges, part)).collect_vec(),
        );
        (!words.is_empty()).then_some(Miss::Endless(rules[link.rule()? as usize].call.relation, words))
    }

    fn words(&self, leaves: &[Link]) -> String {
        generate::words(leaves, &self.parser.lexicon, &self.parser.states.solver.code().program.signature)
    }
}

/// Those of the way in which the edge was first built, which has no cycle.
fn first_leaves(edges: &Edges, top: EdgeId) -> Vec<Link> {
    let (mut agenda, mut leaves) = (vec![top], Vec::new());
    while let Some(edge) = agenda.pop() {
        crate::budget::tick();
        match edges.at(edge).links[0] {
            link @ Link::Rule { rule, .. } if edges.backward.contains(&rule) => agenda.extend(link.parts()),
            link @ Link::Rule { .. } => agenda.extend(link.parts().collect_vec().into_iter().rev()),
            leaf => leaves.push(leaf),
        }
    }
    leaves
}
