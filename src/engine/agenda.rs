//! The work that needs no choice. Goals are tried from this stack, leftmost on top, and one that is
//! determinate is replaced by its clause's without ever becoming a [`super::goals::Goal`].

use slotmap::Key;

use super::registers::Registers;
use crate::program::Call;
use crate::store::{GoalId, NodeId};

#[derive(Clone, Default)]
pub(super) struct Agenda<'p> {
    frames: Vec<Frame<'p>>,
    /// Those of the calls among the frames.
    arguments: Vec<NodeId>,
    site: Site,
}

#[derive(Clone, Copy)]
pub(super) enum Frame<'p> {
    Call(&'p Call),
    Resume(GoalId),
    /// Post the principles of this node, from the one with this number on.
    Check(NodeId, u32),
    /// The newest active constraint goes on.
    Activation,
    /// The word at this position enters the store.
    Word(u32),
    /// What has been woken runs now, and not when all the frames are done.
    Settle,
    /// The current site is left, and this one is back.
    Leave(Site),
}

/// Where the calls on top of the stack belong.
#[derive(Clone, Copy, Default)]
pub(super) struct Site {
    /// The running goal whose place they take, or null for the right end.
    pub place: GoalId,
    pub owner: Option<NodeId>,
}

impl Site {
    pub fn at_end(owner: Option<NodeId>) -> Site {
        Site { place: GoalId::null(), owner }
    }
}

impl<'p> Agenda<'p> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    #[inline]
    pub fn site(&self) -> Site {
        self.site
    }

    /// For a frame without arguments.
    #[inline]
    pub fn push(&mut self, frame: Frame<'p>) {
        self.frames.push(frame);
    }

    #[inline]
    pub fn push_call(&mut self, call: &'p Call, arguments: &[NodeId]) {
        self.arguments.extend_from_slice(arguments);
        self.frames.push(Frame::Call(call));
    }

    /// The calls of the clause in the registers, the first on top.
    #[inline(always)]
    pub fn push_calls(&mut self, calls: &'p [Call], registers: &Registers) {
        for call in calls.iter().rev() {
            registers.passed_to(call).for_each(|argument| self.arguments.push(argument));
            self.frames.push(Frame::Call(call));
        }
    }

    /// Has goals that are ready looked at, in this order.
    pub fn resume_all(&mut self, goals: &[GoalId]) {
        self.frames.extend(goals.iter().rev().map(|&goal| Frame::Resume(goal)));
    }

    /// The arguments of a call must be taken next.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<Frame<'p>> {
        self.frames.pop()
    }

    #[inline(always)]
    pub fn pop_arguments(&mut self, call: &Call, registers: &mut Registers) {
        let first = self.arguments.len() - call.arguments.len();
        registers.load(&self.arguments[first..]);
        self.arguments.truncate(first);
    }

    /// For reordering the frames from this height up, none of which is a call.
    pub fn above(&mut self, height: usize) -> &mut [Frame<'p>] {
        &mut self.frames[height..]
    }

    #[inline]
    pub fn enter(&mut self, site: Site) {
        self.frames.push(Frame::Leave(std::mem::replace(&mut self.site, site)));
    }

    /// Returns the site that is left.
    #[inline]
    pub fn leave(&mut self, outer: Site) -> Site {
        std::mem::replace(&mut self.site, outer)
    }

    pub fn clear(&mut self) {
        self.frames.clear();
        self.arguments.clear();
        self.site = Site::default();
    }

    /// As `clone_from`, in the memory that it has.
    pub fn copy_from(&mut self, other: &Agenda<'p>) {
        self.frames.clone_from(&other.frames);
        self.arguments.clone_from(&other.arguments);
    }

    /// From the oldest, each with its arguments.
    pub fn frames(&self) -> impl Iterator<Item = (Frame<'p>, &[NodeId])> {
        self.frames.iter().scan(&self.arguments[..], |rest, &frame| {
            let count = if let Frame::Call(call) = frame { call.arguments.len() } else { 0 };
            Some((frame, rest.split_off(..count)?))
        })
    }

    /// The frame that does something next, and how many there are up to it.
    pub fn top(&self) -> Option<(Frame<'p>, usize)> {
        let top = self.frames.iter().rposition(|frame| !matches!(frame, Frame::Leave(_)))?;
        Some((self.frames[top], top + 1))
    }

    /// Hands its nodes to the collector.
    pub fn keep_nodes(&mut self, mut keep: impl FnMut(&mut NodeId)) {
        self.arguments.iter_mut().chain(&mut self.site.owner).for_each(&mut keep);
        for frame in &mut self.frames {
            if let Frame::Check(node, _) | Frame::Leave(Site { owner: Some(node), .. }) = frame {
                keep(node);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.frames[..]) + size_of_val(&self.arguments[..])
    }
}
