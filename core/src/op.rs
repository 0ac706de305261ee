//! The ops of a transaction, and why one can fail.

use core::fmt;

/// One step of a transaction.
///
/// Each op sees the effects of the ops before it. The first op whose need is not met aborts the
/// whole transaction, with the [`Reason`] named here. In a graph with
/// [checked endpoints](crate::Endpoints), an op that needs `v` for an edge needs `w` too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
}

/// The need of an [`Op`] that was not met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
        })
    }
}

impl core::error::Error for Reason {}

/// A transaction that changed nothing, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
