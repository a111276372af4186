//! Answers on one line, in the language's own syntax, so that they can be pasted into a query.

use rustc_hash::FxHashMap;

use super::goal::Conditions;
use super::view::{Look, Value, View};
use crate::budget;
use crate::engine::Answer;
use crate::program::{Code, Piece, Relation};
use crate::signature::{Signature, Sort, TypeId};
use crate::store::{Frozen, NodeId};
use crate::syntax::{Level, Notation, Style, notation, quote_name, set_notation};

pub(crate) fn answer(code: Code, answer: &Answer) -> String {
    let mut writer = Writer::new(&code.program.signature, &answer.structure, Style::Species, usize::MAX);
    writer.value(answer.value(), Level::Disjunction);
    writer.conditions(code, answer);
    writer.text
}

/// One value, in full.
pub(crate) fn value(signature: &Signature, structure: &Frozen, node: NodeId) -> String {
    let mut writer = Writer::new(signature, structure, Style::Species, usize::MAX);
    writer.view = writer.view.under(node);
    writer.value(node, Level::Disjunction);
    writer.text
}

/// Some nodes of an answer, each cut short at about `length` bytes, and its conditions. They share their variables.
pub(crate) fn parts(code: Code, answer: &Answer, nodes: &[NodeId], length: usize) -> (Vec<String>, String) {
    let mut writer = Writer::new(&code.program.signature, &answer.structure, Style::Brief, length);
    let part = |&node: &NodeId| {
        writer.value(node, Level::Disjunction);
        std::mem::take(&mut writer.text)
    };
    let parts = nodes.iter().map(part).collect();
    writer.conditions(code, answer);
    (parts, writer.text)
}

/// A goal whose arguments are the structure's roots, each cut short at about `length` bytes.
pub(crate) fn brief_goal(signature: &Signature, relation: &Relation, arguments: &Frozen, length: usize) -> String {
    let mut writer = Writer::new(signature, arguments, Style::Brief, length);
    writer.goal(relation, arguments.roots());
    writer.text
}

/// The same in full.
pub(crate) fn goal(signature: &Signature, relation: &Relation, arguments: &Frozen) -> String {
    let mut writer = Writer::new(signature, arguments, Style::Species, usize::MAX);
    writer.goal(relation, arguments.roots());
    writer.text
}

/// Each on its own. They share their variables.
pub(crate) fn conditions(code: Code, answer: &Answer) -> Vec<String> {
    each_condition(code, answer, Writer::new(&code.program.signature, &answer.structure, Style::Species, usize::MAX))
}

/// The same, with each argument cut short.
pub(crate) fn brief_conditions(code: Code, answer: &Answer) -> Vec<String> {
    each_condition(code, answer, Writer::new(&code.program.signature, &answer.structure, Style::Brief, 40))
}

fn each_condition(code: Code, answer: &Answer, mut writer: Writer) -> Vec<String> {
    let condition = |(relation, arguments)| {
        writer.goal(code.relation(relation), arguments);
        std::mem::take(&mut writer.text)
    };
    answer.conditions().map(condition).collect()
}

/// A value, cut short at about `length` bytes.
pub(crate) fn brief(signature: &Signature, structure: &Frozen, node: NodeId, length: usize) -> String {
    let mut writer = Writer::new(signature, structure, Style::Brief, length);
    writer.view = writer.view.with_whole_lists();
    writer.value(node, Level::Disjunction);
    writer.text
}

/// A, B, … Z, A1, B1, …
pub(super) fn variable_name(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

struct Writer<'a> {
    view: View<'a>,
    style: Style,
    longest_value: usize,
    text: String,
    variables: FxHashMap<NodeId, usize>,
    notations: FxHashMap<Sort, Notation>,
    /// What remains to be written, last first.
    agenda: Vec<Item<'a>>,
    conditions: Conditions,
}

