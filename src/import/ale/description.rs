//! Descriptions, and the Prolog terms within them.

use super::lowering::Lowering;
use super::macros::{Closure, Environment, text_of};
use super::signature::ATOM;
use super::term::{Term, Value};
use crate::program::{CELL, NIL};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Expr, Kind, Name};

impl Lowering<'_> {
    pub fn description(&mut self, closure @ (term, environment): Closure) -> Expr {
        let span = term.span;

        let kind = match &term.value {
            Value::Variable(name) => return self.parameter(name, closure),
            Value::Integer(int) => return self.named(&int.to_string(), Vec::new(), span),
            Value::Text(_) => {
                return self
                    .mistake(Diagnostic::error("a string is no description").help("write an atom: `(a_ word)`"), span);
            }
            Value::List(items, tail) => {
                let items = self.descriptions(items, environment);
                Kind::List(items, (tail.atom() != Some(NIL)).then(|| self.description((tail, environment))))
            }
            Value::Compound(name, arguments) => match (&**name, &arguments[..]) {
                (NIL, []) => Kind::List(Vec::new(), None),
                (",", [_, _]) => Kind::Chain(Connective::Ampersand, self.descriptions(term.chain(","), environment)),
                (";", [_, _]) => Kind::Chain(Connective::Semicolon, self.descriptions(term.chain(";"), environment)),
                (":", [feature, value]) => {
                    let value = self.description((value, environment));
                    let mut description = self.under(text_of((feature, environment)).0, value);
                    description.span = span;
                    return description;
                }
                ("@", [call]) => return self.expand((call, environment)),
                (ATOM, [inner]) if text_of((inner, environment)).0.variable().is_some() => Kind::Chain(
                    Connective::Ampersand,
                    vec![self.prolog_term((inner, environment)), self.call(ATOM, Vec::new(), span)],
                ),
                (ATOM, [inner]) => return self.prolog_term((inner, environment)),
                // Up to ALE 3.2 the colon is the looser, so `f:[g] == [h]` is an equation under `f`.
                ("==", [left, right]) if let Some([feature, path]) = left.sides(":") => {
                    let equation = Term::new("==", vec![path.clone(), right.clone()], path.span.to(right.span));
                    return self.description((&Term::new(":", vec![feature.clone(), equation], span), environment));
                }
                ("==", [left, right]) => {
                    return self.path_equation([left, right].map(|path| text_of((path, environment)).0), span);
                }
                ("=\\=", [other]) => {
                    let other = self.descriptions([other], environment);
                    self.observes_identity = true;
                    return self.function(name, other, span);
                }
                ("^", [_, inner]) if self.is_test => return self.description((inner, environment)),
                _ if self.namespace.functions.contains_key(&(name.clone(), arguments.len())) => {
                    let arguments = self.descriptions(arguments, environment);
                    return self.named(name, arguments, span);
                }
                _ => {
                    return self.named(
                        name,
                        arguments.iter().map(|argument| Expr::anything(argument.span)).collect(),
                        span,
                    );
                }
            },
        };
        self.expr(kind, span)
    }

    pub fn descriptions<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term>,
        environment: &Environment,
    ) -> Vec<Expr> {
        terms.into_iter().map(|term| self.description((term, environment))).collect()
    }

    /// A description that must be entailed.
    pub fn test(&mut self, closure: Closure) -> Expr {
        self.is_test = true;
        let test = self.description(closure);
        self.is_test = false;
        test
    }

    /// A type, or a call of a function.
    fn named(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        let namespace = self.namespace;
        if arguments.is_empty() && namespace.types.contains(name) {
            return self.call(name, arguments, span);
        }
        let indicator = (name.into(), arguments.len());
        let help = match namespace.functions.get(&indicator) {
            Some(relation) => return self.function(relation, arguments, span),
            None if namespace.macros.contains_key(&indicator) => format!("it is a macro: write `@{name}`"),
            None if namespace.features.contains(name) => format!("it is a feature: write `{name}:` before its value"),
            None if namespace.relations.contains(&(name.into(), arguments.len() + 1)) => {
                format!("declare the relation as a function: `fun {name}({}-).`", "+, ".repeat(arguments.len()))
            }
            None if !name.starts_with(char::is_alphanumeric) || name == "goal" => "a bracket may be missing".into(),
            None if arguments.is_empty() => {
                return self.unknown("type", (name, 0), namespace.types.iter().map(|name| (&**name, 0)), span);
            }
            None => {
                let known = namespace.functions.keys().map(|(name, arity)| (&**name, *arity));
                return self.unknown("function", (name, arguments.len()), known, span);
            }
        };
        self.mistake(Diagnostic::error(format!("`{name}` makes no description here")).help(help), span)
    }

    fn function(&mut self, relation: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        if self.is_test {
            let error =
                Diagnostic::error("a function or an inequation in an antecedent or a condition is not supported");
            return self.mistake(error, span);
        }
        self.expr(Kind::Function(Name { text: relation.into(), span }, arguments), span)
    }

    fn under(&mut self, feature: &Term, value: Expr) -> Expr {
        match feature.atom() {
            Some(name) => self.feature(name, value, feature.span),
            None => self.mistake(Diagnostic::error("expected the name of a feature"), feature.span),
        }
    }

    fn path_equation(&mut self, paths: [&Term; 2], span: Span) -> Expr {
        let end = self.fresh("End");
        self.observes_identity |= self.is_test;
        let sides = paths.map(|path| match (path.items(), self.variable(&end, span)) {
            (Some(features), end) => features.iter().rev().fold(end, |value, feature| self.under(feature, value)),
            _ => self.mistake(Diagnostic::error("expected a path, which is a list of features"), path.span),
        });
        self.chain(Connective::Ampersand, sides.into(), span)
    }

    pub fn prolog_term(&mut self, closure: Closure) -> Expr {
        let (Term { value, span }, environment) = text_of(closure);
        let mut all =
            |terms: &[Term]| terms.iter().map(|term| self.prolog_term((term, environment))).collect::<Vec<_>>();
        match value {
            Value::Variable(name) => self.variable(&environment.name(name), *span),
            Value::Integer(int) => self.expr(Kind::Integer((*int).into()), *span),
            Value::Text(text) => {
                let codes =
                    text.chars().map(|letter| self.expr(Kind::Integer(u32::from(letter).into()), *span)).collect();
                let end = self.compound(NIL, Vec::new(), *span);
                self.prolog_list(codes, end)
            }
            Value::Compound(name, arguments) => {
                let arguments = all(arguments);
                self.compound(name, arguments, *span)
            }
            Value::List(items, tail) => {
                let (items, tail) = (all(items), self.prolog_term((tail, environment)));
                self.prolog_list(items, tail)
            }
        }
    }

    /// Without arguments it is an atom, which is a string.
    pub fn compound(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        let label = self.expr(Kind::String(name.into()), span);
        if arguments.is_empty() { label } else { self.expr(Kind::Term(label, arguments), span) }
    }

    pub fn prolog_list(&mut self, items: Vec<Expr>, tail: Expr) -> Expr {
        items.into_iter().rev().fold(tail, |rest, item| {
            let span = item.span;
            self.compound(CELL, vec![item, rest], span)
        })
    }
}
