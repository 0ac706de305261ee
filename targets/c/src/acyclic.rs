//! The insert that keeps a graph free of cycles.

use txgraph::{AcyclicInsert, traversal_words};

use crate::handle::CHandle;
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_EDGE_EXISTS, TXGRAPH_WOULD_CYCLE};

/// A search that meets `n` vertices needs at most `n + 1` times this many words of scratch space.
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
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (session, scratch, cycle) = unsafe {
            (
                CHandle::session(handle)?,
                pointer::output_array(scratch, words)?,
                pointer::optional_output(cycle)?,
            )
        };
        let outcome = session.graph.insert_edge_acyclic(vertex, target, scratch);
        match outcome.map_err(status::of_error)? {
            AcyclicInsert::Inserted => Ok(()),
            AcyclicInsert::AlreadyPresent => Err(TXGRAPH_EDGE_EXISTS),
            AcyclicInsert::Refused(found) => {
                if let Some(cycle) = cycle {
                    let vertices = found.vertices();
                    cycle.write(CCycle { vertices: vertices.as_ptr(), length: vertices.len() });
                }
                Err(TXGRAPH_WOULD_CYCLE)
            }
            _ => Err(status::TXGRAPH_FAILED),
        }
    })
}
