//! `forall` and `not`. In general the engine searches the range for solutions. Two common cases need no search:
//! the negation of tests is their opposite, and a range over the members of a list is a recursion along it.

use super::description::{Description, Form, Goal, Variable, Variables};
use super::each::{Collection, Traversal};
use super::emit::{ClauseEmitter, Draft, Part};
use super::formula::{Formula, as_comparison};
use super::resolve::{Context, Resolver};
use super::sequel;
use super::wording::Wording;
use crate::program::{BuiltIn, Items, Kind, Piece, Register, RelationId};
use crate::sets::Constraint;
use crate::signature::{Signature, Sort, TypeId};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Connective, Expr};

/// A variable that occurs outside it stands for its node. Any other is its own.
#[derive(Clone, Debug)]
pub(super) struct Quantifier {
    pub range: Vec<Goal>,
    /// What holds for each solution of the range. For `not`, that is `fail`.
    pub scope: Vec<Goal>,
    /// Variables that only its text has, since it was made from a part of a larger one.
    shown: Vec<Variable>,
    written: Written,
    pub span: Span,
}

/// What the text at a quantifier's span is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Written {
    Goal,
    /// A negative description of the one node outside.
    Negation,
    /// Its range, in a principle.
    Antecedent,
}

impl Quantifier {
    pub fn goal(range: Vec<Goal>, scope: Vec<Goal>, written: Written, span: Span) -> Goal {
        Goal::Forall(Box::new(Quantifier { range, scope, shown: Vec::new(), written, span }))
    }

    pub fn variables(&self, found: &mut Vec<Variable>) {
        found.extend(&self.shown);
        self.range.iter().chain(&self.scope).for_each(|goal| goal.variables(found));
    }

    fn is_negation(&self) -> bool {
        matches!(self.scope[..], [Goal::Fail(_)])
    }

    /// The goals for a part of it, which is shown as the whole is.
    fn part(&self, range: Vec<Goal>, scope: Vec<Goal>, outer: &[Description]) -> Vec<Goal> {
        if range.is_empty() {
            return scope;
        }
        let shown = outer.iter().filter_map(Description::as_variable).collect();
        vec![Goal::Forall(Box::new(Quantifier { range, scope, shown, ..*self }))]
    }
}

impl Resolver<'_> {
    pub fn is_quantifier(&self, expr: &Expr) -> bool {
        self.negated_goals(expr).is_some() || self.built_in_call(expr, "forall").is_some()
    }

    /// What follows `not`. With a parenthesis after it, that word has been read as the name of a relation.
    pub fn negated_goals(&self, expr: &Expr) -> Option<Expr> {
        let kind = match &*expr.kind {
            ast::Kind::Unless(goals) => return Some(goals.clone()),
            ast::Kind::Binary(test, [left, right]) if test.is_test() => match self.built_in_call(left, "not")? {
                [left] => ast::Kind::Binary(*test, [left.clone(), right.clone()]),
                _ => return None,
            },
            _ => ast::Kind::Chain(Connective::Comma, self.built_in_call(expr, "not")?.into()),
        };
        Expr::new(kind, expr.span).ok()
    }

    pub fn quantifier(&mut self, expr: &Expr) -> Option<Goal> {
        self.quantifiers.push(expr.span);
        let (range, scope) = match (self.negated_goals(expr), self.built_in_call(expr, "forall")) {
            (Some(negated), _) => {
                let outer = std::mem::replace(&mut self.is_negating, true);
                let range = self.goals(Some(&negated));
                self.is_negating = outer;
                (range, vec![Goal::Fail(expr.span)])
            }
            (_, Some([range, scope])) => (self.goals(Some(range)), self.goals(Some(scope))),
            _ => {
                let error = Diagnostic::error("`forall` takes a range and a scope").at(expr.span);
                self.mistake(error.help("several goals stand in parentheses: `forall((G1, G2), (H1 or H2))`"));
                return None;
            }
        };
        Some(Quantifier::goal(range, scope, Written::Goal, expr.span))
    }

    /// A side of an equation. Under `not` its macros are expanded, if that leaves something that `~` can negate.
    pub fn side(&mut self, expr: &Expr) -> Description {
        fn is_closed(expr: &Expr) -> bool {
            !matches!(&*expr.kind, ast::Kind::Variable(name) if &**name != "_") && expr.kind.children().all(is_closed)
        }
        if self.is_negating && is_closed(expr) {
            let others = std::mem::take(self.diagnostics);
            let tested = self.description_in(Context::Negation, expr);
            if std::mem::replace(self.diagnostics, others).is_empty() && tested.is_small_test() {
                return tested;
            }
        }
        self.description(expr)
    }
}

