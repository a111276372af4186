//! Substitution, beta reduction, and the merging of DRSs.

use rustc_hash::FxHashSet;

use super::{Head, LAMBDA, Logic, MERGE, fresh};
use crate::budget::{self, deeper};

/// A value for a variable, with the names that it brings.
struct Binding<'a> {
    variable: &'a str,
    value: &'a Logic,
    free: FxHashSet<&'a str>,
}

impl<'a> Binding<'a> {
    fn new(variable: &'a str, value: &'a Logic) -> Self {
        Binding { variable, value, free: value.free_names().into_iter().collect() }
    }
}

impl Logic {
    /// Gives each of its [`Logic::variables`] a value, all at once.
    pub fn fill(&mut self, values: &[Logic]) {
        let variables = self.variables();
        let bindings = variables.iter().zip(values).map(|(variable, value)| Binding::new(variable, value));
        let bindings: Vec<_> = bindings.collect();
        self.substitute(&bindings.iter().collect::<Vec<_>>());
    }

    /// The normal form. An untyped term need not have one, and then only the budget ends this.
    pub fn reduce(&mut self) {
        loop {
            budget::tick();
            deeper(|| self.parts.iter_mut().for_each(Logic::reduce));
            match (&self.head, &mut self.parts[..]) {
                (Head::Apply, [Logic { head: Head::Bind(LAMBDA, variable), parts }, argument]) => {
                    let mut body = std::mem::take(&mut parts[0]);
                    body.substitute(&[&Binding::new(variable, argument)]);
                    *self = body;
                }
                (Head::Binary(MERGE), [first, second]) => {
                    if first.absorb(second) {
                        *self = std::mem::take(first);
                    }
                    return;
                }
                _ => return,
            }
        }
    }

    fn substitute(&mut self, bindings: &[&Binding]) {
        budget::tick();
        let value_of = |name: &str| bindings.iter().find(|binding| binding.variable == name).map(|found| found.value);
        match &mut self.head {
            Head::Name(name) => return value_of(name).into_iter().for_each(|value| *self = value.clone()),
            Head::Bind(_, hole) if let Some(value) = value_of(hole).filter(|_| hole.starts_with('?')) => {
                *hole = value.to_string();
                return deeper(|| self.parts[0].substitute(bindings));
            }
            _ => {}
        }
        let bound: Vec<String> = self.bound().into_iter().map(String::from).collect();
        let reaching = bindings.iter().filter(|binding| !bound.iter().any(|name| name == binding.variable));
        let bindings: Vec<_> = reaching.copied().collect();
        for name in &bound {
            let mut captured = bindings.iter().filter(|binding| binding.free.contains(&**name));
            if captured.any(|binding| self.free_names().contains(binding.variable)) {
                let is_brought =
                    |name: &str| bindings.iter().any(|one| one.variable == name || one.free.contains(name));
                self.rename_apart(name, &is_brought);
            }
        }
        if !bindings.is_empty() {
            deeper(|| self.parts.iter_mut().for_each(|part| part.substitute(&bindings)));
        }
    }

    /// Gives a variable a name that occurs nowhere in the term, and is not taken otherwise.
    fn rename_apart(&mut self, variable: &str, is_taken: &dyn Fn(&str) -> bool) {
        let used = self.names(|_| true);
        let new = fresh(variable, |name| used.contains(name) || is_taken(name));
        self.rename_all(&|name| (name == variable).then(|| new.clone()));
    }

    /// The names in those heads that pass the test.
    fn names(&self, test: fn(&Head) -> bool) -> FxHashSet<String> {
        let (mut names, mut agenda) = (FxHashSet::default(), vec![self]);
        while let Some(Logic { head, parts }) = agenda.pop() {
            budget::tick();
            match head {
                Head::Name(name) | Head::Bind(_, name) if test(head) => names.extend([name.clone()]),
                Head::Drs(referents) if test(head) => names.extend(referents.iter().cloned()),
                _ => {}
            }
            agenda.extend(parts);
        }
        names
    }

    /// Takes the referents and conditions of another, if both are DRSs. No referent is then introduced twice.
    fn absorb(&mut self, other: &mut Logic) -> bool {
        let is_drs = |head: &Head| matches!(head, Head::Drs(_));
        if !is_drs(&self.head) || !is_drs(&other.head) {
            return false;
        }
        let mut taken = self.names(|_| true);
        taken.extend(other.names(|_| true));
        other.avoid_referents(&self.names(is_drs), &mut taken);
        if let (Head::Drs(own), Head::Drs(more)) = (&mut self.head, &mut other.head) {
            own.append(more);
        }
        self.parts.append(&mut other.parts);
        true
    }

    fn avoid_referents(&mut self, referents: &FxHashSet<String>, taken: &mut FxHashSet<String>) {
        budget::tick();
        let bound = if matches!(self.head, Head::Bind(..)) { Vec::new() } else { self.bound() };
        let clashing: Vec<String> =
            bound.into_iter().filter(|name| referents.contains(*name)).map(Into::into).collect();
        for old in clashing {
            let new = fresh(&old, |name| taken.contains(name));
            self.rename_all(&|name| (name == old).then(|| new.clone()));
            taken.insert(new);
        }
        deeper(|| self.parts.iter_mut().for_each(|part| part.avoid_referents(referents, taken)));
    }
}
