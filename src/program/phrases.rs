//! What the chart works with: rules, the lexicon, lexical rules and roots.

use std::sync::OnceLock;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::generation::Generation;
use super::mapping::{MappingRule, Pattern};
use super::transfer::Idioms;
use super::{Call, Duty, Model, Probability, RelationId, Spelling, Tokeniser, Tokens};
use crate::signature::{Feature, Sort, Symbol};
use crate::source::Span;
use crate::store::{Frozen, Restrictor};

/// A lexical rule may shorten a word, so undoing it may lengthen one, and undoing it again too.
const MOST_LENGTHENINGS: usize = 4;

#[derive(Default)]
pub(crate) struct Phrases {
    pub rules: Vec<Rule>,
    pub lexical_rules: Vec<LexicalRule>,
    pub entries: Vec<Entry>,
    /// For each entry whose word is a variable, the goals that say which words it has. Their last argument is the word.
    pub listings: Vec<Call>,
    /// The positions of the entries that have a form.
    pub by_form: FxHashMap<Box<str>, Vec<u32>>,
    pub empties: Vec<Call>,
    pub roots: Vec<Call>,
    /// The words that rules have as daughters.
    pub words: Vec<Box<str>>,
    /// Those that an input may ask for: by its final punctuation, or as a test item.
    pub keyed_roots: FxHashMap<Box<str>, Call>,
    /// They must hold of each word, after its lexical rules. Their arguments are the sign and its form.
    pub finishes: Vec<Call>,
    /// Where goals spell, nothing can be undone. So all words are made once, and filed with their stems.
    pub stems: OnceLock<FxHashMap<String, Vec<String>>>,
    pub tokeniser: Option<Tokeniser>,
    /// In TDL, where an entry has the list of its words.
    pub orthography: Vec<Feature>,
    /// If tokens have structures.
    pub tokens: Option<Tokens>,
    pub instances: Vec<(Duty, Call)>,
    /// They take words away once the lexical rules have run.
    pub filters: Vec<MappingRule>,
    pub dependencies: Dependencies,
    pub idioms: Option<Idioms>,
    /// For each string that starts with `~`: as a predicate in a transfer rule, it is a regular expression.
    pub expressions: FxHashMap<Symbol, Pattern>,
    pub generation: Generation,
    /// Readings then come in its order.
    pub model: Option<Model>,
    /// The path and the type that mark a sign as a last resort.
    pub robustness: Option<(Vec<Feature>, Sort)>,
    /// The most lexical rules that may spell one word.
    pub most_affixes: Option<usize>,
    /// The features that a mother loses once it has been built.
    pub deleted: Vec<Feature>,
    /// The features that edges lose while they are packed. Only a grammar without goals, empty categories and lists of daughters has any.
    pub restrictor: Restrictor,
    /// The feature and the value by which a rule may mark its key daughter.
    pub key_mark: Option<(Feature, Sort)>,
    pub labels: Labels,
    /// Of each rule and entry, if the grammar has them. Readings then come in their order.
    pub probabilities: FxHashMap<RelationId, Probability>,
}

/// A word with a value at the first path of a pair is dropped, unless some word has a compatible one at the second (Kiefer et al. 1999).
#[derive(Default)]
pub(crate) struct Dependencies {
    pub paths: Vec<([Vec<Feature>; 2], Span)>,
    /// They are about entries, and not about what lexical rules make of those.
    pub are_of_entries: bool,
}

/// The first label that fits a sign names its node in a tree.
#[derive(Default)]
pub(crate) struct Labels {
    pub calls: Vec<Call>,
    /// Where a label has its text. Without one, that is its name.
    pub path: Vec<Feature>,
    /// To fit is to subsume, and not only to unify.
    pub must_subsume: bool,
    /// Each text with its structure, once a tree has been asked for.
    pub templates: OnceLock<Vec<(String, Frozen)>>,
}

