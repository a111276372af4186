//! What the tabs show, a module for each, and the parts that they have in common.

pub(super) mod chart;
pub(super) mod lexicon;
pub(super) mod readings;
pub(super) mod suite;
pub(super) mod trace;
pub(super) mod types;
pub(super) mod why;

use super::project::Project;
use super::protocol::wire;
use crate::api::{self, Error, Extent};
use crate::render::failure::Work;
use crate::render::picture::{self, matrix::Avm};

const MOST_MESSAGES: usize = 100;
/// Of the tables that come as text.
const WIDTH: usize = 100;

#[derive(serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct Input {
    text: String,
    is_query: bool,
}

wire! { ->
    pub(super) struct Place {
        extent: Extent,
        line: String,
    }

    pub(super) struct Message {
        severity: Severity,
        text: String,
        labels: Vec<Line>,
        notes: Vec<String>,
    }

    enum Severity {
        Error,
        Warning,
        Note,
    }

    pub(super) struct Line {
        text: String,
        place: Option<Place>,
    }

    /// The page sets matrices itself, so that they can fold.
    #[serde(untagged)]
    pub(super) enum Figure {
        Matrices { lines: Vec<Avm> },
        Drawing(Export),
    }

    pub(super) struct Export {
        svg: String,
        latex: String,
    }
}

impl Input {
    fn get(&self) -> api::Input<'_> {
        if self.is_query { api::Input::Query(&self.text) } else { api::Input::Sentence(&self.text) }
    }
}

impl From<api::Input<'_>> for Input {
    fn from(input: api::Input) -> Input {
        Input { text: input.text().into(), is_query: matches!(input, api::Input::Query(_)) }
    }
}

impl From<api::Place> for Place {
    fn from(place: api::Place) -> Place {
        Place { extent: place.extent(), line: place.excerpt(300) }
    }
}

impl Place {
    /// `None` for a place in the library.
    pub fn own(place: api::Place) -> Option<Place> {
        (!place.is_in_library()).then(|| place.into())
    }
}

impl From<api::Message> for Message {
    fn from(message: api::Message) -> Message {
        let severity = match message.severity() {
            api::Severity::Error => Severity::Error,
            api::Severity::Warning => Severity::Warning,
            api::Severity::Note => Severity::Note,
        };
        let labels = lines(message.labels().map(|(place, text)| (text.into(), Some(place))));
        Message { severity, text: message.text().into(), labels, notes: message.notes().into() }
    }
}

pub(super) fn messages(messages: impl IntoIterator<Item = api::Message>) -> Vec<Message> {
    messages.into_iter().take(MOST_MESSAGES).map(Into::into).collect()
}

fn lines(lines: impl IntoIterator<Item = (String, Option<api::Place>)>) -> Vec<Line> {
    lines.into_iter().map(|(text, place)| Line { text, place: place.map(Into::into) }).collect()
}

impl From<picture::Figure> for Figure {
    fn from(figure: picture::Figure) -> Figure {
        match figure {
            picture::Figure::Matrices(lines) => Figure::Matrices { lines },
            drawing => Figure::Drawing(Export::of(drawing)),
        }
    }
}

fn figures(figures: impl IntoIterator<Item = picture::Figure>) -> Vec<Figure> {
    figures.into_iter().map(Into::into).collect()
}

impl Export {
    fn of(figure: picture::Figure) -> Export {
        let figures = [figure];
        Export { svg: picture::svg(&figures), latex: picture::latex(&figures) }
    }
}

/// Sets the matrices as the page has folded them.
pub(super) fn export(project: &Project, lines: Vec<Avm>) -> Result<Export, Error> {
    project.options.bound(Work::Printing, || Export::of(picture::Figure::Matrices(lines)))
}
