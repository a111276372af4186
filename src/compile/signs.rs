//! `phonology`, `daughters`, `semantics` and `label`, checked against the signature and against the grammar's way of parsing.

use super::control::to_pattern;
use super::description::{Description, Form};
use super::each::Collection;
use super::resolve::{Context, Resolver};
use crate::program::{Phrases, Signs};
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{FeaturePath, Name, Statement};
use crate::syntax::show;

/// What the type declarations say of the items of lists, each under the name of its type.
pub(super) type Typed = [(Name, Description)];

/// With the place of the `phonology` statement, if the grammar is to be parsed from its principles.
pub(super) fn resolve(
    resolver: &mut Resolver,
    (statements, typed): (&[Statement], &Typed),
    phrases: &Phrases,
) -> (Signs, Option<Span>) {
    let (mut signs, errors) = (Signs::default(), resolver.diagnostics.errors());
    let (mut phonology, mut semantics, mut daughters, mut compact) = (None, None, Vec::new(), None);
    let twice = |name: &str, second: Span, first: Span| {
        Diagnostic::error(format!("the grammar has two `{name}` statements")).at(second).also(first, "the first")
    };
    for statement in statements {
        match statement {
            Statement::Phonology(path) if let Some(first) = phonology => {
                resolver.diagnostics.push(twice("phonology", path.span, first));
            }
            Statement::Semantics(paths) if let Some(first) = semantics => {
                resolver.diagnostics.push(twice("semantics", paths[0].span, first));
            }
            Statement::Semantics(paths) => {
                semantics = Some(paths[0].span);
                let ends = paths.iter().filter_map(|path| resolver.follow(path, Sort::TOP, typed));
                signs.semantics = ends.map(|end| end.features).collect();
            }
            Statement::Phonology(path) => {
                phonology = Some(path.span);
                signs.phonology = resolver.path_to_words(path, typed).unwrap_or_default();
            }
            Statement::Daughters(paths) => daughters.extend(paths),
            Statement::Compact(description) => compact = compact.or(Some(description.span)),
            Statement::Label(text, description) => {
                let description = resolver.description_in(Context::Label, description);
                signs.labels.push((text.text.clone(), to_pattern(resolver.signature, &description, 0)));
                resolver.end_statement();
            }
            _ => {}
        }
    }
    let mut places = Vec::new();
    for path in &daughters {
        let Some(features) = resolver.path_to_daughters(path, &signs, typed) else { continue };
        let overlaps = |other: &Vec<Feature>| other.starts_with(&features) || features.starts_with(other);
        if let Some(other) = signs.daughters.iter().position(overlaps) {
            let error = Diagnostic::error("two paths to daughters are the same, or one goes on from the other");
            resolver.diagnostics.push(error.at(path.span).also(places[other], "the other"));
        }
        signs.daughters.push(features);
        places.push(path.span);
    }

    let has_parser = !phrases.rules.is_empty()
        || statements.iter().filter_map(Statement::as_chr).any(|rule| rule.arrow.is_grammatical)
        || statements.iter().filter_map(Statement::as_clause).any(|clause| clause.is_start());
    let daughters = daughters.first().map(|path| path.span);
    let Some(first) = phonology.or(daughters).or(compact) else { return (signs, None) };
    let lacks = |missing: &str, example: &str| {
        Diagnostic::error(format!("parsing from principles needs a `{missing}` statement too")).at(first).help(example)
    };
    let complaint = match (phonology, daughters) {
        _ if !resolver.trees.is_empty() && !has_parser => {
            Diagnostic::error("the signs of a dependency grammar have no daughters and no phonology").at(first)
        }
        _ if has_parser => {
            let warning = Diagnostic::warning("`compact` has no effect, because the grammar says how to parse");
            resolver.diagnostics.extend(compact.map(|span| warning.at(span)));
            return (signs, None);
        }
        _ if resolver.has_unread() => return (signs, None),
        (None, _) => lacks("phonology", "name the path to a sign's list of words, as in `phonology phon.`"),
        (_, None) => lacks("daughters", "name the paths to them, as in `daughters head-dtr, comp-dtrs.`"),
        _ if phrases.roots.is_empty() => lacks("root", "say what a sentence is, as in `root head:verb & subcat:[].`"),
        _ => return (signs, phonology.filter(|_| resolver.diagnostics.errors() == errors)),
    };
    resolver.diagnostics.push(complaint);
    (signs, None)
}

