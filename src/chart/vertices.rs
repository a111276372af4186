//! The order of a lattice's vertices, while mapping rules add new ones. It is partial, since alternatives run side by side.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

pub(super) struct Vertices {
    /// The end of the lattice. Those with higher numbers are new.
    pub last: usize,
    successors: Vec<SmallVec<[usize; 2]>>,
    /// For each, the last of the first vertices that is not after it. They keep a search for a way short.
    anchors: Vec<usize>,
}

impl Vertices {
    pub fn new(last: usize) -> Vertices {
        Vertices { last, successors: vec![SmallVec::new(); last + 1], anchors: (0..=last).collect() }
    }

    pub fn add(&mut self, after: usize) -> usize {
        self.anchors.push(self.anchors[after]);
        self.successors.push(SmallVec::new());
        self.anchors.len() - 1
    }

    pub fn anchor(&self, vertex: usize) -> usize {
        self.anchors[vertex]
    }

    pub fn link(&mut self, [start, end]: [usize; 2]) {
        self.anchors[end] = self.anchors[end].max(self.anchors[start]);
        if !self.successors[start].contains(&end) {
            self.successors[start].push(end);
        }
    }

    /// Whether the first is the second, or lies before it.
    pub fn leads(&self, from: usize, to: usize) -> bool {
        let (mut agenda, mut seen): (SmallVec<[_; 8]>, _) = (smallvec![from], FxHashSet::default());
        while let Some(vertex) = agenda.pop().filter(|_| self.anchors[from] <= self.anchors[to]) {
            if vertex == to {
                return true;
            }
            let ahead = self.successors[vertex].iter().filter(|&&next| self.anchors[next] <= self.anchors[to]);
            agenda.extend(ahead.copied().filter(|&next| seen.insert(next)));
        }
        false
    }

    pub fn covers(&self, outer: [usize; 2], inner: [usize; 2]) -> bool {
        let steps = [[outer[0], inner[0]], [inner[1], outer[1]]];
        outer == inner
            || steps.iter().all(|&[from, to]| self.anchors[from] <= self.anchors[to])
                && steps.iter().all(|&[from, to]| self.leads(from, to))
    }

    /// Numbers the two ends and these vertices from left to right. Any other gets the number of the next.
    pub fn numbering(&self, used: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let used: FxHashSet<_> = used.into_iter().chain([0, self.last]).collect();
        let (mut waiting, mut numbers, mut next) = (vec![0; self.anchors.len()], vec![0; self.anchors.len()], 0);
        self.successors.iter().flatten().for_each(|&vertex| waiting[vertex] += 1);
        let rank = |vertex: usize| Reverse((vertex == self.last, self.anchors[vertex], vertex));
        let mut ready: BinaryHeap<_> = (0..waiting.len()).filter(|&vertex| waiting[vertex] == 0).map(rank).collect();
        while let Some(Reverse((.., vertex))) = ready.pop() {
            (numbers[vertex], next) = (next, next + usize::from(used.contains(&vertex)));
            for &successor in &self.successors[vertex] {
                waiting[successor] -= 1;
                ready.extend((waiting[successor] == 0).then(|| rank(successor)));
            }
        }
        numbers
    }
}
