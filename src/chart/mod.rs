//! Parsing and generation with phrase rules or from principles, on the same store and engine as everything else.

mod agenda;
mod combine;
mod constituency;
mod coverage;
mod edges;
mod explain;
mod fill;
mod filter;
mod filtering;
mod forest;
mod generate;
mod key;
mod labels;
mod lattice;
mod lexicon;
mod losses;
mod mapping;
mod overgrowth;
mod pack;
mod positions;
mod probabilities;
mod ranking;
mod readings;
mod realisation;
mod schemata;
mod selection;
mod states;
mod survey;
mod tables;
mod tokens;
mod tree;
mod udf;
mod unpack;
mod variable_names;
mod vertices;

use std::ops::ControlFlow;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::budget;
use crate::engine::{Answer, Observer, Runaway, Settings, Snapshot, Solver, Stats, Stop};
use crate::program::{Call, Code, RelationId, Theory};
use crate::store::Recording;
use agenda::Chart;
pub(crate) use constituency::constituency;
pub(crate) use coverage::Stretch;
use edges::EdgeId;
pub(crate) use explain::{Constituent, Unfinished, findings, nearest_misses, unlisted};
use fill::{Forms, Purpose};
pub(crate) use filtering::Cause;
use forest::Forest;
pub(crate) use lattice::{Lattice, TokenDetail, first_gap};
use lexicon::Lexicon;
pub(crate) use losses::{Loss, Reason, losses};
pub(crate) use overgrowth::Scattered;
use readings::Readings;
pub(crate) use realisation::{Miss, Realiser, Reduce, Terms, letters};
use selection::Selection;
use states::States;
pub(crate) use survey::{Attempt, Depth, Survey};
pub(crate) use tree::{Extent, Label, Tree};
pub(crate) use udf::Udf;
use unpack::Unpacker;

/// A parser forgets its words and edges between two sentences once they take so many bytes. It keeps what it knows of the rules.
const MEMORY: usize = 40 << 20;
/// A large grammar gets so many times the size of its rules, if that is more.
const GROWTH: usize = 32;

/// It remembers the words and unifications of one sentence for the next, so a thread keeps one.
pub(crate) struct Parser<'p> {
    states: States<'p>,
    lexicon: Lexicon,
    forms: Forms<'p>,
    /// Of the last sentence.
    chart: Option<Chart>,
    /// Filters remove only generic entries, to show whether they are why there is no reading.
    spares_entries: bool,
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
        Parser::observed(code, settings, recording, &mut ())
    }

    /// The observer sees the rules being prepared.
    pub fn observed(
        code: Code<'p>,
        settings: Settings,
        recording: Recording,
        observer: &mut impl Observer,
    ) -> Result<Self, Stop> {
        Parser::with(Solver::new(code, settings, recording), observer)
    }

    fn with(solver: Solver<'p>, observer: &mut impl Observer) -> Result<Self, Stop> {
        let (code, states) = (solver.code(), States::new(solver, observer)?);
        Ok(Parser {
            states,
            lexicon: Lexicon::default(),
            forms: Forms::of(&code.program.phrases),
            chart: None,
            spares_entries: false,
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
        if self.states.theory().is_some() {
            return self.parse_from_principles(sentence, request, observer, take);
        }
        // Only whole signs can show whether a loop is one.
        let packs = observer.sees_all_work()
            && !self.states.tables.restricted.is_empty()
            && match self.fill(sentence.lattice, Purpose::Packing, observer) {
                Err(Stop::Loop(_)) => false,
                outcome => outcome.map(|()| true)?,
            };
        if !packs {
            self.fill(sentence.lattice, Purpose::Parsing, observer)?;
        }
        let signs = self.tops(sentence.roots, packs)?;
        let Parser { states, lexicon, chart: Some(chart), .. } = self else { unreachable!("it has been filled") };
        let readings = Readings { sentence, request, lexicon, take };
        let (program, edges) = (states.solver.code().program, &chart.edges);
        if let Some(model) = program.phrases.model.as_ref().filter(|_| request.listed > 0) {
            let mut forest = Forest::new(edges, false);
            if let Some(rule) = signs.iter().filter(|_| !packs).find_map(|&sign| forest.count(sign, None).err()) {
                return Err(Stop::Loop(states.rules[rule as usize].call.relation));
            }
            let is_robust = |&sign: &EdgeId| {
                let own = &states[edges.at(sign).state].snapshot.structure;
                let (path, marker) = program.phrases.robustness.as_ref()?;
                Some(program.signature.subsumes(*marker, own.sort_at(&program.signature, own.roots()[0], path)?))
            };
            let tiers = signs.into_iter().partition(|sign| is_robust(sign) != Some(true));
            return readings.of_best(
                Selection::new((edges, &*chart.coverage), (lexicon, states), model),
                edges,
                tiers.into(),
            );
        }
        match packs {
            true => readings.of_packed(
                Unpacker::new((&chart.edges, &mut *chart.coverage), &signs, lexicon),
                states,
                observer,
            ),
            false => readings.of_whole((&chart.edges, &signs), states, observer),
        }
    }

    fn parse_from_principles<O: Observer>(
        &mut self,
        sentence: Sentence<'_, 'p>,
        request: Request,
        observer: &mut O,
        take: &mut dyn FnMut(Derivation) -> ControlFlow<()>,
    ) -> Result<Tally, Stop> {
        /// How far beyond a cycle of restricted signs the whole ones are followed.
        const MARGIN: u16 = 16;
        let can_restrict = self.states.theory().is_some_and(Theory::is_local);
        let mut purpose = if can_restrict { Purpose::Packing } else { Purpose::Parsing };
        let signs = loop {
            match self.fill(sentence.lattice, purpose, observer) {
                Err(Stop::Loop(_) | Stop::Error(_)) if purpose == Purpose::Packing => purpose = Purpose::Parsing,
                Err(stop) => return Err(stop),
                Ok(()) => {
                    let filters = purpose == Purpose::Packing && !self.states.explains(observer);
                    let (signs, edges) = (self.tops(sentence.roots, filters)?, &self.filled().edges);
                    let mut forest = Forest::new(edges, false);
                    match edges.highest().filter(|_| signs.iter().any(|&sign| forest.count(sign, None).is_err())) {
                        Some(highest) => purpose = Purpose::Climbing(edges.at(highest).height + MARGIN),
                        None => break signs,
                    }
                }
            }
        };
        let Parser { states, lexicon, chart: Some(chart), .. } = self else { unreachable!("it has been filled") };
        let readings = Readings { sentence, request, lexicon, take };
        if purpose != Purpose::Packing {
            let mut signs = signs.into_iter().map(|sign| chart.edges.at(sign).state);
            return readings.of_signs(|_, _| Ok(signs.next()), states, observer);
        }
        let mut unpacker = Unpacker::new((&chart.edges, &mut *chart.coverage), &signs, lexicon);
        let next = |states: &mut _, observer: &mut _| {
            Ok(unpacker.next(states, observer)?.map(|edge| unpacker.whole.at(edge).state))
        };
        readings.of_signs(next, states, observer)
    }

    fn filled(&self) -> &Chart {
        self.chart.as_ref().expect("it has been filled")
    }

    /// The signs over all the input. If it `filters`, only those that may satisfy a root.
    fn tops(&mut self, roots: &'p [Call], filters: bool) -> Result<Vec<EdgeId>, Stop> {
        let mut tops = Vec::new();
        for sign in self.filled().complete_signs() {
            tops.extend((!filters || self.states.is_root(self.filled().edges.at(sign).state, roots)?).then_some(sign));
        }
        Ok(tops)
    }
}
