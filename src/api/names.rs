//! What the names in a grammar mean.

use super::{Grammar, Place};
use crate::grammar::Compiled;
use crate::import::Notation;
use crate::program::{Kind, Relation, Role};
use crate::render::types;
use crate::signature::{ClassId, Feature, Sort};
use crate::source::Span;
use crate::syntax::show;

/// Of a definition, a hover shows so many.
const MOST_LINES: usize = 12;

#[derive(Clone, Copy)]
pub(crate) enum Meaning<'g> {
    Type(ClassId),
    Feature(Feature),
    Relation(&'g Relation),
    /// A macro of ALE, or an instance of TDL.
    Abbreviation(Span),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NameKind {
    Type,
    Feature,
    Relation,
    Abbreviation,
}

impl Grammar {
    /// Each under the name that the grammar writes.
    pub(crate) fn names(&self) -> impl Iterator<Item = (String, Meaning<'_>)> {
        all(&self.compiled)
    }

    /// A name may be a type, a feature and a relation at once. A colon after it tells a feature from the others.
    pub(crate) fn meanings(&self, name: &str, is_before_colon: bool) -> Vec<Meaning<'_>> {
        let (is_tdl, wanted) = (self.compiled.program.signature.writes_tdl, name.to_lowercase());
        let is_feature = |meaning: &Meaning| meaning.kind() == NameKind::Feature;
        let is_it = |(own, meaning): &(String, Meaning)| {
            own == name || (is_tdl || is_before_colon && is_feature(meaning)) && own.to_lowercase() == wanted
        };
        let mut found: Vec<_> = self.names().filter(is_it).map(|(_, meaning)| meaning).collect();
        let looks_like_feature = if is_tdl { name != wanted } else { is_before_colon };
        if found.iter().any(|meaning| is_feature(meaning) == looks_like_feature) {
            found.retain(|meaning| is_feature(meaning) == looks_like_feature);
        }
        found
    }

    /// What a name may hold in its notation, beside letters and digits.
    pub(crate) fn name_marks(&self) -> &'static str {
        match self.compiled.notation {
            Notation::Sortal | Notation::Nltk => "-_",
            Notation::Ale(_) => "_",
            Notation::Tdl(_) => "-_+*?@~",
        }
    }

    /// As a query writes them, and so for the next two.
    pub(crate) fn type_names(&self) -> impl Iterator<Item = &str> {
        self.compiled.program.signature.hierarchy().names()
    }

    pub(crate) fn feature_names(&self) -> impl Iterator<Item = &str> {
        self.compiled.program.signature.feature_names()
    }

    pub(crate) fn callable_names(&self) -> impl Iterator<Item = &str> {
        self.compiled.program.names.names()
    }

    /// Those of its own relations, principles and rules.
    pub(crate) fn statement_names(&self) -> impl Iterator<Item = &str> {
        let relations = self.compiled.program.relations.iter();
        relations
            .filter(|relation| !relation.span.in_library() && !relation.is_auxiliary())
            .map(|relation| &*relation.name)
    }
}

fn all(grammar: &Compiled) -> impl Iterator<Item = (String, Meaning<'_>)> {
    let (program, signature) = (&grammar.program, &grammar.program.signature);
    let (hierarchy, is_native) = (signature.hierarchy(), matches!(grammar.notation, Notation::Sortal));
    let types = hierarchy.names().filter_map(|name| Some((name, hierarchy.find(name)?)));
    let types = types.filter(move |&(_, class)| is_native || !hierarchy[class].span.in_library());
    let features = signature
        .feature_names()
        .filter_map(|name| Some((signature.written(name), Meaning::Feature(signature.feature(name)?))));
    let is_named = move |relation: &&Relation| match relation.kind {
        _ if relation.span.in_library() => {
            is_native && program.names.get(&relation.name, relation.arguments()).is_some()
        }
        Kind::Rule(Role::Phrase | Role::Lexical) | Kind::Principle { .. } => {
            !signature.writes_tdl && grammar.sources.line_at(relation.span).contains(&*relation.name)
        }
        _ => matches!(relation.kind, Kind::Defined | Kind::Stored(_)),
    };
    let relations = program.relations.iter().filter(is_named).map(|relation| {
        (relation.name.trim_start_matches("prolog:").trim_end_matches("()"), Meaning::Relation(relation))
    });
    let abbreviations =
        grammar.notation.abbreviations().into_iter().map(|(name, span)| (name, Meaning::Abbreviation(span)));
    let others = types.map(|(name, class)| (name, Meaning::Type(class))).chain(relations).chain(abbreviations);
    others.map(|(name, meaning)| (name.to_owned(), meaning)).chain(features)
}

impl Meaning<'_> {
    pub fn kind(self) -> NameKind {
        match self {
            Meaning::Type(_) => NameKind::Type,
            Meaning::Feature(_) => NameKind::Feature,
            Meaning::Relation(_) => NameKind::Relation,
            Meaning::Abbreviation(_) => NameKind::Abbreviation,
        }
    }

    pub fn place(self, grammar: &Grammar) -> Option<Place> {
        let signature = &grammar.compiled.program.signature;
        let span = match self {
            Meaning::Type(class) => Some(signature.hierarchy()[class].span),
            Meaning::Feature(feature) => signature.value_declared_at(signature.domain(feature), feature),
            Meaning::Relation(relation) => Some(relation.span),
            Meaning::Abbreviation(span) => Some(span),
        };
        span.map(|span| grammar.place(span))
    }

    pub fn card(self, grammar: &Grammar) -> String {
        let Compiled { program, sources, .. } = &*grammar.compiled;
        let signature = &program.signature;
        let mut spans = match self {
            Meaning::Type(class) => return types::text(&types::card(program, class), sources),
            Meaning::Feature(feature) => {
                let holder = signature.domain(feature);
                let [value, holder] =
                    [signature.value(holder, feature).0, Sort::Type(holder)].map(|sort| show(signature, sort));
                return format!(
                    "{}: {value}\n  appropriate to {holder}",
                    signature.written(signature.feature_name(feature))
                );
            }
            Meaning::Relation(relation) if relation.clauses.is_empty() => {
                return format!("{}/{}", relation.name, relation.arguments());
            }
            Meaning::Relation(relation) => relation.clauses.iter().map(|clause| clause.span).collect(),
            Meaning::Abbreviation(span) => vec![span],
        };
        spans.dedup();
        let mut lines: Vec<_> =
            spans.into_iter().flat_map(|span| sources.quote(span).lines()).take(MOST_LINES + 1).collect();
        lines.iter_mut().skip(MOST_LINES).for_each(|line| *line = "…");
        lines.join("\n")
    }
}
