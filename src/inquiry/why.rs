//! Why there is no answer: the nearest miss, and the largest constituents.

use std::cell::LazyCell;
use std::time::Duration;

use super::{Inquiry, Subject, configuration};
use crate::budget::{self, Limits};
use crate::chart::{self, Constituent, Unfinished};
use crate::dependency::Analysis;
use crate::engine::{self, Event, Item, Listener, Machine, Miss, Question, Scene, Settings, heed};
use crate::import::{Notation, nltk};
use crate::lint;
use crate::program::{Clause, Kind, Relation, Role, Start, Word};
use crate::render::{failure, losses, tree};
use crate::signature::{Feature, Sort, TypeId};
use crate::source::Diagnostic;
use crate::store::{Keep, NodeId, Store};

const MOST_BARREN: usize = 2;

/// The signs that a chart has, and the rules that got stuck.
type Survey = (Vec<Constituent>, Vec<Unfinished>);

#[derive(Default)]
pub(crate) struct Explanation {
    pub findings: Option<Findings>,
    pub reasons: Vec<Diagnostic>,
    /// The failures that the reasons tell of.
    pub misses: Vec<Miss>,
}

/// What could be made of the words.
pub(crate) enum Findings {
    Constituents(Vec<Constituent>),
    Symbols(Vec<Item>),
    /// The nearest.
    Analysis(Analysis),
}

impl From<Vec<Diagnostic>> for Explanation {
    fn from(reasons: Vec<Diagnostic>) -> Explanation {
        Explanation { reasons, ..Explanation::default() }
    }
}

impl Inquiry {
    /// The long form, given that there is no answer.
    pub fn why(&self, settings: Settings, limits: &Limits) -> Explanation {
        self.within(limits, || {
            let survey = LazyCell::new(|| self.survey(settings, self.grammar.patience()));
            let explanation = self.nearest_misses((settings, self.glance()), &survey);
            let findings = explanation.findings.or_else(|| self.constituents(settings, &survey));
            Explanation { findings, ..explanation }
        })
    }

    /// The short form, given that there is no answer.
    pub fn explain(&self, settings: Settings, limits: &Limits) -> Vec<Diagnostic> {
        // No search for suspects follows.
        let time = 2 * self.glance();
        let Explanation { mut reasons, .. } = self
            .within(limits, || self.nearest_misses((settings, time), &LazyCell::new(|| self.survey(settings, time))));
        if let Subject::Configuration(..) | Subject::Rewriting(_) = self.subject {
            reasons.truncate(1);
        }
        reasons
    }

    /// That there is no answer stands, even if a limit keeps it from being explained.
    fn within(&self, limits: &Limits, explain: impl FnOnce() -> Explanation) -> Explanation {
        match budget::within(limits, || (explain(), budget::check())) {
            Ok((found, check))
                if check.is_ok() || !found.misses.is_empty() || matches!(self.subject, Subject::Hopeless(..)) =>
            {
                found
            }
            _ => vec![Diagnostic::remark(format!("{}, and the limits left no room to find out why", self.verdict()))]
                .into(),
        }
    }

