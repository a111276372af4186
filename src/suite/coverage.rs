//! The statements of a grammar that no item of a suite uses.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Probe;
use crate::budget::{self, Limit, Limits};
use crate::engine::Settings;
use crate::grammar::Compiled;
use crate::inquiry::{Detail, Workspace};
use crate::program::Statement;
use crate::signature::Sort;
use crate::source::Span;
use crate::store::{Ledger, Recording};

/// So many readings of an item count.
const MOST_READINGS: u64 = 100;

pub(crate) struct Coverage {
    pub unused: Vec<Statement>,
    pub total: usize,
    /// The items that a limit kept from showing what they use.
    pub cut_off: usize,
}

/// A statement is used if it is a part of some answer's proof. A prohibition, and a clause that is only tested, never
/// are. So it is enough for the one to rule something out, and for the other to be tried.
pub(crate) fn coverage(
    grammar: &Arc<Compiled>,
    items: &[Probe],
    settings: Settings,
    limits: &Limits,
) -> Result<Coverage, Limit> {
    let mut workspace = Workspace::recording(&grammar.program, settings, Recording::Proving);
    let (mut used, mut ledger, mut cut_off) = (FxHashSet::<Span>::default(), Ledger::default(), 0);
    for item in items {
        let ask = || {
            let readings =
                item.pose(grammar).map(|inquiry| inquiry.first(&mut workspace, MOST_READINGS, Detail::Answer));
            used.extend(readings.iter().flatten().flat_map(|reading| reading.answer.structure.proof()));
            budget::check()
        };
        match ledger.keep(|| budget::within(limits, ask)).flatten() {
            Err(Limit::Interrupt) => return Err(Limit::Interrupt),
            outcome => cut_off += usize::from(outcome.is_err()),
        }
    }
    let all = grammar.program.statements();
    let is_macro = |statement: &Statement| grammar.program.code().relation(statement.relation).is_expanded;
    let prohibiting = ledger.clashes.keys().flat_map(|clash| &clash.values).filter(|(_, sort)| *sort == Sort::BOTTOM);
    let prohibitions = prohibiting.filter_map(|&(origin, _)| Statement::at(&all, origin));
    let macros = ledger.applied.iter().filter_map(|&place| Statement::at(&all, place)).filter(is_macro);
    used.extend(prohibitions.chain(macros).map(|statement| statement.clause).chain(ledger.supposed.iter().copied()));
    Ok(Coverage {
        total: all.len(),
        unused: all.into_iter().filter(|own| !used.contains(&own.clause)).collect(),
        cut_off,
    })
}
