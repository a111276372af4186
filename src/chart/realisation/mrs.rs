//! From an MRS. The chart is built of restricted signs that know which predications they stand for. Its derivations
//! are replayed on the signs as the grammar has them, so that a result says only what its words do.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lookup::{Index, Lookup, Word};
use super::parts::Parts;
use super::surface::surface;
use super::{HIGHEST, Miss, Output, Realiser, first_leaves};
use crate::budget;
use crate::chart::Parser;
use crate::chart::agenda::Chart;
use crate::chart::coverage::Coverage;
use crate::chart::edges::{EdgeId, Edges, Link};
use crate::chart::forest::Forest;
use crate::chart::generate::{Take, leaves};
use crate::chart::lexicon::{Analysis, Lexicon};
use crate::chart::states::States;
use crate::chart::unpack::Unpacker;
use crate::engine::Stop;
use crate::program::Call;
use crate::semantics::{self, Input, Mrs};

impl<'p> Realiser<'p> {
    /// Hands out each sentence that has a reading whose MRS this one subsumes.
    pub fn realise(&mut self, mrs: &Mrs, take: &mut Take) -> Result<Option<Miss>, Stop> {
        self.parser.states.solver.restart();
        let input = Input::new(self.parser.states.solver.code().program, mrs).map_err(Stop::Error)?;
        let unexpressed = self.seed(&input)?;
        if !unexpressed.is_empty() {
            return Ok(Some(Miss::Unexpressed(unexpressed)));
        }
        let Parser { states, chart: Some(chart), .. } = &mut self.parser else { unreachable!("it has been seeded") };
        match chart.close(states, &mut ()) {
            Err(Stop::Loop(rule)) => return Ok(Some(self.tower(rule))),
            outcome => outcome?,
        }
        let (tops, mut output) = (self.parser.tops(self.roots(), true)?, Output::new(take));
        let used = self.parser.filled().edges.under(&tops);
        self.generalise(used.iter().copied())?;
        let nearest = match self.unpack(&tops, mrs, &mut output)? {
            ControlFlow::Break(()) => return Ok(None),
            ControlFlow::Continue(nearest) => nearest,
        };
        if output.count == 0 {
            return Ok(nearest.or_else(|| self.largest(&input)));
        }
        let mut cycles = self.parser.filled().cycles.iter().filter(|(edge, _)| used.contains(edge));
        Ok(cycles.find_map(|&(edge, link)| self.cycle(edge, link)))
    }

