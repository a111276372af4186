//! Text to tokens. No word is reserved, so what a word is depends on its neighbours.

use std::borrow::Cow;

use logos::Logos;

use super::token::{Keyword, Token, continues_word, word_length};
use crate::source::{Diagnostic, FileId, Span};

pub(super) type Spanned<'t> = (usize, Token<'t>, usize);

pub(super) struct Lexer<'t> {
    raw: logos::Lexer<'t, Token<'t>>,
    file: FileId,
    place: Place,
    in_path: bool,
    /// Within a path every word is a feature, but for what follows `$`.
    after_dollar: bool,
}

/// What the previous token allows the next word to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    StatementStart,
    AfterOperand,
    AfterDot,
    Elsewhere,
}

impl<'t> Iterator for Lexer<'t> {
    type Item = Result<Spanned<'t>, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let token = loop {
            break match self.raw.next()? {
                Ok(Token::Comment) => match self.comment() {
                    Ok(()) => continue,
                    Err(error) => Err(error),
                },
                Ok(Token::Word) => Ok(self.word()),
                Ok(Token::Digits) => self.integer(),
                Ok(Token::Quotation) => self.quotation(),
                Ok(Token::Dot) if self.at_statement_end() => Ok(Token::End),
                Ok(Token::Less)
                    if self.place != Place::AfterOperand
                        && !self.raw.source()[..self.raw.span().start].ends_with('=')
                        || self.is_path_ahead() =>
                {
                    Ok(Token::OpenPath)
                }
                Ok(Token::Greater) if self.in_path => Ok(Token::ClosePath),
                Ok(token) => Ok(token),
                Err(()) => Err(self.stray_character()),
            };
        };
        self.in_path = token.as_ref().is_ok_and(|token| *token == Token::OpenPath || token.starts_path())
            || self.in_path && !matches!(token, Ok(Token::ClosePath | Token::End));
        self.after_dollar = matches!(token, Ok(Token::Dollar))
            || self.after_dollar && self.in_path && !matches!(token, Ok(Token::Close | Token::Variable(_)));
        self.place = match &token {
            Ok(Token::End | Token::Keyword(Keyword::Open)) => Place::StatementStart,
            Ok(Token::Dot) => Place::AfterDot,
            Ok(token) if token.ends_operand() => Place::AfterOperand,
            _ => Place::Elsewhere,
        };
        Some(token.map(|token| (self.raw.span().start, token, self.raw.span().end)))
    }
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, span: Span, place: Place) -> Self {
        let mut raw = Token::lexer(&text[..span.range().end]);
        raw.bump(span.range().start);
        Lexer { raw, file: span.file, place, in_path: false, after_dollar: false }
    }

    fn at_statement_end(&self) -> bool {
        let rest = self.raw.remainder();
        rest.is_empty() || rest.starts_with(|c: char| c.is_whitespace() || c == '%') || rest.starts_with("/*")
    }

    /// Tells `X=<f>:Y` from Prolog's `X =< Y`, which deserves its own message.
    fn is_path_ahead(&self) -> bool {
        self.place != Place::AfterOperand
            && self.raw.remainder().lines().next().is_some_and(|line| line.contains(">:") || line.contains("> :"))
    }

    fn comment(&mut self) -> Result<(), Diagnostic> {
        let unclosed = self.error("this comment is never closed");
        let rest = self.raw.remainder();
        let end = rest.find("*/");
        self.raw.bump(end.map_or(rest.len(), |end| end + 2));
        end.map(drop).ok_or(unclosed)
    }

    fn word(&mut self) -> Token<'t> {
        let text = &self.raw.source()[self.raw.span().start..];
        let (word, rest) = text.split_at(word_length(text));
        if self.is_feature(rest) {
            return Token::Feature(self.take(word).to_lowercase());
        }
        if word.starts_with(|c: char| c.is_uppercase() || c == '_') {
            return Token::Variable(self.take(word.split('-').next().unwrap_or(word)));
        }
        let keyword = match self.place {
            Place::AfterOperand => Keyword::after_operand(word),
            Place::Elsewhere if word == "not" => starts_operand(rest).then_some(Keyword::Not),
            // The first release has clauses that start with these names.
            Place::StatementStart
                if ["table", "phonology", "daughters", "semantics", "compact", "label"].contains(&word) =>
            {
                Keyword::starting_statement(word).filter(|_| starts_operand(rest) || is_bracketed_operand(rest))
            }
            Place::StatementStart if !rest.starts_with('(') && !rest.trim_start().starts_with(":=") => {
                Keyword::starting_statement(word)
            }
            _ => None,
        };
        self.take(word);
        keyword.map_or(Token::Name(word.into()), Token::Keyword)
    }

    fn is_feature(&self, rest: &str) -> bool {
        let after_colon = rest.trim_start().strip_prefix(':');
        self.place == Place::AfterDot
            || self.in_path && !self.after_dollar
            || after_colon.is_some_and(|rest| !rest.starts_with([':', '=', '-']) || is_negative(rest))
    }

    /// Extends the current token to all of `text`, with which it starts.
    fn take(&mut self, text: &'t str) -> &'t str {
        self.raw.bump(text.len().saturating_sub(self.raw.slice().len()));
        text
    }

    fn integer(&mut self) -> Result<Token<'t>, Diagnostic> {
        let text = &self.raw.source()[self.raw.span().start..];
        let digits = self.take(&text[..text.find(|c| !continues_word(c)).unwrap_or(text.len())]);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.error("a name cannot start with a digit").help(format!("quote it: `'{digits}'`")));
        }
        digits.parse().map(Token::Integer).map_err(|_| self.error("this integer does not fit in 64 bits"))
    }

    fn quotation(&mut self) -> Result<Token<'t>, Diagnostic> {
        let mark = if self.raw.slice() == "\"" { '"' } else { '\'' };
        let rest = self.raw.remainder();
        let mut escaped = false;
        let closes = |&(_, c): &(usize, char)| {
            let closes = c == '\n' || c == mark && !escaped;
            escaped = c == '\\' && !escaped;
            closes
        };
        let Some((end, _)) = rest.char_indices().find(closes).filter(|&(_, c)| c == mark) else {
            return Err(self.error("this quotation is not closed on its line"));
        };
        self.raw.bump(end + 1);
        let text = unescape(&rest[..end]).map_err(|unknown| {
            self.error(format!("unknown escape `\\{unknown}`"))
                .note(r#"the escapes are \", \', \\, \n, \t, and \u with four hexadecimal digits"#)
        })?;
        Ok(match mark {
            '"' => Token::String(text),
            _ if self.is_feature(self.raw.remainder()) => Token::Feature(text.to_lowercase()),
            _ => Token::Name(text),
        })
    }

    fn stray_character(&self) -> Diagnostic {
        let stray = self.raw.slice().chars().next().unwrap_or_default();
        let shown = if stray.is_ascii_graphic() { stray.to_string() } else { stray.escape_debug().to_string() };
        let error = self.error(format!("unexpected character `{shown}`"));
        match stray {
            '“' | '”' | '„' | '«' | '»' => error.help("a string stands in straight quotes: \"…\""),
            '‘' | '’' | '‚' | '`' => error.help("a quoted name stands in straight quotes: '…'"),
            '–' | '—' | '−' | '‐' | '‑' => error.help("type a plain hyphen: -"),
            '≠' => error.help("inequality is `!=`, and negation is `~`"),
            '@' => error.help("a rule's name is followed by `::`"),
            '∧' => error.help("conjunction is `&`"),
            '∨' => error.help("disjunction is `;`"),
            '¬' => error.help("negation is `~`, or before a goal `not`"),
            '∀' => error.help("the quantifier is `forall(Range, Scope)`"),
            '⇒' | '→' => error.help("implication is `=>`"),
            _ => error,
        }
    }

    fn error(&self, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error(message).at(Span::new(self.file, self.raw.span()))
    }
}

