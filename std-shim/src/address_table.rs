//! An address table on the heap.

use std::fmt;

use txgraph::{AddressHandle, AddressTable, BuildError, NoFreeHandle};

use crate::words::ZeroedWords;

/// An [`AddressTable`] in one allocation, whose pages the operating system backs as they are first
/// used. Share it by reference or in an `Arc`.
///
/// ```
/// let table = txgraph_std::HeapAddressTable::new(100_000, 4)?; // addresses, handles
/// let id = table.handle()?.intern(0x7f00_1234_5000)?;
/// assert_eq!(table.handle()?.address(id), Some(0x7f00_1234_5000));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct HeapAddressTable {
    // Dropped before the words that it borrows.
    table: AddressTable<'static>,
    _words: ZeroedWords,
}

impl HeapAddressTable {
    /// An empty table for up to `capacity` addresses.
    ///
    /// # Errors
    ///
    /// If the capacity or the number of handles is impossible, or the allocation fails.
    #[expect(unsafe_code)]
    pub fn new(capacity: usize, handles: usize) -> Result<Self, BuildError> {
        let bytes = AddressTable::bytes(capacity, handles)?;
        let words = ZeroedWords::new(bytes).ok_or(BuildError::OutOfMemory)?;
        // SAFETY: the words are zero and ours, do not move, and outlive the table. It lends them
        // out only for as long as it is borrowed itself, so the `'static` cannot escape.
        let table = unsafe { AddressTable::in_zeroed(capacity, handles, words.as_ptr().as_ref()) }?;
        Ok(Self { table, _words: words })
    }

    /// Takes one of the table's handles. Each thread or signal handler needs its own.
    ///
    /// # Errors
    ///
    /// If all are in use.
    pub fn handle(&self) -> Result<AddressHandle<'_>, NoFreeHandle> {
        self.table.handle()
    }
}

impl fmt::Debug for HeapAddressTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HeapAddressTable").finish_non_exhaustive()
    }
}
