//! Where the pattern of a transfer rule lies in an MRS.

use std::ops::ControlFlow;

use super::input::letter_subsumes;
use super::letter;
use crate::budget;
use crate::program::Program;
use crate::program::generation::normal;
use crate::program::transfer::{Atom, Outline, TransferRule};
use crate::signature::{Signature, Sort};
use crate::store::{Frozen, NodeId, Types};
use crate::syntax::show;

struct Matcher<'a, 's> {
    types: &'a mut Types<'s>,
    program: &'s Program,
    rule: &'a TransferRule,
    subject: &'a Outline,
}

/// What the first atoms of a pattern have been matched with.
#[derive(Default)]
struct Match {
    /// Positions among the predications, and then among the constraints.
    atoms: Vec<usize>,
    variables: Vec<[NodeId; 2]>,
}

type Take<'a> = dyn FnMut(&[usize]) -> ControlFlow<()> + 'a;

/// Whether each word of an idiom is in the input of some rule that matches.
pub(crate) fn licenses_idioms<'s>(
    (program, types): (&'s Program, &mut Types<'s>),
    rules: &[TransferRule],
    subject: &Outline,
) -> bool {
    let is_idiomatic =
        |atom: &Atom| ["_i_rel", "-i_rel"].iter().any(|end| name(&program.signature, atom.predicate).ends_with(end));
    let mut left: Vec<_> = subject.predications.iter().map(is_idiomatic).collect();
    for rule in rules {
        let _ = Matcher { types, program, rule, subject }.each(&mut |found| {
            found[..rule.inputs].iter().for_each(|&atom| left[atom] = false);
            ControlFlow::Continue(())
        });
    }
    !left.contains(&true)
}

pub(crate) fn matches<'s>(
    (program, types): (&'s Program, &mut Types<'s>),
    rule: &TransferRule,
    subject: &Outline,
) -> bool {
    Matcher { types, program, rule, subject }.each(&mut |_| ControlFlow::Break(())).is_break()
}

pub(crate) fn name(signature: &Signature, predicate: Sort) -> String {
    match predicate {
        Sort::Str(text) => signature.text(text).into(),
        Sort::Type(ty) if let Some(name) = signature.name(ty) => name.into(),
        _ => show(signature, predicate),
    }
}

impl Matcher<'_, '_> {
    /// Hands out the positions of the predications of each match.
    fn each(&mut self, take: &mut Take) -> ControlFlow<()> {
        let (pattern, subject, mut found) = (&self.rule.pattern, self.subject, Match::default());
        let hook = [pattern.top.zip(subject.top), pattern.index.zip(subject.index)];
        if !hook.into_iter().flatten().all(|pair| self.bind(pair.into(), &mut found)) {
            return ControlFlow::Continue(());
        }
        let (rule, predications) = (self.rule, pattern.predications.len());
        self.extend((&pattern.predications, &subject.predications), 0, &mut found, &mut |this, found| {
            this.extend((&pattern.constraints, &subject.constraints), predications, found, &mut |this, found| {
                let filter = (&rule.filter[..], &subject.predications[..]);
                let is_blocked = !rule.filter.is_empty()
                    && this.extend(filter, found.atoms.len(), found, &mut |_, _| ControlFlow::Break(())).is_break();
                if is_blocked { ControlFlow::Continue(()) } else { take(&found.atoms[..predications]) }
            })
        })
    }

    /// Matches each wanted atom with a candidate of its own, which it notes from the position `first` on. It leaves the match as it was.
    fn extend(
        &mut self,
        (wanted, candidates): (&[Atom], &[Atom]),
        first: usize,
        found: &mut Match,
        then: &mut dyn FnMut(&mut Self, &mut Match) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some((next, rest)) = wanted.split_first() else { return then(self, found) };
        candidates.iter().enumerate().try_for_each(|(position, candidate)| {
            budget::tick();
            let (bound, mut flow) = (found.variables.len(), ControlFlow::Continue(()));
            let has = |&(role, variable): &(_, NodeId)| {
                let own = candidate.arguments.iter().find(|(own, _)| *own == role);
                own.map(|&(_, value)| [variable, value])
            };
            if !found.atoms[first..].contains(&position)
                && self.has_predicate(next.predicate, candidate.predicate)
                && next.arguments.iter().map(has).all(|pair| pair.is_some_and(|pair| self.bind(pair, found)))
            {
                found.atoms.push(position);
                flow = self.extend((rest, candidates), first, found, then);
                found.atoms.pop();
            }
            found.variables.truncate(bound);
            flow
        })
    }

    fn has_predicate(&mut self, wanted: Sort, found: Sort) -> bool {
        let (Program { signature, phrases, .. }, Sort::Str(text)) = (self.program, wanted) else {
            return self.types.overlap(wanted, found);
        };
        match phrases.expressions.get(&text) {
            Some(expression) => expression.matches(&name(signature, found)).unwrap_or(false),
            // A string and a type of the same name are one predicate.
            None => {
                wanted == found
                    || matches!(found, Sort::Type(_)) && normal(signature.text(text)) == normal(&name(signature, found))
            }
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

    /// For a node whose type must subsume that of its match, or equal it, and that may lie within this variable.
    /// The types of variables themselves are compared by their letters.
    fn passes(&mut self, test: NodeId, (pattern, own): (&Frozen, NodeId), (subject, value): (&Frozen, NodeId)) -> bool {
        let (must_equal, sort) = (self.rule.equal.contains(&test), pattern.sort(test));
        if own == test {
            let [wanted, found] = [sort, subject.sort(value)].map(|sort| letter(self.program, sort));
            return wanted == found || !must_equal && letter_subsumes(&wanted, &found);
        }
        let (mut agenda, mut steps) = (vec![(own, Vec::new())], 0..pattern.len());
        while let Some(((node, path), _)) = agenda.pop().zip(steps.next()) {
            if node == test {
                let found = subject.sort_at(&self.program.signature, value, &path);
                return found.is_some_and(|found| found == sort || !must_equal && self.types.subsumes(sort, found));
            }
            agenda.extend(pattern.arcs(node).iter().map(|arc| (arc.value, [&path[..], &[arc.feature]].concat())));
        }
        true
    }
}
