//! A graph sized at compile time.

use core::fmt;

use crate::config::DEFAULT_MAX_OPS;
use crate::endpoints::{Directed, Kind, Unchecked, Undirected};
use crate::memory::layout::Layout;
use crate::memory::sizing::HISTORY_FACTOR;
use crate::static_storage::{Shape, StaticStorage};
use crate::{Config, GraphRef, Handle, NoFreeHandle, Usage};

/// A graph of up to `V` vertices and `E` edges, with `H` handles, that needs no set-up.
///
/// It is all zero bytes when new, so a `static` one lives in `.bss`. Its size is exactly
/// [`Config::bytes`]. `K` chooses the [endpoints](crate::endpoints), `OPS` is [`Config::max_ops`],
/// and `HISTORY` is [`Config::history`], which needs the `history` feature.
///
/// ```
/// use txgraph::{StaticGraph, endpoints::Directed};
///
/// static ROUTES: StaticGraph<256, 1024, 4> = StaticGraph::new();
/// static WAITS: StaticGraph<32, 32, 2, Directed, 4> = StaticGraph::new(); // 4 ops
/// # #[cfg(feature = "history")]
/// static LINKS: StaticGraph<64, 256, 2, Directed, 16, 1> = StaticGraph::new(); // 16 ops, history
/// ```
///
/// An impossible capacity does not compile:
///
/// ```compile_fail,E0080
/// static GRAPH: txgraph::StaticGraph<8, 8, 0> = txgraph::StaticGraph::new();
/// ```
#[repr(transparent)]
pub struct StaticGraph<
    const V: usize,
    const E: usize,
    const H: usize,
    K: Kind = Unchecked,
    const OPS: usize = DEFAULT_MAX_OPS,
    const HISTORY: usize = 0,
>(StaticStorage<WithHistory<Formula<V, E, H, K, OPS>, HISTORY>>);

/// A [`StaticGraph`] with [`Directed`](crate::Endpoints::Directed) endpoints.
///
/// ```
/// use txgraph::{Op::*, StaticDiGraph};
///
/// static GRAPH: StaticDiGraph<32, 64, 2> = StaticDiGraph::new(); // vertices, edges, handles
///
/// let mut graph = GRAPH.handle()?;
/// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 2)])?;
/// assert_eq!(graph.in_degree(2)?, 1);
/// # Ok::<(), txgraph::Error>(())
/// ```
pub type StaticDiGraph<
    const V: usize,
    const E: usize,
    const H: usize,
    const OPS: usize = DEFAULT_MAX_OPS,
    const HISTORY: usize = 0,
> = StaticGraph<V, E, H, Directed, OPS, HISTORY>;

/// A [`StaticGraph`] with [`Undirected`](crate::Endpoints::Undirected) endpoints.
///
/// ```
/// use txgraph::{Op::*, StaticUnGraph};
///
/// static GRAPH: StaticUnGraph<32, 64, 2> = StaticUnGraph::new(); // vertices, edges, handles
///
/// let mut graph = GRAPH.handle()?;
/// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 2)])?;
/// assert!(graph.contains_edge(2, 1));
/// # Ok::<(), txgraph::Error>(())
/// ```
pub type StaticUnGraph<
    const V: usize,
    const E: usize,
    const H: usize,
    const OPS: usize = DEFAULT_MAX_OPS,
    const HISTORY: usize = 0,
> = StaticGraph<V, E, H, Undirected, OPS, HISTORY>;

#[repr(C)]
struct WithHistory<T, const LEVELS: usize>(T, [[T; HISTORY_FACTOR]; LEVELS]);

/// The sizing formula, spelled as a type.
#[repr(C, align(64))]
struct Formula<const V: usize, const E: usize, const H: usize, K: Kind, const OPS: usize> {
    fixed: K::Fixed,
    vertices: [K::Vertex; V],
    edges: [K::Edge; E],
    handles: [K::Handle; H],
    ops: [[K::Op; OPS]; H],
}

impl<
    const V: usize,
    const E: usize,
    const H: usize,
    K: Kind,
    const OPS: usize,
    const HISTORY: usize,
> Shape for WithHistory<Formula<V, E, H, K, OPS>, HISTORY>
{
    const LAYOUT: Layout = {
        let config = Config::new(V, E, H).with_endpoints(K::ENDPOINTS).with_max_ops(OPS);
        assert!(HISTORY == 0 || cfg!(feature = "history"), "history needs the `history` feature");
        assert!(HISTORY <= u8::MAX as usize, "history has at most 255 levels");
        let Ok(layout) = Layout::new(config.keeping(HISTORY as u8)) else {
            panic!("impossible capacity: too large to address, or handles or ops outside 1 to 4096")
        };
        layout
    };
}

impl<
    const V: usize,
    const E: usize,
    const H: usize,
    K: Kind,
    const OPS: usize,
    const HISTORY: usize,
> StaticGraph<V, E, H, K, OPS, HISTORY>
{
    /// An empty graph. Keep a large one off the stack: make it a `static`.
    pub const fn new() -> Self {
        Self(StaticStorage::new())
    }

    /// Takes one of the graph's handles. Each thread, core or interrupt level needs its own. This
    /// never waits, so an interrupt handler may call it.
    ///
    /// # Errors
    ///
    /// If all `H` are in use.
    pub fn handle(&self) -> Result<Handle<'_>, NoFreeHandle> {
        self.as_graph_ref().handle()
    }

    /// What the graph was declared to hold.
    pub const fn config(&self) -> Config {
        *WithHistory::<Formula<V, E, H, K, OPS>, HISTORY>::LAYOUT.config()
    }

    /// Counts the slots, in time linear in the capacity.
    pub fn usage(&self) -> Usage {
        self.as_graph_ref().usage()
    }

    /// This graph, for a function that takes any kind.
    pub fn as_graph_ref(&self) -> GraphRef<'_> {
        self.0.as_graph_ref()
    }
}

impl<
    const V: usize,
    const E: usize,
    const H: usize,
    K: Kind,
    const OPS: usize,
    const HISTORY: usize,
> Default for StaticGraph<V, E, H, K, OPS, HISTORY>
{
    fn default() -> Self {
        Self::new()
    }
}

impl<
    const V: usize,
    const E: usize,
    const H: usize,
    K: Kind,
    const OPS: usize,
    const HISTORY: usize,
> fmt::Debug for StaticGraph<V, E, H, K, OPS, HISTORY>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StaticGraph").field("config", &self.config()).finish_non_exhaustive()
    }
}

impl<
    'g,
    const V: usize,
    const E: usize,
    const H: usize,
    K: Kind,
    const OPS: usize,
    const HISTORY: usize,
> From<&'g StaticGraph<V, E, H, K, OPS, HISTORY>> for GraphRef<'g>
{
    fn from(graph: &'g StaticGraph<V, E, H, K, OPS, HISTORY>) -> Self {
        graph.as_graph_ref()
    }
}
