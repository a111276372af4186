//! What the names in a grammar mean: hover, definitions and completion, for any editor.

use std::ops::Range;

use super::{Grammar, Place, normalise};
use crate::engine::DryRun;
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
enum Meaning<'g> {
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

/// The name at a place in a line, which is empty between two names.
pub(crate) struct Cursor<'g> {
    grammar: &'g Grammar,
    name: String,
    /// As far as the place.
    pub start: String,
    /// Of the name, in UTF-16 units.
    pub columns: Range<usize>,
    /// A colon follows, as after a feature.
    is_before_colon: bool,
}

impl<'g> Cursor<'g> {
    /// The column is in UTF-16 units.
    pub fn new(grammar: &'g Grammar, line: &str, column: usize) -> Self {
        let (marks, mut passed) = (grammar.name_marks(), 0);
        let is_part = |letter: char| {
            letter.is_alphanumeric() || marks.contains(letter) || unicode_normalization::char::is_combining_mark(letter)
        };
        let is_past = |letter: char| {
            passed += letter.len_utf16();
            passed > column
        };
        let at = line.find(is_past).unwrap_or(line.len());
        let (first, last) =
            (line[..at].trim_end_matches(is_part).len(), line.len() - line[at..].trim_start_matches(is_part).len());
        let [start, end] = [first, last].map(|byte| line[..byte].encode_utf16().count());
        Cursor {
            grammar,
            name: normalise(&line[first..last]),
            start: normalise(&line[first..at]),
            columns: start..end,
            is_before_colon: line[last..].strip_prefix(':').is_some_and(|rest| !rest.starts_with([':', '=', '+', '<'])),
        }
    }

    pub fn definitions(&self) -> Vec<Place> {
        self.meanings().filter_map(|meaning| meaning.place(self.grammar)).collect()
    }

    /// What the grammar says of the name, as text in fixed columns.
    pub fn hover(&self) -> Option<String> {
        let cards: Vec<_> = self.meanings().map(|meaning| meaning.card(self.grammar)).collect();
        (!cards.is_empty()).then(|| cards.join("\n\n"))
    }

    /// The names that start as this one does, in order.
    pub fn completions(&self) -> Vec<(String, NameKind)> {
        let start = self.start.to_lowercase();
        let names = self.grammar.names().filter(|(name, _)| name.to_lowercase().starts_with(&start));
        let mut found: Vec<_> = names.map(|(name, meaning)| (name, meaning.kind())).collect();
        found.sort_by(|(a, _), (b, _)| a.cmp(b));
        found.dedup();
        found
    }

    fn meanings(&self) -> impl Iterator<Item = Meaning<'g>> {
        self.grammar.meanings(&self.name, self.is_before_colon).into_iter()
    }
}

impl Grammar {
    /// Each under the name that the grammar writes.
    fn names(&self) -> impl Iterator<Item = (String, Meaning<'_>)> {
        all(&self.compiled)
    }

    /// A name may be a type, a feature and a relation at once. A colon after it tells a feature from the others.
    fn meanings(&self, name: &str, is_before_colon: bool) -> Vec<Meaning<'_>> {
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
    fn name_marks(&self) -> &'static str {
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
    fn kind(self) -> NameKind {
        match self {
            Meaning::Type(_) => NameKind::Type,
            Meaning::Feature(_) => NameKind::Feature,
            Meaning::Relation(_) => NameKind::Relation,
            Meaning::Abbreviation(_) => NameKind::Abbreviation,
        }
    }

    fn place(self, grammar: &Grammar) -> Option<Place> {
        let signature = &grammar.compiled.program.signature;
        let span = match self {
            Meaning::Type(class) => Some(signature.hierarchy()[class].span),
            Meaning::Feature(feature) => signature.value_declared_at(signature.domain(feature), feature),
            Meaning::Relation(relation) => Some(relation.span),
            Meaning::Abbreviation(span) => Some(span),
        };
        span.map(|span| grammar.place(span))
    }

    fn card(self, grammar: &Grammar) -> String {
        let Compiled { program, sources, .. } = &*grammar.compiled;
        let signature = &program.signature;
        let mut spans = match self {
            Meaning::Type(class) => return types::text(&types::card(program, class), sources),
            Meaning::Feature(feature) => {
                let holder = signature.domain(feature);
                let value =
                    types::value(signature, (holder, DryRun::new(program).most_general(holder).as_ref()), feature);
                let [value, holder] = [value, Sort::Type(holder)].map(|sort| show(signature, sort));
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
