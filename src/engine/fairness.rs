//! Fairness among determinate goals.
//!
//! They run depth first, which is fast, but one that never ends would keep the goals to its right
//! from failing. So ever more rarely, those get a short turn on trial. If one fails, the branch does.

use super::choice::Alternatives;
use super::event::Observer;
use super::search::{Frame, Search};
use crate::store::Fail;

impl Search<'_> {
    pub fn look_ahead(&mut self, observer: &mut impl Observer) -> Result<(), Fail> {
        let start = self.branch.steps;
        let (turn, end) = (16 + start / 64, start + 256 + start / 32);
        if self.frames.len() < 2 {
            return Ok(());
        }
        self.choose(Alternatives::Barrier);
        let (frames, stack, scope) = (std::mem::take(&mut self.frames), std::mem::take(&mut self.stack), self.scope);

        let queue = std::mem::take(&mut self.queue);

        // The oldest first: the younger ones may be the runaway's own.
        let (mut arguments, mut outcome) = (&stack[..], Ok(()));
        for &frame in &frames {
            self.abandon();
            match frame {
                Frame::Call(call) => {
                    let (own, rest) = arguments.split_at(call.arguments.len());
                    self.push_call(call, own);
                    arguments = rest;
                }
                Frame::Resume(_) | Frame::Check(_) => self.frames.push(frame),
                Frame::Leave(_) | Frame::Activation | Frame::Word(_) | Frame::Settle => continue,
            }
            let pause = end.min(self.branch.steps + turn);
            // A trace would only confuse, but a failure must be explained.
            outcome = if self.store.is_recording() {
                self.run_until(pause, observer)
            } else {
                self.run_until(pause, &mut ())
            };
            if outcome.is_err() || self.branch.steps >= end {
                break;
            }
        }
        self.abandon();
        self.restore(false);
        (self.frames, self.stack, self.queue, self.scope, self.stuck) = (frames, stack, queue, scope, false);
        outcome
    }
}
