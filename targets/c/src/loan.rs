//! Lends C a Rust handle that was made with its graph or table.
//!
//! ```text
//!        try_lend           a call starts
//! FREE ───────────► IDLE ─────────────────► IN_CALL
//!      ◄───────────      ◄─────────────────
//!        give_back          that call ends
//! ```
//!
//! A task can be killed at any instruction, which leaves its Rust handle half way through a call.
//! The graph copes with that as with any stalled thread, as long as nobody uses that handle again.
//! Only the call itself leaves `IN_CALL`, so the handle of a killed call stays there for ever.

use core::cell::UnsafeCell;

use portable_atomic::{AtomicU32, Ordering, compiler_fence};

use crate::status::{Status, TXGRAPH_CALL_IN_FLIGHT, TXGRAPH_HANDLE_RELEASED};

const FREE: u32 = 0;
const IDLE: u32 = 1;
const IN_CALL: u32 = 2;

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
        self.state.compare_exchange(FREE, IDLE, Ordering::Acquire, Ordering::Relaxed).is_ok()
    }

    /// Runs one call on the item, unless it has been given back or an earlier call never ended.
    ///
    /// # Safety
    ///
    /// No call on another core may be using the item, or giving it back.
    pub(crate) unsafe fn call(
        &self,
        body: impl FnOnce(&mut T) -> Result<(), Status>,
    ) -> Result<(), Status> {
        // Acquire: if a task was killed just after its call ended, its heir sees that whole call.
        match self.state.load(Ordering::Acquire) {
            IDLE => {}
            state => return Err(refusal(state)),
        }
        // Only the holder changes a lent item's state, so this needs no locked instruction.
        self.state.store(IN_CALL, Ordering::Relaxed);
        // A kill stops a task between two instructions, as a signal does, and the processor then
        // completes the stores before that point. So only the compiler could let a write of the
        // call come before the mark.
        compiler_fence(Ordering::SeqCst);
        // SAFETY: the item is lent, its holder is in no other call, and the reference cannot
        // outlive `body`.
        let result = body(unsafe { &mut *self.item.get() });
        // Release: no write of the call comes after this. It is not left to a destructor, since a
        // cancellation that unwound the stack would then pass a broken call off as finished.
        self.state.store(IDLE, Ordering::Release);
        result
    }

    pub(crate) fn give_back(&self) -> Result<(), Status> {
        // Release: the next holder must see the item as this one left it.
        let found = self.state.compare_exchange(IDLE, FREE, Ordering::Release, Ordering::Relaxed);
        found.map(drop).map_err(refusal)
    }
}

/// Why an item in this state, which is not `IDLE`, cannot be used.
fn refusal(state: u32) -> Status {
    if state == IN_CALL { TXGRAPH_CALL_IN_FLIGHT } else { TXGRAPH_HANDLE_RELEASED }
}