    fn verdict(&self) -> &'static str {
        if self.is_query() { "no answer" } else { "no reading" }
    }

    /// The time for one look at the search.
    pub(super) fn glance(&self) -> Duration {
        self.grammar.patience() / 8
    }

    fn survey(&self, settings: Settings, time: Duration) -> Survey {
        let (Subject::Sentence(_, lattice), None) = (&self.subject, &self.program().start) else {
            return Survey::default();
        };
        budget::briefly(time, || chart::findings(self.code(), lattice, settings)).unwrap_or_default()
    }

    /// Why an entry for one of the words, or a clause that names one, can never hold.
    pub fn barren(&self) -> Vec<Diagnostic> {
        let (program, phrases) = (self.program(), &self.program().phrases);
        let stems: Vec<_> = self.words().into_iter().flat_map(|word| phrases.sources(word)).collect();
        let entries = stems.iter().filter_map(|stem| phrases.by_form.get(&**stem)).flatten();
        let entries: Vec<_> = entries.map(|&entry| phrases.entries[entry as usize].call.span).collect();
        let symbols: Vec<_> = stems.iter().map(|stem| program.signature.symbol(stem)).collect();
        let is_wanted = |relation: &Relation, clause: &Clause| match relation.kind {
            Kind::Rule(Role::Entry) => entries.contains(&clause.span),
            Kind::Defined => symbols.iter().any(|&word| clause.names(&program.signature, word)),
            _ => false,
        };
        budget::briefly(self.glance(), || lint::refutations(program, &is_wanted)).unwrap_or_default()
    }

    fn nearest_misses(
        &self,
        (settings, time): (Settings, Duration),
        survey: &LazyCell<Survey, impl FnOnce() -> Survey>,
    ) -> Explanation {
        let (program, verdict) = (self.program(), self.verdict());
        let cause = match &self.subject {
            Subject::Hopeless(_, reasons) if reasons.is_empty() => {
                return vec![Diagnostic::remark("no reading: there are no words")].into();
            }
            Subject::Hopeless(words, reasons) => return self.explain_unknown(words, reasons, settings),
            Subject::Configuration(words, typed) => return configuration::explain(program, (words, typed), settings),
            Subject::Rewriting(words) => return self.explain_rewriting(words, settings),
            Subject::Query(_) => "a `memo` relation may lack a clause that does not call it, or a table its rows",
            Subject::Sentence(..) => "nothing joins the constituents that were found",
        };
        let losses = self.lattice().filter(|_| self.question().is_none()).and_then(|lattice| {
            budget::briefly(time, || chart::losses(self.code(), self.for_chart(lattice, program), settings))?.ok()
        });
        if let Some(losses) = losses.filter(|losses| !losses.is_empty()) {
            return losses.iter().map(|loss| losses::remark(self.code(), loss)).collect::<Vec<_>>().into();
        }
        let misses = match (self.question(), &self.subject) {
            (Some(question), _) => engine::nearest_misses(program, question, settings, time),
            (None, Subject::Sentence(_, lattice)) => {
                chart::nearest_misses(self.code(), self.for_chart(lattice, program), settings, time)
            }
            (None, _) => Vec::new(),
        };
        let remark = |(position, miss)| {
            let start = if position == 0 { verdict } else { "or, analysed another way" };
            failure::remark(self.code(), &format!("{start}: "), miss)
        };
        let mut remarks: Vec<_> = misses.iter().enumerate().map(remark).collect();
        if misses.iter().all(|miss| miss.culprit.is_none()) {
            let first = remarks.pop().unwrap_or_else(|| Diagnostic::remark(format!("{verdict}: {cause}")));
            remarks.push(self.loose_ends(&survey.0, &survey.1).into_iter().fold(first, Diagnostic::note));
        }
        if let Notation::Nltk = self.grammar.notation
            && let Some(help) = self.other_start(&survey.0)
        {
            remarks[0] = remarks[0].clone().help(help);
        }
        remarks.splice(0..0, self.barren().into_iter().take(MOST_BARREN));
        Explanation { findings: None, reasons: remarks, misses }
    }

    /// An unknown word may stand in a table, and have been lost on the way to its entry.
    fn explain_unknown(&self, words: &[String], reasons: &[Diagnostic], settings: Settings) -> Explanation {
        let (program, mut explanation) = (self.program(), Explanation::default());
        for (word, reason) in words.iter().zip(reasons) {
            let stems = [word.clone(), word.to_lowercase()]
                .into_iter()
                .flat_map(|form| program.phrases.sources(&form).collect::<Vec<_>>());
            let mut stems = stems
                .map(|stem| program.signature.symbol(&stem))
                .filter(|stem| program.strings.binary_search(stem).is_ok());
            let search = || stems.find_map(|stem| chart::unlisted(self.code(), stem, settings));
            let miss = budget::briefly(self.glance(), search).flatten();
            let start = format!("no reading: no entry holds of `{word}`: ");
            explanation
                .reasons
                .push(miss.as_ref().map_or(reason.clone(), |miss| failure::remark(self.code(), &start, miss)));
            explanation.misses.extend(miss);
        }
        explanation
    }

    /// For NLTK, advice for words that make a category of another name than the start category's.
    fn other_start(&self, signs: &[Constituent]) -> Option<String> {
        let Subject::Sentence(words, _) = &self.subject else { return None };
        let (signature, start) = (&self.program().signature, self.program().phrases.roots.first()?);
        let start = self.sources.quote(start.span).split('[').next()?;
        let name = |Constituent { sign, .. }: &Constituent| match sign
            .sort(sign.value(sign.roots()[0], signature.feature(nltk::NAME)?)?)
        {
            Sort::Str(name) => Some(signature.text(name)),
            _ => None,
        };
        let names: Vec<_> = signs.iter().filter(|sign| sign.words.len() == words.len()).filter_map(name).collect();
        let made = names.iter().find(|name| **name == "S").or(names.first()).filter(|_| !names.contains(&start))?;
        Some(format!(
            "the words make `{made}`, but the start category is `{start}`; the line `% start {made}` changes that"
        ))
    }

    /// When no one feature is to blame, a word is probably missing or out of place.
    fn loose_ends(&self, signs: &[Constituent], unfinished: &[Unfinished]) -> Vec<String> {
        let (Subject::Sentence(words, _), None) = (&self.subject, &self.program().start) else { return Vec::new() };
        let (texts, phrases) = (self.texts(words), &self.program().phrases);
        let bare = texts.iter().enumerate().filter(|(at, _)| signs.iter().all(|sign| !sign.words.span.contains(at)));
        let underived = bare.filter_map(|(_, &word)| {
            let stem =
                phrases.sources(word).into_iter().find(|stem| stem != word && phrases.by_form.contains_key(&**stem))?;
            Some(format!("`{word}` is spelled like a form of `{stem}`, but the lexical rules make no such word of it"))
        });
        let mut lines: Vec<_> =
            underived.chain(unfinished.iter().map(|rule| tree::unfinished(self.program(), &texts, rule))).collect();
        lines.dedup();
        lines
    }

    pub(super) fn texts(&self, words: &[Word]) -> Vec<&str> {
        words.iter().map(|word| self.program().signature.text(word[0])).collect()
    }

    fn constituents(&self, settings: Settings, survey: &Survey) -> Option<Findings> {
        let Subject::Sentence(words, _) = &self.subject else { return None };
        Some(Findings::Constituents(match &self.program().start {
            Some(start) => self.constituents_by_search(start, words, settings),
            None => survey.0.clone(),
        }))
    }

    /// Without a chart, the constituents are what the tables hold of the input. Without those, they
    /// are the parts of the input that are sentences themselves.
    fn constituents_by_search(&self, start: &Start, words: &[Word], settings: Settings) -> Vec<Constituent> {
        let mut tabled = Tabled { words: words.len(), found: Vec::new() };
        budget::briefly(self.glance(), || {
            Machine::new(self.program(), Question::Sentence(start, words), settings).next_answer(&mut heed(&mut tabled))
        });
        if !tabled.found.is_empty() {
            return tabled.found;
        }
        let spans = (1..words.len())
            .rev()
            .flat_map(|length| (0..=words.len() - length).map(move |first| first..first + length));
        let parse = |span: std::ops::Range<usize>| {
            let answer = Machine::new(self.program(), Question::Sentence(start, &words[span.clone()]), settings)
                .next_answer(&mut ())
                .ok()?;
            Some(Constituent { words: span.into(), origin: None, sign: answer.structure })
        };
        budget::briefly(self.glance(), || {
            tabled.found.extend(spans.take_while(|_| budget::check().is_ok()).filter_map(parse))
        });
        tabled.found
    }
}

