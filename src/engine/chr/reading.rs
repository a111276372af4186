//! From words to readings: the input enters, a symbol that spans it is chosen, and its expectations are met.

use std::sync::LazyLock;

use super::Product;
use super::luggage::Bag;
use super::pool::EntryId;
use crate::engine::Residue;
use crate::engine::choice::Alternatives;
use crate::engine::event::{Alternative, Event, Observer};
use crate::engine::goals::{Goal, Line};
use crate::engine::search::{Frame, Search};
use crate::engine::snapshot::fingerprint;
use crate::program::chr::{FunctorId, Stored};
use crate::program::{BuiltIn, Call, Word};
use crate::signature::Sort;
use crate::source::Span;
use crate::store::{Fail, GoalId, NodeId};
use crate::syntax::ast::Mood;

static RECOGNISE: LazyLock<Call> = LazyLock::new(|| Call::entry(BuiltIn::Recognise.id(), 1, Span::default()));

impl<'p> Search<'p> {
    pub(in crate::engine) fn push_words(&mut self, words: &'p [Word], reading: NodeId) {
        self.chr.words = words;
        self.push_call(&RECOGNISE, &[reading]);
        self.frames.push(Frame::Word(0));
    }

    /// The word enters in each spelling that it may stand for. After the last comes `eof`.
    #[inline(never)]
    pub(in crate::engine) fn read_word(&mut self, position: u32) {
        let (chr, word) = (&self.code.program.chr, self.chr.words.get(position as usize));
        let ends = [position, position + u32::from(word.is_some())];
        let product = Product { ends, luggage: Bag::EMPTY, constraints: Bag::EMPTY, is_ground: true };
        self.branch.matched = position;
        let Some(word) = word else {
            self.chr.products.push(product);
            return self.push_call(&chr[FunctorId::EOF].call, &[]);
        };
        self.frames.push(Frame::Word(position + 1));
        for &spelling in word.iter().rev() {
            let node = self.store.make(Sort::Str(spelling));
            self.chr.products.push(product);
            self.push_call(&chr[FunctorId::WORD].call, &[node]);
        }
    }

    pub(in crate::engine) fn spanning_symbols(&self) -> Vec<EntryId> {
        let (pool, whole) = (&self.chr.pool, [0, self.chr.words.len() as u32]);
        let is_symbol = |functor| {
            self.code.relation(self.code.program.chr[functor].call.relation).stored() == Some(Stored::Symbol(functor))
        };
        let spans = |&entry: &EntryId| {
            pool[entry].ends == whole && pool[entry].functor != FunctorId::WORD && is_symbol(pool[entry].functor)
        };
        pool.alive().filter(spans).collect()
    }

    /// Makes the symbol the reading. Its rank among those that span the input is the same on branches that have the same store.
    pub(in crate::engine) fn take_symbol(
        &mut self,
        goal: GoalId,
        (entry, rank): (EntryId, usize),
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let (call, program) = (self.load(goal), self.code.program);
        let name = &self.code.relation(program.chr[self.chr.pool[entry].functor].call.relation).name;
        let term = self.store.make_named_term(name, self.chr.pool.arguments(entry));
        self.goals.remove(goal);
        self.store.unify(self.registers[0], term)?;
        self.note_way(rank as u64);
        // A derivation that satisfies `root` in several ways is one reading, so it is known by what it is before.
        let clauses = program.phrases.roots.iter().flat_map(|root| &self.code.relation(root.relation).clauses);
        if clauses.enumerate().any(|(number, clause)| {
            number > 0 || clause.calls.iter().any(|call| !self.code.relation(call.relation).is_built_in())
        }) {
            let before = fingerprint(&self.answer(Residue::Implied));
            self.note_way(before as u64);
            self.branch.is_known_by_way = true;
        }
        self.emit(observer, Event::Choose(Alternative::Node), call);
        self.release(self.chr.pool[entry].luggage);
        program.phrases.roots.first().into_iter().for_each(|root| self.push_call(root, &[term]));
        Ok(())
    }

    /// Readings that look alike count twice if they were reached in different ways.
    fn note_way(&mut self, taken: u64) {
        self.branch.way = fingerprint(&(self.branch.way, taken)) as u64;
        self.branch.matched += 1;
    }

