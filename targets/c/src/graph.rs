//! Builds a graph, and the handles that C will point to, inside the caller's memory.

use core::ffi::c_void;

use txgraph::{Config, Endpoints, Graph};

use crate::handle::CHandle;
use crate::plan::{self, Plan};
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_BAD_CONFIG};

/// An edge needs only its source vertex.
pub const TXGRAPH_UNCHECKED: u32 = 0;
/// An edge needs both its vertices, and goes when either does.
pub const TXGRAPH_DIRECTED: u32 = 1;
/// As `TXGRAPH_DIRECTED`, and an edge leads both ways.
pub const TXGRAPH_UNDIRECTED: u32 = 2;

/// A graph's capacities. Leave unnamed fields zero: that will be the default of any added later.
#[repr(C)]
pub struct CConfig {
    /// `sizeof(txgraph_config)`, which tells the library what fields the caller knows of.
    pub size: u32,
    /// The most vertices at once.
    pub vertices: u32,
    /// The most edges at once.
    pub edges: u32,
    /// The most handles at once: one per thread, core or interrupt level.
    pub handles: u32,
    /// The most ops in a transaction, or 0 for 16.
    pub max_ops: u32,
    /// `TXGRAPH_UNCHECKED`, `TXGRAPH_DIRECTED` or `TXGRAPH_UNDIRECTED`.
    pub endpoints: u32,
}

/// A graph. It may be shared by any number of threads and interrupts.
pub struct CGraph {
    pub(crate) handles: &'static [CHandle],
}

unsafe fn read_config(config: *const CConfig, history: u32) -> Result<Config, Status> {
    // SAFETY: the first field of every version is the size, and it is checked before the rest.
    let fields = unsafe {
        if *pointer::input(config.cast::<u32>())? as usize != size_of::<CConfig>() {
            return Err(TXGRAPH_BAD_CONFIG);
        }
        pointer::input(config)?
    };
    let endpoints = match fields.endpoints {
        TXGRAPH_UNCHECKED => Endpoints::Unchecked,
        TXGRAPH_DIRECTED => Endpoints::Directed,
        TXGRAPH_UNDIRECTED => Endpoints::Undirected,
        _ => return Err(TXGRAPH_BAD_CONFIG),
    };
    let config =
        Config::new(fields.vertices as usize, fields.edges as usize, fields.handles as usize)
            .with_endpoints(endpoints);
    let config = match fields.max_ops {
        0 => config,
        max_ops => config.with_max_ops(max_ops as usize),
    };
    match u8::try_from(history).map_err(|_| TXGRAPH_BAD_CONFIG)? {
        0 => Ok(config),
        #[cfg(feature = "history")]
        levels => Ok(config.with_history(levels)),
        #[cfg(not(feature = "history"))]
        _ => Err(status::TXGRAPH_UNSUPPORTED),
    }
}

fn plan(config: Config) -> Result<Plan<CGraph, Graph<'static>, CHandle>, Status> {
    Plan::new(config.handles(), config.max_ops(), config.bytes())
}

/// Stores in `*bytes` how much memory `txgraph_init` needs for this configuration.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_bytes(config: *const CConfig, bytes: *mut usize) -> Status {
    // SAFETY: the same contract.
    unsafe { txgraph_bytes_with_history(config, 0, bytes) }
}

/// Builds an empty graph in `memory`, which may have any alignment and contents.
///
/// The memory must not be moved or touched while the graph is in use. There is nothing to
/// destroy: once no call is running, stop using the graph and its handles, and reuse the memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_init(
    config: *const CConfig,
    memory: *mut c_void,
    bytes: usize,
    graph: *mut *mut CGraph,
) -> Status {
    // SAFETY: the same contract.
    unsafe { txgraph_init_with_history(config, 0, memory, bytes, graph) }
}

/// Stores in `*bytes` how much memory `txgraph_init_with_history` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_bytes_with_history(
    config: *const CConfig,
    levels: u32,
    bytes: *mut usize,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (config, bytes) = unsafe { (read_config(config, levels)?, pointer::output(bytes)?) };
        bytes.write(plan(config)?.bytes());
        Ok(())
    })
}

/// As `txgraph_init`, with room for old versions, so that writers do not starve long reads.
///
/// One level is enough for most uses, and 255 is the most. Each takes `TXGRAPH_HISTORY_BYTES`, which
/// is about twice the graph. Unless the library was built with its `history` feature, any level but
/// 0 gets `TXGRAPH_UNSUPPORTED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_init_with_history(
    config: *const CConfig,
    levels: u32,
    memory: *mut c_void,
    bytes: usize,
    graph: *mut *mut CGraph,
) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (config, graph) = unsafe { (read_config(config, levels)?, pointer::output(graph)?) };
        // SAFETY: likewise, and the caller gives up the memory.
        let parts = unsafe { plan(config)?.divide(memory, bytes)? };
        let body = Graph::new(config, parts.buffer).map_err(status::of_build_error)?;
        let (body, mut ops) = (&*parts.body.write(body), parts.ops.chunks_mut(config.max_ops()));
        let handles =
            plan::fill(parts.handles, || Some(CHandle::new(body.handle().ok()?, ops.next()?)))?;
        graph.write(parts.head.write(CGraph { handles }));
        Ok(())
    })
}
