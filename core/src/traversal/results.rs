//! What traversals return. All of it borrows from the caller's words.

use core::iter::{self, FusedIterator};
use core::{fmt, slice};

use super::breadth::DEPTH;
use super::dijkstra::{NEXT_CHEAPEST, cost_of};
use super::table::{KEY, PARENT, Row};

/// A cheapest path, from [`Handle::shortest_path`](crate::Handle::shortest_path). It is displayed
/// as `1 -> 2 -> 3`.
///
/// ```
/// # use txgraph::{Op::*, StaticGraph, traversal_words};
/// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
/// # let (mut graph, mut scratch) = (GRAPH.handle()?, [0; traversal_words(8)]);
/// graph.execute(&[InsertVertex(1), InsertEdgeWith(1, 2, 5)])?;
/// let path = graph.shortest_path(1, 2, &mut scratch)?.unwrap();
/// assert_eq!(format!("{path} costs {}", path.cost()), "1 -> 2 costs 5");
/// # Ok::<(), txgraph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path<'s> {
    vertices: &'s [u32],
    cost: u64,
}

impl<'s> Path<'s> {
    pub(super) fn new(work: &'s [u32], (len, cost): (usize, u64)) -> Self {
        Self { vertices: &work[..len], cost }
    }

    /// The vertices from the start to the goal, both included.
    pub fn vertices(&self) -> &'s [u32] {
        self.vertices
    }

    /// The sum of the edges' values.
    pub fn cost(&self) -> u64 {
        self.cost
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arrows = iter::once("").chain(iter::repeat(" -> "));
        arrows.zip(self.vertices).try_for_each(|(arrow, v)| write!(f, "{arrow}{v}"))
    }
}

/// A cycle. It is displayed as `1 -> 2 -> 3 -> 1`.
///
/// Its edges may have gone by the time that the call returns. To get their values as well, search in
/// a [closure](crate::Handle::transact), and read them there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle<'s> {
    vertices: &'s [u32],
}

impl<'s> Cycle<'s> {
    pub(super) fn new(work: &'s [u32], len: usize) -> Self {
        Self { vertices: &work[..len] }
    }

    /// Its vertices, once each. Each has an edge to the next, and the last to the first.
    pub fn vertices(&self) -> &'s [u32] {
        self.vertices
    }
}

impl fmt::Display for Cycle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.vertices.iter().try_for_each(|v| write!(f, "{v} -> "))?;
        self.vertices.first().map_or(Ok(()), |first| write!(f, "{first}"))
    }
}

impl core::error::Error for Cycle<'_> {}

/// The result of
/// [`Handle::strongly_connected_components`](crate::Handle::strongly_connected_components).
#[derive(Clone, Copy)]
pub struct Components<'s> {
    /// Each component's size, followed by its vertices.
    words: &'s [u32],
}

impl<'s> Components<'s> {
    pub(super) fn new(work: &'s [u32], len: usize) -> Self {
        Self { words: &work[..len] }
    }

    /// The components, in an order in which each edge between two of them leads forwards. The
    /// vertices within one are in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &'s [u32]> + Clone + use<'s> {
        let mut rest = self.words;
        iter::from_fn(move || {
            let size = *rest.split_off_first()?;
            rest.split_off(..size as usize)
        })
    }
}

impl fmt::Debug for Components<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The outcome of [`Handle::insert_edge_acyclic`](crate::Handle::insert_edge_acyclic).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "the edge may have been refused"]
#[non_exhaustive]
pub enum AcyclicInsert<'s> {
    /// The edge was added.
    Inserted,
    /// The edge was there already, whether or not it is on a cycle. Nothing changed.
    AlreadyPresent,
    /// The edge would have closed this cycle, which starts with it. Nothing changed.
    Refused(Cycle<'s>),
}

/// The `(vertex, depth)` pairs of a finished [`Handle::breadth_first`](crate::Handle::breadth_first).
#[derive(Clone)]
pub struct BreadthFirst<'s> {
    rows: slice::Iter<'s, Row>,
}

impl<'s> BreadthFirst<'s> {
    pub(super) fn new(work: &'s [u32], len: usize) -> Self {
        Self { rows: work.as_chunks().0[..len].iter() }
    }
}

fn visit(row: &Row) -> (u32, u32) {
    (row[KEY], row[DEPTH])
}

impl Iterator for BreadthFirst<'_> {
    type Item = (u32, u32);

    fn next(&mut self) -> Option<(u32, u32)> {
        self.rows.next().map(visit)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rows.size_hint()
    }
}

impl DoubleEndedIterator for BreadthFirst<'_> {
    fn next_back(&mut self) -> Option<(u32, u32)> {
        self.rows.next_back().map(visit)
    }
}

impl ExactSizeIterator for BreadthFirst<'_> {}

impl FusedIterator for BreadthFirst<'_> {}

impl fmt::Debug for BreadthFirst<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// The `(vertex, parent, cost)` triples of a finished
/// [`Handle::shortest_path_tree`](crate::Handle::shortest_path_tree), cheapest first.
#[derive(Clone)]
pub struct ShortestPathTree<'s> {
    rows: &'s [Row],
    next: u32,
}

impl<'s> ShortestPathTree<'s> {
    pub(super) fn new(work: &'s [u32]) -> Self {
        Self { rows: work.as_chunks().0, next: 0 }
    }
}

impl Iterator for ShortestPathTree<'_> {
    type Item = (u32, u32, u64);

    fn next(&mut self) -> Option<(u32, u32, u64)> {
        let row = self.rows.get(self.next as usize)?;
        self.next = row[NEXT_CHEAPEST];
        Some((row[KEY], self.rows[row[PARENT] as usize][KEY], cost_of(row)))
    }
}

impl FusedIterator for ShortestPathTree<'_> {}

impl fmt::Debug for ShortestPathTree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
