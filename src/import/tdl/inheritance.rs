//! What definitions say at a path, before there is a program to ask: an entry's words, a rule's daughters.

use rustc_hash::FxHashSet;

use super::definitions::Definitions;
use crate::syntax::ast::{Expr, Kind};

/// A list that is longer than this is taken to have no end.
const LONGEST: usize = 100;

/// All that is written of one node. A list comes with the number of its items that lie before the node.
pub(super) type Parts<'a> = Vec<(&'a Expr, usize)>;

#[derive(Clone, Copy)]
pub(super) struct Inheritance<'a> {
    pub definitions: &'a Definitions,
    /// Otherwise only what the terms themselves say is found.
    pub inherits: bool,
    /// The features of a list's cell.
    pub first: &'a str,
    pub rest: &'a str,
}

impl<'a> Inheritance<'a> {
    pub fn at(&self, terms: &'a [Expr], path: &[&str]) -> Parts<'a> {
        let parts = terms.iter().map(|term| (term, 0)).collect();
        path.iter().fold(parts, |parts, feature| self.value(parts, feature))
    }

    /// The items of a list, as far as any is mentioned.
    pub fn items(&self, mut list: Parts<'a>) -> Vec<Parts<'a>> {
        let mut items = Vec::new();
        while items.len() < LONGEST {
            let item = self.value(list.clone(), self.first);
            if item.is_empty() {
                break;
            }
            items.push(item);
            list = self.value(list, self.rest);
        }
        items
    }

    pub fn string(&self, parts: &Parts<'a>) -> Option<&'a Expr> {
        conjuncts(parts).find(|part| matches!(&*part.kind, Kind::String(_)))
    }

    /// With what `terms` say at the other places of the node's tags.
    pub fn through_tags(&self, terms: &'a [Expr], mut parts: Parts<'a>) -> Parts<'a> {
        for tag in conjuncts(&parts).collect::<Vec<_>>() {
            let Kind::Variable(name) = &*tag.kind else { continue };
            let types = self.definitions.types.values().flatten().map(|definition| &definition.terms[..]);
            let home = types.chain([terms]).find(|terms| terms.iter().any(|term| term.span.contains(tag.span)));
            for (part, path) in self.places(home.unwrap_or_default()) {
                if matches!(&*part.kind, Kind::Variable(other) if other == name) {
                    parts.extend(self.at(terms, &path));
                }
            }
        }
        parts
    }

    /// Each part of the terms, with the path of the node that it describes.
    pub fn places(&self, terms: &'a [Expr]) -> impl Iterator<Item = (&'a Expr, Vec<&'a str>)> {
        let mut agenda: Vec<_> = terms.iter().map(|term| (term, Vec::new())).collect();
        std::iter::from_fn(move || {
            let (part, path) = agenda.pop()?;
            let cell = |position| [path.clone(), vec![self.rest; position]].concat();
            match &*part.kind {
                Kind::Chain(_, conjuncts) => agenda.extend(conjuncts.iter().map(|part| (part, path.clone()))),
                Kind::Feature(feature, value) => agenda.push((value, [&path[..], &[&feature.text]].concat())),
                Kind::List(items, tail) => {
                    agenda.extend(
                        (0..).zip(items).map(|(position, item)| (item, [cell(position), vec![self.first]].concat())),
                    );
                    agenda.extend(tail.iter().map(|tail| (tail, cell(items.len()))));
                }
                _ => {}
            }
            Some((part, path))
        })
    }

    pub fn value(&self, mut agenda: Parts<'a>, feature: &str) -> Parts<'a> {
        let (mut found, mut seen) = (Parts::new(), FxHashSet::default());
        while let Some((part, skip)) = agenda.pop() {
            match &*part.kind {
                Kind::Chain(_, conjuncts) => agenda.extend(conjuncts.iter().map(|conjunct| (conjunct, 0))),
                Kind::Feature(name, value) if *name.text == *feature => found.push((value, 0)),
                Kind::List(items, tail) if skip == items.len() => agenda.extend(tail.iter().map(|tail| (tail, 0))),
                Kind::List(items, _) if feature == self.first => found.push((&items[skip], 0)),
                Kind::List(..) if feature == self.rest => found.push((part, skip + 1)),
                Kind::Call(ty, _) if self.inherits && seen.insert(&ty.text) => {
                    let definitions = self.definitions.types.get(&ty.text).into_iter().flatten();
                    agenda.extend(definitions.flat_map(|definition| &definition.terms).map(|term| (term, 0)));
                }
                _ => {}
            }
        }
        found
    }
}

fn conjuncts<'a>(parts: &Parts<'a>) -> impl Iterator<Item = &'a Expr> + use<'a> {
    let mut agenda: Vec<_> = parts.iter().map(|&(part, _)| part).collect();
    std::iter::from_fn(move || {
        let part = agenda.pop()?;
        if let Kind::Chain(_, conjuncts) = &*part.kind {
            agenda.extend(conjuncts);
        }
        Some(part)
    })
}
