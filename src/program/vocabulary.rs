//! The words that a grammar knows, and the splitting of a sentence into them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use crate::signature::{Signature, Symbol};
use crate::source::closest;

/// The known spellings that a word of the input may stand for: several, if they differ in case only.
pub(crate) type Word = SmallVec<[Symbol; 1]>;

pub(crate) struct Vocabulary {
    exact: FxHashMap<Box<str>, Symbol>,
    caseless: FxHashMap<Box<str>, Word>,
    /// In characters.
    longest: usize,
}

impl Vocabulary {
    pub fn new(signature: &Signature, words: &[Symbol]) -> Vocabulary {
        let mut vocabulary = Vocabulary { exact: FxHashMap::default(), caseless: FxHashMap::default(), longest: 0 };
        for &word in words {
            let text = signature.text(word);
            vocabulary.exact.insert(text.into(), word);
            vocabulary.caseless.entry(fold(text).into()).or_default().push(word);
            vocabulary.longest = vocabulary.longest.max(fold(text).chars().count());
        }
        vocabulary
    }

    /// The words of the sentence, or those of its pieces that are none.
    pub fn split<'s>(&self, sentence: &'s str) -> Result<Vec<Word>, Vec<&'s str>> {
        let (mut words, mut unknown) = (Vec::new(), Vec::new());
        for piece in sentence.split_whitespace() {
            let marks = |marks: &'s str| marks.chars().filter_map(|mark| self.look_up(mark.encode_utf8(&mut [0; 4])));
            match (self.strip(piece), piece.trim_matches(is_punctuation)) {
                (Some((before, word, after)), _) => words.extend(marks(before).chain([word]).chain(marks(after))),
                (None, "") => {}
                (None, rest) => unknown.push(rest),
            }
        }
        if unknown.is_empty() { Ok(words) } else { Err(unknown) }
    }

    pub fn suggestion(&self, word: &str) -> Option<&str> {
        closest(word, self.exact.keys().map(|known| &**known))
    }

    fn look_up(&self, text: &str) -> Option<Word> {
        self.exact.get(text).map(|&word| Word::from_buf([word])).or_else(|| self.caseless.get(&*fold(text)).cloned())
    }

    /// The longest known word that the piece is without some leading and trailing punctuation.
    fn strip<'s>(&self, piece: &'s str) -> Option<(&'s str, Word, &'s str)> {
        let offsets: Vec<usize> = piece.char_indices().map(|(at, _)| at).chain([piece.len()]).collect();
        let length = offsets.len() - 1;
        let leading = piece.chars().take_while(|&c| is_punctuation(c)).count();
        let trailing = piece.chars().rev().take_while(|&c| is_punctuation(c)).count();
        (1..=length.min(self.longest)).rev().find_map(|kept| {
            let lost = length - kept;
            (lost.saturating_sub(trailing)..=lost.min(leading)).find_map(|before| {
                let (start, end) = (offsets[before], offsets[before + kept]);
                Some((&piece[..start], self.look_up(&piece[start..end])?, &piece[end..]))
            })
        })
    }
}

fn is_punctuation(c: char) -> bool {
    c.general_category_group() == GeneralCategoryGroup::Punctuation
}

/// Through upper case, so that `STRASSE` finds `Straße`. Word processors curl apostrophes.
fn fold(text: &str) -> String {
    text.to_uppercase().to_lowercase().replace('’', "'")
}
