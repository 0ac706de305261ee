//! To and from petgraph's `GraphMap`.

use std::fmt;
use std::hash::BuildHasher;

use petgraph::EdgeType;
use petgraph::graphmap::GraphMap;
use txgraph::{Abort, BuildError, Config, Endpoints, Error, Reason};

use crate::{HeapGraph, Snapshot};

impl Snapshot {
    /// The graph as a `DiGraphMap` or an `UnGraphMap`, with the edges' values as weights.
    ///
    /// A `GraphMap` has no place for the vertices' values; [`Snapshot::vertex_value`] has them. With
    /// unchecked endpoints, an edge's target becomes a node even if it is not a vertex.
    ///
    /// ```
    /// use petgraph::graphmap::DiGraphMap;
    /// use txgraph_std::{Config, HeapGraph, Snapshot};
    ///
    /// let before = DiGraphMap::<u32, u32>::from_edges([(1, 2, 10), (2, 3, 20)]);
    /// let graph = HeapGraph::from_graph_map(Config::new(100, 100, 4), &before)?;
    /// let mut handle = graph.handle()?;
    /// handle.set_edge_value(2, 3, 5)?;
    ///
    /// let after: DiGraphMap<u32, u32> = Snapshot::take(&mut handle)?.to_graph_map()?;
    /// assert_eq!((after[(1, 2)], after[(2, 3)]), (10, 5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Unsupported` if one of the graph and `Ty` is directed and the other is not.
    pub fn to_graph_map<Ty: EdgeType>(&self) -> Result<GraphMap<u32, u32, Ty>, Error> {
        if !same_direction::<Ty>(self.endpoints()) {
            return Err(Error::Unsupported);
        }
        let mut map = GraphMap::with_capacity(self.vertices().len(), self.edges().len());
        for (v, _) in self.vertices() {
            map.add_node(v);
        }
        map.extend(self.edges());
        Ok(map)
    }
}

impl HeapGraph {
    /// A new graph with the nodes and edges of `map`, and the weights as the edges' values. The
    /// vertices have value 0.
    ///
    /// An `UnGraphMap` needs [`Endpoints::Undirected`], and a `DiGraphMap` either of the others.
    ///
    /// # Errors
    ///
    /// If `config` does not suit `map`, or as [`HeapGraph::new`].
    pub fn from_graph_map<Ty: EdgeType, S: BuildHasher>(
        config: Config,
        map: &GraphMap<u32, u32, Ty, S>,
    ) -> Result<Self, ImportError> {
        if !same_direction::<Ty>(config.endpoints()) {
            return Err(ImportError::DirectionDiffers);
        }
        let graph = Self::new(config).map_err(ImportError::Build)?;
        let mut handle = graph.handle().expect("a new graph has a free handle");
        let mut fill = || -> Result<(), Abort> {
            for v in map.nodes() {
                handle.insert_vertex(v)?;
            }
            for (v, w, &value) in map.all_edges() {
                handle.insert_edge(v, w)?;
                handle.set_edge_value(v, w, value)?;
            }
            Ok(())
        };
        fill().map_err(|abort| ImportError::DoesNotFit(abort.reason()))?;
        drop(handle);
        Ok(graph)
    }
}

fn same_direction<Ty: EdgeType>(endpoints: Endpoints) -> bool {
    Ty::is_directed() == (endpoints != Endpoints::Undirected)
}

/// Why [`HeapGraph::from_graph_map`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImportError {
    /// The empty graph could not be built.
    Build(BuildError),
    /// One of the map and the [`Config`] is directed and the other is not.
    DirectionDiffers,
    /// The map is larger than the [`Config`] allows: `VerticesFull` or `EdgesFull`.
    DoesNotFit(Reason),
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Build(error) => error.fmt(f),
            Self::DirectionDiffers => {
                f.write_str("the map and the graph must be both directed or both undirected")
            }
            Self::DoesNotFit(reason) => write!(f, "the map does not fit: {reason}"),
        }
    }
}

impl std::error::Error for ImportError {}
