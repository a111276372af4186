//! The LKB's `script` and its `globals.lsp`, as settings. They are Lisp, and are read but never run.

use std::ops::Range;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use logos::Logos;

use super::Files;
use super::definitions::Status;
use super::lexer::{skip_past, unquote};
use super::settings::Settings;
use crate::source::{Diagnostic, Diagnostics, Span};
use crate::syntax::ast::Name;

const LOADERS: [(&str, Status); 10] = [
    ("read-tdl-type-files-aux", Status::Type),
    ("read-cached-leaf-types-if-available", Status::Type),
    ("read-tdl-lex-file-aux", Status::Entry),
    ("read-cached-lex-if-available", Status::Entry),
    ("read-tdl-grammar-file-aux", Status::Rule),
    ("read-tdl-lex-rule-file-aux", Status::LexicalRule),
    ("read-morph-file-aux", Status::LexicalRule),
    ("read-tdl-start-file-aux", Status::Other),
    ("read-tdl-psort-file-aux", Status::Other),
    ("read-tdl-parse-node-file-aux", Status::Label),
];

/// The LKB's name of each, and the setting's.
const PARAMETERS: [(&str, &str); 21] = [
    ("*toptype*", "top-type"),
    ("*string-type*", "string-type"),
    ("*orth-path*", "orth-path"),
    ("*list-head*", "list-head"),
    ("*list-tail*", "list-tail"),
    ("*list-type*", "list-type"),
    ("*empty-list-type*", "null-type"),
    ("*diff-list-type*", "diff-list-type"),
    ("*diff-list-list*", "diff-list-list"),
    ("*diff-list-last*", "diff-list-last"),
    ("*description-persistence*", "description-persistence"),
    ("*start-symbol*", "parsing-roots"),
    ("*deleted-daughter-features*", "deleted-daughters"),
    ("*label-path*", "label-path"),
    ("*simple-tree-display*", "simple-labels"),
    ("*irregular-forms-only-p*", "irregular-forms-only"),
    ("*lex-rule-suffix*", "lex-rule-suffix"),
    ("*maximal-lex-rule-applications*", "lexical-depth"),
    ("*initial-semantics-path*", "semantics-path"),
    ("*psoa-top-h-path*", "top-path"),
    ("*ignored-sem-features*", "mrs-deleted-roles"),
];

