//! Parsing and generation with phrase rules, on the same store and engine as everything else.

mod edges;
mod explain;
mod filter;
mod forest;
mod generate;
mod key;
mod labels;
mod lexicon;
mod ranking;
mod states;
mod survey;
mod tree;
mod variable_names;

use std::ops::ControlFlow;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{self, Limits};
use crate::engine::{Answer, Observer, Runaway, Settings, Snapshot, Solver, Stats, Stop, fingerprint};
use crate::program::{Call, Code, Probability, RelationId, Tradition, Word};
use crate::store::Recording;
use edges::{Chart, Cover, Layout, Link};
pub(crate) use explain::{Constituent, Unfinished, findings, nearest_misses};
use forest::Forest;
use key::Key;
use lexicon::Lexicon;
use ranking::Ranking;
use states::{StateId, States};
pub(crate) use survey::{Attempt, Survey};
pub(crate) use tree::{Label, Tree};

/// A parser forgets what it has learnt between two sentences once that takes so many bytes.
const MEMORY: usize = 40 << 20;

/// It remembers the words and unifications of one sentence for the next, so a thread keeps one.
pub(crate) struct Parser<'p> {
    states: States<'p>,
    lexicon: Lexicon,
    longest_form: usize,
    /// Of the last sentence.
    chart: Option<Chart>,
    logs: bool,
}

/// The words, and the roots that a reading of them must satisfy one of.
#[derive(Clone, Copy)]
pub(crate) struct Sentence<'a, 'p> {
    pub words: &'a [Word],
    pub roots: &'p [Call],
}

/// An answer, with its derivation if that was asked for.
pub(crate) struct Derivation {
    pub answer: Answer,
    pub tree: Option<Tree>,
}

/// What an entry, and perhaps lexical rules, make of a word.
pub(crate) struct Sign<'p> {
    pub form: String,
    pub stem: String,
    pub entry: RelationId,
    pub snapshot: Snapshot<'p>,
}

/// How many readings are wanted, and in what detail.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// Counting may stop here.
    pub max: Option<u64>,
    /// So many are handed out.
    pub listed: u64,
    pub detail: Detail,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Answer,
    Tree,
    /// With the sign at each node.
    Signs,
}

impl<'p> Parser<'p> {
    pub fn new(code: Code<'p>, settings: Settings, recording: Recording) -> Result<Self, Stop> {
        let states = States::new(Solver::new(code, settings, recording), &mut ())?;
        Ok(Parser {
            states,
            lexicon: Lexicon::default(),
            longest_form: code.program.phrases.longest_form(),
            chart: None,
            logs: false,
        })
    }

    pub fn is_worth_keeping(&self) -> bool {
        self.states.bytes() + self.lexicon.bytes() < MEMORY.min(budget::stated().memory / 16)
    }

    /// Drops what belongs to the last sentence alone.
    pub fn forget_sentence(&mut self) {
        self.chart = None;
    }

    pub fn stats(&self) -> Stats {
        Stats { edges: self.chart.as_ref().map_or(0, |chart| chart.edges.len() as u64), ..self.states.solver.stats() }
    }

    /// What a limit stopped: a goal, or else the rule that built most edges.
    pub fn suspects(&mut self) -> (Option<Runaway>, Option<RelationId>) {
        (self.states.solver.runaway(), self.chart.as_ref().and_then(|chart| chart.busiest_rule(&self.states)))
    }

