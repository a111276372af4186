//! What keeps a word from the chart once its lexical rules have run: the grammar's filters, and its chart dependencies.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::lexicon::{AnalysisId, Lexicon};
use super::mapping::Mapper;
use super::states::States;
use crate::engine::Stop;
use crate::program::{Phrases, RelationId};
use crate::signature::Feature;
use crate::source::Span;

/// A word at its place.
#[derive(Clone, Copy)]
pub(super) struct Lexeme {
    pub ends: [usize; 2],
    pub analysis: AnalysisId,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    Filter(RelationId),
    /// With the place of its pair of paths.
    Dependency(Span),
}

#[derive(Default)]
pub(super) struct Sifted {
    pub kept: Vec<Lexeme>,
    pub removed: Vec<(Lexeme, Cause)>,
}

pub(super) fn has_any(phrases: &Phrases) -> bool {
    !phrases.filters.is_empty() || !phrases.dependencies.paths.is_empty()
}

/// `last` is the last vertex.
pub(super) fn sift(
    words: Vec<Lexeme>,
    last: usize,
    lexicon: &mut Lexicon,
    states: &mut States,
) -> Result<Sifted, Stop> {
    let are_first = states.solver.code().program.phrases.dependencies.are_of_entries;
    let mut sifted = Sifted { kept: words, removed: Vec::new() };
    if are_first {
        sifted.reduce(lexicon, states);
    }
    sifted.filter(last, lexicon, states)?;
    if !are_first {
        sifted.reduce(lexicon, states);
    }
    Ok(sifted)
}

impl Sifted {
    fn filter(&mut self, last: usize, lexicon: &mut Lexicon, states: &mut States) -> Result<(), Stop> {
        let (words, filters) = (std::mem::take(&mut self.kept), &states.solver.code().program.phrases.filters);
        let sign =
            |word: &Lexeme| Cow::Borrowed(&states.states[lexicon[word.analysis].state.index()].snapshot.structure);
        let mut mapper = Mapper::new(&mut states.solver, last, words.iter().map(|word| (word.ends, sign(word))));
        mapper.run(filters)?;
        let mut made = Vec::new();
        for item in mapper.items {
            let Some(&word) = words.get(item.ancestor) else { continue };
            match (item.removed_by, item.structure) {
                (None, Cow::Borrowed(_)) => self.kept.push(word),
                (Some(rule), Cow::Borrowed(_)) => self.removed.push((word, Cause::Filter(rule.relation))),
                // The chart has no vertices but the tokens'.
                (None, Cow::Owned(sign)) if item.ends.iter().all(|&end| end <= last) => {
                    made.push((item.ends, word, sign))
                }
                _ => {}
            }
        }
        for (ends, word, sign) in made {
            let mut roots = Vec::new();
            states.solver.begin(0);
            states.solver.store().thaw(&sign, &mut roots);
            let state = states.solver.propagate(roots, &mut ())?.map(|snapshot| states.intern(snapshot, None, None));
            self.kept.extend(state.map(|state| Lexeme { ends, analysis: lexicon.variant(word.analysis, state) }));
        }
        Ok(())
    }

    fn reduce(&mut self, lexicon: &Lexicon, states: &mut States) {
        let program = states.solver.code().program;
        let dependencies = &program.phrases.dependencies;
        for ([needs, gives], span) in &dependencies.paths {
            let value = |word: &Lexeme, path: &[Feature]| {
                let analysis = &lexicon[word.analysis];
                let state = if dependencies.are_of_entries { analysis.base } else { analysis.state };
                let sign = &states.states[state.index()].snapshot.structure;
                sign.sort_at(&program.signature, sign.roots()[0], path)
            };
            let (given, types): (FxHashSet<_>, _) =
                (self.kept.iter().filter_map(|word| value(word, gives)).collect(), &mut states.solver.store().types);
            let is_unmet = |word: &mut Lexeme| {
                value(word, needs).is_some_and(|needed| !given.iter().any(|&own| types.overlap(own, needed)))
            };
            self.removed.extend(self.kept.extract_if(.., is_unmet).map(|word| (word, Cause::Dependency(*span))));
        }
    }
}
