//! Dominance constraints from files, and their two solvers.
//!
//! The set solver takes any description: it is `reading`, on the engine. The chart takes nets, which
//! nearly all descriptions of real sentences are, and counts their readings without building them.

mod graph;
mod isomorphism;
mod mrs;
mod net;
mod read;
mod sets;
mod splits;
mod structure;

use std::ops::ControlFlow;

use num_bigint::BigUint;

use crate::engine::{Stats, Stop};
use crate::program::Program;
use crate::source::Diagnostic;
pub(crate) use graph::{Graph, Relation};
use net::Net;
pub(crate) use read::{Descriptions, Excerpt, mrs_fingerprint, read, read_mrs};
use splits::{Chart, Obstacle};
pub(crate) use structure::within;

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Method {
    /// The chart for a net, and set constraints for anything else
    Auto,
    /// Set constraints and search, for any description
    Sets,
    /// The chart of splits, for nets
    Chart,
}

pub(crate) struct Task<'p> {
    pub method: Method,
    /// Any program, for its library. It is asked for only if the set solver runs.
    pub program: &'p (dyn Fn() -> &'p Program + Sync),
    /// A count needs no readings.
    pub only_counts: bool,
}

#[derive(Default)]
pub(crate) struct Solutions {
    pub count: BigUint,
    /// `None` if the caller wanted no more.
    pub stop: Option<Stop>,
    /// Why there are none, if that is known.
    pub reason: Option<Diagnostic>,
    pub stats: Stats,
}

/// A reading is the labelled nodes, each before its daughters.
type Take<'a> = dyn FnMut(&[usize]) -> ControlFlow<()> + 'a;

pub(crate) fn solve(graph: &Graph, task: &Task, take: &mut Take) -> Solutions {
    let stopped = |stop, reason| Solutions { stop: Some(stop), reason, ..Solutions::default() };
    let needs_net = graph.is_from_mrs || task.method == Method::Chart;
    if task.method == Method::Sets && !needs_net {
        return sets::solve(graph, task, take);
    }
    let chart = Net::new(graph).map_err(Obstacle::NoNet).and_then(Chart::new);
    match chart {
        Err(Obstacle::NoNet(flaw)) if needs_net => stopped(Stop::Error(flaw.report(graph)), None),
        Err(Obstacle::Limit(limit)) => stopped(Stop::Limit(limit), None),
        Err(Obstacle::NoNet(_)) => sets::solve(graph, task, take),
        _ if task.method == Method::Sets => sets::solve(graph, task, take),
        Err(Obstacle::Unsolvable(roots)) => stopped(Stop::Exhausted, Some(net::unsolvable(graph, &roots))),
        Ok(chart) => {
            let (count, stop) = match task.only_counts {
                true => (chart.count(), Some(Stop::Exhausted)),
                false => chart.enumerate(take),
            };
            Solutions { count, stop, reason: None, stats: Stats { edges: chart.len() as u64, ..Stats::default() } }
        }
    }
}