impl ClauseEmitter<'_, '_, '_> {
    pub fn quantifier(&mut self, quantifier: &Quantifier) {
        let (span, mut posts) = (quantifier.span, false);
        for goal in &quantifier.range {
            sequel::calls_of(goal, &mut |callee| posts |= self.emitter.relation(callee).posts);
        }
        if posts {
            let error = Diagnostic::error("a negation or a range only tests, and this one posts a constraint").at(span);
            self.emitter.errors.push(error.help("a rule's guard says that a constraint is not there with `absent(…)`"));
        }
        let outer = self.shared_variables(|found| quantifier.variables(found), span);
        let mut inversion = Inversion::new(self.emitter.signature, &mut self.emitter.variables, quantifier, &outer);
        if let Some(formula) = quantifier.is_negation().then(|| inversion.all(&quantifier.range)).flatten() {
            let goals = quantifier.part(inversion.presupposed, formula.negated().goals(span), &outer);
            self.goals_apart(&goals, &outer);
        } else if !self.over_members(quantifier, &outer) {
            self.by_search(quantifier, &outer);
        }
    }

    /// For a description without a negation normal form.
    pub fn negation_by_search(&mut self, register: Register, inner: &Description, span: Span) {
        let node = self.emitter.variables.add("", Span::default());
        self.bound.insert(node, register);
        let (outer, scope) = ([Form::Variable(node).at(span)], vec![Goal::Fail(span)]);
        let range = vec![Goal::Equal(outer[0].clone(), inner.clone())];
        self.by_search(&Quantifier { range, scope, shown: Vec::new(), written: Written::Negation, span }, &outer);
    }

    /// False unless the range takes a member of something that is there outside.
    fn over_members(&mut self, quantifier: &Quantifier, outer: &[Description]) -> bool {
        let (span, mut range) = (quantifier.span, quantifier.range.clone());
        let is_outer = |variable| outer.iter().any(|one| one.as_variable() == Some(variable));
        let is_generator = |form: &Form| matches!(form, Form::Call(RelationId::MEMBER, list) if list[0].path_from().is_some_and(|from| is_outer(from.0)));
        let mut found = range.iter_mut().enumerate();
        let Some((position, generator)) =
            found.find_map(|(at, goal)| Some((at, goal.operands_mut().find_map(|side| side.find(&is_generator))?)))
        else {
            return false;
        };
        let Some(list) = generator.parts_mut().next() else { return false };
        let Some(collection) = list.as_variable() else {
            let path = self.emitter.variables.name(list);
            let inner = quantifier.part(range, quantifier.scope.clone(), outer);
            self.goals_apart(&quantifier.part(vec![path], inner, outer), outer);
            return true;
        };
        let mut item = Form::Variable(self.emitter.variables.add("Item", span)).at(generator.span);
        *generator = item.clone();
        if let Goal::Equal(left, right) = &range[position]
            && let [Some(left), Some(right)] = [left, right].map(Description::as_variable)
            && !is_outer(left)
            && !is_outer(right)
        {
            item.form = Form::Variable(left.min(right));
            range.remove(position);
        }

        let goals = quantifier.part(range, quantifier.scope.clone(), outer);
        let mut used = Vec::new();
        goals.iter().for_each(|goal| goal.variables(&mut used));
        // The collection itself is shown as what is left of it.
        let is_passed = |one: &&Description| one.as_variable() != Some(collection) || used.contains(&collection);
        let shared: Vec<_> = outer.iter().filter(is_passed).cloned().collect();
        let all: Vec<_> = [Form::Variable(collection).at(span)].into_iter().chain(shared.iter().cloned()).collect();
        let traversal = Traversal {
            collection: Collection::Either,
            items: Items::Quantified,
            item: &item,
            goals: &goals,
            shared: &shared,
            wording: self.wording(quantifier, &all),
            span,
        };
        let relation = self.emitter.traversal(&traversal);
        self.call_later(relation, None, &all, span);
        true
    }

    /// The range and the scope are relations on the variables outside, and then on those that they share.
    fn by_search(&mut self, quantifier: &Quantifier, outer: &[Description]) {
        let span = quantifier.span;
        let [mut own, in_scope] = [&quantifier.range, &quantifier.scope].map(|goals| {
            let mut found = Vec::new();
            goals.iter().for_each(|goal| goal.variables(&mut found));
            found.sort_unstable();
            found.dedup();
            found
        });
        own.retain(|&variable| {
            in_scope.contains(&variable) && outer.iter().all(|one| one.as_variable() != Some(variable))
        });
        let all: Vec<_> =
            outer.iter().cloned().chain(own.into_iter().map(|one| Form::Variable(one).at(span))).collect();
        let mut calls = Vec::new();
        for (kind, goals) in [(Kind::Range, &quantifier.range), (Kind::Scope { outer: outer.len() }, &quantifier.scope)]
        {
            if calls.is_empty() || !quantifier.is_negation() {
                let relation =
                    self.emitter.auxiliary(kind, vec![Draft { goals, ..Draft::about(&all, span) }], None, span);
                calls.push(Goal::Call(relation, all.clone(), span));
            }
        }
        // The last argument of a `forall` lists the solutions that it has dealt with.
        let (served, mut draft) =
            (Form::Sort(Sort::TOP).at(span), Draft { goals: &calls, ..Draft::about(outer, span) });
        draft.head.extend((!quantifier.is_negation()).then(|| vec![Part::applied(&served)]));
        let relation = self.emitter.auxiliary(Kind::Forall, vec![draft], None, span);
        self.emitter.relation_mut(relation).wording = self.wording(quantifier, outer);
        let mut arguments = self.registers_of(outer);
        arguments.extend((!quantifier.is_negation()).then(|| self.make(Sort::Type(TypeId::E_LIST), span)));
        self.call_on(relation, arguments, false, span);
    }

    fn wording(&self, quantifier: &Quantifier, arguments: &[Description]) -> Box<[Piece]> {
        let wording = Wording::new(self.emitter, arguments, 0);
        match quantifier.written {
            Written::Goal => wording.source(quantifier.span),
            Written::Negation => wording.piece(Piece::Argument(0)).text(" = ").source(quantifier.span),
            Written::Antecedent if quantifier.is_negation() => wording.text("not (").source(quantifier.span).text(")"),
            Written::Antecedent => wording.text("forall((").source(quantifier.span).text("), …)"),
        }
        .finish()
    }
}

