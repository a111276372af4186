//! Terms as NLTK prints them, with more parentheses where its own reader would go astray.

use std::fmt::{self, Display, Formatter};

use super::{Head, LAMBDA, Logic, MERGE};
use crate::budget::{self, deeper};

impl Display for Logic {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        budget::tick();
        deeper(|| match &self.head {
            Head::Name(name) => out.write_str(name),
            Head::Not => write!(out, "-{}", self.parts[0]),
            Head::Binary(connective) => {
                out.write_str("(")?;
                self.write_operands(connective, out)?;
                out.write_str(")")
            }
            Head::Bind(binder, variable) => self.write_binder(binder, variable, out),
            Head::Apply => self.write_application(out),
            Head::Drs(referents) => {
                write!(out, "([{}],[", referents.join(","))?;
                write_all(&self.parts, ", ", out)?;
                out.write_str("])")
            }
            Head::Proposition => write!(out, "({}:{})", self.parts[0], self.parts[1]),
        })
    }
}

impl Logic {
    fn write_operands(&self, connective: &str, out: &mut Formatter) -> fmt::Result {
        for (position, part) in self.parts.iter().enumerate() {
            if position > 0 {
                write!(out, " {connective} ")?;
            }
            match connective {
                "&" | "|" | MERGE if part.head == self.head => deeper(|| part.write_operands(connective, out))?,
                "=" if position == 0 && part.ends_in_quantifier() => write!(out, "({part})")?,
                _ => part.fmt(out)?,
            }
        }
        Ok(())
    }

    /// A quantifier would take in an equation that follows it.
    fn ends_in_quantifier(&self) -> bool {
        let is_prefix = |logic: &Logic| matches!(logic.head, Head::Not | Head::Bind(LAMBDA, _));
        let last = std::iter::successors(Some(self), |logic| logic.parts.first().filter(|_| is_prefix(logic))).last();
        last.is_some_and(|last| matches!(last.head, Head::Bind(..)))
    }

    fn write_binder(&self, binder: &str, variable: &str, out: &mut Formatter) -> fmt::Result {
        write!(out, "{binder}{}{variable}", if binder == LAMBDA { "" } else { " " })?;
        let mut body = &self.parts[0];
        while let Head::Bind(inner, variable) = &body.head
            && *inner == binder
        {
            write!(out, " {variable}")?;
            body = &body.parts[0];
        }
        write!(out, ".{body}")
    }

    fn write_application(&self, out: &mut Formatter) -> fmt::Result {
        let (mut function, mut arguments) = (self, Vec::new());
        while function.head == Head::Apply {
            arguments.push(&function.parts[1]);
            function = &function.parts[0];
        }
        // Under a lambda, only a name takes the arguments that follow it.
        let is_name = matches!(function.head, Head::Name(_));
        if is_name { write!(out, "{function}(") } else { write!(out, "(({function})(") }?;
        write_all(arguments.into_iter().rev(), ",", out)?;
        out.write_str(if is_name { ")" } else { "))" })
    }
}

fn write_all<'a>(terms: impl IntoIterator<Item = &'a Logic>, separator: &str, out: &mut Formatter) -> fmt::Result {
    let write = |(position, term)| write!(out, "{}{term}", if position == 0 { "" } else { separator });
    terms.into_iter().enumerate().try_for_each(write)
}
