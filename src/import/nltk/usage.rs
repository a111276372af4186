//! The slips that an untyped format lets through, found by how names are used.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::{Diagnostic, Span, closest};

#[derive(Default)]
pub(super) struct Usage<'t> {
    /// Each with its first place and its number of occurrences.
    features: FxHashMap<&'t str, (Span, usize)>,
    made: FxHashSet<&'t str>,
    needed: BTreeMap<&'t str, Span>,
}

impl<'t> Usage<'t> {
    pub fn feature(&mut self, name: &'t str, span: Span) {
        self.features.entry(name).or_insert((span, 0)).1 += 1;
    }

    pub fn make(&mut self, category: &'t str) {
        self.made.insert(category);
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
        let is_open = |name: &&str| name.is_empty() || name.starts_with('?');
        let needed = self.needed.iter().filter(|(name, _)| !is_open(name) && !self.made.contains(*name));
        for (name, &span) in needed.filter(|_| !self.made.iter().any(is_open)) {
            let suggestion = closest(name, self.made.iter().copied().filter(|_| warnings.len() < SUGGESTED));
            warnings
                .push(Diagnostic::warning(format!("no rule makes the category `{name}`")).at(span).suggest(suggestion));
        }
        warnings
    }
}