/// Whether the text cannot follow a name, so that the word before it is a prefix.
fn starts_operand(text: &str) -> bool {
    let mut text = text.trim_start();
    while let Some(end) =
        [("%", "\n"), ("/*", "*/")].iter().find(|(open, _)| text.starts_with(open)).map(|marks| marks.1)
    {
        text = text.split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
    let (word, rest) = text.split_at(word_length(text));
    let is_infix =
        Keyword::after_operand(word).is_some_and(|keyword| keyword != Keyword::From) && !rest.starts_with(':');
    text.starts_with(|c| continues_word(c) || "\"'[#~".contains(c)) && !is_infix && !text.starts_with("~>")
        || text.starts_with("{|")
}

/// Whether the text starts with brackets that more of a description follows, as it cannot follow a clause's arguments.
fn is_bracketed_operand(text: &str) -> bool {
    let (text, mut depth) = (text.trim_start(), 0);
    let closes = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    let end = text.find(closes).filter(|_| text.starts_with('('));
    end.is_some_and(|end| {
        !text[..end].contains(['"', '\'', '%']) && text[end + 1..].trim_start().starts_with(['&', ';'])
    })
}

/// Tells `f:-3` from Prolog's `f :- g`, which deserves its own message.
fn is_negative(text: &str) -> bool {
    text.strip_prefix('-').is_some_and(|rest| !rest.starts_with(char::is_whitespace))
}

fn unescape(text: &str) -> Result<Cow<'_, str>, char> {
    if !text.contains('\\') {
        return Ok(text.into());
    }
    let mut chars = text.chars();
    let next = || match chars.next()? {
        '\\' => Some(match chars.next()? {
            'n' => Ok('\n'),
            't' => Ok('\t'),
            'u' => {
                let digits: String = chars.by_ref().take(4).filter(char::is_ascii_hexdigit).collect();
                u32::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 4).and_then(char::from_u32).ok_or('u')
            }
            literal @ ('"' | '\'' | '\\') => Ok(literal),
            unknown => Err(unknown),
        }),
        plain => Some(Ok(plain)),
    };
    std::iter::from_fn(next).collect::<Result<String, char>>().map(Cow::Owned)
}
