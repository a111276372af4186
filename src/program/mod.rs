//! A compiled grammar: definite clauses as data. It is immutable, and searches share it.

mod affixes;
mod built_in;
pub(crate) mod chr;
mod clause;
mod constraints;
mod control;
mod frame;
pub(crate) mod generation;
mod index;
pub(crate) mod mapping;
mod model;
mod names;
pub(crate) mod occurrences;
mod phrases;
mod probability;
mod semantics;
mod signs;
mod spelling;
mod statements;
mod tagger;
mod tokeniser;
mod tokens;
pub(crate) mod transfer;
mod trees;
mod vocabulary;

use rustc_hash::FxHashSet;

use crate::sets::Constraint;
use crate::signature::{Feature, Signature, Sort, Symbol, World};
use crate::source::{Diagnostic, Span};
pub(crate) use crate::syntax::Tradition;
pub(crate) use crate::syntax::ast::Duty;
use crate::syntax::{Conventions, OwnItem};
pub(crate) use affixes::{Affixes, Letter};
pub(crate) use built_in::{Access, Bag, BuiltIn, CELL, NIL, Primitive, built_in_relations, spell_float};
use chr::{Chr, Stored};
pub(crate) use clause::{Call, Clause, Instruction, Op, Register};
pub(crate) use constraints::Constraints;
pub(crate) use control::{Condition, Control, Delay, Pattern, Subject, TypeControl};
pub(crate) use frame::Frame;
pub(crate) use index::{Candidates, Index, Switch};
pub(crate) use model::{Context, Event, LocalTree, Model};
pub(crate) use names::Names;
pub(crate) use phrases::{Daughter, Entry, LexicalRule, Phrases, Rule};
pub(crate) use probability::Probability;
pub(crate) use semantics::{Correspondence, Mapping, Properties, Reverse, Semantics, Test};
pub(crate) use signs::{Signs, Theory};
pub(crate) use spelling::Spelling;
pub(crate) use statements::{Statement, StatementKind};
pub(crate) use tagger::{Emissions, Tagger};
pub(crate) use tokeniser::{Insert, Rewrite, Tokeniser};
pub(crate) use tokens::{InputToken, Tokens};
pub(crate) use trees::{Label, Tree, Trees, WordRelation};
pub(crate) use vocabulary::{Vocabulary, Word, Words};

pub(crate) struct Program {
    pub signature: Signature,
    pub conventions: Conventions,
    pub relations: Vec<Relation>,
    /// What a name and a number of arguments mean in the grammar and in queries on it.
    pub names: Names,
    pub constraints: Constraints,
    pub type_controls: Vec<TypeControl>,
    /// A goal that cannot hold may end a branch before its turn. Not so where rules or promotions depend on the order.
    pub looks_ahead: bool,
    pub start: Option<Start>,
    /// The library's solver of tree descriptions, which `reading` hands them to.
    pub configuration: Call,
    pub phrases: Phrases,
    pub signs: Signs,
    pub trees: Trees,
    pub chr: Chr,
    /// Every string in the grammar.
    pub strings: Vec<Symbol>,
    pub items: Vec<OwnItem>,
    pub semantics: Option<Semantics>,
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
    pub warnings: Vec<Diagnostic>,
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
    /// A goal on it may put a constraint into the store, so its place in a clause matters.
    pub posts: bool,
    /// It has been expanded as a macro, which no call shows.
    pub is_expanded: bool,
    pub on_bags: Option<Overload>,
    /// For a negation or an implication: when this head no longer unifies, the goal holds.
    pub premise: Option<Box<Clause>>,
    /// The principle that this relation is, or was split off from.
    pub principle: Option<RelationId>,
    /// For a principle: its statement, and any others on the same type that it has taken in.
    pub statements: Vec<Span>,
    /// For a part of a statement: how a goal on it was written.
    pub wording: Box<[Piece]>,
    pub span: Span,
}

/// The relation that takes the place of one on lists, once some argument is known to be a bag.
#[derive(Clone, Copy)]
pub(crate) struct Overload {
    pub relation: RelationId,
    /// A bit for each argument that tells.
    positions: u8,
}

