//! A sentence put to grammar rules: the final store, and why it holds no reading.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::{Ending, Explanation, Findings, Inquiry, Outcome, Subject};
use crate::engine::{self, FinalStore, Listener, Machine, Obstacle, Question, Settings, heed};
use crate::program::chr::{FunctorId, Stored};
use crate::program::{Kind, Role, Word};
use crate::render::{chr, failure};
use crate::source::Diagnostic;

const MOST_REASONS: usize = 2;

impl Inquiry {
    /// Hands out the final stores: one, unless a body has left a choice.
    pub fn stores(
        &self,
        settings: Settings,
        mut listener: Option<&mut dyn Listener>,
        take: &mut dyn FnMut(FinalStore) -> ControlFlow<()>,
    ) -> Outcome {
        let Subject::Rewriting(words) = &self.subject else { return Outcome::default() };
        let (mut machine, mut count) = (Machine::new(self.program(), Question::Words(words), settings), 0u64);
        let stop = loop {
            let store = match &mut listener {
                Some(listener) => machine.next_store(&mut heed(*listener)),
                None => machine.next_store(&mut ()),
            };
            match store.map(&mut *take) {
                Ok(ControlFlow::Continue(())) => count += 1,
                Ok(ControlFlow::Break(())) => {
                    return Outcome { count: (count + 1).into(), ending: Ending::Enough, stats: machine.stats() };
                }
                Err(stop) => break stop,
            }
        };
        let stats = machine.stats();
        Outcome {
            count: count.into(),
            ending: Ending::of(stop, self.code(), settings, || (machine.runaway(), None)),
            stats,
        }
    }

    pub(super) fn explain_rewriting(&self, words: &[Word], settings: Settings) -> Explanation {
        let (code, question, texts) = (self.code(), Question::Words(words), self.texts(words));
        let mut machine = Machine::new(self.program(), question, settings);
        let store = machine.next_store(&mut ()).ok();
        let is_symbol =
            |item: &&engine::Item| code.relation(item.relation).stored() != Some(Stored::Symbol(FunctorId::WORD));
        let symbols: Vec<_> = store.iter().flat_map(|store| &store.symbols).filter(is_symbol).collect();
        let whole = symbols.iter().rfind(|item| item.words == Some(0..words.len()));

        let mut misses = engine::nearest_misses(self.program(), question, settings, self.glance());
        // A symbol of another name was never meant to be the root.
        let is_misnamed = |miss: &engine::Miss| {
            matches!(code.relation(miss.relation).kind, Kind::Rule(Role::Root)) && miss.is_about_label()
        };
        let misnamed = misses.extract_if(.., |miss| is_misnamed(miss)).next().zip(whole);
        let mut stuck =
            if store.is_some() && (whole.is_none() || misnamed.is_some()) { machine.stuck_rules() } else { Vec::new() };
        if !misses.is_empty() {
            stuck.retain(|stuck| !matches!(stuck.obstacle, Obstacle::Missing));
        }
        let mut seen = FxHashSet::default();
        stuck.retain(|stuck| seen.insert(stuck.rule.body.relation));
        // Any symbol is the start of many rules that nobody meant.
        let furthest = stuck.first().map_or(0, |first| first.matched.len());
        stuck.retain(|stuck| stuck.matched.len() >= furthest.min(2) || !matches!(stuck.obstacle, Obstacle::Missing));
        let mut starts = ["no reading: "].into_iter().chain(std::iter::repeat("also, "));
        let mut reasons = Vec::new();
        for (miss, start) in misses.iter().zip(&mut starts) {
            reasons.push(failure::remark(code, start, miss));
        }
        for ((miss, item), start) in misnamed.into_iter().zip(&mut starts) {
            let remark =
                Diagnostic::remark(format!("{start}the words form `{}`, which is no `root`", chr::brief(code, item)));
            reasons.push(remark.at(code.relation(miss.relation).span));
        }
        reasons.extend(
            stuck
                .iter()
                .zip(starts)
                .take(MOST_REASONS)
                .map(|(stuck, start)| chr::stuck(code, &self.sources, &texts, start, stuck)),
        );
        reasons.truncate(MOST_REASONS);
        reasons.extend(reasons.is_empty().then(|| Diagnostic::remark("no reading: no rule joins what was recognised")));

        let findings = store.is_some().then(|| Findings::Symbols(symbols.into_iter().cloned().collect()));
        Explanation { findings, reasons, misses }
    }
}
