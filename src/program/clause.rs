//! A clause as flat instructions over registers that hold nodes.

use super::RelationId;
use crate::signature::{Feature, Runs, Signature, Sort, Symbol, TypeId};
use crate::source::Span;
use crate::store::{Frozen, Shape};

/// A clause finds its arguments, and then its result, in the first registers.
pub(crate) type Register = u32;

#[derive(Debug)]
pub(crate) struct Clause {
    /// The arguments and the result, less their calls. It decides whether a goal is determinate.
    pub head: Box<[Instruction]>,
    /// The equations, and the arguments of the calls.
    pub body: Box<[Instruction]>,
    /// In the order in which they take the place of the goal.
    pub calls: Box<[Call]>,
    pub registers: usize,
    /// The first call's arguments can be moved to the first registers, in order, without overwriting one.
    pub shifts_in_place: bool,
    /// It only moves an item from one list to another before its one call, as `append` does: see [`Clause::moves_an_item`].
    pub is_a_copy: bool,
    /// It is a way for the antecedent of a principle to be false.
    pub is_vacuous: bool,
    /// The registers that hold the source's variables.
    pub variables: Box<[(Register, Box<str>)]>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Op {
    /// Puts a new node in the register.
    Make(Register, Sort),
    Narrow(Register, Sort),
    Describe(Register, Shape),
    /// The node is the set of these integers.
    Set(Register, Runs),
    /// The node is the bag of these items.
    Bag(Register, Box<[Register]>),
    /// The node is a copy of the structure's first root.
    Structure(Register, Box<Frozen>),
    Unify(Register, Register),
    /// The node is the number of choices that a cut in this clause leaves.
    Barrier(Register),
    Fail,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub relation: RelationId,
    pub arguments: Box<[Register]>,
    /// It belongs to the head, as a disjunction there does: a clause whose guard cannot hold is no candidate.
    pub guard: bool,
    pub span: Span,
}

impl Clause {
    /// Whether it takes a cell off one argument, puts its item in a cell of another, and passes on both rests and all else in their places.
    pub fn moves_an_item(&self) -> bool {
        let ([first, second], [], [call]) = (&*self.head, &*self.body, &*self.calls) else { return false };
        let (&Op::Describe(from, ref old), &Op::Describe(to, ref new)) = (&first.op, &second.op) else { return false };
        let ([item, rest], [copy, end]) = (&*old.slots, &*new.slots) else { return false };
        let passed = |place| {
            if place == from {
                rest.register
            } else if place == to {
                end.register
            } else {
                place
            }
        };
        [old.ty, new.ty] == [TypeId::NE_LIST; 2]
            && (item.known, rest.known, copy.known, end.known) == (false, false, true, false)
            && item.register == copy.register
            && from != to
            && (from.max(to) as usize) < call.arguments.len()
            && (0..).zip(&call.arguments).all(|(place, &own)| own == passed(place))
    }

    /// The strings that it gives to these features, at any depth.
    pub fn strings_at(&self, features: &[Feature]) -> Vec<Symbol> {
        let ops = || self.head.iter().chain(&self.body).map(|instruction| &instruction.op);
        let slots = ops().flat_map(|op| if let Op::Describe(_, shape) = op { &shape.slots[..] } else { &[] });
        let registers: Vec<_> =
            slots.filter(|slot| features.contains(&slot.feature)).map(|slot| slot.register).collect();
        let string = |op: &Op| match *op {
            Op::Make(at, Sort::Str(text)) | Op::Narrow(at, Sort::Str(text)) if registers.contains(&at) => Some(text),
            _ => None,
        };
        ops().filter_map(string).collect()
    }

    /// Whether the word is written in it, alone or among alternatives.
    pub fn names(&self, signature: &Signature, word: Symbol) -> bool {
        let is_among = |sort| {
            !signature.subsumes(sort, Sort::Type(TypeId::STRING))
                && signature.subsumes(Sort::Type(TypeId::STRING), sort)
        };
        self.head.iter().chain(&self.body).any(|Instruction { op, .. }| match *op {
            Op::Make(_, sort) | Op::Narrow(_, sort) => signature.subsumes(sort, Sort::Str(word)) && is_among(sort),
            _ => false,
        })
    }
}

impl Call {
    /// A call from outside any clause, which is handed its arguments in order.
    pub fn entry(relation: RelationId, arity: usize, span: Span) -> Call {
        Call { relation, arguments: (0..arity as Register).collect(), guard: false, span }
    }
}
