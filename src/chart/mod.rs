//! Parsing and generation with phrase rules, on the same store and engine as everything else.

mod agenda;
mod combine;
mod coverage;
mod edges;
mod explain;
mod filter;
mod forest;
mod generate;
mod key;
mod labels;
mod lattice;
mod lexicon;
mod pack;
mod ranking;
mod readings;
mod states;
mod survey;
mod tables;
mod tree;
mod unpack;
mod variable_names;

use std::ops::ControlFlow;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget;
use crate::engine::{Answer, Observer, Runaway, Settings, Snapshot, Solver, Stats, Stop};
use crate::program::{Call, Code, RelationId};
use crate::store::Recording;
use agenda::Chart;
use coverage::{Cover, Spans};
use edges::Link;
pub(crate) use explain::{Constituent, Unfinished, findings, nearest_misses};
pub(crate) use lattice::Lattice;
use lexicon::Lexicon;
use readings::Readings;
use states::States;
pub(crate) use survey::{Attempt, Survey};
pub(crate) use tree::{Extent, Label, Tree};

/// A parser forgets its words and edges between two sentences once they take so many bytes. It keeps what it knows of the rules.
const MEMORY: usize = 40 << 20;
/// A large grammar gets so many times the size of its rules, if that is more.
const GROWTH: usize = 32;

/// It remembers the words and unifications of one sentence for the next, so a thread keeps one.
pub(crate) struct Parser<'p> {
    states: States<'p>,
    lexicon: Lexicon,
    longest_form: usize,
    /// See [`crate::program::Phrases::beginnings`].
    beginnings: Option<FxHashSet<&'p str>>,
    /// Of the last sentence.
    chart: Option<Chart>,
}

/// The input, and the roots that a reading of it must satisfy one of.
#[derive(Clone, Copy)]
pub(crate) struct Sentence<'a, 'p> {
    pub lattice: &'a Lattice,
    pub roots: &'p [Call],
}

/// An answer, with its derivation if that was asked for.
pub(crate) struct Derivation {
    pub answer: Answer,
    pub tree: Option<Tree>,
}

pub(crate) struct Tally {
    pub count: BigUint,
    /// Otherwise there may be more readings, but they were not wanted.
    pub is_complete: bool,
}

/// What a chart is filled for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// With restricted signs, which have to be unpacked.
    Packing,
    Parsing,
    /// With every active edge, even where nothing follows that it could take.
    Explaining,
    /// With a log of all attempts too.
    Surveying,
}

/// What an entry, and perhaps lexical rules, make of a word.
pub(crate) struct Sign<'p> {
    pub form: String,
    pub stem: String,
    pub entry: RelationId,
    pub snapshot: Snapshot<'p>,
}

/// How many readings are wanted, and in what detail.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// Counting may stop here.
    pub max: Option<u64>,
    /// So many are handed out.
    pub listed: u64,
    pub detail: Detail,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Answer,
    Tree,
    /// With the sign at each node.
    Signs,
}

impl<'p> Parser<'p> {
    pub fn new(code: Code<'p>, settings: Settings, recording: Recording) -> Result<Self, Stop> {
        let states = States::new(Solver::new(code, settings, recording), &mut ())?;
        Ok(Parser {
            states,
            lexicon: Lexicon::default(),
            longest_form: code.program.phrases.longest_form(),
            beginnings: code.program.phrases.beginnings(),
            chart: None,
        })
    }

    pub fn is_small(&self) -> bool {
        let allowed = MEMORY.max(GROWTH * self.states.table_bytes).min(budget::stated().memory / 16);
        self.states.bytes() + self.lexicon.bytes() < allowed
    }

    /// Drops what belongs to the last sentence alone, or to all of them if that has become too much.
    pub fn forget_sentence(&mut self) {
        self.chart = None;
        if !self.is_small() {
            self.lexicon = Lexicon::default();
            self.states.forget();
        }
    }

    pub fn stats(&self) -> Stats {
        Stats { edges: self.chart.as_ref().map_or(0, |chart| chart.edges.len() as u64), ..self.states.solver.stats() }
    }

    /// What a limit stopped: a goal, or else the rule that built most edges.
    pub fn suspects(&mut self) -> (Option<Runaway>, Option<RelationId>) {
        let rules = &self.states.solver.code().program.phrases.rules;
        let rule = self.chart.as_ref().and_then(|chart| chart.edges.busiest_rule());
        (self.states.solver.runaway(), rule.map(|rule| rules[rule as usize].call.relation))
    }

