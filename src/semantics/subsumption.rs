//! Whether one MRS says all that another does, with the same predications.

use super::input::{letter_subsumes, name_subsumes};
use super::{Constraint, Mrs, Predication, Value, Variable};
use crate::budget;
use crate::program::Program;
use crate::program::generation::normal;
use crate::source::normalise;

struct Search<'a> {
    program: &'a Program,
    general: &'a Mrs,
    specific: &'a Mrs,
    /// For each of the general one's predications, those of the other that have its predicate.
    candidates: Vec<Vec<usize>>,
    taken: Vec<usize>,
    variables: Vec<[Variable; 2]>,
}

/// The specific one may have more properties, and more constraints.
pub(crate) fn subsumes(program: &Program, general: &Mrs, specific: &Mrs) -> bool {
    let names: Vec<_> = specific.predications.iter().map(|own| normal(own.predicate.text())).collect();
    let candidates = |Predication { predicate, .. }: &Predication| {
        let name = normal(predicate.text());
        let fits =
            |own: &String| *own == name || own.split('&').any(|part| name_subsumes(program, &name, &normal(part)));
        (0..names.len()).filter(|&position| fits(&names[position])).collect()
    };
    let (candidates, taken, variables) =
        (general.predications.iter().map(candidates).collect(), Vec::new(), Vec::new());
    let mut search = Search { program, general, specific, candidates, taken, variables };
    general.predications.len() == names.len()
        && [general.top.zip(specific.top), general.index.zip(specific.index)]
            .into_iter()
            .flatten()
            .all(|pair| search.bind(pair.into()))
        && search.predications()
}

impl Search<'_> {
    fn predications(&mut self) -> bool {
        let (general, specific) = (self.general, self.specific);
        let Some(own) = general.predications.get(self.taken.len()) else {
            let individual = specific.individual_constraints.as_deref().unwrap_or_default();
            let handles = general.handle_constraints.iter().map(|own| (own, &specific.handle_constraints[..]));
            let all: Vec<_> =
                handles.chain(general.individual_constraints.iter().flatten().map(|own| (own, individual))).collect();
            return self.constraints(&all);
        };
        let (bound, done) = (self.variables.len(), self.taken.len());
        self.candidates[done].clone().into_iter().any(|position| {
            budget::tick();
            self.variables.truncate(bound);
            self.taken.truncate(done);
            let is_free = !self.taken.contains(&position);
            self.taken.push(position);
            let other = |role: &String| specific.predications[position].arguments.iter().find(|(own, _)| own == role);
            let mut agrees = |(role, value): &(String, Value)| match (value, other(role)) {
                (Value::Variable(own), Some((_, Value::Variable(other)))) => self.bind([*own, *other]),
                (Value::Variable(_), _) | (_, None | Some((_, Value::Variable(_)))) => false,
                (own, Some((_, other))) => normalise(own.text()) == normalise(other.text()),
            };
            is_free && own.arguments.iter().all(&mut agrees) && budget::deeper(|| self.predications())
        })
    }

    /// Each comes with its candidates.
    fn constraints(&mut self, all: &[(&Constraint, &[Constraint])]) -> bool {
        let ([((left, name, right), candidates), rest @ ..], bound) = (all, self.variables.len()) else { return true };
        candidates.iter().any(|(other_left, other, other_right)| {
            budget::tick();
            self.variables.truncate(bound);
            self.bind([*left, *other_left])
                && self.bind([*right, *other_right])
                && self.is_under(name, other)
                && self.constraints(rest)
        })
    }

    fn is_under(&self, general: &str, specific: &str) -> bool {
        let specific = specific.to_lowercase();
        general
            .to_lowercase()
            .split('&')
            .all(|own| specific.split('&').any(|part| name_subsumes(self.program, own, part)))
    }

    fn bind(&mut self, pair @ [own, other]: [Variable; 2]) -> bool {
        if let Some(known) = self.variables.iter().find(|known| known[0] == own || known[1] == other) {
            return *known == pair;
        }
        self.variables.push(pair);
        let ((letter, properties), (other_letter, others)) =
            (&self.general.variables[own], &self.specific.variables[other]);
        let has =
            |[name, value]: &[String; 2]| others.iter().any(|[own, other]| own == name && self.is_under(value, other));
        letter_subsumes(letter, other_letter) && properties.iter().all(has)
    }
}