/// Why something holds of each item of a list or a bag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Items {
    /// By a type declaration, which may allow other values too.
    Declared { is_optional: bool },
    /// By `list(D)` or `bag(D)`.
    Described,
    /// By a quantifier over its members.
    Quantified,
}

/// A goal is written with text between its arguments.
#[derive(Clone)]
pub(crate) enum Piece {
    Text(String),
    /// A variable that belongs to this goal alone.
    Own(String),
    Argument(usize),
    /// An argument that needs brackets unless it is a primary.
    Operand(usize),
}

pub(crate) enum Kind {
    /// Defined by the grammar, the library or the query.
    Defined,
    /// `D ; E`, a clause for each alternative.
    Disjunction,
    /// `G or H`.
    Or,
    /// `implies((G), (H))`, with the clauses `~G` and `G, H`. It waits rather than being split.
    Implication,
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
    /// It walks along its first argument. Its second clause is about one item.
    Each(Items),
    /// Its clause is never run. It calls the range, and then unless it is a negation the scope, which holds for each solution.
    Forall,
    /// Those two, on the quantifier's arguments and then the variables that they share.
    Range,
    Scope {
        /// How many of its arguments are the quantifier's.
        outer: usize,
    },
    /// The output of a lexical rule, which is its first argument, keeps the rest of the input.
    Frame(Box<Frame>),
    /// One clause about a mother and any daughters, which a parser calls.
    Rule(Role),
    /// The goals of a clause that must wait until the constraints before them have run to their end.
    Sequel,
    /// It waits until one of the conditions is entailed. Then it takes that one's clause, or the only one.
    When {
        conditions: Box<[Condition]>,
        /// It is the rest of a rule, and waits for a cue.
        is_stage: bool,
    },
    Stored(Stored),
    /// `expand t.`
    Expand(Sort),
    BuiltIn(BuiltIn),
    Constraint(Constraint),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Phrase,
    /// It says where the daughters stand in a sign of this species, or that it has none.
    Schema(Sort),
    Lexical,
    Entry,
    /// What must hold of each finished word.
    Finish,
    Root,
    /// It names the nodes of a tree.
    Label,
    /// A structure of TDL that is data for a part of the parser or the generator.
    Instance(Duty),
    /// The constraint on a type, in an open world.
    Type,
    /// Its arguments are the head and the dependent.
    Edge,
    /// The parts of a `chr` rule. The heads are a clause only so that it can be seen whether they can match.
    Heads,
    Guard,
    Body,
}

#[derive(Clone, Debug)]
pub(crate) enum Regex {
    Feature(Feature),
    Sequence(Vec<Regex>),
    Alternatives(Vec<Regex>),
    Repeat { inner: Box<Regex>, at_least_once: bool },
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

impl Overload {
    pub fn new(relation: RelationId, positions: &[u8]) -> Overload {
        Overload { relation, positions: positions.iter().map(|position| 1 << position).sum() }
    }

