//! Macros. An argument is lowered where its parameter stands, in the environment of the call.

use std::cell::Cell;

use super::lowering::{Lowering, numbered};
use super::namespace::Macro;
use super::signature::ATOM;
use super::term::{Term, Value};
use crate::source::Diagnostic;
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING};

/// A few macros that each use the next one twice would fill the memory.
const MOST_EXPANSIONS: usize = 100_000;
const MOST_SUBSTITUTIONS: usize = 10 * MOST_EXPANSIONS;
const DEEPEST: usize = 100;

/// What the variables of a term mean.
#[derive(Default)]
pub(super) struct Environment<'e> {
    /// Keeps the variables of one expansion apart from all others.
    number: usize,
    parameters: Vec<Parameter<'e>>,
    /// Those that `^` binds, each with a number of its own.
    narrow: Vec<(&'e str, usize)>,
    /// Each pattern of the head that a variable of the call has met.
    matched: Vec<(&'e Term, Closure<'e>)>,
    /// What a variable that the head repeats has met, where one of the two is a variable of the call.
    equated: Vec<[Closure<'e>; 2]>,
}

struct Parameter<'e> {
    name: &'e str,
    argument: Closure<'e>,
    is_node: bool,
    /// The `type` of `X-type`.
    guard: Option<&'e Term>,
    is_used: Cell<bool>,
}

pub(super) type Closure<'e> = (&'e Term, &'e Environment<'e>);

impl<'e> Environment<'e> {
    /// For a goal, which is in no macro.
    pub fn binding(&self, variables: impl Iterator<Item = (&'e str, usize)>) -> Environment<'e> {
        Environment { narrow: variables.chain(self.narrow.iter().copied()).collect(), ..Environment::default() }
    }

    pub fn name(&self, variable: &str) -> Box<str> {
        numbered(variable, self.narrow.iter().find(|(name, _)| *name == variable).map_or(self.number, |&(_, own)| own))
    }

    fn parameter(&self, term: &Term) -> Option<&Parameter<'e>> {
        term.variable().and_then(|name| self.parameters.iter().find(|parameter| parameter.name == name))
    }

    /// Whether the argument has the pattern's shape, as far as that has one.
    fn bind(&mut self, pattern: &'e Term, argument: Closure<'e>, is_node: bool) -> bool {
        let guarded = pattern.sides("-").filter(|[variable, _]| is_node && variable.variable().is_some());
        let (pattern, guard) = guarded.map_or((pattern, None), |[variable, guard]| (variable, Some(guard)));
        let (term, outer) = text_of(argument);
        let all = |this: &mut Self, patterns: &'e [Term], terms: &'e [Term]| {
            patterns.len() == terms.len()
                && patterns.iter().zip(terms).all(|(one, term)| this.bind(one, (term, outer), is_node))
        };
        match (&pattern.value, &term.value) {
            _ if let Some(first) = self.parameter(pattern).filter(|_| !is_node) => self.agree(first.argument, argument),
            (Value::Variable(name), _) => {
                self.parameters.extend((&**name != "_").then(|| Parameter {
                    name,
                    argument,
                    is_node,
                    guard,
                    is_used: Cell::new(false),
                }));
                true
            }
            (_, Value::Variable(_)) => {
                self.matched.push((pattern, argument));
                true
            }
            (Value::Compound(name, patterns), Value::Compound(other, terms)) => {
                name == other && all(self, patterns, terms)
            }
            (Value::List(patterns, rest), Value::List(terms, tail)) => {
                let terms = terms.get(..patterns.len()).filter(|_| rest.variable() == Some("_")).unwrap_or(terms);
                all(self, patterns, terms) && self.bind(rest, (tail, outer), is_node)
            }
            (Value::Integer(wanted), Value::Integer(found)) => wanted == found,
            _ => false,
        }
    }

    /// Whether the two arguments unify as terms.
    fn agree(&mut self, first: Closure<'e>, second: Closure<'e>) -> bool {
        let both @ [(first, outer), (second, other)] = [first, second].map(text_of);
        let mut all = |firsts: &'e [Term], seconds: &'e [Term]| {
            firsts.len() == seconds.len() && firsts.iter().zip(seconds).all(|(a, b)| self.agree((a, outer), (b, other)))
        };
        match (&first.value, &second.value) {
            (Value::Variable(_), _) | (_, Value::Variable(_)) => {
                self.equated.push(both);
                true
            }
            (Value::Compound(name, firsts), Value::Compound(same, seconds)) => name == same && all(firsts, seconds),
            (Value::List(firsts, rest), Value::List(seconds, tail)) => {
                all(firsts, seconds) && self.agree((rest, outer), (tail, other))
            }
            _ => first.outline() == second.outline(),
        }
    }
}

/// The term that stands here once the parameters are replaced.
pub(super) fn text_of(mut closure: Closure) -> Closure {
    while let Some(parameter) = closure.1.parameter(closure.0) {
        closure = parameter.argument;
    }
    closure
}

/// Whether the body has one of the pattern's variables within an `a_` atom.
fn is_prolog(pattern: &Term, body: &Term) -> bool {
    let (mut own, mut is_found) = (Vec::new(), false);
    pattern.each(&mut |part| own.extend(part.variable().filter(|name| *name != "_")));
    body.each(&mut |part| {
        if let Some((ATOM, [inner])) = part.functor() {
            inner.each(&mut |part| is_found |= part.variable().is_some_and(|name| own.contains(&name)));
        }
    });
    is_found && pattern.functor().is_none_or(|(name, _)| name != ATOM)
}

fn runaway(message: String) -> Diagnostic {
    Diagnostic::error(message).help("define a function or a relation instead")
}

impl Lowering<'_> {
    /// A variable as a description.
    pub fn parameter(&mut self, name: &str, (term, environment): Closure) -> Expr {
        match environment.parameter(term) {
            Some(_) if self.substitutions > MOST_SUBSTITUTIONS => Expr::anything(term.span),
            Some(parameter) if !parameter.is_node || self.is_test => {
                self.substitutions += 1;
                match parameter.is_node {
                    _ if self.substitutions > MOST_SUBSTITUTIONS => {
                        self.mistake(runaway("this argument grows too large".into()), term.span)
                    }
                    true => self.node(parameter, environment),
                    false => self.description(parameter.argument),
                }
            }

            _ => {
                let own = environment.parameters.iter().filter(|parameter| parameter.name == name);
                own.for_each(|parameter| parameter.is_used.set(true));
                self.observes_identity |= self.is_test && name != "_";
                self.variable(&environment.name(name), term.span)
            }
        }
    }

