//! The items of a suite that changes are tried on. There is no time for all, so short ones that are like the question come first.

use std::time::{Duration, Instant};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Case;
use crate::budget;
use crate::inquiry::Workspace;
use crate::source::Span;
use crate::store::{Ledger, Recording};
use crate::suite::Probe;

const MOST_ITEMS: usize = 96;

pub(super) struct Sample {
    /// Those that fail and those that pass take turns.
    pub items: Vec<Baseline>,
    /// The clauses that some answer to a passing item was proved with.
    pub cleared: FxHashSet<Span>,
    /// What the searches for those answers came across, and so is no sign of a fault.
    pub routine: Ledger,
    /// The suite says that the question has no answer.
    pub is_starred: bool,
}

/// How an item fares in the grammar as it is.
pub(super) struct Baseline {
    pub number: usize,
    pub passes: bool,
    pub time: Duration,
}

impl Sample {
    pub fn draw(case: &Case, time: Duration) -> Sample {
        let (mut workspace, started) =
            (Workspace::recording(&case.grammar.program, case.settings, Recording::Proving), Instant::now());
        let (mut items, mut cleared, mut routine) = (Vec::new(), FxHashSet::default(), Ledger::default());
        for number in by_relevance(case).take(MOST_ITEMS).take_while(|_| started.elapsed() < time) {
            let (asked, mut used, mut ledger) = (Instant::now(), Vec::new(), Ledger::default());
            let ask = || case.suite[number].prove(case.grammar, &mut workspace, &mut used);
            let Some(passes) = ledger.keep(|| budget::briefly(time / 2, ask)).flatten() else { continue };
            if passes && !case.suite[number].is_starred() {
                cleared.extend(used);
                routine.join(ledger);
            }
            items.push(Baseline { number, passes, time: asked.elapsed() });
        }
        let (passing, failing): (Vec<_>, Vec<_>) = items.into_iter().partition(|item| item.passes);
        let is_starred = case.suite.iter().any(|item| item.is_starred() && is_alike(item, &case.question));
        Sample { items: failing.into_iter().interleave(passing).collect(), cleared, routine, is_starred }
    }
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation() && !"'-".contains(c))
        .filter(|word| !word.is_empty())
}

fn folded(text: &str) -> Vec<String> {
    words(text).map(str::to_lowercase).collect()
}

fn is_alike(item: &Probe, question: &Probe) -> bool {
    folded(item.text) == folded(question.text)
}

/// A word that an item shares with the question counts the more, the rarer it is. Each word counts against it.
fn by_relevance(case: &Case) -> impl Iterator<Item = usize> {
    let (texts, asked): (Vec<_>, _) =
        (case.suite.iter().map(|item| folded(item.text)).collect(), folded(case.question.text));
    let frequency = |word| texts.iter().filter(|text| text.contains(word)).count() as f64;
    let rarity: FxHashMap<_, _> =
        asked.iter().map(|word| (word, ((texts.len() + 1) as f64 / (frequency(word) + 1.0)).ln())).collect();
    let relevance = |text: &Vec<String>| {
        rarity.iter().filter(|(word, _)| text.contains(word)).map(|(_, rarity)| rarity).sum::<f64>() - text.len() as f64
    };
    let ranked = texts.iter().map(relevance).enumerate().sorted_by(|a, b| b.1.total_cmp(&a.1));
    ranked.map(|(number, _)| number)
}
