//! Telling a try's own marks and bumps from the changes of others.

use core::ops::Range;

use super::{Claim, Claims};
use crate::memory::node::{Header, Link, ONE_CHANGE};
use crate::memory::{Addr, Memory, Observed};

/// The changes that some claims have made. Each bumps a given word at most once.
pub(crate) struct OwnChanges<'g> {
    memory: Memory<'g>,
    claims: Claims,
    /// Where the last search ended. Reads and writes tend to come in the same order, so starting
    /// there keeps a long transaction linear.
    last_found: u32,
}

impl<'g> OwnChanges<'g> {
    /// For claims that have placed their marks and made their bumps.
    #[inline]
    pub(crate) fn new(memory: Memory<'g>, claims: Claims) -> Self {
        Self { memory, claims, last_found: 0 }
    }

    /// Has the first search start at this claim.
    pub(super) fn starting_at(self, index: u32) -> Self {
        Self { last_found: index, ..self }
    }

    /// For a transaction that has not changed anything yet.
    #[inline]
    pub(crate) fn none(memory: Memory<'g>) -> Self {
        Self::new(memory, Claims { start: 0, stride: 0, len: 0 })
    }

    #[inline]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.memory
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.claims.len == 0
    }

    /// Whether nobody else has changed the word.
    #[inline]
    pub(crate) fn is_otherwise_unchanged(&mut self, observed: Observed) -> bool {
        let now = self.memory.observe(observed.addr);
        now.word == observed.word || self.undo(now) == observed.word
    }

    /// Reads a word as it would be without these changes.
    pub(crate) fn without(&mut self, addr: Addr) -> u32 {
        self.undo(self.memory.observe(addr))
    }

    /// What a word would hold without these changes.
    #[cold]
    pub(crate) fn undo(&mut self, now: Observed) -> u32 {
        let mut index = self.last_found;
        for _ in 0..self.claims.len {
            if let Some(word) = undo_one(self.claims.get(self.memory, index), now) {
                self.last_found = index;
                return word;
            }
            index = if index + 1 == self.claims.len { 0 } else { index + 1 };
        }
        now.word
    }

    /// What has been added to all the change counters in `range`.
    pub(crate) fn added_to_counters(&self, range: Range<Addr>) -> u32 {
        let counters =
            (0..self.claims.len).map(|index| self.claims.get(self.memory, index).counter());
        counters.filter(|counter| range.contains(counter)).count() as u32 * ONE_CHANGE
    }
}

fn undo_one(claim: &Claim, now: Observed) -> Option<u32> {
    let is_old_node = claim.swaps() && claim.before().node() == now.addr;
    let is_bumped_guard = claim.bumps_guard() && claim.guard().addr == now.addr;
    if now.addr == 0 {
        Some(now.word)
    } else if is_old_node || is_bumped_guard {
        Some(now.word.wrapping_sub(Header::VERSION))
    } else if claim.counter() == now.addr {
        Some(now.word.wrapping_sub(ONE_CHANGE))
    } else if claim.swaps() && claim.link() == now.addr && Link(now.word).is_mark() {
        // The mark is ours, unless we have been rolled back and cannot commit anyway.
        Some(claim.before().0)
    } else {
        None
    }
}
