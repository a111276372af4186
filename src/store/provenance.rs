//! Where each node's value came from, what clashed, and which clauses were used. Recording is off unless something
//! is to be explained, and then costs a test of one pointer.

use itertools::Itertools;

use super::{Bounds, Conflict, Consequence, Fail, Keep, Ledger, NodeId, Store, ledger};
use crate::signature::{Feature, Sort, TypeId};
use crate::source::Span;

#[derive(Clone, Default)]
pub(super) struct Provenance {
    /// The description that is being applied.
    current: Span,
    origins: Vec<Span>,
    trail: Vec<Note>,
    clash: Option<Clash>,
    recording: Recording,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Recording {
    #[default]
    Off,
    On,
    /// Descriptions say nothing of this feature, which shows whether it is what stands in the way.
    Ignoring(Feature),
    /// The types that are written at these places say nothing.
    Waiving(Waivers),
    /// A frozen structure also has the clauses that went into it.
    Proving,
}

/// Those that are not needed are blank.
pub(crate) type Waivers = [Span; 3];

#[derive(Clone, Copy)]
enum Note {
    /// The origin that the node had before.
    Origin(NodeId, Span),
    /// This clause was used.
    Use(Span),
}

/// Two values that do not unify.
#[derive(Clone, Debug)]
pub(crate) struct Clash {
    pub found: Value,
    pub wanted: Value,
    /// The description that brought them together.
    pub at: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub sort: Sort,
    pub set: Option<Box<Bounds>>,
    pub origin: Span,
    /// The node that has the value, unless only a description does.
    pub node: Option<NodeId>,
}

impl Provenance {
    pub fn mark(&self) -> u32 {
        self.trail.len() as u32
    }

    pub fn undo(&mut self, mark: u32, nodes: u32) {
        for note in self.trail.drain(mark as usize..).rev() {
            if let Note::Origin(id, origin) = note {
                self.origins[id.index()] = origin;
            }
        }
        self.origins.truncate(nodes as usize);
    }

    pub fn origin(&self, id: NodeId) -> Span {
        self.origins.get(id.index()).copied().unwrap_or_default()
    }

    #[cold]
    pub fn set(&mut self, id: NodeId, origin: Span) {
        if self.origins.len() <= id.index() {
            self.origins.resize(id.index() + 1, Span::default());
        }
        self.trail.push(Note::Origin(id, std::mem::replace(&mut self.origins[id.index()], origin)));
    }

    #[cold]
    pub fn note_uses(&mut self, clauses: &[Span]) {
        self.trail.extend(clauses.iter().filter(|_| self.recording == Recording::Proving).copied().map(Note::Use));
    }

    #[cold]
    fn apply(&mut self, description: Span) {
        self.current = description;
        self.enter(|ledger| ledger.applied.insert(description));
    }

    /// A search that ignores a part of the grammar says nothing of the grammar as it is.
    fn enter<T>(&self, entry: impl FnOnce(&mut Ledger) -> T) -> Option<T> {
        matches!(self.recording, Recording::On | Recording::Proving).then(|| ledger::write(entry))?
    }

    fn uses(&self) -> impl Iterator<Item = Span> {
        self.trail.iter().filter_map(|&note| if let Note::Use(clause) = note { Some(clause) } else { None })
    }
}

impl Store<'_> {
    pub fn set_recording(&mut self, recording: Recording) {
        self.provenance =
            (recording != Recording::Off).then(|| Box::new(Provenance { recording, ..Provenance::default() }));
    }

    #[inline]
    pub fn recording(&self) -> Recording {
        self.provenance.as_ref().map_or(Recording::Off, |provenance| provenance.recording)
    }

    #[inline]
    pub fn is_recording(&self) -> bool {
        self.provenance.is_some()
    }

    /// Attributes what happens next to this description.
    #[inline]
    pub fn blame(&mut self, span: Span) {
        if let Some(provenance) = &mut self.provenance {
            provenance.apply(span);
        }
    }

    /// What the description that is being applied says, if it names this sort.
    #[inline]
    pub fn unless_waived(&self, sort: Sort) -> Sort {
        match &self.provenance {
            Some(own) if matches!(&own.recording, Recording::Waiving(places) if is_waived(places, own.current)) => {
                Sort::TOP
            }
            _ => sort,
        }
    }

    #[inline]
    pub(super) fn ignores(&self, feature: Feature) -> bool {
        self.provenance.as_ref().is_some_and(|provenance| provenance.recording == Recording::Ignoring(feature))
    }

    /// The clause is a part of the branch's proof, unless the branch only supposes something.
    #[cold]
    pub fn note_use(&mut self, clause: Span, is_supposed: bool) {
        let Some(provenance) = self.provenance.as_mut().filter(|_| !clause.in_library()) else { return };
        provenance.enter(|ledger| {
            ledger.supposing.extend(is_supposed.then_some(clause));
            if is_supposed { &mut ledger.supposed } else { &mut ledger.entered }.insert(clause)
        });
        provenance.note_uses((!is_supposed).then_some(clause).as_slice());
    }

