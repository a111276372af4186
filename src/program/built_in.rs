//! The relations that are not made of clauses. They are the first relations of every program.

use super::{Kind, Relation, RelationId, WordRelation};
use crate::sets::Constraint;
use crate::source::Span;

/// The label of a cell of a Prolog list, and the atom at its end.
pub(crate) const CELL: &str = ".";
pub(crate) const NIL: &str = "[]";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Unequal,
    /// `!=` from a negated antecedent. The principle implies it, so it is no condition of an answer.
    Apart,
    Range,
    /// `{A..B}`.
    Interval,
    Number,
    /// `<$F>:V`, with the node, the name and the value.
    Computed,
    /// `++` on bags.
    BagSum,
    /// The same, for a part and a whole whose items are known, and are to be paired.
    Pairing,
    /// A bag, and a list of its items.
    Items,
    Reading,
    Distribute,
    /// `distribute` with a strategy.
    DistributeBy,
    /// A propagator or a task that a parser has posted for itself.
    Model,
    Word(WordRelation),
    /// Its argument is a symbol that spans the input, and satisfies `root`.
    Recognise,
    AllConsumed,
    Primitive(Primitive),
}

/// What a sequential program has beyond clauses. Prolog's library is written in terms of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    /// Its argument is a barrier.
    Cut,
    /// The two are one object now.
    Identical,
    /// They never become one.
    Inequation,
    /// A term, and `var`, `atom`, `integer` or `compound`.
    KindOf,
    Univ,
    AtomChars,
    CharCode,
    /// An operator, two integers and the result.
    Arithmetic,
    Bag(Bag),
}

/// The steps of `findall`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bag {
    Open,
    /// Its argument is copied.
    Add,
    /// Its argument is the list of the copies.
    Close,
}

/// Prolog's floating-point number is the atom that spells it. The point tells it from other atoms.
pub(crate) fn spell_float(float: f64) -> String {
    if float.fract() == 0.0 { format!("{float:.1}") } else { float.to_string() }
}

/// Who can call a relation by its name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Grammar,
    Library,
    Sequential,
    /// Only the compiler, for some piece of syntax.
    Nobody,
}

