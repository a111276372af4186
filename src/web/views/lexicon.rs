//! The signs of a word, and the sentences of the grammar.

use std::ops::ControlFlow;

use super::{Figure, Message, Place, messages};
use crate::api::{self, Error, Generation};
use crate::render::failure::Work;
use crate::web::bench::Bench;
use crate::web::project::Project;
use crate::web::protocol::wire;

const MOST_WORDS: usize = 60;
const MOST_SENTENCES: usize = 5000;

wire! { ->
    pub(in crate::web) struct Entry {
        heading: String,
        place: Option<Place>,
        sign: Option<Figure>,
    }

    pub(in crate::web) struct Sentences {
        sentences: Vec<String>,
        has_more: bool,
        /// Why there is none, or what cut the search off.
        messages: Vec<Message>,
    }
}

wire! { <-
    pub(in crate::web) struct Wanted {
        way: Way,
        text: String,
        max_words: Option<usize>,
        most: usize,
    }

    /// What the text of a [`Wanted`] is.
    enum Way {
        Description,
        Words,
        Meaning,
        Like,
    }
}

pub(in crate::web) fn words(project: &Project, start: String) -> Result<Vec<String>, Error> {
    let grammar = project.grammar()?;
    let words = || grammar.words_starting(&start).into_iter().take(MOST_WORDS).map(Into::into).collect();
    project.options.bound(Work::Search, words)
}

pub(in crate::web) fn entries(bench: &mut Bench, word: String) -> Result<Vec<Entry>, Error> {
    bench.session()?.bound(Work::Search, |session| {
        let entry = |entry: api::Entry| Entry {
            sign: entry.figure(session.grammar()).map(Into::into),
            heading: entry.heading,
            place: entry.place.and_then(Place::own),
        };
        Ok(session.entries(&word)?.into_iter().map(entry).collect())
    })?
}

pub(in crate::web) fn generate(
    bench: &mut Bench,
    Wanted { way, text, max_words, most }: Wanted,
) -> Result<Sentences, Error> {
    let (text, most) = (Some(text).filter(|text| !text.trim().is_empty()), most.min(MOST_SENTENCES));
    let wanted = match way {
        Way::Description => Generation { description: text, max_words, ..Generation::default() },
        Way::Words => Generation { words: text, max_words, ..Generation::default() },
        Way::Meaning => Generation { meaning: Some(text.unwrap_or_default()), max_words, ..Generation::default() },
        Way::Like => Generation { like: Some(text.unwrap_or_default()), max_words, ..Generation::default() },
    };
    let mut sentences = Vec::new();
    let outcome = bench.session()?.sentences(&wanted, &mut |sentence| {
        sentences.push(sentence.to_owned());
        if sentences.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let has_more = sentences.len() > most;
    sentences.truncate(most);
    Ok(Sentences { sentences, has_more, messages: messages(outcome.unwrap_or_else(|error| error.messages())) })
}