    fn roots(&self) -> &'p [Call] {
        let phrases = &self.parser.states.solver.code().program.phrases;
        if phrases.generation.roots.is_empty() { &phrases.roots } else { &phrases.generation.roots }
    }

    /// Starts a chart with the words, and with an active edge for each rule that has predications. Returns those that nothing has.
    fn seed(&mut self, input: &Input) -> Result<Vec<(String, Option<String>)>, Stop> {
        let Parser { states, lexicon, chart, .. } = &mut self.parser;
        let (program, outline) =
            (states.solver.code().program, input.outline(&mut states.solver).map_err(Stop::Error)?);
        let index = match &mut self.index {
            Some(index) => index,
            none => none.insert(Index::new(&mut states.solver)?),
        };
        let (generation, mut rules) = (&program.phrases.generation, Vec::new());
        let mut lookup = Lookup { index, input, lexicon, states, candidates: FxHashMap::default() };
        for (rule, restricted) in lookup.states.tables.restricted.clone() {
            let (Some(whole), Some(dot)) =
                (lookup.states.tables.openings_of(rule).next(), lookup.states[restricted].dot)
            else {
                continue;
            };
            if !generation.ignored.contains(&program.phrases.rules[rule as usize].call.relation) {
                let instances = lookup.instances(
                    whole,
                    &generation.rule_predications,
                    lookup.states.backward(dot).unwrap_or(restricted),
                )?;
                rules.extend(instances.into_iter().map(|(parts, state)| (rule, restricted, parts, state)));
            }
        }
        let mut words = lookup.listed(&outline)?;
        for part in 0..input.parts.len() {
            if words.iter().all(|word| !word.parts.contains(part)) {
                words.extend(lookup.generic(part)?);
            }
        }
        lookup.inflect(&mut words)?;
        let mut expressed = FixedBitSet::with_capacity(input.parts.len());
        words
            .iter()
            .map(|word| &word.parts)
            .chain(rules.iter().map(|(_, _, parts, _)| parts))
            .for_each(|parts| expressed.union_with(parts));

        let (mut parts, mut seeds) = (Parts::new(input, generation.skolem.is_some()), Vec::new());
        for Word { parts: set, analysis, .. } in words {
            let state = states.restrict(analysis.state)?;
            let cover = parts.cover(set);
            seeds.extend(
                parts.revise(cover, state, states).map(|cover| (cover, state, Link::Entry(lexicon.add(analysis)))),
            );
        }
        let (plain, meaningful): (Vec<_>, Vec<_>) = rules.into_iter().partition(|(_, _, set, _)| set.is_clear());
        let start = |rule| Link::Rule { rule, before: None, last: None };
        seeds.extend(meaningful.into_iter().map(|(rule, _, set, state)| (parts.cover(set), state, start(rule))));
        let chart = chart.insert(Chart::new(
            states,
            &plain.iter().map(|&(rule, opening, ..)| (rule, opening)).collect_vec(),
            Box::new(parts),
        ));
        chart.loop_at = Some(HIGHEST);
        for (cover, state, link) in seeds {
            chart.edges.backward.extend(states[state].dot.filter(|dot| dot.is_backward).map(|dot| dot.rule));
            chart.add(cover, state, link);
        }
        let named = |part: usize| match &input.parts[part] {
            part if let Some(constant) = part.constant => {
                (format!("{}(\"{}\")", part.name, program.signature.text(constant)), None)
            }
            part => (part.name.clone(), index.nearest(&part.name, &program.signature)),
        };
        Ok(expressed.zeroes().map(named).unique().collect())
    }

    /// Gives the words of these edges the signs that they have without the input.
    fn generalise(&mut self, edges: impl Iterator<Item = EdgeId>) -> Result<(), Stop> {
        let Parser { states, lexicon, chart: Some(chart), .. } = &mut self.parser else {
            unreachable!("it has been filled")
        };
        let rules = &states.solver.code().program.phrases.lexical_rules;
        for link in edges.flat_map(|edge| &chart.edges.at(edge).links) {
            let &Link::Entry(word) = link else { continue };
            let Analysis { chain, base, .. } = lexicon[word].clone();
            let mut sign = Some(base);
            for position in chain.iter().filter_map(|&id| rules.iter().position(|rule| rule.call.relation == id)) {
                sign = sign
                    .map(|sign| Ok::<_, Stop>(lexicon.application(position, sign, states)?.first().copied()))
                    .transpose()?
                    .flatten();
            }
            sign.into_iter().for_each(|sign| lexicon.set_sign(word, sign));
        }
        Ok(())
    }

    /// It goes on with the first sentence that has another MRS. The first derivation of each sign is handed out at once,
    /// and its others at the end, when all are known.
    fn unpack(
        &mut self,
        tops: &[EdgeId],
        wanted: &Mrs,
        output: &mut Output,
    ) -> Result<ControlFlow<(), Option<Miss>>, Stop> {
        let (roots, Parser { states, lexicon, chart: Some(chart), .. }) = (self.roots(), &mut self.parser) else {
            unreachable!("it has been filled")
        };
        let (mut unpacker, mut nearest, mut good) =
            (Unpacker::new((&chart.edges, &mut *chart.coverage), tops, lexicon), None, Vec::new());
        while let Some(edge) = unpacker.next(states, &mut ())? {
            let sign = unpacker.whole.at(edge).state;
            if !states.is_root(sign, roots)? || !states.has_whole_idioms(sign)? {
                continue;
            }
            let Some(own) = semantics::mrs_in(&mut states.solver, &states.states[sign.index()].snapshot.structure)
            else {
                continue;
            };
            let is_good = semantics::subsumes(states.solver.code().program, wanted, &own);
            let sentence = (is_good || nearest.is_none())
                .then(|| surface(&first_leaves(&unpacker.whole, edge), lexicon, states))
                .transpose()?;
            match sentence {
                Some(sentence) if !is_good => nearest = Some(Miss::Mrs(sentence, Box::new(own))),
                Some(sentence) if output.give(&sentence).is_break() => return Ok(ControlFlow::Break(())),
                _ => good.extend(is_good.then_some(edge)),
            }
        }
        Ok(give_others((&unpacker.whole, &good), lexicon, states, output)?.map_continue(|()| nearest))
    }

    fn largest(&self, input: &Input) -> Option<Miss> {
        let (Chart { edges, coverage, .. }, states) = (self.parser.filled(), &self.parser.states);
        let signs = (0..edges.len() as EdgeId).filter(|&edge| states[edges.at(edge).state].dot.is_none());
        let largest = signs.min_by_key(|&edge| std::cmp::Reverse(coverage.size(edges.at(edge).cover)))?;
        let members = coverage.members(edges.at(largest).cover);
        let lacking = input.parts.iter().enumerate().filter(|(part, _)| !members.contains(part));
        Some(Miss::Constituent(
            self.words(&first_leaves(edges, largest)),
            lacking.map(|(_, part)| part.name.clone()).collect(),
        ))
    }
}

fn give_others(
    (edges, tops): (&Edges, &[EdgeId]),
    lexicon: &Lexicon,
    states: &mut States,
    output: &mut Output,
) -> Result<ControlFlow<()>, Stop> {
    let mut forest = Forest::new(edges, true);
    for &top in tops {
        let Ok((node, count)) = forest.count(top, None) else { continue };
        for number in 1..count.try_into().unwrap_or(u64::MAX) {
            budget::check()?;
            if output.give(&surface(&leaves(&forest, node, number), lexicon, states)?).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
    }
    Ok(ControlFlow::Continue(()))
}
