//! Principles to definite clauses on types (Götz & Meurers 1995): `A => C` is `t => ~A ; A & C`,
//! where t is the sort that A demands. Each principle is one relation, so the program grows with
//! their number and not with their combinations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::antecedent::{Case, Hoisting, alternatives, takes_search};
use super::description::{Description, Form, Goal, Variable};
use super::emit::{ClauseEmitter, Draft, Emitter, Part};
use super::formula::Ways;
use super::quantifier::{Quantifier, Written};
use super::resolve::{Context, Resolver};
use crate::program::{BuiltIn, Clause, Kind, Register, Relation, RelationId};
use crate::signature::{Feature, Signature, Sort};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Connective, Expr, Name, Statement};

pub(super) struct Principle {
    pub relation: RelationId,
    pub antecedent: Description,
    pub consequents: Vec<Description>,
    pub goals: Vec<Goal>,
    pub span: Span,
}

type Path = Vec<Feature>;

/// Gives each principle a relation, which has no clauses yet. A typed list or bag in a declaration is a principle too.
pub(super) fn resolve(
    resolver: &mut Resolver,
    (statements, typed): (&[Statement], Vec<(Name, Description)>),
    named: &FxHashMap<Box<str>, RelationId>,
    relations: &mut Vec<Relation>,
) -> Vec<Principle> {
    let signature = resolver.signature;
    let (mut principles, mut filled) = (Vec::<Principle>::new(), FxHashSet::default());
    let relation = |id, name: Box<str>, antecedent: &Description, span| {
        let kind = Kind::Principle { domain: antecedent.bound(signature), consequent: None };
        Relation { principle: Some(id), ..Relation::new(name, kind, 1, false, span) }
    };
    for (Name { text, span }, items) in typed {
        let (id, holder) =
            (RelationId(relations.len() as u32), signature.named(&text).map_or(Sort::BOTTOM, Sort::Type));
        let antecedent = Form::Sort(holder).at(span);
        let name = format!("{}{text}", Relation::DECLARATION).into();
        relations.push(Relation { statements: vec![span], ..relation(id, name, &antecedent, span) });
        principles.push(Principle { relation: id, antecedent, consequents: vec![items], goals: Vec::new(), span });
    }
    let mut on_sort: FxHashMap<Sort, usize> = FxHashMap::default();
    for (number, statement) in (1..).zip(statements.iter().filter_map(Statement::as_principle)) {
        let ((antecedent, consequent, mut goals), span) = (resolver.principle(statement), statement.span);
        // Unnamed principles on one type share a clause, and so one determinate goal. Multiplying out
        // any others would only hide which of them are decided.
        if let (None, Some(sort)) = (&statement.name, antecedent.as_sort(signature))
            && let first = *on_sort.entry(sort).or_insert(principles.len())
            && let Some(first) = principles.get_mut(first)
        {
            relations[first.relation.index()].statements.push(span);
            first.consequents.push(consequent);
            first.goals.append(&mut goals);
            continue;
        }
        for (antecedent, goals) in resolver.ways_to_apply(&antecedent, &goals) {
            let name = statement.name.as_ref().map(|name| name.text.clone());
            let declared = name.as_ref().map(|name| named[name]).filter(|&id| filled.insert(id));
            let id = declared.unwrap_or(RelationId(relations.len() as u32));
            let name = name.unwrap_or_else(|| format!("principle-{number}").into());
            let relation = Relation { statements: vec![span], ..relation(id, name, &antecedent, span) };
            match declared {
                Some(id) => relations[id.index()] = relation,
                None => relations.push(relation),
            }
            principles.push(Principle { relation: id, antecedent, consequents: vec![consequent.clone()], goals, span });
        }
    }
    principles
}

/// For each `compact D`, the principle `D => fail`. The parser applies it to the signs whose words are not adjacent.
pub(super) fn compact(
    resolver: &mut Resolver,
    statements: &[Statement],
    relations: &mut Vec<Relation>,
) -> Vec<Principle> {
    let mut principles = Vec::new();
    for statement in statements {
        let Statement::Compact(description) = statement else { continue };
        let (antecedent, span) = (resolver.description_in(Context::Antecedent, description), description.span);
        resolver.end_statement();
        let (consequents, goals) = match antecedent.any(&takes_search) {
            true => (Vec::new(), vec![Goal::Fail(span)]),
            false => (vec![Form::Sort(Sort::BOTTOM).at(span)], Vec::new()),
        };
        for (antecedent, goals) in resolver.ways_to_apply(&antecedent, &goals) {
            let (relation, domain) = (RelationId(relations.len() as u32), antecedent.bound(resolver.signature));
            let own = Relation::new(Relation::COMPACT, Kind::Principle { domain, consequent: None }, 1, false, span);
            relations.push(Relation { principle: Some(relation), statements: vec![span], ..own });
            principles.push(Principle { relation, antecedent, consequents: consequents.clone(), goals, span });
        }
    }
    principles
}

