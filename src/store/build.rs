//! Lists and terms for code that makes or reads them by hand.

use super::{Arc, Check, Fail, Node, NodeId, Record, Shape, Store, WaiterId};
use crate::signature::{Feature, Sort, TypeId};

impl Store<'_> {
    pub fn make_list(&mut self, items: &[NodeId]) -> NodeId {
        let end = self.make(Sort::Type(TypeId::E_LIST));
        self.make_cells(items, end)
    }

    /// `end` is a list.
    pub fn make_cells(&mut self, items: &[NodeId], end: NodeId) -> NodeId {
        items
            .iter()
            .rev()
            .fold(end, |rest, &item| self.make_record(TypeId::NE_LIST, [(Feature::HD, item), (Feature::TL, rest)]))
    }

    /// The label is a string.
    pub fn make_term(&mut self, label: NodeId, arguments: &[NodeId]) -> NodeId {
        let arcs = arguments.iter().enumerate().map(|(position, &argument)| (Feature::argument(position), argument));
        self.make_record(self.signature().term(arguments.len()), [(Feature::LABEL, label)].into_iter().chain(arcs))
    }

    /// A term for the engine's own use, which no principle is about.
    pub fn make_private(&mut self, arguments: &[NodeId]) -> NodeId {
        let first = self.arcs.len();
        self.arcs.extend((0..).map(Feature::argument).zip(arguments).map(|(feature, &value)| Arc { feature, value }));
        let record = Record::bare(self.signature().term(arguments.len()), Check::Solved);
        self.push(Node::Record(record.with_arcs_from(first, &self.arcs)))
    }

    pub fn make_named_term(&mut self, label: &str, arguments: &[NodeId]) -> NodeId {
        let label = self.make(Sort::Str(self.signature().symbol(label)));
        self.make_term(label, arguments)
    }

    /// A new node with this one's type, and its values but for those of the features.
    pub fn without(&mut self, id: NodeId, features: &[Feature]) -> NodeId {
        let (id, Node::Record(record)) = self.cell(id) else { return id };
        let first = self.arcs.len();
        for index in record.arcs() {
            let arc @ Arc { feature, .. } = self.arcs[index];
            self.arcs.extend((!features.contains(&feature)).then_some(arc));
        }
        let copy =
            self.push(Node::Record(Record { waiters: WaiterId::NONE, ..record.with_arcs_from(first, &self.arcs) }));
        self.pass_origin(id, copy);
        copy
    }

    /// Takes the feature's value away, and wakes nobody. The result is whether it had been made.
    pub fn cut(&mut self, id: NodeId, feature: Feature) -> bool {
        let (id, Node::Record(record)) = self.cell(id) else { return false };
        let Some(position) = record.arcs().find(|&index| self.arcs[index].feature == feature) else { return false };
        let first = self.arcs.len();
        self.arcs.extend_from_within(record.arcs().start..position);
        self.arcs.extend_from_within(position + 1..record.arcs().end);
        self.write(id, Node::Record(record.with_arcs_from(first, &self.arcs)));
        true
    }

    /// No principles are posted on the node, because it is sure to become one with a node that has its own.
    pub fn exempt(&mut self, id: NodeId) {
        if let (id, Node::Record(record)) = self.cell(id) {
            self.write(id, Node::Record(Record { check: record.check.max(Check::Posted), ..record }));
        }
    }

    /// The value at the end of the path, if it has been made.
    #[inline]
    pub fn follow(&self, id: NodeId, path: &[Feature]) -> Option<NodeId> {
        path.iter().try_fold(id, |node, &feature| self.value(node, feature))
    }

    /// Those of a list, as far as they have been made. A cycle is not followed for ever.
    pub fn items(&self, list: NodeId) -> impl Iterator<Item = NodeId> {
        let cells = std::iter::successors(Some(list), |&cell| self.value(cell, Feature::TL));
        cells.take(self.len()).map_while(|cell| self.value(cell, Feature::HD))
    }

    /// The arcs are in order, and their values are appropriate.
    pub(super) fn make_record(&mut self, ty: TypeId, arcs: impl IntoIterator<Item = (Feature, NodeId)>) -> NodeId {
        let first = self.arcs.len();
        self.arcs.extend(arcs.into_iter().map(|(feature, value)| Arc { feature, value }));
        let record = Record::bare(ty, Check::Due).with_arcs_from(first, &self.arcs);
        let id = self.push(Node::Record(record));
        self.note_origin(id);
        self.update(id, record);
        id
    }

    /// The label and the arguments, if the node is a term whose number of arguments is known.
    pub fn term_parts(&mut self, id: NodeId) -> Result<Option<(NodeId, Vec<NodeId>)>, Fail> {
        let Some(arity) = self.signature().arity(self.sort(id)) else { return Ok(None) };
        let features = [Feature::LABEL].into_iter().chain((0..arity).map(Feature::argument));
        let slots = features.zip(0..).map(|(feature, register)| (feature, register, false));
        let mut parts = vec![id; arity + 1];
        self.describe(id, &Shape::new(self.signature(), self.signature().term(arity), slots), &mut parts)?;
        Ok(Some((parts.remove(0), parts)))
    }
}
