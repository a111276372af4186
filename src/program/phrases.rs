//! What the chart works with: rules, the lexicon, lexical rules and roots.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Probability, RelationId, Spelling, Tokeniser};
use crate::signature::{Feature, Symbol};
use crate::store::Frozen;

/// A lexical rule may shorten a word, so undoing it may lengthen one, and undoing it again too.
const MOST_LENGTHENINGS: usize = 4;

#[derive(Default)]
pub(crate) struct Phrases {
    pub rules: Vec<Rule>,
    pub lexical_rules: Vec<LexicalRule>,
    pub entries: Vec<Entry>,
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
    /// The most lexical rules that may spell one word.
    pub most_affixes: Option<usize>,
    /// The features that a mother loses once it has been built.
    pub deleted: Vec<Feature>,
    pub labels: Labels,
    /// Of each rule and entry, if the grammar has them. Readings then come in their order.
    pub probabilities: FxHashMap<RelationId, Probability>,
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

    pub fn add_entry(&mut self, entry: Entry) {
        entry
            .forms
            .iter()
            .for_each(|form| self.by_form.entry(form.clone()).or_default().push(self.entries.len() as u32));
        self.entries.push(entry);
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.entries.is_empty()
    }

    /// The forms from which some chain of spelling rules makes this one, itself included.
    pub fn sources(&self, form: &str) -> Vec<String> {
        if let Some(stems) = self.stems.get() {
            return stems.get(form).cloned().unwrap_or_default();
        }
        let (mut sources, mut seen) = (vec![(form.to_owned(), 0)], FxHashSet::default());
        let mut done = 0;
        while let Some((form, lengthenings)) = sources.get(done).cloned() {
            for source in self.lexical_rules.iter().flat_map(|rule| rule.spelling.undo(&form)) {
                let lengthenings = lengthenings + usize::from(source.len() > form.len());
                if lengthenings <= MOST_LENGTHENINGS && source != sources[0].0 && seen.insert(source.clone()) {
                    sources.push((source, lengthenings));
                }
            }
            done += 1;
        }
        sources.into_iter().map(|(form, _)| form).collect()
    }

    /// The most words that a form can have.
    pub fn longest_form(&self) -> usize {
        let added: usize = self.lexical_rules.iter().map(|rule| rule.spelling.most_spaces()).sum();
        added + self.by_form.keys().map(|form| form.split(' ').count()).max().unwrap_or(1)
    }
}
