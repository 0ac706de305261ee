//! A graph's handles from C.

use core::{mem::MaybeUninit, num::NonZeroU32, ptr};

use txgraph::{Handle, Op};

use crate::graph::CGraph;
use crate::loan::Loan;
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_NO_FREE_HANDLE};

/// Access to a graph for one call at a time. An interrupt handler needs a handle of its own.
pub struct CHandle(Loan<Session>);

/// What the holder of a handle has to itself.
pub(crate) struct Session {
    pub(crate) graph: Handle<'static>,
    /// Room for one transaction's ops in Rust's layout, kept off the stack.
    pub(crate) ops: &'static mut [MaybeUninit<Op>],
}

impl Session {
    fn limit_attempts(&mut self, limit: u32) -> Result<(), Status> {
        self.graph.set_attempt_limit(NonZeroU32::new(limit));
        Ok(())
    }
}

impl CHandle {
    pub(crate) fn new(graph: Handle<'static>, ops: &'static mut [MaybeUninit<Op>]) -> Self {
        Self(Loan::new(Session { graph, ops }))
    }

    /// Runs the body of an exported function, with the handle marked as in a call.
    ///
    /// # Safety
    ///
    /// The contract in `pointer`, and no call on another core may be using the handle.
    pub(crate) unsafe fn call(
        handle: *mut Self,
        body: impl FnOnce(&mut Session) -> Result<(), Status>,
    ) -> Status {
        // SAFETY: by the contract.
        status::of(|| unsafe { pointer::input(handle)?.0.call(body) })
    }
}

/// Takes one of the graph's handles, without waiting. It starts with no attempt limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_acquire(graph: *mut CGraph, handle: *mut *mut CHandle) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (graph, handle) = unsafe { (pointer::input(graph)?, pointer::output(handle)?) };
        let lent = graph.handles.iter().find(|handle| handle.0.try_lend());
        let lent = lent.ok_or(TXGRAPH_NO_FREE_HANDLE)?;
        // SAFETY: this call has just become the handle's only holder.
        unsafe { lent.0.call(|session| session.limit_attempts(0))? };
        handle.write(ptr::from_ref(lent).cast_mut());
        Ok(())
    })
}

/// Gives a handle back. It must not be used again.
///
/// If its task was killed in a call, the result is `TXGRAPH_CALL_IN_FLIGHT`. The graph is unharmed,
/// and that call took effect wholly or not at all, but the handle is never given out again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_release(handle: *mut CHandle) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    status::of(|| unsafe { pointer::input(handle)? }.0.give_back())
}

/// Makes this handle's lists, counts and traversals fail with `TXGRAPH_TOO_MANY_ATTEMPTS` once
/// `limit` attempts have met a conflict. Zero is no limit.
///
/// `txgraph_insert_edge_acyclic` is a traversal, and each round of repairing its search counts.
/// `txgraph_execute`, `txgraph_clear`, `txgraph_next_neighbor` and the reads of one value never give up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_set_attempt_limit(handle: *mut CHandle, limit: u32) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { CHandle::call(handle, |session| session.limit_attempts(limit)) }
}
