//! What the readings of a sentence use, and what a suite does not.

use itertools::Itertools;

use super::structure::steps;
use super::{Error, FeaturePath, Grammar, Input, Message, Place, Session, Suite};
use crate::inquiry::Account;
use crate::render::failure::Work;
use crate::render::statements::{self, Row};
use crate::source::Sources;
use crate::suite::{self, Coverage};

/// A part of a grammar, or something that a reading has made with one. See [`Explanation::used`](super::Explanation::used).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Usage {
    /// Such as `entry`, `lexical rule`, `rule`, `principle` or `clause`.
    pub kind: &'static str,
    /// Where the grammar has it.
    pub place: Option<Place>,
    /// On one line, and cut short.
    pub text: String,
}

/// What some readings have and the others do not. See [`Explanation::partings`](super::Explanation::partings).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parting {
    /// Their positions among those that were compared.
    pub readings: Vec<usize>,
    /// Entries, phrases, edges, clauses and the alternatives of disjunctions.
    pub choices: Vec<Usage>,
}

/// A value of some readings, with the lines that gave it. See [`Session::origins`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Origins {
    /// As the language writes it, and cut short. `None` if these readings have no such path.
    pub value: Option<String>,
    /// Four at most. There are none if only a declaration says anything of it.
    pub places: Vec<Place>,
    /// The same in words.
    pub message: Message,
}

impl Usage {
    pub(super) fn all(rows: &[Row], sources: &Sources) -> Vec<Usage> {
        let place = |span| Place::new(span, sources);
        rows.iter().map(|row| Usage { kind: row.kind, place: row.place.map(place), text: row.text.clone() }).collect()
    }
}

impl Session {
    /// The different values that the first few readings have at a path, such as `head.case`.
    ///
    /// ```
    /// # use sortal::{Grammar, Input, Options, Session};
    /// let grammar = Grammar::from_text(
    ///     r#"untyped. rule subj:S -> S, wants:S. root subj:_.
    ///        lex "she" := case:nom.
    ///        lex "sleeps" := wants:case:nom."#,
    /// )?;
    /// let origins = Session::new(&grammar, &Options::default()).origins(Input::Sentence("she sleeps"), "subj.case")?;
    /// assert_eq!(origins[0].value.as_deref(), Some("nom"));
    /// assert_eq!(origins[0].places.iter().map(|place| place.line()).sum::<usize>(), 2 + 3);
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn origins(&mut self, input: Input, path: &str) -> Result<Vec<Origins>, Error> {
        let FeaturePath(features) = FeaturePath::new(&self.grammar, path)?;
        self.options.bound_strictly(Work::Search, || {
            let inquiry = self.pose(input)?.0;
            let (all, path) = (inquiry.origins(&features, self.options.settings), steps(path).join("."));
            let origins = all.iter().map(|own| Origins {
                value: own.value.clone(),
                places: own.givers.iter().map(|&span| Place::new(span, &inquiry.sources)).collect(),
                message: Message::new(inquiry.report_origins(&path, own, all.len() == 1), &inquiry.sources),
            });
            Ok(origins.collect())
        })?
    }

    /// The entries, rules, clauses and principles that no reading of any item uses.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session, Suite};
    /// let grammar = Grammar::from_text(r#"untyped. lex "fish" := np. rule pair :: np -> np, np."#)?;
    /// let unused = Session::new(&grammar, &Options::default()).unused(&Suite::from_text(&grammar, "fish")?)?;
    /// assert_eq!((unused.len(), unused[0].kind, &*unused[0].text), (1, "rule", "rule pair :: np -> np, np"));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn unused(&mut self, suite: &Suite) -> Result<Vec<Usage>, Error> {
        let sources = &self.grammar.compiled.sources;
        Ok(Usage::all(&Row::all(&self.coverage(suite)?.unused, sources), sources))
    }

    /// The same as a table, with a last line that sums it up.
    pub(crate) fn coverage_text(&self, suite: &Suite, width: usize) -> Result<String, Error> {
        let (Coverage { unused, total, cut_off }, sources) = (self.coverage(suite)?, &self.grammar.compiled.sources);
        let table = statements::table(&Row::all(&unused, sources), sources, width);
        let heading = if unused.is_empty() { String::new() } else { format!("No item uses:\n\n{table}\n") };
        let caveat =
            if cut_off > 0 { format!(", not counting {cut_off} items that were cut off") } else { String::new() };
        Ok(format!("{heading}{} of {total} statements are used{caveat}", total - unused.len()))
    }

    fn coverage(&self, suite: &Suite) -> Result<Coverage, Error> {
        let (Grammar { compiled, .. }, options) = (&self.grammar, &self.options);
        let coverage = suite::coverage(compiled, &suite.probes(&self.grammar)?, options.settings, &options.limits());
        coverage.map_err(|limit| Error::cut_off(limit, Work::Search))
    }
}

/// The choices at which the readings part, and then what they all use.
pub(super) fn text(account: &Account, noun: &str, sources: &Sources, width: usize) -> String {
    const MOST_CHOICES: usize = 5;
    const MOST_PARTINGS: usize = 8;
    let mut text = match account.readings {
        0 => return format!("The limits left no room to find out what the {noun}s use.\n"),
        1 => format!("There is one {noun}. It uses:\n\n"),
        count if account.has_more => format!("There are more than {count} {noun}s. The first {count} part here:\n\n"),
        count => format!("There are {count} {noun}s. They part here:\n\n"),
    };
    for parting in account.partings.iter().take(MOST_PARTINGS) {
        let (shown, others) = parting.choices.split_at(parting.choices.len().min(MOST_CHOICES));
        let numbers = parting.readings.iter().map(|number| number + 1).join(", ");
        text += &format!("Only {noun}{} {numbers}:\n", if parting.readings.len() > 1 { "s" } else { "" });
        text += &statements::table(shown, sources, width);
        text += &if others.is_empty() { "\n".into() } else { format!("  and {} more\n\n", others.len()) };
    }
    if account.readings > 1 {
        text += "They all use:\n\n";
    }
    text + &statements::table(&Row::all(&account.used, sources), sources, width)
}
