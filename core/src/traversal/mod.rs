//! Traversals, each true at one instant.
//!
//! A search scans each vertex that it meets once, and its reads are validated together at the end.
//! Until then it may see a mixed state, so none relies on the graph's shape: its own table keeps it
//! from scanning a vertex twice, and it ends when that table is full.

mod breadth;
mod components;
mod depth;
mod dijkstra;
mod repair;
mod results;
mod stack;
mod table;
mod transaction;

pub use results::{AcyclicInsert, BreadthFirst, Components, Cycle, Path, ShortestPathTree};

use self::repair::Question;
use self::table::ROW_WORDS;
use self::transaction::Verdict;
use crate::engine::{Attempt, Retry, SEARCH_READ, Scratch, Stop};
use crate::vertex_list::ListKind;
use crate::{Error, Handle, Transaction};

const WORDS_PER_VERTEX: usize = ROW_WORDS + SEARCH_READ;

/// From this many reads on, a search looks for writes each time that they have doubled.
const LONG_SEARCH: u32 = 64;

/// The scratch words that suffice for any traversal that meets up to this many vertices, however
/// many edges they have.
///
/// The graph's vertex capacity is always enough, except that with unchecked endpoints the targets
/// that are not vertices count too. The words need no clearing, and a call takes no longer for
/// having more of them. [`Config::scratch_words`](crate::Config::scratch_words) works this out.
///
/// ```
/// let mut scratch = [0; txgraph::traversal_words(32)];
/// assert!(size_of_val(&scratch) < 2048);
/// ```
pub const fn traversal_words(vertices: usize) -> usize {
    // One more, for the reads of the start vertex or of the edge to insert.
    vertices.saturating_add(1).saturating_mul(WORDS_PER_VERTEX)
}

