//! From a meaning that is any structure. An edge is kept if its own meaning may be a part of that.
//!
//! That is so at least if the target has all its atoms, but then the edges may be as many as the orders of the words.
//! So once they are many, and no rule has been seen to take a meaning apart, an edge's meaning must lie in the target as it is.

use std::ops::ControlFlow;
use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{HIGHEST, Miss, Output, Realiser, first_leaves};
use crate::budget;
use crate::chart::agenda::Chart;
use crate::chart::coverage::{Cover, Coverage, Fit};
use crate::chart::edges::{Edge, EdgeId, Link};
use crate::chart::fill::add_empties;
use crate::chart::forest::Forest;
use crate::chart::generate::{Take, leaves};
use crate::chart::lexicon::AnalysisId;
use crate::chart::states::{StateId, States};
use crate::chart::unpack::decompositions;
use crate::chart::{Detail, Lattice, Parser, Request, Sentence, readings};
use crate::engine::Stop;
use crate::program::{Program, Theory};
use crate::semantics::{self, Target};
use crate::signature::{Feature, Signature, Sort};
use crate::source::closest;
use crate::store::{Frozen, Store};
use crate::syntax::show;

const MANY_EDGES: usize = 2000;
/// The most words that principles are taken to license as one.
const LONGEST_FORM: usize = 8;

/// Works out what a meaning comes to, as by reducing a lambda term.
pub(crate) type Reduce = fn(&Signature, &Frozen) -> Frozen;

/// The meaning that is wanted, and how a sign's is found.
pub(crate) struct Terms {
    target: Target,
    paths: Vec<Vec<Feature>>,
    reduce: Option<Reduce>,
    /// The letters of the one sentence that is of interest, if there is one.
    pub only: Option<String>,
}

/// A tokeniser may drop punctuation, and a generator may place blanks in another way.
pub(crate) fn letters(text: &str) -> String {
    text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
}

impl Terms {
    /// `wanted` has been reduced.
    pub fn new(signature: &Signature, wanted: &Frozen, paths: Vec<Vec<Feature>>, reduce: Option<Reduce>) -> Terms {
        let mut store = Store::new(signature, Sort::BOTTOM);
        let whole = semantics::meaning(&mut store, wanted, &[Vec::new()]);
        Terms { target: Target::new(&mut store, whole), paths, reduce, only: None }
    }

    fn of(&self, store: &mut Store, sign: &Frozen) -> Frozen {
        let own = semantics::meaning(store, sign, &self.paths);
        let Some(reduced) = self.reduce.map(|reduce| reduce(store.signature(), &own)) else { return own };
        semantics::meaning(store, &reduced, &[Vec::new()])
    }

    /// Whether the sentence of interest may have these words, in this order.
    fn allows<'w>(&self, words: impl IntoIterator<Item = &'w str>) -> bool {
        let after = |rest: &'_ str, word| rest.split_once(&letters(word)).map(|(_, after)| after.to_owned());
        self.only.clone().is_none_or(|all| words.into_iter().try_fold(all, |rest, word| after(&rest, word)).is_some())
    }

    fn of_state(&self, state: StateId, states: &mut States) -> Frozen {
        states.solver.begin(0);
        self.of(states.solver.store(), &states.states[state.index()].snapshot.structure)
    }
}

/// A cover is a number of atoms. It only tells whether a rule has added any, so all covers go together.
struct Weights {
    terms: Arc<Terms>,
    must_embed: bool,
    known: FxHashMap<StateId, Option<u64>>,
}

impl Coverage for Weights {
    fn fit(&self, _: Cover, _: Cover) -> Fit {
        Fit::Together
    }

    fn join(&mut self, left: Cover, right: Cover) -> Option<Cover> {
        Some(left.max(right))
    }

    fn is_complete(&self, _: Cover) -> bool {
        true
    }

    fn revise(&mut self, cover: Cover, state: StateId, states: &mut States) -> Option<Cover> {
        let weight = self.known.entry(state).or_insert_with(|| {
            let words = states.theory().and_then(|_| states.words(state)).unwrap_or_default();
            self.terms
                .allows(words.iter().map(|&word| states.solver.code().program.signature.text(word)))
                .then_some(())?;
            let (own, target) = (self.terms.of_state(state, states), &self.terms.target);
            let weight = target.weigh(states.solver.store(), &own);
            weight.filter(|_| !self.must_embed || target.embeds(&mut states.solver.store().types, &own))
        });
        weight.map(|weight| cover.max(Cover(weight)))
    }
}

