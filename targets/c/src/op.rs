//! Transactions from C.

use core::slice;

use txgraph::{Handle, Op};

use crate::handle::{CHandle, Session};
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_TOO_MANY_OPS, TXGRAPH_UNKNOWN_OP};

/// Adds `vertex`, with value 0.
pub const TXGRAPH_OP_INSERT_VERTEX: u32 = 1;
/// Removes `vertex` and its edges.
pub const TXGRAPH_OP_DELETE_VERTEX: u32 = 2;
/// Requires `vertex`.
pub const TXGRAPH_OP_FIND_VERTEX: u32 = 3;
/// Adds the edge from `vertex` to `target`, with value 0.
pub const TXGRAPH_OP_INSERT_EDGE: u32 = 4;
/// Removes the edge from `vertex` to `target`.
pub const TXGRAPH_OP_DELETE_EDGE: u32 = 5;
/// Requires the edge from `vertex` to `target`.
pub const TXGRAPH_OP_FIND_EDGE: u32 = 6;
/// Requires that `vertex` is absent.
pub const TXGRAPH_OP_NO_VERTEX: u32 = 7;
/// Requires that the edge from `vertex` to `target` is absent.
pub const TXGRAPH_OP_NO_EDGE: u32 = 8;
/// Requires that no edge leaves `vertex`.
pub const TXGRAPH_OP_NO_EDGES_FROM: u32 = 9;
/// Gives `vertex` the `value`.
pub const TXGRAPH_OP_SET_VERTEX: u32 = 10;
/// Gives the edge from `vertex` to `target` the `value`.
pub const TXGRAPH_OP_SET_EDGE: u32 = 11;
/// Requires that `vertex` has the `value`.
pub const TXGRAPH_OP_VERTEX_IS: u32 = 12;
/// Requires that the edge from `vertex` to `target` has the `value`.
pub const TXGRAPH_OP_EDGE_IS: u32 = 13;
/// Adds `vertex`, with the `value`.
pub const TXGRAPH_OP_INSERT_VERTEX_WITH: u32 = 14;
/// Adds the edge from `vertex` to `target`, with the `value`.
pub const TXGRAPH_OP_INSERT_EDGE_WITH: u32 = 15;
/// Removes all edges that leave `vertex`, as one change.
pub const TXGRAPH_OP_DELETE_EDGES_FROM: u32 = 16;
/// Removes all edges that enter `vertex`, as one change. It needs checked endpoints.
pub const TXGRAPH_OP_DELETE_EDGES_TO: u32 = 17;
/// Requires that no edge enters `vertex`. It needs checked endpoints.
pub const TXGRAPH_OP_NO_EDGES_TO: u32 = 18;

/// One step of a transaction. Fields that its code does not name are ignored.
#[repr(C)]
pub struct COp {
    /// One of the `TXGRAPH_OP_` codes. Zero is never one.
    pub code: u32,
    /// The vertex, or the edge's source.
    pub vertex: u32,
    /// The edge's target.
    pub target: u32,
    /// The value to set or compare.
    pub value: u32,
}

impl COp {
    fn decode(&self) -> Option<Op> {
        let (v, w, x) = (self.vertex, self.target, self.value);
        Some(match self.code {
            TXGRAPH_OP_INSERT_VERTEX => Op::InsertVertex(v),
            TXGRAPH_OP_DELETE_VERTEX => Op::DeleteVertex(v),
            TXGRAPH_OP_FIND_VERTEX => Op::FindVertex(v),
            TXGRAPH_OP_INSERT_EDGE => Op::InsertEdge(v, w),
            TXGRAPH_OP_DELETE_EDGE => Op::DeleteEdge(v, w),
            TXGRAPH_OP_FIND_EDGE => Op::FindEdge(v, w),
            TXGRAPH_OP_NO_VERTEX => Op::NoVertex(v),
            TXGRAPH_OP_NO_EDGE => Op::NoEdge(v, w),
            TXGRAPH_OP_NO_EDGES_FROM => Op::NoEdgesFrom(v),
            TXGRAPH_OP_SET_VERTEX => Op::SetVertex(v, x),
            TXGRAPH_OP_SET_EDGE => Op::SetEdge(v, w, x),
            TXGRAPH_OP_VERTEX_IS => Op::VertexIs(v, x),
            TXGRAPH_OP_EDGE_IS => Op::EdgeIs(v, w, x),
            TXGRAPH_OP_INSERT_VERTEX_WITH => Op::InsertVertexWith(v, x),
            TXGRAPH_OP_INSERT_EDGE_WITH => Op::InsertEdgeWith(v, w, x),
            TXGRAPH_OP_DELETE_EDGES_FROM => Op::DeleteEdgesFrom(v),
            TXGRAPH_OP_DELETE_EDGES_TO => Op::DeleteEdgesTo(v),
            TXGRAPH_OP_NO_EDGES_TO => Op::NoEdgesTo(v),
            _ => return None,
        })
    }
}