    /// The family and mood of a hypothesis, and its position if it has one.
    fn hypothesis(&self, goal: &Goal) -> Option<(u32, Mood, Option<i64>)> {
        let Stored::Hypothesis { family, modality } = self.code.relation(goal.call.relation).stored()? else {
            return None;
        };
        let position = goal.arguments.last().filter(|_| modality.is_ordered).and_then(|&node| self.store.integer(node));
        Some((family, modality.mood, position))
    }

    /// The assumptions that can meet the expectation, the latest first.
    pub(in crate::engine) fn assumptions_for(&mut self, expectation: GoalId) -> Vec<GoalId> {
        let Some((family, _, end)) = self.hypothesis(&self.goals[expectation]) else { return Vec::new() };
        let is_offered = |(_, goal): &(GoalId, &Goal)| {
            self.hypothesis(goal).is_some_and(|(own, mood, start)| {
                own == family && mood != Mood::Expected && (end.is_none() || start < end)
            })
        };
        let mut offered: Vec<_> = self.goals.line(Line::Stored).filter(is_offered).map(|(id, _)| id).collect();
        offered.retain(|&assumption| {
            let mark = self.store.mark();
            let fits = self.identify(expectation, assumption).is_ok();
            self.store.retract(&mark);
            fits
        });
        self.store.take_clash();
        offered.reverse();
        offered
    }

    fn identify(&mut self, expectation: GoalId, assumption: GoalId) -> Result<(), Fail> {
        let (own, other) = (&self.goals[expectation], &self.goals[assumption]);
        let count =
            own.arguments.len() - usize::from(self.hypothesis(own).is_some_and(|(.., position)| position.is_some()));
        own.arguments.iter().zip(&other.arguments).take(count).try_for_each(|(&a, &b)| self.store.unify(a, b))
    }

    pub(in crate::engine) fn meet(
        &mut self,
        expectation: GoalId,
        assumption: GoalId,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let call = self.load(expectation);
        self.store.blame(call.span);
        self.identify(expectation, assumption)?;
        self.note_way(self.goals[assumption].serial);
        if self.is_linear(&self.goals[assumption]) {
            self.goals.remove(assumption);
        }
        self.goals.remove(expectation);
        self.emit(observer, Event::Choose(Alternative::Node), call);
        Ok(())
    }

    fn is_linear(&self, goal: &Goal) -> bool {
        matches!(self.hypothesis(goal), Some((_, Mood::Linear, _)))
    }

    /// Splits a goal that makes a reading: the choice of a symbol, an expectation, or `all-consumed`.
    pub(in crate::engine) fn split_reading(&mut self, goal: GoalId, observer: &mut impl Observer) -> Result<(), Fail> {
        let (alternatives, count) = match self.goals[goal].call.relation {
            relation if relation == BuiltIn::AllConsumed.id() => {
                let unused = self.goals.line(Line::Stored).find(|(_, goal)| self.is_linear(goal)).map(|(id, _)| id);
                self.goals.remove(goal);
                return unused.map_or(Ok(()), |unused| self.refuse(unused, observer));
            }
            relation if relation == BuiltIn::Recognise.id() => {
                let symbols = self.spanning_symbols();
                let count = symbols.len();
                (Alternatives::Symbols(goal, symbols), count)
            }
            _ => {
                let assumptions = self.assumptions_for(goal);
                let count = assumptions.len();
                (Alternatives::Assumptions(goal, assumptions), count)
            }
        };
        if count == 0 {
            return self.refuse(goal, observer);
        }
        self.stats.choices += u64::from(count > 1);
        if count > 1 {
            let call = self.load(goal);
            self.emit(observer, Event::Split, call);
        }
        self.choose(alternatives);
        Ok(())
    }

    fn refuse(&mut self, goal: GoalId, observer: &mut impl Observer) -> Result<(), Fail> {
        let call = self.load(goal);
        // It has got further than a symbol that is no root.
        self.branch.matched += 1;
        self.store.blame(call.span);
        self.emit(observer, Event::Fail, call);
        Err(Fail)
    }
}
