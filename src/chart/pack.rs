//! Packing under subsumption (Oepen & Carroll 2000): of the signs with one cover, the most general stand for the others.
//!
//! An edge that loses its place may already have fed a rule with one daughter, and its new host feeds that rule again.
//! Nothing is frosted for that, because unpacking finds each derivation only once, however many ways lead to it.

use super::edges::{EdgeId, Edges};
use super::states::States;
use crate::budget;

/// Where few signs pack, comparing each with all would be quadratic. So comparisons are paid for: a cover starts with
/// some credit, each sign brings a little, and each that is packed brings much.
const FIRST_CREDIT: usize = 2000;
const CREDIT_OF_A_SIGN: usize = 8;
const CREDIT_OF_A_GUEST: usize = 500;

/// Those of one cover.
pub(super) struct Hosts {
    edges: Vec<EdgeId>,
    credit: usize,
}

impl Default for Hosts {
    fn default() -> Hosts {
        Hosts { edges: Vec::new(), credit: FIRST_CREDIT }
    }
}

impl Hosts {
    /// Returns those of the signs that have become hosts.
    pub fn admit(&mut self, signs: &[EdgeId], edges: &mut Edges, states: &mut States) -> Vec<EdgeId> {
        for &sign in signs {
            self.credit += CREDIT_OF_A_SIGN;
            if self.credit < self.edges.len() || !self.find_host(sign, edges, states) {
                self.edges.push(sign);
            }
        }
        // Edges are numbered as they are built.
        self.edges.iter().copied().filter(|&host| signs.first().is_some_and(|&first| host >= first)).collect()
    }

    /// Whether the sign is packed into a host. On the way, it takes in the hosts that it subsumes.
    fn find_host(&mut self, sign: EdgeId, edges: &mut Edges, states: &mut States) -> bool {
        let (state, mut is_packed) = (edges.at(sign).state, false);
        budget::spend(self.edges.len());
        self.edges.retain(|&host| {
            if is_packed {
                return true;
            }
            let [proactive, retroactive] = states.subsumption([edges.at(host).state, state]);
            is_packed = proactive && edges.pack(host, sign);
            let is_replaced = !is_packed && retroactive && edges.pack(sign, host);
            self.credit = self.credit - 1 + if is_packed || is_replaced { CREDIT_OF_A_GUEST } else { 0 };
            !is_replaced
        });
        is_packed
    }

    pub fn has(&self, edge: EdgeId) -> bool {
        self.edges.binary_search(&edge).is_ok()
    }
}
