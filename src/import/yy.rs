//! A lattice of tokens in the YY format: `(1, 0, 1, <0:2>, 1, "It", 0, "null", "PRP" 1.0)`, and so on.

use logos::Logos;

use crate::budget;
use crate::program::InputToken;
use crate::source::{Diagnostic, Span};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"\s+")]
enum Token {
    #[regex(r"[(),<>:]")]
    Mark,
    #[regex(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\]|\\.)*""#)]
    Text,
}

struct Reader<'t> {
    /// From the last to the next.
    rest: Vec<(Option<Token>, &'t str, Span)>,
    end: Span,
}

type Read<T> = Result<T, Diagnostic>;

/// The text is that of the span, from the start of its file. Each token comes with its place.
pub(crate) fn read(text: &str, whole: Span) -> Read<Vec<(InputToken, Span)>> {
    let tokens = Token::lexer(text).spanned().inspect(|_| budget::tick());
    let mut rest: Vec<_> =
        tokens.map(|(token, range)| (token.ok(), &text[range.clone()], Span::new(whole.file, range))).collect();
    rest.reverse();
    let mut reader = Reader { rest, end: Span::new(whole.file, text.len()..text.len()) };
    std::iter::from_fn(|| (!reader.rest.is_empty()).then(|| reader.token())).collect()
}

impl<'t> Reader<'t> {
    fn token(&mut self) -> Read<(InputToken, Span)> {
        let first = self.here();
        self.expect("(")?;
        let id = self.number("the token's number", ",")?;
        let vertices =
            self.number("the vertex at which it starts", ",")?..self.number("the vertex at which it ends", ",")?;
        let characters = self.eat("<").then(|| self.characters()).transpose()?.flatten();
        while self.take(Token::Number).is_some() {}
        self.expect(",")?;
        let form = self.texts("its form, in quotes")?.remove(0);
        self.expect(",")?;
        self.number("the position of its inflection", ",")?;
        let rules = self.texts("its inflectional rules in quotes, or `\"null\"`")?;
        let rules = Some(rules).filter(|rules| rules[0] != "null");
        let name = |rule: &String| (rule != "zero").then(|| rule.trim_start_matches('$').to_lowercase());
        let (inflection, mut tags) = (rules.map(|rules| rules.iter().filter_map(name).collect()), Vec::new());
        while let Some(tag) = (self.eat(",") || !tags.is_empty()).then(|| self.take(Token::Text)).flatten() {
            let probability = self.take(Token::Number).ok_or_else(|| self.unexpected("the tag's probability"))?;
            tags.push([unquoted(tag), probability.into()]);
        }
        let span = first.to(self.here());
        self.expect(")")?;
        match vertices.is_empty() {
            true => Err(Diagnostic::error("a token must end at a later vertex than it starts at").at(span)),
            false => Ok((InputToken { id, vertices, form, characters, tags, inflection }, span)),
        }
    }

    /// `<-1:-1>` says that they are not known.
    fn characters(&mut self) -> Read<Option<std::ops::Range<usize>>> {
        let mut position = |end| {
            let number = self.take(Token::Number).ok_or_else(|| self.unexpected("the position of a character"))?;
            self.expect(end).map(|()| number.parse().ok())
        };
        let (start, end) = (position(":")?, position(">")?);
        self.expect(",").map(|()| Some(start?..end?))
    }

    fn number(&mut self, what: &str, end: &str) -> Read<usize> {
        let error = self.unexpected(what);
        let number = self.take(Token::Number).and_then(|number| number.parse().ok()).ok_or(error)?;
        self.expect(end).map(|()| number)
    }

    /// At least one.
    fn texts(&mut self, what: &str) -> Read<Vec<String>> {
        let texts: Vec<_> = std::iter::from_fn(|| self.take(Token::Text)).map(unquoted).collect();
        if texts.is_empty() { Err(self.unexpected(what)) } else { Ok(texts) }
    }

    fn take(&mut self, kind: Token) -> Option<&'t str> {
        self.rest.pop_if(|(own, ..)| *own == Some(kind)).map(|(_, text, _)| text)
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest.pop_if(|(_, text, _)| *text == mark).is_some()
    }

    fn expect(&mut self, mark: &str) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    fn here(&self) -> Span {
        self.rest.last().map_or(self.end, |&(.., span)| span)
    }

    fn unexpected(&self, what: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("expected {what}")).at(self.here());
        error.help(r#"a token is like `(1, 0, 1, <0:2>, 1, "It", 0, "null", "PRP" 1.0)`"#)
    }
}

fn unquoted(text: &str) -> String {
    super::tdl::unquote(text).into()
}
