//! What rules and entries make of states. This is where the chart calls the engine.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::coverage::Target;
use super::key::Key;
use super::lattice::TokenDetail;
use super::schemata::pronounce;
use super::states::{Dot, StateId, States};
use super::tables::Taker;
use crate::budget;
use crate::engine::{Observer, Snapshot, Stop, fingerprint};
use crate::program::{Call, Daughter};
use crate::semantics;
use crate::signature::{Feature, Sort, Symbol, TypeId};
use crate::store::{Fail, NodeId, Shape};

impl<'p> States<'p> {
    pub fn word(&mut self, word: Symbol) -> Result<Option<StateId>, Stop> {
        self.solver.begin(0);
        let node = self.solver.store().make(Sort::Str(word));
        let snapshot = self.solver.propagate(vec![node], &mut ())?;
        Ok(snapshot.map(|snapshot| self.intern(snapshot, None, Some(Key::Word(word)))))
    }

    /// The solutions of an entry, perhaps for one of its words, or of a lexical rule on this input.
    pub fn signs(
        &mut self,
        call: &'p Call,
        input: Option<StateId>,
        observer: &mut impl Observer,
    ) -> Result<Vec<StateId>, Stop> {
        self.solver.begin(0);
        let given = input.map(|input| self.solver.load_first(&self.states[input.index()].snapshot));
        let nodes = self.solver.call(call);
        if given.is_some_and(|given| self.solver.store().unify(nodes[1], given).is_err()) {
            return Ok(Vec::new());
        }
        self.conclude(call, vec![nodes[0]], observer)
    }

    /// What is left of an entry's sign once it has these tokens.
    pub fn with_tokens(
        &mut self,
        entry: &'p Call,
        sign: StateId,
        tokens: &[Arc<TokenDetail>],
    ) -> Result<Vec<StateId>, Stop> {
        let layout = self.solver.code().program.phrases.tokens.as_ref().filter(|layout| !layout.list.is_empty());
        let structures: Option<Vec<_>> = tokens.iter().map(|token| token.structure.as_ref()).collect();
        let (Some(layout), Some(structures)) = (layout, structures) else { return Ok(vec![sign]) };
        // Most generic entries are for other tokens, and this is the cheapest way to see that.
        let own = &self.states[sign.index()].snapshot.structure;
        let first = own.follow(own.roots()[0], layout.list.iter().copied().chain([Feature::HD]));
        let (token, types) = ((structures[0], structures[0].roots()[0]), &mut self.solver.store().types);
        if first.is_some_and(|first| own.clash(first, token, types, &mut { own.len() as u32 }).is_some()) {
            return Ok(Vec::new());
        }
        self.solver.begin(0);
        let (root, store) = (self.load(sign), self.solver.store());
        let mut install = || -> Result<(), Fail> {
            let mut cell = store.mention_path(root, &layout.list)?;
            for (left, structure) in (0..structures.len()).rev().zip(&structures) {
                let item = store.mention(cell, Feature::HD)?;
                store.unify_copy(item, structure)?;
                cell = store.mention(cell, Feature::TL)?;
                if left == 0 && !layout.last.is_empty() {
                    store.mention_path(root, &layout.last).and_then(|last| store.unify(last, item))?;
                }
            }
            let end = store.make_list(&[]);
            store.unify(cell, end)
        };
        if install().is_ok() { self.conclude(entry, vec![root], &mut ()) } else { Ok(Vec::new()) }
    }

    /// False if the quick check shows that the lexical rule at this position does not take the sign.
    pub fn may_derive(&mut self, rule: usize, input: StateId) -> Result<bool, Stop> {
        if !self.solver.may_run_ahead() {
            return Ok(true);
        }
        let call = &self.solver.code().program.phrases.lexical_rules[rule].call;
        self.may_take(Taker::Lexical(rule), call, input)
    }

