//! Expressions to descriptions and goals: names are looked up, and each mistake is reported once.
//!
//! A part with a mistake becomes `top`, so that the rest of the statement is still checked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::description::{Description, Form, Variable, VariableInfo, Variables};
use super::each::{self, Collection};
use super::macros::Macros;
use super::strategy::Strategy;
use crate::program::{Names, RelationId, Trees};
use crate::signature::{ClassId, Feature, MAX_ARITY, Signature, Sort, Symbol, TypeId};
use crate::source::{Diagnostic, Diagnostics, Span, closest};
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING, Name};
use crate::syntax::{Conventions, Tradition};

/// A negation is quadratic in the size of what it negates.
const LARGEST_TEST: usize = 2000;

pub(super) struct Resolver<'a> {
    pub signature: &'a Signature,
    pub names: &'a Names,
    pub trees: &'a Trees,
    pub conventions: Conventions,
    unread: &'a FxHashSet<Box<str>>,
    pub diagnostics: &'a mut Diagnostics,
    pub variables: Variables,
    pub strings: Vec<Symbol>,
    /// The names of those that grammar rules make.
    pub symbols: FxHashSet<Box<str>>,
    pub macros: Macros<'a>,
    /// Those of the current statement, `list(D)` among them.
    pub quantifiers: Vec<Span>,
    /// The calls of `start` that have been parsed, each with the relation that has its readings.
    pub sentences: FxHashMap<Span, RelationId>,
    /// The goals at hand stand under `not`.
    pub is_negating: bool,
    pub typing: Typing,
    scope: Scope,
    context: Context,
    /// The list items of the current test. There, a list is as deep as it is long.
    tested_items: usize,
}

/// Whether a grammar says what its features and values are, or that it does not care.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Typing {
    Declared,
    Undeclared,
    /// It has been told so.
    Forgotten,
}

/// The variables of a statement.
type Scope = FxHashMap<Box<str>, Variable>;

/// Where a description stands. All but the first are tested rather than applied, so they allow less.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    Free,
    Antecedent,
    Negation,
    Pattern,
    Label,
}

impl Context {
    fn name(self) -> &'static str {
        match self {
            Context::Free => "a description",
            Context::Antecedent => "an antecedent",
            Context::Negation => "a negation",
            Context::Pattern => "a `delay` pattern",
            Context::Label => "a label",
        }
    }
}

impl<'a> Resolver<'a> {
    pub fn new(
        signature: &'a Signature,
        names: &'a Names,
        trees: &'a Trees,
        unread: &'a FxHashSet<Box<str>>,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let (variables, strings, scope) = Default::default();
        Resolver {
            signature,
            names,
            trees,
            unread,
            diagnostics,
            variables,
            strings,
            symbols: FxHashSet::default(),
            conventions: Conventions::default(),
            macros: Macros::default(),
            quantifiers: Vec::new(),
            sentences: FxHashMap::default(),
            is_negating: false,
            typing: Typing::Declared,
            scope,
            context: Context::Free,
            tested_items: 0,
        }
    }

    /// Warns of the variables that the statement used once, unless it is in another format.
    pub fn end_statement(&mut self) {
        self.quantifiers.clear();
        if self.conventions.tradition != Tradition::Sortal {
            return self.scope.clear();
        }
        let mut variables: Vec<_> = std::mem::take(&mut self.scope).into_values().collect();
        variables.sort_unstable();
        let infos = || variables.iter().map(|&variable| &self.variables[variable]);
        for lone in infos().filter(|info| info.occurrences == 1 && !info.name.starts_with('_')) {
            let others = infos().map(|info| &*info.name).filter(|name| **name != *lone.name).take(200);
            let warning = Diagnostic::warning(format!("variable `{}` is used only once", lone.name)).at(lone.first);
            let lower = lone.name.to_lowercase();
            let meant = closest(&lone.name, others).or(self.signature.named(&lower).map(|_| &*lower));
            self.diagnostics.push(match meant {
                Some(_) => warning.suggest(meant),
                None => warning.help("write `_` for a node that does not matter"),
            });
        }
    }

