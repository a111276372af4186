//! NLTK's lambda terms over first-order logic: reading, beta reduction and writing.

use std::fmt;

/// Reduction gives up beyond these, because an untyped term need not have a normal form.
const MOST_STEPS: usize = 1_000_000;
const DEEPEST: usize = 400;

#[derive(Debug, PartialEq)]
pub(crate) enum Logic {
    /// A constant, a bound variable, or with `?` a hole for a feature's value.
    Name(String),
    Apply(Box<[Logic; 2]>),
    Not(Box<Logic>),
    /// `\` or a quantifier.
    Bind(&'static str, String, Box<Logic>),
    Binary(&'static str, Box<[Logic; 2]>),
}

/// Loosest first, each with its spellings.
const CONNECTIVES: [&[&str]; 5] =
    [&["<->", "<=>", "iff"], &["->", "=>", "implies"], &["|", "or"], &["&", "^", "and"], &["=", "==", "!="]];
const BINDERS: [&[&str]; 4] = [&["\\"], &["all", "forall"], &["exists", "exist", "some"], &["iota"]];
const MARKS: [&str; 17] =
    ["<->", "<=>", "->", "=>", "==", "!=", "=", "|", "&", "^", "\\", ".", ",", "(", ")", "-", "!"];

/// The error has its offset in the text.
pub(crate) fn parse(text: &str) -> Result<Logic, (usize, String)> {
    let mut parser = Parser { text, position: 0, depth: 0 };
    let logic = parser.binary(0)?;
    if parser.peek().is_empty() { Ok(logic) } else { Err(parser.unexpected()) }
}

struct Parser<'t> {
    text: &'t str,
    position: usize,
    /// Counts operators too, since a chain of them makes a deep term.
    depth: usize,
}

impl<'t> Parser<'t> {
    fn peek(&mut self) -> &'t str {
        let rest = self.text[self.position..].trim_start();
        self.position = self.text.len() - rest.len();
        let mark = |rest: &str| MARKS.into_iter().find(|mark| rest.starts_with(mark));
        let name_end = rest.char_indices().find(|&(at, c)| c.is_whitespace() || mark(&rest[at..]).is_some());
        mark(rest).unwrap_or(&rest[..name_end.map_or(rest.len(), |(at, _)| at)])
    }

