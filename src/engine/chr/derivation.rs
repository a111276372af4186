//! The symbols that grammar rules make, each with the luggage of its derivation.
//!
//! A `<->` rule works on the store itself. A `-->` rule works on a copy, so that readings do not disturb
//! each other. Where nothing in what it matched can change, that is its own copy.

use rustc_hash::FxHashSet;

use super::Product;
use super::firing::AtOnce;
use super::luggage::Bag;
use super::pool::EntryId;
use crate::engine::choice::Alternatives;
use crate::engine::event::{Event, Observer};
use crate::engine::search::{SLICE, Search, load};
use crate::engine::snapshot::{Residue, Snapshot};
use crate::program::chr::{Place, Rule, Stored};
use crate::program::{Call, Clause};
use crate::store::{Fail, GoalId, Keep, Mark, NodeId, Store};

impl<'p> Search<'p> {
    #[inline]
    fn product(&mut self, rule: &Rule, matched: &[EntryId]) -> Product {
        let luggage = matched[rule.core.clone()]
            .iter()
            .fold(Bag::EMPTY, |bag, &entry| self.chr.luggage.join(bag, self.chr.pool[entry].luggage));
        Product { ends: self.span_of(rule, matched), luggage, constraints: Bag::EMPTY, is_ground: false }
    }

    /// Packs a call of the clause in the registers.
    fn pack<O: Observer>(&mut self, bag: Bag, call: &'p Call, observer: &mut O) -> Bag {
        if O::LISTENS {
            let clause = self.registers.clone();
            load(
                &mut self.registers,
                &call.arguments.iter().map(|&register| clause[register as usize]).collect::<Vec<_>>(),
            );
            self.emit(observer, Event::Store(None), call);
            self.registers = clause;
        }
        self.chr.luggage.pack(
            bag,
            Residue::of(call),
            call.arguments.iter().map(|&register| self.registers[register as usize]),
        )
    }

    /// Pushes the calls of a `<->` body, whose equations have run.
    #[inline]
    pub(super) fn consume(
        &mut self,
        rule: &Rule,
        matched: &[EntryId],
        clause: &'p Clause,
        observer: &mut impl Observer,
    ) {
        let (mut product, code) = (self.product(rule, matched), self.code);
        let is_hypothesis =
            |call: &&Call| matches!(code.relation(call.relation).stored(), Some(Stored::Hypothesis { .. }));
        for call in clause.calls.iter().filter(is_hypothesis) {
            product.luggage = self.pack(product.luggage, call, observer);
        }
        self.chr.products.push(product);
        for call in clause.calls.iter().rev().filter(|call| !is_hypothesis(call)) {
            self.push_calls(std::slice::from_ref(call));
        }
    }

    /// Fires a `-->` rule. If its body fails, it makes nothing.
    #[inline]
    pub(super) fn derive(
        &mut self,
        rule: &'p Rule,
        matched: &[EntryId],
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let mut product = self.product(rule, matched);
        if !rule.makes_symbol || !matched.iter().all(|&entry| self.chr.pool[entry].is_ground || self.is_ground(entry)) {
            return self.derive_aside(rule, matched, product, observer);
        }
        self.load_variables(&rule.body);
        let mark = self.store.mark();
        match self.run_at_once(&rule.body, &mark) {
            AtOnce::Holds => self.store.release(&mark),
            outcome => {
                if outcome == AtOnce::Fails && self.store.is_recording() {
                    self.emit(observer, Event::Fail, &rule.body);
                }
                self.store.retract(&mark);
                return if outcome == AtOnce::Fails {
                    Ok(())
                } else {
                    self.derive_aside(rule, matched, product, observer)
                };
            }
        }
        product.is_ground = true;
        for call in &self.code.relation(rule.body.relation).clauses[0].calls {
            let Some(stored) = self.code.relation(call.relation).stored() else { continue };
            product.is_ground &=
                call.arguments.iter().all(|&register| self.store.is_ground(self.registers[register as usize], &mark));
            match stored {
                Stored::Symbol(_) => self.push_calls(std::slice::from_ref(call)),
                _ => product.luggage = self.pack(product.luggage, call, observer),
            }
        }
        self.chr.products.push(product);
        Ok(())
    }

    fn is_ground(&mut self, entry: EntryId) -> bool {
        let (_, luggage) = self.chr.luggage.unpack(self.chr.pool[entry].luggage);
        self.chr.pool.arguments(entry).iter().chain(&luggage).all(|&node| self.store.is_ground(node, &Mark::default()))
    }