    /// For a query: the variables that it uses once, and that would be names in lower case.
    pub fn misspelt_names(&self) -> Vec<Diagnostic> {
        let infos = self.free_variables().into_iter().map(|variable| &self.variables[variable]);
        let lone = infos.filter(|info| info.occurrences == 1 && info.name.chars().count() > 1);
        let warning = |info: &VariableInfo| {
            let lower = info.name.to_lowercase();
            let is_name = self.signature.named(&lower).is_some() || self.names.get(&lower, 0).is_some();
            let warning = Diagnostic::warning(format!("`{}` is a variable, which fits anything", info.name));
            is_name.then(|| warning.at(info.first).suggest(Some(&lower)))
        };
        lone.filter_map(warning).collect()
    }

    pub fn swap_scope(&mut self, scope: Scope) -> Scope {
        std::mem::replace(&mut self.scope, scope)
    }

    /// The named variables of the statement so far, but for those that one of its quantifiers has to itself.
    pub fn free_variables(&self) -> Vec<Variable> {
        let is_own = |info: &VariableInfo| {
            self.quantifiers.iter().any(|one| one.contains(info.first) && one.contains(info.last))
        };
        let mut free: Vec<_> = self.scope.values().copied().filter(|&one| !is_own(&self.variables[one])).collect();
        free.sort_unstable();
        free
    }

    pub fn description_in(&mut self, context: Context, expr: &Expr) -> Description {
        let outer = std::mem::replace(&mut self.context, context);
        if outer == Context::Free {
            (self.tested_items, self.macros.expansions) = (0, 0);
        }
        let mut description = self.description(expr);
        if self.macros.expansions > 0 && description.any(&|form| matches!(form, Form::Aside(_))) {
            description = Description::one_of(self.solve(&description, |_| true), expr.span);
        }
        self.context = outer;
        if outer == Context::Free && description.size() > LARGEST_TEST && description.as_sort(self.signature).is_none()
        {
            let message = format!("{} may have {LARGEST_TEST} parts at most", context.name());
            return self.mistake(Diagnostic::error(message).at(expr.span)).at(expr.span);
        }
        description
    }

    /// An expression of types.
    pub fn value_type(&mut self, expr: &Expr) -> Sort {
        let (sort, items) = self.declared_value(expr);
        if let Some(first) = items.first() {
            self.mistake(Diagnostic::error("only a feature's value can say what its items are").at(first.span));
        }
        sort
    }

    /// A feature's value in a declaration: its sort, and what it says of the items of lists and bags.
    pub fn declared_value(&mut self, expr: &Expr) -> (Sort, Vec<Description>) {
        let errors = self.diagnostics.errors();
        let value = self.has_only_types(expr).then(|| each::declared(self.signature, &self.description(expr), false));
        let problem = match value.unwrap_or(Err(each::ONLY_TYPES)) {
            _ if self.diagnostics.errors() > errors => return (Sort::TOP, Vec::new()),
            Ok((Sort::BOTTOM, _)) => "nothing is of this type",
            Ok(value) => return value,
            Err(problem) => problem,
        };
        self.diagnostics.push(Diagnostic::error(problem).at(expr.span));
        (Sort::TOP, Vec::new())
    }

    fn has_only_types(&self, expr: &Expr) -> bool {
        !matches!(*expr.kind, Kind::Feature(..) | Kind::Path(..))
            && expr.as_name().is_none_or(|name| self.names.get(&name.text, 0).is_none())
            && expr.kind.children().all(|child| self.has_only_types(child))
    }

