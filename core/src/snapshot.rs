//! Lists and counts that are true at one instant.

use crate::engine::{self, Attempt, Retry, Scratch, lone_read};
use crate::ledger::Resource;
use crate::sort::sort;
use crate::vertex_list::ListKind;
use crate::{Endpoints, Error, Handle, Reason, Transaction};

/// Snapshots. Each is true at one instant of its call. In a graph without history, writers can
/// starve it: see [Consistency](crate#consistency).
impl Handle<'_> {
    /// The targets of `v`'s edges in ascending order, each with the edge's value.
    ///
    /// # Errors
    ///
    /// `VertexMissing`, or `ScratchTooSmall` if `out` is shorter than the degree.
    pub fn neighbors<'o>(
        &mut self,
        v: u32,
        out: &'o mut [(u32, u32)],
    ) -> Result<&'o [(u32, u32)], Error> {
        let len = self.list(v, ListKind::Out, out)?;
        out.get(..len).ok_or(Error::ScratchTooSmall)
    }

    /// The sources of the edges into `v`, as [`Handle::neighbors`] gives the targets.
    ///
    /// # Errors
    ///
    /// As `neighbors`, and `Unsupported` with unchecked endpoints.
    pub fn in_neighbors<'o>(
        &mut self,
        v: u32,
        out: &'o mut [(u32, u32)],
    ) -> Result<&'o [(u32, u32)], Error> {
        let len = self.list(v, incoming(self.config().endpoints())?, out)?;
        out.get(..len).ok_or(Error::ScratchTooSmall)
    }

    /// The least target of `v`'s edges that is at least `from`, and the edge's value. A missing `v`
    /// has none. It borrows nothing, so a loop can change the graph, and it never gives up.
    ///
    /// ```
    /// # use txgraph::{Op::*, StaticGraph};
    /// # static GRAPH: StaticGraph<8, 8, 1> = StaticGraph::new();
    /// # let mut graph = GRAPH.handle()?;
    /// graph.execute(&[InsertVertex(1), InsertEdge(1, 4), InsertEdgeWith(1, 9, 70)])?;
    /// assert_eq!(graph.next_neighbor(1, 5), Some((9, 70)));
    ///
    /// while let Some((w, _)) = graph.next_neighbor(1, 0) {
    ///     graph.remove_edge(1, w);
    /// }
    /// # Ok::<(), txgraph::Error>(())
    /// ```
    pub fn next_neighbor(&mut self, v: u32, from: u32) -> Option<(u32, u32)> {
        let limit = self.worker.attempt_limit.take();
        let next = self.transact(&mut [], |tx| tx.next_neighbor(v, from));
        self.worker.attempt_limit = limit;
        next.ok()?
    }

    /// The number of `v`'s [neighbours](Handle::neighbors), in time linear in it.
    ///
    /// # Errors
    ///
    /// `VertexMissing`.
    pub fn degree(&mut self, v: u32) -> Result<usize, Error> {
        self.list(v, ListKind::Out, &mut [])
    }

    /// The number of `v`'s [incoming neighbours](Handle::in_neighbors), in time linear in it.
    ///
    /// # Errors
    ///
    /// `VertexMissing`, or `Unsupported` with unchecked endpoints.
    pub fn in_degree(&mut self, v: u32) -> Result<usize, Error> {
        self.list(v, incoming(self.config().endpoints())?, &mut [])
    }

    /// All vertices in ascending order. Takes time linear in the vertex capacity, and a sort.
    ///
    /// # Errors
    ///
    /// `ScratchTooSmall` if they do not fit in `out`.
    pub fn vertices<'o>(&mut self, out: &'o mut [u32]) -> Result<&'o [u32], Error> {
        let len = self.transact(&mut [], |tx| Ok(tx.vertices(out)?.len()))?;
        Ok(&out[..len])
    }

    /// The number of vertices, in time linear in the number of handles. Any writer restarts it.
    /// With history, if writers never pause, it counts the vertices of one instant one by one.
    ///
    /// # Errors
    ///
    /// Only `TooManyAttempts`.
    pub fn vertex_count(&mut self) -> Result<usize, Error> {
        self.count(Resource::Vertices)
    }

    /// The number of edges, like [`Handle::vertex_count`]. It first helps to free the edges of any
    /// vertex that is being deleted.
    ///
    /// # Errors
    ///
    /// Only `TooManyAttempts`.
    pub fn edge_count(&mut self) -> Result<usize, Error> {
        self.count(Resource::Edges)
    }

    fn count(&mut self, resource: Resource) -> Result<usize, Error> {
        let mut retry = Retry::new(self.worker.attempt_limit);
        let attempt = &mut Attempt::new(&mut self.worker, Scratch::none());
        loop {
            match engine::count(attempt, resource) {
                Ok(count) => return Ok(count),
                Err(stop) => retry.after(stop, attempt)?,
            }
        }
    }

    /// Counts all neighbours, and writes as many as fit.
    fn list(&mut self, v: u32, kind: ListKind, out: &mut [(u32, u32)]) -> Result<usize, Error> {
        match lone_read::neighbors(&mut self.worker, v, kind, out) {
            Some(len) => Ok(len),
            None => self.transact(&mut [], |tx| tx.list(v, kind, out)),
        }
    }
}

