//! Traversals from C, each true at one instant.

use core::mem::MaybeUninit;

use txgraph::{AcyclicInsert, Cycle, Handle, traversal_words};

use crate::handle::CHandle;
use crate::status::{self, Status};
use crate::status::{TXGRAPH_EDGE_EXISTS, TXGRAPH_HAS_CYCLE, TXGRAPH_NO_PATH, TXGRAPH_WOULD_CYCLE};
use crate::{pointer, query};

/// A search that meets `n` vertices needs at most `n + 1` times this many words of scratch space.
/// With unchecked endpoints, the targets that are not vertices count too.
pub const TXGRAPH_SCRATCH_WORDS: usize = 16;

// Compiled programs have sized their arrays by that figure, so it can never rise.
const _: () = assert!(traversal_words(0) <= TXGRAPH_SCRATCH_WORDS);
const _: () = assert!(traversal_words(1 << 20) <= ((1 << 20) + 1) * TXGRAPH_SCRATCH_WORDS);

/// A cycle: each vertex has an edge to the next, and the last to the first.
#[repr(C)]
pub struct CCycle {
    /// Points into the scratch space of the call that found it.
    pub vertices: *const u32,
    /// How many vertices there are.
    pub length: usize,
}

impl CCycle {
    fn new(vertices: &[u32]) -> Self {
        Self { vertices: vertices.as_ptr(), length: vertices.len() }
    }
}

/// A path: each vertex has an edge to the next.
#[repr(C)]
pub struct CPath {
    /// From the start to the goal, both included. Points into the scratch space of the call.
    pub vertices: *const u32,
    /// How many vertices there are.
    pub length: usize,
    /// The sum of the edges' values.
    pub cost: u64,
}

/// All vertices, in an order in which every edge leads forwards.
#[repr(C)]
pub struct Order {
    /// Points into the scratch space of the call that found it.
    pub vertices: *const u32,
    /// How many vertices there are.
    pub length: usize,
}

/// A vertex that a search has met.
#[repr(C)]
pub struct Visit {
    /// The vertex.
    pub vertex: u32,
    /// Its distance from the start, in edges.
    pub depth: u32,
}

/// Checks the arguments that all traversals share, and runs `search` with them.
unsafe fn traverse(
    handle: *mut CHandle,
    (scratch, words): (*mut u32, usize),
    search: impl FnOnce(&mut Handle<'static>, &mut [u32]) -> Result<(), Status>,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (session, scratch) =
            unsafe { (CHandle::session(handle)?, pointer::output_array(scratch, words)?) };
        search(&mut session.graph, scratch)
    })
}

/// Gives back `status`, and the cycle to a caller who asked for it.
fn blame(found: Cycle<'_>, cycle: Option<&mut MaybeUninit<CCycle>>, status: Status) -> Status {
    if let Some(cycle) = cycle {
        cycle.write(CCycle::new(found.vertices()));
    }
    status
}

/// Gives `TXGRAPH_OK` if a path leads from `from` to `to`, and `TXGRAPH_NO_PATH` if none does.
///
/// `from` must be a vertex, and reaches itself. Like every traversal, this is true at one instant,
/// and works in `scratch`, which has `words` items: see `TXGRAPH_SCRATCH_WORDS`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_reachable(
    handle: *mut CHandle,
    from: u32,
    to: u32,
    scratch: *mut u32,
    words: usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        traverse(handle, (scratch, words), |graph, scratch| {
            let reached = graph.reachable(from, to, scratch).map_err(status::of_error)?;
            if reached { Ok(()) } else { Err(TXGRAPH_NO_PATH) }
        })
    }
}