enum Item<'a> {
    Text(&'a str),
    Name(&'a str),
    /// In a place that takes nothing looser than this.
    Value(Value, Level),
}

impl<'a> Writer<'a> {
    fn new(signature: &'a Signature, structure: &'a Frozen, style: Style, longest_value: usize) -> Self {
        let (text, variables, notations, agenda, conditions) = Default::default();
        Writer {
            view: View::new(signature, structure),
            style,
            longest_value,
            text,
            variables,
            notations,
            agenda,
            conditions,
        }
    }

    fn conditions(&mut self, code: Code, answer: &Answer) {
        for (position, (relation, arguments)) in answer.conditions().enumerate() {
            self.text.push_str(if position == 0 { " if " } else { ", " });
            if code.relation(relation).is_quantifier() {
                arguments.iter().for_each(|&argument| self.introduce(argument));
            }
            self.goal(code.relation(relation), arguments);
        }
    }

    /// Within a quantifier, a description would only be supposed. So its arguments are described before it.
    fn introduce(&mut self, node: NodeId) {
        let (value, number) = (Value::Node(node), self.variables.len());
        let is_plain = matches!(self.view.look(value), Look::Sort(sort) if self.view.signature.is_species(sort));
        if !self.variables.contains_key(&node) && (!is_plain || self.view.shared(value).is_some()) {
            self.variables.insert(node, number);
            self.text += &(variable_name(number) + " = ");
            self.describe(self.view.look(value), Level::Disjunction);
            self.write_agenda();
            self.text += ", ";
        }
    }

    fn goal(&mut self, relation: &Relation, arguments: &[NodeId]) {
        for piece in self.conditions.pieces(relation) {
            match piece {
                Piece::Text(text) | Piece::Own(text) => self.text.push_str(&text),
                Piece::Argument(position) => self.value(arguments[position], Level::Disjunction),
                Piece::Operand(position) => self.value(arguments[position], Level::Primary),
            }
        }
    }

    fn value(&mut self, node: NodeId, level: Level) {
        self.agenda.push(Item::Value(Value::Node(node), level));
        self.write_agenda();
    }

    fn write_agenda(&mut self) {
        let start = self.text.len();
        while let Some(item) = self.agenda.pop() {
            budget::tick();
            match item {
                Item::Text(text) => self.text.push_str(text),
                _ if self.text.len() - start > self.longest_value => {
                    self.text.push('…');
                    self.close_all();
                }
                Item::Name(name) => self.text.push_str(&quote_name(name)),
                Item::Value(value, level) => self.open(value, level),
            }
        }
    }

    /// Ends what has been cut short. A sequence shows that it has more items.
    fn close_all(&mut self) {
        let mut has_more = false;
        for item in std::mem::take(&mut self.agenda).into_iter().rev() {
            match item {
                Item::Text(", " | " | ") => has_more = true,
                Item::Text(close @ (")" | "]" | " |}")) => {
                    self.text.extend([if std::mem::take(&mut has_more) { ", …" } else { "" }, close])
                }
                _ => {}
            }
        }
    }

    /// Writes the start of a value, and puts the rest on the agenda.
    fn open(&mut self, value: Value, mut level: Level) {
        let introduced = if let Value::Node(node) = value { Some(node) } else { None };
        let introduced = introduced.filter(|node| self.variables.contains_key(node));
        let (shared, count) = (self.view.shared(value).or(introduced), self.variables.len());
        if let Some(node) = shared {
            let number = *self.variables.entry(node).or_insert(count);
            if number < count || self.view.sort(value) == Sort::TOP {
                return self.text.push_str(&variable_name(number));
            }
        }
        let look = self.view.look(value);
        if shared.is_some() || matches!(look, Look::Record(sort, arcs) if arcs.len() > 1 || !self.view.is_untyped(sort))
        {
            if level > Level::Conjunction {
                self.text.push('(');
                self.agenda.push(Item::Text(")"));
            }
            level = Level::Conjunction;
        }
        if shared.is_some() {
            self.text += &(variable_name(count) + " & ");
        }
        self.describe(look, level);
    }

    fn describe(&mut self, look: Look<'a>, level: Level) {
        let first = self.agenda.len();
        match look {
            Look::Sort(sort) => self.sort(sort, level),
            Look::Set(bounds) => self.text += &set_notation(&bounds.lower, &bounds.upper, self.style),
            Look::Record(sort, arcs) => {
                let is_typed = !self.view.is_untyped(sort);
                if is_typed {
                    self.sort(sort, level);
                }
                for (position, arc) in arcs.iter().enumerate() {
                    let name = self.view.signature.feature_name(arc.feature);
                    let value = Item::Value(Value::Node(arc.value), Level::Prefix);
                    self.agenda.extend([
                        Item::Text(if is_typed || position > 0 { " & " } else { "" }),
                        Item::Name(name),
                        Item::Text(":"),
                        value,
                    ]);
                }
            }
            Look::List(items, tail) => {
                self.sequence("[", items);
                self.agenda.extend(
                    tail.into_iter().flat_map(|tail| [Item::Text(" | "), Item::Value(tail, Level::Disjunction)]),
                );
                self.agenda.push(Item::Text("]"));
            }
            Look::Bag(items) if items.is_empty() => self.text += "{| |}",
            Look::Bag(items) => {
                self.sequence("{| ", items);
                self.agenda.push(Item::Text(" |}"));
            }
            Look::Term(label, arguments) => {
                self.label(label);
                let close = (!arguments.is_empty()).then_some(Item::Text(")"));
                self.sequence("(", arguments);
                self.agenda.extend(close);
            }
        }
        self.agenda[first..].reverse();
    }

    fn sequence(&mut self, open: &'a str, items: Vec<Value>) {
        for (position, item) in items.into_iter().enumerate() {
            self.agenda
                .extend([Item::Text(if position == 0 { open } else { ", " }), Item::Value(item, Level::Disjunction)]);
        }
    }

    fn label(&mut self, label: Value) {
        self.text.push('#');
        self.agenda.push(match (self.view.sort(label), self.view.shared(label)) {
            (Sort::Str(symbol), _) => Item::Name(self.view.signature.text(symbol)),
            (Sort::Type(TypeId::STRING), None) => Item::Text("_"),
            _ => Item::Value(label, Level::Primary),
        });
    }

    fn sort(&mut self, sort: Sort, level: Level) {
        let write = || notation(self.view.signature, sort, self.style);
        let notation =
            if let Sort::Type(_) = sort { self.notations.entry(sort).or_insert_with(write).clone() } else { write() };
        self.text += &notation.at(level);
    }
}