/// Finds the formula that a range is, if it only tests the nodes outside.
struct Inversion<'a> {
    signature: &'a Signature,
    variables: &'a mut Variables,
    outer: Vec<Variable>,
    /// Each occurrence of a variable in the range.
    mentioned: Vec<Variable>,
    /// A test is false too where a path does not exist, or an operand is of the wrong kind. Its opposite holds only if these do.
    presupposed: Vec<Goal>,
}

impl<'a> Inversion<'a> {
    fn new(signature: &'a Signature, variables: &'a mut Variables, of: &Quantifier, outer: &[Description]) -> Self {
        let (outer, mut mentioned) = (outer.iter().filter_map(Description::as_variable).collect(), Vec::new());
        of.range.iter().for_each(|goal| goal.variables(&mut mentioned));
        Inversion { signature, variables, outer, mentioned, presupposed: Vec::new() }
    }

    fn all(&mut self, goals: &[Goal]) -> Option<Formula> {
        goals.iter().map(|goal| self.formula(goal)).collect::<Option<_>>().map(Formula::All)
    }

    /// For a part that need not hold, and so can presuppose nothing.
    fn optional(&mut self, goals: &[Goal]) -> Option<Formula> {
        let presupposed = self.presupposed.len();
        self.all(goals).filter(|_| self.presupposed.len() == presupposed)
    }

