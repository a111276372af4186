//! Constraint handling rules as data (Frühwirth 1998), and the grammar rules among them (Christiansen 2001).
//!
//! A rule's variables are numbered from 0. Its guard and its body are calls on those numbers.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::occurrences::{self, Key, Occurrence};
use super::{Call, Pattern, RelationId};
use crate::signature::{Sort, Symbol};
use crate::source::Span;
use crate::syntax::ast::{Arrow, Modality};

#[derive(Default)]
pub(crate) struct Chr {
    pub rules: Vec<Rule>,
    pub functors: Vec<Functor>,
    pub occurrences: Vec<Occurrence>,
    /// The occurrences that a word can match, for the words that some head names.
    pub by_word: FxHashMap<Symbol, Vec<u32>>,
    /// Those that any word can match.
    pub of_any_word: Vec<u32>,
}

/// What a goal on a relation of this kind puts into the store.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stored {
    Constraint(FunctorId),
    Abducible(FunctorId),
    /// It has a span, which the rule that makes it supplies. Words and `eof` are symbols too.
    Symbol(FunctorId),
    /// Those of one family can meet. An ordered one has its position as a last argument.
    Hypothesis {
        family: u32,
        modality: Modality,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctorId(pub u32);

/// A constraint's or a symbol's name with its number of arguments.
pub(crate) struct Functor {
    pub call: Call,
    /// In the order in which an active constraint tries them.
    pub occurrences: Vec<u32>,
    /// How its constraints are looked up, each with a number that no other index has.
    pub indexes: Vec<(Key, u32)>,
    /// For each argument, how far down a change can let a rule fire.
    pub depths: Box<[Option<u32>]>,
}

pub(crate) struct Rule {
    pub arrow: Arrow,
    /// Those with a span come first, from left to right.
    pub heads: Vec<Head>,
    /// The heads that its span covers.
    pub core: Range<usize>,
    pub guard: Option<Guard>,
    /// The items of `absent`.
    pub absent: Vec<Head>,
    /// Its relation has the rule's name and place.
    pub body: Call,
    /// Some call of the body is a symbol.
    pub makes_symbol: bool,
    pub variables: Box<[Box<str>]>,
    /// The variables that stand for the two ends of the span, if anything asks for them.
    pub ends: Option<[u32; 2]>,
}

#[derive(Clone)]
pub(crate) struct Guard {
    pub call: Call,
    /// It may not bind so many of its first arguments.
    pub inputs: usize,
}

#[derive(Clone)]
pub(crate) struct Head {
    pub functor: FunctorId,
    pub patterns: Box<[Pattern]>,
    pub place: Place,
    pub is_removed: bool,
    pub is_passive: bool,
    /// For a word, all that it can be, unless they are infinitely many.
    pub words: Option<Vec<Symbol>>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    LeftContext,
    Core,
    RightContext,
    /// It is a constraint, and so has no position.
    Anywhere,
}

impl FunctorId {
    /// Every grammar has these two.
    pub const WORD: FunctorId = FunctorId(0);
    pub const EOF: FunctorId = FunctorId(1);
}

impl std::ops::Index<FunctorId> for Chr {
    type Output = Functor;

    fn index(&self, id: FunctorId) -> &Functor {
        &self.functors[id.0 as usize]
    }
}

impl Chr {
    pub fn add_functor(&mut self, relation: RelationId, arity: usize, span: Span) -> FunctorId {
        let (call, depths) = (Call::entry(relation, arity, span), vec![None; arity].into());
        self.functors.push(Functor { call, occurrences: Vec::new(), indexes: Vec::new(), depths });
        FunctorId(self.functors.len() as u32 - 1)
    }

    /// To be called once, when all rules are there.
    pub fn plan(&mut self) {
        occurrences::plan(self);
    }

    pub fn has_grammar_rules(&self) -> bool {
        self.rules.iter().any(|rule| rule.arrow.is_grammatical)
    }

    pub fn knows_every_word(&self) -> bool {
        let mut heads = self.rules.iter().flat_map(|rule| &rule.heads);
        heads.any(|head| head.functor == FunctorId::WORD && head.words.is_none())
    }
}

impl Head {
    pub fn matches_anything(&self) -> bool {
        let is_free = |(position, pattern): (usize, &Pattern)| match pattern {
            Pattern::Variable(_) => !self.patterns[..position].contains(pattern),
            _ => *pattern == Pattern::Sort(Sort::TOP),
        };
        self.patterns.iter().enumerate().all(is_free)
    }
}

impl Rule {
    /// It removes nothing, so only a history keeps it from firing again.
    pub fn is_propagation(&self) -> bool {
        !self.arrow.removes
    }
}
