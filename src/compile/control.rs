//! `delay` and `memo` statements, attached to the relations, principles and types that they name.

use super::description::{Description, Form};
use super::each::Collection;
use super::formula::Ways;
use super::resolve::{Context, Resolver};
use crate::program::{Control, Delay, Kind, Pattern, Relation, RelationId, TypeControl};
use crate::signature::{Signature, Sort};
use crate::source::{Diagnostic, closest};
use crate::syntax::ast::{self, Expr, Mode, Name, Statement, Wait};

pub(super) struct Controls<'r> {
    pub relations: &'r mut [Relation],
    pub on_types: Vec<TypeControl>,
}

impl Controls<'_> {
    pub fn apply(&mut self, resolver: &mut Resolver, statement: &Statement) {
        match statement {
            Statement::Delay(delay) => self.delay(resolver, delay),
            Statement::Memo(memo) => self.memo(resolver, memo),
            _ => {}
        }
    }

    fn delay(&mut self, resolver: &mut Resolver, ast::Delay { name, wait }: &ast::Delay) {
        let (arguments, node) = match wait {
            Wait::Until { arguments, node } => (arguments.as_deref(), node.as_ref()),
            Wait::Deterministic => (None, None),
        };
        let mut pattern = |expr: &Expr| {
            let description = resolver.description_in(Context::Pattern, expr);
            to_pattern(resolver.signature, &description, 0)
        };
        let of_arguments: Option<Vec<_>> = arguments.map(|arguments| arguments.iter().map(&mut pattern).collect());
        let of_node = node.map(pattern);
        resolver.end_statement();
        let attach = |control: &mut Control, arity: usize| {
            let mut patterns = of_arguments.clone().unwrap_or_default();
            patterns.resize(arity, Pattern::Sort(Sort::TOP));
            if let Some((last, pattern)) = patterns.last_mut().zip(of_node.clone()) {
                *last = pattern;
            }
            match wait {
                Wait::Deterministic => control.deterministic = true,
                Wait::Until { .. } => control.delays.push(Delay { patterns: patterns.into(), span: name.span }),
            }
        };

        let mut targets = self.relations_named(resolver, name, arguments.map(<[_]>::len));
        let without_result = targets.len();
        targets.retain(|&id| node.is_none() || self.relations[id.index()].has_result);
        let without_result = without_result - targets.len();
        let ty = resolver.signature.named(&name.text).filter(|_| arguments.is_none());
        if arguments.is_none() {
            let principles = (0..).map(RelationId).zip(&*self.relations);
            targets.extend(principles.filter(|(_, relation)| is_principle_named(relation, name)).map(|(id, _)| id));
        }
        for &id in &targets {
            let relation = &mut self.relations[id.index()];
            attach(&mut relation.control, relation.arity);
        }
        if let Some(ty) = ty {
            attach(self.on_type(name, Sort::Type(ty)), 1);
        } else if targets.is_empty() && without_result > 0 {
            let error = Diagnostic::error(format!("`{}` has no result to wait for", name.text)).at(name.span);
            resolver
                .diagnostics
                .push(error.help(format!("give a pattern for each argument: `delay {}(…).`", name.text)));
        } else if targets.is_empty() {
            self.report_unknown(resolver, name, arguments.map(<[_]>::len));
        }
    }

    fn memo(&mut self, resolver: &mut Resolver, ast::Memo { name, modes }: &ast::Memo) {
        let Some(&id) = self.relations_named(resolver, name, Some(modes.len())).first() else {
            return self.report_unknown(resolver, name, Some(modes.len()));
        };
        let inputs: Box<[usize]> = (0..modes.len()).filter(|&position| modes[position] == Mode::Input).collect();
        if self.relations[id.index()].control.memo.replace(inputs.clone()).is_some_and(|earlier| earlier != inputs) {
            let error = Diagnostic::error(format!("`{}` has another `memo` statement, with other modes", name.text));
            resolver.diagnostics.push(error.at(name.span));
        }
    }

    fn relations_named(&self, resolver: &Resolver, name: &Name, arguments: Option<usize>) -> Vec<RelationId> {
        let named = resolver
            .names
            .all(&name.text)
            .iter()
            .filter(|named| arguments.is_none_or(|count| count == named.arguments));
        named
            .map(|named| named.relation)
            .filter(|id| matches!(self.relations[id.index()].kind, Kind::Defined))
            .collect()
    }

    fn on_type(&mut self, name: &Name, sort: Sort) -> &mut Control {
        let position = self.on_types.iter().position(|known| known.name == name.text).unwrap_or_else(|| {
            self.on_types.push(TypeControl { name: name.text.clone(), sort, control: Control::default() });
            self.on_types.len() - 1
        });
        &mut self.on_types[position].control
    }

    fn report_unknown(&self, resolver: &mut Resolver, name: &Name, arguments: Option<usize>) {
        let text = &name.text;
        let is_principle = self.relations.iter().any(|relation| is_principle_named(relation, name));
        let error = match arguments {
            _ if resolver.is_excused(name) => return,
            Some(_) if is_principle || resolver.signature.named(text).is_some() => {
                let error = Diagnostic::error(format!("`{text}` is not a relation")).at(name.span);
                error.help(format!("a principle or a type waits like this: `delay {text} until ….`"))
            }
            _ if resolver
                .names
                .all(text)
                .iter()
                .any(|named| arguments.is_none_or(|count| count == named.arguments)) =>
            {
                Diagnostic::error(format!("`{text}` is built in, and waits by itself")).at(name.span)
            }
            Some(count) if count > 0 || !resolver.names.all(text).is_empty() => resolver.unknown(name, count),
            _ => {
                let known = resolver.names.names().chain(resolver.signature.hierarchy().names());
                let error = Diagnostic::error(format!("`{text}` is no relation, principle or type")).at(name.span);
                error.suggest(closest(text, known))
            }
        };
        resolver.diagnostics.push(error);
    }
}

fn is_principle_named(relation: &Relation, name: &Name) -> bool {
    matches!(relation.kind, Kind::Principle { .. }) && relation.name == name.text
}

/// Its variables are numbered from `first`.
pub(super) fn to_pattern(signature: &Signature, description: &Description, first: usize) -> Pattern {
    let all = |parts: &[Description]| parts.iter().map(|part| to_pattern(signature, part, first)).collect();
    match &description.form {
        Form::Sort(sort) => Pattern::Sort(*sort),
        Form::Set(elements, is) => Pattern::Set(elements.clone(), *is),
        Form::Variable(variable) => Pattern::Variable((variable.0 - first) as u32),
        Form::Feature(feature, value) => Pattern::Feature(*feature, Box::new(to_pattern(signature, value, first))),
        Form::And(parts) => Pattern::All(all(parts)),
        Form::Or(parts) => Pattern::Any(all(parts)),
        Form::Not(inner) => {
            let ways = inner.negation(signature, Sort::TOP, Ways::Overlapping);
            to_pattern(signature, &Description::one_of(ways, inner.span), first)
        }
        Form::Each(Collection::List, _, item) => Pattern::Cells(Box::new(to_pattern(signature, item, first))),
        Form::Each(_, _, item) => Pattern::Items(Box::new(to_pattern(signature, item, first))),
        Form::Bag(items) => Pattern::Bag(all(items)),
        // The resolver allows none of these in a pattern.
        Form::List(..)
        | Form::Path(..)
        | Form::Call(..)
        | Form::Sum(..)
        | Form::Along(..)
        | Form::Aside(_)
        | Form::Frame(..)
        | Form::Barrier => Pattern::Sort(Sort::TOP),
    }
}
