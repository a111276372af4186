//! Disjunctions, negations and implications. Each becomes a relation of its own, with a clause for each
//! alternative, so that its determinacy is all the propagation that it needs.

use super::description::{Description, Form, Goal, Variable};
use super::emit::{ClauseEmitter, Draft, Emitter, Part, Pending};
use super::formula::{Formula, Ways};
use super::wording::Wording;
use crate::program::{Call, Kind, Op, Piece, Register, Relation, RelationId};
use crate::signature::Sort;
use crate::source::{Diagnostic, Span};

/// Negations within negations are copied, so a short text can ask for very many.
const MOST_NEGATIONS: usize = 10_000;

impl Emitter<'_> {
    pub fn auxiliary(&mut self, kind: Kind, drafts: Vec<Draft>, premise: Option<Draft>, span: Span) -> RelationId {
        let number = *self.auxiliaries.entry(self.host).and_modify(|count| *count += 1).or_insert(1);
        let host = self.relation(self.host);
        let word = match kind {
            Kind::Case => "case",
            Kind::Implication => "implies",
            Kind::Each(_) => "each",
            Kind::Forall => "forall",
            Kind::Range => "range",
            Kind::Scope { .. } => "scope",
            Kind::Sequel => "then",
            Kind::When { is_stage: true, .. } => "stage",
            Kind::When { .. } => "when",
            _ => "or",
        };
        let arity = drafts.first().map_or(0, |draft| draft.head.len());
        let mut relation = Relation::new(format!("{}-{word}-{number}", host.name), kind, arity, false, span);
        relation.principle = host.principle;
        relation.clauses = drafts.into_iter().map(|draft| ClauseEmitter::emit(self, draft)).collect();
        relation.premise = premise.map(|draft| Box::new(ClauseEmitter::emit(self, draft)));
        self.add(relation)
    }

    /// Counts a negation, and says whether there is room for it.
    fn admits_negation(&mut self, span: Span) -> bool {
        self.negations += 1;
        let error = || Diagnostic::error("negations and disjunctions are nested too deeply here").at(span);
        self.errors.extend((self.negations == MOST_NEGATIONS).then(error));
        self.negations < MOST_NEGATIONS
    }
}