impl Transaction<'_, '_> {
    /// As [`Handle::neighbors`].
    pub fn neighbors<'o>(
        &mut self,
        v: u32,
        out: &'o mut [(u32, u32)],
    ) -> Result<&'o [(u32, u32)], Error> {
        let len = self.list(v, ListKind::Out, out)?;
        out.get(..len).ok_or(Error::ScratchTooSmall)
    }

    /// As [`Handle::in_neighbors`].
    pub fn in_neighbors<'o>(
        &mut self,
        v: u32,
        out: &'o mut [(u32, u32)],
    ) -> Result<&'o [(u32, u32)], Error> {
        let len = self.list(v, self.incoming()?, out)?;
        out.get(..len).ok_or(Error::ScratchTooSmall)
    }

    /// As [`Handle::next_neighbor`]. It relies on all of `v`'s edges.
    pub fn next_neighbor(&mut self, v: u32, from: u32) -> Result<Option<(u32, u32)>, Error> {
        let mut next = None;
        let visit = &mut |key, value| next.replace((key, value)).is_some();
        self.observe(|attempt| attempt.scan(v, ListKind::Out, from, visit))?;
        Ok(next)
    }

    /// As [`Handle::degree`].
    pub fn degree(&mut self, v: u32) -> Result<usize, Error> {
        self.list(v, ListKind::Out, &mut [])
    }

    /// As [`Handle::in_degree`].
    pub fn in_degree(&mut self, v: u32) -> Result<usize, Error> {
        self.list(v, self.incoming()?, &mut [])
    }

    /// As [`Handle::vertices`].
    pub fn vertices<'o>(&mut self, out: &'o mut [u32]) -> Result<&'o [u32], Error> {
        let mut len = 0;
        self.observe(|attempt| attempt.scan_vertices(&mut |v| append(out, &mut len, v)))?;
        let vertices = out.get_mut(..len).ok_or(Error::ScratchTooSmall)?;
        sort(vertices);
        Ok(vertices)
    }

    pub(crate) fn incoming(&self) -> Result<ListKind, Error> {
        incoming(self.endpoints())
    }

    /// Counts all neighbours, and writes as many as fit.
    fn list(&mut self, v: u32, kind: ListKind, out: &mut [(u32, u32)]) -> Result<usize, Error> {
        let mut len = 0;
        let visit = &mut |key, value| {
            append(out, &mut len, (key, value));
            true
        };
        let is_present = self.observe(|attempt| attempt.scan(v, kind, 0, visit))?;
        if is_present { Ok(len) } else { Err(Reason::VertexMissing.into()) }
    }
}

fn incoming(endpoints: Endpoints) -> Result<ListKind, Error> {
    ListKind::incoming(endpoints).ok_or(Error::Unsupported)
}

fn append<T>(out: &mut [T], len: &mut usize, item: T) {
    if let Some(slot) = out.get_mut(*len) {
        *slot = item;
    }
    *len += 1;
}
