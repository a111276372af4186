//! A grammar's own way of splitting a sentence: rules that rewrite it, and a pattern between tokens.

use fancy_regex::Regex;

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
    Replace(Regex, String, Span),
    /// The group with this number, until it changes nothing.
    Repeat(usize, Span),
}

impl Tokeniser {
    pub fn add_group(&mut self, rules: Vec<Rewrite>) -> usize {
        self.groups.push(rules);
        self.groups.len() - 1
    }

    /// The error is the place of a rule that comes to no end.
    pub fn tokens(&self, sentence: &str) -> Result<Vec<String>, Span> {
        let text =
            self.rewrite(&self.rules, sentence.into(), sentence.len() * 4 + MOST_GROWTH, &mut { MOST_ROUNDS })?;
        let tokens = match &self.separator {
            Some((separator, span)) => {
                separator.split(&text).inspect(|_| budget::tick()).collect::<Result<Vec<_>, _>>().or(Err(*span))?
            }
            None => text.split_whitespace().inspect(|_| budget::tick()).collect(),
        };
        Ok(tokens.into_iter().flat_map(str::split_whitespace).inspect(|_| budget::tick()).map(Into::into).collect())
    }

    fn rewrite(&self, rules: &[Rewrite], mut text: String, longest: usize, rounds: &mut usize) -> Result<String, Span> {
        for rule in rules {
            budget::spend(text.len());
            match rule {
                Rewrite::Replace(pattern, made, span) => {
                    text = pattern
                        .try_replacen(&text, 0, &**made)
                        .ok()
                        .filter(|text| text.len() <= longest)
                        .ok_or(*span)?
                        .into()
                }
                Rewrite::Repeat(group, span) => loop {
                    *rounds = rounds.checked_sub(1).ok_or(*span)?;
                    let next = self.rewrite(&self.groups[*group], text.clone(), longest, rounds)?;
                    if std::mem::replace(&mut text, next) == text {
                        break;
                    }
                },
            }
        }
        Ok(text)
    }
}