    /// What it makes of a sign that has passed. Its own description is worked out once, unless the order of goals matters.
    pub fn derive(&mut self, rule: usize, input: StateId) -> Result<Vec<StateId>, Stop> {
        let call = &self.solver.code().program.phrases.lexical_rules[rule].call;
        if !self.solver.may_run_ahead() {
            return self.signs(call, Some(input), &mut ());
        } else if !self.seems_to_take(Taker::Lexical(rule), input) {
            return Ok(Vec::new());
        }
        let Some((opening, _)) = self.tables.taker(Taker::Lexical(rule)) else { return Ok(Vec::new()) };
        let input = &self.states[input.index()].snapshot;
        self.solver.begin(0);
        let (given, nodes) = (self.solver.load_first(input), self.solver.load(opening));
        let (mut roots, keeps_input) = (vec![nodes[0]], self.solver.code().program.phrases.deleted.is_empty());
        let holds = self.solver.store().unify(nodes[1], given).is_ok()
            && (keeps_input || self.solver.settle_without_cycle(&mut roots, given, call, &mut ())?);
        if holds { self.conclude(call, roots, &mut ()) } else { Ok(Vec::new()) }
    }

    /// The signs that solve the problem that the solver has.
    pub fn conclude(
        &mut self,
        call: &'p Call,
        roots: Vec<NodeId>,
        observer: &mut impl Observer,
    ) -> Result<Vec<StateId>, Stop> {
        let mut solutions = self.solver.solutions(roots, observer)?;
        solutions.retain(|solution| self.solver.admits(solution, call, observer));
        Ok(solutions.into_iter().map(|solution| self.intern(solution, None, None)).collect())
    }

    /// The solutions of a lexical rule whose goals spell, each with the form that it makes.
    pub fn respell(&mut self, call: &'p Call, input: StateId, form: &str) -> Result<Vec<(String, StateId)>, Stop> {
        let signature = &self.solver.code().program.signature;
        self.solver.begin(0);
        let input = self.load(input);
        let [output, form, made] =
            [Sort::TOP, Sort::Str(signature.symbol(form)), Sort::TOP].map(|sort| self.solver.store().make(sort));
        self.solver.demand(call, &[output, input, form, made]);
        let mut outputs = Vec::new();
        for solution in self.solver.solutions(vec![output, made], &mut ())? {
            let Sort::Str(made) = solution.structure.sort(solution.structure.roots()[1]) else { continue };
            outputs.push((signature.text(made).into(), self.intern(solution.without_root(1), None, None)));
        }
        Ok(outputs)
    }

    /// What is left of a word once the call holds of it and of its form.
    pub fn finish(
        &mut self,
        call: &'p Call,
        sign: StateId,
        form: &str,
        observer: &mut impl Observer,
    ) -> Result<Vec<StateId>, Stop> {
        let form = Sort::Str(self.solver.code().program.signature.symbol(form));
        self.solver.begin(0);
        let arguments = [self.load(sign), self.solver.store().make(form)];
        self.solver.demand(call, &arguments);
        self.conclude(call, vec![arguments[0]], observer)
    }

    /// The sign without the features of the restrictor.
    pub fn restrict(&mut self, sign: StateId) -> Result<StateId, Stop> {
        if let Some(&known) = self.restrictions.get(&sign) {
            return Ok(known);
        }
        self.solver.begin(0);
        let root = self.load(sign);
        self.solver.restrict();
        let restricted = self.solver.propagate(vec![root], &mut ())?.map_or(sign, |left| self.intern(left, None, None));
        self.restrictions.insert(sign, restricted);
        Ok(restricted)
    }

    /// Whether the sign satisfies one of the roots, or there are none.
    pub fn is_root(&mut self, sign: StateId, roots: &'p [Call]) -> Result<bool, Stop> {
        Ok(roots.is_empty() || self.root_of(sign, roots)?.is_some())
    }

    /// Whether each word of an idiom in a whole sign has the rest of it.
    pub fn has_whole_idioms(&mut self, sign: StateId) -> Result<bool, Stop> {
        let program = self.solver.code().program;
        let Some(idioms) = &program.phrases.idioms else { return Ok(true) };
        if self.is_root(sign, std::slice::from_ref(&idioms.root))? {
            return Ok(true);
        }
        let outline = semantics::outline(&mut self.solver, &self.states[sign.index()].snapshot.structure);
        let types = (program, &mut self.solver.store().types);
        Ok(outline.is_none_or(|outline| semantics::licenses_idioms(types, &idioms.rules, &outline)))
    }

