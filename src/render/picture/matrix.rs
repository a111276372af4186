//! An answer as nested matrices, with no layout. A value that lies too deep follows under its tag, which bounds all recursion on them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::budget;
use crate::dependency::{Analysis, Token};
use crate::engine::Answer;
use crate::program::{Code, Piece, Tradition};
use crate::render::goal;
use crate::render::goals::Marks;
use crate::render::view::{Look, Value, View};
use crate::signature::{Sort, TypeId};
use crate::store::NodeId;
use crate::syntax::quote_name;
use crate::syntax::{Style, set_notation};

/// TeX nests 255 groups at most, and a matrix takes several.
const DEEPEST: usize = 24;

#[cfg_attr(feature = "web", derive(serde::Serialize, serde::Deserialize), cfg_attr(test, derive(ts_rs::TS)))]
#[cfg_attr(feature = "web", serde(tag = "kind", rename_all = "lowercase"))]
pub(crate) enum Avm {
    Text {
        text: String,
    },
    Type {
        text: String,
    },
    /// With its value where it first stands.
    Tag {
        number: usize,
        marks: String,
        value: Option<Box<Avm>>,
    },
    Matrix {
        heading: Option<String>,
        rows: Vec<(String, Avm)>,
    },
    /// Side by side, within brackets or not.
    Row {
        brackets: Option<Brackets>,
        items: Vec<Avm>,
    },
}

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "web", derive(serde::Serialize, serde::Deserialize), cfg_attr(test, derive(ts_rs::TS)))]
#[cfg_attr(feature = "web", serde(rename_all = "lowercase"))]
pub(crate) enum Brackets {
    Angle,
    Round,
    Curly,
}

/// What an answer's value is shown as.
#[derive(Clone, Copy)]
pub(crate) enum Lines<'a> {
    One,
    /// The items of the answer to a query of goals alone.
    Variables(&'a [Box<str>]),
    /// The sign of each word of a dependency tree.
    Words(&'a Analysis),
}

impl<'a> Lines<'a> {
    pub fn of(variables: Option<&'a [Box<str>]>, analysis: Option<&'a Analysis>) -> Self {
        analysis.map(Lines::Words).or(variables.map(Lines::Variables)).unwrap_or(Lines::One)
    }
}

/// The value, and then a line for each condition.
pub(crate) fn answer(code: Code, answer: &Answer, lines: Lines) -> Vec<Avm> {
    let Parts { mut values, conditions, postponed } = parts(code, answer, lines, &Marks::default());
    let lead = |(position, condition)| row(vec![text(if position == 0 { "if " } else { "and " }), condition]);
    values.extend(conditions.into_iter().enumerate().map(lead).chain(postponed));
    values
}

pub(crate) struct Parts {
    pub values: Vec<Avm>,
    pub conditions: Vec<Avm>,
    pub postponed: Vec<Avm>,
}

pub(crate) fn parts(code: Code, answer: &Answer, lines: Lines, marks: &Marks) -> Parts {
    let view = View::for_matrix(&code.program.signature, &answer.structure);
    let is_nltk = code.program.conventions.tradition == Tradition::Nltk;
    let (mut builder, value) = (
        Builder { view, marks, is_nltk, tags: FxHashMap::default(), postponed: VecDeque::new() },
        Value::Node(answer.value()),
    );
    let values = match (lines, builder.view.look(value)) {
        (Lines::Variables([]), _) => vec![text("yes")],
        (Lines::Variables(names), Look::List(items, _)) => names
            .iter()
            .zip(items)
            .map(|(name, item)| row(vec![text(format!("{name} = ")), builder.value(item, 0)]))
            .collect(),
        (Lines::Words(analysis), Look::List(items, _)) => {
            let line = |(word, item): (&Token, Value)| {
                let Look::Term(_, arguments) = builder.view.look(item) else { return None };
                Some(row(vec![text(format!("{}  ", word.form)), builder.value(*arguments.get(1)?, 0)]))
            };
            analysis.words.iter().zip(items).filter_map(line).collect()
        }
        _ => vec![builder.value(value, 0)],
    };
    let mut written = goal::Conditions::default();
    let condition = |(relation, arguments): (_, &[NodeId])| {
        let piece = |piece| match piece {
            Piece::Text(words) | Piece::Own(words) => text(words),
            Piece::Argument(position) | Piece::Operand(position) => builder.value(Value::Node(arguments[position]), 1),
        };
        row(written.pieces(code.relation(relation)).into_iter().map(piece).collect())
    };
    let (conditions, mut postponed) = (answer.conditions().map(condition).collect(), Vec::new());
    while let Some(node) = builder.postponed.pop_front() {
        let value = Some(Box::new(builder.body(Value::Node(node), 0)));
        postponed.push(Avm::Tag { number: builder.tags[&node], marks: String::new(), value });
    }
    Parts { values, conditions, postponed }
}

fn text(text: impl Into<String>) -> Avm {
    Avm::Text { text: text.into() }
}

fn row(items: Vec<Avm>) -> Avm {
    Avm::Row { brackets: None, items }
}

struct Builder<'a> {
    view: View<'a>,
    marks: &'a Marks,
    is_nltk: bool,
    tags: FxHashMap<NodeId, usize>,
    postponed: VecDeque<NodeId>,
}

