//! Tickets: the names under which descriptors appear in marks.
//!
//! A helper that has pinned a ticket may be about to replace one of its marks. So its owner moves
//! to another, and that mark cannot come back. Each handle owns one and pins at most one other.

use txgraph_pool::sync::{Word, after_update};

use crate::memory::Memory;
use crate::memory::node::Link;

/// A mark's payload is the ticket above the claim's index.
const INDEX_BITS: u32 = 16;
/// A ticket's word is its last owner's handle above its pins. The owner holds one.
const PINS: u32 = 0xffff;

#[derive(Clone, Copy)]
pub(super) struct Ticket(pub(super) u32);

impl Ticket {
    /// The index in the gate's mark.
    pub(super) const GATE: u32 = (1 << INDEX_BITS) - 1;

    /// The ticket and index in a mark, unless it was read from a reused slot and is none.
    pub(super) fn of(memory: Memory<'_>, mark: Link) -> Option<(Self, u32)> {
        let ticket = mark.payload() >> INDEX_BITS;
        (ticket < 2 * memory.layout.handles()).then(|| (Self(ticket), mark.payload() & Self::GATE))
    }

    /// Takes a ticket that nobody owns or pins. There are enough for one to exist at all times.
    #[cold]
    pub(super) fn acquire(memory: Memory<'_>, handle: u32) -> Self {
        let take = |ticket: &Self| {
            let word = ticket.word(memory).load();
            word & PINS == 0 && ticket.word(memory).compare_and_swap(word, handle << 16 | 1)
        };
        loop {
            if let Some(ticket) = (0..2 * memory.layout.handles()).map(Self).find(take) {
                return ticket;
            }
        }
    }

    #[inline(always)]
    pub(super) fn mark(self, index: u32) -> Link {
        Link::mark(self.0 << INDEX_BITS | index)
    }

    /// The handle that owns it, or last did.
    pub(super) fn owner(self, memory: Memory<'_>) -> u32 {
        self.word(memory).load() >> 16
    }

    pub(super) fn pin(self, memory: Memory<'_>) {
        self.word(memory).fetch_add(1);
        after_update();
    }

    pub(super) fn unpin(self, memory: Memory<'_>) {
        self.word(memory).fetch_add(u32::MAX);
    }

    /// The owner's pin included.
    #[inline(always)]
    pub(super) fn pins(self, memory: Memory<'_>) -> u32 {
        self.word(memory).load() & PINS
    }

    #[inline(always)]
    fn word(self, memory: Memory<'_>) -> &Word {
        memory.word(memory.layout.tickets + self.0)
    }
}
