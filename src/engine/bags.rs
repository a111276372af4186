//! The solutions that Prolog's `findall` has collected so far. They are the one thing that backtracking leaves alone.

use super::built_in::unify_list;
use crate::program::Bag;
use crate::store::{Fail, Frozen, Keep, NodeId, Store};

/// One for each `findall` that is running, the innermost last.
#[derive(Clone, Default)]
pub(super) struct Bags(Vec<Vec<Frozen>>);

impl Bags {
    /// The node is a solution to add, or the list of them all.
    pub fn perform(&mut self, operation: Bag, arguments: &[NodeId], store: &mut Store) -> Result<(), Fail> {
        match operation {
            Bag::Open => self.0.push(Vec::new()),
            Bag::Add => self.0.last_mut().ok_or(Fail)?.push(store.freeze(&arguments[..1], Keep::Value)),
            Bag::Close => {
                let mut items = Vec::new();
                for solution in self.0.pop().ok_or(Fail)? {
                    let mut roots = Vec::new();
                    store.thaw(&solution, &mut roots);
                    items.append(&mut roots);
                }
                unify_list(store, arguments[0], &items)?;
            }
        }
        Ok(())
    }
}
