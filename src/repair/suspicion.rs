//! How suspect a place in the grammar is, by what the failed search did there and by what the passing items use.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::{Edit, Manner, Role};
use super::sample::Sample;
use crate::engine::{Miss, Reason};
use crate::inquiry::Inquiry;
use crate::program::Program;
use crate::signature::Sort;
use crate::source::{Sources, Span};
use crate::store::{Conflict, Ledger};
use crate::{budget, lint};

/// A value from a longer description may come from any part of it.
const LONGEST_ORIGIN: usize = 40;
/// Of a clash without which there would be an answer.
const DECISIVE: f32 = 4.0;
/// How much of a clash is excused if passing items meet it too.
const ROUTINE: f32 = 0.85;
/// The least gravity of one that they do not.
const NOVEL: f32 = 0.25;

pub(super) struct Evidence<'a> {
    program: &'a Program,
    ledger: Ledger,
    principles: FxHashSet<Span>,
    sample: &'a Sample,
    /// These four are in the order of the text.
    applied: Vec<Span>,
    clauses: Vec<Span>,
    pub clashes: Vec<Side>,
    /// The places that have a part in a clause that can never hold.
    barren: Vec<Span>,
}

/// A place's part in a clash.
pub(super) struct Side {
    pub place: Span,
    /// What the value from there clashed with. `None` if it only brought two values together.
    pub rival: Option<Sort>,
    /// Where the other value came from, or else the first.
    partner: Span,
    gravity: f32,
}

impl<'a> Evidence<'a> {
    pub fn new(inquiry: &'a Inquiry, (mut ledger, misses): (Ledger, &[Miss]), sample: &'a Sample) -> Self {
        let program = inquiry.program();
        let decisive = misses.iter().filter(|miss| miss.culprit.is_some()).filter_map(|miss| {
            let Reason::Clash { clash, .. } = &miss.reason else { return None };
            let values = [&clash.found, &clash.wanted].map(|value| (value.origin, value.sort));
            Some((Conflict { values, at: clash.at }, DECISIVE))
        });
        let usual = usual_clashes(&sample.routine);
        let discount = |(conflict @ Conflict { values: [a, b], .. }, gravity): (Conflict, f32)| {
            let seen = [(a, b.1), (b, a.1)].iter().filter_map(|side| usual.get(side).copied()).reduce(f32::max);
            let gravity = match seen {
                _ if a.0.in_library() || b.0.in_library() => Ledger::SLIGHT,
                Some(seen) => gravity - ROUTINE * seen.min(gravity),
                None if usual.is_empty() => gravity,
                None => gravity.max(NOVEL),
            };
            (conflict, gravity)
        };
        let conflicts = std::mem::take(&mut ledger.clashes).into_iter().map(discount).chain(decisive);
        let is_telling =
            |conflict: &Conflict| !conflict.values.iter().any(|&value| is_input(program, &inquiry.sources, value));
        let sides = conflicts.filter(|(conflict, _)| is_telling(conflict)).flat_map(
            |(Conflict { values: [a, b], at }, gravity)| {
                let sides = [(a.0, Some(b.1), b.0), (b.0, Some(a.1), a.0), (at, None, a.0)];
                sides.map(|(place, rival, partner)| Side { place, rival, partner, gravity })
            },
        );
        let mut clashes: Vec<_> = sides.filter(|side| !side.place.in_library()).collect();
        clashes.sort_by(|a, b| {
            (a.place, a.rival, a.partner).cmp(&(b.place, b.rival, b.partner)).then(b.gravity.total_cmp(&a.gravity))
        });
        clashes.dedup_by_key(|side| (side.place, side.rival, side.partner));

        let is_fruitless = |clause| ledger.entered.contains(&clause) && !ledger.fruitful.contains(&clause);
        let refute = || lint::refutations(program, &|_, clause| is_fruitless(clause.span));
        let reasons =
            [inquiry.barren(), budget::briefly(inquiry.grammar.patience() / 20, refute).unwrap_or_default()].concat();
        let clauses = program.relations.iter().flat_map(|relation| &relation.clauses).map(|clause| clause.span);
        Evidence {
            program,
            sample,
            principles: program.relations.iter().flat_map(|relation| &relation.statements).copied().collect(),
            applied: ledger.applied.iter().copied().sorted_unstable().collect(),
            clauses: clauses.sorted_unstable().dedup().collect(),
            clashes,
            barren: reasons
                .iter()
                .flat_map(|reason| reason.labels())
                .map(|(place, _)| place)
                .sorted_unstable()
                .collect(),
            ledger,
        }
    }

    /// Whether the search came to the statement at all.
    pub fn reaches(&self, statement: Span) -> bool {
        self.ledger.entered.contains(&statement) || !within(&self.applied, statement, |&span| span).is_empty()
    }

    /// The edit's likelihood, times a factor for each thing that is known of its place.
    pub fn weigh(&self, edit: &Edit) -> f32 {
        edit.likelihood
            * self.weigh_place(edit)
            * self.aim(edit, within(&self.clashes, edit.statement, |side| side.place))
    }

