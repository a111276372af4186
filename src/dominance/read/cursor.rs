//! The words and marks that the three notations are made of.

use std::borrow::Cow;

use super::Notation;
use crate::source::{Diagnostic, FileId, Span};

pub(super) struct Cursor<'t> {
    text: &'t str,
    position: usize,
    file: FileId,
    notation: Notation,
}

#[derive(Clone)]
pub(in crate::dominance) struct Word<'t> {
    pub text: Cow<'t, str>,
    pub is_quoted: bool,
    pub span: Span,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, file: FileId, notation: Notation) -> Self {
        Cursor { text, position: 0, file, notation }
    }

    /// The text from the next word or mark on.
    pub fn rest(&mut self) -> &'t str {
        loop {
            let rest = self.text[self.position..].trim_start();
            self.position = self.text.len() - rest.len();
            if !rest.starts_with('%') || self.notation == Notation::SimpleMrs {
                return rest;
            }
            self.position += rest.find('\n').unwrap_or(rest.len());
        }
    }

    pub fn eat(&mut self, mark: char) -> bool {
        let found = self.rest().starts_with(mark);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, mark: char) -> Result<(), Diagnostic> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    pub fn expect_end(&mut self) -> Result<(), Diagnostic> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.unexpected("the end of the description")) }
    }

    /// Skips to just after the next such mark.
    pub fn skip_past(&mut self, mark: char) -> Result<(), Diagnostic> {
        self.position += self.rest().find(mark).unwrap_or(self.rest().len());
        self.expect(mark)
    }

    /// From the start of `first` to here.
    pub fn since(&self, first: Span) -> Span {
        first.to(Span::new(self.file, self.position..self.position))
    }

    /// `wanted` says what the word is for.
    pub fn word(&mut self, wanted: &str) -> Result<Word<'t>, Diagnostic> {
        let rest = self.rest();
        let quote = rest.chars().next().filter(|&c| c == '"' || c == '\'' && self.notation != Notation::SimpleMrs);
        let (text, length) = match quote {
            Some(quote) => {
                quotation(rest, quote).ok_or_else(|| self.error("this quotation is not closed on its line", 1))?
            }
            None => match self.plain_length(rest) {
                0 => return Err(self.unexpected(wanted)),
                length => (rest[..length].into(), length),
            },
        };
        self.position += length;
        Ok(Word { text, is_quoted: quote.is_some(), span: Span::new(self.file, self.position - length..self.position) })
    }

    fn plain_length(&self, rest: &str) -> usize {
        if self.notation == Notation::SimpleMrs && rest.starts_with('_') {
            return predicate_length(rest);
        }
        let ends = |&(at, c): &(usize, char)| match (c, self.notation) {
            ('[' | ']' | '"' | '“' | '”' | '‘', _) => true,
            ('<', Notation::SimpleMrs) => at == 0 || starts_positions(&rest[at..]),
            (':' | '>', Notation::SimpleMrs) => true,
            (_, Notation::SimpleMrs) => c.is_whitespace(),
            _ => c.is_whitespace() || "(),%'".contains(c),
        };
        rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
    }

    pub fn unexpected(&mut self, wanted: &str) -> Diagnostic {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            self.position = self.text.trim_end().len();
            return self.error(format!("this description ends too early: expected {wanted}"), 0);
        };
        let length = self.plain_length(rest).max(first.len_utf8());
        let found: String = rest[..length].chars().take(40).collect();
        let error = self.error(format!("expected {wanted}, found `{}`", found.escape_debug()), length);
        if "“”‘".contains(first) { error.help("use straight quotes") } else { error }
    }

    fn error(&self, message: impl std::fmt::Display, length: usize) -> Diagnostic {
        Diagnostic::error(message).at(Span::new(self.file, self.position..self.position + length))
    }
}

fn starts_positions(text: &str) -> bool {
    text.strip_prefix('<').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "@->".contains(c)))
}

/// Of the predicate that `text` starts with. That of an unknown word may hold anything before its last `_`.
pub(super) fn predicate_length(text: &str) -> usize {
    let word = text.split(char::is_whitespace).next().unwrap_or_default();
    let sense = word.split(">\"").next().and_then(|name| name.rfind('_')).unwrap_or(0);
    let ends = |&(at, c): &(usize, char)| at > sense && ("[]\"".contains(c) || starts_positions(&word[at..]));
    word.char_indices().find(ends).map_or(word.len(), |(at, _)| at)
}

/// The text between the quotes that `text` starts with, and the length with them.
pub(super) fn quotation(text: &str, quote: char) -> Option<(Cow<'_, str>, usize)> {
    let (mut content, mut chars) = (Cow::Borrowed(""), text.char_indices().skip(1).peekable());
    loop {
        match chars.next().filter(|&(_, c)| c != '\n')? {
            (_, '\\') => content.to_mut().push(chars.next().map(|(_, c)| if c == 'n' { '\n' } else { c })?),
            // Prolog doubles it.
            (_, '\'') if quote == '\'' && chars.next_if(|&(_, next)| next == quote).is_some() => {
                content.to_mut().push(quote)
            }
            (at, c) if c == quote => return Some((content, at + 1)),
            (at, c) => match &mut content {
                Cow::Borrowed(so_far) => *so_far = &text[1..at + c.len_utf8()],
                Cow::Owned(so_far) => so_far.push(c),
            },
        }
    }
}
