//! Lists and counts that are true at one instant.

use crate::engine::{Resource, Retry};
use crate::sort::sort;
use crate::vertex_list::Part;
use crate::{Endpoints, Error, Handle, Reason, Transaction};

/// Snapshots. Each is true at one instant of its call, writes nothing shared, and starts again if
/// what it lists changes, so writers can starve it: see [`Handle::set_attempt_limit`].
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
        let len = self.transact(&mut [], |tx| Ok(tx.neighbors(v, out)?.len()))?;
        Ok(&out[..len])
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
        let len = self.transact(&mut [], |tx| Ok(tx.in_neighbors(v, out)?.len()))?;
        Ok(&out[..len])
    }

    /// The number of `v`'s [neighbours](Handle::neighbors), in time linear in it.
    ///
    /// # Errors
    ///
    /// `VertexMissing`.
    pub fn degree(&mut self, v: u32) -> Result<usize, Error> {
        self.transact(&mut [], |tx| tx.degree(v))
    }

    /// The number of `v`'s [incoming neighbours](Handle::in_neighbors), in time linear in it.
    ///
    /// # Errors
    ///
    /// `VertexMissing`, or `Unsupported` with unchecked endpoints.
    pub fn in_degree(&mut self, v: u32) -> Result<usize, Error> {
        self.transact(&mut [], |tx| tx.in_degree(v))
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
        let mut retry = Retry::new(self.attempt_limit);
        loop {
            match self.worker.try_count(resource) {
                Ok(count) => return Ok(count),
                Err(stop) => retry.after(stop, &mut self.worker)?,
            }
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
        let len = self.list(v, Part::Out, out)?;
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

    /// As [`Handle::degree`].
    pub fn degree(&mut self, v: u32) -> Result<usize, Error> {
        self.list(v, Part::Out, &mut [])
    }

    /// As [`Handle::in_degree`].
    pub fn in_degree(&mut self, v: u32) -> Result<usize, Error> {
        self.list(v, self.incoming()?, &mut [])
    }

    /// As [`Handle::vertices`].
    pub fn vertices<'o>(&mut self, out: &'o mut [u32]) -> Result<&'o [u32], Error> {
        let mut len = 0;
        self.observe(|attempt| attempt.for_each_vertex(&mut |v| append(out, &mut len, v)))?;
        let vertices = out.get_mut(..len).ok_or(Error::ScratchTooSmall)?;
        sort(vertices);
        Ok(vertices)
    }

    fn incoming(&self) -> Result<Part, Error> {
        match self.endpoints() {
            Endpoints::Unchecked => Err(Error::Unsupported),
            Endpoints::Directed => Ok(Part::In),
            Endpoints::Undirected => Ok(Part::Out),
        }
    }

    /// Counts all neighbours, and writes as many as fit.
    fn list(&mut self, v: u32, part: Part, out: &mut [(u32, u32)]) -> Result<usize, Error> {
        self.observe(|attempt| {
            let mut scan = attempt.scan_neighbors(v, part, 0)?.ok_or(Reason::VertexMissing)?;
            let mut len = 0;
            while let Some(neighbor) = attempt.next_neighbor(&mut scan)? {
                append(out, &mut len, neighbor);
            }
            Ok(len)
        })
    }
}

fn append<T>(out: &mut [T], len: &mut usize, item: T) {
    if let Some(slot) = out.get_mut(*len) {
        *slot = item;
    }
    *len += 1;
}
