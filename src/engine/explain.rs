//! Why a search has no answer: it is run again with recording on, and its nearest miss is kept.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Event, Machine, Observer, Purpose, Question, Scene, Settings};
use crate::program::{Kind, Program, RelationId};
use crate::signature::{Feature, Sort, TypeId};
use crate::source::Span;
use crate::store::{Clash, Frozen, Keep, NodeId, Store};

/// The failure that says most about why there is no answer.
pub(crate) struct Miss {
    pub relation: RelationId,
    /// The call, or the clause that did not fit it.
    pub at: Span,
    pub reason: Reason,
}

pub(crate) enum Reason {
    Clash {
        clash: Clash,
        path: Option<(Root, Vec<Feature>)>,
    },
    /// A test or `fail`, with the goal's arguments as roots.
    Goal(Frozen),
}

/// Where a path starts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Root {
    Answer,
    /// Of the goal that failed. A result counts as the last argument.
    Argument(usize),
}

/// Greater is nearer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Nearness {
    /// Most failures of a parse only find that the next word is another one.
    about_grammar: bool,
    words: u32,
    in_query: bool,
    /// A deep clash means that all above it fitted.
    depth: usize,
    fatal: bool,
    steps: u64,
}

#[derive(Default)]
pub(super) struct Nearest(Option<(Nearness, Miss)>);

impl Nearest {
    pub fn miss(self) -> Option<Miss> {
        self.0.map(|(_, miss)| miss)
    }
}

pub(crate) fn nearest_miss(program: &Program, question: Question, settings: Settings) -> Option<Miss> {
    // The nearest so far is better than a long wait for the nearest of all.
    let settings = Settings { timeout: settings.timeout.min(Duration::from_secs(2)), ..settings };
    let mut nearest = Nearest::default();
    let _ = Machine::with_recording(program, question, settings, true).next_answer(&mut nearest);
    nearest.miss()
}

impl Observer for Nearest {
    fn notify(&mut self, event: Event, scene: Scene) {
        let (clause, fatal) = match event {
            Event::Miss { clause, fatal } => (Some(clause.span), fatal),
            Event::Fail => (None, true),
            _ => return,
        };
        let (clash, relation) = (scene.store.take_clash(), scene.code.relation(scene.call.relation));
        let is_test = matches!(relation.kind, Kind::BuiltIn(_));
        let told_already = clash.is_none() && clause.is_none() && !is_test && scene.store.blamed() == Span::default();
        let about_words = clash.is_some_and(|clash| is_about_words(scene.store, clash));
        let mut nearness = Nearness {
            about_grammar: !about_words,
            words: scene.matched,
            in_query: scene.purpose != Purpose::Table && (fatal || scene.matched > 0),
            depth: usize::MAX,
            fatal,
            steps: scene.steps,
        };
        if told_already || self.0.as_ref().is_some_and(|(best, _)| *best >= nearness) {
            return;
        }

        let path = clash.and_then(|clash| locate(&scene, clash));
        nearness.depth =
            path.as_ref().map_or(0, |(_, path)| path.iter().filter(|&&feature| feature != Feature::TL).count());
        nearness.about_grammar &= !path.as_ref().zip(clash).is_some_and(|((root, path), clash)| {
            *root != Root::Answer && is_list(clash.found.sort) && path.iter().all(|&feature| feature == Feature::TL)
        });
        if self.0.as_ref().is_none_or(|(best, _)| *best < nearness) {
            let at = match clash {
                Some(_) => clause.unwrap_or(scene.call.span),
                None => scene.store.blamed(),
            };
            let reason = match clash {
                Some(clash) => Reason::Clash { clash, path },
                None => Reason::Goal(scene.store.freeze(scene.arguments, Keep::Value)),
            };
            self.0 = Some((nearness, Miss { relation: scene.call.relation, at, reason }));
        }
    }
}

fn is_list(sort: Sort) -> bool {
    matches!(sort, Sort::Type(TypeId::E_LIST | TypeId::NE_LIST))
}

fn is_about_words(store: &Store, clash: Clash) -> bool {
    [clash.found, clash.wanted].into_iter().any(|value| {
        let first = value.node.and_then(|node| store.value(node, Feature::HD));
        matches!(first.map_or(value.sort, |first| store.sort(first)), Sort::Str(_))
    })
}

/// The shortest path to the clash: from the answer if there is one, else from the goal's arguments.
fn locate(scene: &Scene, clash: Clash) -> Option<(Root, Vec<Feature>)> {
    let targets = [clash.found.node, clash.wanted.node];
    let answer = scene.roots.last().filter(|_| scene.purpose != Purpose::Table).map(|&root| (Root::Answer, root));
    let arguments = scene.arguments.iter().enumerate().map(|(position, &node)| (Root::Argument(position), node));
    shortest_path(scene.store, answer, targets).or_else(|| shortest_path(scene.store, arguments, targets))
}

fn shortest_path(
    store: &Store,
    roots: impl IntoIterator<Item = (Root, NodeId)>,
    targets: [Option<NodeId>; 2],
) -> Option<(Root, Vec<Feature>)> {
    let mut queue: std::collections::VecDeque<_> = roots.into_iter().map(|(root, node)| (root, node, None)).collect();
    let mut reached_by: FxHashMap<NodeId, Option<(NodeId, Feature)>> = FxHashMap::default();
    while let Some((root, node, arc)) = queue.pop_front() {
        let node = store.resolve(node);
        if reached_by.contains_key(&node) {
            continue;
        }
        reached_by.insert(node, arc);
        if targets.contains(&Some(node)) {
            let arcs = std::iter::successors(arc, |(holder, _)| reached_by[holder]);
            let mut path: Vec<_> = arcs.map(|(_, feature)| feature).collect();
            path.reverse();
            return Some((root, path));
        }
        queue.extend(store.arcs(node).iter().map(|arc| (root, arc.value, Some((node, arc.feature)))));
    }
    None
}
