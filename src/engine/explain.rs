//! Why a search has no answer.
//!
//! A search that fails does so in many places, most of them for good reasons. It is run again with
//! recording on, which gives the nearest miss at each feature. Then it is run with one of those
//! features ignored: if there is an answer then, that feature's clash is the one to blame. Of
//! several clashes at that feature, it is one where giving up either value is enough.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::instance::{Instance, Instances};
use super::{Event, Item, Listener, Machine, Purpose, Question, Scene, Settings, heed};
use crate::budget;
use crate::program::{BuiltIn, Code, Program, RelationId};
use crate::signature::{Feature, Sort, TypeId};
use crate::source::Span;
use crate::store::{Clash, Frozen, Keep, NodeId, Recording, Store, Value};

/// An ambiguous word may fail for a different reason in each of its uses.
const MOST_CULPRITS: usize = 2;
/// Each costs up to two more searches.
const MOST_RIVALS: usize = 4;

/// The failure that says most about why there is no answer.
#[derive(Clone)]
pub(crate) struct Miss {
    pub relation: RelationId,
    /// The call, or the clause that did not fit it.
    pub at: Span,
    pub reason: Reason,
    /// Ignoring this feature is enough to give an answer.
    pub culprit: Option<Feature>,
    /// It was met while values were tried for the variables that an answer leaves open.
    pub is_trial: bool,
    /// The rule whose body it is in, with the constraints that it fired on.
    pub firing: Option<Firing>,
    /// That of the quantifier or typed list which it is in.
    pub instance: Option<Instance>,
    /// The clash is between two values without parts, such as two cases.
    is_leaf: bool,
}

pub(crate) type Firing = (RelationId, Vec<Item>);

#[derive(Clone)]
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
pub(crate) struct Misses {
    /// The nearest for each feature that a clash was under.
    nearest: FxHashMap<Option<Feature>, (Nearness, Miss)>,
    /// The nearest for each feature and pair of places that two values without parts came from.
    rivals: FxHashMap<(Feature, [Span; 2]), (Nearness, Miss)>,
    /// For each test that has failed, the first time that it did.
    tests: FxHashMap<Span, Miss>,
    last_firing: Option<Firing>,
    instances: Instances,
}

/// Finding them may take so long, and so may blaming one.
pub(crate) fn nearest_misses(
    program: &Program,
    question: Question,
    settings: Settings,
    patience: Duration,
) -> Vec<Miss> {
    let machine = |recording| Machine::with_recording(program, question, settings, recording);
    let mut misses = Misses::default();
    let mut recording = machine(Recording::On);
    budget::briefly(patience, || recording.next_answer(&mut heed(&mut misses)));
    misses.blame((recording.code(), None), patience, |leniency| {
        let answer = machine(leniency).next_answer(&mut ());
        answer.is_ok_and(|answer| answer.conditions().next().is_none())
    })
}

impl Miss {
    /// Whether the name or the number of arguments of a term at the top is at fault.
    pub fn is_about_label(&self) -> bool {
        matches!(&self.reason, Reason::Clash { path: Some((_, path)), .. } if matches!(path[..], [] | [Feature::LABEL]))
    }
}

impl Misses {
    pub fn nearest(self) -> Option<Miss> {
        self.nearest.into_values().max_by_key(|(nearness, _)| *nearness).map(|(_, miss)| miss)
    }

    /// Of those that ended a branch and are about more than a word.
    pub fn furthest_fatal(self) -> Option<Miss> {
        let is_word = |value: &Value| matches!(value.sort, Sort::Str(_));
        let is_about_word = |miss: &Miss| matches!(&miss.reason, Reason::Clash { clash, .. } if is_word(&clash.found) && is_word(&clash.wanted));
        let misses = self.nearest.into_values().filter(|(nearness, miss)| nearness.fatal && !is_about_word(miss));
        misses.max_by_key(|(nearness, _)| nearness.steps).map(|(_, miss)| miss)
    }

