//! Phrase rules, and the hooks of `forall`.
//!
//! ALE describes a daughter when it has found one, runs each goal in its place, and describes the mother
//! last. A cut or a constraint can tell, so the rule is a nest of stages that wait for their daughters.

use super::goal::Language;
use super::lowering::Lowering;
use super::macros::Environment;
use super::term::Term;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Daughter, Expr, Kind, Name, RuleBody};

const MOTHER: &str = "Mother·";

/// The variable of a daughter, and whether it is a list of them.
type Slot = (Box<str>, bool);

impl Lowering<'_> {
    /// `is_extended` is for `##`, which fills in `dtrs` and `phon`.
    pub fn phrase_rule(&mut self, name: &Term, [mother, body]: [&Term; 2], is_extended: bool, span: Span) {
        let environment = &Environment::default();
        let (mut slots, mut places, mut stages) = (Vec::<Slot>::new(), Vec::new(), vec![Vec::new()]);
        for item in body.chain(",") {
            let (before, mut next) = (stages.len() - 1, None);
            match item.sides(">").and_then(|[kind, content]| Some((kind.atom()?, content))) {
                Some(("goal" | "sem_goal", goal)) => {
                    stages[before].push(self.opaque((goal, environment), Language::Ale))
                }
                Some((kind @ ("cat" | "sem_head" | "cats"), description)) => {
                    places.push(description.span);
                    let (slot, description) = (self.fresh("Daughter"), self.description((description, environment)));
                    // A list must be known before its items are looked for.
                    let stage = if kind == "cats" { &mut stages[before] } else { next.insert(Vec::new()) };
                    stage.push(self.equation(&slot, description));
                    stages.push(next.unwrap_or_default());
                    slots.push((slot, kind == "cats"));
                }
                _ => {
                    _ = self.mistake(
                        Diagnostic::error("expected `cat>`, `cats>`, `sem_head>` or `goal>`")
                            .help("a conjunction after one of them needs brackets"),
                        item.span,
                    )
                }
            }
        }
        if slots.is_empty() {
            self.mistake(
                Diagnostic::error("a rule needs a daughter").help("a silent sign is `empty Description.`"),
                span,
            );
        }
        let mut parts = vec![self.description((mother, environment))];
        if is_extended {
            let daughters = self.daughters(&slots, name.span);
            let list = self.fresh("Daughters");
            let both = vec![self.variable(&list, name.span), daughters];
            let (daughters, list) =
                (self.chain(Connective::Ampersand, both, name.span), self.variable(&list, name.span));
            let sounds = self.library_function("$phonology", vec![list], name.span);
            parts.extend([self.feature("dtrs", daughters, name.span), self.feature("phon", sounds, name.span)]);
        }
        let description = self.chain(Connective::Ampersand, parts, mother.span);
        let mut last = vec![self.equation(MOTHER, description)];
        for hook in self.hooks_on("rule") {
            let arguments =
                vec![self.prolog_term((name, environment)), self.variable(MOTHER, span), self.daughters(&slots, span)];
            last.push(self.call(&hook, arguments, span));
        }

        let cues: Vec<_> = slots.iter().map(|_| self.fresh("Cue")).collect();
        let mut goals: Vec<_> = stages.pop().into_iter().flatten().chain(last).collect();
        for (cue, mut stage) in cues.iter().zip(stages).rev() {
            let parts = [self.variable(cue, span), self.chain(Connective::Comma, goals, span)];
            stage.push(self.expr(Kind::Stage(parts), span));
            goals = stage;
        }
        let daughters = slots
            .iter()
            .zip(places)
            .map(|((slot, spread), place)| Daughter { description: self.variable(slot, place), spread: *spread })
            .collect();
        let body = RuleBody::Staged(daughters, self.variables(&cues, span));
        let rule = (self.variable(MOTHER, span), body, Some(self.chain(Connective::Comma, goals, span)));
        self.add_rule(name.name(), rule, span);
    }

    /// The list of them all.
    fn daughters(&mut self, slots: &[Slot], span: Span) -> Expr {
        let end = self.expr(Kind::List(Vec::new(), None), span);
        slots.iter().rev().fold(end, |rest, (slot, is_list)| match (self.variable(slot, span), is_list) {
            (list, true) => self.library_function("$append", vec![list, rest], span),
            (daughter, false) => self.expr(Kind::List(vec![daughter], Some(rest)), span),
        })
    }

    fn library_function(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        self.uses_library = true;
        self.expr(Kind::Function(Name { text: name.into(), span }, arguments), span)
    }

    /// The relations of the hooks on `rule` or on `lex_rule`.
    pub fn hooks_on(&self, kind: &str) -> Vec<Box<str>> {
        let is_on = |hook: &Term| Some(hook.sides("forall")?[1].sides("do")?[0].sides(kind).is_some());
        (0..self.hooks.len()).filter(|&number| is_on(self.hooks[number]) == Some(true)).map(hook_relation).collect()
    }

    /// Its goal must hold wherever its name and its words match. What it says of the signs must hold then too.
    pub fn hook(&mut self, name: &Term, hook: &Term, span: Span) {
        let Some(((is_on_words, terms, signs), goal)) =
            hook.sides("do").and_then(|[pattern, goal]| Some((hook_pattern(pattern)?, goal)))
        else {
            self.mistake(
                Diagnostic::error("expected a lexical entry or a rule after `forall`, and then `do` and a goal"),
                hook.span,
            );
            return;
        };
        let (environment, mut names) = (&Environment::default(), Vec::new());
        let [tests, mut goals] = [(terms, true), (signs, false)].map(|(patterns, are_terms)| {
            let equation = |pattern: Option<&Term>| {
                names.push(self.fresh("X"));
                let closure = (pattern?, environment);
                let value = if are_terms { self.prolog_term(closure) } else { self.description(closure) };
                Some(self.equation(&names[names.len() - 1], value))
            };
            patterns.into_iter().filter_map(equation).collect::<Vec<_>>()
        });
        goals.push(self.opaque((goal, environment), Language::Ale));
        let [tests, goals] = [tests, goals].map(|all| self.chain(Connective::Comma, all, span));
        let branches = vec![self.committed(tests, goals, span), self.call("true", Vec::new(), span)];
        let (goal, mut arguments) = (self.chain(Connective::Or, branches, span), self.variables(&names, span));
        if is_on_words {
            let (sign, form) = (arguments.remove(1), arguments.remove(0));
            self.add_rule(name.name(), (sign, RuleBody::Finish(form), Some(goal)), span);
        } else {
            let number = self.hooks.iter().take_while(|other| other.span != span).count();
            self.add_clause(Name { text: hook_relation(number), span }, arguments, vec![goal], span);
        }
    }
}

fn hook_relation(number: usize) -> Box<str> {
    format!("forall {}", number + 1).into()
}

type Patterns<'t> = Vec<Option<&'t Term>>;

/// Whether it is on words, the terms that it matches, and the signs that it describes.
fn hook_pattern(pattern: &Term) -> Option<(bool, Patterns<'_>, Patterns<'_>)> {
    let present = |terms: [_; 2]| terms.map(Some).to_vec();
    Some(match pattern.functor()? {
        ("--->", [word, sign]) => (true, vec![Some(word)], vec![Some(sign)]),
        ("rule", [name, rule]) => (false, vec![Some(name)], present(rule.sides("===>")?)),
        ("lex_rule", [name, rule]) => {
            let (signs, forms) = rule
                .sides("morphs")
                .map_or((rule, None), |[signs, forms]| (signs, forms.sides("became").or(forms.sides("becomes"))));
            (
                false,
                vec![Some(name), forms.map(|[old, _]| old), forms.map(|[_, new]| new)],
                present(signs.sides("**>")?),
            )
        }
        _ => return None,
    })
}
