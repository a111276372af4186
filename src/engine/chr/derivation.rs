//! The symbols that grammar rules make, each with the residue of its derivation.
//!
//! A `<->` rule works on the store itself. A `-->` rule works on a copy, so that readings do not disturb
//! each other. Where nothing in what it matched can change, that is its own copy.

use rustc_hash::FxHashSet;

use super::Rewriter;
use super::firing::{AtOnce, run_at_once};
use super::pool::EntryId;
use super::residue::Residue;
use super::{Probationer, Product};
use crate::engine::agenda::Site;
use crate::engine::branch::Branch;
use crate::engine::event::{Event, Observer};
use crate::engine::snapshot::{ResidualGoal, Snapshot, revive};
use crate::program::chr::{Place, Rule, Stored};
use crate::program::{Call, Clause};
use crate::store::{Fail, GoalId, Keep, Mark, NodeId, Store};

impl<'p> Rewriter<'p> {
    #[inline(always)]
    fn product(&mut self, rule: &Rule, matched: &[EntryId]) -> Product {
        let residue = matched[rule.core.clone()]
            .iter()
            .fold(Residue::EMPTY, |residue, &entry| self.residues.join(residue, self.pool[entry].residue));
        Product { ends: self.span_of(rule, matched), residue, constraints: Residue::EMPTY, is_ground: false }
    }

    /// Packs a call of the clause in the registers.
    fn pack<O: Observer>(
        &mut self,
        branch: &mut Branch<'p>,
        residue: Residue,
        call: &'p Call,
        observer: &mut O,
    ) -> Residue {
        if O::LISTENS {
            let clause = branch.registers.clone();
            branch.registers.load(&clause.passed_to(call).collect::<Vec<_>>());
            branch.emit(observer, Event::Store(None), call);
            branch.registers = clause;
        }
        self.residues.pack(residue, ResidualGoal::of(call), branch.registers.passed_to(call))
    }

    /// Pushes the calls of a `<->` body, whose equations have run.
    #[inline]
    pub(super) fn consume(
        &mut self,
        branch: &mut Branch<'p>,
        rule: &Rule,
        matched: &[EntryId],
        clause: &'p Clause,
        observer: &mut impl Observer,
    ) {
        let (mut product, code) = (self.product(rule, matched), branch.code);
        let is_hypothesis =
            |call: &&Call| matches!(code.relation(call.relation).stored(), Some(Stored::Hypothesis { .. }));
        for call in clause.calls.iter().filter(is_hypothesis) {
            product.residue = self.pack(branch, product.residue, call, observer);
        }
        self.products.push(product);
        for call in clause.calls.iter().rev().filter(|call| !is_hypothesis(call)) {
            branch.push_calls(std::slice::from_ref(call));
        }
    }

    /// Fires a `-->` rule. If its body fails, it makes nothing.
    #[inline]
    pub(super) fn derive(
        &mut self,
        branch: &mut Branch<'p>,
        rule: &'p Rule,
        matched: &[EntryId],
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        let mut product = self.product(rule, matched);
        if !rule.makes_symbol
            || !matched.iter().all(|&entry| self.pool[entry].is_ground || self.is_ground(branch, entry))
        {
            return self.derive_aside(branch, rule, matched, product, observer);
        }
        self.load_variables(branch, &rule.body);
        let mark = branch.store.mark();
        match run_at_once(branch, &rule.body, &mark) {
            AtOnce::Holds => branch.store.release(&mark),
            outcome => {
                if outcome == AtOnce::Fails && branch.store.is_recording() {
                    branch.emit(observer, Event::Fail, &rule.body);
                }
                branch.store.retract(&mark);
                return if outcome == AtOnce::Fails {
                    Ok(())
                } else {
                    self.derive_aside(branch, rule, matched, product, observer)
                };
            }
        }
        product.is_ground = true;
        for call in &branch.code.relation(rule.body.relation).clauses[0].calls {
            let Some(stored) = branch.code.relation(call.relation).stored() else { continue };
            product.is_ground &= call
                .arguments
                .iter()
                .all(|&register| branch.store.is_ground(branch.registers[register as usize], &mark));
            match stored {
                Stored::Symbol(_) => branch.push_calls(std::slice::from_ref(call)),
                _ => product.residue = self.pack(branch, product.residue, call, observer),
            }
        }
        self.products.push(product);
        Ok(())
    }

    fn is_ground(&mut self, branch: &mut Branch<'p>, entry: EntryId) -> bool {
        let (_, residue) = self.residues.unpack(self.pool[entry].residue);
        self.pool.arguments(entry).iter().chain(&residue).all(|&node| branch.store.is_ground(node, &Mark::default()))
    }

