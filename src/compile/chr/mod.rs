//! `constraint`, `abducible` and `chr` statements. Heads become patterns, and guards and bodies relations.

mod abducible;
mod body;
mod head;

use rustc_hash::FxHashMap;

use super::description::{Description, Form, Goal, Variable};
use super::grammar::ResolvedClause;
use super::resolve::Resolver;
use crate::program::chr::{Chr, FunctorId, Guard, Place, Rule, Stored};
use crate::program::{Call, Kind, Names, Relation, RelationId, Role};
use crate::signature::MAX_ARITY;
use crate::source::{Diagnostic, Diagnostics, Span, closest};
use crate::syntax::ast::{self, ChrRule, Modality, Name, RuleBody, Statement};

/// Names the constraints. The relations from `first_own` on are the grammar's.
pub(super) fn declare(
    statements: &[Statement],
    (relations, names, first_own): (&mut Vec<Relation>, &mut Names, usize),
    diagnostics: &mut Diagnostics,
) -> (Chr, Vec<ChrRule>) {
    let (mut chr, mut implied) = (Chr::default(), Vec::new());
    for (name, arity) in [("word", 1), ("eof", 0)] {
        add_functor(&mut chr, relations, &Name { text: name.into(), span: Span::default() }, arity, Stored::Symbol);
    }
    for statement in statements {
        let (functors, stored): (_, fn(FunctorId) -> Stored) = match statement {
            Statement::Constraints(functors) => (functors, Stored::Constraint),
            Statement::Abducibles(functors) => (functors, Stored::Abducible),
            _ => continue,
        };
        for ast::Functor { name, arity } in functors {
            let Some(arity) = usize::try_from(*arity).ok().filter(|&arity| arity <= MAX_ARITY) else {
                diagnostics.push(
                    Diagnostic::error(format!("a constraint may have {MAX_ARITY} arguments at most")).at(name.span),
                );
                continue;
            };
            let negation = matches!(statement, Statement::Abducibles(_)).then(|| abducible::negation(name));
            let errors = diagnostics.errors();
            for name in [name].into_iter().chain(&negation) {
                if let Some(known) = names.get(&name.text, arity).filter(|known| known.relation.index() >= first_own) {
                    let other = &relations[known.relation.index()];
                    let problem = if other.stored().is_some() {
                        "is declared twice"
                    } else {
                        "has clauses, so it cannot be a constraint"
                    };
                    let error = Diagnostic::error(format!("`{}/{arity}` {problem}", name.text));
                    diagnostics.push(error.at(name.span).also(other.span, "here"));
                    break;
                }
                let functor = add_functor(&mut chr, relations, name, arity, stored);
                names.insert(chr[functor].call.relation, &relations[chr[functor].call.relation.index()]);
            }
            if negation.is_some() && diagnostics.errors() == errors {
                implied.extend(abducible::rules(name, arity));
            }
        }
    }
    (chr, implied)
}

fn add_functor(
    chr: &mut Chr,
    relations: &mut Vec<Relation>,
    name: &Name,
    arity: usize,
    stored: fn(FunctorId) -> Stored,
) -> FunctorId {
    let functor = chr.add_functor(RelationId(relations.len() as u32), arity, name.span);
    relations.push(Relation::new(name.text.clone(), Kind::Stored(stored(functor)), arity, false, name.span));
    functor
}

/// `implied` are the rules that declarations stand for. They come first.
pub(super) fn resolve(
    resolver: &mut Resolver,
    statements: &[Statement],
    (chr, implied): (Chr, Vec<ChrRule>),
    relations: &mut Vec<Relation>,
    clauses: &mut Vec<ResolvedClause>,
) -> Chr {
    let is_left_to_right = statements.iter().any(|statement| matches!(statement, Statement::LeftToRight));
    let (symbols, families, hypotheses) = Default::default();
    let mut compiler = Compiler { resolver, relations, clauses, chr, is_left_to_right, symbols, families, hypotheses };
    implied.iter().for_each(|rule| compiler.rule(rule, 0));
    (1..).zip(statements.iter().filter_map(Statement::as_chr)).for_each(|(number, rule)| compiler.rule(rule, number));
    compiler.warn_of_symbols();
    compiler.warn_of_expectations();
    compiler.refuse_other_parsers(statements);
    compiler.chr.plan();
    compiler.chr
}

