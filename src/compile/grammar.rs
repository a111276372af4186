//! A grammar's statements to a program: names are declared, then resolved, then compiled.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use super::control::Controls;
use super::description::{Description, Goal};
use super::emit::{Draft, Emitter};
use super::load::Library;
use super::principle::{self, Principle};
use super::resolve::{Resolver, Typing};
use super::schemata::Schemata;
use super::strategy::Strategy;
use super::types::Declared;
use super::{chr, constraint, entries, locality, phrases, sequel, signs, strata, table, trees, types};
use crate::program::{
    Access, BuiltIn, Call, Constraints, Kind, Names, Overload, Program, Relation, RelationId, Start, Theory, Tradition,
    built_in_relations,
};
use crate::signature::Signature;
use crate::source::{Diagnostic, Diagnostics, Sources, Span};
use crate::syntax::Parsed;
use crate::syntax::ast::{self, Statement};

pub(super) struct ResolvedClause {
    pub relation: RelationId,
    pub head: Vec<Description>,
    pub goals: Vec<Goal>,
    pub span: Span,
}

/// The program means something only if no error was reported.
pub(super) fn program(
    Library { statements: library, first_private, .. }: &Library,
    grammar: Parsed,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Program {
    let (statements, conventions) = (&grammar.statements[..], grammar.conventions);
    let strategy = Strategy::of(conventions);
    let tree_types: Vec<_> = statements.iter().filter_map(Statement::as_tree).map(trees::as_type).collect();
    let declarations: Vec<_> = tree_types.iter().chain(statements.iter().filter_map(Statement::as_type)).collect();
    let clauses = statements.iter().filter_map(Statement::as_clause);
    let without_arguments = clauses.filter(|clause| clause.arguments.is_empty()).map(|clause| clause.name.text.clone());
    let is_untyped = statements.iter().any(|statement| matches!(statement, Statement::Untyped));
    let untyped = is_untyped.then(|| without_arguments.chain(grammar.unread.iter().cloned()).collect());
    let (signature, Declared { mut strings, restrictions, items: typed }) =
        types::signature(&declarations, untyped, &grammar, diagnostics);

    let mut trees = trees::declare(statements, &signature, diagnostics);

    let mut namespace = Namespace::new(strategy.has_prolog);
    namespace.declare_relations(&library[..*first_private], &signature, diagnostics);
    let public_names = namespace.names.clone();
    namespace.declare_private_built_ins();
    namespace.declare_relations(&library[*first_private..], &signature, diagnostics);
    let library_names = std::mem::replace(&mut namespace.names, public_names);
    let first_own = namespace.relations.len();
    namespace.declare_relations(statements, &signature, diagnostics);
    let declared = chr::declare(statements, (&mut namespace.relations, &mut namespace.names, first_own), diagnostics);
    namespace.declare_principles(statements, diagnostics);
    let Namespace { mut relations, mut names, principles: principle_ids } = namespace;

    overload(&mut relations, &library_names);
    let defining = LazyCell::new(|| {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        let own =
            statements.iter().filter_map(Statement::as_clause).filter(|_| conventions.tradition == Tradition::Sortal);
        own.for_each(|clause| by_name.entry(&*clause.name.text).or_default().push(clause));
        by_name
    });
    let definitions = |name: &str, arguments| {
        let named = defining.get(name).into_iter().flatten();
        named.filter(|clause| clause.arguments.len() == arguments).map(|&clause| clause.clone()).collect()
    };
    let mut resolver = Resolver::new(&signature, &library_names, &trees, &grammar.unread, diagnostics);
    let mut clauses = resolve_clauses(&mut resolver, library);
    let mut controls = Controls { relations: &mut relations, on_types: Vec::new() };
    library.iter().for_each(|statement| controls.apply(&mut resolver, statement));
    (resolver.names, resolver.conventions) = (&names, conventions);
    resolver.macros.definitions = Some(&definitions);
    if declarations.is_empty() && !is_untyped && grammar.unread.is_empty() && conventions.tradition == Tradition::Sortal
    {
        resolver.typing = Typing::Undeclared;
    }
    clauses.extend(resolve_clauses(&mut resolver, statements));
    for statement in statements.iter().filter_map(Statement::as_table) {
        table::resolve(&mut resolver, statement, sources, &mut clauses);
    }
    let chr = chr::resolve(&mut resolver, statements, declared, &mut relations, &mut clauses);
    let (mut phrases, families) = phrases::resolve(&mut resolver, statements, &mut relations, &mut clauses);
    let (mut signs, phonology) = signs::resolve(&mut resolver, (statements, &typed), &phrases);
    let compact = principle::compact(&mut resolver, statements, &mut relations);
    let schemata = phonology.map(|span| {
        let (resolver, relations, clauses) = (&mut resolver, &mut relations, &mut clauses);
        (span, Schemata { resolver, signs: &signs, relations, clauses, span }.add(&mut phrases, &typed))
    });
    let edges = trees::resolve_edges(&mut resolver, statements, &mut relations, &mut clauses);
    let (principles, mut constraints) = match strategy.promotes {
        true => {
            (Vec::new(), constraint::resolve(&mut resolver, (statements, &restrictions), &mut relations, &mut clauses))
        }
        false => (principle::resolve(&mut resolver, (statements, typed), &principle_ids, &mut relations), Vec::new()),
    };
    let mut controls = Controls { relations: &mut relations, on_types: Vec::new() };
    statements.iter().for_each(|statement| controls.apply(&mut resolver, statement));
    let type_controls = controls.on_types;
    let expansions = statements.iter().filter_map(Statement::as_expand).map(|ty| (resolver.value_type(ty), ty.span));
    let expansions: Vec<_> = expansions.collect();
    strings.append(&mut resolver.strings);
    resolver.macros.used.iter().for_each(|id| relations[id.index()].is_expanded = true);

    let (variables, is_lazy) =
        (resolver.variables, statements.iter().any(|statement| matches!(statement, Statement::Lazy)));
    edges.into_iter().for_each(|(label, call)| trees.labels[label].statements.push(call));
    // The syntax tree of a large lexicon takes as much room as its clauses will.
    drop(defining);
    let items = { grammar }.items;
    sequel::mark_posting(&mut relations, &clauses, diagnostics);

    let mut emitter = Emitter::new((&signature, strategy), sources, variables, &[], relations);
    for ResolvedClause { relation, head, goals, span } in clauses {
        let clause = emitter.clause(relation, Draft { goals: &goals, ..Draft::about(&head, span) });
        emitter.relation_mut(relation).clauses.push(clause);
    }
    let domain = |principle: &Principle| principle.antecedent.bound(&signature);
    let constrained = signature.join(principles.iter().map(domain));
    for principle in &principles {
        diagnostics.extend(principle::emit(&mut emitter, principle, constrained).err());
        constraints.push((domain(principle), Call::entry(principle.relation, 1, principle.span)));
    }
    for principle in &compact {
        diagnostics.extend(principle::emit(&mut emitter, principle, constrained).err());
    }
    for (sort, span) in expansions {
        let relation = emitter.add(Relation::new("expand", Kind::Expand(sort), 1, false, span));
        constraints.push((sort, Call::entry(relation, 1, span)));
    }
    let (relations, errors) = emitter.finish();
    diagnostics.extend(errors.into_iter().chain(strata::check(&relations)));

    for Principle { relation: id, .. } in principles {
        if names.get(&relations[id.index()].name, 1).is_none() {
            names.insert(id, &relations[id.index()]);
        }
    }
    let start = names.get("start", 1).map(|start| (start.relation, &relations[start.relation.index()]));
    let start = start
        .filter(|(_, relation)| matches!(relation.kind, Kind::Defined) && conventions.tradition == Tradition::Sortal);
    let start = start.zip(library_names.get("member", 1)).map(|((id, relation), member)| Start {
        call: Call::entry(id, relation.arity, relation.span),
        spelling: Call::entry(member.relation, 2, relation.span),
    });
    let from_library = |name| {
        let relation = library_names.get(name, 1).expect("the library defines it").relation;
        Call::entry(relation, 2, relations[relation.index()].span)
    };
    let configuration = from_library("configuration");
    signs.theory = schemata.map(|(span, (leaves, phrases))| Theory {
        leaves,
        phrases,
        discontinuous: compact.iter().map(|principle| Call::entry(principle.relation, 1, principle.span)).collect(),
        inspected: locality::inspected(&signature, &relations, &signs.daughters),
        interleaving: from_library("interleaving"),
        span,
    });
    strings.sort_unstable();
    strings.dedup();
    let constraints = Constraints::new(&signature, constraints);
    let mut program = Program {
        signature,
        conventions,
        items,
        relations,
        names,
        constraints,
        type_controls,
        looks_ahead: chr.rules.is_empty() && !strategy.promotes,
        start,
        configuration,
        phrases,
        signs,
        trees,
        chr,
        strings,
        semantics: None,
    };
    if is_lazy {
        mark_lazy(&mut program);
    }
    for family in families.iter().filter(|_| diagnostics.errors() == 0).collect::<Vec<_>>() {
        diagnostics.extend(entries::list(&mut program, family).err());
    }
    program
}

/// Gives the library's relations on lists their counterparts on bags.
fn overload(relations: &mut [Relation], library: &Names) {
    let id = |name, arguments| library.get(name, arguments).expect("the library defines it").relation;
    let overloads = [
        (RelationId::APPEND, Overload::new(BuiltIn::BagSum.id(), &[0, 1, 2])),
        (RelationId::MEMBER, Overload::new(id("bag-member", 1), &[0])),
        (id("length", 1), Overload::new(id("bag-length", 1), &[0])),
        (id("extract", 2), Overload::new(id("bag-extract", 2), &[1, 2])),
    ];
    overloads.into_iter().for_each(|(id, overload)| relations[id.index()].on_bags = Some(overload));
}

/// The library and `memo` relations end by themselves.
fn mark_lazy(program: &mut Program) {
    for index in 0..program.relations.len() {
        let relation = &program.relations[index];
        let may_be = !relation.span.in_library() && relation.control.memo.is_none() && !relation.is_rule();
        program.relations[index].is_lazy = may_be && program.code().is_recursive(RelationId(index as u32));
    }
}

/// The relations that statements can name, still without their clauses.
struct Namespace {
    relations: Vec<Relation>,
    names: Names,
    /// The relation of each named principle.
    principles: FxHashMap<Box<str>, RelationId>,
}

impl Namespace {
    fn new(has_prolog: bool) -> Namespace {
        let mut namespace =
            Namespace { relations: Vec::new(), names: Names::default(), principles: FxHashMap::default() };
        for (relation, access) in built_in_relations() {
            namespace.add(relation, access == Access::Grammar || has_prolog && access == Access::Sequential);
        }
        namespace
    }

    fn declare_private_built_ins(&mut self) {
        for (id, (relation, access)) in (0..).map(RelationId).zip(built_in_relations()) {
            if access == Access::Library {
                self.names.insert(id, &relation);
            }
        }
    }

    fn add(&mut self, relation: Relation, visible: bool) -> RelationId {
        let id = RelationId(self.relations.len() as u32);
        if visible {
            self.names.insert(id, &relation);
        }
        self.relations.push(relation);
        id
    }

    fn declare_relations(&mut self, statements: &[Statement], signature: &Signature, diagnostics: &mut Diagnostics) {
        let first_own = self.relations.len();
        let defined = statements.iter().filter_map(|statement| match statement {
            Statement::Clause(clause) => Some((&clause.name, clause.arguments.len(), clause.result.is_some())),
            Statement::Table(table) => Some((&table.name, table.columns.len(), false)),
            _ => None,
        });
        for (name, arguments, has_result) in defined {
            let text = &name.text;
            match self.names.get(text, arguments).filter(|known| known.relation.index() >= first_own) {
                Some(known) if known.has_result == has_result => {}
                Some(known) => {
                    let [this, first] =
                        [has_result, !has_result].map(|has| if has { "has a result" } else { "has none" });
                    let error = Diagnostic::error(format!("the clauses of `{text}` disagree about having a result"));
                    let first_at = self.relations[known.relation.index()].span;
                    diagnostics.push(
                        error.label(name.span, format!("this one {this}")).also(first_at, format!("this one {first}")),
                    );
                }
                None => {
                    let clashing = signature.declared_at(text).filter(|ty| arguments == 0 && !ty.in_library());
                    diagnostics.extend(clashing.map(|ty| {
                        let error =
                            Diagnostic::error(format!("`{text}` is both a type and a relation without arguments"));
                        error.at(name.span).also(ty, "the type")
                    }));
                    let arity = arguments + usize::from(has_result);
                    self.add(Relation::new(text.clone(), Kind::Defined, arity, has_result, name.span), true);
                }
            }
        }
    }

    /// A named principle can be called as a goal, unless a relation has its name.
    fn declare_principles(&mut self, statements: &[Statement], diagnostics: &mut Diagnostics) {
        for name in
            statements.iter().filter_map(Statement::as_principle).filter_map(|principle| principle.name.as_ref())
        {
            if let Some(first) = self.principles.get(&name.text) {
                let error = Diagnostic::error(format!("two principles are named `{}`", name.text)).at(name.span);
                diagnostics.push(error.also(self.relations[first.index()].span, "the first"));
                continue;
            }
            let relation = Relation::new(name.text.clone(), Kind::Case, 1, false, name.span);
            let id = self.add(relation, self.names.get(&name.text, 1).is_none());
            self.principles.insert(name.text.clone(), id);
        }
    }
}

fn resolve_clauses(resolver: &mut Resolver, statements: &[Statement]) -> Vec<ResolvedClause> {
    let resolve = |clause: &ast::Clause| {
        let head = clause.arguments.iter().chain(&clause.result).map(|expr| resolver.description(expr)).collect();
        let goals = resolver.goals(clause.goals.as_ref());
        resolver.end_statement();
        let named = resolver.names.get(&clause.name.text, clause.arguments.len())?;
        (named.has_result == clause.result.is_some()).then_some(ResolvedClause {
            relation: named.relation,
            head,
            goals,
            span: clause.span,
        })
    };
    statements.iter().filter_map(Statement::as_clause).filter_map(resolve).collect()
}