    /// Each solution of the body makes a symbol.
    #[inline(never)]
    fn derive_aside(
        &mut self,
        branch: &mut Branch<'p>,
        rule: &'p Rule,
        matched: &[EntryId],
        product: Product,
        observer: &mut impl Observer,
    ) -> Result<(), Fail> {
        // The constraints in braces are not copied, so what a solution says of their nodes is said of the originals.
        let in_braces = matched.iter().zip(&rule.heads).filter(|(_, head)| head.place == Place::Anywhere);
        let shared = branch
            .store
            .all_open_parts(&in_braces.flat_map(|(&entry, _)| self.pool.arguments(entry)).copied().collect::<Vec<_>>());
        self.load_variables(branch, &rule.body);
        let arguments = branch.registers[..rule.body.arguments.len()].to_vec();
        let (mut goals, mut nodes) = self.residues.unpack(product.residue);
        for goal in goals_about(branch, &arguments, &shared) {
            goals.push(ResidualGoal::of(branch.goals[goal].call));
            nodes.extend(&branch.goals[goal].arguments);
        }
        let copy = Snapshot::new(branch.store.freeze(&[&shared[..], &arguments, &nodes].concat(), Keep::Solved), goals);
        let words = product.ends[1] - product.ends[0];
        for solution in self.solve_aside(branch, &copy, &rule.body, words, observer).iter().rev() {
            self.adopt(branch, solution, &shared, Product { residue: Residue::EMPTY, ..product });
        }
        Ok(())
    }

    fn adopt(&mut self, branch: &mut Branch<'p>, solution: &Snapshot<'p>, shared: &[NodeId], mut product: Product) {
        let roots = solution.thaw_structure(branch);
        let link = |store: &mut Store| {
            shared.iter().zip(&roots).try_for_each(|(&original, &copy)| store.unify(original, copy))
        };
        // Another solution may have said something else of them.
        let mark = branch.store.mark();
        let trial = link(&mut branch.store);
        branch.store.retract(&mark);
        if trial.and_then(|()| link(&mut branch.store)).is_err() {
            return;
        }
        let mut symbol = None;
        for (goal, nodes) in solution.residues(&roots) {
            let residue = match branch.code.relation(goal.call.relation).stored() {
                Some(Stored::Symbol(_)) => {
                    symbol = Some((goal.call, nodes));
                    continue;
                }
                Some(Stored::Constraint(_)) => &mut product.constraints,
                _ => &mut product.residue,
            };
            *residue = self.residues.pack(*residue, goal, nodes.iter().copied());
        }
        match symbol {
            Some((call, nodes)) => {
                self.products.push(product);
                branch.agenda.push_call(call, nodes);
            }
            None => self.release(branch, product.constraints),
        }
    }

    /// What goes with the symbol in the registers, if it is to enter now. The error is one that must be tried first.
    #[inline(always)]
    pub(super) fn next_product(
        &mut self,
        branch: &mut Branch<'p>,
        call: &'p Call,
    ) -> Result<Product, Option<Probationer<'p>>> {
        let product = self.products.pop().ok_or(None)?;
        if product.constraints == Residue::EMPTY {
            return Ok(product);
        }
        let symbol = Probationer { call, arguments: branch.registers.arguments(call).into(), product };
        if !self.is_on_trial {
            return Err(Some(symbol));
        }
        self.admit(branch, symbol);
        Err(None)
    }

    /// Within a trial, no other begins.
    pub(in crate::engine) fn try_constraints(&mut self, branch: &mut Branch<'p>, symbol: &Probationer) {
        self.is_on_trial = true;
        self.release(branch, symbol.product.constraints);
    }

    /// Its constraints enter first.
    pub(in crate::engine) fn admit(
        &mut self,
        branch: &mut Branch<'p>,
        Probationer { call, arguments, product }: Probationer<'p>,
    ) {
        self.products.push(Product { constraints: Residue::EMPTY, ..product });
        branch.agenda.push_call(call, &arguments);
        self.release(branch, product.constraints);
    }

    /// Lets the goals in the residue run.
    pub(super) fn release(&mut self, branch: &mut Branch<'p>, residue: Residue) {
        let (goals, nodes) = self.residues.unpack(residue);
        let goals = revive(branch, &goals, &nodes, Site::default());
        branch.agenda.resume_all(&goals);
    }
}

/// What a `<->` rule has left waiting on these nodes belongs to a copy of them: its goals and abducibles,
/// and those on their nodes in turn. Principles are checked anew, and `shared` nodes are not copied.
fn goals_about<'p>(branch: &mut Branch<'p>, nodes: &[NodeId], shared: &[NodeId]) -> Vec<GoalId> {
    let (mut agenda, mut seen, mut found) =
        (branch.store.all_open_parts(nodes), FxHashSet::from_iter(shared.iter().copied()), Vec::new());
    while let Some(node) = agenda.pop() {
        let watches = seen.insert(node).then(|| branch.store.watches(node)).into_iter().flatten();
        for watch in watches.filter(|&watch| branch.goals.waits(watch)).collect::<Vec<_>>() {
            let goal = &branch.goals[watch.goal];
            let is_copied =
                matches!(branch.code.relation(goal.call.relation).stored(), None | Some(Stored::Abducible(_)));
            if is_copied && goal.owner.is_none() && !found.contains(&watch.goal) {
                found.push(watch.goal);
                agenda.extend(branch.store.all_open_parts(&goal.arguments));
            }
        }
    }
    found.sort_by_key(|&goal| branch.goals[goal].serial);
    found
}
