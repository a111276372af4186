//! A derivation as it is shown.

use std::ops::Range;
use std::sync::Arc;

use super::coverage::Stretch;
use super::edges::{Edges, Link};
use super::forest::Step;
use super::lattice::TokenDetail;
use super::lexicon::{Analysis, Lexicon};
use super::states::States;
use super::{Detail, Sentence, labels};
use crate::budget;
use crate::engine::{Answer, Stop};
use crate::program::{Probability, Tradition};
use crate::store::{Frozen, Keep};
use crate::syntax::show;

#[derive(Clone, Default)]
pub(crate) struct Tree {
    /// In preorder, each with its depth.
    pub nodes: Vec<(usize, Label)>,
    /// Of each node, if it is known where its words stand.
    pub extents: Vec<Option<Extent>>,
    /// The sign of each node, as it was when the node was built. Empty unless it was asked for, and where the labels are signs.
    pub signs: Vec<Frozen>,
    pub probability: Option<Probability>,
    /// Under the grammar's ranking model.
    pub score: Option<f64>,
    /// In TDL, the name of the root that it satisfies.
    pub root: Option<String>,
}

#[derive(Clone)]
pub(crate) struct Extent {
    pub stretch: Stretch,
    pub characters: Option<Range<usize>>,
}

#[derive(Clone)]
pub(crate) enum Label {
    Rule(String),
    /// The words, and the lexical rules that made them of a stem. An empty category has no words.
    Entry {
        form: String,
        stem: String,
        rules: Vec<String>,
        /// In TDL.
        lexeme: Option<Box<Lexeme>>,
    },
    /// A sign with its features as they are resolved in the whole tree.
    Category(Frozen),
    /// A node of the tree that `daughters` gives. It shows its words if it is a leaf, or if they are not adjacent.
    Sign {
        species: String,
        words: Option<String>,
        is_leaf: bool,
    },
    /// Another, under the grammar's own label for its sign.
    Named(String, Box<Label>),
}

/// An entry of TDL, as a derivation and a ranking model know it.
#[derive(Clone)]
pub(crate) struct Lexeme {
    pub name: String,
    pub lexical_type: String,
    /// As its tokens have it, in quotes.
    pub word: String,
    pub tokens: Vec<Arc<TokenDetail>>,
}

impl Lexeme {
    pub(super) fn of(Analysis { entry, form, base, tokens, .. }: &Analysis, states: &States) -> Lexeme {
        let (code, sign) = (states.solver.code(), &states[*base].snapshot.structure);
        let (signature, root) = (&code.program.signature, sign.roots()[0]);
        let word = if tokens.is_empty() {
            form.clone()
        } else {
            tokens.iter().map(|token| &*token.form).collect::<Vec<_>>().join(" ")
        };
        Lexeme {
            name: code.relation(*entry).name.to_string(),
            lexical_type: show(signature, sign.sort(root)).replace(' ', ""),
            word: format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\"")),
            tokens: tokens.clone(),
        }
    }
}

impl Label {
    pub(super) fn of(link: Link, lexicon: &Lexicon, states: &States) -> Label {
        let code = states.solver.code();
        match link {
            Link::Rule { rule, .. } => {
                Label::Rule(code.relation(code.program.phrases.rules[rule as usize].call.relation).name.to_string())
            }
            Link::Word(word) => Label::word(code.program.signature.text(word)),
            Link::Entry(analysis) => {
                let analysis @ Analysis { form, stem, chain, .. } = &lexicon[analysis];
                Label::Entry {
                    form: form.clone(),
                    stem: stem.clone(),
                    lexeme: (code.program.conventions.tradition == Tradition::Tdl)
                        .then(|| Lexeme::of(analysis, states).into()),
                    rules: chain.iter().map(|&rule| code.relation(rule).name.to_string()).collect(),
                }
            }
        }
    }

    pub(super) fn of_sign(link: Link, sign: &Frozen, lexicon: &Lexicon, states: &States) -> Label {
        Label::of(link, lexicon, states).named(labels::name(states.solver.code().program, sign))
    }

    pub(super) fn named(self, name: Option<&str>) -> Label {
        match name {
            Some(name) => Label::Named(name.into(), Box::new(self)),
            None => self,
        }
    }

