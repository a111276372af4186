//! NLTK's `.fcfg`, `.cfg` and `.pcfg` files, as untyped grammars with phrase rules.
//!
//! A category is a record with its name as one more feature. Values that NLTK computes, which are
//! lambda terms and concatenations, are terms over their variables and are evaluated when shown.

mod category;
mod literal;
pub(crate) mod logic;
mod usage;

use std::path::Path;

use crate::source::{Diagnostic, Diagnostics, FileId, Span};
use crate::syntax::ast::{Daughter, Expr, Kind, Name, Rule, RuleBody, Statement, TypeDeclaration};
use crate::syntax::{Conventions, Parsed, Tradition};
use category::Scanner;

pub(crate) const NAME: &str = "*type*";
pub(crate) const SLASH: &str = "*slash*";
/// The types of `+F` and `-F`.
pub(crate) const TRUE: &str = "+";
pub(crate) const FALSE: &str = "-";
const NONE: &str = "None";
/// The labels of the terms that stand for values. Each has a list as its last argument.
pub(crate) const LOGIC: &str = "<>";
pub(crate) const TUPLE: &str = "()";
pub(crate) const SET: &str = "{}";
pub(crate) const CONCATENATION: &str = "(+)";
pub(crate) const UNION: &str = "{+}";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Plain,
    Probabilities,
    Features,
}

impl Dialect {
    /// In a `.cfg` file, the first bracket outside words and comments tells.
    pub fn of(path: &Path, text: &str) -> Option<Dialect> {
        match (path.extension()?.to_str()?.to_lowercase().as_str(), text.lines().find_map(after_bracket)) {
            ("cfg", None) => Some(Dialect::Plain),
            ("cfg", Some(rest)) if rest.starts_with(is_of_numbers) => Some(Dialect::Probabilities),
            ("pcfg", _) => Some(Dialect::Probabilities),
            ("cfg" | "fcfg", _) => Some(Dialect::Features),
            _ => None,
        }
    }
}

fn is_of_numbers(letter: char) -> bool {
    letter.is_ascii_digit() || letter == '.'
}

fn after_bracket(mut line: &str) -> Option<&str> {
    loop {
        let (mark, rest) = line[line.find(['[', '#', '\'', '"'])?..].split_at(1);
        match mark {
            "[" => return Some(rest.trim_start()),
            "#" => return None,
            _ => line = rest.split_once(mark)?.1,
        }
    }
}

pub(crate) fn read(text: &str, file: FileId, dialect: Dialect, diagnostics: &mut Diagnostics) -> Parsed {
    let constant = |name: &str| {
        let name = Name { text: name.into(), span: Span::default() };
        Statement::Type(Box::new(TypeDeclaration {
            open: false,
            name,
            parents: Vec::new(),
            subtypes: None,
            features: Vec::new(),
        }))
    };
    let has_slash = |line: &str| !line.trim_start().starts_with('#') && line.contains('/');
    let mut scanner = Scanner::new(text, file, dialect, dialect == Dialect::Features && text.lines().any(has_slash));
    let mut statements = vec![Statement::Untyped, constant(TRUE), constant(FALSE), constant(NONE)];
    let (mut start, mut first_mother) = (None, None);
    while scanner.next_line() {
        let outcome = if scanner.eat("%") {
            directive(&mut scanner).map(|category| start = Some(category))
        } else {
            first_mother.get_or_insert(scanner.position);
            production(&mut scanner, &mut statements)
        };
        diagnostics.extend(outcome.err());
        scanner.skip_line();
    }
    if diagnostics.errors() == 0 {
        diagnostics.extend(scanner.usage.warnings());
        diagnostics.extend(start.is_none().then(|| scanner.usage.doubtful_start()).flatten());
    }
    let first_mother = || first_mother.and_then(|position| scanner.category_at(position).ok());
    match start.or_else(first_mother) {
        Some(mother) => statements.push(rule((None, mother.span), mother, RuleBody::Root, None)),
        None if diagnostics.errors() == 0 => {
            diagnostics.push(Diagnostic::error("this grammar has no rules").at(Span::new(file, 0..0)))
        }
        None => {}
    }
    Parsed {
        statements,
        conventions: Conventions { tradition: Tradition::Nltk, ..Conventions::default() },
        ..Parsed::default()
    }
}

/// The category that this span of the text is, if it is one and nothing more.
pub(crate) fn category(text: &str, span: Span, has_gaps: bool) -> Option<Expr> {
    let mut scanner = Scanner::new(&text[..span.range().end], span.file, Dialect::Features, has_gaps);
    scanner.position = span.range().start;
    scanner.category().ok().filter(|_| scanner.at_line_end()).map(|(category, _)| category)
}

fn rule((name, span): (Option<Name>, Span), mother: Expr, body: RuleBody, probability: Option<f64>) -> Statement {
    Statement::Rule(Box::new(Rule { name, mother, body, goals: None, probability, span }))
}

fn directive(scanner: &mut Scanner) -> Result<Expr, Diagnostic> {
    if !scanner.eat("start") {
        return Err(scanner.expected("`start`").note("`% start S` is the only directive; a comment starts with `#`"));
    }
    let (start, name) = scanner.category()?;
    scanner.usage.need(name, start.span);
    if scanner.at_line_end() { Ok(start) } else { Err(scanner.expected("the end of the line")) }
}

fn production(scanner: &mut Scanner, statements: &mut Vec<Statement>) -> Result<(), Diagnostic> {
    let position = scanner.position;
    let (mut mother, name) = scanner.category()?;
    scanner.usage.make(name, mother.span);
    if !scanner.eat("->") {
        return Err(scanner.expected("`->`"));
    }
    loop {
        let (mut daughters, mut names) = (Vec::new(), vec![name, "->"]);
        let mut probability = None;
        let is_last = loop {
            if scanner.at_line_end() {
                break true;
            } else if scanner.eat("|") {
                break false;
            } else if let Some(own) = scanner.probability()? {
                probability = Some(own);
                continue;
            }
            let (description, name) = if scanner.at_quotation() { scanner.word()? } else { scanner.category()? };
            if !matches!(*description.kind, Kind::String(_)) {
                scanner.usage.need(name, description.span);
            }
            names.push(name);
            daughters.push(Daughter { description, spread: false });
        };
        let span = mother.span.to(daughters.last().map_or(mother.span, |last| last.description.span));
        let body = match daughters.iter().map(|daughter| &*daughter.description.kind).collect::<Vec<_>>()[..] {
            [] => RuleBody::Entry(Vec::new()),
            [Kind::String(word)] if !word.trim().is_empty() => RuleBody::Entry(vec![Name { text: word.clone(), span }]),
            _ => RuleBody::Phrase(daughters),
        };
        if scanner.dialect == Dialect::Probabilities {
            let missing =
                || Diagnostic::error("this rule has no probability").at(span).help("write one after it, as in `[0.5]`");
            scanner.usage.weigh(name, probability.ok_or_else(missing)?);
        }
        statements.push(rule((Some(Name { text: names.join(" ").into(), span }), span), mother, body, probability));
        if is_last {
            return Ok(());
        }
        mother = scanner.category_at(position)?;
    }
}
