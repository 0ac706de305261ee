//! Iterators that writers cannot starve, and that are not snapshots.

use core::fmt;
use core::iter::FusedIterator;

use crate::Handle;
use crate::engine::{NeighborCursor, Store, VertexCursor};

/// Weakly consistent iterators. They yield, once each, everything that is in the graph throughout
/// the iteration, and nothing that was absent throughout. The rest may or may not appear. They need
/// no buffer, pin no memory, and never go back to the start.
impl<'g> Handle<'g> {
    /// The targets of `v`'s edges in ascending order, each with a value that the edge had.
    /// It ends if it finds `v` missing.
    ///
    /// To change the graph along the way, use [`Handle::next_neighbor`].
    #[inline]
    pub fn iter_neighbors(&mut self, v: u32) -> Neighbors<'_, 'g> {
        Neighbors { store: Store::new(&mut self.worker), cursor: NeighborCursor::new(v) }
    }

    /// The vertices, in no particular order. A whole pass takes time linear in the vertex capacity.
    pub fn iter_vertices(&mut self) -> Vertices<'_, 'g> {
        let cursor = VertexCursor::new(self.worker.memory().layout());
        Vertices { store: Store::new(&mut self.worker), cursor }
    }

    /// Removes every vertex that is there throughout the call, each in a transaction of its own.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph};
    /// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 2)])?;
    /// graph.clear();
    /// assert_eq!((graph.vertex_count()?, graph.edge_count()?), (0, 0));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn clear(&mut self) {
        let mut cursor = VertexCursor::new(self.worker.memory().layout());
        while let Ok(Some(v)) = cursor.next(&mut Store::new(&mut self.worker)) {
            self.remove_vertex(v);
        }
    }
}

/// The iterator of [`Handle::iter_neighbors`].
pub struct Neighbors<'a, 'g> {
    store: Store<'a, 'g>,
    cursor: NeighborCursor,
}

impl Iterator for Neighbors<'_, '_> {
    type Item = (u32, u32);

    #[inline]
    fn next(&mut self) -> Option<(u32, u32)> {
        self.cursor.next(&mut self.store)
    }
}

impl FusedIterator for Neighbors<'_, '_> {}

impl fmt::Debug for Neighbors<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Neighbors").field("vertex", &self.cursor.vertex()).finish_non_exhaustive()
    }
}

/// The iterator of [`Handle::iter_vertices`].
pub struct Vertices<'a, 'g> {
    store: Store<'a, 'g>,
    cursor: VertexCursor,
}

impl Iterator for Vertices<'_, '_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        self.cursor.next(&mut self.store).ok()?
    }
}

impl FusedIterator for Vertices<'_, '_> {}

impl fmt::Debug for Vertices<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vertices").finish_non_exhaustive()
    }
}
