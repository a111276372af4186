//! The goals that wait, in their order from left to right, with a trail of their own.
//!
//! A goal that can run at once never gets here: see [`super::agenda::Agenda`].

use slotmap::{Key, SlotMap};
use smallvec::SmallVec;

use super::chr::EntryId;
use super::propagation::Propagator;
use crate::program::{Call, Kind, Relation};
use crate::store::{GoalId, NodeId, Watch};

#[derive(Clone, Default)]
pub(super) struct Goals<'p> {
    goals: SlotMap<GoalId, Goal<'p>>,
    /// By slot: see [`Goals::is_deaf`].
    is_deaf: Vec<bool>,
    summary: Summary,
    trail: Vec<Undo>,
    /// The newest mark.
    floor: GoalMark,
    marks_made: u64,
}

#[derive(Clone)]
pub(super) struct Goal<'p> {
    pub call: &'p Call,
    pub arguments: SmallVec<[NodeId; 4]>,
    /// The node whose principles gave rise to the goal. If that node merges into another, whose
    /// principles say the same, the goal is dropped: two copies would split twice.
    pub owner: Option<NodeId>,
    /// Goals are numbered as they are made.
    pub serial: u64,
    /// It is lazy, and an earlier search has unfolded it as far as it may go.
    pub is_spent: bool,
    pub propagator: Option<Propagator<'p>>,
    line: Line,
    status: Status,
}

/// The part of a goal that changes.
#[derive(Clone, Copy)]
struct Status {
    state: State,
    /// It runs even if its delay is not met.
    forced: bool,
    epoch: u32,
    /// Where a constraint is filed.
    entry: EntryId,
    previous: GoalId,
    next: GoalId,
    /// The mark under which this was last trailed.
    saved_under: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// Woken, and not yet looked at.
    Ready,
    /// Replaced by a clause's goals, whose place it keeps.
    Running,
    Delayed,
    /// A propagator that is not yet entailed.
    Propagating,
    /// A constraint, a symbol or an assumption in the store.
    Stored,
    /// Nondeterminate: it waits to become determinate, or for its turn to be split.
    Open(Rank),
    Done,
}

/// Goals are split in this order, and within a rank from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// No choice, but it must see all that is determinate: what a lexical rule keeps.
    Frame,
    /// A `memo` goal with one clause: determinate, but its table may have several answers.
    Table,
    Call,
    Disjunction,
    /// The repeated part of a regular path.
    Path,
    Or,
    /// The choice of a symbol that spans the input, then of an assumption for each expectation, and then `all-consumed`.
    Recognition,
    Expectation,
    Consumption,
    Expand,
    /// A `distribute` that has only variables without bounds left. If its turn comes, that is an error.
    Unbounded,
    Implication,
    /// An undecided antecedent.
    Case,
    /// Never split: a quantifier that waits only for a regular path to find more.
    Components,
    Inequation,
}

impl Rank {
    /// What is split to build a table's answer or a chart's edge. The other goals travel with it.
    pub(super) const BUILDING: &[Rank] = &[Rank::Frame, Rank::Table, Rank::Call, Rank::Disjunction, Rank::Or];
    pub(super) const TESTING: &[Rank] =
        &[Rank::Frame, Rank::Table, Rank::Call, Rank::Disjunction, Rank::Path, Rank::Or, Rank::Implication];
    pub(super) const ANSWERING: &[Rank] = &[
        Rank::Frame,
        Rank::Table,
        Rank::Call,
        Rank::Disjunction,
        Rank::Path,
        Rank::Or,
        Rank::Recognition,
        Rank::Expectation,
        Rank::Consumption,
        Rank::Expand,
        Rank::Unbounded,
    ];
}

/// Undecided principles are many and are seldom split, so they stand in a line of their own. So do propagators.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Line {
    Main,
    Side,
    Propagators,
    /// Constraints, hypotheses, and the symbols that can wake.
    Stored,
    /// Those of an extension, which are no part of an answer.
    Tasks,
}

impl Line {
    /// A search entails the same propagators again and again. So one that is older than a choice keeps its
    /// place when it is done, and its slot with that.
    fn keeps_done_goals(self) -> bool {
        self == Line::Propagators
    }

