//! Builds a graph, and the handles that C will point to, inside the caller's memory.

use core::alloc::{Layout, LayoutError};
use core::{ffi::c_void, mem::MaybeUninit, slice};

use txgraph::{Config, Endpoints, Graph, Op};

use crate::handle::CHandle;
use crate::pointer;
use crate::status::{self, Status, TXGRAPH_BAD_CONFIG, TXGRAPH_BUFFER_TOO_SMALL};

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

unsafe fn read_config(config: *const CConfig) -> Result<Config, Status> {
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
    Ok(match fields.max_ops {
        0 => config,
        max_ops => config.with_max_ops(max_ops as usize),
    })
}

/// Where each part lies, as offsets from the `CGraph` that comes first.
struct Plan {
    graph: usize,
    handles: usize,
    ops: usize,
    buffer: usize,
    whole: Layout,
}

impl Plan {
    fn new(config: Config) -> Result<Self, Status> {
        let buffer_bytes = config.bytes().map_err(status::of_build_error)?;
        Self::arrange(config, buffer_bytes).map_err(|_| TXGRAPH_BAD_CONFIG)
    }

    fn arrange(config: Config, buffer_bytes: usize) -> Result<Self, LayoutError> {
        let op_count = config.handles().saturating_mul(config.max_ops());
        let (whole, graph) = Layout::new::<CGraph>().extend(Layout::new::<Graph<'_>>())?;
        let (whole, handles) = whole.extend(Layout::array::<CHandle>(config.handles())?)?;
        let (whole, ops) = whole.extend(Layout::array::<Op>(op_count)?)?;
        let (whole, buffer) =
            whole.extend(Layout::from_size_align(buffer_bytes, whole.align())?)?;
        Ok(Self { graph, handles, ops, buffer, whole })
    }

    /// With room to align any address.
    fn bytes(&self) -> usize {
        self.whole.size() + self.whole.align() - 1
    }

    /// # Safety
    ///
    /// `memory` must have `self.bytes()` bytes that nothing else uses while the graph is in use.
    unsafe fn build(&self, config: Config, memory: *mut u8) -> Result<*mut CGraph, Status> {
        // SAFETY: each part is aligned, within the memory and apart from the others, as `Layout`
        // arranged them, and is written before it is read.
        unsafe {
            let base = memory.add(memory.addr().wrapping_neg() % self.whole.align());
            let buffer_bytes = self.whole.size() - self.buffer;
            let buffer = slice::from_raw_parts_mut(base.add(self.buffer).cast(), buffer_bytes);
            let graph = base.add(self.graph).cast::<Graph<'static>>();
            graph.write(Graph::new(config, buffer).map_err(status::of_build_error)?);

            let handles = base.add(self.handles).cast::<CHandle>();
            let ops = base.add(self.ops).cast::<MaybeUninit<Op>>();
            for index in 0..config.handles() {
                let handle = (*graph).handle().map_err(|_| status::TXGRAPH_FAILED)?;
                let ops =
                    slice::from_raw_parts_mut(ops.add(index * config.max_ops()), config.max_ops());
                handles.add(index).write(CHandle::new(handle, ops));
            }
            let handles = slice::from_raw_parts(handles, config.handles());
            base.cast::<CGraph>().write(CGraph { handles });
            Ok(base.cast())
        }
    }
}

/// Stores in `*bytes` how much memory `txgraph_init` needs for this configuration.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn txgraph_bytes(config: *const CConfig, bytes: *mut usize) -> Status {
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (config, bytes) = unsafe { (read_config(config)?, pointer::output(bytes)?) };
        bytes.write(Plan::new(config)?.bytes());
        Ok(())
    })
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
    status::of(|| {
        // SAFETY: the caller's pointers, under the contract in `pointer`.
        let (config, graph) = unsafe { (read_config(config)?, pointer::output(graph)?) };
        let plan = Plan::new(config)?;
        // SAFETY: likewise.
        let memory = unsafe { pointer::output_array(memory.cast::<MaybeUninit<u8>>(), bytes)? };
        if bytes < plan.bytes() {
            return Err(TXGRAPH_BUFFER_TOO_SMALL);
        }
        // SAFETY: the memory is long enough, and the caller has given it up.
        graph.write(unsafe { plan.build(config, memory.as_mut_ptr().cast())? });
        Ok(())
    })
}
