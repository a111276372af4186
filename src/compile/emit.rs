//! Descriptions and goals to the instructions of a clause.
//!
//! All that is said of one node is gathered first, so a node is matched by one instruction, whatever
//! the order of the text.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::description::{Description, Form, Goal, Variable, Variables};
use super::strategy::Strategy;
use crate::budget;
use crate::program::{
    BuiltIn, Call, Clause, Control, Index, Instruction, Items, Kind, Op, Register, Relation, RelationId,
};
use crate::sets::{Comparison, Constraint, Linear};
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Sources, Span};
use crate::store::Shape;

/// Collects the relations of a program or a query.
pub(super) struct Emitter<'a> {
    pub signature: &'a Signature,
    pub sources: &'a Sources,
    pub variables: Variables,
    /// The program's, when a query is compiled.
    shared: &'a [Relation],
    pub relations: Vec<Relation>,
    /// The relation whose statement is being compiled.
    pub host: RelationId,
    pub auxiliaries: FxHashMap<RelationId, usize>,
    pub negations: usize,
    /// By their form, and whether they have a result.
    linear: FxHashMap<(Linear, bool), RelationId>,
    pub errors: Vec<Diagnostic>,
    pub strategy: Strategy,
}

/// A clause before it is compiled.
#[derive(Default)]
pub(super) struct Draft<'d> {
    /// What is said of each argument.
    pub head: Vec<Vec<Part<'d>>>,
    pub goals: &'d [Goal],
    /// The equations and tests among the goals belong to the head, as in a branch of `or`.
    pub deep_guard: bool,
    pub span: Span,
}

impl<'d> Draft<'d> {
    /// A clause whose arguments are these.
    pub fn about(arguments: &'d [Description], span: Span) -> Self {
        Draft {
            head: arguments.iter().map(|argument| vec![Part::applied(argument)]).collect(),
            span,
            ..Draft::default()
        }
    }
}

/// All that a clause says, which shows what a part of it shares with the rest.
#[derive(Default)]
pub(super) struct Mentions<'d> {
    head: SmallVec<[&'d Description; 4]>,
    goals: &'d [Goal],
    counts: OnceCell<FxHashMap<Variable, usize>>,
}

impl Mentions<'_> {
    pub fn of(&self, variable: Variable) -> usize {
        let count = || {
            let (mut found, mut counts) = (Vec::new(), FxHashMap::default());
            self.head.iter().for_each(|description| description.variables(&mut found));
            self.goals.iter().for_each(|goal| goal.variables(&mut found));
            found.into_iter().for_each(|variable| *counts.entry(variable).or_default() += 1);
            counts
        };
        self.counts.get_or_init(count).get(&variable).copied().unwrap_or(0)
    }
}

/// One conjunct of what is said of a node.
#[derive(Clone, Copy)]
pub(super) struct Part<'d> {
    pub description: &'d Description,
    /// For a list, how many of its items lie before the node.
    pub skip: usize,
    /// It belongs to an antecedent, so its disjunctions are cases.
    pub tested: bool,
}

impl<'d> Part<'d> {
    pub fn applied(description: &'d Description) -> Self {
        Part { description, skip: 0, tested: false }
    }

    pub fn tested(description: &'d Description) -> Self {
        Part { description, skip: 0, tested: true }
    }

    fn inner(self, description: &'d Description) -> Self {
        Part { description, skip: 0, ..self }
    }

    fn flatten(self, parts: &mut Vec<Part<'d>>) {
        match &self.description.form {
            Form::And(conjuncts) => conjuncts.iter().for_each(|conjunct| self.inner(conjunct).flatten(parts)),
            Form::List(items, tail) if self.skip == items.len() => self.inner(tail).flatten(parts),
            Form::Sort(Sort::TOP) => {}
            _ => parts.push(self),
        }
    }
}

