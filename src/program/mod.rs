//! A compiled grammar: definite clauses as data. It is immutable, and searches share it.

mod clause;
mod constraints;
mod control;
mod index;
mod names;
mod phrases;
mod spelling;
mod vocabulary;

use rustc_hash::FxHashSet;

use crate::signature::{Feature, Signature, Sort, Symbol};
use crate::source::Span;
pub(crate) use clause::{Call, Clause, Instruction, Op, Register};
pub(crate) use constraints::Constraints;
pub(crate) use control::{Control, Delay, Pattern, TypeControl};
pub(crate) use index::{Candidates, Index, Switch};
pub(crate) use names::Names;
pub(crate) use phrases::{Daughter, Entry, LexicalRule, Phrases, Rule, Tradition};
pub(crate) use spelling::Spelling;
pub(crate) use vocabulary::{Vocabulary, Word, Words};

pub(crate) struct Program {
    pub signature: Signature,
    pub relations: Vec<Relation>,
    /// What a name and a number of arguments mean in the grammar and in queries on it.
    pub names: Names,
    pub constraints: Constraints,
    pub type_controls: Vec<TypeControl>,
    pub start: Option<Start>,
    pub phrases: Phrases,
    /// Every string in the grammar.
    pub strings: Vec<Symbol>,
}

/// How a grammar with `start(Words)` parses.
pub(crate) struct Start {
    pub call: Call,
    /// Chooses among the spellings that a word may stand for.
    pub spelling: Call,
}

/// A query compiled against a program. Its relations continue the program's numbering.
pub(crate) struct Query {
    pub relations: Vec<Relation>,
    /// Its one argument is the answer.
    pub call: Call,
    /// For a query of goals alone, whose answer is the list of these variables.
    pub variables: Option<Vec<Box<str>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RelationId(pub u32);

pub(crate) struct Relation {
    pub name: Box<str>,
    pub kind: Kind,
    /// The arguments, and then the result if there is one.
    pub arity: usize,
    pub has_result: bool,
    pub clauses: Vec<Clause>,
    pub index: Index,
    pub control: Control,
    /// It is defined by clauses and never delayed, so one matching clause is all it needs to run.
    pub is_plain: bool,
    /// It is recursive, in a `lazy` grammar.
    pub is_lazy: bool,
    /// For a negation or an implication: when this head no longer unifies, the goal holds.
    pub premise: Option<Box<Clause>>,
    /// The principle that this relation is, or was split off from.
    pub principle: Option<RelationId>,
    pub span: Span,
}

pub(crate) enum Kind {
    /// Defined by the grammar, the library or the query.
    Defined,
    /// `D ; E`, a clause for each alternative.
    Disjunction,
    /// `G or H`.
    Or,
    /// `t => ~A ; A & C`, where `domain` is t. The last clause is `A & C`.
    Principle {
        domain: Sort,
        /// `C` alone, where that is enough to satisfy the principle.
        consequent: Option<Box<Clause>>,
    },
    /// A disjunction in an antecedent. Its cases are not readings, so it is not enumerated.
    Case,
    /// The repeated part of a regular path, from the first argument to the second.
    Path(Regex),
    /// One clause about a mother and any daughters, which the chart calls.
    Rule(Role),
    /// `expand t.`
    Expand(Sort),
    BuiltIn(BuiltIn),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Phrase,
    Lexical,
    Entry,
    Root,
}

#[derive(Clone, Debug)]
pub(crate) enum Regex {
    Feature(Feature),
    Sequence(Vec<Regex>),
    Alternatives(Vec<Regex>),
    Repeat { inner: Box<Regex>, at_least_once: bool },
}

/// The relations that are not made of clauses. They are the first relations of every program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Unequal,
    /// `!=` from a negated antecedent. The principle implies it, so it is no condition of an answer.
    Apart,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Range,
    Number,
    /// `<$F>:V`, with the node, the name and the value.
    Computed,
}