    /// Each solution of the body makes a symbol.
    #[inline(never)]
    fn derive_aside(
        &mut self,
        rule: &'p Rule,
        matched: &[EntryId],
        product: Product,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        // The constraints in braces are not copied, so what a solution says of their nodes is said of the originals.
        let in_braces = matched.iter().zip(&rule.heads).filter(|(_, head)| head.place == Place::Anywhere);
        let shared = self.store.all_open_parts(
            &in_braces.flat_map(|(&entry, _)| self.chr.pool.arguments(entry)).copied().collect::<Vec<_>>(),
        );
        self.load_variables(&rule.body);
        let arguments = self.registers[..rule.body.arguments.len()].to_vec();
        let (mut goals, mut nodes) = self.chr.luggage.unpack(product.luggage);
        for goal in self.goals_about(&arguments, &shared) {
            goals.push(Residue::of(self.goals[goal].call));
            nodes.extend(&self.goals[goal].arguments);
        }
        let copy = Snapshot::new(self.store.freeze(&[&shared[..], &arguments, &nodes].concat(), Keep::Solved), goals);
        let words = product.ends[1] - product.ends[0];
        for solution in self.solve_aside(&copy, &rule.body, words, observer).iter().rev() {
            self.adopt(solution, &shared, Product { luggage: Bag::EMPTY, ..product });
        }
        Ok(())
    }

    /// What a `<->` rule has left waiting on these nodes belongs to a copy of them: its goals and abducibles,
    /// and those on their nodes in turn. Principles are checked anew, and `shared` nodes are not copied.
    fn goals_about(&mut self, nodes: &[NodeId], shared: &[NodeId]) -> Vec<GoalId> {
        let (mut agenda, mut seen, mut found) =
            (self.store.all_open_parts(nodes), FxHashSet::from_iter(shared.iter().copied()), Vec::new());
        while let Some(node) = agenda.pop() {
            let watches = seen.insert(node).then(|| self.store.watches(node)).into_iter().flatten();
            for watch in watches.filter(|&watch| self.goals.waits(watch)).collect::<Vec<_>>() {
                let goal = &self.goals[watch.goal];
                let is_copied =
                    matches!(self.code.relation(goal.call.relation).stored(), None | Some(Stored::Abducible(_)));
                if is_copied && goal.owner.is_none() && !found.contains(&watch.goal) {
                    found.push(watch.goal);
                    agenda.extend(self.store.all_open_parts(&goal.arguments));
                }
            }
        }
        found.sort_by_key(|&goal| self.goals[goal].serial);
        found
    }

    fn adopt(&mut self, solution: &Snapshot<'p>, shared: &[NodeId], mut product: Product) {
        let roots = self.thaw_structure(solution);
        let link = |store: &mut Store| {
            shared.iter().zip(&roots).try_for_each(|(&original, &copy)| store.unify(original, copy))
        };
        // Another solution may have said something else of them.
        let mark = self.store.mark();
        let trial = link(&mut self.store);
        self.store.retract(&mark);
        if trial.and_then(|()| link(&mut self.store)).is_err() {
            return;
        }
        let mut symbol = None;
        for (goal, nodes) in solution.residues(&roots) {
            let bag = match self.code.relation(goal.call.relation).stored() {
                Some(Stored::Symbol(_)) => {
                    symbol = Some((goal.call, nodes));
                    continue;
                }
                Some(Stored::Constraint(_)) => &mut product.constraints,
                _ => &mut product.luggage,
            };
            *bag = self.chr.luggage.pack(*bag, goal, nodes.iter().copied());
        }
        match symbol {
            Some((call, nodes)) => {
                self.chr.products.push(product);
                self.push_call(call, nodes);
            }
            None => self.release(product.constraints),
        }
    }

    /// What goes with the symbol in the registers, if it is to enter now.
    #[inline]
    pub(super) fn next_product(&mut self, call: &'p Call, observer: &mut impl Observer) -> Option<Product> {
        let product = self.chr.products.pop()?;
        if product.constraints == Bag::EMPTY {
            return Some(product);
        }
        let arguments = self.registers[..call.arguments.len()].to_vec();
        if self.chr.is_on_trial || self.survives(product.constraints, observer) {
            self.chr.products.push(Product { constraints: Bag::EMPTY, ..product });
            self.push_call(call, &arguments);
            self.release(product.constraints);
        }
        None
    }

    /// Whether the store takes these constraints without failing soon.
    #[inline(never)]
    fn survives(&mut self, constraints: Bag, observer: &mut impl Observer) -> bool {
        use std::mem::take;
        let (frames, stack, scope) = (take(&mut self.frames), take(&mut self.stack), take(&mut self.scope));
        let (activations, saved, products) =
            (take(&mut self.chr.activations), take(&mut self.chr.saved), take(&mut self.chr.products));
        self.choose(Alternatives::Barrier);
        self.chr.is_on_trial = true;
        self.release(constraints);
        let pause = self.branch.steps + 64 * SLICE;
        // A trace would show all this twice, but a failure must be explained.
        let outcome =
            if self.store.is_recording() { self.run_until(pause, observer) } else { self.run_until(pause, &mut ()) };
        self.abandon();
        self.restore(false);
        (self.frames, self.stack, self.scope, self.stuck) = (frames, stack, scope, false);
        (self.chr.activations, self.chr.saved, self.chr.products, self.chr.is_on_trial) =
            (activations, saved, products, false);
        outcome.is_ok()
    }

    /// Lets the goals in the bag run.
    pub(super) fn release(&mut self, bag: Bag) {
        let (goals, nodes) = self.chr.luggage.unpack(bag);
        let goals = self.revive(&goals, &nodes, Default::default(), None);
        self.resume_all(&goals);
    }
}