    /// The factor for its clause, whatever it does there.
    pub fn weigh_place(&self, edit: &Edit) -> f32 {
        let (place, statement) = (edit.extent(), edit.statement);
        let sides = within(&self.clashes, statement, |side| side.place);
        let clauses = within(&self.clauses, statement, |&span| span).iter().filter(|clause| clause.covers(place));
        let clause = clauses.min_by_key(|clause| clause.range().len()).unwrap_or(&statement);

        // A principle is applied to many signs that nobody meant.
        let is_routine = self.sample.routine.entered.contains(clause) || self.principles.contains(&statement);
        let reach = match within(&self.applied, statement, |&span| span).len() {
            _ if !within(&self.barren, statement, |&span| span).is_empty() => 8.0,
            _ if self.ledger.entered.contains(clause) && !self.ledger.fruitful.contains(clause) && !is_routine => 2.0,
            _ if self.ledger.refuting.contains(&statement) => 2.0,
            _ if self.ledger.entered.contains(&statement) => 0.6,
            _ if self.ledger.supposed.contains(&statement) => 0.3,
            0 => 0.01,
            1..3 => 0.03,
            _ => 0.1,
        };
        let involvement = gravest(sides.iter()).min(1.0);
        let guilt = if self.sample.cleared.contains(clause) { 0.2 } else { 1.0 };
        (reach + involvement) * guilt
    }

    /// For a place that it helps to change: how well the edit answers a clash with a value from there, from its other side.
    pub fn weigh_across(&self, edit: &Edit, place: Span) -> f32 {
        let sides = within(&self.clashes, edit.statement, |side| side.place).iter();
        let across = sides.filter(|side| is_at(side.place, edit.extent()) && is_at(side.partner, place));
        let fit = |side: &Side| {
            let aim = match edit.manner {
                Manner::Value(sort) if self.program.signature.overlap(side.rival?, sort) => 4.0,
                Manner::Value(_) => 0.0,
                _ => 1.0,
            };
            Some(aim * side.gravity.min(1.0).powf(0.3))
        };
        edit.likelihood * across.filter_map(fit).fold(0.0, f32::max)
    }

    /// How well the edit answers the clashes at its very place.
    fn aim(&self, edit: &Edit, sides: &[Side]) -> f32 {
        let (signature, place) = (&self.program.signature, edit.extent());
        let here = sides.iter().filter(|side| is_at(side.place, place));
        match edit.manner {
            // What a negation denies has to become false, and no clash points to that.
            Manner::Value(_) if self.ledger.refuting.contains(&edit.statement) => 1.0,
            // The same goes for a condition.
            _ if edit.role == Role::Condition => 0.1 + gravest(sides.iter()).min(1.0),
            Manner::Value(sort) => {
                let fit = |side: &Side| {
                    let rival = side.rival.filter(|&rival| signature.overlap(rival, sort))?;
                    Some(side.gravity / (signature.extent(rival).len().min(16) as f32).sqrt())
                };
                0.1 + 10.0 * here.filter_map(fit).fold(0.0, f32::max)
            }
            Manner::Swap(_) => 0.7 + gravest(here),
            // One trial clears or blames all of a principle.
            Manner::Repeal => 1.5 + 2.0 * gravest(here),
            _ => 0.3 + 3.0 * gravest(here),
        }
    }
}

/// Whether a value with this origin may come from the place.
fn is_at(origin: Span, place: Span) -> bool {
    place.covers(origin) || origin.covers(place) && origin.range().len() <= LONGEST_ORIGIN
}

/// For each value with its origin, and each sort that it has clashed with: the gravest such clash, wherever that sort came from.
fn usual_clashes(ledger: &Ledger) -> FxHashMap<((Span, Sort), Sort), f32> {
    let sides = ledger
        .clashes
        .iter()
        .flat_map(|(&Conflict { values: [a, b], .. }, &gravity)| [((a, b.1), gravity), ((b, a.1), gravity)]);
    sides.sorted_by(|a, b| a.1.total_cmp(&b.1)).collect()
}

fn gravest<'s>(sides: impl Iterator<Item = &'s Side>) -> f32 {
    sides.map(|side| side.gravity).fold(0.0, f32::max)
}

/// Whether the value is a word of the question. Every other word of the grammar clashes with that.
fn is_input(program: &Program, sources: &Sources, (origin, sort): (Span, Sort)) -> bool {
    matches!(sort, Sort::Str(word) if !sources.quote(origin).contains(program.signature.text(word)))
}

/// Of items that are in the order of their places, those that start in the statement.
fn within<T>(items: &[T], statement: Span, place: impl Fn(&T) -> Span) -> &[T] {
    let start = |span: Span| (span.file, span.range().start);
    let rest = &items[items.partition_point(|item| start(place(item)) < start(statement))..];
    &rest[..rest.partition_point(|item| statement.contains(place(item)))]
}
