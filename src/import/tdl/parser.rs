//! The statements of a TDL file. A definition's body is read straight into the syntax tree.

use logos::Logos;
use rustc_hash::FxHashMap;

use super::lexer::{Token, unquote};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING, Name, too_deep};

/// With the names in its statement, any of which may have been declared there.
pub(super) type Mistake = (Diagnostic, Vec<Box<str>>);

type Read<T> = Result<T, Diagnostic>;

/// The types and features that the brackets of lists stand for, where they are not built in.
#[derive(Clone)]
pub(super) struct Lists {
    pub list_type: Option<Box<str>>,
    pub difference_type: Option<Box<str>>,
    pub list: Box<str>,
    pub last: Box<str>,
}

pub(super) enum Item {
    /// With the status of its instances, or else it holds types.
    Begin {
        is_of_types: bool,
        status: Option<Name>,
        span: Span,
    },
    End {
        is_of_types: bool,
        span: Span,
    },
    Include(Name),
    Definition(Definition),
    /// `%(letter-set …)` or `%(wild-card …)`, as written.
    Letters(Name),
}

#[derive(Clone)]
pub(super) struct Definition {
    pub name: Name,
    pub is_addendum: bool,
    /// `%suffix (…)` or `%prefix (…)`, as written.
    pub affix: Option<Name>,
    /// Without its defaults.
    pub terms: Vec<Expr>,
    pub defaults: Option<Box<Defaults>>,
    /// From the first term to the last.
    pub body: Span,
}

#[derive(Clone, Default)]
pub(super) struct Defaults {
    /// The whole definition, as if its defaults were sure to hold.
    pub terms: Vec<Expr>,
    /// Of the term after each `/`.
    pub spans: Vec<Span>,
    /// The names that stand between the two.
    pub persistences: Vec<Name>,
}