    /// That of a goal on the relation, unless it is a propagator or a task.
    #[inline]
    pub fn of(relation: &Relation) -> Line {
        match relation.kind {
            Kind::Principle { .. } | Kind::Case | Kind::Expand(_) | Kind::When { .. } => Line::Side,
            Kind::Stored(_) => Line::Stored,
            _ => Line::Main,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Summary {
    /// The first and the last goal of each line.
    ends: [[GoalId; 2]; 5],
    open: [u32; Rank::Inequation as usize + 1],
    lengths: [u32; 5],
    next_serial: u64,
}

#[derive(Clone, Copy)]
enum Undo {
    Made(GoalId),
    Changed(GoalId, Status),
}

#[derive(Clone, Copy, Default)]
pub(super) struct GoalMark {
    summary: Summary,
    trail: usize,
    /// Zero when there is no mark.
    number: u64,
}

impl Goal<'_> {
    pub fn state(&self) -> State {
        self.status.state
    }

    pub fn is_open(&self, rank: Rank) -> bool {
        self.state() == State::Open(rank)
    }

    pub fn is_forced(&self) -> bool {
        self.status.forced
    }

    pub fn entry(&self) -> EntryId {
        self.status.entry
    }

    pub fn line(&self) -> Line {
        self.line
    }
}

impl<'p> std::ops::Index<GoalId> for Goals<'p> {
    type Output = Goal<'p>;

    fn index(&self, id: GoalId) -> &Goal<'p> {
        &self.goals[id]
    }
}

impl<'p> Goals<'p> {
    /// Adds a ready goal before `next`, or at the right end of its line if `next` is null.
    pub fn insert(
        &mut self,
        call: &'p Call,
        arguments: &[NodeId],
        owner: Option<NodeId>,
        line: Line,
        next: GoalId,
    ) -> GoalId {
        let previous = if next.is_null() { self.summary.ends[line as usize][1] } else { self[next].status.previous };
        let status = Status {
            state: State::Ready,
            forced: false,
            epoch: 0,
            entry: EntryId::NONE,
            previous,
            next,
            saved_under: 0,
        };
        let serial = self.summary.next_serial;
        let id = self.goals.insert(Goal {
            call,
            arguments: SmallVec::from_slice(arguments),
            owner,
            serial,
            is_spent: false,
            propagator: None,
            line,
            status,
        });
        self.summary.next_serial += 1;
        self.summary.lengths[line as usize] += 1;
        if self.floor.number != 0 {
            self.trail.push(Undo::Made(id));
        }
        self.join(line, previous, id, id, next);
        id
    }

    pub fn remove(&mut self, id: GoalId) {
        let Goal { line, serial, status: Status { previous, next, .. }, .. } = self[id];
        self.set_state(id, State::Done);
        self.summary.lengths[line as usize] -= 1;
        let is_new = serial >= self.floor.summary.next_serial;
        if is_new || !line.keeps_done_goals() {
            self.join(line, previous, next, previous, next);
        }
        if is_new {
            self.goals.remove(id);
        }
    }

    /// Makes `after` follow `left`, and `before` precede `right`.
    #[inline(always)]
    fn join(&mut self, line: Line, left: GoalId, after: GoalId, before: GoalId, right: GoalId) {
        *(if left.is_null() { &mut self.summary.ends[line as usize][0] } else { &mut self.status(left).next }) = after;
        *(if right.is_null() { &mut self.summary.ends[line as usize][1] } else { &mut self.status(right).previous }) =
            before;
    }

    #[inline(always)]
    fn status(&mut self, id: GoalId) -> &mut Status {
        let goal = &mut self.goals[id];
        if goal.serial < self.floor.summary.next_serial && goal.status.saved_under != self.floor.number {
            self.trail.push(Undo::Changed(id, goal.status));
            goal.status.saved_under = self.floor.number;
        }
        &mut goal.status
    }

    /// Ends any sleep of the goal, and returns the watch for a new one.
    pub fn set_state(&mut self, id: GoalId, state: State) -> Watch {
        let status = self.status(id);
        status.epoch = status.epoch.wrapping_add(1);
        let (epoch, old) = (status.epoch, std::mem::replace(&mut status.state, state));
        if let State::Open(rank) = old {
            self.summary.open[rank as usize] -= 1;
        }
        if let State::Open(rank) = state {
            self.summary.open[rank as usize] += 1;
        }
        Watch { goal: id, epoch }
    }

    /// For a goal that has just been inserted.
    pub fn mark_spent(&mut self, id: GoalId) {
        self.goals[id].is_spent = true;
    }

    /// For a goal that has just been inserted.
    pub fn attach(&mut self, id: GoalId, propagator: Propagator<'p>) {
        self.goals[id].propagator = Some(propagator);
        self.is_deaf.resize(self.is_deaf.len().max(slot(id) + 1), false);
        self.set_deaf(id, false);
    }

    /// Unless it has been entailed.
    #[inline(always)]
    pub fn propagator(&mut self, watch: Watch) -> Option<&mut Propagator<'p>> {
        self.goals.get_mut(watch.goal).filter(|goal| goal.status.epoch == watch.epoch)?.propagator.as_mut()
    }

    /// Whether waking the propagator is known to do nothing. That is so of most, and this look is the shortest.
    #[inline(always)]
    pub fn is_deaf(&self, id: GoalId) -> bool {
        self.is_deaf.get(slot(id)) == Some(&true)
    }

    /// For a propagator that is entailed, or queued and could not be sooner. Backtracking lets it hear again.
    #[inline(always)]
    pub fn set_deaf(&mut self, id: GoalId, is_deaf: bool) {
        self.is_deaf[slot(id)] = is_deaf;
    }

    pub fn set_entry(&mut self, id: GoalId, entry: EntryId) {
        self.status(id).entry = entry;
    }

    /// A serial number that no goal has.
    pub fn skip_serial(&mut self) -> u64 {
        self.summary.next_serial += 1;
        self.summary.next_serial - 1
    }

