//! From words to readings: the input enters, a symbol that spans it is chosen, and its expectations are met.

use std::sync::LazyLock;

use super::Product;
use super::Rewriter;
use super::pool::EntryId;
use super::residue::Residue;
use crate::engine::agenda::Frame;
use crate::engine::branch::Branch;
use crate::engine::choice::Alternatives;
use crate::engine::event::{Alternative, Event, Observer};
use crate::engine::goals::{Goal, Line};
use crate::engine::{Answer, Novelty, Undecided, fingerprint};
use crate::program::chr::{FunctorId, Stored};
use crate::program::{BuiltIn, Call, Word};
use crate::signature::Sort;
use crate::source::Span;
use crate::store::{Fail, GoalId, NodeId};
use crate::syntax::ast::Mood;

static RECOGNISE: LazyLock<Call> = LazyLock::new(|| Call::entry(BuiltIn::Recognise.id(), 1, Span::default()));

impl<'p> Rewriter<'p> {
    pub(in crate::engine) fn push_words(&mut self, branch: &mut Branch<'p>, words: &'p [Word], reading: NodeId) {
        self.words = words;
        branch.agenda.push_call(&RECOGNISE, &[reading]);
        branch.agenda.push(Frame::Word(0));
    }

    /// The word enters in each spelling that it may stand for. After the last comes `eof`.
    #[inline(never)]
    pub(in crate::engine) fn read_word(&mut self, branch: &mut Branch<'p>, position: u32) {
        let (chr, word) = (&branch.code.program.chr, self.words.get(position as usize));
        let ends = [position, position + u32::from(word.is_some())];
        let product = Product { ends, residue: Residue::EMPTY, constraints: Residue::EMPTY, is_ground: true };
        branch.progress.matched = position;
        let Some(word) = word else {
            self.products.push(product);
            return branch.agenda.push_call(&chr[FunctorId::EOF].call, &[]);
        };
        branch.agenda.push(Frame::Word(position + 1));
        for &spelling in word.iter().rev() {
            let node = branch.store.make(Sort::Str(spelling));
            self.products.push(product);
            branch.agenda.push_call(&chr[FunctorId::WORD].call, &[node]);
        }
    }

    pub(in crate::engine) fn spanning_symbols(&self, branch: &Branch<'p>) -> Vec<EntryId> {
        let (pool, whole) = (&self.pool, [0, self.words.len() as u32]);
        let is_symbol = |functor| {
            branch.code.relation(branch.code.program.chr[functor].call.relation).stored()
                == Some(Stored::Symbol(functor))
        };
        let spans = |&entry: &EntryId| {
            pool[entry].ends == whole && pool[entry].functor != FunctorId::WORD && is_symbol(pool[entry].functor)
        };
        pool.alive().filter(spans).collect()
    }

    /// Makes the symbol the reading. Its rank among those that span the input is the same on branches that have the same store.
    pub(in crate::engine) fn take_symbol(
        &mut self,
        branch: &mut Branch<'p>,
        goal: GoalId,
        (entry, rank): (EntryId, usize),
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let (call, program) = (branch.load(goal), branch.code.program);
        let name = &branch.code.relation(program.chr[self.pool[entry].functor].call.relation).name;
        let term = branch.store.make_named_term(name, self.pool.arguments(entry));
        branch.goals.remove(goal);
        branch.store.unify(branch.registers[0], term)?;
        note_way(branch, rank as u64);
        // A derivation that satisfies `root` in several ways is one reading, so it is known by what it is before.
        let clauses = program.phrases.roots.iter().flat_map(|root| &branch.code.relation(root.relation).clauses);
        if clauses.enumerate().any(|(number, clause)| {
            number > 0 || clause.calls.iter().any(|call| !branch.code.relation(call.relation).is_built_in())
        }) {
            let before = fingerprint(&Answer::of(branch, Undecided::Implied));
            note_way(branch, before as u64);
            // Then even answers that differ may be one reading.
            (branch.progress.is_known_by_way, branch.progress.novelty) = (true, Novelty::Doubtful);
        }
        branch.emit(observer, Event::Choose(Alternative::Node), call);
        self.release(branch, self.pool[entry].residue);
        program.phrases.roots.first().into_iter().for_each(|root| branch.agenda.push_call(root, &[term]));
        Ok(())
    }

