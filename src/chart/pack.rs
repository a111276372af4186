//! Packing under subsumption (Oepen & Carroll 2000): of the signs with one cover, the most general stand for the others.
//!
//! An edge that loses its place may already have fed a rule with one daughter, and its new host feeds that rule again.
//! Nothing is frosted for that, because unpacking finds each derivation only once, however many ways lead to it.

use super::edges::{EdgeId, Edges};
use super::states::States;
use crate::budget;

#[derive(Default)]
pub(super) struct Hosts(Vec<EdgeId>);

impl Hosts {
    /// Returns those of the signs that have become hosts.
    pub fn admit(&mut self, signs: &[EdgeId], edges: &mut Edges, states: &mut States) -> Vec<EdgeId> {
        for &sign in signs {
            budget::spend(self.0.len());
            let (cover, state, mut is_packed) = (edges.at(sign).cover, edges.at(sign).state, false);
            self.0.retain(|&host| {
                if is_packed || edges.at(host).cover != cover {
                    return true;
                }
                let [proactive, retroactive] = states.subsumption([edges.at(host).state, state]);
                is_packed = proactive && edges.pack(host, sign);
                is_packed || !(retroactive && edges.pack(sign, host))
            });
            self.0.extend((!is_packed).then_some(sign));
        }
        // Edges are numbered as they are built.
        self.0.iter().copied().filter(|&host| signs.first().is_some_and(|&first| host >= first)).collect()
    }

    pub fn into_edges(self) -> Vec<EdgeId> {
        self.0
    }
}