    /// `succeeds` tells whether there is an answer if a feature or a value is left out.
    /// Clashes at `routine` only tell categories apart, so ignoring it would excuse anything.
    pub fn blame(
        mut self,
        (code, routine): (Code, Option<Feature>),
        patience: Duration,
        mut succeeds: impl FnMut(Recording) -> bool,
    ) -> Vec<Miss> {
        let started = Instant::now();
        let mut succeeds = |leniency| {
            started.elapsed() < patience && budget::briefly(patience / 5, || succeeds(leniency)) == Some(true)
        };
        let suspects =
            self.nearest.iter().filter(|(feature, (nearness, _))| nearness.about_grammar && **feature != routine);
        let suspects = suspects.filter_map(|(&feature, (nearness, miss))| Some((miss.is_leaf, *nearness, feature?)));
        let mut suspects: Vec<_> = suspects.collect();
        // Ignoring a whole structure, such as a verb's complements, excuses too much to be tried first.
        suspects.sort_by_key(|&(is_leaf, nearness, feature)| Reverse((is_leaf, nearness.depth, nearness, feature)));
        let mut culprits = Vec::new();
        for (is_leaf, _, feature) in suspects {
            if culprits.len() == MOST_CULPRITS || !is_leaf && !culprits.is_empty() {
                break;
            }
            if succeeds(Recording::Ignoring(feature)) {
                let nearest = self.nearest.remove(&Some(feature)).map(|(_, miss)| miss);
                let decisive = self.decisive(feature, |origin| succeeds(Recording::Waiving([origin; _])));
                culprits.extend(decisive.or(nearest).map(|miss| Miss { culprit: Some(feature), ..miss }));
            }
        }
        if culprits.is_empty() {
            return self.nearest().into_iter().collect();
        }
        let nearer = self.later_test(code, &culprits[0]).cloned();
        nearer.into_iter().chain(culprits).take(MOST_CULPRITS).collect()
    }

    /// For a clash in the head of a clause: the test that fails in another clause for the same goal, whose head fitted.
    fn later_test(&self, code: Code, clash: &Miss) -> Option<&Miss> {
        let clauses = || code.relation(clash.relation).clauses.iter().map(|clause| clause.span);
        let is_sister = |test: &&Miss| clauses().any(|clause| clause != clash.at && clause.contains(test.at));
        let is_in_head = clauses().any(|clause| clause == clash.at);
        self.tests.values().filter(|_| is_in_head).filter(is_sister).min_by_key(|test| test.at)
    }

    /// The nearest clash at a feature may be in an analysis that would fail anyway.
    fn decisive(&self, feature: Feature, mut succeeds_without: impl FnMut(Span) -> bool) -> Option<Miss> {
        let mut rivals: Vec<_> = self.rivals.iter().filter(|((at, _), _)| *at == feature).collect();
        if rivals.len() < 2 {
            return None;
        }
        rivals.sort_by_key(|(_, (nearness, _))| Reverse(*nearness));
        let mut verdicts = FxHashMap::default();
        let mut is_enough = |&origin: &Span| *verdicts.entry(origin).or_insert_with(|| succeeds_without(origin));
        let decisive =
            rivals.into_iter().take(MOST_RIVALS).find(|((_, origins), _)| origins.iter().all(&mut is_enough));
        decisive.map(|(_, (_, miss))| miss.clone())
    }
}

