//! A parser's input: tokens between vertices. Several may leave one vertex, as the spellings of a word do.

use std::ops::Range;

use crate::budget;
use crate::program::Word;
use crate::signature::{Signature, Symbol};

pub(crate) struct Lattice {
    /// By the vertex at which they start. A token ends at a later one, and none starts at the last.
    tokens: Vec<Vec<Token>>,
}

pub(super) struct Token {
    pub spelling: Symbol,
    pub end: usize,
    /// Where it stands in the input, unless a tokeniser has rewritten it.
    characters: Option<Range<usize>>,
}

impl Lattice {
    /// The words in a row. `typed` has the text of each, which is looked for in the sentence.
    pub fn chain(words: &[Word], typed: &[&str], sentence: &str) -> Lattice {
        let mut finder = Finder { rest: sentence, position: 0, has_lost_track: false };
        let tokens = |(end, (word, text)): (usize, (&Word, &&str))| {
            budget::tick();
            let characters = finder.find(text);
            word.iter().map(|&spelling| Token { spelling, end, characters: characters.clone() }).collect()
        };
        Lattice { tokens: (1..).zip(words.iter().zip(typed)).map(tokens).collect() }
    }

    /// For words that were not typed as a sentence.
    pub fn of_words(signature: &Signature, words: &[&str]) -> Lattice {
        let symbols: Vec<_> = words.iter().map(|word| Word::from_buf([signature.symbol(word)])).collect();
        Lattice::chain(&symbols, words, &words.join(" "))
    }

    pub(super) fn last_vertex(&self) -> usize {
        self.tokens.len()
    }

    pub(super) fn tokens_from(&self, vertex: usize) -> &[Token] {
        self.tokens.get(vertex).map_or(&[], |tokens| tokens)
    }

    /// From the first character of a token that starts the span to the last of one that ends it.
    pub(super) fn characters(&self, span: &Range<usize>) -> Option<Range<usize>> {
        let last =
            span.clone().rev().flat_map(|vertex| self.tokens_from(vertex)).find(|token| token.end == span.end)?;
        Some(self.tokens_from(span.start).first()?.characters.as_ref()?.start..last.characters.as_ref()?.end)
    }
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
