//! Matching one level of a description against a node, without building the description first.

use super::{Arc, Check, Fail, Node, NodeId, Record, Store, Task, WaiterId};
use crate::signature::{Feature, Signature, Sort, TypeId, World};

/// A type and some of its features, with the register that each value goes to or comes from.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub ty: TypeId,
    /// Sorted by feature.
    pub slots: Box<[Slot]>,
    /// The species of the type disagree about the value of some slot.
    covariant: bool,
    /// No slot is known.
    only_binds: bool,
    /// Giving a blank node this shape takes no inference.
    is_simple: bool,
    /// Such a node, but for the place of its arcs.
    filled: Record,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub feature: Feature,
    pub register: u32,
    /// The register holds a node that the value must be. Otherwise it receives the value.
    pub known: bool,
    /// A value that says what appropriateness does.
    blank: Node,
}

impl Shape {
    /// Every species of `ty` must have the features.
    pub fn new(signature: &Signature, ty: TypeId, slots: impl IntoIterator<Item = (Feature, u32, bool)>) -> Shape {
        let mut covariant = false;
        let slot = |(feature, register, known)| {
            let (appropriate, agreed) = signature.value(ty, feature);
            covariant |= !agreed;
            Slot { feature, register, known, blank: Node::bare(appropriate, Check::Lazy) }
        };
        let slots: Box<[Slot]> = slots.into_iter().map(slot).collect();
        let only_binds = slots.iter().all(|slot| !slot.known);
        let is_simple = !covariant
            && signature.world == World::Closed
            && slots.iter().all(|slot| !slot.known || slot.blank.sort() == Sort::TOP);
        let filled = Record { arc_count: slots.len() as u16, ..Record::bare(ty, Check::Due) };
        Shape { ty, slots, covariant, only_binds, is_simple, filled }
    }
}