impl Listener for Misses {
    fn notify(&mut self, event: Event, mut scene: Scene) {
        self.instances.note(event, &scene);
        let (clause, fatal) = match event {
            Event::Miss { clause, fatal } => (Some(clause.span), fatal),
            // That nothing spans the input is where an explanation starts.
            Event::Fail if scene.call.relation == BuiltIn::Recognise.id() => return,
            Event::Fail => (None, true),
            // The arguments of symbols grow with the input.
            Event::Fire(rule, items)
                if items.iter().all(|item| item.words.as_ref().is_none_or(|words| words.len() < 100)) =>
            {
                return self.last_firing =
                    Some((rule.body.relation, items.iter().map(|item| item.frozen(scene.store)).collect()));
            }
            Event::Fire(..) => return self.last_firing = None,
            _ => return,
        };
        let clash = scene.store.take_clash();
        let is_test = scene.code.relation(scene.call.relation).is_built_in();
        if clash.is_none() && clause.is_none() && !is_test && scene.store.blamed() == Span::default() {
            // The goal had no clause, and each has been told of.
            return;
        }
        let path = clash.as_ref().and_then(|clash| locate(&scene, clash));
        let features = || path.iter().flat_map(|(_, path)| path).copied().filter(|&feature| feature != Feature::TL);
        let in_argument = path.as_ref().is_some_and(|(root, _)| *root != Root::Answer);
        let about_words = |clash: &Clash| {
            let is_list_of_input = in_argument && features().all(|feature| feature == Feature::HD);
            is_list_of_input && is_list(clash.found.sort) || is_about_strings(scene.store, clash, is_list_of_input)
        };
        let nearness = Nearness {
            about_grammar: scene.code.relation(scene.call.relation).is_rule()
                || !clash.as_ref().is_some_and(about_words),
            words: scene.matched,
            in_query: scene.purpose != Purpose::Table && (fatal || scene.matched > 0),
            depth: features().count(),
            fatal,
            steps: scene.steps,
        };
        let feature = features().rfind(|&feature| feature != Feature::HD && feature.has_name());
        let is_simple = |sort| scene.store.signature().is_featureless(sort) && !is_list(sort);
        let leaves = clash.as_ref().filter(|clash| is_simple(clash.found.sort) && is_simple(clash.wanted.sort));
        let (is_leaf, rival) =
            (leaves.is_some(), feature.zip(leaves.map(|clash| [clash.found.origin, clash.wanted.origin])));
        let beats = |best: Option<&(Nearness, Miss)>| best.is_none_or(|(best, _)| *best < nearness);
        let (is_nearest, rival) =
            (beats(self.nearest.get(&feature)), rival.filter(|rival| beats(self.rivals.get(rival))));
        let is_new_test = clash.is_none() && !self.tests.contains_key(&scene.store.blamed());
        if !is_nearest && rival.is_none() && !is_new_test {
            return;
        }
        let (at, reason) = match clash {
            Some(clash) => (clause.unwrap_or(scene.call.span), Reason::Clash { clash, path }),
            None => (scene.store.blamed(), Reason::Goal(scene.store.freeze(scene.shown_arguments(), Keep::Value))),
        };
        let firing =
            self.last_firing.clone().filter(|(rule, _)| scene.code.relation(*rule).span.contains(scene.call.span));
        let is_trial = is_test && scene.purpose == Purpose::Witness;
        let instance = self.instances.of(&mut scene);
        let miss =
            Miss { relation: scene.call.relation, at, reason, culprit: None, firing, is_trial, instance, is_leaf };
        self.tests.extend(is_new_test.then(|| (at, miss.clone())));
        self.rivals.extend(rival.map(|rival| (rival, (nearness, miss.clone()))));
        if is_nearest {
            self.nearest.insert(feature, (nearness, miss));
        }
    }
}

fn is_list(sort: Sort) -> bool {
    matches!(sort, Sort::Type(TypeId::E_LIST | TypeId::NE_LIST))
}

/// Whether a list of strings is involved, or where `bare` is set, a string.
fn is_about_strings(store: &Store, clash: &Clash, bare: bool) -> bool {
    [&clash.found, &clash.wanted].into_iter().any(|value| {
        let first = value.node.and_then(|node| store.value(node, Feature::HD)).map(|first| store.sort(first));
        matches!(first.or(bare.then_some(value.sort)), Some(Sort::Str(_)))
    })
}

/// The shortest path to the clash: from the answer if there is one, else from the goal's arguments.
fn locate(scene: &Scene, clash: &Clash) -> Option<(Root, Vec<Feature>)> {
    let targets = [clash.found.node, clash.wanted.node];
    let answer = scene
        .roots
        .last()
        .filter(|_| scene.purpose != Purpose::Table && scene.roots.len() == 1 && scene.code.program.trees.is_empty())
        .map(|&root| (Root::Answer, root));
    let arguments = scene.arguments.iter().enumerate().map(|(position, &node)| (Root::Argument(position), node));
    shortest_path(scene.store, answer, targets).or_else(|| shortest_path(scene.store, arguments, targets))
}

/// It gives up among the nodes that are too far to be of interest.
pub(super) fn shortest_path(
    store: &Store,
    roots: impl IntoIterator<Item = (Root, NodeId)>,
    targets: [Option<NodeId>; 2],
) -> Option<(Root, Vec<Feature>)> {
    let mut queue: VecDeque<_> = roots.into_iter().map(|(root, node)| (root, node, None)).collect();
    let mut reached_by: FxHashMap<NodeId, Option<(NodeId, Feature)>> = FxHashMap::default();
    const MOST_NODES: usize = 20_000;
    while let Some((root, node, arc)) = queue.pop_front().filter(|_| reached_by.len() < MOST_NODES) {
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