    /// Splits a goal that makes a reading: the choice of a symbol, an expectation, or `all-consumed`.
    /// The result is its alternatives and their number, unless it holds as it is.
    pub(in crate::engine) fn split_reading(
        &mut self,
        branch: &mut Branch<'p>,
        goal: GoalId,
        observer: &mut impl Observer,
    ) -> Result<Option<(Alternatives, usize)>, Fail> {
        let (alternatives, count) = match branch.goals[goal].call.relation {
            relation if relation == BuiltIn::AllConsumed.id() => {
                let unused =
                    branch.goals.line(Line::Stored).find(|(_, goal)| is_linear(branch, goal)).map(|(id, _)| id);
                branch.goals.remove(goal);
                return unused.map_or(Ok(None), |unused| Err(refuse(branch, unused, observer)));
            }
            relation if relation == BuiltIn::Recognise.id() => {
                let symbols = self.spanning_symbols(branch);
                let count = symbols.len();
                (Alternatives::Symbols(goal, symbols), count)
            }
            _ => {
                let assumptions = assumptions_for(branch, goal);
                let count = assumptions.len();
                (Alternatives::Assumptions(goal, assumptions), count)
            }
        };
        if count == 0 {
            return Err(refuse(branch, goal, observer));
        }
        if count > 1 {
            let call = branch.load(goal);
            branch.emit(observer, Event::Split, call);
        }
        Ok(Some((alternatives, count)))
    }
}

/// Readings that look alike count twice if they were reached in different ways.
fn note_way<'p>(branch: &mut Branch<'p>, taken: u64) {
    branch.progress.way = fingerprint(&(branch.progress.way, taken)) as u64;
    branch.progress.matched += 1;
}

/// The family and mood of a hypothesis, and its position if it has one.
fn hypothesis<'p>(branch: &Branch<'p>, goal: &Goal) -> Option<(u32, Mood, Option<i64>)> {
    let Stored::Hypothesis { family, modality } = branch.code.relation(goal.call.relation).stored()? else {
        return None;
    };
    let position = goal.arguments.last().filter(|_| modality.is_ordered).and_then(|&node| branch.store.integer(node));
    Some((family, modality.mood, position))
}

/// The assumptions that can meet the expectation, the latest first.
fn assumptions_for<'p>(branch: &mut Branch<'p>, expectation: GoalId) -> Vec<GoalId> {
    let Some((family, _, end)) = hypothesis(branch, &branch.goals[expectation]) else { return Vec::new() };
    let is_offered = |(_, goal): &(GoalId, &Goal)| {
        hypothesis(branch, goal)
            .is_some_and(|(own, mood, start)| own == family && mood != Mood::Expected && (end.is_none() || start < end))
    };
    let mut offered: Vec<_> = branch.goals.line(Line::Stored).filter(is_offered).map(|(id, _)| id).collect();
    offered.retain(|&assumption| {
        let mark = branch.store.mark();
        let fits = identify(branch, expectation, assumption).is_ok();
        branch.store.retract(&mark);
        fits
    });
    branch.store.take_clash();
    offered.reverse();
    offered
}

fn identify<'p>(branch: &mut Branch<'p>, expectation: GoalId, assumption: GoalId) -> Result<(), Fail> {
    let (own, other) = (&branch.goals[expectation], &branch.goals[assumption]);
    let count =
        own.arguments.len() - usize::from(hypothesis(branch, own).is_some_and(|(.., position)| position.is_some()));
    own.arguments.iter().zip(&other.arguments).take(count).try_for_each(|(&a, &b)| branch.store.unify(a, b))
}

pub(in crate::engine) fn meet<'p>(
    branch: &mut Branch<'p>,
    expectation: GoalId,
    assumption: GoalId,
    observer: &mut impl Observer,
) -> Result<(), Fail> {
    let call = branch.load(expectation);
    branch.store.blame(call.span);
    identify(branch, expectation, assumption)?;
    note_way(branch, branch.goals[assumption].serial);
    if is_linear(branch, &branch.goals[assumption]) {
        branch.goals.remove(assumption);
    }
    branch.goals.remove(expectation);
    branch.emit(observer, Event::Choose(Alternative::Node), call);
    Ok(())
}

fn is_linear<'p>(branch: &Branch<'p>, goal: &Goal) -> bool {
    matches!(hypothesis(branch, goal), Some((_, Mood::Linear, _)))
}

fn refuse<'p>(branch: &mut Branch<'p>, goal: GoalId, observer: &mut impl Observer) -> Fail {
    let call = branch.load(goal);
    // It has got further than a symbol that is no root.
    branch.progress.matched += 1;
    branch.store.blame(call.span);
    branch.emit(observer, Event::Fail, call);
    Fail
}
