//! The model of ACE's own tagger, as text: its tags, its words with theirs, and its states with their transitions.

use std::str::FromStr;

use super::Files;
use super::settings::Settings;
use crate::budget;
use crate::program::{Emissions, Tagger};
use crate::source::{Diagnostic, Span};

/// The table of trigrams grows with the cube of their number.
const MOST_TAGS: usize = 300;

pub(super) fn read(settings: &Settings, files: &mut Files) -> Option<Tagger> {
    let switch = settings.all("english-pos-tagger").first().filter(|_| settings.is_on("english-pos-tagger"))?;
    let Some((path, span)) = settings.path("post-model-path") else {
        files
            .diagnostics
            .push(Diagnostic::warning("there is no `post-model-path`, so words are not tagged").at(switch.span));
        return None;
    };
    let whole = files.open(&path, span)?;
    tagger(files.sources.text(whole.file), whole).map_err(|error| files.diagnostics.push(error)).ok()
}

struct Lines<I> {
    rest: I,
    /// Of the last that was read.
    place: Span,
}

fn tagger(text: &str, whole: Span) -> Result<Tagger, Diagnostic> {
    let rest = whole.lines(text).filter(|(line, _)| !line.is_empty());
    let (mut lines, mut tagger) = (Lines { rest, place: Span::new(whole.file, 0..0) }, Tagger::default());
    let tags = lines.read("`tags N`, with 300 at most", |line| {
        below(line.strip_prefix("tags ")?, MOST_TAGS + 1).filter(|&tags| tags > 0)
    })?;
    for _ in 0..tags {
        tagger.tags.push(lines.read("`N TAG COUNT PROBABILITY`", |line| {
            let [_, name, _, probability] = fields(line)?;
            Some((name.into(), number(probability)?))
        })?);
    }
    for _ in 0..lines.read("`words N`", |line| number::<usize>(line.strip_prefix("words ")?))? {
        let (word, count) = lines.read("`N \"WORD\" COUNT N`", |line| {
            let (word, rest) = line.split_once('"')?.1.rsplit_once('"')?;
            Some((word, below(fields::<2>(rest)?[1], tags + 1)?))
        })?;
        let emission =
            |line| fields(line).and_then(|[_, tag, _, probability]| below(tag, tags).zip(number(probability)));
        let emissions: Result<Emissions, _> =
            (0..count).map(|_| lines.read("`> N TAG PROBABILITY`", emission)).collect();
        tagger.words.insert(Tagger::key(word), emissions?);
    }
    budget::reserve(tags.pow(3) * size_of::<f32>());
    tagger.transitions = vec![f32::NEG_INFINITY; tags.pow(3)];
    for _ in 0..lines.read("`hmm states N`", |line| number::<usize>(line.strip_prefix("hmm states ")?))? {
        let (third, second, count) = lines.read("`state N N N`", |line| {
            let [third, second, count] = fields(line.strip_prefix("state ")?)?;
            Some((below(third, tags)?, below(second, tags)?, below(count, tags + 1)?))
        })?;
        for _ in 0..count {
            let transition =
                |line| fields(line).and_then(|[_, tag, probability]| below(tag, tags).zip(number(probability)));
            let (first, probability) = lines.read("`> N PROBABILITY`", transition)?;
            let position = tagger.trigram([first, second, third]);
            tagger.transitions[position] = probability;
        }
    }
    Ok(tagger)
}

impl<'t, I: Iterator<Item = (&'t str, Span)>> Lines<I> {
    fn read<T>(&mut self, form: &str, read: impl FnOnce(&'t str) -> Option<T>) -> Result<T, Diagnostic> {
        budget::tick();
        let Some((line, place)) = self.rest.next() else {
            return Err(
                Diagnostic::error(format!("the tagger's model ends here, but {form} should follow")).at(self.place)
            );
        };
        self.place = place;
        read(line).ok_or_else(|| Diagnostic::error(format!("expected {form} in the tagger's model")).at(place))
    }
}

fn fields<const N: usize>(line: &str) -> Option<[&str; N]> {
    itertools::Itertools::collect_array(line.split_ascii_whitespace())
}

fn number<T: FromStr>(text: &str) -> Option<T> {
    text.trim_ascii().parse().ok()
}

fn below(text: &str, limit: usize) -> Option<usize> {
    number(text).filter(|&number| number < limit)
}