impl Realiser<'_> {
    /// Hands out each sentence that has a reading with the meaning.
    pub fn express(&mut self, terms: Terms, take: &mut Take) -> Result<Option<Miss>, Stop> {
        self.parser.states.solver.restart();
        let (terms, mut output) = (Arc::new(terms), Output::new(take));
        let words = self.words_for(&terms)?;
        let mut filled = self.fill(&terms, &words, (false, MANY_EDGES));
        if self.parser.chart.as_ref().is_some_and(|chart| chart.edges.len() > MANY_EDGES) && filled.is_ok() {
            let must_embed = !self.has_rearranged(&terms);
            filled = self.fill(&terms, &words, (must_embed, usize::MAX));
        }
        if let Err(Stop::Loop(rule)) = filled {
            return Ok(Some(self.tower(rule)));
        }
        filled?;
        let (unexpressed, mut nearest) = (self.unexpressed(&terms), None);
        let endless = match self.parser.states.theory() {
            Some(_) => self.pronounce(&terms, &mut output, &mut nearest).map(|()| None),
            None => self.read_off(&terms, &mut output, &mut nearest),
        };
        let miss = if unexpressed.is_empty() { nearest } else { Some(Miss::Unexpressed(unexpressed)) };
        Ok(endless?.or(miss.filter(|_| output.count == 0)))
    }

    fn words_for(&mut self, terms: &Terms) -> Result<Vec<AnalysisId>, Stop> {
        let Parser { states, lexicon, .. } = &mut self.parser;
        let program = states.solver.code().program;
        if program.licenses_words() {
            let strings = program.strings.iter().map(|&string| program.signature.text(string));
            let words: Vec<_> = strings.filter(|word| word.split_whitespace().eq([*word])).collect();
            return Ok(lexicon.license_all(&words, LONGEST_FORM, states)?.0);
        }
        let mut may_serve = |sign, states: &mut States| {
            let own = terms.of_state(sign, states);
            terms.target.weigh(states.solver.store(), &own).is_some()
        };
        Ok(lexicon.synthesise_from(&mut may_serve, states)?.collect())
    }

    fn fill(
        &mut self,
        terms: &Arc<Terms>,
        words: &[AnalysisId],
        (must_embed, most): (bool, usize),
    ) -> Result<(), Stop> {
        let Parser { states, lexicon, chart, .. } = &mut self.parser;
        let (program, theory) = (states.solver.code().program, states.theory());
        let rules = if theory.is_some() {
            states.tables.openings.clone()
        } else {
            states.openings_under(&program.phrases.roots)?
        };
        let weights = Weights { terms: terms.clone(), must_embed, known: FxHashMap::default() };
        let chart = chart.insert(Chart::new(states, &rules, Box::new(weights)));
        (chart.restricts, chart.loop_at, chart.most_edges) =
            (theory.is_some_and(Theory::is_local), Some(HIGHEST), most);
        for &word in words.iter().filter(|&&word| terms.allows([&*lexicon[word].form])) {
            let cover = chart.coverage.revise(Cover(0), lexicon[word].state, states);
            cover.into_iter().for_each(|cover| chart.add(cover, lexicon[word].state, Link::Entry(word)));
        }
        for word in program.daughter_words().unique().map(|word| program.signature.symbol(word)) {
            states.word(word)?.into_iter().for_each(|state| chart.add(Cover(0), state, Link::Word(word)));
        }
        add_empties(chart, Cover(0), lexicon, states)?;
        chart.close(states, &mut ())
    }

    /// Whether some mother has the atoms of a daughter's meaning, but not as the daughter has them.
    fn has_rearranged(&mut self, terms: &Terms) -> bool {
        let Parser { states, chart: Some(Chart { edges, coverage, .. }), .. } = &mut self.parser else { return true };
        let meanings: Vec<_> = edges
            .iter()
            .map(|edge| states[edge.state].dot.is_none().then(|| terms.of_state(edge.state, states)))
            .collect();
        let store = states.solver.store();
        (0..).zip(&meanings).any(|(edge, mother)| {
            let Some(mother) = mother.clone().map(|own| Target::new(store, own)) else { return false };
            let daughters = decompositions(edges, &**coverage, edge).into_iter().flat_map(|way| way.daughters);
            let mut daughters = daughters.filter_map(|daughter| meanings[daughter as usize].as_ref());
            daughters.any(|own| mother.weigh(store, own).is_some() && !mother.embeds(&mut store.types, own))
        })
    }

    /// The atoms of the target that nothing in the chart has, nor any rule.
    fn unexpressed(&mut self, terms: &Terms) -> Vec<(String, Option<String>)> {
        let (states, edges) = (&self.parser.states, &self.parser.filled().edges);
        let signature = &states.solver.code().program.signature;
        let all = edges.iter().map(|edge| edge.state).chain(states.tables.openings.iter().map(|&(_, state)| state));
        let mut store = Store::new(signature, Sort::BOTTOM);
        let meanings = all.unique().map(|state| terms.of(&mut store, &states[state].snapshot.structure));
        let present: FxHashSet<_> =
            meanings.flat_map(|own| own.nodes().map(|node| own.sort(node)).collect_vec()).collect();
        let is_expressed = |atom| match atom {
            Sort::Type(_) => present.iter().any(|&own| own != Sort::TOP && signature.overlap(own, atom)),
            _ => present.contains(&atom),
        };
        let named = |atom| {
            let Sort::Str(symbol) = atom else { return (show(signature, atom), None) };
            let meanings = states.states.iter().map(|own| terms.of(&mut store, &own.snapshot.structure));
            let strings = |own: Frozen| own.nodes().filter_map(|node| own.text_at(signature, node, &[])).collect_vec();
            let (name, known) = (signature.text(symbol), meanings.flat_map(strings).unique().collect_vec());
            (name.into(), closest(name, known).filter(|&other| other != name).map(Into::into))
        };
        terms.target.atoms().filter(|&atom| !is_expressed(atom)).map(named).collect()
    }

    /// The heaviest come first, and those of one weight in the order of the chart.
    fn signs(&self) -> Vec<EdgeId> {
        let chart = self.parser.filled();
        chart
            .complete_signs()
            .into_iter()
            .sorted_by_key(|&sign| (std::cmp::Reverse(chart.edges.at(sign).cover), sign))
            .collect()
    }

    /// The leaves of each derivation by phrase rules. Returns why there is no end to them, if there is none.
    fn read_off(
        &mut self,
        terms: &Terms,
        output: &mut Output,
        nearest: &mut Option<Miss>,
    ) -> Result<Option<Miss>, Stop> {
        let mut tops = Vec::new();
        for sign in self.signs() {
            let (state, states) = (self.parser.filled().edges.at(sign).state, &mut self.parser.states);
            let answers =
                readings::answers(states, state, states.solver.code().program.phrases.roots.iter(), 0, &mut ())?;
            states.solver.begin(0);
            let mut meanings: Vec<_> =
                answers.iter().map(|answer| terms.of(states.solver.store(), &answer.structure)).collect();
            tops.extend(meanings.iter().any(|own| terms.target.is(own)).then_some(sign));
            if let (None, Some(own)) = (&nearest, meanings.pop()) {
                *nearest = Some(Miss::Term(self.words(&first_leaves(&self.parser.filled().edges, sign)), own));
            }
        }
        let edges = &self.parser.filled().edges;
        let mut forest = Forest::new(edges, true);
        for &top in &tops {
            let Ok((node, count)) = forest.count(top, None) else { continue };
            for number in 0..count.try_into().unwrap_or(u64::MAX) {
                budget::check()?;
                if output.give(&self.words(&leaves(&forest, node, number))).is_break() {
                    return Ok(None);
                }
            }
        }
        Ok(edges
            .under(&tops)
            .into_iter()
            .find_map(|edge| edges.at(edge).links.iter().find_map(|&link| self.cycle(edge, link))))
    }

    /// The words of a theory's signs. Those are restricted, and may have words of a compact sign apart, so each sentence is parsed.
    fn pronounce(&mut self, terms: &Terms, output: &mut Output, nearest: &mut Option<Miss>) -> Result<(), Stop> {
        let Program { signature, phrases, .. } = self.parser.states.solver.code().program;
        let (mut store, mut sentences) = (Store::new(signature, Sort::BOTTOM), IndexSet::new());
        let mut heaviest = None;
        for sign in self.signs() {
            let (&Edge { state, cover, .. }, states) =
                (self.parser.chart.as_ref().expect("it has been filled").edges.at(sign), &mut self.parser.states);
            let may_serve =
                heaviest.is_none_or(|most| most == cover) || terms.target.is(&terms.of_state(state, states));
            if may_serve && states.is_root(state, &phrases.roots)? {
                heaviest.get_or_insert(cover);
                sentences.extend(states.words(state));
            }
        }
        for symbols in sentences {
            let (words, mut has_it): (Vec<_>, _) = (symbols.iter().map(|&word| signature.text(word)).collect(), false);
            let sentence = Sentence { lattice: &Lattice::of_words(signature, &words), roots: &phrases.roots };
            self.parser.parse(
                sentence,
                Request { max: None, listed: u64::MAX, detail: Detail::Answer },
                &mut (),
                &mut |found| {
                    let own = terms.of(&mut store, &found.answer.structure);
                    has_it = terms.target.is(&own);
                    nearest.get_or_insert_with(|| Miss::Term(words.join(" "), own));
                    if has_it { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                },
            )?;
            if has_it && output.give(&words.join(" ")).is_break() {
                break;
            }
        }
        Ok(())
    }
}
