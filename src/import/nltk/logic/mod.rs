//! NLTK's lambda terms, over first-order logic and over discourse representation structures (Kamp & Reyle 1993).

mod read;
mod reduce;
mod structure;
mod write;

use crate::budget::{self, deeper};
pub(crate) use read::{Syntax, parse};

#[derive(Debug, Default)]
pub(crate) struct Logic {
    head: Head,
    parts: Vec<Logic>,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Head {
    /// A constant or a variable.
    Name(String),
    /// A function and one argument.
    #[default]
    Apply,
    Not,
    /// `\` or a quantifier.
    Bind(&'static str, String),
    Binary(&'static str),
    /// Its referents. The parts are its conditions.
    Drs(Vec<String>),
    /// A variable that stands for a DRS.
    Proposition,
}

const LAMBDA: &str = "\\";
const MERGE: &str = "+";
const IMPLIES: &str = "->";

/// In NLTK, a letter and any digits.
fn is_variable(name: &str) -> bool {
    let digits = name.strip_prefix(|c: char| c.is_ascii_alphabetic());
    digits.is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The first of `x`, `x2`, `x3` and so on that is not taken. So a variable keeps its kind.
pub(crate) fn fresh(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (stem, mut candidate) = (name.trim_end_matches(|c: char| c.is_ascii_digit()), name.to_owned());
    for number in 2usize.. {
        if !is_taken(&candidate) {
            break;
        }
        budget::tick();
        candidate = format!("{stem}{number}");
    }
    candidate
}

impl Logic {
    pub fn name(name: impl Into<String>) -> Logic {
        Logic::new(Head::Name(name.into()), [])
    }

    fn new(head: Head, parts: impl Into<Vec<Logic>>) -> Logic {
        Logic { head, parts: parts.into() }
    }

    /// The variables that it binds in its parts. The referents of a DRS reach what is merged with it, or implied by it.
    fn bound(&self) -> Vec<&str> {
        match (&self.head, &self.parts[..]) {
            (Head::Bind(_, variable), _) => vec![variable],
            (Head::Binary(IMPLIES), [antecedent, _]) => antecedent.referents(),
            _ => self.referents(),
        }
    }

    fn referents(&self) -> Vec<&str> {
        match &self.head {
            Head::Drs(referents) => referents.iter().map(String::as_str).collect(),
            Head::Binary(MERGE) => deeper(|| self.parts.iter().flat_map(Logic::referents).collect()),
            _ => Vec::new(),
        }
    }

    /// The names that nothing binds, constants too, as they first occur.
    fn free_names(&self) -> indexmap::IndexSet<&str> {
        fn collect<'t>(logic: &'t Logic, bound: &mut Vec<&'t str>, free: &mut indexmap::IndexSet<&'t str>) {
            budget::tick();
            match &logic.head {
                Head::Name(name) => free.extend((!bound.contains(&&**name)).then_some(&**name)),
                _ => {
                    let outer = bound.len();
                    // A feature's variable in a binder is filled, not bound.
                    bound.extend(logic.bound().into_iter().filter(|name| !name.starts_with('?')));
                    deeper(|| logic.parts.iter().for_each(|part| collect(part, bound, free)));
                    bound.truncate(outer);
                }
            }
        }
        let mut free = indexmap::IndexSet::new();
        collect(self, &mut Vec::new(), &mut free);
        free
    }

    /// What NLTK counts among the variables of a category, and so renames at each use: `?x`, `@x` and a free `x`.
    pub fn variables(&self) -> Vec<String> {
        let is_open = |name: &&str| name.starts_with(['?', '@']) || is_variable(name);
        self.free_names().into_iter().filter(is_open).map(String::from).collect()
    }

    /// Renames the features' variables `?0`, `?1` and so on, so that their names are no part of the term.
    pub fn number_holes(&mut self) {
        let holes: Vec<_> = self.variables().into_iter().filter(|name| name.starts_with('?')).collect();
        self.rename_all(&|name| Some(format!("?{}", holes.iter().position(|hole| hole == name)?)));
    }

    /// Renames in binders too, and so must be given names that capture nothing.
    fn rename_all(&mut self, new: &dyn Fn(&str) -> Option<String>) {
        budget::tick();
        let names = match &mut self.head {
            Head::Name(name) | Head::Bind(_, name) => std::slice::from_mut(name),
            Head::Drs(referents) => referents,
            _ => &mut [],
        };
        for name in names {
            *name = new(name).unwrap_or_else(|| std::mem::take(name));
        }
        deeper(|| self.parts.iter_mut().for_each(|part| part.rename_all(new)));
    }
}

impl Clone for Logic {
    fn clone(&self) -> Logic {
        budget::tick();
        deeper(|| Logic::new(self.head.clone(), self.parts.clone()))
    }
}

impl Drop for Logic {
    fn drop(&mut self) {
        let mut rest = std::mem::take(&mut self.parts);
        while let Some(mut part) = rest.pop() {
            rest.append(&mut part.parts);
        }
    }
}
