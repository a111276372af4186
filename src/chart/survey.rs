//! A chart to look into: its edges, and each application of a rule as a problem that can be posed again.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::agenda::Meeting;
use super::coverage::{Coverage, Stretch, Target};
use super::edges::{EdgeId, Link};
use super::schemata::{make_words, pronounce};
use super::{Constituent, Label, Parser, Purpose, Sentence};
use crate::engine::{Machine, Settings, Snapshot, Solver, Stop};
use crate::program::{Call, Code, Daughter};
use crate::signature::{Sort, Symbol, TypeId};
use crate::store::{NodeId, Recording};

pub(crate) struct Survey<'p> {
    parser: Parser<'p>,
    /// The finished edges, short ones first.
    signs: Vec<EdgeId>,
    words: usize,
    roots: &'p [Call],
}

/// What a survey is asked about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    Edges,
    /// All that was tried, too. That takes much longer, because no filter may spare an attempt.
    Attempts,
}

/// An entry, a rule on some edges, or `root` on an edge over all the words.
pub(crate) struct Attempt<'p> {
    pub call: Option<&'p Call>,
    pub words: Stretch,
    pub is_reading: bool,
    /// For a schema with all its daughters, what the mother's must be.
    phonology: Option<Vec<Symbol>>,
    /// For the arguments after the mother, as far as the rule got.
    daughters: Vec<Argument>,
}

enum Argument {
    One(EdgeId),
    List {
        items: Vec<EdgeId>,
        is_closed: bool,
    },
    /// That of an entry which has a variable for it.
    Word(Symbol),
    /// Those of a leaf.
    Words(String),
}

impl<'p> Survey<'p> {
    pub fn new(
        code: Code<'p>,
        Sentence { lattice, roots }: Sentence<'_, 'p>,
        settings: Settings,
        depth: Depth,
    ) -> Result<Self, Stop> {
        let mut parser = Parser::new(code, settings, Recording::On)?;
        parser.fill(lattice, if depth == Depth::Attempts { Purpose::Surveying } else { Purpose::Parsing }, &mut ())?;
        let (chart, mut signs) = (parser.filled(), Vec::new());
        for (id, edge) in (0..).zip(chart.edges.iter()).filter(|(_, edge)| parser.states[edge.state].dot.is_none()) {
            signs.push((id, chart.coverage.stretch(edge.cover)));
        }
        signs.sort_by_key(|(_, words)| (words.len(), words.span.start));
        let mut survey = Survey {
            parser,
            signs: signs.into_iter().map(|(id, _)| id).collect(),
            words: lattice.last_vertex(),
            roots,
        };
        let is_daughter = |word| code.program.daughter_words().any(|known| known == code.program.signature.text(word));
        let signs = survey
            .signs
            .iter()
            .copied()
            .filter(|&id| !matches!(survey.link(id), Link::Word(word) if !is_daughter(word)));
        survey.signs = signs.collect();
        Ok(survey)
    }

    fn edge(&self, id: EdgeId) -> &super::edges::Edge {
        self.parser.filled().edges.at(id)
    }

    fn coverage(&self) -> &dyn Coverage {
        &*self.parser.filled().coverage
    }

    fn stretch(&self, id: EdgeId) -> Stretch {
        self.coverage().stretch(self.edge(id).cover)
    }

    fn link(&self, id: EdgeId) -> Link {
        self.edge(id).links[0]
    }