/// On failure, gives the index of the op to blame and why.
fn execute(session: &mut Session, ops: &[COp]) -> Result<(), (usize, Status)> {
    if ops.len() > session.ops.len() {
        return Err((session.ops.len(), TXGRAPH_TOO_MANY_OPS));
    }
    for (index, (op, slot)) in ops.iter().zip(&mut *session.ops).enumerate() {
        slot.write(op.decode().ok_or((index, TXGRAPH_UNKNOWN_OP))?);
    }
    // SAFETY: the loop has written that many slots.
    let decoded = unsafe { slice::from_raw_parts(session.ops.as_ptr().cast(), ops.len()) };
    let outcome = session.graph.execute(decoded);
    outcome.map_err(|abort| (abort.index(), status::of_reason(abort.reason())))
}

fn execute_each(
    graph: &mut Handle<'_>,
    ops: &[COp],
    statuses: &mut [Status],
) -> Result<(), Status> {
    /// As many as the graph looks ahead.
    const BATCH: usize = 16;
    if ops.iter().any(|op| op.decode().is_none()) {
        return Err(TXGRAPH_UNKNOWN_OP);
    }
    let mut decoded = [Op::FindVertex(0); BATCH];
    for (ops, statuses) in ops.chunks(BATCH).zip(statuses.chunks_mut(BATCH)) {
        for (slot, op) in decoded.iter_mut().zip(ops.iter().filter_map(COp::decode)) {
            *slot = op;
        }
        for (status, outcome) in statuses.iter_mut().zip(graph.execute_each(&decoded[..ops.len()]))
        {
            *status = status::of(|| outcome.map_err(|abort| status::of_reason(abort.reason())));
        }
    }
    Ok(())
}

/// Applies all the ops at one instant, or none. Each sees the effects of those before it.
///
/// When an op fails, is unknown or is one too many, its index goes to `*failed_op`, unless that
/// is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_execute(
    handle: *mut CHandle,
    ops: *const COp,
    count: usize,
    failed_op: *mut usize,
) -> Status {
    let body = |session: &mut Session| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (ops, failed_op) =
            unsafe { (pointer::input_array(ops, count)?, pointer::optional_output(failed_op)?) };
        execute(session, ops).map_err(|(index, status)| {
            if let Some(failed_op) = failed_op {
                failed_op.write(index);
            }
            status
        })
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { CHandle::call(handle, body) }
}

/// Runs each op as a transaction of its own, in order, and leaves its outcome in `statuses`, which
/// has room for `count`. On x86-64 it overlaps the cache misses of neighbouring ops.
///
/// The result is `TXGRAPH_OK` even if some ops fail. If any op is unknown, none is run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_execute_each(
    handle: *mut CHandle,
    ops: *const COp,
    count: usize,
    statuses: *mut Status,
) -> Status {
    let body = |session: &mut Session| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (ops, statuses) =
            unsafe { (pointer::input_array(ops, count)?, pointer::output_array(statuses, count)?) };
        execute_each(&mut session.graph, ops, statuses)
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { CHandle::call(handle, body) }
}

/// Removes every vertex that is there throughout the call, each in a transaction of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_clear(handle: *mut CHandle) -> Status {
    let body = |session: &mut Session| {
        session.graph.clear();
        Ok(())
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { CHandle::call(handle, body) }
}
