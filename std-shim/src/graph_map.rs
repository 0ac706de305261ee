//! To and from petgraph's `GraphMap`.

use std::hash::BuildHasher;

use petgraph::EdgeType;
use petgraph::graphmap::GraphMap;
use txgraph::{Config, Endpoints, Error};

use crate::{HeapGraph, ImportError, Snapshot};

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
        if Ty::is_directed() == (self.endpoints() == Endpoints::Undirected) {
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
        let vertices = map.nodes().map(|v| (v, 0));
        let edges = map.all_edges().map(|(v, w, &value)| (v, w, value));
        Self::import(config, Ty::is_directed(), vertices, edges)
    }
}
