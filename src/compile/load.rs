//! Reading a grammar's files: the library, the file itself, and whatever that includes.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::import::Reader;
use crate::source::{Diagnostics, Sources, Span};
use crate::syntax::ast::{Clause, Statement};
use crate::syntax::{Parsed, parse_file};

const LISTS: &str = include_str!("../../grammar-lang/library.tfl");
const BAGS: &str = include_str!("../../grammar-lang/bags.tfl");
const WORDS: &str = include_str!("../../grammar-lang/words.tfl");
const DOMINANCE: &str = include_str!("../../grammar-lang/dominance.tfl");

pub(super) struct Library {
    pub statements: Vec<Statement>,
    /// Grammars know the names that the statements before this one define.
    pub first_private: usize,
    /// The text in another language that follows the statements.
    pub appendix: Span,
}

pub(super) fn library(appendix: &str, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Library {
    let file = sources.add("<library>", [LISTS, BAGS, WORDS, DOMINANCE, appendix].concat());
    let own = LISTS.len() + BAGS.len() + WORDS.len() + DOMINANCE.len();
    let statements = parse_file(&sources.text(file)[..own], file, diagnostics).statements;
    let is_private =
        |statement: &Statement| statement.as_clause().is_some_and(|clause| clause.span.range().start >= LISTS.len());
    Library {
        first_private: statements.iter().take_while(|statement| !is_private(statement)).count(),
        statements,
        appendix: Span::new(file, own..own + appendix.len()),
    }
}

/// The statements of `text`, which is the file at `path`, with those of an included file in its place.
/// `None` if a file is missing: every name that it declares would be an error.
pub(super) fn grammar(
    path: &Path,
    (text, reader): (String, &Reader),
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Parsed> {
    let mut all = Parsed::default();
    let mut seen: FxHashSet<PathBuf> = [reader.identity(path)].into_iter().collect();
    let (mut open, mut next, mut complete) = (Vec::new(), Some((path.to_owned(), text)), true);
    loop {
        if let Some((path, text)) = next.take() {
            let file = sources.add(path.display().to_string(), text);
            let parsed = parse_file(sources.text(file), file, diagnostics);
            all.unread.extend(parsed.unread);
            open.push((path, parsed.statements.into_iter()));
        }
        let Some((path, statements)) = open.last_mut() else { return complete.then(|| with_compact(all, sources)) };
        match statements.next() {
            None => drop(open.pop()),
            Some(Statement::Include(name)) => {
                let path = path.parent().unwrap_or(Path::new("")).join(&*name.text);
                if reader.has(&path) && !seen.insert(reader.identity(&path)) {
                    continue;
                }
                match reader.read(&path) {
                    Ok(text) => next = Some((path, text)),
                    Err(error) => {
                        diagnostics.push(error.at(name.span));
                        complete = false;
                    }
                }
            }
            Some(Statement::Table(mut table)) => {
                let path = path.parent().unwrap_or(Path::new("")).join(&*table.path.text);
                let text = reader.read(&path).map_err(|error| diagnostics.push(error.at(table.path.span)));
                table.file = text.ok().map(|text| sources.add(path.display().to_string(), text));
                all.statements.push(Statement::Table(table));
            }
            Some(statement) => all.statements.push(statement),
        }
    }
}

/// `compact (a ; b).` reads as a clause, which is what it is in a grammar without `phonology`.
fn with_compact(mut grammar: Parsed, sources: &Sources) -> Parsed {
    if grammar.statements.iter().any(|statement| matches!(statement, Statement::Phonology(_))) {
        for statement in &mut grammar.statements {
            if let Some(Clause { name, arguments, result: None, goals: None, span }) = statement.as_clause()
                && let ("compact", [description]) = (&*name.text, &arguments[..])
                && !sources.quote(*span).starts_with("compact(")
            {
                *statement = Statement::Compact(description.clone());
            }
        }
    }
    grammar
}
