//! Where the pattern of a transfer rule lies in an MRS.

use std::ops::ControlFlow;

use crate::budget;
use crate::program::transfer::{Atom, Outline, TransferRule};
use crate::signature::{Signature, Sort};
use crate::store::{Frozen, NodeId, Types};
use crate::syntax::show;

pub(super) struct Matcher<'a, 's> {
    pub types: &'a mut Types<'s>,
    pub signature: &'s Signature,
    pub rule: &'a TransferRule,
    pub subject: &'a Outline,
}

/// What the first atoms of a pattern have been matched with.
#[derive(Default)]
struct Match {
    /// Positions among the predications, and then among the constraints.
    atoms: Vec<usize>,
    variables: Vec<[NodeId; 2]>,
}

/// Whether each word of an idiom is in the input of some rule that matches.
pub(crate) fn licenses_idioms<'s>(
    (signature, types): (&'s Signature, &mut Types<'s>),
    rules: &[TransferRule],
    subject: &Outline,
) -> bool {
    let is_idiomatic =
        |atom: &Atom| ["_i_rel", "-i_rel"].iter().any(|end| name(signature, atom.predicate).ends_with(end));
    let mut left: Vec<_> = subject.predications.iter().map(is_idiomatic).collect();
    for rule in rules {
        let _ = Matcher { types, signature, rule, subject }.each(&mut |found| {
            found[..rule.inputs].iter().for_each(|&atom| left[atom] = false);
            ControlFlow::Continue(())
        });
    }
    !left.contains(&true)
}

pub(super) fn name(signature: &Signature, predicate: Sort) -> String {
    if let Sort::Str(text) = predicate { signature.text(text).into() } else { show(signature, predicate) }
}

impl Matcher<'_, '_> {
    /// Hands out the positions of the predications of each match.
    pub fn each(&mut self, take: &mut dyn FnMut(&[usize]) -> ControlFlow<()>) -> ControlFlow<()> {
        let (pattern, subject, mut found) = (&self.rule.pattern, self.subject, Match::default());
        let hook = [pattern.top.zip(subject.top), pattern.index.zip(subject.index)];
        match hook.into_iter().flatten().all(|pair| self.bind(pair.into(), &mut found)) {
            true => self.extend(&mut found, take),
            false => ControlFlow::Continue(()),
        }
    }

    fn extend(&mut self, found: &mut Match, take: &mut dyn FnMut(&[usize]) -> ControlFlow<()>) -> ControlFlow<()> {
        let (pattern, next) = (&self.rule.pattern, found.atoms.len());
        let (wanted, candidates, first) = match next.checked_sub(pattern.predications.len()) {
            None => (&pattern.predications[next], &self.subject.predications, 0),
            Some(at) if let Some(own) = pattern.constraints.get(at) => (own, &self.subject.constraints, next - at),
            Some(at) => return take(&found.atoms[..next - at]),
        };
        for (position, candidate) in candidates.iter().enumerate() {
            budget::tick();
            let bound = found.variables.len();
            let has = |&(role, variable): &(_, NodeId)| {
                let own = candidate.arguments.iter().find(|(own, _)| *own == role);
                own.map(|&(_, value)| [variable, value])
            };
            if !found.atoms[first..].contains(&position)
                && self.has_predicate(next, wanted, candidate.predicate)
                && wanted.arguments.iter().map(has).all(|pair| pair.is_some_and(|pair| self.bind(pair, found)))
            {
                found.atoms.push(position);
                self.extend(found, take)?;
                found.atoms.pop();
            }
            found.variables.truncate(bound);
        }
        ControlFlow::Continue(())
    }

    fn has_predicate(&mut self, position: usize, wanted: &Atom, found: Sort) -> bool {
        match (self.rule.expressions.get(position), wanted.predicate, found) {
            (Some(Some(expression)), ..) => expression.matches(&name(self.signature, found)).unwrap_or(false),
            // A string and a type of the same name are one predicate.
            (_, Sort::Str(text), Sort::Type(ty)) => self.signature.name(ty) == Some(self.signature.text(text)),
            (_, wanted, found) => self.types.overlap(wanted, found),
        }
    }

    fn bind(&mut self, pair @ [variable, value]: [NodeId; 2], found: &mut Match) -> bool {
        const DEEPEST: u32 = 1000;
        if let Some([_, known]) = found.variables.iter().find(|[own, _]| *own == variable) {
            return *known == value;
        }
        found.variables.push(pair);
        let (own, other) = ((&self.rule.pattern.structure, variable), (&self.subject.structure, value));
        own.0.clash(variable, other, self.types, &mut { DEEPEST }).is_none()
            && self.rule.subsuming.iter().chain(&self.rule.equal).all(|&test| self.passes(test, own, other))
    }

    /// For a node that must be as general as its match, and may lie within this variable.
    fn passes(&mut self, test: NodeId, (pattern, own): (&Frozen, NodeId), (subject, value): (&Frozen, NodeId)) -> bool {
        let (mut agenda, mut steps) = (vec![(own, Vec::new(), false)], 0..pattern.len());
        while let Some(((node, path, is_within), _)) = agenda.pop().zip(steps.next()) {
            let (is_within, sort) = (is_within || node == test, pattern.sort(node));
            // The subject's types are not the pattern's for the variable itself, so only its properties count.
            if is_within && !path.is_empty() && pattern.arcs(node).is_empty() {
                let found = subject.sort_at(self.signature, value, &path);
                let must_equal = node == test && self.rule.equal.contains(&test);
                if !found.is_some_and(|found| if must_equal { found == sort } else { self.types.subsumes(sort, found) })
                {
                    return false;
                }
            }
            agenda.extend(
                pattern.arcs(node).iter().map(|arc| (arc.value, [&path[..], &[arc.feature]].concat(), is_within)),
            );
        }
        true
    }
}
