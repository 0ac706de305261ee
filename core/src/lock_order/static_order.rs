//! A lock order sized at compile time.

use core::cell::UnsafeCell;
use core::mem::MaybeUninit;
use core::panic::RefUnwindSafe;
use core::{fmt, slice};

use super::Checker;
use super::scratch::Shares;
use super::size::{
    self, Capacity, EDGES_PER_LOCK, EDGES_PER_PAIR, FIXED_EDGES, FIXED_VERTICES, MAX_OPS,
    SPARE_LOCKS, VERTICES_PER_LOCK, WORDS_PER_LOCK,
};
use crate::NoFreeHandle;
use crate::endpoints::{Kind, Unchecked};
use crate::memory::layout::Layout;
use crate::static_storage::{Shape, StaticStorage};

/// A [`LockOrder`](super::LockOrder) of up to `L` locks and `P` pairs, with `C` checkers, that needs no
/// set-up.
///
/// It is all zero bytes when new, so a `static` one lives in `.bss`. Its size is exactly
/// [`LockOrder::bytes`](super::LockOrder::bytes). An impossible capacity does not compile:
///
/// ```compile_fail,E0080
/// use txgraph::lock_order::StaticLockOrder;
///
/// static ORDER: StaticLockOrder<8, 8, 0> = StaticLockOrder::new();
/// ```
#[repr(C)]
pub struct StaticLockOrder<const L: usize, const P: usize, const C: usize> {
    graph: StaticStorage<Formula<L, P, C, Unchecked>>,
    shares: UnsafeCell<MaybeUninit<[ShareFormula<L>; C]>>,
}

/// The sizing formula for [`size::config`], spelled as a type. A `StaticGraph` cannot be used, since its
/// capacities would be expressions of `L` and `P`.
#[repr(C, align(64))]
struct Formula<const L: usize, const P: usize, const C: usize, K: Kind> {
    fixed: (K::Fixed, [K::Vertex; FIXED_VERTICES], [K::Edge; FIXED_EDGES]),
    lock_vertices: [[K::Vertex; VERTICES_PER_LOCK]; L],
    lock_edges: [[K::Edge; EDGES_PER_LOCK]; L],
    pairs: [[K::Edge; EDGES_PER_PAIR]; P],
    checkers: [(K::Handle, [K::Op; MAX_OPS]); C],
}

/// Likewise for [`size::checker_words`].
#[repr(C)]
struct ShareFormula<const L: usize>(
    u32,
    [[u32; WORDS_PER_LOCK]; SPARE_LOCKS],
    [[u32; WORDS_PER_LOCK]; L],
);

impl<const L: usize, const P: usize, const C: usize> Shape for Formula<L, P, C, Unchecked> {
    const LAYOUT: Layout = {
        let Ok(layout) = Layout::new(size::config(L, P, C)) else {
            panic!("impossible capacity: too large to address, or checkers outside 1 to 4096")
        };
        layout
    };
}

impl<const L: usize, const P: usize, const C: usize> StaticLockOrder<L, P, C> {
    /// An empty lock order. Keep it off the stack: make it a `static`.
    pub const fn new() -> Self {
        Self { graph: StaticStorage::new(), shares: UnsafeCell::new(MaybeUninit::zeroed()) }
    }

    /// Takes one of the checkers. Each call that may run at the same time as another needs its own.
    ///
    /// # Errors
    ///
    /// If all `C` are in use.
    #[expect(unsafe_code)]
    pub fn checker(&self) -> Result<Checker<'_>, NoFreeHandle> {
        let words = size_of::<[ShareFormula<L>; C]>() / 4;
        // SAFETY: the field is that many words in a cell. They began as zeroes, and only this reaches them.
        let shares =
            unsafe { Shares::new(slice::from_raw_parts(self.shares.get().cast(), words), L) };
        let capacity = Capacity { locks: L as u32, pairs: P as u32 };
        Checker::take(self.graph.as_graph_ref(), shares, capacity)
    }
}

#[expect(unsafe_code)]
// SAFETY: the graph is `Sync`, and the cell is reached only through `Shares`, which is too.
unsafe impl<const L: usize, const P: usize, const C: usize> Sync for StaticLockOrder<L, P, C> {}

impl<const L: usize, const P: usize, const C: usize> RefUnwindSafe for StaticLockOrder<L, P, C> {}

impl<const L: usize, const P: usize, const C: usize> Default for StaticLockOrder<L, P, C> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const L: usize, const P: usize, const C: usize> fmt::Debug for StaticLockOrder<L, P, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("StaticLockOrder");
        fields.field("locks", &L).field("pairs", &P).finish_non_exhaustive()
    }
}
