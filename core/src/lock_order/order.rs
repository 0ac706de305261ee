//! A lock order sized at run time, in a buffer that the caller supplies.

use core::mem::MaybeUninit;
use core::{fmt, slice};

use super::Checker;
use super::scratch::Shares;
use super::size::{self, Capacity};
use crate::{BuildError, Graph, NoFreeHandle};

/// A lock order in a buffer that the caller supplies, as a kernel does at boot.
///
/// ```
/// use core::mem::MaybeUninit;
/// use txgraph::lock_order::{LockOrder, Verdict};
///
/// #[repr(align(4))]
/// struct Buffer([MaybeUninit<u8>; 32 * 1024]);
///
/// let mut buffer = Buffer([MaybeUninit::uninit(); 32 * 1024]);
/// let order = LockOrder::new(16, 64, 1, &mut buffer.0)?; // locks, pairs, checkers
/// assert_eq!(order.checker()?.record(0x1000, 0x2000, line!())?, Verdict::Consistent);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct LockOrder<'m> {
    graph: Graph<'m>,
    shares: Shares<'m>,
    capacity: Capacity,
}

impl<'m> LockOrder<'m> {
    /// The bytes that a lock order needs, by [the formula](super#memory).
    ///
    /// # Errors
    ///
    /// [`BuildError::ImpossibleCapacity`] if it is too large to address, or the checkers are not between
    /// 1 and 4,096.
    pub const fn bytes(locks: usize, pairs: usize, checkers: usize) -> Result<usize, BuildError> {
        match size::bytes(locks, pairs, checkers) {
            Ok((_, whole)) => Ok(whole),
            Err(error) => Err(error),
        }
    }

    /// Builds an empty lock order in the first [`LockOrder::bytes`] of `buffer`, which it zeroes.
    ///
    /// # Errors
    ///
    /// As [`Graph::new`].
    #[expect(unsafe_code)]
    pub fn new(
        locks: usize,
        pairs: usize,
        checkers: usize,
        buffer: &'m mut [MaybeUninit<u8>],
    ) -> Result<Self, BuildError> {
        let (graph_bytes, whole) = size::bytes(locks, pairs, checkers)?;
        let buffer = buffer.get_mut(..whole).ok_or(BuildError::BufferTooShort)?;
        let (for_graph, rest) = buffer.split_at_mut(graph_bytes);
        let graph = Graph::new(size::config(locks, pairs, checkers), for_graph)?;
        rest.fill(MaybeUninit::new(0));
        let words = checkers * size::checker_words(locks);
        // SAFETY: `rest` has that many words, all zero. It is aligned, because the graph has checked the
        // buffer and takes whole words. The exclusive borrow keeps all other access out.
        let shares =
            unsafe { Shares::new(slice::from_raw_parts(rest.as_mut_ptr().cast(), words), locks) };
        Ok(Self { graph, shares, capacity: Capacity { locks: locks as u32, pairs: pairs as u32 } })
    }

    /// Takes one of the checkers. Each call that may run at the same time as another needs its own.
    ///
    /// # Errors
    ///
    /// If all are in use.
    pub fn checker(&self) -> Result<Checker<'_>, NoFreeHandle> {
        Checker::take(self.graph.as_graph_ref(), self.shares, self.capacity)
    }
}

impl fmt::Debug for LockOrder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LockOrder").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}