/// The call's arguments are the mother, the daughters, and if the rule is staged a cue for each daughter.
pub(crate) struct Rule {
    pub call: Call,
    pub daughters: Box<[Daughter]>,
    /// It builds only signs over all the words.
    pub spans_the_input: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Daughter {
    Sign,
    /// A string in quotes: that word itself.
    Word,
    /// `...List`
    List,
}

/// The call's arguments are the output and the input, and if its goals spell, the input's form and the output's.
pub(crate) struct LexicalRule {
    pub call: Call,
    pub spelling: Spelling,
}

pub(crate) struct Entry {
    pub call: Call,
    /// The words of a form are separated by one space.
    pub forms: Vec<Box<str>>,
    /// Where the word is a variable: its value, which is the call's second argument.
    pub word: Option<Symbol>,
}

impl Entry {
    pub fn form(words: &str) -> Box<str> {
        words.split_whitespace().collect::<Vec<_>>().join(" ").into()
    }
}

impl Rule {
    /// It describes a daughter only when that has been found, and the mother last.
    pub fn is_staged(&self) -> bool {
        self.call.arguments.len() > 1 + self.daughters.len()
    }
}

impl LexicalRule {
    pub fn spells_by_goals(&self) -> bool {
        self.call.arguments.len() > 2
    }
}

impl Phrases {
    pub fn spells_by_goals(&self) -> bool {
        self.lexical_rules.iter().any(LexicalRule::spells_by_goals)
    }

    pub fn instances(&self, wanted: Duty) -> impl Iterator<Item = &Call> {
        self.instances.iter().filter(move |(duty, _)| *duty == wanted).map(|(_, call)| call)
    }

    pub fn add_entry(&mut self, entry: Entry) {
        entry
            .forms
            .iter()
            .for_each(|form| self.by_form.entry(form.clone()).or_default().push(self.entries.len() as u32));
        self.entries.push(entry);
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.entries.is_empty() && self.instances(Duty::Generic).next().is_none()
    }

    /// The forms from which some chain of spelling rules makes this one, itself included.
    pub fn sources(&self, form: &str) -> impl Iterator<Item = String> {
        let known = self.stems.get().map(|stems| stems.get(form).cloned().unwrap_or_default());
        let first = known.is_none().then(|| (form.to_owned(), 0));
        let (mut sources, mut done, mut given) = (IndexMap::<_, _, FxBuildHasher>::from_iter(first), 0, 0);
        let undone = std::iter::from_fn(move || {
            while given == sources.len() {
                let (form, lengthenings): (String, usize) =
                    sources.get_index(done).map(|(form, &n)| (form.clone(), n))?;
                for source in self.lexical_rules.iter().flat_map(|rule| rule.spelling.undo(&form)) {
                    let lengthenings = lengthenings + usize::from(source.len() > form.len());
                    if lengthenings <= MOST_LENGTHENINGS {
                        sources.entry(source).or_insert(lengthenings);
                    }
                }
                done += 1;
            }
            given += 1;
            sources.get_index(given - 1).map(|(form, _)| form.clone())
        });
        known.into_iter().flatten().chain(undone)
    }

    /// All that the forms of several words start with, short of their last word. `None` if spelling can change that part
    /// of a form in a way that it could not if the part stood alone.
    pub fn beginnings(&self) -> Option<FxHashSet<&str>> {
        let is_local = |rule: &LexicalRule| !rule.spells_by_goals() && rule.spelling.stays_within_a_word();
        let beginnings = self.by_form.keys().flat_map(|form| form.match_indices(' ').map(|(end, _)| &form[..end]));
        self.lexical_rules.iter().all(is_local).then(|| beginnings.collect())
    }

    /// The most words that a form can have.
    pub fn longest_form(&self) -> usize {
        let added: usize = self.lexical_rules.iter().map(|rule| rule.spelling.most_spaces()).sum();
        added + self.by_form.keys().map(|form| form.split(' ').count()).max().unwrap_or(1)
    }
}
