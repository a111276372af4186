//! Phrase rules, lexical rules, entries and roots. Each becomes a relation with one clause, whose
//! arguments are the mother and the daughters.

use super::description::{Description, Goal, Variable};
use super::entries::Family;
use super::frame::framed;
use super::grammar::ResolvedClause;
use super::resolve::Resolver;
use crate::program::{
    Call, Daughter, Entry, Kind, LexicalRule, Phrases, Probability, Relation, RelationId, Role, Rule, Spelling,
};
use crate::source::Diagnostic;
use crate::syntax::Tradition;
use crate::syntax::ast::{self, Expr, RuleBody, Statement};

pub(super) fn resolve(
    resolver: &mut Resolver,
    statements: &[Statement],
    relations: &mut Vec<Relation>,
    clauses: &mut Vec<ResolvedClause>,
) -> (Phrases, Vec<Family>) {
    let (mut phrases, mut families) = (Phrases::default(), Vec::new());
    // Other parsers call one relation, which has a clause for each `root` statement.
    let has_chart = resolver.trees.is_empty()
        && !statements.iter().filter_map(Statement::as_chr).any(|rule| rule.arrow.is_grammatical);
    for ast::Rule { name, mother, body, goals, probability, span } in statements.iter().filter_map(Statement::as_rule) {
        let (role, default_name, daughters): (_, _, Vec<&Expr>) = match body {
            RuleBody::Phrase(daughters) => (
                Role::Phrase,
                format!("rule-{}", phrases.rules.len() + 1),
                daughters.iter().map(|daughter| &daughter.description).collect(),
            ),
            RuleBody::Staged(daughters, cues) => (
                Role::Phrase,
                "rule".into(),
                daughters.iter().map(|daughter| &daughter.description).chain(cues).collect(),
            ),
            RuleBody::Respelling(parts) => (Role::Lexical, "lexrule".into(), parts.iter().collect()),
            RuleBody::Finish(form) => (Role::Finish, "forall".into(), vec![form]),
            RuleBody::Lexical(input, _) | RuleBody::Framed(input, _) => {
                (Role::Lexical, format!("lexrule-{}", phrases.lexical_rules.len() + 1), vec![input])
            }
            RuleBody::Entry(words) => (Role::Entry, if words.is_empty() { "empty" } else { "lex" }.into(), Vec::new()),
            RuleBody::Entries(word) => (Role::Entry, "lex".into(), vec![word]),
            RuleBody::Root | RuleBody::KeyedRoot(_) => (Role::Root, "root".into(), Vec::new()),
            RuleBody::Label => (Role::Label, "label".into(), Vec::new()),
            RuleBody::Instance(duty) => (Role::Instance(*duty), "instance".into(), Vec::new()),
        };
        let mut head: Vec<_> = [mother].into_iter().chain(daughters).map(|expr| resolver.description(expr)).collect();
        let goals = resolver.goals(goals.as_ref());
        resolver.end_statement();
        let mut words = None;
        match body {
            RuleBody::Framed(..) => {
                let sides = framed(resolver.signature, &mut resolver.variables, [head[0].clone(), head[1].clone()]);
                head = sides.map_or_else(
                    |error| {
                        resolver.diagnostics.push(error);
                        head
                    },
                    Vec::from,
                );
            }
            RuleBody::Lexical(input, _)
                if resolver.conventions.tradition == Tradition::Sortal && !passes_on(&head, &goals) =>
            {
                let warning =
                    Diagnostic::warning("this lexical rule keeps nothing of its input").at(input.span.to(mother.span));
                resolver
                    .diagnostics
                    .push(warning.help("with `~>` in place of `->`, it keeps all that it does not change"));
            }
            RuleBody::Entries(word) => {
                let is_in_goals = mentions(&goals).iter().any(|&variable| head[1].as_variable() == Some(variable));
                // The signs are made only when their words are met.
                let (relation, head) = (RelationId(relations.len() as u32), head[usize::from(is_in_goals)..].to_vec());
                relations.push(Relation::new("words", Kind::Range, head.len(), false, *span));
                words = Some((Call::entry(relation, head.len(), *span), word.span));
                clauses.push(ResolvedClause { relation, head, goals: goals.clone(), span: *span });
            }
            _ => {}
        }

        if let (RuleBody::Root, Some(first), false) = (body, phrases.roots.first(), has_chart) {
            clauses.push(ResolvedClause { relation: first.relation, head, goals, span: *span });
            continue;
        }
        let relation = RelationId(relations.len() as u32);
        let call = Call::entry(relation, head.len(), *span);
        let name = name.as_ref().map_or(default_name.into(), |name| name.text.clone());
        relations.push(Relation {
            clauses: Vec::with_capacity(1),
            ..Relation::new(name, Kind::Rule(role), head.len(), false, *span)
        });
        clauses.push(ResolvedClause { relation, head, goals, span: *span });
        phrases.probabilities.extend(probability.map(|value| (relation, Probability::new(value))));
        match body {
            RuleBody::Phrase(daughters) | RuleBody::Staged(daughters, _) => {
                daughters.iter().for_each(|daughter| literal_words(&daughter.description, &mut phrases.words));
                phrases.rules.push(Rule {
                    call,
                    daughters: daughters.iter().map(daughter).collect(),
                    spans_the_input: false,
                });
            }
            RuleBody::Lexical(_, pairs) | RuleBody::Framed(_, pairs) => {
                let spelling = Spelling::new(pairs.iter().map(|pair| pair.each_ref().map(|side| &*side.text)))
                    .unwrap_or_else(|(position, fault)| {
                        resolver
                            .diagnostics
                            .push(Diagnostic::error(fault).at(pairs[position][0].span.to(pairs[position][1].span)));
                        Spelling::default()
                    });
                phrases.lexical_rules.push(LexicalRule { call, spelling });
            }
            RuleBody::Entry(words) if words.is_empty() => phrases.empties.push(call),
            RuleBody::Entry(words) => {
                let blank = words.iter().filter(|word| word.text.trim().is_empty());
                resolver.diagnostics.extend(blank.map(|word| {
                    Diagnostic::error("an entry needs a word").at(word.span).help("a silent sign is `empty D.`")
                }));
                let mut forms: Vec<_> = words.iter().map(|word| Entry::form(&word.text)).collect();
                let mut seen = rustc_hash::FxHashSet::default();
                forms.retain(|form| seen.insert(form.clone()));
                phrases.add_entry(Entry { call, forms, word: None });
            }
            RuleBody::Entries(_) => families.extend(words.map(|(words, span)| Family { entry: call, words, span })),
            RuleBody::Root => phrases.roots.push(call),
            RuleBody::Label => phrases.labels.calls.push(call),
            RuleBody::Instance(duty) => phrases.instances.push((*duty, call)),
            RuleBody::KeyedRoot(key) => drop(phrases.keyed_roots.insert(key.clone(), call)),
            RuleBody::Respelling(_) => phrases.lexical_rules.push(LexicalRule { call, spelling: Spelling::default() }),
            RuleBody::Finish(_) => phrases.finishes.push(call),
        }
    }
    (phrases, families)
}

fn mentions(goals: &[Goal]) -> Vec<Variable> {
    let mut found = Vec::new();
    goals.iter().for_each(|goal| goal.variables(&mut found));
    found
}

/// Whether a variable of the input, which is the second of `sides`, occurs elsewhere in the rule.
fn passes_on(sides: &[Description], goals: &[Goal]) -> bool {
    let (mut input, mut elsewhere) = (Vec::new(), mentions(goals));
    sides[1].variables(&mut input);
    sides[0].variables(&mut elsewhere);
    input.iter().any(|variable| elsewhere.contains(variable))
}

fn daughter(daughter: &ast::Daughter) -> Daughter {
    match &*daughter.description.kind {
        _ if daughter.spread => Daughter::List,
        ast::Kind::String(_) => Daughter::Word,
        _ => Daughter::Sign,
    }
}

/// The strings that a daughter may be.
fn literal_words(daughter: &Expr, words: &mut Vec<Box<str>>) {
    match &*daughter.kind {
        ast::Kind::String(word) => words.push(word.clone()),
        ast::Kind::Chain(..) | ast::Kind::List(..) => {
            daughter.kind.children().for_each(|part| literal_words(part, words))
        }
        _ => {}
    }
}
