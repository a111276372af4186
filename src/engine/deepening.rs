//! Iterative deepening: a bound on a branch that grows each time the search is run again.

/// Remembers whether it cut anything off. Splits and determinate steps are bounded separately,
/// because a branch can go on for ever by either.
#[derive(Clone, Copy)]
pub(super) struct Deepening {
    splits: u64,
    steps: u64,
    stride: u64,
    cut_splits: bool,
    cut_steps: bool,
    branches: u64,
    branches_before: u64,
}

impl Deepening {
    pub const NONE: Deepening = Deepening::new(u64::MAX, u64::MAX);

    pub const fn new(splits: u64, steps: u64) -> Deepening {
        Deepening { splits, steps, stride: 1, cut_splits: false, cut_steps: false, branches: 0, branches_before: 0 }
    }

    pub const fn first(fair: bool) -> Deepening {
        if fair { Deepening::new(1, 1 << 12) } else { Deepening::NONE }
    }

    pub fn cuts_splits(&mut self, splits: u64) -> bool {
        self.cut_splits |= splits >= self.splits;
        splits >= self.splits
    }

    pub fn cuts_steps(&mut self, steps: u64) -> bool {
        self.cut_steps |= steps >= self.steps;
        steps >= self.steps
    }

    pub fn count_branch(&mut self) {
        self.branches += 1;
    }

    /// The next bound, unless this one cut nothing off. The stride grows while the tree is thin,
    /// so that all the rounds together cost a constant times the last.
    pub fn next(self) -> Option<Deepening> {
        let stride = if self.branches < 2 * self.branches_before { 2 * self.stride } else { self.stride.div_ceil(2) };
        (self.cut_splits || self.cut_steps).then(|| Deepening {
            stride: if self.cut_splits { stride } else { self.stride },
            branches_before: self.branches,
            ..Deepening::new(
                self.splits.saturating_add(if self.cut_splits { stride } else { 0 }),
                self.steps.saturating_mul(if self.cut_steps { 2 } else { 1 }),
            )
        })
    }
}
