//! Generation: the parser's chart, with edges that cover so many words rather than certain ones.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::agenda::Chart;
use super::coverage::{Bag, Cover, Coverage};
use super::edges::Link;
use super::explain::COUNT;
use super::fill::add_empties;
use super::forest::{self, Forest};
use super::lexicon::{AnalysisId, Lexicon};
use super::{Lattice, Parser, Sentence, readings};
use crate::budget;
use crate::engine::{Seen, Stop, fingerprint};
use crate::program::{Call, Theory};
use crate::signature::Signature;
use crate::source::Diagnostic;

/// The sentences of one run have this many of each kind of word.
struct Stock<'a> {
    bag: Bag,
    /// What one word adds to a cover, if the bag has it.
    unit: &'a dyn Fn(&str) -> Option<u64>,
}

pub(super) type Take<'a> = dyn FnMut(&str) -> ControlFlow<()> + 'a;

impl<'p> Parser<'p> {
    /// Each sentence once, shortest first. `root` takes the place of the grammar's.
    pub fn generate(&mut self, root: Option<&'p Call>, max_words: Option<usize>, take: &mut Take) -> Result<(), Stop> {
        const GUARD: u64 = 1 << 63;
        let program = self.states.solver.code().program;
        let entries: Vec<_> = self.lexicon.synthesise(&|_| true, &mut self.states)?.collect();
        let strings = program.strings.iter().map(|&string| program.signature.text(string));
        let words: Vec<_> = strings.filter(|word| word.split_whitespace().eq([*word])).collect();
        for length in 1..=max_words.unwrap_or(usize::MAX) as u64 {
            let stock = Stock { bag: Bag { limit: length, guards: GUARD }, unit: &|_| Some(1) };
            let (leaves, has_longer) = match program.licenses_words() {
                true => self.lexicon.license_all(&words, length as usize, &mut self.states)?,
                false => (entries.clone(), false),
            };
            let (flow, overflowed) = self.empty_bag(&stock, &leaves, root, take)?;
            if flow.is_break() || !(overflowed || has_longer) {
                break;
            }
        }
        Ok(())
    }

    /// The sentences that consist of exactly these words.
    pub fn linearise(&mut self, root: Option<&'p Call>, words: &[&str], take: &mut Take) -> Result<(), Stop> {
        let mut sorted = words.to_vec();
        sorted.sort_unstable();
        let (mut units, mut shift, mut limit, mut guards) = (Vec::new(), 0, 0, 0);
        for same in sorted.chunk_by(|a, b| a == b) {
            // Room for the sum of two covers, and the guard.
            let width = (2 * same.len()).ilog2() + 2;
            if shift + width > u64::BITS {
                return Err(Stop::Error(
                    Diagnostic::error("`--words` has too many different words").note("about twenty fit"),
                ));
            }
            units.push((same[0], 1 << shift));
            (limit, guards, shift) =
                (limit | (same.len() as u64) << shift, guards | 1 << (shift + width - 1), shift + width);
        }
        let phrases = &self.states.solver.code().program.phrases;
        let sources: FxHashSet<_> = words.iter().flat_map(|word| phrases.sources(word)).collect();
        let wanted = |form: &str| phrases.spells_by_goals() || form.split(' ').all(|word| sources.contains(word));
        let distinct: Vec<_> = units.iter().map(|&(word, _)| word).collect();
        let analyses = match self.states.solver.code().program.licenses_words() {
            true => self.lexicon.license_all(&distinct, words.len(), &mut self.states)?.0,
            false => self.lexicon.synthesise(&wanted, &mut self.states)?.collect(),
        };
        let unit = |word: &str| units.iter().find(|(own, _)| *own == word).map(|&(_, unit)| unit);
        self.empty_bag(&Stock { bag: Bag { limit, guards }, unit: &unit }, &analyses, root, take).map(drop)
    }

