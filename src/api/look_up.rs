//! What a grammar says of a type, a word or a relation.

use itertools::Itertools;

use super::{Error, Grammar, Input, Message, Place, Session, normalise};
use crate::budget::{self, PATIENCE};
use crate::chart::Parser;
use crate::engine::Answer;
use crate::inquiry::{Detail, Ending, Workspace};
use crate::program::{Clause, Kind, Relation};
use crate::reading::Reading;
use crate::render::failure::Work;
use crate::render::picture::{self, Figure};
use crate::render::{avm, listing, types};
use crate::signature::ClassId;
use crate::source::Span;
use crate::store::Recording;
use crate::syntax::quote_string;
pub(crate) use crate::syntax::{is_unfinished, quote_name};

/// A sign of a word, or a statement that names it.
pub(crate) struct Entry {
    /// What is to be said of it beside its place, such as its stem.
    pub heading: String,
    pub place: Option<Place>,
    sign: Option<Answer>,
}

impl Entry {
    pub fn figure(&self, grammar: &Grammar) -> Option<Figure> {
        Some(picture::sign(grammar.compiled.program.code(), self.sign.as_ref()?))
    }

    fn text(&self, grammar: &Grammar, width: usize) -> String {
        let place = self.place.as_ref().map(Place::to_string);
        let heading = [self.heading.clone()].into_iter().chain(place).filter(|part| !part.is_empty()).join(", ");
        let body = match &self.sign {
            Some(sign) => avm::answer(grammar.compiled.program.code(), sign, None, width),
            None => self.place.as_ref().map_or("", Place::text).into(),
        };
        if heading.is_empty() { body } else { format!("% {heading}\n{body}") }
    }
}

impl Grammar {
    fn class(&self, name: &str) -> Result<ClassId, Error> {
        Ok(types::find(&self.compiled.program.signature, &normalise(name))?)
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        Place::new(span, &self.compiled.sources)
    }

    pub(crate) fn type_card(&self, name: &str) -> Result<types::Card<'_>, Error> {
        Ok(types::card(&self.compiled.program, self.class(name)?))
    }

    pub(crate) fn type_text(&self, name: &str) -> Result<String, Error> {
        Ok(types::text(&self.type_card(name)?, &self.compiled.sources))
    }

    /// The hierarchy under a type, indented.
    pub(crate) fn outline(&self, top: &str) -> Result<String, Error> {
        Ok(types::outline(&self.compiled.program.signature, self.class(top)?))
    }

    pub(crate) fn hierarchy(&self, top: &str) -> Result<Figure, Error> {
        Ok(picture::hierarchy(&self.compiled.program.signature, self.class(top)?))
    }

    pub(crate) fn neighbourhood(&self, name: &str) -> Result<Figure, Error> {
        Ok(picture::neighbourhood(&self.compiled.program.signature, self.class(name)?))
    }

    pub(crate) fn constraint(&self, card: &types::Card) -> Option<Figure> {
        picture::constraint(self.compiled.program.code(), card)
    }

    /// See [`types::search`].
    pub(crate) fn find_types(&self, text: &str) -> Vec<&str> {
        types::search(&self.compiled.program.signature, &normalise(text))
    }

    /// Those of the lexicon that start so, in order. The forms that lexical rules spell are not among them.
    pub(crate) fn words_starting(&self, start: &str) -> Vec<&str> {
        let start = normalise(start).to_lowercase();
        let words = self.compiled.words().into_iter().flat_map(|words| words.all());
        words.filter(|word| word.to_lowercase().starts_with(&start)).sorted_unstable().collect()
    }

    /// A relation, principle or rule as it was compiled.
    pub(crate) fn clauses(&self, name: &str) -> Result<String, Error> {
        let grammar = &self.compiled;
        let name = name
            .rsplit_once('/')
            .filter(|(_, arity)| arity.parse::<usize>().is_ok())
            .map_or(name, |(name, _)| name)
            .trim_matches('\'');
        let known = grammar
            .program
            .relations
            .iter()
            .filter(|relation| !relation.clauses.is_empty())
            .map(|relation| &*relation.name);
        Some(listing::named(&grammar.program, &grammar.sources, name))
            .filter(|text| !text.is_empty())
            .ok_or_else(|| Message::unknown("relation", name, known).into())
    }
}

impl Session {
    /// Without the forms that lexical rules spell.
    pub(crate) fn words(&self) -> Result<Vec<String>, Error> {
        self.options.bound(Work::Search, || Ok(self.grammar.compiled.words()?.all().map(String::from).collect()))?
    }