impl<'a> Emitter<'a> {
    pub fn new(
        (signature, strategy): (&'a Signature, Strategy),
        sources: &'a Sources,
        variables: Variables,
        shared: &'a [Relation],
        relations: Vec<Relation>,
    ) -> Self {
        let (auxiliaries, linear, errors) = Default::default();
        Emitter {
            signature,
            sources,
            linear,
            variables,
            shared,
            relations,
            host: RelationId(0),
            auxiliaries,
            negations: 0,
            strategy,
            errors,
        }
    }

    pub fn add(&mut self, relation: Relation) -> RelationId {
        self.relations.push(relation);
        RelationId((self.shared.len() + self.relations.len() - 1) as u32)
    }

    pub fn relation(&self, id: RelationId) -> &Relation {
        self.shared.get(id.index()).unwrap_or_else(|| &self.relations[id.index() - self.shared.len()])
    }

    pub fn relation_mut(&mut self, id: RelationId) -> &mut Relation {
        &mut self.relations[id.index() - self.shared.len()]
    }

    fn linear(&mut self, linear: Linear, has_result: bool) -> RelationId {
        let key = (linear, has_result);
        self.linear.get(&key).copied().unwrap_or_else(|| {
            let (name, arity) = (key.0.comparison.symbol(), key.0.coefficients.len());
            let kind = Kind::Constraint(Constraint::Linear(key.0.clone()));
            let id = self.add(Relation::new(name, kind, arity, has_result, Span::default()));
            *self.linear.entry(key).or_insert(id)
        })
    }

    /// Compiles a clause of a statement about `host`.
    pub fn clause(&mut self, host: RelationId, draft: Draft) -> Clause {
        (self.host, self.negations) = (host, 0);
        ClauseEmitter::emit(self, draft)
    }

    /// Gives every relation its determinacy test.
    pub fn finish(mut self) -> (Vec<Relation>, Vec<Diagnostic>) {
        for relation in &mut self.relations {
            budget::spend(relation.clauses.len());
            relation.index = Index::new(self.signature, relation.arity, &relation.clauses);
            let Control { delays, memo, .. } = &relation.control;
            relation.is_plain = match relation.kind {
                Kind::Defined | Kind::Rule(_) | Kind::Range | Kind::Scope { .. } => delays.is_empty() && memo.is_none(),
                // A list that tells its clauses apart is all that it waits for.
                Kind::Each(_) => relation.clauses.len() > 1,
                _ => false,
            } && self.strategy.calls_at_once;
        }
        (self.relations, self.errors)
    }
}

pub(super) struct ClauseEmitter<'e, 'a, 'd> {
    pub emitter: &'e mut Emitter<'a>,
    pub registers: Register,
    pub bound: FxHashMap<Variable, Register>,
    pub mentions: Mentions<'d>,
    pub instructions: Vec<Instruction>,
    /// Disjunctions that are met now are guards.
    pub in_head: bool,
    /// Calls whose arguments are not built yet, in the order of the text.
    pub pending: Vec<Pending<'d>>,
    pub calls: Vec<Call>,
}

pub(super) enum Pending<'d> {
    Call { relation: RelationId, arguments: &'d [Description], result: Option<Register>, span: Span },
    Ready(Call),
}