/// Each may be given a subfolder.
const FOLDERS: [(&str, &str); 2] = [("this-directory", ""), ("parent-directory", "..")];

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[\s'`,]+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
enum Token {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    Text,
    #[regex(r#"#\\.|#?[^\s'`,;"()#|]+|#"#)]
    Symbol,
    /// Never a token.
    #[token("#|", |lexer| skip_past(lexer, "|#"))]
    Comment,
}

/// A list, flattened: all that matters here is which symbols and strings it has, in which order.
type Form = Vec<(Token, Name)>;

pub(super) fn read(path: &Path, text: String, files: &mut Files) -> Settings {
    let mut settings = Settings::of_script();
    let whole = files.add(path, text);
    // The LKB has a limit even if the grammar names none.
    settings.values.insert("lexical-depth".into(), vec![Name { text: "7".into(), span: whole }]);
    load(&mut settings, path, whole, files);
    if settings.files.is_empty() {
        files.give_up(Diagnostic::error(format!("`{}` loads no TDL file", path.display())));
    }
    settings
}

fn load(settings: &mut Settings, script: &Path, whole: Span, files: &mut Files) {
    for form in forms(files.sources.text(whole.file), whole, files.diagnostics) {
        let symbol = |position: usize| form.get(position).map(|(_, name)| unqualified(name));
        match symbol(0).unwrap_or_default() {
            "load-irregular-spellings" => name_files(settings, "irregular-forms", (&form, script), files),
            "read-repp" => name_files(settings, "preprocessor", (&form, script), files),
            // Any other mapping is for another use of an MRS.
            "read-vpm" if symbol(form.len() - 1) != Some("semi") && form[form.len() - 1].1.text.starts_with(':') => {}
            "read-vpm" => name_files(settings, "variable-property-mapping", (&form, script), files),
            "lkb-load-lisp" | "load" => {
                for (path, span) in paths(&form, script) {
                    // The LKB lets a script say that a file is optional, by a `t` after it.
                    if !files.reader.has(&path) {
                        let warning =
                            Diagnostic::warning("there is no such file, so its parameters are not set").at(span);
                        files.diagnostics.extend((symbol(form.len() - 1) != Some("t")).then_some(warning));
                        continue;
                    }
                    files.open_once(&path, span).into_iter().for_each(|whole| load(settings, script, whole, files));
                }
            }
            "defun" if symbol(1) == Some("establish-linear-precedence") => {
                let path = first_daughter(&form, &settings.cell()[0]);
                settings.values.extend(path.map(|path| ("rule-args-path".into(), path)));
            }
            "def-lkb-parameter" | "defparameter" => assign(settings, &form[1..]),
            "setf" | "setq" => {
                let is_parameter = |(token, name): &(Token, Name)| {
                    *token == Token::Symbol && PARAMETERS.iter().any(|(own, _)| *own == unqualified(name))
                };
                form[1..].chunk_by(|_, next| !is_parameter(next)).for_each(|pair| assign(settings, pair));
            }
            head => {
                let status_of =
                    |name: &str| LOADERS.iter().find(|(loader, _)| *loader == name).map(|&(_, status)| status);
                let named = paths(&form, script);
                let loader = form.iter().find(|(_, name)| head != "defun" && status_of(&name.text).is_some());
                // A script may ask whether there is a lexical database. There is none, so its files are read.
                let is_choice = form.iter().any(|(_, name)| &*name.text == "*lexdb-params*");
                let head = loader.filter(|_| is_choice).map_or(head, |(_, name)| &name.text);
                let Some(status) = status_of(head).filter(|_| !named.is_empty()) else {
                    files.diagnostics.extend(loader.map(|(_, name)| unread(name.span)));
                    continue;
                };
                // A loader of types may also be given the display's settings.
                let named = named.into_iter().filter(|(path, _)| path.extension() != Some("lsp".as_ref()));
                settings.files.extend(named.map(|(path, span)| (path, status, span)));
            }
        }
    }
}

/// Without its package.
fn unqualified(name: &Name) -> &str {
    name.text.rsplit(':').next().unwrap_or_default()
}

/// For the name of a parameter, and its value.
fn assign(settings: &mut Settings, form: &[(Token, Name)]) {
    let symbol = |position: usize| form.get(position).map(|(_, name)| unqualified(name));
    let Some((_, key)) = PARAMETERS.iter().find(|(own, _)| symbol(0) == Some(own)) else { return };
    let is_value = |&at: &usize| match form[at].0 {
        // Any other string documents the value.
        Token::Text => at == 1 || symbol(at - 1) == Some("vsym"),
        _ => !matches!([symbol(at), symbol(at + 1)], [Some("nil" | "vsym"), _] | [Some("list"), Some("vsym")]),
    };
    settings.values.insert((*key).into(), (1..form.len()).filter(is_value).map(|at| form[at].1.clone()).collect());
}

/// Tables of irregular forms add up. Of any other file, the last counts.
fn name_files(settings: &mut Settings, key: &str, (form, script): (&Form, &Path), files: &mut Files) {
    let (named, known) = (paths(form, script), settings.values.entry(key.into()).or_default());
    let Some(&(_, span)) = named.first() else { return files.diagnostics.push(unread(form[0].1.span)) };
    if key != "irregular-forms" {
        let warning = |first: Name| {
            Diagnostic::warning("this replaces another file").at(span).also(first.span, "this one is not used")
        };
        files.diagnostics.extend(known.drain(..).map(warning));
    }
    known.extend(named.into_iter().map(|(path, span)| Name { text: path.display().to_string().into(), span }));
}

/// The way to the list of daughters, if the function that orders them begins as usual: `(get-value-at-end-of rule '(DTRS FIRST))`.
fn first_daughter(function: &Form, first: &str) -> Option<Vec<Name>> {
    const LONGEST: usize = 3;
    let call = function.iter().position(|(_, name)| name.text.ends_with("-at-end-of"))?;
    let path = function.get(call + 2..)?.iter().map(|(_, name)| name);
    let length = path.clone().take(LONGEST + 1).position(|feature| *feature.text == *first)?;
    Some(path.take(length).cloned().collect())
}

fn unread(span: Span) -> Diagnostic {
    Diagnostic::warning("no file is read for this, because a script is not run")
        .at(span)
        .help("put it at the top level, and name its file as `(lkb-pathname (this-directory) \"file.tdl\")`")
}

/// The files that a form names, each after its `(this-directory)` or `(parent-directory)`.
fn paths(form: &Form, script: &Path) -> Vec<(PathBuf, Span)> {
    let path = |[(_, folder), (token, file)]: &[(Token, Name); 2]| {
        let (up, down) = FOLDERS.iter().find_map(|(name, up)| Some((up, folder.text.strip_prefix(name)?)))?;
        (*token == Token::Text)
            .then(|| (script.with_file_name(up).join(down.trim_start_matches('/')).join(&*file.text), file.span))
    };
    form.array_windows().filter_map(path).collect()
}

type Lexeme = (Result<Token, ()>, Range<usize>);

/// The tokens, less each form that a reader conditional such as `#+:arboretum` leaves out.
fn unconditional(text: &str) -> Vec<Lexeme> {
    let (mut tokens, mut kept) = (Token::lexer(text).spanned(), Vec::new());
    while let Some((token, range)) = tokens.next() {
        let word = &text[range.clone()];
        let Some(("#+" | "#-", feature)) = word.split_at_checked(2).filter(|_| token == Ok(Token::Symbol)) else {
            kept.push((token, range));
            continue;
        };
        let condition = if feature.is_empty() { datum(&mut tokens) } else { Vec::new() };
        let mut words = condition.iter().map(|(_, range)| &text[range.clone()]).chain([feature]);
        if holds(&mut words, 0) != Some(word.starts_with("#+")) {
            datum(&mut tokens);
        }
    }
    kept
}

/// One symbol or string, or one list.
fn datum(tokens: &mut impl Iterator<Item = Lexeme>) -> Vec<Lexeme> {
    let mut depth = 0;
    let is_unfinished = |(token, _): &Lexeme| {
        depth += i32::from(*token == Ok(Token::Open)) - i32::from(*token == Ok(Token::Close));
        depth > 0
    };
    tokens.take_while_inclusive(is_unfinished).collect()
}

/// Whether the next feature expression holds of a plain LKB. `None` at the end of a list.
fn holds<'t>(words: &mut impl Iterator<Item = &'t str>, depth: usize) -> Option<bool> {
    const FEATURES: [&str; 3] = ["lkb", "mrs", "common-lisp"];
    const DEEPEST: usize = 50;
    let name = |word: &str| word.trim_start_matches(':').to_lowercase();
    match words.next().filter(|_| depth < DEEPEST)? {
        ")" => None,
        "(" => {
            let connective = name(words.next()?);
            let parts: Vec<_> = std::iter::from_fn(|| holds(words, depth + 1)).collect();
            Some(if connective == "and" {
                !parts.contains(&false)
            } else {
                parts.contains(&true) == (connective == "or")
            })
        }
        feature => Some(FEATURES.contains(&&*name(feature))),
    }
}

