//! Listing a vertex's neighbours, or all vertices.
//!
//! A scan records the change counters of the lists that it walks, not their entries. So it is one
//! read, however long the list, and it also stands for the keys that were not there.

use super::view::Item;
use super::write::{Home, Place};
use super::{Attempt, Stop};
use crate::mdlist::Cursor;
use crate::memory::layout::DELETIONS;
use crate::memory::state::{Seen, Tag};
use crate::vertex_list::{Part, bucket};

/// A walk along one vertex's list.
pub(crate) struct NeighborScan<'g> {
    vertex: Item<'g>,
    part: Part,
    /// The smallest key not yet passed, if there is one.
    from: Option<u32>,
    /// Over what is stored, until that runs out.
    cursor: Option<Cursor>,
    /// A stored key, cell and value that the cursor has passed and the scan has not.
    ahead: Option<(u32, Seen, u32)>,
    /// With checked endpoints, the count of deleted vertices, until it is recorded.
    deletions: Option<Seen>,
}

/// A walk along the stored vertex list.
pub(crate) struct VertexScan {
    bucket: u32,
    cursor: Cursor,
}

impl<'g> Attempt<'_, 'g> {
    /// Starts a scan at key `from`, or returns `None` if the vertex is missing.
    #[inline]
    pub(crate) fn scan_neighbors(
        &mut self,
        v: u32,
        part: Part,
        from: u32,
    ) -> Result<Option<NeighborScan<'g>>, Stop> {
        let Some(vertex) = self.vertex(v)? else { return Ok(None) };
        let (memory, place) = (self.memory(), vertex.under(part, 0));
        let mut cursor = None;
        if place.home == Home::Live {
            let list = place.list(memory.layout);
            self.record_counter(memory.see(list.counter()))?;
            cursor = Some(Cursor::new(list, from));
        }
        let deletions = memory.layout.endpoints().are_checked().then(|| memory.see(DELETIONS));
        Ok(Some(NeighborScan { vertex, part, from: Some(from), cursor, ahead: None, deletions }))
    }

    /// The next neighbour and the edge's value. That edge existed at some instant of this call or
    /// the one before.
    pub(crate) fn next_neighbor(
        &mut self,
        scan: &mut NeighborScan<'g>,
    ) -> Result<Option<(u32, u32)>, Stop> {
        while let Some(from) = scan.from {
            self.look_ahead(scan)?;
            let place = scan.vertex.under(scan.part, from);
            let own = if self.may_have_written(place.vertex) {
                self.own_write_from(&place)?
            } else {
                None
            };
            let own = own.map(|write| (write.place().key, Seen::NOTHING, write.after()));
            let stored = scan.ahead.map(|(key, cell, value)| (key, cell, Some(value)));
            let (key, cell, value) = match (own, stored) {
                (Some(own), Some(stored)) if stored.0 < own.0 => stored,
                (Some(next), _) | (None, Some(next)) => next,
                (None, None) => break,
            };
            scan.ahead.take_if(|ahead| ahead.0 == key);
            scan.from = key.checked_add(1);

            let Some(value) = value else { continue };
            if self.memory().layout.endpoints().are_checked() {
                if !self.has_far_half(&Place { key, ..place }, cell)? {
                    continue;
                }
                // Deleting the neighbour ends the edge without touching this list.
                scan.deletions.take().map_or(Ok(()), |deletions| self.record_counter(deletions))?;
            }
            self.confirm(&scan.vertex)?;
            return Ok(Some((key, value)));
        }
        // A deleted vertex's list empties while it is swept.
        self.confirm(&scan.vertex)?;
        Ok(None)
    }

    #[inline]
    fn look_ahead(&mut self, scan: &mut NeighborScan<'g>) -> Result<(), Stop> {
        while scan.ahead.is_none()
            && let Some(cursor) = &mut scan.cursor
        {
            let Some(node) = cursor.next(&mut self.worker.slots)? else {
                scan.cursor = None;
                break;
            };
            let cell =
                self.worker.cell_at(cursor.list(), node)?.filter(|cell| cell.is(Tag::Present));
            scan.ahead = cell.map(|cell| (node.key, cell.seen, cell.value));
        }
        Ok(())
    }

    #[inline(never)]
    fn has_far_half(&mut self, near: &Place, near_cell: Seen) -> Result<bool, Stop> {
        let target = self.look(Place::of_vertex(near.key))?;
        if target.value.is_none() {
            return Ok(false);
        }
        let far = self.look(target.under(self.mirror(near.part), near.vertex))?;
        self.confirm(&target)?;
        if self.worker.still(near_cell) { Ok(far.value.is_some()) } else { Err(Stop::Conflict) }
    }

    /// Counts neighbours, but no more than `most`. `None` if the vertex is missing.
    #[inline(never)]
    pub(crate) fn count_neighbors(
        &mut self,
        v: u32,
        part: Part,
        most: u32,
    ) -> Result<Option<u32>, Stop> {
        let Some(scan) = &mut self.scan_neighbors(v, part, 0)? else { return Ok(None) };
        let mut count = 0;
        while count < most && self.next_neighbor(scan)?.is_some() {
            count += 1;
        }
        Ok(Some(count))
    }

    /// Visits every vertex, in no particular order, and depends on there being no others.
    pub(crate) fn for_each_vertex(&mut self, visit: &mut dyn FnMut(u32)) -> Result<(), Stop> {
        if self.all_vertices.is_none() {
            self.all_vertices = Some(self.vertex_list_changes());
        }
        let mut scan = self.scan_vertices();
        while let Some(v) = self.next_vertex(&mut scan) {
            if !self.may_have_written(v) || self.own_write_from(&Place::of_vertex(v))?.is_none() {
                visit(v);
            }
        }
        let inserts = self.write_set().filter(|write| write.after().is_some());
        inserts.filter(|write| write.place().part == Part::Vertex).for_each(|w| visit(w.vertex()));
        Ok(())
    }

    pub(crate) fn scan_vertices(&self) -> VertexScan {
        VertexScan { bucket: 0, cursor: Cursor::new(bucket(self.memory().layout, 0), 0) }
    }

    pub(crate) fn next_vertex(&mut self, scan: &mut VertexScan) -> Option<u32> {
        let layout = self.memory().layout;
        loop {
            // A bucket is never gone.
            if let Some(node) = scan.cursor.next(&mut self.worker.slots).ok()? {
                let cell = self.worker.cell_at(scan.cursor.list(), node).ok()?;
                if cell.is_some_and(|cell| cell.is(Tag::Present)) {
                    return Some(node.key);
                }
            } else if scan.bucket + 1 < layout.bucket_count {
                scan.bucket += 1;
                scan.cursor = Cursor::new(bucket(layout, scan.bucket), 0);
            } else {
                return None;
            }
        }
    }

    /// Counters only grow, so this is unchanged only if each of them is.
    #[cold]
    pub(super) fn vertex_list_changes(&self) -> u32 {
        let memory = self.memory();
        let counters =
            (0..memory.layout.bucket_count).map(|at| bucket(memory.layout, at).counter());
        counters.fold(0, |sum, counter| memory.word(counter).load().wrapping_add(sum))
    }
}
