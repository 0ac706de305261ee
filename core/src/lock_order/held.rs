//! The locks that one task holds.

use core::fmt;

use super::Full;

/// The locks that one task or interrupt level holds, up to `N` at a time. It is all zero bytes when new.
///
/// [`Checker::acquire`](super::Checker::acquire) adds to it. Its layout is that of a C struct of
/// `N` `uint64_t`s and a `size_t`, and any bytes make a valid one.
#[derive(Clone)]
#[repr(C)]
pub struct HeldLocks<const N: usize = 16> {
    locks: [u64; N],
    len: usize,
}

impl<const N: usize> HeldLocks<N> {
    /// No locks.
    pub const fn new() -> Self {
        Self { locks: [0; N], len: 0 }
    }

    /// Notes a lock that a try-lock got. That could not have waited, so it adds no pair that ends at
    /// the lock. Locks that are acquired later do pair with it.
    ///
    /// # Errors
    ///
    /// [`Full::Held`], and then the lock is not noted.
    pub fn push(&mut self, lock: u64) -> Result<(), Full> {
        *self.locks.get_mut(self.len).ok_or(Full::Held)? = lock;
        self.len += 1;
        Ok(())
    }

    /// Notes that a lock is released, in any order, and says whether it was held. A lock that is held
    /// twice takes two calls.
    pub fn release(&mut self, lock: u64) -> bool {
        let held = self.as_slice();
        let Some(index) = held.iter().rposition(|&other| other == lock) else { return false };
        self.len = held.len() - 1;
        (index..self.len).for_each(|index| self.locks[index] = self.locks[index + 1]);
        true
    }

    /// The held locks, the oldest first.
    pub fn as_slice(&self) -> &[u64] {
        &self.locks[..self.len.min(N)]
    }
}

impl<const N: usize> Default for HeldLocks<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> fmt::Debug for HeldLocks<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.as_slice()).finish()
    }
}
