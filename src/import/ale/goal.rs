//! Goals. ALE's and Prolog's have the same control, and differ in what their arguments are.

use super::lowering::Lowering;
use super::macros::{Closure, Environment};
use super::term::Term;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Expr, Kind, Operator};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Language {
    Ale,
    Prolog,
}

/// The variable that a cut in this clause goes back to, once there is a cut.
type Barrier = Option<Box<str>>;

impl Lowering<'_> {
    /// The goals of a clause.
    pub fn body(&mut self, closure: Closure, language: Language) -> Vec<Expr> {
        let mut barrier = None;
        let goal = self.goal(closure, language, &mut barrier);
        barrier.map(|barrier| self.raise(&barrier, goal.span)).into_iter().chain([goal]).collect()
    }

    /// A goal that keeps its cuts to itself.
    pub fn opaque(&mut self, closure: Closure, language: Language) -> Expr {
        let (mut goals, span) = (self.body(closure, language), closure.0.span);
        if goals.len() == 1 {
            return goals.remove(0);
        }
        let only = self.chain(Connective::Comma, goals, span);
        self.chain(Connective::Or, vec![only], span)
    }

    /// A branch of a disjunction that, once the condition holds, cuts the later branches off.
    pub fn committed(&mut self, condition: Expr, then: Expr, span: Span) -> Expr {
        let barrier = self.fresh("Barrier");
        let goals = vec![self.raise(&barrier, span), condition, self.cut(&barrier, span), then];
        self.chain(Connective::Comma, goals, span)
    }

    fn raise(&mut self, barrier: &str, span: Span) -> Expr {
        let height = self.expr(Kind::Barrier, span);
        self.equation(barrier, height)
    }

    fn cut(&mut self, barrier: &str, span: Span) -> Expr {
        let barrier = self.variable(barrier, span);
        self.call("cut to", vec![barrier], span)
    }

    fn goal(&mut self, (term, environment): Closure, language: Language, barrier: &mut Barrier) -> Expr {
        let span = term.span;
        let Some((name, arguments)) = term.functor() else {
            let fault =
                if term.variable().is_some() { "a variable as a goal is not supported" } else { "expected a goal" };
            self.mistake(Diagnostic::error(fault), span);
            return self.call("true", Vec::new(), span);
        };
        if let Some(plain) = (language == Language::Prolog).then(|| self.first_order(term)).flatten() {
            return self.goal((&plain, environment), language, barrier);
        }
        let argument = |this: &mut Self, term| match language {
            Language::Ale => this.description((term, environment)),
            Language::Prolog => this.prolog_term((term, environment)),
        };
        let kind = match (name, arguments, language) {
            ("true", [], _) => Kind::Chain(Connective::Comma, Vec::new()),
            ("fail" | "false", [], _) => return self.call("fail", Vec::new(), span),
            ("!", [], _) => {
                let barrier = barrier.get_or_insert_with(|| self.fresh("Barrier")).clone();
                return self.cut(&barrier, span);
            }
            (",", [_, _], _) => Kind::Chain(
                Connective::Comma,
                term.chain(",").map(|part| self.goal((part, environment), language, barrier)).collect(),
            ),
            (";" | "->", [_, _], _) => Kind::Chain(
                Connective::Or,
                term.chain(";").map(|part| self.branch((part, environment), language, barrier)).collect(),
            ),
            ("\\+", [goal], _) | ("not", [goal], Language::Prolog) => {
                let (goal, failure) = (self.opaque((goal, environment), language), self.call("fail", Vec::new(), span));
                Kind::Chain(
                    Connective::Or,
                    vec![self.committed(goal, failure, span), self.call("true", Vec::new(), span)],
                )
            }
            ("once", [goal], Language::Prolog) => {
                let (goal, success) = (self.opaque((goal, environment), language), self.call("true", Vec::new(), span));
                Kind::Chain(Connective::Or, vec![self.committed(goal, success, span)])
            }
            ("prolog", [goal], Language::Ale) | ("call", [goal], Language::Prolog) => {
                return self.opaque((goal, environment), Language::Prolog);
            }
            ("=", [left, right], _) => Kind::Binary(Operator::Equal, [argument(self, left), argument(self, right)]),
            ("when", [condition, goal], Language::Ale) => self.when(condition, (goal, environment)),
            _ => {
                let arguments = arguments.iter().map(|term| argument(self, term)).collect();
                return if language == Language::Ale {
                    self.literal(name, arguments, span)
                } else {
                    self.prolog_call(name, arguments, span)
                };
            }
        };
        self.expr(kind, span)
    }

    fn branch(&mut self, closure @ (term, environment): Closure, language: Language, barrier: &mut Barrier) -> Expr {
        let Some([condition, then]) = term.sides("->") else { return self.goal(closure, language, barrier) };
        let (condition, then) =
            (self.opaque((condition, environment), language), self.goal((then, environment), language, barrier));
        self.committed(condition, then, term.span)
    }

    pub fn literal(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        let is_identity = (name, arguments.len()) == ("=@", 2);
        self.observes_identity |= is_identity;
        if is_identity || span.in_library() || self.namespace.relations.contains(&(name.into(), arguments.len())) {
            return self.call(name, arguments, span);
        }
        if self.namespace.predicates.contains(&(name.into(), arguments.len())) {
            let error = Diagnostic::error(format!("`{name}` is a predicate of Prolog, and no relation"));
            self.mistake(
                error.help("a relation's fact ends in `if true`, and Prolog is called with `prolog(…)`"),
                span,
            );
        }
        let known = self.namespace.relations.iter().map(|(name, arity)| (&**name, *arity));
        self.unknown("relation", (name, arguments.len()), known, span);
        self.call("true", Vec::new(), span)
    }

    fn when(&mut self, condition: &Term, (goal, outer): Closure) -> Kind {
        let mut narrow = Vec::new();
        condition.each(&mut |part| {
            part.sides("^").into_iter().for_each(|[bound, _]| bound.each(&mut |one| narrow.extend(one.variable())))
        });
        let number = self.fresh_number();
        let environment: Environment = outer.binding(narrow.into_iter().map(|name| (name, number)));
        let (condition, goals) =
            (self.condition((condition, &environment)), self.body((goal, &environment), Language::Ale));
        Kind::When([condition, self.chain(Connective::Comma, goals, goal.span)])
    }

    fn condition(&mut self, (term, environment): Closure) -> Expr {
        let kind = match term.functor() {
            Some(("^", [_, inner])) => return self.condition((inner, environment)),
            Some((operator @ ("," | ";"), [_, _])) => {
                let parts = term.chain(operator).map(|part| self.condition((part, environment))).collect();
                Kind::Chain(if operator == "," { Connective::Comma } else { Connective::Or }, parts)
            }
            Some(("=", [subject, pattern])) => {
                let subject = subject.chain("^").last().unwrap_or(subject);
                Kind::Binary(
                    Operator::Equal,
                    [self.description((subject, environment)), self.test((pattern, environment))],
                )
            }
            // The compiler says what a condition is.
            _ => return Expr::anything(term.span),
        };
        self.expr(kind, term.span)
    }
}