    fn eat(&mut self, spellings: &[&str]) -> Option<&'t str> {
        let token = Some(self.peek()).filter(|token| spellings.contains(token))?;
        self.position += token.len();
        Some(token)
    }

    fn name(&mut self) -> Option<String> {
        let token = self.peek();
        self.eat(&[token][..usize::from(!token.is_empty() && !MARKS.contains(&token))]).map(Into::into)
    }

    fn unexpected(&mut self) -> (usize, String) {
        let message = match self.peek() {
            "" => "unexpected end".into(),
            token => format!("unexpected `{token}`"),
        };
        (self.position, message)
    }

    fn descend(&mut self) -> Result<(), (usize, String)> {
        self.depth += 1;
        if self.depth > DEEPEST { Err((self.position, "too many parts".into())) } else { Ok(()) }
    }

    fn binary(&mut self, level: usize) -> Result<Logic, (usize, String)> {
        let Some(spellings) = CONNECTIVES.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(spelling) = self.eat(spellings) {
            left = Logic::Binary(spellings[0], Box::new([left, self.binary(level + 1)?]));
            left = if spelling == "!=" { Logic::Not(Box::new(left)) } else { left };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Logic, (usize, String)> {
        self.descend()?;
        if self.eat(&["-", "!", "not"]).is_some() {
            return Ok(Logic::Not(Box::new(self.unary()?)));
        }
        if let Some(binder) =
            BINDERS.into_iter().find(|spellings| self.eat(spellings).is_some()).map(|spellings| spellings[0])
        {
            let variables: Vec<_> = std::iter::from_fn(|| self.name()).take(DEEPEST).collect();
            self.eat(&["."]).filter(|_| !variables.is_empty()).ok_or_else(|| self.unexpected())?;
            let body = if binder == "\\" { self.unary()? } else { self.binary(CONNECTIVES.len() - 1)? };
            return Ok(variables
                .into_iter()
                .rev()
                .fold(body, |body, variable| Logic::Bind(binder, variable, Box::new(body))));
        }
        let mut logic = match self.eat(&["("]) {
            Some(_) => {
                self.binary(0).and_then(|inner| self.eat(&[")"]).map(|_| inner).ok_or_else(|| self.unexpected()))?
            }
            None => Logic::Name(self.name().ok_or_else(|| self.unexpected())?),
        };
        while self.eat(&["("]).is_some() {
            logic = Logic::Apply(Box::new([logic, self.binary(0)?]));
            while self.eat(&[","]).is_some() {
                logic = Logic::Apply(Box::new([logic, self.binary(0)?]));
            }
            self.eat(&[")"]).ok_or_else(|| self.unexpected())?;
        }
        Ok(logic)
    }
}

/// A term may double with each word.
impl Clone for Logic {
    fn clone(&self) -> Logic {
        crate::budget::tick();
        match self {
            Logic::Name(name) => Logic::Name(name.clone()),
            Logic::Apply(parts) => Logic::Apply(parts.clone()),
            Logic::Not(part) => Logic::Not(part.clone()),
            Logic::Bind(binder, variable, body) => Logic::Bind(binder, variable.clone(), body.clone()),
            Logic::Binary(connective, parts) => Logic::Binary(connective, parts.clone()),
        }
    }
}

impl Logic {
    fn parts(&mut self) -> &mut [Logic] {
        match self {
            Logic::Name(_) => &mut [],
            Logic::Apply(parts) | Logic::Binary(_, parts) => &mut parts[..],
            Logic::Not(part) | Logic::Bind(_, _, part) => std::slice::from_mut(part),
        }
    }

    /// Renames the holes `?0`, `?1` and so on, and returns their old names.
    pub fn number_holes(&mut self) -> Vec<String> {
        let (mut names, mut agenda) = (Vec::new(), vec![self]);
        while let Some(logic) = agenda.pop() {
            if let Logic::Name(name) | Logic::Bind(_, name, _) = logic
                && name.starts_with('?')
            {
                let number = names.iter().position(|known| known == name).unwrap_or(names.len());
                names.extend((number == names.len()).then(|| name.clone()));
                *name = format!("?{number}");
            }
            agenda.extend(logic.parts());
        }
        names
    }

    /// Fills the holes. A bound hole takes its value's name.
    pub fn fill(&mut self, values: &[Logic]) {
        let value = |name: &str| values.get(name.strip_prefix('?')?.parse::<usize>().ok()?);
        match self {
            Logic::Name(name) => return value(name).into_iter().for_each(|value| *self = value.clone()),
            Logic::Bind(_, name, _) => *name = value(name).map_or(name.clone(), Logic::to_string),
            _ => {}
        }
        self.parts().iter_mut().for_each(|part| part.fill(values));
    }

    /// The normal form, or as near to it as the limits allow.
    pub fn reduce(&mut self) {
        self.normalise(&mut 0, 0);
    }

    fn normalise(&mut self, steps: &mut usize, depth: usize) {
        while *steps < MOST_STEPS && depth < DEEPEST {
            *steps += 1;
            self.parts().iter_mut().for_each(|part| part.normalise(steps, depth + 1));
            let Logic::Apply(parts) = self else { return };
            let [Logic::Bind("\\", variable, body), argument] = &mut **parts else { return };
            body.substitute(variable, argument, steps);
            *self = std::mem::replace(body, Logic::Name(String::new()));
        }
    }

    fn substitute(&mut self, variable: &str, value: &Logic, steps: &mut usize) {
        *steps += 1;
        match self {
            Logic::Name(name) if name == variable => *self = value.clone(),
            Logic::Bind(_, bound, _) if bound == variable => {}
            Logic::Bind(_, bound, body) if body.has_free(variable) && value.has_free(bound) => {
                let initial = if bound.starts_with(char::is_uppercase) { 'F' } else { 'z' };
                let fresh = (1..)
                    .map(|number| format!("{initial}{number}"))
                    .find(|name| !body.has_free(name) && !value.has_free(name) && name != variable);
                let fresh = fresh.unwrap_or_default();
                body.substitute(&std::mem::replace(bound, fresh.clone()), &Logic::Name(fresh), steps);
                body.substitute(variable, value, steps);
            }
            _ => self.parts().iter_mut().for_each(|part| part.substitute(variable, value, steps)),
        }
    }

    fn has_free(&self, variable: &str) -> bool {
        match self {
            Logic::Name(name) => name == variable,
            Logic::Apply(parts) | Logic::Binary(_, parts) => parts.iter().any(|part| part.has_free(variable)),
            Logic::Not(part) => part.has_free(variable),
            Logic::Bind(_, bound, body) => bound != variable && body.has_free(variable),
        }
    }
}

impl fmt::Display for Logic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Logic::Name(name) => out.write_str(name),
            Logic::Not(inner) => write!(out, "-{inner}"),
            // A quantifier would take in an equation that follows it.
            Logic::Binary("=", parts) if matches!(parts[0], Logic::Bind(..)) => {
                write!(out, "(({}) = {})", parts[0], parts[1])
            }
            Logic::Binary(connective, parts) => write!(out, "({} {connective} {})", parts[0], parts[1]),
            Logic::Bind(binder, variable, body) => {
                write!(out, "{binder}{}{variable}", if *binder == "\\" { "" } else { " " })?;
                let mut body = body;
                while let Logic::Bind(inner, variable, rest) = &**body
                    && inner == binder
                {
                    write!(out, " {variable}")?;
                    body = rest;
                }
                write!(out, ".{body}")
            }
            Logic::Apply(_) => {
                let (mut function, mut arguments) = (self, Vec::new());
                while let Logic::Apply(parts) = function {
                    arguments.insert(0, parts[1].to_string());
                    function = &parts[0];
                }
                match function {
                    Logic::Name(_) | Logic::Binary(..) => write!(out, "{function}({})", arguments.join(",")),
                    _ => write!(out, "({function})({})", arguments.join(",")),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reduced(text: &str) -> String {
        let mut logic = parse(text).unwrap();
        logic.reduce();
        logic.to_string()
    }

    #[test]
    fn a_quantifier_takes_its_predicates() {
        assert_eq!(reduced(r"(\P Q.all x.(P(x) -> Q(x)))(\x.dog(x), \y.-bark(y))"), "all x.(dog(x) -> -bark(x))");
    }

    #[test]
    fn substitution_captures_no_variable() {
        assert_eq!(reduced(r"(\y.exists x.see(y,x))(x)"), "exists z1.see(x,z1)");
    }

    #[test]
    fn a_term_without_a_normal_form_is_left_as_it_is() {
        assert_eq!(reduced(r"(\x.x(x))(\x.x(x))"), r"(\x.x(x))(\x.x(x))");
    }
}
