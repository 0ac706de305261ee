//! Reads from C, each true at one instant.

use core::mem::{MaybeUninit, offset_of};

use txgraph::{Error, Handle};

use crate::handle::{CHandle, Session};
use crate::pointer;
use crate::status::{self, Status};
use crate::status::{TXGRAPH_BUFFER_TOO_SMALL, TXGRAPH_EDGE_MISSING, TXGRAPH_VERTEX_MISSING};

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

pub(crate) unsafe fn answer<T>(
    handle: *mut CHandle,
    out: *mut T,
    query: impl FnOnce(&mut Handle<'static>) -> Result<T, Status>,
) -> Status {
    let body = |session: &mut Session| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let out = unsafe { pointer::output(out)? };
        out.write(query(&mut session.graph)?);
        Ok(())
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { CHandle::call(handle, body) }
}

/// Runs a read whose results go to the caller's array. Any bytes must make a valid `T`.
pub(crate) unsafe fn list<T>(
    handle: *mut CHandle,
    (items, capacity): (*mut T, usize),
    count: *mut usize,
    read: impl FnOnce(&mut Handle<'static>, &mut [T]) -> Result<usize, Error>,
) -> Status {
    let body = |session: &mut Session| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let count = unsafe { pointer::output(count)? };
        // SAFETY: likewise.
        let items = unsafe { pointer::output_array(items, capacity)? };
        let length = read(&mut session.graph, items).map_err(status::of_error)?;
        report_length(length, capacity, count)
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { CHandle::call(handle, body) }
}

/// Likewise for a read that fails if the array is too short, whose length `measure` then finds.
unsafe fn list_or_measure<T>(
    handle: *mut CHandle,
    (items, capacity): (*mut T, usize),
    count: *mut usize,
    fill: impl FnOnce(&mut Handle<'static>, &mut [T]) -> Result<usize, Error>,
    measure: impl FnOnce(&mut Handle<'static>) -> Result<usize, Error>,
) -> Status {
    let read = |graph: &mut Handle<'static>, items: &mut [T]| match fill(graph, items) {
        // The list may have shrunk since, but it was longer than the array.
        Err(Error::ScratchTooSmall) => measure(graph).map(|length| length.max(capacity + 1)),
        filled => filled,
    };
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { list(handle, (items, capacity), count, read) }
}

/// Tells the caller how long a list is, whether or not it fitted.
pub(crate) fn report_length(
    length: usize,
    capacity: usize,
    count: &mut MaybeUninit<usize>,
) -> Result<(), Status> {
    count.write(length);
    if length <= capacity { Ok(()) } else { Err(TXGRAPH_BUFFER_TOO_SMALL) }
}

/// Copies as many results as fit, and counts them all.
pub(crate) fn copy<T>(results: impl Iterator<Item = T>, items: &mut [T]) -> usize {
    results.fold(0, |index, result| {
        if let Some(item) = items.get_mut(index) {
            *item = result;
        }
        index + 1
    })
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

/// Finds the edge that leaves a vertex for the least target that is at least `from`.
///
/// The result is `TXGRAPH_EDGE_MISSING` if there is none, or no such vertex. It needs no array, and a
/// loop over it may change the graph. End that loop at `UINT32_MAX`, after which `from` would wrap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_next_neighbor(
    handle: *mut CHandle,
    vertex: u32,
    from: u32,
    next: *mut Neighbor,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        answer(handle, next, |graph| {
            let (vertex, value) = graph.next_neighbor(vertex, from).ok_or(TXGRAPH_EDGE_MISSING)?;
            Ok(Neighbor { vertex, value })
        })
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

/// Counts the edges that enter a vertex. It needs checked endpoints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_in_degree(
    handle: *mut CHandle,
    vertex: u32,
    degree: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { answer(handle, degree, |graph| graph.in_degree(vertex).map_err(status::of_error)) }
}

/// Counts the vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_vertex_count(handle: *mut CHandle, count: *mut usize) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { answer(handle, count, |graph| graph.vertex_count().map_err(status::of_error)) }
}

/// Counts the edges. An undirected edge counts once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_edge_count(handle: *mut CHandle, count: *mut usize) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe { answer(handle, count, |graph| graph.edge_count().map_err(status::of_error)) }
}

/// Lists the edges that leave a vertex as they were at one instant, by ascending target.
///
/// `neighbors` has room for `capacity` items, and `*count` gets the number written. On
/// `TXGRAPH_BUFFER_TOO_SMALL` it gets the number needed instead, and the items are unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_neighbors(
    handle: *mut CHandle,
    vertex: u32,
    neighbors: *mut Neighbor,
    capacity: usize,
    count: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a pair.
    unsafe {
        list_or_measure(
            handle,
            (neighbors.cast::<Pair>(), capacity),
            count,
            |graph, out| Ok(graph.neighbors(vertex, out)?.len()),
            |graph| graph.degree(vertex),
        )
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
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a pair.
    unsafe {
        list_or_measure(
            handle,
            (neighbors.cast::<Pair>(), capacity),
            count,
            |graph, out| Ok(graph.in_neighbors(vertex, out)?.len()),
            |graph| graph.in_degree(vertex),
        )
    }
}

/// Lists the vertices as they were at one instant, in ascending order.
///
/// `capacity` and `*count` are as for `txgraph_neighbors`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_vertices(
    handle: *mut CHandle,
    vertices: *mut u32,
    capacity: usize,
    count: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        list_or_measure(
            handle,
            (vertices, capacity),
            count,
            |graph, out| Ok(graph.vertices(out)?.len()),
            Handle::vertex_count,
        )
    }
}