/// The name, the number of arguments, whether there is a result, and who knows the name.
type Form = (&'static str, usize, bool, Access);

const BUILT_IN: [(BuiltIn, Form); 33] = [
    (BuiltIn::Unequal, ("!=", 2, false, Access::Nobody)),
    (BuiltIn::Apart, ("!=", 2, false, Access::Nobody)),
    (BuiltIn::Range, ("..", 2, true, Access::Nobody)),
    (BuiltIn::Interval, ("{..}", 2, true, Access::Nobody)),
    (BuiltIn::Number, ("number", 1, true, Access::Grammar)),
    (BuiltIn::Computed, ("<$>", 3, false, Access::Nobody)),
    (BuiltIn::BagSum, ("++", 2, true, Access::Nobody)),
    (BuiltIn::Pairing, ("++", 2, true, Access::Nobody)),
    (BuiltIn::Items, ("items", 1, true, Access::Library)),
    (BuiltIn::Reading, ("reading", 1, true, Access::Grammar)),
    (BuiltIn::Distribute, ("distribute", 1, false, Access::Grammar)),
    (BuiltIn::DistributeBy, ("distribute", 2, false, Access::Grammar)),
    (BuiltIn::Model, ("tree-constraint", 0, false, Access::Nobody)),
    (BuiltIn::Recognise, ("spans-the-input", 1, false, Access::Nobody)),
    (BuiltIn::AllConsumed, ("all-consumed", 0, false, Access::Grammar)),
    (BuiltIn::Primitive(Primitive::Cut), ("cut to", 1, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::Identical), ("=@", 2, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::Inequation), ("=\\=", 2, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::KindOf), ("prolog:$kind", 2, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::Univ), ("prolog:=..", 2, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::AtomChars), ("prolog:atom_chars", 2, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::CharCode), ("prolog:char_code", 2, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::Arithmetic), ("prolog:$arithmetic", 4, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::Bag(Bag::Open)), ("prolog:$open", 0, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::Bag(Bag::Add)), ("prolog:$add", 1, false, Access::Sequential)),
    (BuiltIn::Primitive(Primitive::Bag(Bag::Close)), ("prolog:$close", 1, false, Access::Sequential)),
    (BuiltIn::Word(WordRelation::Takes), ("takes", 2, true, Access::Grammar)),
    (BuiltIn::Word(WordRelation::Fills), ("fills", 1, true, Access::Grammar)),
    (BuiltIn::Word(WordRelation::At), ("at", 1, true, Access::Grammar)),
    (BuiltIn::Word(WordRelation::Blocks), ("blocks", 1, true, Access::Grammar)),
    (BuiltIn::Word(WordRelation::Position), ("position", 1, true, Access::Grammar)),
    (BuiltIn::Word(WordRelation::Yield), ("yield", 1, true, Access::Grammar)),
    (BuiltIn::Word(WordRelation::Daughters), ("daughters", 2, true, Access::Grammar)),
];

static CONSTRAINTS: [(Constraint, Form); 27] = [
    (Constraint::Times, ("*", 2, true, Access::Nobody)),
    (Constraint::Distinct, ("distinct", 1, false, Access::Grammar)),
    (Constraint::In, ("in", 2, false, Access::Nobody)),
    (Constraint::NotIn, ("not-in", 2, false, Access::Nobody)),
    (Constraint::Singleton, ("{}", 1, true, Access::Nobody)),
    (Constraint::Card, ("card", 1, true, Access::Grammar)),
    (Constraint::Min, ("min", 1, true, Access::Grammar)),
    (Constraint::Max, ("max", 1, true, Access::Grammar)),
    (Constraint::Subset, ("subset", 2, false, Access::Grammar)),
    (Constraint::Between, ("between", 2, true, Access::Grammar)),
    (Constraint::Disjoint, ("disjoint", 2, false, Access::Grammar)),
    (Constraint::Precedes, ("precedes", 2, false, Access::Grammar)),
    (Constraint::Convex, ("convex", 1, false, Access::Grammar)),
    (Constraint::Union, ("union", 1, true, Access::Grammar)),
    (Constraint::Intersection, ("intersection", 1, true, Access::Grammar)),
    (Constraint::Partition, ("partition", 1, true, Access::Grammar)),
    (Constraint::Select, ("select", 2, true, Access::Grammar)),
    (Constraint::SelectUnion, ("select-union", 2, true, Access::Grammar)),
    (Constraint::SelectIntersection, ("select-intersection", 2, true, Access::Grammar)),
    (Constraint::SelectPartition, ("select-partition", 2, true, Access::Grammar)),
    (Constraint::SelectSum, ("select-sum", 2, true, Access::Grammar)),
    (Constraint::Converse, ("converse", 2, false, Access::Library)),
    (Constraint::Not(&Constraint::Distinct), ("distinct", 1, false, Access::Nobody)),
    (Constraint::Not(&Constraint::Subset), ("subset", 2, false, Access::Nobody)),
    (Constraint::Not(&Constraint::Disjoint), ("disjoint", 2, false, Access::Nobody)),
    (Constraint::Not(&Constraint::Precedes), ("precedes", 2, false, Access::Nobody)),
    (Constraint::Not(&Constraint::Convex), ("convex", 1, false, Access::Nobody)),
];

pub(crate) fn built_in_relations() -> impl Iterator<Item = (Relation, Access)> {
    let plain = BUILT_IN.into_iter().map(|(built_in, form)| (Kind::BuiltIn(built_in), form));
    let constraints = CONSTRAINTS.iter().map(|(constraint, form)| (Kind::Constraint(constraint.clone()), *form));
    plain.chain(constraints).map(|(kind, (name, arguments, has_result, access))| {
        (Relation::new(name, kind, arguments + usize::from(has_result), has_result, Span::default()), access)
    })
}

impl BuiltIn {
    pub fn id(self) -> RelationId {
        RelationId(BUILT_IN.iter().take_while(|(other, _)| *other != self).count() as u32)
    }
}

impl RelationId {
    /// The first two relations of the library.
    pub const APPEND: RelationId = RelationId((BUILT_IN.len() + CONSTRAINTS.len()) as u32);
    pub const MEMBER: RelationId = RelationId(RelationId::APPEND.0 + 1);

    pub fn word_relation(self) -> Option<WordRelation> {
        if let (BuiltIn::Word(relation), _) = BUILT_IN.get(self.index())? { Some(*relation) } else { None }
    }

    /// For any constraint but a linear one, which gets a relation when it is met.
    pub fn of(constraint: &Constraint) -> RelationId {
        RelationId((BUILT_IN.len() + CONSTRAINTS.iter().take_while(|(other, _)| other != constraint).count()) as u32)
    }

    /// The built-in test that holds just where this one does not.
    pub fn opposite(self) -> Option<RelationId> {
        let (own, _) = CONSTRAINTS.get(self.index().checked_sub(BUILT_IN.len())?)?;
        let opposite = match own {
            Constraint::In => Constraint::NotIn,
            Constraint::NotIn => Constraint::In,
            _ => Constraint::Not(own),
        };
        Some(RelationId::of(&opposite)).filter(|&id| id < RelationId::APPEND)
    }
}
