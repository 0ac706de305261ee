//! Many ops, each as a transaction of its own.

use core::fmt;
use core::iter::FusedIterator;
use core::slice;

use crate::engine::prefetch;
use crate::{Abort, Handle, Op};

impl<'g> Handle<'g> {
    /// Runs each op as a transaction of its own, in order, as the iterator advances.
    ///
    /// The outcomes are those of one [`Handle::execute`] for each op. But on x86-64 it looks ahead,
    /// and overlaps the cache misses of neighbouring ops, which is faster in a large graph.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph};
    /// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// let ops = [InsertVertex(1), InsertEdge(1, 2), InsertEdge(1, 2), InsertEdge(1, 3)];
    /// let committed = graph.execute_each(&ops).filter(Result::is_ok).count();
    /// assert_eq!(committed, 3); // the repeat aborts, and the next op still runs
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn execute_each<'a>(&'a mut self, ops: &'a [Op]) -> ExecuteEach<'a, 'g> {
        ExecuteEach { handle: self, ops, prefetched: 0 }
    }
}

/// The iterator of [`Handle::execute_each`].
#[must_use = "an op runs only when the iterator comes to it"]
pub struct ExecuteEach<'a, 'g> {
    handle: &'a mut Handle<'g>,
    /// Those that are left.
    ops: &'a [Op],
    /// How many of them have been prefetched for.
    prefetched: usize,
}

impl Iterator for ExecuteEach<'_, '_> {
    type Item = Result<(), Abort>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (op, rest) = self.ops.split_first()?;
        if self.prefetched == 0 {
            prefetch::for_ops(self.handle.worker.memory(), self.ops);
            self.prefetched = prefetch::BATCH;
        }
        self.prefetched -= 1;
        self.ops = rest;
        Some(self.handle.execute(slice::from_ref(op)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.ops.len(), Some(self.ops.len()))
    }
}

impl ExactSizeIterator for ExecuteEach<'_, '_> {}

impl FusedIterator for ExecuteEach<'_, '_> {}

impl fmt::Debug for ExecuteEach<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExecuteEach").field("ops", &self.ops).finish_non_exhaustive()
    }
}
