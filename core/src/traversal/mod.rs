//! Traversals, each true at one instant.
//!
//! A search scans each vertex that it meets once, and its reads are validated together at the end.
//! Until then it may see a mixed state, so none relies on the graph's shape: its own table keeps it
//! from scanning a vertex twice, and it ends when that table is full.

mod breadth;
mod depth;
mod dijkstra;
mod results;
mod table;
mod transaction;

pub use results::{AcyclicInsert, BreadthFirst, Cycle, Path};

use self::table::ROW_WORDS;
use crate::{Error, Handle, Transaction};

/// A scan reads the vertex, its list's change counter and the count of deleted vertices, and a read
/// takes two words.
const READ_WORDS: usize = 6;
const WORDS_PER_VERTEX: usize = ROW_WORDS + READ_WORDS;

/// The scratch words that suffice for any traversal that meets up to this many vertices, however
/// many edges they have.
///
/// The graph's vertex capacity is always enough, except that with unchecked endpoints the targets
/// that are not vertices count too. The words need no clearing, and a call takes no longer for
/// having more of them.
///
/// ```
/// let mut scratch = [0; txgraph::traversal_words(32)];
/// assert!(size_of_val(&scratch) < 2048);
/// ```
pub const fn traversal_words(vertices: usize) -> usize {
    // One more, for the reads of the start vertex or of the edge to insert.
    vertices.saturating_add(1).saturating_mul(WORDS_PER_VERTEX)
}

/// Traversals. Each is true at one instant of its call, and starts again if a vertex that it has
/// scanned changes, so writers can starve it: see [`Handle::set_attempt_limit`].
///
/// [`traversal_words`] gives the size of `scratch`, and results borrow from it. Besides the errors
/// that it names, any of them can fail with `ScratchTooSmall` or `TooManyAttempts`.
///
/// With unchecked endpoints, an edge's target that is not a vertex is treated as one with no edges:
/// it can be reached, and it appears in paths and orders.
impl<'g> Handle<'g> {
    /// Whether a path leads from `from` to `to`. A vertex reaches itself.
    ///
    /// The search is breadth-first and ends when it meets `to`.
    ///
    /// # Errors
    ///
    /// `VertexMissing` if `from` is missing. A missing `to` is no error.
    pub fn reachable(&mut self, from: u32, to: u32, scratch: &mut [u32]) -> Result<bool, Error> {
        self.traverse(scratch, |tx, work| tx.reachable(from, to, work))
    }

    /// All that `from` reaches, nearest first, each with its distance in edges. It starts with
    /// `(from, 0)`, and takes each vertex's neighbours in ascending order.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph, traversal_words};
    /// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    /// # let (mut graph, mut scratch) = (GRAPH.handle()?, [0; traversal_words(8)]);
    /// graph.execute(&[InsertVertex(1), InsertVertex(2), InsertEdge(1, 2), InsertEdge(2, 7)])?;
    /// assert!(graph.breadth_first(1, &mut scratch)?.eq([(1, 0), (2, 1), (7, 2)]));
    /// # Ok::<(), Box<dyn core::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `VertexMissing`.
    pub fn breadth_first<'s>(
        &mut self,
        from: u32,
        scratch: &'s mut [u32],
    ) -> Result<BreadthFirst<'s>, Error> {
        let len = self.traverse(scratch, |tx, work| tx.visit_all(from, work))?;
        Ok(BreadthFirst::new(scratch, len))
    }

    /// A path with the smallest sum of edge values, if `to` can be reached. From a vertex to itself,
    /// that is the vertex alone, at no cost.
    ///
    /// This is Dijkstra's algorithm. It scans only vertices that cost no more than `to`.
    ///
    /// # Errors
    ///
    /// `VertexMissing` if `from` is missing. A missing `to` is no error.
    pub fn shortest_path<'s>(
        &mut self,
        from: u32,
        to: u32,
        scratch: &'s mut [u32],
    ) -> Result<Option<Path<'s>>, Error> {
        let found = self.traverse(scratch, |tx, work| tx.find_path(from, to, work))?;
        Ok(found.map(|found| Path::new(scratch, found)))
    }

    /// Some cycle, if the graph has one. A self-loop is a cycle. No cycle uses an edge twice, so in
    /// an undirected graph any other has at least three vertices.
    ///
    /// It meets every vertex, and takes time linear in the vertex capacity and the number of edges.
    pub fn find_cycle<'s>(&mut self, scratch: &'s mut [u32]) -> Result<Option<Cycle<'s>>, Error> {
        Ok(self.traverse(scratch, |tx, work| tx.search_all(work))?.lend(scratch).err())
    }

    /// All vertices, in some order in which every edge leads forwards, or else a cycle that rules
    /// such an order out. It costs as much as [`Handle::find_cycle`].
    ///
    /// # Errors
    ///
    /// `Unsupported` in an undirected graph.
    pub fn topological_order<'s>(
        &mut self,
        scratch: &'s mut [u32],
    ) -> Result<Result<&'s [u32], Cycle<'s>>, Error> {
        Ok(self.traverse(scratch, |tx, work| tx.order_all(work))?.lend(scratch))
    }

    /// Adds v→w unless it would be on a [cycle](Handle::find_cycle), in one transaction. A refusal
    /// names a cycle with the fewest edges, as `[v, w, ..]`, or `[v]` for a self-loop.
    ///
    /// It meets only what `w` reaches, and does not mind cycles that are there already.
    ///
    /// # Errors
    ///
    /// `VertexMissing` as for [`Handle::insert_edge`], or `EdgesFull` if the edge is not refused.
    pub fn insert_edge_acyclic<'s>(
        &mut self,
        v: u32,
        w: u32,
        scratch: &'s mut [u32],
    ) -> Result<AcyclicInsert<'s>, Error> {
        Ok(self.traverse(scratch, |tx, work| tx.insert_unless_cyclic(v, w, work))?.lend(scratch))
    }

    /// Runs a transaction with the start of `scratch` as its work area, and the rest for its reads.
    fn traverse<T>(
        &mut self,
        scratch: &mut [u32],
        mut search: impl FnMut(&mut Transaction<'_, 'g>, &mut [u32]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (work, reads) = scratch.split_at_mut(scratch.len() / WORDS_PER_VERTEX * ROW_WORDS);
        self.transact(reads, |tx| search(tx, work))
    }
}