/// Lists all that `from` reaches, nearest first, starting with `from`.
///
/// `capacity` and `*count` are as for `txgraph_neighbors`, except that `*count` gets 0 if the search
/// itself fails, as it does when `scratch` is too small.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_breadth_first(
    handle: *mut CHandle,
    from: u32,
    scratch: *mut u32,
    words: usize,
    visits: *mut Visit,
    capacity: usize,
    count: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a visit.
    unsafe {
        traverse(handle, (scratch, words), |graph, scratch| {
            let (visits, count) =
                (pointer::output_array(visits, capacity)?, pointer::output(count)?);
            count.write(0);
            let met = graph.breadth_first(from, scratch).map_err(status::of_error)?;
            query::report_length(met.len(), capacity, count)?;
            for (visit, (vertex, depth)) in visits.iter_mut().zip(met) {
                *visit = Visit { vertex, depth };
            }
            Ok(())
        })
    }
}

/// Finds a path from `from` to `to` with the least sum of edge values, or gives `TXGRAPH_NO_PATH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_shortest_path(
    handle: *mut CHandle,
    from: u32,
    to: u32,
    scratch: *mut u32,
    words: usize,
    path: *mut CPath,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        traverse(handle, (scratch, words), |graph, scratch| {
            let path = pointer::output(path)?;
            let found = graph.shortest_path(from, to, scratch).map_err(status::of_error)?;
            let found = found.ok_or(TXGRAPH_NO_PATH)?;
            let (vertices, cost) = (found.vertices(), found.cost());
            path.write(CPath { vertices: vertices.as_ptr(), length: vertices.len(), cost });
            Ok(())
        })
    }
}

/// Searches the whole graph for a cycle. If there is none, `*cycle` gets length 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_find_cycle(
    handle: *mut CHandle,
    scratch: *mut u32,
    words: usize,
    cycle: *mut CCycle,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        traverse(handle, (scratch, words), |graph, scratch| {
            let cycle = pointer::output(cycle)?;
            let found = graph.find_cycle(scratch).map_err(status::of_error)?;
            cycle.write(CCycle::new(found.map_or(&[], |found| found.vertices())));
            Ok(())
        })
    }
}

/// Orders all vertices so that every edge leads forwards. The graph must not be undirected.
///
/// On `TXGRAPH_HAS_CYCLE`, `*cycle` gets a cycle that rules out an order, unless `cycle` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_topological_order(
    handle: *mut CHandle,
    scratch: *mut u32,
    words: usize,
    order: *mut Order,
    cycle: *mut CCycle,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        traverse(handle, (scratch, words), |graph, scratch| {
            let (order, cycle) = (pointer::output(order)?, pointer::optional_output(cycle)?);
            let found = graph.topological_order(scratch).map_err(status::of_error)?;
            let vertices = found.map_err(|found| blame(found, cycle, TXGRAPH_HAS_CYCLE))?;
            order.write(Order { vertices: vertices.as_ptr(), length: vertices.len() });
            Ok(())
        })
    }
}

/// Adds the edge from `vertex` to `target`, with value 0, unless it would close a cycle.
///
/// The search and the insert are one transaction. It meets only what `target` reaches, and works
/// in `scratch`, which has `words` items. On `TXGRAPH_WOULD_CYCLE`, `*cycle` gets a shortest
/// cycle that starts with the refused edge, unless `cycle` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_insert_edge_acyclic(
    handle: *mut CHandle,
    vertex: u32,
    target: u32,
    scratch: *mut u32,
    words: usize,
    cycle: *mut CCycle,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        traverse(handle, (scratch, words), |graph, scratch| {
            let cycle = pointer::optional_output(cycle)?;
            match graph.insert_edge_acyclic(vertex, target, scratch).map_err(status::of_error)? {
                AcyclicInsert::Inserted => Ok(()),
                AcyclicInsert::AlreadyPresent => Err(TXGRAPH_EDGE_EXISTS),
                AcyclicInsert::Refused(found) => Err(blame(found, cycle, TXGRAPH_WOULD_CYCLE)),
                _ => Err(status::TXGRAPH_FAILED),
            }
        })
    }
}
