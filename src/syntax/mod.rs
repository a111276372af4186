//! The lexer, the parser and the syntax tree of `.tfl`. Nothing here knows what a name means.

pub(crate) mod ast;
mod conventions;
mod lexer;
mod mistake;
mod notation;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports, reason = "generated")]
    tfl
);

use rustc_hash::FxHashSet;

use crate::budget;
use crate::source::{Diagnostic, Diagnostics, FileId, Span};
pub(crate) use conventions::{Conventions, OwnItem, SignatureOptions, Tradition};
use lexer::{Lexer, Place, Spanned};
use mistake::Attempt;
pub(crate) use notation::{Level, Notation, Style, notation, set_notation, show};
use token::Token;
pub(crate) use token::{quote_name, quote_string};

/// What could be read of a grammar.
#[derive(Default)]
pub(crate) struct Parsed {
    pub statements: Vec<ast::Statement>,
    /// The names in statements that could not be read. Any of them may have been declared there.
    pub unread: FxHashSet<Box<str>>,
    pub conventions: Conventions,
    pub signature: SignatureOptions,
    pub items: Vec<OwnItem>,
}

/// Parses a statement at a time, so that a mistake in one hides nothing in the others.
pub(crate) fn parse_file(text: &str, file: FileId, diagnostics: &mut Diagnostics) -> Parsed {
    let mut parsed = Parsed::default();
    let mut lexer = Lexer::new(text, Span::new(file, 0..text.len()), Place::StatementStart).peekable();
    while lexer.peek().is_some() {
        let (tokens, end, fault) = read_statement(&mut lexer);
        let attempt = Attempt { text, file, tokens: &tokens, end };
        let statement = match fault {
            Some(fault) => Err(fault),
            None => (tfl::StatementParser::new().parse(file, tokens.iter().cloned()))
                .map_err(|error| attempt.explain(error))
                .and_then(|statement| end.map(|_| statement).ok_or_else(|| attempt.missing_dot())),
        };
        match statement {
            Ok(statement) => parsed.statements.push(statement),
            Err(error) => {
                diagnostics.push(error);
                parsed.unread.extend(tokens.iter().filter_map(|(_, token, _)| match token {
                    Token::Name(name) => Some(name[..].into()),
                    Token::Feature(name) => Some(name[..].into()),
                    _ => None,
                }));
            }
        }
    }
    parsed
}

/// The clause that stands at this span, without its final dot.
pub(crate) fn parse_clause(text: &str, span: Span) -> Option<ast::Clause> {
    let (tokens, ..) = read_statement(&mut Lexer::new(text, span, Place::StatementStart));
    match tfl::StatementParser::new().parse(span.file, tokens) {
        Ok(ast::Statement::Clause(clause)) => Some(*clause),
        _ => None,
    }
}

/// Parses this span of the text. A query may end with a dot, and need not.
pub(crate) fn parse_query(text: &str, span: Span) -> Result<ast::Query, Diagnostic> {
    let file = span.file;
    let mut lexer = Lexer::new(text, span, Place::Elsewhere);
    let (tokens, end, fault) = read_statement(&mut lexer);
    fault.map_or(Ok(()), Err)?;
    if let (Some(end), Some(_)) = (end, lexer.next()) {
        let error = Diagnostic::error("the query goes on after its final dot").at(Span::new(file, end..end + 1));
        return Err(error.help("a path has no space after its dots"));
    }
    let attempt = Attempt { text, file, tokens: &tokens, end };
    tfl::QueryParser::new().parse(file, tokens.iter().cloned()).map_err(|error| attempt.explain(error))
}

/// Whether the text is the start of a query, and no more.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let span = Span::new(FileId::default(), 0..text.len());
    let (tokens, end, fault) = read_statement(&mut Lexer::new(text, span, Place::Elsewhere));
    let ends_early = || {
        matches!(
            tfl::QueryParser::new().parse(span.file, tokens.iter().cloned()),
            Err(lalrpop_util::ParseError::UnrecognizedEof { .. })
        )
    };
    !tokens.is_empty() && end.is_none() && fault.is_none() && ends_early()
}

/// The tokens of a span that has been parsed, each with its name if it is a variable.
pub(crate) fn tokens(text: &str, span: Span) -> impl Iterator<Item = (Span, Option<&str>)> {
    Lexer::new(text, span, Place::Elsewhere).flatten().map(move |(start, token, end)| {
        (Span::new(span.file, start..end), if let Token::Variable(name) = token { Some(name) } else { None })
    })
}

/// The tokens up to the next final dot, where that dot stands, and the first fault on the way.
fn read_statement<'t>(
    lexer: &mut impl Iterator<Item = Result<Spanned<'t>, Diagnostic>>,
) -> (Vec<Spanned<'t>>, Option<usize>, Option<Diagnostic>) {
    let (mut tokens, mut fault) = (Vec::new(), None);
    for token in lexer {
        budget::tick();
        match token {
            Ok((start, Token::End, _)) => return (tokens, Some(start), fault),
            Ok(token) => tokens.push(token),
            Err(error) => fault = fault.or(Some(error)),
        }
    }
    (tokens, None, fault)
}
