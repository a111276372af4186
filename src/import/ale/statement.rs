//! The clauses of a grammar that are not about its signature, its rules or its words.

use super::goal::Language;
use super::lowering::Lowering;
use super::macros::Environment;
use super::namespace::{function_relation, modes};
use super::term::{Term, Value};
use crate::source::{Diagnostic, Span, closest, one_slip_from};
use crate::syntax::ast::{Connective, Expr, Name, Principle, Rule, RuleBody, Statement};

const DECLARATIONS: [&str; 6] = ["hidden_feat", "signature", "root_symbol", "decl_symbol", "que_symbol", "imp_symbol"];

/// Whether the clause is a part of the grammar, rather than plain Prolog.
pub(super) fn is_grammatical(clause: &Term) -> bool {
    match clause.functor() {
        Some(("sub" | "intro" | "macro" | ":=" | "+++>" | "if" | "cons" | "*>", [_, _])) => true,
        Some(("--->" | "~~>" | "rule" | "lex_rule" | "##" | "forall" | "===>" | "**>" | "morphs" | "goal", [_, _])) => {
            true
        }
        Some(("fun" | "ext" | "empty", [_])) => true,
        Some(("t", [_, sentence, _, ..])) => matches!(sentence.value, Value::Text(_)) || sentence.items().is_some(),
        _ => false,
    }
}

