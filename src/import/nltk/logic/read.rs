//! The syntax of terms. The priorities are those of NLTK's `LogicParser` and `DrtParser`.

use super::{Head, IMPLIES, LAMBDA, Logic, MERGE, is_variable};
use crate::budget::{self, deeper};

/// NLTK has a reader for each, and its user chooses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    FirstOrder,
    /// Here `[`, `]`, `+` and `:` are no parts of names.
    Drt,
}

/// An offset in the text, and what is wrong there.
type Outcome<T = Logic> = Result<T, (usize, String)>;

/// Loosest first, each with its spellings.
const CONNECTIVES: [&[&str]; 6] = [
    &["<->", "<=>", "iff"],
    &[IMPLIES, "=>", "implies"],
    &["|", "or"],
    &["&", "^", "and"],
    &[MERGE],
    &["=", "==", "!="],
];
const EQUALITY: usize = CONNECTIVES.len() - 1;
const BINDERS: [&[&str]; 4] = [&[LAMBDA], &["all", "forall"], &["exists", "exist", "some"], &["iota"]];
const NEGATIONS: [&str; 3] = ["-", "!", "not"];
const MARKS: [&str; 17] =
    ["<->", "<=>", "->", "=>", "==", "!=", "=", "|", "&", "^", "\\", ".", ",", "(", ")", "-", "!"];
const DRT_MARKS: [&str; 4] = ["[", "]", MERGE, ":"];

impl Syntax {
    /// That of a grammar, or of a term as Sortal writes it.
    pub fn of(text: &str) -> Syntax {
        let opens_drs = |(at, _): (usize, &str)| text[at + 1..].trim_start().starts_with('[');
        if text.match_indices('(').any(opens_drs) { Syntax::Drt } else { Syntax::FirstOrder }
    }
}

/// A term that is none in the likely syntax may be one in the other.
pub(crate) fn parse(text: &str, likely: Syntax) -> Outcome {
    let attempt = |syntax| {
        let mut parser = Parser { text, position: 0, syntax };
        let logic = parser.binary(0)?;
        if parser.peek().is_empty() { Ok(logic) } else { Err(parser.unexpected()) }
    };
    let other = if likely == Syntax::Drt { Syntax::FirstOrder } else { Syntax::Drt };
    attempt(likely).or_else(|error| attempt(other).map_err(|_| error))
}

struct Parser<'t> {
    text: &'t str,
    position: usize,
    syntax: Syntax,
}

impl<'t> Parser<'t> {
    fn mark(&self, rest: &str) -> Option<&'static str> {
        let more = DRT_MARKS.into_iter().filter(|_| self.syntax == Syntax::Drt);
        MARKS.into_iter().chain(more).find(|mark| rest.starts_with(mark))
    }

    fn peek(&mut self) -> &'t str {
        let rest = self.text[self.position..].trim_start();
        self.position = self.text.len() - rest.len();
        let end = rest.char_indices().find(|&(at, c)| c.is_whitespace() || self.mark(&rest[at..]).is_some());
        self.mark(rest).unwrap_or(&rest[..end.map_or(rest.len(), |(at, _)| at)])
    }

    fn eat(&mut self, spellings: &[&str]) -> Option<&'t str> {
        let token = Some(self.peek()).filter(|token| spellings.contains(token))?;
        self.position += token.len();
        Some(token)
    }

    fn expect(&mut self, token: &str) -> Outcome<()> {
        self.eat(&[token]).map(drop).ok_or_else(|| self.unexpected())
    }

    fn name(&mut self) -> Option<&'t str> {
        let token = self.peek();
        let is_keyword = BINDERS.iter().chain(&[&NEGATIONS[..]]).any(|spellings| spellings.contains(&token));
        if token.is_empty() || is_keyword || self.mark(token).is_some() { None } else { self.eat(&[token]) }
    }

    fn unexpected(&mut self) -> (usize, String) {
        let message = match self.peek() {
            "" => "unexpected end".into(),
            token => format!("unexpected `{token}`"),
        };
        (self.position, message)
    }

    fn binary(&mut self, level: usize) -> Outcome {
        let Some(spellings) = CONNECTIVES.get(level) else { return self.unary(true) };
        let mut left = self.binary(level + 1)?;
        while let Some(spelling) = self.eat(spellings) {
            left = Logic::new(Head::Binary(spellings[0]), [left, self.binary(level + 1)?]);
            left = if spelling == "!=" { Logic::new(Head::Not, [left]) } else { left };
        }
        Ok(left)
    }

    /// A lambda binds tighter than application: in `\P.P(a)(b)`, it is the lambda term that takes `b`.
    fn unary(&mut self, takes_arguments: bool) -> Outcome {
        budget::tick();
        let mut logic = deeper(|| self.primary(takes_arguments))?;
        while takes_arguments && self.peek() == "(" {
            logic = self.applied(logic)?;
        }
        Ok(logic)
    }

    fn primary(&mut self, takes_arguments: bool) -> Outcome {
        if self.eat(&NEGATIONS).is_some() {
            return Ok(Logic::new(Head::Not, [self.unary(takes_arguments)?]));
        }
        if let Some(spellings) = BINDERS.into_iter().find(|spellings| self.eat(spellings).is_some()) {
            return self.binding(spellings[0]);
        }
        let is_drs = |this: &mut Self| this.syntax == Syntax::Drt && this.peek().eq_ignore_ascii_case("DRS");
        if is_drs(self) {
            self.name();
            return self.expect("(").and_then(|()| self.drs());
        }
        if self.eat(&["("]).is_some() {
            return if self.peek() == "[" {
                self.drs()
            } else {
                self.binary(0).and_then(|inner| self.expect(")").map(|()| inner))
            };
        }
        let name = Logic::name(self.name().ok_or_else(|| self.unexpected())?);
        match self.peek() {
            "(" => self.applied(name),
            ":" => self.expect(":").and_then(|()| Ok(Logic::new(Head::Proposition, [name, self.binary(EQUALITY)?]))),
            _ => Ok(name),
        }
    }

    /// The dot is optional where only variables stand before it.
    fn binding(&mut self, binder: &'static str) -> Outcome {
        let variables: Vec<_> = std::iter::from_fn(|| self.name()).collect();
        let needs_dot = !variables.iter().all(|name| is_variable(name));
        if variables.is_empty() || self.eat(&["."]).is_none() && needs_dot {
            return Err(self.unexpected());
        }
        let body = if binder == LAMBDA { self.unary(false)? } else { self.binary(EQUALITY)? };
        Ok(variables.into_iter().rfold(body, |body, variable| Logic::new(Head::Bind(binder, variable.into()), [body])))
    }

    fn applied(&mut self, mut function: Logic) -> Outcome {
        self.expect("(")?;
        loop {
            function = Logic::new(Head::Apply, [function, self.binary(0)?]);
            if self.eat(&[","]).is_none() {
                return self.expect(")").map(|()| function);
            }
        }
    }

    /// After its opening parenthesis. All its commas are optional.
    fn drs(&mut self) -> Outcome {
        let referents = self.list(|this| this.name().map(String::from).ok_or_else(|| this.unexpected()))?;
        self.eat(&[","]);
        let conditions = self.list(|this| this.binary(0))?;
        self.expect(")").map(|()| Logic::new(Head::Drs(referents), conditions))
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = Vec::new();
        self.expect("[")?;
        while self.eat(&["]"]).is_none() {
            items.push(item(self)?);
            self.eat(&[","]);
        }
        Ok(items)
    }
}