impl Resolver<'_> {
    /// The alternatives of an antecedent, each with the goals that hold then.
    fn ways_to_apply(&mut self, antecedent: &Description, goals: &[Goal]) -> Vec<(Description, Vec<Goal>)> {
        let mut hoisting = Hoisting { signature: self.signature, variables: &mut self.variables };
        let hoist = |mut antecedent| hoisting.hoist(&mut antecedent, goals).map(|goals| (antecedent, goals));
        alternatives(antecedent).and_then(|all| all.into_iter().map(hoist).collect()).unwrap_or_else(|error| {
            self.diagnostics.push(error);
            vec![(Form::Sort(Sort::TOP).at(antecedent.span), Vec::new())]
        })
    }

    /// The antecedent, the consequent and the goals. Under a quantifier, the consequent is one of those goals.
    fn principle(&mut self, statement: &ast::Principle) -> (Description, Description, Vec<Goal>) {
        let antecedent = self.description_in(Context::Antecedent, &statement.antecedent);
        let range = statement.range.as_ref().map(|range| (self.goals(Some(range)), range.span));
        let (mut goals, span) = (self.goals(statement.goals.as_ref()), statement.consequent.span);
        let is_quantified = range.is_some() || antecedent.any(&takes_search);
        let is_goal = self.has_goals(&statement.consequent);
        let mut consequent = match statement.consequent.as_name() {
            Some(name) if &*name.text == "fail" && is_goal && !is_quantified => Form::Sort(Sort::BOTTOM).at(span),
            _ if is_goal => {
                goals.splice(0..0, self.goals(Some(&statement.consequent)));
                Form::Sort(Sort::TOP).at(span)
            }
            _ => self.description(&statement.consequent),
        };
        self.end_statement();
        if is_quantified && !is_goal {
            goals.insert(0, self.variables.name(&mut consequent));
        }
        if let Some((range, span)) = range {
            goals = vec![Quantifier::goal(range, goals, Written::Antecedent, span)];
        }
        (antecedent, consequent, goals)
    }

    fn has_goals(&self, consequent: &Expr) -> bool {
        match &*consequent.kind {
            ast::Kind::Chain(Connective::Comma | Connective::Or, parts) => parts
                .iter()
                .any(|part| self.has_goals(part) || matches!(&*part.kind, ast::Kind::Call(_, all) if !all.is_empty())),
            ast::Kind::Call(name, _) if &*name.text == "true" && self.signature.is_string("true") => false,
            _ => self.is_goal(consequent),
        }
    }
}

/// Fills in the clauses of the principle's relation. `constrained` is the join of all principles' domains.
pub(super) fn emit(emitter: &mut Emitter, principle: &Principle, constrained: Sort) -> Result<(), Diagnostic> {
    let Principle { relation: id, antecedent, consequents, goals, span } = principle;
    emitter.host = *id;
    let implication = Implication { antecedent, consequents, goals, shared: &[], span: *span };
    let (clauses, premise, skeleton) = implication.clauses(emitter)?;
    // Deciding such an antecedent either way says more of a node that has principles itself, and so
    // on without end. Its consequent may hold regardless.
    let alone = reaches(emitter.signature, &skeleton, constrained) && stands_alone(principle);
    let alone =
        alone.then(|| implication.clause(emitter, consequents.iter().map(Part::applied).collect(), goals, false));
    let relation = emitter.relation_mut(*id);
    (relation.clauses, relation.premise) = (clauses, premise.map(Box::new));
    if let Kind::Principle { consequent, .. } = &mut relation.kind {
        *consequent = alone.map(Box::new);
    }
    Ok(())
}

impl ClauseEmitter<'_, '_, '_> {
    /// A principle on the one node in the register.
    pub fn case(&mut self, subject: Register, case: &Case) {
        let span = case.span;
        for (antecedent, goals) in &case.alternatives {
            let mut bound = Vec::new();
            antecedent.variables(&mut bound);
            let mut shared = self.shared_variables(|found| case.variables(found), span);
            shared.retain(|variable| variable.as_variable().is_none_or(|variable| !bound.contains(&variable)));
            // In the head, a failure rules the clause out before the antecedent is decided.
            let failure = matches!(goals[..], [Goal::Fail(_)]).then(|| Form::Sort(Sort::BOTTOM).at(span));
            let implication = Implication { antecedent, consequents: failure.as_slice(), goals, shared: &shared, span };
            match implication.clauses(self.emitter) {
                Ok((clauses, premise, _)) => {
                    let id = self.emitter.auxiliary(Kind::Case, Vec::new(), None, span);
                    let relation = self.emitter.relation_mut(id);
                    (relation.arity, relation.clauses, relation.premise) =
                        (1 + shared.len(), clauses, premise.map(Box::new));
                    self.call_later(id, Some(subject), &shared, span);
                }
                Err(error) => self.emitter.errors.push(error),
            }
        }
    }
}

/// `A => C`, about a node and then some variables that C shares with the outside.
struct Implication<'a> {
    antecedent: &'a Description,
    consequents: &'a [Description],
    goals: &'a [Goal],
    shared: &'a [Description],
    span: Span,
}