    /// The first that the sign satisfies.
    pub fn root_of(&mut self, sign: StateId, roots: &'p [Call]) -> Result<Option<&'p Call>, Stop> {
        for root in roots {
            let taker = Taker::Root(root.relation);
            if !self.may_take(taker, root, sign)? || !self.seems_to_take(taker, sign) {
                continue;
            }
            let Some((opening, _)) = self.tables.taker(taker) else { continue };
            let found = &self.states[sign.index()].snapshot;
            self.solver.begin(0);
            let (node, wanted) = (self.solver.load_first(found), self.solver.load_first(opening));
            if self.solver.store().unify(node, wanted).is_ok()
                && self.solver.settle_without_cycle(&mut Vec::new(), node, root, &mut ())?
            {
                return Ok(Some(root));
            }
        }
        Ok(None)
    }

    /// What the rule becomes with this sign as its next daughter.
    pub fn combine(
        &mut self,
        active: StateId,
        sign: StateId,
        target: Target,
        observer: &mut impl Observer,
    ) -> Result<&[StateId], Stop> {
        let explains = self.explains(observer);
        let phrase = self.may_finish(active).then(|| fingerprint(&(active, sign, target)));
        let known = phrase.map_or_else(|| self.pairs.get(&(active, sign)), |phrase| self.phrases.get(&phrase));
        let range = match known.filter(|_| !explains).cloned() {
            Some(range) => range,
            None => {
                let start = self.results.len();
                // Of restricted states, so many pass that looking for a clash first would cost more than it saves.
                let is_promising = |this: &mut Self| {
                    this.may_feed(active, sign) && (this.is_restricted(active) || this.seems_to_fit(active, 0, sign))
                };
                if self.admits(active, sign) && (explains || is_promising(self)) {
                    let mut results = std::mem::take(&mut self.results);
                    let outcome = self.unify(active, sign, target, &mut results, observer);
                    self.results = results;
                    outcome?;
                    self[active].dot.into_iter().for_each(|dot| observer.note_work(self.rule(dot).call.relation, 0));
                    if self.results.len() == start && !explains {
                        self.learn_from_failure(active, sign);
                    }
                }
                let range = start as u32..self.results.len() as u32;
                if range.is_empty() {
                    self.note_mismatch(active, sign);
                }
                budget::foresee_growth::<((StateId, StateId), Range<u32>)>(self.pairs.len(), self.pairs.capacity());
                match phrase {
                    Some(phrase) => self.phrases.insert(phrase, range.clone()),
                    None => self.pairs.insert((active, sign), range.clone()),
                };
                range
            }
        };
        Ok(&self.results[range.start as usize..range.end as usize])
    }

    /// A failure that is to be explained must be seen where it happens, so then nothing is filtered.
    pub fn explains<O: Observer>(&mut self, _: &O) -> bool {
        O::LISTENS && self.solver.store().is_recording()
    }

    /// A word of the input is a daughter only where a rule asks for one.
    pub fn admits(&mut self, active: StateId, sign: StateId) -> bool {
        match (self[active].key, self[sign].key) {
            (wanted @ Key::Word(_), found) => found == wanted,
            (_, Key::Word(_)) => {
                let (structure, daughter) = self.wanted(active);
                let sort = structure.sort(daughter);
                self.solver.store().types.subsumes(Sort::Type(TypeId::STRING), sort)
            }
            _ => true,
        }
    }

    fn unify(
        &mut self,
        active: StateId,
        sign: StateId,
        target: Target,
        results: &mut Vec<StateId>,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let [active, sign] = [active, sign].map(|id| &self.states[id.index()]);
        let Some(mut dot) = active.dot else { return Ok(()) };
        let (rule, solver) = (self.rule(dot), &mut self.solver);
        solver.begin(target.length);
        let found = solver.load_first(&sign.snapshot);
        let mut roots = solver.load(&active.snapshot);
        let daughter = roots.remove(if dot.is_backward { 1 + dot.daughter as usize } else { 1 });
        if dot.is_restricted {
            solver.restrict();
        }
        solver.store().blame(rule.call.span);
        let fits = solver.store().unify(found, daughter).is_ok();
        observer.note_work(rule.call.relation, 1);
        if !fits {
            solver.fail(&rule.call, &SmallVec::<[_; 4]>::from_elem(daughter, rule.call.arguments.len()), observer);
            return Ok(());
        }
        // A cycle in a restricted daughter is left for the replay to find.
        if !solver.code().program.phrases.deleted.is_empty()
            && !dot.is_restricted
            && !solver.settle_without_cycle(&mut roots, daughter, &rule.call, observer)?
        {
            return Ok(());
        }
        // Within a list, the dot stays before the rest of it.
        if rule.daughters[dot.daughter as usize] != Daughter::List {
            dot = self.pass(dot, &mut roots);
        }
        self.go_on(dot, roots, target, results, observer)
    }

    /// Moves the dot over a daughter, and gives a staged rule the cue for it. The cues are the last roots.
    fn pass(&mut self, dot: Dot, roots: &mut Vec<NodeId>) -> Dot {
        let rule = self.rule(dot);
        if rule.is_staged() {
            let cue = roots.remove(roots.len() - (rule.daughters.len() - dot.daughter as usize));
            self.solver.give_cue(cue);
        }
        match dot.is_backward {
            true => Dot { daughter: dot.daughter.checked_sub(1).unwrap_or(rule.daughters.len() as u32), ..dot },
            false => Dot { daughter: dot.daughter + 1, ..dot },
        }
    }

    /// Finishes the problem that the solver has. Calls and disjunctions are split only at the end of
    /// a rule, where solutions with the same mother can be told to be one.
    fn go_on(
        &mut self,
        dot: Dot,
        mut roots: Vec<NodeId>,
        target: Target,
        results: &mut Vec<StateId>,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let rule = self.rule(dot);
        if dot.daughter as usize == rule.daughters.len() {
            let Some(mother) = pronounce(&mut self.solver, roots[0], target, observer)? else { return Ok(()) };
            roots[0] = mother;
            // As `conclude` does, but without a vector for each pair.
            for solution in self.solver.solutions(roots, observer)? {
                if self.solver.admits(&solution, &rule.call, observer) {
                    let sign = self.intern(solution, None, None);
                    self.states[sign.index()].rule = Some(dot.rule);
                    results.push(sign);
                }
            }
            return Ok(());
        }
        let mut snapshots = self.solver.advance(roots, observer)?;
        snapshots.retain(|snapshot| self.solver.admits(snapshot, &rule.call, observer));
        snapshots.into_iter().try_for_each(|snapshot| self.settle(dot, snapshot, target, results, observer))
    }

    /// Before a list of daughters, the rule goes on in two ways: the list ends, or it has another item.
    pub fn settle(
        &mut self,
        dot: Dot,
        snapshot: Snapshot<'p>,
        target: Target,
        results: &mut Vec<StateId>,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let rule = self.rule(dot);
        if rule.daughters[dot.daughter as usize] != Daughter::List {
            results.push(self.intern(snapshot, Some(dot), None));
            return Ok(());
        }
        self.solver.begin(target.length);
        let mut roots = self.solver.load(&snapshot);
        let store = self.solver.store();
        let (cell, mut parts) = ([(Feature::HD, 0, false), (Feature::TL, 1, false)], [NodeId::default(); 2]);
        if store.describe(roots[1], &Shape::new(store.signature(), TypeId::NE_LIST, cell), &mut parts).is_ok() {
            roots.splice(1..2, parts);
            let longer = self.solver.advance(roots, observer)?;
            results.extend(longer.into_iter().map(|longer| self.intern(longer, Some(dot), None)));
        }

        self.solver.begin(target.length);
        let mut roots = self.solver.load(&snapshot);
        let list = roots.remove(1);
        self.solver.store().blame(rule.call.span);
        match self.solver.store().narrow(list, Sort::Type(TypeId::E_LIST)) {
            Ok(()) => {
                let dot = self.pass(dot, &mut roots);
                self.go_on(dot, roots, target, results, observer)
            }
            Err(_) => Ok(()),
        }
    }
}
