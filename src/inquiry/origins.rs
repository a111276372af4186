//! Which lines gave a reading its value at some path.
//!
//! A node remembers only one of them. The sentence is parsed again with that one waived, which shows the next.

use itertools::Itertools;

use super::account::MOST_READINGS;
use super::{Detail, Inquiry, Workspace};
use crate::budget;
use crate::chart::{Label, Tree};
use crate::engine::Settings;
use crate::program::{Kind, Relation, Statement};
use crate::reading::{Backbone, Reading};
use crate::render::{dependency, term, tree};
use crate::signature::{Feature, Sort};
use crate::source::{Diagnostic, Span};
use crate::store::{Recording, Waivers};

const LONGEST_VALUE: usize = 60;

/// A value at the path, which some of the readings have.
pub(crate) struct Origins {
    /// From 0.
    pub readings: Vec<usize>,
    /// `None` if they have no such path.
    pub value: Option<String>,
    pub givers: Vec<Span>,
    /// Where it is declared, if no description says more of it.
    declaration: Option<Span>,
}

impl Inquiry {
    pub fn origins(&self, path: &[Feature], settings: Settings) -> Vec<Origins> {
        let (signature, statements) = (&self.program().signature, self.program().statements());
        let recorded = |recording, most: usize| {
            self.first(&mut Workspace::recording(self.program(), settings, recording), most as u64, Detail::Tree)
        };
        let is_given = |&(origin, sort): &(Span, Sort)| {
            sort != Sort::TOP && (Statement::at(&statements, origin).is_some() || self.is_in_query(origin))
        };
        let mut found: Vec<Origins> = Vec::new();
        for (number, reading) in recorded(Recording::On, MOST_READINGS).iter().enumerate() {
            let part = start(reading, path).and_then(|path| reading.answer.at_path(signature, &path));
            let value = part.map(|part| term::brief(signature, &part.structure, part.value(), LONGEST_VALUE));
            let (first, mut givers) = (origin(reading, path), Vec::new());
            let first_giver = first.filter(is_given).map(|(origin, _)| origin);
            if let Some(same) =
                found.iter_mut().find(|own| own.value == value && own.givers.first() == first_giver.as_ref())
            {
                same.readings.push(number);
                continue;
            }
            let (mut next, mut waivers) = (first_giver, Waivers::default());
            while let Some(giver) = next.take().filter(|giver| !givers.contains(giver)) {
                givers.push(giver);
                let Some(waiver) = waivers.get_mut(givers.len() - 1) else { break };
                *waiver = giver;
                let others = budget::briefly(self.grammar.patience() / 4, || {
                    recorded(Recording::Waiving(waivers), 4 * MOST_READINGS)
                });
                let origins = others.iter().flatten().filter(|other| self.shape(other) == self.shape(reading));
                let mut origins = origins.filter_map(|other| origin(other, path)).filter(is_given);
                next = origins
                    .find(|&(_, sort)| first.is_some_and(|(_, own)| signature.subsumes(sort, own)))
                    .map(|(origin, _)| origin);
            }
            let declared = || path.last().and_then(|&last| signature.value_declared_at(signature.domain(last), last));
            let declaration = first.map(|(origin, _)| origin).or_else(declared).filter(|_| givers.is_empty());
            found.push(Origins { readings: vec![number], value, givers, declaration });
        }
        found
    }

    /// `path` is as the user wrote it. The readings are named unless these origins are the only ones.
    pub fn report_origins(&self, path: &str, origins: &Origins, is_only: bool) -> Diagnostic {
        let numbers = origins.readings.iter().map(|number| number + 1).join(", ");
        let start = match origins.readings.len() {
            _ if is_only => String::new(),
            1 => format!("in reading {numbers}, "),
            _ => format!("in readings {numbers}, "),
        };
        let Some(value) = &origins.value else { return Diagnostic::remark(format!("{start}there is no `{path}`")) };
        let remark = Diagnostic::remark(format!("{start}`{path}` is `{value}`"));
        if origins.givers.is_empty() {
            let remark = remark.note("no entry, rule or principle gives it a value");
            return origins.declaration.into_iter().fold(remark, |remark, at| remark.also(at, "it is declared so"));
        }
        let remark = origins.givers.iter().fold(remark, |remark, &giver| remark.label(giver, "this gives it"));
        let carriers = origins.givers.iter().flat_map(|&giver| self.carriers(giver)).sorted_by_key(|own| own.span);
        carriers
            .dedup_by(|a, b| a.span == b.span)
            .fold(remark, |remark, own| remark.also(own.span, "this passes it on"))
    }

    /// The grammar's relations that have the place within an argument of a call.
    fn carriers(&self, place: Span) -> impl Iterator<Item = &Relation> {
        let calls =
            self.program().relations.iter().flat_map(|relation| &relation.clauses).flat_map(|clause| &clause.calls);
        let callees = calls.filter(move |call| call.span != place && call.span.covers(place));
        callees.map(|call| self.code().relation(call.relation)).filter(|callee| matches!(callee.kind, Kind::Defined))
    }

    fn is_in_query(&self, place: Span) -> bool {
        self.code().local.iter().any(|relation| relation.span.covers(place))
    }

    /// What tells a reading from the others, whatever its values.
    fn shape(&self, reading: &Reading) -> String {
        match &reading.backbone {
            Some(Backbone::Derivation(Tree { nodes, .. })) => {
                let label = |(depth, label): &(usize, Label)| match label.unnamed() {
                    Label::Category(_) => depth.to_string(),
                    label => format!("{depth} {}", tree::label(&self.program().signature, label)),
                };
                nodes.iter().map(label).join(" ")
            }
            Some(Backbone::Dependency(analysis)) => dependency::trees(&self.program().trees, analysis, usize::MAX),
            None => String::new(),
        }
    }
}

/// The path from the top of the answer. In a dependency tree, one that a user gives starts at the sign of the root.
fn start(reading: &Reading, path: &[Feature]) -> Option<Vec<Feature>> {
    match &reading.backbone {
        Some(Backbone::Dependency(analysis)) => Some([&dependency::path_to_sign(analysis.root()?), path].concat()),
        _ => Some(path.into()),
    }
}

fn origin(reading: &Reading, path: &[Feature]) -> Option<(Span, Sort)> {
    let structure = &reading.answer.structure;
    let node = structure.follow(reading.answer.value(), start(reading, path)?)?;
    Some((*structure.origins().get(node.index())?, structure.sort(node)))
}
