//! What made a chart of position sets grow without end, or beyond the limits.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::Parser;
use super::coverage::Stretch;
use super::edges::{Edge, EdgeId, Link};
use super::key::KeyPath;
use super::states::States;
use crate::budget::{self, PATIENCE};
use crate::engine::{Proofs, Solver, heed};
use crate::program::Kind;
use crate::signature::{Feature, Sort};
use crate::source::Span;
use crate::store::Recording;

/// Signs of one kind whose words are not adjacent.
pub(crate) struct Scattered {
    pub species: Sort,
    /// A path that tells such signs apart, with their value there.
    pub mark: Option<(Vec<Feature>, Sort)>,
    pub count: usize,
    /// Of the first.
    pub example: Stretch,
}

impl Parser<'_> {
    /// If most signs in the chart have gaps: the kinds that bring the gaps in, the commonest first.
    pub fn scattered(&mut self) -> Vec<Scattered> {
        const SAMPLE: usize = 200;
        let Parser { states, chart: Some(chart), .. } = self else { return Vec::new() };
        let has_gap = |edge: &Edge| chart.coverage.target(edge.cover).has_gap;
        let signs = chart.edges.iter().filter(|edge| states[edge.state].dot.is_none());
        let (mut apart, together): (Vec<_>, Vec<_>) = signs.partition(|edge| has_gap(edge));
        if apart.len() <= together.len() {
            return Vec::new();
        }
        apart.retain(|edge| !edge.links[0].parts().any(|part| has_gap(chart.edges.at(part))));

        let States { states: all, solver, .. } = states;
        let structure = |edge: &Edge| &all[edge.state.index()].snapshot.structure;
        let (signature, sample) = (solver.store().signature(), apart.iter().step_by(apart.len() / SAMPLE + 1));
        let is_declared = |path: &[Feature], sort| {
            !path.contains(&Feature::HD) && signature.is_species(sort) && signature.is_declared(sort)
        };
        let path = KeyPath::choose(is_declared, sample.map(|edge| (structure(edge), 0))).0;
        let mut kinds = IndexMap::new();
        for edge in apart {
            let (sign, top) = (structure(edge), structure(edge).roots()[0]);
            let (species, value) = (sign.sort(top), sign.follow(top, path.clone()).filter(|_| !path.is_empty()));
            let mark = value.map(|value| (path.clone(), sign.sort(value)));
            let kind =
                || Scattered { species, mark: mark.clone(), count: 0, example: chart.coverage.stretch(edge.cover) };
            kinds.entry((species, mark.clone())).or_insert_with(kind).count += 1;
        }
        let mut kinds: Vec<_> = kinds.into_values().collect();
        kinds.sort_by_key(|kind| Reverse(kind.count));
        kinds
    }

    /// The entry of a sign without words, if the highest tower of edges over the same words is built with one.
    pub fn silent_feeder(&mut self) -> Option<Span> {
        let (chart, code) = (self.chart.as_ref()?, self.states.solver.code());
        let is_silent = |id: EdgeId| chart.coverage.target(chart.edges.at(id).cover).length == 0;
        let mut id = chart.edges.highest()?;
        let analysis = loop {
            let link = chart.edges.at(id).links[0];
            match link {
                Link::Entry(analysis) if is_silent(id) => break &self.lexicon[analysis],
                _ => id = link.parts().max_by_key(|&part| (is_silent(part), chart.edges.at(part).height))?,
            }
        };
        if !code.program.licenses_form("") {
            return Some(code.relation(analysis.entry).span);
        }
        // The entry is the first clause that was chosen among several, or else the first that there is.
        let number = self.lexicon.known("")?.position(|other| self.lexicon[other].state == analysis.state)?;
        let mut proofs = Proofs::default();
        budget::apart(&budget::Limits::new(PATIENCE, usize::MAX), || {
            States::new(Solver::new(code, self.states.solver.settings(), Recording::Off), &mut ())?.leaves(
                None,
                "",
                &mut heed(&mut proofs),
            )
        })
        .ok()?
        .ok()?;
        let own = proofs.found.get(number)?.iter().filter(|(_, clause)| !clause.in_library());
        let rank =
            |&&(relation, _): &&(_, Span)| match (&code.relation(relation).kind, code.relation(relation).clauses.len())
            {
                (Kind::Defined | Kind::Disjunction | Kind::Or, 2..) => 0,
                (Kind::Defined, _) => 1,
                _ => 2,
            };
        own.min_by_key(rank).map(|&(_, clause)| clause)
    }
}
