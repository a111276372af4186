//! Tokens to terms, by the priorities of the operators.

use super::lexer::{Spanned, Token};
use super::operators::{Operators, Priority, Uses, command};
use super::term::{Term, Value};
use crate::program::NIL;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{MAX_NESTING, too_deep};

const CLAUSE: Priority = 1200;
const ARGUMENT: Priority = 999;

pub(super) struct Reader<'a, 't> {
    operators: &'a Operators,
    rest: &'a [(Token<'t>, Span)],
    last: Span,
    depth: usize,
    /// No part of the term that is being read lies below this level.
    deepest: usize,
}

/// The next clause. A mistake in it hides nothing in those that follow.
pub(super) fn clause<'t>(
    tokens: &mut impl Iterator<Item = Spanned<'t>>,
    operators: &Operators,
    needs_end: bool,
) -> Option<Result<Term, Diagnostic>> {
    let (mut own, mut fault, mut end) = (Vec::new(), None, None);
    for (token, span) in tokens {
        match token {
            Ok(Token::End) => end = Some(span),
            Ok(token) => own.push((token, span)),
            Err(error) => fault = fault.or(Some(error)),
        }
        if end.is_some() {
            break;
        }
    }
    if fault.is_some() {
        return fault.map(Err);
    }
    let mut reader = Reader::new(&own, operators, own.first().map(|(_, span)| *span).or(end)?);
    Some(reader.term(CLAUSE).and_then(|term| match reader.rest {
        [] if needs_end && end.is_none() => Err(Diagnostic::error("this clause has no full stop").at(reader.last)),
        [] => Ok(term),
        _ => Err(reader.expected("an operator, or a full stop")),
    }))
}

