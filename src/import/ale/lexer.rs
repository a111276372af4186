//! The tokens of Prolog.

use std::borrow::Cow;

use logos::Logos;

use super::literal;
use crate::budget;
use crate::program::spell_float;
use crate::source::{Diagnostic, FileId, Span};

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(super) enum Token<'t> {
    #[regex(r"[\p{Ll}\p{Lo}\p{Lm}][\p{L}\p{M}\p{N}_]*", |lexer| Cow::Borrowed(lexer.slice()))]
    #[regex(r"[-+*/\\^<>=~:.?@#&$]+", symbols)]
    #[regex(r"[!;]|[^\x00-\x7f\s\p{L}“”‘’]", |lexer| Cow::Borrowed(lexer.slice()))]
    Atom(Cow<'t, str>),
    /// It is never an operator. A floating-point number is one too.
    #[token("'", |lexer| quotation(lexer, '\''))]
    #[regex(r"[0-9]+(\.[0-9]+([eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)", float)]
    Quoted(Cow<'t, str>),
    #[token("\"", |lexer| quotation(lexer, '"'))]
    Text(Cow<'t, str>),
    #[regex(r"[\p{Lu}\p{Lt}_][\p{L}\p{M}\p{N}_]*")]
    Variable(&'t str),
    #[regex(r"[0-9]+(_[0-9]+)*|0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|[1-9][0-9]?'[0-9a-zA-Z]+", |lexer| literal::integer(lexer.slice()))]
    #[token("0'", character)]
    Integer(i64),
    #[regex(r"[()\[\]{},|]", |lexer| lexer.slice().chars().next())]
    Mark(char),
    /// The full stop after a clause.
    End,
}

/// A run of symbols ends before a comment, and is skipped if it starts one.
fn symbols<'t>(lexer: &mut logos::Lexer<'t, Token<'t>>) -> logos::FilterResult<Cow<'t, str>, ()> {
    let (start, rest) = (lexer.span().start, &lexer.source()[lexer.span().start..]);
    match lexer.slice().find("/*") {
        None => logos::FilterResult::Emit(lexer.slice().into()),
        Some(0) if let Some(length) = rest[2..].find("*/") => {
            end_at(lexer, start + length + 4);
            logos::FilterResult::Skip
        }
        Some(0) => {
            end_at(lexer, start + rest.len());
            logos::FilterResult::Error(())
        }
        Some(length) => logos::FilterResult::Emit(rest[..length].into()),
    }
}

fn end_at<'t>(lexer: &mut logos::Lexer<'t, Token<'t>>, end: usize) {
    lexer.bump(end.saturating_sub(lexer.span().end));
}

fn quotation<'t>(lexer: &mut logos::Lexer<'t, Token<'t>>, quote: char) -> Option<Cow<'t, str>> {
    let found = literal::quotation(lexer.remainder(), quote);
    lexer.bump(found.as_ref().map_or(0, |&(_, length)| length));
    found.map(|(text, _)| text)
}

fn character<'t>(lexer: &mut logos::Lexer<'t, Token<'t>>) -> Option<i64> {
    literal::character(lexer.remainder()).inspect(|&(_, length)| lexer.bump(length)).map(|(code, _)| code)
}

fn float<'t>(lexer: &mut logos::Lexer<'t, Token<'t>>) -> Option<Cow<'t, str>> {
    lexer.slice().parse().ok().filter(|float: &f64| float.is_finite()).map(|float| spell_float(float).into())
}

pub(super) type Spanned<'t> = (Result<Token<'t>, Diagnostic>, Span);

/// The tokens of this span of the text.
pub(super) fn tokens(text: &str, span: Span) -> impl Iterator<Item = Spanned<'_>> {
    let (text, mut next) = (&text[..span.range().end], span.range().start);
    std::iter::from_fn(move || {
        budget::tick();
        let mut lexer = Token::lexer(&text[next..]);
        let token = lexer.next()?;
        let start = next + lexer.span().start;
        next = if let Ok(Token::Atom(atom)) = &token { start + atom.len() } else { next + lexer.span().end };
        let (rest, place) = (&text[next..], Span::new(span.file, start..next));
        let is_end = &text[start..next] == "."
            && (rest.starts_with("/*") || !rest.starts_with(|c: char| !c.is_whitespace() && c != '%'));
        Some((
            if is_end { Ok(Token::End) } else { token.map_err(|()| mistake(&text[start..], span.file, start)) },
            place,
        ))
    })
}

fn mistake(rest: &str, file: FileId, start: usize) -> Diagnostic {
    let first = rest.chars().next().unwrap_or_default();
    let error = match first {
        '/' => Diagnostic::error("this comment has no end"),
        '\'' | '"' => Diagnostic::error("this quotation does not end on its line"),
        '0'..='9' => Diagnostic::error("this is no number of 64 bits"),
        '“' | '”' | '‘' | '’' => {
            Diagnostic::error("this is a typographic quotation mark").help("write `\"` or `'`")
        }
        _ => Diagnostic::error(format!("`{}` has no meaning in Prolog", first.escape_debug())),
    };
    error.at(Span::new(file, start..start + first.len_utf8()))
}