impl Store<'_> {
    /// Gives the node the shape's type and features, making the values that it lacks.
    #[inline(always)]
    pub fn describe(&mut self, id: NodeId, shape: &Shape, registers: &mut [NodeId]) -> Result<(), Fail> {
        // Most matches either take apart a node of just this shape, or fill in a blank one.
        if let Node::Record(record) = self.nodes[id.index()] {
            if record.arc_count == 0 {
                if shape.is_simple && record.waiters == WaiterId::NONE && !self.is_recording() {
                    let ty = self.types.meet_types(record.ty, shape.ty);
                    if ty == shape.ty {
                        self.fill(id, record.check, shape, registers);
                        return Ok(());
                    }
                }
            } else if record.ty == shape.ty && shape.only_binds && self.bind(record, shape, registers) {
                return Ok(());
            }
        }
        self.describe_any(id, shape, registers)
    }

    /// Gives a blank list the first items of another, so many at most, for as long as [`Store::describe`] would take its short way with both.
    /// Returns their number, and the two rests. Lists are most of what relations build, and this needs no instructions.
    #[inline(never)]
    pub fn copy_cells(&mut self, [mut from, mut to]: [NodeId; 2], cell: &Shape, most: u64) -> (u64, [NodeId; 2]) {
        let (blank, mut copied) = (cell.slots[1].blank, 0);
        while copied < most
            && cell.is_simple
            && let (Node::Record(old), Node::Record(new)) = (self.nodes[from.index()], self.nodes[to.index()])
            && let (TypeId::NE_LIST, &[item, rest]) = (old.ty, &self.arcs[old.arcs()])
            && matches!(new, Record { ty: TypeId::TOP | TypeId::LIST, arc_count: 0, waiters: WaiterId::NONE, .. })
        {
            let record = Record { first_arc: self.arcs.len() as u32, check: new.check.max(Check::Due), ..cell.filled };
            let end = self.push(blank);
            self.arcs.push(item);
            self.arcs.push(Arc { value: end, ..rest });
            if self.is_due(record) {
                self.due.push(to);
            }
            self.write(to, Node::Record(record));
            (from, to, copied) = (rest.value, end, copied + 1);
        }
        (copied, [from, to])
    }

    /// The node's value for the feature, which is made if it is missing.
    pub fn mention(&mut self, id: NodeId, feature: Feature) -> Result<NodeId, Fail> {
        if let Some(value) = self.value(id, feature) {
            return Ok(value);
        }
        let (signature, mut value) = (self.signature(), [id]);
        self.describe(id, &Shape::new(signature, signature.domain(feature), [(feature, 0, false)]), &mut value)?;
        Ok(value[0])
    }

    /// The same at the end of a path.
    pub fn mention_path(&mut self, id: NodeId, path: &[Feature]) -> Result<NodeId, Fail> {
        path.iter().try_fold(id, |node, &feature| self.mention(node, feature))
    }

    #[inline(always)]
    fn bind(&self, record: Record, shape: &Shape, registers: &mut [NodeId]) -> bool {
        let mut arcs = self.arcs[record.arcs()].iter();
        shape.slots.iter().all(|slot| {
            let arc = arcs.find(|arc| arc.feature == slot.feature);
            arc.map(|arc| registers[slot.register as usize] = arc.value).is_some()
        })
    }

    #[inline(always)]
    fn fill(&mut self, id: NodeId, check: Check, shape: &Shape, registers: &mut [NodeId]) {
        let record = Record { first_arc: self.arcs.len() as u32, check: check.max(Check::Due), ..shape.filled };
        for slot in &shape.slots {
            let register = &mut registers[slot.register as usize];
            if !slot.known {
                *register = self.push(slot.blank);
            }
            self.arcs.push(Arc { feature: slot.feature, value: *register });
        }
        if self.is_due(record) {
            self.due.push(id);
        }
        self.write(id, Node::Record(record));
    }

    #[inline(never)]
    fn describe_any(&mut self, id: NodeId, shape: &Shape, registers: &mut [NodeId]) -> Result<(), Fail> {
        let (id, Node::Record(record)) = self.cell(id) else {
            return Err(self.refuse(self.resolve(id), Sort::Type(shape.ty)));
        };
        match self.types.meet_types(record.ty, shape.ty) {
            TypeId::BOTTOM => return Err(self.refuse(id, Sort::Type(shape.ty))),
            ty if ty == record.ty && self.read(record, shape, registers) => {}
            ty => self.extend(id, record, ty, shape, registers)?,
        }
        self.settle()
    }

    /// If the record lacks an arc, this does nothing that lasts.
    #[inline]
    fn read(&mut self, record: Record, shape: &Shape, registers: &mut [NodeId]) -> bool {
        let mut arcs = self.arcs[record.arcs()].iter();
        for slot in &shape.slots {
            let Some(arc) = arcs.find(|arc| arc.feature == slot.feature) else {
                self.agenda.clear();
                return false;
            };
            if slot.known {
                self.agenda.push(Task::Unify(arc.value, registers[slot.register as usize]));
            } else {
                registers[slot.register as usize] = arc.value;
            }
        }
        true
    }

    #[inline]
    fn extend(
        &mut self,
        id: NodeId,
        record: Record,
        ty: TypeId,
        shape: &Shape,
        registers: &mut [NodeId],
    ) -> Result<(), Fail> {
        let first = self.arcs.len();
        let mut old = record.arcs();
        let mut attached = false;
        for slot in &shape.slots {
            while !old.is_empty() && self.arcs[old.start].feature < slot.feature {
                self.arcs.push(self.arcs[old.start]);
                old.start += 1;
            }
            let register = &mut registers[slot.register as usize];
            if self.ignores(slot.feature) {
                *register = if slot.known { *register } else { self.push(slot.blank) };
                continue;
            }
            if !old.is_empty() && self.arcs[old.start].feature == slot.feature {
                let value = self.arcs[old.start].value;
                old.start += 1;
                if slot.known {
                    self.agenda.push(Task::Unify(value, *register));
                } else {
                    *register = value;
                }
            } else if slot.known {
                attached |= slot.blank.sort() != Sort::TOP;
            } else {
                *register = self.push(slot.blank);
                self.note_appropriate(*register, ty, slot.feature);
                self.promote(*register, [TypeId::TOP; 2], slot.blank.sort());
            }
            self.arcs.push(Arc { feature: slot.feature, value: *register });
        }
        if !old.is_empty() {
            self.arcs.extend_from_within(old);
        }

        let covariant = record.covariant || shape.covariant;
        if covariant != record.covariant {
            self.covariant.push(id);
        }
        self.update(id, Record { ty, covariant, ..record.mentioned().with_arcs_from(first, &self.arcs) });
        if ty != record.ty {
            self.note_origin(id);
            self.promote(id, [record.ty; 2], Sort::Type(ty));
        }
        // Last, because a value may be the node itself.
        if attached {
            for slot in shape.slots.iter().filter(|slot| slot.known) {
                self.impose(registers[slot.register as usize], slot.blank.sort(), ty, slot.feature)?;
            }
        }
        Ok(())
    }
}