    pub fn description(&mut self, expr: &Expr) -> Description {
        let form = match &*expr.kind {
            Kind::Call(name, _)
                if let Some(collection) = Collection::named(&name.text)
                    && let Some([item]) = self.built_in_call(expr, &name.text) =>
            {
                self.each(collection, item, expr.span)
            }
            Kind::Call(..) | Kind::Unless(_) if self.is_quantifier(expr) => {
                let error = Diagnostic::error("expected a description, found a goal").at(expr.span);
                self.mistake(error.help("goals follow `if`, and a description is negated by `~`"))
            }
            Kind::Call(..) if let Some(&readings) = self.sentences.get(&expr.span) => {
                self.call(readings, Vec::new(), expr.span)
            }
            Kind::Call(name, arguments) => self.named(name, arguments, expr.span),
            Kind::Variable(name) => self.variable(name, expr.span),
            Kind::String(text) => {
                self.strings.push(self.signature.symbol(text));
                Form::Sort(Sort::Str(self.signature.symbol(text)))
            }
            Kind::Integer(int) => match i64::try_from(*int) {
                Ok(int) => Form::Sort(Sort::Int(int)),
                Err(_) => self.mistake(Diagnostic::error("this integer does not fit in 64 bits").at(expr.span)),
            },
            Kind::Along(path, value) => self.along(path, value),
            Kind::Record(features, values) => self.record(features, values, expr.span),
            Kind::Step(_) | Kind::Computed(_) | Kind::Repeated(..) => Form::Sort(Sort::TOP),
            Kind::Feature(feature, value) => match (self.feature(feature), self.value(value)) {
                (Some(feature), value) => Form::Feature(feature, Box::new(value)),
                (None, _) => Form::Sort(Sort::TOP),
            },
            Kind::Path(base, feature) => self.path(base, feature, expr.span),
            Kind::Not(inner) => {
                let mut inner = self.description_in(Context::Negation, inner);
                if self.is_pattern() && !inner.is_negatable() {
                    let error = Diagnostic::error("a `delay` pattern can negate only types and features");
                    inner.form = self.mistake(error.at(expr.span));
                }
                inner
                    .as_sort(self.signature)
                    .map_or(Form::Not(Box::new(inner)), |sort| Form::Sort(self.signature.complement(sort)))
            }
            Kind::Negative(operand) => self.negative(operand, expr.span),
            Kind::Hypothesis(..) => {
                self.mistake(Diagnostic::error("a hypothesis is a goal in the body of a `chr` rule").at(expr.span))
            }
            Kind::Passive(_) => {
                self.mistake(Diagnostic::error("`!` marks a head of a `chr` rule as passive").at(expr.span))
            }
            Kind::Function(name, arguments) => {
                let arguments = self.descriptions(arguments);
                let relation = self.relation(name, arguments.len() + 1);
                relation.map_or(Form::Sort(Sort::TOP), |(relation, _)| self.call(relation, arguments, expr.span))
            }
            Kind::Aside(inner) => Form::Aside(Box::new(self.description(inner))),
            Kind::Barrier => Form::Barrier,
            Kind::Set(items) => self.set(items, expr.span),
            Kind::Bag(items) => self.bag(items, expr.span),
            Kind::List(items, tail) => self.list(items, tail.as_ref(), expr.span),
            Kind::Term(label, arguments) => self.term(label, arguments, expr.span),
            Kind::Chain(Connective::Ampersand, parts) => Form::And(self.descriptions(parts)),
            Kind::Chain(Connective::Semicolon, parts) => self.disjunction(parts),
            Kind::Binary(operator, operands) if !operator.is_test() => self.operation(*operator, operands, expr.span),
            Kind::Chain(connective, _) => {
                let help = if *connective == Connective::Or {
                    "alternatives are joined by `;`"
                } else {
                    "descriptions are joined by `&`"
                };
                self.mistake(Diagnostic::error("expected a description, found goals").at(expr.span).help(help))
            }
            Kind::Binary(..) | Kind::Unless(_) | Kind::When(_) | Kind::Stage(_) => self.mistake(
                Diagnostic::error("expected a description, found a goal").at(expr.span).help("goals follow `if`"),
            ),
        };
        form.at(expr.span)
    }

    pub fn descriptions(&mut self, exprs: &[Expr]) -> Vec<Description> {
        exprs.iter().map(|expr| self.description(expr)).collect()
    }

    /// A feature's value. In an untyped grammar, a built-in type there was probably meant as a word.
    fn value(&mut self, expr: &Expr) -> Description {
        let is_built_in = |name: &&Name| {
            self.signature.hierarchy().find(&name.text).is_some_and(ClassId::is_built_in) && !name.text.contains('-')
        };
        if let Some(name) = expr
            .as_name()
            .filter(|_| self.signature.is_untyped())
            .filter(is_built_in)
            .filter(|name| self.type_named(&name.text).is_some())
        {
            let warning =
                Diagnostic::warning(format!("`{}` is a built-in type, not a string", name.text)).at(name.span);
            self.diagnostics.push(warning.help(format!("the string is `\"{}\"`", name.text)));
        }
        self.description(expr)
    }

