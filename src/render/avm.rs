//! Answers as attribute-value matrices that fit a width.
//!
//! A value that has no room beside its feature goes under it, and one that has none there either
//! gets a tag and follows the matrix. That also bounds the depth of the recursion.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::goal::Conditions;
use super::goals::Marks;
use super::view::{Look, Value, View};
use crate::budget;
use crate::engine::Answer;
use crate::program::{Code, Piece, Tradition};
use crate::signature::{Sort, TypeId};
use crate::store::{Arc, NodeId};
use crate::syntax::quote_name;
use crate::syntax::{Style, set_notation};

/// A matrix needs this many columns, and would like that many.
const NEEDED: usize = 24;
const COMFORTABLE: usize = 48;

/// `variables` names the items of the answer to a query of goals alone.
pub(crate) fn answer(code: Code, answer: &Answer, variables: Option<&[Box<str>]>, width: usize) -> String {
    marked(
        code,
        answer,
        variables,
        (&Marks::default(), &|position| if position == 0 { "if " } else { "   " }.into()),
        width,
    )
}

/// The tags of some nodes have marks, and `heading` gives what stands before each condition.
pub(crate) fn marked(
    code: Code,
    answer: &Answer,
    variables: Option<&[Box<str>]>,
    (marks, heading): (&Marks, &dyn Fn(usize) -> String),
    width: usize,
) -> String {
    let view = View::for_matrix(&code.program.signature, &answer.structure);
    let mut layout = Layout {
        view,
        marks,
        tags: FxHashMap::default(),
        postponed: VecDeque::new(),
        is_nltk: code.program.conventions.tradition == Tradition::Nltk,
    };
    let (value, width) = (Value::Node(answer.value()), width.clamp(2 * NEEDED, 400));
    let mut lines = match variables {
        None => layout.value(value, width),
        Some([]) => vec!["yes".into()],
        Some(names) => {
            let items = if let Look::List(items, _) = layout.view.look(value) { items } else { Vec::new() };
            names.iter().zip(items).flat_map(|(name, item)| layout.beside(&format!("{name} = "), item, width)).collect()
        }
    };
    let mut conditions = Conditions::default();
    for (position, (relation, arguments)) in answer.conditions().enumerate() {
        let (heading, pieces) = (heading(position), conditions.pieces(code.relation(relation)));
        lines.extend(prefixed(&heading, layout.goal(pieces, arguments, width - heading.width())));
    }
    while let Some(node) = layout.postponed.pop_front() {
        let tag = format!("[{}] ", layout.tags[&node]);
        lines.extend(prefixed(&tag, layout.body(Value::Node(node), width - tag.width())));
    }
    super::join_lines(lines)
}

type Lines = Vec<String>;

struct Layout<'a> {
    view: View<'a>,
    marks: &'a Marks,
    tags: FxHashMap<NodeId, usize>,
    postponed: VecDeque<NodeId>,
    /// Names and values are shown as NLTK writes them.
    is_nltk: bool,
}