    /// The signs of one word, or else of every word, for a parser that needs only the lexicon.
    pub fn signs(&mut self, form: Option<&str>) -> Result<Vec<Sign<'p>>, Stop> {
        let Parser { states, lexicon, .. } = self;
        states.solver.restart();
        let analyses = match form {
            Some(form) => lexicon.analyse(form, states, &mut ())?,
            None => lexicon.synthesise(&|_| true, states)?,
        };
        let sign = |id| {
            let lexicon::Analysis { form, stem, entry, state, .. } = lexicon[id].clone();
            Sign { form, stem, entry, snapshot: states[state].snapshot.clone() }
        };
        Ok(analyses.map(sign).collect())
    }

    /// Makes every word once, and returns the stems of each form.
    pub fn stems(&mut self) -> Result<FxHashMap<String, Vec<String>>, Stop> {
        self.lexicon.stems(&mut self.states)
    }

    /// Returns the number of readings, having handed out those that are requested.
    pub fn parse(
        &mut self,
        Sentence { words, roots }: Sentence<'_, 'p>,
        request: Request,
        observer: &mut impl Observer,
        take: &mut dyn FnMut(Derivation) -> ControlFlow<()>,
    ) -> Result<BigUint, Stop> {
        self.fill(words, true, observer)?;
        let Parser { states, lexicon, chart: Some(chart), .. } = self else { return Ok(BigUint::ZERO) };
        let phrases = &states.solver.code().program.phrases;
        let is_nltk = states.solver.code().program.conventions.tradition == Tradition::Nltk;
        let (mut forest, mut tops) = (Forest::new(chart, is_nltk), Vec::new());
        for edge in chart.signs_over(Cover::span(0, words.len()), states) {
            let answers = top(states, chart.edges[edge as usize].state, roots.iter(), words.len(), observer)?;
            if !answers.is_empty() {
                let label = |link, sign| variable_names::variable_names(link, sign, lexicon, states);
                let (node, count) = forest
                    .count(edge, is_nltk.then_some(&label))
                    .map_err(|rule| Stop::Loop(phrases.rules[rule as usize].call.relation))?;
                tops.extend(answers.into_iter().map(|answer| (node, count.clone(), answer)));
            }
        }

        // Where rules are merged, only the link to the first daughter knows which of them it is.
        let weigh = |link| {
            let relation = match link {
                Link::Rule { rule, before: None, .. } => Some(phrases.rules[rule as usize].call.relation),
                Link::Entry(analysis) => Some(lexicon[analysis].entry),
                Link::Rule { .. } | Link::Word(_) => None,
            };
            relation.and_then(|id| phrases.probabilities.get(&id).copied()).unwrap_or(Probability::CERTAIN)
        };
        let mut ranking = (!phrases.probabilities.is_empty()).then(|| Ranking::new(&forest, weigh));
        let numbered = tops.iter().flat_map(|(node, count, answer)| {
            (0..count.try_into().unwrap_or(u64::MAX)).map(move |number| (*node, number, answer))
        });
        // A grammar with probabilities has no features, and so only one top.
        for ((node, number, answer), _) in numbered.zip(0..request.listed) {
            budget::check()?;
            let mut build = || {
                let probability = ranking.as_mut().and_then(|ranking| ranking.probability(node, number));
                let pick = |node, number| match &ranking {
                    Some(ranking) => ranking.pick(node, number),
                    None => forest.pick(node, number),
                };
                let steps = forest.derivation(node, number, &pick);
                let tree = tree::build(&steps, (answer, request.detail), chart, lexicon, states);
                tree.map(|tree| Tree { probability, ..tree })
            };
            let tree = (request.detail != Detail::Answer)
                .then(|| budget::within(&Limits::NONE, &mut build).map_err(Stop::Tree)?);
            let tree = tree.transpose()?;
            if take(Derivation { answer: answer.clone(), tree }).is_break() {
                break;
            }
        }
        Ok(tops.into_iter().map(|(_, count, _)| count).sum())
    }

    fn fill(&mut self, words: &[Word], looks_ahead: bool, observer: &mut impl Observer) -> Result<(), Stop> {
        let Parser { states, lexicon, longest_form, chart, logs } = self;
        let code = states.solver.code();
        states.solver.restart();
        let chart = chart.insert(Chart::new(states, &states.openings, Layout::Spans, words.len() + 1));
        (chart.looks_ahead, chart.log) = (looks_ahead, logs.then(Vec::new));
        for start in (0..=words.len()).rev() {
            budget::tick();
            add_empties(chart, Cover::span(start, start), lexicon, states)?;
            let mut forms = vec![String::new()];
            for (end, word) in (start + 1..).zip(&words[start..]).take(*longest_form) {
                let spellings = word.iter().map(|&spelling| code.program.signature.text(spelling));
                let longer = |form: &String| {
                    spellings.clone().map(|text| format!("{form} {text}").trim_start().into()).collect::<Vec<_>>()
                };
                forms = forms.iter().flat_map(longer).collect();
                for form in &forms {
                    for analysis in lexicon.analyse(form, states, observer)? {
                        chart.add(Cover::span(start, end), lexicon[analysis].state, Link::Entry(analysis), 0);
                    }
                }
            }
            for &spelling in words.get(start).into_iter().flatten() {
                states
                    .word(spelling)?
                    .into_iter()
                    .for_each(|state| chart.add(Cover::span(start, start + 1), state, Link::Word(spelling), 0));
            }
            chart.close(states, observer)?;
        }
        Ok(())
    }
}

/// The empty categories, and the rules whose lists of daughters may all be empty.
fn add_empties(chart: &mut Chart, cover: Cover, lexicon: &mut Lexicon, states: &mut States) -> Result<(), Stop> {
    for analysis in lexicon.analyse("", states, &mut ())? {
        chart.add(cover, lexicon[analysis].state, Link::Entry(analysis), 0);
    }
    for &(rule, state) in states.openings.iter().filter(|&&(_, state)| states[state].dot.is_none()) {
        chart.add(cover, state, Link::Rule { rule, before: None, last: None }, 0);
    }
    Ok(())
}

/// The answers of a sign as the top of a reading: the different solutions of the first root that it satisfies.
/// Other systems only test their roots, so there one solution stands for all.
fn top<'p>(
    states: &mut States<'p>,
    sign: StateId,
    roots: impl ExactSizeIterator<Item = &'p Call>,
    words: usize,
    observer: &mut impl Observer,
) -> Result<Vec<Answer>, Stop> {
    debug_assert!(!matches!(states[sign].key, Key::Word(_)));
    if roots.len() == 0 {
        states.solver.begin(words as u32);
        let node = states.load(sign);
        return states.solver.answers(vec![node], observer);
    }
    let only_tests = states.solver.code().program.conventions.tradition != Tradition::Sortal;
    let (mut answers, mut seen) = (Vec::new(), FxHashSet::default());
    for root in roots {
        states.solver.begin(words as u32);
        let node = states.load(sign);
        states.solver.demand(root, &[node]);
        let solutions = states.solver.solutions(vec![node], observer)?;
        for solution in &solutions {
            if !states.solver.admits(solution, root, observer) {
                continue;
            }
            states.solver.begin(words as u32);
            let roots = states.solver.load(solution);
            let mut own = states.solver.answers(roots, observer)?;
            if solutions.len() > 1 {
                own.retain(|answer| !seen.contains(&fingerprint(answer)));
                seen.extend(own.iter().map(fingerprint));
            }
            answers.append(&mut own);
            if only_tests && !answers.is_empty() {
                break;
            }
        }
        if !answers.is_empty() {
            break;
        }
    }
    Ok(answers)
}
