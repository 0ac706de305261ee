//! The ops of a transaction, and why one can fail.

use core::fmt;

/// One step of a transaction.
///
/// Each op sees the effects of the ops before it. The first op whose need is not met aborts the
/// whole transaction, with the [`Reason`] named here. In a graph with
/// [checked endpoints](crate::Endpoints), an op that needs `v` for an edge needs `w` too. In an
/// undirected graph, "from" and "to" mean the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Op {
    /// Adds `v`, with value 0 and no edges. Needs `v` absent (`VertexExists`) and room
    /// (`VerticesFull`).
    InsertVertex(u32),
    /// Removes `v` and its outgoing edges; with checked endpoints, its incoming edges too. Needs
    /// `v` (`VertexMissing`).
    DeleteVertex(u32),
    /// Needs `v` (`VertexMissing`).
    FindVertex(u32),
    /// `(v, w)`: adds v→w, with value 0. Needs `v` (`VertexMissing`), the edge absent
    /// (`EdgeExists`) and room (`EdgesFull`).
    InsertEdge(u32, u32),
    /// `(v, w)`: removes v→w. Needs `v` (`VertexMissing`) and the edge (`EdgeMissing`).
    DeleteEdge(u32, u32),
    /// `(v, w)`: needs `v` (`VertexMissing`) and the edge (`EdgeMissing`).
    FindEdge(u32, u32),
    /// Needs `v` absent (`VertexExists`).
    NoVertex(u32),
    /// `(v, w)`: needs the edge absent (`EdgeExists`). Holds if `v` is absent.
    NoEdge(u32, u32),
    /// Needs `v` to have no outgoing edge (`EdgeExists`). Holds if `v` is absent.
    NoEdgesFrom(u32),
    /// `(v, x)`: sets the vertex's value. Needs what `FindVertex` needs.
    SetVertex(u32, u32),
    /// `(v, w, x)`: sets the edge's value. Needs what `FindEdge` needs.
    SetEdge(u32, u32, u32),
    /// `(v, x)`: needs what `FindVertex` needs, and the value `x` (`ValueDiffers`).
    VertexIs(u32, u32),
    /// `(v, w, x)`: needs what `FindEdge` needs, and the value `x` (`ValueDiffers`).
    EdgeIs(u32, u32, u32),
    /// `(v, x)`: adds `v` with the value `x`. Needs what `InsertVertex` needs.
    /// [`Op::DeleteEdgesFrom`] has an example.
    InsertVertexWith(u32, u32),
    /// `(v, w, x)`: adds v→w with the value `x`. Needs what `InsertEdge` needs.
    /// [`Op::DeleteEdgesFrom`] has an example.
    InsertEdgeWith(u32, u32, u32),
    /// Removes all of `v`'s outgoing edges, as one change. Needs `v` (`VertexMissing`).
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph};
    /// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// graph.execute(&[InsertVertexWith(1, 100), InsertEdgeWith(1, 2, 10)])?;
    ///
    /// // Replace a router's links. Nobody sees it without any.
    /// graph.execute(&[DeleteEdgesFrom(1), InsertEdgeWith(1, 3, 5), InsertEdgeWith(1, 4, 7)])?;
    /// assert!(graph.iter_neighbors(1).eq([(3, 5), (4, 7)]));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    DeleteEdgesFrom(u32),
    /// Removes all of `v`'s incoming edges, as one change. Needs checked endpoints (`Unsupported`)
    /// and `v` (`VertexMissing`). [`Op::NoEdgesTo`] has an example.
    DeleteEdgesTo(u32),
    /// Needs checked endpoints (`Unsupported`), and `v` to have no incoming edge (`EdgeExists`).
    /// Holds if `v` is absent.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph, endpoints::Directed};
    /// # static GRAPH: StaticGraph<8, 8, 1, Directed> = StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 2)])?;
    /// assert!(graph.execute(&[NoEdgesTo(2)]).is_err());
    /// graph.execute(&[DeleteEdgesTo(2), NoEdgesTo(2)])?;
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    NoEdgesTo(u32),
}

/// The need of an [`Op`] that was not met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Reason {
    /// The vertex is in the graph.
    VertexExists,
    /// The vertex is not in the graph.
    VertexMissing,
    /// The edge is in the graph.
    EdgeExists,
    /// The edge is not in the graph.
    EdgeMissing,
    /// The vertex or edge has another value.
    ValueDiffers,
    /// The graph holds as many vertices as it was declared for.
    VerticesFull,
    /// The graph holds as many edges as it was declared for.
    EdgesFull,
    /// The transaction is longer than [`Config::max_ops`](crate::Config::max_ops).
    TooManyOps,
    /// The op is about incoming edges, which a graph with unchecked endpoints does not list.
    Unsupported,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::VertexExists => "the vertex exists",
            Self::VertexMissing => "the vertex is missing",
            Self::EdgeExists => "the edge exists",
            Self::EdgeMissing => "the edge is missing",
            Self::ValueDiffers => "the value differs",
            Self::VerticesFull => "the graph has no room for another vertex",
            Self::EdgesFull => "the graph has no room for another edge",
            Self::TooManyOps => "the transaction has too many ops",
            Self::Unsupported => "a graph with unchecked endpoints does not list incoming edges",
        })
    }
}

impl core::error::Error for Reason {}

/// A transaction that changed nothing, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Abort {
    index: usize,
    reason: Reason,
}

impl Abort {
    pub(crate) const fn new(index: usize, reason: Reason) -> Self {
        Self { index, reason }
    }

    /// The position of the op that failed. For `TooManyOps`, of the first op past the limit.
    pub const fn index(&self) -> usize {
        self.index
    }

    /// The need that the op did not find met.
    pub const fn reason(&self) -> Reason {
        self.reason
    }
}

impl fmt::Display for Abort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "transaction aborted at op {}: {}", self.index, self.reason)
    }
}

impl core::error::Error for Abort {}
