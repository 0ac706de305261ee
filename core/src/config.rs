//! A graph's capacities and kind.

use crate::memory::layout::Layout;
use crate::{BuildError, Endpoints, Transaction, traversal_words};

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
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    vertices: usize,
    edges: usize,
    handles: usize,
    max_ops: usize,
    endpoints: Endpoints,
    history: u8,
}

impl Config {
    /// The alignment, in bytes, that a graph's buffer needs.
    pub const ALIGN: usize = 4;

    /// A graph with unchecked endpoints and transactions of up to 16 ops.
    pub const fn new(vertices: usize, edges: usize, handles: usize) -> Self {
        let (max_ops, endpoints) = (DEFAULT_MAX_OPS, Endpoints::Unchecked);
        Self { vertices, edges, handles, max_ops, endpoints, history: 0 }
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

    /// Sets [`Config::history`]. One level is enough for most uses.
    ///
    /// ```
    /// let plain = txgraph::Config::new(64, 256, 2);
    /// assert_eq!(plain.with_history(1).bytes()?, 3 * plain.bytes()?);
    /// # Ok::<(), txgraph::BuildError>(())
    /// ```
    #[cfg(feature = "history")]
    #[must_use]
    pub const fn with_history(self, levels: u8) -> Self {
        self.keeping(levels)
    }

    /// Without the `history` feature, any level but 0 is an impossible capacity.
    pub(crate) const fn keeping(self, history: u8) -> Self {
        Self { history, ..self }
    }

    /// Does nothing: an MDList's digits are always bits.
    #[cfg(feature = "tuning")]
    #[doc(hidden)]
    #[must_use]
    pub const fn with_dimensions(self, _dimensions: u32) -> Self {
        self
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

    /// The levels of room that were asked for to keep old versions, so that
    /// [long reads finish](crate#consistency). Each adds twice the bytes of a graph with none.
    /// `HeapGraph::new` adds history even if this is 0.
    pub const fn history(&self) -> u8 {
        self.history
    }

    /// Words that suffice for any buffer of `u32` that this graph asks for, however it grows: the
    /// scratch space of a traversal, or of a closure that makes one and up to [`Config::max_ops`]
    /// other calls, and that traversal's work area.
    ///
    /// ```
    /// use txgraph::{StaticGraph, endpoints::Directed};
    ///
    /// static GRAPH: StaticGraph<32, 64, 1, Directed> = StaticGraph::new();
    /// const WORDS: usize = GRAPH.config().scratch_words();
    ///
    /// # let mut graph = GRAPH.handle()?;
    /// let (mut scratch, mut work) = ([0; WORDS], [0; WORDS]);
    /// graph.transact(&mut scratch, |tx| {
    ///     tx.insert_vertex(1)?;
    ///     tx.reachable(1, 2, &mut work)
    /// })?;
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub const fn scratch_words(&self) -> usize {
        // With unchecked endpoints, each edge can lead to a key that is no vertex.
        let targets = if self.endpoints.are_checked() { 0 } else { self.edges };
        let met = self.vertices.saturating_add(targets);
        let reads = Transaction::scratch_words(met.saturating_add(self.max_ops).saturating_add(2));
        if reads > traversal_words(met) { reads } else { traversal_words(met) }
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