    fn snapshot(&self, id: EdgeId) -> &Snapshot<'p> {
        &self.parser.states[self.edge(id).state].snapshot
    }

    fn code(&self) -> Code<'p> {
        self.parser.states.solver.code()
    }

    /// The number of finished edges. Short ones come first.
    pub fn len(&self) -> usize {
        self.signs.len()
    }

    pub fn constituent(&self, edge: usize) -> Option<Constituent> {
        let (id, lexicon) = (*self.signs.get(edge)?, &self.parser.lexicon);
        let sign = &self.snapshot(id).structure;
        let origin = Some(Label::of_sign(self.link(id), sign, lexicon, &self.parser.states));
        Some(Constituent { words: self.stretch(id), origin, sign: sign.clone() })
    }

    /// For each of the first so many edges, the daughters that it was first built of.
    pub fn daughters(&self, most: usize) -> Vec<Vec<usize>> {
        let positions: FxHashMap<_, _> = self.signs.iter().take(most).zip(0..).collect();
        let daughters =
            |&id: &EdgeId| self.taken(Some(id)).iter().filter_map(|own| positions.get(own).copied()).collect();
        self.signs.iter().take(most).map(daughters).collect()
    }

    /// The daughters that an edge has found, from the left.
    fn taken(&self, edge: Option<EdgeId>) -> Vec<EdgeId> {
        let parts =
            |id| if let Link::Rule { before, last, .. } = self.link(id) { (before, last) } else { (None, None) };
        let mut found: Vec<_> = std::iter::successors(edge, |&id| parts(id).0).filter_map(|id| parts(id).1).collect();
        found.reverse();
        found
    }

    /// Whether a rule could have these edges as its daughters, for all that their places say.
    pub fn are_neighbours(&self, edges: &[usize]) -> bool {
        let spans = edges.iter().filter_map(|&edge| Some(self.stretch(*self.signs.get(edge)?).span));
        self.parser.states.theory().is_some() || spans.tuple_windows().all(|(left, right)| left.end == right.start)
    }

    /// All that the chart did, over short stretches first.
    pub fn attempts(&self) -> Vec<Attempt<'p>> {
        let (phrases, mut attempts) = (&self.code().program.phrases, Vec::new());
        for &id in &self.signs {
            let Link::Entry(analysis) = self.link(id) else { continue };
            let (entry, words) = (self.parser.lexicon[analysis].entry, self.stretch(id));
            let entries = phrases.by_form.get(&*self.parser.lexicon[analysis].stem).into_iter().flatten();
            let entries = entries
                .map(|&at| &phrases.entries[at as usize])
                .map(|entry| (&entry.call, entry.word.map(Argument::Word)));
            let words_of = |call| (call, Some(Argument::Words(self.parser.lexicon[analysis].form.clone())));
            let leaves = self.parser.states.theory().into_iter().flat_map(|theory| &theory.leaves).map(words_of);
            let mut all = entries.chain(phrases.empties.iter().map(|call| (call, None))).chain(leaves);
            let (call, word) = all.find(|(call, _)| call.relation == entry).unzip();
            if !attempts
                .iter()
                .rev()
                .take_while(|other: &&Attempt| other.words == words)
                .any(|other| other.call.is_some_and(|call| call.relation == entry))
            {
                attempts.push(Attempt {
                    call,
                    words,
                    is_reading: false,
                    phonology: None,
                    daughters: word.flatten().into_iter().collect(),
                });
            }
        }
        for &Meeting { dot, before, last, has_built } in self.parser.chart.iter().flat_map(|chart| &chart.log).flatten()
        {
            let edges = [self.taken(before), vec![last]].concat();
            attempts.extend(self.attempt(dot.rule as usize, &edges, (!has_built).then_some(dot.daughter as usize + 1)));
        }
        attempts.sort_by_key(|attempt| attempt.words.len());
        for &id in self
            .signs
            .iter()
            .filter(|&&id| self.coverage().is_complete(self.edge(id).cover) && !matches!(self.link(id), Link::Word(_)))
        {
            let roots = self.roots.iter().map(Some).chain(self.roots.is_empty().then_some(None));
            attempts.extend(roots.map(|call| Attempt {
                call,
                words: (0..self.words).into(),
                phonology: None,
                is_reading: true,
                daughters: vec![Argument::One(id)],
            }));
        }
        attempts
    }

    /// The rule on some of the finished edges, unless it cannot have them. A schema takes them in each order.
    pub fn try_rule(&self, rule: usize, edges: &[usize]) -> Vec<Attempt<'p>> {
        const MOST_ORDERS: usize = 120;
        let edges: Vec<_> = edges.iter().filter_map(|&edge| self.signs.get(edge).copied()).collect();
        let orders = edges.iter().copied().permutations(edges.len());
        let orders = orders.take(if self.parser.states.theory().is_some() { MOST_ORDERS } else { 1 });
        orders.filter_map(|edges| self.attempt(rule, &edges, None)).collect()
    }

    /// The edges are for the first `reach` daughters, or for all. The first list takes those that are left over.
    fn attempt(&self, rule: usize, edges: &[EdgeId], reach: Option<usize>) -> Option<Attempt<'p>> {
        let rule = self.code().program.phrases.rules.get(rule)?;
        let kinds = &rule.daughters[..reach.unwrap_or(rule.daughters.len())];
        let mut surplus = edges.len().checked_sub(kinds.iter().filter(|&&kind| kind != Daughter::List).count())?;
        let (mut rest, mut daughters) = (edges, Vec::new());
        for (position, kind) in (1..).zip(kinds) {
            daughters.push(match kind {
                Daughter::List => Argument::List {
                    items: rest.split_off(..std::mem::take(&mut surplus))?.into(),
                    is_closed: reach != Some(position),
                },
                _ => Argument::One(*rest.split_off_first()?),
            });
        }
        let mut attempt = Attempt {
            call: Some(&rule.call),
            words: Stretch::default(),
            is_reading: false,
            phonology: None,
            daughters,
        };
        if self.parser.states.theory().is_none() {
            attempt.words = (self.stretch(*edges.first()?).span.start..self.stretch(*edges.last()?).span.end).into();
            return rest.is_empty().then_some(attempt);
        }
        let mut words = BTreeMap::new();
        for &edge in edges {
            for (position, &word) in
                self.stretch(edge).positions().zip(self.coverage().target(self.edge(edge).cover).words?)
            {
                words.insert(position, word).is_none().then_some(())?;
            }
        }
        let (positions, words): (Vec<_>, _) = words.into_iter().unzip();
        let is_whole = reach.is_none() || kinds.len() == rule.daughters.len() && kinds.last() == Some(&Daughter::Sign);
        (attempt.words, attempt.phonology) = (Stretch::of(&positions), is_whole.then_some(words));
        (rest.is_empty() && !edges.is_empty()).then_some(attempt)
    }

    /// A machine that records, and is about to run the attempt's goal. Its answers are the mother.
    pub fn pose(&self, attempt: &Attempt<'p>) -> Machine<'p> {
        let mut solver = Solver::new(self.code(), self.parser.states.solver.settings(), Recording::On);
        solver.begin(attempt.words.len() as u32);
        let mut arguments: Vec<NodeId> =
            (!attempt.is_reading).then(|| solver.store().make(Sort::TOP)).into_iter().collect();
        for daughter in &attempt.daughters {
            arguments.push(match daughter {
                Argument::One(edge) => solver.load(self.snapshot(*edge))[0],
                Argument::Word(word) => solver.store().make(Sort::Str(*word)),
                Argument::Words(form) => {
                    let words = make_words(solver.store(), form);
                    solver.store().make_list(&words)
                }
                Argument::List { items, is_closed } => {
                    let items: Vec<_> = items.iter().map(|&edge| solver.load(self.snapshot(edge))[0]).collect();
                    let end = solver.store().make(Sort::Type(if *is_closed { TypeId::E_LIST } else { TypeId::LIST }));
                    solver.store().make_cells(&items, end)
                }
            });
        }
        if let Some(words) = attempt.phonology.as_deref() {
            let target = Target { words: Some(words), has_gap: !attempt.words.gaps.is_empty(), ..Target::default() };
            let is_blank = pronounce(&mut solver, arguments[0], target, &mut ()).is_ok_and(|mother| mother.is_some());
            debug_assert!(is_blank, "nothing else has been said of the mother");
        }
        if let Some(call) = attempt.call {
            arguments.resize_with(call.arguments.len(), || solver.store().make(Sort::TOP));
            let rule = self.code().program.phrases.rules.iter().find(|rule| rule.call.relation == call.relation);
            let cues = rule.map_or(&[][..], |rule| &arguments[1 + rule.daughters.len()..]);
            for (&cue, daughter) in cues.iter().zip(&attempt.daughters) {
                if !matches!(daughter, Argument::List { is_closed: false, .. }) {
                    solver.give_cue(cue);
                }
            }
            solver.demand(call, &arguments);
        }
        solver.ask_for(vec![arguments[0]]);
        solver.into_machine()
    }
}
