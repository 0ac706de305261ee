//! Telling a try's own marks and bumps from the changes of others.

use core::ops::Range;

use super::{Claim, Claims};
use crate::memory::node::{Header, Link, ONE_CHANGE};
use crate::memory::{Addr, Memory, Observed};

/// The changes that some claims have made. Each bumps a given word at most once.
pub(crate) struct OwnChanges<'g> {
    memory: Memory<'g>,
    claims: Claims<'g>,
    /// Where the last search ended. Reads and writes tend to come in the same order, so starting
    /// there keeps a long transaction linear.
    last_found: u32,
}

impl<'g> OwnChanges<'g> {
    /// For claims that have placed their marks and made their bumps.
    #[inline]
    pub(crate) fn new(memory: Memory<'g>, claims: Claims<'g>) -> Self {
        Self { memory, claims, last_found: 0 }
    }

    /// For a try that was [rolled back](super::Outcome::RolledBack) after some bumps.
    pub(crate) fn until(self, bumped: u32) -> Self {
        Self { claims: self.claims.before(bumped), ..self }
    }

    /// Has the first search start at the claim with this offset.
    pub(super) fn starting_at(self, offset: u32) -> Self {
        Self { last_found: offset, ..self }
    }

    /// For a transaction that has not changed anything yet.
    #[inline]
    pub(crate) fn none(memory: Memory<'g>) -> Self {
        Self::new(memory, Claims::NONE)
    }

    #[inline]
    pub(crate) fn memory(&self) -> Memory<'g> {
        self.memory
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.claims.is_empty()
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
        let mut offset = self.last_found;
        while let Some(claim) = self.claims.get(offset) {
            if let Some(word) = undo_one(claim, now) {
                self.last_found = offset;
                return word;
            }
            offset = (offset + self.claims.stride()) % self.claims.words().len() as u32;
            if offset == self.last_found {
                break;
            }
        }
        now.word
    }

    /// What has been added to all the change counters in `range`.
    pub(crate) fn added_to_counters(&self, range: Range<Addr>) -> u32 {
        let counters = self.claims.iter().map(|(_, claim)| claim.counter());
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
