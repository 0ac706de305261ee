//! Iterators that writers cannot starve, and that are not snapshots.

use core::fmt;
use core::iter::FusedIterator;

use crate::Handle;
use crate::engine::{Conflict, Cursor, Store, VertexCursor};
use crate::vertex_list::{Part, Vertex};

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
        let cursor = Cursor::new(Vertex::NONE.list(Part::Out), Some(0));
        Neighbors { store: Store::new(&mut self.agent), vertex: v, cursor, may_dangle: None }
    }

    /// The vertices, in no particular order. A whole pass takes time linear in the vertex capacity.
    pub fn iter_vertices(&mut self) -> Vertices<'_, 'g> {
        let store = Store::new(&mut self.agent);
        Vertices { cursor: VertexCursor::new(&store), store }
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
        let mut cursor = VertexCursor::new(&Store::new(&mut self.agent));
        while let Ok(Some(v)) = cursor.next(&mut Store::new(&mut self.agent)) {
            self.remove_vertex(v);
        }
    }
}

/// The iterator of [`Handle::iter_neighbors`].
pub struct Neighbors<'a, 'g> {
    store: Store<'a, 'g>,
    vertex: u32,
    cursor: Cursor<'g>,
    /// Whether each half's mirror must be looked up. `None` until the vertex has been found.
    may_dangle: Option<bool>,
}

impl Neighbors<'_, '_> {
    #[inline(never)]
    fn next_slowly(&mut self) -> Option<(u32, u32)> {
        loop {
            match self.try_next() {
                Ok(next) => return next,
                Err(Conflict) => self.may_dangle = None,
            }
        }
    }

    #[inline(always)]
    fn try_next(&mut self) -> Result<Option<(u32, u32)>, Conflict> {
        let (v, endpoints) = (self.vertex, self.store.memory().layout.endpoints());
        if self.may_dangle.is_none() {
            let vertex = self.store.vertex(v)?;
            self.may_dangle = Some(endpoints.are_checked() && self.store.may_dangle());
            self.cursor.move_to(vertex.is_stored().then(|| vertex.list(Part::Out)));
        }
        while let Some((key, value)) = self.cursor.next(&mut self.store)? {
            let value = match Part::Out.mirror(endpoints, v, key) {
                Some(mirror) if self.may_dangle == Some(true) => {
                    self.store.mirror(v, mirror, key)?
                }
                _ => Some(value),
            };
            if let Some(value) = value {
                return Ok(Some((key, value)));
            }
        }
        Ok(None)
    }
}

impl Iterator for Neighbors<'_, '_> {
    type Item = (u32, u32);

    #[inline]
    fn next(&mut self) -> Option<(u32, u32)> {
        if self.may_dangle == Some(false)
            && let Some(next) = self.cursor.next_in_run()
        {
            return Some(next);
        }
        self.next_slowly()
    }
}

impl FusedIterator for Neighbors<'_, '_> {}

impl fmt::Debug for Neighbors<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Neighbors").field("vertex", &self.vertex).finish_non_exhaustive()
    }
}

/// The iterator of [`Handle::iter_vertices`].
pub struct Vertices<'a, 'g> {
    store: Store<'a, 'g>,
    cursor: VertexCursor<'g>,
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
