//! The lines that may be at fault.

use std::time::Instant;

use super::{Error, Message, Place, Session, Suite};
use crate::budget::{self, Limits};
use crate::repair::{self, Case};
use crate::store::Ledger;

/// A change to the grammar that gives a question an answer. It has been tried, on a copy of the text.
///
/// ```
/// # use sortal::{Grammar, Input, Options, Session};
/// let grammar = Grammar::from_text(
///     r#"untyped. rule s -> np, vp. root s.
///        lex "dogs" := np. lex "bark" := vp.
///        rule np -> np, adj. lex "old" := adj."#,
/// )?;
/// let suite = sortal::Suite::from_text(&grammar, "dogs bark\nold dogs bark\n* dogs old bark\n* old bark")?;
/// let why = Session::new(&grammar, &Options::default()).why_against(Input::Sentence("old dogs bark"), &suite)?;
/// let suspect = &why.suspects()[0];
/// assert_eq!((suspect.place.line(), suspect.place.text(), &*suspect.replacement), (3, "np, adj", "adj, np"));
/// assert_eq!((&suspect.mended[..], &suspect.broken[..]), (&[1, 2][..], &[][..]));
/// assert_eq!(suspect.message.text(), "the suspect is the rule `rule-2`");
/// assert_eq!(why.nearest_analysis().unwrap().to_string(), "s");
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suspect {
    /// What is to be replaced.
    pub place: Place,
    /// What would stand there.
    pub replacement: String,
    /// The items of the suite that would then pass, by their positions. Only some are tried.
    pub mended: Vec<usize>,
    /// Those that would then fail.
    pub broken: Vec<usize>,
    /// All of that in words.
    pub message: Message,
}

impl Suspect {
    pub(super) fn new(case: &Case, start: &str, mut found: repair::Suspect) -> Suspect {
        let (sources, message) = (&case.grammar.sources, case.report(start, &found));
        found.mended.sort_unstable();
        found.broken.sort_unstable();
        let repair::Suspect { edit, mended, broken, .. } = found;
        let (place, message) = (Place::new(edit.place, sources), Message::new(message, sources));
        Suspect { place, replacement: edit.replacement, mended, broken, message }
    }
}

impl Session {
    /// For the items of a suite that fail, by their positions: a few changes, each of which mends some of them and breaks none.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session, Suite};
    /// let grammar = Grammar::from_text(r#"untyped. rule s -> vp, np. lex "we", "you" := np. lex "go" := vp."#)?;
    /// let suite = Suite::from_text(&grammar, "we go\nyou go\n* go we")?;
    /// let suspects = Session::new(&grammar, &Options::default()).suspects(&suite, &[0, 1, 2])?;
    /// assert_eq!((suspects.len(), &suspects[0].mended[..]), (1, &[0, 1, 2][..]));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn suspects(&mut self, suite: &Suite, failing: &[usize]) -> Result<Vec<Suspect>, Error> {
        /// Each search takes a second or two.
        const MOST_SEARCHES: usize = 4;
        let (probes, grammar, settings) = (suite.probes(&self.grammar)?, &self.grammar.compiled, self.options.settings);
        let mut left: Vec<_> = failing.iter().copied().filter(|&item| item < probes.len()).collect();
        let mut seeds = left.clone();
        seeds.sort_by_key(|&item| probes[item].text.split_whitespace().count());
        let (mut suspects, mut searches) = (Vec::new(), 0);
        for seed in seeds {
            if searches == MOST_SEARCHES || !left.contains(&seed) || probes[seed].is_starred() {
                continue;
            }
            let case = Case { grammar, settings, question: probes[seed], suite: &probes, started: Instant::now() };
            let search = || {
                let (inquiry, mut ledger) = (case.lost()?, Ledger::default());
                searches += 1;
                let misses = ledger.keep(|| inquiry.why(settings, &Limits::NONE)).misses;
                let best = case.suspects(ledger, &misses).into_iter().next().filter(|best| best.broken.is_empty())?;
                Some(repair::Suspect { mended: case.passing(&best, &left), tried: 0, ..best })
            };
            let best = match budget::within(&self.options.limits(), search) {
                Ok(best) => best.filter(|best| !best.mended.is_empty()),
                Err(_) => break,
            };
            let Some(best) = best else { continue };
            left.retain(|item| !best.mended.contains(item));
            let start = match best.mended.len() {
                1 => "1 failure has a suspect: ".into(),
                count => format!("{count} failures share a suspect: "),
            };
            let mut suspect = Suspect::new(&case, &start, best);
            suspect.message = suspect.message.note(suite.named(&suspect.mended));
            suspects.push(suspect);
        }
        Ok(suspects)
    }
}