impl<'a, 't> Reader<'a, 't> {
    pub fn new(tokens: &'a [(Token<'t>, Span)], operators: &'a Operators, start: Span) -> Self {
        Reader { operators, rest: tokens, last: start, depth: 0, deepest: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// A name, or `feature:value`, in a `type_hierarchy`. Nothing else is an operator there.
    pub fn entry(&mut self) -> Result<Term, Diagnostic> {
        let name = self.plain()?;
        if !matches!(self.rest.first(), Some((Token::Atom(colon), _)) if colon == ":") {
            return Ok(name);
        }
        let (start, value) = (name.span, self.advance().and_then(|_| self.plain())?);
        Ok(Term::new(":", vec![name, value], start.to(self.last)))
    }

    fn plain(&mut self) -> Result<Term, Diagnostic> {
        match self.rest.first() {
            Some((Token::Atom(name), _)) if name != "a_" => {
                self.advance().map(|_| Term::new(name, Vec::new(), self.last))
            }
            _ => self.operand(0),
        }
    }

    /// One that is not an operand of anything looser than `most`.
    pub fn term(&mut self, most: Priority) -> Result<Term, Diagnostic> {
        let (outer, beside) = (self.depth, std::mem::take(&mut self.deepest));
        self.descend()?;
        let start = self.rest.first().map_or(self.last, |(_, span)| *span);
        let mut left = self.operand(most)?;
        while let Some(name) = self.rest.first().and_then(|(token, _)| operator_name(token)) {
            let Uses { infix, postfix, .. } = self.operators.uses(name);
            let operands = match (infix.filter(|&[own, _]| own <= most), postfix.filter(|&own| own <= most)) {
                (Some([_, right]), None) => self.advance().and_then(|_| Ok(vec![left, self.term(right)?]))?,
                (Some([_, right]), _) if self.starts_term(1) => {
                    self.advance().and_then(|_| Ok(vec![left, self.term(right)?]))?
                }
                (_, Some(_)) => self.advance().map(|_| vec![left])?,
                (_, None) => break,
            };
            // All that has been read so far moves down a level.
            self.deepest += 1;
            if self.deepest > 2 * MAX_NESTING {
                return Err(too_deep(self.last));
            }
            left = Term::new(if name == "|" { ";" } else { name }, operands, start.to(self.last));
        }
        (self.depth, self.deepest) = (outer, self.deepest.max(beside));
        Ok(left)
    }

    fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        self.deepest = self.depth;
        if self.depth > MAX_NESTING { Err(too_deep(self.last)) } else { Ok(()) }
    }

    fn operand(&mut self, most: Priority) -> Result<Term, Diagnostic> {
        if !matches!(self.rest.first(), Some((token, _)) if !matches!(token, Token::Mark(')' | ']' | '}' | ',' | '|')))
        {
            return Err(self.expected("a term"));
        }
        let (token, start) = (self.advance()?, self.last);
        let value = match token {
            Token::Variable(name) => Value::Variable((*name).into()),
            Token::Integer(int) => Value::Integer(*int),
            Token::Text(text) => Value::Text(text[..].into()),
            Token::Atom(name) | Token::Quoted(name) if self.touches(0) && self.eat('(') => {
                Value::Compound(name[..].into(), self.arguments().and_then(|all| self.close(')', start).map(|()| all))?)
            }
            Token::Atom(name)
                if name == "-"
                    && self.touches(0)
                    && let (Token::Integer(int), _) = self.rest[0] =>
            {
                self.advance().map(|_| Value::Integer(-int))?
            }
            Token::Atom(name)
                if name == "-"
                    && self.touches(0)
                    && let (Token::Quoted(float), _) = &self.rest[0]
                    && float.starts_with(|first: char| first.is_ascii_digit())
                    && float.contains('.') =>
            {
                self.advance().map(|_| Value::Compound(format!("-{float}").into(), Vec::new()))?
            }
            Token::Atom(name)
                if let Some(own) = self.operators.uses(name).prefix
                    && self.has_operand() =>
            {
                Value::Compound(name[..].into(), vec![self.term(own.min(most.max(ARGUMENT)))?])
            }
            Token::Atom(name)
                if self.starts_term(0)
                    && operator_name(&self.rest[0].0).is_none_or(|next| self.operators.uses(next).infix.is_none())
                    && let Some(own) = command(name) =>
            {
                Value::Compound(name[..].into(), vec![self.term(own.min(most.max(ARGUMENT)))?])
            }
            Token::Atom(name) | Token::Quoted(name) => Value::Compound(name[..].into(), Vec::new()),
            Token::Mark('[') if self.eat(']') => Value::Compound(NIL.into(), Vec::new()),
            Token::Mark('[') => {
                let items = self.arguments()?;
                let tail = if self.eat('|') { Some(self.term(ARGUMENT)?) } else { None };
                self.close(']', start)?;
                Value::List(items, Box::new(tail.unwrap_or_else(|| Term::new(NIL, Vec::new(), self.last))))
            }
            Token::Mark('{') if self.eat('}') => Value::Compound("{}".into(), Vec::new()),
            Token::Mark('{') => Value::Compound(
                "{}".into(),
                vec![self.term(CLAUSE).and_then(|inner| self.close('}', start).map(|()| inner))?],
            ),
            Token::Mark(_) | Token::End => {
                return self.term(CLAUSE).and_then(|inner| self.close(')', start).map(|()| inner));
            }
        };
        Ok(Term { value, span: start.to(self.last) })
    }

    fn arguments(&mut self) -> Result<Vec<Term>, Diagnostic> {
        let mut arguments = vec![self.term(ARGUMENT)?];
        while self.eat(',') {
            arguments.push(self.term(ARGUMENT)?);
        }
        Ok(arguments)
    }

    /// Whether the prefix operator that has just been read is one, and not a plain atom.
    fn has_operand(&self) -> bool {
        // In `a_ is` the word is the operand, and in `empty ---> x` the arrow is none.
        self.starts_term(0)
            || self.rest.first().is_some_and(|(token, _)| matches!(token, Token::Atom(_))) && !self.starts_term(1)
    }

    fn starts_term(&self, ahead: usize) -> bool {
        match self.rest.get(ahead) {
            Some((Token::Mark(mark), _)) => "([{".contains(*mark),
            Some((Token::Atom(name), _)) => {
                let uses = self.operators.uses(name);
                let has_arguments = self.touches(ahead + 1) && self.rest[ahead + 1].0 == Token::Mark('(');
                uses.infix.is_none() || uses.prefix.is_some() || has_arguments && name.starts_with(char::is_alphabetic)
            }
            next => next.is_some(),
        }
    }

    /// Whether there is no space before this token.
    fn touches(&self, ahead: usize) -> bool {
        let before = ahead.checked_sub(1).and_then(|before| self.rest.get(before)).map_or(self.last, |(_, span)| *span);
        self.rest.get(ahead).is_some_and(|(_, span)| span.range().start == before.range().end)
    }

    fn advance(&mut self) -> Result<&'a Token<'t>, Diagnostic> {
        let ((token, span), rest) = self.rest.split_first().ok_or_else(|| self.expected("more"))?;
        (self.rest, self.last) = (rest, *span);
        Ok(token)
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.first().is_some_and(|(token, _)| *token == Token::Mark(mark)) && self.advance().is_ok()
    }

    fn close(&mut self, mark: char, opening: Span) -> Result<(), Diagnostic> {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("an operator, or `{mark}`")).also(opening, "to close this"))
        }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.rest.first() {
            None => Diagnostic::error(format!("expected {what}")).label(self.last, "the clause ends after this"),
            Some((Token::Atom(name), span))
                if name.len() > 1 && name.starts_with(':') && self.operators.uses(name).infix.is_none() =>
            {
                Diagnostic::error(format!("`{name}` is no operator")).at(*span).help("put a space after the colon")
            }
            Some((_, span)) => Diagnostic::error(format!("expected {what}")).at(*span).also(self.last, "after this"),
        }
    }
}

fn operator_name<'a>(token: &'a Token) -> Option<&'a str> {
    match token {
        Token::Atom(name) => Some(name),
        Token::Mark(',') => Some(","),
        Token::Mark('|') => Some("|"),
        _ => None,
    }
}
