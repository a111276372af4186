//! The variables of one sentence. In a set, a word is its number from 1, and so is a label.

use super::analysis::{Analysis, Attachment, Edge, Token};
use super::lexicon::Entries;
use super::tasks::Task;
use super::{relate, strategy};
use crate::engine::{Extension, Host, Reduction, WordGoal};
use crate::program::{Call, Trees};
use crate::sets::Decision;
use crate::signature::{Runs, Sort};
use crate::source::Span;
use crate::store::{Fail, NodeId, Store};

pub(super) struct Model<'p> {
    pub grammar: &'p Trees,
    pub root: Option<&'p Call>,
    pub words: Vec<Word<'p>>,
    pub trees: Vec<Tree>,
    pub slots: Vec<Slot>,
    pub tasks: Vec<Task>,
    /// The slots and words of the edges that a treebank has, the most frequent first.
    pub preferred: Vec<(usize, usize)>,
    /// If not, a word may lack dependents that it needs.
    pub is_saturated: bool,
}

pub(super) struct Word<'p> {
    pub typed: String,
    pub entries: Entries<'p>,
    /// Its feature structure.
    pub sign: NodeId,
    /// Which of the entries it has, from 1.
    pub entry: NodeId,
    pub position: NodeId,
    /// The set of labels that it blocks.
    pub blocks: NodeId,
}

/// The vectors have an item for each word.
pub(super) struct Tree {
    /// Stands for the tree among the goals of its `edge` statements.
    pub marker: NodeId,
    /// The set of the labels of the edges that reach the word: one, or none for the root.
    pub labels: Vec<NodeId>,
    /// Empty if the tree has no places.
    pub places: Vec<NodeId>,
    /// The set of positions at or below the word.
    pub yields: Vec<NodeId>,
}

/// The daughters of one word under one label, or the roots of a tree.
pub(super) struct Slot {
    pub tree: usize,
    pub edge: Option<Edge>,
    pub words: NodeId,
    pub count: NodeId,
    pub positions: NodeId,
    /// Its lower bound is the words for which the statements have been demanded.
    pub done: NodeId,
}

impl<'p> Model<'p> {
    pub fn statements(&self, slot: &Slot) -> &'p [Call] {
        match slot.edge {
            Some(edge) => &self.grammar.labels[edge.label].statements,
            None => self.root.map_or(&[], std::slice::from_ref),
        }
    }

    /// Makes goals of the statements about an edge.
    pub fn demand(&self, slot: &Slot, word: usize, host: &mut Host<'_, 'p>) {
        let signs: Vec<_> =
            slot.edge.map(|edge| edge.head).into_iter().chain([word]).map(|word| self.words[word].sign).collect();
        for statement in self.statements(slot).iter().rev() {
            host.demand(statement, &signs, self.trees[slot.tree].marker);
        }
    }

    pub fn analysis(&self, store: &Store) -> Analysis {
        let token = |(number, word): (usize, &Word)| {
            let places = |tree: &Tree| tree.places.get(number).map(|&place| numbers(&store.values(place)).collect());
            let attachment = |tree| Attachment { edges: Vec::new(), places: places(tree).unwrap_or_default() };
            let entry = store.integer(word.entry).map(|entry| entry as usize - 1);
            let entry = entry.map(|entry| (entry, word.entries[entry].sign.stem.clone()));
            Token { form: word.typed.clone(), entry, attachments: self.trees.iter().map(attachment).collect() }
        };
        let mut words: Vec<_> = self.words.iter().enumerate().map(token).collect();
        for slot in &self.slots {
            let possible = store.bounds::<Runs>(slot.words).map(|bounds| bounds.upper).unwrap_or_default();
            numbers(&possible).for_each(|word| words[word].attachments[slot.tree].edges.push(slot.edge));
        }
        Analysis { words }
    }

    /// For a trace.
    pub fn edge_text(&self, slot: &Slot, word: usize) -> (String, Span) {
        let name = |word: usize| format!("{}/{}", self.words[word].typed, word + 1);
        match slot.edge.map(|edge| (edge.head, &self.grammar.labels[edge.label])) {
            Some((head, label)) => {
                let span = label.statements.first().map_or(label.span, |statement| statement.span);
                (format!("{} as {} of {}", name(word), label.name, name(head)), span)
            }
            None => (
                format!("{} as the root", name(word)),
                self.root.map_or(self.grammar.trees[slot.tree].span, |root| root.span),
            ),
        }
    }
}

/// The members of a set of words or labels, from 0.
pub(super) fn numbers(set: &Runs) -> impl Iterator<Item = usize> {
    set.points().map(|member| member as usize - 1)
}

/// The set of words or labels with these numbers.
pub(super) fn members(numbers: impl IntoIterator<Item = usize>) -> Runs {
    numbers.into_iter().map(|number| (number as i64 + 1, number as i64 + 1)).collect()
}

impl<'p> Extension<'p> for Model<'p> {
    fn run(&self, task: u32, host: &mut Host<'_, 'p>) -> Result<(), Fail> {
        self.tasks[task as usize].run(self, host)
    }

    fn relate(&self, goal: WordGoal, context: Option<NodeId>, store: &mut Store) -> Result<Reduction, Fail> {
        relate::reduce(self, goal, context, store)
    }

    fn decide(&self, store: &Store) -> Option<Decision> {
        strategy::decide(self, store)
    }

    fn describe(&self, decision: Decision) -> (String, Span) {
        let (text, span) = strategy::describe(self, decision);
        (format!("split on {text}"), span)
    }

    /// A list of `#word("den", Sign, #det(2), …)`, with the edge and any place in each tree.
    fn value(&self, store: &mut Store) -> NodeId {
        let (tokens, name) = (self.analysis(store).words, |label: usize| &*self.grammar.labels[label].name);
        let term = |(token, word): (Token, &Word)| {
            let mut parts = vec![store.make(Sort::Str(store.signature().symbol(&token.form))), word.sign];
            for attachment in token.attachments {
                parts.push(match attachment.edges[..] {
                    [None] => store.make_named_term("root", &[]),
                    [Some(Edge { head, label })] => store.make_named_term(name(label), &[self.words[head].position]),
                    _ => store.make(Sort::TOP),
                });
                match attachment.places[..] {
                    [] => {}
                    [place] => parts.push(store.make_named_term(name(place), &[])),
                    _ => parts.push(store.make(Sort::TOP)),
                }
            }
            store.make_named_term("word", &parts)
        };
        let words: Vec<_> = tokens.into_iter().zip(&self.words).map(term).collect();
        store.make_list(&words)
    }
}
