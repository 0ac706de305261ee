//! Lends C the handles that were made with the graph.

use core::{cell::UnsafeCell, mem::MaybeUninit, num::NonZeroU32, ptr};

use portable_atomic::{AtomicU32, Ordering};
use txgraph::{Handle, Op};

use crate::graph::CGraph;
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_HANDLE_RELEASED, TXGRAPH_NO_FREE_HANDLE};

const FREE: u32 = 0;
const LENT: u32 = 1;

/// Access to a graph for one call at a time. An interrupt handler needs a handle of its own.
#[repr(align(64))]
pub struct CHandle {
    state: AtomicU32,
    session: UnsafeCell<Session>,
}

/// What the holder of a handle has to itself.
pub(crate) struct Session {
    pub(crate) graph: Handle<'static>,
    /// Room for one transaction's ops in Rust's layout, kept off the stack.
    pub(crate) ops: &'static mut [MaybeUninit<Op>],
}

impl CHandle {
    pub(crate) fn new(graph: Handle<'static>, ops: &'static mut [MaybeUninit<Op>]) -> Self {
        Self { state: AtomicU32::new(FREE), session: UnsafeCell::new(Session { graph, ops }) }
    }

    /// # Safety
    ///
    /// The contract in `pointer`, and no other call may be using the handle.
    pub(crate) unsafe fn session<'a>(handle: *mut Self) -> Result<&'a mut Session, Status> {
        // SAFETY: by the contract.
        let handle = unsafe { pointer::input(handle)? };
        // Relaxed: only the holder changes a lent handle's state.
        if handle.state.load(Ordering::Relaxed) != LENT {
            return Err(TXGRAPH_HANDLE_RELEASED);
        }
        // SAFETY: the handle is lent, and its holder makes one call at a time.
        Ok(unsafe { &mut *handle.session.get() })
    }

    fn try_lend(&self) -> bool {
        // Acquire: sees the session as its last holder left it.
        self.state.swap(LENT, Ordering::Acquire) == FREE
    }
}

/// Takes one of the graph's handles, without waiting. It starts with no attempt limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_acquire(graph: *mut CGraph, handle: *mut *mut CHandle) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (graph, handle) = unsafe { (pointer::input(graph)?, pointer::output(handle)?) };
        let lent = graph.handles.iter().find(|handle| handle.try_lend());
        let lent = ptr::from_ref(lent.ok_or(TXGRAPH_NO_FREE_HANDLE)?).cast_mut();
        // SAFETY: this call has just become the handle's only holder.
        unsafe { CHandle::session(lent)? }.graph.set_attempt_limit(None);
        handle.write(lent);
        Ok(())
    })
}

/// Gives a handle back. It must not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_release(handle: *mut CHandle) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let handle = unsafe { pointer::input(handle)? };
        // Release: the next holder must see the session as this one left it.
        match handle.state.swap(FREE, Ordering::Release) {
            LENT => Ok(()),
            _ => Err(TXGRAPH_HANDLE_RELEASED),
        }
    })
}

/// Makes this handle's lists, counts and traversals fail with `TXGRAPH_TOO_MANY_ATTEMPTS` once
/// `limit` attempts have met a conflict. Zero is no limit.
///
/// `txgraph_insert_edge_acyclic` is a traversal. `txgraph_execute` and the reads of one value never
/// give up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_set_attempt_limit(handle: *mut CHandle, limit: u32) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let session = unsafe { CHandle::session(handle)? };
        session.graph.set_attempt_limit(NonZeroU32::new(limit));
        Ok(())
    })
}
