//! The hierarchy, and what the grammar says of a type.

use super::{Figure, Place};
use crate::api::Error;
use crate::render::failure::Work;
use crate::web::project::Project;
use crate::web::protocol::wire;

const MOST_NAMES: usize = 60;

wire! { ->
    #[cfg_attr(test, ts(rename = "TypeNames"))]
    pub(in crate::web) struct Found {
        /// The best matches.
        names: Vec<String>,
        count: usize,
    }

    pub(in crate::web) struct Card {
        name: String,
        place: Option<Place>,
        neighbourhood: Figure,
        /// `None` if nothing can be of the type.
        constraint: Option<Figure>,
        principles: Vec<Place>,
    }
}

pub(in crate::web) fn search(project: &Project, search: String) -> Result<Found, Error> {
    let grammar = project.grammar()?;
    let names = grammar.find_types(&search);
    Ok(Found { count: names.len(), names: names.into_iter().take(MOST_NAMES).map(Into::into).collect() })
}

pub(in crate::web) fn card(project: &Project, name: String) -> Result<Card, Error> {
    let grammar = project.grammar()?;
    project.options.bound(Work::Printing, || {
        let card = grammar.type_card(&name)?;
        Ok(Card {
            name: card.name.into(),
            place: Place::own(grammar.place(card.span)),
            neighbourhood: grammar.neighbourhood(&name)?.into(),
            constraint: grammar.constraint(&card).map(Into::into),
            principles: card.principles.iter().map(|&span| grammar.place(span).into()).collect(),
        })
    })?
}

pub(in crate::web) fn hierarchy(project: &Project, top: String) -> Result<Figure, Error> {
    let grammar = project.grammar()?;
    project.options.bound(Work::Printing, || grammar.hierarchy(&top).map(Into::into))?
}
