//! Letter sets, affix patterns and irregular forms, as the spelling of lexical rules.

use rustc_hash::FxHashMap;

use super::Files;
use super::definitions::{Definitions, Status};
use super::lexer::unescape;
use super::settings::Settings;
use crate::program::{Affixes, Letter};
use crate::source::{Diagnostic, closest};
use crate::syntax::ast::Name;

/// By their mark, `!` or `?`, and their name.
type Sets = FxHashMap<[char; 2], Box<[char]>>;

/// For each lexical rule that spells, by its name.
pub(super) fn spellings(
    definitions: &Definitions,
    settings: &Settings,
    files: &mut Files,
) -> FxHashMap<Box<str>, Affixes> {
    let mut sets = Sets::default();
    for (span, (name, members)) in definitions.letters.iter().filter_map(|own| Some((own.span, set(&own.text)?))) {
        if sets.insert(name, members.clone()).is_some_and(|earlier| earlier != members) {
            let warning = format!("`{}` is defined twice, and only this definition counts", String::from_iter(name));
            files.diagnostics.push(Diagnostic::warning(warning).at(span));
        }
    }
    let rules: Vec<_> =
        definitions.instances.iter().filter(|((status, _), _)| *status == Status::LexicalRule).collect();
    let rules = || rules.iter().copied();
    let (mut spellings, is_blocked) = (FxHashMap::default(), settings.is_on("irregular-forms-only"));
    for (name, affix) in rules().filter_map(|((_, name), rule)| Some((name, rule.affix.as_ref()?))) {
        let affixes = affixes(affix, &sets).map_err(|error| files.diagnostics.push(error)).unwrap_or_default();
        spellings.insert(name.clone(), Affixes { is_blocked, ..affixes });
    }
    let suffix = settings.name("irregular-form-rule-suffix").or(settings.name("lex-rule-suffix")).unwrap_or_default();
    let unchanged = || Affixes { is_blocked, ..Affixes::default() };
    for file in settings.all("irregular-forms") {
        let Some(whole) = files.open(&settings.folder.join(&*file.text), file.span) else { continue };
        let mut comment = None;
        for (mut line, span) in whole.lines(files.sources.text(whole.file)) {
            if comment.is_some() || line.trim_start().starts_with("#|") {
                let after = line.split_once("|#").map(|(_, after)| after);
                (line, comment) = (after.unwrap_or_default(), comment.or(Some(span)).filter(|_| after.is_none()));
            }
            let line = line.trim().trim_matches('"').to_lowercase();
            let (form, rule, stem) =
                match line.split(';').next().unwrap_or_default().split_whitespace().collect::<Vec<_>>()[..] {
                    [] => continue,
                    [form, rule, stem, ref more @ ..] => {
                        let warning = || Diagnostic::warning("as in ACE, only the first three words count").at(span);
                        files.diagnostics.extend((!more.is_empty()).then(warning));
                        (form, rule, stem)
                    }
                    _ => {
                        files.diagnostics.push(
                            Diagnostic::warning("expected a form, a rule and a stem, so this line is unused").at(span),
                        );
                        continue;
                    }
                };
            let names = || rules().map(|((_, name), _)| &**name);
            let suffixed = format!("{rule}{suffix}");
            match names().find(|&name| name == suffixed).or_else(|| names().find(|&name| name == rule)) {
                Some(name) => spellings.entry(name.into()).or_insert_with(unchanged).add_irregular(stem, form),
                None => {
                    let warning =
                        Diagnostic::warning(format!("there is no lexical rule `{rule}`, so this form is unused"));
                    files.diagnostics.push(warning.at(span).suggest(closest(rule, names())));
                }
            }
        }
        files.diagnostics.extend(comment.map(|start| Diagnostic::warning("this comment never ends").at(start)));
    }
    spellings
}

fn set(definition: &str) -> Option<([char; 2], Box<[char]>)> {
    let mut letters = unescape(&definition[definition.find(['!', '?'])?..]);
    let name = [letters.next()?.0, letters.next()?.0];
    let members = letters
        .take_while(|&letter| letter != (')', false))
        .filter(|&(letter, is_escaped)| is_escaped || !letter.is_whitespace());
    Some((name, members.flat_map(|(letter, _)| letter.to_lowercase()).collect()))
}

fn affixes(Name { text, span }: &Name, sets: &Sets) -> Result<Affixes, Diagnostic> {
    let error = |message: String| Diagnostic::error(message).at(*span);
    let (mut affixes, mut sides) = (Affixes::default(), Vec::<Vec<Letter>>::new());
    affixes.is_prefix = text.starts_with("%prefix");
    let (mut letters, mut side) = (unescape(&text["%suffix".len()..]).peekable(), None::<Vec<Letter>>);
    let mut is_inside = false;
    while let Some(letter) = letters.next() {
        match letter {
            ('(', false) if !is_inside => is_inside = true,
            (')', false) if is_inside => {
                sides.extend(side.take());
                let pair = <[_; 2]>::try_from(std::mem::take(&mut sides));
                affixes
                    .patterns
                    .push(pair.map_err(|_| error("a pattern has two sides, as in `(* s)` or `(y ies)`".into()))?);
                is_inside = false;
            }
            (blank, false) if blank.is_whitespace() => sides.extend(side.take()),
            ('*', false) => _ = side.get_or_insert_default(),
            // At the end of a side, a mark is only itself.
            (mark @ ('!' | '?'), false)
                if let Some((name, _)) = letters.next_if(|&(next, _)| next != ')' && !next.is_whitespace()) =>
            {
                let name = [mark, name];
                let unknown = || {
                    let kind = if mark == '!' { "letter set" } else { "wild card" };
                    error(format!("unknown {kind} `{}`", String::from_iter(name)))
                        .help(format!("the letter itself is `\\{mark}`"))
                };
                let members = sets.get(&name).ok_or_else(unknown)?.clone();
                side.get_or_insert_default().push(Letter { members, variable: (mark == '!').then_some(name[1]) });
            }
            (letter, _) => side
                .get_or_insert_default()
                .extend(letter.to_lowercase().map(|letter| Letter { members: [letter].into(), variable: None })),
        }
    }
    affixes.patterns.sort_by_key(|[old, _]| old.len());
    Ok(affixes)
}
