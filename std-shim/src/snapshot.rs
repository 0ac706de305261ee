//! A copy of a whole graph.

use txgraph::{Endpoints, Error, Handle, Transaction};

/// How many vertices [`Transaction::prefetch_neighbors`] serves at a time.
const PREFETCHED: usize = 16;

/// All of a graph's vertices, edges and values as they were at one instant.
///
/// ```
/// use txgraph_std::{Config, HeapGraph, Op::*, Snapshot};
///
/// let graph = HeapGraph::new(Config::new(8, 8, 1))?;
/// let mut handle = graph.handle()?;
/// handle.execute(&[InsertVertex(1), InsertEdge(1, 2), SetEdge(1, 2, 40)])?;
///
/// let snapshot = Snapshot::take(&mut handle)?;
/// assert!(snapshot.edges().eq([(1, 2, 40)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    endpoints: Endpoints,
    vertices: Vec<(u32, u32)>,
    edges: Vec<(u32, u32, u32)>,
}

impl Snapshot {
    /// Copies the handle's graph in one read-only transaction. Writers can starve it only in a
    /// graph without [history](txgraph#consistency).
    ///
    /// # Errors
    ///
    /// Only `TooManyAttempts`.
    pub fn take(handle: &mut Handle<'_>) -> Result<Self, Error> {
        let config = handle.config();
        let endpoints = config.endpoints();
        // Sized for a full graph. The pages that stay zero are never touched.
        let mut keys = vec![0; config.vertices()];
        let mut neighbors = vec![(0, 0); config.edges()];
        let mut scratch = vec![0; Transaction::scratch_words(2 * config.vertices() + 1)];
        handle.transact(&mut scratch, |tx| {
            let (mut vertices, mut edges) = (Vec::new(), Vec::new());
            let keys = tx.vertices(&mut keys)?;
            for (index, &v) in keys.iter().enumerate() {
                if index % PREFETCHED == 0 {
                    tx.prefetch_neighbors(&keys[index..]);
                }
                vertices.extend(tx.vertex_value(v)?.map(|value| (v, value)));
                let listed = tx.neighbors(v, &mut neighbors)?.iter();
                let once = listed.filter(|&&(w, _)| endpoints != Endpoints::Undirected || v <= w);
                edges.extend(once.map(|&(w, value)| (v, w, value)));
            }
            Ok(Self { endpoints, vertices, edges })
        })
    }

    /// The kind of graph that it was taken from.
    pub fn endpoints(&self) -> Endpoints {
        self.endpoints
    }

    /// Each `(vertex, value)`, in ascending order.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = (u32, u32)> {
        self.vertices.iter().copied()
    }

    /// Each `(source, target, value)`, in ascending order. An undirected edge appears once, from its
    /// smaller end.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (u32, u32, u32)> {
        self.edges.iter().copied()
    }

    /// The vertex's value, if the vertex was in the graph.
    pub fn vertex_value(&self, v: u32) -> Option<u32> {
        let at = self.vertices.binary_search_by_key(&v, |&(key, _)| key).ok()?;
        Some(self.vertices[at].1)
    }
}
