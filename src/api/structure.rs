//! A feature structure that can be walked.

use std::fmt;

use crate::engine::fingerprint;
use crate::render::term;
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::store::{Frozen, Keep, NodeId, Store};
use crate::syntax::show;

/// A node of a feature structure. It displays as a term of the language.
///
/// A structure may share values and may be cyclic, so a walk should note each node's [`Identity`].
/// A value that nothing has mentioned is there all the same, with the type that its holder's declaration gives it.
///
/// ```
/// # use sortal::{Grammar, Options, Session};
/// let grammar = Grammar::from_text(
///     "type num = sing ; plur.
///      type agr { num: num }.
///      type sign { phon: list, agr: agr, subj: agr }.",
/// )?;
/// let answers = Session::new(&grammar, &Options::default()).query(r#"phon:["dogs", 2] & agr:(A & num:plur) & subj:A"#)?;
/// let sign = answers[0].structure();
///
/// assert_eq!(sign.type_name(), "sign");
/// assert_eq!(sign.features().iter().map(|(name, _)| *name).collect::<Vec<_>>(), ["phon", "agr", "subj"]);
/// assert!(sign.get("subj.num").unwrap().is_a("num"));
/// assert_eq!(sign.get("agr").unwrap().identity(), sign.get("subj").unwrap().identity());
///
/// let words = sign.get("phon").unwrap().items().unwrap();
/// assert_eq!((words[0].as_str(), words[1].as_int()), (Some("dogs"), Some(2)));
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Structure<'r> {
    signature: &'r Signature,
    frozen: &'r Frozen,
    sort: Sort,
    /// The node itself, or the last one on the way that has been made.
    node: NodeId,
    /// For a value that has not been made, a hash of the path from that node.
    implied: Option<u128>,
}

/// The same for two [`Structure`]s of one reading just if they are one object. Equal constants are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity(Result<(NodeId, Option<u128>), Sort>);

impl<'r> Structure<'r> {
    /// Its type as the language writes it: a name, several with `;` or `&`, a string or an integer.
    pub fn type_name(&self) -> String {
        show(self.signature, self.sort)
    }

    /// Whether it is known to be of the type with this name.
    pub fn is_a(&self, name: &str) -> bool {
        self.signature.named(name).is_some_and(|ty| self.signature.subsumes(Sort::Type(ty), self.sort))
    }

