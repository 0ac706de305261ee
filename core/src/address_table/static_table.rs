//! An address table sized at compile time.

use core::fmt;

use super::handle::{AddressHandle, MAX_OPS, config};
use crate::NoFreeHandle;
use crate::endpoints::{Kind, Unchecked};
use crate::memory::layout::Layout;
use crate::static_storage::{Shape, StaticStorage};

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
    StaticStorage<Formula<N, H, Unchecked>>,
);

/// The sizing formula for [`config`], spelled as a type.
#[repr(C, align(64))]
struct Formula<const N: usize, const H: usize, K: Kind> {
    fixed: (K::Fixed, K::Vertex),
    addresses: [([K::Vertex; 2], K::Edge); N],
    handles: [(K::Handle, [K::Op; MAX_OPS]); H],
}

impl<const N: usize, const H: usize> Shape for Formula<N, H, Unchecked> {
    const LAYOUT: Layout = {
        let Ok(layout) = Layout::new(config(N, H)) else {
            panic!("impossible capacity: too large to address, or handles outside 1 to 4096")
        };
        layout
    };
}

impl<const N: usize, const H: usize> StaticAddressTable<N, H> {
    /// An empty table. Keep a large one off the stack: make it a `static`.
    pub const fn new() -> Self {
        Self(StaticStorage::new())
    }

    /// Takes one of the table's handles. Each thread, core or interrupt level needs its own.
    ///
    /// # Errors
    ///
    /// If all `H` are in use.
    pub fn handle(&self) -> Result<AddressHandle<'_>, NoFreeHandle> {
        self.0.as_graph_ref().handle().map(AddressHandle::new)
    }
}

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