struct Compiler<'c, 'a> {
    resolver: &'c mut Resolver<'a>,
    relations: &'c mut Vec<Relation>,
    clauses: &'c mut Vec<ResolvedClause>,
    chr: Chr,
    is_left_to_right: bool,
    /// Each with whether some rule makes it.
    symbols: FxHashMap<(Box<str>, usize), (FunctorId, bool)>,
    /// By name, number of arguments, and whether they are ordered.
    families: FxHashMap<(Box<str>, usize, bool), u32>,
    hypotheses: FxHashMap<(u32, Modality), RelationId>,
}

/// What the parts of one rule share.
struct RuleVariables<'r> {
    rule: &'r ChrRule,
    /// The first of its variables, which are numbered in a row.
    first: usize,
    guard: Vec<Goal>,
    ends: Option<[Variable; 2]>,
}

impl Compiler<'_, '_> {
    fn rule(&mut self, rule: &ChrRule, number: usize) {
        let mut scope = RuleVariables { rule, first: self.resolver.variables.0.len(), guard: Vec::new(), ends: None };
        let (variants, descriptions) = self.heads(&mut scope);
        let absent = self.guard(&mut scope);
        let body = self.body(&mut scope);
        self.resolver.end_statement();

        let name = rule.name.as_ref().map_or_else(|| format!("chr-{number}"), |name| name.text.to_string());
        let (mut bound, local) = (vec![false; self.resolver.variables.0.len() - scope.first], |variable: Variable| {
            (variable.0 - scope.first) as u32
        });
        let patterns = variants.iter().flatten().flat_map(|head| &head.patterns);
        patterns.for_each(|pattern| pattern.each_variable(&mut |variable| bound[variable as usize] = true));
        scope.ends.into_iter().flatten().for_each(|end| bound[local(end) as usize] = true);

        let guard = (!scope.guard.is_empty()).then(|| {
            let mut needed = variables(&body).into_iter().map(local).collect::<Vec<_>>();
            absent
                .iter()
                .flat_map(|head| &head.patterns)
                .for_each(|pattern| pattern.each_variable(&mut |variable| needed.push(variable)));
            let (mut arguments, outputs): (Vec<_>, Vec<_>) =
                variables(&scope.guard).into_iter().map(local).partition(|&variable| bound[variable as usize]);
            let inputs = arguments.len();
            arguments.extend(outputs.into_iter().filter(|variable| needed.contains(variable)));
            arguments.iter().for_each(|&variable| bound[variable as usize] = true);
            let (goals, span) =
                (std::mem::take(&mut scope.guard), rule.guard.as_ref().map_or(rule.span, |guard| guard.span));
            Guard {
                call: self.part(format!("{name}-guard"), Role::Guard, (scope.first, arguments), goals, span),
                inputs,
            }
        });
        if descriptions.iter().any(|description| !matches!(description.form, Form::Sort(_) | Form::Variable(_))) {
            self.add_clause(
                Relation::new(&*name, Kind::Rule(Role::Heads), descriptions.len(), false, rule.span),
                descriptions,
                Vec::new(),
            );
        }
        let arguments = variables(&body).into_iter().map(local).filter(|&variable| bound[variable as usize]).collect();
        let makes_symbol = body.iter().any(|goal| matches!(self.stored_by(goal), Some(Stored::Symbol(_))));
        let body = self.part(name, Role::Body, (scope.first, arguments), body, rule.span);

        let names: Box<[_]> = self.resolver.variables.0[scope.first..].iter().map(|info| info.name.clone()).collect();
        self.chr.rules.extend(variants.into_iter().map(|heads| Rule {
            arrow: rule.arrow,
            core: heads.partition_point(|head| head.place == Place::LeftContext)
                ..heads.partition_point(|head| matches!(head.place, Place::LeftContext | Place::Core)),
            heads,
            guard: guard.clone(),
            absent: absent.clone(),
            body: body.clone(),
            makes_symbol,
            variables: names.clone(),
            ends: scope.ends.map(|ends| ends.map(local)),
        }));
    }