impl BuiltIn {
    /// With the name, the arity and whether the last argument is a result.
    pub const ALL: [(BuiltIn, &str, usize, bool); 12] = [
        (BuiltIn::Unequal, "!=", 2, false),
        (BuiltIn::Apart, "!=", 2, false),
        (BuiltIn::Less, "<", 2, false),
        (BuiltIn::AtMost, "<=", 2, false),
        (BuiltIn::Greater, ">", 2, false),
        (BuiltIn::AtLeast, ">=", 2, false),
        (BuiltIn::Plus, "+", 3, true),
        (BuiltIn::Minus, "-", 3, true),
        (BuiltIn::Times, "*", 3, true),
        (BuiltIn::Range, "..", 3, true),
        (BuiltIn::Number, "number", 2, true),
        (BuiltIn::Computed, "<$>", 3, false),
    ];

    pub fn id(self) -> RelationId {
        RelationId(self as u32)
    }
}

impl Regex {
    pub fn text(&self, signature: &Signature) -> String {
        let joined = |parts: &[Regex], by| parts.iter().map(|part| part.text(signature)).collect::<Vec<_>>().join(by);
        match self {
            Regex::Feature(feature) => signature.feature_name(*feature).into(),
            Regex::Sequence(parts) if parts.len() == 1 => joined(parts, ""),
            Regex::Sequence(parts) => format!("({})", joined(parts, " ")),
            Regex::Alternatives(parts) => format!("({})", joined(parts, " ; ")),
            Regex::Repeat { inner, at_least_once } => inner.text(signature) + if *at_least_once { "+" } else { "*" },
        }
    }
}

impl RelationId {
    /// `++` is the first relation of the library.
    pub const APPEND: RelationId = RelationId(BuiltIn::ALL.len() as u32);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Relation {
    pub fn new(name: impl Into<Box<str>>, kind: Kind, arity: usize, has_result: bool, span: Span) -> Relation {
        let (clauses, index, control) = Default::default();
        Relation {
            name: name.into(),
            kind,
            arity,
            has_result,
            clauses,
            index,
            control,
            is_plain: false,
            is_lazy: false,
            premise: None,
            principle: None,
            span,
        }
    }

    /// The number of arguments that a call shows.
    pub fn arguments(&self) -> usize {
        self.arity - usize::from(self.has_result)
    }

    /// Whether it is written between its two arguments.
    pub fn is_operator(&self) -> bool {
        self.span.in_library() && !self.name.starts_with(char::is_alphabetic)
    }

    /// Whether its clauses are the grammar's alternatives, rather than the cases of a list or a principle.
    pub fn discriminates(&self) -> bool {
        self.clauses.len() > 2 && !matches!(self.kind, Kind::Principle { .. })
    }

    pub fn is_rule(&self) -> bool {
        matches!(self.kind, Kind::Rule(_))
    }

    /// Whether the compiler made it from a part of some statement.
    pub fn is_auxiliary(&self) -> bool {
        matches!(self.kind, Kind::Disjunction | Kind::Or | Kind::Case)
    }
}

/// A program's relations, followed by those of a query.
#[derive(Clone, Copy)]
pub(crate) struct Code<'p> {
    pub program: &'p Program,
    pub local: &'p [Relation],
}

impl<'p> Code<'p> {
    #[inline]
    pub fn relation(self, id: RelationId) -> &'p Relation {
        let shared = &self.program.relations;
        shared.get(id.index()).unwrap_or_else(|| &self.local[id.index() - shared.len()])
    }

    pub fn is_recursive(self, relation: RelationId) -> bool {
        let (mut agenda, mut reached) = (vec![relation], FxHashSet::default());
        while let Some(id) = agenda.pop() {
            let calls = self.relation(id).clauses.iter().flat_map(|clause| &clause.calls);
            agenda.extend(calls.map(|call| call.relation).filter(|&callee| reached.insert(callee)));
        }
        reached.contains(&relation)
    }
}

impl Program {
    /// The words that a rule may take as they are.
    pub fn daughter_words(&self) -> impl Iterator<Item = &str> {
        // A list of daughters may get a word from any entry. In an untyped grammar every value is a string.
        let has_lists = self.phrases.rules.iter().any(|rule| rule.daughters.contains(&Daughter::List));
        let strings = self.strings.iter().filter(move |_| has_lists && !self.signature.is_untyped());
        self.phrases.words.iter().map(|word| &**word).chain(strings.map(|&string| self.signature.text(string)))
    }

    pub fn code(&self) -> Code<'_> {
        Code { program: self, local: &[] }
    }
}