impl Implication<'_> {
    /// `~A ; A & C`, the premise A unless that is a sort, and A without its variables.
    fn clauses(&self, emitter: &mut Emitter) -> Result<(Vec<Clause>, Option<Clause>, Description), Diagnostic> {
        let (signature, antecedent) = (emitter.signature, self.antecedent);
        let (skeleton, meetings) = take_apart(antecedent)?;
        let ways = skeleton.negation(signature, Sort::TOP, Ways::Exclusive);
        let mut clauses: Vec<_> =
            ways.iter().map(|way| self.clause(emitter, vec![Part::tested(way)], &[], false)).collect();
        let mut met = vec![skeleton.clone()];
        for paths in meetings {
            let [x, y] =
                ["X", "Y"].map(|name| Form::Variable(emitter.variables.add(name, self.span)).at(antecedent.span));
            let sides = [x.clone().under_path(&paths[0]), y.clone().under_path(&paths[1])];
            let apart = [Goal::Call(BuiltIn::Apart.id(), vec![x.clone(), y], antecedent.span)];
            clauses.push(self.clause(emitter, met.iter().chain(&sides).map(Part::tested).collect(), &apart, true));
            met.extend(paths.map(|path| x.clone().under_path(&path)));
        }
        clauses.iter_mut().for_each(|clause| clause.is_vacuous = true);
        let both = [Part::tested(antecedent)].into_iter().chain(self.consequents.iter().map(Part::applied));
        clauses.push(self.clause(emitter, both.collect(), self.goals, false));
        let is_plain = antecedent.as_sort(signature).is_some();
        let premise = (!is_plain).then(|| self.clause(emitter, vec![Part::tested(antecedent)], &[], false));
        Ok((clauses, premise, skeleton))
    }

    fn clause(&self, emitter: &mut Emitter, node: Vec<Part>, goals: &[Goal], deep_guard: bool) -> Clause {
        let mut draft = Draft { goals, deep_guard, ..Draft::about(self.shared, self.span) };
        draft.head.insert(0, node);
        emitter.clause(emitter.host, draft)
    }
}

/// Whether the description looks into a value that may have principles.
fn reaches(signature: &Signature, description: &Description, constrained: Sort) -> bool {
    description.any(&|form| match form {
        Form::Feature(feature, _) => {
            signature.overlap(signature.value(signature.domain(*feature), *feature).0, constrained)
        }
        _ => false,
    })
}

fn stands_alone(principle: &Principle) -> bool {
    let (mut bound, mut used) = (Vec::new(), Vec::new());
    principle.antecedent.variables(&mut bound);
    principle.consequents.iter().for_each(|consequent| consequent.variables(&mut used));
    principle.goals.iter().for_each(|goal| goal.variables(&mut used));
    !used.iter().any(|variable| bound.contains(variable))
}

/// An antecedent without its variables, and the pairs of paths that they require to meet.
fn take_apart(antecedent: &Description) -> Result<(Description, Vec<[Path; 2]>), Diagnostic> {
    let mut occurrences = Vec::new();
    let mut parts = vec![strip(antecedent, &mut Vec::new(), &mut occurrences)];
    let (mut anchors, mut meetings): (FxHashMap<Variable, Path>, Vec<_>) = Default::default();
    // A path from a variable can be placed only once the variable is.
    occurrences.sort_by_key(|occurrence| !occurrence.onward.is_empty());
    for Occurrence { variable, at, onward, span } in occurrences {
        match anchors.get(&variable) {
            Some(anchor) => {
                let target = [&anchor[..], &onward].concat();
                parts.extend((!onward.is_empty()).then(|| Form::Sort(Sort::TOP).at(span).under_path(&target)));
                meetings.push([target, at]);
            }
            None if onward.is_empty() => drop(anchors.insert(variable, at)),
            None => {
                return Err(
                    Diagnostic::error("this path starts at a variable that the antecedent does not bind").at(span)
                );
            }
        }
    }
    Ok((Form::And(parts).at(antecedent.span), meetings))
}

/// `variable.onward` stands at the path `at`.
struct Occurrence {
    variable: Variable,
    at: Path,
    onward: Path,
    span: Span,
}

fn strip(description: &Description, at: &mut Path, occurrences: &mut Vec<Occurrence>) -> Description {
    let form = match &description.form {
        Form::Feature(feature, value) => {
            at.push(*feature);
            let value = strip(value, at, occurrences);
            at.pop();
            Form::Feature(*feature, Box::new(value))
        }
        Form::And(parts) => Form::And(parts.iter().map(|part| strip(part, at, occurrences)).collect()),
        Form::Variable(_) | Form::Path(..) => {
            let occurrence =
                |(variable, onward)| Occurrence { variable, at: at.clone(), onward, span: description.span };
            occurrences.extend(description.path_from().map(occurrence));
            Form::Sort(Sort::TOP)
        }
        form => form.clone(),
    };
    form.at(description.span)
}
