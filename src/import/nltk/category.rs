//! Categories and their values: `NP[NUM=?n, +WH, SEM=<\x.dog(x)>]/NP`.

use super::logic::{self, Syntax};
use super::usage::Usage;
use super::{CONCATENATION, Dialect, FALSE, LOGIC, NAME, NONE, SET, SLASH, TRUE, TUPLE, UNION, is_of_numbers, literal};
use crate::source::{Diagnostic, FileId, Span};
use crate::syntax::ast::{Connective, Expr, Kind, MAX_NESTING, Name, too_deep};

type Outcome<T = Expr> = Result<T, Diagnostic>;

pub(super) struct Scanner<'t> {
    text: &'t str,
    file: FileId,
    pub dialect: Dialect,
    syntax: Syntax,
    /// Some category may have a gap, so every other must say that it has none.
    has_gaps: bool,
    pub position: usize,
    pub usage: Usage<'t>,
    /// A tag's scope is its category: these tell categories apart, and list the current one's tags.
    categories: usize,
    tags: Vec<&'t str>,
    depth: usize,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, file: FileId, dialect: Dialect, has_gaps: bool) -> Self {
        Scanner {
            text,
            file,
            dialect,
            syntax: Syntax::of(text),
            has_gaps,
            position: 0,
            usage: Usage::default(),
            categories: 0,
            tags: Vec::new(),
            depth: 0,
        }
    }

    fn rest(&self) -> &'t str {
        &self.text[self.position..]
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|c| !test(c)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// A backslash at the end of a line continues it.
    fn skip_space(&mut self) {
        let is_space = |c: char| c != '\n' && (c.is_whitespace() || c == '\u{feff}');
        self.take_while(is_space);
        while let Some(next) =
            self.rest().strip_prefix('\\').and_then(|rest| rest.trim_start_matches(is_space).strip_prefix('\n'))
        {
            self.position = self.text.len() - next.trim_start_matches(is_space).len();
        }
    }

    /// Moves to the next line that says something, if there is one.
    pub fn next_line(&mut self) -> bool {
        self.take_while(char::is_whitespace);
        while self.rest().starts_with('#') {
            self.take_while(|c| c != '\n');
            self.take_while(char::is_whitespace);
        }
        !self.rest().is_empty()
    }

    pub fn skip_line(&mut self) {
        while self.take_while(|c| c != '\n').trim_end().ends_with('\\') && !self.rest().is_empty() {
            self.position += 1;
        }
    }

    pub fn at_line_end(&mut self) -> bool {
        self.skip_space();
        self.rest().is_empty() || self.rest().starts_with('\n')
    }

    pub fn at_quotation(&self) -> bool {
        self.rest().starts_with(['\'', '"'])
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        let found = self.rest().starts_with(token);
        self.position += if found { token.len() } else { 0 };
        found
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = self.rest().chars().next().filter(|&c| c != '\n');
        let here = Span::new(self.file, self.position..self.position + found.map_or(0, char::len_utf8));
        let error = Diagnostic::error(format!(
            "expected {what}, found {}",
            found.map_or("the end of the line".into(), |c| format!("`{c}`"))
        ))
        .at(here);
        match found {
            Some('‘' | '’' | '“' | '”') => error.help("a word stands in straight quotes"),
            Some('#') => error.help("a comment needs a line of its own"),
            Some('[') if self.dialect == Dialect::Features && self.rest()[1..].starts_with(is_of_numbers) => {
                error.help("a grammar has features or probabilities, but not both")
            }
            _ => error,
        }
    }

    fn span(&self, start: usize) -> Span {
        Span::new(self.file, start..self.text[..self.position].trim_end().len().max(start))
    }

    fn node(&self, start: usize, kind: Kind) -> Outcome {
        Expr::new(kind, self.span(start))
    }

    fn name(&self, start: usize, text: &str) -> Name {
        Name { text: text.into(), span: self.span(start) }
    }

    fn constant(&self, start: usize, value: &str) -> Outcome {
        self.node(start, Kind::Call(self.name(start, value), Vec::new()))
    }

    /// A terminal, and its text with the quotes. It has no escapes.
    pub fn word(&mut self) -> Outcome<(Expr, &'t str)> {
        let (start, (mark, rest)) = (self.position, self.rest().split_at(1));
        let word = rest.split_once(mark).map(|(word, _)| word).filter(|word| !word.contains('\n'));
        let word = word.ok_or_else(|| self.unclosed("quotation"))?;
        self.position += word.len() + 2;
        Ok((self.node(start, Kind::String(word.into()))?, &self.text[start..self.position]))
    }

    fn string(&mut self) -> Outcome {
        let (start, (text, length)) =
            (self.position, literal::read(self.rest()).ok_or_else(|| self.unclosed("quotation"))?);
        self.position += length;
        self.node(start, Kind::String(text.into()))
    }

    fn unclosed(&self, what: &str) -> Diagnostic {
        Diagnostic::error(format!("this {what} is not closed on its line"))
            .at(Span::new(self.file, self.position..self.position + 1))
    }

    /// `[0.5]`
    pub fn probability(&mut self) -> Outcome<Option<f64>> {
        let start = self.position;
        if self.dialect != Dialect::Probabilities || !self.eat("[") {
            return Ok(None);
        }
        let value = self.take_while(|c| c != ']' && c != '\n').trim().parse().ok();
        let value = value.filter(|value| self.eat("]") && (0.0..=1.0).contains(value));
        let error = || Diagnostic::error("expected a probability from 0 to 1, in brackets").at(self.span(start));
        value.map(Some).ok_or_else(error)
    }

    /// Reads a category again, for another rule that has it.
    pub fn category_at(&mut self, position: usize) -> Outcome {
        let (resume, usage) = (std::mem::replace(&mut self.position, position), std::mem::take(&mut self.usage));
        let category = self.category();
        (self.position, self.usage) = (resume, usage);
        Ok(category?.0)
    }

    /// With its name, which is empty if it has none.
    pub fn category(&mut self) -> Outcome<(Expr, &'t str)> {
        (self.categories, self.depth) = (self.categories + 1, 0);
        self.tags.clear();
        self.structure()
    }

    fn structure(&mut self) -> Outcome<(Expr, &'t str)> {
        self.skip_space();
        let start = self.position;
        let tag = self.new_tag()?;
        let (mut features, mut values) = (Vec::new(), Vec::new());
        let (name_start, name) = (self.position, self.category_name());
        if !name.is_empty() {
            features.push(self.name(name_start, NAME));
            values.push(self.node(
                name_start,
                if name.starts_with('?') { Kind::Variable(name.into()) } else { Kind::String(name.into()) },
            )?);
        }
        if self.dialect == Dialect::Features && self.rest().starts_with('[') {
            self.position += 1;
            self.nested(|this| this.features(&mut features, &mut values))?;
        } else if name.is_empty() {
            return Err(self.expected("a category"));
        }
        if self.has_gaps && features.iter().all(|feature| *feature.text != *SLASH) {
            let end = self.position;
            values.push(if self.eat("/") { self.nested(Self::structure)?.0 } else { self.constant(start, FALSE)? });
            features.push(self.name(end.min(self.position), SLASH));
        }
        let record = self.node(start, Kind::Record(features, values))?;
        Ok((self.tagged(start, tag, record)?, name))
    }

    fn new_tag(&mut self) -> Outcome<Option<Expr>> {
        let (start, tag) = (self.position, self.tag());
        self.tags.extend(tag);
        tag.map(|tag| self.tag_variable(start, tag)).transpose()
    }

    fn tagged(&self, start: usize, tag: Option<Expr>, value: Expr) -> Outcome {
        tag.into_iter()
            .try_fold(value, |value, tag| self.node(start, Kind::Chain(Connective::Ampersand, vec![tag, value])))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(too_deep(self.span(self.position)));
        }
        read(self).inspect(|_| self.depth -= 1)
    }

    fn category_name(&mut self) -> &'t str {
        let (start, is_plain) = (self.position, self.dialect != Dialect::Features);
        self.position += usize::from(!is_plain && self.rest().starts_with('?'));
        self.take_while(|c| {
            c.is_alphanumeric() || matches!(c, '_' | '-') || is_plain && matches!(c, '/' | '^' | '<' | '>')
        });
        // An arrow may touch the name.
        let arrow = self.text[start..self.text.ceil_char_boundary(self.position + 1)].find("->");
        self.position = arrow.map_or(self.position, |at| start + at);
        &self.text[start..self.position]
    }

    /// `(1)`
    fn tag(&mut self) -> Option<&'t str> {
        let inside = self.rest().strip_prefix('(')?;
        let digits = &inside[..inside.find(|c: char| !c.is_ascii_digit())?];
        (!digits.is_empty() && inside[digits.len()..].starts_with(')')).then(|| {
            self.position += digits.len() + 2;
            self.skip_space();
            digits
        })
    }

    fn tag_variable(&self, start: usize, tag: &str) -> Outcome {
        self.node(start, Kind::Variable(format!("Tag{}_{tag}", self.categories).into()))
    }

    fn features(&mut self, features: &mut Vec<Name>, values: &mut Vec<Expr>) -> Outcome<()> {
        while !self.eat("]") {
            let start = self.position;
            let sign = [TRUE, FALSE].into_iter().find(|sign| self.eat(sign));
            let name = self.take_while(|c| !c.is_whitespace() && !"()<>\"'-=[],".contains(c));
            if name.is_empty() {
                return Err(self.expected("a feature or `]`"));
            }
            let feature = self.name(start, name);
            if let Some(first) = features.iter().find(|other| *other.text == *name) {
                return Err(Diagnostic::error(format!("`{name}` is given twice"))
                    .at(feature.span)
                    .also(first.span, "first here"));
            }
            self.usage.feature(name, feature.span);
            values.push(match sign {
                Some(sign) => self.constant(start, sign)?,
                None if self.eat("->") => self.reference()?,
                None if self.eat("=") => self.value()?,
                None => return Err(self.expected("`=`").help(format!("write `{name}=value`, `+{name}` or `-{name}`"))),
            });
            features.push(feature);
            if !self.eat(",") && !self.rest().starts_with(']') {
                return Err(self.expected("`,` or `]`"));
            }
        }
        Ok(())
    }

    fn reference(&mut self) -> Outcome {
        self.skip_space();
        let start = self.position;
        match self.tag() {
            Some(tag) if self.tags.contains(&tag) => self.tag_variable(start, tag),
            Some(tag) => {
                Err(Diagnostic::error(format!("no value before this one in its category has the tag `({tag})`"))
                    .at(self.span(start)))
            }
            None => Err(self.expected("a tag such as `(1)`")),
        }
    }

    fn value(&mut self) -> Outcome {
        self.skip_space();
        let start = self.position;
        let (_, name) = (self.tag(), self.category_name());
        if self.rest().starts_with('[') {
            let is_list = name.is_empty() && self.is_list();
            self.position = start;
            return if is_list { self.list() } else { Ok(self.structure()?.0) };
        }
        self.position = start;
        match self.rest().chars().next() {
            _ if literal::starts(self.rest()) => self.string(),
            Some('<') => self.logic(),
            Some(open @ ('(' | '{')) => {
                self.position += 1;
                self.nested(|this| this.items(start, if open == '(' { ")" } else { "}" }))
            }
            _ => match self.category_name() {
                "" | "?" => Err(self.expected("a value")),
                "True" => self.constant(start, TRUE),
                NONE => self.constant(start, NONE),
                "False" => self.constant(start, FALSE),
                name if name.starts_with('?') => self.node(start, Kind::Variable(name.into())),
                name => self.node(start, name.parse().map_or_else(|_| Kind::String(name.into()), Kind::Integer)),
            },
        }
    }

    fn list(&mut self) -> Outcome {
        let (start, tag) = (self.position, self.new_tag()?);
        self.position += 1;
        let list = self.nested(|this| this.items(start, "]"))?;
        self.tagged(start, tag, list)
    }

    /// Brackets hold features if their first item is `+F`, `F=…` or `F->…`, or if they are empty.
    fn is_list(&self) -> bool {
        let first = self.rest()[1..].trim_start();
        let after = first.trim_start_matches(|c: char| !c.is_whitespace() && !"()<>\"'-=[],".contains(c)).trim_start();
        let is_signed = first
            .strip_prefix(['+', '-'])
            .is_some_and(|name| !name.starts_with(|c: char| c.is_ascii_digit() || c == '>'));
        !(first.starts_with(']') || is_signed || after.starts_with('=') || after.starts_with("->") && after != first)
    }

    /// A list, a tuple or a set, after its opening bracket.
    fn items(&mut self, start: usize, close: &str) -> Outcome {
        let (mut items, mut is_joined) = (Vec::new(), false);
        self.eat("/");
        while !self.eat(close) {
            items.push(if self.eat("->") { self.reference()? } else { self.value()? });
            let plus = self.eat("+");
            is_joined |= plus;
            if !plus && !self.eat(",") && !self.rest().starts_with(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        if close == "}" {
            // The same members in another order are the same set.
            items.sort_by_key(|item| self.text[item.span.range()].trim_matches(['\'', '"']));
            items.dedup_by_key(|item| self.text[item.span.range()].trim_matches(['\'', '"']));
        }
        let list = self.node(start, Kind::List(items, None))?;
        match (close, is_joined) {
            ("]", _) => Ok(list),
            (")", _) => self.term(start, if is_joined { CONCATENATION } else { TUPLE }, vec![list]),
            _ => self.term(start, if is_joined { UNION } else { SET }, vec![list]),
        }
    }

    fn term(&self, start: usize, label: &str, arguments: Vec<Expr>) -> Outcome {
        self.node(start, Kind::Term(self.node(start, Kind::String(label.into()))?, arguments))
    }

    /// A lambda term is its text, and the list of its variables. A free `x` is one too, so each use of a rule has its own.
    fn logic(&mut self) -> Outcome {
        let (start, line) = (self.position, self.rest().lines().next().unwrap_or_default());
        let end = line.match_indices('>').map(|(at, _)| at).find(|&at| !line[..at].ends_with(['-', '=']));
        let inside = &line[1..end.ok_or_else(|| self.unclosed("`<`"))?];
        self.position += inside.len() + 2;
        let mut expression = logic::parse(application(inside).as_deref().unwrap_or(inside), self.syntax).map_err(
            |(offset, message)| {
                Diagnostic::error(format!("{message} in this lambda term"))
                    .at(Span::new(self.file, start + 1 + offset..start + 1 + offset))
            },
        )?;
        let variables = expression.variables().into_iter().map(|name| self.node(start, Kind::Variable(name.into())));
        let variables = self.node(start, Kind::List(variables.collect::<Outcome<_>>()?, None))?;
        expression.number_holes();
        self.term(start, LOGIC, vec![self.node(start, Kind::String(expression.to_string().into()))?, variables])
    }
}

/// `app(?f,?x)` is an old way to write `?f(?x)`. Anywhere else, NLTK takes `app` for a constant.
fn application(term: &str) -> Option<String> {
    let (function, argument) = term.strip_prefix("app(")?.strip_suffix(')')?.split_once(',')?;
    let [function, argument] = [function.trim_end(), argument.trim_start()];
    let is_plain = |name: &str| {
        name.len() > 1 && name.starts_with('?') && name.bytes().skip(1).all(|byte| byte.is_ascii_lowercase())
    };
    (is_plain(function) && is_plain(argument)).then(|| format!("{function}({argument})"))
}
