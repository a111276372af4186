//! Instances, as entries, rules, roots and labels.

use super::definitions::{Definitions, Status};
use super::inheritance::Inheritance;
use super::parser::{Definition, all};
use super::settings::Settings;
use crate::signature::ClassId;
use crate::source::{Diagnostic, Diagnostics, Span, closest};
use crate::syntax::ast::{Daughter, Duty, Expr, Kind, Name, Rule, RuleBody, Statement};

/// What an instance is to the chart.
enum Use {
    Entry(Name),
    /// With so many daughters.
    Rule(usize),
    LexicalRule,
    Root,
    Label,
    Serving(Duty),
}

/// Takes out the entries that name a type which does not exist, as ACE does, and returns a warning for each.
pub(super) fn omit_broken_entries(definitions: &mut Definitions, settings: &Settings) -> Vec<Diagnostic> {
    /// A suggestion takes a search, and nobody reads more than this.
    const SUGGESTED: usize = 100;
    let (Definitions { types, instances, unread, .. }, top) = (definitions, settings.name_or("top-type", "*top*"));
    let is_known =
        |ty: &str| types.contains_key(ty) || *ty == *top || unread.contains(ty) || ClassId::built_in(ty).is_some();
    let mut warnings = Vec::new();
    instances.retain(|(status, name), Definition { terms, .. }| {
        let unknown = terms.iter().filter(|_| *status == Status::Entry).find_map(|term| first_unknown(term, &is_known));
        let Some(Name { text, span }) = unknown else { return true };
        let meant = (warnings.len() < SUGGESTED).then(|| closest(text, types.keys().map(|ty| &**ty))).flatten();
        let warning = Diagnostic::warning(format!("unknown type `{text}`, so the entry `{name}` is left out"));
        warnings.push(warning.at(*span).suggest(meant));
        false
    });
    warnings
}

fn first_unknown<'e>(expr: &'e Expr, is_known: &dyn Fn(&str) -> bool) -> Option<&'e Name> {
    let own = expr.as_name().filter(|ty| !is_known(&ty.text));
    own.or_else(|| expr.kind.children().find_map(|part| first_unknown(part, is_known)))
}

/// Takes the instances out of the definitions.
pub(super) fn lower(
    definitions: &mut Definitions,
    settings: &Settings,
    diagnostics: &mut Diagnostics,
) -> Vec<Statement> {
    let roots = settings.names("parsing-roots");
    let named = [settings.names("non-idiom-root"), settings.names("generation-roots")].concat();
    for root in roots.iter().chain(&named).filter(|root| !definitions.unread.contains(&root.text)) {
        let known = || definitions.instances.keys().filter(|(status, _)| may_be_root(*status)).map(|(_, name)| &**name);
        if !known().any(|name| *name == *root.text) && !definitions.types.contains_key(&root.text) {
            let report =
                if roots.iter().any(|own| own.span == root.span) { Diagnostic::error } else { Diagnostic::warning };
            let error = match definitions.instances.keys().any(|(_, name)| *name == root.text) {
                true => report(format!("`{}` is an entry or a rule, so it cannot be a root", root.text)),
                false => report(format!("there is no instance `{}` to be a root", root.text)),
            };
            diagnostics.push(error.at(root.span).suggest(closest(&root.text, known())));
        }
    }
    let labels = definitions.instances.iter().filter(|((status, _), _)| *status == Status::Label);
    let is_known = |ty: &str| is_type(ty, definitions);
    for Name { text, span } in
        labels.filter_map(|(_, label)| label.terms.iter().find_map(|term| first_unknown(term, &is_known)))
    {
        let warning = Diagnostic::warning(format!("unknown type `{text}`, so this label is not used")).at(*span);
        diagnostics.push(warning.suggest(closest(text, definitions.types.keys().map(|ty| &**ty))));
    }
    for name in named {
        let definition = definitions.instances.get(&(Status::Other, name.text.clone())).cloned();
        definitions.instances.extend(definition.map(|own| ((Status::Serving(Duty::Named), name.text), own)));
    }
    let cell = settings.cell();
    let inheritance = Inheritance { definitions, inherits: true, first: &cell[0], rest: &cell[1] };
    let mut uses: Vec<_> = (definitions.instances.iter())
        .map(|(&(status, _), definition)| use_of(definition, status, &roots, settings, &inheritance))
        .collect();
    // If no entry has words, the setting is the likelier culprit, and one error will do.
    if let [setting, ..] = settings.all("orth-path")
        && !uses.iter().any(|its_use| matches!(its_use, Ok(Some(Use::Entry(_)))))
    {
        let entries = definitions.instances.keys().zip(&mut uses).filter(|((status, _), _)| *status == Status::Entry);
        let errors: Vec<_> = entries.filter_map(|(_, its_use)| std::mem::replace(its_use, Ok(None)).err()).collect();
        diagnostics.extend(
            errors.into_iter().next().map(|first| first.also(setting.span, "no entry has a string at this path")),
        );
    }
    // The LKB passes over an entry without words: old grammars have their generic entries in that form.
    let entries = definitions.instances.iter().zip(&mut uses).filter(|(((status, _), _), _)| *status == Status::Entry);
    for ((_, Definition { name, .. }), its_use) in entries.filter(|(_, its_use)| its_use.is_err() && settings.is_script)
    {
        diagnostics.push(
            Diagnostic::warning(format!("the entry `{}` has no words, so it is not used", name.text)).at(name.span),
        );
        *its_use = Ok(None);
    }
    // The LKB also takes a type for a root.
    let is_instance =
        |root: &&Name| definitions.instances.keys().any(|(status, name)| may_be_root(*status) && *name == root.text);
    let types = roots.iter().filter(|root| !is_instance(root) && definitions.types.contains_key(&root.text));
    let root = |ty: &Name| {
        let mother = super::parser::named(&ty.text, ty.span)?;
        Ok(Rule { name: None, mother, body: RuleBody::Root, goals: None, probability: None, span: ty.span })
    };
    let mut rules: Vec<Result<Rule, Diagnostic>> = types.map(root).collect();
    let instances = std::mem::take(&mut definitions.instances).into_values().zip(uses);
    rules.extend(instances.filter_map(|(definition, its_use)| {
        Some(its_use.transpose()?.and_then(|its_use| rule(definition, its_use, settings)))
    }));
    let rules = rules.into_iter().filter_map(|rule| rule.map_err(|error| diagnostics.push(error)).ok());
    rules.map(|rule| Statement::Rule(Box::new(rule))).collect()
}