    fn formula(&mut self, goal: &Goal) -> Option<Formula> {
        match goal {
            Goal::Fail(_) => Some(Formula::FALSE),
            Goal::Or(branches, _) => {
                branches.iter().map(|goals| self.optional(goals)).collect::<Option<_>>().map(Formula::Any)
            }
            Goal::Forall(inner) if inner.is_negation() => {
                // What the inner one does not own, it shares with the rest of the range.
                let mut inside = Vec::new();
                inner.variables(&mut inside);
                let is_outer = |variable: &Variable| self.outer.contains(variable);
                inside.iter().all(is_outer).then(|| self.optional(&inner.range).map(Formula::negated))?
            }
            Goal::Equal(left, right) => self.literal(goal, left.span.to(right.span)),
            Goal::Call(.., span) | Goal::Linear(.., span) => self.literal(goal, *span),
            Goal::Forall(_) | Goal::Implies(..) | Goal::When(_) | Goal::Case(_) => None,
        }
    }

    fn literal(&mut self, goal: &Goal, span: Span) -> Option<Formula> {
        let mut goal = as_comparison(goal.clone(), span);
        goal.operands_mut().for_each(|side| self.erase_lone_variables(side));
        let (int, set) = (Sort::Type(TypeId::INT), Sort::Type(TypeId::SET));
        let kinds = match &goal {
            Goal::Equal(left, right) => {
                let (node, test) = if left.is_small_test() { (right, left) } else { (left, right) };
                if test.is_small_test() {
                    let (variable, path) = node.path_from().filter(|(variable, _)| self.outer.contains(variable))?;
                    let node = Form::Variable(variable).at(node.span);
                    return Formula::literal(Goal::Equal(node, test.clone().under_path(&path)), span);
                }
                [Sort::TOP; 2]
            }
            Goal::Call(relation, ..) if *relation == BuiltIn::Unequal.id() => [Sort::TOP; 2],
            Goal::Call(relation, ..)
                if [Constraint::In, Constraint::NotIn].iter().any(|own| RelationId::of(own) == *relation) =>
            {
                [int, set]
            }
            Goal::Call(relation, ..) if *relation == RelationId::of(&Constraint::Distinct) => return None,
            Goal::Call(relation, ..) => relation.opposite().map(|_| [set; 2])?,
            _ => [int; 2],
        };
        for (position, side) in goal.operands_mut().enumerate() {
            self.operand(side, kinds[position.min(1)])?;
        }
        Formula::literal(goal, span)
    }

    /// Makes it a constant, or a variable that is known to be of that kind.
    fn operand(&mut self, side: &mut Description, kind: Sort) -> Option<()> {
        let (signature, span) = (self.signature, side.span);
        let is_constant = |sort| signature.is_species(sort) && signature.is_featureless(sort);
        if matches!(side.form, Form::Set(_, true)) || side.as_sort(signature).is_some_and(is_constant) {
            return signature.subsumes(kind, side.bound(signature)).then_some(());
        }
        let (_, path) = side.path_from().filter(|(variable, _)| self.outer.contains(variable))?;
        self.presupposed.extend((!path.is_empty()).then(|| self.variables.name(side)));
        self.presupposed.extend((kind != Sort::TOP).then(|| Goal::Equal(side.clone(), Form::Sort(kind).at(span))));
        Some(())
    }

    fn erase_lone_variables(&self, description: &mut Description) {
        let is_lone = |variable| {
            !self.outer.contains(&variable) && self.mentioned.iter().filter(|&&one| one == variable).count() == 1
        };
        if description.as_variable().is_some_and(is_lone) {
            description.form = Form::Sort(Sort::TOP);
        }
        description.parts_mut().for_each(|part| self.erase_lone_variables(part));
    }
}
