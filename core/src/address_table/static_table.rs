//! An address table sized at compile time.

use core::cell::UnsafeCell;
use core::fmt;
use core::mem::MaybeUninit;
use core::panic::RefUnwindSafe;

use super::handle::{AddressHandle, MAX_OPS, config};
use crate::endpoints::{Kind, Unchecked};
use crate::memory::Memory;
use crate::memory::layout::{LINE, Layout};
use crate::{GraphRef, NoFreeHandle};

/// An [`AddressTable`](crate::AddressTable) of up to `N` addresses, with `H` handles, that needs no
/// set-up.
///
/// It is all zero bytes when new, so a `static` one lives in `.bss`. Its size is exactly
/// [`AddressTable::bytes`](crate::AddressTable::bytes).
///
/// ```
/// use txgraph::StaticAddressTable;
///
/// static LOCKS: StaticAddressTable<256, 4> = StaticAddressTable::new(); // addresses, handles
///
/// let mut locks = LOCKS.handle()?;
/// let id = locks.intern(0xffff_8880_0123_4000)?;
/// assert_eq!(locks.address(id), Some(0xffff_8880_0123_4000));
/// # Ok::<(), txgraph::Error>(())
/// ```
///
/// An impossible capacity does not compile:
///
/// ```compile_fail,E0080
/// static TABLE: txgraph::StaticAddressTable<8, 0> = txgraph::StaticAddressTable::new();
/// ```
#[repr(transparent)]
pub struct StaticAddressTable<const N: usize, const H: usize>(
    UnsafeCell<MaybeUninit<Storage<N, H, Unchecked>>>,
);

/// Only its size and alignment matter: the sizing formula for [`config`], spelled as a type.
#[repr(C, align(64))]
struct Storage<const N: usize, const H: usize, K: Kind> {
    fixed: (K::Fixed, K::Vertex),
    addresses: [([K::Vertex; 2], K::Edge); N],
    handles: [(K::Handle, [K::Op; MAX_OPS]); H],
}

impl<const N: usize, const H: usize> StaticAddressTable<N, H> {
    const LAYOUT: Layout = {
        let Ok(layout) = Layout::new(config(N, H)) else {
            panic!("impossible capacity: too large to address, or handles outside 1 to 4096")
        };
        assert!(layout.bytes() == size_of::<Self>() && align_of::<Self>() == 4 * LINE as usize);
        layout
    };

    /// An empty table. Keep a large one off the stack: make it a `static`.
    pub const fn new() -> Self {
        // Refuses an impossible capacity here, and not at the first use.
        let _ = Self::LAYOUT.bytes();
        Self(UnsafeCell::new(MaybeUninit::zeroed()))
    }

    /// Takes one of the table's handles. Each thread, core or interrupt level needs its own.
    ///
    /// # Errors
    ///
    /// If all `H` are in use.
    #[expect(unsafe_code)]
    pub fn handle(&self) -> Result<AddressHandle<'_>, NoFreeHandle> {
        let layout = const { &Self::LAYOUT };
        // SAFETY: a `Word` is an atomic `u32`. `LAYOUT` has checked the size and alignment, the
        // bytes began as zeroes, and they are in an `UnsafeCell` that is reached in no other way.
        let words = unsafe { core::slice::from_raw_parts(self.0.get().cast(), layout.words()) };
        let graph = GraphRef {
            memory: Memory::new(words, layout),
            #[cfg(feature = "haphazard")]
            haphazard: None,
        };
        graph.handle().map(AddressHandle::new)
    }
}

#[expect(unsafe_code)]
// SAFETY: the contents are only ever accessed as atomic words.
unsafe impl<const N: usize, const H: usize> Sync for StaticAddressTable<N, H> {}

impl<const N: usize, const H: usize> RefUnwindSafe for StaticAddressTable<N, H> {}

impl<const N: usize, const H: usize> Default for StaticAddressTable<N, H> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize, const H: usize> fmt::Debug for StaticAddressTable<N, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StaticAddressTable").field("capacity", &N).finish_non_exhaustive()
    }
}