impl ClauseEmitter<'_, '_, '_> {
    /// `G or H`.
    pub fn alternative_goals(&mut self, goal: &Goal, branches: &[Vec<Goal>], span: Span) {
        let shared = self.shared_variables(|found| goal.variables(found), span);
        let deep_guard = self.emitter.strategy.tests_ahead;
        let drafts = branches.iter().map(|goals| Draft { deep_guard, ..guarded(goals, &shared, span) }).collect();
        let relation = self.emitter.auxiliary(Kind::Or, drafts, None, span);
        if !self.emitter.strategy.has_prolog {
            let wording = Wording::new(self.emitter, &shared, 0).text("(").source(span).text(")").finish();
            self.emitter.relation_mut(relation).wording = wording;
        }
        self.call_auxiliary(relation, None, &shared, span);
    }

    pub fn sequel(&mut self, goals: &[Goal], span: Span) {
        let shared = self.shared_variables(|found| goals.iter().for_each(|goal| goal.variables(found)), span);
        let draft = Draft { deep_guard: false, ..guarded(goals, &shared, span) };
        let relation = stacker::maybe_grow(super::STACK / 4, super::STACK, || {
            self.emitter.auxiliary(Kind::Sequel, vec![draft], None, span)
        });
        self.call_auxiliary(relation, None, &shared, span);
    }

    /// It holds for sure once the antecedent cannot be true with the consequent false.
    pub fn implication(&mut self, sides @ [antecedent, consequent]: &[Formula; 2], span: Span) {
        if !self.emitter.admits_negation(span) {
            return;
        }
        let mut variables = Vec::new();
        sides.iter().for_each(|side| side.variables(&mut variables));
        variables.sort_unstable();
        variables.dedup();
        let shared: Vec<_> = variables.into_iter().map(|variable| Form::Variable(variable).at(span)).collect();
        let both = |second: Formula| Formula::All(vec![antecedent.clone(), second]);
        let [idle, active, violated] =
            [antecedent.clone().negated(), both(consequent.clone()), both(consequent.clone().negated())]
                .map(|test| test.goals(span));
        let drafts = vec![guarded(&idle, &shared, span), guarded(&active, &shared, span)];
        let relation = self.emitter.auxiliary(Kind::Implication, drafts, Some(guarded(&violated, &shared, span)), span);
        self.emitter.relation_mut(relation).wording =
            Wording::new(self.emitter, &shared, 0).implication(sides).finish();
        self.call_auxiliary(relation, None, &shared, span);
    }

    pub fn negation(&mut self, register: Register, sort: Sort, part: Part, inner: &Description) {
        let span = part.description.span;
        if !self.emitter.admits_negation(span) {
            return;
        }
        match &inner.negation(self.emitter.signature, sort, Ways::Exclusive)[..] {
            [] => self.push(Op::Narrow(register, Sort::BOTTOM), span),
            [only] => self.describe_apart(register, Part { description: only, ..part }),
            ways => self.disjunction(register, part, ways, Some(inner)),
        }
    }

    /// The goal holds for sure once `premise` cannot.
    pub fn disjunction(
        &mut self,
        register: Register,
        part: Part,
        alternatives: &[Description],
        premise: Option<&Description>,
    ) {
        let span = part.description.span;
        let shared = self.shared_variables(|found| part.description.variables(found), span);
        let kind = if part.tested { Kind::Case } else { Kind::Disjunction };
        let drafts =
            alternatives.iter().map(|alternative| about(Part { description: alternative, ..part }, &shared)).collect();
        let premise = premise.map(|premise| about(Part::tested(premise), &shared));
        let relation = self.emitter.auxiliary(kind, drafts, premise, span);
        if !part.tested && !self.emitter.strategy.has_prolog && matches!(part.description.form, Form::Or(_)) {
            let wording = Wording::new(self.emitter, &shared, 1).piece(Piece::Argument(0)).text(" = (").source(span);
            self.emitter.relation_mut(relation).wording = wording.text(")").finish();
        }
        self.call_auxiliary(relation, Some(register), &shared, span);
    }

    /// The variables of a part of the clause that also occur outside it, as descriptions.
    pub fn shared_variables(&self, collect: impl FnOnce(&mut Vec<Variable>), span: Span) -> Vec<Description> {
        let mut inside = Vec::new();
        collect(&mut inside);
        inside.sort_unstable();
        let shared = inside.chunk_by(|a, b| a == b).filter(|uses| uses.len() < self.mentions.of(uses[0]));
        shared.map(|uses| Form::Variable(uses[0]).at(span)).collect()
    }

    /// In a head, the call is a guard.
    pub fn call_auxiliary(&mut self, relation: RelationId, node: Option<Register>, shared: &[Description], span: Span) {
        let arguments = node.into_iter().chain(self.registers_of(shared)).collect();
        self.call_on(relation, arguments, self.in_head, span);
    }

    /// For a relation whose clauses cannot be tried on their own.
    pub fn call_later(&mut self, relation: RelationId, node: Option<Register>, shared: &[Description], span: Span) {
        let arguments = node.into_iter().chain(self.registers_of(shared)).collect();
        self.call_on(relation, arguments, false, span);
    }

    pub fn call_on(&mut self, relation: RelationId, arguments: Vec<Register>, guard: bool, span: Span) {
        self.pending.push(Pending::Ready(Call { relation, arguments: arguments.into(), guard, span }));
    }

    pub fn registers_of(&mut self, variables: &[Description]) -> Vec<Register> {
        let register = |description: &Description| {
            let variable = description.as_variable()?;
            let register = self.bound.get(&variable).copied().unwrap_or_else(|| self.make(Sort::TOP, description.span));
            self.bound.insert(variable, register);
            Some(register)
        };
        variables.iter().filter_map(register).collect()
    }
}

/// A clause of a disjunction: about its node, and then its shared variables.
fn about<'d>(node: Part<'d>, shared: &'d [Description]) -> Draft<'d> {
    let head = [node].into_iter().chain(shared.iter().map(Part::applied)).map(|part| vec![part]).collect();
    Draft { head, span: node.description.span, ..Draft::default() }
}

/// A clause about the shared variables, whose tests all belong to its head.
fn guarded<'d>(goals: &'d [Goal], shared: &'d [Description], span: Span) -> Draft<'d> {
    Draft { goals, deep_guard: true, ..Draft::about(shared, span) }
}
