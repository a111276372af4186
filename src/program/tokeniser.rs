//! A grammar's own way of splitting a sentence: rules that rewrite it, and a pattern between tokens.
//!
//! Each byte remembers the characters that it came from. What a rule adds stands for the text that it replaces.

use std::ops::Range;

use fancy_regex::{Captures, Regex};
use itertools::Itertools;

use super::InputToken;
use crate::budget;
use crate::source::Span;

/// Rules that feed each other would never end, or would fill the memory.
const MOST_ROUNDS: usize = 10_000;
const MOST_GROWTH: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct Tokeniser {
    pub rules: Vec<Rewrite>,
    /// A group calls only those before it.
    groups: Vec<Vec<Rewrite>>,
    /// White space, if there is none.
    pub separator: Option<(Regex, Span)>,
}

pub(crate) enum Rewrite {
    Replace(Regex, Vec<Insert>, Span),
    /// No later rule may change what it matches.
    Mask(Regex, Span),
    /// The group with this number, until it changes nothing.
    Repeat(usize, Span),
}

/// A part of a replacement.
pub(crate) enum Insert {
    Text(String),
    Group(usize),
}

#[derive(Default)]
struct Text {
    letters: String,
    /// For each byte.
    origins: Vec<Origin>,
}

#[derive(Clone, Copy, PartialEq)]
struct Origin {
    /// In characters of the input.
    start: u32,
    end: u32,
    mask: Mask,
}

#[derive(Clone, Copy, PartialEq)]
enum Mask {
    Outside,
    First,
    Inside,
}

/// What is left of the limits on rewriting.
struct Allowance {
    rounds: usize,
    length: usize,
}

impl Tokeniser {
    pub fn add_group(&mut self, rules: Vec<Rewrite>) -> usize {
        self.groups.push(rules);
        self.groups.len() - 1
    }

    /// The error is the place of a rule that comes to no end.
    pub fn tokens(&self, sentence: &str) -> Result<Vec<InputToken>, Span> {
        let (mut text, length) = (Text::of(sentence), sentence.len() * 4 + MOST_GROWTH);
        self.rewrite(&self.rules, &mut text, &mut Allowance { rounds: MOST_ROUNDS, length })?;
        let parts = match &self.separator {
            Some((separator, span)) => {
                separator.split(&text.letters).inspect(|_| budget::tick()).try_collect().or(Err(*span))?
            }
            None => vec![&*text.letters],
        };
        let token = |(id, form): (usize, &str)| {
            budget::tick();
            let start = form.as_ptr().addr() - text.letters.as_ptr().addr();
            let Origin { start, end, .. } = text.origin(start..start + form.len());
            let characters = Some(start as usize..end as usize);
            InputToken { id, vertices: id..id + 1, form: form.into(), characters, ..InputToken::default() }
        };
        Ok(parts.into_iter().flat_map(str::split_whitespace).enumerate().map(token).collect())
    }

    fn rewrite(&self, rules: &[Rewrite], text: &mut Text, left: &mut Allowance) -> Result<(), Span> {
        for rule in rules {
            budget::spend(text.letters.len());
            match rule {
                Rewrite::Replace(pattern, made, span) => text.replace(pattern, made, left.length).ok_or(*span)?,
                Rewrite::Mask(pattern, span) => text.mask(pattern).ok_or(*span)?,
                Rewrite::Repeat(group, span) => loop {
                    left.rounds = left.rounds.checked_sub(1).ok_or(*span)?;
                    let before = text.letters.clone();
                    self.rewrite(&self.groups[*group], text, left)?;
                    if before == text.letters {
                        break;
                    }
                },
            }
        }
        Ok(())
    }
}

impl Text {
    fn of(sentence: &str) -> Text {
        budget::reserve(sentence.len() * size_of::<Origin>());
        let bytes = |(start, letter): (u32, char)| {
            std::iter::repeat_n(Origin { start, end: start + 1, mask: Mask::Outside }, letter.len_utf8())
        };
        Text { letters: sentence.into(), origins: (0..).zip(sentence.chars()).flat_map(bytes).collect() }
    }

    /// Of some bytes together. What has only been inserted counts if there is nothing else.
    fn origin(&self, bytes: Range<usize>) -> Origin {
        let before = bytes.start.checked_sub(1).map(|last| self.origins[last].end);
        let point = self.origins.get(bytes.start).map(|next| next.start).or(before).unwrap_or(0);
        let typed = self.origins[bytes].iter().filter(|own| own.start < own.end).map(|own| (own.start, own.end));
        let (start, end) = typed.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((point, point));
        Origin { start, end, mask: Mask::Outside }
    }

    fn copy(&mut self, other: &Text, bytes: Range<usize>) {
        self.letters += &other.letters[bytes.clone()];
        self.origins.extend(&other.origins[bytes]);
    }

    fn mask(&mut self, pattern: &Regex) -> Option<()> {
        for found in pattern.find_iter(&self.letters) {
            for (position, origin) in self.origins[found.ok()?.range()].iter_mut().enumerate() {
                origin.mask = if position > 0 || origin.mask == Mask::Inside { Mask::Inside } else { Mask::First };
            }
        }
        Some(())
    }

    /// `None` if matching gives up, or the text grows longer than allowed.
    fn replace(&mut self, pattern: &Regex, made: &[Insert], longest: usize) -> Option<()> {
        let (mut result, mut done) = (Text::default(), None);
        for groups in pattern.captures_iter(self.letters.as_str()) {
            let groups = groups.ok().filter(|_| result.letters.len() <= longest)?;
            let (whole, replacement) = (groups.get(0)?.range(), self.replacement(&groups, made)?);
            budget::spend(1 + replacement.letters.len());
            if self.keeps_masks(whole.clone(), &replacement) {
                result.copy(self, done.unwrap_or(0)..whole.start);
                result.copy(&replacement, 0..replacement.letters.len());
                done = Some(whole.end);
            }
        }
        if let Some(done) = done {
            result.copy(self, done..self.letters.len());
            *self = result;
        }
        (self.letters.len() <= longest).then_some(())
    }

    fn replacement(&self, groups: &Captures<str>, made: &[Insert]) -> Option<Text> {
        let group = |insert: &Insert| if let Insert::Group(number) = insert { groups.get(*number) } else { None };
        let (whole, mut result) = (groups.get(0)?.range(), Text::default());
        let mut passed = whole.start;
        for (position, insert) in made.iter().enumerate() {
            if let Insert::Text(text) = insert {
                let next = made[position..].iter().find_map(group).map_or(whole.end, |next| next.start());
                result.letters += text;
                result.origins.resize(result.letters.len(), self.origin(passed..next.max(passed)));
            } else if let Some(kept) = group(insert) {
                result.copy(self, kept.range());
                passed = kept.end();
            }
        }
        Some(result)
    }

    /// Whether each masked stretch stays, in one piece.
    fn keeps_masks(&self, bytes: Range<usize>, replacement: &Text) -> bool {
        let [before, after] = [&self.origins[..bytes.start], &self.origins[bytes.end..]];
        let masked = |middle: &[Origin]| -> Vec<_> {
            let all = before.last().into_iter().chain(middle).chain(after.first());
            let pairs = [None].into_iter().chain(all.clone().map(Some)).zip(all);
            let pairs = pairs.filter(|(_, own)| own.mask != Mask::Outside);
            pairs.map(|(last, own)| (last.copied().filter(|_| own.mask == Mask::Inside), *own)).collect()
        };
        masked(&self.origins[bytes]) == masked(&replacement.origins)
    }
}
