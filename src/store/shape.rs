//! Matching one level of a description against a node, without building the description first.

use super::{Arc, Check, Fail, Node, NodeId, Record, Store, Task};
use crate::signature::{Feature, Signature, Sort, TypeId};

/// A type and some of its features, with the register that each value goes to or comes from.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub ty: TypeId,
    /// Sorted by feature.
    pub slots: Box<[Slot]>,
    /// The species of the type disagree about the value of some slot.
    covariant: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub feature: Feature,
    pub register: u32,
    /// The register holds a node that the value must be. Otherwise it receives the value.
    pub known: bool,
    appropriate: Sort,
}

impl Shape {
    /// Every species of `ty` must have the features.
    pub fn new(signature: &Signature, ty: TypeId, slots: impl IntoIterator<Item = (Feature, u32, bool)>) -> Shape {
        let mut covariant = false;
        let slot = |(feature, register, known)| {
            let (appropriate, agreed) = signature.value(ty, feature);
            covariant |= !agreed;
            Slot { feature, register, known, appropriate }
        };
        let slots = slots.into_iter().map(slot).collect();
        Shape { ty, slots, covariant }
    }
}

impl Store<'_> {
    /// Gives the node the shape's type and features, making the values that it lacks.
    #[inline]
    pub fn describe(&mut self, id: NodeId, shape: &Shape, registers: &mut [NodeId]) -> Result<(), Fail> {
        let (id, Node::Record(record)) = self.cell(id) else {
            return Err(self.refuse(self.resolve(id), Sort::Type(shape.ty)));
        };
        match self.types.meet_types(record.ty, shape.ty) {
            Sort::Type(ty) if ty == record.ty && self.read(record, shape, registers) => {}
            Sort::Type(ty) if ty != TypeId::BOTTOM => self.extend(id, record, ty, shape, registers)?,
            _ => return Err(self.refuse(id, Sort::Type(shape.ty))),
        }
        self.settle()
    }

    /// The common case, in which the record has all the arcs. If not, it does nothing that lasts.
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
            if !old.is_empty() && self.arcs[old.start].feature == slot.feature {
                let value = self.arcs[old.start].value;
                old.start += 1;
                if slot.known {
                    self.agenda.push(Task::Unify(value, *register));
                } else {
                    *register = value;
                }
            } else if slot.known {
                attached |= slot.appropriate != Sort::TOP;
            } else {
                *register = self.push(Node::bare(slot.appropriate, Check::Lazy));
                self.note_appropriate(*register, ty, slot.feature);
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
        }
        // Last, because a value may be the node itself.
        if attached {
            for slot in shape.slots.iter().filter(|slot| slot.known) {
                self.impose(registers[slot.register as usize], slot.appropriate, ty, slot.feature)?;
            }
        }
        Ok(())
    }
}