    /// All that is said of a parameter of `:=`.
    fn node(&mut self, parameter: &Parameter, environment: &Environment) -> Expr {
        let span = parameter.argument.0.span;
        let mut parts =
            vec![self.variable(&environment.name(parameter.name), span), self.description(parameter.argument)];
        parts.extend(parameter.guard.map(|guard| self.description((guard, environment))));
        self.chain(Connective::Ampersand, parts, span)
    }

    /// What follows `@`. Each definition that fits is an alternative.
    pub fn expand(&mut self, call: Closure) -> Expr {
        let (term, outer) = text_of(call);
        let Some((indicator, (name, arguments))) = term.indicator().zip(term.functor()) else {
            return self.mistake(Diagnostic::error("expected the name of a macro"), term.span);
        };
        let Some(definitions) = self.namespace.macros.get(&indicator) else {
            let known = self.namespace.macros.keys().map(|(name, arity)| (&**name, *arity));
            return self.unknown("macro", (name, arguments.len()), known, term.span);
        };
        self.expansions += 1;
        let is_recursive = self.expanding.len() > DEEPEST && self.expanding.contains(&indicator);
        let is_too_deep = is_recursive || self.expanding.len() > MAX_NESTING;
        if is_too_deep || self.expansions > MOST_EXPANSIONS {
            let is_first = is_too_deep && self.expansions <= MOST_EXPANSIONS || self.expansions == MOST_EXPANSIONS + 1;
            self.expansions = MOST_EXPANSIONS + 2;
            let fault = if is_recursive { "uses itself" } else { "grows too large" };
            let error = runaway(format!("the macro `{name}` {fault}"));
            return if is_first { self.mistake(error, term.span) } else { Expr::anything(term.span) };
        }
        self.expanding.push(indicator);
        let mut alternatives: Vec<_> =
            definitions.iter().filter_map(|one| self.instance(one, arguments, outer)).collect();
        self.expanding.pop();
        match alternatives.len() {
            0 => {
                let message = format!("no definition of the macro `{name}` fits these arguments, so this fails");
                self.mistake(Diagnostic::warning(message), term.span);
                self.chain(Connective::Semicolon, alternatives, term.span)
            }
            1 => alternatives.remove(0),
            _ => self.chain(Connective::Semicolon, alternatives, term.span),
        }
    }

    fn instance(&mut self, definition: &Macro, arguments: &[Term], outer: &Environment) -> Option<Expr> {
        let mut environment = Environment { number: self.fresh_number(), ..Environment::default() };
        let mut pairs = definition.parameters.iter().zip(arguments);
        pairs
            .all(|(pattern, argument)| environment.bind(pattern, (argument, outer), definition.is_logical))
            .then_some(())?;
        let mut parts = vec![self.description((&definition.body, &environment))];
        // An argument is applied once, however often its node occurs: its disjunctions must not multiply.
        for parameter in environment.parameters.iter().filter(|parameter| parameter.is_used.get()) {
            let node = self.node(parameter, &environment);
            parts.push(self.expr(Kind::Aside(node), parameter.argument.0.span));
        }
        for &(pattern, variable) in &environment.matched {
            let lower = if is_prolog(pattern, &definition.body) { Self::prolog_term } else { Self::description };
            let both = vec![self.description(variable), lower(self, (pattern, &environment))];
            let both = self.chain(Connective::Ampersand, both, variable.0.span);
            parts.push(self.expr(Kind::Aside(both), variable.0.span));
        }
        for &[first, second] in &environment.equated {
            let both = vec![self.description(first), self.description(second)];
            let both = self.chain(Connective::Ampersand, both, second.0.span);
            parts.push(self.expr(Kind::Aside(both), second.0.span));
        }
        if parts.len() == 1 {
            parts.pop()
        } else {
            Some(self.chain(Connective::Ampersand, parts, definition.body.span))
        }
    }
}
