//! The names that a grammar defines. Its queries need them too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operators::Operators;
use super::signature::Declaration;
use super::term::{Indicator, Term};
use crate::source::Span;

#[derive(Default)]
pub(crate) struct Namespace {
    pub(super) operators: Operators,
    pub(super) types: FxHashSet<Box<str>>,
    pub(super) features: FxHashSet<Box<str>>,
    pub(super) macros: FxHashMap<Indicator, Vec<Macro>>,
    /// Each with the relation that has its result as a last argument.
    pub(super) functions: FxHashMap<Indicator, Box<str>>,
    pub(super) relations: FxHashSet<Indicator>,
    /// Those of plain Prolog.
    pub(super) predicates: FxHashSet<Indicator>,
}

pub(super) struct Macro {
    pub parameters: Vec<Term>,
    pub body: Term,
    /// It is written with `:=`, so each parameter is one node, and no piece of text.
    pub is_logical: bool,
    pub span: Span,
}

/// Functions and relations have names of their own, so a function's relation gets a mark.
pub(super) fn function_relation(name: &str) -> Box<str> {
    format!("{name}()").into()
}

/// The name, the position of the result and the number of arguments in `fun f(+, -, +)`.
pub(super) fn modes(declaration: &Term) -> Option<(&str, usize, usize)> {
    let (name, modes) = declaration.functor()?;
    let result = modes.iter().position(|mode| mode.atom() == Some("-"))?;
    let inputs = modes.iter().filter(|mode| mode.atom() == Some("+")).count();
    (inputs + 1 == modes.len()).then_some((name, result, inputs))
}

impl Namespace {
    pub fn macro_definitions(&self) -> impl Iterator<Item = (&str, Span)> {
        self.macros.iter().flat_map(|((name, _), definitions)| definitions.iter().map(|one| (&**name, one.span)))
    }

    pub(super) fn declare_types(&mut self, declarations: &[Declaration]) {
        self.types.insert("bot".into());
        for Declaration { ty, subtypes, features } in declarations {
            let types = subtypes.iter().chain([*ty]).chain(features.iter().map(|[_, value]| *value));
            self.types.extend(types.filter_map(Term::name).map(|name| name.text));
            self.features.extend(features.iter().filter_map(|[feature, _]| feature.atom()).map(Into::into));
        }
    }

    /// A clause that is not well formed is reported when it is lowered.
    pub(super) fn declare(&mut self, clause: &Term) -> Option<()> {
        match clause.functor()? {
            (arrow @ ("macro" | ":="), [head, body]) => {
                let definition = Macro {
                    parameters: head.functor()?.1.into(),
                    body: body.clone(),
                    is_logical: arrow == ":=",
                    span: clause.span,
                };
                self.macros.entry(head.indicator()?).or_default().push(definition);
            }
            ("+++>", [head, _]) => _ = self.functions.insert(head.indicator()?, function_relation(head.functor()?.0)),
            ("fun", [declaration]) => {
                let (name, result, inputs) = modes(declaration)?;
                self.functions.insert(
                    (name.into(), inputs),
                    if result == inputs { name.into() } else { function_relation(name) },
                );
            }
            ("if", [head, _]) => _ = self.relations.insert(head.indicator()?),
            _ => _ = self.predicates.insert(super::prolog::head(clause).indicator()?),
        }
        Some(())
    }
}
