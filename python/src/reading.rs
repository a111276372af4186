//! A reading. Its structures borrow from it, so Python knows them by their numbers.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use sortal::{Identity, Structure};

use crate::messages::exception;

#[pyclass(frozen)]
pub struct Reading(Mutex<Cell>);

self_cell::self_cell! {
    struct Cell {
        owner: sortal::Reading,
        #[covariant]
        dependent: Parts,
    }
}

/// The structures that have been asked for. The reading's own is the first, and a shared one has one number.
#[derive(Default)]
struct Parts<'r> {
    all: Vec<Structure<'r>>,
    numbers: HashMap<Identity, usize>,
}

/// A node of a tree in preorder: its depth, its category, its rule, its words and its sign.
type Node = (usize, Option<String>, Option<String>, Option<String>, Option<usize>);
/// A word of a dependency tree: its form, its head with the label of that edge, and its sign.
type Word = (String, Option<(usize, String)>, Option<usize>);

impl<'r> Parts<'r> {
    fn number(&mut self, part: Structure<'r>) -> usize {
        *self.numbers.entry(part.identity()).or_insert_with(|| {
            self.all.push(part);
            self.all.len() - 1
        })
    }

    fn numbers(&mut self, parts: Vec<Structure<'r>>) -> Vec<usize> {
        parts.into_iter().map(|part| self.number(part)).collect()
    }
}

impl Reading {
    pub fn new(reading: sortal::Reading) -> Reading {
        let this = Reading(Mutex::new(Cell::new(reading, |_| Parts::default())));
        this.with(|reading, parts| parts.number(reading.structure()));
        this
    }

    fn with<T>(&self, work: impl for<'r> FnOnce(&'r sortal::Reading, &mut Parts<'r>) -> T) -> T {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).with_dependent_mut(work)
    }

    fn part<T>(&self, number: usize, work: impl for<'r> FnOnce(Structure<'r>, &mut Parts<'r>) -> T) -> PyResult<T> {
        self.with(|_, parts| parts.all.get(number).copied().map(|part| work(part, parts)))
            .ok_or_else(|| PyIndexError::new_err(number))
    }

    fn whole(&self) -> sortal::Reading {
        self.with(|reading, _| reading.clone())
    }
}

#[pymethods]
impl Reading {
    fn text(&self, width: usize) -> String {
        self.with(|reading, _| reading.to_text(width))
    }

    fn json(&self) -> String {
        self.with(|reading, _| reading.to_json())
    }

    fn svg(&self) -> String {
        self.with(|reading, _| reading.to_svg())
    }

    /// For the node at this position in preorder.
    fn tree_svg(&self, position: usize) -> Option<String> {
        self.with(|reading, _| preorder(reading).nth(position).map(|(_, tree)| tree.to_svg()))
    }

    fn udf(&self) -> Option<String> {
        self.with(|reading, _| reading.to_udf())
    }

    fn mrs(&self, py: Python<'_>) -> PyResult<Option<String>> {
        let reading = self.whole();
        py.detach(|| reading.to_mrs()).map_err(|error| exception(py, &error))
    }

    /// Its score, its probability and its conditions.
    fn facts(&self) -> (Option<f64>, Option<f64>, Vec<String>) {
        self.with(|reading, _| (reading.score(), reading.probability(), reading.conditions()))
    }

    fn variable(&self, name: &str) -> Option<usize> {
        self.with(|reading, parts| reading.variable(name).map(|part| parts.number(part)))
    }

    fn nodes(&self) -> Vec<Node> {
        self.with(|reading, parts| {
            let nodes = preorder(reading).map(|(depth, tree)| {
                let sign = tree.sign().map(|sign| parts.number(sign));
                (depth, tree.category(), tree.rule().map(Into::into), tree.words().map(Into::into), sign)
            });
            nodes.collect()
        })
    }

    fn words(&self) -> Vec<Word> {
        self.with(|reading, parts| {
            let words = reading.dependencies().unwrap_or_default().into_iter();
            let head = |(position, label): (usize, &str)| (position, label.into());
            words
                .map(|word| (word.form.into(), word.head.map(head), word.sign.map(|sign| parts.number(sign))))
                .collect()
        })
    }

    fn term(&self, number: usize) -> PyResult<String> {
        self.part(number, |part, _| part.to_string())
    }

    /// Its type, and the string or the integer that it is.
    fn sort(&self, number: usize) -> PyResult<(String, Option<String>, Option<i64>)> {
        self.part(number, |part, _| (part.type_name(), part.as_str().map(Into::into), part.as_int()))
    }

    fn is_a(&self, number: usize, name: &str) -> PyResult<bool> {
        self.part(number, |part, _| part.is_a(name))
    }

    fn features(&self, number: usize) -> PyResult<Vec<String>> {
        self.part(number, |part, _| part.features().into_iter().map(|(name, _)| name.into()).collect())
    }

    fn get(&self, number: usize, path: &str) -> PyResult<Option<usize>> {
        self.part(number, |part, parts| part.get(path).map(|value| parts.number(value)))
    }

    /// The items of a list or a bag, or the label and the arguments of a term.
    fn members(&self, number: usize) -> PyResult<Option<Vec<usize>>> {
        self.part(number, |part, parts| {
            let term = || part.as_term().map(|(label, arguments)| [vec![label], arguments].concat());
            part.items().or_else(term).map(|members| parts.numbers(members))
        })
    }

    fn part_svg(&self, number: usize) -> Option<String> {
        self.with(|reading, parts| parts.all.get(number).map(|&part| reading.part_to_svg(part)))
    }
}

/// The nodes of its tree, each with its depth.
fn preorder(reading: &sortal::Reading) -> impl Iterator<Item = (usize, sortal::Tree<'_>)> {
    let mut agenda = Vec::from_iter(reading.tree().map(|top| (0, top)));
    std::iter::from_fn(move || {
        let (depth, tree) = agenda.pop()?;
        agenda.extend(Vec::from_iter(tree.children()).into_iter().rev().map(|child| (depth + 1, child)));
        Some((depth, tree))
    })
}
