//! Helping: whoever meets a claim finishes its transaction, and then goes on.
//!
//! A helper only claims, validates, decides and releases. It never searches or allocates, and it
//! lets go of one descriptor before it takes up another, so helping does not nest.

use super::Worker;
use crate::descriptor::{Descriptor, Obstacle};
use crate::memory::Addr;
use crate::memory::state::{Seen, State, Tag};

impl Worker<'_> {
    /// Reads a cell or counter, first finishing any transaction that has claimed it.
    #[inline]
    pub(super) fn settle(&mut self, addr: Addr) -> Seen {
        let seen = self.memory().see(addr);
        if seen.state().is(Tag::Claimed) { self.settle_claimed(addr) } else { seen }
    }

    /// Whether a cell or counter still means what was seen.
    #[inline]
    pub(super) fn still(&mut self, seen: Seen) -> bool {
        self.settle(seen.addr) == seen
    }

    #[cold]
    #[inline(never)]
    fn settle_claimed(&mut self, addr: Addr) -> Seen {
        let mut cell = addr;
        loop {
            let seen = self.memory().see(cell);
            if seen.state().is(Tag::Claimed) {
                cell = self.help_claim(cell, seen.state()).unwrap_or(addr);
            } else if cell == addr {
                return seen;
            } else {
                cell = addr;
            }
        }
    }

    /// Returns the cell of a leftover claim that must be cleared first, if there is one.
    fn help_claim(&mut self, cell: Addr, claimed: State) -> Option<Addr> {
        let descriptor = Descriptor::behind(self.memory(), claimed);
        descriptor.pin();
        // With the claim still in place, the pin came in time to keep the contents.
        let leftover =
            if self.memory().state(cell) == claimed { self.help(descriptor) } else { None };
        descriptor.unpin();
        leftover
    }

    /// Sees to it that the attempt now active in `descriptor`, if any, is decided.
    pub(super) fn settle_descriptor(&mut self, descriptor: Descriptor<'_>) {
        let status = descriptor.status();
        while status.is_active() && descriptor.status() == status {
            descriptor.pin();
            let leftover = if descriptor.status() == status { self.help(descriptor) } else { None };
            descriptor.unpin();
            if let Some(cell) = leftover {
                self.settle(cell);
            }
        }
    }

    fn help(&mut self, descriptor: Descriptor<'_>) -> Option<Addr> {
        let (status, contents) = (descriptor.status(), descriptor.contents());
        if status.is_active() {
            self.stats.helps += 1;
            let outcome = if contents.owner_only {
                Err(Obstacle::Conflict)
            } else {
                descriptor.claim_all(contents).and_then(|()| {
                    descriptor.count_changes(contents);
                    descriptor.validate_reads(contents)
                })
            };
            // If it is still undecided, its owner will release the claims that we placed.
            if let Err(Obstacle::Leftover(cell)) = outcome
                && descriptor.status() == status
            {
                return Some(cell);
            }
            descriptor.decide(status, outcome.is_ok());
        }
        descriptor.release(contents);
        None
    }
}