/// All that has a phonology.
pub(super) fn sort_of_signs(signature: &Signature, signs: &Signs) -> Sort {
    signs.phonology.first().map_or(Sort::TOP, |&feature| Sort::Type(signature.domain(feature)))
}

/// What the declarations allow as items of the list under this feature.
pub(super) fn items(signature: &Signature, typed: &Typed, holder: Sort, feature: Feature) -> Sort {
    let applies =
        |name: &Name| signature.named(&name.text).is_some_and(|ty| signature.subsumes(Sort::Type(ty), holder));
    let mut agenda: Vec<_> = typed.iter().filter(|(name, _)| applies(name)).map(|(_, said)| said).collect();
    let mut allowed = Sort::TOP;
    while let Some(description) = agenda.pop() {
        match &description.form {
            Form::And(parts) => agenda.extend(parts),
            Form::Feature(own, value) if *own == feature => agenda.push(value),
            Form::Each(Collection::List, _, item) => allowed = signature.meet(allowed, item.bound(signature)),
            _ => {}
        }
    }
    allowed
}

/// Where a path leads, by appropriateness.
struct End {
    features: Vec<Feature>,
    value: Sort,
    /// If the value is a list.
    items: Sort,
}

impl End {
    fn has_items(&self, signature: &Signature, wanted: Sort) -> bool {
        signature.overlap(self.value, Sort::Type(TypeId::NE_LIST)) && signature.overlap(self.items, wanted)
    }

    fn complaint(&self, signature: &Signature, wanted: &str, span: Span) -> Diagnostic {
        let found = match self.items {
            Sort::TOP => show(signature, self.value),
            items => format!("list({})", show(signature, items)),
        };
        Diagnostic::error(format!("this path leads to no {wanted}")).label(span, format!("its value is `{found}`"))
    }
}

impl Resolver<'_> {
    fn path_to_words(&mut self, path: &FeaturePath, typed: &Typed) -> Option<Vec<Feature>> {
        let end = self.follow(path, Sort::TOP, typed)?;
        if !end.has_items(self.signature, Sort::Type(TypeId::STRING)) {
            self.diagnostics.push(end.complaint(self.signature, "list of words", path.span));
            return None;
        }
        Some(end.features)
    }

    fn path_to_daughters(&mut self, path: &FeaturePath, signs: &Signs, typed: &Typed) -> Option<Vec<Feature>> {
        let (signature, sort) = (self.signature, sort_of_signs(self.signature, signs));
        let end = self.follow(path, sort, typed)?;
        let others = [Sort::LIST, Sort::Type(TypeId::BAG)];
        let single = signature.without(signature.meet(end.value, sort), signature.join(others));
        if signature.is_featureless(single) && (signature.is_featureless(end.items) || !end.has_items(signature, sort))
        {
            let error = end.complaint(signature, "sign, and to no list of signs", path.span);
            let phonology = signs.phonology.first().map(|&feature| signature.feature_name(feature));
            let note = phonology.map(|name| format!("a sign is what has the feature `{name}`"));
            self.diagnostics.push(note.into_iter().fold(error, Diagnostic::note));
            return None;
        }
        Some(end.features)
    }

    fn follow(&mut self, path: &FeaturePath, start: Sort, typed: &Typed) -> Option<End> {
        let (signature, mut end) = (self.signature, End { features: Vec::new(), value: start, items: Sort::TOP });
        for name in &path.features {
            let feature = self.feature(name)?;
            let holder = signature.meet(end.value, Sort::Type(signature.domain(feature)));
            let (Sort::Type(ty), false) = (holder, holder == Sort::BOTTOM) else {
                let message =
                    format!("nothing of type `{}` has the feature `{}`", show(signature, end.value), name.text);
                self.diagnostics.push(Diagnostic::error(message).at(name.span));
                return None;
            };
            end.features.push(feature);
            (end.value, end.items) = (signature.value(ty, feature).0, items(signature, typed, holder, feature));
        }
        Some(end)
    }
}
