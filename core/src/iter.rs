//! Iterators that writers cannot starve, and that are not snapshots.

use core::fmt;
use core::iter::FusedIterator;

use crate::engine::{NeighborCursor, Store, VertexCursor};
use crate::vertex_list::ListKind;
use crate::{Endpoints, Error, Handle};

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
        self.iter_list(v, ListKind::Out)
    }

    /// The sources of the edges into `v`, as [`Handle::iter_neighbors`] gives the targets.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticDiGraph};
    /// # static GRAPH: StaticDiGraph<8, 8, 1> = StaticDiGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertVertex(3)])?;
    /// graph.execute(&[InsertEdgeWith(2, 3, 70), InsertEdge(1, 3)])?;
    /// assert!(graph.iter_in_neighbors(3)?.eq([(1, 0), (2, 70)])); // source, value
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Unsupported` with unchecked endpoints.
    pub fn iter_in_neighbors(&mut self, v: u32) -> Result<Neighbors<'_, 'g>, Error> {
        let kind = ListKind::incoming(self.config().endpoints()).ok_or(Error::Unsupported)?;
        Ok(self.iter_list(v, kind))
    }

    /// The vertices, in no particular order. A whole pass takes time linear in the vertex capacity.
    ///
    /// To change the graph along the way, use [`Handle::next_vertex`].
    pub fn iter_vertices(&mut self) -> Vertices<'_, 'g> {
        let cursor = VertexCursor::new(self.worker.memory().layout());
        Vertices { store: Store::new(&mut self.worker), cursor }
    }

    /// Each edge as `(source, target, value)`. The sources come in the order of
    /// [`Handle::iter_vertices`], and the targets of each ascend. An undirected edge appears once,
    /// from its smaller end.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticDiGraph};
    /// # static GRAPH: StaticDiGraph<8, 8, 1> = StaticDiGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertVertex(3)])?;
    /// graph.execute(&[InsertEdgeWith(1, 2, 5), InsertEdgeWith(2, 3, 70)])?;
    /// assert_eq!(graph.iter_edges().max_by_key(|&(_, _, value)| value), Some((2, 3, 70)));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn iter_edges(&mut self) -> Edges<'_, 'g> {
        let is_undirected = self.config().endpoints() == Endpoints::Undirected;
        Edges { sources: self.iter_vertices(), is_undirected, targets: None }
    }

    /// The vertex that follows `after`, or the first for `None`, in the order of
    /// [`Handle::iter_vertices`]. That order is fixed for each graph and gives every key a place, so
    /// `after` need not be a vertex.
    ///
    /// It borrows nothing, so a loop can change the graph. A loop that passes each result back takes
    /// time linear in the vertex capacity. Passing `None` each time searches from the start each time.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticDiGraph};
    /// # static GRAPH: StaticDiGraph<8, 8, 1> = StaticDiGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertVertex(3)])?;
    /// let mut after = None;
    /// while let Some(v) = graph.next_vertex(after) {
    ///     graph.remove_vertex(v);
    ///     after = Some(v);
    /// }
    /// assert_eq!(graph.vertex_count()?, 0);
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn next_vertex(&mut self, after: Option<u32>) -> Option<u32> {
        let layout = self.worker.memory().layout();
        let mut cursor = match after {
            Some(key) => VertexCursor::after(layout, key),
            None => VertexCursor::new(layout),
        };
        cursor.next(&mut Store::new(&mut self.worker)).ok()?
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

    #[inline]
    fn iter_list(&mut self, v: u32, kind: ListKind) -> Neighbors<'_, 'g> {
        Neighbors { store: Store::new(&mut self.worker), cursor: NeighborCursor::new(v, kind, 0) }
    }
}

/// The iterator of [`Handle::iter_neighbors`] and [`Handle::iter_in_neighbors`].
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

/// The iterator of [`Handle::iter_edges`].
pub struct Edges<'a, 'g> {
    sources: Vertices<'a, 'g>,
    is_undirected: bool,
    /// What is left of the latest source's edges.
    targets: Option<NeighborCursor>,
}

impl Iterator for Edges<'_, '_> {
    type Item = (u32, u32, u32);

    fn next(&mut self) -> Option<(u32, u32, u32)> {
        loop {
            if let Some(targets) = &mut self.targets
                && let Some((w, value)) = targets.next(&mut self.sources.store)
            {
                return Some((targets.vertex(), w, value));
            }
            let v = self.sources.next()?;
            let least_target = if self.is_undirected { v } else { 0 };
            self.targets = Some(NeighborCursor::new(v, ListKind::Out, least_target));
        }
    }
}

impl FusedIterator for Edges<'_, '_> {}

impl fmt::Debug for Edges<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Edges").finish_non_exhaustive()
    }
}
