//! From a lattice to the first edges of a chart.

use rustc_hash::FxHashSet;

use super::agenda::Chart;
use super::coverage::{Cover, Spans, Stretch};
use super::edges::Link;
use super::filtering::{self, Cause, Lexeme, Sifted};
use super::lexicon::Lexicon;
use super::positions::Positions;
use super::states::States;
use super::{Lattice, Parser};
use crate::budget::{self, Limits};
use crate::engine::{Observer, Stop};
use crate::program::{Kind, Phrases, Role};

/// What a chart is filled for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// With restricted signs, which have to be unpacked.
    Packing,
    Parsing,
    /// Restricted signs have made a cycle. It is one of whole signs too if their edges get so high.
    Climbing(u16),
    /// With every active edge, even where nothing follows that it could take.
    Explaining,
    /// With a log of all attempts too.
    Surveying,
}

impl Parser<'_> {
    pub(super) fn fill(
        &mut self,
        lattice: &Lattice,
        purpose: Purpose,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.states.solver.restart();
        match self.states.theory() {
            Some(_) => self.fill_positions(lattice, purpose, observer),
            None => self.fill_spans(lattice, purpose, observer),
        }
    }

    /// All the words of the lattice, by their starts, and what the grammar's filters make of them.
    pub(super) fn sift(&mut self, lattice: &Lattice, observer: &mut impl Observer) -> Result<Sifted, Stop> {
        let (Parser { states, lexicon, forms, .. }, mut words) = (self, Vec::new());
        for start in 0..lattice.last_vertex() {
            budget::check()?;
            words.extend(forms.starting_at((lattice, start), lexicon, states, observer)?);
        }
        let mut sifted = filtering::sift(words, lattice.last_vertex(), lexicon, states)?;
        sifted.kept.sort_by_key(|word| word.ends[0]);
        Ok(sifted)
    }

    /// `None` if the words can be looked up as the chart comes to them.
    fn sifted_words(&mut self, lattice: &Lattice, observer: &mut impl Observer) -> Result<Option<Vec<Lexeme>>, Stop> {
        let code = self.states.solver.code();
        if !observer.sees_all_work() {
            lattice.lines(code).for_each(|(line, place)| observer.remark(|| (line, place.unwrap_or_default())));
        }
        if !filtering::has_any(&code.program.phrases) {
            return Ok(None);
        }
        let Sifted { mut kept, removed } = self.sift(lattice, observer)?;
        for (word, cause) in removed {
            let (entry, [start, end]) = (code.relation(self.lexicon[word.analysis].entry), word.ends);
            let place = match cause {
                Cause::Filter(rule) => code.relation(rule).span,
                Cause::Dependency(place) => place,
            };
            observer.remark(|| (format!("filter {} out at {}", entry.name, Stretch::from(start..end)), place));
            if self.spares_entries && !matches!(entry.kind, Kind::Rule(Role::Instance(_))) {
                kept.insert(kept.partition_point(|other| other.ends[0] <= start), word);
            }
        }
        Ok(Some(kept))
    }

    fn fill_spans(&mut self, lattice: &Lattice, purpose: Purpose, observer: &mut impl Observer) -> Result<(), Stop> {
        let mut sifted = self.sifted_words(lattice, observer)?;
        let Parser { states, lexicon, chart, forms, .. } = self;
        let packs = purpose == Purpose::Packing;
        let rules = if packs { &states.tables.restricted } else { &states.tables.openings };
        let chart = chart.insert(Chart::new(states, rules, Box::new(Spans { vertices: lattice.last_vertex() + 1 })));
        chart.is_audited = states.is_audited();
        chart.looks_ahead = packs || purpose == Purpose::Parsing && !chart.is_audited;
        chart.log = (purpose == Purpose::Surveying).then(Vec::new);
        for start in (0..=lattice.last_vertex()).rev() {
            budget::tick();
            add_empties(chart, Cover::span(start, start), lexicon, states)?;
            let words = match &mut sifted {
                Some(all) => all.split_off(all.partition_point(|word| word.ends[0] < start)),
                None => forms.starting_at((lattice, start), lexicon, states, observer)?,
            };
            for Lexeme { ends: [_, end], analysis } in words {
                let whole = lexicon[analysis].state;
                let state = if packs { states.restrict(whole)? } else { whole };
                chart.add(Cover::span(start, end), state, Link::Entry(analysis));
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

    /// A sign without words is one edge, wherever it is used.
    fn fill_positions(
        &mut self,
        lattice: &Lattice,
        purpose: Purpose,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let Parser { states, lexicon, chart, forms, .. } = self;
        let (signature, mut positions) =
            (&states.solver.code().program.signature, Positions::new(lattice.last_vertex()));
        let (silence, mut leaves) = (positions.cover([]), Vec::new());
        for start in 0..lattice.last_vertex() {
            budget::check()?;
            for Lexeme { analysis, .. } in forms.starting_at((lattice, start), lexicon, states, observer)? {
                let words = lexicon[analysis].form.split(' ').map(|word| signature.symbol(word));
                leaves.push((positions.cover((start..).zip(words)), analysis));
            }
        }
        let chart = chart.insert(Chart::new(states, &states.tables.openings, Box::new(positions)));
        chart.is_audited = states.is_audited();
        chart.restricts = purpose == Purpose::Packing;
        chart.loop_at = if let Purpose::Climbing(height) = purpose { Some(height) } else { None };
        chart.log = (purpose == Purpose::Surveying).then(Vec::new);
        leaves.into_iter().for_each(|(cover, leaf)| chart.add(cover, lexicon[leaf].state, Link::Entry(leaf)));
        add_empties(chart, silence, lexicon, states)?;
        budget::within(&Limits::NONE, || chart.close(states, observer))?
    }
}

/// What tells where an entry of several words may be.
pub(super) struct Forms<'p> {
    longest: usize,
    /// See [`Phrases::beginnings`].
    beginnings: Option<FxHashSet<&'p str>>,
}

impl<'p> Forms<'p> {
    pub fn of(phrases: &'p Phrases) -> Self {
        Forms { longest: phrases.longest_form(), beginnings: phrases.beginnings() }
    }

    /// The analyses of the forms that start at the vertex, with their ends.
    fn starting_at(
        &self,
        (lattice, start): (&Lattice, usize),
        lexicon: &mut Lexicon,
        states: &mut States,
        observer: &mut impl Observer,
    ) -> Result<Vec<Lexeme>, Stop> {
        let program = states.solver.code().program;
        let (mut found, mut forms) = (Vec::new(), vec![(String::new(), start, Vec::new())]);
        for _ in 0..if program.licenses_words() { lattice.last_vertex() - start } else { self.longest } {
            for (shorter, vertex, details) in std::mem::take(&mut forms) {
                for token in lattice.tokens_from(vertex) {
                    let form: String =
                        format!("{shorter} {}", program.signature.text(token.spelling)).trim_start().into();
                    let details: Vec<_> = details.iter().chain(&token.detail).cloned().collect();
                    let analyses = match details.is_empty() {
                        true => lexicon.analyse(&form, states, observer)?,
                        false => lexicon.analyse_tokens((&form, &details), states, observer)?,
                    };
                    found.extend(analyses.map(|analysis| Lexeme { ends: [start, token.end], analysis }));
                    let goes_on = match &self.beginnings {
                        _ if program.licenses_words() => lexicon.may_go_on(&form, states),
                        Some(all) => lexicon.sources(&form).iter().any(|source| all.contains(&**source)),
                        None => true,
                    };
                    forms.extend(goes_on.then_some((form, token.end, details)));
                }
            }
        }
        Ok(found)
    }
}

/// The empty categories, and the rules whose lists of daughters may all be empty.
pub(super) fn add_empties(
    chart: &mut Chart,
    cover: Cover,
    lexicon: &mut Lexicon,
    states: &mut States,
) -> Result<(), Stop> {
    for analysis in lexicon.analyse("", states, &mut ())? {
        chart.add(cover, lexicon[analysis].state, Link::Entry(analysis));
    }
    for &(rule, state) in states.tables.openings.iter().filter(|&&(_, state)| states[state].dot.is_none()) {
        chart.add(cover, state, Link::Rule { rule, before: None, last: None });
    }
    Ok(())
}