impl Lowering<'_> {
    pub fn statement(&mut self, clause: &Term) {
        self.begin_statement();
        let (environment, span) = (&Environment::default(), clause.span);
        let fault = match clause.functor() {
            Some(("if", [head, _])) if matches!(head.atom(), Some("true" | "fail")) => {
                // Grammars for an ALE without it define `fail`, as what it is here.
                let warning = Diagnostic::warning("this goal is built in, so the clause is not used").at(head.span);
                return self.diagnostics.push(warning);
            }
            Some(("if", [head, body])) if let Some((name, arguments)) = head.functor() => {
                let arguments = self.descriptions(arguments, environment);
                let goals = self.body((body, environment), Language::Ale);
                return self.add_clause(Name { text: name.into(), span: head.span }, arguments, goals, span);
            }
            Some(("+++>", [head, result])) if let Some((name, arguments)) = head.functor() => {
                let arguments = self.descriptions(arguments.iter().chain([result]), environment);
                return self.add_clause(
                    Name { text: function_relation(name), span: head.span },
                    arguments,
                    Vec::new(),
                    span,
                );
            }
            Some(("fun", [declaration])) if let Some(modes) = modes(declaration) => return self.reorder(modes, span),
            Some(("fun", [_])) => "expected a relation with `-` for its result and `+` for each other argument",
            Some(("cons", [ty, _]))
                if let Some(name) = ty.atom().filter(|&name| !self.namespace.types.contains(name)) =>
            {
                let warning =
                    Diagnostic::warning(format!("there is no type `{name}`, so this constraint never applies"))
                        .at(ty.span);
                return self
                    .diagnostics
                    .push(warning.suggest(closest(name, self.namespace.types.iter().map(|name| &**name))));
            }
            Some(("cons" | "*>", [antecedent, consequent])) => {
                let (antecedent, (consequent, goals)) =
                    (self.test((antecedent, environment)), self.with_goals(consequent));
                let principle = Principle { name: None, antecedent, range: None, consequent, goals, span };
                return self.parsed.statements.push(Statement::Principle(Box::new(principle)));
            }
            Some((arrow @ ("--->" | "~~>"), [word, description])) => {
                return self.entry(word, description, arrow == "~~>", span);
            }
            Some(("empty", [description])) => {
                let (mother, goals) = self.with_goals(description);
                return self.add_rule(None, (mother, RuleBody::Entry(Vec::new()), goals), span);
            }
            Some((kind @ ("rule" | "##"), [name, rule])) if let Some(sides) = rule.sides("===>") => {
                return self.phrase_rule(name, sides, kind == "##", span);
            }
            Some((kind @ ("lex_rule" | "##"), [name, rule])) => {
                return self.lexical_rule(name, rule, kind == "##", span);
            }
            Some(("rule", [_, _])) => "expected `name rule Mother ===> Daughters`",
            Some(("===>" | "**>" | "morphs", [_, _])) => "a rule needs a name: `name rule …`, or `name lex_rule …`",
            Some(("forall", [name, hook])) => return self.hook(name, hook, span),
            Some(("ext", [types])) if let Some(types) = types.items() => {
                types.iter().for_each(|ty| _ = self.description((ty, environment)));
                return self.parsed.signature.extensional.extend(types.iter().filter_map(Term::name));
            }
            Some((directive @ ("hidden_feat" | "<<<" | ">>>"), features)) => return self.display(directive, features),
            Some(("->" | "=", [_, _])) => {
                "this is no clause; an entry has the arrow `--->`, and a macro has `macro` or `:=`"
            }
            Some((name, [_])) if let Some(meant) = one_slip_from(name, DECLARATIONS) => {
                let warning = Diagnostic::warning(format!("`{name}` declares nothing, and is taken for a Prolog fact"));
                return self.diagnostics.push(warning.at(span).suggest(Some(meant)));
            }
            Some((symbol @ ("root_symbol" | "decl_symbol" | "que_symbol" | "imp_symbol"), [description])) => {
                let mark = [("decl_symbol", "."), ("que_symbol", "?"), ("imp_symbol", "!")]
                    .into_iter()
                    .find(|(own, _)| *own == symbol);
                return self.root(mark.map(|(_, mark)| mark), description);
            }
            Some(("t", [_, sentence, count])) if is_grammatical(clause) => {
                return self.item(sentence, None, count, span);
            }
            Some(("t", [_, sentence, root, count, ..])) if is_grammatical(clause) => {
                return self.item(sentence, Some(root), count, span);
            }
            Some(("macro" | ":=", [head, _])) if head.functor().is_some() => return,
            Some(("sub" | "intro", [_, _])) => return,
            Some(("-->", [_, _])) => "a DCG rule is not supported; a lexical entry has the arrow `--->`",
            Some(("forall_hook", [_, _])) => "`forall_hook` is not supported",
            Some(("," | ";" | ":" | "@", [_, ..])) | None => "this is no clause; a full stop may have come too early",
            Some(_) if is_grammatical(clause) => "this clause is not well formed",
            Some(_) => {
                let warning = || Diagnostic::warning("this is taken for a Prolog fact").at(span);
                let help = "if it is a part of the clause before it, that has its full stop too early";
                return self.diagnostics.extend(self.is_stray(clause).then(|| warning().help(help)));
            }
        };
        self.mistake(Diagnostic::error(fault), span);
    }

    /// Whether a clause looks like a daughter, a production, a description or a goal.
    fn is_stray(&self, clause: &Term) -> bool {
        match clause.functor() {
            Some((">" | "becomes" | "when" | "==" | "=@", [_, _]) | ("=\\=" | "\\+" | "a_" | "prolog", [_])) => true,
            Some((name, [])) if name == "!" || self.namespace.types.contains(name) => true,
            _ => clause.indicator().is_some_and(|name| self.namespace.relations.contains(&name)),
        }
    }

    /// The order of the features is worked out from all these clauses at once, elsewhere.
    fn display(&mut self, directive: &str, features: &[Term]) {
        for name in features.iter().filter_map(Term::name) {
            if !self.namespace.features.contains(&name.text) {
                let warning =
                    Diagnostic::warning(format!("there is no feature `{}` to display", name.text)).at(name.span);
                self.diagnostics
                    .push(warning.suggest(closest(&name.text, self.namespace.features.iter().map(|name| &**name))));
            } else if directive == "hidden_feat" {
                self.parsed.signature.hidden.push(name);
            }
        }
    }

    /// `Description goal Goal`. The operator binds more tightly than a comma, so it may stand anywhere in a conjunction.
    pub fn with_goals(&mut self, term: &Term) -> (Expr, Option<Expr>) {
        let (environment, mut conjuncts) = (&Environment::default(), term.chain(","));
        let (mut parts, mut first_goal) = (Vec::new(), None);
        while first_goal.is_none()
            && let Some(conjunct) = conjuncts.next()
        {
            let sides = conjunct.sides("goal").or(conjunct.sides("if"));
            parts.push(self.description((sides.map_or(conjunct, |[description, _]| description), environment)));
            first_goal = sides.map(|[_, goal]| goal);
        }
        let goals: Vec<_> = first_goal
            .into_iter()
            .chain(conjuncts)
            .map(|goal| self.opaque((goal, environment), Language::Ale))
            .collect();
        (
            self.chain(Connective::Ampersand, parts, term.span),
            first_goal.map(|goal| self.chain(Connective::Comma, goals, goal.span)),
        )
    }

    pub fn add_rule(&mut self, name: Option<Name>, (mother, body, goals): (Expr, RuleBody, Option<Expr>), span: Span) {
        self.parsed.statements.push(Statement::Rule(Box::new(Rule {
            name,
            mother,
            body,
            goals,
            probability: None,
            span,
        })));
    }

    /// A function whose result is not last gets a relation in which it is.
    fn reorder(&mut self, (name, result, inputs): (&str, usize, usize), span: Span) {
        let mut names: Vec<_> = (0..=inputs).map(|_| self.fresh("X")).collect();
        let arguments = self.variables(&names, span);
        names[result..].rotate_right(1);
        let call = self.variables(&names, span);
        if result < inputs {
            let call = self.literal(name, call, span);
            self.add_clause(Name { text: function_relation(name), span }, arguments, vec![call], span);
        }
    }

    pub fn root(&mut self, key: Option<&str>, description: &Term) {
        let body = key.map_or(RuleBody::Root, |key| RuleBody::KeyedRoot(key.into()));
        let mother = self.description((description, &Environment::default()));
        self.add_rule(None, (mother, body, None), description.span);
    }
}
