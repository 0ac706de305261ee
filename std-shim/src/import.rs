//! Building a heap graph that has given contents.

use std::fmt;

use txgraph::{BuildError, Config, Endpoints, Op, Reason};

use crate::{HeapGraph, Snapshot};

impl HeapGraph {
    /// A new graph with a snapshot's vertices, edges and values, and with history as from
    /// [`HeapGraph::new`]. This is the way to restore a graph, or to move to a larger one.
    ///
    /// An undirected snapshot needs [`Endpoints::Undirected`], and any other needs one of the other
    /// two kinds. [`Endpoints::Directed`] also needs every edge's target to be a vertex.
    ///
    /// ```
    /// use txgraph_std::{Config, HeapGraph, Op::*, Snapshot};
    ///
    /// let full = HeapGraph::new(Config::new(1, 1, 1))?;
    /// let mut handle = full.handle()?;
    /// handle.execute(&[InsertVertex(1), InsertEdgeWith(1, 2, 40)])?;
    ///
    /// let larger = HeapGraph::from_snapshot(Config::new(8, 8, 1), &Snapshot::take(&mut handle)?)?;
    /// larger.handle()?.execute(&[EdgeIs(1, 2, 40), InsertVertex(2)])?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `config` does not suit `snapshot`, or as [`HeapGraph::new`].
    pub fn from_snapshot(config: Config, snapshot: &Snapshot) -> Result<Self, ImportError> {
        let is_directed = snapshot.endpoints() != Endpoints::Undirected;
        Self::import(config, is_directed, snapshot.vertices(), snapshot.edges())
    }

    /// No vertex or edge comes twice, and each edge's source is among the vertices.
    pub(crate) fn import(
        config: Config,
        is_directed: bool,
        vertices: impl Iterator<Item = (u32, u32)>,
        edges: impl Iterator<Item = (u32, u32, u32)>,
    ) -> Result<Self, ImportError> {
        if is_directed == (config.endpoints() == Endpoints::Undirected) {
            return Err(ImportError::DirectionDiffers);
        }
        let graph = Self::new(config).map_err(ImportError::Build)?;
        let mut handle = graph.handle().expect("a new graph has a free handle");
        let vertices = vertices.map(|(v, value)| Op::InsertVertexWith(v, value));
        let edges = edges.map(|(v, w, value)| Op::InsertEdgeWith(v, w, value));
        for op in vertices.chain(edges) {
            handle.execute(&[op]).map_err(|abort| match abort.reason() {
                Reason::VertexMissing => ImportError::TargetMissing,
                full => ImportError::DoesNotFit(full),
            })?;
        }
        drop(handle);
        Ok(graph)
    }
}

/// Why a graph could not be built from a [`Snapshot`] or from a `GraphMap`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImportError {
    /// The empty graph could not be built.
    Build(BuildError),
    /// One of the original and the [`Config`] is directed and the other is not.
    DirectionDiffers,
    /// The original is larger than the [`Config`] allows: `VerticesFull` or `EdgesFull`.
    DoesNotFit(Reason),
    /// The [`Config`] has checked endpoints, but an edge leads to a key that is not a vertex.
    TargetMissing,
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Build(error) => error.fmt(f),
            Self::DirectionDiffers => {
                f.write_str("the original and the graph must be both directed or both undirected")
            }
            Self::DoesNotFit(reason) => write!(f, "the original does not fit: {reason}"),
            Self::TargetMissing => f.write_str(
                "an edge leads to a key that is not a vertex, which needs unchecked endpoints",
            ),
        }
    }
}

impl std::error::Error for ImportError {}