pub(super) struct Parser<'a> {
    text: &'a str,
    /// `None` for what is no token.
    tokens: Vec<(Option<Token>, Span)>,
    position: usize,
    end: Span,
    lists: &'a Lists,
    depth: usize,
    /// The tags of the current definition, each with its place if it has occurred only once.
    tags: FxHashMap<Box<str>, Option<Span>>,
    /// The regular expressions so far.
    pub patterns: Vec<Span>,
    /// Those of the current definition.
    pub defaults: Defaults,
    /// A definition that has defaults is read a second time, with them.
    keeps_defaults: bool,
    is_in_default: bool,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    /// Reads this span of the text.
    pub fn new(text: &'a str, span: Span, lists: &'a Lists) -> Self {
        let (range, place) = (span.range(), |start, end| Span::new(span.file, start..end));
        let tokens = Token::lexer(&text[range.clone()]).spanned();
        let tokens: Vec<_> =
            tokens.map(|(token, at)| (token.ok(), place(range.start + at.start, range.start + at.end))).collect();
        let end = tokens.last().map_or(range.start, |(_, last)| last.range().end);
        Parser {
            text,
            tokens,
            position: 0,
            end: place(end, end),
            lists,
            depth: 0,
            tags: FxHashMap::default(),
            defaults: Defaults::default(),
            keeps_defaults: false,
            is_in_default: false,
            warnings: Vec::new(),
            patterns: Vec::new(),
        }
    }

    pub fn item(&mut self) -> Option<Result<Item, Mistake>> {
        let start = Some(self.position).filter(|&start| start < self.tokens.len())?;
        Some(self.statement().map_err(|error| {
            self.position =
                (start + 1..self.tokens.len()).find(|&at| self.starts_statement(at)).unwrap_or(self.tokens.len());
            let names = self.tokens[start..self.position].iter().filter(|(token, _)| *token == Some(Token::Name));
            (error, names.map(|&(_, span)| self.name_at(span).text).collect())
        }))
    }

    /// All the text, as one description.
    pub fn description(&mut self) -> Read<Expr> {
        let description = self.conjunction()?;
        self.eat(".");
        if self.position < self.tokens.len() { Err(self.unexpected("`&`")) } else { Ok(description) }
    }

    fn starts_statement(&self, position: usize) -> bool {
        let token = |at: usize| self.tokens.get(at).and_then(|&(token, _)| token);
        match token(position) {
            Some(Token::Keyword) => {
                [":begin", ":end", ":include"].contains(&&self.text[self.tokens[position].1.range()])
            }
            Some(Token::Name) => matches!(token(position + 1), Some(Token::Defines | Token::Adds)),
            other => other == Some(Token::Letters),
        }
    }

    fn statement(&mut self) -> Read<Item> {
        if let Some(span) = self.take(Token::Letters) {
            return Ok(Item::Letters(self.as_written(span)));
        }
        let item = if self.eat(":begin") {
            let (span, is_of_types) = (self.here(), self.environment()?);
            let status = (!is_of_types && self.eat(":status")).then(|| self.name("a status such as `rule`"));
            Item::Begin { is_of_types, status: status.transpose()?, span }
        } else if self.eat(":end") {
            Item::End { span: self.here(), is_of_types: self.environment()? }
        } else if self.eat(":include") {
            let span = self.take(Token::Text).ok_or_else(|| self.unexpected("the name of a file, in double quotes"))?;
            Item::Include(Name { text: unquote(&self.text[span.range()]), span })
        } else {
            Item::Definition(self.definition()?)
        };
        let wanted = if let Item::Definition(_) = item { "`&` or the final `.`" } else { "`.`" };
        if self.eat(".") { Ok(item) } else { Err(self.unexpected(wanted)) }
    }

    fn environment(&mut self) -> Read<bool> {
        let is_of_types = self.eat(":type");
        if is_of_types || self.eat(":instance") {
            Ok(is_of_types)
        } else {
            Err(self.unexpected("`:type` or `:instance`"))
        }
    }

    fn definition(&mut self) -> Read<Definition> {
        let (name, is_addendum) = (self.name("a definition")?, self.take(Token::Adds).is_some());
        if !is_addendum && self.take(Token::Defines).is_none() {
            return Err(self.unexpected("`:=` or `:+`"));
        }
        let bar = || Diagnostic::warning("TDL has no `|` in a name, so another system may refuse it").at(name.span);
        self.warnings.extend(name.text.contains('|').then(bar));
        self.tags.clear();
        (self.defaults, self.keeps_defaults) = (Defaults::default(), false);
        let (affix, first, start) =
            (self.take(Token::Affix).map(|span| self.as_written(span)), self.here(), self.position);
        // An addendum may add nothing but documentation.
        let terms = if is_addendum && self.peek() == "." { Vec::new() } else { self.terms()? };
        let lone = self.tags.iter().filter_map(|(tag, &once)| Some((tag.trim_start_matches('/'), once?)));
        self.warnings
            .extend(lone.map(|(tag, span)| Diagnostic::warning(format!("the tag `{tag}` is used only once")).at(span)));
        let (body, mut defaults) = (self.since(first), None);
        if !self.defaults.spans.is_empty() {
            let stated = std::mem::take(&mut self.defaults);
            (self.position, self.keeps_defaults) = (start, true);
            defaults = Some(Box::new(Defaults { terms: self.terms()?, ..stated }));
        }
        self.old_status();
        Ok(Definition { name, is_addendum, affix, terms, defaults, body })
    }

    /// Skips `, status: label`. The file that holds a definition says as much.
    fn old_status(&mut self) {
        let start = self.position;
        if self.eat(",")
            && self.eat("status")
            && (self.take(Token::Keyword).is_some() || self.eat(":") && self.take(Token::Name).is_some())
        {
            return;
        }
        self.position = start;
    }

    fn terms(&mut self) -> Read<Vec<Expr>> {
        let mut terms = Vec::new();
        loop {
            terms.extend(if self.peek() == "/" { self.default()? } else { Some(self.term()?) });
            if self.eat("&") || self.peek() == "/" {
                continue;
            } else if !self.lacks_ampersand() {
                return Ok(terms);
            }
            self.warnings.push(Diagnostic::warning("an `&` is missing before this").at(self.here()));
        }
    }

    /// Whether another term follows the last, as ACE lets it. Within brackets, what may lack a comma instead does not count.
    fn lacks_ampersand(&self) -> bool {
        let token = |at: usize| self.tokens.get(at).and_then(|&(token, _)| token);
        let is_plain = matches!(token(self.position - 1), Some(Token::Name | Token::Tag));
        match token(self.position) {
            _ if ["[", "<", "<!"].contains(&self.peek()) => is_plain || self.depth == 0,
            Some(Token::Tag) => is_plain,
            Some(Token::Name) => self.depth == 0 && !self.starts_statement(self.position),
            _ => false,
        }
    }

    /// `/l term`, or `/ term`.
    fn default(&mut self) -> Read<Option<Expr>> {
        if self.is_in_default {
            return Err(Diagnostic::error("this is already within a default").at(self.here()));
        }
        self.position += 1;
        let (start, persistence) = (self.position, self.take(Token::Name));
        let has_persistence = !["", "&", ",", ".", "]", ">", "!>", "/"].contains(&self.peek());
        match persistence.filter(|_| has_persistence) {
            Some(span) => self.defaults.persistences.push(self.name_at(span)),
            None => self.position = start,
        }
        self.is_in_default = true;
        let term = self.term();
        self.is_in_default = false;
        let term = term?;
        self.defaults.spans.push(term.span);
        Ok(self.keeps_defaults.then_some(term))
    }

    fn conjunction(&mut self) -> Read<Expr> {
        let first = self.here();
        if self.depth > MAX_NESTING {
            return Err(too_deep(first));
        }
        self.depth += 1;
        let terms = self.terms();
        self.depth -= 1;
        all(terms?, self.since(first))
    }

    fn term(&mut self) -> Read<Expr> {
        let first = self.here();
        let kind = if self.eat("[") {
            let pairs = self.sequence(&["]"], Self::pair)?;
            self.expect("]", "`,`, `&` or `]`")?;
            return all(pairs, self.since(first));
        } else if self.eat("<!") {
            return self.difference_list(first);
        } else if self.eat("<") {
            return self.list(first);
        } else if self.take(Token::Text).is_some() {
            Kind::String(unquote(&self.text[first.range()]))
        } else if self.take(Token::Pattern).is_some() {
            // It says nothing to the unifier. A mapping rule finds it by its place.
            self.patterns.push(first);
            return Ok(Expr::anything(first));
        } else if self.take(Token::Tag).is_some() {
            // As in the LKB, the defaults have tags of their own.
            let tag = self.name_at(first).text.replace([' ', '\t'], "");
            let tag: Box<str> = if self.is_in_default { format!("/{tag}") } else { tag }.into();
            self.tags.entry(tag.clone()).and_modify(|once| *once = None).or_insert(Some(first));
            Kind::Variable(tag)
        } else {
            Kind::Call(self.name("a type, a string, a tag, `[` or `<`")?, Vec::new())
        };
        Expr::new(kind, first)
    }

    /// Items with commas between them, up to one of the ends.
    fn sequence(&mut self, ends: &[&str], item: fn(&mut Self) -> Read<Expr>) -> Read<Vec<Expr>> {
        let mut items = Vec::new();
        while !ends.contains(&self.peek()) {
            items.push(item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        Ok(items)
    }

    fn pair(&mut self) -> Read<Expr> {
        let mut path = vec![self.name("a feature")?];
        while self.eat(".") {
            path.push(self.name("a feature")?);
        }
        at_path(path, self.conjunction()?)
    }

    fn list(&mut self, first: Span) -> Read<Expr> {
        let (items, end) = (self.sequence(&[">", "..."], Self::conjunction)?, self.here());
        let tail = match self.eat("...") {
            true if items.is_empty() => Some(match &self.lists.list_type {
                Some(list) => named(list, end)?,
                None => Expr::anything(end),
            }),
            true => Some(Expr::anything(end)),
            false => (!items.is_empty() && self.eat(".")).then(|| self.conjunction()).transpose()?,
        };
        self.expect(">", "`,`, `&` or `>`")?;
        match tail {
            Some(list) if items.is_empty() => Ok(list),
            _ => Expr::new(Kind::List(items, tail), self.since(first)),
        }
    }

    fn difference_list(&mut self, first: Span) -> Read<Expr> {
        let items = self.sequence(&["!>"], Self::conjunction)?;
        self.expect("!>", "`,`, `&` or `!>`")?;
        let span = self.since(first);
        let end = || Expr::new(Kind::Variable(format!("#last·{}", self.position).into()), span);
        let list = if items.is_empty() { end()? } else { Expr::new(Kind::List(items, Some(end()?)), span)? };
        let under = |feature: &str, value| Expr::new(Kind::Feature(Name { text: feature.into(), span }, value), span);
        let mut parts = vec![under(&self.lists.list, list)?, under(&self.lists.last, end()?)?];
        parts.extend(self.lists.difference_type.as_ref().map(|ty| named(ty, span)).transpose()?);
        all(parts, span)
    }

    fn here(&self) -> Span {
        self.tokens.get(self.position).map_or(self.end, |&(_, span)| span)
    }

    fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.position - 1].1)
    }

    fn peek(&self) -> &'a str {
        match (self.tokens.get(self.position), &self.text[self.here().range()]) {
            (Some((Some(Token::Mark), _)), mark) if mark.starts_with('!') => "!>",
            (Some((Some(Token::Mark), _)), mark) if mark.ends_with('!') => "<!",
            (_, text) => text,
        }
    }

    fn take(&mut self, wanted: Token) -> Option<Span> {
        let &(_, span) = self.tokens.get(self.position).filter(|(token, _)| *token == Some(wanted))?;
        self.position += 1;
        Some(span)
    }

    fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.peek().eq_ignore_ascii_case(mark);
        self.position += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, mark: &str, wanted: &str) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn name(&mut self, wanted: &str) -> Read<Name> {
        self.take(Token::Name).map(|span| self.name_at(span)).ok_or_else(|| self.unexpected(wanted))
    }

    fn name_at(&self, span: Span) -> Name {
        Name { text: self.text[span.range()].to_lowercase().into(), span }
    }

    fn as_written(&self, span: Span) -> Name {
        Name { text: self.text[span.range()].into(), span }
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let message = match (self.tokens.get(self.position).map(|&(token, _)| token), self.peek()) {
            (None, _) => format!("expected {wanted}, but the text ends"),
            (Some(None), "“" | "”") => "a string needs straight quotes: `\"`".into(),
            (Some(None), found) if found.starts_with("#|") => "this comment never ends".into(),
            (Some(None), found) if found.starts_with('"') => "this string never ends".into(),
            (Some(None), found) if found.starts_with('%') => {
                "expected `%suffix (old new)`, `%prefix (old new)` or `%(letter-set (!x letters))`".into()
            }
            _ if self.position > 0 && self.starts_statement(self.position) => {
                let error =
                    Diagnostic::error(format!("expected {wanted} after this")).at(self.tokens[self.position - 1].1);
                return error.also(self.here(), "the next statement starts here");
            }
            (_, found) => format!("expected {wanted}, found `{}`", found.lines().next().unwrap_or_default()),
        };
        let start = self.here().range().start;
        let first_line = start..start + self.peek().lines().next().map_or(0, str::len);
        Diagnostic::error(message).at(Span::new(self.end.file, first_line))
    }
}

pub(super) fn named(name: &str, span: Span) -> Read<Expr> {
    Expr::new(Kind::Call(Name { text: name.into(), span }, Vec::new()), span)
}

pub(super) fn at_path(path: Vec<Name>, value: Expr) -> Read<Expr> {
    path.into_iter().rev().try_fold(value, |value, feature| {
        let span = feature.span.to(value.span);
        Expr::new(Kind::Feature(feature, value), span)
    })
}

pub(super) fn all(mut terms: Vec<Expr>, span: Span) -> Read<Expr> {
    if terms.len() == 1 { Ok(terms.remove(0)) } else { Expr::new(Kind::Chain(Connective::Ampersand, terms), span) }
}
