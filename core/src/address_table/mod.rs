//! Vertex ids for 64-bit addresses, kept in a private graph.

mod handle;
mod static_table;

pub use handle::AddressHandle;
pub use static_table::StaticAddressTable;

use core::fmt;
use core::mem::MaybeUninit;

use txgraph_pool::sync::Word;

use crate::{BuildError, Graph, NoFreeHandle};

/// A lock-free table from any `u64`, such as a lock's address, to a vertex id and back.
///
/// Ids are below the capacity, so they can index an array, and a graph's higher keys stay free for
/// other uses. The capacity is exact. Each thread, core or interrupt level works through its own
/// [`AddressHandle`], whose page says how to keep ids and vertices in step.
///
/// This table lives in a buffer that the caller supplies. There is also [`StaticAddressTable`], and
/// `HeapAddressTable` in the `txgraph-std` crate.
///
/// ```
/// use core::mem::MaybeUninit;
/// use txgraph::AddressTable;
///
/// #[repr(align(4))]
/// struct Buffer([MaybeUninit<u8>; 32 * 1024]);
///
/// let mut buffer = Buffer([MaybeUninit::uninit(); 32 * 1024]);
/// assert!(AddressTable::bytes(100, 2)? <= buffer.0.len());
/// let table = AddressTable::new(100, 2, &mut buffer.0)?; // addresses, handles
/// assert!(table.handle()?.intern(0xffff_8880_0123_4000)? < 100);
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub struct AddressTable<'m>(Graph<'m>);

impl<'m> AddressTable<'m> {
    /// The bytes that a table needs: about 200 for each address, and 2,500 for each handle.
    ///
    /// # Errors
    ///
    /// [`BuildError::ImpossibleCapacity`] outside the limits of a [`Config`](crate::Config).
    pub const fn bytes(capacity: usize, handles: usize) -> Result<usize, BuildError> {
        handle::config(capacity, handles).bytes()
    }

    /// Builds an empty table in the first [`AddressTable::bytes`] of `buffer`, which it zeroes.
    ///
    /// # Errors
    ///
    /// As [`Graph::new`].
    pub fn new(
        capacity: usize,
        handles: usize,
        buffer: &'m mut [MaybeUninit<u8>],
    ) -> Result<Self, BuildError> {
        Graph::new(handle::config(capacity, handles), buffer).map(Self)
    }

    /// Builds an empty table without a pass over its memory. For `txgraph-std`.
    ///
    /// # Safety
    ///
    /// The words are zero, and nothing else writes them while the table lives.
    #[doc(hidden)]
    #[expect(unsafe_code)]
    pub unsafe fn in_zeroed(
        capacity: usize,
        handles: usize,
        words: &'m [Word],
    ) -> Result<Self, BuildError> {
        // SAFETY: the same contract.
        unsafe { Graph::in_zeroed(handle::config(capacity, handles), words) }.map(Self)
    }

    /// Takes one of the table's handles. Each thread, core or interrupt level needs its own.
    ///
    /// # Errors
    ///
    /// If all are in use.
    pub fn handle(&self) -> Result<AddressHandle<'_>, NoFreeHandle> {
        self.0.handle().map(AddressHandle::new)
    }
}

impl fmt::Debug for AddressTable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AddressTable").finish_non_exhaustive()
    }
}
