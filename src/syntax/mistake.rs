//! Syntax errors in the writer's terms: what was probably meant, before what the parser expected.

use lalrpop_util::ParseError;

use super::lexer::Spanned;
use super::token::{Keyword, Token};
use crate::source::{Diagnostic, FileId, Span, closest};

const CHR_ARROWS: &str = "the arrows are `<=>` and `==>`, or in a grammar rule `<->` and `-->`";
const TABLE: &str = "a table is declared as `table noun(form: string, gender: gender) from \"nouns.csv\".`";

/// A statement or query that did not parse.
pub(super) struct Attempt<'a, 't> {
    pub text: &'t str,
    pub file: FileId,
    pub tokens: &'a [Spanned<'t>],
    /// Where its final dot stands.
    pub end: Option<usize>,
}

impl Attempt<'_, '_> {
    pub fn explain(&self, error: ParseError<usize, Token, Diagnostic>) -> Diagnostic {
        match error {
            ParseError::User { error } => error,
            ParseError::UnrecognizedToken { token, expected } => self.unexpected(&token, &expected),
            ParseError::ExtraToken { token } => self.unexpected(&token, &[]),
            ParseError::UnrecognizedEof { expected, .. } => self.unfinished(&expected),
            ParseError::InvalidToken { .. } => self.unfinished(&[]),
        }
    }

    pub fn missing_dot(&self) -> Diagnostic {
        Diagnostic::error("this statement has no final `.`").label(self.after(self.tokens.len()), "add it here")
    }

    fn unfinished(&self, expected: &[String]) -> Diagnostic {
        let place = self.end.map_or(self.after(self.tokens.len()), |end| Span::new(self.file, end..end + 1));
        if self.tokens.is_empty() {
            return Diagnostic::error("there is nothing here to read").at(place);
        }
        let error = Diagnostic::error("this ends too early").label(place, expectation(expected));
        if self.tokens[0].1 == Token::Keyword(Keyword::Table) {
            return error.help(TABLE);
        }
        self.with_open_bracket(error, self.tokens.len())
    }

    fn unexpected(&self, (start, token, end): &Spanned, expected: &[String]) -> Diagnostic {
        let index = self.tokens.partition_point(|(other, ..)| other < start);
        let found: String = self.text[*start..*end].chars().take(40).collect();
        let here = Span::new(self.file, *start..*end);
        let error = Diagnostic::error(format!("unexpected `{found}`")).label(here, expectation(expected));
        let previous = index.checked_sub(1).map(|index| &self.tokens[index]);
        let after_operand = previous.is_some_and(|(_, token, _)| token.ends_operand());
        let (rest, is_chr) = (&self.text[*start..], self.tokens[0].1 == Token::Keyword(Keyword::Chr));

        if let (1, Some((start, Token::Name(word), end))) = (index, previous)
            && let Some(keyword) = closest(word, Keyword::STATEMENTS.map(|(text, _)| text))
        {
            let unknown = Diagnostic::error(format!("no statement starts with `{word}`"));
            return unknown.at(Span::new(self.file, *start..*end)).suggest(Some(keyword));
        }
        match token {
            Token::Name(_)
                if after_operand && self.text[..*start].ends_with('\n') && self.open_bracket(index).is_none() =>
            {
                let missing = Diagnostic::error("this statement has no final `.`");
                missing.label(self.after(index), "add it here").also(here, "the next one starts here")
            }
            Token::Comma | Token::Less if self.tokens[0].1 == Token::Keyword(Keyword::Tree) => {
                error.help("a tree's labels are all joined by `,`, or for an ordered tree all by `<`")
            }
            _ if self.tokens[0].1 == Token::Keyword(Keyword::Tree) => {
                error.help("a tree is declared as `tree NAME :: LABEL, LABEL.`")
            }
            _ if self.tokens[0].1 == Token::Keyword(Keyword::Table) => error.help(TABLE),
            _ if self.tokens[0].1.starts_path() => {
                error.help("a path is features with dots between them, as in `daughters head-dtr, dtrs.comp-dtrs.`")
            }
            _ if self.tokens[0].1 == Token::Keyword(Keyword::Label) && index < 3 => {
                error.help("a label is declared as `label \"NP\" := DESCRIPTION.`")
            }
            Token::CloseBrace if expects(expected, "|}") => error.help("a bag ends with `|}`"),
            Token::Keyword(Keyword::Not) => error.help("`not` stands before a goal; a description is negated by `~`"),
            Token::FramedArrow => error.help("only a `lexrule` keeps the rest with `~>`"),
            _ if matches!(self.tokens[0].1, Token::Keyword(Keyword::Constraint | Keyword::Abducible)) => {
                error.help("each is declared with its number of arguments, as in `leq/2, gcd/1`")
            }
            Token::Arrow | Token::Implies | Token::AtMost | Token::Equal | Token::Less
                if is_chr && expects(expected, "<=>") =>
            {
                error.help(CHR_ARROWS)
            }
            Token::Simplifies
            | Token::Propagates
            | Token::Consumes
            | Token::Keeps
            | Token::LeftContext
            | Token::RightContext
                if !is_chr =>
            {
                error.help("a rule with this sign starts with `chr`")
            }
            Token::Backslash if !is_chr || rest.starts_with("\\=") => {
                error.help("inequality is `!=`, and negation is `~`")
            }
            Token::Bang if !is_chr || !after_operand => error.help("negation is `~`"),
            Token::Slash if rest.starts_with("//") || !after_operand => {
                error.help("a comment starts with `%`, or stands between `/*` and `*/`")
            }
            Token::Colon if rest.starts_with(":-") && index == 0 => {
                error.help("a declaration has no `:-`, as in `constraint leq/2.`")
            }
            Token::Name(word) if after_operand && word == "is" => {
                error.help("equality is `=`, and it works out arithmetic")
            }
            Token::Name(word) if after_operand && word == "mod" => {
                error.help("there is no `mod`: `N = 2 * _` says that N is even")
            }
            Token::Colon if rest.starts_with(":-") => error.help("a clause's goals follow `if`"),
            Token::Arrow if expects(expected, "=>") => error.help("a principle is written `A => C`"),
            Token::Less if matches!(previous, Some((_, Token::Equal, _))) => error.help("\"at most\" is `<=`"),
            Token::Feature(_) if index == 0 => {
                error.help("a principle starts with `principle`, and a phrase rule with `rule`")
            }
            _ if matches!(self.tokens[..index], [.., (_, Token::Dot, _), (_, Token::Feature(_), _)]) => {
                error.help("if a statement ends at the dot before it, put a space after the dot")
            }
            Token::Implies if expects(expected, "->") => error.help("a rule is written `Mother -> Daughter, Daughter`"),
            Token::Arrow if index > 0 && !matches!(self.tokens[0].1, Token::Keyword(_)) => {
                error.help("a phrase rule starts with `rule`")
            }
            Token::Implies => error.help("a principle starts with `principle`"),
            Token::Equal if matches!(previous, Some((_, Token::Equal, _))) => error.help("equality is `=`"),
            Token::Equal if expects(expected, ":=") => error.help("a clause's result follows `:=`"),
            Token::Name(word) if after_operand && matches!(&**word, "not" | "notin" | "not_in") => {
                error.help("the opposite of `in` is `not-in`")
            }
            Token::Bar if after_operand && self.open_bracket(index).is_none() => error.help("disjunction is `;`"),
            Token::Comma if after_operand => error.help("descriptions are joined by `&`"),
            Token::Variable(_) if expects(expected, "name") => {
                error.help("a name starts with a lower-case letter, or stands in single quotes")
            }
            Token::Name(_) | Token::Feature(_) | Token::Variable(_) | Token::String(_) if after_operand => {
                error.help("an operator such as `&` or `,` is missing before it")
            }
            _ => self.with_open_bracket(error, index),
        }
    }