    pub fn positions(self) -> impl Iterator<Item = usize> {
        (0..3).filter(move |position| self.positions & 1 << position != 0)
    }
}

impl RelationId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Relation {
    /// Before a type's name, it names the principle that says what the items of its lists and bags are.
    pub const DECLARATION: &str = "type ";
    /// The name of the principle that a `compact` statement is.
    pub const COMPACT: &str = "compact sign";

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
            posts: false,
            is_expanded: false,
            on_bags: None,
            premise: None,
            principle: None,
            statements: Vec::new(),
            wording: Box::default(),
            span,
        }
    }

    /// The number of arguments that a call shows.
    pub fn arguments(&self) -> usize {
        self.arity - usize::from(self.has_result)
    }

    /// Whether it is written between its two arguments.
    pub fn is_operator(&self) -> bool {
        matches!(self.kind, Kind::Constraint(Constraint::In | Constraint::NotIn))
            || self.span.in_library() && !self.name.starts_with(|first: char| first.is_alphabetic() || first == '$')
    }

    pub fn is_built_in(&self) -> bool {
        matches!(self.kind, Kind::BuiltIn(_) | Kind::Constraint(_) | Kind::Frame(_))
    }

    /// Whether its clauses are the grammar's alternatives, rather than the cases of a list or a principle.
    pub fn discriminates(&self) -> bool {
        self.clauses.len() > 2 && !matches!(self.kind, Kind::Principle { .. })
    }

    pub fn stored(&self) -> Option<Stored> {
        if let Kind::Stored(stored) = self.kind { Some(stored) } else { None }
    }

    pub fn is_rule(&self) -> bool {
        matches!(self.kind, Kind::Rule(_))
    }

    /// Whether the compiler made it from a part of some statement.
    pub fn is_auxiliary(&self) -> bool {
        use Kind::*;
        matches!(
            self.kind,
            Disjunction | Or | Implication | Case | Sequel | When { .. } | Each(_) | Forall | Range | Scope { .. }
        )
    }

    pub fn is_quantifier(&self) -> bool {
        matches!(self.kind, Kind::Forall | Kind::Each(Items::Quantified))
    }

    /// Whether it is a quantifier whose range must have no solution.
    pub fn is_negation(&self) -> bool {
        matches!(self.kind, Kind::Forall) && self.clauses[0].calls.len() == 1
    }

    /// Whether it only says what the items of a list or a bag are, so that an empty one satisfies it.
    pub fn is_typing(&self) -> bool {
        matches!(self.kind, Kind::Each(Items::Declared { .. } | Items::Described))
    }

    /// The same, by a declaration or a principle.
    pub fn is_implied_typing(&self) -> bool {
        self.is_typing() && self.principle.is_some()
    }

    /// How many of a goal's arguments are shown. The last of a `forall` is the engine's own.
    pub fn shown_arity(&self) -> usize {
        self.arity - usize::from(matches!(self.kind, Kind::Forall) && !self.is_negation())
    }

    /// Each once.
    pub fn callees(&self) -> Vec<RelationId> {
        let calls = self.clauses.iter().flat_map(|clause| &clause.calls).map(|call| call.relation);
        let mut callees: Vec<_> = calls.chain(self.on_bags.map(|other| other.relation)).collect();
        callees.sort_unstable();
        callees.dedup();
        callees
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
        self.called_by(relation).contains(&relation)
    }

    /// Directly or not.
    pub fn called_by(self, relation: RelationId) -> FxHashSet<RelationId> {
        let (mut agenda, mut reached) = (vec![relation], FxHashSet::default());
        while let Some(id) = agenda.pop() {
            agenda.extend(self.relation(id).callees().into_iter().filter(|&callee| reached.insert(callee)));
        }
        reached
    }
}

impl Program {
    /// Where a sign has its meaning, unless that is an MRS.
    pub fn meaning_paths(&self) -> Vec<Vec<Feature>> {
        match self.conventions.tradition {
            Tradition::Nltk => self.signature.feature("SEM").map(|feature| vec![feature]).into_iter().collect(),
            _ => self.signs.semantics.clone(),
        }
    }

    /// The words that a rule may take as they are.
    pub fn daughter_words(&self) -> impl Iterator<Item = &str> {
        // A list of daughters may get a word from any entry. In an untyped grammar every value is a string.
        let has_lists = self.signs.theory.is_none()
            && self.phrases.rules.iter().any(|rule| rule.daughters.contains(&Daughter::List));
        let strings = self
            .strings
            .iter()
            .filter(move |_| has_lists && !self.signature.is_untyped() && self.signature.world == World::Closed);
        self.phrases.words.iter().map(|word| &**word).chain(strings.map(|&string| self.signature.text(string)))
    }

    /// Whether the principles say which words there are, and not entries.
    pub fn licenses_words(&self) -> bool {
        self.signs.theory.is_some() && self.phrases.entries.is_empty()
    }

    /// The same for the signs with this form. `empty` statements are the entries of those without words.
    pub fn licenses_form(&self, form: &str) -> bool {
        self.licenses_words() && (!form.is_empty() || self.phrases.empties.is_empty())
    }

    pub fn parses_by_configuration(&self) -> bool {
        self.start.is_none() && !self.trees.is_empty()
    }

    pub fn parses_by_rewriting(&self) -> bool {
        self.start.is_none() && self.chr.has_grammar_rules()
    }

    pub fn code(&self) -> Code<'_> {
        Code { program: self, local: &[] }
    }
}