/// Traversals. Each is true at one instant of its call. In a graph without history, writers can
/// starve it: see [Consistency](crate#consistency).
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
        Ok(matches!(self.answer(scratch, Question::Reachable { from, to })?, Verdict::Refused(_)))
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
        let len = self.traverse(scratch, |tx, work| tx.visit_all(from, ListKind::Out, work))?;
        Ok(BreadthFirst::new(scratch, len))
    }

    /// All that reaches `to`: [`Handle::breadth_first`], against the edges.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph, endpoints::Directed, traversal_words};
    /// # static GRAPH: StaticGraph<8, 8, 1, Directed> = StaticGraph::new();
    /// # let (mut graph, mut scratch) = (GRAPH.handle()?, [0; traversal_words(8)]);
    /// # graph.execute(&[InsertVertex(1), InsertVertex(2), InsertVertex(3)])?;
    /// graph.execute(&[InsertEdge(1, 2), InsertEdge(2, 3)])?;
    /// assert!(graph.breadth_first_incoming(3, &mut scratch)?.eq([(3, 0), (2, 1), (1, 2)]));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `VertexMissing`, or `Unsupported` with unchecked endpoints.
    pub fn breadth_first_incoming<'s>(
        &mut self,
        to: u32,
        scratch: &'s mut [u32],
    ) -> Result<BreadthFirst<'s>, Error> {
        let len = self.traverse(scratch, |tx, work| tx.visit_all(to, tx.incoming()?, work))?;
        Ok(BreadthFirst::new(scratch, len))
    }

    /// A path with the smallest sum of edge values, if `to` can be reached. Among such paths it is
    /// one with the fewest edges, so edges need no values. From a vertex to itself, it is the vertex
    /// alone, at no cost.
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
        let found = self.traverse(scratch, |tx, work| tx.find_path(from, Some(to), work))?;
        Ok(found.map(|found| Path::new(scratch, found)))
    }

    /// All that `from` reaches, cheapest first, each with the vertex before it on a cheapest path
    /// and that path's cost. Among the cheapest paths, that is one with the fewest edges. It starts
    /// with `(from, from, 0)`.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph, traversal_words};
    /// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    /// # let (mut graph, mut scratch) = (GRAPH.handle()?, [0; traversal_words(8)]);
    /// # graph.execute(&[InsertVertex(1), InsertVertex(2)])?;
    /// graph.execute(&[InsertEdgeWith(1, 2, 5), InsertEdgeWith(2, 3, 5), InsertEdgeWith(1, 3, 20)])?;
    /// let routes = graph.shortest_path_tree(1, &mut scratch)?;
    /// assert!(routes.eq([(1, 1, 0), (2, 1, 5), (3, 2, 10)])); // vertex, parent, cost
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `VertexMissing`.
    pub fn shortest_path_tree<'s>(
        &mut self,
        from: u32,
        scratch: &'s mut [u32],
    ) -> Result<ShortestPathTree<'s>, Error> {
        self.traverse(scratch, |tx, work| tx.find_path(from, None, work))?;
        Ok(ShortestPathTree::new(scratch))
    }

    /// Some cycle, if the graph has one. A self-loop is a cycle. No cycle uses an edge twice, so in
    /// an undirected graph any other has at least three vertices.
    ///
    /// It meets every vertex, and takes time linear in the vertex capacity and the number of edges.
    pub fn find_cycle<'s>(&mut self, scratch: &'s mut [u32]) -> Result<Option<Cycle<'s>>, Error> {
        Ok(self.traverse(scratch, |tx, work| tx.search_all(work))?.lend(scratch).err())
    }

    /// All vertices, in an order in which every edge leads forwards, or else a cycle that rules
    /// such an order out. It costs as much as [`Handle::find_cycle`], and a sort of the vertices.
    ///
    /// The result depends only on the vertices and edges, and not on the graph's capacity or on the
    /// order in which they were inserted.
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

    /// Divides the vertices into components: the largest sets in which each vertex reaches every
    /// other. In an undirected graph these are the connected components.
    ///
    /// A vertex is on a cycle of a directed graph if its component has other vertices, or if it has a
    /// self-loop. So in a wait-for graph one call finds every deadlock. It takes time linear in the
    /// vertex capacity and the number of edges.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticDiGraph, traversal_words};
    /// # static GRAPH: StaticDiGraph<8, 8, 1> = StaticDiGraph::new();
    /// # let (mut graph, mut scratch) = (GRAPH.handle()?, [0; traversal_words(8)]);
    /// # graph.execute(&[InsertVertex(1), InsertVertex(2), InsertVertex(3)])?;
    /// graph.execute(&[InsertEdge(1, 2), InsertEdge(2, 3), InsertEdge(3, 2)])?;
    /// let components = graph.strongly_connected_components(&mut scratch)?;
    /// assert!(components.iter().map(<[u32]>::len).eq([1, 2])); // 1 waits for a deadlocked pair
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn strongly_connected_components<'s>(
        &mut self,
        scratch: &'s mut [u32],
    ) -> Result<Components<'s>, Error> {
        let len = self.traverse(scratch, |tx, work| tx.find_components(work))?;
        Ok(Components::new(scratch, len))
    }

    /// Adds v→w with value 0 unless it would be on a [cycle](Handle::find_cycle), in one transaction.
    /// A refusal names a cycle with the fewest edges, as `[v, w, ..]`, or `[v]` for a self-loop.
    ///
    /// It needs scratch space only for what `w` reaches, and does not mind cycles that are there
    /// already. With checked endpoints it also searches back from `v`, and ends with whichever
    /// search is the shorter.
    ///
    /// **With the default endpoints, deleting a vertex leaves the edges that lead to it.** If its key
    /// is then reused, say for a new task, those edges can give a false deadlock. Declare such a
    /// graph [`Directed`](crate::Endpoints::Directed).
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
        self.insert_edge_acyclic_with(v, w, 0, scratch)
    }

    /// [`Handle::insert_edge_acyclic`], with a value for the new edge. An edge that was there already
    /// keeps its value.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticDiGraph, traversal_words};
    /// # static GRAPH: StaticDiGraph<8, 8, 1> = StaticDiGraph::new();
    /// # let (mut graph, mut scratch) = (GRAPH.handle()?, [0; traversal_words(8)]);
    /// # graph.execute(&[InsertVertex(1), InsertVertex(2)])?;
    /// // Task 1 waits for task 2, which holds lock 70.
    /// let outcome = graph.insert_edge_acyclic_with(1, 2, 70, &mut scratch)?;
    /// assert_eq!(outcome, txgraph::AcyclicInsert::Inserted);
    /// assert_eq!(graph.edge_value(1, 2), Some(70));
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As `insert_edge_acyclic`.
    pub fn insert_edge_acyclic_with<'s>(
        &mut self,
        v: u32,
        w: u32,
        value: u32,
        scratch: &'s mut [u32],
    ) -> Result<AcyclicInsert<'s>, Error> {
        Ok(self.answer(scratch, Question::Insert { v, w, value })?.lend(scratch))
    }

    fn traverse<T>(
        &mut self,
        scratch: &mut [u32],
        mut search: impl FnMut(&mut Transaction<'_, 'g>, &mut [u32]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (work, reads) = divide(scratch);
        self.run(reads, |tx| search(tx, work))
    }

    fn answer(&mut self, scratch: &mut [u32], question: Question) -> Result<Verdict, Error> {
        let ((work, reads), retry) = (divide(scratch), Retry::new(self.worker.attempt_limit));
        repair::answer(&mut Attempt::new(&mut self.worker, reads), retry, work, question)
    }
}

/// A work area, and the rest for reads.
fn divide(scratch: &mut [u32]) -> (&mut [u32], Scratch<'_>) {
    let (work, reads) = scratch.split_at_mut(scratch.len() / WORDS_PER_VERTEX * ROW_WORDS);
    (work, Scratch::of_search(reads))
}

/// Scans one vertex. A long search that writers have overtaken finds out early.
#[inline]
fn expand(
    attempt: &mut Attempt<'_, '_>,
    v: u32,
    kind: ListKind,
    visit: &mut dyn FnMut(u32, u32) -> bool,
) -> Result<(), Stop> {
    if attempt.reads() >= LONG_SEARCH && attempt.reads().is_power_of_two() {
        attempt.revalidate()?;
    }
    attempt.scan(v, kind, 0, visit).map(drop)
}
