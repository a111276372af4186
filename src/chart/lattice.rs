//! A parser's input: tokens between vertices. Several may leave one vertex, as the spellings of a word do.

use std::ops::Range;
use std::sync::Arc;

use super::Stretch;
use crate::budget;
use crate::program::{Code, InputToken, RelationId, Word};
use crate::signature::{Signature, Symbol};
use crate::source::Span;
use crate::store::Frozen;

pub(crate) struct Lattice {
    /// By the vertex at which they start. A token ends at a later one, and none starts at the last.
    tokens: Vec<Vec<Token>>,
    /// Those that a mapping rule has removed for good, each with its start and that rule.
    pub removed: Vec<(usize, Token, RelationId)>,
}

pub(crate) struct Token {
    /// What is looked up.
    pub spelling: Symbol,
    pub end: usize,
    /// Where it stands in the input, if that is known.
    pub characters: Option<Range<usize>>,
    pub detail: Option<Arc<TokenDetail>>,
}

/// What a token has beyond its spelling, if it was mapped or given in a lattice.
pub(crate) struct TokenDetail {
    pub id: usize,
    pub form: String,
    pub structure: Option<Frozen>,
    /// See [`InputToken::inflection`].
    pub inflection: Option<Vec<String>>,
    /// The mapping rule that made it.
    pub made_by: Option<RelationId>,
}

impl Lattice {
    /// The words in a row. `typed` has the text of each, which is looked for in the sentence.
    pub fn chain(words: &[Word], typed: &[&str], sentence: &str) -> Lattice {
        let mut finder = Finder { rest: sentence, position: 0, has_lost_track: false };
        let tokens = |(end, (word, text)): (usize, (&Word, &&str))| {
            budget::tick();
            let characters = finder.find(text);
            word.iter().map(|&spelling| Token { spelling, end, characters: characters.clone(), detail: None }).collect()
        };
        Lattice { tokens: (1..).zip(words.iter().zip(typed)).map(tokens).collect(), removed: Vec::new() }
    }

    /// For tokens without structures, each with its spellings. Their vertices are numbered from 0 without a gap.
    pub fn plain(input: &[InputToken], spellings: impl Fn(&str) -> Word) -> Lattice {
        let mut lattice = Lattice::empty(input.iter().map(|token| token.vertices.end).max().unwrap_or(0));
        for InputToken { id, vertices, form, characters, inflection, .. } in input {
            budget::tick();
            let detail = inflection.is_some().then(|| {
                Arc::new(TokenDetail {
                    id: *id,
                    form: form.clone(),
                    structure: None,
                    inflection: inflection.clone(),
                    made_by: None,
                })
            });
            for spelling in spellings(form) {
                lattice.add(
                    vertices.start,
                    Token { spelling, end: vertices.end, characters: characters.clone(), detail: detail.clone() },
                );
            }
        }
        lattice
    }

    pub(super) fn empty(last_vertex: usize) -> Lattice {
        Lattice { tokens: std::iter::repeat_with(Vec::new).take(last_vertex).collect(), removed: Vec::new() }
    }

    pub(super) fn add(&mut self, start: usize, token: Token) {
        self.tokens[start].push(token);
    }

    /// Each with its start.
    pub fn tokens(&self) -> impl Iterator<Item = (usize, &Token)> {
        self.tokens.iter().enumerate().flat_map(|(start, own)| own.iter().map(move |token| (start, token)))
    }

    /// For a trace: each token with details, and the rule that made it.
    pub fn lines<'a>(&'a self, code: Code<'a>) -> impl Iterator<Item = (String, Option<Span>)> {
        self.tokens().filter_map(move |(start, token)| {
            let detail = token.detail.as_ref()?;
            let line = format!("token {} \"{}\"", Stretch::from(start..token.end), detail.form);
            Some((line, detail.made_by.map(|rule| code.relation(rule).span)))
        })
    }

    /// Whether it is more than a row of words.
    pub fn is_rich(&self) -> bool {
        self.tokens().any(|(start, token)| token.detail.is_some() || token.end > start + 1)
    }

    /// For showing it as a row: the shortest token from each vertex.
    pub fn words(&self, signature: &Signature) -> Vec<Word> {
        let shortest = |own: &Vec<Token>| own.iter().min_by_key(|token| token.end).map(|token| token.spelling);
        self.tokens.iter().map(|own| Word::from_buf([shortest(own).unwrap_or_else(|| signature.symbol("…"))])).collect()
    }

    /// For words that were not typed as a sentence.
    pub fn of_words(signature: &Signature, words: &[&str]) -> Lattice {
        let symbols: Vec<_> = words.iter().map(|word| Word::from_buf([signature.symbol(word)])).collect();
        Lattice::chain(&symbols, words, &words.join(" "))
    }

    pub fn last_vertex(&self) -> usize {
        self.tokens.len()
    }

    pub fn tokens_from(&self, vertex: usize) -> &[Token] {
        self.tokens.get(vertex).map_or(&[], |tokens| tokens)
    }

    /// From the first character of a token that starts the span to the last of one that ends it.
    pub(super) fn characters(&self, span: &Range<usize>) -> Option<Range<usize>> {
        let last =
            span.clone().rev().flat_map(|vertex| self.tokens_from(vertex)).find(|token| token.end == span.end)?;
        Some(self.tokens_from(span.start).first()?.characters.as_ref()?.start..last.characters.as_ref()?.end)
    }
}

/// The last vertex that these stretches lead to from the first, unless that is `last`. They are in the order of their starts.
pub(crate) fn first_gap(last: usize, stretches: impl IntoIterator<Item = [usize; 2]>) -> Option<usize> {
    let mut is_reached = vec![false; last + 1];
    is_reached[0] = true;
    stretches.into_iter().for_each(|[start, end]| is_reached[end] |= is_reached[start]);
    is_reached.iter().rposition(|&is_reached| is_reached).filter(|&furthest| furthest < last)
}

struct Finder<'a> {
    rest: &'a str,
    /// Of the rest, in characters.
    position: usize,
    /// The last token was not found, so the next may lie beyond some letters.
    has_lost_track: bool,
}

impl Finder<'_> {
    fn find(&mut self, token: &str) -> Option<Range<usize>> {
        /// So that a sentence which is all rewritten takes linear time.
        const FARTHEST: usize = 1000;
        let (mut rest, length) = (self.rest.chars(), token.chars().count());
        for start in self.position..self.position + FARTHEST {
            let mut after = rest.clone();
            if token.chars().all(|own| after.next().is_some_and(|typed| typed.to_lowercase().eq(own.to_lowercase()))) {
                *self = Finder { rest: after.as_str(), position: start + length, has_lost_track: false };
                return Some(start..start + length);
            } else if rest.next().is_none_or(|passed| passed.is_alphanumeric() && !self.has_lost_track) {
                break;
            }
        }
        self.has_lost_track = true;
        None
    }
}