    /// The clauses that have been used, in the order of the text. A restricted sign stands for many proofs, and has none.
    pub(super) fn proof(&self, keep: Keep) -> Box<[Span]> {
        let Some(own) = self.provenance.as_ref().filter(|own| own.recording == Recording::Proving) else {
            return Box::default();
        };
        own.enter(|ledger| ledger.fruitful.extend(own.uses().filter(|_| keep == Keep::Solution)));
        own.uses().filter(|_| self.restrictor.is_none()).sorted_unstable().dedup().collect()
    }

    /// For a quantifier that has just been run.
    #[cold]
    pub fn settle_suppositions(&self, has_failed: bool) {
        let note = |ledger: &mut Ledger| ledger.refuting.extend(ledger.supposing.drain(..).filter(|_| has_failed));
        self.provenance.iter().for_each(|provenance| _ = provenance.enter(note));
    }

    /// Says what the clashes since the last call have led to.
    #[cold]
    pub fn settle_clashes(&self, consequence: Consequence) {
        self.provenance.iter().for_each(|provenance| _ = provenance.enter(|ledger| ledger.settle(consequence)));
    }

    #[inline]
    pub fn keeps_ledger(&self) -> bool {
        self.provenance.as_ref().is_some_and(|provenance| provenance.enter(|_| ()).is_some())
    }

    /// Attributes what happens next to the description that made the node.
    pub fn blame_origin(&mut self, id: NodeId) {
        let id = self.resolve(id);
        if let Some(provenance) = &mut self.provenance {
            provenance.current = provenance.origin(id);
        }
    }

    pub fn blamed(&self) -> Span {
        self.provenance.as_ref().map(|provenance| provenance.current).unwrap_or_default()
    }

    pub fn take_clash(&mut self) -> Option<Clash> {
        self.provenance.as_mut()?.clash.take()
    }

    #[inline]
    pub(super) fn note_origin(&mut self, id: NodeId) {
        if let Some(provenance) = &mut self.provenance {
            provenance.set(id, provenance.current);
        }
    }

    #[inline]
    pub(super) fn pass_origin(&mut self, from: NodeId, to: NodeId) {
        if let Some(provenance) = &mut self.provenance {
            provenance.set(to, provenance.origin(from));
        }
    }

    #[inline]
    pub(super) fn note_appropriate(&mut self, id: NodeId, holder: TypeId, feature: Feature) {
        if let Some(provenance) = &mut self.provenance {
            provenance.set(id, self.types.signature.value_declared_at(holder, feature).unwrap_or_default());
        }
    }

    #[inline]
    pub(super) fn refuse(&mut self, id: NodeId, sort: Sort) -> Fail {
        self.record(id, |_, provenance| Value { sort, set: None, origin: provenance.current, node: None })
    }

    pub(super) fn refuse_set(&mut self, id: NodeId, bounds: Bounds) -> Fail {
        let sort = Sort::Type(TypeId::SET);
        self.record(id, |_, provenance| Value {
            sort,
            set: Some(bounds.into()),
            origin: provenance.current,
            node: None,
        })
    }

    fn value_of(&self, id: NodeId, provenance: &Provenance) -> Value {
        Value { sort: self.sort(id), set: self.bounds(id).map(Box::new), origin: provenance.origin(id), node: Some(id) }
    }

    #[inline]
    pub(super) fn refuse_pair(&mut self, a: NodeId, b: NodeId) -> Fail {
        self.record(a, |store, provenance| store.value_of(b, provenance))
    }

    pub(super) fn refuse_value(&mut self, id: NodeId, sort: Sort, holder: TypeId, feature: Feature) -> Fail {
        let declared = |store: &Store| store.signature().value_declared_at(holder, feature).unwrap_or_default();
        self.record(id, |store, _| Value { sort, set: None, origin: declared(store), node: None })
    }

    #[inline]
    fn record(&mut self, id: NodeId, wanted: impl FnOnce(&Store, &Provenance) -> Value) -> Fail {
        if let Some(mut provenance) = self.provenance.take() {
            let (found, wanted) = (self.value_of(id, &provenance), wanted(self, &provenance));
            let values = [&found, &wanted].map(|own| (own.origin, own.sort));
            provenance.enter(|ledger| ledger.note(Conflict { values, at: provenance.current }));
            provenance.clash = Some(Clash { found, wanted, at: provenance.current });
            self.provenance = Some(provenance);
        }
        Fail
    }
}

fn is_waived(places: &Waivers, place: Span) -> bool {
    place != Span::default() && places.contains(&place)
}
