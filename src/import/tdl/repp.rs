//! REPP, the regular expression preprocessor (Dridan & Oepen 2012), as a tokeniser.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Files;
use super::perl::regex;
use super::settings::Settings;
use crate::program::{Insert, Rewrite, Tokeniser};
use crate::source::{Diagnostic, Span};

const DEEPEST: usize = 20;
const ENDLESS: &str = "this leads back to itself, or is nested too deeply";

struct Reader<'a, 'f> {
    files: &'a mut Files<'f>,
    /// Those that are switched on.
    modules: Vec<PathBuf>,
    tokeniser: Tokeniser,
    depth: usize,
    /// Only the top module says where tokens part.
    is_in_top: bool,
}

pub(super) fn tokeniser(settings: &Settings, files: &mut Files) -> Option<Tokeniser> {
    let (path, span) = settings.path("preprocessor")?;
    let modules = settings.all("preprocessor-modules").iter().map(|name| settings.folder.join(&*name.text)).collect();
    let mut reader = Reader { files, modules, tokeniser: Tokeniser::default(), depth: 0, is_in_top: true };
    reader.tokeniser.rules = reader.module(&path, span);
    Some(reader.tokeniser)
}

type Line<'t> = (&'t str, Span);

/// The groups of one file, by name. A line may call one that comes later.
#[derive(Default)]
struct Groups<'t> {
    /// A group leaves when it is first called, so it cannot call itself.
    unread: FxHashMap<&'t str, Vec<Line<'t>>>,
    numbers: FxHashMap<&'t str, usize>,
}

impl Reader<'_, '_> {
    /// With the lines of each file that a `<` names in its place.
    fn lines(&mut self, path: &Path, named_at: Span) -> Vec<(String, Span)> {
        if self.depth > DEEPEST && self.files.is_complete {
            self.files.give_up(Diagnostic::error(ENDLESS).at(named_at));
        }
        let Some(whole) = self.files.is_complete.then(|| self.files.open(path, named_at)).flatten() else {
            return Vec::new();
        };
        let (text, mut lines) = (self.files.sources.text(whole.file).to_owned(), Vec::new());
        self.depth += 1;
        for (line, span) in whole.lines(&text) {
            match line.strip_prefix('<') {
                Some(name) => lines.extend(self.lines(&path.with_file_name(name.trim()), span)),
                None => lines.push((line.into(), span)),
            }
        }
        self.depth -= 1;
        lines
    }

    fn module(&mut self, path: &Path, named_at: Span) -> Vec<Rewrite> {
        let (all, mut groups) = (self.lines(path, named_at), Groups::default());
        let (mut lines, mut outer) = (Vec::new(), Vec::new());
        for (line, span) in all.iter().map(|(line, span)| (line.as_str(), *span)) {
            match line.trim_end().strip_prefix('#') {
                Some("") if let Some((name, start, before)) = outer.pop() => {
                    if groups.unread.insert(name, std::mem::replace(&mut lines, before)).is_some() {
                        let warning = format!("the group `{name}` is defined twice, and only this definition counts");
                        self.files.diagnostics.push(Diagnostic::warning(warning).at(start));
                    }
                }
                Some(name) if !name.is_empty() => outer.push((name.trim(), span, std::mem::take(&mut lines))),
                _ => lines.push((line, span)),
            }
        }
        let unclosed = outer.iter().map(|&(_, span, _)| Diagnostic::error("no line `#` ends this group").at(span));
        self.files.diagnostics.extend(unclosed);
        self.rules(&lines, &mut groups)
    }

    fn rules<'t>(&mut self, lines: &[Line<'t>], groups: &mut Groups<'t>) -> Vec<Rewrite> {
        let mut rules = Vec::new();
        self.depth += 1;
        for &(line, span) in lines {
            match self.line((line, span), groups) {
                Ok(more) => rules.extend(more),
                Err(fault) => self.files.give_up(Diagnostic::error(fault).at(span)),
            }
        }
        self.depth -= 1;
        rules
    }

    fn line<'t>(&mut self, (line, span): Line<'t>, groups: &mut Groups<'t>) -> Result<Vec<Rewrite>, String> {
        let (operator, operand) = line.split_at(line.ceil_char_boundary(1));
        Ok(match (operator, operand.trim()) {
            (";" | "@", _) => Vec::new(),
            (blank, "") if blank.trim().is_empty() => Vec::new(),
            (":", _) if !self.is_in_top => Vec::new(),
            (":", _) => {
                // A blank that nobody sees at the end of the line would become a part of every separator.
                let visible = Some(operand.trim_end()).filter(|visible| visible.ends_with([']', ')', '+', '*']));
                self.tokeniser.separator = Some((regex(visible.unwrap_or(operand))?, span));
                Vec::new()
            }
            ("!", _) => {
                let (pattern, made) =
                    operand.split_once('\t').ok_or("a tab must stand between the pattern and its replacement")?;
                vec![Rewrite::Replace(regex(pattern)?, template(made.trim_start_matches('\t')), span)]
            }
            (">", _) if self.depth > DEEPEST => return Err(ENDLESS.into()),
            (">", name) => {
                if let Some(lines) = groups.unread.remove(name) {
                    let rules = self.rules(&lines, groups);
                    groups.numbers.insert(name, self.tokeniser.add_group(rules));
                }
                let module = self.modules.iter().find(|module| module.file_stem().is_some_and(|stem| stem == name));
                match (groups.numbers.get(name), module.cloned()) {
                    (Some(&group), _) => vec![Rewrite::Repeat(group, span)],
                    (None, Some(module)) => {
                        let was_in_top = std::mem::replace(&mut self.is_in_top, false);
                        let rules = self.module(&module, span);
                        self.is_in_top = was_in_top;
                        rules
                    }
                    _ if name.parse::<u32>().is_ok() => {
                        return Err(format!("there is no group `#{name}` that this line can call"));
                    }
                    // A module that is switched off.
                    _ => Vec::new(),
                }
            }
            ("=", _) => vec![Rewrite::Mask(regex(operand)?, span)],
            _ => return Err("a line starts with `!`, `:`, `<`, `>`, `#`, `=`, `@` or `;`".into()),
        })
    }
}

/// `\1` is the first group.
fn template(replacement: &str) -> Vec<Insert> {
    let mut inserts = Vec::new();
    for (letter, is_escaped) in super::lexer::unescape(replacement) {
        match (letter.to_digit(10).filter(|_| is_escaped), inserts.last_mut()) {
            (Some(group), _) => inserts.push(Insert::Group(group as usize)),
            (None, Some(Insert::Text(text))) => text.push(letter),
            (None, _) => inserts.push(Insert::Text(letter.into())),
        }
    }
    inserts
}