/// Collects the answers of `memo` relations that have two ends of the input among their arguments.
struct Tabled {
    words: usize,
    found: Vec<Constituent>,
}

impl Listener for Tabled {
    fn notify(&mut self, event: Event, scene: Scene) {
        let Event::Tabulate = event else { return };
        let ends: Vec<_> = scene
            .arguments
            .iter()
            .map(|&node| self.words.checked_sub(words_in(scene.store, node, self.words)?))
            .collect();
        let others: Vec<_> =
            scene.arguments.iter().zip(&ends).rev().filter(|(_, end)| end.is_none()).map(|(&node, _)| node).collect();
        if let (&[first, last], false) = (&ends.iter().flatten().copied().collect::<Vec<_>>()[..], others.is_empty()) {
            self.found.push(Constituent {
                words: (first..last.max(first)).into(),
                origin: None,
                sign: scene.store.freeze(&others[..1], Keep::Value),
            });
        }
    }
}

/// The length of a list of at most so many strings.
fn words_in(store: &Store, list: NodeId, most: usize) -> Option<usize> {
    let has_word =
        |cell: &NodeId| store.value(*cell, Feature::HD).is_some_and(|word| matches!(store.sort(word), Sort::Str(_)));
    let cells = std::iter::successors(Some(list), |cell| store.value(*cell, Feature::TL).filter(|_| has_word(cell)));
    cells.take(most + 1).position(|cell| store.sort(cell) == Sort::Type(TypeId::E_LIST))
}