fn use_of(
    Definition { name, terms, .. }: &Definition,
    status: Status,
    roots: &[Name],
    settings: &Settings,
    inheritance: &Inheritance,
) -> Result<Option<Use>, Diagnostic> {
    let at = |path: &[Name]| inheritance.at(terms, &path.iter().map(|feature| &*feature.text).collect::<Vec<_>>());
    let is_sound =
        || terms.iter().all(|term| first_unknown(term, &|ty| is_type(ty, inheritance.definitions)).is_none());
    Ok(match status {
        // No token is empty, so an entry that is spelt `""` is of no use.
        Status::Entry => Some(words(name, terms, settings, inheritance)?)
            .filter(|words| !words.text.trim().is_empty())
            .map(Use::Entry),
        Status::Rule => match inheritance.items(at(&daughters_path(settings, name.span))).len() {
            0 if is_sound() => {
                let error = Diagnostic::error(format!("the rule `{}` has no daughters", name.text)).at(name.span);
                let path: Vec<_> =
                    daughters_path(settings, name.span).into_iter().map(|feature| feature.text).collect();
                return Err(error.note(format!("they are the items of its list `{}`", path.join(".").to_uppercase())));
            }
            daughters => Some(Use::Rule(daughters.max(1))),
        },
        Status::LexicalRule => Some(Use::LexicalRule),
        Status::Serving(duty) => Some(Use::Serving(duty)),
        _ if roots.iter().any(|root| root.text == name.text) => Some(Use::Root),
        // Other parsers never read the labels, so one that has fallen behind the grammar must not stop it.
        Status::Label => is_sound().then_some(Use::Label),
        _ => (!settings.all("label-path").is_empty()
            && inheritance.string(&at(&settings.names("label-path"))).is_some())
        .then_some(Use::Label),
    })
}

/// `rule` is the place of a path that no setting names.
fn daughters_path(settings: &Settings, rule: Span) -> Vec<Name> {
    let configured = settings.names("rule-args-path");
    if configured.is_empty() { vec![Name { text: "args".into(), span: rule }] } else { configured }
}

fn may_be_root(status: Status) -> bool {
    matches!(status, Status::Other | Status::Label)
}

