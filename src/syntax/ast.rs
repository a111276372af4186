//! The syntax tree: what the text says, before any name is looked up.

use crate::budget;
use crate::source::{Diagnostic, FileId, Span};

/// How deep expressions may nest. The compiler recurses on them; nothing recurses on data.
pub(crate) const MAX_NESTING: usize = 1000;

#[derive(Debug)]
pub(crate) enum Statement {
    Include(Name),
    Type(Box<TypeDeclaration>),
    Clause(Box<Clause>),
    Table(Box<Table>),
    Principle(Box<Principle>),
    Delay(Box<Delay>),
    Memo(Memo),
    Expand(Expr),
    Untyped,
    Lazy,
    Rule(Box<Rule>),
    Tree(Box<Tree>),
    Edge(Box<Clause>),
    Constraints(Vec<Functor>),
    Abducibles(Vec<Functor>),
    Chr(Box<ChrRule>),
    LeftToRight,
    Phonology(FeaturePath),
    Daughters(Vec<FeaturePath>),
    Semantics(Vec<FeaturePath>),
    Compact(Expr),
    Label(Name, Expr),
}

#[derive(Debug)]
pub(crate) struct FeaturePath {
    pub features: Vec<Name>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Box<str>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct TypeDeclaration {
    pub open: bool,
    pub name: Name,
    pub parents: Vec<Name>,
    pub subtypes: Option<Expr>,
    pub features: Vec<(Name, Expr)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub name: Name,
    pub arguments: Vec<Expr>,
    pub result: Option<Expr>,
    pub goals: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub name: Name,
    /// Each header with the type of its cells.
    pub columns: Vec<(Name, Expr)>,
    pub path: Name,
    /// Once that has been read.
    pub file: Option<FileId>,
}

#[derive(Debug)]
pub(crate) struct Principle {
    pub name: Option<Name>,
    pub antecedent: Expr,
    /// The goals before `=>`, for each of whose solutions it holds.
    pub range: Option<Expr>,
    /// A description, or goals.
    pub consequent: Expr,
    pub goals: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Delay {
    pub name: Name,
    pub wait: Wait,
}

#[derive(Debug)]
pub(crate) enum Wait {
    /// `node` is a relation's result, or the node that a principle is checked on.
    Until {
        arguments: Option<Vec<Expr>>,
        node: Option<Expr>,
    },
    Deterministic,
}

#[derive(Debug)]
pub(crate) struct Memo {
    pub name: Name,
    pub modes: Vec<Mode>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Input,
    Output,
}

/// Anything that the chart calls: `rule`, `lexrule`, `lex`, `empty` and `root`.
#[derive(Debug)]
pub(crate) struct Rule {
    pub name: Option<Name>,
    pub mother: Expr,
    pub body: RuleBody,
    pub goals: Option<Expr>,
    pub probability: Option<f64>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum RuleBody {
    Phrase(Vec<Daughter>),
    /// The input, and the pairs of `spell`.
    Lexical(Expr, Vec<Pair>),
    /// The same with `~>`.
    Framed(Expr, Vec<Pair>),
    /// The variable that stands for the word.
    Entries(Expr),
    /// The words. An empty category has none.
    Entry(Vec<Name>),
    Root,
    /// The rest are for other formats. These daughters have a cue each, which says that it has been found.
    Staged(Vec<Daughter>, Vec<Expr>),
    /// A lexical rule whose goals spell: its input, the input's form, and the output's.
    Respelling([Expr; 3]),
    /// It must hold of each finished word, whose form this is.
    Finish(Expr),
    /// A root for the inputs that ask for it by this key.
    KeyedRoot(Box<str>),
    /// It names the nodes of a tree that fit it.
    Label,
    Instance(Duty),
}

/// What an instance of TDL is for, if it is no entry, rule, root or label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Duty {
    TokenMapping,
    LexicalFilter,
    Generic,
    Idiom,
    Trigger,
    PostGeneration,
    /// A setting names it.
    Named,
}

#[derive(Debug)]
pub(crate) struct Tree {
    pub name: Name,
    pub climbs: Option<Name>,
    pub is_ordered: bool,
    pub labels: Vec<TreeLabel>,
}

#[derive(Debug)]
pub(crate) struct TreeLabel {
    pub name: Name,
    /// It stands in parentheses: it is for the word itself, and not for an edge.
    pub is_place: bool,
}

/// `leq/2`.
#[derive(Debug)]
pub(crate) struct Functor {
    pub name: Name,
    pub arity: u64,
}

#[derive(Debug)]
pub(crate) struct ChrRule {
    pub name: Option<Name>,
    /// What stands before `\`.
    pub kept: Vec<Expr>,
    pub left_context: Vec<Expr>,
    pub heads: Vec<Expr>,
    pub right_context: Vec<Expr>,
    pub arrow: Arrow,
    pub guard: Option<Expr>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arrow {
    /// `<=>` or `<->`.
    pub removes: bool,
    /// `<->` or `-->`.
    pub is_grammatical: bool,
}

/// What the marks before a hypothesis say (Christiansen 2001, after Dahl, Tarau & Li 1997).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Modality {
    pub mood: Mood,
    /// It has no `=`, so an assumption must come before its expectation.
    pub is_ordered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mood {
    /// `+`: it may be used once.
    Linear,
    /// `*`
    Reusable,
    /// `-`
    Expected,
}

/// A form, and what a lexical rule makes of it.
pub(crate) type Pair = [Name; 2];

#[derive(Debug)]
pub(crate) struct Daughter {
    pub description: Expr,
    /// It is a list of daughters: `...Cs`.
    pub spread: bool,
}

/// `subject` is a description, or goals if `goals` is absent.
#[derive(Debug)]
pub(crate) struct Query {
    pub subject: Expr,
    pub goals: Option<Expr>,
}

/// A description or a goal.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    /// Boxed, because the parser moves an expression once for each level of operators.
    pub kind: Box<Kind>,
    pub span: Span,
    nesting: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// Also a bare name, which may turn out to be a type.
    Call(Name, Vec<Expr>),
    Variable(Box<str>),
    String(Box<str>),
    /// Wide, so that the least integer can be written as a negated literal.
    Integer(i128),
    Feature(Name, Expr),
    Path(Expr, Name),
    Not(Expr),
    /// `not G`.
    Unless(Expr),
    /// `<path>:value`.
    Along(Expr, Expr),
    /// Within a path: one feature, `$Name`, `part*` or `part+`. Its sequences and alternatives are chains.
    Step(Name),
    Computed(Expr),
    Repeated(Expr, Repetition),
    /// An untyped structure with features of exactly these names, as other formats have them.
    Record(Vec<Name>, Vec<Expr>),
    /// `-h(A)` is read as this too.
    Negative(Expr),
    Hypothesis(Modality, Expr),
    /// `item!`.
    Passive(Expr),
    List(Vec<Expr>, Option<Expr>),
    Set(Vec<Expr>),
    Bag(Vec<Expr>),
    Term(Expr, Vec<Expr>),
    Chain(Connective, Vec<Expr>),
    Binary(Operator, [Expr; 2]),
    /// The rest are for other formats. The node is the last argument of the relation.
    Function(Name, Vec<Expr>),
    /// Some node fits this description, which says nothing of the node at hand.
    Aside(Expr),
    /// The number of choices that a cut in this clause leaves.
    Barrier,
    /// A condition, made of equations, and the goals that wait until it is entailed.
    When([Expr; 2]),
    /// A cue of a rule, and the goals that wait for it.
    Stage([Expr; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repetition {
    Star,
    Plus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    /// Between the steps of a path.
    Then,
    Or,
    Comma,
    Semicolon,
    Ampersand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    NotIn,
    Append,
    Range,
    Plus,
    Minus,
    Times,
}

impl Clause {
    /// Whether it is a part of the grammar's own parser.
    pub fn is_start(&self) -> bool {
        &*self.name.text == "start" && self.arguments.len() == 1
    }
}

impl Statement {
    pub fn as_type(&self) -> Option<&TypeDeclaration> {
        if let Statement::Type(inner) = self { Some(inner) } else { None }
    }

    pub fn as_clause(&self) -> Option<&Clause> {
        if let Statement::Clause(inner) = self { Some(inner) } else { None }
    }

    pub fn as_table(&self) -> Option<&Table> {
        if let Statement::Table(inner) = self { Some(inner) } else { None }
    }

    pub fn as_principle(&self) -> Option<&Principle> {
        if let Statement::Principle(inner) = self { Some(inner) } else { None }
    }

    pub fn as_rule(&self) -> Option<&Rule> {
        if let Statement::Rule(inner) = self { Some(inner) } else { None }
    }

    pub fn as_tree(&self) -> Option<&Tree> {
        if let Statement::Tree(inner) = self { Some(inner) } else { None }
    }

    pub fn as_edge(&self) -> Option<&Clause> {
        if let Statement::Edge(inner) = self { Some(inner) } else { None }
    }

    pub fn as_chr(&self) -> Option<&ChrRule> {
        if let Statement::Chr(inner) = self { Some(inner) } else { None }
    }

    pub fn as_expand(&self) -> Option<&Expr> {
        if let Statement::Expand(inner) = self { Some(inner) } else { None }
    }
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("this is nested deeper than the limit of {MAX_NESTING} levels")).at(span)
}

impl Expr {
    pub fn new(kind: Kind, span: Span) -> Result<Expr, Diagnostic> {
        budget::tick();
        let nesting = 1 + kind.children().map(|child| child.nesting).max().unwrap_or(0);
        if nesting as usize > MAX_NESTING {
            return Err(too_deep(span).help("give the inner parts relations of their own"));
        }
        Ok(Expr { kind: Box::new(kind), span, nesting })
    }

    pub fn anything(span: Span) -> Expr {
        Expr { kind: Box::new(Kind::Variable("_".into())), span, nesting: 1 }
    }

    pub fn into_conjuncts(self) -> Vec<Expr> {
        match *self.kind {
            Kind::Chain(Connective::Ampersand, parts) => parts,
            _ => vec![self],
        }
    }

    /// Itself, and what its conjunctions, features and lists hold.
    pub fn each_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit(self);
        match &mut *self.kind {
            Kind::Chain(_, parts) => parts.iter_mut().for_each(|part| part.each_mut(visit)),
            Kind::Feature(_, value) => value.each_mut(visit),
            Kind::List(items, tail) => items.iter_mut().chain(tail).for_each(|item| item.each_mut(visit)),
            _ => {}
        }
    }

    /// The name that this is, if it is nothing more.
    pub fn as_name(&self) -> Option<&Name> {
        match &*self.kind {
            Kind::Call(name, arguments) if arguments.is_empty() => Some(name),
            _ => None,
        }
    }
}

impl Kind {
    pub fn negative(operand: Expr) -> Kind {
        match *operand.kind {
            Kind::Integer(magnitude) => Kind::Integer(-magnitude),
            _ => Kind::Negative(operand),
        }
    }

    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let (several, one): (&[Expr], Option<&Expr>) = match self {
            Kind::Variable(_) | Kind::String(_) | Kind::Integer(_) | Kind::Step(_) | Kind::Barrier => (&[], None),
            Kind::Function(_, several) | Kind::Bag(several) => (several, None),
            Kind::Aside(one) | Kind::Unless(one) => (&[], Some(one)),
            Kind::Along(path, value) => (std::slice::from_ref(path), Some(value)),
            Kind::Computed(one) | Kind::Repeated(one, _) | Kind::Hypothesis(_, one) | Kind::Passive(one) => {
                (&[], Some(one))
            }
            Kind::Feature(_, one) | Kind::Path(one, _) | Kind::Not(one) | Kind::Negative(one) => (&[], Some(one)),
            Kind::Call(_, several) | Kind::Record(_, several) | Kind::Chain(_, several) | Kind::Set(several) => {
                (several, None)
            }
            Kind::List(items, tail) => (items, tail.as_ref()),
            Kind::Term(label, arguments) => (arguments, Some(label)),
            Kind::Binary(_, operands) | Kind::When(operands) | Kind::Stage(operands) => (&operands[..], None),
        };
        several.iter().chain(one)
    }
}

impl Modality {
    pub fn marks(self) -> String {
        format!("{}{}", if self.is_ordered { "" } else { "=" }, ["+", "*", "-"][self.mood as usize])
    }
}

impl Arrow {
    pub fn text(self) -> &'static str {
        [["==>", "<=>"], ["-->", "<->"]][usize::from(self.is_grammatical)][usize::from(self.removes)]
    }
}

impl Operator {
    pub fn is_test(self) -> bool {
        use Operator::*;
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast | In | NotIn)
    }
}