/// The lists at the top, and those within a form that only groups them.
fn forms(text: &str, whole: Span, diagnostics: &mut Diagnostics) -> Vec<Form> {
    let (mut forms, mut form, mut depth) = (Vec::new(), Form::new(), 0usize);
    for (token, range) in unconditional(text) {
        let (word, span) = (&text[range.clone()], Span::new(whole.file, range));
        match token {
            Ok(Token::Open) => depth += 1,
            Ok(Token::Close) if depth <= 1 => {
                forms.push(std::mem::take(&mut form));
                depth = 0;
            }
            Ok(Token::Close) => depth -= 1,
            Err(()) if word.starts_with("#|") => {
                let start = span.range().start;
                diagnostics
                    .push(Diagnostic::error("this comment never ends").at(Span::new(whole.file, start..start + 2)))
            }
            _ if depth == 0 => {}
            Ok(Token::Symbol) if word.starts_with(['“', '”']) => {
                diagnostics.push(Diagnostic::error("a string needs straight quotes: `\"`").at(span))
            }
            Ok(Token::Symbol) if form.is_empty() && ["progn", "time"].contains(&word) => depth = 0,
            Ok(Token::Text)
                if let Some((_, folder)) = form.last_mut()
                    && FOLDERS.iter().any(|(name, _)| **name == *folder.text)
                    && text[folder.span.range().end..span.range().start].trim().is_empty() =>
            {
                folder.text = format!("{}/{}", folder.text, unquote(word)).into()
            }
            Ok(Token::Text) => form.push((Token::Text, Name { text: unquote(word), span })),
            _ => form.push((Token::Symbol, Name { text: word.to_lowercase().into(), span })),
        }
    }
    let unclosed = |(_, head): &(Token, Name)| Diagnostic::error("no `)` ends this list").at(head.span);
    diagnostics.extend(form.first().map(unclosed));
    forms
}
