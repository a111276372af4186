//! A derivation that can be walked.

use std::fmt;

use super::Structure;
use crate::chart::{self, Label};
use crate::render::{picture, tree};
use crate::signature::Signature;

/// A node of a derivation, with all that is under it.
///
/// ```
/// # use sortal::{Grammar, Options, Session, Tree};
/// fn bracket(tree: Tree) -> String {
///     let children: Vec<_> = tree.children().map(bracket).collect();
///     tree.words().map_or_else(|| format!("[{}]", children.join(" ")), String::from)
/// }
///
/// let readings = Session::new(&Grammar::load("examples/first")?, &Options::default()).parse("the dogs sleep")?;
/// let tree = readings[0].tree().unwrap();
/// assert_eq!(bracket(tree), "[[the dogs] [sleep]]");
///
/// let subject = tree.children().next().unwrap();
/// assert_eq!((subject.label(), subject.rule()), ("noun-phrase".into(), Some("noun-phrase")));
/// assert_eq!(subject.positions(), [0, 1]);
/// assert!(subject.to_svg().contains("dogs") && !subject.to_svg().contains("sleep"));
/// assert_eq!(subject.sign().unwrap().get("num").unwrap().type_name(), "plur");
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Tree<'r> {
    signature: &'r Signature,
    whole: &'r chart::Tree,
    /// In preorder.
    position: usize,
}

impl<'r> Tree<'r> {
    /// What a printed tree shows for it.
    pub fn label(&self) -> String {
        tree::label(self.signature, &self.whole.nodes[self.position].1)
    }

    /// The grammar's own label for its sign, such as `NP`, or for NLTK its category.
    pub fn category(&self) -> Option<String> {
        match &self.whole.nodes[self.position].1 {
            Label::Named(name, _) => Some(name.clone()),
            Label::Category(_) => Some(self.label()),
            _ => None,
        }
    }

    /// The name of the phrase rule that built it. NLTK's rules have none. In a tree of `daughters`, its species.
    pub fn rule(&self) -> Option<&'r str> {
        if let Label::Rule(name) | Label::Sign { species: name, .. } = self.origin() { Some(name) } else { None }
    }

    /// For a leaf, its word or words. An empty category has the empty string.
    pub fn words(&self) -> Option<&'r str> {
        match self.origin() {
            Label::Entry { form, .. } | Label::Sign { words: Some(form), is_leaf: true, .. } => Some(form),
            _ => None,
        }
    }

    /// The positions of its words in the sentence, from 0. In a grammar of principles they need not be adjacent.
    pub fn positions(&self) -> Vec<usize> {
        self.whole.extents[self.position].iter().flat_map(|extent| extent.stretch.positions()).collect()
    }

    /// Its sign as it was built, or for NLTK and for `daughters` as the whole tree resolves it.
    pub fn sign(&self) -> Option<Structure<'r>> {
        let sign =
            if let Label::Category(sign) = self.origin() { sign } else { self.whole.signs.get(self.position)? };
        Some(Structure::of(self.signature, sign))
    }

    /// From left to right.
    pub fn children(&self) -> impl Iterator<Item = Tree<'r>> + use<'r> {
        let (this, nodes) = (*self, &self.whole.nodes);
        let depth = nodes[self.position].0;
        let below = (self.position + 1..nodes.len()).take_while(move |&position| nodes[position].0 > depth);
        below.filter(move |&position| nodes[position].0 == depth + 1).map(move |position| Tree { position, ..this })
    }

    /// A picture of it.
    pub fn to_svg(&self) -> String {
        picture::svg(&[picture::derivation(self.signature, self.whole, self.position)])
    }

    pub(super) fn new(signature: &'r Signature, whole: &'r chart::Tree) -> Option<Self> {
        (!whole.nodes.is_empty()).then_some(Tree { signature, whole, position: 0 })
    }

    fn origin(&self) -> &'r Label {
        self.whole.nodes[self.position].1.unnamed()
    }
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Tree").field(&self.label()).finish()
    }
}
