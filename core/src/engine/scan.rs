//! Listing a vertex's neighbours, or all vertices.
//!
//! A scan records the change counters of the lists that it walks, not their entries. So it is one
//! read, however long the list, and it also stands for the keys that were not there.

use super::entry::Cell;
use super::view::Item;
use super::write::{Home, Place};
use super::{Attempt, Stop};
use crate::mdlist::Cursor;
use crate::memory::layout::DELETIONS;
use crate::memory::state::Seen;
use crate::vertex_list::{Part, bucket};

/// A walk along one vertex's list.
pub(crate) struct NeighborScan {
    /// The list, and in it the smallest key not yet passed.
    place: Place,
    /// The vertex's cell, unless the attempt itself inserts the vertex.
    vertex: Seen,
    finished: bool,
    /// Over what is stored.
    cursor: Cursor,
    /// A stored key and its cell, which the cursor has passed and the scan has not.
    ahead: Option<(u32, Cell)>,
    /// With checked endpoints, the count of deleted vertices, until it is recorded.
    deletions: Seen,
}

impl NeighborScan {
    /// A scan that [`Attempt::start_scan`] has yet to start.
    #[inline]
    fn new(v: u32) -> Self {
        let (place, cursor) = (Place::of_vertex(v), Cursor::finished());
        Self {
            place,
            vertex: Seen::NOTHING,
            finished: true,
            cursor,
            ahead: None,
            deletions: Seen::NOTHING,
        }
    }
}

/// A walk along the stored vertex list.
pub(crate) struct VertexScan {
    bucket: u32,
    cursor: Cursor,
}

impl Attempt<'_, '_> {
    /// Starts a scan at key `from`, or returns `None` if the vertex is missing.
    #[inline]
    pub(crate) fn scan_neighbors(
        &mut self,
        v: u32,
        part: Part,
        from: u32,
    ) -> Result<Option<NeighborScan>, Stop> {
        let mut scan = NeighborScan::new(v);
        self.start_scan(&mut scan, part, from)?;
        Ok((!scan.finished).then_some(scan))
    }

    /// Leaves the scan finished if its vertex is missing.
    #[inline(never)]
    fn start_scan(&mut self, scan: &mut NeighborScan, part: Part, from: u32) -> Result<(), Stop> {
        let item = &mut Item::at(scan.place);
        self.look(item)?;
        self.keep(item)?;
        let Some(vertex) = item.as_vertex() else { return Ok(()) };
        (scan.place, scan.vertex, scan.finished) = (vertex.under(part, from), vertex.cell, false);

        let memory = self.memory();
        if memory.layout.endpoints().are_checked() {
            scan.deletions = memory.see(DELETIONS);
        }
        if scan.place.home == Home::Fresh {
            return Ok(());
        }
        let list = scan.place.list(memory.layout);
        scan.cursor.start(list, from);
        self.record_counter(memory.see(list.counter()))
    }

    /// The next neighbour and the edge's value. That edge existed at some instant of the scan.
    pub(crate) fn next_neighbor(
        &mut self,
        scan: &mut NeighborScan,
    ) -> Result<Option<(u32, u32)>, Stop> {
        let mut found = None;
        while found.is_none() && !scan.finished {
            if scan.ahead.is_none() {
                scan.ahead = self.worker.next_entry(&mut scan.cursor, true)?;
            }
            let own = if self.may_have_written(scan.place.vertex) {
                self.own_write_from(&scan.place)?
            } else {
                None
            };
            // The smaller key goes first; under one key, our write hides what is stored.
            let stored = scan.ahead.take_if(|(key, _)| own.is_none_or(|own| *key <= own.key()));
            let (key, cell, value) = match (own, stored) {
                (Some(own), stored) if stored.is_none_or(|(key, _)| key == own.key()) => {
                    (own.key(), Seen::NOTHING, own.after())
                }
                (_, Some((key, cell))) => (key, cell.seen, Some(cell.value)),
                _ => break,
            };
            scan.place.key = key;
            if let Some(value) = value
                && (!self.memory().layout.endpoints().are_checked() || self.is_whole(scan, cell)?)
            {
                found = Some((key, value));
            }
            (scan.place.key, scan.finished) = key.overflowing_add(1);
        }
        // A deleted vertex's list empties while it is swept.
        self.confirm(scan.vertex).map(|()| found)
    }

    /// Whether the half at the scan's place has its mirror.
    #[inline(never)]
    fn is_whole(&mut self, scan: &mut NeighborScan, near: Seen) -> Result<bool, Stop> {
        let Some(mirror) = self.mirror(&scan.place) else { return Ok(true) };
        // One counter stands for the reads of all neighbours: only deleting one can end an edge
        // without touching the scan's list.
        let far = &mut Item::at(Place::of_vertex(scan.place.key));
        self.look(far)?;
        let Some(target) = far.as_vertex() else { return Ok(false) };
        far.place = target.under(mirror, scan.place.vertex);
        self.look(far)?;
        self.confirm(target.cell)?;
        self.confirm(near)?;
        if far.value.is_some() && scan.deletions.is_something() {
            self.record_counter(core::mem::replace(&mut scan.deletions, Seen::NOTHING))?;
        }
        Ok(far.value.is_some())
    }

    /// Counts neighbours, but no more than `most`. A missing vertex has none.
    #[inline(never)]
    pub(super) fn count_neighbors(&mut self, v: u32, part: Part, most: u32) -> Result<u32, Stop> {
        let (scan, mut count) = (&mut NeighborScan::new(v), 0);
        self.start_scan(scan, part, 0)?;
        while count < most && self.next_neighbor(scan)?.is_some() {
            count += 1;
        }
        Ok(count)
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
        let inserts = self.write_set().filter(|write| write.stays());
        inserts.filter(|write| write.part() == Part::Vertex).for_each(|w| visit(w.vertex()));
        Ok(())
    }

    pub(crate) fn scan_vertices(&self) -> VertexScan {
        VertexScan { bucket: 0, cursor: Cursor::new(bucket(self.memory().layout, 0), 0) }
    }

    pub(crate) fn next_vertex(&mut self, scan: &mut VertexScan) -> Option<u32> {
        let layout = self.memory().layout;
        loop {
            // A bucket is never gone.
            if let Some((key, _)) = self.worker.next_entry(&mut scan.cursor, true).ok()? {
                return Some(key);
            } else if scan.bucket + 1 < layout.bucket_count {
                scan.bucket += 1;
                scan.cursor.start(bucket(layout, scan.bucket), 0);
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
