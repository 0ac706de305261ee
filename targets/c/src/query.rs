//! Reads from C, each true at one instant.

use core::mem::offset_of;

use txgraph::{Error, Handle};

use crate::handle::CHandle;
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_EDGE_MISSING, TXGRAPH_VERTEX_MISSING};

/// The far end of an edge.
#[repr(C)]
pub struct Neighbor {
    /// The vertex at that end.
    pub vertex: u32,
    /// The edge's value.
    pub value: u32,
}

type Pair = (u32, u32);

// The graph writes pairs straight into C's array, and Rust does not promise a tuple's layout.
const _: () = assert!(size_of::<Pair>() == size_of::<Neighbor>() && offset_of!(Pair, 0) == 0);

unsafe fn answer<T>(
    handle: *mut CHandle,
    out: *mut T,
    query: impl FnOnce(&mut Handle<'static>) -> Result<T, Status>,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (session, out) = unsafe { (CHandle::session(handle)?, pointer::output(out)?) };
        out.write(query(&mut session.graph)?);
        Ok(())
    })
}

unsafe fn list(
    handle: *mut CHandle,
    (neighbors, capacity): (*mut Neighbor, usize),
    count: *mut usize,
    query: impl FnOnce(&mut Handle<'static>, &mut [Pair]) -> Result<usize, Error>,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a pair.
    unsafe {
        answer(handle, count, |graph| {
            let pairs = pointer::output_array(neighbors.cast(), capacity)?;
            query(graph, pairs).map_err(status::of_error)
        })
    }
}

/// Reads a vertex's value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_vertex_value(
    handle: *mut CHandle,
    vertex: u32,
    value: *mut u32,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        answer(handle, value, |graph| graph.vertex_value(vertex).ok_or(TXGRAPH_VERTEX_MISSING))
    }
}

/// Reads an edge's value. The result is `TXGRAPH_EDGE_MISSING` if its source is missing too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_edge_value(
    handle: *mut CHandle,
    vertex: u32,
    target: u32,
    value: *mut u32,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        answer(handle, value, |graph| graph.edge_value(vertex, target).ok_or(TXGRAPH_EDGE_MISSING))
    }
}

/// Counts the edges that leave a vertex.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_degree(
    handle: *mut CHandle,
    vertex: u32,
    degree: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { answer(handle, degree, |graph| graph.degree(vertex).map_err(status::of_error)) }
}

/// Lists the edges that leave a vertex as they were at one instant, by ascending target.
///
/// `neighbors` has room for `capacity` items, and `*count` gets the number written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_neighbors(
    handle: *mut CHandle,
    vertex: u32,
    neighbors: *mut Neighbor,
    capacity: usize,
    count: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        list(handle, (neighbors, capacity), count, |graph, out| {
            Ok(graph.neighbors(vertex, out)?.len())
        })
    }
}

/// As `txgraph_neighbors`, for the edges that enter a vertex. It needs checked endpoints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_in_neighbors(
    handle: *mut CHandle,
    vertex: u32,
    neighbors: *mut Neighbor,
    capacity: usize,
    count: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        list(handle, (neighbors, capacity), count, |graph, out| {
            Ok(graph.in_neighbors(vertex, out)?.len())
        })
    }
}
