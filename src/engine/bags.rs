//! The solutions that Prolog's `findall` has collected so far. They are the one thing that backtracking leaves alone.

use crate::program::{Bag, CELL, NIL};
use crate::signature::Sort;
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
                let [nil, label] = [NIL, CELL].map(|name| store.make(Sort::Str(store.signature().symbol(name))));
                let list = items.iter().rfold(nil, |rest, &item| store.make_term(label, &[item, rest]));
                store.unify(arguments[0], list)?;
            }
        }
        Ok(())
    }
}
