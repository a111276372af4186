//! Default unification (YADU; Lascarides & Copestake 1999), on the engine's own store.
//!
//! A default is taken apart into atoms, so that what contradicts one of them leaves the others.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{self, Limits, PATIENCE};
use crate::engine::{Settings, Snapshot, Solver, Stop};
use crate::program::{Call, Program};
use crate::signature::{Feature, Sort};
use crate::store::{Fail, NodeId, Recording, Store};

pub(super) type Path = Vec<Feature>;

pub(super) enum Atom {
    Value(Path, Sort),
    Equation([Path; 2]),
}

/// For the defaults of one definition.
pub(super) const LIMITS: Limits = Limits::new(PATIENCE.saturating_mul(2), 400 << 20);

/// Some atoms, by their positions in a tail.
type Subset = Vec<usize>;

pub(super) struct Yadu<'p> {
    solver: Solver<'p>,
    features: FxHashMap<Sort, Vec<Feature>>,
}

impl<'p> Yadu<'p> {
    pub fn new(program: &'p Program) -> Self {
        Yadu {
            solver: Solver::new(program.code(), Settings::default(), Recording::Off),
            features: FxHashMap::default(),
        }
    }

    /// The structure that the relation describes, unless there is none.
    pub fn structure(&mut self, description: &'p Call) -> Result<Option<Snapshot<'p>>, Stop> {
        self.solver.restart();
        self.solver.begin(0);
        let roots = self.solver.call(description);
        Ok(self.solver.propagate(roots, &mut ())?.filter(|snapshot| snapshot.structure.cycle().is_none()))
    }

    /// What the second description says beyond the first, the shortest paths first. Both must have a structure.
    /// They are built afresh, since a snapshot forgets that two paths share a constant.
    pub fn atoms(&mut self, indefeasible: &'p Call, defeasible: &'p Call) -> Result<Vec<Atom>, Stop> {
        self.solver.restart();
        self.solver.begin(0);
        let roots = [indefeasible, defeasible].map(|description| self.solver.call(description)[0]);
        self.solver.ask_for(roots.into());
        self.solver.settle(&mut ())?;
        let atoms = self.differences()?;
        let shared: Vec<_> = atoms
            .iter()
            .filter_map(|atom| if let Atom::Equation([path, _]) = atom { Some(path) } else { None })
            .collect();
        if shared.is_empty() {
            return Ok(atoms);
        }
        self.fill(&shared)?;
        self.differences()
    }

    /// Between the solver's two roots.
    fn differences(&mut self) -> Result<Vec<Atom>, Stop> {
        let mut atoms = Vec::new();
        let mut ways_to = FxHashMap::<NodeId, Vec<(Path, Option<NodeId>)>>::default();
        let mut agenda = VecDeque::from([(Path::new(), Some(self.solver.roots()[0]), self.solver.roots()[1])]);
        while let Some((path, strict, node)) = agenda.pop_front() {
            let store = self.solver.store();
            let (strict, node) = (strict.map(|strict| store.resolve(strict)), store.resolve(node));
            if strict.is_none_or(|strict| store.sort(strict) != store.sort(node)) {
                atoms.push(Atom::Value(path.clone(), store.sort(node)));
            }
            let ways = ways_to.entry(node).or_default();
            let new = ways.iter().filter(|(_, other)| strict.is_none() || strict != *other);
            atoms.extend(new.map(|(other, _)| Atom::Equation([other.clone(), path.clone()])));
            agenda.extend(store.arcs(node).iter().map(|arc| {
                let strict = strict.and_then(|strict| store.value(strict, arc.feature));
                ([&path[..], &[arc.feature]].concat(), strict, arc.value)
            }));
            ways.push((path, strict));
            budget::check()?;
        }
        Ok(atoms)
    }

    /// Makes every appropriate value under these paths. If a shared value is overridden, those stay shared one by one.
    fn fill(&mut self, paths: &[&Path]) -> Result<(), Stop> {
        loop {
            let (root, store) = (self.solver.roots()[1], self.solver.store());
            let roots: Vec<_> = paths.iter().filter_map(|path| store.mention_path(root, path).ok()).collect();
            let (signature, mut is_full) = (store.signature(), true);
            for node in store.places(&roots).into_keys() {
                let sort @ Sort::Type(ty) = store.sort(node) else { continue };
                for &feature in self.features.entry(sort).or_insert_with(|| signature.features_of(ty)).iter() {
                    is_full &= store.value(node, feature).is_some() || store.mention(node, feature).is_err();
                }
            }
            budget::check()?;
            if is_full || !self.solver.settle(&mut ())? {
                return Ok(());
            }
        }
    }

    /// The atoms of the tail that come to hold of the structure, less those that follow from the rest.
    /// Each has the type that states it, or `None` if the instance does.
    pub fn winners(&mut self, structure: &Snapshot<'p>, tail: &[(&Atom, Option<Sort>)]) -> Result<Subset, Stop> {
        let signature = self.solver.store().signature();
        let outranks = |own: &Option<Sort>, other: &Option<Sort>| {
            own != other && other.is_some_and(|other| own.is_none_or(|own| signature.subsumes(other, own)))
        };
        let mut contest = Contest { solver: &mut self.solver, structure, tail };
        let (mut rest, mut extensions) =
            (contest.compatible(&[], &Vec::from_iter(0..tail.len()))?, vec![Subset::new()]);
        while !rest.is_empty() {
            let ranks: FxHashSet<_> = rest.iter().map(|&atom| tail[atom].1).collect();
            let best: FxHashSet<_> = ranks.iter().filter(|rank| !ranks.iter().any(|own| outranks(own, rank))).collect();
            let level: Subset = rest.extract_if(.., |atom| best.contains(&tail[*atom].1)).collect();
            for extension in std::mem::take(&mut extensions) {
                extensions.extend(contest.extensions(&extension, &level)?);
            }
        }
        // Sceptically: of atoms that conflict and rank alike, none holds.
        let mut winners = extensions.pop().unwrap_or_default();
        extensions.iter().for_each(|extension| winners.retain(|atom| extension.contains(atom)));
        let root = contest.begin();
        let store = self.solver.store();
        winners.retain(|&atom| !tail[atom].0.holds(store, root) && tail[atom].0.impose(store, root).is_ok());
        Ok(winners)
    }
}

/// One structure, and the atoms that compete for it.
struct Contest<'a, 'p> {
    solver: &'a mut Solver<'p>,
    structure: &'a Snapshot<'p>,
    tail: &'a [(&'a Atom, Option<Sort>)],
}

