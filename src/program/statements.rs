//! The statements that a program was compiled from, as a user would list them.

use super::{Duty, Kind, Program, Relation, RelationId, Role};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Statement {
    pub span: Span,
    pub kind: StatementKind,
    pub relation: RelationId,
    /// Its clause, as a proof has it. Unnamed principles on one type share that of the first.
    pub clause: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum StatementKind {
    Entry,
    LexicalRule,
    Rule,
    Edge,
    Root,
    Principle,
    /// That on a type, in an open world.
    Constraint,
    Clause,
}

impl StatementKind {
    pub fn name(self) -> &'static str {
        ["entry", "lexical rule", "rule", "edge", "root", "principle", "constraint", "clause"][self as usize]
    }

    /// `None` for what the compiler has made up, and for what only names or groups signs.
    fn of(relation: &Relation) -> Option<StatementKind> {
        let is_declaration = relation.name.starts_with(Relation::DECLARATION) || *relation.name == *Relation::COMPACT;
        Some(match relation.kind {
            _ if relation.span.in_library() => return None,
            Kind::Rule(Role::Entry | Role::Instance(Duty::Generic)) => StatementKind::Entry,
            Kind::Rule(Role::Lexical) => StatementKind::LexicalRule,
            Kind::Rule(Role::Phrase | Role::Body) => StatementKind::Rule,
            Kind::Rule(Role::Edge) => StatementKind::Edge,
            Kind::Rule(Role::Root) => StatementKind::Root,
            Kind::Rule(Role::Type) => StatementKind::Constraint,
            Kind::Principle { .. } if !is_declaration => StatementKind::Principle,
            Kind::Defined => StatementKind::Clause,
            _ => return None,
        })
    }
}

impl Program {
    /// In the order of the text.
    pub fn statements(&self) -> Vec<Statement> {
        let mut all = Vec::new();
        for (relation, own) in (0..).map(RelationId).zip(&self.relations) {
            let Some(kind) = StatementKind::of(own) else { continue };
            match own.statements.first() {
                Some(&clause) => {
                    all.extend(own.statements.iter().map(|&span| Statement { span, kind, relation, clause }))
                }
                None => all.extend(own.clauses.iter().map(|one| Statement {
                    span: one.span,
                    kind,
                    relation,
                    clause: one.span,
                })),
            }
        }
        all.retain(|statement| !statement.span.in_library());
        all.sort_by_key(|statement| statement.span);
        all.dedup_by_key(|statement| statement.span);
        all
    }
}

impl Statement {
    /// The innermost of a program's statements that has the place in it.
    pub fn at(all: &[Statement], place: Span) -> Option<Statement> {
        let after =
            all.partition_point(|own| (own.span.file, own.span.range().start) <= (place.file, place.range().start));
        all[..after]
            .iter()
            .rev()
            .take_while(|own| own.span.file == place.file)
            .find(|own| own.span.contains(place))
            .copied()
    }

    /// Whether it is the only clause of its relation, and so no choice.
    pub fn is_abbreviation(&self, program: &Program) -> bool {
        self.kind == StatementKind::Clause && program.relations[self.relation.index()].clauses.len() == 1
    }
}