impl Builder<'_> {
    fn value(&mut self, value: Value, depth: usize) -> Avm {
        let is_deep = depth > DEEPEST && self.view.has_parts(value);
        let node = match value {
            Value::Node(node) if is_deep || self.view.shared(value).is_some() => node,
            _ => return self.body(value, depth),
        };
        let next = self.tags.len() + 1;
        let number = *self.tags.entry(node).or_insert(next);
        self.postponed.extend((number == next && is_deep).then_some(node));
        let is_here = number == next && !is_deep && self.view.sort(value) != Sort::TOP;
        let marks = self.marks.get(&node).filter(|_| number == next).cloned().unwrap_or_default();
        Avm::Tag { number, marks, value: is_here.then(|| Box::new(self.body(value, depth))) }
    }

    fn body(&mut self, value: Value, depth: usize) -> Avm {
        budget::tick();
        match self.view.look(value) {
            Look::Sort(Sort::Type(TypeId::E_LIST)) => self.sequence(Brackets::Angle, Vec::new(), None, depth),
            Look::Sort(sort @ Sort::Type(_)) => Avm::Type { text: self.view.sort_text(sort, self.is_nltk) },
            Look::Sort(sort) => text(self.view.sort_text(sort, self.is_nltk)),
            Look::Set(bounds) => text(set_notation(&bounds.lower, &bounds.upper, Style::Brief)),
            Look::Record(sort, arcs) => Avm::Matrix {
                heading: (!self.view.is_untyped(sort)).then(|| self.view.sort_text(sort, self.is_nltk)),
                rows: self
                    .view
                    .rows(arcs, self.is_nltk)
                    .into_iter()
                    .map(|(name, value)| (name, self.value(value, depth + 1)))
                    .collect(),
            },
            Look::List(items, tail) => self.sequence(Brackets::Angle, items, tail, depth),
            Look::Bag(items) => self.sequence(Brackets::Curly, items, None, depth),
            Look::Term(label, arguments) => {
                let label = match self.view.sort(label) {
                    Sort::Str(symbol) => text(format!("#{}", quote_name(self.view.signature.text(symbol)))),
                    _ => row(vec![text("#"), self.value(label, depth + 1)]),
                };
                if arguments.is_empty() {
                    label
                } else {
                    row(vec![label, self.sequence(Brackets::Round, arguments, None, depth)])
                }
            }
        }
    }

    fn sequence(&mut self, brackets: Brackets, values: Vec<Value>, tail: Option<Value>, depth: usize) -> Avm {
        let values = values.into_iter().map(|value| (", ", value)).chain(tail.map(|tail| (" | ", tail)));
        let items = values.flat_map(|(separator, value)| [text(separator), self.value(value, depth + 1)]).skip(1);
        Avm::Row { brackets: Some(brackets), items: items.collect() }
    }
}
