//! The heads of a rule. A rule whose items have alternatives stands for one rule for each choice.

use super::{Compiler, RuleVariables};
use crate::compile::antecedent::takes_search;
use crate::compile::control::to_pattern;
use crate::compile::description::{Description, Form, Goal};
use crate::program::chr::{FunctorId, Head, Place};
use crate::signature::{Sort, TypeId};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING};

const MOST_VARIANTS: usize = 1000;
/// Finding the order in which partners are looked for is cubic.
const MOST_HEADS: usize = 100;

/// A head, with what its arguments say.
type Item = (Head, Vec<Description>);

impl Compiler<'_, '_> {
    /// The heads of each variant, and the arguments of those heads that all variants have.
    pub(super) fn heads(&mut self, scope: &mut RuleVariables) -> (Vec<Vec<Head>>, Vec<Description>) {
        let (rule, errors) = (scope.rule, self.resolver.diagnostics.errors());
        self.check_shape(scope);
        let core = if rule.arrow.is_grammatical { Place::Core } else { Place::Anywhere };
        let parts = [
            (&rule.kept, core, false),
            (&rule.left_context, Place::LeftContext, false),
            (&rule.heads, core, rule.arrow.removes),
            (&rule.right_context, Place::RightContext, false),
        ];
        let mut items: Vec<Vec<Item>> = Vec::new();
        for (exprs, place, is_removed) in parts {
            let first = items.len();
            exprs.iter().for_each(|expr| self.items(expr, place, scope, &mut items));
            let heads = items[first..].iter_mut().flatten();
            heads.for_each(|(head, _)| head.is_removed = is_removed && head.place == core);
        }
        items.retain(|alternatives| !alternatives.is_empty());
        items.sort_by_key(|alternatives| alternatives[0].0.place == Place::Anywhere);
        let last = items.iter().rposition(|alternatives| alternatives[0].0.place == core);
        if self.is_left_to_right && rule.arrow.is_grammatical {
            for (position, alternatives) in items.iter_mut().enumerate() {
                let triggers = Some(position) == last || alternatives[0].0.place == Place::RightContext;
                alternatives.iter_mut().for_each(|(head, _)| head.is_passive |= !triggers);
            }
        }

        let count = items.iter().fold(1usize, |count, alternatives| count.saturating_mul(alternatives.len()));
        let problem = match last {
            _ if self.resolver.diagnostics.errors() > errors => None,
            None => Some("a grammar rule needs a word or a symbol to match, apart from its contexts".into()),
            _ if count > MOST_VARIANTS => {
                Some(format!("the alternatives of this rule combine in over {MOST_VARIANTS} ways"))
            }
            _ if items.len() > MOST_HEADS => Some(format!("a rule may have {MOST_HEADS} heads at most")),
            _ => None,
        };
        if !self.resolver.has_unread() {
            problem.into_iter().for_each(|problem: String| self.error(Diagnostic::error(problem).at(rule.span)));
        }
        if self.resolver.diagnostics.errors() > errors || last.is_none() || count > MOST_VARIANTS {
            return Default::default();
        }
        let variants = items.iter().fold(vec![Vec::new()], |variants, alternatives| {
            let extended = |heads: &Vec<Head>| {
                alternatives.iter().map(|(head, _)| [heads, std::slice::from_ref(head)].concat()).collect::<Vec<_>>()
            };
            variants.iter().flat_map(extended).collect()
        });
        let common = items.into_iter().filter(|alternatives| alternatives.len() == 1).flatten();
        (variants, common.flat_map(|(_, arguments)| arguments).collect())
    }

    fn check_shape(&mut self, RuleVariables { rule, .. }: &RuleVariables) {
        let context = rule.left_context.first().or(rule.right_context.first());
        match (rule.kept.first(), context) {
            (Some(kept), _) if rule.arrow.is_grammatical => {
                let error = Diagnostic::error("a grammar rule has no `\\`").at(kept.span);
                self.error(error.help("a left context ends with `-\\`, and a constraint stands in braces"));
            }
            (Some(kept), _) if !rule.arrow.removes => self
                .error(Diagnostic::error("`==>` keeps all its heads").at(kept.span).help("a rule with `\\` has `<=>`")),
            (_, Some(context)) if !rule.arrow.is_grammatical => {
                self.error(Diagnostic::error("only a grammar rule has contexts").at(context.span).help(GRAMMAR_ARROWS))
            }
            _ => {}
        }
    }

    /// Adds the alternatives for each item that the expression has.
    fn items(&mut self, expr: &Expr, place: Place, scope: &mut RuleVariables, items: &mut Vec<Vec<Item>>) {
        let first = items.len();
        match &*expr.kind {
            Kind::Passive(inner) => {
                self.items(inner, place, scope, items);
                items[first..].iter_mut().flatten().for_each(|(head, _)| head.is_passive = true);
            }
            Kind::Set(constraints) if place != Place::Anywhere => {
                constraints.iter().for_each(|constraint| self.items(constraint, Place::Anywhere, scope, items))
            }
            Kind::Chain(Connective::Semicolon, alternatives) if alternatives.iter().any(is_named) => {
                let goals = scope.guard.len();
                items
                    .push(alternatives.iter().filter_map(|alternative| self.item(alternative, place, scope)).collect());
                if scope.guard.len() > goals {
                    self.error(Diagnostic::error("alternative heads cannot hold calls or paths").at(expr.span));
                }
            }
            _ => items.push(self.item(expr, place, scope).into_iter().collect()),
        }
    }

