//! A graph's capacities and kind.

use crate::memory::layout::{DIMENSIONS, Layout};
use crate::{BuildError, Endpoints};

pub(crate) const DEFAULT_MAX_OPS: usize = 16;

/// What a graph is declared to hold.
///
/// The capacities are exact: that many vertices and edges always fit, and one more never does.
/// A graph has 1 to 4,096 handles and a limit of 1 to 4,096 ops. Its size may always reach 2 GiB,
/// and on 64-bit targets 4 GiB if it is mostly edges.
///
/// ```
/// use txgraph::{Config, Endpoints};
///
/// const CONFIG: Config = Config::new(1_000, 50_000, 8).with_endpoints(Endpoints::Directed);
/// assert!(CONFIG.bytes()? < 6 << 20);
/// # Ok::<(), txgraph::BuildError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Config {
    vertices: usize,
    edges: usize,
    handles: usize,
    max_ops: usize,
    endpoints: Endpoints,
    dimensions: u32,
}

impl Config {
    /// The alignment, in bytes, that a graph's buffer needs.
    pub const ALIGN: usize = 4;

    /// A graph with unchecked endpoints and transactions of up to 16 ops.
    pub const fn new(vertices: usize, edges: usize, handles: usize) -> Self {
        let (max_ops, endpoints) = (DEFAULT_MAX_OPS, Endpoints::Unchecked);
        Self { vertices, edges, handles, max_ops, endpoints, dimensions: DIMENSIONS }
    }

    /// Sets [`Config::max_ops`].
    #[must_use]
    pub const fn with_max_ops(self, max_ops: usize) -> Self {
        Self { max_ops, ..self }
    }

    /// Sets [`Config::endpoints`].
    #[must_use]
    pub const fn with_endpoints(self, endpoints: Endpoints) -> Self {
        Self { endpoints, ..self }
    }

    /// Sets the dimensions of the edge MDLists: 2, 4, 8, 16 or 32. For benchmarks only.
    #[cfg(feature = "tuning")]
    #[doc(hidden)]
    #[must_use]
    pub const fn with_dimensions(self, dimensions: u32) -> Self {
        Self { dimensions, ..self }
    }

    /// The most vertices that the graph holds at a time.
    pub const fn vertices(&self) -> usize {
        self.vertices
    }

    /// The most edges that the graph holds at a time.
    pub const fn edges(&self) -> usize {
        self.edges
    }

    /// The most handles that can be out at a time.
    pub const fn handles(&self) -> usize {
        self.handles
    }

    /// The most ops in a list, and the most vertices, vertex values and edges that one closure
    /// transaction can change.
    pub const fn max_ops(&self) -> usize {
        self.max_ops
    }

    /// What an edge demands of its vertices.
    pub const fn endpoints(&self) -> Endpoints {
        self.endpoints
    }

    pub(crate) const fn dimensions(&self) -> u32 {
        self.dimensions
    }

    /// The bytes that the graph needs, all reserves included.
    ///
    /// # Errors
    ///
    /// [`BuildError::ImpossibleCapacity`] outside the limits above.
    pub const fn bytes(&self) -> Result<usize, BuildError> {
        match Layout::new(*self) {
            Ok(layout) => Ok(layout.bytes()),
            Err(error) => Err(error),
        }
    }
}