    /// The string that it is. A constant of an untyped grammar is one.
    pub fn as_str(&self) -> Option<&'r str> {
        if let Sort::Str(symbol) = self.sort { Some(self.signature.text(symbol)) } else { None }
    }

    /// The integer that it is.
    pub fn as_int(&self) -> Option<i64> {
        if let Sort::Int(int) = self.sort { Some(int) } else { None }
    }

    /// Its features in the order of the grammar, with their values.
    pub fn features(&self) -> Vec<(&'r str, Structure<'r>)> {
        let made = self.made().map_or(&[][..], |node| self.frozen.arcs(node));
        let mut features = if let Sort::Type(ty) = self.sort { self.signature.features_of(ty) } else { Vec::new() };
        features.extend(made.iter().map(|arc| arc.feature));
        features.sort_unstable();
        features.dedup();
        let named = |feature: Feature| Some((self.signature.feature_name(feature), self.value(feature)?));
        features.into_iter().filter(|feature| feature.has_name()).filter_map(named).collect()
    }

    /// The value of a feature, or of a path such as `synsem.loc.cat`, in any letter case.
    pub fn get(&self, path: &str) -> Option<Structure<'r>> {
        steps(path).try_fold(*self, |holder, name| holder.value(feature(self.signature, name)?))
    }

    /// The items of a list, as far as they are known, or of a bag. `None` for anything else.
    pub fn items(&self) -> Option<Vec<Structure<'r>>> {
        if self.signature.subsumes(Sort::Type(TypeId::BAG), self.sort) {
            let several = (0..).map_while(|position| self.frozen.value(self.made()?, Feature::item(position)));
            let several = several.map(|item| Structure::new(self.signature, self.frozen, item));
            return Some(self.value(Feature::ITEM).into_iter().chain(several).collect());
        }
        let is_of = |cell: &Structure, ty| self.signature.subsumes(Sort::Type(ty), cell.sort);
        let cells = std::iter::successors(Some(*self), |cell| cell.made().and(cell.value(Feature::TL)));
        // A list with more cells than there are nodes is a cycle.
        let cells = cells.take(self.frozen.len() + 1).take_while(|cell| is_of(cell, TypeId::NE_LIST));
        is_of(self, TypeId::LIST).then(|| cells.filter_map(|cell| cell.value(Feature::HD)).collect())
    }

    /// The label and the arguments of a term.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session};
    /// let answers = Session::new(&Grammar::from_text("")?, &Options::default()).query(r#"#sleep("kim")"#)?;
    /// let (label, arguments) = answers[0].structure().as_term().unwrap();
    /// assert_eq!((label.as_str(), arguments[0].as_str()), (Some("sleep"), Some("kim")));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn as_term(&self) -> Option<(Structure<'r>, Vec<Structure<'r>>)> {
        let arguments = (0..self.signature.arity(self.sort)?).map(|position| self.value(Feature::argument(position)));
        self.value(Feature::LABEL).zip(arguments.collect())
    }

    /// What tells it from the other objects of its reading.
    pub fn identity(&self) -> Identity {
        let has_identity =
            matches!(self.sort, Sort::Type(ty) if ty == TypeId::SET || self.signature.is_intensional(ty));
        let is_constant = self.signature.is_species(self.sort) && self.signature.is_featureless(self.sort);
        Identity(if is_constant && !has_identity { Err(self.sort) } else { Ok((self.node, self.implied)) })
    }

    pub(super) fn new(signature: &'r Signature, frozen: &'r Frozen, node: NodeId) -> Self {
        Structure { signature, frozen, sort: frozen.sort(node), node, implied: None }
    }

    /// The first root.
    pub(super) fn of(signature: &'r Signature, frozen: &'r Frozen) -> Self {
        Structure::new(signature, frozen, frozen.roots()[0])
    }

    /// A copy of which it is the root.
    pub(super) fn alone(&self) -> Frozen {
        let (mut store, mut roots) = (Store::new(self.signature, Sort::BOTTOM), Vec::new());
        self.made().into_iter().for_each(|node| store.thaw(&self.frozen.rooted_at(node), &mut roots));
        let root = roots.pop().unwrap_or_else(|| store.make(self.sort));
        store.freeze(&[root], Keep::Value)
    }

    fn made(&self) -> Option<NodeId> {
        self.implied.is_none().then_some(self.node)
    }

    fn value(&self, feature: Feature) -> Option<Structure<'r>> {
        if let Some(value) = self.made().and_then(|node| self.frozen.value(node, feature)) {
            return Some(Structure::new(self.signature, self.frozen, value));
        }
        // A record of an untyped grammar may have any feature, and has only those that were mentioned.
        let is_declared = !self.signature.overlap(self.sort, Sort::Type(TypeId::RECORD))
            && self.signature.subsumes(Sort::Type(self.signature.domain(feature)), self.sort);
        let (Sort::Type(ty), true) = (self.sort, is_declared) else { return None };
        let implied = Some(fingerprint(&(self.implied, feature)));
        Some(Structure { sort: self.signature.value(ty, feature).0, implied, ..*self })
    }
}

pub(super) fn steps(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', ':', '|']).map(|name| name.trim().trim_matches('\''))
}

/// In any letter case.
pub(super) fn feature(signature: &Signature, name: &str) -> Option<Feature> {
    let similar = || signature.feature_names().find(|known| known.to_lowercase() == name.to_lowercase());
    signature.feature(name).or_else(|| signature.feature(similar()?))
}

impl fmt::Display for Structure<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let text = self.made().map(|node| term::value(self.signature, self.frozen, node));
        formatter.write_str(&text.unwrap_or_else(|| self.type_name()))
    }
}

impl fmt::Debug for Structure<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
