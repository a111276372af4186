//! The spelling of a lexical rule. Analysis is synthesis run backwards and checked forwards, so it
//! finds exactly what synthesis makes.

use std::ops::RangeInclusive;

use super::Affixes;

#[derive(Default)]
pub(crate) enum Spelling {
    #[default]
    Same,
    /// The first that matches applies.
    Pairs(Vec<[Pattern; 2]>),
    Affixes(Affixes),
}

/// `prefix*[class]suffix`, or a whole word as the prefix.
pub(crate) struct Pattern {
    prefix: Box<str>,
    stem: Option<Stem>,
}

struct Stem {
    /// What its last letter may be, or with `negated` may not.
    class: Option<Vec<RangeInclusive<char>>>,
    negated: bool,
    suffix: Box<str>,
}

impl Spelling {
    /// Whether it counts toward a limit on a word's affixes. Irregular forms alone do not.
    pub fn is_affix(&self) -> bool {
        match self {
            Spelling::Same => false,
            Spelling::Affixes(affixes) => !affixes.patterns.is_empty(),
            _ => true,
        }
    }

    /// The error has the position of the pair.
    pub fn new<'a>(pairs: impl Iterator<Item = [&'a str; 2]>) -> Result<Spelling, (usize, &'static str)> {
        let pair = |[from, to]: [&str; 2]| match (Pattern::new(from)?, Pattern::new(to)?) {
            (from, to) if from.stem.is_some() == to.stem.is_some() => Ok([from, to]),
            _ => Err("`*` must stand on both sides or on neither, or the spelling could not be undone"),
        };
        pairs
            .enumerate()
            .map(|(position, sides)| pair(sides).map_err(|fault| (position, fault)))
            .collect::<Result<Vec<_>, _>>()
            .map(|pairs| if pairs.is_empty() { Spelling::Same } else { Spelling::Pairs(pairs) })
    }

    fn pairs(&self) -> &[[Pattern; 2]] {
        if let Spelling::Pairs(pairs) = self { pairs } else { &[] }
    }

    /// The form that a generator makes.
    pub fn apply(&self, form: &str) -> Option<String> {
        match self {
            Spelling::Same => Some(form.into()),
            Spelling::Pairs(pairs) => pairs
                .iter()
                .find_map(|[from, to]| from.stem_of(form).filter(|stem| to.allows(stem)).map(|stem| to.with_stem(stem)))
                .filter(|made| !made.is_empty()),
            Spelling::Affixes(affixes) => affixes.forms(form).into_iter().next(),
        }
    }

    /// The forms that a parser accepts.
    pub fn variants(&self, form: &str) -> Vec<String> {
        if let Spelling::Affixes(affixes) = self { affixes.forms(form) } else { self.apply(form).into_iter().collect() }
    }

    /// The other forms that have this one among their variants.
    #[inline]
    pub fn undo(&self, form: &str) -> Vec<String> {
        if let Spelling::Affixes(affixes) = self {
            return affixes.stems(form);
        }
        let candidates = self.pairs().iter().filter_map(|[from, to]| Some(from.with_stem(to.stem_of(form)?)));
        candidates.filter(|source| !source.is_empty() && self.apply(source).is_some_and(|made| made == form)).collect()
    }

    /// The words that the rule adds to a form, or makes of a part of it.
    pub fn added_words(&self) -> impl Iterator<Item = &str> {
        self.pairs().iter().flat_map(|[_, to]| {
            let before =
                to.prefix.rsplit_once(' ').map(|(words, _)| if to.stem.is_some() { words } else { &to.prefix });
            let after = to.stem.as_ref().and_then(|stem| Some(stem.suffix.split_once(' ')?.1));
            before.into_iter().chain(after).flat_map(str::split_whitespace)
        })
    }

    pub fn stays_within_a_word(&self) -> bool {
        match self {
            Spelling::Same => true,
            Spelling::Pairs(_) => false,
            Spelling::Affixes(affixes) => affixes.stays_within_a_word(),
        }
    }

    pub fn most_spaces(&self) -> usize {
        self.pairs().iter().map(|[_, to]| to.with_stem("").matches(' ').count()).max().unwrap_or(0)
    }
}

impl Pattern {
    fn new(text: &str) -> Result<Pattern, &'static str> {
        let Some((prefix, rest)) = text.split_once('*') else {
            return if text.is_empty() {
                Err("a form cannot be empty")
            } else {
                Ok(Pattern { prefix: text.into(), stem: None })
            };
        };
        let (class, suffix) = match rest.strip_prefix('[') {
            Some(rest) => {
                rest.split_once(']').map(|(class, suffix)| (Some(class), suffix)).ok_or("this class has no `]`")?
            }
            None => (None, rest),
        };
        if suffix.contains('*') {
            return Err("a pattern has one stem, so `*` may stand only once");
        }
        let negated = class.is_some_and(|class| class.starts_with('^'));
        let class = class.map(|class| ranges(&class[usize::from(negated)..]));
        Ok(Pattern { prefix: prefix.into(), stem: Some(Stem { class, negated, suffix: suffix.into() }) })
    }

    fn stem_of<'a>(&self, form: &'a str) -> Option<&'a str> {
        let rest = form.strip_prefix(&*self.prefix)?;
        match &self.stem {
            Some(Stem { suffix, .. }) => rest.strip_suffix(&**suffix).filter(|stem| self.allows(stem)),
            None => rest.is_empty().then_some(rest),
        }
    }

    fn allows(&self, stem: &str) -> bool {
        let Some(Stem { class: Some(class), negated, .. }) = &self.stem else { return true };
        stem.chars().next_back().is_some_and(|last| class.iter().any(|range| range.contains(&last)) != *negated)
    }

    fn with_stem(&self, stem: &str) -> String {
        [&*self.prefix, stem, self.stem.as_ref().map_or("", |stem| &*stem.suffix)].concat()
    }
}

fn ranges(class: &str) -> Vec<RangeInclusive<char>> {
    let (letters, mut ranges) = (class.chars().collect::<Vec<_>>(), Vec::new());
    let mut rest = &letters[..];
    loop {
        let (range, after) = match rest {
            [first, '-', last, after @ ..] => (*first..=*last, after),
            [letter, after @ ..] => (*letter..=*letter, after),
            [] => return ranges,
        };
        ranges.push(range);
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn analysis_finds_exactly_what_synthesis_makes(
            pairs in prop::collection::vec(["[ab]?\\*(\\[\\^?a\\])?[ab]{0,2}", "[ab]?\\*[ab]{0,2}"], 1..4),
            form in "[ab]{1,4}",
        ) {
            let spelling = Spelling::new(pairs.iter().map(|pair| pair.each_ref().map(String::as_str))).unwrap();
            let words = (1..=7).flat_map(|length| (0..1 << length).map(move |bits| (0..length).map(|at| ['a', 'b'][bits >> at & 1]).collect::<String>()));
            let mut expected: Vec<_> = words.filter(|word| spelling.apply(word).as_ref() == Some(&form)).collect();
            let mut found: Vec<_> = spelling.undo(&form);
            expected.sort();
            found.sort();
            found.dedup();
            prop_assert_eq!(found, expected);
        }
    }
}
