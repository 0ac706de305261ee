//! The gate: one cell that every writing transaction reads, and that is usually never written.
//!
//! A transaction that keeps failing, or that needs exact counts, *watches* the gate. From then on
//! a transaction can only commit by claiming the gate and moving it to its next generation, which
//! also ends the watch. So while a watched gate stands still nothing commits, and whoever claims it
//! has nothing left to validate and is helped by all the others. That rules out livelock.

use txgraph_pool::sync::fence;

use super::Worker;
use crate::descriptor::Claim;
use crate::memory::layout::GATE;
use crate::memory::state::{Seen, Tag};

const WATCHED: Tag = Tag::Present;
const OPEN: Tag = Tag::Free;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Gate(pub(super) Seen);

impl Gate {
    #[inline]
    pub(super) fn is_watched(self) -> bool {
        self.0.state().is(WATCHED)
    }

    /// Changes with each commit that passes a watched gate.
    #[inline]
    pub(super) fn generation(self) -> u32 {
        self.0.state().payload()
    }

    pub(super) fn claim(self) -> Claim {
        Claim { before: self.0, after: self.0.state().next_generation(OPEN), counter: 0 }
    }
}

impl Worker<'_> {
    #[inline]
    pub(super) fn gate(&mut self) -> Gate {
        Gate(self.settle(GATE))
    }

    #[cold]
    pub(super) fn watch_gate(&mut self) -> Gate {
        loop {
            let gate = self.gate();
            if gate.is_watched() || self.memory().advance(gate.0, gate.0.state().with(WATCHED)) {
                // A transaction that found the gate open has placed its claims where we see them.
                fence();
                return Gate(gate.0.with(WATCHED));
            }
        }
    }
}
