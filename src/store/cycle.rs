//! Structures that contain themselves.

use super::copy::ON_PATH;
use super::{Frozen, Node, NodeId, Store};
use crate::signature::Feature;

impl Frozen {
    /// A path from a root that comes back to a node on it.
    pub fn cycle(&self) -> Option<Vec<Feature>> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            OnPath,
            Done,
        }
        if self.is_acyclic {
            return None;
        }
        let (mut visits, mut path) = (vec![Visit::New; self.len()], Vec::<(NodeId, usize)>::new());
        for &root in self.roots() {
            path.push((root, 0));
            while let Some((node, done)) = path.last_mut() {
                let next = self.arcs(*node).get(*done);
                visits[node.index()] = if next.is_some() { Visit::OnPath } else { Visit::Done };
                *done += 1;
                match next.map(|arc| (arc.value, visits[arc.value.index()])) {
                    None => _ = path.pop(),
                    Some((value, Visit::New)) if !self.arcs(value).is_empty() => path.push((value, 0)),
                    Some((_, Visit::OnPath)) => {
                        return Some(path.iter().map(|&(node, done)| self.arcs(node)[done - 1].feature).collect());
                    }
                    Some(_) => {}
                }
            }
        }
        None
    }
}

impl Store<'_> {
    /// For a part that is not to be copied, which would show it.
    pub fn has_cycle(&mut self, root: NodeId) -> bool {
        self.fit_marks();
        let mut scratch = std::mem::take(&mut self.scratch);
        let (mut holder, mut arcs, mut next, mut is_cyclic) = (root, 0..0, Some(root), false);
        while !is_cyclic {
            if let Some(value) = next {
                if let (id, Node::Record(record)) = self.cell(value)
                    && record.arc_count > 0
                {
                    let mark = &mut self.marks[id.index()];
                    is_cyclic = *mark & ON_PATH != 0;
                    if *mark == 0 {
                        *mark = 1 | ON_PATH;
                        scratch.originals.push(id);
                        scratch.path.push((holder, arcs));
                        (holder, arcs) = (id, record.arcs().start as u32..record.arcs().end as u32);
                    }
                }
            } else {
                self.marks[holder.index()] &= !ON_PATH;
                let Some(outer) = scratch.path.pop() else { break };
                (holder, arcs) = outer;
            }
            next = arcs.next().map(|at| self.arcs[at as usize].value);
        }
        scratch.originals.drain(..).for_each(|id| self.marks[id.index()] = 0);
        scratch.path.clear();
        self.scratch = scratch;
        is_cyclic
    }
}