    /// The signs of one word, or else of every word, for a parser that needs only the lexicon.
    pub fn signs(&mut self, form: Option<&str>) -> Result<Vec<Sign<'p>>, Stop> {
        let Parser { states, lexicon, .. } = self;
        states.solver.restart();
        let analyses = match form {
            Some(form) => lexicon.analyse(form, states, &mut ())?,
            None => lexicon.synthesise(&|_| true, states)?,
        };
        let sign = |id| {
            let lexicon::Analysis { form, stem, entry, state, .. } = lexicon[id].clone();
            Sign { form, stem, entry, snapshot: states[state].snapshot.clone() }
        };
        Ok(analyses.map(sign).collect())
    }

    /// Makes every word once, and returns the stems of each form.
    pub fn stems(&mut self) -> Result<FxHashMap<String, Vec<String>>, Stop> {
        self.lexicon.stems(&mut self.states)
    }

    /// Returns the number of readings, having handed out those that are requested.
    pub fn parse<O: Observer>(
        &mut self,
        sentence: Sentence<'_, 'p>,
        request: Request,
        observer: &mut O,
        take: &mut dyn FnMut(Derivation) -> ControlFlow<()>,
    ) -> Result<Tally, Stop> {
        // Whoever listens is to see whole signs. And only those can show whether a loop is one.
        let packs = !O::LISTENS
            && !self.states.tables.restricted.is_empty()
            && match self.fill(sentence.lattice, Purpose::Packing, &mut ()) {
                Err(Stop::Loop(_)) => false,
                outcome => outcome.map(|()| true)?,
            };
        if !packs {
            self.fill(sentence.lattice, Purpose::Parsing, observer)?;
        }
        let Parser { states, lexicon, chart, .. } = self;
        let chart = chart.as_ref().expect("it has been filled");
        let signs = chart.signs_over(Cover::span(0, sentence.lattice.last_vertex()));
        let readings = Readings { sentence, request, lexicon, take };
        match packs {
            true => readings.of_packed((&chart.edges, &signs), states),
            false => readings.of_whole((&chart.edges, &signs), states, observer),
        }
    }

    fn fill(&mut self, lattice: &Lattice, purpose: Purpose, observer: &mut impl Observer) -> Result<(), Stop> {
        let Parser { states, lexicon, longest_form, beginnings, chart } = self;
        let (signature, packs) = (&states.solver.code().program.signature, purpose == Purpose::Packing);
        states.solver.restart();
        let rules = if packs { &states.tables.restricted } else { &states.tables.openings };
        let chart = chart.insert(Chart::new(states, rules, Box::new(Spans { vertices: lattice.last_vertex() + 1 })));
        chart.looks_ahead = packs || purpose == Purpose::Parsing;
        chart.log = (purpose == Purpose::Surveying).then(Vec::new);
        for start in (0..=lattice.last_vertex()).rev() {
            budget::tick();
            add_empties(chart, Cover::span(start, start), lexicon, states)?;
            let mut forms = vec![(String::new(), start)];
            for _ in 0..*longest_form {
                for (shorter, vertex) in std::mem::take(&mut forms) {
                    for token in lattice.tokens_from(vertex) {
                        let form: String = format!("{shorter} {}", signature.text(token.spelling)).trim_start().into();
                        for analysis in lexicon.analyse(&form, states, observer)? {
                            let whole = lexicon[analysis].state;
                            let state = if packs { states.restrict(whole)? } else { whole };
                            chart.add(Cover::span(start, token.end), state, Link::Entry(analysis));
                        }
                        let is_beginning =
                            |all: &FxHashSet<_>| lexicon.sources(&form).iter().any(|source| all.contains(&**source));
                        forms.extend(beginnings.as_ref().is_none_or(is_beginning).then_some((form, token.end)));
                    }
                }
            }
            for token in lattice.tokens_from(start).iter().filter(|_| !packs) {
                if let Some(state) = states.word(token.spelling)? {
                    chart.add(Cover::span(start, token.end), state, Link::Word(token.spelling));
                }
            }
            chart.close(states, observer)?;
        }
        Ok(())
    }
}

/// The empty categories, and the rules whose lists of daughters may all be empty.
fn add_empties(chart: &mut Chart, cover: Cover, lexicon: &mut Lexicon, states: &mut States) -> Result<(), Stop> {
    for analysis in lexicon.analyse("", states, &mut ())? {
        chart.add(cover, lexicon[analysis].state, Link::Entry(analysis));
    }
    for &(rule, state) in states.tables.openings.iter().filter(|&&(_, state)| states[state].dot.is_none()) {
        chart.add(cover, state, Link::Rule { rule, before: None, last: None });
    }
    Ok(())
}
