//! Where each node's value came from, and what clashed. Recording is off unless a failure is to be
//! explained, and then costs a test of one pointer.

use super::{Bounds, Fail, NodeId, Store};
use crate::signature::{Feature, Sort, TypeId};
use crate::source::Span;

#[derive(Clone, Default)]
pub(super) struct Provenance {
    /// The description that is being applied.
    current: Span,
    origins: Vec<Span>,
    trail: Vec<(NodeId, Span)>,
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
    /// The type that is written at this place says nothing.
    Waiving(Span),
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
        for (id, origin) in self.trail.drain(mark as usize..).rev() {
            self.origins[id.index()] = origin;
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
        self.trail.push((id, std::mem::replace(&mut self.origins[id.index()], origin)));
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
            provenance.current = span;
        }
    }

    /// What the description that is being applied says, if it names this sort.
    #[inline]
    pub fn unless_waived(&self, sort: Sort) -> Sort {
        match &self.provenance {
            Some(provenance) if provenance.recording == Recording::Waiving(provenance.current) => Sort::TOP,
            _ => sort,
        }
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
            let found = self.value_of(id, &provenance);
            provenance.clash = Some(Clash { found, wanted: wanted(self, &provenance), at: provenance.current });
            self.provenance = Some(provenance);
        }
        Fail
    }
}