    /// A relation with one clause, and its call on the rule's variables.
    fn part(
        &mut self,
        name: String,
        role: Role,
        (first, arguments): (usize, Vec<u32>),
        goals: Vec<Goal>,
        span: Span,
    ) -> Call {
        let head: Vec<_> =
            arguments.iter().map(|&variable| Form::Variable(Variable(first + variable as usize)).at(span)).collect();
        let relation = self.add_clause(Relation::new(name, Kind::Rule(role), head.len(), false, span), head, goals);
        Call { relation, arguments: arguments.into(), guard: false, span }
    }

    fn add_clause(&mut self, relation: Relation, head: Vec<Description>, goals: Vec<Goal>) -> RelationId {
        let id = RelationId(self.relations.len() as u32);
        self.clauses.push(ResolvedClause { relation: id, head, goals, span: relation.span });
        self.relations.push(relation);
        id
    }

    /// One that the text does not have.
    fn new_variable(&mut self, name: &str, span: Span) -> Variable {
        self.resolver.variables.add(name, span)
    }

    /// The declared constraint of this name.
    fn constraint(&self, name: &Name, arity: usize) -> Option<FunctorId> {
        match self.relations[self.resolver.names.get(&name.text, arity)?.relation.index()].stored()? {
            Stored::Constraint(functor) | Stored::Abducible(functor) => Some(functor),
            _ => None,
        }
    }

    fn stored_by(&self, goal: &Goal) -> Option<Stored> {
        if let Goal::Call(relation, ..) = goal { self.relations[relation.index()].stored() } else { None }
    }

    fn symbol(&mut self, name: &Name, arity: usize, is_made: bool) -> FunctorId {
        if arity > MAX_ARITY {
            self.error(Diagnostic::error(format!("a symbol may have {MAX_ARITY} arguments at most")).at(name.span));
        }
        let new = || (add_functor(&mut self.chr, self.relations, name, arity, Stored::Symbol), false);
        let (functor, was_made) = self.symbols.entry((name.text.clone(), arity)).or_insert_with(new);
        *was_made |= is_made;
        self.resolver.symbols.extend(is_made.then(|| name.text.clone()));
        *functor
    }

    fn error(&mut self, error: Diagnostic) {
        self.resolver.diagnostics.push(error);
    }

    fn warn_of_symbols(&mut self) {
        let made = || self.symbols.iter().filter(|(_, (_, is_made))| *is_made).map(|(symbol, _)| symbol);
        for ((name, arity), &(functor, _)) in self.symbols.iter().filter(|(_, (_, is_made))| !is_made) {
            let warning = Diagnostic::warning(format!("this can never match: no rule makes `{name}/{arity}`"));
            let warning =
                match (made().filter(|(other, _)| other == name).min(), closest(name, made().map(|(name, _)| &**name)))
                {
                    (Some((_, arity)), _) => warning.note(format!("there is `{name}/{arity}`")),
                    (_, None) if *arity == 0 => warning.help(format!("a word stands in quotes: `\"{name}\"`")),
                    (_, suggestion) => warning.suggest(suggestion),
                };
            if !self.resolver.has_unread() && !self.resolver.diagnostics.is_full() {
                self.resolver.diagnostics.push(warning.at(self.chr[functor].call.span));
            }
        }
    }

    fn refuse_other_parsers(&mut self, statements: &[Statement]) {
        let Some(own) = statements.iter().filter_map(Statement::as_chr).find(|rule| rule.arrow.is_grammatical) else {
            return;
        };
        if let Some(other) =
            statements.iter().filter_map(Statement::as_rule).find(|rule| !matches!(rule.body, RuleBody::Root))
        {
            let error = Diagnostic::error("a grammar with `chr` grammar rules has no phrase rules or lexicon");
            self.error(
                error
                    .at(other.span)
                    .also(own.span, "a grammar rule")
                    .help("an entry is a rule: `chr \"word\" --> symbol.`"),
            );
        }
    }
}

/// Each once, in order.
fn variables(goals: &[Goal]) -> Vec<Variable> {
    let mut found = Vec::new();
    goals.iter().for_each(|goal| goal.variables(&mut found));
    found.sort_unstable();
    found.dedup();
    found
}