    pub(super) fn item(&mut self, expr: &Expr, place: Place, scope: &mut RuleVariables) -> Option<Item> {
        let (span, mut words) = (expr.span, None);
        let (functor, arguments) = match (&*expr.kind, place) {
            (Kind::Call(name, arguments), _) => {
                let functor = match (self.constraint(name, arguments.len()), place) {
                    (Some(functor), Place::Anywhere) => Ok(functor),
                    (None, Place::Anywhere) => Err(self.no_constraint(name, arguments.len(), scope)),
                    (Some(_), _) => {
                        let error =
                            Diagnostic::error(format!("`{}` is a constraint, and so has no position", name.text));
                        Err(error.at(span).help("in a grammar rule it stands in braces: `{…}`"))
                    }
                    _ if &*name.text == "eof" && arguments.is_empty() => Ok(FunctorId::EOF),
                    _ => Ok(self.symbol(name, arguments.len(), false)),
                };
                let arguments = self.resolver.descriptions(arguments);
                (functor.map_err(|error| (!self.resolver.is_excused(name)).then(|| self.error(error))).ok()?, arguments)
            }
            (_, Place::Anywhere) => {
                let error = Diagnostic::error("expected a constraint").at(span);
                self.error(if scope.rule.arrow.is_grammatical { error } else { error.help(GRAMMAR_ARROWS) });
                return None;
            }
            _ => {
                let word = self.word(expr)?;
                let (signature, sort) = (self.resolver.signature, word.bound(self.resolver.signature));
                // No grammar can name this word, so only a description without end has it.
                if !signature.overlap(sort, Sort::Str(signature.symbol("\0"))) {
                    words = Some(
                        signature.texts(&signature.extent(sort).strings).map(|text| signature.symbol(text)).collect(),
                    );
                }
                (FunctorId::WORD, vec![word])
            }
        };
        let arguments: Vec<_> = arguments.into_iter().map(|argument| self.testable(argument, scope)).collect();
        let patterns =
            arguments.iter().map(|argument| to_pattern(self.resolver.signature, argument, scope.first)).collect();
        Some((Head { functor, patterns, place, is_removed: false, is_passive: false, words, span }, arguments))
    }

    pub(super) fn word(&mut self, expr: &Expr) -> Option<Description> {
        let (word, signature) = (self.resolver.description(expr), self.resolver.signature);
        if !signature.overlap(word.bound(signature), Sort::Type(TypeId::STRING)) {
            let error = Diagnostic::error("expected a word or a symbol").at(expr.span);
            self.error(error.note("a word is a string, as `\"3\"` is, and a symbol is written `name(…)`"));
            return None;
        }
        Some(word)
    }

    fn no_constraint(&self, name: &crate::syntax::ast::Name, arity: usize, scope: &RuleVariables) -> Diagnostic {
        let declared = self.chr.functors.iter().map(|functor| &self.relations[functor.call.relation.index()]);
        let declared = declared.filter(|relation| self.resolver.names.get(&relation.name, relation.arity).is_some());
        let error = Diagnostic::error(format!("`{}/{arity}` is no constraint", name.text)).at(name.span);
        if let Some(other) = declared.clone().find(|relation| relation.name == name.text) {
            return error.also(other.span, format!("this one has {}", other.arity));
        }
        match crate::source::closest(&name.text, declared.map(|relation| &*relation.name)) {
            None if !scope.rule.arrow.is_grammatical && self.symbols.contains_key(&(name.text.clone(), arity)) => {
                error.help(GRAMMAR_ARROWS)
            }
            None => error.help(format!("declare it: `constraint {}/{arity}.`", name.text)),
            suggestion => error.suggest(suggestion),
        }
    }

    /// What takes a goal to work out becomes a variable, and an equation in the guard.
    fn testable(&mut self, Description { form, span }: Description, scope: &mut RuleVariables) -> Description {
        let mut all = |parts: Vec<Description>| parts.into_iter().map(|part| self.testable(part, scope)).collect();
        match form {
            Form::And(parts) => Form::And(all(parts)).at(span),
            Form::Or(parts) if !parts.iter().any(|part| part.any(&needs_goal)) => Form::Or(all(parts)).at(span),
            Form::Or(_) => self.guarded(form, span, scope),
            _ if needs_goal(&form) => self.guarded(form, span, scope),
            Form::List(items, tail) => Description::cells(all(items), self.testable(*tail, scope), span),
            Form::Feature(feature, value) => Form::Feature(feature, Box::new(self.testable(*value, scope))).at(span),
            _ => form.at(span),
        }
    }

    fn guarded(&mut self, form: Form, span: Span, scope: &mut RuleVariables) -> Description {
        let variable = Form::Variable(self.new_variable("", span)).at(span);
        scope.guard.push(Goal::Equal(variable.clone(), form.at(span)));
        variable
    }
}

const GRAMMAR_ARROWS: &str = "a rule about words and symbols has `<->` or `-->`";

fn is_named(expr: &Expr) -> bool {
    matches!(*expr.kind, Kind::Call(..))
}

/// As a pattern, a list is as deep as it is long.
fn needs_goal(form: &Form) -> bool {
    match form {
        Form::List(items, _) => items.len() > MAX_NESTING / 100,
        _ => matches!(form, Form::Path(..) | Form::Call(..) | Form::Sum(..)) || takes_search(form),
    }
}
