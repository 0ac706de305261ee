//! Checking reads while the transaction's own claims are in place.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::{Claim, Claims, Role};
use crate::memory::node::{Header, Link, ONE_CHANGE};
use crate::memory::{Addr, Memory, Seen};

pub(crate) struct Validator<'g> {
    memory: Memory<'g>,
    /// Those that are placed and counted.
    claims: Claims,
    /// Where the last search ended. Reads and writes tend to come in the same order.
    last: u32,
}

impl<'g> Validator<'g> {
    #[inline(always)]
    pub(crate) fn new(memory: Memory<'g>, claims: Claims) -> Self {
        Self { memory, claims, last: 0 }
    }

    /// Whether the transaction has claimed and counted yet.
    #[inline(always)]
    pub(crate) fn is_published(&self) -> bool {
        self.claims.len != 0
    }

    /// Whether nobody else has changed the word.
    #[inline(always)]
    pub(crate) fn holds(&mut self, seen: Seen) -> bool {
        let now = self.memory.word(seen.addr).load();
        now == seen.word || self.is_own_change(seen, now)
    }

    /// [`Validator::holds`] for the guard of one of the transaction's entries.
    #[inline(always)]
    pub(super) fn holds_guard(&mut self, claim: Claim<'_>) -> bool {
        let seen = claim.guard();
        let (now, ended) = (self.memory.word(seen.addr).load(), Header(seen.word).moved_on().0);
        now == select_unpredictable(claim.has(Role::End), ended, seen.word)
            || self.is_own_change(seen, now)
    }

    /// The word as it is now, if only this transaction has changed it.
    pub(crate) fn excuse(&mut self, seen: Seen) -> Seen {
        let now = self.memory.see(seen.addr);
        if now != seen && self.is_own_change(seen, now.word) { now } else { seen }
    }

    pub(crate) fn excuse_guards(&mut self) {
        for index in 0..self.claims.len {
            let claim = self.claims.get(self.memory, index);
            claim.set_guard(self.excuse(claim.guard()));
        }
    }

    /// What the transaction has added to the counters at these addresses.
    pub(crate) fn counts_in(&self, range: Range<Addr>) -> u32 {
        let claims = (0..self.claims.len).map(|index| self.claims.get(self.memory, index));
        let counts =
            claims.filter(|claim| claim.has(Role::Count) && range.contains(&claim.counter()));
        counts.count() as u32 * ONE_CHANGE
    }

    #[inline(never)]
    fn is_own_change(&mut self, seen: Seen, now: u32) -> bool {
        let is_own = |&index: &u32| {
            let claim = self.claims.get(self.memory, index);
            let swaps = claim.has(Role::Swap);
            let moves = swaps && claim.before().node() == seen.addr
                || claim.has(Role::End) && claim.guard().addr == seen.addr;
            let counts = claim.has(Role::Count) && claim.counter() == seen.addr;
            moves && now == Header(seen.word).moved_on().0
                || counts && now == seen.word.wrapping_add(ONE_CHANGE)
                || swaps && claim.link() == seen && Link(now).is_mark()
        };
        let found = (self.last..self.claims.len).chain(0..self.last).find(is_own);
        self.last = found.unwrap_or(0);
        found.is_some()
    }
}