    /// What it is apart from the grammar's own label.
    pub fn unnamed(&self) -> &Label {
        if let Label::Named(_, inner) = self { inner } else { self }
    }

    fn word(word: &str) -> Label {
        Label::Entry { form: word.into(), stem: word.into(), rules: Vec::new(), lexeme: None }
    }
}

pub(super) fn build<'p>(
    steps: &[Step],
    (top, detail): (&Answer, Detail),
    (edges, Sentence { lattice, roots }): (&Edges, Sentence<'_, 'p>),
    lexicon: &Lexicon,
    states: &mut States<'p>,
) -> Result<Tree, Stop> {
    let code = states.solver.code();
    let extent = |step: &Step| {
        let span = edges.at(step.edge).cover.range();
        Some(Extent { characters: lattice.characters(&span), stretch: span.into() })
    };
    if code.program.conventions.tradition != Tradition::Nltk {
        let top = steps.first().filter(|_| code.program.conventions.tradition == Tradition::Tdl);
        let root = top.map(|top| states.root_of(top.state, roots)).transpose()?.flatten();
        let signs = steps
            .iter()
            .filter(|_| detail == Detail::Signs)
            .inspect(|_| budget::tick())
            .map(|step| states[step.state].snapshot.structure.clone());
        return Ok(Tree {
            nodes: steps
                .iter()
                .map(|step| {
                    budget::tick();
                    (step.depth, Label::of_sign(step.link, &states[step.state].snapshot.structure, lexicon, states))
                })
                .collect(),
            extents: steps.iter().map(extent).collect(),
            signs: signs.collect(),
            root: root.map(|root| code.relation(root.relation).name.to_string()),
            ..Tree::default()
        });
    }
    // An edge knows only what is below it. What is above comes down from the top, a rule at a time.
    let (mut nodes, mut extents, mut resolved) = (Vec::new(), Vec::new(), vec![top.structure.clone()]);
    for (position, step) in steps.iter().enumerate() {
        let sign = resolved.pop().unwrap_or_default();
        budget::spend(sign.len());
        let below = steps[position + 1..].iter().take_while(|other| other.depth > step.depth);
        let daughters: Vec<_> = below.filter(|other| other.depth == step.depth + 1).collect();
        resolved.extend(resolve(&sign, &edges.at(step.edge).links, &daughters, states)?.into_iter().rev());
        match step.link {
            Link::Word(_) => nodes.push((step.depth, Label::of(step.link, lexicon, states))),
            Link::Entry(_) => nodes
                .extend([(step.depth, Label::Category(sign)), (step.depth + 1, Label::of(step.link, lexicon, states))]),
            Link::Rule { .. } => nodes.push((step.depth, Label::Category(sign))),
        }
        extents.resize(nodes.len(), extent(step));
    }
    Ok(Tree { nodes, extents, ..Tree::default() })
}

/// The daughters under this mother, by the first of the links' rules that fits them.
fn resolve(mother: &Frozen, links: &[Link], daughters: &[&Step], states: &mut States) -> Result<Vec<Frozen>, Stop> {
    let rules = &states.solver.code().program.phrases.rules;
    let rules = links
        .iter()
        .filter_map(|link| if let Link::Rule { rule, .. } = link { rules.get(*rule as usize) } else { None });
    for rule in rules.filter(|rule| rule.daughters.len() == daughters.len()) {
        states.solver.begin(0);
        let mut nodes = Vec::new();
        states.solver.store().thaw(mother, &mut nodes);
        nodes.splice(1.., daughters.iter().map(|daughter| states.load(daughter.state)));
        let arguments = states.solver.call(&rule.call);
        let fits =
            arguments.iter().zip(&nodes).all(|(&argument, &node)| states.solver.store().unify(argument, node).is_ok());
        if let Some(whole) = fits.then(|| states.solver.propagate(nodes, &mut ())).transpose()?.flatten() {
            states.solver.begin(0);
            let nodes = states.solver.load(&whole);
            return Ok(nodes[1..].iter().map(|&node| states.solver.store().freeze(&[node], Keep::Value)).collect());
        }
    }
    Ok(daughters.iter().map(|daughter| states[daughter.state].snapshot.structure.clone()).collect())
}