    /// Returns whether the taker has had enough, and whether a larger bag would give more.
    fn empty_bag(
        &mut self,
        stock: &Stock,
        analyses: &[AnalysisId],
        root: Option<&'p Call>,
        take: &mut Take,
    ) -> Result<(ControlFlow<()>, bool), Stop> {
        let Parser { states, lexicon, chart, .. } = self;
        let program = states.solver.code().program;
        let roots = root.map_or(&program.phrases.roots[..], std::slice::from_ref);
        let rules =
            if states.theory().is_some() { states.tables.openings.clone() } else { states.openings_under(roots)? };
        let chart = chart.insert(Chart::new(states, &rules, Box::new(stock.bag)));
        chart.restricts = states.theory().is_some_and(Theory::is_local);
        let add = |chart: &mut Chart, form: &str, state, link| match form
            .split(' ')
            .try_fold(Cover(0), |cover, word| { stock.bag }.join(cover, Cover((stock.unit)(word)?)))
        {
            Some(cover) => chart.add(cover, state, link),
            None => chart.overflowed = true,
        };
        analyses
            .iter()
            .for_each(|&analysis| add(chart, &lexicon[analysis].form, lexicon[analysis].state, Link::Entry(analysis)));
        let mut seen = FxHashSet::default();
        for word in program.daughter_words().filter(|&word| seen.insert(word)) {
            let symbol = program.signature.symbol(word);
            states.word(symbol)?.into_iter().for_each(|state| add(chart, word, state, Link::Word(symbol)));
        }
        add_empties(chart, Cover(0), lexicon, states)?;
        chart.close(states, &mut ())?;

        let overflowed = chart.overflowed;
        let flow =
            if states.theory().is_some() { self.pronounce_tops(roots, take) } else { self.read_off_tops(roots, take) };
        Ok((flow?, overflowed))
    }

    /// The words of a theory's signs. Those are restricted, and may have words of a compact sign apart, so each sentence is parsed.
    fn pronounce_tops(&mut self, roots: &'p [Call], take: &mut Take) -> Result<ControlFlow<()>, Stop> {
        let (signature, tops) = (&self.states.solver.code().program.signature, self.tops(roots, true)?);
        let sentences: IndexSet<_> =
            tops.into_iter().filter_map(|top| self.states.words(self.filled().edges.at(top).state)).collect();
        for symbols in sentences {
            let words: Vec<_> = symbols.iter().map(|&word| signature.text(word)).collect();
            let sentence = Sentence { lattice: &Lattice::of_words(signature, &words), roots };
            let readings = self.parse(sentence, COUNT, &mut (), &mut |_| ControlFlow::Break(()))?.count;
            if readings.bits() > 0 && take(&words.join(" ")).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The leaves of each derivation by phrase rules.
    fn read_off_tops(&mut self, roots: &'p [Call], take: &mut Take) -> Result<ControlFlow<()>, Stop> {
        let Parser { states, lexicon, chart: Some(chart), .. } = self else { unreachable!("it has been filled") };
        let program = states.solver.code().program;
        let (mut forest, mut given) = (Forest::new(&chart.edges, true), Seen::default());
        for edge in chart.complete_signs() {
            if readings::answers(states, chart.edges.at(edge).state, roots.iter(), 0, &mut ())?.is_empty() {
                continue;
            }
            let Ok((node, count)) = forest.count(edge, None) else { continue };
            for number in 0..count.try_into().unwrap_or(u64::MAX) {
                budget::check()?;
                let sentence = words(&leaves(&forest, node, number), lexicon, &program.signature);
                if given.insert(fingerprint(&sentence)) && take(&sentence).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// Of the node's derivation with this number.
pub(super) fn leaves(forest: &Forest, node: forest::NodeId, number: u64) -> Vec<Link> {
    let steps = forest.derivation(node, number, &|node, number| forest.pick(node, number));
    steps.into_iter().map(|step| step.link).filter(|link| link.rule().is_none()).collect()
}

pub(super) fn words(leaves: &[Link], lexicon: &Lexicon, signature: &Signature) -> String {
    let form = |&leaf| match leaf {
        Link::Word(word) => signature.text(word),
        Link::Entry(analysis) => &*lexicon[analysis].form,
        Link::Rule { .. } => "",
    };
    leaves.iter().map(form).filter(|form| !form.is_empty()).join(" ")
}
