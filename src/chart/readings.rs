//! From the signs over the whole input to readings: the roots, the count, and handing them out.

use std::ops::{ControlFlow, Range};

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::edges::{EdgeId, Edges};
use super::forest::Forest;
use super::key::Key;
use super::lexicon::Lexicon;
use super::probabilities::Probabilities;
use super::ranking::Ranking;
use super::selection::{Node, Selection};
use super::states::{StateId, States};
use super::unpack::Unpacker;
use super::variable_names::variable_names;
use super::{Derivation, Detail, Request, Sentence, Tally, Tree, tree};
use crate::budget::{self, Limits};
use crate::engine::{Answer, Observer, Seen, Snapshot, Stop, fingerprint};
use crate::program::{Call, Probability, Tradition};
use crate::store::Keep;

pub(super) struct Readings<'a, 'p> {
    pub sentence: Sentence<'a, 'p>,
    /// It says how many more are to be handed out.
    pub request: Request,
    pub lexicon: &'a Lexicon,
    pub take: &'a mut dyn FnMut(Derivation) -> ControlFlow<()>,
}

/// An edge over the whole input, with one of its answers.
type Top = (EdgeId, Answer);

impl<'p> Readings<'_, 'p> {
    /// For edges whose signs are whole.
    pub fn of_whole(
        mut self,
        (edges, signs): (&Edges, &[EdgeId]),
        states: &mut States<'p>,
        observer: &mut impl Observer,
    ) -> Result<Tally, Stop> {
        let mut tops = Vec::new();
        for &edge in signs {
            if !states.has_whole_idioms(edges.at(edge).state)? {
                continue;
            }
            let (roots, words) = (self.sentence.roots.iter(), self.sentence.lattice.last_vertex());
            let answers = answers(states, edges.at(edge).state, roots, words, observer)?;
            tops.extend(answers.into_iter().map(|answer| (edge, answer)));
        }
        Ok(Tally { count: self.hand_out(edges, &tops, 0..u64::MAX, states)?.0, is_complete: true })
    }

    /// For packed edges. The signs take turns, and the first derivation of each instance is handed out at once.
    /// Its others come at the end, when all are known.
    pub fn of_packed(
        mut self,
        mut unpacker: Unpacker,
        states: &mut States<'p>,
        observer: &mut impl Observer,
    ) -> Result<Tally, Stop> {
        let (roots, mut tops) = (self.sentence.roots, Vec::new());
        while self.request.max.is_none_or(|max| (tops.len() as u64) < max)
            && let Some(edge) = unpacker.next(states, observer)?
        {
            let (state, first) = (unpacker.whole.at(edge).state, tops.len());
            if !states.has_whole_idioms(state)? {
                continue;
            } else if self.request.listed == 0 {
                // What is only counted needs no answer.
                tops.extend(states.is_root(state, roots)?.then(|| (edge, Answer::default())));
                continue;
            }
            tops.extend(answers(states, state, roots.iter(), 0, &mut ())?.into_iter().map(|answer| (edge, answer)));
            if self.hand_out(&unpacker.whole, &tops[first..], 0..1, states)?.1.is_break() {
                return Ok(Tally { count: tops.len().into(), is_complete: false });
            }
        }
        let count = self.hand_out(&unpacker.whole, &tops, 1..u64::MAX, states)?.0;
        Ok(Tally { count, is_complete: unpacker.is_done() })
    }

    /// For edges of either kind, under a model: the best comes first. The signs come in tiers, each after all of the one before.
    pub fn of_best(
        self,
        mut selection: Selection<'_, 'p>,
        edges: &Edges,
        tiers: [Vec<EdgeId>; 2],
    ) -> Result<Tally, Stop> {
        let (Request { max, listed, detail }, mut count) = (self.request, 0);
        for tier in tiers {
            selection.tops = tier;
            let mut ranking = Ranking::new(selection);
            for rank in 0.. {
                let found = match budget::within(&Limits::NONE, || ranking.derivation(Node::Whole, rank)) {
                    Err(limit) | Ok(Err(Stop::Limit(limit))) => return Err(Stop::Unpacking(limit)),
                    Ok(found) => found?,
                };
                let Some((number, score)) = found else { break };
                let (sign, steps, states) =
                    (ranking.graph.sign(number), ranking.graph.steps(number), &mut *ranking.graph.states);
                if !states.is_root(sign, self.sentence.roots)? || !states.has_whole_idioms(sign)? {
                    continue;
                }
                for answer in answers(states, sign, self.sentence.roots.iter(), 0, &mut ())? {
                    let build = || tree::build(&steps, (&answer, detail), (edges, self.sentence), self.lexicon, states);
                    let tree = (count < listed && detail != Detail::Answer).then(build).transpose()?;
                    let tree = tree.map(|tree| Tree { score: Some(score), ..tree });
                    count += 1;
                    if count <= listed && (self.take)(Derivation { answer, tree }).is_break() || max == Some(count) {
                        return Ok(Tally { count: count.into(), is_complete: false });
                    }
                }
            }
            selection = ranking.graph;
        }
        Ok(Tally { count: count.into(), is_complete: true })
    }

    /// For a theory, whose signs have their derivations in them. So identical ones are one reading, however they were built.
    pub fn of_signs<O: Observer>(
        self,
        mut next: impl FnMut(&mut States<'p>, &mut O) -> Result<Option<StateId>, Stop>,
        states: &mut States<'p>,
        observer: &mut O,
    ) -> Result<Tally, Stop> {
        let (Sentence { lattice, roots }, mut seen, mut count) = (self.sentence, Seen::default(), 0);
        while let Some(sign) = next(states, observer)? {
            for answer in answers(states, sign, roots.iter(), lattice.last_vertex(), observer)? {
                if !seen.insert(fingerprint(&answer)) {
                    continue;
                }
                count += 1;
                let is_refused =
                    count <= self.request.listed && (self.take)(Derivation { answer, tree: None }).is_break();
                if is_refused || self.request.max == Some(count) {
                    return Ok(Tally { count: count.into(), is_complete: false });
                }
            }
        }
        Ok(Tally { count: count.into(), is_complete: true })
    }

    /// Hands out each top's derivations with these numbers. Returns how many they have in all, and whether the taker has had enough.
    fn hand_out(
        &mut self,
        edges: &Edges,
        tops: &[Top],
        numbers: Range<u64>,
        states: &mut States<'p>,
    ) -> Result<(BigUint, ControlFlow<()>), Stop> {
        let (program, lexicon) = (states.solver.code().program, self.lexicon);
        let (phrases, is_nltk) = (&program.phrases, program.conventions.tradition == Tradition::Nltk);
        let (mut forest, mut counted) = (Forest::new(edges, is_nltk), Vec::new());
        for (edge, answer) in tops {
            let label = |link, sign| variable_names(link, sign, lexicon, states);
            let (node, count) = forest
                .count(*edge, is_nltk.then_some(&label))
                .map_err(|rule| Stop::Loop(phrases.rules[rule as usize].call.relation))?;
            counted.push((node, count, answer));
        }
        let mut ranking =
            (!phrases.probabilities.is_empty()).then(|| Ranking::new(Probabilities::new(&forest, phrases, lexicon)));
        let numbered = counted.iter().flat_map(|(node, count, answer)| {
            let end = count.try_into().unwrap_or(u64::MAX).min(numbers.end);
            (numbers.start..end).map(move |number| (*node, number, *answer))
        });
        let (detail, mut flow) = (self.request.detail, ControlFlow::Continue(()));
        // A grammar with probabilities has no features, and so only one top.
        for ((node, number, answer), _) in numbered.zip(0..self.request.listed) {
            budget::check()?;
            let mut build = || {
                let ranked =
                    ranking.as_mut().map(|ranking| ranking.derivation(node, number as usize)).transpose()?.flatten();
                let pick = |node, number| match &ranking {
                    Some(ranking) => ranking.graph.pick(number),
                    None => forest.pick(node, number),
                };
                let steps = forest.derivation(node, ranked.map_or(number, |(own, _)| own as u64), &pick);
                let tree = tree::build(&steps, (answer, detail), (edges, self.sentence), lexicon, states);
                tree.map(|tree| Tree {
                    probability: ranked.map(|(_, score)| Probability::from_logarithm(score)),
                    ..tree
                })
            };
            let tree =
                (detail != Detail::Answer).then(|| budget::within(&Limits::NONE, &mut build).map_err(Stop::Tree)?);
            self.request.listed -= 1;
            flow = (self.take)(Derivation { answer: answer.clone(), tree: tree.transpose()? });
            if flow.is_break() {
                break;
            }
        }
        Ok((counted.into_iter().map(|(_, count, _)| count).sum(), flow))
    }
}

/// The answers of a sign as the top of a reading: the different solutions of the first root that it satisfies.
/// Other systems only test their roots, so there one solution stands for all.
pub(super) fn answers<'p>(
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
            let roots = if adds_meaning(states, sign, solution) {
                vec![states.load(sign)]
            } else {
                states.solver.load(solution)
            };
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

/// Whether a root of TDL has made the sign's meaning more specific. Other parsers only test it, and give the meaning that the words have.
fn adds_meaning(states: &mut States, sign: StateId, with_root: &Snapshot) -> bool {
    let program = states.solver.code().program;
    let Some(path) = program.semantics.as_ref().map(|semantics| &semantics.path) else { return false };
    let meanings = [&states.states[sign.index()].snapshot, with_root].map(|Snapshot { structure, .. }| {
        let (store, mut roots) = (states.solver.store(), Vec::new());
        store.thaw(structure, &mut roots);
        store.mention_path(roots[0], path).ok().map(|meaning| fingerprint(&store.freeze(&[meaning], Keep::Value)))
    });
    meanings[0] != meanings[1]
}