fn is_type(name: &str, definitions: &Definitions) -> bool {
    definitions.types.contains_key(name) || name == "*top*" || ClassId::built_in(name).is_some()
}

/// The orthography is a string, a list of strings, or a difference list of them.
fn words(name: &Name, terms: &[Expr], settings: &Settings, inheritance: &Inheritance) -> Result<Name, Diagnostic> {
    let configured = settings.names("orth-path");
    let mut configured: Vec<_> = configured.iter().map(|feature| &*feature.text).collect();
    // The LKB's path may lead to the first word.
    configured.pop_if(|last| *last == inheritance.first);
    let paths = if configured.is_empty() { vec![vec!["stem"], vec!["orth"]] } else { vec![configured] };
    // Nearly every entry spells out the whole list itself, and its types take far longer to look through.
    let own = Inheritance { inherits: false, ..*inheritance }.at(terms, &paths[0]);
    if let [(list, 0)] = own[..]
        && let Kind::List(items, None) = &*list.kind
        && !items.is_empty()
        && items.iter().all(|item| matches!(&*item.kind, Kind::String(_)))
    {
        return Ok(joined(&items.iter().collect::<Vec<_>>()));
    }
    // Tags are seldom in the way, and slow to follow.
    for (path, follows_tags) in
        [false, true].into_iter().flat_map(|follows| paths.iter().map(move |path| (path, follows)))
    {
        let whole = |parts| if follows_tags { inheritance.through_tags(terms, parts) } else { parts };
        let value = whole(inheritance.at(terms, path));
        let inner = inheritance.value(value.clone(), &settings.name_or("diff-list-list", "list"));
        for items in [vec![value.clone()], inheritance.items(value), inheritance.items(inner)] {
            let strings: Vec<_> = items.into_iter().map_while(|item| inheritance.string(&whole(item))).collect();
            if !strings.is_empty() {
                return Ok(joined(&strings));
            }
        }
    }
    let path = paths[0].join(".").to_uppercase();
    let written = terms.iter().flat_map(|term| [term].into_iter().chain(term.kind.children()));
    let written =
        written.filter_map(|term| if let Kind::Feature(feature, _) = &*term.kind { Some(feature) } else { None });
    let slip = written
        .filter(|feature| *feature.text != *paths[0][0])
        .find(|feature| closest(&feature.text, [paths[0][0]]).is_some());
    let error = Diagnostic::error(format!("the entry `{}` has no string at `{path}`", name.text)).at(name.span);
    Err(slip.into_iter().fold(error, |error, feature| {
        error.also(feature.span, format!("did you mean `{}`?", paths[0][0].to_uppercase()))
    }))
}

/// The strings in lower case, joined by spaces. There must be one at least.
fn joined(strings: &[&Expr]) -> Name {
    let text =
        |string: &&Expr| if let Kind::String(text) = &*string.kind { text.to_lowercase() } else { String::new() };
    Name { text: strings.iter().map(text).collect::<Vec<_>>().join(" ").into(), span: strings[0].span }
}

fn rule(
    Definition { name, mut terms, body: whole, .. }: Definition,
    its_use: Use,
    settings: &Settings,
) -> Result<Rule, Diagnostic> {
    let (at, span) = (name.span, name.span.to(whole));
    let variable = |number: usize| Expr::new(Kind::Variable(format!("Daughter·{}", number + 1).into()), at);
    let mut daughters = |count: usize| {
        let list = Expr::new(Kind::List((0..count).map(variable).collect::<Result<_, _>>()?, None), at)?;
        let mut path = daughters_path(settings, at).into_iter().rev();
        terms.push(path.try_fold(list, |value, feature| Expr::new(Kind::Feature(feature, value), at))?);
        (0..count).map(variable).collect::<Result<Vec<_>, _>>()
    };
    let body = match its_use {
        Use::Entry(words) => RuleBody::Entry(vec![words]),
        Use::Rule(count) => RuleBody::Phrase(
            daughters(count)?.into_iter().map(|description| Daughter { description, spread: false }).collect(),
        ),
        Use::LexicalRule => RuleBody::Lexical(daughters(1)?.remove(0), Vec::new()),
        Use::Root => RuleBody::Root,
        Use::Label => RuleBody::Label,
        Use::Serving(duty) => RuleBody::Instance(duty),
    };
    Ok(Rule { name: Some(name), mother: all(terms, whole)?, body, goals: None, probability: None, span })
}
