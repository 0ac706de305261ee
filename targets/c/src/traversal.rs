//! Traversals from C, each true at one instant.

use core::mem::MaybeUninit;

use txgraph::{AcyclicInsert, Cycle, Error, Handle, traversal_words};

use crate::handle::{CHandle, Session};
use crate::query::copy;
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

/// Vertices that all reach each other.
#[repr(C)]
pub struct Component {
    /// In no particular order. Points into the scratch space of the call that found it.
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

/// The cheapest way to a vertex.
#[repr(C)]
pub struct Route {
    /// The vertex.
    pub vertex: u32,
    /// The vertex before it on that way. The start is its own parent.
    pub parent: u32,
    /// The sum of the edges' values from the start.
    pub cost: u64,
}

/// Checks the arguments that all traversals share, and runs `search` with them.
unsafe fn traverse(
    handle: *mut CHandle,
    (scratch, words): (*mut u32, usize),
    search: impl FnOnce(&mut Handle<'static>, &mut [u32]) -> Result<(), Status>,
) -> Status {
    let body = |session: &mut Session| {
        // SAFETY: the caller's pointer, under the contract in `pointer`.
        let scratch = unsafe { pointer::output_array(scratch, words)? };
        search(&mut session.graph, scratch)
    };
    // SAFETY: the caller's pointer, under the contract in `pointer`.
    unsafe { CHandle::call(handle, body) }
}

/// Runs a search whose results go to the caller's array. Any bytes must make a valid `T`.
unsafe fn list<T>(
    handle: *mut CHandle,
    scratch: (*mut u32, usize),
    (items, capacity): (*mut T, usize),
    count: *mut usize,
    search: impl FnOnce(&mut Handle<'static>, &mut [u32], &mut [T]) -> Result<usize, Error>,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        traverse(handle, scratch, |graph, scratch| {
            let (items, count) = (pointer::output_array(items, capacity)?, pointer::output(count)?);
            count.write(0);
            let length = search(graph, scratch, items).map_err(status::of_error)?;
            query::report_length(length, capacity, count)
        })
    }
}

fn visit((vertex, depth): (u32, u32)) -> Visit {
    Visit { vertex, depth }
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
        list(handle, (scratch, words), (visits, capacity), count, |graph, scratch, visits| {
            Ok(copy(graph.breadth_first(from, scratch)?.map(visit), visits))
        })
    }
}

/// As `txgraph_breadth_first`, against the edges: lists all that reaches `to`. It needs checked
/// endpoints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_breadth_first_incoming(
    handle: *mut CHandle,
    to: u32,
    scratch: *mut u32,
    words: usize,
    visits: *mut Visit,
    capacity: usize,
    count: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a visit.
    unsafe {
        list(handle, (scratch, words), (visits, capacity), count, |graph, scratch, visits| {
            Ok(copy(graph.breadth_first_incoming(to, scratch)?.map(visit), visits))
        })
    }
}

/// Lists the cheapest way to all that `from` reaches, cheapest first, starting with `from`.
///
/// `capacity` and `*count` are as for `txgraph_breadth_first`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_shortest_path_tree(
    handle: *mut CHandle,
    from: u32,
    scratch: *mut u32,
    words: usize,
    routes: *mut Route,
    capacity: usize,
    count: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a route.
    unsafe {
        list(handle, (scratch, words), (routes, capacity), count, |graph, scratch, routes| {
            let tree = graph.shortest_path_tree(from, scratch)?;
            Ok(copy(tree.map(|(vertex, parent, cost)| Route { vertex, parent, cost }), routes))
        })
    }
}

/// Finds a path from `from` to `to` with the least sum of edge values, or gives `TXGRAPH_NO_PATH`.
/// Among such paths it is one with the fewest edges.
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

/// Orders all vertices so that every edge leads forwards. The graph must not be undirected. The
/// order depends only on the vertices and edges.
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

/// Lists the largest sets in which each vertex reaches every other. An edge between two of them leads
/// from the earlier to the later.
///
/// In a wait-for graph, each that has several vertices or a self-loop is a deadlock. `capacity` and
/// `*count` are as for `txgraph_breadth_first`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_strongly_connected_components(
    handle: *mut CHandle,
    scratch: *mut u32,
    words: usize,
    components: *mut Component,
    capacity: usize,
    count: *mut usize,
) -> Status {
    let component = |keys: &[u32]| Component { vertices: keys.as_ptr(), length: keys.len() };
    // SAFETY: the caller's pointers, under the contract in `pointer`. Any bytes make a component.
    unsafe {
        list(handle, (scratch, words), (components, capacity), count, |graph, scratch, items| {
            Ok(copy(graph.strongly_connected_components(scratch)?.iter().map(component), items))
        })
    }
}

/// Adds the edge from `vertex` to `target`, with value 0, unless it would close a cycle.
///
/// The search and the insert are one transaction. It works in `scratch`, which has `words` items and
/// needs room only for what `target` reaches. On `TXGRAPH_WOULD_CYCLE`, `*cycle` gets a shortest
/// cycle that starts with the refused edge, unless `cycle` is null.
///
/// With `TXGRAPH_UNCHECKED`, deleting a vertex leaves the edges that lead to it, so a reused id can
/// give a false deadlock. Use `TXGRAPH_DIRECTED`.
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
    unsafe { txgraph_insert_edge_acyclic_with(handle, vertex, target, 0, scratch, words, cycle) }
}

/// As `txgraph_insert_edge_acyclic`, with a value for the new edge.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_insert_edge_acyclic_with(
    handle: *mut CHandle,
    vertex: u32,
    target: u32,
    value: u32,
    scratch: *mut u32,
    words: usize,
    cycle: *mut CCycle,
) -> Status {
    // SAFETY: the caller's pointers, under the contract in `pointer`.
    unsafe {
        traverse(handle, (scratch, words), |graph, scratch| {
            let cycle = pointer::optional_output(cycle)?;
            let outcome = graph.insert_edge_acyclic_with(vertex, target, value, scratch);
            match outcome.map_err(status::of_error)? {
                AcyclicInsert::Inserted => Ok(()),
                AcyclicInsert::AlreadyPresent => Err(TXGRAPH_EDGE_EXISTS),
                AcyclicInsert::Refused(found) => Err(blame(found, cycle, TXGRAPH_WOULD_CYCLE)),
                _ => Err(status::TXGRAPH_FAILED),
            }
        })
    }
}