impl Layout<'_> {
    fn beside(&mut self, label: &str, value: Value, width: usize) -> Lines {
        prefixed(label, self.value(value, width.saturating_sub(label.width())))
    }

    fn is_simple(&self, value: Value) -> bool {
        matches!(value, Value::Node(node) if self.tags.contains_key(&node)) || !self.view.has_parts(value)
    }

    fn value(&mut self, value: Value, width: usize) -> Lines {
        let cramped = width < NEEDED && !self.is_simple(value);
        let node = match value {
            Value::Node(node) if cramped || self.view.shared(value).is_some() => node,
            _ => return self.body(value, width),
        };
        let next = self.tags.len() + 1;
        let number = *self.tags.entry(node).or_insert(next);
        let tag = format!("[{number}]{}", self.marks.get(&node).filter(|_| number == next).map_or("", |marks| marks));
        self.postponed.extend((number == next && cramped).then_some(node));
        if number < next || cramped || self.view.sort(value) == Sort::TOP {
            return vec![tag];
        }
        prefixed(&format!("{tag} "), self.body(value, width.saturating_sub(tag.len() + 1)))
    }

    fn body(&mut self, value: Value, width: usize) -> Lines {
        budget::tick();
        match self.view.look(value) {
            Look::Sort(Sort::Type(TypeId::E_LIST)) => vec!["⟨⟩".into()],
            Look::Sort(sort) => self.sort(sort, width),
            Look::Set(bounds) => {
                let text = set_notation(&bounds.lower, &bounds.upper, Style::Brief);
                fill(text.split_inclusive(", ").map(|part| vec![part.into()]), width.max(NEEDED))
            }
            Look::Record(sort, arcs) => self.matrix(sort, arcs, width),
            Look::List(items, tail) => {
                let mut items: Vec<_> = items.into_iter().map(|item| (", ", item)).collect();
                items.extend(tail.map(|tail| (" | ", tail)));
                self.sequence("⟨", items, "⟩", width)
            }
            Look::Bag(items) if items.is_empty() => vec!["{}".into()],
            Look::Bag(items) => self.sequence("{", items.into_iter().map(|item| (", ", item)).collect(), "}", width),
            Look::Term(label, arguments) => {
                let label = match self.view.sort(label) {
                    Sort::Str(symbol) => quote_name(self.view.signature.text(symbol)).into_owned(),
                    _ => format!("({})", self.value(label, usize::MAX).concat()),
                };
                let (open, close) = if arguments.is_empty() { ("", "") } else { ("(", ")") };
                self.sequence(
                    &format!("#{label}{open}"),
                    arguments.into_iter().map(|item| (", ", item)).collect(),
                    close,
                    width,
                )
            }
        }
    }

    fn sort(&self, sort: Sort, width: usize) -> Lines {
        let text = self.view.sort_text(sort, self.is_nltk);
        if text.width() <= width || !matches!(sort, Sort::Type(_)) {
            return vec![text];
        }
        fill(text.split_inclusive(" ; ").map(|part| vec![part.into()]), width)
    }

    fn matrix(&mut self, sort: Sort, arcs: &[Arc], width: usize) -> Lines {
        let rows = self.view.rows(arcs, self.is_nltk);
        let column = rows.iter().map(|(name, _)| name.width()).max().unwrap_or(0) + 1;
        let inner = width.saturating_sub(2);
        let mut lines = if self.view.is_untyped(sort) { Vec::new() } else { self.sort(sort, inner) };
        let mut on_one_line = (lines.len() <= 1).then(|| lines.concat());
        for (name, value) in rows {
            let simple = self.is_simple(value);
            let beside = simple || inner >= column + COMFORTABLE;
            let block = self.value(value, inner.saturating_sub(if beside { column } else { 2 }));
            on_one_line =
                on_one_line.filter(|_| simple && block.len() == 1).map(|line| format!("{line}, {name} {}", block[0]));
            if beside || block.iter().all(|line| column + line.width() <= inner) {
                lines.extend(prefixed(&format!("{name}{}", " ".repeat(column - name.width())), block));
            } else {
                lines.push(name.clone());
                lines.extend(prefixed("  ", block));
            }
        }
        if let Some(line) = on_one_line.filter(|line| line.width() + 1 < width.min(COMFORTABLE)) {
            return vec![format!("[{}]", line.trim_start_matches(", "))];
        }
        if lines.len() < 2 {
            return vec![format!("[{}]", lines.concat())];
        }
        let last = lines.len() - 1;
        let bracket = |row| {
            if row == 0 {
                "⎡ "
            } else if row == last {
                "⎣ "
            } else {
                "⎢ "
            }
        };
        lines.into_iter().enumerate().map(|(row, line)| format!("{}{line}", bracket(row))).collect()
    }

    /// Each item but the first follows its separator.
    fn sequence(&mut self, open: &str, items: Vec<(&str, Value)>, close: &str, width: usize) -> Lines {
        let inner = width.saturating_sub(open.width());
        let mut blocks = Vec::new();
        for (position, &(_, item)) in items.iter().enumerate() {
            let after = items.get(position + 1).map_or(close, |&(separator, _)| separator);
            blocks.push(suffixed(self.value(item, inner.saturating_sub(after.trim_end().width())), after));
        }
        prefixed(open, fill(blocks, inner))
    }

    fn goal(&mut self, pieces: Vec<Piece>, arguments: &[NodeId], width: usize) -> Lines {
        let mut blocks: Vec<Lines> = Vec::new();
        for piece in pieces {
            let block = match (piece, blocks.pop()) {
                (Piece::Text(text) | Piece::Own(text), last) => {
                    suffixed(last.unwrap_or_else(|| vec![String::new()]), &text)
                }
                (Piece::Argument(position) | Piece::Operand(position), last) => {
                    blocks.extend(last);
                    self.value(Value::Node(arguments[position]), width - 3)
                }
            };
            blocks.push(block);
        }
        fill(blocks, width)
    }
}

/// Puts blocks of one line side by side while they fit, and taller ones on lines of their own.
fn fill(blocks: impl IntoIterator<Item = Lines>, width: usize) -> Lines {
    let mut lines = vec![String::new()];
    let mut room = Some(width);
    for block in blocks {
        match (&block[..], lines.last_mut()) {
            ([line], Some(last)) if room.is_some_and(|room| line.trim_end().width() <= room) => {
                last.push_str(line);
                room = room.map(|room| room.saturating_sub(line.width()));
            }
            (_, last) => {
                if last.is_some_and(|last| last.is_empty()) {
                    lines.pop();
                }
                room = (block.len() == 1).then(|| width.saturating_sub(block[0].width()));
                lines.extend(block);
            }
        }
    }
    lines.iter_mut().for_each(|line| line.truncate(line.trim_end().len()));
    lines
}

/// Puts `prefix` before the first line, and aligns the others with it.
fn prefixed(prefix: &str, lines: Lines) -> Lines {
    let blank = " ".repeat(prefix.width());
    lines
        .into_iter()
        .enumerate()
        .inspect(|_| budget::tick())
        .map(|(row, line)| format!("{}{line}", if row == 0 { prefix } else { &blank }))
        .collect()
}

fn suffixed(mut lines: Lines, suffix: &str) -> Lines {
    if let Some(last) = lines.last_mut() {
        last.push_str(suffix);
    }
    lines
}
