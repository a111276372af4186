//! Entries and lexical rules. `morphs` may depend on what the rule's goal has found, so it is a goal too.

use super::goal::Language;
use super::lowering::Lowering;
use super::macros::Environment;
use super::term::{Term, Value};
use crate::program::NIL;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Expr, Kind, Name, RuleBody};

const SIGNS: [&str; 2] = ["In·", "Out·"];
const FORMS: [&str; 2] = ["Old·", "New·"];
const LETTERS: [&str; 2] = ["OldLetters·", "NewLetters·"];

impl Lowering<'_> {
    /// `is_extended` is for `~~>`, which fills in `phon`.
    pub fn entry(&mut self, word: &Term, description: &Term, is_extended: bool, span: Span) {
        let words = word.items().filter(|items| !items.is_empty()).unwrap_or(std::slice::from_ref(word));
        let Some(names) = words.iter().map(|word| Some(word.name()?.text)).collect::<Option<Vec<_>>>() else {
            self.mistake(
                Diagnostic::error("expected a word, which is an atom").help("quote one that starts with a capital"),
                word.span,
            );
            return;
        };
        let (mut mother, goals) = self.with_goals(description);
        if is_extended {
            let sounds = names.iter().map(|name| self.compound(name, Vec::new(), word.span)).collect();
            mother = self.sounding(mother, sounds, word.span);
        }
        self.add_rule(
            None,
            (mother, RuleBody::Entry(vec![Name { text: names.join(" ").into(), span: word.span }]), goals),
            span,
        );
    }

    fn sounding(&mut self, sign: Expr, sounds: Vec<Expr>, span: Span) -> Expr {
        let (sounds, whole) = (self.expr(Kind::List(sounds, None), span), sign.span);
        let parts = vec![self.feature("phon", sounds, span), sign];
        self.chain(Connective::Ampersand, parts, whole)
    }

    /// `is_extended` is for `##`, which fills in `phon`.
    pub fn lexical_rule(&mut self, name: &Term, rule: &Term, is_extended: bool, span: Span) {
        let split =
            |term, operator| Term::sides(term, operator).map_or((term, None), |[left, right]| (left, Some(right)));
        let (signs, morphs) = split(rule, "morphs");
        let (signs, condition) = split(signs, "if");
        let Some([input, output]) = signs.sides("**>") else {
            self.mistake(Diagnostic::error("expected `Input **> Output`"), signs.span);
            return;
        };
        let (environment, hooks) = (&Environment::default(), self.hooks_on("lex_rule"));
        let keeps_form = |morphs: &Term| {
            morphs
                .sides("becomes")
                .is_some_and(|[old, new]| old.variable().is_some() && old.variable() == new.variable())
        };
        let spells = is_extended || !hooks.is_empty() || !morphs.is_none_or(keeps_form);

        let input = self.description((input, environment));
        let mut goals = vec![self.equation(SIGNS[0], input)];
        goals.extend(condition.map(|goal| self.opaque((goal, environment), Language::Ale)));
        let mut output = self.description((output, environment));
        if is_extended {
            let sounds = self.variables(&FORMS[1..], name.span);
            output = self.sounding(output, sounds, name.span);
        }
        goals.push(self.equation(SIGNS[1], output));
        match morphs.filter(|morphs| !keeps_form(morphs)) {
            Some(morphs) => goals.extend(self.morphs(morphs)),
            None if spells => {
                let old = self.variable(FORMS[0], span);
                goals.push(self.equation(FORMS[1], old));
            }
            None => {}
        }
        for hook in hooks {
            let mut arguments = vec![self.prolog_term((name, environment))];
            arguments.extend(self.variables(&[FORMS, SIGNS].concat(), span));
            goals.push(self.call(&hook, arguments, span));
        }
        let [input, old, new] = [SIGNS[0], FORMS[0], FORMS[1]].map(|name| self.variable(name, span));
        let body = if spells { RuleBody::Respelling([input, old, new]) } else { RuleBody::Lexical(input, Vec::new()) };
        let rule = (self.variable(SIGNS[1], span), body, Some(self.chain(Connective::Comma, goals, span)));
        self.add_rule(name.name(), rule, span);
    }

    /// The first production that matches is the only one. As in ALE, the last may match in several ways.
    fn morphs(&mut self, morphs: &Term) -> [Expr; 3] {
        let (environment, span) = (&Environment::default(), morphs.span);
        let last = morphs.chain(",").last();
        let production = |production: &Term| {
            let (rewrite, condition) =
                production.sides("when").map_or((production, None), |[left, right]| (left, Some(right)));
            let Some([old, new]) = rewrite.sides("becomes") else {
                self.mistake(
                    Diagnostic::error("expected `Pattern becomes Pattern`")
                        .help("a sequence or a conjunction needs brackets"),
                    rewrite.span,
                );
                return None;
            };
            let mut goals = self.pattern(old, LETTERS[0]);
            goals.extend(condition.map(|goal| self.opaque((goal, environment), Language::Prolog)));
            goals.extend(self.pattern(new, LETTERS[1]));
            let (goals, success) =
                (self.chain(Connective::Comma, goals, production.span), self.call("true", Vec::new(), span));
            let is_last = last.is_some_and(|last| std::ptr::eq(last, production));
            Some(if is_last { goals } else { self.committed(goals, success, production.span) })
        };
        let productions = morphs.chain(",").filter_map(production).collect();
        let [split, join] = [0, 1].map(|side| {
            let arguments = self.variables(&[FORMS[side], LETTERS[side]], span);
            self.prolog_call("atom_chars", arguments, span)
        });
        [split, self.chain(Connective::Or, productions, span), join]
    }

    /// The goals that make the variable the letters of the pattern. What follows a variable is matched with it,
    /// so that the place where that ends is found without a choice.
    fn pattern(&mut self, pattern: &Term, letters: &str) -> Vec<Expr> {
        let (environment, pieces) = (&Environment::default(), pattern.chain(",").collect::<Vec<_>>());
        let (mut goals, mut rest) = (Vec::new(), self.compound(NIL, Vec::new(), pattern.span));
        for piece in pieces.into_iter().rev() {
            rest = match piece.name().filter(|name| &*name.text != NIL) {
                Some(Name { text, span }) => {
                    let letters =
                        text.matches(|_| true).map(|letter| self.compound(letter, Vec::new(), span)).collect();
                    self.prolog_list(letters, rest)
                }
                None if let Some(items) = piece.items() => {
                    let letters = items.iter().map(|letter| self.prolog_term((letter, environment))).collect();
                    self.prolog_list(letters, rest)
                }
                None if matches!(piece.value, Value::Variable(_) | Value::List(..)) => {
                    let whole = self.fresh("Letters");
                    let arguments =
                        vec![self.prolog_term((piece, environment)), rest, self.variable(&whole, piece.span)];
                    goals.push(self.prolog_call("$piece", arguments, piece.span));
                    self.variable(&whole, piece.span)
                }
                None => {
                    self.mistake(Diagnostic::error("expected an atom, a variable or a list of letters"), piece.span)
                }
            };
        }
        goals.push(self.equation(letters, rest));
        goals.reverse();
        goals
    }
}
