//! What a grammar says of a type, a word or a relation.

use super::{Error, Grammar, Input, Message, Place, Session, normalise};
use crate::chart::Parser;
use crate::engine::Answer;
use crate::inquiry::Ending;
use crate::program::Op;
use crate::render::failure::Work;
use crate::render::picture::{self, Figure};
use crate::render::{avm, listing, types};
use crate::signature::{ClassId, Sort};
use crate::source::Span;
use crate::store::Recording;
pub(crate) use crate::syntax::{is_unfinished, quote_name};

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
    pub(crate) fn entries(&self, word: &str, width: usize) -> Result<String, Error> {
        self.options.bound(Work::Search, || self.describe(word.trim_matches('"'), width))?
    }

    fn describe(&self, word: &str, width: usize) -> Result<String, Error> {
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
            let (place, answer) =
                (grammar.sources.place(code.relation(sign.entry).span), Answer::of_snapshot(&sign.snapshot, code));
            let stem = if sign.stem == form { String::new() } else { format!("from \"{}\", ", sign.stem) };
            let heading = if program.licenses_words() { String::new() } else { format!("% {stem}{place}\n") };
            parts.push(heading + &avm::answer(code, &answer, None, width));
        }
        if program.phrases.entries.is_empty() {
            let (symbol, clauses) =
                (program.signature.symbol(&form), program.relations.iter().flat_map(|relation| &relation.clauses));
            let names_it =
                |op: &Op| matches!(*op, Op::Make(_, sort) | Op::Narrow(_, sort) if sort == Sort::Str(symbol));
            let clauses = clauses
                .filter(|clause| clause.head.iter().chain(&clause.body).any(|instruction| names_it(&instruction.op)));
            let rules = program
                .chr
                .rules
                .iter()
                .filter(|rule| rule.heads.iter().flat_map(|head| &head.words).any(|words| words.contains(&symbol)));
            let mut spans: Vec<_> = clauses.map(|clause| clause.span).chain(rules.map(|rule| rule.body.span)).collect();
            spans.sort_unstable();
            spans.dedup();
            parts.extend(
                spans
                    .into_iter()
                    .map(|span| format!("% {}\n{}", grammar.sources.place(span), grammar.sources.quote(span))),
            );
        }
        Ok(if parts.is_empty() { format!("\"{form}\" has no entry") } else { parts.join("\n\n") })
    }
}