    /// The signs of a word. Where the grammar has no entries, also the statements that name it.
    pub(crate) fn entries(&self, word: &str) -> Result<Vec<Entry>, Error> {
        self.options.bound(Work::Search, || self.describe(word.trim_matches('"')))?
    }

    pub(crate) fn entries_text(&self, word: &str, width: usize) -> Result<String, Error> {
        let entries = self.entries(word)?;
        self.options.bound(Work::Printing, || match &entries[..] {
            [] => format!("\"{}\" has no entry", word.trim_matches('"')),
            _ => entries.iter().map(|entry| entry.text(&self.grammar, width)).join("\n\n"),
        })
    }

    /// A grammar with its own parser has no entries. But a relation of one argument that names the word is likely to give its signs.
    fn signs_by_search(&self, form: &str) -> Vec<Entry> {
        const MOST_SIGNS: u64 = 10;
        let (program, word) = (&self.grammar.compiled.program, quote_string(form));
        let names_it = |clause: &Clause| clause.names(&program.signature, program.signature.symbol(form));
        let is_lexicon = |own: &&Relation| matches!(own.kind, Kind::Defined) && own.has_result && own.arguments() == 1;
        let lexicons = program.relations.iter().filter(is_lexicon).filter(|own| !own.span.in_library());
        let (naming, others): (Vec<_>, Vec<_>) = lexicons.partition(|own| own.clauses.iter().any(names_it));
        let queries = naming.into_iter().chain(others).flat_map(|own| {
            [format!("{}({word})", quote_name(&own.name)), format!("{}([{word}])", quote_name(&own.name))]
        });
        // A macro takes any argument, so it gives the same for a word that the grammar cannot have.
        let answers = |query: &str| {
            let ask = || {
                Some(self.pose(Input::Query(query)).ok()?.0.first(
                    &mut Workspace::new(program, self.options.settings),
                    MOST_SIGNS,
                    Detail::Answer,
                ))
            };
            budget::briefly(PATIENCE / 20, ask).flatten().unwrap_or_default()
        };
        let mut queries = queries.take_while(|_| budget::check().is_ok());
        let signs = queries.find_map(|query| {
            let found = answers(&query);
            (!found.is_empty() && answers(&query.replace(&word, "\" \"")).is_empty()).then_some((query, found))
        });
        let Some((query, signs)) = signs else { return Vec::new() };
        let entry =
            |sign: Reading| Entry { heading: query.clone(), place: None, sign: Some(sign.answer.without_conditions()) };
        signs.into_iter().map(entry).collect()
    }

    fn describe(&self, word: &str) -> Result<Vec<Entry>, Error> {
        let (grammar, inquiry) = (&self.grammar.compiled, self.pose(Input::Sentence(word))?.0);
        if !inquiry.unknown_words().is_empty() {
            return Err(Message::unknown("word", word, grammar.words()?.all()).into());
        }
        let (program, code, form) = (&grammar.program, inquiry.code(), inquiry.words().join(" "));
        let signs =
            Parser::new(code, self.options.settings, Recording::Off).and_then(|mut parser| parser.signs(Some(&form)));
        let signs = signs.map_err(|stop| Ending::after(stop, code).error(&grammar.sources))?;
        let mut parts = Vec::new();
        for sign in signs {
            let is_listed = !program.licenses_words();
            parts.push(Entry {
                heading: if is_listed && sign.stem != form { format!("from \"{}\"", sign.stem) } else { String::new() },
                place: is_listed.then(|| self.grammar.place(code.relation(sign.entry).span)),
                sign: Some(Answer::of_snapshot(&sign.snapshot, code)),
            });
        }
        if program.start.is_some() {
            parts.extend(self.signs_by_search(&form));
        }
        if program.phrases.entries.is_empty() {
            let (symbol, clauses) =
                (program.signature.symbol(&form), program.relations.iter().flat_map(|relation| &relation.clauses));
            let clauses = clauses.filter(|clause| clause.names(&program.signature, symbol));
            let rules = program
                .chr
                .rules
                .iter()
                .filter(|rule| rule.heads.iter().flat_map(|head| &head.words).any(|words| words.contains(&symbol)));
            let mut spans: Vec<_> = clauses.map(|clause| clause.span).chain(rules.map(|rule| rule.body.span)).collect();
            spans.sort_unstable();
            spans.dedup();
            let statement = |span| Entry { heading: String::new(), place: Some(self.grammar.place(span)), sign: None };
            parts.extend(spans.into_iter().map(statement));
        }
        Ok(parts)
    }
}