    /// The empty span after the first `count` tokens.
    fn after(&self, count: usize) -> Span {
        let end = self.tokens[..count].last().map_or(0, |&(_, _, end)| end);
        Span::new(self.file, end..end)
    }

    fn with_open_bracket(&self, error: Diagnostic, index: usize) -> Diagnostic {
        match self.open_bracket(index) {
            Some(bracket) => error.also(bracket, "this is still open"),
            None => error,
        }
    }

    fn open_bracket(&self, index: usize) -> Option<Span> {
        let mut open = Vec::new();
        for (start, token, end) in &self.tokens[..index] {
            match token {
                Token::Open | Token::OpenBracket | Token::OpenBrace | Token::OpenBag => open.push(*start..*end),
                Token::Close | Token::CloseBracket | Token::CloseBrace | Token::CloseBag => drop(open.pop()),
                _ => {}
            }
        }
        open.pop().map(|range| Span::new(self.file, range))
    }
}

fn expects(expected: &[String], terminal: &str) -> bool {
    expected.iter().any(|other| other.trim_matches('"') == terminal)
}

/// LALRPOP lists every terminal that could follow. Most of them are operators, which say little.
fn expectation(expected: &[String]) -> String {
    if expects(expected, "integer") {
        return "expected a description".into();
    }
    if expects(expected, "principle") {
        return "expected a statement".into();
    }
    const OPERATORS: [&str; 17] =
        ["!", "(", ".", "..", "+", "++", "-", "*", "!=", "<=", ">", ">=", "<", "=", "or", "in", "not-in"];
    if expects(expected, "<=>") {
        return "expected `,` or an arrow".into();
    }
    let after_operand = expects(expected, "*") || expects(expected, "&");
    let terminals = expected.iter().map(|terminal| terminal.trim_matches('"'));
    let worded: Vec<String> = terminals
        .filter(|terminal| !(after_operand && OPERATORS.contains(terminal)))
        .map(|terminal| match terminal {
            "name" | "string" | "variable" => format!("a {terminal}"),
            "feature" => "a feature".into(),
            "path >" => "`>`".into(),
            _ => format!("`{terminal}`"),
        })
        .collect();
    match &worded[..] {
        [] => String::new(),
        [only] => format!("expected {only}"),
        [several @ .., last] => format!("expected {} or {last}", several.join(", ")),
    }
}
