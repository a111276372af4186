//! A forest under the probabilities of its rules and entries.

use super::edges::Link;
use super::forest::{Forest, NodeId, Pick};
use super::lexicon::Lexicon;
use super::ranking::{Hyperarc, Hypergraph};
use crate::engine::Stop;
use crate::program::{Phrases, Probability};

pub(super) struct Probabilities<'f> {
    forest: &'f Forest<'f>,
    phrases: &'f Phrases,
    lexicon: &'f Lexicon,
    /// By their numbers.
    derivations: Vec<Pick>,
}

impl<'f> Probabilities<'f> {
    pub fn new(forest: &'f Forest, phrases: &'f Phrases, lexicon: &'f Lexicon) -> Self {
        Probabilities { forest, phrases, lexicon, derivations: Vec::new() }
    }

    pub fn pick(&self, number: u64) -> Option<Pick> {
        self.derivations.get(number as usize).copied()
    }

    /// Where rules are merged, only the link to the first daughter knows which of them it is.
    fn weigh(&self, link: Link) -> Probability {
        let relation = match link {
            Link::Rule { rule, before: None, .. } => Some(self.phrases.rules[rule as usize].call.relation),
            Link::Entry(analysis) => Some(self.lexicon[analysis].entry),
            Link::Rule { .. } | Link::Word(_) => None,
        };
        relation.and_then(|id| self.phrases.probabilities.get(&id).copied()).unwrap_or(Probability::CERTAIN)
    }
}

impl Hypergraph for Probabilities<'_> {
    type Node = NodeId;
    type Label = Link;

    fn arcs(&mut self, node: NodeId) -> Vec<Hyperarc<Self>> {
        let arc =
            |&link: &Link| Hyperarc { label: link, score: self.weigh(link).logarithm(), parts: link.parts().collect() };
        self.forest.links_of(node).iter().map(arc).collect()
    }

    fn build(&mut self, _: NodeId, link: Link, parts: &[usize]) -> Result<Option<usize>, Stop> {
        self.derivations
            .push((link, [parts.first(), parts.last()].map(|part| part.map_or(0, |&number| number as u64))));
        Ok(Some(self.derivations.len() - 1))
    }
}
