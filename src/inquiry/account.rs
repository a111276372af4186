//! Why there is an answer: the statements that the readings use, and the choices at which they part.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Detail, Inquiry, Workspace};
use crate::chart::{Extent, Label, Tree};
use crate::dependency::Analysis;
use crate::engine::Settings;
use crate::program::{Statement, StatementKind};
use crate::reading::{Backbone, Reading};
use crate::render::statements::Row;
use crate::render::{dependency, diff, tree};
use crate::source::Span;
use crate::store::Recording;
use crate::syntax::quote_string;

/// So many readings are compared.
pub(super) const MOST_READINGS: usize = 6;

#[derive(Default)]
pub(crate) struct Account {
    /// How many were looked at.
    pub readings: usize,
    pub has_more: bool,
    /// By all of them. Abbreviations and the constraints on types are no news, and are left out.
    pub used: Vec<Statement>,
    pub partings: Vec<Parting>,
}

/// What some readings have, and the others do not.
pub(crate) struct Parting {
    /// From 0.
    pub readings: Vec<usize>,
    pub choices: Vec<Row>,
}

impl Inquiry {
    pub fn account(&self, settings: Settings) -> Account {
        let mut workspace = Workspace::recording(self.program(), settings, Recording::Proving);
        let mut readings = self.first(&mut workspace, MOST_READINGS as u64 + 1, Detail::Tree);
        let has_more = readings.len() > MOST_READINGS;
        readings.truncate(MOST_READINGS);

        let statements = self.program().statements();
        let is_used = |statement: &&Statement| {
            readings.iter().all(|reading| reading.answer.structure.proof().binary_search(&statement.clause).is_ok())
                && statement.kind != StatementKind::Constraint
                && !statement.is_abbreviation(self.program())
        };
        let used = statements.iter().filter(|_| !readings.is_empty()).filter(is_used).copied().collect();
        Account { readings: readings.len(), has_more, used, partings: self.partings(&readings, &statements) }
    }

    fn partings(&self, readings: &[Reading], statements: &[Statement]) -> Vec<Parting> {
        let mut choices: Vec<_> = readings.iter().map(|reading| self.choices(reading, statements)).collect();
        // The same statements may have been used in other places.
        for [first, second] in (0..readings.len()).array_combinations() {
            if choices[first].iter().map(key).eq(choices[second].iter().map(key)) {
                let difference = diff::readings(self.code(), [&readings[first], &readings[second]]).into_iter().next();
                for (number, (place, value)) in difference
                    .iter()
                    .flat_map(|own| [first, second].into_iter().zip(own.values.iter().map(|value| (&own.place, value))))
                {
                    choices[number].push(Row { kind: "value", place: None, text: format!("{place}: {value}") });
                }
            }
        }
        let mut holders = IndexMap::<_, (Row, Vec<usize>)>::new();
        for (number, row) in
            choices.into_iter().enumerate().flat_map(|(number, rows)| rows.into_iter().map(move |row| (number, row)))
        {
            let (_, numbers) = holders.entry(key(&row)).or_insert((row, Vec::new()));
            numbers.extend((numbers.last() != Some(&number)).then_some(number));
        }
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (row, numbers) in holders.into_values().filter(|(_, numbers)| numbers.len() < readings.len()) {
            groups.entry(numbers).or_default().push(row);
        }
        groups.into_iter().map(|(readings, choices)| Parting { readings, choices }).collect()
    }

    /// What the reading has made of the words, and then the statements and the alternatives that it has used.
    fn choices(&self, reading: &Reading, statements: &[Statement]) -> Vec<Row> {
        let structure = match &reading.backbone {
            Some(Backbone::Derivation(tree)) => self.phrases(tree),
            Some(Backbone::Dependency(analysis)) => self.edges(analysis),
            None => Vec::new(),
        };
        let choice = |&clause: &Span| match Statement::at(statements, clause)? {
            own if own.span != clause => {
                Some((StatementKind::Clause, Row::quoting("alternative", clause, &self.sources)))
            }
            own if own.is_abbreviation(self.program()) || own.kind == StatementKind::Constraint => None,
            own if structure.iter().any(|row| row.place == Some(own.span)) => None,
            own => Some((own.kind, Row::quoting(own.kind.name(), clause, &self.sources))),
        };
        let used = reading.answer.structure.proof().iter().filter_map(choice).sorted_by_key(|&(kind, _)| kind);
        let (lexical, others): (Vec<_>, Vec<_>) = used.partition(|&(kind, _)| kind <= StatementKind::LexicalRule);
        let [lexical, others] = [lexical, others].map(|rows| rows.into_iter().map(|(_, row)| row));
        lexical.chain(structure).chain(others).collect()
    }

    /// The smallest first, since the larger ones only follow from them.
    fn phrases(&self, Tree { nodes, extents, .. }: &Tree) -> Vec<Row> {
        let (code, words) = (self.code(), self.words());
        let rules = || code.program.phrases.rules.iter().map(|rule| code.relation(rule.call.relation));
        let phrase = |((_, label), extent): (&(usize, Label), &Option<Extent>)| {
            let stretch = &extent.as_ref()?.stretch;
            let (name, text) = match label.unnamed() {
                Label::Rule(name) | Label::Sign { species: name, is_leaf: false, .. } => (Some(name), name.clone()),
                Label::Category(_) => (None, tree::label(&code.program.signature, label)),
                _ => return None,
            };
            let place = name.and_then(|name| rules().find(|rule| *rule.name == **name)).map(|rule| rule.span);
            let positions = if words.iter().all_unique() { String::new() } else { format!(" at {stretch}") };
            let text = format!("{}{positions} by {text}", quote_string(&stretch.text(&words)));
            Some((stretch.len(), Row { kind: "phrase", place, text }))
        };
        nodes.iter().zip(extents).filter_map(phrase).sorted_by_key(|&(size, _)| size).map(|(_, row)| row).collect()
    }

    fn edges(&self, analysis: &Analysis) -> Vec<Row> {
        let trees = &self.program().trees;
        let row = |(tree, word)| {
            let edge = analysis.edge(tree, word);
            let place = edge.and_then(|edge| trees.labels[edge.label].statements.first()).map(|call| call.span);
            let text =
                format!("{}: {}", dependency::word_text(analysis, word), dependency::edge_text(trees, analysis, edge));
            Row { kind: "edge", place, text }
        };
        (0..analysis.trees()).cartesian_product(0..analysis.words.len()).map(row).collect()
    }
}

fn key(row: &Row) -> (Option<Span>, String) {
    (row.place, row.text.clone())
}