    fn record(&mut self, features: &[Name], values: &[Expr], span: Span) -> Form {
        let mut parts = Vec::with_capacity(values.len() + 1);
        parts.push(Form::Sort(Sort::Type(TypeId::RECORD)).at(span));
        for (name, value) in features.iter().zip(values) {
            let feature = self.signature.open_feature(&name.text).or_else(|| self.feature(name));
            parts.extend(feature.map(|feature| self.description(value).under(feature)));
        }
        Form::And(parts)
    }

    pub fn is_free(&self) -> bool {
        self.context == Context::Free
    }

    pub fn is_antecedent(&self) -> bool {
        self.context == Context::Antecedent
    }

    pub fn is_pattern(&self) -> bool {
        matches!(self.context, Context::Pattern | Context::Label)
    }

    pub fn context_name(&self) -> &'static str {
        self.context.name()
    }

    /// The arguments of a call on this name, unless the grammar has such a relation itself, or is in Prolog's notation.
    pub fn built_in_call<'e>(&self, expr: &'e Expr, wanted: &str) -> Option<&'e [Expr]> {
        let Kind::Call(name, arguments) = &*expr.kind else { return None };
        let is_hidden = || {
            self.names.get(wanted, arguments.len()).is_some()
                || self.is_excused(name) && self.signature.named(wanted).is_none()
                || Strategy::of(self.conventions).has_prolog
        };
        (*name.text == *wanted && !arguments.is_empty() && !is_hidden()).then_some(arguments)
    }

    pub fn mistake(&mut self, error: Diagnostic) -> Form {
        self.diagnostics.push(error);
        Form::Sort(Sort::TOP)
    }

    fn variable(&mut self, name: &str, span: Span) -> Form {
        if name == "_" {
            return Form::Sort(Sort::TOP);
        }
        let variable = *self.scope.entry(name.into()).or_insert_with(|| self.variables.add(name, span));
        let info = &mut self.variables.0[variable.0];
        (info.occurrences, info.last) = (info.occurrences + 1, span);
        if self.context == Context::Negation && !self.macros.is_expanding() {
            // It has been reported, so it should not be as a lone variable too.
            self.variables.0[variable.0].occurrences += 1;
            let error = Diagnostic::error("a negation cannot hold a named variable").at(span);
            return self
                .mistake(error.help("write `_`, say that two nodes differ with `!=`, or negate a goal with `not`"));
        }
        Form::Variable(variable)
    }

    pub fn feature(&mut self, name: &Name) -> Option<Feature> {
        let feature = self.signature.feature_in_any_case(&name.text);
        if feature.is_none() && !self.unread.contains(&name.text) && !self.blames_untyped(name) {
            let error =
                Diagnostic::error(format!("unknown feature `{}`", self.signature.written(&name.text))).at(name.span);
            let error = match self.suggestion(name, self.signature.feature_names()) {
                None if self.signature.named(&name.text).is_some() => error.note(format!("`{}` is a type", name.text)),
                suggestion => error.suggest(suggestion.map(|name| self.signature.written(name)).as_deref()),
            };
            self.diagnostics.push(error);
        }
        feature
    }

    /// Whether the grammar seems to have forgotten `untyped.` That is said once, for the first unknown feature.
    fn blames_untyped(&mut self, feature: &Name) -> bool {
        if self.typing == Typing::Undeclared {
            let error =
                Diagnostic::error(format!("unknown feature `{}`, in a grammar that declares no types", feature.text));
            self.diagnostics
                .push(error.at(feature.span).help("to use features and values without declaring them, add `untyped.`"));
            self.typing = Typing::Forgotten;
        }
        self.typing == Typing::Forgotten
    }

    fn suggestion<'n>(&self, name: &Name, known: impl Iterator<Item = &'n str>) -> Option<&'n str> {
        (!self.diagnostics.is_full()).then(|| closest(&name.text, known)).flatten()
    }

    fn path(&mut self, base: &Expr, feature: &Name, span: Span) -> Form {
        let (base, feature) = (self.description(base), self.feature(feature));
        let from_variable = matches!(base.form, Form::Variable(_) | Form::Path(..));
        match (self.context, feature) {
            (_, None) => Form::Sort(Sort::TOP),
            (Context::Free, Some(feature)) => Form::Path(Box::new(base), feature),
            (_, Some(feature)) if self.macros.is_expanding() => Form::Path(Box::new(base), feature),
            (Context::Antecedent, Some(feature)) if from_variable => Form::Path(Box::new(base), feature),
            (context, _) => {
                let error = Diagnostic::error(format!("{} cannot hold this path", context.name())).at(span);
                self.mistake(error.help("describe the value in its place, as in `f:g:X`"))
            }
        }
    }

    /// The type that a bare name means, unless a relation of the grammar hides it.
    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        let class = self.signature.hierarchy().find(name)?;
        (!class.is_built_in() || self.names.get(name, 0).is_none()).then(|| self.signature.type_of(class))
    }

    fn named(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Form {
        let ty = match name.span.in_library() {
            true => ClassId::built_in(&name.text).map(|class| self.signature.type_of(class)),
            false => self.type_named(&name.text),
        };
        if let (Some(ty), []) = (ty, arguments) {
            return Form::Sort(Sort::Type(ty));
        }
        if arguments.is_empty() && self.signature.is_string(&name.text) && !name.span.in_library() {
            self.strings.push(self.signature.symbol(&name.text));
            return Form::Sort(Sort::Str(self.signature.symbol(&name.text)));
        }
        let arguments = self.descriptions(arguments);
        match self.relation(name, arguments.len()) {
            Some((relation, true))
                if !self.is_free()
                    && let Some(form) = self.expand(relation, name, &arguments, span) =>
            {
                form
            }
            Some((relation, true)) => {
                relation
                    .word_relation()
                    .into_iter()
                    .for_each(|relation| self.check_word_relation(relation, &arguments, span));
                self.call(relation, arguments, span)
            }
            Some((_, false)) => {
                let error =
                    Diagnostic::error(format!("`{}` has no result, so it describes nothing", name.text)).at(span);
                self.mistake(error.help("call it as a goal, after `if`"))
            }
            None => Form::Sort(Sort::TOP),
        }
    }

    /// With whether it has a result.
    pub fn relation(&mut self, name: &Name, arguments: usize) -> Option<(RelationId, bool)> {
        let found = self.names.get(&name.text, arguments).map(|entry| (entry.relation, entry.has_result));
        let is_value = arguments == 0 && self.typing == Typing::Forgotten;
        if found.is_none() && !self.unread.contains(&name.text) && !is_value {
            let error = self.unknown(name, arguments);
            self.diagnostics.push(error);
        }
        found
    }

    pub fn unknown(&self, name: &Name, arguments: usize) -> Diagnostic {
        let text = &*name.text;
        let counts: Vec<_> = self.names.all(text).iter().map(|entry| entry.arguments.to_string()).collect();
        let error = if self.signature.writes_tdl && arguments == 0 {
            Diagnostic::error(format!("unknown type `{text}`"))
                .suggest(self.suggestion(name, self.signature.hierarchy().names()))
        } else if !counts.is_empty() {
            let noun = if counts == ["1"] { "argument" } else { "arguments" };
            Diagnostic::error(format!("`{text}` takes {} {noun}, not {arguments}", counts.join(" or ")))
        } else if self.signature.named(text).is_some() {
            let error = Diagnostic::error(format!("`{text}` is a type, not a relation"));
            if arguments == 0 { error } else { error.help(format!("add features with `&`, as in `{text} & f:X`")) }
        } else if text == "false" && arguments == 0 {
            Diagnostic::error("unknown name `false`").help("the goal that never holds is `fail`")
        } else if self.symbols.contains(text) {
            Diagnostic::error(format!("`{text}` is a symbol")).help(format!(
                "outside the heads of a rule it is a term: `#{text}{}`",
                if arguments > 0 { "(…)" } else { "" }
            ))
        } else if arguments > 0 {
            Diagnostic::error(format!("unknown relation `{text}`")).suggest(self.suggestion(name, self.names.names()))
        } else {
            let error = Diagnostic::error(format!("unknown name `{text}`"));
            match self.suggestion(name, self.signature.hierarchy().names().chain(self.names.names())) {
                _ if self.signature.feature(text).is_some() => {
                    error.help(format!("`{text}` is a feature: write `{text}:_`"))
                }
                None if self.typing == Typing::Undeclared => {
                    error.help(format!("declare it as a type, write the string `\"{text}\"`, or add `untyped.`"))
                }
                None => error.help(format!("declare it as a type, or write the string `\"{text}\"`")),
                suggestion => error.suggest(suggestion),
            }
        };
        error.at(name.span)
    }

    /// Whether any statement could not be read.
    pub fn has_unread(&self) -> bool {
        !self.unread.is_empty()
    }

    pub fn is_excused(&self, name: &Name) -> bool {
        self.unread.contains(&name.text)
    }

    pub fn call(&mut self, relation: RelationId, arguments: Vec<Description>, span: Span) -> Form {
        self.computed(Form::Call(relation, arguments), span)
    }

    /// A form that takes a goal to work out, where that is allowed.
    pub fn computed(&mut self, form: Form, span: Span) -> Form {
        match self.context {
            Context::Free => form,
            _ if self.macros.is_expanding() => self.mistake(self.no_macro(span, "it has this call")),
            context => self.mistake(Diagnostic::error(format!("{} cannot hold a call", context.name())).at(span)),
        }
    }

    fn list(&mut self, items: &[Expr], tail: Option<&Expr>, span: Span) -> Form {
        let items = self.descriptions(items);
        let tail = tail.map_or(Form::Sort(Sort::Type(TypeId::E_LIST)).at(span), |tail| self.description(tail));
        if items.is_empty() {
            return tail.form;
        }
        if self.context == Context::Free {
            return Form::List(items, Box::new(tail));
        }
        self.tested_items += items.len();
        if self.tested_items > MAX_NESTING / 4 {
            let message = format!("the lists in {} may have {} items at most", self.context.name(), MAX_NESTING / 4);
            return self.mistake(Diagnostic::error(message).at(span));
        }
        Description::cells(items, tail, span).form
    }

    fn term(&mut self, label: &Expr, arguments: &[Expr], span: Span) -> Form {
        if arguments.len() > MAX_ARITY {
            return self.mistake(Diagnostic::error(format!("a term may have {MAX_ARITY} arguments at most")).at(span));
        }
        let label = match &*label.kind {
            Kind::Call(name, arguments) if arguments.is_empty() => {
                Form::Sort(Sort::Str(self.signature.symbol(&name.text))).at(label.span)
            }
            _ => self.description(label),
        };
        let mut parts =
            vec![Form::Sort(Sort::Type(self.signature.term(arguments.len()))).at(span), label.under(Feature::LABEL)];
        parts.extend(
            self.descriptions(arguments)
                .into_iter()
                .enumerate()
                .map(|(at, argument)| argument.under(Feature::argument(at))),
        );
        Form::And(parts)
    }

    /// Types join into one alternative, and so do strings, and integers. In a pattern none do, nor where
    /// each alternative is a proof of its own.
    fn disjunction(&mut self, parts: &[Expr]) -> Form {
        let joins = !self.is_pattern() && Strategy::of(self.conventions).joins_sorts;
        let mut alternatives: Vec<Description> = Vec::new();
        let mut groups: [(usize, Vec<Sort>); 3] = Default::default();
        let parts = self.descriptions(parts).into_iter().flat_map(|part| match part.form {
            Form::Or(nested) => nested,
            _ => vec![part],
        });
        for part in parts {
            let Some(sort) = part.as_sort(self.signature).filter(|_| joins) else {
                alternatives.push(part);
                continue;
            };
            let is_part_of = |&ty: &TypeId| sort != Sort::Type(ty) && self.signature.subsumes(Sort::Type(ty), sort);
            let (position, sorts) = &mut groups[[TypeId::STRING, TypeId::INT].iter().position(is_part_of).unwrap_or(2)];
            match sorts.is_empty() {
                true => {
                    *position = alternatives.len();
                    alternatives.push(part);
                }
                false => alternatives[*position].span = alternatives[*position].span.to(part.span),
            }
            sorts.push(sort);
        }
        for (position, sorts) in groups.into_iter().filter(|(_, sorts)| sorts.len() > 1) {
            alternatives[position].form = Form::Sort(self.signature.join(sorts));
        }
        if alternatives.len() == 1 { alternatives.remove(0).form } else { Form::Or(alternatives) }
    }
}
