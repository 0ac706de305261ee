//! The calls on a lock order.

use core::fmt;
use core::ops::{Bound, RangeBounds};

use super::change::atomically;
use super::key::{Key, Side, Tag};
use super::record::{NO_ROOM_FOR_LOCK, NO_ROOM_FOR_PAIR, Request};
use super::scratch::{Share, Shares};
use super::size::{Capacity, EDGES_PER_PAIR, MAX_OPS};
use super::{Full, HeldLocks, Inversion, Verdict, locks, pairs};
use crate::{GraphRef, Handle, NoFreeHandle};

/// The pairs that fit in one transaction beside the other ops of forgetting a lock.
const PAIRS_AT_A_TIME: u32 = ((MAX_OPS - 8) / EDGES_PER_PAIR) as u32;

/// One thread's, core's or interrupt level's access to a lock order of any kind and size.
///
/// It remembers nothing between calls, so tasks may share a few by taking one for each call. Dropping it
/// returns it. No method waits, allocates or recurses.
pub struct Checker<'o> {
    // This is dropped first, so whoever takes the share also finds a free handle.
    pub(super) graph: Handle<'o>,
    pub(super) share: Share<'o>,
    capacity: Capacity,
}

impl<'o> Checker<'o> {
    pub(super) fn take(
        graph: GraphRef<'o>,
        shares: Shares<'o>,
        capacity: Capacity,
    ) -> Result<Self, NoFreeHandle> {
        let share = shares.take()?;
        Ok(Self { graph: graph.handle()?, share, capacity })
    }

    /// Records that `after` was taken at `site` while `before` was held, unless that closes a cycle.
    ///
    /// It takes effect at one instant. A known pair costs one lookup, and writes nothing. A lock paired
    /// with itself is a cycle of one step.
    ///
    /// # Errors
    ///
    /// [`Full::Locks`] or [`Full::Pairs`], and then the pair is not recorded. An inversion is never an
    /// error: if there is no room to remember it, it is told again the next time.
    #[inline]
    pub fn record(&mut self, before: u64, after: u64, site: u32) -> Result<Verdict<'_>, Full> {
        let stored =
            self.graph.edge_value(Key::home(before).vertex(Side::After), Key::home(after).0);
        if Tag::of(before, after).matches(stored) {
            return Ok(Verdict::Consistent);
        }
        self.record_unknown(before, after, site)
    }

    #[cold]
    fn record_unknown(&mut self, before: u64, after: u64, site: u32) -> Result<Verdict<'_>, Full> {
        let request = Request { before, after, site, capacity: self.capacity };
        request.run(&mut self.graph, self.share.scratch()).map_err(|error| {
            debug_assert!(matches!(error, NO_ROOM_FOR_LOCK | NO_ROOM_FOR_PAIR), "{error}");
            if error == NO_ROOM_FOR_LOCK { Full::Locks } else { Full::Pairs }
        })
    }

    /// Records `lock` after each lock in `held`, passes each new inversion to `report`, and adds `lock`
    /// to `held`. Call it before waiting for the lock, so that a real deadlock is reported too.
    ///
    /// # Errors
    ///
    /// The first thing that there was no room for. All the rest is still done, so the lock is in `held`
    /// unless that is full.
    pub fn acquire<const N: usize>(
        &mut self,
        held: &mut HeldLocks<N>,
        lock: u64,
        site: u32,
        mut report: impl FnMut(Inversion<'_>),
    ) -> Result<(), Full> {
        let mut outcome = Ok(());
        // The newest lock alone would not do: it may have been got by a try-lock, or be forgotten first.
        for &before in held.as_slice() {
            match self.record(before, lock, site) {
                Ok(Verdict::Inversion(inversion)) => report(inversion),
                Ok(Verdict::Consistent | Verdict::Reported) => {}
                Err(full) => outcome = outcome.and(Err(full)),
            }
        }
        outcome.and(held.push(lock))
    }

    /// Forgets a lock and all its pairs, as when it is destroyed. An unknown lock is ignored.
    ///
    /// A lock with up to seven pairs goes at one instant. One with more loses them eight at a time, and
    /// they are all gone when the call returns.
    pub fn forget(&mut self, lock: u64) {
        let reads = self.share.scratch().reads;
        let mut forget_some = || {
            atomically(&mut self.graph, reads, &mut |change| {
                let Some(key) = locks::find(change, lock)? else { return Ok(true) };
                // The lock goes only in a transaction that sees its last pair go. So a racing `record`
                // cannot leave a pair behind for the next lock with this key.
                let is_bare = pairs::remove_some(change, key, PAIRS_AT_A_TIME)? < PAIRS_AT_A_TIME;
                if is_bare {
                    locks::remove(change, lock, key)?;
                }
                Ok(is_bare)
            })
        };
        let mut is_gone = Ok(false);
        while is_gone == Ok(false) {
            is_gone = forget_some();
        }
        debug_assert_eq!(is_gone, Ok(true), "forgetting needs no room");
    }

    /// Forgets each lock in a range of addresses, as when that memory is freed. The time depends on the
    /// locks that are in the range, and not on its length.
    pub fn forget_range(&mut self, addresses: impl RangeBounds<u64>) {
        let mut next = match addresses.start_bound() {
            Bound::Included(&first) => Some(first),
            Bound::Excluded(&outside) => outside.checked_add(1),
            Bound::Unbounded => Some(0),
        };
        while let Some(from) = next {
            let Some(lock) = self.first_from(from).filter(|lock| addresses.contains(lock)) else {
                return;
            };
            self.forget(lock);
            next = lock.checked_add(1);
        }
    }

    /// How many locks have been in a pair, and have not been forgotten.
    pub fn lock_count(&mut self) -> usize {
        self.graph.vertex_value(locks::INDEX).unwrap_or(0) as usize
    }

    /// How many pairs are recorded, or remembered as inversions.
    pub fn pair_count(&mut self) -> usize {
        let reads = self.share.scratch().reads;
        atomically(&mut self.graph, reads, &mut |change| change.pair_count()).unwrap_or(0) as usize
    }

    pub(super) fn first_from(&mut self, from: u64) -> Option<u64> {
        let reads = self.share.scratch().reads;
        let first =
            atomically(&mut self.graph, reads, &mut |change| locks::first_from(change, from));
        debug_assert!(first.is_ok(), "the scratch space holds these few reads");
        first.ok()?
    }
}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}
