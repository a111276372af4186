//! The interpreter's inner loop: a clause's instructions, run on registers that hold nodes.

use crate::program::{Call, Instruction, Op, Register};
use crate::signature::Sort;
use crate::store::{Fail, NodeId, Store};

/// The current goal's arguments, and then what its clause needs.
#[derive(Clone)]
pub(super) struct Registers {
    nodes: Vec<NodeId>,
    /// The number of choices that a cut leaves, in the clause that is being entered.
    pub barrier: usize,
    /// No parser has said how much of the input the branch covers, so the words that match are counted.
    pub counts_words: bool,
}

impl Default for Registers {
    fn default() -> Self {
        Registers { nodes: Vec::new(), barrier: 0, counts_words: true }
    }
}

impl std::ops::Deref for Registers {
    type Target = [NodeId];

    #[inline]
    fn deref(&self) -> &[NodeId] {
        &self.nodes
    }
}

impl std::ops::DerefMut for Registers {
    #[inline]
    fn deref_mut(&mut self) -> &mut [NodeId] {
        &mut self.nodes
    }
}

impl Registers {
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        if self.nodes.len() < count {
            self.nodes.resize(count, NodeId::default());
        }
    }

    #[inline]
    pub fn load(&mut self, arguments: &[NodeId]) {
        self.reserve(arguments.len());
        // A call to `memcpy` costs more than these few words.
        self.nodes.iter_mut().zip(arguments).for_each(|(register, &argument)| *register = argument);
    }

    /// Puts the arguments of a call of the clause at `base` into the registers from `inner` on.
    pub fn load_inner(&mut self, call: &Call, base: usize, inner: usize) {
        self.reserve(inner + call.arguments.len());
        for (position, &register) in call.arguments.iter().enumerate() {
            self.nodes[inner + position] = self.nodes[base + register as usize];
        }
    }

    /// Those of the call that has been loaded.
    #[inline]
    pub fn arguments(&self, call: &Call) -> &[NodeId] {
        &self.nodes[..call.arguments.len()]
    }

    /// Those of a call that the loaded clause makes.
    #[inline]
    pub fn passed_to(&self, call: &Call) -> impl Iterator<Item = NodeId> {
        call.arguments.iter().map(|&register| self.nodes[register as usize])
    }

    /// Runs instructions on the registers from `base` on. `matched` counts the words that they find.
    #[inline(never)]
    pub fn run(&mut self, code: &[Instruction], base: usize, store: &mut Store, matched: &mut u32) -> Result<(), Fail> {
        self.run_inline(code, base, store, matched)
    }

    #[inline(always)]
    pub fn run_inline(
        &mut self,
        code: &[Instruction],
        base: usize,
        store: &mut Store,
        matched: &mut u32,
    ) -> Result<(), Fail> {
        let registers = &mut self.nodes[base..];
        for Instruction { op, span } in code {
            store.blame(*span);
            match *op {
                Op::Make(register, sort) => registers[register as usize] = store.make(store.unless_waived(sort)),
                Op::Narrow(register, sort) => {
                    let node = registers[register as usize];
                    let is_word = store.is_recording() && matches!(store.sort(node), Sort::Str(_));
                    store.narrow(node, store.unless_waived(sort))?;
                    *matched += u32::from(is_word && self.counts_words);
                }
                Op::Describe(register, ref shape) => store.describe(registers[register as usize], shape, registers)?,
                Op::Set(register, ref elements) => store.equate(registers[register as usize], elements)?,
                Op::Bag(register, ref items) => unify_bag(store, registers[register as usize], items, registers)?,
                Op::Structure(register, ref structure) => store.unify_copy(registers[register as usize], structure)?,
                Op::Unify(a, b) => store.unify(registers[a as usize], registers[b as usize])?,
                Op::Barrier(register) => store.narrow(registers[register as usize], Sort::Int(self.barrier as i64))?,
                Op::Fail => return Err(Fail),
            }
        }
        Ok(())
    }
}

#[cold]
fn unify_bag(store: &mut Store, node: NodeId, items: &[Register], registers: &[NodeId]) -> Result<(), Fail> {
    let bag = store.make_bag(&items.iter().map(|&item| registers[item as usize]).collect::<Vec<_>>());
    store.unify(node, bag)
}
