//! Lends C a Rust handle that was made with its graph or table.

use core::cell::UnsafeCell;

use portable_atomic::{AtomicU32, Ordering};

use crate::status::{Status, TXGRAPH_HANDLE_RELEASED};

const FREE: u32 = 0;
const LENT: u32 = 1;

/// An item that has one holder at a time.
#[repr(align(64))]
pub(crate) struct Loan<T> {
    state: AtomicU32,
    item: UnsafeCell<T>,
}

impl<T> Loan<T> {
    pub(crate) fn new(item: T) -> Self {
        Self { state: AtomicU32::new(FREE), item: UnsafeCell::new(item) }
    }

    pub(crate) fn try_lend(&self) -> bool {
        // Acquire: sees the item as its last holder left it.
        self.state.swap(LENT, Ordering::Acquire) == FREE
    }

    /// # Safety
    ///
    /// No other call may be using the item.
    pub(crate) unsafe fn item<'a>(&self) -> Result<&'a mut T, Status> {
        // Relaxed: only the holder changes a lent item's state.
        if self.state.load(Ordering::Relaxed) != LENT {
            return Err(TXGRAPH_HANDLE_RELEASED);
        }
        // SAFETY: the item is lent, and its holder makes one call at a time.
        Ok(unsafe { &mut *self.item.get() })
    }

    pub(crate) fn give_back(&self) -> Result<(), Status> {
        // Release: the next holder must see the item as this one left it.
        match self.state.swap(FREE, Ordering::Release) {
            LENT => Ok(()),
            _ => Err(TXGRAPH_HANDLE_RELEASED),
        }
    }
}
