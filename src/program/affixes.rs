//! Spelling as TDL has it: patterns at one end of a form, with sets of letters, and irregular forms.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Sets of letters on one side only multiply the forms.
const MOST_FORMS: usize = 1000;

/// Each variable of a pattern with its letter.
type Bindings = SmallVec<[[char; 2]; 4]>;

/// A parser accepts the form of every pattern that matches. A generator takes the most specific.
#[derive(Default)]
pub(crate) struct Affixes {
    pub is_prefix: bool,
    /// What the end of the input is, and what it becomes. The most specific comes last.
    /// Without any, a regular stem stays as it is.
    pub patterns: Vec<[Vec<Letter>; 2]>,
    /// A stem with an irregular form has no regular one.
    pub is_blocked: bool,
    /// From stems to their irregular forms, and back.
    pub irregular: [FxHashMap<Box<str>, Vec<String>>; 2],
}

pub(crate) struct Letter {
    pub members: Box<[char]>,
    /// Those of a pattern that have the same one are the same letter.
    pub variable: Option<char>,
}

impl Affixes {
    pub fn add_irregular(&mut self, stem: &str, form: &str) {
        self.irregular[0].entry(stem.into()).or_default().push(form.into());
        self.irregular[1].entry(form.into()).or_default().push(stem.into());
    }

    /// Whether it changes no more than the word at its end of a form.
    pub fn stays_within_a_word(&self) -> bool {
        let mut irregular = self.irregular.iter().flat_map(|table| table.keys());
        !self.patterns.iter().flatten().flatten().any(|letter| letter.members.contains(&' '))
            && !irregular.any(|form| form.contains(' '))
    }

    /// The best form comes first.
    pub fn forms(&self, stem: &str) -> Vec<String> {
        let mut forms = self.irregular(0, stem);
        if forms.is_empty() || !self.is_blocked {
            for form in self.rewrites().iter().rev().flat_map(|[old, new]| self.rewrite(stem, old, new)) {
                forms.extend((!forms.contains(&form)).then_some(form));
            }
        }
        forms
    }

    /// The stems that have this among their forms.
    pub fn stems(&self, form: &str) -> Vec<String> {
        let regular = self.rewrites().iter().flat_map(|[old, new]| self.rewrite(form, new, old));
        let regular = regular.filter(|stem| !self.is_blocked || self.irregular(0, stem).is_empty());
        regular.chain(self.irregular(1, form)).collect()
    }

    /// What one of the two tables has for the text. Of several words, the one at the rule's end inflects.
    fn irregular(&self, table: usize, text: &str) -> Vec<String> {
        let word = if self.is_prefix { text.split(' ').next() } else { text.rsplit(' ').next() }.unwrap_or(text);
        let in_place = |other: &String| match self.is_prefix {
            true => format!("{other}{}", &text[word.len()..]),
            false => format!("{}{other}", &text[..text.len() - word.len()]),
        };
        self.irregular[table].get(word).into_iter().flatten().map(in_place).collect()
    }

    fn rewrites(&self) -> &[[Vec<Letter>; 2]] {
        static IDENTITY: [[Vec<Letter>; 2]; 1] = [[Vec::new(), Vec::new()]];
        if self.patterns.is_empty() { &IDENTITY } else { &self.patterns }
    }

    fn rewrite(&self, form: &str, old: &[Letter], new: &[Letter]) -> Vec<String> {
        let mut bindings = Bindings::new();
        let Some(rest) = self.strip(form, old, &mut bindings) else { return Vec::new() };
        let mut made = Vec::new();
        let (before, after) = if self.is_prefix { ("", rest) } else { (rest, "") };
        spell(before.into(), new, after, bindings, &mut made);
        made
    }

    /// What is left of the form without an end that matches.
    fn strip<'f>(&self, form: &'f str, end: &[Letter], bindings: &mut Bindings) -> Option<&'f str> {
        let mut rest = form.chars();
        let matches = match self.is_prefix {
            true => end.iter().all(|letter| rest.next().is_some_and(|found| letter.admits(found, bindings))),
            false => {
                end.iter().rev().all(|letter| rest.next_back().is_some_and(|found| letter.admits(found, bindings)))
            }
        };
        matches.then_some(rest.as_str())
    }
}

/// Adds each form that goes on from `start` with these letters, and then ends.
fn spell(mut start: String, mut letters: &[Letter], end: &str, bindings: Bindings, made: &mut Vec<String>) {
    while let [Letter { members, variable: None }, rest @ ..] = letters
        && let [only] = **members
    {
        start.push(only);
        letters = rest;
    }
    let [letter, rest @ ..] = letters else {
        return made.extend(Some(start + end).filter(|form| !form.is_empty()));
    };
    let bound = letter.bound(&bindings);
    for &member in letter.members.iter().filter(|&&member| bound.is_none_or(|bound| bound == member)) {
        let mut bindings = bindings.clone();
        if made.len() < MOST_FORMS && letter.admits(member, &mut bindings) {
            spell(format!("{start}{member}"), rest, end, bindings, made);
        }
    }
}

impl Letter {
    fn bound(&self, bindings: &Bindings) -> Option<char> {
        bindings.iter().find(|[variable, _]| Some(*variable) == self.variable).map(|&[_, letter]| letter)
    }

    fn admits(&self, found: char, bindings: &mut Bindings) -> bool {
        if !self.members.contains(&found) {
            return false;
        }
        let bound = self.bound(bindings);
        bindings.extend(self.variable.filter(|_| bound.is_none()).map(|variable| [variable, found]));
        bound.is_none_or(|letter| letter == found)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn letters(text: &str) -> Vec<Letter> {
        let letter = |letter| match letter {
            'a' | 'b' => Letter { members: [letter].into(), variable: None },
            _ => Letter { members: ['a', 'b'].into(), variable: (letter != '?').then_some(letter) },
        };
        text.chars().map(letter).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn analysis_finds_exactly_what_synthesis_makes(
            patterns in prop::collection::vec(["[abxy?]{0,2}", "[abxy?]{0,3}"], 0..4),
            (is_prefix, is_blocked) in any::<(bool, bool)>(),
            [stem, irregular, form] in ["[ab]{1,3}"; 3],
        ) {
            let patterns = patterns.iter().map(|sides| sides.each_ref().map(|side| letters(side))).collect();
            let mut affixes = Affixes { is_prefix, patterns, is_blocked, ..Affixes::default() };
            affixes.add_irregular(&stem, &irregular);
            let words = (1..=5).flat_map(|length| (0..1 << length).map(move |bits| (0..length).map(|at| ['a', 'b'][bits >> at & 1]).collect::<String>()));
            let expected: std::collections::BTreeSet<_> = words.filter(|word| affixes.forms(word).contains(&form)).collect();
            prop_assert_eq!(affixes.stems(&form).into_iter().collect::<std::collections::BTreeSet<_>>(), expected);
        }
    }
}