impl Contest<'_, '_> {
    fn begin(&mut self) -> NodeId {
        self.solver.begin(0);
        self.solver.load(self.structure)[0]
    }

    fn is_consistent(&mut self, parts: [&[usize]; 2]) -> Result<bool, Stop> {
        budget::check()?;
        let root = self.begin();
        self.solver.ask_for(vec![root]);
        let fits = |&atom: &usize| self.tail[atom].0.impose(self.solver.store(), root).is_ok();
        Ok(parts.into_iter().flatten().all(fits) && self.solver.settle(&mut ())? && {
            let root = self.solver.roots()[0];
            !self.solver.store().has_cycle(root)
        })
    }

    /// Those of the candidates that fit what is given, each on its own. Most do, so they are tried in halves.
    fn compatible(&mut self, given: &[usize], candidates: &[usize]) -> Result<Subset, Stop> {
        if self.is_consistent([given, candidates])? {
            return Ok(candidates.into());
        } else if candidates.len() <= 1 {
            return Ok(Subset::new());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        Ok([self.compatible(given, first)?, self.compatible(given, second)?].concat())
    }

    /// What is given, with each largest consistent choice of the candidates. They are found breadth first,
    /// by leaving out each member of a conflict in turn (Reiter 1987).
    fn extensions(&mut self, given: &[usize], candidates: &[usize]) -> Result<Vec<Subset>, Stop> {
        let mut agenda = VecDeque::from([self.compatible(given, candidates)?]);
        let (mut found, mut seen) = (Vec::<Subset>::new(), FxHashSet::default());
        while let Some(choice) = agenda.pop_front() {
            budget::check()?;
            if found.iter().any(|larger| choice.iter().all(|atom| larger.binary_search(atom).is_ok())) {
                continue;
            }
            let conflict = self.conflict(given, &choice)?;
            let without = |loser| choice.iter().copied().filter(|atom| atom != loser).collect::<Subset>();
            agenda.extend(conflict.iter().map(without).filter(|smaller| seen.insert(smaller.clone())));
            found.extend(conflict.is_empty().then_some(choice));
        }
        Ok(found.iter().map(|choice| [given, choice].concat()).collect())
    }

    /// Candidates that cannot all hold, with none to spare. It is empty if there are no such.
    fn conflict(&mut self, given: &[usize], mut candidates: &[usize]) -> Result<Subset, Stop> {
        let mut kept = given.to_vec();
        while !candidates.is_empty() && !self.is_consistent([&kept, candidates])? && self.is_consistent([&kept, &[]])? {
            // The last of the shortest inconsistent prefix is needed.
            let (mut fits, mut fails) = (0, candidates.len());
            while fails - fits > 1 {
                let middle = fits.midpoint(fails);
                *(if self.is_consistent([&kept, &candidates[..middle]])? { &mut fits } else { &mut fails }) = middle;
            }
            kept.push(candidates[fits]);
            candidates = &candidates[..fits];
        }
        Ok(kept.split_off(given.len()))
    }
}

impl Atom {
    pub fn paths(&self) -> &[Path] {
        match self {
            Atom::Value(path, _) => std::slice::from_ref(path),
            Atom::Equation(paths) => paths,
        }
    }

    fn impose(&self, store: &mut Store, root: NodeId) -> Result<(), Fail> {
        let node = store.mention_path(root, &self.paths()[0])?;
        match self {
            Atom::Value(_, sort) => store.narrow(node, *sort),
            Atom::Equation([_, path]) => store.mention_path(root, path).and_then(|other| store.unify(node, other)),
        }
    }

    fn holds(&self, store: &mut Store, root: NodeId) -> bool {
        let at = |path: &Path| store.follow(root, path);
        match self {
            Atom::Value(path, sort) => at(path).is_some_and(|node| store.signature().subsumes(*sort, store.sort(node))),
            Atom::Equation([one, other]) => at(one).zip(at(other)).is_some_and(|(a, b)| store.identical(a, b)),
        }
    }
}