    pub fn force(&mut self, id: GoalId) {
        self.status(id).forced = true;
    }

    pub fn get(&self, id: GoalId) -> Option<&Goal<'p>> {
        self.goals.get(id)
    }

    pub fn waits(&self, watch: Watch) -> bool {
        self.get(watch.goal).is_some_and(|goal| goal.status.epoch == watch.epoch)
    }

    pub fn line(&self, line: Line) -> impl Iterator<Item = (GoalId, &Goal<'p>)> {
        let entry = |id| Some((id, self.get(id)?));
        let first = entry(self.summary.ends[line as usize][0]).filter(|_| self.count(line) > 0);
        let goals = std::iter::successors(first, move |(_, goal)| entry(goal.status.next));
        goals.filter(|(_, goal)| goal.state() != State::Done)
    }

    pub fn iter(&self) -> impl Iterator<Item = (GoalId, &Goal<'p>)> {
        [Line::Main, Line::Propagators, Line::Side, Line::Stored].into_iter().flat_map(|line| self.line(line))
    }

    pub fn any_open(&self, rank: Rank) -> bool {
        self.summary.open[rank as usize] > 0
    }

    pub fn leftmost(&self, rank: Rank) -> Option<GoalId> {
        self.leftmost_where(rank, |_| true)
    }

    pub fn leftmost_where(&self, rank: Rank, test: impl Fn(&Goal) -> bool) -> Option<GoalId> {
        let line = match rank {
            Rank::Expand | Rank::Case => Line::Side,
            Rank::Expectation => Line::Stored,
            _ => Line::Main,
        };
        let mut goals = self.any_open(rank).then(|| self.line(line))?;
        goals.find(|(_, goal)| goal.is_open(rank) && test(goal)).map(|(id, _)| id)
    }

    pub fn count(&self, line: Line) -> u32 {
        self.summary.lengths[line as usize]
    }

    /// Of those that are not undecided principles.
    pub fn waiting(&self) -> u32 {
        self.count(Line::Main) + self.count(Line::Propagators)
    }

    pub fn next_serial(&self) -> u64 {
        self.summary.next_serial
    }

    pub fn mark(&mut self) -> GoalMark {
        self.marks_made += 1;
        self.floor = GoalMark { summary: self.summary, trail: self.trail.len(), number: self.marks_made };
        self.floor
    }

    /// Returns to the mark. `floor` is then the newest: the mark itself, or the one before it.
    pub fn undo(&mut self, mark: &GoalMark, floor: GoalMark) {
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Made(id) => drop(self.goals.remove(id)),
                Undo::Changed(id, status) => {
                    self.goals[id].status = status;
                    self.is_deaf.get_mut(slot(id)).into_iter().for_each(|is_deaf| *is_deaf = false);
                }
            }
        }
        self.summary = mark.summary;
        self.floor = floor;
    }

    /// Gives up the mark, and all newer ones, without returning to it. `floor` is the one before it.
    pub fn commit(&mut self, mark: &GoalMark, floor: GoalMark) {
        self.floor = floor;
        let goals = &mut self.goals;
        let is_needless = |undo: &mut Undo| match *undo {
            Undo::Made(_) => floor.number == 0,
            Undo::Changed(id, _) => {
                let is_new = goals.get(id).is_none_or(|goal| goal.serial >= floor.summary.next_serial);
                if is_new
                    && goals.get(id).is_some_and(|goal| goal.state() == State::Done && !goal.line.keeps_done_goals())
                {
                    goals.remove(id);
                }
                is_new
            }
        };
        self.trail.extract_if(mark.trail.., is_needless).for_each(drop);
    }

    pub fn clear(&mut self) {
        if !self.goals.is_empty() {
            self.goals.clear();
        }
        self.trail.clear();
        (self.summary, self.floor) = Default::default();
    }

    /// Hands out the nodes of the goals that are newer than the newest mark, and forgets those that are gone.
    pub fn compact(&mut self, mut keep: impl FnMut(&mut NodeId)) {
        let mut keep_goal = |goal: &mut Goal| {
            let operands = goal.propagator.iter_mut().flat_map(|propagator| &mut propagator.operands);
            goal.arguments.iter_mut().chain(&mut goal.owner).chain(operands).for_each(&mut keep);
        };
        if self.floor.number == 0 {
            return self.goals.values_mut().for_each(keep_goal);
        }
        let mut recent = self.trail.split_off(self.floor.trail);
        recent.retain(|undo| match undo {
            Undo::Made(id) => self.goals.get_mut(*id).map(&mut keep_goal).is_some(),
            Undo::Changed(..) => true,
        });
        self.trail.append(&mut recent);
    }

    pub fn len(&self) -> usize {
        self.goals.len()
    }

    pub fn bytes(&self) -> usize {
        self.goals.len() * size_of::<Goal>() + size_of_val(&self.trail[..])
    }
}

#[inline(always)]
fn slot(id: GoalId) -> usize {
    id.data().as_ffi() as u32 as usize
}
