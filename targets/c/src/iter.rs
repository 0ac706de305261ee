//! Walks from C that writers cannot restart, and that are not true at one instant.

use crate::handle::CHandle;
use crate::pointer;
use crate::query::{self, Neighbor, copy, list};
use crate::status::{Status, TXGRAPH_VERTEX_MISSING};

/// An edge.
#[repr(C)]
pub struct Edge {
    /// The vertex that it leaves.
    pub vertex: u32,
    /// The vertex that it enters.
    pub target: u32,
    /// Its value.
    pub value: u32,
}

/// Finds the vertex that follows `*after` in the graph's own fixed order, or the first if `after` is
/// null. The result is `TXGRAPH_VERTEX_MISSING` if there is none.
///
/// `*after` need not be a vertex, so a loop may change the graph. `after` and `next` may point to the
/// same variable. A whole pass takes time linear in the vertex capacity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_next_vertex(
    handle: *mut CHandle,
    after: *const u32,
    next: *mut u32,
) -> Status {
    // SAFETY: the caller's pointer, under the contract in `pointer`. The key is copied before `next`
    // is borrowed, so the two may overlap.
    let after = (!after.is_null()).then(|| unsafe { pointer::input(after) }.copied()).transpose();
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        query::answer(handle, next, |graph| graph.next_vertex(after?).ok_or(TXGRAPH_VERTEX_MISSING))
    }
}

/// Lists all edges in one pass, which writers cannot restart. An undirected edge appears once, from
/// its smaller end.
///
/// The list has each edge that is there throughout the call, and may have those that come or go
/// meanwhile. `capacity` and `*count` are as for `txgraph_neighbors`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_iter_edges(
    handle: *mut CHandle,
    edges: *mut Edge,
    capacity: usize,
    count: *mut usize,
) -> Status {
    let edge = |(vertex, target, value)| Edge { vertex, target, value };
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make an edge.
    unsafe {
        list(handle, (edges, capacity), count, |graph, edges| {
            Ok(copy(graph.iter_edges().map(edge), edges))
        })
    }
}

/// Lists the edges that enter a vertex, by ascending source, in one pass like `txgraph_iter_edges`.
/// A missing vertex has none. It needs checked endpoints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_iter_in_neighbors(
    handle: *mut CHandle,
    vertex: u32,
    neighbors: *mut Neighbor,
    capacity: usize,
    count: *mut usize,
) -> Status {
    let neighbor = |(vertex, value)| Neighbor { vertex, value };
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a neighbour.
    unsafe {
        list(handle, (neighbors, capacity), count, |graph, neighbors| {
            Ok(copy(graph.iter_in_neighbors(vertex)?.map(neighbor), neighbors))
        })
    }
}
