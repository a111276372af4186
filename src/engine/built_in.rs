//! Inequations and plain arithmetic. A goal waits until enough of its integers are known.

use super::determinacy::Verdict;
use super::goals::{Rank, State};
use super::search::Search;
use crate::program::BuiltIn;
use crate::signature::{Extent, Runs, Sort, TypeId};
use crate::source::Span;
use crate::store::{Fail, NodeId};

/// `None` once the goal holds.
type Outcome = Result<Option<State>, Fail>;

impl<'p> Search<'p> {
    /// Runs the goal whose arguments are in the registers from `base` on.
    pub fn built_in(&mut self, built_in: BuiltIn, span: Span, base: usize) -> Verdict<'p> {
        self.store.blame(span);
        self.store.take_clash();
        let (a, b) = (self.registers[base], self.registers[base + 1]);
        let outcome = match built_in {
            BuiltIn::Unequal | BuiltIn::Apart => self.unequal(a, b),
            BuiltIn::Less => self.compare(a, b, |a, b| a < b),
            BuiltIn::AtMost => self.compare(a, b, |a, b| a <= b),
            BuiltIn::Greater => self.compare(a, b, |a, b| a > b),
            BuiltIn::AtLeast => self.compare(a, b, |a, b| a >= b),
            BuiltIn::Plus => self.add([a, b, self.registers[base + 2]], span),
            BuiltIn::Minus => self.add([self.registers[base + 2], b, a], span),
            BuiltIn::Times => self.multiply([a, b, self.registers[base + 2]], span),
            BuiltIn::Range => self.range(a, b, self.registers[base + 2]),
            BuiltIn::Computed => self.computed_feature(a, b, self.registers[base + 2]),
            BuiltIn::Number => self.number(a, b, span),
        };
        outcome.map_or(Verdict::Fail, |state| state.map_or(Verdict::Solved, Verdict::Wait))
    }

    fn unequal(&mut self, a: NodeId, b: NodeId) -> Outcome {
        if self.store.identical(a, b) {
            return Err(Fail);
        }
        if !self.store.types.overlap(self.store.sort(a), self.store.sort(b)) {
            return Ok(None);
        }
        for (constant, other) in [(self.store.sort(a), b), (self.store.sort(b), a)] {
            if self.store.types.is_constant(constant) {
                let rest = self.store.signature().without(self.store.sort(other), constant);
                return self.store.narrow(other, rest).map(|()| None);
            }
        }
        self.watched.extend([a, b]);
        Ok(Some(State::Open(Rank::Inequation)))
    }

    /// Makes the nodes integers, and returns those that are known.
    fn integers<const N: usize>(&mut self, nodes: [NodeId; N]) -> Result<[Option<i64>; N], Fail> {
        let mut known = [None; N];
        for (node, known) in nodes.into_iter().zip(&mut known) {
            if !matches!(self.store.sort(node), Sort::Int(_)) {
                self.store.narrow(node, Sort::Type(TypeId::INT))?;
            }
            if let Sort::Int(int) = self.store.sort(node) {
                *known = Some(int);
            }
        }
        Ok(known)
    }

    fn wait_on(&mut self, nodes: &[NodeId]) -> Outcome {
        self.watched.extend(nodes);
        Ok(Some(State::Delayed))
    }

    fn assign(&mut self, node: NodeId, value: Option<i64>, span: Span) -> Outcome {
        let Some(value) = value else {
            self.branch.overflow.get_or_insert(span);
            return Ok(None);
        };
        self.store.narrow(node, Sort::Int(value)).map(|()| None)
    }

    fn compare(&mut self, a: NodeId, b: NodeId, holds: fn(i64, i64) -> bool) -> Outcome {
        match self.integers([a, b])? {
            [Some(a), Some(b)] => holds(a, b).then_some(None).ok_or(Fail),
            _ => self.wait_on(&[a, b]),
        }
    }

    fn add(&mut self, nodes @ [a, b, sum]: [NodeId; 3], span: Span) -> Outcome {
        match self.integers(nodes)? {
            [Some(a), Some(b), _] => self.assign(sum, a.checked_add(b), span),
            [Some(a), None, Some(sum)] => self.assign(b, sum.checked_sub(a), span),
            [None, Some(b), Some(sum)] => self.assign(a, sum.checked_sub(b), span),
            _ => self.wait_on(&nodes),
        }
    }

    fn multiply(&mut self, nodes @ [a, b, product]: [NodeId; 3], span: Span) -> Outcome {
        let (unknown, factor, product) = match self.integers(nodes)? {
            [Some(a), Some(b), _] => return self.assign(product, a.checked_mul(b), span),
            [Some(0), ..] | [_, Some(0), _] => return self.assign(product, Some(0), span),
            [Some(factor), None, Some(product)] => (b, factor, product),
            [None, Some(factor), Some(product)] => (a, factor, product),
            _ => return self.wait_on(&nodes),
        };
        if product.wrapping_rem(factor) == 0 {
            self.assign(unknown, product.checked_div(factor), span)
        } else {
            Err(Fail)
        }
    }

    fn range(&mut self, first: NodeId, last: NodeId, member: NodeId) -> Outcome {
        let range = match self.integers([first, last, member])? {
            [Some(first), Some(last), Some(member)] if (first..=last).contains(&member) => return Ok(None),
            [Some(first), Some(last), _] => Extent::of_ints(Runs::between(first, last)),
            _ => return self.wait_on(&[first, last]),
        };
        self.store.narrow(member, self.store.signature().sort(&range)).map(|()| None)
    }

    fn number(&mut self, numeral: NodeId, number: NodeId, span: Span) -> Outcome {
        self.store.narrow(numeral, Sort::Type(TypeId::STRING))?;
        self.integers([number])?;
        let Sort::Str(symbol) = self.store.sort(numeral) else { return self.wait_on(&[numeral]) };
        let text = self.store.signature().text(symbol);
        let digits = text.strip_prefix('-').unwrap_or(text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Fail);
        }
        self.assign(number, text.parse().ok(), span)
    }

    /// Whether the two can no longer be unified, so that an inequation between them holds.
    pub fn are_incompatible(&mut self, a: NodeId, b: NodeId) -> bool {
        let mark = self.store.mark();
        let outcome = self.store.unify(a, b);
        self.store.undo(&mark);
        self.store.release(&mark);
        outcome.is_err()
    }
}
