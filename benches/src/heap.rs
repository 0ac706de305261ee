//! Counts heap bytes, for the size of each contender.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    // Per thread, so that counting adds no contention to the rivals that allocate.
    static BALANCE: Cell<isize> = const { Cell::new(0) };
}

/// The system allocator, counted. Without it installed, no size is reported. When memory is
/// refused, it ends the program with an error and status 1.
pub struct Counting;

/// Runs `work`, and returns with its result the bytes this thread allocated less those it freed.
pub(crate) fn growth<T>(work: impl FnOnce() -> T) -> (T, isize) {
    let before = BALANCE.get();
    let result = work();
    (result, BALANCE.get().wrapping_sub(before))
}

fn count(block: *mut u8, bytes: isize) -> *mut u8 {
    if block.is_null() {
        // Rust would abort. Neither of these calls allocates or unwinds.
        let _ = std::io::Write::write_all(&mut std::io::stderr(), b"error: out of memory\n");
        std::process::exit(1);
    }
    BALANCE.set(BALANCE.get().wrapping_add(bytes));
    block
}

/// For the simulator every block starts a cache line. Otherwise which words share a line, and so
/// the result for a seed, would depend on what had been allocated before.
fn placed(layout: Layout) -> Layout {
    if cfg!(txgraph_sim) { layout.align_to(64).unwrap_or(layout) } else { layout }
}

// SAFETY: each call goes to `System`, with a layout that is at least as strict and is the same for
// every call on one block. Counting neither allocates nor unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        count(unsafe { System.alloc(placed(layout)) }, layout.size() as isize)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        let block = unsafe { System.alloc_zeroed(placed(layout)) };
        count(block, layout.size() as isize)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block came from `System`, and the caller's contract is `System`'s.
        let moved = unsafe { System.realloc(block, placed(layout), size) };
        count(moved, size as isize - layout.size() as isize)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(block, -(layout.size() as isize));
        // SAFETY: the block came from `System`, and the caller's contract is `System`'s.
        unsafe { System.dealloc(block, placed(layout)) }
    }
}
