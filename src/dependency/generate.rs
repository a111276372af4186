//! Generation: the same problem, with the positions of the words unknown, or the words themselves.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::{Parser, Problem};
use crate::budget;
use crate::engine::{Stop, fingerprint};
use crate::program::Word;

type Take<'a> = dyn FnMut(&str) -> ControlFlow<()> + 'a;

impl<'p> Parser<'p> {
    /// The licensed orders of the words. `Ok` means that `take` wanted no more.
    pub fn linearise(&mut self, words: &[Word], take: &mut Take) -> Result<(), Stop> {
        let signature = &self.solver.code().program.signature;
        let typed: Vec<String> =
            words.iter().map(|word| word.iter().map(|&spelling| signature.text(spelling)).collect()).collect();
        let problem = Problem { is_bag: true, ..Problem::new(self.lexicon.sentence(words)?, &typed) };
        self.sentences(&problem, take)
    }

    /// Shortest first. At each position, any entry of the lexicon may be selected.
    pub fn generate(&mut self, max_words: Option<usize>, take: &mut Take) -> Result<(), Stop> {
        let entries = self.lexicon.all_entries()?;
        for length in 1..=max_words.unwrap_or(usize::MAX) {
            budget::check()?;
            match self.sentences(&Problem::new(vec![entries.clone(); length], &[]), take) {
                Err(Stop::Exhausted) => {}
                outcome => return outcome,
            }
        }
        Err(Stop::Exhausted)
    }

    fn sentences(&mut self, problem: &Problem<'_, 'p>, take: &mut Take) -> Result<(), Stop> {
        let mut given = FxHashSet::default();
        self.solve(problem, &mut (), &mut |_, model, solver| {
            let store = solver.store();
            let placed = model.words.iter().filter_map(|word| {
                Some((store.integer(word.position)?, &*word.entries[store.integer(word.entry)? as usize - 1].sign.form))
            });
            let mut placed: Vec<_> = placed.collect();
            placed.sort_unstable();
            let sentence = placed.into_iter().map(|(_, form)| form).collect::<Vec<_>>().join(" ");
            if given.insert(fingerprint(&sentence)) { take(&sentence) } else { ControlFlow::Continue(()) }
        })
    }
}
