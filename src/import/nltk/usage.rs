//! The slips that an untyped format lets through, found by how names are used.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Span, closest};

/// NLTK refuses a grammar whose probabilities are so far from summing to 1.
const TOLERANCE: f64 = 0.01;

#[derive(Default)]
pub(super) struct Usage<'t> {
    /// Each with its first place and its number of occurrences.
    features: FxHashMap<&'t str, (Span, usize)>,
    /// The left sides in their order, each with its first place and the sum of its rules' probabilities.
    made: IndexMap<&'t str, (Span, Option<f64>)>,
    needed: BTreeMap<&'t str, Span>,
}

impl<'t> Usage<'t> {
    pub fn feature(&mut self, name: &'t str, span: Span) {
        self.features.entry(name).or_insert((span, 0)).1 += 1;
    }

    pub fn make(&mut self, category: &'t str, span: Span) {
        self.made.entry(category).or_insert((span, None));
    }

    pub fn weigh(&mut self, category: &'t str, probability: f64) {
        self.made.entry(category).and_modify(|(_, sum)| *sum.get_or_insert(0.0) += probability);
    }

    /// For a grammar that starts with its first left side: a warning if that is a part of others, and another is not.
    pub fn doubtful_start(&self) -> Option<Diagnostic> {
        let (first, &(span, _)) = self.made.first().filter(|(name, _)| self.needed.contains_key(*name))?;
        let (top, &(top_at, _)) = self.made.iter().find(|(name, _)| !self.needed.contains_key(*name))?;
        let warning =
            Diagnostic::warning(format!("the start category is `{first}`, because its rule comes first")).at(span);
        let warning = warning.also(top_at, "this is a part of no other category");
        (!is_open(top)).then(|| warning.help(format!("if sentences are `{top}`, add the line `% start {top}`")))
    }

    pub fn need(&mut self, category: &'t str, span: Span) {
        self.needed.entry(category).or_insert(span);
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        // A suggestion takes a search, and nobody reads more than this.
        const SUGGESTED: usize = 100;
        let (mut features, mut warnings): (Vec<_>, Vec<Diagnostic>) = (self.features.iter().collect(), Vec::new());
        features.sort_by_key(|(_, (first, _))| *first);
        let mut by_letters = FxHashMap::default();
        for (&name, &(span, count)) in features {
            let (first, first_at) = *by_letters.entry(name.to_lowercase()).or_insert((name, span));
            if first != name {
                let warning = Diagnostic::warning(format!("`{name}` and `{first}` are different features")).at(span);
                warnings.push(
                    warning.also(first_at, "the other spelling").note("letter case counts, so the two never clash"),
                );
            } else if count == 1 {
                let others = self.features.keys().copied().filter(|&other| other != name && warnings.len() < SUGGESTED);
                let warning = Diagnostic::warning(format!("the feature `{name}` occurs only once")).at(span);
                warnings.push(warning.suggest(closest(name, others)));
            }
        }
        let needed = self.needed.iter().filter(|(name, _)| !is_open(name) && !self.made.contains_key(*name));
        for (name, &span) in needed.filter(|_| !self.made.keys().any(|name| is_open(name))) {
            let suggestion = closest(name, self.made.keys().copied().filter(|_| warnings.len() < SUGGESTED));
            warnings
                .push(Diagnostic::warning(format!("no rule makes the category `{name}`")).at(span).suggest(suggestion));
        }
        for (name, &(span, sum)) in &self.made {
            let warning = |sum| Diagnostic::warning(format!("the probabilities of `{name}` sum to {sum:.3}")).at(span);
            warnings.extend(sum.filter(|sum| (sum - 1.0).abs() >= TOLERANCE).map(warning));
        }
        warnings
    }
}

/// Whether a category of this name matches any.
fn is_open(name: &str) -> bool {
    name.is_empty() || name.starts_with('?')
}
