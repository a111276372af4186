//! The words that a grammar knows, and the splitting of a sentence into them.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use super::Program;
use crate::budget;
use crate::signature::Symbol;
use crate::source::closest;

/// The known spellings that a word of the input may stand for: several, if they differ in case only.
pub(crate) type Word = SmallVec<[Symbol; 1]>;

pub(crate) struct Vocabulary {
    exact: FxHashSet<Box<str>>,
    caseless: FxHashMap<Box<str>, SmallVec<[Box<str>; 1]>>,
    /// In characters, with room for affixes.
    longest: usize,
    has_every_word: bool,
}

/// A vocabulary with the spelling rules that extend it.
#[derive(Clone, Copy)]
pub(crate) struct Words<'a> {
    pub program: &'a Program,
    pub vocabulary: &'a Vocabulary,
}

impl Vocabulary {
    pub fn new(program: &Program) -> Vocabulary {
        const AFFIXES: usize = 100;
        let phrases = &program.phrases;
        let strings = program.strings.iter().map(|&string| program.signature.text(string));
        let strings =
            strings.filter(|_| program.start.is_some() || program.parses_by_rewriting() || program.licenses_words());
        let forms = phrases.entries.iter().flat_map(|entry| &entry.forms).flat_map(|form| form.split(' '));
        let added = phrases.lexical_rules.iter().flat_map(|rule| rule.spelling.added_words());
        let has_every_word = program.parses_by_rewriting() && program.chr.knows_every_word();
        let mut vocabulary =
            Vocabulary { exact: FxHashSet::default(), caseless: FxHashMap::default(), longest: 0, has_every_word };
        let derived = phrases.stems.get().into_iter().flat_map(|stems| stems.keys()).flat_map(|form| form.split(' '));
        for word in strings.chain(forms).chain(derived).chain(program.daughter_words()).chain(added) {
            budget::tick();
            if vocabulary.exact.insert(word.into()) {
                let folded = fold(word);
                vocabulary.longest = vocabulary.longest.max(folded.chars().count() + AFFIXES);
                vocabulary.caseless.entry(folded.into()).or_default().push(word.into());
            }
        }
        vocabulary
    }
}

impl<'a> Words<'a> {
    /// Without the forms that lexical rules spell.
    pub fn all(self) -> impl Iterator<Item = &'a str> {
        self.vocabulary.exact.iter().map(|known| &**known)
    }

    /// The words of the sentence, or else the pieces that are no words. `typed` is given the text of each word.
    pub fn split<'s>(&self, sentence: &'s str, mut typed: impl FnMut(&'s str)) -> Result<Vec<Word>, Vec<&'s str>> {
        if self.vocabulary.has_every_word {
            // The signature takes a lock for each word, and a long text repeats most.
            let (signature, mut known) = (&self.program.signature, FxHashMap::default());
            let word = |piece| Word::from_buf([*known.entry(piece).or_insert_with(|| signature.symbol(piece))]);
            let pieces = sentence.split_whitespace().inspect(|_| budget::tick());
            return Ok(pieces.inspect(|piece| typed(piece)).map(word).collect());
        }
        let (mut words, mut unknown) = (Vec::new(), Vec::new());
        for piece in sentence.split_whitespace() {
            budget::tick();
            let marks = |marks: &'s str| marks.matches(|_| true).filter_map(|mark| Some((self.look_up(mark)?, mark)));
            match (self.strip(piece), piece.trim_matches(is_punctuation)) {
                (Some((before, word, after)), _) => {
                    let own = &piece[before.len()..piece.len() - after.len()];
                    for (word, text) in marks(before).chain([(word, own)]).chain(marks(after)) {
                        words.push(word);
                        typed(text);
                    }
                }
                (None, "") => {}
                (None, rest) => unknown.push(rest),
            }
        }
        if unknown.is_empty() { Ok(words) } else { Err(unknown) }
    }

    /// The nearest word, or form that one lexical rule spells. The rule may not apply, so a form must pass the test.
    pub fn suggestion(&self, word: &str, mut is_word: impl FnMut(&str) -> bool) -> Option<String> {
        const MOST_TESTS: usize = 8;
        let near = self.all().filter(|stem| stem.chars().next() == word.chars().next());
        let rules = &self.program.phrases.lexical_rules;
        let mut inflected: Vec<_> =
            near.flat_map(|stem| rules.iter().filter_map(|rule| rule.spelling.apply(stem))).collect();
        for _ in 0..MOST_TESTS {
            let nearest = closest(word, self.all().chain(inflected.iter().map(String::as_str)))?.to_owned();
            if self.vocabulary.exact.contains(&*nearest) || is_word(&nearest) {
                return Some(nearest);
            }
            inflected.retain(|form| *form != nearest);
        }
        closest(word, self.all()).map(Into::into)
    }

    fn knows(&self, text: &str) -> bool {
        let exact = &self.vocabulary.exact;
        exact.contains(text) || self.program.phrases.sources(text).any(|source| exact.contains(&*source))
    }

    pub fn look_up(&self, text: &str) -> Option<Word> {
        let symbol = |text: &str| self.program.signature.symbol(text);
        if self.knows(text) {
            return Some(Word::from_buf([symbol(text)]));
        }
        let mut word: Word =
            self.vocabulary.caseless.get(&*fold(text)).into_iter().flatten().map(|known| symbol(known)).collect();
        let lower = text.to_lowercase();
        let capital: String = lower.chars().take(1).flat_map(char::to_uppercase).chain(lower.chars().skip(1)).collect();
        for inflected in [lower, capital].iter().filter(|variant| self.knows(variant)).map(|variant| symbol(variant)) {
            word.extend((!word.contains(&inflected)).then_some(inflected));
        }
        (!word.is_empty()).then_some(word)
    }

    /// The longest known word that the piece is without some leading and trailing punctuation.
    fn strip<'s>(&self, piece: &'s str) -> Option<(&'s str, Word, &'s str)> {
        budget::reserve(piece.len() * size_of::<usize>());
        let offsets: Vec<usize> = piece.char_indices().map(|(at, _)| at).chain([piece.len()]).collect();
        let length = offsets.len() - 1;
        const MOST_MARKS: usize = 100;
        let leading = piece.chars().take(MOST_MARKS).take_while(|&c| is_punctuation(c)).count();
        let trailing = piece.chars().rev().take(MOST_MARKS).take_while(|&c| is_punctuation(c)).count();
        (1..=length.min(self.vocabulary.longest)).rev().find_map(|kept| {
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