/// Work on a node. A stack of these takes the place of recursion along a list.
enum Job<'d> {
    Match(Register, Vec<Part<'d>>),
    /// A call, path, disjunction or negation, on a node of this sort.
    Other(Register, Sort, Part<'d>),
}

impl<'d> ClauseEmitter<'_, '_, 'd> {
    pub fn emit(emitter: &mut Emitter, draft: Draft<'d>) -> Clause {
        let (bound, instructions, pending, calls) = Default::default();
        let registers = draft.head.len() as Register;
        let head = draft.head.iter().flatten().map(|part| part.description).collect();
        let mentions = Mentions { head, goals: draft.goals, counts: OnceCell::new() };
        let mut this =
            ClauseEmitter { emitter, registers, bound, mentions, instructions, in_head: true, pending, calls };
        let arguments: Vec<_> = draft.head.into_iter().map(flattened).collect();
        // An argument's own variable should name its register, even if it occurs within an earlier one.
        let arguments: Vec<_> = (0..).zip(arguments).map(|(register, parts)| this.bind(register, parts)).collect();
        (0..).zip(arguments).for_each(|(register, parts)| this.describe(register, parts));

        let mut head = Vec::new();
        if !draft.deep_guard {
            (head, this.in_head) = (std::mem::take(&mut this.instructions), false);
        }
        this.flush();
        let own =
            if draft.deep_guard { draft.goals.len() } else { (this.emitter.strategy.cut)(this.emitter, draft.goals) };
        let (goals, sequel) = draft.goals.split_at(own);
        goals.iter().for_each(|goal| this.goal(goal));
        if !sequel.is_empty() {
            this.sequel(sequel, draft.span);
            this.flush();
        }
        let calls = tests_first(this.emitter, this.calls);
        let mut body = this.instructions;
        if draft.deep_guard {
            std::mem::swap(&mut head, &mut body);
        }

        let named =
            |(variable, register): (Variable, Register)| (register, this.emitter.variables[variable].name.clone());
        let mut variables: Box<[_]> = this.bound.into_iter().map(named).filter(|(_, name)| !name.is_empty()).collect();
        variables.sort();
        let registers = this.registers as usize;
        let shifts_in_place =
            calls.first().is_some_and(|call| (0..).zip(&call.arguments).all(|(to, &from)| from >= to));
        let clause = Clause {
            head: head.into(),
            body: body.into(),
            calls: calls.into(),
            registers,
            shifts_in_place,
            is_a_copy: false,
            is_vacuous: false,
            variables,
            span: draft.span,
        };
        Clause { is_a_copy: clause.moves_an_item(), ..clause }
    }

    /// For a description that does not outlive this call. It has no variables and no calls.
    pub fn describe_apart(&mut self, register: Register, part: Part) {
        self.apart(Mentions::default(), |inner| inner.describe(register, flattened(vec![part])));
    }

    /// The same for goals, which share these variables with the rest of the clause.
    pub fn goals_apart(&mut self, goals: &[Goal], shared: &[Description]) {
        let mentions = Mentions { head: shared.iter().collect(), goals, counts: OnceCell::new() };
        self.apart(mentions, |inner| goals.iter().for_each(|goal| inner.goal(goal)));
    }

    fn apart<'x>(&mut self, mentions: Mentions<'x>, emit: impl FnOnce(&mut ClauseEmitter<'_, '_, 'x>)) {
        let (bound, instructions) = (std::mem::take(&mut self.bound), std::mem::take(&mut self.instructions));
        let (registers, in_head, (pending, calls)) = (self.registers, self.in_head, Default::default());
        let mut inner =
            ClauseEmitter { emitter: self.emitter, registers, bound, mentions, instructions, in_head, pending, calls };
        emit(&mut inner);
        inner.flush();
        (self.registers, self.bound, self.instructions) = (inner.registers, inner.bound, inner.instructions);
        self.pending.extend(inner.calls.into_iter().map(Pending::Ready));
    }

    pub fn push(&mut self, op: Op, span: Span) {
        budget::tick();
        self.instructions.push(Instruction { op, span });
    }

    fn register(&mut self) -> Register {
        self.registers += 1;
        self.registers - 1
    }

    fn goal(&mut self, goal: &'d Goal) {
        match goal {
            Goal::Equal(left, right) => drop(self.build(vec![Part::applied(left), Part::applied(right)])),
            // A principle holds anyway. It can be called so that a conditional answer is a query.
            Goal::Call(relation, arguments, _)
                if matches!(self.emitter.relation(*relation).kind, Kind::Principle { .. }) =>
            {
                self.build(arguments.iter().map(Part::applied).collect());
            }
            Goal::Call(relation, arguments, span) => {
                let result = self.emitter.relation(*relation).has_result.then(|| self.make(Sort::TOP, *span));
                self.pending.push(Pending::Call { relation: *relation, arguments, result, span: *span });
            }
            Goal::Linear(linear, arguments, span) => {
                let relation = self.emitter.linear(linear.clone(), false);
                self.pending.push(Pending::Call { relation, arguments, result: None, span: *span });
            }
            Goal::Or(branches, span) => self.alternative_goals(goal, branches, *span),
            Goal::Implies(sides, span) => self.implication(sides, *span),
            Goal::Forall(quantifier) => self.quantifier(quantifier),
            Goal::Case(case) => {
                let subject = self.build(vec![Part::applied(&case.subject)]);
                self.case(subject, case);
            }
            Goal::When(when) => self.when(when),
            Goal::Fail(span) => self.push(Op::Fail, *span),
        }
        self.flush();
    }

    /// Builds the arguments of the pending calls. Inner calls come before outer ones.
    pub fn flush(&mut self) {
        for pending in std::mem::take(&mut self.pending) {
            let call = match pending {
                Pending::Ready(call) => call,
                Pending::Call { relation, arguments, result, span } => {
                    let built = arguments.iter().map(|argument| self.build(vec![Part::applied(argument)]));
                    let arguments = built.chain(result).collect();
                    self.flush();
                    let guard = self.in_head && self.emitter.relation(relation).is_built_in();
                    Call { relation, arguments, guard, span }
                }
            };
            self.calls.push(call);
        }
    }

    pub fn make(&mut self, sort: Sort, span: Span) -> Register {
        let register = self.register();
        self.push(Op::Make(register, sort), span);
        register
    }

    /// A register with a node of which the parts hold. It is a new node only if they name no other.
    fn build(&mut self, parts: Vec<Part<'d>>) -> Register {
        let span = parts.first().map(|part| part.description.span).unwrap_or_default();
        let mut parts = flattened(parts);
        let register = self.take_bound(&mut parts).unwrap_or_else(|| {
            let is_source = |part: &Part| matches!(part.description.form, Form::Path(..) | Form::Sort(_));
            // A term is made by the one instruction that gives it its parts.
            let is_term = |sort| self.emitter.signature.arity(sort).is_some();
            match parts.iter().position(is_source).map(|position| (position, parts[position].description)) {
                Some((position, Description { form: Form::Path(base, feature), span })) => {
                    parts.remove(position);
                    self.follow(base, *feature, None, *span)
                }
                Some((position, &Description { form: Form::Sort(sort), span }))
                    if sort != Sort::BOTTOM && !is_term(sort) =>
                {
                    parts.remove(position);
                    self.make(sort, span)
                }
                _ => self.make(Sort::TOP, span),
            }
        });
        let parts = self.bind(register, parts);
        self.describe(register, parts);
        register
    }

    /// The feature's value of a node that fits `base`.
    fn follow(&mut self, base: &'d Description, feature: Feature, value: Option<Register>, span: Span) -> Register {
        let holder = self.build(vec![Part::applied(base)]);
        let register = value.unwrap_or_else(|| self.register());
        let signature = self.emitter.signature;
        let shape = Shape::new(signature, signature.domain(feature), [(feature, register, value.is_some())]);
        self.push(Op::Describe(holder, shape), span);
        register
    }

    /// Removes a variable that has a register already, and returns that.
    fn take_bound(&self, parts: &mut Vec<Part>) -> Option<Register> {
        let register = |part: &Part| match part.description.form {
            Form::Variable(variable) => self.bound.get(&variable).copied(),
            _ => None,
        };
        let position = parts.iter().position(|part| register(part).is_some())?;
        register(&parts.remove(position))
    }

    /// Gives the register to the new variables among the parts, and returns the other parts.
    fn bind(&mut self, register: Register, mut parts: Vec<Part<'d>>) -> Vec<Part<'d>> {
        parts.retain(|part| match part.description.form {
            Form::Variable(variable) => *self.bound.entry(variable).or_insert(register) != register,
            _ => true,
        });
        parts
    }

    /// The parts are flat, and their variables are bound.
    pub fn describe(&mut self, register: Register, parts: Vec<Part<'d>>) {
        let mut jobs = vec![Job::Match(register, parts)];
        while let Some(job) = jobs.pop() {
            match job {
                Job::Match(register, parts) => jobs.extend(self.match_node(register, &parts).into_iter().rev()),
                Job::Other(register, sort, part) => self.other(register, sort, part),
            }
        }
    }

    /// Emits what the parts say of the node itself, and returns the remaining work in the order of the text.
    fn match_node(&mut self, register: Register, parts: &[Part<'d>]) -> Vec<Job<'d>> {
        let signature = self.emitter.signature;
        let mut sorts: Vec<(Sort, Span)> = Vec::new();
        let mut values: BTreeMap<Feature, (usize, Vec<Part>)> = BTreeMap::new();
        let mut others = Vec::new();
        for (position, &part) in parts.iter().enumerate() {
            let mut value =
                |feature, part: Part<'d>| part.flatten(&mut values.entry(feature).or_insert((position, Vec::new())).1);
            let Description { form, span } = part.description;
            match form {
                Form::Sort(sort) => sorts.push((*sort, *span)),
                Form::Feature(feature, inner) => {
                    sorts.push((Sort::Type(signature.domain(*feature)), *span));
                    value(*feature, part.inner(inner));
                }
                Form::List(items, _) => {
                    sorts.push((Sort::Type(TypeId::NE_LIST), *span));
                    value(Feature::HD, part.inner(&items[part.skip]));
                    value(Feature::TL, Part { skip: part.skip + 1, ..part });
                }
                Form::Each(collection, items, _) if *items != (Items::Declared { is_optional: true }) => {
                    sorts.push((collection.sort(), *span));
                    others.push((position, part));
                }
                // First, or a type's constraints would be applied to a node that is about to be one that has them.
                Form::Variable(variable) if self.emitter.strategy.promotes => {
                    self.push(Op::Unify(register, self.bound[variable]), *span)
                }
                _ => others.push((position, part)),
            }
        }

        let sort = sorts.iter().fold(Sort::TOP, |meet, &(sort, _)| signature.meet(meet, sort));
        let decisive = sorts.iter().find(|(own, _)| *own == sort).map(|&(_, span)| span);
        // Macros bring parts together that stand far apart.
        let last = sorts.last().filter(|_| !self.emitter.strategy.has_prolog).or(sorts.first());
        let span = decisive.or(sorts.first().zip(last).map(|(first, last)| first.1.to(last.1))).unwrap_or_default();
        let mut jobs: Vec<_> =
            others.into_iter().map(|(position, part)| (position, Job::Other(register, sort, part))).collect();
        match sort {
            // One by one, so that the failure names the two that clash.
            Sort::BOTTOM => sorts.into_iter().for_each(|(sort, span)| self.push(Op::Narrow(register, sort), span)),
            Sort::Type(ty) if !values.is_empty() => {
                let mut slots = Vec::new();
                for (feature, (position, mut parts)) in values {
                    let known = self.take_bound(&mut parts);
                    let value = known.unwrap_or_else(|| self.register());
                    slots.push((feature, value, known.is_some()));
                    jobs.push((position, Job::Match(value, self.bind(value, parts))));
                }
                self.push(Op::Describe(register, Shape::new(signature, ty, slots)), span);
            }
            Sort::TOP => {}
            _ => self.push(Op::Narrow(register, sort), span),
        }
        jobs.sort_by_key(|&(position, _)| position);
        jobs.into_iter().map(|(_, job)| job).collect()
    }

    fn other(&mut self, register: Register, sort: Sort, part: Part<'d>) {
        let span = part.description.span;
        match &part.description.form {
            Form::Variable(variable) => self.push(Op::Unify(register, self.bound[variable]), span),
            Form::Path(base, feature) => drop(self.follow(base, *feature, Some(register), span)),
            Form::Call(relation, arguments) => {
                self.pending.push(Pending::Call { relation: *relation, arguments, result: Some(register), span });
            }
            Form::Sum(coefficients, arguments) => {
                let coefficients = coefficients.iter().copied().chain([-1]).collect();
                let relation = self.emitter.linear(Linear { coefficients, comparison: Comparison::Equal }, true);
                self.pending.push(Pending::Call { relation, arguments, result: Some(register), span });
            }
            Form::Aside(inner) => drop(self.build(vec![part.inner(inner)])),
            Form::Bag(items) => {
                let items = items.iter().map(|item| self.build(vec![part.inner(item)])).collect();
                self.push(Op::Bag(register, items), span);
            }
            Form::Each(collection, items, item) => self.each(register, (*collection, *items), item, span),
            Form::Frame(frame, input) => {
                let relation = self.emitter.add(Relation::new("keep", Kind::Frame(frame.clone()), 2, false, span));
                let input = self.build(vec![part.inner(input)]);
                self.call_on(relation, vec![register, input], false, span);
            }
            Form::Barrier => self.push(Op::Barrier(register), span),
            Form::Set(elements, true) => self.push(Op::Set(register, elements.clone()), span),
            Form::Set(elements, false) => {
                let (set, test) =
                    (self.make(Sort::TOP, span), if part.tested { BuiltIn::Apart } else { BuiltIn::Unequal });
                self.push(Op::Set(set, elements.clone()), span);
                let call = Call { relation: test.id(), arguments: [register, set].into(), guard: self.in_head, span };
                self.pending.push(Pending::Ready(call));
            }
            Form::Along(regex, parts) => {
                let relation = regex.as_ref().map_or(BuiltIn::Computed.id(), |regex| {
                    let name = format!("<{}>", regex.text(self.emitter.signature));
                    self.emitter.add(Relation::new(name, Kind::Path(regex.clone()), 2, false, span))
                });
                let position = self.pending.len();
                let parts = parts.iter().rev().map(|part| self.build(vec![Part::applied(part)]));
                let arguments = [register].into_iter().chain(parts).collect();
                self.pending.insert(position, Pending::Ready(Call { relation, arguments, guard: false, span }));
            }
            Form::Or(alternatives) => {
                let refuted = part
                    .tested
                    .then(|| Form::And(alternatives.iter().cloned().map(Description::negated).collect()).at(span));
                self.disjunction(register, part, alternatives, refuted.as_ref());
            }
            Form::Not(inner) if !inner.is_negatable() => self.negation_by_search(register, inner, span),
            Form::Not(inner) if sort != Sort::BOTTOM => self.negation(register, sort, part, inner),
            _ => {}
        }
    }
}

/// Moves the comparisons to the front, with the arithmetic that feeds them. They are never split, so
/// their place does not show, and they often exist to stop a recursion that the text has before them.
fn tests_first(emitter: &Emitter, calls: Vec<Call>) -> Vec<Call> {
    let (mut needed, mut first, mut others) = (FxHashSet::default(), Vec::new(), Vec::new());
    for call in calls.into_iter().rev() {
        let relation = emitter.relation(call.relation);
        let is_arithmetic = matches!(
            relation.kind,
            Kind::BuiltIn(BuiltIn::Unequal | BuiltIn::Apart | BuiltIn::Range | BuiltIn::Number | BuiltIn::Computed)
                | Kind::Constraint(Constraint::Linear(_) | Constraint::Times)
        );
        if is_arithmetic
            && (!relation.has_result || call.arguments.last().is_some_and(|result| needed.contains(result)))
        {
            needed.extend(call.arguments.iter().copied());
            first.push(call);
        } else {
            others.push(call);
        }
    }
    first.into_iter().rev().chain(others.into_iter().rev()).collect()
}

pub(super) fn flattened(parts: Vec<Part>) -> Vec<Part> {
    let mut flat = Vec::new();
    parts.into_iter().for_each(|part| part.flatten(&mut flat));
    flat
}
