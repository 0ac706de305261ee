//! Iterators that writers cannot starve, and that are not snapshots.

use core::fmt;
use core::iter::FusedIterator;

use crate::Handle;
use crate::engine::{Attempt, NeighborScan, Stop, VertexScan, Worker};
use crate::vertex_list::Part;

/// Weakly consistent iterators. They yield, once each, everything that is in the graph throughout
/// the iteration, and nothing that was absent throughout. The rest may or may not appear. They need
/// no buffer, pin no memory, and never go back to the start.
impl<'g> Handle<'g> {
    /// The targets of `v`'s edges in ascending order, each with a value that the edge had.
    /// It ends if it finds `v` missing.
    pub fn iter_neighbors(&mut self, v: u32) -> Neighbors<'_, 'g> {
        Neighbors { worker: &mut self.worker, vertex: v, from: Some(0), scan: None }
    }

    /// The vertices, in no particular order. A whole pass takes time linear in the vertex capacity.
    pub fn iter_vertices(&mut self) -> Vertices<'_, 'g> {
        let attempt = Attempt::new(&mut self.worker, &mut [], false);
        Vertices { scan: attempt.scan_vertices(), attempt }
    }
}

/// The iterator of [`Handle::iter_neighbors`].
pub struct Neighbors<'a, 'g> {
    worker: &'a mut Worker<'g>,
    vertex: u32,
    /// The smallest key not yet passed, until the end.
    from: Option<u32>,
    scan: Option<NeighborScan>,
}

impl Neighbors<'_, '_> {
    #[inline]
    fn try_next(&mut self, from: u32) -> Result<Option<(u32, u32)>, Stop> {
        let mut attempt = Attempt::new(self.worker, &mut [], false);
        if self.scan.is_none() {
            self.scan = attempt.scan_neighbors(self.vertex, Part::Out, from)?;
        }
        self.scan.as_mut().map_or(Ok(None), |scan| attempt.next_neighbor(scan))
    }
}

impl Iterator for Neighbors<'_, '_> {
    type Item = (u32, u32);

    fn next(&mut self) -> Option<(u32, u32)> {
        loop {
            if let Ok(next) = self.try_next(self.from?) {
                self.from = next.and_then(|(key, _)| key.checked_add(1));
                return next;
            }
            self.scan = None;
        }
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
    attempt: Attempt<'a, 'g>,
    scan: VertexScan,
}

impl Iterator for Vertices<'_, '_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        self.attempt.next_vertex(&mut self.scan)
    }
}

impl FusedIterator for Vertices<'_, '_> {}

impl fmt::Debug for Vertices<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Vertices").finish_non_exhaustive()
    }
}
